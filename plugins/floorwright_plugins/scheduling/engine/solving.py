"""From a problem to ever better schedules: the rules, the plans at hand, the search, and then tidying."""

import itertools
import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from floorwright.sdk import Budget, Floats, Parameters
from floorwright.sdk.scheduling import Front, Progress, Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling import RULES
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher, promising_rules, run_rules
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.methods import entries_for
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import Archive, Plan, dispatched, imitations
from floorwright_plugins.scheduling.engine.portfolio import Portfolio
from floorwright_plugins.scheduling.engine.regrouping import campaigns, loads_in_turn
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.building import build_shop
from floorwright_plugins.scheduling.shop.hours import WEEK, horizons
from floorwright_plugins.scheduling.shop.standing import objective_weights, time_grid

FIRST_EPOCH_S, FIRST_EPOCH_S_PER_STEP, FIRST_EPOCH_EVALUATIONS = 0.06, 2e-5, 600
GROWTH = 2.2
REPORT_S_PER_STEP = 2e-5
"""Reports come no faster than a service can check and send them."""
PATIENCE = 4000
"""The search ends after this many evaluations times the square of the items with no gain: soon in a tiny shop."""
TIDY_SHARE, TIDY_S, TIDY_S_PER_STEP = 0.06, 0.8, 0.004
"""The most that is spent on choosing among plans of equal cost."""
ON_TIME_SHARE = 0.2
LATE_FEE_S, FINE_GRID_S = 1800, 300
"""Where times are as fine as this, being late at all counts as so much more lateness. No order is to be seconds
late so that others are a little less early."""
FIRMNESS = 1e8
PREFERENCES = (([arrays.TARDINESS], 1e6), ([arrays.SETUP_TIME], 1e4), ([arrays.WAITING, arrays.FLOW_TIME], 1))
"""Terms, and the weight that holds them once they have had their turn. They only steer; `plans.preference` decides."""
MAX_THREAD_STEPS = 2_000_000
"""Each thread needs about 1,000 bytes a step."""


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | Front]:
    threads = max(1, min(budget.workers, MAX_THREAD_STEPS // problem.plant.work.steps))
    with ThreadPoolExecutor(threads) as pool:
        yield from Search(problem, budget, pool, threads).run()


def prepare() -> None:
    """Gives every method two short turns, on a line of two stations with two loads."""
    problem, budget = _small_line(), Budget(max_evaluations=1000)
    dispatcher, weights = next(run_rules(problem, RULES, budget)), np.ones(arrays.TOTALS)
    task = Task(problem, dispatcher, np.random.default_rng(0), 1)
    with ThreadPoolExecutor(1) as pool:
        for entry in entries_for(task, Outline(task), weights):
            for length in (40, 40):
                list(entry.search(Turn(budget, pool, 1, 4, length), dispatched(dispatcher), weights))


def _small_line() -> SchedulingProblem:
    problem = smallest_problem()
    plant, work = problem.plant, problem.plant.work
    (kind,), (station,) = work.route_steps, plant.stations
    fields: dict[str, Any] = {name: np.repeat(getattr(work, name), 2) for name in ("release_s", "due_s", "due_from_s")}
    fields |= {name: np.ones(2) for name in ("tardiness_per_h", "earliness_per_h", "priority")}
    fields |= dict.fromkeys(("load_ids", "load_orders", "load_products"), ("a", "b"))
    fields |= {"first_step": np.array([0, 2, 4]), "step_kind": np.array([0, 1, 0, 1])}
    work = replace(work, route_steps=(kind, kind._replace(durations_s={1: 1})), **fields)
    plant = replace(plant, stations=(station, station), work=work)
    return SchedulingProblem(plant, Progress.none(plant), problem.features)


class Search:
    def __init__(self, problem: SchedulingProblem, budget: Budget, pool: Executor, threads: int) -> None:
        self.problem, self.budget, self.weights = problem, budget, objective_weights(problem)
        self._trades = (
            bool(self.weights[[arrays.EARLINESS, arrays.TARDINESS]].all()) and not problem.plant.objective.front
        )
        if self._trades and time_grid(problem, WEEK) < FINE_GRID_S:
            self.weights[arrays.LATE_LOADS] = LATE_FEE_S * self.weights[arrays.TARDINESS]
        self.archive = Archive(problem, self.weights)
        self._pool, self._threads = pool, threads
        self._schedules: dict[Plan, Schedule | None] = {}
        self._reported_at = -math.inf

    def run(self) -> Iterator[Schedule | Front]:
        leader, rule_made = None, Schedule.empty(self.problem.plant.work.steps)
        for dispatcher in run_rules(self.problem, promising_rules(self.problem), self.budget):
            self.archive.offer(plan := dispatched(dispatcher))
            if plan is self.archive.best(self.weights) or plan in self.archive.plans:
                leader, self._schedules[plan] = dispatcher, (rule_made := dispatcher.schedule())
            yield from self._report()
        leader = leader or Dispatcher(*build_shop(self.problem, next(horizons(self.problem))))
        self.task = Task(self.problem, leader, np.random.default_rng(self.budget.seed), self._threads)
        if leader.open_steps:
            self._imitate(rule_made)
            yield from self._report()
            for _ in () if self.budget.expired() else self._search():
                yield from self._report()
        yield from self._report(final=True)

    def _imitate(self, rule_made: Schedule) -> None:
        for model in (self.budget.warm_start, self.problem.previous):
            if isinstance(model, Schedule) and model.placed.any():
                for order, genes in imitations(self.problem, self.task.shop, model, rule_made):
                    if plan := self.task.decoder.take_up(order, genes):
                        self.archive.offer(plan)

    def _search(self) -> Iterator[None]:
        outline, archive = Outline(self.task), self.archive
        self.portfolio = Portfolio(entries_for(self.task, outline, self.weights), archive)
        if self._trades:
            yield from self._be_on_time(outline)
        if not self._is_optimal():
            spare = 0 if archive.terms else min(TIDY_SHARE * self._left(), self._tidying_length())
            for _ in self._epochs(self.portfolio, self.weights, spare):
                yield
                if self._is_optimal():
                    break
        if archive.plans and not archive.terms:
            yield from self._tidy(outline)

    def _be_on_time(self, outline: Outline) -> Iterator[None]:
        """Searches with no regard to earliness for a while. That is far quicker, and steps can always wait later."""
        weights = np.where(np.isin(np.arange(arrays.TOTALS), [arrays.EARLINESS, arrays.LATE_LOADS]), 0, self.weights)
        archive = Archive(self.problem, weights)
        for plan in self.archive.plans:
            archive.offer(plan)
        portfolio = Portfolio(entries_for(self.task, outline, weights), archive)
        length = min(ON_TIME_SHARE * self._left(), 4 * self._tidying_length())
        for _ in self._epochs(portfolio, weights, 0, length) if archive.plans else ():
            self.archive.offer(archive.plans[0])
            yield
            if archive.perfect:
                return

    def _tidy(self, outline: Outline) -> Iterator[None]:
        """Lowers each of the PREFERENCES in turn, while the objective and those before it stay as they are."""
        task, totals, firm = self.task, self.archive.plans[0].totals, self.weights / self.task.delay_rate(self.weights)
        aims = [terms for terms, _ in PREFERENCES if totals[terms].any() and not firm[terms].all()]
        length, firm = min(self._left(), self._tidying_length()) / max(1, len(aims)), FIRMNESS * firm
        for terms, firmness in PREFERENCES:
            own = np.isin(np.arange(arrays.TOTALS), terms)
            if terms in aims and not self.budget.expired():
                self._regroup(outline, terms, length / 2)
                task.firm, weights = firm, firm + own
                cost = float(self.archive.plans[0].totals @ task.firm)
                yield from self._epochs(
                    Portfolio(entries_for(task, outline, weights), self.archive, cost), weights, 0, length
                )
            firm = firm + own * firmness

    def _regroup(self, outline: Outline, terms: list[int], length: float) -> None:
        best, spent, began = self.archive.plans[0], self.budget.evaluations, time.monotonic()
        for plan in campaigns(outline, best) if arrays.SETUP_TIME in terms else loads_in_turn(self.task, best):
            self.archive.offer(plan or best)
            self.budget.spend()
            used = time.monotonic() - began if self.budget.max_evaluations is None else self.budget.evaluations - spent
            if used >= length or self.budget.expired():
                return

    def _epochs(self, portfolio: Portfolio, weights: Floats, spare: float, most: float = math.inf) -> Iterator[None]:
        """Until only `spare` is left of the budget, `most` has been spent, or nothing has been gained for long."""
        budget, archive, steps = self.budget, self.archive, self.task.dispatcher.open_steps
        counted, spare = budget.max_evaluations is not None, spare if math.isfinite(spare) else 0
        length = FIRST_EPOCH_EVALUATIONS if counted else FIRST_EPOCH_S + FIRST_EPOCH_S_PER_STEP * steps
        patience = PATIENCE * (steps << self.task.shop.plant["transport"].item()) ** 2
        known, gained_at = archive.plans, budget.evaluations
        for number in itertools.count():
            if budget.expired() or (left := min(most, self._left() - spare)) <= 0:
                return
            is_last = left < (1 + GROWTH) * length and not archive.terms
            epoch = Turn(budget, self._pool, self._threads, steps, left if is_last else min(length, left))
            for _ in portfolio.epoch(epoch, self._front_weights(number) if archive.terms else weights, is_last):
                yield
                if archive.plans is not known:
                    known, gained_at = archive.plans, budget.evaluations
                if budget.evaluations - gained_at > patience:
                    return
            most -= epoch.length
            length = min(1.15 * length, max(length, left / 12)) if archive.terms else GROWTH * length

    def _left(self) -> float:
        """In evaluations if they are limited, and otherwise in seconds."""
        budget = self.budget
        return budget.remaining_s() if budget.max_evaluations is None else budget.remaining_evaluations(1 << 62)

    def _tidying_length(self) -> float:
        steps = self.task.dispatcher.open_steps
        return min(TIDY_S, TIDY_S_PER_STEP * steps) if self.budget.max_evaluations is None else min(5000, 40 * steps)

    def _is_optimal(self) -> bool:
        archive, bound = self.archive, self.budget.lower_bound or 0
        if archive.terms or not archive.plans:
            return archive.perfect
        return bool(archive.plans[0].totals @ self.weights + self.task.dispatcher.standing.sunk_cost <= bound + 1e-9)

    def _front_weights(self, epoch: int) -> Floats:
        """Each term almost alone, then mixtures."""
        terms = self.archive.terms
        mix = np.eye(len(terms))[epoch] if epoch < len(terms) else self.task.random.dirichlet(np.full(len(terms), 0.6))
        weights = np.zeros(arrays.TOTALS)
        weights[terms] = (mix + 0.003) / self.archive.spread()
        return weights

    def _report(self, final: bool = False) -> Iterator[Schedule | Front]:
        archive, pause_s = self.archive, REPORT_S_PER_STEP * self.problem.plant.work.steps * len(self.archive.plans)
        hasty = self.budget.max_evaluations is None and time.monotonic() < self._reported_at + pause_s
        if archive.news and (final or not hasty):
            known = self._schedules
            self._schedules = {plan: known.get(plan) or self.task.decoder.write(plan) for plan in archive.plans}
            archive.news, self._reported_at = False, time.monotonic()
            if schedules := list(filter(None, self._schedules.values())):
                yield Front(schedules) if archive.terms else schedules[0]
