import pytest

from tests.devices.hearing import complaints, message, sightings
from tests.devices.plants import crossing
from tests.twin.rig import instant, workshop


@pytest.fixture
def cross(rig_of):
    return rig_of(crossing())


def requests(rig):
    rig.settle()
    return {entry["id"]: entry for entry in rig.document(rig.topics.transports)["transports"]}


def tell(rig, kind, time_h, **more):
    event = {"type": kind, "id": "A:pack-e", "order": "A", "time": instant(time_h)}
    rig.hear(message(rig.topics.transport_events, event | more))


def test_a_request_goes_from_planned_to_done_and_its_pick_outlasts_a_restart(cross):
    planned = requests(cross)["A:pack-e"]
    assert [planned[key] for key in ("order", "from", "to", "status")] == ["A", "make-w", "pack-e", "planned"]
    assert planned["ready"] <= planned["due"]
    cross.say("make-w", "finished", 1, "A", "make-w")
    assert (requests(cross)["A:pack-e"]["status"], requests(cross)["A:pack-e"]["ready"]) == ("ready", instant(1))
    tell(cross, "accepted", 1)
    cross.restart()
    assert requests(cross)["A:pack-e"]["status"] == "accepted"
    tell(cross, "picked", 1.01, vehicle="v7")
    cross.restart()
    assert [requests(cross)["A:pack-e"][key] for key in ("from", "status")] == ["make-w", "picked"]
    tell(cross, "dropped", 1.02, place="make-s")
    assert [requests(cross)["A:pack-e"][key] for key in ("from", "status")] == ["make-s", "ready"]
    tell(cross, "dropped", 1.03, place="pack-e")
    assert ("A:pack-e" in requests(cross), complaints(cross)) == (False, [])


def test_a_failure_raises_an_alert_moves_nothing_and_ends_with_its_order(cross):
    cross.say("make-w", "finished", 1, "A", "make-w")
    tell(cross, "failed", 1, reason="no pallet")
    tell(cross, "dropped", 1)
    assert (requests(cross)["A:pack-e"]["status"], ("transport", "A") in cross.alerts) == ("failed", True)
    assert (sightings(cross), complaints(cross)) == ([], ['"place" is missing; add it'])
    cross.api.cancel_order("A")
    assert ("A:pack-e" in requests(cross), ("transport", "A") in cross.alerts) == (False, False)


def test_a_failure_under_an_id_of_the_vendors_own_is_not_lost(cross):
    requests(cross)
    tell(cross, "failed", 1, id="TO-17")
    tell(cross, "failed", 1, id="A:a-step-that-is-over")
    assert complaints(cross) == ['request "TO-17" is unknown; send the "id" that the list gives']


def test_a_plant_with_no_vehicles_has_no_requests(rig_of):
    rig = rig_of(workshop())
    rig.settle()
    assert rig.topics.transports not in rig.retained


def test_the_loads_of_a_vendors_vehicle_move_them(rig_of):
    plant = crossing()
    plant.guide_path.nodes[0].stations.append("pack-e")
    rig = rig_of(plant, sources=[{"decoder": "vda5050", "topics": ["uagv/#"]}])
    for number, (node, loads) in enumerate([("w3", ["A", "pallet"]), ("w1", ["A"]), ("x", [])]):
        state = {"timestamp": instant(number), "lastNodeId": node, "loads": [{"loadId": load} for load in loads]}
        rig.hear(message("uagv/v2/acme/v1/state", state))
    assert (sightings(rig), complaints(rig)) == ([("A", "v1"), ("A", "pack-e")], [])
