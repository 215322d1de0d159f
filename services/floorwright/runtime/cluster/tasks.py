"""What runs on a Dask worker.

A plugin's code never runs in that process, only in a worker process of ours beside it. Otherwise a plugin that ends its
process would take other requests' tasks with it, and Dask would then try it on one machine after another.
"""

import math
import pickle
import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.metadata import version
from typing import Any

from distributed import Queue, get_worker

from floorwright.runtime.solving.call import POLL_S
from floorwright.runtime.solving.search import GRACE_S, PREPARE_TIMEOUT_S
from floorwright.runtime.workers.channel import Calls, Job, Kind
from floorwright.runtime.workers.pool import WorkerPool
from floorwright.runtime.workers.worker import Worker

VERSION = version("floorwright")
ENDINGS = Kind.DONE, Kind.INFEASIBLE, Kind.INVALID, Kind.FAILED, Kind.DIED
POST_S = 0.2
"""A search's messages pass through the scheduler, so they are sent in bundles."""
SOLUTIONS_PER_POST = 3
FUNCTIONS_KEPT = 8

_pool = WorkerPool(kept=1024)
"""It never holds more workers than this process has had tasks at once, and they end with the process."""
_functions: OrderedDict[bytes, bytes] = OrderedDict()
_functions_lock = threading.Lock()


def run_job(release: str, pickled: bytes, queue_name: str) -> None:
    """Posts the worker's messages to the queue, up to and including its ending."""
    with _borrow(release) as worker, closing(Queue(queue_name)) as letters:
        job: Job = pickle.loads(pickled)
        if job.algorithm not in (entry.name for entry in worker.catalogue().of(job.planner)):
            raise LookupError(f'algorithm "{job.algorithm}" is not installed on a Dask worker')
        bundle: list[tuple[Kind, Any]] = []
        posted = -math.inf
        for message in _messages(worker, job):
            bundle += [message] if message else []
            if bundle and (bundle[-1][0] in ENDINGS or time.monotonic() - posted > POST_S):
                letters.put(pickle.dumps(_newest(bundle)))
                bundle, posted = [], time.monotonic()


def make_calls(release: str, digest: bytes, function: bytes | None, items: list[bytes]) -> tuple[Kind, Any] | None:
    """The worker's ending, or None to ask for the function itself."""
    with _functions_lock:
        function = function or _functions.get(digest)
        if function is None:
            return None
        _functions[digest] = function
        _functions.move_to_end(digest)
        if len(_functions) > FUNCTIONS_KEPT:
            _functions.popitem(last=False)
    with _borrow(release) as worker:
        *_, ending = filter(None, _messages(worker, Calls(function, items)))
    return ending


@contextmanager
def _borrow(release: str) -> Iterator[Worker]:
    if release != VERSION:
        raise RuntimeError(f"a Dask worker has Floorwright {VERSION}, and this service {release}")
    with _pool.borrow("batch") as worker:
        try:
            yield worker
        except BaseException:
            worker.kill()
            raise


def _messages(worker: Worker, job: Job | Calls) -> Iterator[tuple[Kind, Any] | None]:
    """None stands for a moment of silence. Once nobody wants the task, the job is stopped, or its worker killed."""
    worker.send(Kind.JOB, job)
    preparing = isinstance(job, Job)
    unwanted_since = math.inf
    while True:
        message = worker.next(POLL_S)
        yield message
        if message and message[0] in ENDINGS:
            return
        if preparing and message:
            preparing, unwanted_since = False, math.inf
        if unwanted_since == math.inf and _unwanted():
            unwanted_since = time.monotonic()
            worker.send(Kind.CANCEL)
        # Compiling is left to finish, or a machine that is slow to warm up never would.
        if time.monotonic() - unwanted_since > (PREPARE_TIMEOUT_S if preparing else GRACE_S):
            worker.kill()
            yield Kind.DIED, "did not stop in time and was killed"
            return


def _unwanted() -> bool:
    """Whether the service has released this task, or has died. Dask marks such a task but does not interrupt it."""
    worker = get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is None or task.state == "cancelled"


def _newest(bundle: list[tuple[Kind, Any]]) -> list[tuple[Kind, Any]]:
    solutions = [place for place, (kind, _) in enumerate(bundle) if kind is Kind.SOLUTION]
    outdone = set(solutions[:-SOLUTIONS_PER_POST])
    return [message for place, message in enumerate(bundle) if place not in outdone]
