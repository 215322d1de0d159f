"""Runs a searcher on each core, in rounds, and reports what they find."""

import math
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.scheduling import Front, Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling.anneal.plans import Archive, Plan, dispatched, imitations
from floorwright_plugins.scheduling.anneal.searcher import Searcher, Share
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher, promising_rules, run_rules
from floorwright_plugins.scheduling.shop.building import build_shop, horizons
from floorwright_plugins.scheduling.shop.standing import objective_weights

ROUND_S, ROUND_BATCHES = 0.02, 20
"""The length of a round: by the clock, or where evaluations are limited by count, so that the search repeats."""
REPORT_S_PER_STEP = 2e-5
"""Reports come no faster than a service can check and send them."""
PATIENCE = 4000
"""The search ends after this many evaluations times the square of the items with no gain: soon in a tiny shop."""
MAX_THREAD_STEPS = 4_000_000
"""Each thread needs about 500 bytes a step."""


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | Front]:
    return _Engine(problem, budget).run()


def prepare() -> None:
    for _ in solve(smallest_problem(), Budget(max_evaluations=20), {}):
        pass


class _Engine:
    def __init__(self, problem: SchedulingProblem, budget: Budget) -> None:
        self.problem, self.budget, self.weights = problem, budget, objective_weights(problem)
        self.archive = Archive(problem, self.weights)
        self.schedules: dict[Plan, Schedule] = {}
        self.reported_at = -math.inf

    def run(self) -> Iterator[Schedule | Front]:
        dispatcher, rule_made = None, Schedule.empty(self.problem.plant.work.steps)
        for dispatcher in run_rules(self.problem, promising_rules(self.problem), self.budget):
            self.archive.offer(plan := dispatched(dispatcher))
            if plan is self.archive.best(self.weights) or plan in self.archive.plans:
                self.schedules[plan] = rule_made = dispatcher.standing.schedule(dispatcher.state.times)
            yield from self.report()
        dispatcher = dispatcher or Dispatcher(*build_shop(self.problem, next(horizons(self.problem))))
        if dispatcher.open_steps:
            self.scribe = self.searcher(dispatcher, 0, 1)
            by_rule = self.archive.best(self.weights)
            self.imitate(rule_made)
            yield from self.report()
            yield from self.search(dispatcher, dispatch_first=self.archive.best(self.weights) is by_rule)
        yield from self.report(final=True)

    def searcher(self, dispatcher: Dispatcher, number: int, threads: int) -> Searcher:
        return Searcher(dispatcher, self.archive, self.weights, Share(self.budget, threads), number)

    def imitate(self, rule_made: Schedule) -> None:
        for model in (self.budget.warm_start, self.problem.previous):
            if isinstance(model, Schedule) and model.placed.any():
                for order, genes in imitations(self.problem, self.scribe.shop, model, rule_made):
                    if plan := self.scribe.take_up(order, genes):
                        self.archive.offer(plan)

    def search(self, dispatcher: Dispatcher, dispatch_first: bool) -> Iterator[Schedule | Front]:
        budget, items = self.budget, len(self.scribe.chain.order)
        if budget.expired():
            return
        threads = max(1, min(budget.workers, MAX_THREAD_STEPS // items))
        searchers = [self.searcher(dispatcher.twin() if n else dispatcher, n, threads) for n in range(threads)]
        searches = [searcher.search(dispatch_first) for searcher in searchers]
        before = gained_at = budget.evaluations
        with ThreadPoolExecutor(threads) as pool:
            while not (
                budget.expired() or self.archive.perfect or budget.evaluations - gained_at > PATIENCE * items**2
            ):
                list(pool.map(self.play, searchers, searches))
                budget.spend(before + sum(searcher.share.spent for searcher in searchers) - budget.evaluations)
                known = self.archive.plans
                for searcher in searchers:
                    for plan in searcher.collect():
                        self.archive.offer(plan)
                if self.archive.plans is not known:
                    gained_at = budget.evaluations
                self.share_priorities(searchers)
                yield from self.report()

    def play(self, searcher: Searcher, search: Iterator[None]) -> None:
        """One round of one searcher."""
        budget, ends_at = self.budget, time.monotonic() + ROUND_S
        for batches, _ in enumerate(search, 1):
            if budget.max_evaluations is None:
                over = time.monotonic() >= ends_at
            else:
                over = (
                    batches == ROUND_BATCHES or searcher.share.spent * searcher.share.threads >= budget.max_evaluations
                )
            if over or not budget.remaining_s():
                return

    def share_priorities(self, searchers: list[Searcher]) -> None:
        climbs = [searcher.priorities for searcher in searchers if searcher.priorities and not self.archive.terms]
        best = min(filter(None, (climb.current for climb in climbs)), key=lambda found: found.cost, default=None)
        for climb in climbs:
            climb.current = best

    def report(self, final: bool = False) -> Iterator[Schedule | Front]:
        archive, pause_s = self.archive, REPORT_S_PER_STEP * self.problem.plant.work.steps * len(self.archive.plans)
        hasty = self.budget.max_evaluations is None and time.monotonic() < self.reported_at + pause_s
        if archive.news and (final or not hasty):
            self.schedules = {plan: self.schedules.get(plan) or self.write(plan) for plan in archive.plans}
            archive.news, self.reported_at = False, time.monotonic()
            yield Front(list(self.schedules.values())) if archive.terms else self.schedules[archive.plans[0]]

    def write(self, plan: Plan) -> Schedule:
        self.scribe.take_up(plan.order, plan.genes)
        return self.scribe.dispatcher.standing.schedule(self.scribe.state.times)
