"""Messages in the shapes that gateways send, with made-up values. The maps are those of the manual."""

import json
import re
from pathlib import Path

import pytest
import yaml

from floorwright.model.errors import InvalidInput
from floorwright.mqtt.recording import read_recording
from tests.devices.hearing import complaints, message, sightings, station, work
from tests.twin.rig import START_US, instant

PAGE = (Path(__file__).parents[2] / "docs/reference/gateways.md").read_text(encoding="utf-8")
EXAMPLES = dict(re.findall(r"### (.*)\n(?:(?!###)[^`]|`(?!``))*```yaml\n([^§]*?)```", PAGE))
IDLE, EXECUTE, ABORTED, COMPLETE = 4, 6, 9, 17


@pytest.fixture
def gateway(rig_of):
    return lambda heading: rig_of(sources=yaml.safe_load(EXAMPLES[heading])["sources"])


@pytest.fixture
def packml(rig_of):
    return lambda **fields: rig_of(sources=[{"decoder": "packml", "topics": ["plc/+"], "fields": fields}])


def ms(time_h):
    return START_US // 1000 + round(time_h * 3600e3)


def plc(time_h, device="saw-1", **fields):
    return message(f"plc/{device}", {"timestamp": instant(time_h), **fields})


def kepware(time_h, good=True, **tags):
    values = [{"id": f"Hall.saw-1.{tag}", "v": value, "q": good, "t": ms(time_h)} for tag, value in tags.items()]
    return message("iotgateway", {"timestamp": ms(time_h), "values": values})


def test_a_list_of_tags_names_the_job_whatever_its_order(gateway):
    rig = gateway("Kepware")
    rig.hear(kepware(0.1, StateCurrent=EXECUTE, Speed=11.5, Job="A-3"), kepware(1, Speed=9))
    rig.hear(kepware(2, StateCurrent=COMPLETE))
    assert (work(rig), complaints(rig)) == ([("A-3", "cut", "saw-1", 0.1, 2)], [])


def test_a_value_of_bad_quality_finishes_nothing_and_raises_an_alert(gateway):
    rig = gateway("Kepware")
    rig.hear(kepware(0, Job="A-3", StateCurrent=EXECUTE), kepware(1, good=False, StateCurrent=IDLE))
    assert (work(rig), ("offline", "iotgateway") in rig.alerts) == ([("A-3", "cut", "saw-1", 0, None)], True)
    rig.hear(kepware(2, StateCurrent=COMPLETE))
    assert (work(rig)[0][-1], ("offline", "iotgateway") in rig.alerts) == (2, False)


def tag(time_h, name, value):
    return message(f"plant/saw-1/{name}", {"value": value, "timestamp": ms(time_h), "qualityCode": 192})


def test_a_state_that_overtakes_its_job_waits_for_it(gateway):
    rig = gateway("One topic for each tag")
    rig.hear(tag(0, "Job", "A-3"), tag(0.1, "StateCurrent", EXECUTE), tag(2, "StateCurrent", COMPLETE))
    rig.hear(tag(2.1, "StateCurrent", EXECUTE))
    assert len(work(rig)) == 1
    rig.hear(tag(2.1, "Job", "A-4"))
    assert (work(rig), complaints(rig)) == ([("A-3", "cut", "saw-1", 0.1, 2), ("A-4", "cut", "saw-1", 2.1, None)], [])


def test_a_cycle_whose_job_never_comes_starts_no_other_load_and_is_reported(gateway):
    rig = gateway("One topic for each tag")
    rig.hear(tag(0, "StateCurrent", EXECUTE), tag(2, "StateCurrent", COMPLETE))
    assert (work(rig), "named no load" in complaints(rig)[0]) == ([], True)


def test_delta_frames_are_completed_from_the_frames_before(gateway):
    rig = gateway("OPC UA PubSub")
    frames = [
        {"State": {"Value": IDLE}, "Job": {"Value": ""}},
        {"Job": {"Value": "A-3"}},
        {"State": {"Value": EXECUTE}},
    ]
    frames += [None, {"State": {"Value": IDLE, "Status": {"Code": 0x80310000}}}]
    for time_h, payload in enumerate(frames):
        rig.hear(message("opcua/json/data/saw-1", {"Messages": [{"Timestamp": instant(time_h), "Payload": payload}]}))
    assert (work(rig), complaints(rig)) == ([("A-3", "cut", "saw-1", 2, None)], [])


