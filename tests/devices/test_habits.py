"""Vehicles with one habit each, and whole fleets with random ones."""

import json
from collections import Counter
from itertools import pairwise

import pytest

from floorwright import InvalidInput
from floorwright.maps.lif import read_lif
from floorwright.v1.plant_pb2 import Plant
from tests.devices import habits
from tests.devices.bare_floor import BareFloor
from tests.devices.plants import crossing
from tests.devices.random_fleet import SETTINGS, play
from tests.devices.schemas import assert_valid

ONE, TWO = {"agv1": "wp"}, {"agv1": "wp", "agv2": "sp"}


def floor_with(*its_habits, starts=ONE, **more):
    """Only agv1 has them."""
    kinds = dict.fromkeys(starts, habits.Plain) | {"agv1": habits.with_habits(*its_habits)}
    floor = BareFloor(starts, settings=SETTINGS, kinds=kinds, **more)
    return floor, floor.vehicles[0]


def sent(floor):
    orders = Counter("order" for topic, _ in floor.sent if topic.endswith("/order"))
    return orders + Counter(action["actionType"] for _, body in floor.sent for action in body.get("actions", ()))


def delivered(floor, load):
    return floor.until(lambda: floor.recorded[load] == floor.really(load) == floor.goals[load], 200)


@pytest.mark.parametrize("seed", [*range(24), 165])
def test_a_fleet_with_random_habits_never_collides_misplaces_stalls_unseen_or_floods(seed):
    assert play(seed).is_done


def test_a_load_that_is_lifted_off_on_the_way_is_not_delivered_and_its_vehicle_keeps_its_ground():
    floor, agv = floor_with(starts=TWO)
    floor.make("A")
    floor.until(lambda: floor.bound_for("drop") and agv.last_node == "x")
    agv.loads, agv.mode = [], "MANUAL"
    agv.clear_order()
    floor.make("B")
    floor.run(30)
    assert (floor.recorded["A"], "x" in floor.vehicles[1].base, floor.drops) == ("agv1", False, [])
    agv.mode = "AUTOMATIC"
    delivered(floor, "B")
    assert "report where it stands" in floor.alerts["transport", "A"]


def test_a_failed_drop_of_a_vehicle_that_always_reports_no_load_is_tried_again():
    floor, agv = floor_with(habits.AlwaysEmpty)
    agv.fails.append("drop")
    floor.make("A")
    floor.until(lambda: ("vehicle-held", "agv1") in floor.alerts)
    assert floor.recorded["A"] == "agv1"
    delivered(floor, "A")


@pytest.mark.parametrize(("action", "tries", "alert"), [("drop", 5, "vehicle-held"), ("pick", 3, "transport")])
def test_an_action_that_keeps_failing_is_given_up_until_an_operator_resumes(action, tries, alert):
    floor, agv = floor_with()
    agv.fails += [action] * 9
    floor.make("A")
    floor.run(400)
    assert len(agv.fails) == 9 - tries
    assert any(kind == alert and "resume" in text for (kind, _), text in floor.alerts.items())
    agv.fails.clear()
    floor.resume("agv1")
    delivered(floor, "A")


def test_a_vehicle_that_will_not_stop_charging_loses_the_transport_to_another():
    floor, _ = floor_with(habits.ChargesByItself, starts=TWO)
    floor.make("A")
    assert "leaves-charger" in floor.until(lambda: floor.alerts.get(("vehicle-held", "agv1")))
    delivered(floor, "A")
    assert sent(floor)["stopCharging"] <= 5


def test_a_vehicle_that_just_drives_off_its_charger_is_not_asked_to_stop():
    floor, _ = floor_with(habits.ChargesByItself, vehicle={"quirks": ["leaves-charger"]})
    floor.make("A")
    delivered(floor, "A")
    assert not sent(floor)["stopCharging"]


@pytest.mark.parametrize("habit", [habits.Critical, habits.Retriable, habits.Picky, habits.KeepsFailures])
def test_a_vehicle_that_waits_for_a_new_order_after_a_failure_gets_one(habit):
    floor, agv = floor_with(habit, version="3.0.0")
    agv.fails += ["pick", "drop"]
    floor.make("A", "B")
    assert (delivered(floor, "A"), delivered(floor, "B"), agv.fails) == (True, True, [])


def test_a_critical_error_on_the_way_is_shown_and_answered_with_a_new_order():
    floor, agv = floor_with(habits.Critical, version="3.0.0")
    floor.make("A")
    floor.until(lambda: agv.last_node == "w1" and agv.loads)
    agv.errors = [habits.error("NODE_UNREACHABLE")]
    assert "NODE_UNREACHABLE" in floor.until(lambda: floor.alerts.get(("vehicle-held", "agv1")))
    delivered(floor, "A")


def test_the_list_of_instant_actions_is_cleared_before_it_grows_long():
    floor, agv = floor_with(version="3.0.0")
    floor.has_news = lambda vehicle: floor.now_s % 6 == 0
    floor.run(400)
    assert (sent(floor)["stateRequest"] > 60, len(agv.instant) < 25) == (True, True)


