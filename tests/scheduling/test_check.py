"""One feasible schedule that uses everything, written out by hand, and each way of breaking it."""

import pytest
from google.protobuf.json_format import ParseDict

from floorwright.scheduling.planner import PLANNER
from floorwright.v1 import schedule_pb2
from tests.scheduling.judging import posed

PLANT = """
calendars: [{id: day, shifts: [{start: "00:00", end: "08:00"}], overtime: [{start: "08:00", end: "10:00"}]}]
stations:
  - {id: a, calendar: day, capabilities: [cut], buffer: none}
  - {id: b, calendar: day, capabilities: [cast], maintenance: [{start_h: 96, end_h: 97}]}
  - {id: c, capabilities: [cut]}
buffers: [{id: none}]
tools: [{id: mould, count: 2}]
crews: [{id: hands, count: 2}]
setups: [{station: a, duration_h: 1}]
products:
  - id: p
    tools: [{tool: mould}]
    route: &route
      - {id: cut, duration_h: 3, crew: hands}
      - {id: cast, duration_h: 2, attendance: ATTENDANCE_UNINTERRUPTED, overtime: true, settle_h: 4,
         settle_on_station: true}
  - {id: q, tools: [{tool: mould}], route: *route}
orders:
  - {id: x, product: p, due_h: 20, tardiness_per_h: 2, priority: 3}
  - {id: y, product: q, release_h: 1, due_from_h: 33, due_h: 40}
objective: {makespan: 1, tardiness: 1, earliness: 10, flow_time: 0.5, idle_time: 1, setup_time: 2}
"""
PLAN = {
    "x cut": {"station": "a", "start_h": 0, "end_h": 3},
    "x cast": {"station": "b", "start_h": 3, "end_h": 5},
    "y cut": {"station": "a", "start_h": 6, "end_h": 25},
    "y cast": {"station": "b", "start_h": 25, "end_h": 27},
}

TRAVELLING = """
stations: [{id: a, capabilities: ["1"]}, {id: b, capabilities: ["2"]}]
products: [{id: p, route: [{duration_h: 1}, {duration_h: 1}]}]
orders: [{id: x, product: p}, {id: y, product: p}]
vehicles: [{id: agv, count: 1}]
travel:
  scheduled: true
  depot: a
  times: [{origin: a, destination: b, duration_h: 2}, {origin: b, destination: a, duration_h: 3}]
"""
TRIPS = {
    "x 1": {"station": "a", "start_h": 0, "end_h": 1},
    "x 2": {"station": "b", "start_h": 3, "end_h": 4, "vehicle": 1, "pickup_h": 1},
    "y 1": {"station": "a", "start_h": 1, "end_h": 2},
    "y 2": {"station": "b", "start_h": 9, "end_h": 10, "vehicle": 1, "pickup_h": 6},
}

CROSSING = """
stations: [{id: a, capabilities: [a], buffer: rack}, {id: b, capabilities: [b], buffer: rack}]
buffers: [{id: rack}]
products:
  - {id: ab, route: [{id: a, duration_h: 1}, {id: b, duration_h: 1}]}
  - {id: ba, route: [{id: b, duration_h: 1}, {id: a, duration_h: 1}]}
orders: [{id: x, product: ab}, {id: y, product: ba}]
"""
SWAP = {
    "x a": {"station": "a", "start_h": 0, "end_h": 1},
    "x b": {"station": "b", "start_h": 1, "end_h": 2},
    "y b": {"station": "b", "start_h": 0, "end_h": 1},
    "y a": {"station": "a", "start_h": 1, "end_h": 2},
}


def entry(name, **fields):
    return dict(zip(("load", "step"), name.split(), strict=True)) | fields


def judge(message, plan, changes=None):
    changes = changes or {}
    steps = [entry(name, **fields | changes.get(name, {})) for name, fields in plan.items() if changes.get(name, 1)]
    problem = PLANNER.read_problem(message)
    return PLANNER.check(problem, PLANNER.read_solution(problem, ParseDict({"steps": steps}, schedule_pb2.Schedule())))


def broken(message, plan, changes=None):
    return {violation.rule for violation in judge(message, plan, changes).violations}


def at(start_h, end_h, **fields):
    return {"start_h": start_h, "end_h": end_h, **fields}


def test_scores_every_term():
    previous = {"steps": [entry("y cut", station="c", start_h=8, end_h=11)]}
    verdict = judge(posed(PLANT, previous=previous), PLAN)
    # x is cured at hour 9, though it lies on its station until the next morning. y is cured at hour 31.
    assert dict(verdict.terms) == {
        "makespan_h": 31,
        "tardiness_cost": 0,
        "earliness_cost": (20 - 9) * 3 + 2,
        "flow_time_h": 9 * 3 + 30,
        "idle_time_h": 3 + 1,
        "setup_time_h": 1,
        "change_h": 2,
        "reassignments": 1,
        "utilization": (3 + 21 + 19 + 6) / (3 * 31),
    }
    assert verdict.objective == 31 + 350 + 28.5 + 4 + 2
    sooner = posed(PLANT.replace("due_h: 20", "due_h: 5"))
    assert judge(sooner, PLAN).terms["tardiness_cost"] == 4 * 2 * 3