def test_observations_on_two_topics_make_one_step(gateway):
    rig = gateway("MTConnect")
    for time_h, (item, result) in enumerate([("part", "A-2"), ("exec", "ACTIVE"), ("exec", "PROGRAM_COMPLETED")]):
        rig.hear(message(f"MTConnect/Observation/saw-2/{item}", {"timestamp": instant(time_h), "value": result}))
    assert (work(rig), complaints(rig)) == ([("A-2", "cut", "saw-2", 1, 2)], [])


def test_the_kind_of_event_may_be_in_the_topic_and_the_order_stand_for_its_loads(gateway):
    rig = gateway("United Manufacturing Hub")
    for time_h, (kind, key) in enumerate([("start", "start"), ("stop", "end")] * 2):
        fields = {"external_work_order_id": "A", f"{key}_time_unix_ms": ms(time_h)}
        rig.hear(message(f"umh/v1/acme/saw-1/_analytics/work-order/{kind}", fields))
    assert (sorted(entry[1:] for entry in work(rig)), complaints(rig)) == (
        [("cut", "saw-1", 0, 1), ("cut", "saw-1", 2, 3)],
        [],
    )


def test_a_condition_keeps_one_workpiece_from_becoming_three(gateway):
    rig = gateway("A cell that reports each of its commands")
    commands = [{"command": c, "state": s} for c in ("LOAD", "BORE", "UNLOAD") for s in ("RUNNING", "FINISHED")]
    rig.hear(*(message("cell/saw-1", {"act": act, "at": instant(n)}) for n, act in enumerate(commands)))
    assert ([entry[2:] for entry in work(rig)], complaints(rig)) == ([("saw-1", 2, 3)], [])


def test_a_dictionary_of_vehicles_is_read_and_scaled(gateway):
    rig = gateway("Vehicles in a dictionary")
    robots = {"r1": {"battery": 0.8, "x_mm": 12000, "y_mm": 0, "status": "idle"}, "r2": {"status": "error"}}
    rig.hear(message("fleet/state", {"robots": robots}))
    seen = {each.vehicle: (each.x_m, each.battery, each.fault) for each in rig.api.state().vehicles}
    assert seen == {"r1": (12, 0.8, ""), "r2": (0, 0, "error")}


def test_a_job_that_came_earlier_is_remembered_by_default_and_only_for_its_own_cycle(packml):
    rig = packml(load="Job")
    rig.hear(plc(0, Job="A-4"), plc(0.1, StateCurrent=EXECUTE), plc(2, StateCurrent=COMPLETE))
    rig.hear(plc(2.1, StateCurrent=EXECUTE))
    assert work(rig) == [("A-4", "cut", "saw-1", 0.1, 2)]
    rig.hear(plc(2.1, Job="A-3"))
    assert (work(rig)[0], complaints(rig)) == (("A-3", "cut", "saw-1", 2.1, None), [])


def test_two_stations_that_know_only_the_order_take_different_loads_of_it(packml):
    rig = packml(load="Job")
    rig.hear(*(plc(0, saw, StateCurrent=EXECUTE, Job="A") for saw in ("saw-1", "saw-2")))
    rig.hear(plc(1, StateCurrent=11, Job="A"), plc(1.1, StateCurrent=EXECUTE, Job="A"))
    rig.hear(plc(2, StateCurrent=COMPLETE, Job="A"), plc(2, "booth", StateCurrent=EXECUTE, Job="A"))
    by_station = {entry[2]: entry for entry in work(rig)}
    assert (len(work(rig)), complaints(rig)) == (3, [])
    assert by_station["booth"][0] == by_station["saw-1"][0] != by_station["saw-2"][0]


