"""How far a model must look, and how finely, for its proofs to hold."""

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats
from floorwright.sdk.scheduling import END_OF_TIME_S, Attendance, Calendar, SchedulingProblem
from floorwright_plugins.scheduling.cpsat.facts import down_times

WEEK = 7 * 24 * HOUR


def calendars_of(problem: SchedulingProblem) -> list[Calendar]:
    found = (own.calendar for part in (problem.plant.stations, problem.plant.crews) for own in part)
    return list({calendar.id: calendar for calendar in found if calendar}.values())


def serial_horizon_s(problem: SchedulingProblem) -> int:
    """After the last date that the problem names there is nothing to wait for, so this allows for the steps one after
    another, each on its slowest station and with its slowest team."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    downs = np.array([time_s for own in down_times(problem) for period in own for time_s in period], np.int64)
    dates = [work.release_s, work.due_from_s, work.material_s, progress.started.settled_s(plant), downs]
    dates += [progress.pinned.start_s, problem.previous.start_s]
    time_s = max(progress.now_s, *(int(own[own < NEVER].max(initial=0)) for own in dates))
    if (calendars := calendars_of(problem)) and plant.objective.idle_time:
        # Idle time runs by the clock, so it may pay to wait for a better week.
        time_s = max(time_s, *(calendar.regular_from_s for calendar in calendars)) + WEEK
    table_s = int(plant.setups.tables_s.max()) if plant.setups else 0
    trip_s = int(plant.travel.empty_s.max() + plant.travel.loaded_s.max()) if plant.travel else 0
    time_s += trip_s * int(work.is_component.sum())
    for step in np.flatnonzero(~progress.started.placed).tolist():
        kind, ends_s = work.route_step(step), []
        unbroken = kind.attendance is Attendance.UNINTERRUPTED
        for station, duration_s in kind.durations_s.items():
            setup_s, ready_s = max(table_s, kind.setups_s.get(station, 0)), time_s + trip_s
            if (set_up_s := _after(plant.setup_hours_of(station), ready_s, setup_s, False, False)) < END_OF_TIME_S:
                ready_s = set_up_s
            for team in kind.teams or ((),):
                end_s = _after(plant.hours_of(station, team), ready_s, duration_s, kind.overtime, unbroken)
                ends_s.append(_after(plant.stations[station].calendar, end_s + kind.settle_s, 0, False, False))
        time_s = max((end_s for end_s in ends_s if end_s < END_OF_TIME_S), default=time_s + WEEK)
        time_s += trip_s * bool(work.is_component[work.step_load[step]])
    return time_s


def sufficient_horizon_s(problem: SchedulingProblem) -> int:
    """Some best schedule ends by then. Steps that a longest wait ties together may each time need the one hour of an
    ordinary week at which they all fit."""
    graph, calendars, horizon_s = problem.plant.work.graph, calendars_of(problem), serial_horizon_s(problem)
    tied = (graph.longest_s < NEVER) & ~problem.progress.started.placed[graph.source]
    if calendars and tied.any():
        chains = len(np.setdiff1d(graph.source[tied], graph.target[tied]))
        horizon_s += max(calendar.regular_from_s for calendar in calendars) + chains * WEEK
    return horizon_s


def affordable_horizon_s(problem: SchedulingProblem, cost: float) -> float:
    """A load that is complete after this costs more, all by itself, than a schedule that is known."""
    work, objective = problem.plant.work, problem.plant.objective
    rates: list[Floats] = [
        np.full(work.loads, objective.makespan),
        objective.tardiness * work.tardiness_per_h * work.priority,
        objective.flow_time * work.priority,
    ]
    latest_s = np.full(work.loads, np.inf)
    for since_s, rate in zip([np.zeros_like(work.due_s), work.due_s, work.release_s], rates, strict=True):
        latest_s = np.minimum(latest_s, np.where(rate > 0, since_s + HOUR * cost / np.maximum(rate, 1e-12), np.inf))
    before_another = work.is_component & ~problem.progress.started.placed[work.graph.joins[work.last_step]]
    return float(latest_s[~before_another].max())


def cleared_s(problem: SchedulingProblem, complete_s: int) -> int:
    """By when a load that is complete at this time has left its station, which it may hold until the next shift."""
    calendars = calendars_of(problem) if "station-settling" in problem.features else []
    times_s = (_after(calendar, complete_s, 0, False, False) for calendar in calendars)
    return max([complete_s, *(time_s for time_s in times_s if time_s < END_OF_TIME_S)])


def time_grid_s(problem: SchedulingProblem, horizon_s: int) -> int:
    """The greatest step of time that all of the problem's times are multiples of."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    lengths_s = (own.values() for kind in work.route_steps for own in (kind.durations_s, kind.setups_s))
    times = [
        np.array([progress.now_s, *(time_s for own in lengths_s for time_s in own)]),
        np.array([time for own in down_times(problem) for period in own for time in period], np.int64),
        *(work.settle_s, work.release_s, work.due_s, work.due_from_s, work.material_s, work.graph.longest_s),
        *(progress.pinned.start_s, progress.started.end_s, progress.left_s(plant)),
        *(trips.pickup_s for trips in (progress.started, progress.carried, progress.delivered)),
    ]
    if "change" in problem.features:
        times.append(problem.previous.start_s)
    if "setters" in problem.features:
        times.append(progress.started.start_s.clip(0))
    if plant.setups:
        times.append(plant.setups.tables_s.ravel())
    if plant.travel:
        times += [plant.travel.empty_s.ravel(), plant.travel.loaded_s.ravel()]
    for calendar in calendars_of(problem):
        for windows in (calendar.windows(horizon_s), calendar.windows(horizon_s, True)):
            times += [windows.opens, windows.closes[windows.closes < windows.until_s]]
    joined = np.concatenate(times)
    return int(np.gcd.reduce(joined[abs(joined) < NEVER])) or HOUR


def needs_seconds(problem: SchedulingProblem) -> bool:
    """To keep a longest wait, a step may have to leave its last second for the next shift, which is off the grid."""
    return "max-waits" in problem.features and bool(calendars_of(problem))


def _after(calendar: Calendar | None, since_s: int, work_s: int, overtime: bool, unbroken: bool) -> int:
    """A time by which the work is surely done, and the station open."""
    if calendar is None or since_s >= END_OF_TIME_S:
        return since_s + work_s
    for reach_s in (WEEK, 60 * WEEK):
        windows = calendar.windows(since_s + 20 * work_s + reach_s, overtime)
        opens_s = np.maximum(windows.opens, since_s)
        room_s = np.maximum(windows.closes - opens_s, 0)
        enough = np.flatnonzero(room_s >= max(1, work_s) if unbroken else np.cumsum(room_s) > work_s)
        if len(enough):
            return int(opens_s[enough[0]] + work_s - (0 if unbroken else room_s[: enough[0]].sum()))
    return END_OF_TIME_S
