"""Longest waits that no hour of any day allows."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.calendars import WEEK, Calendar
from floorwright.model.graph import SEQUENCE
from floorwright.model.plant import Plant
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER, Ints, show_duration
from floorwright.scheduling.infeasible.steps import hours_for
from floorwright.scheduling.problem import SchedulingProblem


def unkeepable_waits(problem: SchedulingProblem) -> Iterator[tuple[int, str]]:
    plant, work, graph = problem.plant, problem.plant.work, problem.plant.work.graph
    open_ = ~problem.progress.started.placed
    causes: dict[tuple[int, int, int], str] = {}
    for arc in np.flatnonzero((graph.longest_s < NEVER) & open_[graph.source] & open_[graph.target]).tolist():
        source, target = graph.source.item(arc), graph.target.item(arc)
        key = work.step_kind.item(source), work.step_kind.item(target), graph.kind.item(arc)
        if key not in causes:
            causes[key] = _cause(plant, work.route_step(source), work.route_step(target), key[2] != SEQUENCE)
        if causes[key]:
            within = f"within {show_duration(graph.longest_s[arc])} of {work.describe(source)}"
            yield target, f"{work.describe(target)} must start {within}, but {causes[key]}"


def _cause(plant: Plant, first: RouteStep, second: RouteStep, travels: bool) -> str:
    trips_s = {
        (one, other): plant.travel.loaded_s.item(one, other) if plant.travel and travels else 0
        for one in first.durations_s
        for other in second.durations_s
    }
    if min(trips_s.values()) > first.max_wait_s:
        return f"the trip between them takes {show_duration(min(trips_s.values()))}; allow a longer wait"
    pairs = [pair for pair, trip_s in trips_s.items() if trip_s <= first.max_wait_s]
    for reach_s in (2 * WEEK, 54 * WEEK):
        for one, other in pairs:
            for before in hours_for(plant, first, one):
                for after in hours_for(plant, second, other):
                    if before is None or after is None:
                        return ""
                    until_s = max(before.regular_from_s, after.regular_from_s) + first.durations_s[one] + reach_s
                    since_s, by_s = _settled_s(plant, first, one, before, until_s)
                    opens_s, last_s = _starts_s(
                        second, other, after, until_s + first.durations_s[one] + first.settle_s + WEEK
                    )
                    window = last_s.searchsorted(since_s + trips_s[one, other])
                    if (np.append(opens_s, NEVER)[window] <= by_s + first.max_wait_s).any():
                        return ""
    return "their working hours are never that close; allow a longer wait, or change a shift"


def _starts_s(kind: RouteStep, station: int, hours: Calendar, until_s: int) -> tuple[Ints, Ints]:
    """The first and last start in each stretch of working time."""
    windows = hours.windows(until_s, kind.overtime)
    last_s = windows.closes - (max(1, kind.durations_s[station]) if kind.attendance is Attendance.UNINTERRUPTED else 1)
    return windows.opens[windows.opens <= last_s], last_s[windows.opens <= last_s]


def _settled_s(plant: Plant, kind: RouteStep, station: int, hours: Calendar, until_s: int) -> tuple[Ints, Ints]:
    """Stretches that hold every time at which the step can have ended and settled."""
    (since_s, by_s), own = _starts_s(kind, station, hours, until_s), plant.stations[station]
    if kind.attendance is Attendance.PAUSABLE:
        by_s = by_s + 1
    else:
        since_s, by_s = since_s + kind.durations_s[station], by_s + kind.durations_s[station]
    if kind.attendance is Attendance.UNATTENDED and own.batch_capacity > 1:
        by_s = by_s + WEEK  # it ends with a longer step of its batch
    since_s, by_s = since_s + kind.settle_s, by_s + kind.settle_s
    if kind.settle_on_station and own.calendar:
        opens_s = own.calendar.windows(until_s).opens
        return np.append(since_s, opens_s), np.append(by_s, opens_s)
    return since_s, by_s
