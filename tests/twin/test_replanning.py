import json
from types import SimpleNamespace

from floorwright.emulator.noise import Noise
from floorwright.runtime.planner import Verdict
from floorwright.twin.decide.repair import hedged_cost
from floorwright.twin.state.plans import Candidate
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Order
from tests.twin.rig import ClosedLoop, hour, instant, workshop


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
    assert all(load.finished for load in rig.api.state().loads)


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
    assert "booth" in rig.api.forecast().orders[0].reason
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
    rig.runner.react()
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
    assert "step cut of A is open again" in rig.plan["reason"]


def test_a_breakdown_that_was_stored_just_before_a_kill_is_repaired_after_it(rig):
    rig.runner.intake.take([rig.report("saw-1", "down", 0)])
    rig.restart()
    assert (rig.plan["revision"], rig.plan["reason"]) == (2, "station saw-1 is down")
    rig.restart()
    assert rig.plan["revision"] == 2


def test_a_step_that_misses_the_end_of_its_shift_gives_one_revision_not_one_an_hour(rig_of):
    plant = workshop(1)
    plant.calendars.add(id="day").shifts.add(start="00:00", end="08:00")
    plant.stations[0].calendar = "day"
    rig = rig_of(plant)
    rig.say("saw-1", "started", 5.9, "A", "cut")
    before = rig.plan["revision"]
    for time_h in range(9, 24):
        rig.tick(time_h)
    assert (rig.plan["revision"], rig.step("A", "cut")["end"], rig.alerts) == (before + 1, 24.25, {})
    rig.tick(25)
    assert ("overdue", "A") in rig.alerts


def test_with_no_buffers_an_interrupted_load_is_not_taken_to_be_back_on_its_last_station(rig_of):
    """B waits on the press for the saw, and A now needs the press: on the saw, A would close a ring."""
    plant = Plant(
        buffers=[{"id": "none"}],
        stations=[
            {"id": name, "capabilities": [work], "buffer": "none"}
            for name, work in (("saw", "cut"), ("press", "bend"), ("brake", "bend"))
        ],
        products=[
            {"id": "a", "route": [{"id": "cut", "duration_h": 1}, {"id": "bend", "duration_h": 2}]},
            {"id": "b", "route": [{"id": "bend", "duration_h": 2}, {"id": "cut", "duration_h": 1}]},
        ],
        orders=[{"id": "A", "product": "a"}, {"id": "B", "product": "b"}],
    )
    rig = rig_of(plant)
    rig.hear(
        rig.report("press", "started", 0, "B", "bend"),
        rig.report("saw", "finished", 1, "A", "cut"),
        rig.report("brake", "started", 1, "A", "bend"),
        rig.report("brake", "down", 1.5),
    )
    assert (rig.step("B", "cut")["start"], rig.step("A", "bend")["station"], rig.alerts) == (2, "press", {})


def searching(client):
    def solve(problem, **options):
        return client.scheduling.solve(problem, **options | {"time_limit_s": None, "max_evaluations": 2000})

    return SimpleNamespace(scheduling=SimpleNamespace(solve=solve))


def test_work_that_is_not_blocked_is_still_improved_by_a_search(rig_of, client):
    plant = workshop(1)
    plant.objective.flow_time = 1
    plant.stations.add(id="lathe", capabilities=["turn"])
    for name, duration_h in (("long", 9), ("short", 1)):
        plant.products.add(id=name).route.add(id="turn", duration_h=duration_h)
        plant.orders.add(id=name, product=name)
    rig = rig_of(plant, planners=searching(client))
    rig.say("booth", "down", 0)
    assert rig.step("long", "turn")["start"] == 0
    rig.settle()
    assert (rig.step("short", "turn")["start"], [step["step"] for step in rig.plan["blocked"]]) == (0, ["paint"])
    assert rig.plan["reason"].startswith(
        "a search found a better plan: loads get through sooner, if booth is back within 24 h"
    )


def test_a_repair_puts_the_load_that_is_due_first_ahead_when_that_saves_it(rig_of):
    plant = workshop(2, due_h=100)
    plant.objective.tardiness = 1
    plant.orders.add(id="B", product="door", due_h=100)
    rig = rig_of(plant)
    last = max((step for step in rig.plan["steps"] if step["step"] == "cut"), key=lambda step: step["start"])
    assert last["order"] == "B"
    rig.api.put_order(Order(id="B", product="door", due_h=4))
    rig.runner.react()
    assert rig.step("B", "paint")["end"] == 3


def test_no_load_is_made_late_only_to_give_others_time_in_hand(rig_of):
    plant = workshop(8, due_h=40)
    plant.objective.tardiness = 1
    rig = rig_of(plant, replanning={"search_s": 0})
    ClosedLoop(rig, Noise(1, variation=0.3)).run(until_h=5)
    situation = rig.twin.snapshot.situation
    assert situation.margins_s.all()

    def cost(first_h, second_h):
        schedule = rig.twin.in_force.schedule(situation.book).copy()
        schedule.end_s[situation.plant.work.last_step[-2:]] = (first_h - 1) * 3600, (second_h - 1) * 3600
        return hedged_cost(situation, Candidate(schedule, Verdict(max(0, second_h - 40))))

    assert cost(35, 35) < cost(40, 40) < cost(37, 43)
