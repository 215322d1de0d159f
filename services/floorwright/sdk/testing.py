"""The test kit: `check_algorithm` holds an algorithm to the rules that the services rely on."""

import math
import pickle
import time
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from floorwright.model.errors import Infeasible
from floorwright.planners import find_planner
from floorwright.runtime.planner import Planner
from floorwright.runtime.solving.catalogue import Entry
from floorwright.runtime.solving.search import GRACE_S
from floorwright.sdk import Algorithm, Budget, LowerBound
from floorwright.v1 import plant_pb2

__all__ = ["check_algorithm"]


def check_algorithm(
    algorithm: Algorithm,
    problems: Iterable[Any] | None = None,
    *,
    parameters: Mapping[str, object] | None = None,
    max_evaluations: int = 200,
) -> int:
    """Runs the algorithm in this process, so that a debugger works. Raises AssertionError at the first fault.

    It must find a solution; each one must pass the service's check and survive pickling; the last must be
    the best; no bound may exceed it; the same seed and evaluation budget
    must give the same objectives; and it must stop when its time is up.

    `problems` are plants or problem messages that have a solution. The default is the planner's small
    made-up samples. Those with a feature that the algorithm does not declare are passed over. Returns how
    many were run.
    """
    planner = find_planner(algorithm.planner)
    values = Entry.of("", algorithm).read_parameters({key: str(value) for key, value in (parameters or {}).items()})
    if algorithm.prepare:
        algorithm.prepare()
    count = 0
    for number, message in enumerate(planner.samples() if problems is None else problems, 1):
        if isinstance(message, plant_pb2.Plant):
            message = planner.request_type("Solve")(problem={"plant": message}).problem
        problem = planner.read_problem(message)
        if planner.features(problem) <= algorithm.features:
            count += 1
            for fault in _faults(planner, algorithm, problem, values, max_evaluations):
                features = ", ".join(sorted(planner.features(problem))) or "no features"
                raise AssertionError(f'"{algorithm.name}" on problem {number} ({features}): {fault}')
    if not count:
        raise AssertionError(f'"{algorithm.name}" supports none of the problems; check its features')
    return count


def _faults(
    planner: Planner[Any, Any],
    algorithm: Algorithm,
    problem: Any,
    values: Mapping[str, Any],
    evaluations: int,
) -> Iterator[str]:
    pristine = pickle.dumps(problem)

    def run(budget: Budget) -> tuple[list[Any], list[float]]:
        """Each run gets a copy of the problem and is judged against the original, as in a service."""
        solutions, bounds = [], []
        for offer in algorithm.solve(pickle.loads(pristine), budget, values):
            if isinstance(offer, LowerBound):
                bounds.append(offer.value)
            else:
                solutions.append(pickle.loads(pickle.dumps(offer)))
        return solutions, bounds

    def objectives(solutions: list[Any]) -> list[float]:
        return [planner.check(problem, solution).objective for solution in solutions]

    try:
        solutions, bounds = run(Budget(time_limit_s=60, max_evaluations=evaluations, seed=1))
    except Infeasible as error:
        yield f"it calls the problem infeasible: {error}"
        return
    if not solutions:
        yield "it yields no solution"
    for solution in solutions:
        for violation in planner.check(problem, solution).violations:
            yield f"a solution breaks the rule {violation.rule}: {violation.message}"
    found = objectives(solutions)
    slack = 1e-9 * max(1, abs(found[-1]))
    if found[-1] > min(found) + slack:
        yield f"its last solution scores {found[-1]:g}, after one with {min(found):g}; yield only better ones"
    if max(bounds, default=-math.inf) > found[-1] + slack:
        yield f"its lower bound {max(bounds):g} exceeds its own solution, {found[-1]:g}"
    if objectives(run(Budget(time_limit_s=60, max_evaluations=evaluations, seed=1))[0]) != found:
        yield "two runs with the same seed and evaluations differ; draw randomness only from budget.seed"
    began = time.monotonic()
    run(Budget(time_limit_s=0.05, seed=1))
    if time.monotonic() - began > GRACE_S:
        yield f"it runs on for more than {GRACE_S} s after its time is up; look at budget.expired() more often"
