"""What a result tells a planner: the true reason for lateness, utilization, set-ups, slack, and plain causes."""

import csv

import pytest
import yaml
from google.protobuf.json_format import ParseDict
from openpyxl import load_workbook

from floorwright.files import read_plant_file, write_plant
from floorwright.model.units import show_duration
from floorwright.presentation.results import as_dict, dated_document, describe_summary
from floorwright.presentation.schedule import findings, headline, table
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Infeasible
from floorwright.v1 import schedule_pb2, scheduling_pb2, search_pb2
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import real
from tests.scheduling.test_check import at, entry
from tests.scheduling.test_order_book_rules import ASSEMBLED, ASSEMBLY, CARRIED, FURNACE, PLANS, PRESSES

WEEKEND = """
start_time: 2027-03-05 13:00
objective: {tardiness: 1}
calendars: [{id: day, shifts: [{days: [mon-fri], start: "07:00", end: "16:00"}]}]
stations:
  - {id: Caster, calendar: day, capabilities: [cast], buffer: chamber, x_m: 0, y_m: 0}
  - {id: Strip, calendar: day, capabilities: [strip], x_m: 20, y_m: 0}
buffers: [{id: chamber, capacity: 10}]
products: [{id: slab, route: [{id: cast, duration: 30 min, settle: 10 h}, {id: strip, duration: 30 min}]}]
orders: [{id: A, product: slab, due: 2027-03-08 07:00}]
vehicles: [{id: agv, count: 5, speed: 1 m/s, handling: 30 s}]
travel: {scheduled: true, depot: Caster}
"""
FULL_WEEK = """
calendars: [{id: day, shifts: [{days: [mon-fri], start: "00:00", end: "08:00"}]}]
stations: [{id: A, calendar: day, capabilities: [a]}]
crews: [{id: gang}]
products: [{id: p, route: [{id: a, duration_h: 8, crew: gang}]}]
orders: [{id: O, product: p, quantity: 5}]
"""
SHIFTS = """
calendars:
  - {id: early, shifts: [{start: "06:00", end: "14:00"}]}
  - {id: late, shifts: [{start: "16:00", end: "22:00"}]}
stations: [{id: a, calendar: early, capabilities: [a]}, {id: b, calendar: late, capabilities: [b]}]
crews: [{id: evening, calendar: late}]
tools: [{id: mould, count: 2}]
orders: [{id: x, product: p, quantity: 3, keep_together: true}]
products: [{id: p, tools: [{tool: mould}], route: ROUTE}]
"""


def result_of(message, plan):
    incumbent = Incumbent(PLANNER, problem := PLANNER.read_problem(message))
    steps = ParseDict({"steps": [entry(name, **fields) for name, fields in plan.items()]}, schedule_pb2.Schedule())
    assert not incumbent.offer("", lambda: PLANNER.read_solution(problem, steps)).violations
    return incumbent.result()


def all_due(plant):
    message = posed(plant)
    for order in message.plant.orders:
        order.due_h = 0
    return message


def waits(result, order):
    (late,) = (late for late in result.late_orders if late.order == order)
    names = (scheduling_pb2.ResourceKind.Name(wait.kind).removeprefix("RESOURCE_KIND_") for wait in late.waits)
    return {f"{name} {wait.id}".strip(): wait.duration_h for name, wait in zip(names, late.waits, strict=True)}


@pytest.mark.parametrize(
    ("plant", "changes", "order", "expected"),
    [
        (ASSEMBLY, {}, "W", {"COMPONENT W.cage": 3, "MATERIAL trowel": 1}),
        (ASSEMBLY, {}, "C", {"ORDER W": 6, "PLAN": 2}),
        (ASSEMBLY, {"W cast": at(4, 5, station="b")}, "W", {"COMPONENT W.cage": 3, "LONGEST_WAIT cast": 1}),
        (ASSEMBLY + CARRIED, {}, "W", {"COMPONENT W.cage": 4}),
        (FURNACE, {}, "p", {"STATION f": 2, "CREW hands": 3, "BATCH f": 1}),
        (PRESSES, {}, "b", {"SETTER setters": 1, "STATION m-2": 1}),
        (PRESSES, {}, "w", {"CREW_SHIFT early": 18, "CREW early": 2, "STATION m-1": 1, "PLAN": 2}),
    ],
    ids=range(7),
)
def test_a_late_order_names_each_new_cause(plant, changes, order, expected):
    assert waits(result_of(all_due(plant), PLANS[plant] | changes), order) == expected


def test_a_load_waits_for_its_batch_to_fill():
    plant = yaml.safe_load(FURNACE.replace(", setup_h: 1", "").replace(", setup_h: 2", ""))
    plant["orders"] = [{"id": "p", "product": "pin", "due_h": 2}, {"id": "q", "product": "pin", "release_h": 4}]
    plan = dict.fromkeys(("p heat", "q heat"), at(4, 6, station="f"))
    assert waits(result_of(posed(yaml.safe_dump(plant)), plan), "p") == {"BATCH f": 4}


