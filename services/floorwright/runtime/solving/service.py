"""A planner's calls, from request message to response message, with no transport."""

import logging
import os
import time
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, replace
from typing import Any, cast

from floorwright.model.errors import Infeasible, OverLimit
from floorwright.model.validation import Faults, within
from floorwright.runtime.cluster import Cluster, ClusterUnavailable
from floorwright.runtime.planner import Planner
from floorwright.runtime.solving.admission import MAX_ISLANDS, MAX_ROUNDS, MAX_TIME_LIMIT_S, MAX_WORKERS, Lanes, Limits
from floorwright.runtime.solving.call import Call
from floorwright.runtime.solving.catalogue import Entry
from floorwright.runtime.solving.first_run import ImpatientSearch
from floorwright.runtime.solving.incumbent import Incumbent
from floorwright.runtime.solving.islands import Islands, Venue
from floorwright.runtime.solving.search import PREPARE_TIMEOUT_S, Search
from floorwright.runtime.solving.sharing import Sharing
from floorwright.runtime.workers.channel import Job, Kind
from floorwright.runtime.workers.pool import Duty, WorkerPool
from floorwright.v1 import search_pb2

log = logging.getLogger(__name__)

EVALUATION_RUN_LIMIT_S = 3600
WARM_START = "warm-start"
FREE_OVERHEAD_S = 1
"""What reading and writing take beyond this comes off the time limit, but never more than half of it."""
SLOW_RESULT_S, STREAMING_SHARE = 0.05, 0.05
"""Results that take longer than the first to write are streamed for at most this share of the time."""


@dataclass(frozen=True)
class Question:
    """A request for a search that has been read and found good."""

    options: search_pb2.SolveOptions
    incumbent: Incumbent[Any, Any]
    warm_start: Any
    algorithms: list[Entry]
    """To be tried in turn. The parameters are the first one's."""
    parameters: dict[str, Any]
    retries: int = 0
    """How often an algorithm whose worker dies is started again."""
    overhead_s: float = 0

    @property
    def resumes(self) -> bool:
        """Whether it goes on from its best after a crash. One that is to repeat exactly must start as it did before."""
        return self.incumbent.planner.improves and not self.options.HasField("max_evaluations")


