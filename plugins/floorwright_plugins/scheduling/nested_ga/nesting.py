"""The outer algorithm gives operations to stations; for each assignment the inner one finds preference lists."""

import math
import random
import time
from collections.abc import Callable, Iterator

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, Parameters
from floorwright.sdk.scheduling import Front, Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling.engine.plans import Archive, Plan
from floorwright_plugins.scheduling.nested_ga.breeding import Assignments, Individual, PreferenceLists, evolve
from floorwright_plugins.scheduling.nested_ga.simulating import simulate
from floorwright_plugins.scheduling.shop.arrays import EARLINESS, IDLE_TIME, MAKESPAN, TARDINESS
from floorwright_plugins.scheduling.shop.building import build_shop
from floorwright_plugins.scheduling.shop.hours import horizons
from floorwright_plugins.scheduling.shop.standing import objective_weights

Cost = Callable[[Floats], float]
CALIBRATION = 0.3
"""The share of the budget in which the least and greatest value of each criterion are sought."""


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | Front]:
    random.seed(budget.seed)
    nest = Nest(problem, budget, parameters)
    if problem.plant.objective.front:
        return nest.trade_off()
    return nest.weigh() if parameters["normalised"] else nest.minimise()


def prepare() -> None:
    nest = Nest(smallest_problem(), Budget(), {})
    nest.totals(nest.assignments.able, nest.lists.create().genes)


def criteria(totals: Floats) -> Floats:
    """Makespan, idle time, and the penalty for earliness and tardiness."""
    return np.array([totals[MAKESPAN], totals[IDLE_TIME], totals[EARLINESS] + totals[TARDINESS]])


class Nest:
    def __init__(self, problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> None:
        self.problem, self.budget, self.parameters = problem, budget, parameters
        self.shop, self.standing = build_shop(problem, list(horizons(problem))[:2][-1])
        self.state = self.standing.state()
        self.assignments, self.lists = Assignments(problem.plant), PreferenceLists(problem.plant)
        self._fresh = self.state.words.copy(), self.state.totals.copy(), self.state.times["evicted"].copy()
        self._scratch = (
            np.zeros((self.lists.stations, self.lists.loads), np.int64),
            np.zeros(self.lists.loads, np.int64),
        )

    def minimise(self) -> Iterator[Schedule]:
        """Both loops minimise the plant's objective, as in the paper's runs with one objective."""
        weights, best = objective_weights(self.problem), math.inf
        for _ in range(self.parameters["runs"]):
            for found in self.run(weights.dot, weights.dot, self.budget.expired):
                if found.cost < best:
                    best = found.cost
                    yield self.schedule(found)
            if self.budget.expired():
                return

    def weigh(self) -> Iterator[Schedule]:
        """Yields only its final choice, since the service would judge earlier ones by the plant's objective."""
        ranges, runs = self.calibrate(), self.parameters["runs"]
        weights = self.parameters["assignment_weight"], self.parameters["scheduling_weight"]
        winners = [self.winner(*_normalised(ranges, *weights), 1 / (runs - run)) for run in range(runs)]
        if best := min(filter(None, winners), key=lambda found: found.cost, default=None):
            yield self.schedule(best)

    def trade_off(self) -> Iterator[Front]:
        """Each run draws its weights at random, as for the paper's Table 4."""
        ranges, runs = self.calibrate(), self.parameters["runs"]
        archive, schedules = Archive(self.problem, objective_weights(self.problem)), {}
        for run in range(runs):
            found = self.winner(*_normalised(ranges, random.random(), random.random()), 1 / (runs - run))
            if found and found.totals is not None:
                archive.offer(plan := Plan(found.genes, found.genes, found.totals))
                schedules[plan] = self.schedule(found)
            if archive.news:
                archive.news = False
                yield Front([schedules[plan] for plan in archive.plans])

    def calibrate(self) -> Floats:
        """The least and greatest of each criterion, from runs that seek that alone."""
        ranges = np.zeros((2, 3))
        for number, (side, criterion) in enumerate(np.ndindex(ranges.shape)):
            signs = np.eye(3)[criterion] * (1 - 2 * side)

            def cost(totals: Floats, signs: Floats = signs) -> float:
                return float(criteria(totals) @ signs)

            part = CALIBRATION / ranges.size
            if found := self.winner(cost, cost, part / (1 - number * part)):
                ranges[side, criterion] = abs(found.cost)
        return ranges

    def winner(self, outer: Cost, inner: Cost, part: float) -> Individual | None:
        """The best of one run that may take this part of what is left of the budget."""
        budget = self.budget
        ends_at, last = time.monotonic() + part * budget.remaining_s(), math.inf
        if budget.max_evaluations is not None:
            ends_at, last = math.inf, budget.evaluations + part * (budget.max_evaluations - budget.evaluations)
        found = self.run(
            outer, inner, lambda: budget.expired() or budget.evaluations >= last or time.monotonic() >= ends_at
        )
        return min(found, key=lambda individual: individual.cost, default=None)

    def run(self, outer: Cost, inner: Cost, over: Callable[[], bool]) -> Iterator[Individual]:
        """Each assignment that has a schedule, once it has its cost."""
        parameters = self.parameters
        for assignment in evolve(self.assignments, parameters["generations"], parameters, over):
            assignment.cost, least = math.inf, math.inf
            for lists in evolve(self.lists, parameters["inner_generations"], parameters, over):
                lists.totals = self.totals(assignment.genes, lists.genes)
                lists.cost = math.inf if lists.totals is None else inner(lists.totals)
                if lists.totals is not None and lists.cost < least:
                    least, assignment.cost = lists.cost, outer(lists.totals)
                    assignment.totals, assignment.lists = lists.totals, lists.genes
            if assignment.cost < math.inf:
                yield assignment

    def totals(self, assignment: Ints, lists: Ints) -> Floats | None:
        state = self.state
        state.words[:], state.totals[:], state.times["evicted"] = self._fresh
        self.budget.spend()
        finished = simulate(self.shop, state, assignment[self.assignments.option_genes], lists, *self._scratch)
        return state.totals.copy() if finished else None

    def schedule(self, found: Individual) -> Schedule:
        assert found.lists is not None
        self.totals(found.genes, found.lists)
        return self.standing.schedule(self.shop, self.state)


def _normalised(ranges: Floats, assignment_weight: float, scheduling_weight: float) -> tuple[Cost, Cost]:
    """The costs of the outer and the inner loop (equations 5, 6 and 9 to 11)."""
    least, width = ranges[0], np.maximum(ranges[1] - ranges[0], 1)

    def mix(*weights: float) -> Cost:
        return lambda totals: float(((criteria(totals) - least) / width).clip(0, 1) @ weights)

    return mix(assignment_weight, 1 - assignment_weight, 0), mix(scheduling_weight, 0, 1 - scheduling_weight)
