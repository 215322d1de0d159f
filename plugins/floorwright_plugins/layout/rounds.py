"""How the compiled engines use the cores and the budget, and keep what they find."""

import itertools
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from floorwright.sdk import Budget

T = TypeVar("T")

SHORTLIST = 5
STAGES = 24


@dataclass(frozen=True)
class Turn:
    """One worker's part in one round."""

    round: int
    share: int
    rng: np.random.Generator


def in_rounds(budget: Budget, job: Callable[[Turn], tuple[int, T]]) -> Iterator[list[T]]:
    """Runs the job on every worker, again and again, and at least once. A job returns its evaluations and its find.

    Jobs may read what the caller changes between rounds, so the outcome does not depend on which thread is faster.
    """
    with ThreadPoolExecutor(budget.workers) as threads:
        for number in itertools.count():
            turns = [Turn(number, n, np.random.default_rng([budget.seed, number, n])) for n in range(budget.workers)]
            outcomes = list(threads.map(job, turns))
            budget.spend(sum(evaluations for evaluations, _ in outcomes))
            yield [find for _, find in outcomes]
            if budget.expired():
                return


def cooling(budget: Budget, hot: float, cold: float) -> Iterator[float]:
    """The temperatures of one annealing run. It ends early, after its first stage, if the time is up."""
    for stage in range(STAGES):
        yield hot * (cold / hot) ** (stage / (STAGES - 1))
        if not budget.remaining_s():
            return


def stage_moves(turn: Turn, first: int, most: int) -> int:
    """Runs double in length from round to round, so that a short budget gets an answer and a long one a good one."""
    return int(min(first << min(turn.round, 30), most)) // STAGES + 1


@dataclass(frozen=True)
class Find(Generic[T]):
    breach: float
    """How far it is from keeping every rule; 0 if it does."""
    cost: float
    layout: T


class Shortlist(Generic[T]):
    """The best few layouts. Those of the same cost count as one, since they are mostly mirror images."""

    def __init__(self) -> None:
        self._finds: dict[Hashable, Find[T]] = {}
        self._offered = (np.inf, np.inf)

    def add(self, find: Find[T]) -> None:
        self._finds.setdefault((find.breach, float(f"{find.cost:.11g}")), find)
        self._finds = dict(sorted(self._finds.items(), key=lambda item: (item[1].breach, item[1].cost))[:SHORTLIST])

    @property
    def best(self) -> Find[T] | None:
        return next(iter(self._finds.values()), None)

    def news(self) -> Iterator[list[T]]:
        """The layouts that keep the rules, if the best has improved since they were last asked for."""
        if self.best and not self.best.breach and (0, self.best.cost) < self._offered:
            self._offered = 0, self.best.cost
            yield [find.layout for find in self._finds.values() if not find.breach]

    def last_resort(self) -> Iterator[list[T]]:
        """The nearest miss, if nothing kept the rules. The service rejects it, and so says what could not be met."""
        if self.best and self.best.breach:
            yield [self.best.layout]
