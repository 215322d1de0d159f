import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from floorwright.layout.conveyor.loading import load_conveyor
from floorwright.layout.conveyor.trial import observe
from floorwright.layout.planner import PLANNER
from floorwright.model.errors import Infeasible
from floorwright.sdk.layout import ConveyorLayout
from floorwright.simulation.conveyor import Stretch, run_conveyor
from floorwright.v1 import floor_pb2
from floorwright_plugins.layout.conveyor.model import belt_of, evaluate, new_loop
from floorwright_plugins.layout.locations.rules import holders
from tests.layout.enumeration import best_conveyor
from tests.layout.plants import conveyor, objective, problem_of, random_conveyor, solved


def in_order(problem, *shortcuts):
    return ConveyorLayout(np.arange(problem.stations), np.isin(np.arange(problem.locations), shortcuts))


@given(st.integers(1, 6), st.integers(0, 2), st.sampled_from(floor_pb2.QueueFormula.values()), st.integers(0, 9999))
def test_compiled_estimate_equals_the_services_own(side, dummies, formula, seed):
    plant, rng = random_conveyor(max(2, 2 * side - dummies), 2 * side, seed), np.random.default_rng(seed)
    plant.floor.conveyor.formula = formula
    for location in plant.floor.locations:
        location.y_m *= rng.integers(1, 9)  # so that some shortcuts are detours
    problem = problem_of(plant)
    location = rng.permutation(2 * side)[: problem.stations]
    shortcut = problem.optional & (rng.random(2 * side) < 0.5)
    cost, _ = evaluate(belt_of(problem), new_loop(holders(problem, location), shortcut))
    assert cost == pytest.approx(objective(problem, [ConveyorLayout(location, shortcut)]))


def test_a_load_takes_a_shortcut_only_where_it_is_shorter():
    problem = problem_of(random_conveyor(6, 6, 0))
    loading = load_conveyor(problem, in_order(problem, 0))
    assert loading.distance_m[0].tolist() == [0, 12, 24, 30, 42, 18]
    assert list(loading.hops(5, 4)) == [(5, False), (0, False), (1, False), (2, False), (3, False)]
    assert list(loading.hops(0, 5)) == [(0, True)]


def test_the_engine_finds_the_optimum_of_an_enumeration_and_no_other_method_does_better():
    problem = problem_of(random_conveyor(6, 6, 2))
    best = best_conveyor(problem)
    assert objective(problem, solved("conveyor-annealing", problem)) == pytest.approx(best)
    for other in ("conveyor-ga", "conveyor-two-step"):
        assert objective(problem, solved(other, problem, 2000)) >= best - 1e-9


def test_a_dearer_shortcut_is_built_less():
    problems = [problem_of(random_conveyor(8, 8, 1, price)) for price in (0.01, 50)]
    cheap, dear = (solved("conveyor-annealing", problem)[0].shortcut.sum() for problem in problems)
    assert cheap > dear == 0


def test_an_overloaded_loop_names_the_segment(client):
    plant = conveyor(np.ones((4, 4)), 4, None, load=1.05)
    summary = client.layout.solve(plant, max_evaluations=1).summary
    assert not summary.HasField("objective")
    assert "the segment from location" in summary.reason
    assert "is overloaded: it needs 105.0% of the windows" in summary.reason
    with pytest.raises(Infeasible, match='the segment after station "c0" is overloaded wherever it stands'):
        PLANNER.lower_bound(problem_of(conveyor(np.ones((2, 2)), 2, None, load=1.2)))


def test_simulated_queue_at_an_empty_belt_is_that_of_a_slotted_queue():
    times = np.cumsum(np.random.default_rng(0).exponential(1 / 0.4, 20_000))
    passages = run_conveyor(10, [(time, [Stretch(0, 3)]) for time in times.tolist()])
    assert np.mean([passage.queued for passage in passages]) == pytest.approx(1 / (2 * (1 - 0.4)), rel=0.04)


def test_the_default_formula_is_closer_to_the_simulated_loop_than_the_papers():
    plant = random_conveyor(8, 8, 3, load=0.6)
    problem = problem_of(plant)
    layout = in_order(problem, 1, 5)
    observed = observe(problem, layout, 15_000, np.random.default_rng(0))
    default = PLANNER.check(problem, [layout]).terms
    plant.floor.conveyor.formula = floor_pb2.QUEUE_FORMULA_WELCH
    papers = PLANNER.check(problem_of(plant), [layout]).terms
    assert default["travelling_wip"] == pytest.approx(observed.travelling_wip, rel=0.02)
    assert abs(default["queueing_wip"] - observed.queueing_wip) < abs(papers["queueing_wip"] - observed.queueing_wip)