def test_a_cycle_in_maintenance_mode_finishes_nothing(packml):
    rig = packml()
    rig.hear(
        *(plc(n, UnitModeCurrent=2, StateCurrent=state) for n, state in enumerate([IDLE, 3, EXECUTE, 16, COMPLETE]))
    )
    assert (work(rig), station(rig, "saw-1").down) == ([], True)
    rig.hear(plc(5, UnitModeCurrent=1, StateCurrent=IDLE), plc(6, StateCurrent=EXECUTE))
    assert ([entry[3] for entry in work(rig)], station(rig, "saw-1").down) == ([6], False)


def test_a_shared_subscription_is_heard_and_a_topic_of_no_source_is_kept(rig_of):
    rig = rig_of(sources=[{"decoder": "packml", "topics": ["$share/twins/plc/+"]}])
    rig.hear(plc(0, StateCurrent=ABORTED), message("old/topic", b"6"))
    assert (station(rig, "saw-1").down, "no source lists" in complaints(rig)[0]) == (True, True)


def test_a_zebra_handheld_lists_its_reads(rig_of):
    rig = rig_of(
        sources=[{"decoder": "zebra", "topics": ["zebra/+"], "rfid": {"tags": {"AA01": "A-1", "AA02": "A-2"}}}]
    )
    reads = [{"EPCid": epc, "peakRssi": -40, "seenCount": 1} for epc in ("AA01", "aa02")]
    rig.hear(message("zebra/sled", {"type": "CYCLE_COUNT", "timestamp": instant(1), "data": {"tagData": reads}}))
    assert sightings(rig) == [("A-1", "sled"), ("A-2", "sled")]


@pytest.mark.parametrize(
    ("expression", "complaint"),
    [
        ("= values[?", "fields.state: this is no JMESPath expression"),
        ("= topik(`1`)", 'did you mean "topic"'),
        ("= scale(v)", r"scale\(\) takes 2 values"),
        ("= __import__('os')", 'function "__import__" is unknown'),
    ],
)
def test_an_expression_that_cannot_work_is_refused_at_the_start(packml, expression, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        packml(state=expression)


def test_an_expression_that_fails_on_a_message_names_its_setting(packml):
    rig = packml(state="= abs(v)")
    rig.hear(plc(0, v="six"))
    assert complaints(rig)[0].startswith("fields.state cannot be worked out")


def test_the_command_prints_the_events_of_a_recording(cli, tmp_path):
    plant = "stations: [{id: saw-1, capabilities: [cut]}]\nproducts: [{id: p, route: [{id: cut, duration_h: 1}]}]\n"
    (tmp_path / "plant.yaml").write_text(plant + "orders: [{id: A, product: p, quantity: 3}]\n")
    (tmp_path / "twin.yaml").write_text(EXAMPLES["One topic for each tag"])
    job = json.dumps({"topic": "plant/saw-1/Job", "payload": {"value": "A-3", "timestamp": 1_700_000_000}})
    state = 'plant/saw-1/StateCurrent {\n  "value": %s, "timestamp": 1700000060\n}'
    (tmp_path / "heard.txt").write_text("\n".join([job, state % 6, state % 55]))
    printed = cli(
        "decode", *(tmp_path / name for name in ("plant.yaml", "heard.txt")), "--config", tmp_path / "twin.yaml"
    ).stdout
    assert '2023-11-14T22:14:20Z  started: step "cut" of load "A-3" on station "saw-1"' in printed
    assert 'line 5: plant/saw-1/StateCurrent\n    unreadable: state "55" is unknown' in printed


def test_a_recording_may_have_comments_a_code_fence_and_spaces_in_its_topics(tmp_path):
    lines = ["```", "# Monday", 'plc/Press 2/last state {"at": "a/b c"}', "plc/Press 2/state 17", "plc/1 N/A", "```"]
    (tmp_path / "heard.txt").write_text("\n".join(lines))
    assert [message[:2] for message in read_recording(tmp_path / "heard.txt").values()] == [
        ("plc/Press 2/last state", b'{"at": "a/b c"}'),
        ("plc/Press 2/state", b"17"),
        ("plc/1", b"N/A"),
    ]
