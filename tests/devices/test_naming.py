"""Which load a station's cycle is booked on, and what `decode` says of a map that is wrong."""

import json

import pytest

from floorwright.opcua.settings import read_servers
from floorwright.runtime.settings import Settings
from floorwright.twin.config import build_config
from floorwright.twin.edge.trial import try_messages
from floorwright.v1.config_pb2 import Configuration
from floorwright_plugins.decoders.sparkplug_payload import Payload
from tests.devices.hearing import complaints, message, work
from tests.twin.rig import instant, workshop

EXECUTE, COMPLETE = 6, 17


def source(**fields):
    return {"decoder": "json", "topics": ["plc/+"], "fields": {"time": "at", **fields}}


def plc(time_h, value=None, device="saw-1", **more):
    return message(f"plc/{device}", {"at": instant(time_h), "value": value, **more})


@pytest.mark.parametrize("remember", [None, False, True])
def test_an_empty_job_starts_nothing(rig_of, remember):
    rig = rig_of(sources=[source(state="value", load="job", remember=remember)])
    rig.hear(plc(0, EXECUTE, job=""), plc(2, COMPLETE, job=""))
    assert (work(rig), "named no load" in complaints(rig)[0]) == ([], True)


def test_a_start_with_no_job_is_refused_from_a_station_that_names_its_jobs(rig_of):
    rig = rig_of(sources=[source(type="value", load="job")])
    rig.hear(plc(0, "started", job="A-3"), plc(2, "finished"), plc(3, "started"))
    assert (work(rig), "has not named its load" in complaints(rig)[0]) == ([("A-3", "cut", "saw-1", 0, 2)], True)


@pytest.mark.parametrize(("subject", "words"), [("state", (EXECUTE, COMPLETE)), ("type", ("started", "finished"))])
def test_a_station_with_no_value_for_its_load_follows_the_plan_and_that_is_said_once(rig_of, subject, words):
    rig = rig_of(sources=[source(**{subject: "value"}, load="Job")])
    rig.hear(*(plc(n, word, job="A-4") for n, word in enumerate(words * 2)))
    (complaint,) = complaints(rig)
    assert (len(work(rig)), 'no value at "Job"' in complaint, "correct fields.load" in complaint) == (2, True, True)


def test_the_last_job_that_is_still_in_the_message_is_not_given_its_next_step(rig_of):
    rig = rig_of(sources=[source(state="value", load="job")])
    told = [(EXECUTE, "A-3"), (COMPLETE, "A-3"), (EXECUTE, "A-3"), (EXECUTE, "A-4"), (COMPLETE, "A-4")]
    rig.hear(*(plc(n, value, job=job) for n, (value, job) in enumerate(told)))
    assert (work(rig), complaints(rig)) == ([("A-3", "cut", "saw-1", 0, 1), ("A-4", "cut", "saw-1", 3, 4)], [])
    rig.hear(plc(5, EXECUTE, job="A-3"))
    assert (len(work(rig)), 'no step left that station "saw-1" can do' in complaints(rig)[0]) == (2, True)


def test_a_job_that_stays_for_two_steps_in_a_row_does_both(rig_of):
    plant = workshop(1)
    plant.stations[1].capabilities.append("cut")
    rig = rig_of(plant, sources=[source(state="value", load="job", remember=True)])
    rig.hear(plc(0, device="booth", job="A"))
    rig.hear(*(plc(n, value, "booth") for n, value in enumerate([EXECUTE, COMPLETE] * 2)))
    assert ([entry[1:] for entry in work(rig)], complaints(rig)) == (
        [("cut", "booth", 0, 1), ("paint", "booth", 2, 3)],
        [],
    )


def test_a_station_with_no_node_for_its_load_works_beside_one_that_has_it(rig_of):
    stations = [{"id": "saw-1", "state": "ns=2;i=1", "load": "ns=2;i=2"}, {"id": "saw-2", "state": "ns=2;i=3"}]
    opcua = [{"url": "opc.tcp://127.0.0.1:4840", "stations": stations}]
    rig, (server,) = rig_of(opcua=opcua), read_servers(Settings(Configuration(opcua=opcua)), ["saw-1", "saw-2"])
    rig.hear(*(message(server.topic(saw), [{"state": EXECUTE, "time": instant(1)}]) for saw in ("saw-1", "saw-2")))
    assert ([entry[2] for entry in work(rig)], complaints(rig)) == (["saw-2"], [])


def notes(source, *messages):
    outcomes = try_messages(workshop(), build_config(Configuration(sources=[source])), messages)
    return [note for outcome in outcomes for note in outcome.notes]


@pytest.mark.parametrize(
    ("fields", "wanted"),
    [
        ({}, []),
        ({"state": "Value"}, ['there is no value at "Value" (fields.state)']),
        ({"quality": "q"}, ['there is no value at "q" (fields.quality)']),
        ({"load": "jobs[0]"}, ['there is no value at "jobs[0]" (fields.load); an expression begins with "="']),
        ({"when": "ready"}, ["fields.when is true for no record"]),
        ({"load": None}, ["no load is named, so the one planned next is taken"]),
    ],
)
def test_a_trial_says_which_path_leads_nowhere(fields, wanted):
    assert notes(source(**{"state": "value", "load": "jobs.0"} | fields), plc(0, EXECUTE, jobs=["A-3"])) == wanted


def test_a_trial_says_which_metric_a_birth_lacks():
    birth = Payload(seq=0, metrics=[{"name": "Line/StateCurrent", "int_value": 4}, {"name": "Job", "string_value": ""}])
    heard = [message(f"spBv1.0/shop/NBIRTH/{node}", birth.SerializeToString()) for node in ("saw-1", "gateway")]
    wanted = ['the birth has no metric "job" (fields.load)']
    assert notes({"decoder": "sparkplug", "fields": {"load": "job"}}, *heard) == wanted


def test_the_command_notes_a_binding_and_a_place_that_is_nearly_a_station(cli, tmp_path):
    plant = "id: shop\nstations: [{id: saw, capabilities: [cut]}]\norders: [{id: A, product: p}]\n"
    (tmp_path / "plant.yaml").write_text(plant + "products: [{id: p, route: [{id: cut, duration_h: 1}]}]\n")
    (tmp_path / "twin.yaml").write_text("sources: [{decoder: json, topics: [scan/+], fields: {tag: code}}]")
    (tmp_path / "heard.txt").write_text('floorwright/v1/shop/carriers/E2 {"order": "A"}\nscan/Saw {"code": "e2"}')
    words = ["decode", tmp_path / "plant.yaml", tmp_path / "heard.txt", "--config", tmp_path / "twin.yaml"]
    wanted = ['tag "e2" now stands for load "A"', 'place "Saw" is no station; if it should be, did you mean "saw"?']
    assert [each["notes"] for each in json.loads(cli(*words, "--json").stdout)["messages"]] == [[n] for n in wanted]
    assert f"note: {wanted[1]}" in cli(*words).stdout
