"""A small population of schedules, each the end of a tabu search that began between two others.

Survivors must keep a distance from each other, which shrinks to nothing as the budget runs out. So the search
spreads out first and concentrates last, whatever its budget. An evaluation is one iteration of tabu search.
"""

import math
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from itertools import pairwise

import numpy as np

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.scheduling import Schedule, SchedulingProblem
from floorwright_plugins.scheduling.dispatching import rules as dispatch
from floorwright_plugins.scheduling.tabu.graph import NODE, OPTION, Shop, build_shop
from floorwright_plugins.scheduling.tabu.members import Member, Start, at_random, between, distance, like, search_from

GENERATIONS = 22
FIRST_ITERATIONS = 500
"""Searches start this short and double, so that good schedules come early even under a long time limit."""
MAX_ITERATIONS = 500_000
FIRST_DISTANCE = 0.45
"""As a share of the distance between unrelated members."""
SIZE = 0.8
"""The population grows slowly with the budget: SIZE times (evaluations per step) to the power 0.3."""
ITERATIONS_PER_STEP = 100
"""With fewer in all, a search from a random start would not catch up with a dispatch rule."""
PATIENCE = 2000
"""The search ends after this many iterations times the square of the steps with no gain: soon in a tiny shop."""
POLL_S = 0.01


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    with ThreadPoolExecutor(budget.workers) as threads:
        yield from _Evolution(problem, budget, threads).run()


def prepare() -> None:
    dispatch.prepare()
    one = np.zeros(1, np.int64)
    nodes = np.array([(0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0), (0, 0, 0, 0, -1, 1, 1, 1, 1, 0, 0)], NODE)
    shop = Shop(nodes, np.array([(1, 1)], OPTION), np.arange(2, dtype=np.uint32), one.astype(np.uint32), 1)
    search_from(shop, Start(np.zeros(1), one), 0, 0, one)


class _Evolution:
    def __init__(self, problem: SchedulingProblem, budget: Budget, threads: Executor) -> None:
        self.problem = problem
        self.work = problem.plant.work
        self.shop = build_shop(self.work, len(problem.plant.stations))
        self.budget = budget
        self.threads = threads
        self.chance = np.random.default_rng(budget.seed)
        self.best_s = math.inf
        self.best_at = 0
        self.searching_s = 0.0

    def run(self) -> Iterator[Schedule]:
        work, budget, chance = self.work, self.budget, self.chance
        known = list(dispatch.solve(self.problem, Budget(), {"rule": "mwkr"}))[-1:]
        for schedule in known:
            self.best_s = schedule.makespan_s(self.problem.plant)
            yield schedule
        known += [budget.warm_start] if budget.warm_start else []
        starts = [like(work, known[copy % len(known)]) for copy in range(max(2, budget.workers))]
        members = yield from self.search(starts, FIRST_ITERATIONS)

        total = self.expected_evaluations()
        size = budget.workers * math.ceil(min(64, max(2, SIZE * (total / work.steps) ** 0.3)) / budget.workers)
        iterations = FIRST_ITERATIONS
        if total > ITERATIONS_PER_STEP * work.steps and not budget.expired():
            members += yield from self.search([at_random(work, chance) for _ in range(size)], iterations)
        spread = float(np.mean([distance(*pair) for pair in pairwise(members[-size:])] or 0))

        while not budget.expired() and budget.evaluations - self.best_at < PATIENCE * work.steps**2:
            total = self.expected_evaluations()
            members = _survivors(members, max(2, size), FIRST_DISTANCE * spread * (1 - budget.evaluations / total))
            iterations = int(min(2 * iterations, MAX_ITERATIONS, max(FIRST_ITERATIONS, total / size / GENERATIONS)))
            pairs = [(one, one + int(chance.integers(1, len(members)))) for one in range(size)]
            parents = [[members[index % len(members)].schedule for index in pair] for pair in pairs]
            children = yield from self.search([between(work, a, b, chance) for a, b in parents], iterations)
            members = children + members

    def expected_evaluations(self) -> float:
        """In the whole search. The clock has a say only when no number is set, so that a counted run repeats."""
        budget = self.budget
        if budget.max_evaluations is not None:
            return budget.max_evaluations
        return 1 + budget.evaluations * (1 + min(budget.remaining_s(), 1e6) / self.searching_s)

    def search(self, starts: Sequence[Start], iterations: int) -> Generator[Schedule, None, list[Member]]:
        """One tabu search from each start, on all threads. Results are taken in order, however they finish."""
        budget, began = self.budget, time.perf_counter()
        iterations = math.ceil(budget.remaining_evaluations(iterations * len(starts)) / len(starts))
        stop = np.zeros(1, np.int64)
        seeds = self.chance.integers(2**63, size=len(starts)).tolist()
        searches = [
            self.threads.submit(search_from, self.shop, start, seed, iterations, stop)
            for start, seed in zip(starts, seeds, strict=True)
        ]
        members = []
        try:
            for search in searches:
                while not wait([search], POLL_S).done:
                    stop[0] = budget.remaining_s() == 0
                members.append(member := search.result())
                budget.spend(member.iterations)
                if member.makespan_s < self.best_s:
                    self.best_s, self.best_at = member.makespan_s, budget.evaluations
                    yield member.schedule
        finally:
            stop[0] = True
        self.searching_s += time.perf_counter() - began
        return members


def _survivors(members: Sequence[Member], size: int, apart: float) -> list[Member]:
    """The best that is further than `apart` from all kept so far, or else the furthest, until there are enough."""
    members = sorted(members, key=lambda member: member.makespan_s)
    kept: list[Member] = []
    nearest = np.full(len(members), np.inf)
    while len(kept) < size:
        far = np.flatnonzero(nearest > apart)
        kept.append(members[far[0] if len(far) else np.argmax(nearest)])
        nearest = np.minimum(nearest, [distance(kept[-1], member) for member in members])
    return kept
