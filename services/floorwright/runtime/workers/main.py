"""A worker process: loads the plugins, then runs one job after another for the service that started it."""

import gc
import itertools
import json
import logging
import os
import pickle
import queue
import signal
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import IO, Any

from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.plugin_api.algorithm import Algorithm, LowerBound
from floorwright.plugin_api.budget import Budget
from floorwright.plugin_api.compiling import watching
from floorwright.plugin_api.executor import answer
from floorwright.plugin_api.kernel import start_numba
from floorwright.runtime.plugins import PluginHost, describe
from floorwright.runtime.solving.catalogue import Catalogue, Entry
from floorwright.runtime.workers.channel import Calls, Job, Kind, receive, send

log = logging.getLogger("floorwright.worker")

FIRST_JOB_WAIT_S = 0.02
COMPILING_NOTICE_S = 2, 15
"""When it is first said that compiling goes on, and how often after that."""
DETACHED_NICENESS = 10


class Service:
    """The worker's end of the pipes. It takes the standard streams for itself, so that a plugin that prints or reads
    cannot garble them."""

    def __init__(self) -> None:
        inbox, self._outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self.jobs: queue.SimpleQueue[tuple[Job | Calls, threading.Event]] = queue.SimpleQueue()
        self._sending = threading.Lock()
        self._numbers = itertools.count()
        self.not_compiling = threading.Event()
        self.not_compiling.set()
        self._maps: dict[int, Future[list[bytes] | None]] = {}
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def send(self, kind: Kind, value: Any = None) -> None:
        with self._sending:
            send(self._outbox, kind, value)

    def map(self, function: bytes, items: list[bytes]) -> Future[list[bytes] | None]:
        """Has the service make the calls on its cluster."""
        number = next(self._numbers)
        self._maps[number] = Future()
        pending = self._maps[number]
        self.send(Kind.MAP, (number, Calls(function, items)))
        return pending

    def _listen(self, inbox: IO[bytes]) -> None:
        cancelled = threading.Event()
        try:
            while True:
                kind, value = receive(inbox)
                if kind is Kind.JOB:
                    cancelled = threading.Event()
                    self.jobs.put((value, cancelled))
                elif kind is Kind.MAPPED:
                    self._settle(*value)
                elif kind is Kind.DETACH:
                    self._finish_alone()
                    break
                else:
                    cancelled.set()
        except EOFError:
            pass
        except Exception:
            log.exception("a job could not be read")
        # However the service ended, even by SIGKILL, neither its worker nor what that has started may outlive it.
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(0)

    def _finish_alone(self) -> None:
        """Lets go of the streams, for which whoever started the service may be waiting."""
        null = os.open(os.devnull, os.O_WRONLY)
        with self._sending:
            for stream in (1, 2, self._outbox.fileno()):
                os.dup2(null, stream)
        with suppress(AttributeError, OSError):
            os.setpriority(os.PRIO_PROCESS, os.getpid(), DETACHED_NICENESS)
        self.not_compiling.wait()

    def _settle(self, number: int, outcome: list[bytes] | Exception | None) -> None:
        if isinstance(outcome, Exception):
            self._maps.pop(number).set_exception(outcome)
        else:
            self._maps.pop(number).set_result(outcome)


class Jobs:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._algorithms: dict[tuple[str, str], Algorithm] = {}
        self._prepared: set[tuple[str, str]] = set()
        self._gave_way = False
        self._function: tuple[bytes, Any] = b"", None

    def load(self, skip: dict[str, str]) -> Catalogue:
        host = PluginHost(skip, entering=lambda name: self._service.send(Kind.ENTERING, name))
        entries = []
        for plugin, algorithm in host.collect("floorwright_algorithms", Algorithm):
            if self._algorithms.setdefault((algorithm.planner, algorithm.name), algorithm) is algorithm:
                entries.append(Entry.of(plugin, algorithm))
            else:
                host.failures[plugin] = f'the name "{algorithm.name}" is taken by another {algorithm.planner} algorithm'
        return Catalogue(entries, host.failures)

    def run(self, job: Job | Calls, cancelled: threading.Event) -> tuple[Kind, Any]:
        try:
            return Kind.DONE, self._solve(job, cancelled) if isinstance(job, Job) else self._call(job, cancelled)
        except Infeasible as error:
            return Kind.INFEASIBLE, str(error)
        except InvalidInput as error:
            return Kind.INVALID, error.faults
        except ChildProcessError as error:
            return Kind.DIED, f"could not go on, as {error}"
        except Exception as error:
            log.debug("a job failed", exc_info=True)
            return Kind.FAILED, describe(error)

    def _solve(self, job: Job, cancelled: threading.Event) -> int:
        solve = job.solve or self._prepare(job).solve
        if job.problem is None:
            return 0
        if job.niceness and not self._gave_way:
            self._gave_way = True
            with suppress(AttributeError, OSError):  # not every system has priorities
                os.nice(job.niceness)
        self._service.send(Kind.STARTED)
        budget = Budget(**job.budget, _cancelled=cancelled, _cluster=self._service.map if job.has_cluster else None)
        for offer in solve(job.problem, budget, job.parameters):
            if isinstance(offer, LowerBound):
                self._service.send(Kind.BOUND, float(offer.value))
            else:
                # Pickled apart, so that a solution the service cannot read costs that solution and not the pipe.
                self._service.send(Kind.SOLUTION, pickle.dumps(offer, pickle.HIGHEST_PROTOCOL))
        return budget.evaluations

    def _prepare(self, job: Job) -> Algorithm:
        key, service, done = (job.planner, job.algorithm), self._service, threading.Event()
        algorithm = self._algorithms[key]

        def missed() -> None:
            threading.Thread(target=_tell_of_compiling, args=(algorithm.name, done), daemon=True).start()
            if job.problem is not None:
                service.send(Kind.COMPILING)

        if algorithm.prepare and key not in self._prepared:
            try:
                with watching(missed, begun=service.not_compiling.clear):
                    algorithm.prepare()
            finally:
                done.set()
                service.not_compiling.set()
            self._prepared.add(key)
        return algorithm

    def _call(self, calls: Calls, cancelled: threading.Event) -> list[bytes]:
        if self._function[0] != calls.function:
            self._function = calls.function, pickle.loads(calls.function)
        return [answer(self._function[1], item) for item in calls.items if not cancelled.is_set()]


def _tell_of_compiling(name: str, done: threading.Event) -> None:
    began, (wait_s, later_s) = time.monotonic(), COMPILING_NOTICE_S
    while not done.wait(wait_s):
        wait_s = later_s
        print(f"{time.monotonic() - began:6.1f} s  compiling {name}, which is needed only once", file=sys.stderr)


def main() -> None:
    service = Service()
    jobs = Jobs(service)
    service.send(Kind.READY, jobs.load(json.loads(sys.argv[1])))

    # Most algorithms need Numba, which is slow to start: use the time while the service is still reading its input.
    time.sleep(FIRST_JOB_WAIT_S)
    if service.jobs.empty():
        start_numba()

    while True:
        service.send(*jobs.run(*service.jobs.get()))


if __name__ == "__main__":
    logging.basicConfig(level=os.environ.get("FLOORWRIGHT_PLUGIN_LOG", "warning").upper())
    logging.getLogger("numba").setLevel(logging.WARNING)
    # Imports make many objects and next to no garbage, so the default threshold spends a tenth of start-up in vain.
    gc.set_threshold(50_000)
    main()