def test_a_vehicle_that_is_pushed_onto_a_junction_with_its_order_is_routed_from_there():
    floor, agv = floor_with(starts=TWO, version="3.0.0")
    floor.make("A")
    floor.until(lambda: agv.last_node == "w2")
    agv.mode, agv.position, agv.stuck, agv.driving = "INTERVENED", (0, 0), True, False
    floor.make("B")
    floor.run(30)
    agv.mode = "AUTOMATIC"
    floor.until(lambda: agv.last_node == "x")
    agv.stuck = False
    assert (delivered(floor, "A"), delivered(floor, "B")) == (True, True)


def test_a_vehicle_that_is_put_down_in_front_of_another_stops_it():
    floor, agv = floor_with(starts=TWO)
    other = floor.vehicles[1]
    floor.make("B")
    floor.until(lambda: other.loads and "x" in other.base)
    agv.mode, agv.position = "MANUAL", (0, 1)
    floor.run(20)
    assert (other.position[1] <= -4, ("stranded", "agv2") in floor.alerts) == (True, True)
    agv.mode, agv.position = "AUTOMATIC", (-8, -4)
    delivered(floor, "B")


@pytest.mark.parametrize("restarts", [False, True])
def test_a_vehicle_between_nodes_closes_its_edge_even_when_it_has_gone_offline(restarts):
    floor, agv = floor_with(starts=TWO)
    agv.position, agv.last_node = (0, 1), ""
    floor.run(1)
    floor.connection(agv, "CONNECTIONBROKEN")
    if restarts:
        floor.restart()
    floor.make("B")
    floor.run(60)
    assert "no vehicle that is free has a way" in floor.alerts["transport", "B"]


def test_a_blocked_vehicle_does_not_stop_one_that_was_to_pass_after_it():
    floor, agv = floor_with(starts=TWO)
    floor.make("A")
    floor.until(lambda: agv.last_node == "w2")
    agv.stuck, agv.driving, agv.errors = True, False, [habits.BLOCKED]
    floor.make("B")
    assert "pathBlocked" in floor.until(lambda: floor.alerts.get(("vehicle-warning", "agv1")))
    delivered(floor, "B")
    assert ("stalled", "agv1") in floor.alerts
    agv.stuck, agv.errors = False, []
    delivered(floor, "A")
    assert floor.alerts == {}


def test_a_low_battery_raises_an_alert_although_the_plant_states_none():
    floor, agv = floor_with()
    agv.charge = 3
    floor.run(1)
    assert list(floor.alerts) == [("battery", "agv1")]


@pytest.mark.parametrize(
    "its_habits",
    [(habits.NoLoads, habits.ResetsOrder), (habits.ClearsActions,), (habits.ListsPassedNodes,), (habits.NoLoads,)],
)
def test_a_vehicle_that_reports_its_order_oddly_delivers_parks_and_is_left_in_peace(its_habits):
    floor, _ = floor_with(*its_habits, vehicle={"quirks": ["no-horizon"]})
    floor.make("A")
    delivered(floor, "A")
    floor.run(20)
    before = sent(floor)
    floor.run(60)
    assert (sent(floor), floor.alerts) == (before, {})


def test_a_pick_of_which_nothing_tells_is_neither_assumed_nor_repeated():
    floor, _ = floor_with(habits.NoLoads, habits.ClearsActions, starts=TWO, vehicle={"quirks": ["no-horizon"]})
    floor.make("A")
    floor.run(60)
    assert (floor.recorded["A"], 'whether it carries load "A"' in floor.alerts["vehicle-held", "agv1"]) == (
        "make-w",
        True,
    )
    with pytest.raises(InvalidInput, match='say where load "A" is'):
        floor.resume("agv1")
    floor.resume("agv1", "agv1")
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_an_order_that_vanishes_at_its_end_counts_as_done_where_the_settings_say_so():
    floor, _ = floor_with(habits.NoLoads, habits.ClearsActions, vehicle={"quirks": ["no-horizon", "resets-order"]})
    floor.make("A")
    delivered(floor, "A")


@pytest.mark.parametrize("handled", [1, 2])
def test_a_new_run_reads_from_the_actions_what_a_vehicle_with_no_sensor_did_meanwhile(handled):
    floor, agv = floor_with(habits.NoLoads)
    floor.make("A")
    floor.until(lambda: agv.due and len(agv.handled) == handled - 1)
    floor.restart()
    for _ in range(3):
        agv.step()
    delivered(floor, "A")


@pytest.mark.parametrize("blind", [habits.NoLoads, habits.AlwaysEmpty])
def test_a_pick_that_ends_without_a_trace_while_the_twin_is_down_is_asked_about(blind):
    floor, agv = floor_with(blind, habits.ClearsActions, starts=TWO, vehicle={"quirks": ["no-horizon"]})
    floor.make("A")
    floor.until(lambda: agv.due)
    floor.restart()
    for _ in range(3):
        agv.step()
    floor.run(30)
    assert 'whether it carries load "A"' in floor.alerts["vehicle-held", "agv1"]
    floor.resume("agv1", "agv1")
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_refuses_updates_after_a_horizon_is_soon_sent_none():
    floor, _ = floor_with(habits.StitchesOnHorizon)
    floor.make("A")
    delivered(floor, "A")
    floor.make("C")
    delivered(floor, "C")
    assert (sent(floor)["cancelOrder"], floor.alerts) == (2, {})