def test_the_nights_in_a_long_queue_are_blamed_on_the_station():
    plant = FULL_WEEK.replace(", crew: gang", "").replace("quantity: 5", "quantity: 5, due_h: 24")
    assert waits(Solved("dispatch", posed(plant)).result, "O") == {"STATION A": 80, "SHIFT day": 16}


def test_the_weekend_is_not_blamed_on_the_fleet(tmp_path):
    (tmp_path / "plant.yaml").write_text(WEEKEND)
    result = Solved("dispatch", read_plant_file(tmp_path / "plant.yaml").plant).result
    assert waits(result, "A") == {"SHIFT day": pytest.approx(55.5, abs=0.03)}


@pytest.mark.parametrize("seed", range(20))
def test_waits_add_up_to_the_time_that_a_late_load_loses(seed):
    solved = Solved("dispatch", real(seed))
    plant, schedule, work = solved.problem.plant, solved.solution, solved.problem.plant.work
    for late in solved.result.late_orders if schedule else ():
        load = work.load_index[late.load]
        steps = list(work.steps_of(load).values())
        stations = schedule.station[steps].tolist()
        busy_s = sum(work.route_step(s).durations_s[schedule.station[s]] + work.settle_s[s] for s in steps)
        busy_s += plant.travel.loaded_s[[-1, *stations[:-1]], stations].sum() if plant.travel else 0
        lost_s = schedule.completion_s(plant)[load] - work.release_s[load] - busy_s
        assert sum(wait.duration_h for wait in late.waits) == pytest.approx(lost_s / 3600)


@pytest.mark.parametrize("duration_h", [8, 7.9])
def test_utilization_is_work_over_shift_time_for_stations_and_crews(duration_h):
    result = Solved("dispatch", posed(FULL_WEEK.replace("duration_h: 8", f"duration_h: {duration_h}"))).result
    assert [(use.id, use.utilization) for use in result.resources] == [("A", 1), ("gang", 1)]
    assert result.resources[1].work_h == pytest.approx(5 * duration_h)
    assert result.summary.terms["shift_utilization"] == 1


def test_the_headline_does_not_count_a_pause_over_night_as_work():
    plant = FULL_WEEK.replace("duration_h: 8", "duration_h: 12").replace("quantity: 5", "release_h: 4")
    assert headline(Solved("dispatch", posed(plant)).result).endswith("stations 75.0% busy in their shifts.")


def test_the_first_of_several_like_stations_is_not_the_bottleneck_for_being_filled_first():
    plant = """
    stations: [{id: saw, capabilities: [cut]}, {id: bay, count: 3, capabilities: [weld]}]
    products: [{id: bar, route: [{id: cut, duration_h: 3}]}, {id: frame, route: [{id: weld, duration_h: 2}]}]
    orders: [{id: a, product: frame}, {id: b, product: frame}, {id: c, product: bar}]
    """
    plan = {"a weld": at(0, 2, station="bay-1"), "b weld": at(2, 4, station="bay-1"), "c cut": at(0, 3, station="saw")}
    assert result_of(posed(plant), plan).bottleneck.id == "saw"


@pytest.mark.parametrize("loads", [["O"], ["O-1", "O-2"]])
def test_the_text_says_why_lateness_is_more_than_that_of_the_orders(loads):
    plant = FULL_WEEK.replace("quantity: 5", f"quantity: {len(loads)}") + "objective: {tardiness: 1, makespan: 1}"
    plan = {f"{load} a": at(24 * day, 24 * day + 8, station="A") for day, load in enumerate(loads)}
    assert any("summed over loads" in line for line in findings(result_of(all_due(plant), plan))) == (len(loads) > 1)


def test_the_text_and_the_table_show_set_ups_crews_and_slack():
    result = result_of(all_due(PRESSES), PLANS[PRESSES])
    assert headline(result).startswith("3 steps in 25 h")
    assert "The plan has 2 set-ups, of 2 h in all." in findings(result)
    shown = table(result)
    row = dict(zip(shown.columns, shown.rows[-1], strict=True))
    assert (row["setup_start"], row["crews"], row["order_finish"], row["order_slack"]) == (1, "any", 3, -3)
    assert shown.sheets["orders"].rows == [("w", 0, 25, -25), ("b", 0, 3, -3)]
    assert table(result_of(posed(ASSEMBLY), ASSEMBLED)).columns[5:] == ("parent_order",)


