import pytest

from floorwright.model.errors import InvalidInput
from tests.devices.hearing import complaints, message, sightings
from tests.twin.rig import instant

TAG = "7EDA9038051002710002C0AE"


@pytest.fixture
def gate(rig_of):
    def make(decoder="zebra", stale_after_s=0, **rfid):
        rfid = {"antennas": {"gate/1": "north", "gate/2": "south"}, "tags": {TAG: "A-1"}, **rfid}
        source = {"decoder": decoder, "topics": ["rfid/+/tags"], "rfid": rfid, "stale_after_s": stale_after_s}
        return rig_of(sources=[source], clock={"max_leap_h": 400_000})  # the published examples are years old

    return make


def read(time_s, antenna=1, rssi=-60, tag=TAG):
    data = {"idHex": tag, "antenna": antenna, "peakRssi": rssi}
    return message("rfid/gate/tags", {"data": data, "timestamp": instant(time_s / 3600), "type": "SIMPLE"})


def test_the_zebra_examples_give_one_sighting(gate, shared):
    rig = gate(antennas={"gate": "north", "gate/2": "south"})
    lines = (shared / "standards/rfid/zebra-tag-events.jsonl").read_bytes().splitlines()
    rig.hear(*(message("rfid/gate/tags", line) for line in [*lines, lines[0] + lines[1]]))
    assert (sightings(rig), complaints(rig)) == ([("A-1", "north")], [])


def test_the_impinj_examples_are_read_in_hex_and_in_base64(gate, shared):
    rig = gate("impinj", tags={TAG: "A-1", "E2801191A5030065F2FFFBFF": "A-2"})
    lines = (shared / "standards/rfid/impinj-tag-events.jsonl").read_bytes().splitlines()
    others = [{"eventType": "inventoryStatus"}, b"connection lost"]
    rig.hear(*(message("rfid/gate/tags", line) for line in [*lines, *others]))
    assert (sightings(rig), complaints(rig)) == ([("A-1", "north"), ("A-2", "south")], [])
    assert ("offline", "gate") in rig.alerts


@pytest.mark.parametrize(
    ("example", "seen"),
    [
        ("9.6.1-ObjectEvent", [("A-1", "dock"), ("A-2", "dock"), ("A-2", "store")]),
        ("9.6.3-AggregationEvent", [("A-3", "cage"), ("A-1", "cage"), ("A-2", "cage")]),
    ],
)
def test_the_epcis_examples_are_placed_by_read_point_or_business_location(gate, shared, example, seen):
    spots = {"0614141.07346.1234": "dock", "0012345.11111.0": "store", "0614141.00777.0": "cage"}
    tags = {"sgtin:0614141.107346.2017": "A-1", "sgtin:0614141.107346.2018": "A-2", "sscc:0614141.1234567890": "A-3"}
    rig = gate(
        "epcis",
        antennas={f"urn:epc:id:sgln:{spot}": place for spot, place in spots.items()},
        tags={f"urn:epc:id:{tag}": load for tag, load in tags.items()},
    )
    rig.hear(message("rfid/gate/tags", (shared / f"standards/rfid/Example_{example}.jsonld").read_bytes()))
    assert (sightings(rig), complaints(rig)) == (seen, [])


def test_a_retracted_epcis_event_shows_nothing(gate):
    rig = gate("epcis", antennas={})
    event = {"type": "ObjectEvent", "eventTime": instant(1), "epcList": ["A-1"], "readPoint": {"id": "dock"}}
    rig.hear(message("rfid/gate/tags", [{**event, "errorDeclaration": {}}, {**event, "epcList": ["A-2"]}]))
    assert sightings(rig) == [("A-2", "dock")]


