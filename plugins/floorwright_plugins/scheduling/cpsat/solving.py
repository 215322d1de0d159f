"""Runs CP-SAT from the best dispatch rule: on the whole plant where that is small, then on stretches of time."""

import math
import queue
import random
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from ortools.sat.python import cp_model

from floorwright.sdk import Budget, Infeasible, LowerBound, Parameters
from floorwright.sdk.scheduling import END_OF_TIME_S, Schedule, SchedulingProblem
from floorwright_plugins.scheduling.cpsat.formulation import Formulation, settled_cost
from floorwright_plugins.scheduling.cpsat.horizon import affordable_horizon_s, sufficient_horizon_s
from floorwright_plugins.scheduling.cpsat.timing import Timing
from floorwright_plugins.scheduling.cpsat.variables import Neighbourhood
from floorwright_plugins.scheduling.dispatching import rules
from floorwright_plugins.scheduling.shop.arrays import SLIP
from floorwright_plugins.scheduling.shop.standing import Pools, Standing, objective_weights, time_grid

WHOLE_SIZE, LARGEST_SIZE = 20_000, 400_000
"""In options and pairs of steps: the largest model that is solved whole, and the largest built at all."""
FIRST_STRETCH, STRETCH_S = 20, 0.6
"""How many steps are freed at first, and how long CP-SAT gets for them."""
WARM_UP = 4
WAKE = 5
"""Steps up to this many stretches on keep their order but may shift. The rest stay as they are."""
WORK_PER_EVALUATION = 0.001
"""In CP-SAT's deterministic seconds."""
POLL_S = 0.01


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | LowerBound]:
    return _Search(problem, budget).run(parameters["method"])


def prepare() -> None:
    rules.prepare()


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, formulation: Formulation) -> None:
        super().__init__()
        self._formulation = formulation
        self.found: queue.SimpleQueue[tuple[float, Schedule]] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        self.found.put((self._formulation.cost(self.value), self._formulation.schedule(self.value)))


