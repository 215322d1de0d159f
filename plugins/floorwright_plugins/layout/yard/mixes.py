"""Sizes a yard of several trades, or one with shifts, tools or set-ups.

Each size starts from the mix that balances the work, under a few dispatch rules. The search then moves a workstation
to another trade or changes the order of the loads, mostly at the sizes around the one that is just enough.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from floorwright.sdk import Budget, Ints, Parameters
from floorwright.sdk.layout import YardLayout, YardProblem, balanced_mix, earliest_due_first, most_work_first, run_mix

PATIENCE = 4
"""So many larger sizes in a row may gain nothing before the rest are left out."""
OFFER_INTERVAL = 60


class Sizes:
    """The best layout of each size, by lateness and then makespan."""

    def __init__(self, problem: YardProblem, budget: Budget) -> None:
        self.problem, self.budget = problem, budget
        self.best: dict[int, tuple[tuple[int, int], YardLayout]] = {}

    def attempt(self, layout: YardLayout) -> None:
        self.budget.spend()
        outcome = run_mix(self.problem, layout.mix, layout.start_s)
        rank, known = (outcome.late_s, outcome.makespan_s), self.best.get(layout.workstations)
        if not outcome.trouble and (known is None or (rank <= known[0] and sum(rank) <= sum(known[0]))):
            self.best[layout.workstations] = rank, layout

    def has_levelled_off(self) -> bool:
        totals = [sum(self.best[size][0]) for size in sorted(self.best)]
        return len(totals) > PATIENCE and min(totals[-PATIENCE:]) > 0.995 * min(totals[:-PATIENCE])

    def promising(self, rng: np.random.Generator) -> YardLayout:
        sizes = sorted(self.best)
        values = np.array([self.best[size][0] for size in sizes])
        column = values[:, 0 if values[:, 0].any() else 1]
        enough = int((column <= 1.05 * column.min()).argmax())
        return self.best[sizes[min(max(round(rng.normal(enough - 1, 1.5)), 0), len(sizes) - 1)]][1]

    def front(self) -> list[YardLayout]:
        return [layout for _, layout in self.best.values()]


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[YardLayout]]:
    sizes, rng, rules = Sizes(problem, budget), np.random.default_rng(budget.seed), _rules(problem)
    today = tuple(len(trade.stations) for trade in problem.trades)
    first = today if sum(today) in problem.counts else balanced_mix(problem, problem.counts[0])
    for priority in rules:
        sizes.attempt(YardLayout(sum(first), priority, mix=first))
    for count in problem.counts:
        asked = "counts" in problem.features
        if not asked and (not budget.remaining_s() or (count > sum(today) and sizes.has_levelled_off())):
            break
        for priority in rules[: len(rules) if budget.remaining_s() else 1]:
            sizes.attempt(YardLayout(count, priority, mix=balanced_mix(problem, count)))
    yield sizes.front() or [YardLayout(sum(first), rules[0], mix=first)]  # which the service rejects, and says why
    for number in range(1, parameters["tries"] + 1 if sizes.best else 0):
        if budget.expired():
            break
        sizes.attempt(_changed(problem, sizes.promising(rng), sizes.promising(rng), rng))
        if number % OFFER_INTERVAL == 0:
            yield sizes.front()
    if sizes.best:
        yield sizes.front()


def prepare() -> None:
    """There are no kernels to load."""


def _rules(problem: YardProblem) -> list[Ints]:
    """Load by load; the least slack first; and the most work remaining first, which ignores due dates."""
    work = problem.plant.work
    by_load, by_work = earliest_due_first(work), most_work_first(work)
    due_s = np.minimum(work.needed_s, work.needed_s[work.needed_s < work.needed_s.max()].max(initial=0) * 2 + 10**9)
    slack = due_s[work.step_load] + by_work
    return [_ranks(each) for each in (by_load, slack, by_work)[: 3 if np.ptp(due_s) else 2]]


def _changed(problem: YardProblem, layout: YardLayout, other: YardLayout, rng: np.random.Generator) -> YardLayout:
    work, mix, choice = problem.plant.work, np.array(layout.mix), rng.random()
    if choice < 0.25 and len(mix) > 1 and mix.max() > 1:
        giver = rng.choice(np.flatnonzero(mix > 1))
        mix[giver] -= 1
        mix[rng.choice(np.delete(np.arange(len(mix)), giver))] += 1
        return replace(layout, mix=tuple(mix.tolist()))
    if choice < 0.35:
        return replace(layout, start_s=other.start_s)
    group = work.step_kind if choice < 0.7 else work.step_load
    shift = rng.normal(0, work.steps * rng.random() / 5, group.max() + 1)
    return replace(layout, start_s=_ranks(layout.start_s + shift[group].astype(np.int64)))


def _ranks(priority: Ints) -> Ints:
    return np.argsort(np.argsort(priority, kind="stable"))
