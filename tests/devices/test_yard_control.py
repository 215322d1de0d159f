"""The master control carries out a yard's storage moves. The floor fails a test as soon as anything touches."""

from types import SimpleNamespace

import pytest

from floorwright.examples import load_example
from floorwright.twin.state.places import place_name
from tests.devices.schemas import assert_valid
from tests.devices.virtual import Vehicle
from tests.devices.yard_floor import YardFloor, dispatch, small_yard

LIMIT_S = 2500


@pytest.fixture
def floor_of(rig_of):
    def make(plant=None, vehicles=2, planners=None, settings=(), tolerance_h=0.03, **options):
        replanning = {"search_s": 0, "tolerance_h": tolerance_h}
        config = {"dispatch": dispatch(vehicles, **dict(settings)), "replanning": replanning}
        return YardFloor(rig_of(plant or small_yard(), planners=planners, **config), vehicles, **options)

    return make


@pytest.fixture
def storage(client):
    def solve(problem, **options):
        return client.storage.solve(problem, max_evaluations=1, workers=1)

    return SimpleNamespace(storage=SimpleNamespace(solve=solve))


def finish(floor):
    floor.until(lambda: floor.is_finished, LIMIT_S)
    floor.run(1)
    assert {load: floor.stands[load] for load in floor.places} == floor.places
    assert floor.alerts == {}


def carrier(floor, load):
    return next((vehicle for vehicle in floor.vehicles if load in vehicle.loads), None)


@pytest.mark.parametrize(("version", "pass_under"), [("2.0.0", True), ("2.1.0", False), ("3.0.0", True)])
def test_buried_stock_is_dug_out_and_every_load_is_worked_under_valid_orders(floor_of, shared, version, pass_under):
    floor = floor_of(small_yard(2, pass_under), version=version)
    finish(floor)
    assert [load for load, *_ in floor.moves if load[0] != "A"][:2] == ["front", "wanted"]
    schema = (shared / "standards/vda5050" / version / "order.schema").read_text()
    for topic, body in floor.sent[::5]:
        assert_valid(shared, topic, body)
    edges = [edge for _, body in floor.sent for edge in body.get("edges", ())]
    assert {(edge["orientation"], edge["orientationType"]) for edge in edges} == {(0, "GLOBAL")}
    assert not [key for key in edges[0] if f'"{key}"' not in schema]


@pytest.mark.system
def test_the_storage_services_moves_are_made_as_planned_and_each_loads_in_order(floor_of, storage):
    plant = small_yard()
    for step in plant.products[0].route:
        step.duration_h *= 2
    floor = floor_of(plant, 3, storage, tolerance_h=1)
    floor.run(5)
    plan = floor.rig.twin.in_force.plan
    assert not plan.HasField("moves_until_h")
    planned = [(m.load, place_name(m.path[0]), place_name(m.path[-1])) for m in plan.storage_plan.moves]
    finish(floor)
    for load in floor.stands:
        made = [move for move in floor.moves if move[0] == load]
        assert made[-len(own := [move for move in planned if move[0] == load]) or len(made) :] == own
    assert len(floor.moves) - len(planned) <= 3  # those that were under way


@pytest.mark.system
def test_loads_go_to_the_other_saw_when_one_breaks_down(floor_of):
    floor = floor_of()
    floor.until(lambda: floor.bound_for("pick"))
    floor.break_down("saw-1")
    floor.run(120)
    before = len(floor.moves)
    finish(floor)
    assert "saw-1" not in [end for *_, end in floor.moves[before:]]
    assert {load for load, _, end in floor.moves if end == "saw-2"} == {"A-1", "A-2", "A-3", "A-4"}


def test_a_load_that_is_seen_in_the_slot_that_another_is_bound_for_is_not_run_into(floor_of):
    floor = floor_of(small_yard(2), 1)
    floor.until(lambda: carrier(floor, "front"))
    floor.step()
    goal = floor.rig.runner.moves.dispatched["front"]
    floor.carry_by_hand("middle", goal)
    finish(floor)
    assert next(end for load, _, end in floor.moves if load == "front") != goal


