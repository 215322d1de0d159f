"""Warm worker processes, lent out one request at a time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from floorwright.runtime.worker import PluginCrashed, Worker

if TYPE_CHECKING:
    from floorwright.runtime.catalogue import Catalogue

POLL_S = 0.02


class NoWorker(Exception):
    """The request ended while it waited for a worker."""


class WorkerPool:
    """At most `size` workers, started when needed. One that is no longer alive on its return is replaced."""

    def __init__(self, size: int = 4) -> None:
        self._places = threading.Semaphore(size)
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._all: set[Worker] = set()
        self._crashing: dict[str, str] = {}
        self._catalogue: Catalogue | None = None
        self._closed = False

    def start(self) -> None:
        """Lets a first worker start up while the caller does something else."""
        with self._lock:
            if not self._all:
                self._idle.append(self._spawn())

    def catalogue(self) -> "Catalogue":
        if self._catalogue is None:
            with self.borrow() as worker:
                self._catalogue = worker.catalogue()
        return self._catalogue

    @contextmanager
    def borrow(self, give_up: Callable[[], bool] = lambda: False) -> Iterator[Worker]:
        """The borrower returns the worker idle, or kills it."""
        while not self._places.acquire(timeout=POLL_S):
            if give_up():
                raise NoWorker
        worker = None
        try:
            worker = self._take()
            yield worker
        finally:
            if worker:
                self._put_back(worker)
            self._places.release()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._all:
                worker.kill()
            self._all.clear()
            self._idle.clear()

    def _take(self) -> Worker:
        while True:
            with self._lock:
                # The most recently used worker is the warmest.
                worker = self._idle.pop() if self._idle else self._spawn()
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

    def _put_back(self, worker: Worker) -> None:
        if not worker.alive:
            self._discard(worker)
        with self._lock:
            if worker in self._all:
                self._idle.append(worker)
            elif not self._closed and not self._idle:
                self._idle.append(self._spawn())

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
