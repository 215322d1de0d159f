"""When a station can do a piece of work, given its calendar and the times at which it is down."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from floorwright.model.calendars import END_OF_TIME_S, WEEK, Calendar
from floorwright.model.stations import Station
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER


@dataclass(frozen=True)
class Outage:
    station: int
    start_s: int
    end_s: int
    """NEVER if no end is expected."""


@dataclass(frozen=True)
class StationClock:
    """Every time that it returns is NEVER if there is none."""

    calendar: Calendar | None
    down_s: tuple[tuple[int, int], ...]
    """Maintenance and outages, in order of their start."""

    def fit_step(self, step: RouteStep, duration_s: int, earliest_s: int) -> tuple[int, int]:
        """The earliest start and end of the step."""
        return self._fit(earliest_s, duration_s, step.attendance, step.overtime)

    def set_up(self, duration_s: int, earliest_s: int) -> int:
        """The earliest end of a set-up."""
        return self._fit(earliest_s, duration_s, Attendance.PAUSABLE, False)[1] if duration_s else earliest_s

    def settled(self, step: RouteStep, end_s: int) -> int:
        if step.settle_on_station:
            return self.span(end_s + step.settle_s, 0, Attendance.UNATTENDED, False)[0]
        return end_s + step.settle_s

    def span(self, earliest_s: int, duration_s: int, attendance: Attendance, overtime: bool) -> tuple[int, int]:
        """The earliest start and end by the calendar alone."""
        if self.calendar is None:
            return earliest_s, min(earliest_s + duration_s, NEVER)
        reach_s = earliest_s + duration_s + WEEK
        while earliest_s < END_OF_TIME_S:
            windows = self.calendar.windows(reach_s, overtime)
            start_s, left_s = NEVER, duration_s
            for window in range(windows.closes.searchsorted(earliest_s, "right"), len(windows.closes)):
                opens_s, closes_s = max(earliest_s, windows.opens.item(window)), windows.closes.item(window)
                start_s = opens_s if attendance is Attendance.UNINTERRUPTED else min(start_s, opens_s)
                if left_s <= closes_s - opens_s or attendance is Attendance.UNATTENDED:
                    return start_s, opens_s + left_s
                if attendance is Attendance.PAUSABLE:
                    left_s -= closes_s - opens_s
            hopeless_s = max(earliest_s, self.calendar.regular_from_s) + duration_s + 53 * WEEK
            if windows.until_s >= END_OF_TIME_S or (left_s == duration_s and windows.until_s >= hopeless_s):
                break
            reach_s = 2 * windows.until_s
        return NEVER, NEVER

    def _fit(self, earliest_s: int, duration_s: int, attendance: Attendance, overtime: bool) -> tuple[int, int]:
        start_s, end_s = self.span(earliest_s, duration_s, attendance, overtime)
        for down_s, up_s in self.down_s:
            if down_s < end_s and up_s > start_s and self.is_in_the_way(down_s, up_s, attendance, overtime):
                start_s, end_s = self.span(up_s, duration_s, attendance, overtime)
        return start_s, end_s

    def is_in_the_way(self, down_s: int, up_s: int, attendance: Attendance, overtime: bool) -> bool:
        """Work that pauses anyway may pause over down time that lies wholly outside its working time."""
        if attendance is not Attendance.PAUSABLE or self.calendar is None or up_s >= END_OF_TIME_S:
            return True
        return self.span(down_s, 0, attendance, overtime)[0] < up_s


def station_clocks(stations: Sequence[Station], outages: Iterable[Outage] = ()) -> list[StationClock]:
    down_s = [list(station.maintenance_s) for station in stations]
    for outage in outages:
        down_s[outage.station].append((outage.start_s, outage.end_s))
    return [StationClock(station.calendar, tuple(sorted(own))) for station, own in zip(stations, down_s, strict=True)]
