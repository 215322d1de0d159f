"""One run of a planner, or of all in a row, on a thread: it can be watched, and stopped early."""

import logging
import threading
from collections.abc import Mapping
from contextlib import closing
from contextvars import copy_context
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any, cast

from floorwright.client import Client, Options
from floorwright.files import PlantFile
from floorwright.model.errors import Infeasible, InvalidInput, OverLimit
from floorwright.planners import PLANNERS

log = logging.getLogger(__name__)
PREPARING_S = 1.0
"""For the schedule and the moves that a later planner needs as its input."""


@dataclass(frozen=True)
class Question:
    source: PlantFile
    command: str
    """As on the command line: "plan", "layout", "schedule", "storage" or "fleet"."""
    algorithm: str
    time_limit_s: float | None
    seed: int


class Run:
    def __init__(self, question: Question, addresses: Mapping[str, str]) -> None:
        self.question = question
        self.laid_out = question.source.plant
        self.results: dict[str, Any] = {}
        self.notes: list[str] = []
        self.check: Any = None
        self.error = ""
        self.done = False
        self.stage = ""
        self.history: list[tuple[float, float]] = []
        """Seconds and objective of each result of the present stage."""
        self._addresses = addresses
        self._client: Client | None = None
        self._stopped = threading.Event()
        threading.Thread(target=copy_context().run, args=(self._run,), name="planning", daemon=True).start()

    def stop(self) -> None:
        """Ends the present search with its best so far. Closing the connection is what tells the service."""
        self._stopped.set()
        if client := self._client:
            client.close()

    def _run(self) -> None:
        try:
            with self.question.source.locating():
                self._answer()
        except Infeasible as error:
            self.error = f"No feasible plan: {error}"
        except OverLimit as error:
            self.error = f"Busy: {error}"
        except (InvalidInput, ConnectionError, PermissionError, TimeoutError) as error:
            self.error = str(error)
        except Exception:
            log.exception("a planning run failed")
            self.error = "The run met an error of its own; the room's log has it."
        self.done = True

    def _answer(self) -> None:
        question = self.question
        limits: Options = {"time_limit_s": question.time_limit_s, "seed": question.seed}
        if question.command == "plan":
            self._chain()
            return
        planner = "scheduling" if question.command == "schedule" else question.command
        self.results[question.command] = self._solve(
            planner, self._problem(planner), {**limits, "algorithm": question.algorithm}
        )

    def _chain(self) -> None:
        from floorwright.chain import plan_plant
        from floorwright.presentation.plan import notes_of, results_of

        def watched(name: str) -> SimpleNamespace:
            return SimpleNamespace(solve=lambda problem, **options: self._search(name, problem, options))

        question, client = self.question, cast(Client, SimpleNamespace(**{name: watched(name) for name in PLANNERS}))
        answer = plan_plant(
            client, question.source.plant, time_limit_s=question.time_limit_s, seed=question.seed, partial=True
        )
        self.laid_out, self.results = answer.plant, results_of(answer)
        self.notes += notes_of(answer)
        self.check = answer.check

    def _problem(self, planner: str) -> dict[str, Any]:
        plant, question = self.question.source.plant, self.question
        problem: dict[str, Any] = {"plant": plant}
        in_yard = bool(plant.storage.yards)
        by_orders = in_yard or not any(flow.loads_per_h for flow in plant.flows)
        if plant.orders and (planner == "storage" or (planner == "fleet" and by_orders)):
            options: Options = {"time_limit_s": PREPARING_S, "seed": question.seed}
            scheduler = "blocks" if question.algorithm == "blocks" else "auto"
            problem["schedule"] = self._solve("scheduling", problem, {**options, "algorithm": scheduler}).schedule
            if planner == "fleet" and in_yard:
                problem["storage_plan"] = self._solve("storage", problem, options).storage_plan
        return problem

    def _solve(self, planner: str, problem: Any, options: Options) -> Any:
        result = self._search(planner, problem, options)
        if not result.summary.HasField("objective"):
            raise Infeasible(result.summary.reason)
        return result

    def _search(self, planner: str, problem: Any, options: Any) -> Any:
        self._stopped.clear()
        self.history, best = [], None
        try:
            with Client(self._addresses) as client:
                results = getattr(client, planner).stream(problem, **options)
                self._client, self.stage = client, planner
                with closing(results):
                    for best in results:
                        if best.summary.HasField("objective"):
                            self.history.append((best.summary.elapsed_s, best.summary.objective))
        except Exception:
            if not self._stopped.is_set():
                raise
            if best is None:
                raise Infeasible("the search was stopped before it had found any") from None
            self.notes.append(f"The {planner} search was stopped early, with the best that it had found.")
        return best
