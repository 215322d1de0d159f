"""The floor may be quicker than the MES."""

import pytest

from floorwright.v1.production_pb2 import Order

HOUR_US = 3600 * 10**6


def order(rig, quantity=1):
    rig.api.put_order(Order(id="B", product="door", quantity=quantity))
    rig.runner.react()


def times(rig, load="B"):
    return [(step.step, step.station, step.start_h, step.end_h) for step in rig.actuals(load)]


@pytest.mark.parametrize("restart", [False, True])
def test_a_report_counts_when_its_order_comes(rig, restart):
    rig.say("saw-2", "started", 0.5, "B", "cut")
    rig.say("saw-2", "finished", 2.25, "B", "cut")
    assert "still counts if its order comes" in rig.twin.journal.history.unreadable(1)[0].reason
    if restart:
        rig.restart()
    order(rig)
    assert (times(rig), rig.step("B", "cut")) == ([("cut", "saw-2", 0.5, 2.25)], None)
    assert rig.twin.journal.history.early_reports() == []


def test_a_report_that_names_only_the_order_starts_one_load_however_often_it_comes(rig):
    message = rig.report("saw-2", "started", 0.5, "B", "cut")
    rig.hear(message, message)
    order(rig, 3)
    rig.hear(message)
    rig.restart()
    rig.hear(message)
    assert sorted(len(rig.actuals(f"B-{number}")) for number in (1, 2, 3)) == [0, 0, 1]


def test_a_report_that_was_retracted_meanwhile_does_not_count(rig):
    message = rig.report("saw-2", "started", 0.5, "B", "cut", event_id="wrong")
    rig.hear(message, rig.report("saw-2", "retracted", 0.6, retracts="wrong"), message)
    rig.restart()
    order(rig)
    assert times(rig) == []


def test_a_mistyped_name_does_not_count_for_an_order_of_a_later_day(rig):
    rig.say("saw-2", "started", 0.5, "B", "cut")
    rig.wall_us += 25 * HOUR_US
    order(rig)
    assert (times(rig), rig.twin.journal.history.early_reports()) == ([], [])


def test_a_report_that_does_not_fit_its_order_is_listed_with_the_reason(rig):
    rig.say("saw-2", "started", 0.5, "B", "drill")
    order(rig)
    assert times(rig) == []
    assert 'does not fit it: step "drill" is unknown' in rig.twin.journal.history.unreadable(1)[0].reason