def test_an_epcis_error_declaration_takes_back_the_place_that_its_event_gave(gate):
    rig = gate("epcis", antennas={})

    def place_after(time_h, place, **more):
        event = {"type": "ObjectEvent", "eventTime": instant(time_h), "epcList": ["A-1"], "readPoint": {"id": place}}
        rig.hear(message("rfid/gate/tags", event | more))
        return next(state.place for state in rig.api.state().loads if state.load == "A-1")

    assert [place_after(1, "dock"), place_after(2, "cage")] == ["dock", "cage"]
    assert place_after(2, "cage", errorDeclaration={"reason": "incorrect_data"}, recordTime=instant(3)) == "dock"
    assert (place_after(2, "cage", bizStep="storing"), complaints(rig)) == ("cage", [])


def test_a_tag_that_stays_gives_one_sighting_a_minute_and_keeps_its_reader_fresh(gate):
    rig = gate(stale_after_s=10)
    for second in range(0, 100, 4):
        rig.wall_us += 4_000_000
        rig.hear(read(second))
        assert not rig.alerts
    assert sightings(rig) == [("A-1", "north")] * 2


def test_a_weaker_antenna_takes_a_tag_only_once_the_stronger_has_lost_it(gate):
    rig = gate()
    rig.hear(*(read(n / 2, 1 + n % 2, -60 - n % 2 * 8) for n in range(20)))
    assert sightings(rig) == [("A-1", "north")]
    rig.hear(read(12, 2, -68), read(12.5, 1, -50))
    assert [place for _, place in sightings(rig)] == ["north", "south", "north"]


def test_lone_and_faint_reads_are_dropped(gate):
    rig = gate(min_reads=2, min_rssi_dbm=-70)
    rig.hear(read(0, 2), read(0, 2), read(10, 2), read(20, 2, -80), read(21, 2, -80), read(30), read(31))
    assert sightings(rig) == [("A-1", "north")]


def test_a_late_read_does_not_take_the_load_back(gate):
    rig = gate()
    rig.hear(read(100, 2), read(10, 1), read(101, 2))
    assert sightings(rig) == [("A-1", "south"), ("A-1", "north")]
    assert rig.api.state().loads[0].place == "south"


def test_a_tag_may_hold_its_load_in_ascii_and_strangers_are_explained_once(gate):
    rig = gate()
    rig.hear(read(0, tag=b"A-2\0".hex()), read(1, tag="FF01"), read(2, tag="FF01"), read(3, antenna=4))
    assert sightings(rig) == [("A-2", "north")]
    assert [text.split(";")[0] for text in complaints(rig)] == [
        'tag "FF01" is on no load',
        'antenna "gate/4" has no place',
    ]


def test_a_setting_out_of_range_is_refused(gate):
    with pytest.raises(InvalidInput, match=r"sources\[0\]: rfid.min_rssi_dbm: 60 is out of range"):
        gate(min_rssi_dbm=60)


def test_a_carriers_tag_moves_only_the_load_that_it_is_bound_to_at_the_time(rig_of):
    rig = rig_of(sources=[{"decoder": "json", "topics": ["scan/+"], "fields": {"tag": "tag"}}])
    for place, binding in (("dock", "A-1"), ("booth", None), ("saw-1", "A-2"), ("saw-2", "A-9")):
        rig.hear(message(f"{rig.topics.root}/carriers/AA01", {"order": binding}, retained=True))
        rig.hear(message(f"scan/{place}", {"tag": "aa01"}))
    assert sightings(rig) == [("A-1", "dock"), ("A-2", "saw-1")]
    assert ['load "A-9" is unknown' in text for text in complaints(rig)] == [True]


def test_a_binding_outlasts_a_restart_and_an_older_retained_one_does_not_undo_it(rig_of):
    rig = rig_of(sources=[{"decoder": "json", "topics": ["scan/+"], "fields": {"tag": "tag"}}])
    topic = f"{rig.topics.root}/carriers/AA01"
    rig.hear(message(topic, {"order": "A-1"}), message(topic, {"order": "A-2"}))
    rig.restart()
    rig.hear(message(topic, {"order": "A-1"}, retained=True), message("scan/dock", {"tag": "aa01"}))
    assert (sightings(rig), complaints(rig)) == ([("A-2", "dock")], [])
