import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floorwright.files.literature.shops import read_shop
from floorwright.model.schedule import Schedule
from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Budget
from floorwright.sdk.testing import check_algorithm
from floorwright.v1 import scheduling_pb2
from floorwright_plugins.scheduling.tabu import floorwright_algorithms
from floorwright_plugins.scheduling.tabu.graph import NODE, build_shop
from floorwright_plugins.scheduling.tabu.members import at_random
from floorwright_plugins.scheduling.tabu.search import improve, load, new_search

(TABU,) = floorwright_algorithms()


@st.composite
def shops(draw, loads, steps, stations, shortest=0):
    """Routes may return to a station, and steps may take no time."""
    message = scheduling_pb2.ScheduleProblem()
    names = [message.plant.stations.add(id=str(number)).id for number in range(draw(st.integers(1, stations)))]
    for number in range(draw(st.integers(1, loads))):
        product = message.plant.products.add(id=str(number))
        for _ in range(draw(st.integers(1, steps))):
            step = product.route.add(settle_h=draw(st.sampled_from([0, 0, 3])))
            for name in sorted(draw(st.sets(st.sampled_from(names), min_size=1))):
                step.alternatives.add(station=name, duration_h=draw(st.integers(shortest, 9)))
        message.plant.orders.add(id=product.id, product=product.id, release_h=draw(st.sampled_from([0, 0, 4])))
    return PLANNER.read_problem(message)


def left_shifted(plant, order, stations):
    """The plain reference: each step in turn, as early as its route and its station allow."""
    work, schedule = plant.work, Schedule.empty(plant.work.steps)
    ready, free = work.release_s.tolist(), [0] * len(plant.stations)
    for step in order:
        owner, station = work.step_load[step], stations[step]
        start = max(ready[owner], free[station])
        free[station] = end = start + work.route_step(step).durations_s[station]
        ready[owner] = end + work.settle_s[step]
        schedule.station[step], schedule.start_s[step], schedule.end_s[step] = station, start, end
    return schedule


def optimum_s(plant):
    work = plant.work
    orders = []
    for turns in set(itertools.permutations(work.step_load.tolist())):
        upcoming = [itertools.count(first) for first in work.first_step]
        orders.append([next(upcoming[owner]) for owner in turns])
    choices = itertools.product(*(work.route_step(step).durations_s for step in range(work.steps)))
    return min(left_shifted(plant, order, stations).makespan_s(plant) for stations in choices for order in orders)


def best_of(problem, **budget):
    *_, schedule = TABU.solve(problem, Budget(**budget), {})
    assert not PLANNER.check(problem, schedule).violations
    return schedule


def test_it_passes_the_test_kit():
    assert check_algorithm(TABU, max_evaluations=5000) >= 4


@given(shops(loads=7, steps=6, stations=4), st.integers(0, 300))
def test_after_any_number_of_moves_the_incremental_times_equal_a_full_recomputation(problem, moves):
    plant, steps = problem.plant, problem.plant.work.steps
    shop, start = build_shop(plant.work, len(plant.stations)), at_random(plant.work, np.random.default_rng(moves))
    search = new_search(shop, steps, 88172645463325252 + moves)
    search.order[:] = np.argsort(start.keys, kind="stable")
    tenures, stop = np.array([4, 4]), np.zeros(1, np.int64)
    improve(shop, search, np.zeros(steps, NODE), load(shop, search, start.station), moves, tenures, stop)

    nodes = search.nodes[:steps]
    reference = left_shifted(plant, search.order.tolist(), (nodes["station"] - shop.first_station).tolist())
    assert not PLANNER.check(problem, reference).violations
    assert np.array_equal(nodes["end"], reference.end_s)
    assert (reference.start_s + nodes["tail"]).max() == reference.makespan_s(plant)


@given(shops(loads=3, steps=2, stations=2, shortest=1))
def test_on_tiny_shops_it_finds_the_optimum_of_enumeration(problem):
    assert best_of(problem, max_evaluations=10_000).makespan_s(problem.plant) == optimum_s(problem.plant)


@given(shops(loads=5, steps=4, stations=3))
def test_a_warm_start_that_is_incomplete_and_breaks_rules_is_repaired(problem):
    wrong = Schedule.empty(problem.plant.work.steps)
    wrong.station[::2], wrong.start_s[:] = 0, -np.arange(problem.plant.work.steps)
    assert best_of(problem, max_evaluations=2000, warm_start=wrong).placed.all()


@pytest.mark.parametrize(("file", "form", "optimum"), [("jsp/la16.txt", "jsp", 945), ("fjsp/mk04.fjs", "fjs", 60)])
def test_two_threads_reach_a_published_optimum_by_the_same_schedule_each_time(shared, file, form, optimum):
    problem = PLANNER.read_problem(scheduling_pb2.ScheduleProblem(plant=read_shop(shared / "benchmarks" / file, form)))
    one, other = (best_of(problem, max_evaluations=400_000, workers=2, seed=1) for _ in range(2))
    assert PLANNER.check(problem, one).objective == optimum
    assert np.array_equal(one.start_s, other.start_s)
