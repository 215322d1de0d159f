"""A planner's four operations, from request message to response message, with no transport."""

import logging
import os
from collections.abc import Generator
from contextlib import closing
from typing import Any, cast

from floorwright.model.errors import Infeasible
from floorwright.model.validation import Faults, within
from floorwright.runtime.catalogue import Entry
from floorwright.runtime.channel import Job, Kind
from floorwright.runtime.incumbent import Incumbent
from floorwright.runtime.planner import Planner
from floorwright.runtime.pool import NoWorker, WorkerPool
from floorwright.runtime.search import PREPARE_TIMEOUT_S, Call, Search
from floorwright.v1 import search_pb2

log = logging.getLogger(__name__)

MAX_TIME_LIMIT_S = 7 * 24 * 3600
EVALUATION_RUN_LIMIT_S = 3600
MAX_WORKERS = 1024


class PlannerService:
    """Bad input raises InvalidInput, with paths that start at the request."""

    def __init__(self, planner: Planner[Any, Any], pool: WorkerPool) -> None:
        self.planner = planner
        self._pool = pool

    def solve(self, request: Any, call: Call) -> Any:
        incumbent = self._begin(request)
        for _ in self._search(request, incumbent, call):
            pass
        return self.planner.response_type("Solve")(result=incumbent.result())

    def stream(self, request: Any, call: Call) -> Generator[Any]:
        response = self.planner.response_type("Stream")
        incumbent = self._begin(request)
        with closing(self._search(request, incumbent, call)) as improvements:
            for _ in improvements:
                yield response(result=incumbent.result(final=False))
        yield response(result=incumbent.result())

    def evaluate(self, request: Any, call: Call) -> Any:
        with within("problem"):
            problem = self.planner.read_problem(request.problem)
        with within("solution"):
            solution = self.planner.read_solution(problem, request.solution)
        incumbent = Incumbent(self.planner, problem)
        self._bound(incumbent)
        violations = incumbent.offer("", lambda: solution).violations
        if violations:
            incumbent.infeasible = violations[0].message
        result = incumbent.result()
        for violation in violations:
            result.summary.violations.add(rule=violation.rule, message=violation.message)
        return self.planner.response_type("Evaluate")(result=result)

    def list(self, request: Any, call: Call) -> Any:
        catalogue = self._pool.catalogue()
        return self.planner.response_type("List")(
            algorithms=[entry.message() for entry in catalogue.of(self.planner.name)],
            failures=[search_pb2.PluginFailure(plugin=name, error=why) for name, why in catalogue.failures.items()],
        )

    def warm_up(self) -> None:
        """Prepares the ranked algorithms in one worker, which fills the kernel cache for the others."""
        catalogue = self._pool.catalogue()
        for plugin, why in catalogue.failures.items():
            log.warning('plugin "%s" failed to load: %s', plugin, why)
        for entry in catalogue.of(self.planner.name):
            if entry.rank > 0:
                with self._pool.borrow() as worker:
                    worker.send(Kind.JOB, Job(entry.planner, entry.name))
                    kind, why = worker.next(PREPARE_TIMEOUT_S) or (None, "it took too long")
                    if kind is not Kind.DONE:
                        worker.kill()
                        log.warning('algorithm "%s" could not be prepared: %s', entry.name, why)

    def _begin(self, request: Any) -> Incumbent[Any, Any]:
        _check_options(request.options)
        with within("problem"):
            return Incumbent(self.planner, self.planner.read_problem(request.problem), request.options.seed)

    def _bound(self, incumbent: Incumbent[Any, Any]) -> None:
        try:
            if (bound := self.planner.lower_bound(incumbent.problem)) is not None:
                incumbent.bounds.append(bound)
        except Infeasible as error:
            incumbent.infeasible = str(error)

    def _search(self, request: Any, incumbent: Incumbent[Any, Any], call: Call) -> Generator[None]:
        options, problem = request.options, incumbent.problem
        warm_start = None
        if request.HasField("warm_start"):
            with within("warm_start"):
                warm_start = self.planner.read_solution(problem, request.warm_start)
        self._bound(incumbent)
        first, *others = self._pool.catalogue().choose(
            self.planner.name, options.algorithm, self.planner.features(problem)
        )
        parameters = first.read_parameters(options.parameters)
        if warm_start is not None and not incumbent.offer("warm-start", lambda: warm_start).violations:
            yield

        # Only a failure passes the problem on to the next algorithm, which gets its own default parameters.
        for entry in (first, *others):
            remaining_s = _time_limit_s(options, entry) - incumbent.elapsed_s
            if incumbent.infeasible or incumbent.optimal or call.over() or remaining_s <= 0:
                return
            budget = {
                "time_limit_s": remaining_s,
                "max_evaluations": options.max_evaluations if options.HasField("max_evaluations") else None,
                "seed": options.seed,
                "workers": options.workers or _cores(),
                "warm_start": warm_start,
            }
            values = parameters if entry is first else entry.read_parameters({})
            job = Job(entry.planner, entry.name, problem, values, budget)
            incumbent.algorithm = incumbent.algorithm or entry.name
            try:
                with self._pool.borrow(call.over) as worker:
                    yield from Search(worker, job, incumbent, call)
            except NoWorker:
                incumbent.warnings.append("every worker stayed busy until the call ended")
            if incumbent.best:
                return


def _check_options(options: search_pb2.SolveOptions) -> None:
    faults = Faults()
    if options.HasField("time_limit_s"):
        faults.positive("options.time_limit_s", options.time_limit_s, MAX_TIME_LIMIT_S)
    if options.HasField("max_evaluations"):
        faults.positive("options.max_evaluations", options.max_evaluations, 1e18)
    faults.number("options.workers", options.workers, 0, MAX_WORKERS)
    faults.raise_any()


def _time_limit_s(options: search_pb2.SolveOptions, entry: Entry) -> float:
    if options.HasField("time_limit_s"):
        return options.time_limit_s
    return EVALUATION_RUN_LIMIT_S if options.HasField("max_evaluations") else entry.default_time_limit_s


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(cast(set[int], affinity(0))) if affinity else os.cpu_count() or 1
