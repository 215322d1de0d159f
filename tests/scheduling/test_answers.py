"""What a result says besides its schedule: why there is none, what late orders waited for, and fronts."""

import pytest

from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Infeasible
from floorwright.v1 import scheduling_pb2
from tests.scheduling.judging import Solved, planned, posed
from tests.scheduling.plants import precast
from tests.scheduling.test_check import CROSSING, PLANT, SWAP, entry

SHORT_OF = """
stations: [{id: m, count: 2, capabilities: [a]}]
products: [{id: p, route: [{id: a, duration_h: 6}]}]
orders: [{id: o, product: p, quantity: 2, due_h: 6}]
"""


def pins(*entries):
    return {
        "progress": {"pinned": [entry(name, station=station, start_h=start_h) for name, station, start_h in entries]}
    }


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (
            posed(PLANT.replace("duration_h: 2,", "duration_h: 11,")),
            'step "cast" of load "x" takes 11 h and may not pause',
        ),
        (posed(PLANT.replace("crew: hands}", "crew: hands, crew_size: 3}")), 'needs 3 of crew "hands", which has 2'),
        (posed(PLANT, progress={"outages": [{"station": "b", "start_h": 4}]}), "is down with no end: b"),
        (posed(PLANT, **pins(("x cast", "b", 1))), "is pinned at 1 h, but cannot start before 3 h"),
        (posed(PLANT, **pins(("x cast", "b", 12))), 'starts outside the working hours of calendar "day"'),
        (posed(PLANT, **pins(("x cast", "a", 4))), 'cannot be done on station "a"'),
        (posed(PLANT, **pins(("x cut", "c", 2), ("y cut", "c", 4))), 'while step "cut" of load "x" is still there'),
        (
            posed(PLANT.replace("mould, count: 2", "mould"), **pins(("x cut", "a", 2), ("y cut", "c", 3))),
            '2 of tool "mould" would be in use',
        ),
        (
            posed(CROSSING, progress={"now_h": 1, "started": [entry(name, **SWAP[name]) for name in ("x a", "y b")]}),
            'deadlock: load "x" waits for station "b"; load "y" waits for station "a"',
        ),
        (
            posed(SHORT_OF, progress={"outages": [{"station": "m-1", "start_h": 0}, {"station": "m-2", "start_h": 7}]}),
            "12 h of work need stations that close or go down for good",
        ),
    ],
)
def test_an_infeasible_problem_names_its_cause(message, cause):
    with pytest.raises(Infeasible) as raised:
        PLANNER.lower_bound(PLANNER.read_problem(message))
    assert cause in str(raised.value)


def test_cp_sat_proves_what_no_simple_test_shows():
    with pytest.raises(Infeasible, match="no schedule keeps all the pins"):
        Solved("cp-sat", posed(PLANT, **pins(("x cut", "a", 0), ("y cut", "a", 3))), 5000)


@pytest.mark.parametrize(
    ("edit", "waits", "bottleneck"),
    [
        (lambda plant: setattr(plant.stations[0], "count", 1), [("STATION", "m-1", 6)], "m-1"),
        (
            lambda plant: (plant.tools.add(id="mould"), plant.products[0].tools.add(tool="mould")),
            [("TOOL", "mould", 6)],
            "mould",
        ),
        (
            lambda plant: (plant.crews.add(id="hands"), setattr(plant.products[0].route[0], "crew", "hands")),
            [("CREW", "hands", 6)],
            "hands",
        ),
        (lambda plant: setattr(plant, "max_work_in_progress", 1), [("WORK_IN_PROGRESS", "", 6)], None),
        (lambda plant: plant.stations[0].maintenance.add(start_h=2, end_h=5), [("DOWN_TIME", "m-1", 5)], "m-1"),
        (
            lambda plant: (
                plant.calendars.add(id="day").shifts.add(start="02:00", end="06:00"),
                setattr(plant.stations[0], "calendar", "day"),
            ),
            [("SHIFT", "day", 22)],
            "m-1",
        ),
    ],
)
def test_a_late_order_says_what_it_waited_for(edit, waits, bottleneck):
    message = posed(SHORT_OF)
    edit(message.plant)
    result = Solved("dispatch", message).result
    (late,) = result.late_orders
    kinds = {number: name.removeprefix("RESOURCE_KIND_") for name, number in scheduling_pb2.ResourceKind.items()}
    assert [(kinds[wait.kind], wait.id, wait.duration_h) for wait in late.waits] == waits
    assert bottleneck in (None, result.bottleneck.id)


@pytest.mark.parametrize("seed", range(25))
def test_waits_and_work_add_up_to_a_late_loads_time_in_the_plant(seed):
    solved = planned(seed)[1]
    plant, schedule = solved.problem.plant, solved.solution
    for late in solved.result.late_orders:
        load, busy_s = plant.work.load_index[late.load], 0
        origin = len(plant.stations)
        for step in plant.work.steps_of(load).values():
            kind, station = plant.work.route_step(step), schedule.station[step]
            busy_s += (
                kind.durations_s[station]
                + kind.settle_s
                + (plant.travel.loaded_s[origin, station] if plant.travel else 0)
            )
            origin = station
        lost_s = schedule.completion_s(plant)[load] - plant.work.release_s[load] - busy_s
        assert sum(wait.duration_h for wait in late.waits) == pytest.approx(lost_s / 3600)


def test_a_front_holds_both_ends_and_no_point_that_another_beats():
    front = Solved("search", precast("a", front=["makespan", "earliness"]), 60_000).result.front
    points = [(point.terms["makespan_h"], point.terms["earliness_cost"]) for point in front]
    assert len(points) > 4
    assert (points[0][0], points[-1][1]) == (121.6, 0)
    assert [makespan for makespan, _ in points] == sorted({makespan for makespan, _ in points})
    assert [cost for _, cost in points] == sorted({cost for _, cost in points}, reverse=True)