def test_an_operator_pauses_and_resumes_a_vehicle():
    floor, agv = floor_with()
    floor.make("A")
    floor.until(lambda: agv.loads and agv.driving)
    floor.control.pause("agv1")
    floor.run(1)
    where = agv.position
    floor.run(60)
    assert (agv.position, floor.alerts["vehicle-held", "agv1"].endswith("an operator has paused it")) == (where, True)
    floor.resume("agv1")
    delivered(floor, "A")
    assert (sent(floor)["startPause"], sent(floor)["stopPause"]) == (1, 1)
    with pytest.raises(InvalidInput, match='did you mean "agv1"'):
        floor.control.pause("agv")


def two_floors(folder) -> Plant:
    pick = {"actionType": "drop", "actionParameters": [{"key": "height", "value": 1.2}, {"key": "lhd", "value": "1"}]}
    door = {"actionType": "openDoor", "requirementType": "REQUIRED", "blockingType": "SOFT"}
    beep = {"actionType": "beep", "requirementType": "OPTIONAL"}
    curve = {"knotVector": [0, 0, 1, 1], "controlPoints": [{"x": 4, "y": 0}, {"x": 8, "y": 0}]}

    def node(name, x, level):
        rules = [{"vehicleTypeId": "truck", "theta": 1.57, "actions": [pick, beep]}]
        return {"nodeId": name, "mapId": level, "nodePosition": {"x": x, "y": 0}, "vehicleTypeNodeProperties": rules}

    def edge(a, b):
        rule = {"vehicleTypeId": "truck", "vehicleOrientation": 3.14, "rotationAllowed": False}
        rule |= {"trajectory": curve, "actions": [door]} if b == "e3" else {}
        return {"edgeId": f"{a}>{b}", "startNodeId": a, "endNodeId": b, "vehicleTypeEdgeProperties": [rule]}

    names = ["w3", "lift", "top", "e3"]
    layout = {
        "nodes": [node(*each) for each in zip(names, (0, 4, 4, 8), ("hall", "hall", "loft", "loft"), strict=True)],
        "edges": [edge(*pair) for a, b in pairwise(names) for pair in ((a, b), (b, a))],
        "stations": [{"stationId": s, "interactionNodeIds": [f"{s[-1]}3"]} for s in ("make-w", "pack-e")],
    }
    (folder / "map.json").write_text(json.dumps({"layouts": [layout]}))
    plant = crossing()
    plant.guide_path.CopyFrom(read_lif(folder / "map.json").plant.guide_path)
    return plant


def order_to_the_loft(folder, version):
    floor, _ = floor_with(starts={"agv1": "lift"}, plant=two_floors(folder), version=version)
    floor.make("A")
    delivered(floor, "A")
    return next((topic, body) for topic, body in floor.sent if '"drop"' in json.dumps(body))


def test_orders_keep_what_a_lif_layout_says(tmp_path):
    _, order = order_to_the_loft(tmp_path, "2.1.0")
    node, edge = order["nodes"][-1], order["edges"][-1]
    assert (node["nodePosition"]["mapId"], node["nodePosition"]["theta"]) == ("loft", 1.57)
    (drop,) = node["actions"]
    assert {"height": 1.2, "lhd": "1"}.items() <= {p["key"]: p["value"] for p in drop["actionParameters"]}.items()
    assert (edge["orientation"], edge["orientationType"], edge["rotationAllowed"]) == (3.14, "TANGENTIAL", False)
    assert (edge["trajectory"]["degree"], edge["trajectory"]["controlPoints"][1]["x"]) == (1, 8)
    assert [(action["actionType"], action["blockingType"]) for action in edge["actions"]] == [("openDoor", "SOFT")]


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ('"theta": 1.57', '"theta": "1,57"', 'theta is "1,57"; give a number'),
        ('"truck", "vehicleOrientation"', '"Truck", "vehicleOrientation"', 'did you mean "truck"'),
    ],
)
def test_a_slip_in_a_lif_layout_does_not_lose_an_angle_or_an_edge_unseen(tmp_path, old, new, fault):
    two_floors(tmp_path)
    (tmp_path / "map.json").write_text((tmp_path / "map.json").read_text().replace(old, new, 1))
    with pytest.raises(InvalidInput, match=fault):
        read_lif(tmp_path / "map.json")


@pytest.mark.parametrize("version", ["2.0.0", "2.1.0", "3.0.0"])
def test_an_order_on_a_lif_layout_passes_the_official_schema(tmp_path, shared, version):
    assert_valid(shared, *order_to_the_loft(tmp_path, version))
