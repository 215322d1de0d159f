"""People and devices make mistakes, and each can be undone."""

import json

import pytest

from floorwright import InvalidInput
from floorwright.sdk.decoding import Message
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import STEP_STATUS_RUNNING
from floorwright.v1.production_pb2 import Order
from tests.twin.rig import START_US, workshop

MONTH_H, YEAR_H = 28 * 24, 365 * 24


def last(rig, kind="step"):
    return next(rig.twin.journal.history.newest([kind]))[0]


def times(rig, load="A-1"):
    return [(step.step, step.start_h, step.end_h) for step in rig.actuals(load)]


def test_a_load_that_was_scanned_by_mistake_is_back_in_the_plan(rig):
    rig.say("booth", "finished", 0.1, "A-3", "paint")
    assert rig.step("A-3", "cut") is None
    assert [rig.api.retract(last(rig), "the wrong load") for _ in range(2)] == [True, False]
    rig.restart()
    assert (rig.actuals("A-3"), rig.step("A-3", "cut")["status"]) == ([], "planned")
    (entry,) = [entry for entry in rig.twin.journal.history.audit(9) if entry.call == "RetractEvent"]
    assert entry.what.endswith("(A-3 paint finished on booth at 2027-03-01T00:06:00Z) was retracted: the wrong load")