def test_a_vehicle_stops_short_of_a_load_that_is_put_on_its_released_way(floor_of):
    floor = floor_of(small_yard(2), 1, settings={"base_nodes": 5})
    (vehicle,) = floor.vehicles
    floor.until(lambda: vehicle.loads and len(vehicle.base) > 3 and vehicle.base[3].startswith("bay"))
    other = next(load for load in ("middle", "front") if load in floor.stands)
    back, slot = floor.stands[other], vehicle.base[3]
    floor.carry_by_hand(other, slot)
    floor.run(10)
    assert slot not in (*vehicle.base, vehicle.last_node)
    floor.carry_by_hand(other, back)
    finish(floor)


def test_a_load_that_waits_for_its_vehicle_is_not_taken_for_misplaced(floor_of):
    floor = floor_of(small_yard(2))
    moves = floor.rig.runner.moves
    floor.until(lambda: "front" in moves.dispatched and floor.now_s % 1)
    floor.rig.runner.intake.take([floor.rig.read("front", "hall:1:2", floor.now_s / 3600)])
    moves.renew()
    assert moves.misplaced(floor.rig.twin.snapshot) == []


def test_the_load_of_a_cancelled_order_is_taken_to_the_dock(floor_of):
    floor = floor_of(small_yard(2))
    floor.until(lambda: floor.stands.get("A-1", "").startswith(("hall", "bay")))
    floor.rig.api.cancel_order("A")
    finish(floor)
    assert ("A-1", "paint") not in floor.done


@pytest.mark.parametrize("moment", ["pick", "carry", "drop"])
def test_a_twin_that_restarts_finds_its_loads_again(floor_of, moment):
    floor = floor_of(small_yard(2))
    floor.until(lambda: carrier(floor, "front") if moment == "carry" else floor.bound_for(moment))
    floor.restart()
    for _ in range(20):  # they go on meanwhile
        for vehicle in floor.vehicles:
            vehicle.step()
        floor.check()
    finish(floor)


def test_the_work_goes_on_without_a_vehicle_that_dies_under_its_load(floor_of):
    floor = floor_of(small_yard(2))
    dead = floor.until(lambda: carrier(floor, "front"))
    floor.step()
    floor.connection(dead, "CONNECTIONBROKEN")
    floor.run(60)
    assert "wanted" not in [load for load, *_ in floor.moves]
    dead.last_node, dead.loads, floor.stands["front"] = "", [], "hall:4:4"
    assert floor.rig.api.remove_vehicle(dead.name, "hall:4:4") == "front"
    floor.until(lambda: floor.is_finished, LIMIT_S)
    assert list(floor.alerts) == [("vehicle-removed", dead.name)]


@pytest.mark.system
def test_three_vehicles_supply_all_stations_of_the_bundled_yard_within_its_handover(floor_of, monkeypatch):
    monkeypatch.setattr(Vehicle, "stride_m", 0.4)  # 0.8 m/s, between its speeds forwards and sideways
    berths = [{"x_m": 95, "y_m": y_m} for y_m in (30, 34, 38)]
    floor = floor_of(plant := load_example("pbu-yard"), 3, settings={"berths": berths}, tolerance_h=1)
    floor.until(lambda: len(floor.moves) == 13, plant.storage.handover_s)
    assert {end for *_, end in floor.moves} == {f"W-{number}" for number in range(1, 14)}


def test_a_vehicle_charges_at_its_berth(floor_of):
    plant = small_yard(1)
    plant.vehicles[0].battery.runtime_h, plant.vehicles[0].battery.charge_h = 8, 1
    floor = floor_of(plant, 1)
    floor.vehicles[0].charge = 10
    floor.until(lambda: floor.moves)
    assert floor.vehicles[0].handled[0] == ("startCharging", None, "park:1")
