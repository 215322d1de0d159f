"""How far a model must look for its proofs to hold."""

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats
from floorwright.sdk.scheduling import END_OF_TIME_S, Attendance, Calendar, SchedulingProblem
from floorwright_plugins.scheduling.shop.standing import down_times

WEEK = 7 * 24 * HOUR


def sufficient_horizon_s(problem: SchedulingProblem) -> int:
    """Some best schedule ends by then. After the last date that the problem names there is nothing to wait for, so
    it is enough to allow for the steps one after another, each on its slowest station."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    downs = np.array([time_s for own in down_times(problem) for period in own for time_s in period], np.int64)
    dates = (work.release_s, work.due_from_s, progress.started.settled_s(plant), progress.pinned.start_s)
    time_s = max(
        progress.now_s, *(int(own[own < NEVER].max(initial=0)) for own in (*dates, problem.previous.start_s, downs))
    )
    calendars = [station.calendar for station in plant.stations if station.calendar]
    if calendars and plant.objective.idle_time:
        # Idle time runs by the clock, so it may pay to wait for a better week.
        time_s = max(time_s, *(calendar.regular_from_s for calendar in calendars)) + WEEK
    setup_s = int(plant.setups.tables_s.max()) if plant.setups else 0
    trip_s = int(plant.travel.empty_s.max() + plant.travel.loaded_s.max()) if plant.travel else 0
    for step in np.flatnonzero(~progress.started.placed).tolist():
        kind, ends_s = work.route_step(step), []
        for station, duration_s in kind.durations_s.items():
            calendar = plant.stations[station].calendar
            end_s = _after(calendar, time_s + trip_s, setup_s, False, False)
            end_s = _after(calendar, end_s, duration_s, kind.overtime, kind.attendance is Attendance.UNINTERRUPTED)
            ends_s.append(_after(calendar, end_s + kind.settle_s, 0, False, False))
        time_s = max((end_s for end_s in ends_s if end_s < END_OF_TIME_S), default=time_s + WEEK)
    return time_s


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
    return float(latest_s.max())


def _after(calendar: Calendar | None, since_s: int, work_s: int, overtime: bool, unbroken: bool) -> int:
    """A time by which the work is surely done, and the station open."""
    if calendar is None:
        return since_s + work_s
    for reach_s in (WEEK, 60 * WEEK):
        windows = calendar.windows(since_s + 20 * work_s + reach_s, overtime)
        opens_s = np.maximum(windows.opens, since_s)
        room_s = np.maximum(windows.closes - opens_s, 0)
        enough = np.flatnonzero(room_s >= max(1, work_s) if unbroken else np.cumsum(room_s) > work_s)
        if len(enough):
            return int(opens_s[enough[0]] + work_s - (0 if unbroken else room_s[: enough[0]].sum()))
    return END_OF_TIME_S