def test_the_event_whose_place_it_had_taken_counts_again_and_plant_time_goes_back(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    rig.say("saw-1", "finished", 200, "A-1", "cut")
    rig.wall_us += 60 * 10**6
    rig.runner.react()
    rig.api.retract(last(rig))
    rig.runner.react()
    assert (times(rig), rig.api.state().now_h, rig.step("A-1", "paint")["start"]) == ([("cut", 0, 2)], 2, 2)
    rig.restart()
    rig.wall_us += 36 * 10**6
    rig.runner.react()
    assert rig.api.state().now_h == 2.01
    assert rig.twin.journal.history.facts_at()[0].snapshot() == rig.twin.facts.snapshot()


def test_a_correction_takes_the_place_of_the_event_or_nothing_changes(rig):
    rig.say("saw-1", "started", 0.2, "A-1", "cut")
    wrong, told = last(rig), {"action": "STEP_ACTION_STARTED", "station": "saw-1", "step": "cut"}
    with pytest.raises(InvalidInput, match='correction: load "Z" is unknown'):
        rig.api.retract(wrong, "", Event(step=told | {"load": "Z"}))
    assert times(rig) == [("cut", 0.2, 2.2)]
    rig.api.retract(wrong, "", Event(step=told | {"load": "A-2"}))
    assert (times(rig), times(rig, "A-2"), rig.api.state(0.2).stations[0].load) == ([], [("cut", 0.2, 2.2)], "A-2")


def test_a_station_retracts_by_its_own_id_and_a_repeat_does_not_bring_the_event_back(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    finish = rig.report("saw-1", "finished", 0.1, "A-1", "cut")
    undo = rig.report("saw-1", "retracted", 0.2, retracts=json.loads(finish.payload)["event_id"])
    rig.hear(finish, undo, undo)
    rig.restart()
    rig.hear(finish, undo)
    assert ([step.status for step in rig.actuals("A-1")], rig.api.state().unreadable) == ([STEP_STATUS_RUNNING], 0)
    assert "device saw-1" in {entry.caller for entry in rig.twin.journal.history.audit(9)}


def test_a_mistaken_scrap_breakdown_and_cancellation_are_undone(rig):
    rig.hear(rig.report("saw-1", "finished", 2, "A-1", "cut"), rig.report("booth", "finished", 3, "A-1", "paint"))
    before = rig.api.state()
    rig.hear(rig.report("booth", "scrapped", 3, "A-1"), rig.report("saw-1", "down", 3))
    rig.api.cancel_order("A")
    for kind in ("step", "station", "order"):
        rig.api.retract(last(rig, kind))
    after = rig.api.state()
    assert (after.loads, after.stations, after.orders) == (before.loads, before.stations, before.orders)


def test_an_order_that_has_begun_and_a_plan_cannot_be_retracted(rig):
    rig.api.put_order(Order(id="B", product="door"))
    rig.say("saw-1", "started", 0, "B", "cut")
    for sequence, fault in (
        (last(rig, "order"), 'load "B" has been done or begun'),
        (last(rig, "plan"), "replan"),
        (999, "1 to"),
    ):
        with pytest.raises(InvalidInput, match=fault):
            rig.api.retract(sequence)


def test_a_learned_duration_goes_with_the_events_that_it_rested_on(rig_of):
    rig = rig_of(workshop(13), replanning={"search_s": 0})
    for number in range(12):
        load, start_h = f"A-{number + 1}", 3 * number
        rig.hear(
            rig.report("saw-1", "started", start_h, load, "cut"),
            rig.report("saw-1", "finished", start_h + 3, load, "cut"),
        )
    took_h = lambda: rig.step("A-13", "cut")["end"] - rig.step("A-13", "cut")["start"]  # noqa: E731
    assert took_h() > 2.7
    rig.api.retract(last(rig))
    rig.runner.react()
    assert took_h() == pytest.approx(2)


@pytest.mark.parametrize("out_h", [MONTH_H, YEAR_H, -MONTH_H, -YEAR_H])
@pytest.mark.parametrize("is_first", [True, False])
def test_a_date_that_is_far_out_is_held_back_until_it_is_sent_again(rig, out_h, is_first):
    if not is_first:
        rig.say("saw-2", "started", 0, "A-2", "cut")
    rig.say("saw-1", "finished", 2 + out_h, "A-1", "cut")
    assert (rig.api.state().now_h, "held back" in rig.alerts["clock", "saw-1"].message) == (0, True)
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    rig.restart()
    assert (rig.api.state().now_h, times(rig), rig.alerts) == (2, [("cut", 0, 2)], {})


def test_a_long_leap_is_believed_if_the_machines_clock_or_another_device_agrees(rig_of):
    alone, pair = rig_of(), rig_of()
    alone.wall_us = START_US + MONTH_H * 3600 * 10**6
    alone.runner.intake.take([alone.report("saw-1", "up", MONTH_H)])
    pair.hear(pair.report("saw-1", "up", MONTH_H), pair.report("saw-2", "up", MONTH_H))
    assert [rig.api.state().now_h for rig in (alone, pair)] == [MONTH_H, MONTH_H]


@pytest.mark.parametrize(("named", "told"), [({}, ["started"]), ({"load": "l"}, ["started", "finished"])])
def test_a_repeat_with_no_time_invents_no_work_even_after_a_restart(rig_of, named, told):
    fields = {"type": "t", "station": "s", "id": "id", **named}
    rig = rig_of(sources=[{"decoder": "json", "topics": ["line/+"], "fields": fields}])
    for kind in told:
        rig.wall_us += 2 * 10**6
        rig.hear(message := Message("line/x", json.dumps({"t": kind, "s": "saw-1", "id": kind, "l": "A-1"}).encode()))
    before = rig.api.state().loads
    assert sum(len(load.steps) for load in before) == 1
    for _ in range(2):
        rig.hear(message)
        assert rig.api.state().loads == before
        rig.restart()


def test_a_start_that_cannot_be_right_is_pointed_out_until_its_cause_is_retracted(rig):
    rig.say("saw-1", "finished", 1, "A-1", "cut")
    rig.say("saw-1", "started", 1.1, "A-1", "cut")
    rig.say("booth", "started", 1.1, "A-2", "cut")
    assert "retract the finish" in rig.alerts["conflict", "A-1"].message
    assert "not meant for it" in rig.alerts["conflict", "A-2"].message
    wrong, _, finish = (sequence for sequence, _ in rig.twin.journal.history.newest(["step"]))
    assert [rig.api.retract(sequence) for sequence in (wrong, finish)] == [True, True]
    rig.runner.react()
    assert not rig.alerts


def test_a_retracted_start_is_not_called_rework(rig):
    rig.say("saw-1", "started", 0.5, "A-4", "cut")
    rig.api.retract(last(rig))
    rig.runner.react()
    assert "step cut of A-4 is open again" in rig.plan["reason"]
