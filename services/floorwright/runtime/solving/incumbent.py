"""The best checked solution of one request, and the result that reports it."""

import copy
import math
from collections.abc import Callable
from typing import Any, Generic

from floorwright.runtime.planner import P, Planner, S, Verdict, Violation
from floorwright.runtime.plugins import describe
from floorwright.v1 import search_pb2


class Incumbent(Generic[P, S]):
    """Nothing becomes the best solution without passing the planner's check."""

    def __init__(self, planner: Planner[P, S], problem: P, seed: int = 0) -> None:
        self.planner = planner
        self.problem = problem
        self.seed = seed
        self.algorithm = ""
        self.best: tuple[S, Verdict] | None = None
        self.bounds: list[float] = []
        self.infeasible = ""
        self.warnings: list[str] = []
        self.failures: set[str] = set()
        """The ways in which the algorithm went wrong, for metrics."""
        self.elapsed_s = 0.0
        self.evaluations = 0
        self._written: tuple[object, Any] = None, None

    def offer(self, algorithm: str, read: Callable[[], S], newer: bool = False) -> Verdict:
        """Keeps the solution if it passes the check and beats the best; or if it is as good, and `newer` than a best
        from the same algorithm."""
        try:
            solution = read()
            verdict = self.planner.check(self.problem, solution)
            if not verdict.violations and not math.isfinite(verdict.objective):
                raise ValueError(f"its objective is {verdict.objective}")
        except Exception as error:
            return Verdict(violations=[Violation("malformed", f"the solution is malformed ({describe(error)})")])
        margin = self._tolerance if newer and algorithm == self.algorithm else -self._tolerance
        if not verdict.violations and (self.best is None or verdict.objective < self.best[1].objective + margin):
            self.algorithm = algorithm
            self.best = solution, verdict
        return verdict

    def beats(self, other: tuple[S, Verdict] | None) -> bool:
        """Whether the best is better than an earlier one, and not only as good."""
        return self.best is not None and (
            other is None or self.best[1].objective < other[1].objective - self._tolerance
        )

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    def offshoot(self) -> "Incumbent[P, S]":
        """An empty one for an island of this search."""
        island = Incumbent(self.planner, self.problem, self.seed)
        island.bounds = list(self.bounds)
        return island

    def adopt(self, island: "Incumbent[P, S]") -> None:
        """Takes the island's best if that is better. The island may still be searching."""
        if (best := island.best) and (self.best is None or best[1].objective < self.best[1].objective):
            self.best, self.algorithm = best, island.algorithm

    def absorb(self, island: "Incumbent[P, S]") -> None:
        """Takes over all that an island has found, once it has ended."""
        self.adopt(island)
        self.bounds = list({*self.bounds, *island.bounds})
        self.failures |= island.failures
        self.evaluations += island.evaluations
        self.infeasible = self.infeasible or island.infeasible
        for warning in island.warnings:
            self.warn(warning)

    def as_warm_start(self) -> S:
        """The best as a caller would hand it back, which may be plainer than what the algorithm yielded."""
        return self.planner.read_solution(self.problem, self.planner.solution_in(self.result()))

    @property
    def lower_bound(self) -> float | None:
        """The highest bound that no checked solution has proved wrong."""
        ceiling = self.best[1].objective + self._tolerance if self.best else math.inf
        return max((bound for bound in self.bounds if -math.inf < bound < ceiling), default=None)

    @property
    def optimal(self) -> bool:
        bound = self.lower_bound
        return bool(self.best and bound is not None and self.best[1].objective <= bound + self._tolerance)

    @property
    def _tolerance(self) -> float:
        return 1e-9 * max(1, abs(self.best[1].objective) if self.best else 0)

    def result(self, final: bool = True) -> Any:
        summary = search_pb2.Summary(
            algorithm=self.algorithm,
            seed=self.seed,
            lower_bound=self.lower_bound,
            elapsed_s=self.elapsed_s,
            evaluations=self.evaluations,
            warnings=self.warnings,
            final=final,
        )
        if self.best is None:
            result = self.planner.response_type("Solve")().result
            summary.status = search_pb2.STATUS_INFEASIBLE if self.infeasible else search_pb2.STATUS_NOT_FOUND
            summary.reason = self.infeasible or "; ".join(self.warnings) or "the search ended with no solution"
        else:
            solution, verdict = self.best
            if self._written[0] is not self.best:  # a stream's last solution is sent twice, and may be large
                self._written = self.best, self.planner.write_result(self.problem, solution)
            result = copy.deepcopy(self._written[1])
            summary.status = search_pb2.STATUS_OPTIMAL if self.optimal else search_pb2.STATUS_FEASIBLE
            summary.objective = verdict.objective
            summary.terms.update(verdict.terms)
            if self.optimal:
                summary.gap = 0
            elif summary.HasField("lower_bound") and verdict.objective:
                summary.gap = (verdict.objective - summary.lower_bound) / abs(verdict.objective)
        result.summary.MergeFrom(summary)
        return result
