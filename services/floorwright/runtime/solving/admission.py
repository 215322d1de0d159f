"""Who may work now, who waits, and who is turned away."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from floorwright.model.errors import OverLimit
from floorwright.runtime.solving.call import Call

MAX_TIME_LIMIT_S = 7 * 24 * 3600
MAX_WORKERS = 1024
MAX_ISLANDS = 1024
MAX_ROUNDS = 1000
LOOK_S = 0.1


@dataclass(frozen=True)
class Limits:
    """The defaults are those of a program that runs the planners itself, and so has nobody to be protected from."""

    time_limit_s: float = MAX_TIME_LIMIT_S
    workers: int = MAX_WORKERS
    islands: int = MAX_ISLANDS
    searches: int = 4
    live_searches: int = 4
    queue: int = 1_000_000
    waits: int = 1_000_000
    """Of calls that wait for an operation, and of checks that wait for their turn."""


class Lane:
    """`places` calls work at once, and `queue` more wait, first come, first served."""

    def __init__(self, work: str, places: int, queue: int) -> None:
        self.places, self.queue = places, queue
        self.running = 0
        self._work = work
        self._waiting: deque[threading.Event] = deque()
        self._lock = threading.Lock()

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @contextmanager
    def place(self, call: Call, *, accepted: bool = False) -> Iterator[None]:
        """Raises OverLimit if the call ends first, or if the queue is full and the work is not yet `accepted`."""
        turn = self._join(accepted)
        try:
            while not turn.wait(LOOK_S):
                if call.over():
                    raise OverLimit(f"the service was busy with other {self._work} until the call ended; try later")
            yield
        finally:
            self._leave(turn)

    def _join(self, accepted: bool) -> threading.Event:
        turn = threading.Event()
        with self._lock:
            if self.running < self.places:
                self.running += 1
                turn.set()
            elif accepted or len(self._waiting) < self.queue:
                self._waiting.append(turn)
            else:
                load = f"{self.running} running and {len(self._waiting)} waiting"
                raise OverLimit(f"the queue of {self._work} is full, with {load}; try again later")
        return turn

    def _leave(self, turn: threading.Event) -> None:
        with self._lock:
            if not turn.is_set():
                self._waiting.remove(turn)
            elif self._waiting:
                self._waiting.popleft().set()
            else:
                self.running -= 1


class Lanes:
    """Each kind of work has places of its own, so that none waits behind another."""

    CHECKS = 2

    def __init__(self, limits: Limits) -> None:
        self.batch = Lane("searches", limits.searches, limits.queue)
        self.live = Lane("live searches", limits.live_searches, limits.queue)
        self.checks = Lane("checks", self.CHECKS, limits.waits)
        self.waits = Lane("waits", limits.waits, 0)

    def by_name(self) -> dict[str, Lane]:
        return {"batch": self.batch, "live": self.live, "checks": self.checks}
