"""Runs CP-SAT from the best dispatch rule: on the whole plant where that is small, then on stretches of time."""

import math
import queue
import random
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python import cp_model

from floorwright.sdk import Budget, Infeasible, LowerBound, Parameters
from floorwright.sdk.scheduling import END_OF_TIME_S, Schedule, SchedulingProblem, objective_of
from floorwright_plugins.scheduling import floorwright_algorithms
from floorwright_plugins.scheduling.cpsat import horizon
from floorwright_plugins.scheduling.cpsat.facts import Facts
from floorwright_plugins.scheduling.cpsat.formulation import Formulation
from floorwright_plugins.scheduling.cpsat.timing import Timing
from floorwright_plugins.scheduling.cpsat.variables import Neighbourhood

DISPATCH = next(algorithm for algorithm in floorwright_algorithms() if algorithm.name == "dispatch")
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
HARD_RULES = {
    "max-waits": "longest waits",
    "forbidden-changeovers": "forbidden changeovers",
    "runs": "orders that are kept together",
    "links": "components and orders that wait for others",
    "crew-calendars": "crews' hours",
}
"""By feature, those that can leave a plant with no schedule."""


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | LowerBound]:
    search = Search(problem, budget)
    if problem.features <= DISPATCH.features:
        for schedule in DISPATCH.solve(problem, budget, {each.name: each.default for each in DISPATCH.parameters}):
            yield from search.offer(objective_of(problem, schedule), schedule)
    yield from search.run(parameters["method"])


def prepare() -> None:
    if DISPATCH.prepare:
        DISPATCH.prepare()


class _Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, formulation: Formulation) -> None:
        super().__init__()
        self._formulation = formulation
        self.found: queue.SimpleQueue[tuple[float, Schedule]] = queue.SimpleQueue()

    def on_solution_callback(self) -> None:
        self.found.put((self._formulation.cost(self.value), self._formulation.schedule(self.value)))


