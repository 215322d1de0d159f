"""Whatever befalls the vehicles and the twin, in any order, no two vehicles share a node and every load arrives."""

import random

import pytest

from tests.devices.plants import ROUTES, crossing
from tests.devices.virtual import Floor
from tests.devices.yard_floor import YardFloor, dispatch, small_yard

STARTS = {"agv1": "wp", "agv2": "sp", "agv3": "ep"}


def befall(floor, luck, upset):
    """`upset` changes the plan."""
    vehicle = luck.choice(floor.vehicles)
    match luck.choice(["mute", "offline", "boot", "reject", "fail", "manual", "upset", "restart"]):
        case "mute":
            vehicle.mute = True
        case "offline":
            floor.connection(vehicle, "CONNECTIONBROKEN")
        case "boot" if not vehicle.due:
            vehicle.boot()
        case "reject":
            vehicle.rejects = True
        case "fail":
            vehicle.fails.append(luck.choice(["pick", "drop"]))
        case "manual":
            vehicle.mode = "MANUAL"
        case "upset":
            upset()
        case "restart" if all(each.alive and not each.mute and is_clear(floor, each) for each in floor.vehicles):
            floor.restart()


def is_clear(floor, vehicle):
    """A twin that starts cannot place a vehicle that has stopped between nodes."""
    node = floor.node(vehicle.last_node)
    return bool(vehicle.base) or vehicle.position == (node.x_m, node.y_m)


def mend(floor):
    for vehicle in floor.vehicles:
        vehicle.mute, vehicle.rejects, vehicle.mode = False, False, "AUTOMATIC"
        if not vehicle.alive:
            floor.connection(vehicle, "ONLINE")


@pytest.mark.parametrize("seed", range(6))
def test_every_load_arrives_once_through_a_run_of_mishaps(rig_of, seed):
    luck, vehicles = random.Random(seed), [{"id": name} for name in STARTS]
    settings = {"enabled": True, "vehicles": vehicles, "silent_s": 6, "timeout_s": 8, "resend_s": 1}
    floor = Floor(rig_of(crossing(), dispatch=settings), STARTS, luck.choice(["2.1.0", "3.0.0"]), 0.1, seed)
    floor.make(*ROUTES)
    for _ in range(8):
        floor.run(luck.uniform(0, 6))
        befall(floor, luck, lambda: floor.rig.api.cancel_order("D"))
        floor.run(luck.uniform(0, 12))
        mend(floor)
        floor.run(2)
    floor.until(lambda: all(floor.places[load] == f"pack-{ROUTES[load][1]}" for load in "ABC"), 400)
    assert [drop for drop in floor.drops if drop[0] != "D"] == [(load, f"{ROUTES[load][1]}3") for load in "ABC"]


@pytest.mark.system
@pytest.mark.parametrize("seed", range(3))
def test_a_yard_is_worked_to_the_end_through_a_run_of_mishaps(rig_of, seed):
    luck, settings = random.Random(seed), dispatch(3, silent_s=45, timeout_s=8, resend_s=1)
    rig = rig_of(small_yard(4, bool(seed % 2)), dispatch=settings, replanning={"search_s": 0, "tolerance_h": 0.03})
    floor = YardFloor(rig, 3, loss=0.05, seed=seed)
    for _ in range(10):
        floor.run(luck.uniform(0, 40))
        befall(floor, luck, lambda: floor.break_down("saw-1"))
        floor.run(luck.uniform(0, 20))
        mend(floor)
        floor.run(2)
    floor.until(lambda: floor.is_finished, 2000)
    assert len(floor.done) == 8
