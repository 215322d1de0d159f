"""Watches one algorithm at work in a worker: checks what it offers, and stops it when it must."""

import pickle
import threading
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from floorwright.model.errors import InvalidInput
from floorwright.runtime.cluster import Cluster, ClusterUnavailable
from floorwright.runtime.solving.call import POLL_S, Call
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.runtime.workers.channel import Calls, Job, Kind
from floorwright.runtime.workers.worker import BACKLOG

PREPARE_TIMEOUT_S = 600
"""Compiling kernels into an empty cache takes a while, and is not charged to the time limit."""
GRACE_S = 2
"""How long an algorithm may overrun its time limit or a cancellation before its worker is killed."""
FIRST_SOLUTION_GRACE_S = 5
"""The same while there is nothing to return, when waiting a little longer may save the request."""
CHECK_BATCH_S = 0.02
REPEATABLE_TIDYING = 10
"""A search that is to repeat exactly gets so many times as long at the bound, so that it ends by itself."""


class Runner(Protocol):
    """A worker, here or on the cluster."""

    def send(self, kind: Kind, value: Any = None) -> None: ...
    def next(self, timeout_s: float) -> tuple[Kind, Any] | None: ...
    def kill(self) -> None: ...


class Search:
    """Iterating runs the job, and yields whenever the incumbent has improved. It leaves the worker idle or dead."""

    def __init__(
        self, worker: Runner, job: Job, incumbent: Incumbent[Any, Any], call: Call, cluster: Cluster | None = None
    ) -> None:
        self._worker = worker
        self._job = replace(job, has_cluster=cluster is not None)
        self._cluster = cluster
        self._incumbent = incumbent
        self._call = call
        self._began: float | None = None
        self._due = time.monotonic() + PREPARE_TIMEOUT_S
        # Stop early enough that the last solution can still be checked and sent within the deadline.
        self._wind_down = time.monotonic() + 0.9 * (call.deadline - time.monotonic())
        self._compiling = False
        self._stopping = False
        self._ended = False
        self._rejected = False
        self._spent_s = incumbent.elapsed_s

    def __iter__(self) -> Iterator[None]:
        self._worker.send(Kind.JOB, self._job)
        try:
            while not self._ended:
                yield from self._advance()
        except GeneratorExit:  # the caller has stopped reading; let the algorithm end so its worker stays warm
            self._stop()
            while not self._ended:
                self._step()
            raise
        finally:
            if not self._ended:
                self._ended = True
                self._worker.kill()

    def finish(self) -> None:
        for _ in self:
            pass

    def _advance(self) -> Iterator[None]:
        if self._step():
            yield

    def _step(self) -> bool:
        incumbent = self._incumbent
        before = incumbent.best
        self._check(self._read())
        now = time.monotonic()
        if self._began is not None:
            incumbent.elapsed_s = self._spent_s + now - self._began
        if not self._ended:
            if incumbent.optimal:
                patience = 1 if self._job.budget.get("max_evaluations") is None else REPEATABLE_TIDYING
                self._wind_down = min(self._wind_down, now + patience * incumbent.planner.tidy_s)
            if self._call.cancelled.is_set() or now >= min(self._due, self._wind_down):
                self._stop()
            patient = incumbent.best is None and not self._call.cancelled.is_set()
            if now >= min(self._due + (FIRST_SOLUTION_GRACE_S if patient else GRACE_S), self._call.deadline):
                self._worker.kill()
                self._ended = True
                if self._began is not None:
                    self._fail("hung", "did not stop in time and was killed")
                elif not self._call.cancelled.is_set():
                    self._fail("hung", "was still being prepared when the time was up")
        return incumbent.beats(before)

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
            elif kind is Kind.COMPILING:
                self._compiling = True
            elif kind is Kind.STARTED:
                self._start_clock()
            elif kind is Kind.MAP:
                threading.Thread(target=self._map, args=value, daemon=True).start()
            else:
                self._end(kind, value)
        return solutions

    def _start_clock(self) -> None:
        if self._began is None:  # Dask starts a job again if its machine dies
            self._began = time.monotonic()
            if not self._stopping:
                self._due = self._began + self._job.budget["time_limit_s"]

    def _map(self, number: int, calls: Calls) -> None:
        """Answers an Executor. None tells it to make the calls itself."""
        assert self._cluster
        outcome: list[bytes] | Exception | None = None
        try:
            outcome = self._cluster.map(calls, give_up=lambda: self._stopping or self._ended)
        except ClusterUnavailable as error:
            self._incumbent.warn(error.warning)
        except ChildProcessError as error:
            outcome = error
        finally:  # or the search would wait out its time limit
            self._worker.send(Kind.MAPPED, (number, outcome))

    def _end(self, kind: Kind, value: Any) -> None:
        self._ended = True
        if kind is Kind.DONE:
            self._incumbent.evaluations += value
        elif kind is Kind.INFEASIBLE:
            self._incumbent.infeasible = value or f"{self._job.algorithm} found that there is no solution"
        elif kind is Kind.INVALID:
            raise InvalidInput(value)
        elif kind is Kind.LOST:
            raise ClusterUnavailable(value)
        elif kind is Kind.FAILED:
            self._fail("raised", f"raised {value}")
        else:
            self._worker.kill()
            self._fail("died", f"lost its worker, which {value}")

    def _fail(self, way: str, how: str) -> None:
        self._incumbent.failures.add(way)
        self._ended = True
        self._incumbent.warn(f'algorithm "{self._job.algorithm}" {how}')

    def _check(self, solutions: list[bytes]) -> None:
        """Newest first, as they should be improving. Where checks are slow, one that passes ends the batch."""
        enough = time.monotonic() + CHECK_BATCH_S
        passed = False
        before = self._incumbent.best
        for solution in reversed(solutions):
            newer = self._incumbent.best is before
            verdict = self._incumbent.offer(self._job.algorithm, partial(pickle.loads, solution), newer)
            if not verdict.violations:
                passed = True
            elif not self._rejected:
                self._rejected = True
                self._incumbent.failures.add("rejected")
                self._incumbent.warn(
                    f'a solution of "{self._job.algorithm}" was rejected: {verdict.violations[0].message}'
                )
            if passed and time.monotonic() > enough:
                break
