import random

import numpy as np
import pytest

from floorwright.model.plant import build_plant
from floorwright_plugins.scheduling.nested_ga.breeding import Assignments, Individual, PreferenceLists
from tests.benchmarks.generated_plants import generated
from tests.scheduling.judging import Solved
from tests.scheduling.plants import PRECAST_OPTIMA, precast


@pytest.mark.parametrize(("case", "optimum"), PRECAST_OPTIMA.items())
def test_the_engine_reaches_the_optimum_of_each_case_and_the_bound_proves_it(case, optimum):
    solved = Solved("search", precast(case), 500_000, goal=optimum)
    assert solved.objective == pytest.approx(optimum) == solved.bounds[0]


def test_waiting_on_purpose_brings_the_penalty_down_to_its_optimum():
    assert Solved("search", precast("a", earliness=1, tardiness=1), 500_000, goal=71).objective == pytest.approx(71)


def test_with_no_waiting_the_papers_penalty_is_reached():
    assert Solved("no-wait", precast("a", earliness=1, tardiness=1), 2_000_000, goal=397.5).objective < 397.51


def test_the_papers_algorithm_reaches_its_makespan_and_says_what_each_station_is_given():
    solved = Solved("nested-ga", precast("a"), 40_000, goal=121.6)
    assert solved.objective == pytest.approx(121.6)
    given = {use.id: set(use.steps) for use in solved.result.resources if use.steps}
    assert given.pop("casting-1") == given.pop("casting-2") == {"cast"}
    assert set().union(*given.values()) == {"set-mould", "reinforce", "demould", "finish"}


def test_normalised_weights_trade_makespan_against_the_penalty():
    settings = {"normalised": True, "runs": 1, "inner_generations": 10, "assignment_weight": 1.0}
    quick, punctual = (
        Solved("nested-ga", precast("a"), 6000, scheduling_weight=w, **settings).terms for w in (1.0, 0.0)
    )
    assert quick["makespan_h"] < punctual["makespan_h"]
    assert sum(quick[name] - punctual[name] for name in ("earliness_cost", "tardiness_cost")) > 0


def test_assignments_are_repaired_to_use_every_operation_and_station():
    random.seed(1)
    assignments = Assignments(build_plant(precast("a")))
    for _ in range(200):
        child, _ = assignments.mate(assignments.create(), assignments.create())
        genes = assignments.mutate(child)[0].genes
        assert genes.any(axis=0).all()
        assert genes.any(axis=1).all()
        assert np.array_equal(genes[:, 4:], assignments.able[:, 4:])


def test_crossed_lists_keep_the_first_loads_in_place_and_take_the_order_of_the_rest(monkeypatch):
    monkeypatch.setattr(random, "randint", lambda low, high: 1)
    parents = Individual(np.array([[0, 2, 1], [2, 1, 0]])), Individual(np.array([[1, 0, 2], [0, 1, 2]]))
    child, other = PreferenceLists(build_plant(precast("a"))).mate(*parents)
    assert child.genes.tolist() == [[0, 1, 2], [1, 2, 0]]
    assert other.genes.tolist() == [[2, 0, 1], [0, 2, 1]]


def test_the_engine_is_a_quarter_below_the_best_rule_on_a_generated_plant():
    plant = generated(7)
    assert Solved("search", plant, 1500).objective < 0.75 * Solved("dispatch", plant).objective
