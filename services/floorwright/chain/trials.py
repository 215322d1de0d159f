"""A schedule and a storage plan for one fleet, and how they fare when everything is simulated together."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from floorwright.chain.fleets import Fleet, with_fleet
from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import Infeasible
from floorwright.model.objective import TERMS
from floorwright.model.plant import build_plant
from floorwright.model.progress import read_progress
from floorwright.model.schedule import Schedule, read_schedule, write_schedule
from floorwright.model.units import HOUR, NEVER, Floats, hours
from floorwright.scheduling.planner import PLANNER
from floorwright.simulation import FollowSchedule, simulate
from floorwright.simulation.joint import JointModel, JointRun
from floorwright.traffic.ways import pools_of
from floorwright.v1 import fleet_pb2, plant_pb2, schedule_pb2, scheduling_pb2, search_pb2

if TYPE_CHECKING:
    from floorwright.client import Client, Options

AGREEMENT = 0.02
RETIMED_FROM = 0.005
"""A run that is further than this share behind its schedule has the schedule moved to its own times."""
RETIMINGS = 3


@dataclass(frozen=True)
class Trial:
    """`schedule` and `storage` are the planners' results for `plant`. With no `fleet`, it has that of the plant."""

    plant: plant_pb2.Plant
    schedule: Any
    storage: Any = None
    fleet: Fleet | None = None
    found: Any = None
    """The result of the search, if `schedule` is that with later times."""

    @cached_property
    def model(self) -> JointModel:
        plant = build_plant(with_routes(self.plant, self.schedule.schedule.routes))
        pools = pools_of(plant)
        mix = [self.fleet.get((pool.kind.id, pool.segment), 0) for pool in pools] if self.fleet else None
        moves = self.storage.storage_plan if self.storage else None
        return JointModel(plant, read_schedule(plant, self.schedule.schedule), moves, mix=mix)

    @cached_property
    def run(self) -> JointRun:
        return self.model.run()

    @cached_property
    def planned(self) -> JointRun:
        """The schedule, as if it were a run."""
        return JointRun(self.model.plant, read_schedule(self.model.plant, self.schedule.schedule))

    @property
    def vehicles(self) -> int:
        return sum(self.fleet.values()) if self.fleet else sum(kind.count for kind in self.plant.vehicles)

    @property
    def is_complete(self) -> bool:
        return bool(self.run.schedule.placed.all())

    @property
    def is_sound(self) -> bool:
        return self.is_complete and not (self.storage and self.storage.late_loads)

    @cached_property
    def orders(self) -> fleet_pb2.OrderService:
        """The objective is the schedule's, with what the loads' completions in the run add to it."""
        if not self.is_complete:
            return fleet_pb2.OrderService(objective=math.inf)
        late_s, makespan_s = lateness_s(self.run), int(self.run.complete_s.max())
        return fleet_pb2.OrderService(
            makespan_h=hours(makespan_s),
            late_orders=int(np.count_nonzero(late_s)),
            late_h=hours(late_s.sum()),
            throughput_per_h=np.count_nonzero(~self.model.plant.work.is_component) * HOUR / max(1, makespan_s),
            objective=promised(self.plant, self.schedule) + _cost(self.run) - _cost(self.planned),
        )

    def agrees(self, share: float = AGREEMENT) -> bool:
        """Whether the run keeps the schedule's makespan and lateness, to within this share."""
        figures = [(run.complete_s.max(), lateness_s(run).sum(), _tardiness_s(run)) for run in (self.run, self.planned)]
        return self.is_complete and all(
            abs(run - plan) <= share * abs(plan) for run, plan in zip(*figures, strict=True)
        )


def promised(plant: plant_pb2.Plant, schedule: Any) -> float:
    """The objective of a schedule's result. For a front, the sum of its terms in the compromise."""
    summary = schedule.summary
    return float(sum(summary.terms[TERMS[term]] for term in plant.objective.front) or summary.objective)


def due_s(run: JointRun) -> dict[str, int]:
    """By order."""
    work, found = run.plant.work, dict.fromkeys(run.finish_s, NEVER)
    for order, time_s in zip(work.load_orders, work.due_s.tolist(), strict=True):
        found[order] = min(found[order], time_s)
    return found


def lateness_s(run: JointRun) -> Floats:
    """By order."""
    return np.array([max(0, run.finish_s[order] - time_s) for order, time_s in due_s(run).items()], float)


def _tardiness_s(run: JointRun) -> float:
    work = run.plant.work
    return float(np.maximum(run.complete_s - work.due_s, 0) @ (work.tardiness_per_h * work.priority))


