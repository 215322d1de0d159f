"""The independent check of a schedule."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, NEVER, hours, show_hours
from floorwright.runtime.planner import Verdict, Violation
from floorwright.scheduling.problem import SchedulingProblem


def check(problem: SchedulingProblem, schedule: Schedule) -> Verdict:
    verdict = Verdict.rejecting(_incomplete(problem, schedule))
    if not verdict.violations:
        rules = (_started, _durations, _routes, _overlaps, _outages, _work_in_progress)
        verdict = Verdict.rejecting(violation for rule in rules for violation in rule(problem, schedule))
    return verdict if verdict.violations else _score(problem, schedule)


def _score(problem: SchedulingProblem, schedule: Schedule) -> Verdict:
    plant = problem.plant
    makespan = schedule.makespan_s(plant)
    late_s = np.maximum(schedule.completion_s(plant) - plant.work.due_s, 0)
    tardiness = float(late_s @ plant.work.tardiness_per_h) / HOUR
    busy = int((schedule.end_s - schedule.start_s).sum())
    return Verdict(
        plant.objective.makespan * hours(makespan) + plant.objective.tardiness * tardiness,
        {
            "makespan_h": hours(makespan),
            "tardiness_cost": tardiness,
            "utilization": busy / (makespan * len(plant.stations)) if makespan else 0,
        },
    )


def _incomplete(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    work = problem.plant.work
    for array in (schedule.station, schedule.start_s, schedule.end_s):
        if array.shape != (work.steps,) or array.dtype != np.int64 or np.any((array >= NEVER) | (array <= -NEVER)):
            yield Violation("malformed", f"each array must hold {work.steps} int64 values below NEVER")
            return
    for step in np.flatnonzero((schedule.station < 0) | (schedule.station >= len(problem.plant.stations))):
        yield Violation("missing", f"{work.describe(step)} is not scheduled")


def _started(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    work, started, now = problem.plant.work, problem.progress.started, problem.progress.now_s
    moved = (schedule.station != started.station) | (schedule.start_s != started.start_s)
    for step in np.flatnonzero(started.placed & (moved | (schedule.end_s != started.end_s))):
        yield Violation("started", f"{work.describe(step)} has started, and may not move")
    for step in np.flatnonzero(~started.placed & (schedule.start_s < now)):
        yield Violation("past", f"{work.describe(step)} starts before the present, {show_hours(now)}")


def _durations(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    plant, work = problem.plant, problem.plant.work
    kinds, stations = work.step_kind.tolist(), schedule.station.tolist()
    lengths = (schedule.end_s - schedule.start_s).tolist()
    for step in np.flatnonzero(~problem.progress.started.placed).tolist():
        duration = work.route_steps[kinds[step]].durations_s.get(stations[step])
        if duration is None:
            yield Violation("station", f'station "{plant.stations[stations[step]].id}" cannot do {work.describe(step)}')
        elif duration != lengths[step]:
            yield Violation(
                "duration",
                f"{work.describe(step)} takes {show_hours(duration)}, not {show_hours(lengths[step])}",
            )


def _routes(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    work = problem.plant.work
    ready = np.roll(schedule.end_s + work.settle_s, 1)
    ready[work.first_step[:-1]] = work.release_s
    for step in np.flatnonzero(~problem.progress.started.placed & (schedule.start_s < ready)):
        first = step == work.first_step[work.step_load[step]]
        rule, what = ("release", "its release") if first else ("route", "the step before has ended and settled")
        yield Violation(rule, f"{work.describe(step)} starts before {what}, at {show_hours(ready[step])}")


def _overlaps(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    plant, started = problem.plant, problem.progress.started.placed.tolist()
    stations, starts, ends = schedule.station.tolist(), schedule.start_s.tolist(), schedule.end_s.tolist()
    latest: dict[int, int] = {}
    for step in np.lexsort((schedule.end_s, schedule.start_s)).tolist():
        other = latest.setdefault(stations[step], step)
        if other != step and starts[step] < ends[other] and not (started[step] and started[other]):
            pair = f"{plant.work.describe(other)} and {plant.work.describe(step)}"
            station = plant.stations[stations[step]].id
            yield Violation("overlap", f'station "{station}" does {pair} at once, at {show_hours(starts[step])}')
        if ends[step] > ends[other]:
            latest[stations[step]] = step


def _outages(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    plant, planned = problem.plant, ~problem.progress.started.placed
    for outage in problem.progress.outages:
        during = (schedule.start_s < outage.end_s) & (schedule.end_s > outage.start_s)
        for step in np.flatnonzero(planned & during & (schedule.station == outage.station)):
            station = plant.stations[outage.station].id
            yield Violation("outage", f'{plant.work.describe(step)} is on station "{station}" while it is down')


def _work_in_progress(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    work, cap = problem.plant.work, problem.plant.max_work_in_progress
    if cap is None:
        return
    first = work.first_step[:-1]
    enter, leave = schedule.start_s[first], schedule.completion_s(problem.plant)
    inside = np.searchsorted(np.sort(enter), enter, "right") - np.searchsorted(np.sort(leave), enter, "right")
    for load in np.flatnonzero((inside > cap) & ~problem.progress.started.placed[first]):
        yield Violation(
            "wip-cap",
            f'load "{work.load_ids[load]}" enters at {show_hours(enter[load])} as one of {inside[load]} '
            f"in the plant; the cap is {cap}",
        )
