"""Makes a schedule feasible again at once, by running the plant's simulation along it. It needs no planner."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER, hours
from floorwright.runtime.planner import Verdict
from floorwright.scheduling.check import check
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.twin.config import Config
from floorwright.twin.decide.along_plan import AlongPlan, Freedom, is_whole
from floorwright.twin.state.plans import Candidate
from floorwright.twin.state.situation import Situation

SMALL_STEPS = 300
"""With no more than this left to do, trying every kind of repair takes a few hundredths of a second."""
HASTE = 0.05
"""An hour of slack that is given away costs this share of an hour of lateness: a failure may yet use up the rest."""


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
    """The objective, with the lateness that delays may add, and a small price on every hour that work is put off.

    Half of the loads are taken to slip, by an exponential time whose mean is their margin. So an hour of slack is
    always worth less than an hour of lateness, and no load is made late just to give others time in hand.
    """
    plant, margins_s, schedule = situation.plant, situation.margins_s, candidate.schedule
    if not margins_s.any():
        return candidate.verdict.objective
    work = plant.work
    rates = work.tardiness_per_h * work.priority
    slack_s = np.maximum(work.due_s - schedule.completion_s(plant), 0)
    slips_s = margins_s / 2 * np.exp(-slack_s / np.maximum(margins_s, 1))
    shares = (rates * (work.due_s < NEVER) / np.diff(work.first_step))[work.step_load]
    waits_s = np.maximum(schedule.end_s - situation.now_s, 0)
    risk = float(slips_s @ rates + HASTE * (waits_s @ shares)) / HOUR
    return candidate.verdict.objective + plant.objective.tardiness * risk


def refit(situation: Situation, plan: Schedule, config: Config, algorithm: str = "repair") -> Candidate | None:
    """The plan as it is if it still holds, and otherwise repaired."""
    whole = is_whole(situation.progress, plan)
    fitted = judge(situation, plan.overlaid(situation.progress.started)) if whole else None
    fitted = fitted or repair(situation, plan, config)
    return fitted and replace(fitted, algorithm=algorithm)


def shift(situation: Situation, plan: Schedule) -> Schedule | None:
    """The plan with its own stations and order, and each step as much later as it has to be."""
    progress = situation.progress
    if found := judge(situation, plan.overlaid(progress.started)):
        return found.schedule
    shifted = simulate(situation.plant, FollowSchedule(plan, progress), progress)
    return shifted if shifted.placed.all() else None


def repair(situation: Situation, plan: Schedule, config: Config, *, thorough: bool = False) -> Candidate | None:
    """The first repair that works, from the gentlest on. If `thorough`, a later one that is worth its changes."""
    plant, progress, best = situation.plant, situation.progress, None
    small = int((~progress.started.placed).sum()) <= SMALL_STEPS
    boldest = Freedom.DUE if plant.objective.tardiness else Freedom.LOOSE
    wanted = boldest if small else Freedom.HELP if thorough else None
    for policy, freedom in _policies(situation, plan, config.frozen_s):
        if best and freedom is Freedom.KEEP:  # it would gain little on following the plan
            continue
        found = judge(situation, simulate(plant, policy(), progress))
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
    situation: Situation, plan: Schedule, frozen_s: int
) -> Iterator[tuple[Callable[[], Policy], Freedom | None]]:
    plant, progress = situation.plant, situation.progress
    frozen_until_s = situation.now_s + frozen_s if frozen_s else 0
    if is_whole(progress, plan):
        yield partial(FollowSchedule, plan, progress), None
    for freedom in Freedom:
        yield partial(AlongPlan, plant, progress, plan, freedom, frozen_until_s), freedom
