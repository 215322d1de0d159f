import random
import runpy

import pytest

from floorwright.sdk import Algorithm, Infeasible, LowerBound
from floorwright.sdk.testing import check_algorithm
from tests.outside import ROOT
from tests.runtime.rig import small_plant
from tests.runtime.rogue_plugin import all_at_once, one_at_a_time


def gives_up(problem):
    raise Infeasible("too hard")


FAULTS = {
    "yields no solution": lambda problem: [],
    "breaks the rule": lambda problem: [all_at_once(problem)],
    "yield only better ones": lambda problem: [one_at_a_time(problem), one_at_a_time(problem, 60)],
    "exceeds its own solution": lambda problem: [LowerBound(1000), one_at_a_time(problem)],
    "same seed": lambda problem: [one_at_a_time(problem, random.SystemRandom().randrange(10**9))],
    "calls the problem infeasible": gives_up,
}


@pytest.mark.parametrize("fault", FAULTS)
def test_the_kit_names_each_fault(fault):
    algorithm = Algorithm(
        name="faulty", planner="scheduling", description="", solve=lambda problem, *_: FAULTS[fault](problem)
    )
    with pytest.raises(AssertionError, match=fault):
        check_algorithm(algorithm, [small_plant()])


def test_the_kit_does_not_pass_an_algorithm_that_it_never_ran(pbu_yard):
    algorithm = Algorithm(name="narrow", planner="scheduling", description="", solve=print)
    with pytest.raises(AssertionError, match="supports none"):
        check_algorithm(algorithm, [pbu_yard])


def test_the_sample_plugin_passes():
    sample = runpy.run_path(str(ROOT / "plugins/sample/floorwright_sample.py"))
    assert check_algorithm(sample["RANDOM_ORDER"]) >= 4
