"""Steps take their time, within working hours, and not while their station is down."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.calendars import END_OF_TIME_S, Calendar
from floorwright.model.steps import Attendance
from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline, working_s


def durations(line: Timeline) -> Iterator[Breach]:
    work = line.work
    pairs = zip(work.step_kind.tolist(), line.station.tolist(), strict=True)
    duration_s = np.array([work.route_steps[kind].durations_s.get(station, -1) for kind, station in pairs], np.int64)
    unable = line.planned & (duration_s < 0)
    yield from each(line, "station", unable, lambda step: f'cannot be done on station "{line.station_id(step)}"')

    duration_s = line.most_in_batch(duration_s)
    spent_s = line.end_s - line.start_s
    for calendar, steps in line.by_hours(line.planned & ~unable):
        if calendar is None:
            continue
        attendance = work.per_step(lambda kind: kind.attendance)
        for overtime in (False, True):
            own = steps[work.per_step(lambda kind: kind.overtime)[steps] == overtime]
            start_s, end_s = line.start_s[own], line.end_s[own]
            worked_s = working_s(calendar, start_s, end_s, overtime)
            pauses = attendance[own] == Attendance.PAUSABLE
            opens = working_s(calendar, start_s, start_s + 1, overtime) == 1
            closes = (working_s(calendar, end_s - 1, end_s, overtime) == 1) | (end_s <= start_s)
            broken = (attendance[own] == Attendance.UNINTERRUPTED) & (worked_s < end_s - start_s)
            hours = f'the working hours of calendar "{calendar.id}"'
            for wrong, how in ((~opens, "starts"), (pauses & ~closes, "ends"), (broken, "may not pause, but runs")):
                for step in own[wrong].tolist():
                    yield Breach("calendar", step, f"{work.describe(step)} {how} outside {hours}")
            spent_s[own] = np.where(pauses & (end_s > start_s), worked_s, spent_s[own])
    yield from each(
        line,
        "duration",
        line.planned & ~unable & (spent_s != duration_s),
        lambda step: f"takes {show_hours(duration_s[step])}, not {show_hours(spent_s[step])}",
    )


def down_time(line: Timeline) -> Iterator[Breach]:
    periods = [("outage", outage.station, outage.start_s, outage.end_s) for outage in line.progress.outages]
    for number, station in enumerate(line.plant.stations):
        periods += [("maintenance", number, *period) for period in station.maintenance_s]
    stations = line.station[line.queue]
    for rule, number, down_s, up_s in periods:
        steps = line.queue[stations.searchsorted(number) : stations.searchsorted(number, "right")]
        during = steps[line.planned[steps] & (line.start_s[steps] < up_s) & (line.end_s[steps] > down_s)]
        for step in during.tolist():
            kind, team = line.work.route_step(step), line.teams[0][line.teams[1][step]]
            pauses = kind.attendance is Attendance.PAUSABLE
            if not pauses or takes_working_time(line.plant.hours_of(number, team), down_s, up_s, kind.overtime):
                yield Breach(
                    rule, step, f'{line.work.describe(step)} is on station "{line.station_id(step)}" while it is down'
                )


def takes_working_time(calendar: Calendar | None, down_s: int, up_s: int, overtime: bool = False) -> bool:
    """Work that may pause can do so over down time that takes none."""
    return up_s >= END_OF_TIME_S or working_s(calendar, np.array([down_s]), np.array([up_s]), overtime).item() > 0