def _cost(run: JointRun) -> float:
    work, weights, complete_s = run.plant.work, run.plant.objective, run.complete_s
    early_s = np.maximum(work.due_from_s - complete_s, 0) * work.earliness_per_h
    by_load_s = (weights.earliness * early_s + weights.flow_time * complete_s) @ work.priority
    return float(weights.makespan * complete_s.max() + weights.tardiness * _tardiness_s(run) + by_load_s) / HOUR


class Trials:
    """Asks the planners."""

    def __init__(self, client: "Client", options: "Options", tell: Callable[[str], None]) -> None:
        self.client, self.options, self.tell = client, options, tell

    def solve(self, planner: str, problem: dict[str, Any], **options: Any) -> Any:
        """Raises Infeasible if there is no solution."""
        result = getattr(self.client, planner).solve(problem, **{**self.options, **options})
        if not result.summary.HasField("objective"):
            raise Infeasible(f"{planner}: {result.summary.reason}")
        return result

    def for_fleet(self, plant: plant_pb2.Plant, fleet: Fleet, found: Any, search: bool) -> Trial:
        """From a schedule that was `found` for another fleet. Raises Infeasible."""
        plant = with_fleet(plant, fleet)
        fitted = _scored(plant, found.schedule, found) or _retimed(Trial(plant, found, fleet=fleet))
        if search or not fitted:
            result = self.solve("scheduling", {"plant": plant}, warm_start=fitted and fitted.schedule)
            if result.summary.algorithm == "warm-start":
                result.summary.algorithm = found.summary.algorithm
            fitted = found = result
        trial = Trial(plant, fitted, self._storage(plant, fitted), fleet, found)
        return trial if trial.storage else self.kept(trial)  # in yards that is slow, and waits for the choice

    def anew(self, trial: Trial) -> Trial:
        """For a plant that has changed, with the same fleet. Raises Infeasible."""
        schedule = self.solve("scheduling", {"plant": trial.plant})
        storage = self._storage(trial.plant, schedule)
        if storage and storage.late_loads:
            raise Infeasible("storage: a schedule that leaves room in the stacks has late moves in the yards")
        return self.kept(Trial(trial.plant, schedule, storage, trial.fleet, schedule))

    def kept(self, trial: Trial) -> Trial:
        """With a schedule that allows for the time that vehicles lose in traffic and on chargers."""
        later = trial
        for _ in range(RETIMINGS if trial.model.tasks else 0):
            if later.agrees(RETIMED_FROM) or not (schedule := _retimed(later)):
                break
            try:
                storage = self._storage(later.plant, schedule)
            except Infeasible:
                break
            later = replace(later, schedule=schedule, storage=storage, found=later.found or later.schedule)
            if later.agrees() or not trial.agrees():
                trial = later if later.is_complete and not (storage and storage.late_loads) else trial
        return trial

    def _storage(self, plant: plant_pb2.Plant, schedule: Any) -> Any:
        return self.solve("storage", {"plant": plant, "schedule": schedule.schedule}) if plant.storage.yards else None


def _retimed(trial: Trial) -> Any:
    """The result for a schedule with the times and the vehicles of the run. None if that breaks a rule."""
    if not trial.is_complete:
        return None
    plant = trial.model.plant
    progress = read_progress(plant, schedule_pb2.Progress())
    # The shop alone holds steps back where a longest wait or a lack of room needs it, which a single run cannot.
    kept: Schedule = simulate(plant, FollowSchedule(trial.run.schedule, progress), progress)
    message = write_schedule(plant, kept)
    message.routes.update(trial.schedule.schedule.routes)
    return _scored(trial.plant, message, trial.schedule)


def _scored(plant: plant_pb2.Plant, schedule: schedule_pb2.Schedule, source: Any) -> Any:
    """The result for this schedule, as if the search for `source` had found it. None if it breaks a rule."""
    problem = PLANNER.read_problem(scheduling_pb2.ScheduleProblem(plant=plant))
    solution = PLANNER.read_solution(problem, schedule)
    if (verdict := PLANNER.check(problem, solution)).violations:
        return None
    if schedule is source.schedule or schedule == source.schedule:
        result = PLANNER.write_result(problem, solution) if plant.travel.scheduled and not source.front else source
        result.summary.CopyFrom(source.summary)
        return result
    result, was = PLANNER.write_result(problem, solution), source.summary
    result.summary.CopyFrom(
        search_pb2.Summary(
            status=was.status if verdict.objective <= was.objective else search_pb2.STATUS_FEASIBLE,
            objective=verdict.objective,
            terms={**was.terms, **verdict.terms, **result.summary.terms},
            **{
                name: getattr(was, name)
                for name in ("algorithm", "seed", "elapsed_s", "evaluations", "warnings", "final")
            },
        )
    )
    return result
