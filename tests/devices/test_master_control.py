import pytest

from floorwright import InvalidInput, TwinClient
from floorwright.runtime.grpc.server import Server
from floorwright.twin.edge.dispatch import Dispatch
from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin
from tests.devices import habits
from tests.devices.hearing import message
from tests.devices.plants import ROUTES, crossing
from tests.devices.schemas import assert_valid
from tests.devices.virtual import Floor
from tests.twin.rig import instant

THREE = {"agv1": "wp", "agv2": "sp", "agv3": "ep"}
ALL_DROPS = [(load, f"{arms[1]}3") for load, arms in ROUTES.items()]
VERSIONS = ["2.0.0", "2.1.0", "3.0.0"]


@pytest.fixture
def floor_of(rig_of):
    def make(starts=None, plant=None, dispatch=(), vehicle=(), **floor):
        starts = starts or {"agv1": "wp"}
        vehicles = [{"id": name, **dict(vehicle)} for name in starts]
        rig = rig_of(plant or crossing(), dispatch={"enabled": True, "vehicles": vehicles, **dict(dispatch)})
        return Floor(rig, starts, **floor)

    return make


def orders(floor):
    return [body for topic, body in floor.sent if topic.endswith("/order")]


def instant_actions(floor):
    return [action["actionType"] for _, body in floor.sent for action in body.get("actions", ())]


@pytest.mark.parametrize("policy", ["look-ahead", "nearest", "first-come"])
def test_three_vehicles_cross_without_meeting_and_the_twin_knows_where_the_loads_are(floor_of, policy):
    floor = floor_of(THREE, dispatch={"policy": policy})
    floor.make(*ROUTES)
    floor.until(lambda: floor.drops == ALL_DROPS)
    floor.run(40)
    assert floor.places == {load: f"pack-{arms[1]}" for load, arms in ROUTES.items()}
    assert (floor.drops, floor.alerts, [vehicle.nodes for vehicle in floor.vehicles]) == (ALL_DROPS, {}, [[]] * 3)
    assert "cancelOrder" not in instant_actions(floor)
    assert any(order["orderUpdateId"] and not order["nodes"][-1]["released"] for order in orders(floor))


@pytest.mark.parametrize("version", VERSIONS)
def test_every_message_passes_the_official_schema_and_uses_only_its_fields(floor_of, shared, version):
    floor = floor_of(THREE, version=version)
    floor.make(*ROUTES)
    floor.until(lambda: floor.bound_for("pick"))
    floor.rig.api.cancel_order("A")
    floor.until(lambda: len(floor.drops) == 3)
    assert "cancelOrder" in instant_actions(floor)
    schema = (shared / "standards/vda5050" / version / "order.schema").read_text()
    for topic, body in floor.sent:
        assert body["version"] == version
        assert_valid(shared, topic, body)
    parts = [part for order in orders(floor) for part in (order, *order["nodes"], *order["edges"])]
    keys = {key for part in parts for key in (*part, *part.get("nodePosition", ()))}
    assert not [key for key in keys if f'"{key}"' not in schema]


@pytest.mark.parametrize("seed", range(3))
def test_every_load_arrives_once_although_a_third_of_the_messages_are_lost(floor_of, seed):
    floor = floor_of(THREE, version=VERSIONS[seed], loss=0.33, seed=seed)
    floor.make(*ROUTES)
    floor.until(lambda: floor.drops == ALL_DROPS)
    numbers = [(order["orderId"], order["orderUpdateId"]) for order in orders(floor)]
    assert len(set(numbers)) < len(numbers)


@pytest.mark.parametrize("steps", range(2, 50, 6))
def test_a_twin_that_restarts_at_any_moment_takes_the_vehicles_over(floor_of, steps):
    floor = floor_of(THREE)
    floor.make(*ROUTES)
    floor.run(steps)
    floor.restart()
    for vehicle in floor.vehicles:
        for _ in range(10):  # they go on meanwhile
            vehicle.step()
    floor.until(lambda: floor.drops == ALL_DROPS)
    floor.run(2)
    assert floor.places == {load: f"pack-{arms[1]}" for load, arms in ROUTES.items()}


def test_a_cancelled_transport_stops_the_vehicle_between_nodes_and_it_works_on(floor_of):
    floor = floor_of()
    (vehicle,) = floor.vehicles
    floor.make("A")
    floor.until(lambda: vehicle.position == (-9, 0))
    floor.rig.api.cancel_order("A")
    floor.make("B")
    floor.until(lambda: floor.drops)
    assert vehicle.handled == [("pick", "B", "s3"), ("drop", "B", "n3")]


