"""Makes a schedule feasible again at once, by running the plant's simulation along it. It needs no planner."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, hours
from floorwright.runtime.planner import Verdict
from floorwright.scheduling.check import check
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.twin.along_plan import AlongPlan, Freedom, is_whole
from floorwright.twin.config import Config
from floorwright.twin.situation import Situation

SMALL_STEPS = 300
"""With no more than this left to do, trying every kind of repair takes a few hundredths of a second."""


@dataclass(frozen=True)
class Candidate:
    """A schedule that has passed the scheduling service's check."""

    schedule: Schedule
    verdict: Verdict
    algorithm: str = "repair"
    keeps_pins: bool = True


def judge(situation: Situation, schedule: Schedule, algorithm: str = "repair") -> Candidate | None:
    """None if the schedule breaks a rule."""
    if not situation.plant.work.steps:
        return Candidate(schedule, Verdict(), algorithm)
    verdict = check(SchedulingProblem(situation.plant, situation.progress, frozenset()), schedule)
    return None if verdict.violations else Candidate(schedule, verdict, algorithm)


def is_worth(situation: Situation, current: Candidate, other: Candidate, min_gain: float) -> bool:
    """Whether `other` cuts the cost of the remaining work by enough, after the plant's own price of change."""
    objective, was, new = situation.plant.objective, current.schedule, other.schedule
    gain = hedged_cost(situation, current) - hedged_cost(situation, other)
    gain -= objective.change * hours(abs(new.start_s - was.start_s).sum())
    gain -= objective.reassignment * int((new.station != was.station).sum())
    return gain > max(1e-9, min_gain * remaining_cost(situation, current))


def remaining_cost(situation: Situation, candidate: Candidate) -> float:
    return hedged_cost(situation, candidate) - situation.plant.objective.makespan * hours(situation.now_s)


def hedged_cost(situation: Situation, candidate: Candidate) -> float:
    """The objective, with each load due its margin earlier."""
    plant, margins_s = situation.plant, situation.margins_s
    if not margins_s.any():
        return candidate.verdict.objective
    into_s = np.clip(candidate.schedule.completion_s(plant) - (plant.work.due_s - margins_s), 0, margins_s)
    risk = float(into_s @ (plant.work.tardiness_per_h * plant.work.priority)) / HOUR
    return candidate.verdict.objective + plant.objective.tardiness * risk


def refit(situation: Situation, plan: Schedule, config: Config, algorithm: str = "repair") -> Candidate | None:
    """The plan as it is if it still holds, and otherwise repaired."""
    whole = is_whole(situation.progress, plan)
    fitted = judge(situation, plan.overlaid(situation.progress.started)) if whole else None
    fitted = fitted or repair(situation, plan, config)
    return fitted and replace(fitted, algorithm=algorithm)


def repair(situation: Situation, plan: Schedule, config: Config, *, thorough: bool = False) -> Candidate | None:
    """The first repair that works, from the gentlest on. If `thorough`, a later one that is worth its changes."""
    plant, progress, best = situation.plant, situation.progress, None
    small = int((~progress.started.placed).sum()) <= SMALL_STEPS
    wanted = Freedom.LOOSE if small else Freedom.HELP if thorough else None
    for policy, freedom in _policies(situation, plan, config.frozen_s, wanted is Freedom.HELP):
        found = judge(situation, simulate(plant, policy, progress))
        if found and (best is None or is_worth(situation, best, found, config.min_gain)):
            best = found
        if best and wanted in (None, freedom):
            break
    if best is None and config.frozen_s:
        return repair(situation, plan, replace(config, frozen_s=0))
    if best is None and progress.pinned.placed.any():
        unpinned = repair(situation.without_pins(), plan, config)
        return unpinned and replace(unpinned, keeps_pins=False)
    return best


def _policies(
    situation: Situation, plan: Schedule, frozen_s: int, brief: bool
) -> Iterator[tuple[Policy, Freedom | None]]:
    plant, progress = situation.plant, situation.progress
    frozen_until_s = situation.now_s + frozen_s if frozen_s else 0
    whole = is_whole(progress, plan)
    if whole:
        yield FollowSchedule(plan, progress), None
    for freedom in Freedom:
        if not (brief and whole and freedom is Freedom.KEEP):
            yield AlongPlan(plant, progress, plan, freedom, frozen_until_s), freedom