class _Search:
    def __init__(self, problem: SchedulingProblem, budget: Budget) -> None:
        self.problem, self.budget, self.weights = problem, budget, objective_weights(problem)
        self.standing = Standing(problem, Pools(problem.plant))
        self.cost, self.random = math.inf, random.Random(budget.seed)
        self.best: Schedule | None = None

    def run(self, method: str) -> Iterator[Schedule | LowerBound]:
        problem, offset = self.problem, settled_cost(self.standing, self.weights)
        for run in rules.run_rules(problem, rules.promising_rules(problem), self.budget):
            if not run.state.totals[SLIP]:
                yield from self.offer(
                    offset + float(run.state.totals @ self.weights), run.standing.schedule(run.state.times)
                )
        if self.budget.expired():
            return
        size = self.size()
        if method == "whole" or (method == "auto" and size <= WHOLE_SIZE) or (not self.best and size <= LARGEST_SIZE):
            if method == "auto" and problem.plant.work.steps > 2 * FIRST_STRETCH:
                yield from self.solve_stretches(patience=WARM_UP)
            yield from self.solve_whole()
        elif self.best and 20 * problem.plant.work.steps <= LARGEST_SIZE:
            yield from self.solve_stretches(patience=math.inf)

    def size(self) -> int:
        plant, open_kinds = self.problem.plant, self.problem.plant.work.step_kind[~self.problem.progress.started.placed]
        users = np.bincount([station for kind in open_kinds for station in plant.work.route_steps[kind].durations_s])
        pairs = (users @ users if plant.setups else 0) + (users.sum() ** 2 if len(self.standing.fleet) else 0)
        return int(pairs + users.sum() * (20 if "calendars" in self.problem.features else 4))

    def offer(self, cost: float, schedule: Schedule) -> Iterator[Schedule]:
        if cost < self.cost - 1e-9:
            self.cost, self.best = cost, schedule
            yield schedule

    def timing(self, horizon_s: float) -> Timing:
        horizon_s = int(min(horizon_s, END_OF_TIME_S))
        tick_s = time_grid(self.problem, horizon_s)
        return Timing(self.problem, tick_s, horizon_s // tick_s + 1)

    def solve_whole(self) -> Iterator[Schedule | LowerBound]:
        horizon_s: float = sufficient_horizon_s(self.problem)
        if self.best:
            horizon_s = max(
                min(horizon_s, affordable_horizon_s(self.problem, self.cost)), self.best.makespan_s(self.problem.plant)
            )
        formulation = Formulation(self.standing, self.timing(horizon_s))
        hints = (
            self.budget.warm_start,
            self.problem.previous if "change" in self.problem.features else None,
            self.best,
        )
        if hint := next((hint for hint in hints if hint and hint.placed.all()), None):
            formulation.hint(hint)
        solver, status = yield from self.call(formulation, math.inf)
        if status == cp_model.INFEASIBLE and not self.best:
            raise Infeasible(self.cause())
        if status == cp_model.OPTIMAL:
            yield LowerBound(self.cost)
        elif status == cp_model.FEASIBLE:
            # CP-SAT rounds the weights to whole numbers.
            yield LowerBound(solver.best_objective_bound - 1e-6 * max(1, abs(solver.best_objective_bound)))

    def cause(self) -> str:
        work, progress = self.problem.plant.work, self.problem.progress
        if len(pins := np.flatnonzero(progress.pinned.placed)):
            named = ", ".join(map(work.describe, pins[:5])) + (", ..." if len(pins) > 5 else "")
            return f"no schedule keeps all the pins, which are on {named}; move or remove one"
        if progress.started.placed.any() and self.problem.features & {"tools", "buffers"}:
            return "the loads in the plant hold tools or places that the others need, so not all of them can finish"
        return "the stations close or go down for good before all the work can be done"

    def solve_stretches(self, patience: float) -> Iterator[Schedule]:
        """The stretch grows while CP-SAT proves it optimal in time, and shrinks while it does not.

        It gives up after `patience` stretches in a row with no gain.
        """
        started, width = self.problem.progress.started.placed, float(FIRST_STRETCH)
        failures = 0
        while self.best and not started.all() and failures < patience and not self.budget.expired():
            before = self.cost
            order = np.argsort(self.best.start_s, kind="stable")
            order = order[~started[order]]
            first, plant = self.random.randint(0, max(0, len(order) - int(width))), self.problem.plant
            rank = np.full(len(started), -1)
            rank[order] = np.arange(len(order)) - first
            free, fixed = (rank >= 0) & (rank < int(width)), (rank < 0) | (rank >= WAKE * width)
            stretch = Neighbourhood(
                self.best, self.best.settled_s(plant), self.best.start_s.item(order[first]), free, fixed
            )
            timing = self.timing(1.1 * max(self.best.makespan_s(plant), plant.work.due_from_s.max()))
            formulation = Formulation(self.standing, timing, stretch)
            formulation.hint(self.best)
            _, status = yield from self.call(formulation, STRETCH_S)
            if status == cp_model.OPTIMAL and width >= len(order):
                return
            failures = 0 if self.cost < before else failures + 1
            width = width * 1.2 if status == cp_model.OPTIMAL else max(4, width / 1.2)

    def call(
        self, formulation: Formulation, limit_s: float
    ) -> Generator[Schedule, None, tuple[cp_model.CpSolver, cp_model.CpSolverStatus]]:
        budget, solver, collector = self.budget, cp_model.CpSolver(), _Collector(formulation)
        settings = solver.parameters
        settings.num_workers, settings.random_seed, settings.absolute_gap_limit = budget.workers, budget.seed % 2**31, 0
        if limit_s < math.inf:
            settings.cp_model_probing_level, settings.symmetry_level, settings.max_presolve_iterations = 0, 0, 1
        if budget.max_evaluations is None:
            settings.max_time_in_seconds = min(limit_s, budget.remaining_s(), 1e9)
        else:
            settings.interleave_search = budget.workers > 1
            settings.max_deterministic_time = min(limit_s, WORK_PER_EVALUATION * budget.remaining_evaluations(2**60))
        with ThreadPoolExecutor(1) as pool:
            running = pool.submit(solver.solve, formulation.model, collector)
            try:
                while not (running.done() and collector.found.empty()):
                    if not budget.remaining_s():
                        solver.stop_search()
                    try:
                        yield from self.offer(*collector.found.get(timeout=POLL_S))
                    except queue.Empty:
                        continue
            finally:
                solver.stop_search()
        if (status := running.result()) == cp_model.MODEL_INVALID:
            raise ValueError(f"CP-SAT cannot hold this problem: {formulation.model.validate()}")
        budget.spend(10 + math.ceil(solver.deterministic_time / WORK_PER_EVALUATION))
        return solver, status
