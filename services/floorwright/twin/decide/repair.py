"""Makes a schedule feasible again at once, by running the plant's simulation along it. It needs no planner."""

from dataclasses import replace

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER, Ints, hours
from floorwright.runtime.planner import Verdict
from floorwright.scheduling.check import check
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.twin.config import Config
from floorwright.twin.decide.along_plan import AlongPlan, Freedom, is_whole
from floorwright.twin.decide.plain_repair import is_plain, repair_plainly
from floorwright.twin.state.plans import Candidate
from floorwright.twin.state.situation import Situation

SMALL_STEPS = 300
"""With no more than this left to do, trying every kind of repair takes a few hundredths of a second."""
MOVED_SHARE = 0.05
"""Of the open steps, a repair gives at most this share another station, beyond those that have to move."""
LARGE_GAIN = 0.1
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
    whole = is_whole(situation.plant, situation.progress, plan)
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


def repair(
    situation: Situation, plan: Schedule, config: Config, *, thorough: bool = False, least_moved: int = 0
) -> Candidate | None:
    """The gentlest repair that works. If `thorough`, or little is left to do, a bolder one that is worth its changes.

    For a large gain it may move `least_moved` steps, however few are open.
    """
    plant, progress = situation.plant, situation.progress
    frozen_until_s = situation.now_s + config.frozen_s if config.frozen_s else 0

    def along(freedom: Freedom, helps: int = 0) -> Candidate | None:
        return _run(situation, AlongPlan(plant, progress, plan, freedom, frozen_until_s, helps=helps))

    best = _run(situation, FollowSchedule(plan, progress)) if is_whole(plant, progress, plan) else None
    open_steps = int((~progress.started.placed).sum())
    if not (best or config.frozen_s) and open_steps > SMALL_STEPS and is_plain(plant, progress, plan):
        best = judge(situation, repair_plainly(plant, progress, AlongPlan(plant, progress, plan, Freedom.KEEP)))
    best = best or along(Freedom.KEEP)
    if best and (thorough or open_steps <= SMALL_STEPS):
        best = tighten(situation, best, config)
        helps, min_gain = int(MOVED_SHARE * open_steps), config.min_gain
        if helps < least_moved:
            helps, min_gain = least_moved, max(min_gain, LARGE_GAIN)
        by_due_time = plant.objective.tardiness and open_steps <= SMALL_STEPS
        for freedom in (Freedom.HELP, Freedom.DUE_HELP) if by_due_time else (Freedom.HELP,):
            if (found := along(freedom, helps)) and _is_worth_moving(situation, best, found, min_gain):
                best = found
    best = best or along(Freedom.HELP, NEVER) or along(Freedom.LOOSE) or along(Freedom.DUE)
    if best is None and config.frozen_s:
        return repair(situation, plan, replace(config, frozen_s=0))
    if best is None and progress.pinned.placed.any():
        unpinned = repair(situation.without_pins(), plan, config)
        return unpinned and replace(unpinned, keeps_pins=False)
    return best


def tighten(situation: Situation, current: Candidate, config: Config) -> Candidate:
    """With the same stations and order, and each step as early as it can be, if that gains anything.

    A bolder plan is compared with this one, or it would get the credit for what a mere change of times gains.
    """
    if config.frozen_s:
        return current
    early = _run(situation, FollowSchedule(current.schedule, situation.progress, early=True))
    if early and is_worth(situation, current, early, config.min_gain):
        return replace(current, schedule=early.schedule, verdict=early.verdict)
    return current


def next_steps(situation: Situation, schedule: Schedule) -> Ints:
    """By station, the first step that it has yet to start; -1 if there is none."""
    steps = np.flatnonzero(schedule.placed & ~situation.progress.started.placed)
    steps = steps[np.argsort(schedule.start_s[steps], kind="stable")]
    stations, firsts = np.unique(schedule.station[steps], return_index=True)
    heads = np.full(len(situation.plant.stations), -1)
    heads[stations] = steps[firsts]
    return heads


def _is_worth_moving(situation: Situation, current: Candidate, other: Candidate, min_gain: float) -> bool:
    """The objective itself must gain, and by `min_gain` again for each station that is given another next step."""
    was, new = next_steps(situation, current.schedule), next_steps(situation, other.schedule)
    least = min_gain * (1 + int(((was != new) & (was >= 0)).sum()))
    gain = current.verdict.objective - other.verdict.objective
    return gain > max(1e-9, least * remaining_cost(situation, current)) and is_worth(situation, current, other, least)


def _run(situation: Situation, policy: Policy) -> Candidate | None:
    return judge(situation, simulate(situation.plant, policy, situation.progress))