def test_a_load_that_is_aboard_is_delivered_even_if_its_order_is_cancelled(floor_of):
    floor = floor_of()
    floor.make("A")
    floor.until(lambda: floor.places["A"] == "agv1")
    floor.rig.api.cancel_order("A")
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_load_that_is_aboard_follows_a_plan_that_changes_its_station(floor_of):
    plant = crossing()
    for station in plant.stations:
        station.capabilities.extend(["pack-e"] if station.id == "pack-n" else [])
    floor = floor_of(plant=plant)
    floor.make("A")
    floor.until(lambda: floor.places["A"] == "agv1")
    planned = floor.rig.step("A", "pack-e")["station"]
    floor.rig.say(planned, "down", 1)
    assert floor.until(lambda: floor.drops) == [("A", "n3" if planned == "pack-e" else "e3")]


def test_a_load_that_settles_on_its_station_is_left_there_until_it_has(floor_of):
    plant = crossing()
    plant.products[0].route[0].settle_h, plant.products[0].route[0].settle_on_station = 2, True
    floor = floor_of(plant=plant)
    floor.make("A")
    floor.run(20)
    assert not orders(floor)
    floor.rig.tick(3)
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_lost_vehicle_keeps_its_nodes_until_it_is_taken_off_the_floor(floor_of):
    floor = floor_of({"agv1": "w1", "agv2": "sp"})
    lost = floor.vehicles[0]
    lost.stuck = True
    floor.step()
    floor.connection(lost, "CONNECTIONBROKEN")
    floor.make("A", "B")
    floor.until(lambda: floor.drops)
    floor.restart()
    floor.run(60)
    assert (floor.drops, floor.places["A"]) == ([("B", "n3")], "make-w")
    assert "not connected" in floor.alerts["vehicle-held", "agv1"]
    lost.last_node, lost.nodes = "", []
    assert floor.rig.api.remove_vehicle("agv1") == ""
    floor.until(lambda: len(floor.drops) == 2)
    assert list(floor.alerts) == [("vehicle-removed", "agv1")]
    floor.restart()
    floor.make("C")
    floor.until(lambda: len(floor.drops) == 3)


def test_a_vehicle_that_is_towed_away_leaves_its_load_and_works_again_once_it_is_back(floor_of):
    floor = floor_of()
    (vehicle,), desk = floor.vehicles, floor.rig.api
    floor.make("A")
    floor.until(lambda: vehicle.last_node == "w1" and vehicle.loads)
    with pytest.raises(InvalidInput, match="says that it can drive"):
        desk.remove_vehicle("agv1")
    vehicle.boot()
    vehicle.mode, vehicle.loads, vehicle.position = "MANUAL", [], (40, 40)
    floor.run(1)
    with pytest.raises(InvalidInput, match=r'(?s)did you mean "agv1".*did you mean "make-s"'):
        desk.remove_vehicle("agv", "makes")
    assert desk.remove_vehicle("agv1", "make-s") == "A"
    floor.run(2)
    floor.restart()
    vehicle.mode = "AUTOMATIC"
    floor.run(5)
    assert list(floor.alerts) == [("vehicle-removed", "agv1")]
    vehicle.position = (0, 8)
    floor.until(lambda: floor.drops)
    assert vehicle.handled[1:] == [("pick", "A", "s3"), ("drop", "A", "e3")]
    assert (floor.alerts, floor.rig.twin.facts.removed_vehicles) == ({}, set())


def test_a_vehicle_is_removed_over_grpc_only_where_the_twin_dispatches(floor_of, rig):
    def remove(desk):
        server = Server("127.0.0.1:0", [SERVICE_NAME])
        add_twin(server, desk)
        server.grpc.start()
        try:
            with TwinClient(server.address) as client:
                return client.remove_vehicle("agv1")
        finally:
            server.stop(0)

    floor = floor_of()
    floor.make("A")
    floor.until(lambda: floor.places["A"] == "agv1")
    floor.connection(floor.vehicles[0], "OFFLINE")
    assert remove(floor.rig.api) == "A"
    assert 'it is at "agv1"' in floor.until(lambda: floor.alerts.get(("transport", "A")))
    with pytest.raises(InvalidInput, match="gives vehicles no orders"):
        remove(rig.api)


