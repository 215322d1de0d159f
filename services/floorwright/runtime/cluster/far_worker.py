"""A worker somewhere on the cluster, which a Search drives as it does one here."""

import pickle
import queue
import threading
import time
from contextlib import closing, suppress
from typing import Any

from distributed import Queue

from floorwright.runtime.cluster.connection import Cluster, ClusterUnavailable
from floorwright.runtime.cluster.tasks import ENDINGS, run_job
from floorwright.runtime.workers.channel import Job, Kind

LOOK_S = 0.25


class FarWorker:
    """Good for one job. Its messages come through a queue on the scheduler, and releasing its task cancels it."""

    def __init__(self, cluster: Cluster) -> None:
        self._cluster = cluster
        self._inbox: queue.SimpleQueue[tuple[Kind, Any]] = queue.SimpleQueue()
        self._cancelled = threading.Event()
        self._closed = threading.Event()

    def send(self, kind: Kind, value: Any = None) -> None:
        if kind is Kind.JOB:
            threading.Thread(target=self._run, args=(value,), daemon=True).start()
        else:
            self._cancelled.set()

    def next(self, timeout_s: float) -> tuple[Kind, Any] | None:
        try:
            return self._inbox.get(timeout=timeout_s)
        except queue.Empty:
            return None

    def close(self) -> None:
        self._closed.set()

    kill = close

    def _run(self, job: Job) -> None:
        try:
            with self._cluster.talking() as client, closing(Queue(client=client)) as letters:
                arguments = pickle.dumps(job, pickle.HIGHEST_PROTOCOL), letters.name
                with self._cluster.tasks(run_job, [arguments]) as (task,):
                    self._follow(task, letters)
        except ClusterUnavailable as error:
            self._inbox.put((Kind.LOST, str(error)))

    def _follow(self, task: Any, letters: Any) -> None:
        started, released, since = False, False, time.monotonic()
        while not self._closed.is_set():
            with suppress(TimeoutError):
                for kind, value in pickle.loads(letters.get(LOOK_S)):
                    self._inbox.put((kind, value))
                    started = True
                    if kind in ENDINGS:
                        return
            if released:
                continue  # it sends what it has, and an ending
            if self._cancelled.is_set():
                if not started:
                    self._inbox.put((Kind.DONE, 0))
                    return
                task.release()
                released = True
            elif task.status in ("error", "cancelled"):
                task.result()
            elif started:  # if its machine dies now, it waits for another
                self._cluster.threads()
            else:
                since = self._cluster.check_progress([task], since)
