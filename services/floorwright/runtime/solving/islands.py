"""Runs one job as several searches side by side, each with its own seed, and keeps the best of them."""

import math
import threading
import time
from collections.abc import Generator
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextlib import closing
from contextvars import copy_context
from dataclasses import dataclass, replace
from typing import Any

from floorwright.runtime.cluster import Cluster, ClusterUnavailable
from floorwright.runtime.solving.call import POLL_S, Call
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.runtime.solving.search import Search
from floorwright.runtime.workers.channel import Job
from floorwright.runtime.workers.pool import Duty, WorkerPool

SEED_STEP = 0x9E3779B1
"""Odd, and far from every small number, so that the islands of seeds 1 and 2 have no seed in common."""


@dataclass(frozen=True)
class Venue:
    """Where islands run: `width` at once, and no more than `local_width` of them in the pool."""

    pool: WorkerPool
    duty: Duty
    cluster: Cluster | None
    width: int
    local_width: int


class Islands:
    """`run` yields whenever the incumbent has improved.

    With a limit on evaluations the answer depends on neither the venue nor the order in which islands finish: none
    stops another, and a tie goes to the lowest number.
    """

    def __init__(self, job: Job, incumbent: Incumbent[Any, Any], call: Call, venue: Venue) -> None:
        self._job, self._incumbent, self._call, self._venue = job, incumbent, call, venue
        self._repeatable = job.budget["max_evaluations"] is not None
        self._spent_s = incumbent.elapsed_s
        self._began: float | None = None
        self._here = threading.Semaphore(venue.local_width)

    def run(self, count: int, rounds: int) -> Generator[None]:
        incumbent, budget = self._incumbent, dict(self._job.budget)
        if self._repeatable:
            rounds = min(rounds, budget["max_evaluations"])
        waves = math.ceil(count / self._venue.width)
        for done in range(rounds):
            if incumbent.infeasible or incumbent.optimal or self._call.over() or self._left_s() <= 0:
                return
            if self._repeatable:
                budget["time_limit_s"] = self._left_s()
                budget["max_evaluations"] = (self._job.budget["max_evaluations"] + done) // rounds
            else:
                budget["time_limit_s"] = self._left_s() / (rounds - done) / waves
            if done and incumbent.best:
                budget["warm_start"] = incumbent.as_warm_start()
            seeds = ((incumbent.seed + (done * count + number) * SEED_STEP) % 2**32 for number in range(count))
            yield from self._round([replace(self._job, budget=budget | {"seed": seed}) for seed in seeds])

    def _round(self, jobs: list[Job]) -> Generator[None]:
        incumbent = self._incumbent
        before = incumbent.best, incumbent.algorithm
        islands = [incumbent.offshoot() for _ in jobs]
        call = Call(self._call.deadline, threading.Event())
        with ThreadPoolExecutor(self._venue.width, "island") as threads:
            running = [
                threads.submit(copy_context().run, self._island, job, island, call)
                for job, island in zip(jobs, islands, strict=True)
            ]
            try:
                yield from self._watch(running, islands, call)
            finally:
                call.cancelled.set()
        incumbent.best, incumbent.algorithm = before
        for island in islands:
            incumbent.absorb(island)
        if (idle := sum(not island.elapsed_s for island in islands)) and self._left_s() <= 0:
            incumbent.warn(f"{idle} of {len(islands)} islands found no free worker within the time limit")

    def _watch(self, running: list[Future[None]], islands: list[Incumbent[Any, Any]], call: Call) -> Generator[None]:
        incumbent, searches = self._incumbent, list(zip(running, islands, strict=True))
        while running:
            finished, pending = wait(running, POLL_S, FIRST_EXCEPTION)
            running = list(pending)
            for each in finished:
                each.result()
            if self._began is None and (longest_s := max(island.elapsed_s for island in islands)):
                self._began = time.monotonic() - longest_s
            if self._began is not None:
                incumbent.elapsed_s = self._spent_s + time.monotonic() - self._began
            best = incumbent.best
            for island in islands:
                incumbent.adopt(island)
            settled = not self._repeatable and any(search.done() and island.optimal for search, island in searches)
            if settled or self._call.cancelled.is_set() or self._left_s() <= 0:
                call.cancelled.set()
            if incumbent.best is not best:
                yield

    def _island(self, job: Job, island: Incumbent[Any, Any], call: Call) -> None:
        venue = self._venue
        if venue.cluster and not call.over():
            try:
                with closing(venue.cluster.worker()) as far:
                    Search(far, replace(job, niceness=0), island, call).finish()
                return
            except ClusterUnavailable as error:
                island.warn(error.warning)
            if not self._repeatable:
                job = replace(job, budget=job.budget | {"time_limit_s": job.budget["time_limit_s"] - island.elapsed_s})
        with self._here:
            if not call.over():
                with venue.pool.borrow(venue.duty) as worker:
                    Search(worker, job, island, call).finish()

    def _left_s(self) -> float:
        return float(self._job.budget["time_limit_s"]) - (self._incumbent.elapsed_s - self._spent_s)
