"""The simulated shop on plants that mix assemblies, batches, people and waits with all the older rules."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from floorwright.model.schedule import UNSET, all_columns
from floorwright.model.units import HOUR
from floorwright.scheduling.planner import PLANNER
from floorwright.simulation import ByPriority, FollowSchedule, simulate
from tests.scheduling.judging import Solved, posed
from tests.scheduling.plants import real, running

SEEDS = range(30)
BY_PACE = {"duration", "calendar", "maintenance", "outage", "arrival", "max-wait"}
"""What a step breaks merely by taking another time than its own."""


@cache
def situations(seed, pins=False):
    """The plant before it starts and part of the way through, and the plan that it follows."""
    solved = _solved(seed)
    later = PLANNER.read_problem(running(real(seed), solved.result.schedule, seed, pins))
    return (solved.problem, later), solved.solution


@cache
def _solved(seed):
    return Solved("anneal", real(seed), 100)


def broken(problem, run):
    return {violation.rule for violation in PLANNER.check(problem, run).violations}


def in_turn(text):
    """The problem, and its run with the first step first, which must keep every rule."""
    problem = PLANNER.read_problem(posed(text))
    run = simulate(problem.plant, ByPriority(problem.plant, range(problem.plant.work.steps)), problem.progress)
    assert not broken(problem, run)
    return problem, run


@pytest.mark.parametrize("seed", SEEDS)
def test_with_no_randomness_a_schedule_is_reproduced(seed):
    problems, plan = situations(seed, pins=True)
    for problem in problems:
        run = simulate(problem.plant, FollowSchedule(plan, problem.progress), problem.progress)
        run.setup_start_s[plan.setup_start_s == UNSET] = UNSET  # started steps bring those that need no setter too
        assert np.array_equal(all_columns(run), all_columns(plan))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_priorities_give_a_schedule_that_keeps_every_rule(seed):
    problems, plan = situations(seed)
    for problem in problems:
        priority = np.random.default_rng(seed).random(len(plan.station)).tolist()
        assert not broken(problem, simulate(problem.plant, ByPriority(problem.plant, priority), problem.progress))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_that_is_followed_under_delays_keeps_its_order_and_never_jams(seed):
    problems, plan = situations(seed)
    for problem in problems:
        pace = np.random.default_rng(seed).uniform(0.7, 1.8, len(plan.station))
        run = simulate(problem.plant, FollowSchedule(plan, problem.progress), problem.progress, pace)
        assert np.array_equal((run.station, run.team), (plan.station, plan.team))
        assert (run.start_s >= plan.start_s).all()
        assert np.array_equal(np.lexsort((run.start_s, run.station)), np.lexsort((plan.start_s, plan.station)))
        assert broken(problem, run) <= BY_PACE


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plan_that_is_begun_late_is_shifted_into_one_that_keeps_every_rule(seed):
    (problem, _), plan = situations(seed)
    late = replace(problem, progress=replace(problem.progress, now_s=1 + 997 * seed))
    assert not broken(late, simulate(late.plant, FollowSchedule(plan, late.progress), late.progress))


def test_a_cast_is_held_back_until_morning_if_it_could_not_be_trowelled_in_time():
    problem, plan = in_turn("""
        calendars: [{id: day, shifts: [{start: "00:00", end: "08:00"}]}]
        stations: [{id: bed, calendar: day, capabilities: [cast, trowel]}]
        products:
          - {id: slab, route: [{id: cast, duration_h: 2, settle_h: 1, max_wait_h: 1}, {id: trowel, duration_h: 1}]}
        orders: [{id: A, product: slab}]
    """)
    late = replace(problem.progress, now_s=5 * HOUR + 1800)
    cast_h, trowel_h = simulate(problem.plant, FollowSchedule(plan), late).start_s / HOUR
    assert (cast_h, trowel_h) == (pytest.approx(6, abs=0.001), pytest.approx(25, abs=0.001))


def test_a_load_does_not_take_the_only_mould_that_its_component_needs_first():
    problem, run = in_turn("""
        stations: [{id: a, capabilities: [form, join]}, {id: b, capabilities: [make]}]
        tools: [{id: mould}]
        products:
          - {id: part, tools: [{tool: mould}], route: [{id: make, duration_h: 1}]}
          - id: whole
            tools: [{tool: mould}]
            components: [{product: part, step: join}]
            route: [{id: form, duration_h: 1}, {id: join, duration_h: 1}]
        orders: [{id: A, product: whole}]
    """)
    hurried = simulate(problem.plant, ByPriority(problem.plant, [2, 0, 1]))
    assert (hurried.start_s / HOUR).tolist() == (run.start_s / HOUR).tolist() == [0, 1, 2]


def test_white_is_painted_first_if_it_may_not_follow_black():
    _, run = in_turn("""
        stations: [{id: booth, capabilities: [paint]}]
        products: [{id: black, route: [{id: paint, duration_h: 1}]}, {id: white, route: [{id: paint, duration_h: 1}]}]
        setups: [{from_family: black, to_family: white, forbidden: true}]
        orders: [{id: B, product: black}, {id: W, product: white, release_h: 3}]
    """)
    assert (run.start_s / HOUR).tolist() == [4, 3]


def test_a_furnace_waits_a_little_for_loads_that_are_on_their_way():
    _, run = in_turn("""
        stations: [{id: lathe, capabilities: [turn]}, {id: furnace, capabilities: [harden], batch_capacity: 3}]
        products: [{id: pin, route: [{id: turn, duration_h: 1}, {id: harden, duration_h: 8}]}]
        orders: [{id: A, product: pin, quantity: 4}]
    """)
    assert (run.start_s[1::2] / HOUR).tolist() == [3, 3, 3, 11]


def test_loads_that_are_kept_together_come_back_to_one_station_without_a_jam():
    _, run = in_turn("""
        stations: [{id: mill, capabilities: [rough, finish]}, {id: bath, capabilities: [wash]}]
        products:
          - {id: p, route: [{id: rough, duration_h: 1}, {id: wash, duration_h: 1}, {id: finish, duration_h: 1}]}
        orders:
          - {id: A, product: p, quantity: 3, keep_together: true}
          - {id: B, product: p, quantity: 2, keep_together: true}
    """)
    assert run.end_s.max() == 10 * HOUR


def test_a_step_pauses_over_maintenance_that_lies_outside_its_shifts():
    _, run = in_turn("""
        calendars: [{id: day, shifts: [{start: "00:00", end: "08:00"}]}]
        stations: [{id: mill, calendar: day, capabilities: [mill], maintenance: [{start_h: 10, end_h: 12}]}]
        products: [{id: p, route: [{id: mill, duration_h: 10}]}]
        orders: [{id: A, product: p}]
    """)
    assert (run.start_s[0], run.end_s[0]) == (0, 26 * HOUR)