@pytest.mark.parametrize(
    ("rule", "changes"),
    [
        ("missing", {"y cast": {}}),
        ("station", {"x cast": {"station": "c"}}),
        ("duration", {"y cut": at(6, 24.5, leave_h=25)}),
        ("release", {"y cut": at(0.5, 3.5, station="c")}),
        ("route", {"y cut": at(23, 26, station="c")}),
        ("overlap", {"y cut": at(1, 4, station="c"), "y cast": at(6, 8)}),
        ("calendar", {"y cut": {"leave_h": 33}, "y cast": at(33, 35)}),
        ("calendar", {"y cut": {"leave_h": 40}, "y cast": at(40, 42)}),
        ("calendar", {"y cut": at(23, 27, leave_h=28), "y cast": at(28, 30)}),
        ("maintenance", {"y cut": at(6, 25, leave_h=96), "y cast": at(96, 98)}),
        ("setup", {"y cut": at(3.5, 6.5, leave_h=25)}),
        ("buffer", {"y cut": at(4, 7)}),
        ("leave", {"x cut": {"leave_h": 3.5}, "y cut": {"leave_h": 25}}),
    ],
)
def test_rejects_a_plan_that_breaks_one_rule(rule, changes):
    assert broken(posed(PLANT), PLAN, changes) == {rule}


def test_a_step_may_pause_over_down_time_in_which_nobody_works():
    assert not broken(posed(PLANT, progress={"outages": [{"station": "a", **at(12, 13)}]}), PLAN)


def test_a_step_that_may_not_pause_may_run_into_overtime():
    assert not broken(posed(PLANT), PLAN, {"y cut": {"leave_h": 31}, "y cast": at(31, 33)})


def test_rejects_more_in_use_than_there_is():
    side_by_side = {"y cut": at(1, 4, station="c")}
    assert not broken(posed(PLANT), PLAN, side_by_side)
    assert broken(posed(PLANT.replace("mould, count: 2", "mould")), PLAN) == {"tool"}
    assert broken(posed(PLANT.replace("hands, count: 2", "hands")), PLAN, side_by_side) == {"crew"}
    assert broken(posed(PLANT + "max_work_in_progress: 1"), PLAN) == {"wip-cap"}


@pytest.mark.parametrize(
    ("rule", "fields"),
    [
        ("past", {"progress": {"now_h": 1}}),
        ("started", {"progress": {"now_h": 0, "started": [entry("x cut", station="a", **at(0, 2.5))]}}),
        ("outage", {"progress": {"outages": [{"station": "a", **at(7, 13)}]}}),
        ("setup", {"progress": {"outages": [{"station": "a", **at(3.5, 5.5)}]}}),
        ("pinned", {"progress": {"pinned": [entry("y cast", station="b", start_h=26)]}}),
        ("pinned", {"previous": {"steps": [entry("x cut", station="c", **at(0, 3))]}, "frozen_until_h": 1}),
    ],
)
def test_rejects_a_plan_that_ignores_the_running_plant(rule, fields):
    assert broken(posed(PLANT, **fields), PLAN) == {rule}


@pytest.mark.parametrize(
    ("rules", "changes"),
    [
        (set(), {}),
        ({"trip"}, {"x 2": {"vehicle": 2}}),
        ({"trip"}, {"x 1": {"vehicle": 1, "pickup_h": 0}}),
        ({"pickup"}, {"x 2": {"pickup_h": 0.5}}),
        ({"arrival"}, {"y 2": {"pickup_h": 7.5}}),
        ({"vehicle"}, {"y 2": {"pickup_h": 5.5}}),
    ],
)
def test_holds_trips_to_the_fleet_and_its_empty_drives(rules, changes):
    assert broken(posed(TRAVELLING), TRIPS, changes) == rules


def test_a_load_that_is_on_its_way_keeps_its_station_and_its_trip():
    progress = {"now_h": 2, "started": [entry(name, **TRIPS[name]) for name in ("x 1", "y 1")]}
    assert broken(posed(TRAVELLING, progress=progress), TRIPS) == {"pickup"}
    progress["carried"] = [entry("x 2", **TRIPS["x 2"])]
    assert not broken(posed(TRAVELLING, progress=progress), TRIPS)


def test_loads_can_swap_stations_only_through_a_free_place():
    assert broken(posed(CROSSING), SWAP) == {"deadlock"}
    assert not broken(posed(CROSSING.replace("{id: rack}", "{id: rack, capacity: 1}")), SWAP)


def test_steps_of_no_length_may_share_an_instant_if_the_one_that_stays_comes_last():
    plant = """
stations: [{id: a, capabilities: [a]}]
products:
  - {id: stays, route: [{id: a, duration_h: 0, settle_h: 2, settle_on_station: true}]}
  - {id: goes, route: [{id: a, duration_h: 0}]}
orders: [{id: x, product: stays}, {id: y, product: goes}]
"""
    plan = {"x a": at(0, 0, station="a"), "y a": at(0, 0, station="a")}
    assert not broken(posed(plant), plan)
    assert broken(posed(plant), plan, {"y a": at(1, 1)}) == {"overlap"}


def test_rejects_arrays_that_are_not_a_schedule():
    problem = PLANNER.read_problem(posed(CROSSING))
    schedule = problem.progress.started.copy()
    schedule.start_s[0] = 2**62
    assert [violation.rule for violation in PLANNER.check(problem, schedule).violations] == ["malformed"]
