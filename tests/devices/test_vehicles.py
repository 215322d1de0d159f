import json

import pytest

from tests.devices.hearing import complaints, journal, message
from tests.twin.rig import START_US, instant

V2, V3 = "floorwright/v1/shop/uagv/v2/acme/agv1", "floorwright/v1/shop/vda5050/v3/acme/agv1"


def state(time_s=0.0, **fields):
    return {"timestamp": instant(time_s / 3600), "driving": False, **fields}


def vehicle(rig):
    return rig.api.state().vehicles[0]


def test_a_recorded_session_is_followed_state_by_state(rig_of, shared):
    rig = rig_of(sources=[{"decoder": "vda5050", "topics": ["uagv/v2/#"]}])
    for line in (shared / "standards/vda5050/captured.jsonl").read_text().splitlines():
        topic, payload = json.loads(line).values()
        rig.hear(message(topic, payload))
        if topic.endswith("agv1/state"):
            seen = vehicle(rig)
            assert (seen.last_node, seen.driving) == (payload["lastNodeId"], payload["driving"])
            assert (seen.x_m, len(seen.loads)) == (payload["agvPosition"]["x"], len(payload.get("loads", [])))
    assert not complaints(rig)
    assert {("offline", "agv1"), ("offline", "agv2")} <= rig.alerts.keys()


def test_version_3_is_read_under_its_own_names(rig):
    position = {"x": 3, "y": 4, "theta": 1, "mapId": "m", "localized": True}
    power, safety = {"stateOfCharge": 40, "charging": True}, {"activeEmergencyStop": "REMOTE"}
    rig.hear(message(f"{V3}/state", state(mobileRobotPosition=position, powerSupply=power, safetyState=safety)))
    seen = vehicle(rig)
    assert (seen.x_m, seen.y_m, seen.battery, seen.charging, seen.fault) == (3, 4, 0.4, True, "emergency stop")


def test_nulls_numbers_in_text_and_times_with_no_zone_are_forgiven(rig):
    sloppy = {"timestamp": "2027-03-01T00:00:05", "lastNodeId": 7, "driving": "false", "loads": None, "errors": [None]}
    rig.hear(message(f"{V2}/state", {**sloppy, "agvPosition": {"x": "1.5", "y": 2, "theta": None}, "batteryState": 9}))
    seen = vehicle(rig)
    assert (seen.last_node, seen.driving, seen.x_m, seen.HasField("battery")) == ("7", False, 1.5, False)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"errors": [{"errorLevel": "WARNING", "errorType": "dust"}]}, ""),
        ({"errors": [{"errorLevel": "FATAL", "errorType": "motor"}]}, "motor"),
        ({"errors": [{"errorLevel": "CRITICAL", "errorDescription": "lost"}]}, "lost"),
        ({"operatingMode": "MANUAL"}, "it is in manual mode"),
    ],
)
def test_only_what_stops_a_vehicle_is_a_fault(rig, fields, fault):
    rig.hear(message(f"{V2}/state", state(**fields)))
    assert vehicle(rig).fault == fault


def test_visualization_moves_the_vehicle_once_a_second_and_hides_no_state(rig):
    rig.hear(message(f"{V2}/state", state(lastNodeId="a")))
    rig.hear(*(message(f"{V2}/visualization", state(n / 10, agvPosition={"x": n, "y": 0})) for n in range(1, 36)))
    assert (vehicle(rig).x_m, vehicle(rig).last_node, len(journal(rig, "vehicle"))) == (30, "a", 4)
    rig.hear(message(f"{V2}/state", state(2.9, lastNodeId="b")))
    assert vehicle(rig).last_node == "b"


@pytest.mark.parametrize(("speed", "mass"), [("speedMax", "maxLoadMass"), ("maximumSpeed", "maximumLoadMass")])
def test_the_factsheet_shows_in_the_reports_that_follow(rig, speed, mass):
    sheet = {"typeSpecification": {"seriesName": "Ox", mass: 900}, "physicalParameters": {speed: 1.5, "length": 2}}
    rig.hear(message(f"{V2}/factsheet", sheet, retained=True), message(f"{V2}/state", state()))
    model = vehicle(rig).model
    assert (model.series, model.max_load_kg, model.speed_m_per_s, model.length_m) == ("Ox", 900, 1.5, 2)


def test_a_last_will_counts_despite_its_old_time_until_the_vehicle_speaks_again(rig):
    will = {"connectionState": "CONNECTION_BROKEN", "timestamp": instant(-5)}
    rig.hear(message(f"{V3}/state", state(10)), message(f"{V3}/connection", will), message(f"{V3}/state", state(5)))
    assert ("offline", "agv1") in rig.alerts
    rig.hear(message(f"{V3}/state", state(20)))
    assert ("offline", "agv1") not in rig.alerts


def test_a_vehicle_whose_clock_is_set_back_is_followed_again_after_a_minute(rig):
    rig.hear(message(f"{V2}/state", state(10**8, lastNodeId="a")))
    for time_s, node, expected in ((0, "b", "a"), (30, "c", "a"), (61, "d", "d"), (62, "e", "e")):
        rig.wall_us = START_US + time_s * 10**6
        rig.hear(message(f"{V2}/state", state(time_s, lastNodeId=node)))
        assert vehicle(rig).last_node == expected


def test_a_vehicle_that_is_only_heard_raises_alerts_for_its_battery_and_its_warnings(rig_of):
    rig = rig_of(dispatch={"low_battery": 0.3})
    blocked = [{"errorType": "pathBlocked", "errorLevel": "WARNING"}]
    rig.hear(message(f"{V2}/state", state(batteryState={"batteryCharge": 20}, errors=blocked)))
    assert "under 30%" in rig.alerts["battery", "agv1"].message
    assert "pathBlocked" in rig.alerts["vehicle-warning", "agv1"].message
    rig.hear(message(f"{V2}/state", state(1, batteryState={"batteryCharge": 20, "charging": True})))
    assert not rig.alerts
