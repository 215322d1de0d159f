import json

import pytest
from sqlalchemy import event

from floorwright import InvalidInput
from floorwright.runtime.store import StoreFailed
from floorwright.sdk.decoding import Decoder, Event, Message
from floorwright.twin.edge import intake
from tests.twin.rig import instant, workshop

GOOD = {"event_id": "x", "time": instant(0), "type": "started", "order": "A-1", "step": "cut"}


@pytest.mark.parametrize(
    ("station", "payload", "reason"),
    [
        ("saw-1", b"\xff\xfe\x00", "not JSON"),
        ("saw-1", b'{"event_id": "x", "ti', "not JSON"),
        ("saw-1", b"[" * 100_000, "not JSON"),
        ("saw-1", b" " * 5 * 2**20, "the limit is"),
        ("saw-1", b"[1]", "not a JSON object"),
        ("saw-9", GOOD, 'station "saw-9" is unknown'),
        ("saw-1", GOOD | {"type": "exploded"}, "choose from started"),
        ("saw-1", GOOD | {"time": "yesterday"}, "is not a time"),
        ("saw-1", GOOD | {"time": 1803859200}, "is not a time"),
        ("saw-1", GOOD | {"time": "2027-03-01T00:00:00"}, "no offset"),
        ("saw-1", GOOD | {"time": "9999-01-01T00:00:00Z"}, "set the device's clock"),
        ("saw-1", GOOD | {"event_id": None}, '"event_id" is missing'),
        ("saw-1", GOOD | {"order": "A", "type": "rework"}, 'name one as the plan does: "A-1"'),
        ("saw-1", GOOD | {"type": "counted", "pieces_done": 2}, 'load "A-1" has 1'),
        ("saw-1", GOOD | {"type": "counted", "pieces_done": -1}, "0 or more"),
        ("saw-1", GOOD | {"type": "retracted", "retracts": "y"}, 'no event with the id "y"'),
        ("saw-1", GOOD | {"order": {"id": 1}}, "give text or a whole number"),
        ("saw-1", GOOD | {"order": "\ud800"}, ""),
        ("saw-1", GOOD | {"step": "cutt"}, 'did you mean "cut"'),
        ("saw-1", GOOD | {"step": 3}, 'step "3" is unknown'),
        ("saw-1", GOOD | {"step": float("nan")}, "give text or a whole number"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_message_is_kept_counted_and_explained_and_the_next_is_read(rig, station, payload, reason):
    payload = payload if isinstance(payload, bytes) else json.dumps(payload).encode()
    rig.hear(Message(rig.topics.station_events(station), payload), rig.report("saw-2", "down", 0))
    rig.restart()
    (kept,) = rig.twin.journal.history.unreadable(10)
    assert reason in kept.reason
    assert payload.startswith(kept.payload)
    assert rig.api.state().unreadable == 1
    assert rig.plan["reason"] == "station saw-2 is down"


def test_order_and_step_may_be_numbers(rig_of):
    plant = workshop(1)
    plant.orders[0].id = "7"
    rig = rig_of(plant)
    rig.say("booth", "finished", 3, 7, 2.0)
    assert rig.api.state().loads[0].finished


def test_a_repeat_is_not_stored_even_with_a_new_time_and_after_a_restart(rig):
    down = rig.report("saw-1", "down", 0)
    rig.hear(down, rig.report("saw-1", "up", 0.1))
    rig.restart()
    stored = rig.twin.journal.stored
    rig.hear(down, down._replace(payload=down.payload.replace(b"00:00:00", b"00:10:00")))
    assert rig.twin.journal.stored == stored


def test_a_silent_vehicle_is_stale_until_it_speaks(rig):
    rig.devices.vehicle(0, "agv-1", (1, 2), "A-1")
    assert [(v.vehicle, v.x_m, list(v.loads)) for v in rig.api.state().vehicles] == [("agv-1", 1, ["A-1"])]
    rig.wall_us += 70 * 10**6
    rig.runner.react()
    assert [device.source for device in rig.api.state().devices if device.stale] == ["agv-1"]
    rig.devices.vehicle(70, "agv-1", (1, 2), None)
    assert not rig.alerts


def test_a_plugins_decoder_is_heard_and_its_crash_stops_nothing(rig_of, monkeypatch):
    def decode(message):
        station = {b"1": "saw-1"}[message.payload]
        return [Event(source="plc", step={"action": "STEP_ACTION_STARTED", "station": station})]

    monkeypatch.setattr(intake, "installed_decoders", lambda: {"plc": Decoder("plc", "", lambda listening: decode)})
    rig = rig_of(sources=[{"decoder": "plc", "topics": ["plc/#"]}])
    planned = next(step["order"] for step in rig.plan["steps"] if step["station"] == "saw-1")
    rig.hear(Message("plc/a", b"?"), Message("plc/a", b"1"), Message("not/ours", b"?"))
    assert ["KeyError" in kept.reason for kept in rig.twin.journal.history.unreadable(10)] == [False, True]
    assert rig.api.state().stations[0].load == planned


def test_an_unknown_decoder_is_refused_with_the_nearest_name(rig_of):
    with pytest.raises(InvalidInput, match='did you mean "vda5050"'):
        rig_of(sources=[{"decoder": "vda505"}])


def test_nothing_is_acknowledged_or_published_once_the_store_is_full_and_nothing_is_lost(rig):
    rig.store.close()
    event.listen(rig.store.engine, "connect", lambda database, _: database.execute("PRAGMA max_page_count = 1"))
    batch = [rig.report("saw-1", "down", 0), *(rig.read("A-1", f"gate-{n}", 0) for n in range(500))]
    for attempt in (lambda: rig.runner.intake.take(batch), rig.runner.react, rig.api.state):
        with pytest.raises(StoreFailed, match="disk is full"):
            attempt()
    assert rig.plan["revision"] == 1
    rig.restart()
    rig.hear(*batch)
    assert "saw-1 is down" in rig.plan["reason"]
    assert len(rig.twin.journal.history.events(0, rig.twin.journal.stored, ["station", "sighting"])) == 501