def test_an_operator_pauses_a_vehicle_and_says_where_a_load_in_doubt_is(floor_of):
    kinds = {"agv1": habits.with_habits(habits.NoLoads, habits.ClearsActions)}
    floor = floor_of(vehicle={"quirks": ["no-horizon"]}, kinds=kinds)
    floor.rig.api.pause_vehicle("agv1")
    floor.make("A")
    floor.run(5)
    assert (floor.vehicles[0].paused, orders(floor)) == (True, [])
    floor.rig.api.resume_vehicle("agv1")
    floor.until(lambda: "not known whether" in floor.alerts.get(("vehicle-held", "agv1"), ""))
    floor.rig.api.resume_vehicle("agv1", "agv1")
    floor.until(lambda: floor.drops and floor.alerts)
    assert floor.places["A"] == "agv1"
    floor.rig.hear(message(floor.rig.topics.reads("pack-e"), {"event_id": 1, "time": instant(1.5), "order": "A"}))
    floor.until(lambda: not floor.alerts, 5)


def test_two_vehicles_of_one_name_get_no_orders(floor_of):
    floor = floor_of()
    floor.step()
    floor.publish("uagv/v2/other/agv1/state", floor.vehicles[0].state(1))
    floor.make("A")
    floor.run(10)
    assert ("set its manufacturer" in floor.alerts["vehicle-held", "agv1"], orders(floor)) == (True, [])


def test_a_vehicle_that_is_not_localized_gets_no_orders(floor_of):
    floor = floor_of()
    (vehicle,) = floor.vehicles
    vehicle.mute, state = True, vehicle.state(0)
    state["agvPosition"]["positionInitialized"] = False
    floor.publish(f"{vehicle.topic}/state", state)
    floor.make("A")
    floor.run(40)
    assert ("does not know where it is" in floor.alerts["vehicle-held", "agv1"], orders(floor)) == (True, [])


def test_a_silent_vehicle_keeps_a_pick_that_was_released_to_it(floor_of):
    floor = floor_of({"agv1": "wp", "agv2": "sp"}, dispatch={"silent_s": 5})
    floor.make("A")
    vehicle = floor.until(lambda: floor.bound_for("pick"))
    floor.step()
    vehicle.mute = True
    floor.run(30)
    assert "silent" in floor.alerts["vehicle-held", vehicle.name]
    vehicle.mute = False
    floor.until(lambda: floor.drops)
    assert [entry[0] for entry in vehicle.handled] == ["pick", "drop"]


@pytest.mark.parametrize("after_s", [2, 4, 6, *range(8, 22, 3)])
def test_a_vehicle_that_restarts_and_forgets_its_order_gets_another(floor_of, after_s):
    floor = floor_of()
    floor.make("A")
    floor.run(after_s)
    floor.vehicles[0].boot()
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_restarts_during_its_first_pick_is_held_until_someone_says_where_the_load_is(floor_of):
    floor = floor_of()
    floor.make("A")
    (vehicle,) = floor.vehicles
    floor.until(lambda: "RUNNING" in vehicle.actions.values())
    vehicle.boot()
    floor.run(30)
    assert 'not known whether it carries load "A"' in floor.alerts["vehicle-held", "agv1"]
    floor.rig.api.resume_vehicle("agv1", "make-w")
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_restarts_beyond_a_node_that_it_never_reported_goes_on_from_there(floor_of):
    floor = floor_of()
    (vehicle,) = floor.vehicles
    floor.make("A")
    floor.until(lambda: vehicle.loads and len(vehicle.base) == 3)
    while vehicle.position != (-6, 0):
        vehicle.step()
    vehicle.boot()
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_is_driven_elsewhere_by_hand_delivers_from_there(floor_of):
    floor = floor_of()
    (vehicle,) = floor.vehicles
    floor.make("A")
    floor.until(lambda: vehicle.loads)
    vehicle.boot()
    vehicle.mode, vehicle.position = "MANUAL", (5, 5)
    floor.run(2)
    vehicle.mode = "AUTOMATIC"
    floor.run(40)
    assert "not on a node" in floor.alerts["vehicle-held", "agv1"]
    vehicle.position = (0, 8)
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_rejects_its_order_loses_the_transport_to_another(floor_of):
    floor = floor_of({"agv1": "wp", "agv2": "sp"}, dispatch={"timeout_s": 5})
    floor.vehicles[0].rejects = True
    floor.make("A")
    assert "rejects its order (noRouteError)" in floor.until(lambda: floor.alerts.get(("vehicle-held", "agv1")))
    floor.until(lambda: floor.drops)
    assert floor.vehicles[1].handled[-1] == ("drop", "A", "e3")


