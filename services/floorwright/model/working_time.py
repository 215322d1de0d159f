"""The working time of a step that is under way. Only one that may pause stops when its shift does."""

from dataclasses import replace
from datetime import UTC, timedelta

import numpy as np

from floorwright.model.calendars import END_OF_TIME_S, Calendar
from floorwright.model.station_clock import StationClock
from floorwright.model.stations import Station
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER


def end_of_work_s(station: Station, step: RouteStep, since_s: int, work_s: int) -> int:
    if station.calendar is None or step.attendance is not Attendance.PAUSABLE:
        return since_s + work_s
    end_s = StationClock(station.calendar, ()).span(since_s, work_s, step.attendance, step.overtime)[1]
    return end_s if end_s < NEVER else since_s + work_s


def time_worked_s(station: Station, step: RouteStep, since_s: int, until_s: int) -> int:
    if station.calendar is None or step.attendance is not Attendance.PAUSABLE:
        return until_s - since_s
    windows = station.calendar.windows(max(0, until_s), step.overtime)
    return int((np.clip(windows.closes, since_s, until_s) - np.clip(windows.opens, since_s, until_s)).sum())


def time_worked_before_start_s(station: Station, step: RouteStep, since_s: int) -> int:
    """From a time in the past up to hour 0, where calendars begin."""
    if station.calendar and since_s < 0:
        station = replace(station, calendar=_begun_earlier(station.calendar, -since_s))
    return time_worked_s(station, step, 0, -since_s)


def _begun_earlier(calendar: Calendar, by_s: int) -> Calendar:
    origin = (calendar.origin.astimezone(UTC) - timedelta(0, by_s)).astimezone(calendar.origin.tzinfo)
    within = tuple(_begun_earlier(other, by_s) for other in calendar.within)
    return replace(calendar, origin=origin, within=within, _known={})


def end_after_stop_s(station: Station, step: RouteStep, end_s: int, down_s: int, up_s: int) -> int:
    """When a step ends that would have ended at `end_s`, if it pauses while its station is down."""
    left_s = time_worked_s(station, step, down_s, end_s)
    return end_of_work_s(station, step, min(up_s, END_OF_TIME_S), left_s)
