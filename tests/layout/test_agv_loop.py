import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import floorwright
from floorwright import InvalidInput
from floorwright.layout import samples
from floorwright.layout.planner import PLANNER
from floorwright.sdk.layout import LoopLayout
from floorwright.v1 import floor_pb2, search_pb2, transport_pb2
from floorwright_plugins.layout.loop.closeness import closeness, from_ordinals, to_ordinals
from floorwright_plugins.layout.loop.model import new_run, shop_of, simulate
from tests.layout.plants import objective, problem_of, solved

GCT, GCSD, FTCT = transport_pb2.TrafficControl.values()[1:]


@given(
    st.sampled_from(["fcfs", "dd", "spt", "cr"]),
    st.sampled_from([GCT, GCSD, FTCT]),
    st.booleans(),
    st.integers(0, 9999),
)
def test_compiled_simulation_agrees_with_simpy(rule, control, two_way, seed):
    plant, rng = samples.shop("agv-loop").plant, np.random.default_rng(seed)
    plant.floor.agv_loop.control, plant.floor.agv_loop.two_way = control, two_way
    plant.vehicles.add(id="agv", count=rng.integers(1, 4), speed_m_per_s=1 / 6, handling_s=18 * rng.integers(2))
    for product, order in zip(plant.products, plant.orders, strict=True):
        order.release_h = rng.integers(3) / 100
        for step in product.route:
            step.capability = rng.choice(list(samples.SIZES_M))
            step.duration_h, step.settle_h = rng.integers(6) / 100, rng.integers(2) / 100
    problem, location = problem_of(plant), rng.permutation(7)[:5] + 1
    longest, mean = simulate(shop_of(problem, rule), new_run(problem), location)
    terms = PLANNER.check(problem, [LoopLayout(location, rule)]).terms
    assert (longest / 3600, mean / 3600) == pytest.approx((terms["flow_time_h"], terms["mean_flow_time_h"]))


@pytest.mark.parametrize(
    ("control", "two_way", "metres"),
    [(GCT, False, 52 + 104 + 52), (GCT, True, 36 + 36 + 12), (FTCT, False, 104), (FTCT, True, 36), (GCSD, True, 36)],
)
def test_one_load_drives_the_distance_that_its_traffic_control_implies(control, two_way, metres):
    """From the warehouse to 18 m, back to 6 m and home, on a loop of 52 m. Each step takes no time."""
    plant = samples.shop("agv-loop").plant
    plant.floor.agv_loop.control, plant.floor.agv_loop.two_way = control, two_way
    del plant.orders[1:], plant.products[0].route[2:]
    for step in plant.products[0].route:
        step.duration_h = 0
    layout = LoopLayout(np.array([3, 2, 1, 4, 5]), "fcfs")
    assert objective(problem_of(plant), [layout]) * 3600 == pytest.approx(metres)


@pytest.mark.parametrize("enumerate_all", [True, False])
def test_the_engine_finds_the_optimum_of_an_enumeration_through_simpy(enumerate_all):
    plant = samples.shop("agv-loop").plant
    del plant.floor.locations[6:]
    plant.floor.agv_loop.rule = floor_pb2.PRIORITY_RULE_SPT
    plant.vehicles.add(id="agv", speed_m_per_s=0.2)
    problem = problem_of(plant)
    best = min(objective(problem, [LoopLayout(np.array(each), "spt")]) for each in itertools.permutations(range(1, 6)))
    assert objective(problem, solved("loop-search", problem, 3000, enumerate=enumerate_all)) == best


def test_the_example_is_solved_to_proven_optimality_with_a_schedule_and_trips(client):
    plant = floorwright.load_example("agv-loop")
    result = client.layout.solve(plant, time_limit_s=120)
    best = result.front.layouts[0]
    assert result.summary.status == search_pb2.STATUS_OPTIMAL
    assert max(trip.end_h for trip in best.trips) == best.terms["flow_time_h"] < result.today.terms["flow_time_h"]
    plant.ClearField("travel")  # the loop lists its trips apart from its steps
    assert client.scheduling.evaluate(plant, best.schedule).summary.HasField("objective")
    problem = problem_of(plant)
    papers = objective(problem, solved("loop-ga-tabu", problem, 100_000))
    assert result.summary.objective <= papers < result.today.terms["flow_time_h"]


def test_only_the_papers_gcsd_leaves_empty_travel_out():
    problem, location = problem_of(samples.shop("agv-loop").plant), np.arange(1, 6)
    printed, driven = (
        simulate(shop_of(problem, "fcfs", empty), new_run(problem), location)[0] for empty in (False, True)
    )
    assert printed < driven


def test_a_trip_after_which_work_starts_at_once_counts_twice():
    problem = problem_of(samples.shop("agv-loop").plant)
    waits = np.ones(problem.plant.work.steps, np.int64)
    plain = closeness(problem, waits)
    waits[1] = 0
    assert plain.sum() == problem.plant.work.steps + problem.plant.work.loads
    assert np.argwhere(closeness(problem, waits) - plain).tolist() == [[0, 2]]


@given(st.permutations(range(7)))
def test_ordinal_coding_is_reversible(permutation):
    assert from_ordinals(to_ordinals(permutation)) == permutation


def test_what_the_loop_does_not_model_is_refused():
    plant = samples.shop("agv-loop").plant
    plant.vehicles.add(id="agv", acceleration_m_per_s2=0.5)
    with pytest.raises(InvalidInput, match=r"vehicles\[0\].acceleration_m_per_s2: the AGV loop cannot honour"):
        problem_of(plant)