@pytest.mark.parametrize(("action", "alert"), [("pick", ("transport", "A")), ("drop", ("vehicle-held", "agv1"))])
def test_a_failed_action_raises_an_alert_and_is_tried_again(floor_of, action, alert):
    floor = floor_of(dispatch={"timeout_s": 5})
    floor.vehicles[0].fails.append(action)
    floor.make("A")
    assert f"its {action} failed" in floor.until(lambda: floor.alerts.get(alert))
    floor.rig.settle()
    assert (alert in floor.rig.alerts, floor.places["A"]) == (True, "make-w" if action == "pick" else "agv1")
    assert floor.until(lambda: floor.drops) == [("A", "e3")]


def test_a_vehicle_that_makes_no_headway_raises_an_alert(floor_of):
    floor = floor_of(dispatch={"stall_s": 10})
    floor.vehicles[0].stuck = True
    floor.make("A")
    floor.until(lambda: ("stalled", "agv1") in floor.alerts, 15)


def test_a_vehicle_with_a_low_battery_charges_before_it_works(floor_of):
    floor = floor_of(plant=crossing(battery={"runtime_h": 8, "charge_h": 1}))
    (vehicle,) = floor.vehicles
    vehicle.charge = 10
    floor.make("A")
    floor.until(lambda: floor.drops)
    assert (vehicle.handled[0], vehicle.charge >= 90) == (("startCharging", None, "np"), True)


def test_a_load_is_handed_over_where_two_segments_meet(rig_of):
    plant = crossing()
    for edge in plant.guide_path.edges:
        edge.segment = "west" if edge.destination[0] in "ws" else "east"
    vehicles = [{"id": "agv1", "segment": "west"}, {"id": "agv2", "segment": "east"}]
    floor = Floor(rig_of(plant, dispatch={"enabled": True, "vehicles": vehicles}), {"agv1": "wp", "agv2": "ep"})
    floor.make("A")
    floor.until(lambda: floor.places["A"] == "x")
    floor.restart()
    floor.until(lambda: floor.drops == [("A", "e3"), ("A", "x")])


def test_the_limits_of_a_factsheet_are_kept(floor_of):
    floor = floor_of()
    limits = {"maxArrayLens": {"order.nodes": 3}, "timing": {"minOrderInterval": 4}}
    floor.publish(f"{floor.vehicles[0].topic}/factsheet", {"protocolLimits": limits})
    floor.make("A")
    floor.until(lambda: floor.drops)
    assert max(len(order["nodes"]) for order in orders(floor)) == 3
    assert len(orders(floor)) <= floor.now_s / 4 + 1


def test_parameters_and_the_wish_for_no_horizon_reach_the_order(floor_of):
    floor = floor_of(vehicle={"quirks": ["no-horizon"], "parameters": {"height": "0.4", "stationType": ""}})
    floor.make("A")
    floor.until(lambda: floor.drops)
    nodes = [node for order in orders(floor) for node in order["nodes"]]
    pick = next(action for node in nodes for action in node["actions"])
    given = {each["key"]: each["value"] for each in pick["actionParameters"]}
    assert given == {"stationName": "make-w", "loadId": "A", "loadType": "PA", "height": 0.4}
    assert all(node["released"] for node in nodes)


@pytest.mark.parametrize(
    ("dispatch", "complaint"),
    [
        ({}, "dispatch.vehicles: only listed vehicles get orders"),
        ({"vehicles": [{"id": "a", "quirks": ["bare_stitch"]}]}, 'did you mean "bare-stitch"'),
        ({"vehicles": [{"id": "a", "version": "1.1"}]}, 'version "1.1" is unknown'),
        ({"vehicles": [{"id": "a", "type": "trunk"}]}, 'did you mean "truck"'),
        ({"vehicles": [{"id": "a"}, {"id": "a"}]}, "defined twice"),
        ({"vehicles": [{"id": "a"}], "policy": "nearst"}, 'did you mean "nearest"'),
    ],
)
def test_settings_that_cannot_work_are_refused(rig_of, dispatch, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        Dispatch(rig_of(crossing(), dispatch={"enabled": True, **dispatch}).runner, print)


def test_a_plant_with_no_guide_path_and_no_yards_is_refused(rig_of):
    with pytest.raises(InvalidInput, match="the plant has no guide_path"):
        Dispatch(rig_of(dispatch={"enabled": True, "vehicles": [{"id": "a"}]}).runner, print)