def test_a_set_up_with_no_setter_is_shown_just_before_its_step_unless_the_station_is_down_then():
    plan = {name: at(own["start_h"] + 4, own["end_h"] + 4, station="f") for name, own in PLANS[FURNACE].items()}
    for outages, start_h in ([], 4), ([{"station": "f", "start_h": 4.5, "end_h": 5}], 0):
        steps = result_of(posed(FURNACE, progress={"outages": outages}), plan).schedule.steps
        assert [(step.setup_start_h, step.setup_h) for step in steps if step.setup_h] == [(start_h, 2)]


def test_files_hold_every_column_and_pass_the_check_when_read_back(command, tmp_path, caplog):
    parts = ("transport", "lots", "step-setups", "teams", "setters", "components")
    plant = real(3, parts=parts, terms=["flow_time"]).plant
    plant.products[2].route[0].settle_h = 200
    way = plant.products[2].alternative_routes.add(id="short").route.add(id="all")
    way.alternatives.add(station="s3", duration_h=0.25)
    write_plant(plant, tmp_path / "plant.yaml")
    command("schedule", "plant.yaml", "--algorithm", "dispatch", "--csv", "out.csv", "--output", "out.xlsx")
    header = next(csv.reader((tmp_path / "out.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert header[:5] == ["order", "step", "station", "start", "end"]
    assert {"pieces", "setup_start", "crews", "delivery_vehicle", "delivery", "route", "order_slack"} <= set(header)
    assert load_workbook(tmp_path / "out.xlsx")["orders"].max_row == 1 + len(plant.orders)
    command("check", "plant.yaml", "out.csv")
    assert "has no effect" not in caplog.text


def test_a_longest_wait_that_is_exceeded_gets_a_warning():
    started = [entry(name, **ASSEMBLED[name]) for name in ("W.cage weld", "W cast")]
    message = posed(ASSEMBLY, progress={"now_h": 6.5, "started": started})
    (warning,) = result_of(message, ASSEMBLED | {"W trowel": at(6.5, 7.5, station="b")}).summary.warnings
    assert 'step "trowel" of load "W" starts 30 minutes later than the longest wait after step "cast"' in warning


def test_the_quick_way_to_json_gives_the_same_document():
    result = Solved("dispatch", real(3, parts=("transport", "lots", "teams", "setters"))).result
    assert dated_document(result, None) == as_dict(result)


def test_durations_are_in_plain_words():
    shown = [show_duration(time_s) for time_s in (1, 26, 600, 3590, 5400, 151_200)]
    assert shown == ["1 second", "26 seconds", "10 minutes", "1 h", "1.5 h", "42 h"]


def test_a_gap_is_told_only_where_it_helps():
    assert "at most 25.00% above the optimum" in describe_summary(search_pb2.Summary(gap=0.2))
    assert "optimum" not in describe_summary(search_pb2.Summary(gap=0.62))


@pytest.mark.parametrize(
    ("route", "cause", "remedy"),
    [
        (
            "[{id: a, duration_h: 1, crew: evening}]",
            'crew "evening" on a, but they never work at the',
            ("16:00", "13:00"),
        ),
        ("[{id: a, duration_h: 1, max_wait_h: 1.5}, {id: b, duration_h: 1}]", "are never that close", ("1.5", "2")),
        (
            "[{id: a, duration_h: 1}, {id: b, duration_h: 1}, {id: again, capability: a, duration_h: 1}]",
            'needs 3 of tool "mould" at once; the plant has 2',
            ("count: 2", "count: 3"),
        ),
    ],
)
def test_a_rule_that_no_plan_can_keep_is_named(route, cause, remedy):
    plant = SHIFTS.replace("ROUTE", route)
    with pytest.raises(Infeasible, match=cause):
        PLANNER.lower_bound(PLANNER.read_problem(posed(plant)))
    assert PLANNER.lower_bound(PLANNER.read_problem(posed(plant.replace(*remedy)))) > 0


def test_a_setter_who_never_meets_the_station_is_named():
    message = posed(SHIFTS.replace("ROUTE", "[{id: a, duration_h: 1, setup_h: 1}]"))
    message.plant.stations[0].setup_crew = "evening"
    with pytest.raises(Infeasible, match='crew "evening" and station "a" never work at the same time'):
        PLANNER.lower_bound(PLANNER.read_problem(message))


def test_a_gap_in_which_the_step_fits_is_not_blamed_on_what_ends_it():
    plant = """
stations: [{id: m, capabilities: [x]}]
products: [{id: p, route: [{id: x, duration_h: 1}]}]
orders: [{id: a, product: p, due_h: 1}, {id: b, product: p}]
"""
    for start_h, expected in ((0.5, {"STATION m": 1.5}), (50, {"PLAN": 50, "STATION m": 1})):
        plan = {"b x": at(start_h, start_h + 1, station="m"), "a x": at(start_h + 1, start_h + 2, station="m")}
        assert waits(result_of(posed(plant), plan), "a") == expected