class Search:
    """It needs no schedule to start from, unless the plant is large."""

    def __init__(self, problem: SchedulingProblem, budget: Budget) -> None:
        self.problem, self.budget, self.facts = problem, budget, Facts(problem)
        self.cost, self.random = math.inf, random.Random(budget.seed)
        self.best: Schedule | None = None

    def run(self, method: str) -> Iterator[Schedule | LowerBound]:
        if self.budget.expired():
            return
        problem, size = self.problem, self.size()
        if not self.best and size <= LARGEST_SIZE:
            whole = Formulation(self.facts, self.timing(horizon.serial_horizon_s(problem)))
            yield from self.call(whole, math.inf, first_only=True)
        if method == "whole" or (method == "auto" and size <= WHOLE_SIZE) or (not self.best and size <= LARGEST_SIZE):
            if method == "auto" and problem.plant.work.steps > 2 * FIRST_STRETCH:
                yield from self.solve_stretches(patience=WARM_UP)
            yield from self.solve_whole()
        elif self.best and 20 * problem.plant.work.steps <= LARGEST_SIZE:
            yield from self.solve_stretches(patience=math.inf)

    def size(self) -> int:
        plant, open_kinds = self.problem.plant, self.problem.plant.work.step_kind[~self.problem.progress.started.placed]
        users = np.bincount([station for kind in open_kinds for station in plant.work.route_steps[kind].durations_s])
        paired = plant.setups or "batches" in self.problem.features
        pairs = (users @ users if paired else 0) + (users.sum() ** 2 if self.facts.fleet else 0)
        return int(pairs + users.sum() * (20 if horizon.calendars_of(self.problem) else 4))

    def offer(self, cost: float, schedule: Schedule) -> Iterator[Schedule]:
        if cost < self.cost - 1e-9:
            self.cost, self.best = cost, schedule
            yield schedule

    def timing(self, horizon_s: float, in_seconds: bool = False) -> Timing:
        horizon_s = horizon.cleared_s(self.problem, int(min(horizon_s, END_OF_TIME_S)))
        tick_s = 1 if in_seconds else horizon.time_grid_s(self.problem, horizon_s)
        if best := self.best:
            times_s = np.concatenate([best.start_s, best.end_s])[np.tile(~self.problem.progress.started.placed, 2)]
            tick_s = int(np.gcd.reduce(times_s, initial=tick_s))
        return Timing(self.problem, tick_s, horizon_s // tick_s + 1)

    def solve_whole(self) -> Iterator[Schedule | LowerBound]:
        """Where the grid may miss the optimum, it still finds a plan near it much sooner."""
        in_seconds = horizon.needs_seconds(self.problem)
        if in_seconds and not self.budget.expired():
            yield from self.call(self.whole(False), math.inf)
        if self.budget.expired():
            return
        solver, status = yield from self.call(self.whole(in_seconds), math.inf)
        if status == cp_model.INFEASIBLE and not self.best:
            raise Infeasible(self.cause())
        if status == cp_model.OPTIMAL:
            yield LowerBound(self.cost)
        elif status == cp_model.FEASIBLE:
            # CP-SAT rounds the weights to whole numbers.
            yield LowerBound(solver.best_objective_bound - 1e-6 * max(1, abs(solver.best_objective_bound)))

    def whole(self, in_seconds: bool) -> Formulation:
        horizon_s: float = horizon.sufficient_horizon_s(self.problem)
        if self.best:
            horizon_s = min(horizon_s, horizon.affordable_horizon_s(self.problem, self.cost))
            horizon_s = max(horizon_s, self.best.makespan_s(self.problem.plant), self.problem.progress.now_s)
        formulation = Formulation(self.facts, self.timing(horizon_s, in_seconds))
        hints = (
            self.budget.warm_start,
            self.problem.previous if "change" in self.problem.features else None,
            self.best,
        )
        if hint := next((hint for hint in hints if hint and hint.placed.all()), None):
            formulation.hint(hint)
        return formulation

    def cause(self) -> str:
        work, progress = self.problem.plant.work, self.problem.progress
        if len(pins := np.flatnonzero(progress.pinned.placed)):
            named = ", ".join(map(work.describe, pins[:5])) + (", ..." if len(pins) > 5 else "")
            return f"no schedule keeps all the pins, which are on {named}; move or remove one"
        if progress.started.placed.any() and self.problem.features & {"tools", "buffers"}:
            return "the loads in the plant hold tools or places that the others need, so not all of them can finish"
        rules = [words for feature, words in HARD_RULES.items() if feature in self.problem.features]
        if rules:
            return f"no schedule keeps all of the plant's rules; look at its {', '.join(rules)}"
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
            free = _with_their_batches(self.problem, self.best, free)
            since_s = self.best.start_s.item(order[first])
            stretch = Neighbourhood(self.best, self.best.settled_s(plant), since_s, free, fixed & ~free)
            timing = self.timing(1.1 * max(self.best.makespan_s(plant), plant.work.due_from_s.max()))
            formulation = Formulation(self.facts, timing, stretch)
            formulation.hint(self.best)
            _, status = yield from self.call(formulation, STRETCH_S)
            if status == cp_model.OPTIMAL and width >= len(order):
                return
            failures = 0 if self.cost < before else failures + 1
            width = width * 1.2 if status == cp_model.OPTIMAL else max(4, width / 1.2)

    def call(
        self, formulation: Formulation, limit_s: float, first_only: bool = False
    ) -> Generator[Schedule, None, tuple[cp_model.CpSolver, cp_model.CpSolverStatus]]:
        budget, solver, collector = self.budget, cp_model.CpSolver(), _Collector(formulation)
        settings = solver.parameters
        settings.num_workers, settings.random_seed, settings.absolute_gap_limit = budget.workers, budget.seed % 2**31, 0
        settings.stop_after_first_solution = first_only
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


def _with_their_batches(problem: SchedulingProblem, plan: Schedule, steps: NDArray[np.bool_]) -> NDArray[np.bool_]:
    stations = problem.plant.stations
    in_batches = np.array([station.batch_capacity > 1 for station in stations])[plan.station]
    turn = plan.start_s * len(stations) + plan.station
    return np.where(in_batches & ~problem.progress.started.placed, np.isin(turn, turn[steps]), steps)
