import json

import pytest

from floorwright.model.errors import InvalidInput
from tests.devices.hearing import complaints, message, sightings, station, work
from tests.twin.rig import START_US, instant


@pytest.fixture
def mapped(rig_of):
    return lambda **fields: rig_of(sources=[{"decoder": "json", "topics": ["mes/#"], "fields": fields}])


def test_a_batch_is_read_by_paths_and_one_bad_record_costs_only_itself(mapped):
    types = {"10": "started", "20": "finished", "PING": "ignore"}
    rig = mapped(each="body.events", station="$.machine", type="code", types=types, load="parts.0", time="DB1.t")
    events = [(10, 0.5), ("ping", 1), (77, 1), (20.0, 2)]
    body = {"events": [{"code": code, "parts": ["A-2"], "DB1.t": instant(time_h)} for code, time_h in events]}
    rig.hear(message("mes/line", {"machine": "saw-2", "body": body}))
    assert work(rig) == [("A-2", "cut", "saw-2", 0.5, 2)]
    assert complaints(rig) == ['type "77" is unknown; say what it means under fields.types']


HOUR_ONE_S = START_US // 10**6 + 3600


@pytest.mark.parametrize(
    "written", [HOUR_ONE_S, str(HOUR_ONE_S * 10**3), HOUR_ONE_S * 10**6, HOUR_ONE_S * 10**9, "2027-03-01 02:00:00"]
)
def test_times_are_read_in_any_unit_and_in_the_stated_zone(mapped, written):
    rig = mapped(type="what", time="at", time_zone="Europe/Berlin")
    rig.hear(message("mes/booth", {"what": "DOWN", "at": written}))
    assert station(rig, "booth").down_since_h == 1


def test_a_local_time_is_not_guessed_at(mapped):
    rig = mapped(type="what", time="at")
    rig.hear(message("mes/booth", {"what": "down", "at": "2027-03-01 02:00:00"}), message("mes/booth", {"what": "up"}))
    assert ["fields.time_zone" in complaints(rig)[0], "correct fields.time" in complaints(rig)[1]] == [True, True]


def test_a_retained_event_with_no_time_is_not_lived_again(mapped):
    rig = mapped(type="what")
    rig.hear(message("mes/saw-1", {"what": "started"}, retained=True))
    assert not work(rig)


def test_a_bar_code_scanner_and_a_forklift_can_be_mapped(mapped):
    scanner, forklift = mapped(tag="code"), mapped(vehicle="id", x="at.0", y="at.1", battery="soc", fault="error")
    scanner.hear(message("mes/dock", {"code": "A-1"}))
    forklift.hear(message("mes/trucks", {"id": 4, "at": [1, 2], "soc": 50, "error": 0}))
    (seen,) = forklift.api.state().vehicles
    assert (sightings(scanner), seen.vehicle, seen.y_m, seen.battery, seen.fault) == (
        [("A-1", "dock")],
        "4",
        2,
        0.5,
        "",
    )


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ({"decoder": "json"}, "exactly one of type, state, tag, vehicle"),
        ({"decoder": "json", "fields": {"tag": "t", "step": "s"}}, "fields.step: .* does not read this"),
        ({"decoder": "json", "fields": {"type": "t", "types": {"1": "start"}}}, 'did you mean "started"'),
        ({"decoder": "json", "fields": {"type": "t", "time_zone": "Berlin"}}, "such as Europe/Berlin"),
        ({"decoder": "packml", "stations": {"plc": "boot"}}, 'did you mean "booth"'),
        ({"decoder": "zebra", "packml": {"hold_s": 5}}, 'packml: decoder "zebra" does not read this'),
    ],
)
def test_a_setting_that_cannot_work_is_refused_with_its_cure(rig_of, source, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        rig_of(sources=[{"topics": ["a/+"], **source}])


@pytest.mark.parametrize("decoder", ["vda5050", "zebra", "impinj", "epcis", "packml"])
def test_nonsense_is_explained_in_words(rig_of, decoder):
    rig = rig_of(sources=[{"decoder": decoder, "topics": ["a/+/state"]}])
    nonsense = [b"\xff\xfe", b"[1]", b'{"a": ', b'{"a": 1}', b"[" * 5000]
    rig.hear(*(message("a/booth/state", payload) for payload in nonsense))
    assert len(complaints(rig)) == len(nonsense)
    assert not [text for text in complaints(rig) if "its decoder could not" in text]


def test_the_command_lists_the_decoders(cli):
    listed = {decoder["name"] for decoder in json.loads(cli("plugins", "--json").stdout)["decoders"]}
    assert listed >= {"floorwright", "vda5050", "zebra", "impinj", "epcis", "packml", "sparkplug", "json"}
