"""What holds for every plant, tried on seeded ones that mix all features."""

import numpy as np
import pytest

from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Budget
from floorwright.sdk.testing import check_algorithm
from floorwright_plugins.scheduling.dispatching.rules import run_rules
from floorwright_plugins.scheduling.engine.lists.cooling import cool
from floorwright_plugins.scheduling.engine.lists.decoder import Decoder
from floorwright_plugins.scheduling.engine.plans import Plan, dispatched
from floorwright_plugins.scheduling.shop.standing import objective_weights
from tests.scheduling.judging import ALGORITHMS, Solved, planned
from tests.scheduling.plants import PARTS, TERMS, mixed, real, running


def test_the_plants_cover_every_feature_of_the_engine():
    problems = [planned(seed)[1].problem for seed in range(12)]
    problems += [PLANNER.read_problem(running(planned(s)[0], planned(s)[1].result.schedule, s)) for s in range(12)]
    problems += [PLANNER.read_problem(real(seed)) for seed in range(24)]
    covered = set().union(*(problem.features for problem in problems))
    assert covered == ALGORITHMS["search"].features - {"front", "routes"}


@pytest.mark.parametrize("seed", range(40))
def test_plans_pass_the_check_and_no_bound_exceeds_them(seed):
    message, first = planned(seed)
    later = running(message, first.result.schedule, seed)
    runs = [first, Solved("dispatch", message), Solved("search", later, 300), Solved("dispatch", later)]
    if "transport" not in first.problem.features:
        runs += [Solved("nested-ga", message, 60), Solved("no-wait", message, 200)]
    assert all(run.solution for run in runs[:3])
    assert all(run.bounds[0] <= run.objective + 1e-9 for run in runs if run.solution)


@pytest.mark.parametrize("seed", range(6))
def test_all_features_work_together(seed):
    assert Solved("search", mixed(seed, loads=12, parts=PARTS), 1000).solution


@pytest.mark.parametrize("seed", range(15))
def test_on_tiny_plants_the_engine_equals_the_proven_optimum(seed):
    # CP-SAT is slow to prove a plan's idle time, since it can be shifted at no cost. The makespan prevents that.
    message = mixed(seed, loads=3, stations=3, longest_route=3, terms=TERMS)
    message.plant.objective.makespan += message.plant.objective.idle_time
    for _ in ("not started", "running"):
        exact = Solved("cp-sat", message, 20_000)
        assert max(exact.bounds) == pytest.approx(exact.objective)
        found = Solved("search", message, 200_000, goal=exact.objective)
        assert found.objective == pytest.approx(exact.objective)
        message = running(message, found.result.schedule, seed)


@pytest.mark.parametrize("seed", [2, 3])
def test_cp_sat_improves_a_rule_stretch_by_stretch(seed):
    message = mixed(2 * seed, loads=12, terms=("flow_time",))
    assert Solved("cp-sat", message, 120, method="lns").objective < Solved("dispatch", message).objective


@pytest.mark.parametrize("seed", range(24))
def test_incremental_evaluation_agrees_with_the_checker(seed):
    problem = PLANNER.read_problem(real(seed, loads=50, stations=8))
    weights, dispatcher = objective_weights(problem), next(run_rules(problem, ["edd"], Budget()))
    decoder, start = Decoder(dispatcher, np.random.default_rng(seed)), dispatched(dispatcher)
    chain = decoder.chain
    chain.weights[:], chain.run["holding"], chain.run["slip_weight"] = weights, True, 1e6
    decoder.take_up(start.order, start.genes)
    cool(decoder.shop, decoder.state, chain, 3000, 20.0)
    believed, genes = chain.mark_totals[0, -1].copy(), chain.genes.copy()
    genes["pull"] = decoder.state.times["pull"]
    assert not np.array_equal(chain.order, start.order)
    verdict = PLANNER.check(problem, decoder.write(Plan(chain.order.copy(), genes, believed)))
    assert not verdict.violations
    assert verdict.objective == pytest.approx(believed @ weights)


@pytest.mark.parametrize("seed", range(60))
def test_order_books_are_planned_from_the_start_and_from_the_middle(seed):
    message = real(seed)
    first = Solved("search", message, 300)
    later = running(message, first.result.schedule, seed)
    runs = [first, Solved("dispatch", message), Solved("search", later, 300), Solved("dispatch", later)]
    assert all(run.solution for run in runs[:3])
    assert all(run.bounds[0] <= run.objective + 1e-9 for run in runs if run.solution)


@pytest.mark.parametrize("name", ["search", "cp-sat", "nested-ga", "no-wait"])
def test_passes_the_test_kit(name):
    problems = list(PLANNER.samples())
    assert check_algorithm(ALGORITHMS[name], [*problems[:2], *problems[-5:], problems[13]], max_evaluations=30) >= 3


def test_two_workers_repeat_their_answer():
    first, second = (Solved("search", mixed(3, loads=20), 5000, workers=2).solution for _ in range(2))
    assert np.array_equal(first.columns, second.columns)
