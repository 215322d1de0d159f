"""The state is right however the floor's events arrive."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from floorwright.emulator.noise import Noise
from floorwright.twin.state.facts import Facts
from floorwright.v1.plan_pb2 import STEP_STATUS_FINISHED, STEP_STATUS_RUNNING
from tests.twin.crashes import floor_state
from tests.twin.rig import ClosedLoop, Rig, instant, workshop


@pytest.fixture(scope="module")
def recording(tmp_path_factory):
    """A run that is cut short, so that some steps are running and some stations may be down."""
    plant = workshop(12)
    plant.vehicles.add(id="agv", count=2)
    rig = Rig(plant, tmp_path_factory.mktemp("recording"), replanning={"search_s": 0})
    loop = ClosedLoop(rig, Noise(3, variation=0.3, failure_h=8, repair_h=1))
    loop.run(until_h=14)
    setbacks = [rig.report("booth", "rework", 9, "A-1", "paint"), rig.report("saw-1", "scrapped", 10, "A-2")]
    rig.hear(*setbacks)
    assert len(loop.floor.stopped) > 2
    yield plant, [*loop.heard, *setbacks], floor_state(rig.api.state()), [fact.event for fact in rig.twin.facts.all()]
    rig.close()


@given(st.integers(0, 2**32))
@settings(max_examples=10)
def test_shuffled_repeated_and_delayed_messages_give_the_same_final_state(tmp_path_factory, recording, seed):
    plant, messages, expected, _ = recording
    draw = random.Random(seed)
    delay = draw.choice([3, 30, 10_000])
    copies = [(n + draw.uniform(0, delay), m) for n, m in enumerate(messages) for _ in range(draw.choice([1, 1, 2, 3]))]
    arriving = [message for _, message in sorted(copies, key=lambda copy: copy[0])]
    rig = Rig(plant, tmp_path_factory.mktemp("shuffled"), replanning={"search_s": 0})
    while arriving:
        size = draw.randint(1, 80)
        rig.hear(*arriving[:size])
        del arriving[:size]
        if draw.random() < 0.1:
            rig.restart()
    assert floor_state(rig.api.state()) == expected
    rig.close()


@given(st.randoms(use_true_random=False))
@settings(max_examples=10)
def test_the_fold_gives_the_same_bytes_in_any_order(recording, draw):
    events = recording[3]
    shuffled = 2 * events
    random.Random(draw.random()).shuffle(shuffled)
    assert Facts(shuffled).snapshot() == Facts(events).snapshot() == Facts.restore(Facts(events).snapshot()).snapshot()


def test_a_unit_seen_at_a_step_has_passed_those_before_it(rig):
    rig.say("booth", "started", 2.5, "A-1", "paint")
    cut, paint = rig.actuals("A-1")
    assert (cut.status, cut.inferred, cut.end_h, paint.status) == (STEP_STATUS_FINISHED, True, 2.5, STEP_STATUS_RUNNING)
    assert rig.step("A-1", "cut") is None


def test_a_read_at_a_later_station_stands_in_for_a_lost_finish(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.tick(2.1)
    rig.hear(rig.read("A-1", "booth", 2.1))
    assert [(step.status, step.end_h) for step in rig.actuals("A-1")] == [(STEP_STATUS_FINISHED, 2)]


def test_a_reader_that_contradicts_a_station_raises_an_alert_with_both_events(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.tick(0.5)
    rig.hear(rig.read("A-1", "booth", 0.5))
    assert [step.status for step in rig.actuals("A-1")] == [STEP_STATUS_RUNNING]
    assert [event.source for event in rig.alerts["conflict", "A-1"].evidence] == ["saw-1", "reader"]
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    assert ("conflict", "A-1") not in rig.alerts


def test_a_station_that_starts_its_next_step_has_finished_the_last(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("saw-1", "started", 2, "A-3", "cut")
    assert [(step.status, step.inferred) for step in rig.actuals("A-1")] == [(STEP_STATUS_FINISHED, True)]


def test_a_finish_that_comes_after_the_breakdown_still_counts(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("saw-1", "down", 2.1)
    assert rig.actuals("A-1") == []
    rig.say("saw-1", "finished", 2, "A-1", "cut")
    assert [(step.start_h, step.end_h) for step in rig.actuals("A-1")] == [(0, 2)]
    assert rig.step("A-1", "cut") is None


def test_an_old_retained_down_does_not_undo_a_newer_up(rig):
    stale = rig.report("saw-1", "down", 0.01)._replace(retained=True)
    rig.say("saw-1", "up", 0.1)
    rig.hear(stale)
    assert not any(station.down for station in rig.api.state().stations)
    assert rig.plan["revision"] == 1


def test_a_start_on_a_station_that_is_down_is_an_alert_and_it_stays_down(rig):
    rig.say("saw-1", "down", 0)
    rig.say("saw-1", "started", 0.1, "A-1", "cut")
    assert len(rig.alerts["conflict", "saw-1"].evidence) == 2
    assert [step["status"] for step in rig.plan["steps"] if step["station"] == "saw-1"] == ["running"]


def test_a_stop_with_an_expected_end_ends_by_itself(rig):
    rig.say("booth", "down", 0, expected_end=instant(1))
    assert rig.api.state().stations[2].expected_end_h == 1
    rig.tick(1)
    assert not rig.api.state().stations[2].down


def test_one_device_years_ahead_does_not_take_plant_time_with_it(rig):
    rig.say("saw-1", "started", 0, "A-1", "cut")
    rig.say("booth", "down", 100_000)
    assert rig.api.state().now_h == 0
    assert rig.api.state().stations[2].down
    assert ("clock", "booth") in rig.alerts
    rig.say("booth", "up", 0.1)
    assert not rig.alerts


@pytest.mark.parametrize("skew_h", [3, -3])
def test_on_the_wall_clock_a_skewed_device_has_its_times_corrected(rig_of, skew_h):
    rig = rig_of(clock={"wall": True})
    for minute in range(1, 7):
        rig.wall_us += 60 * 10**6
        rig.say("saw-1", "up", skew_h + minute / 60)
    rig.say("saw-1", "started", skew_h + 0.1, "A-1", "cut")
    assert rig.actuals("A-1")[0].start_h == rig.api.state().now_h == pytest.approx(0.1)
    assert ("ahead" if skew_h > 0 else "behind") in rig.alerts["clock", "saw-1"].message


def test_on_the_wall_clock_a_backlog_keeps_its_times(rig_of):
    rig = rig_of(clock={"wall": True})
    rig.wall_us += 3 * 3600 * 10**6
    rig.hear(*(rig.report("saw-1", "up", n / 100) for n in range(9)), rig.report("saw-1", "finished", 2, "A-1", "cut"))
    assert rig.actuals("A-1")[0].end_h == 2
    assert ("clock", "saw-1") not in rig.alerts
