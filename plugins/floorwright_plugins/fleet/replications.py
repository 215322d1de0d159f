"""Runs replications on several cores. The simulation is Python, so that takes processes."""

import multiprocessing
import sys
import time
from collections.abc import Sequence
from multiprocessing.pool import Pool

from floorwright.sdk import Budget
from floorwright.sdk.fleet_study import LOOKS, Outcome, OutOfTime, Study, Trial

WORTH_FORKING_S = 0.01
POLL_S = 0.05

_study: Study
"""In a child process, the study that it works for."""


class Replications:
    """The outcomes do not depend on the number of processes. Raises OutOfTime when the budget is spent.

    Children are forked, as they would take seconds to load the kernels anew. That is safe only on Linux; elsewhere
    everything runs in this process.
    """

    def __init__(self, study: Study, budget: Budget) -> None:
        self._study, self._budget = study, budget
        self._processes = min(budget.workers, LOOKS[-1] // 4) if sys.platform == "linux" else 1
        self._pool: Pool | None = None

    def __call__(self, trials: Sequence[Trial]) -> list[Outcome]:
        if self._budget.expired() or self._budget.remaining_evaluations(len(trials)) < len(trials):
            raise OutOfTime
        outcomes: list[Outcome] = []
        while len(outcomes) < len(trials) and self._pool is None:
            began = time.monotonic()
            outcomes.append(self._study.run(trials[len(outcomes)]))
            if time.monotonic() - began > WORTH_FORKING_S and len(trials) - len(outcomes) > 1:
                self._fork()
        if self._pool is not None:
            pending = self._pool.map_async(_run, trials[len(outcomes) :], chunksize=1)
            while not pending.ready():
                if not self._budget.remaining_s():
                    raise OutOfTime
                pending.wait(POLL_S)
            outcomes += pending.get()
        self._budget.spend(len(trials))
        return outcomes

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()

    def _fork(self) -> None:
        if self._processes > 1:
            try:
                self._pool = multiprocessing.get_context("fork").Pool(self._processes, _adopt, (self._study,))
            except OSError:  # some containers have no semaphores
                self._processes = 1


def _adopt(study: Study) -> None:
    global _study
    _study = study


def _run(trial: Trial) -> Outcome:
    return _study.run(trial)
