import gzip
import json
import zlib
from pathlib import Path

import pytest

from floorwright_plugins.decoders.sparkplug_payload import Payload, rebirth_request
from tests.devices.hearing import complaints, message, station, work
from tests.twin.rig import START_US

ENCODED = json.loads(Path(__file__).with_name("sparkplug.json").read_text())
"""By pysparkplug; see record_sparkplug.py."""
TYPES = {"node birth": "NBIRTH", "device birth": "DBIRTH", "device death": "DDEATH"}


@pytest.fixture
def hall(rig_of):
    return rig_of(sources=[{"decoder": "sparkplug", "fields": {"load": "Job"}}])


def recorded(*names):
    for name in names:
        kind = TYPES.get(name, "NDEATH" if "death" in name else "DDATA")
        yield message(f"spBv1.0/shop/{kind}/edge{'/saw-1' if kind[0] == 'D' else ''}", bytes.fromhex(ENCODED[name]))


def made_up(kind, seq, time_h, *metrics):
    payload = Payload(timestamp=START_US // 1000 + round(time_h * 3600e3), seq=seq, metrics=metrics)
    return message(f"spBv1.0/shop/{kind}/edge", payload.SerializeToString())


def rebirths(rig):
    return [sent for sent in rig.sent if sent.topic == "spBv1.0/shop/NCMD/edge"]


def test_data_under_aliases_runs_a_step(hall):
    hall.hear(*recorded("node birth", "device birth", "execute", "execute", "warm", "complete"))
    assert (work(hall), complaints(hall), rebirths(hall)) == ([("A-3", "cut", "saw-1", 0.1, 2.1)], [], [])
    hall.hear(*recorded("negative"))
    assert 'state "-1" is unknown' in complaints(hall)[0]


def test_our_rebirth_command_has_the_bytes_of_pysparkplugs():
    assert rebirth_request(START_US // 1000).hex() == ENCODED["rebirth"]


@pytest.mark.parametrize("heard", [("execute", "warm"), ("node birth", "device birth", "execute", "complete")])
def test_a_missed_birth_or_a_gap_asks_for_one_rebirth(hall, heard):
    hall.hear(*recorded(*heard))
    (asked,) = rebirths(hall)
    hall.hear(message(asked.topic, asked.payload))
    assert (asked.retain, complaints(hall)) == (False, [])


def test_only_the_death_of_this_session_takes_the_node_and_its_devices_offline(hall):
    hall.hear(*recorded("node birth", "device birth", "earlier death"))
    assert not hall.alerts
    hall.hear(*recorded("node death"))
    assert set(hall.alerts) == {("offline", "shop/edge"), ("offline", "shop/edge/saw-1")}
    hall.hear(*recorded("node birth", "device birth", "execute", "warm", "complete", "device death"))
    assert {subject for kind, subject in hall.alerts if kind == "offline"} == {"shop/edge/saw-1"}


def test_one_node_speaks_for_many_stations_and_its_count_wraps(rig_of):
    fields = {"type": "{station}/Event", "types": {"true": "down", "false": "up"}}
    rig = rig_of(sources=[{"decoder": "sparkplug", "fields": fields}])
    born = [{"name": f"{name}/Event", "alias": n, "boolean_value": False} for n, name in enumerate(["saw-1", "booth"])]
    rig.hear(made_up("NBIRTH", 255, 0, *born), made_up("NDATA", 0, 1, {"alias": 1, "boolean_value": True}))
    assert (station(rig, "saw-1").down, station(rig, "booth").down, rebirths(rig)) == (False, True, [])


def test_a_rebirth_does_not_start_the_running_step_again(rig_of):
    rig = rig_of(sources=[{"decoder": "sparkplug", "fields": {"type": "Event"}, "stations": {"shop/edge": "saw-1"}}])
    rig.hear(*(made_up("NBIRTH", 0, time_h, {"name": "Event", "string_value": "started"}) for time_h in (0, 1)))
    assert [entry[2:] for entry in work(rig)] == [("saw-1", 0, None)]


def test_a_payload_that_is_not_protobuf_is_explained(hall):
    hall.hear(message("spBv1.0/shop/NDATA/edge", {"metrics": []}))
    assert "not Sparkplug B" in complaints(hall)[0]


def state(value, **more):
    return {"name": "StateCurrent", "int_value": value, **more}


def job(name, **more):
    return {"name": "Job", "string_value": name, **more}


@pytest.fixture
def saw(rig_of):
    return rig_of(sources=[{"decoder": "sparkplug", "fields": {"load": "Job"}, "stations": {"shop/edge": "saw-1"}}])


def test_the_members_of_a_template_are_read_and_its_definition_is_not(saw):
    definition = {"name": "_types_/PackML", "template": {"is_definition": True, "metrics": [state(9)]}}
    saw.hear(made_up("NBIRTH", 0, 0, definition, {"name": "Status", "alias": 1, "template": {"metrics": [state(4)]}}))
    assert not station(saw, "saw-1").down
    saw.hear(made_up("NDATA", 1, 1, {"alias": 1, "template": {"metrics": [state(6), job("A-3")]}}))
    assert (work(saw), complaints(saw)) == ([("A-3", "cut", "saw-1", 1, None)], [])


@pytest.mark.parametrize("pack", [zlib.compress, gzip.compress])
def test_a_compressed_payload_is_read_unless_it_is_huge(saw, pack):
    def packed(body):
        return message(
            "spBv1.0/shop/NDATA/edge", Payload(uuid="SPBV1.0_COMPRESSED", body=pack(body)).SerializeToString()
        )

    saw.hear(made_up("NBIRTH", 0, 0, state(4)), packed(made_up("NDATA", 1, 1, state(9)).payload), packed(bytes(2**25)))
    assert (station(saw, "saw-1").down, "holds over" in complaints(saw)[0]) == (True, True)


def test_a_state_of_bad_quality_finishes_nothing(saw):
    bad = {"keys": ["Quality"], "values": [{"int_value": 0}]}
    saw.hear(made_up("NBIRTH", 0, 0, state(6), job("A-1")), made_up("NDATA", 1, 1, state(4, properties=bad)))
    assert (work(saw), ("offline", "shop/edge") in saw.alerts) == ([("A-1", "cut", "saw-1", 0, None)], True)


def test_jobs_that_ran_during_an_outage_are_taken_from_the_history_once(saw):
    def at(time_h):
        return {"timestamp": START_US // 1000 + round(time_h * 3600e3), "is_historical": True}

    saw.hear(made_up("NBIRTH", 0, 0, state(4), job("")), made_up("NBIRTH", 0, 6, state(6), job("A-3")))
    history = [job("A-1", **at(1)), state(6, **at(1)), state(17, **at(3)), job("A-2", **at(3)), state(6, **at(3))]
    history += [state(17, **at(5)), job("A-3", **at(5.5)), state(6, **at(5.5))]
    saw.hear(made_up("NDATA", 1, 6, *history), made_up("NDATA", 2, 6, *history))
    assert [(entry[0], *entry[3:]) for entry in work(saw)] == [("A-1", 1, 3), ("A-2", 3, 5), ("A-3", 6, None)]


def test_a_state_that_comes_before_its_job_starts_and_finishes_no_other_load(saw):
    told = [state(6), job("A-3"), state(17), state(6), job("A-4")]
    saw.hear(made_up("NBIRTH", 0, 0, state(4), job("")), *(made_up("NDATA", n, n, m) for n, m in enumerate(told, 1)))
    assert ([(entry[0], *entry[3:]) for entry in work(saw)], complaints(saw)) == ([("A-3", 2, 3), ("A-4", 5, None)], [])


def test_a_past_cycle_with_no_job_is_reported_and_not_guessed(saw):
    past = [state(value, timestamp=START_US // 1000 + value * 60_000, is_historical=True) for value in (6, 17)]
    saw.hear(made_up("NBIRTH", 0, 0, state(4), job("")), made_up("NBIRTH", 0, 6, state(4), job("")))
    saw.hear(made_up("NDATA", 1, 6, *past))
    assert (work(saw), "named no load" in complaints(saw)[0]) == ([], True)


def test_a_twin_that_connects_asks_the_nodes_that_it_knows_for_a_birth(hall):
    hall.hear(*recorded("node birth", "device birth"))
    hall.restart()
    hall.runner.intake.greet()
    assert [sent.topic for sent in hall.sent if "NCMD" in sent.topic] == ["spBv1.0/shop/NCMD/edge"]
