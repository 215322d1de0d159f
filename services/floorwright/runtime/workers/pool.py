"""Warm worker processes, lent out one search at a time."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal

from floorwright.runtime.workers.worker import PluginCrashed, Worker

if TYPE_CHECKING:
    from floorwright.runtime.solving.catalogue import Catalogue

Duty = Literal["any", "batch", "live"]
DUTIES: tuple[Duty, ...] = "any", "batch", "live"


class WorkerPool:
    """Starts a worker when none is idle, and keeps up to `kept` idle for each duty.

    A worker stays with its first duty: one that has lowered its priority for batch work cannot raise it again, and
    live work should find its own still warm. Borrowing for "any" duty binds it to none.
    """

    def __init__(self, kept: int = 4) -> None:
        self._kept = kept
        self._lock = threading.Lock()
        self._idle: dict[Duty, list[Worker]] = {duty: [] for duty in DUTIES}
        self._all: set[Worker] = set()
        self._crashing: dict[str, str] = {}
        self._catalogue: Catalogue | None = None
        self._cataloguing = threading.Lock()
        self._closed = False

    def start(self) -> None:
        """Lets a first worker start up while the caller does something else."""
        with self._lock:
            if not self._all:
                self._idle["any"].append(self._spawn())

    def catalogue(self) -> "Catalogue":
        with self._cataloguing:
            if self._catalogue is None:
                with self.borrow("any") as worker:
                    self._catalogue = worker.catalogue()
            return self._catalogue

    @contextmanager
    def borrow(self, duty: Duty) -> Iterator[Worker]:
        """The borrower returns the worker idle, or kills it."""
        worker = self._take(duty)
        try:
            yield worker
        finally:
            self._put_back(worker, duty)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()
            self._all.clear()
            for idle in self._idle.values():
                idle.clear()

    def _take(self, duty: Duty) -> Worker:
        while True:
            with self._lock:
                # The most recently used worker is the warmest.
                idle = self._idle[duty] or self._idle["any"]
                worker = idle.pop() if idle else self._spawn()
            try:
                worker.catalogue()
            except PluginCrashed as crash:
                self._crashing[crash.plugin] = str(crash)
            except BaseException:
                self._discard(worker)
                raise
            if worker.alive:
                return worker
            self._discard(worker)

    def _put_back(self, worker: Worker, duty: Duty) -> None:
        with self._lock:
            idle = self._idle[duty]
            if worker.alive and len(idle) < self._kept:
                idle.append(worker)
                return
            if not self._closed and not idle:
                idle.append(self._spawn())
        self._discard(worker)

    def _discard(self, worker: Worker) -> None:
        worker.kill()
        with self._lock:
            self._all.discard(worker)

    def _spawn(self) -> Worker:
        if self._closed:
            raise RuntimeError("the worker pool is closed")
        worker = Worker(self._crashing)
        self._all.add(worker)
        return worker
