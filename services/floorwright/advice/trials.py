"""Schedules the plant with baskets of purchases, several at once, and keeps the best schedule of each."""

import copy
import math
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

from floorwright.advice.offers import Basket, Offer
from floorwright.advice.purchases import Equipped, equip
from floorwright.runtime.solving.call import Call, Cancelled
from floorwright.runtime.solving.service import PlannerService
from floorwright.v1 import plant_pb2, schedule_pb2, scheduling_pb2, search_pb2

TOLERANCE = 1e-6
DEEPER = 3
EXACT, PROOF_EVALUATIONS = "cp-sat", 300


class OutOfTime(Exception):
    """The part of the time limit that this stage has is spent."""


@dataclass
class Trial:
    """All that the searches have found out about one basket."""

    basket: Basket
    value: float = math.inf
    """The objective of the best checked schedule."""
    bound: float = 0
    """No schedule has a lower one. Infinite if there is none."""
    result: scheduling_pb2.ScheduleResult = field(default_factory=scheduling_pb2.ScheduleResult)
    models: dict[str, str] = field(default_factory=dict)
    fresh: dict[int, list[float]] = field(default_factory=dict)
    """By level: what each search came to that started from nothing."""
    starts: set[tuple[Basket, float]] = field(default_factory=set)
    """The schedules, by basket and value, from which the other searches started."""
    searches: int = 0

    @property
    def is_optimal(self) -> bool:
        return self.value <= self.bound + TOLERANCE


class Task(NamedTuple):
    basket: Basket
    start: Trial | None = None
    level: int = 0
    """Each level searches `DEEPER` times as long as the one before."""


def contains(more: Basket, less: Basket) -> bool:
    return all(map(int.__ge__, more, less))


