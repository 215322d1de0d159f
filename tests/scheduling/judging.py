"""Runs the built-in algorithms in this process, and holds all that they yield to the service's check."""

from functools import cache

import yaml
from google.protobuf.json_format import ParseDict

from floorwright.scheduling.planner import PLANNER
from floorwright.sdk import Budget, LowerBound
from floorwright.v1 import plant_pb2, scheduling_pb2
from floorwright_plugins.scheduling import floorwright_algorithms
from tests.scheduling.plants import mixed

ALGORITHMS = {algorithm.name: algorithm for algorithm in floorwright_algorithms()}


def posed(text, **fields):
    """A problem message, from its plant in YAML and its other fields."""
    return ParseDict({"plant": yaml.safe_load(text), **fields}, scheduling_pb2.ScheduleProblem())


class Solved:
    def __init__(self, name, message, evaluations=200, goal=None, workers=1, **parameters):
        if isinstance(message, plant_pb2.Plant):
            message = scheduling_pb2.ScheduleProblem(plant=message)
        algorithm, self.problem = ALGORITHMS[name], PLANNER.read_problem(message)
        assert self.problem.features <= algorithm.features
        self.solution, self.objective, self.bounds = None, None, [PLANNER.lower_bound(self.problem)]
        parameters = {each.name: each.default for each in algorithm.parameters} | parameters
        for offer in algorithm.solve(
            self.problem, Budget(max_evaluations=evaluations, seed=1, workers=workers), parameters
        ):
            if isinstance(offer, LowerBound):
                self.bounds.append(offer.value)
                continue
            verdict = PLANNER.check(self.problem, offer)
            assert not verdict.violations
            self.solution, self.objective, self.terms = offer, verdict.objective, verdict.terms
            if goal is not None and self.objective <= goal + 1e-6:
                break

    @property
    def result(self):
        return PLANNER.write_result(self.problem, self.solution)


@cache
def planned(seed):
    """A plant that mixes features, and a plan for it."""
    return mixed(seed), Solved("search", mixed(seed), 300)
