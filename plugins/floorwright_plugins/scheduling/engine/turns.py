"""A stretch of the budget that one method spends on all threads."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import TypeVar

from floorwright.sdk import Budget

T = TypeVar("T")
Batches = Iterator[tuple[int, float]]
"""How many evaluations to make next, and how far the turn has come, from 0 to 1."""

ROUND_S, ROUNDS = 0.1, 8
"""Threads meet after this long, and at least this often in a turn."""
BATCH_S, BATCH_STEPS = 0.004, 100_000
"""The work between two looks at the clock: by time, or by count where evaluations are limited."""


@dataclass
class Pace:
    """How many evaluations of one method make a batch."""

    batch: float = 1


@dataclass
class Turn:
    """Where evaluations are limited, `length` counts them and the clock decides only when to stop. Otherwise it is in
    seconds."""

    budget: Budget
    pool: Executor
    threads: int
    steps: int
    length: float
    pace: Pace = field(default_factory=Pace)
    least_rounds: int = ROUNDS

    def __post_init__(self) -> None:
        self._counted = self.budget.max_evaluations is not None
        self._began = self._now()

    @property
    def done(self) -> float:
        return min(1.0, (self._now() - self._began) / self.length)

    def part(self, share: float, pace: Pace | None = None, rounds: int = ROUNDS) -> "Turn":
        """That share of what is left of it, beginning now."""
        length = max(1e-9, share * self.length * (1 - self.done))
        return Turn(self.budget, self.pool, self.threads, self.steps, length, pace or self.pace, rounds)

    def rounds(self, work: Callable[[int, Batches], T]) -> Iterator[list[T]]:
        """Calls `work` on each thread, with its number, again and again. It must use up its batches."""
        while not self.budget.expired():
            spent = [0] * self.threads
            batches = self._counted_batches if self._counted else self._timed_batches
            results = list(self.pool.map(work, range(self.threads), [batches(spent, n) for n in range(self.threads)]))
            self.budget.spend(max(1, sum(spent)))
            yield results
            if self.done == 1:
                return

    def _now(self) -> float:
        return self.budget.evaluations if self._counted else time.monotonic()

    def _counted_batches(self, spent: list[int], thread: int) -> Batches:
        share = min(self.length / self.least_rounds, 200 * BATCH_STEPS / self.steps, self.length * (1 - self.done))
        own = math.ceil(self.budget.remaining_evaluations(math.ceil(share)) / self.threads)
        while spent[thread] < own and self.budget.remaining_s():
            batch = max(1, min(own - spent[thread], BATCH_STEPS // self.steps, own // 4))
            done = self.done + spent[thread] * self.threads / self.length
            spent[thread] += batch
            yield batch, min(1.0, done)

    def _timed_batches(self, spent: list[int], thread: int) -> Batches:
        round_s = min(max(ROUND_S, 2e-5 * self.steps), max(BATCH_S, self.length / self.least_rounds))
        ends_at, pace = min(time.monotonic() + round_s, self._began + self.length), self.pace
        while not spent[thread] or (time.monotonic() < ends_at and self.budget.remaining_s()):
            began, batch = time.thread_time(), math.ceil(pace.batch * min(1, round_s / (2 * BATCH_S)))
            spent[thread] += batch
            yield batch, self.done
            pace.batch = min(8 * pace.batch, batch * BATCH_S / max(1e-6, time.thread_time() - began))
            pace.batch = max(1.0, pace.batch)
