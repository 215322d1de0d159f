"""Calls one function on many items away from the service's own process: on the cluster, or else in its workers."""

import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from floorwright.runtime.cluster import Cluster, ClusterUnavailable
from floorwright.runtime.solving.call import POLL_S, Call
from floorwright.runtime.workers.channel import Calls, Kind
from floorwright.runtime.workers.pool import WorkerPool


class Sharing:
    """The function and the items are pickled. A worker keeps the function between two calls of `map`."""

    def __init__(self, function: Callable[[Any], Any], pool: WorkerPool, cluster: Cluster | None, workers: int) -> None:
        self._function, self._pool, self._cluster, self._workers = pickle.dumps(function), pool, cluster, workers
        self.warning = ""
        """Why the cluster was given up, if it was."""

    def map(self, items: Sequence[Any], call: Call) -> list[Any] | None:
        """The results in order, or None if the call ends first. Raises what the function raises."""
        pickled = [pickle.dumps(item) for item in items]
        answers = self._answers(pickled, call)
        if answers is None:
            return None
        outcomes = [pickle.loads(answer) for answer in answers]
        for _, error in outcomes:
            if error is not None:
                raise error
        return [result for result, _ in outcomes]

    def _answers(self, items: list[bytes], call: Call) -> list[bytes] | None:
        if self._cluster:
            try:
                return self._cluster.map(Calls(self._function, items), give_up=call.over)
            except ClusterUnavailable as error:
                self._cluster, self.warning = None, error.warning
        count, answers = min(self._workers, len(items)), [b""] * len(items)
        with ThreadPoolExecutor(count) as threads:
            parts = list(threads.map(self._in_worker, (items[part::count] for part in range(count)), [call] * count))
        for number, part in enumerate(parts):
            if part is None:
                return None
            answers[number::count] = part
        return answers

    def _in_worker(self, items: list[bytes], call: Call) -> list[bytes] | None:
        with self._pool.borrow("batch") as worker:
            worker.send(Kind.JOB, Calls(self._function, items))
            while not (message := worker.next(POLL_S)):
                if call.over():
                    worker.kill()
                    return None
        kind, value = message
        if kind is not Kind.DONE:
            raise ChildProcessError(f"a worker failed: {value}")
        return list(value)
