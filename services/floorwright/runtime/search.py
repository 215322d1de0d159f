"""Watches one algorithm at work in a worker: checks what it offers, and stops it when it must."""

import math
import pickle
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.runtime.channel import Job, Kind
from floorwright.runtime.incumbent import Incumbent
from floorwright.runtime.pool import POLL_S
from floorwright.runtime.worker import BACKLOG, Worker

PREPARE_TIMEOUT_S = 600
"""Compiling kernels into an empty cache takes a while, and is not charged to the time limit."""
GRACE_S = 2
"""How long an algorithm may overrun its time limit or a cancellation before its worker is killed."""
FIRST_SOLUTION_GRACE_S = 5
"""The same while there is nothing to return, when waiting a little longer may save the request."""
CHECK_BATCH_S = 0.02


@dataclass(frozen=True)
class Call:
    """The caller's patience. `deadline` is on the clock of `time.monotonic`."""

    deadline: float = math.inf
    cancelled: threading.Event = field(default_factory=threading.Event)

    def over(self) -> bool:
        return self.cancelled.is_set() or time.monotonic() >= self.deadline


class Search:
    """Iterating runs the job, and yields whenever the incumbent has improved. It leaves the worker idle or dead."""

    def __init__(self, worker: Worker, job: Job, incumbent: Incumbent[Any, Any], call: Call) -> None:
        self._worker = worker
        self._job = job
        self._incumbent = incumbent
        self._call = call
        self._began: float | None = None
        self._due = time.monotonic() + PREPARE_TIMEOUT_S
        # Stop early enough that the last solution can still be checked and sent within the deadline.
        self._wind_down = time.monotonic() + 0.9 * (call.deadline - time.monotonic())
        self._stopping = False
        self._ended = False
        self._rejected = False
        self._spent_s = incumbent.elapsed_s

    def __iter__(self) -> Iterator[None]:
        self._worker.send(Kind.JOB, self._job)
        try:
            while not self._ended:
                if self._step():
                    yield
        except GeneratorExit:  # the caller has stopped reading; let the algorithm end so its worker stays warm
            self._stop()
            while not self._ended:
                self._step()
            raise
        finally:
            if not self._ended:
                self._worker.kill()

    def _step(self) -> bool:
        incumbent = self._incumbent
        before = incumbent.best
        self._check(self._read())
        now = time.monotonic()
        if self._began is not None:
            incumbent.elapsed_s = self._spent_s + now - self._began
        if not self._ended:
            if self._call.cancelled.is_set() or now >= self._wind_down or incumbent.optimal:
                self._stop()
            patient = incumbent.best is None and not self._call.cancelled.is_set()
            if now >= min(self._due + (FIRST_SOLUTION_GRACE_S if patient else GRACE_S), self._call.deadline):
                self._worker.kill()
                self._fail("did not stop in time and was killed")
        return incumbent.best is not before

    def _stop(self) -> None:
        if not self._stopping:
            self._stopping = True
            self._due = min(self._due, time.monotonic())
            self._worker.send(Kind.CANCEL)

    def _read(self) -> list[bytes]:
        """Handles the messages that have come, and returns the solutions among them."""
        solutions: list[bytes] = []
        for count in range(BACKLOG):
            message = None if self._ended else self._worker.next(0 if count else POLL_S)
            if message is None:
                break
            kind, value = message
            if kind is Kind.SOLUTION:
                solutions.append(value)
            elif kind is Kind.BOUND:
                self._incumbent.bounds.append(value)
            elif kind is Kind.STARTED:
                self._began = time.monotonic()
                if not self._stopping:
                    self._due = self._began + self._job.budget["time_limit_s"]
            else:
                self._end(kind, value)
        return solutions

    def _end(self, kind: Kind, value: Any) -> None:
        self._ended = True
        if kind is Kind.DONE:
            self._incumbent.evaluations += value
        elif kind is Kind.INFEASIBLE:
            self._incumbent.infeasible = value or f"{self._job.algorithm} found that there is no solution"
        elif kind is Kind.INVALID:
            raise InvalidInput(value)
        elif kind is Kind.FAILED:
            self._fail(f"raised {value}")
        else:
            self._worker.kill()
            self._fail(f"lost its worker, which {value}")

    def _fail(self, how: str) -> None:
        self._ended = True
        self._incumbent.warnings.append(f'algorithm "{self._job.algorithm}" {how}')

    def _check(self, solutions: list[bytes]) -> None:
        """Newest first, as they should be improving. Where checks are slow, one that passes ends the batch."""
        enough = time.monotonic() + CHECK_BATCH_S
        passed = False
        for solution in reversed(solutions):
            verdict = self._incumbent.offer(self._job.algorithm, partial(pickle.loads, solution))
            if not verdict.violations:
                passed = True
            elif not self._rejected:
                self._rejected = True
                self._incumbent.warnings.append(
                    f'a solution of "{self._job.algorithm}" was rejected: {verdict.violations[0].message}'
                )
            if passed and time.monotonic() > enough:
                break
