"""What an algorithm may spend."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any


@dataclass(kw_only=True)
class Budget:
    """The limits of one search, and where it starts from. The clock runs from its creation.

    An algorithm that draws randomness only from `seed`, and lets the clock decide nothing but when to stop,
    gives the same answer for the same `max_evaluations` and `workers`.
    """

    time_limit_s: float = math.inf
    max_evaluations: int | None = None
    seed: int = 0
    workers: int = 1
    warm_start: Any = None
    """A solution to start from, or None. It may be incomplete or break rules."""
    lower_bound: float | None = None
    """No solution has a lower objective, so an algorithm that has reached it may end. None if none is known."""
    evaluations: int = field(default=0, init=False)
    _cancelled: threading.Event = field(default_factory=threading.Event, repr=False)
    _cluster: Callable[[bytes, list[bytes]], Future[list[bytes] | None]] | None = field(default=None, repr=False)
    _began: float = field(default_factory=time.monotonic, init=False, repr=False)

    def spend(self, evaluations: int = 1) -> None:
        self.evaluations += int(evaluations)

    def remaining_s(self) -> float:
        """0 once the search is cancelled."""
        if self._cancelled.is_set():
            return 0
        return max(0, self._began + self.time_limit_s - time.monotonic())

    def remaining_evaluations(self, at_most: int) -> int:
        """How many evaluations the next batch may take."""
        if self.max_evaluations is None:
            return at_most
        return max(0, min(at_most, self.max_evaluations - self.evaluations))

    def expired(self) -> bool:
        """Whether the time is up, the evaluations are spent or the caller has cancelled."""
        return self.remaining_s() == 0 or self.remaining_evaluations(1) == 0