class PlannerService:
    """Bad input raises InvalidInput, with paths that start at the request; a request past a limit, OverLimit.

    Workers for batch work run `batch_niceness` below those for live work.
    """

    def __init__(
        self,
        planner: Planner[Any, Any],
        pool: WorkerPool,
        limits: Limits | None = None,
        cluster: Cluster | None = None,
        batch_niceness: int = 0,
    ) -> None:
        self.planner = planner
        self.limits = limits or Limits()
        self.lanes = Lanes(self.limits)
        self.failures: Counter[tuple[str, str]] = Counter()
        """Searches that went wrong, by algorithm and way."""
        self._pool = pool
        self._cluster = cluster
        self._batch_niceness = batch_niceness

    def solve(self, request: Any, call: Call) -> Any:
        with self.place(request.options, call):
            question = self.read(request)
            for _ in self.search(question, call):
                pass
            return self.planner.response_type("Solve")(result=question.incumbent.result())

    def stream(self, request: Any, call: Call) -> Generator[Any]:
        response = self.planner.response_type("Stream")
        with self.place(request.options, call):
            question = self.read(request)
            with closing(self.search(question, call)) as improvements:
                next_s = 0.0
                for _ in improvements:
                    if (began_s := time.monotonic()) >= next_s:
                        better = response(result=question.incumbent.result(final=False))
                        if (took_s := time.monotonic() - began_s) > SLOW_RESULT_S and question.overhead_s:
                            next_s = began_s + took_s / STREAMING_SHARE
                        yield better
            last = response(result=question.incumbent.result())
        yield last

    def evaluate(self, request: Any, call: Call) -> Any:
        with self.lanes.checks.place(call):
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

    def ask(self, method: Any, request: Any, call: Call) -> Any:
        """One of the planner's further calls."""
        with self.lanes.checks.place(call):
            return self.planner.further_calls[method.name](request)

    def list(self, request: Any, call: Call) -> Any:
        catalogue = self._pool.catalogue()
        return self.planner.response_type("List")(
            algorithms=[entry.message() for entry in catalogue.of(self.planner.name)],
            failures=[search_pb2.PluginFailure(plugin=name, error=why) for name, why in catalogue.failures.items()],
        )

    def beside(self, planner: Planner[Any, Any]) -> "PlannerService":
        """Another planner on the same workers."""
        return PlannerService(planner, self._pool, self.limits, None, self._batch_niceness)

    def sharing(self, function: Callable[[Any], Any], workers: int) -> Sharing:
        """For work beside a search. The caller holds a place in a lane."""
        return Sharing(function, self._pool, self._cluster, workers)

    def warm_up(self) -> None:
        """Prepares the ranked algorithms in one worker, which fills the kernel cache for the others."""
        catalogue = self._pool.catalogue()
        for plugin, why in catalogue.failures.items():
            log.warning('plugin "%s" failed to load: %s', plugin, why)
        for entry in catalogue.of(self.planner.name):
            if entry.rank > 0:
                with self._pool.borrow("any") as worker:
                    worker.send(Kind.JOB, Job(entry.planner, entry.name))
                    kind, why = worker.next(PREPARE_TIMEOUT_S) or (None, "it took too long")
                    if kind is not Kind.DONE:
                        worker.kill()
                        log.warning('algorithm "%s" could not be prepared: %s', entry.name, why)

    def read(self, request: Any) -> Question:
        planner, options, began_s = self.planner, request.options, time.monotonic()
        self._check_options(options)
        with within("problem"):
            problem = planner.read_problem(request.problem)
        warm_start = None
        if request.HasField("warm_start"):
            with within("warm_start"):
                warm_start = planner.read_solution(problem, request.warm_start)
        incumbent = Incumbent(planner, problem, options.seed)
        self._bound(incumbent)
        handling_s = None if options.HasField("max_evaluations") else planner.handling_s(problem)
        # Reading a small problem is slow only on a busy machine, or for the imports of a first request.
        overhead_s = handling_s + min(time.monotonic() - began_s, 2 * handling_s) - FREE_OVERHEAD_S if handling_s else 0
        algorithms = self._pool.catalogue().choose(planner.name, options.algorithm, planner.features(problem))
        parameters = algorithms[0].read_parameters(options.parameters)
        return Question(options, incumbent, warm_start, algorithms, parameters, overhead_s=max(0, overhead_s))

    def search(self, question: Question, call: Call) -> Generator[None]:
        """Yields whenever the question's incumbent has improved. The caller holds a place in a lane."""
        options, incumbent, warm_start = question.options, question.incumbent, question.warm_start
        if warm_start is not None and not incumbent.offer(WARM_START, lambda: warm_start).violations:
            yield

        # Only a failure passes the problem on to the next algorithm, which gets its own default parameters.
        for entry in question.algorithms:
            values = question.parameters if entry is question.algorithms[0] else entry.read_parameters({})
            for _ in range(1 + question.retries):
                limit_s = self.time_limit_s(options, entry)
                remaining_s = limit_s - min(question.overhead_s, limit_s / 2) - incumbent.elapsed_s
                if incumbent.infeasible or incumbent.optimal or call.over() or remaining_s <= 0:
                    return
                incumbent.algorithm = incumbent.algorithm or entry.name
                incumbent.failures.clear()
                try:
                    yield from self._run(question, entry, values, remaining_s, call)
                finally:
                    self.failures.update((entry.name, way) for way in incumbent.failures)
                if "died" not in incumbent.failures:
                    break
                if question.retries and incumbent.best and question.resumes:
                    question = replace(question, warm_start=incumbent.as_warm_start())
            if incumbent.best:
                return

    def time_limit_s(self, options: search_pb2.SolveOptions, entry: Entry) -> float:
        if options.HasField("time_limit_s"):
            return options.time_limit_s
        usual_s = EVALUATION_RUN_LIMIT_S if options.HasField("max_evaluations") else entry.default_time_limit_s
        return min(usual_s, self.limits.time_limit_s)

    def _run(
        self, question: Question, entry: Entry, values: dict[str, Any], time_limit_s: float, call: Call
    ) -> Generator[None]:
        options, incumbent = question.options, question.incumbent
        duty: Duty = "live" if options.live else "batch"
        cluster = None if options.live else self._cluster
        threads = self._cluster_threads(incumbent) if cluster and self.planner.improves and options.islands != 1 else 0
        islands = options.islands or min(threads, self.limits.islands) or 1
        workers = options.workers or (1 if islands > 1 else self.cores)
        budget = {
            "time_limit_s": time_limit_s,
            "max_evaluations": options.max_evaluations if options.HasField("max_evaluations") else None,
            "seed": options.seed,
            "workers": workers,
            "warm_start": question.warm_start,
            "lower_bound": incumbent.lower_bound,
        }
        job = Job(
            entry.planner, entry.name, incumbent.problem, values, budget, 0 if options.live else self._batch_niceness
        )
        if islands > 1 or options.rounds > 1:
            here = max(1, _cores() // workers)
            far = threads if islands > 1 else 0
            venue = Venue(self._pool, duty, cluster if far else None, far or here, here)
            yield from Islands(job, incumbent, call, venue).run(islands, options.rounds or 1)
        else:
            is_particular = options.algorithm not in ("", "auto") or options.HasField("max_evaluations")
            with self._pool.borrow(duty) as worker:
                if options.plain_while_compiling and not is_particular and self.planner.plain_algorithm():
                    yield from ImpatientSearch(worker, job, incumbent, call, cluster, self._pool)
                else:
                    yield from Search(worker, job, incumbent, call, cluster)

    def _cluster_threads(self, incumbent: Incumbent[Any, Any]) -> int:
        assert self._cluster
        try:
            return self._cluster.threads()
        except ClusterUnavailable as error:
            incumbent.warn(error.warning)
            return 0

    @property
    def cores(self) -> int:
        """How many a search may use if it does not say."""
        return min(_cores(), self.limits.workers)

    def place(self, options: search_pb2.SolveOptions, call: Call) -> AbstractContextManager[None]:
        """Reading a large problem takes time and memory too, so only the options are looked at before the queue."""
        self._check_options(options)
        return (self.lanes.live if options.live else self.lanes.batch).place(call)

    def _bound(self, incumbent: Incumbent[Any, Any]) -> None:
        try:
            if (bound := self.planner.lower_bound(incumbent.problem)) is not None:
                incumbent.bounds.append(bound)
        except Infeasible as error:
            incumbent.infeasible = str(error)

    def _check_options(self, options: search_pb2.SolveOptions) -> None:
        faults = Faults()
        if options.HasField("time_limit_s"):
            faults.positive("options.time_limit_s", options.time_limit_s, MAX_TIME_LIMIT_S)
        if options.HasField("max_evaluations"):
            faults.positive("options.max_evaluations", options.max_evaluations, 1e18)
        faults.number("options.workers", options.workers, 0, MAX_WORKERS)
        for name, most in ("islands", MAX_ISLANDS), ("rounds", MAX_ROUNDS):
            faults.number(f"options.{name}", getattr(options, name), 0, most)
            if getattr(options, name) > 1 and not self.planner.improves:
                why = "the best of several simulations would only be the luckiest"
                faults.add(f"options.{name}", f"a {self.planner.name} search has none, as {why}; leave it out")
        faults.raise_any()
        if options.live:  # a plant must not go without a plan because its twin has more cores than is allowed here
            options.workers = min(options.workers, self.limits.workers)
        for name, what in ("time_limit_s", "seconds of search"), ("workers", "workers"), ("islands", "islands"):
            if (asked := getattr(options, name)) > (most := getattr(self.limits, name)):
                allowed = f"this service allows {most:g} (limits.{name})"
                raise OverLimit(f"{asked:g} {what} were asked for, and {allowed}; ask for no more than that")


def _cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(cast(set[int], affinity(0))) if affinity else os.cpu_count() or 1
