"""A worker process: loads the plugins, then runs one job after another for the service that started it."""

import gc
import json
import logging
import os
import pickle
import queue
import sys
import threading
import time
from typing import IO

from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.runtime.catalogue import Catalogue, Entry
from floorwright.runtime.channel import Job, Kind, receive, send
from floorwright.runtime.plugins import PluginHost, describe
from floorwright.sdk import Algorithm, Budget, LowerBound
from floorwright.sdk._kernel import start_numba

log = logging.getLogger("floorwright.worker")

FIRST_JOB_WAIT_S = 0.02


def main() -> None:
    inbox, outbox = _take_pipes()
    jobs: queue.SimpleQueue[tuple[Job, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, jobs), daemon=True).start()

    host = PluginHost(json.loads(sys.argv[1]), entering=lambda name: send(outbox, Kind.ENTERING, name))
    algorithms: dict[tuple[str, str], Algorithm] = {}
    entries = []
    for plugin, algorithm in host.collect("floorwright_algorithms", Algorithm):
        if algorithms.setdefault((algorithm.planner, algorithm.name), algorithm) is algorithm:
            entries.append(Entry.of(plugin, algorithm))
        else:
            host.failures[plugin] = f'the name "{algorithm.name}" is taken by another {algorithm.planner} algorithm'
    send(outbox, Kind.READY, Catalogue(entries, host.failures))

    # Most algorithms need Numba, which is slow to start: use the time while the service is still reading its input.
    time.sleep(FIRST_JOB_WAIT_S)
    if jobs.empty():
        start_numba()

    prepared: set[tuple[str, str]] = set()
    while True:
        job, cancelled = jobs.get()
        key = job.planner, job.algorithm
        try:
            algorithm = algorithms[key]
            if algorithm.prepare and key not in prepared:
                algorithm.prepare()
                prepared.add(key)
            evaluations = 0 if job.problem is None else _solve(algorithm, job, cancelled, outbox)
        except Infeasible as error:
            send(outbox, Kind.INFEASIBLE, str(error))
        except InvalidInput as error:
            send(outbox, Kind.INVALID, error.faults)
        except Exception as error:
            log.debug("%s failed", job.algorithm, exc_info=True)
            send(outbox, Kind.FAILED, describe(error))
        else:
            send(outbox, Kind.DONE, evaluations)


def _take_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Keeps the standard streams for the service, so that a plugin that prints or reads cannot garble them."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, outbox


def _listen(inbox: IO[bytes], jobs: queue.SimpleQueue[tuple[Job, threading.Event]]) -> None:
    cancelled = threading.Event()
    try:
        while True:
            kind, job = receive(inbox)
            if kind is Kind.JOB:
                cancelled = threading.Event()
                jobs.put((job, cancelled))
            else:
                cancelled.set()
    except EOFError:
        pass
    except Exception:
        log.exception("a job could not be read")
    # However the service ended, even by SIGKILL, its worker must not outlive it.
    os._exit(0)


def _solve(algorithm: Algorithm, job: Job, cancelled: threading.Event, outbox: IO[bytes]) -> int:
    send(outbox, Kind.STARTED)
    budget = Budget(**job.budget, _cancelled=cancelled)
    for offer in algorithm.solve(job.problem, budget, job.parameters):
        if isinstance(offer, LowerBound):
            send(outbox, Kind.BOUND, float(offer.value))
        else:
            # Pickled apart, so that a solution the service cannot read costs that solution and not the pipe.
            send(outbox, Kind.SOLUTION, pickle.dumps(offer, pickle.HIGHEST_PROTOCOL))
    return budget.evaluations


if __name__ == "__main__":
    logging.basicConfig(level=os.environ.get("FLOORWRIGHT_PLUGIN_LOG", "warning").upper())
    logging.getLogger("numba").setLevel(logging.WARNING)
    # Imports make many objects and next to no garbage, so the default threshold spends a tenth of start-up in vain.
    gc.set_threshold(50_000)
    main()
