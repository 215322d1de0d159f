"""A search that does not keep its caller waiting for the compiler."""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from floorwright.runtime.cluster import Cluster
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.runtime.solving.search import Search
from floorwright.runtime.workers.channel import Job
from floorwright.runtime.workers.pool import WorkerPool
from floorwright.runtime.workers.worker import Worker

PLAIN = "plain-rules"
PLAIN_S = 2
WAIT_S, LONG_LIMIT_S = 4, 120
"""It waits so long for the compiler; or for all of its time limit, if that is long enough to see the end."""


class ImpatientSearch(Search):
    """If the algorithm has to be compiled first, a plain one runs in another worker meanwhile. Once that has a
    solution, the time limit counts from the request. A worker that is not ready in time is left to finish by itself."""

    def __init__(
        self,
        worker: Worker,
        job: Job,
        incumbent: Incumbent[Any, Any],
        call: Call,
        cluster: Cluster | None,
        pool: WorkerPool,
    ) -> None:
        super().__init__(worker, job, incumbent, call, cluster)
        self._own_worker, self._pool = worker, pool
        self._asked = time.monotonic()
        self._has_run_plain = False

    def _advance(self) -> Iterator[None]:
        yield from super()._advance()
        if not self._compiling or self._began is not None or self._ended:
            return
        incumbent, limit_s = self._incumbent, self._job.budget["time_limit_s"]
        if not self._has_run_plain:
            self._has_run_plain = True
            budget = self._job.budget | {"time_limit_s": min(PLAIN_S, limit_s)}
            job = replace(
                self._job, algorithm=PLAIN, solve=incumbent.planner.plain_algorithm(), budget=budget, has_cluster=False
            )
            with self._pool.borrow("any") as worker:
                yield from Search(worker, job, incumbent, self._call)
            if incumbent.best:
                self._wind_down = min(self._wind_down, self._asked + limit_s)
        elif incumbent.best and time.monotonic() >= self._asked + (
            limit_s if limit_s >= LONG_LIMIT_S else min(limit_s, WAIT_S)
        ):
            self._own_worker.detach()
            self._ended = True
            incumbent.warn(
                f'this is only a plain plan, as "{self._job.algorithm}" is still being compiled. That goes on in the '
                "background for a few minutes, and is needed only once; run the command again then for a better plan"
            )
