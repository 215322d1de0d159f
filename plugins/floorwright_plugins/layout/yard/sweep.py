"""A sweep over the number of workstations that searches release order and priorities for each.

A trial dispatches by some priorities, then alternates backward and forward passes, each ranking the steps by
the schedule of the pass before (forward-backward improvement, known from project scheduling). The backward pass
is what finds the staggered release that a tight cap on work in progress needs.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from floorwright.sdk import NEVER, Budget, Ints, Parameters
from floorwright.sdk.layout import YardLayout, YardProblem, makespan_bounds_s
from floorwright_plugins.layout.yard.dispatch import Routes, dispatch, remaining_s, routes_of

PASSES = 2
TRIAL_EVALUATIONS = 1 + 2 * PASSES
OFFER_INTERVAL = 4
"""Rounds between offers, as a front is large to send."""


@dataclass(frozen=True)
class Point:
    makespan_s: int
    start_s: Ints


class Trials:
    """Makes priorities, and improves the schedules that they give."""

    def __init__(self, problem: YardProblem) -> None:
        self.problem = problem
        self.routes = routes = routes_of(problem)
        self.load = problem.plant.work.step_load
        self.remaining = remaining_s(routes)
        self.mirror = routes.first_step[self.load] + routes.to_go
        last_settle = routes.settle[problem.plant.work.last_step][self.load]
        # Backwards, settling precedes its step; the last one moves to the end so that a load stays as long.
        settle = np.where(routes.to_go > 0, routes.settle[self.mirror - 1], last_settle)
        self.backward = Routes(
            routes.first_step, 0 * routes.release, routes.duration[self.mirror], settle, routes.to_go
        )
        short_first = np.argsort(self.remaining[routes.first_step[:-1]], kind="stable")
        short_at_ends = np.concatenate([short_first[::2], short_first[1::2][::-1]])
        self.ranks = [np.argsort(order)[self.load] for order in (short_first, short_first[::-1], short_at_ends)]

    def most_work_first(self, count: int) -> Point:
        return self._forward(count, -self.remaining)

    def in_waves(self, count: int, rng: np.random.Generator) -> Point:
        """A first wave hurries through, to make room for the loads that do not fit in at the start."""
        loads, longest = len(self.routes.release), int(self.remaining.max())
        rank = self.ranks[rng.integers(len(self.ranks))]
        outside = max(0, loads - self.problem.cap(count))
        early, late = outside + rng.integers(2, size=2) * rng.uniform(0, count / 2, 2)
        wave = np.where(rank < early, 0, np.where(rank < loads - late, 1, 2))
        shift = rng.normal(0, longest * rng.random() / 3, (3, int(self.routes.to_go.max()) + 1))
        shift[0] -= longest * rng.random()
        priority = shift[wave, self.routes.to_go] - self.remaining + rank
        return self._improve(count, priority.astype(np.int64))

    def near(self, count: int, other: Point, rng: np.random.Generator) -> Point:
        noise = rng.normal(0, self.routes.duration.mean() * rng.random() / 2, len(other.start_s))
        return self._improve(count, other.start_s + noise.astype(np.int64))

    def _forward(self, count: int, priority: Ints) -> Point:
        start = np.empty_like(priority)
        return Point(dispatch(self.routes, count, self.problem.cap(count), priority, start), start)

    def _improve(self, count: int, priority: Ints) -> Point:
        best = point = self._forward(count, priority)
        back = np.empty_like(priority)
        for _ in range(PASSES):
            latest_first = -(point.start_s + self.routes.duration)[self.mirror]
            dispatch(self.backward, count, self.problem.cap(count), latest_first, back)
            point = self._forward(count, -(back + self.backward.duration)[self.mirror])
            if point.makespan_s <= best.makespan_s:
                best = point
        return best


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[YardLayout]]:
    trials, counts = Trials(problem), problem.counts
    bounds = makespan_bounds_s(problem, counts).tolist()
    best = [trials.most_work_first(count) for count in counts]
    budget.spend(len(counts))

    def front() -> list[YardLayout]:
        return [YardLayout(count, point.start_s) for count, point in zip(counts, best, strict=True)]

    def attempt(indices: list[int], round_number: int, share: int) -> list[Point]:
        rng = np.random.default_rng([budget.seed, round_number, share])
        return [_trial(trials, counts, best, index, rng, budget) for index in indices]

    yield front()
    with ThreadPoolExecutor(budget.workers) as threads:
        for round_number in range(1, parameters["rounds"] + 1):
            unproved = [index for index, point in enumerate(best) if point.makespan_s > bounds[index]]
            if not unproved or budget.expired():
                break
            unproved = unproved[
                : -(-budget.remaining_evaluations(len(unproved) * TRIAL_EVALUATIONS) // TRIAL_EVALUATIONS)
            ]
            shares = [unproved[share :: budget.workers] for share in range(budget.workers)]
            found = list(threads.map(attempt, shares, [round_number] * len(shares), range(len(shares))))
            budget.spend(len(unproved) * TRIAL_EVALUATIONS)
            for indices, points in zip(shares, found, strict=True):
                for index, point in zip(indices, points, strict=True):
                    if point.makespan_s <= best[index].makespan_s:
                        best[index] = point
            if round_number % OFFER_INTERVAL == 0:
                yield front()
    yield front()


def _trial(
    trials: Trials, counts: tuple[int, ...], best: list[Point], index: int, rng: np.random.Generator, budget: Budget
) -> Point:
    """Starts afresh, or from the best schedule of this count or one close to it."""
    if not budget.remaining_s():
        return Point(NEVER, best[index].start_s)
    if rng.random() < 0.5:
        return trials.in_waves(counts[index], rng)
    neighbour = min(max(index + round(rng.normal(0, 3)), 0), len(best) - 1)
    return trials.near(counts[index], best[neighbour], rng)
