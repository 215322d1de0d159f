import json

from tests.twin.rig import hour, instant, workshop


def start_both_saws(rig):
    first = [step for step in rig.plan["steps"] if hour(step["start"]) == 0]
    rig.hear(*(rig.report(step["station"], "started", 0, step["order"], step["step"]) for step in first))
    return {step["station"]: step["order"] for step in first}


def test_work_that_goes_to_plan_gives_no_revision(rig):
    events = [
        (hour(s[key]), kind, s) for s in rig.plan["steps"] for key, kind in (("start", "started"), ("end", "finished"))
    ]
    for time_h, kind, step in sorted(events, key=lambda event: event[:2]):
        rig.say(step["station"], kind, time_h, step["order"], step["step"])
    assert rig.plan["revision"] == 1
    assert all(load.finished for load in rig.desk.state().loads)


def test_a_step_on_a_station_that_goes_down_for_good_is_started_again_elsewhere(rig):
    on = start_both_saws(rig)
    rig.say("saw-1", "down", 1)
    assert (rig.plan["revision"], rig.plan["reason"]) == (2, "station saw-1 is down")
    assert all(step["station"] != "saw-1" for step in rig.plan["steps"])
    assert [rig.step(on["saw-2"], "cut")[key] for key in ("station", "start", "end", "status")] == [
        "saw-2",
        0,
        2,
        "running",
    ]
    assert [rig.step(on["saw-1"], "cut")[key] for key in ("station", "start", "end")] == ["saw-2", 2, 4]
    assert rig.document(rig.topics.work_list("saw-1"))["steps"] == []
    assert len(rig.document(rig.topics.work_list("saw-2"))["steps"]) == 4


def test_a_step_waits_on_a_station_that_says_when_it_will_be_back(rig):
    on = start_both_saws(rig)
    rig.say("saw-1", "down", 1, expected_end=instant(4))
    assert [rig.step(on["saw-1"], "cut")[key] for key in ("station", "start", "end")] == ["saw-1", 0, 5]
    rig.say("saw-1", "up", 1.5)
    assert rig.step(on["saw-1"], "cut")["end"] == 2.5


def test_steps_that_only_a_down_station_can_do_are_blocked_until_it_is_up(rig):
    rig.say("booth", "down", 0)
    assert {step["step"] for step in rig.plan["steps"]} == {"cut"}
    assert [step["step"] for step in rig.plan["blocked"]] == ["paint"] * 4
    assert ("blocked", "shop") in rig.alerts
    assert "booth" in rig.desk.forecast().orders[0].reason
    rig.say("booth", "up", 0.1)
    assert (len(rig.plan["steps"]), rig.plan["blocked"], rig.alerts) == (8, [], {})
    assert max(hour(step["end"]) for step in rig.plan["steps"]) < 7


def test_a_station_that_is_back_gets_work_even_with_no_planner(rig):
    rig.say("saw-1", "down", 0)
    rig.say("saw-1", "up", 0.1)
    rig.settle()
    assert sum(step["station"] == "saw-1" for step in rig.plan["steps"]) == 2
    assert ("planner", "shop") in rig.alerts


def test_a_burst_is_one_revision(rig):
    rig.hear(rig.report("saw-1", "down", 0), rig.report("booth", "down", 0, expected_end=instant(5)))
    assert rig.plan["revision"] == 2
    assert rig.plan["reason"] == "station saw-1 is down; station booth is down until 5 h"


def test_an_overrun_is_noticed_with_no_event(rig):
    on = start_both_saws(rig)
    rig.wall_us += 3 * 3600 * 10**6
    rig.conductor.react()
    assert "overruns" in rig.plan["reason"]
    assert rig.step(on["saw-1"], "cut")["end"] > 3
    assert rig.alerts["overdue", on["saw-1"]].evidence[0].step.station == "saw-1"
    published = [json.loads(message.payload) for message in rig.sent if message.topic == rig.topics.alerts]
    assert {alert["subject"] for alert in published} == set(on.values())


def test_rework_and_scrap_put_steps_back_into_the_plan(rig_of):
    rig = rig_of(workshop(1))
    rig.say("booth", "finished", 3, "A", "paint")
    rig.say("booth", "rework", 3.5, "A", "paint")
    assert [(step["step"], hour(step["start"])) for step in rig.plan["steps"]] == [("paint", 3.5)]
    rig.say("booth", "started", 3.5, "A", "paint")
    rig.say("booth", "scrapped", 4, "A")
    assert [(step["step"], hour(step["start"])) for step in rig.plan["steps"]] == [("cut", 4), ("paint", 6)]
    assert "must be done again" in rig.plan["reason"]


def test_a_breakdown_that_was_stored_just_before_a_kill_is_repaired_after_it(rig):
    rig.conductor.intake.take([rig.report("saw-1", "down", 0)])
    rig.restart()
    assert (rig.plan["revision"], rig.plan["reason"]) == (2, "station saw-1 is down")
    rig.restart()
    assert rig.plan["revision"] == 2