class Trials:
    """Every search has the same `options`, but for its seed. The n-th search of each basket has the same seed."""

    def __init__(
        self,
        scheduler: PlannerService,
        plant: plant_pb2.Plant,
        offers: Sequence[Offer],
        options: search_pb2.SolveOptions,
        at_once: int,
        levels: int,
        call: Call,
    ) -> None:
        self.plant, self.offers, self.options, self.at_once = plant, offers, options, at_once
        self.levels = levels
        self.is_proving = False
        """Whether the exact algorithm is tried first. That ends once it has failed on a third of the baskets."""
        self._unproved: list[float] = []
        self.last_s = 0.0
        """How long the last round of searches took, without starting or compiling."""
        self.known: dict[Basket, Trial] = {}
        self.until = math.inf
        """No search begins that is likely to end after this, on the clock of `time.monotonic`."""
        self.warnings: dict[str, None] = {}
        self._scheduler, self._call = scheduler, call
        self._round_s = 0.0
        """The same, for a round of the first level."""

    def __getitem__(self, basket: Basket) -> Trial:
        return self.known[basket]

    def check_time(self, level: int = 0) -> None:
        if self._call.cancelled.is_set():
            raise Cancelled("the call was cancelled")
        if time.monotonic() + self._round_s * DEEPER**level > self.until:
            raise OutOfTime

    def meet(self, baskets: Sequence[Basket]) -> None:
        """Searches those that are new. Each starts from the best schedule that needs no more than it has."""
        new = [basket for basket in dict.fromkeys(baskets) if basket not in self.known]
        for first in range(0, len(new), self.at_once):
            self.run([Task(basket, self.best_within(basket)) for basket in new[first : first + self.at_once]])

    def best_within(self, basket: Basket) -> Trial | None:
        within = (trial for trial in self.known.values() if trial.value < math.inf and contains(basket, trial.basket))
        return min(within, key=lambda trial: trial.value, default=None)

    def run(self, tasks: Sequence[Task]) -> None:
        for first in range(0, len(tasks), self.at_once):
            batch = tasks[first : first + self.at_once]
            self.check_time(level := max(task.level for task in batch))
            trials = [self.known.setdefault(task.basket, Trial(task.basket)) for task in batch]
            requests = [self._request(trial, task) for trial, task in zip(trials, batch, strict=True)]
            stop = Call(self._call.deadline, self._call.cancelled)
            with ThreadPoolExecutor(len(batch)) as threads:
                try:
                    results = list(threads.map(self._search, requests, [stop] * len(batch)))
                except KeyboardInterrupt:
                    stop.cancelled.set()
                    raise
            for trial, task, result in zip(trials, batch, results, strict=True):
                self._record(trial, task, result)
            self.is_proving &= len(self._unproved) <= 1 + len(self.known) // 3
            self.last_s = max(result.summary.elapsed_s for result in results)
            self._round_s = self.last_s / DEEPER**level

    def _request(self, trial: Trial, task: Task) -> scheduling_pb2.SolveScheduleRequest:
        equipped = equip(self.plant, self.offers, trial.basket)
        request = scheduling_pb2.SolveScheduleRequest(problem={"plant": equipped.plant}, options=self.options)
        request.options.seed = (self.options.seed + 7919 * trial.searches) % 2**32
        if self.options.HasField("max_evaluations"):
            request.options.max_evaluations *= DEEPER**task.level
        limit_s = min(self.options.time_limit_s * DEEPER**task.level or math.inf, self.until - time.monotonic())
        if limit_s < math.inf:
            request.options.time_limit_s = max(limit_s, 0.1)
        trial.searches += 1
        trial.models = equipped.models
        if start := task.start:
            trial.starts.add((start.basket, start.value))
            request.warm_start.CopyFrom(_carried_over(start, equipped))
        return request

    def _search(self, request: scheduling_pb2.SolveScheduleRequest, call: Call) -> scheduling_pb2.ScheduleResult:
        """A small plant is solved exactly, since the search can miss its optimum."""
        if not self.is_proving:
            return self._solve(request, call)
        exact = copy.deepcopy(request)
        exact.options.algorithm, exact.options.max_evaluations = EXACT, PROOF_EVALUATIONS
        proof = self._solve(exact, call)
        if proof.summary.status in (search_pb2.STATUS_OPTIMAL, search_pb2.STATUS_INFEASIBLE):
            return proof
        self._unproved.append(proof.summary.elapsed_s)
        result = self._solve(request, call)
        best = min(result, proof, key=_value)
        best.summary.lower_bound = max(result.summary.lower_bound, proof.summary.lower_bound)
        best.summary.elapsed_s = result.summary.elapsed_s + proof.summary.elapsed_s
        return best

    def _solve(self, request: scheduling_pb2.SolveScheduleRequest, call: Call) -> scheduling_pb2.ScheduleResult:
        question = self._scheduler.read(request)
        for _ in self._scheduler.search(question, call):
            pass
        result: scheduling_pb2.ScheduleResult = question.incumbent.result()
        return result

    def _record(self, trial: Trial, task: Task, result: scheduling_pb2.ScheduleResult) -> None:
        summary = result.summary
        value = _value(result)
        trial.bound = (
            math.inf if summary.status == search_pb2.STATUS_INFEASIBLE else max(trial.bound, summary.lower_bound)
        )
        if not task.start:
            trial.fresh.setdefault(task.level, []).append(value)
        if value < trial.value - TOLERANCE or trial.value == math.inf:
            trial.value, trial.result = value, result
        self.warnings.update(dict.fromkeys(text for text in summary.warnings if text.startswith("algorithm")))


def _value(result: scheduling_pb2.ScheduleResult) -> float:
    return result.summary.objective if result.summary.HasField("objective") else math.inf


def _carried_over(start: Trial, equipped: Equipped) -> schedule_pb2.Schedule:
    """Work on a station or vehicle that this plant lacks goes to one like it. The search then mends the overlaps."""
    schedule, plant = copy.deepcopy(start.result.schedule), equipped.plant
    lacking = {new: model for new, model in start.models.items() if new not in equipped.models}
    fleet = next((kind.count for kind in plant.vehicles if plant.travel.vehicle_type in ("", kind.id)), 0)
    for step in schedule.steps if lacking or fleet else ():
        step.station = lacking.get(step.station, step.station)
        step.vehicle, step.delivery_vehicle = min(step.vehicle, fleet), min(step.delivery_vehicle, fleet)
    return schedule
