"""From a problem to ever better schedules: the rules, the plans at hand, the search, and then tidying."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from floorwright.sdk import Budget, Floats, Parameters
from floorwright.sdk.scheduling import Front, Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher, promising_rules, run_rules
from floorwright_plugins.scheduling.engine.lists.annealing import ListAnnealing
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.plans import Archive, Plan, dispatched, imitations
from floorwright_plugins.scheduling.engine.portfolio import Entry, Portfolio
from floorwright_plugins.scheduling.engine.priorities import PrioritySearch
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.building import build_shop
from floorwright_plugins.scheduling.shop.hours import horizons
from floorwright_plugins.scheduling.shop.standing import objective_weights

FIRST_EPOCH_S, FIRST_EPOCH_S_PER_STEP, FIRST_EPOCH_EVALUATIONS = 0.06, 2e-5, 600
GROWTH = 2.2
REPORT_S_PER_STEP = 2e-5
"""Reports come no faster than a service can check and send them."""
PATIENCE = 4000
"""The search ends after this many evaluations times the square of the items with no gain: soon in a tiny shop."""
MAX_THREAD_STEPS = 2_000_000
"""Each thread needs about 1,000 bytes a step."""


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | Front]:
    threads = max(1, min(budget.workers, MAX_THREAD_STEPS // problem.plant.work.steps))
    with ThreadPoolExecutor(threads) as pool:
        yield from Search(problem, budget, pool, threads).run()


def prepare() -> None:
    for _ in solve(smallest_problem(), Budget(max_evaluations=20), {}):
        pass


class Search:
    def __init__(self, problem: SchedulingProblem, budget: Budget, pool: Executor, threads: int) -> None:
        self.problem, self.budget, self.weights = problem, budget, objective_weights(problem)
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
            for _ in self._search():
                yield from self._report()
        yield from self._report(final=True)

    def entries(self) -> list[Entry]:
        task = self.task
        return [Entry("priorities", lambda: PrioritySearch(task)), Entry("lists", lambda: ListAnnealing(task))]

    def _imitate(self, rule_made: Schedule) -> None:
        for model in (self.budget.warm_start, self.problem.previous):
            if isinstance(model, Schedule) and model.placed.any():
                for order, genes in imitations(self.problem, self.task.shop, model, rule_made):
                    if plan := self.task.decoder.take_up(order, genes):
                        self.archive.offer(plan)

    def _search(self) -> Iterator[None]:
        budget, steps = self.budget, self.task.dispatcher.open_steps
        self.portfolio = Portfolio(self.entries(), self.archive, self.task.shop)
        counted = budget.max_evaluations is not None
        length = FIRST_EPOCH_EVALUATIONS if counted else FIRST_EPOCH_S + FIRST_EPOCH_S_PER_STEP * steps
        patience = PATIENCE * (steps << self.task.shop.plant["transport"].item()) ** 2
        known, gained_at, number = self.archive.plans, budget.evaluations, 0
        while not budget.expired():
            left = budget.remaining_evaluations(1 << 62) if counted else budget.remaining_s()
            is_last = left < (1 + GROWTH) * length and not self.archive.terms
            weights = self._front_weights(number) if self.archive.terms else self.weights
            epoch = Turn(budget, self._pool, self._threads, steps, left if is_last else min(length, left))
            for _ in self.portfolio.epoch(epoch, weights, is_last):
                yield
                if self.archive.plans is not known:
                    known, gained_at = self.archive.plans, budget.evaluations
                if self.archive.perfect or budget.evaluations - gained_at > patience:
                    return
            number += 1
            length = min(1.15 * length, max(length, left / 12)) if self.archive.terms else GROWTH * length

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
