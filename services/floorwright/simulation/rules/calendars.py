"""Steps take their time, within the hours of their station and crews, and not while the station is down."""

from collections.abc import Sequence
from dataclasses import replace

from floorwright.model.crews import Team
from floorwright.model.plant import Plant
from floorwright.model.station_clock import Outage, StationClock, station_clocks
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER
from floorwright.model.working_time import end_after_stop_s


class Hours:
    """A station's clock that remembers the last unbroken stretch of working time, as most steps fall inside it."""

    def __init__(self, clock: StationClock) -> None:
        self.clock = clock
        self._opens_s = self._closes_s = self._asked_s = 0
        self._answers: dict[tuple[int, Attendance, bool], tuple[int, int]] = {}
        """For the time that was asked for last, as a whole queue of like steps may ask for it."""

    def fit(self, kind: RouteStep, duration_s: int, earliest_s: int) -> tuple[int, int]:
        """The earliest start and end; NEVER if there are none."""
        if earliest_s >= self._opens_s and earliest_s + duration_s < self._closes_s:
            return earliest_s, earliest_s + duration_s
        if earliest_s != self._asked_s:
            self._asked_s, self._answers = earliest_s, {}
        if (key := (duration_s, kind.attendance, kind.overtime)) not in self._answers:
            start_s, end_s = self._answers[key] = self.clock.fit_step(kind, duration_s, earliest_s)
            if end_s < NEVER and not self._opens_s <= start_s < self._closes_s:
                self._remember(start_s)
        return self._answers[key]

    def overrun(self, kind: RouteStep, duration_s: int, start_s: int) -> int:
        """The end of a step that takes another time than was thought. Nothing stops one that may not pause."""
        if kind.attendance is not Attendance.PAUSABLE or self._opens_s <= start_s < self._closes_s - duration_s:
            return start_s + duration_s
        return self.clock.span(start_s, duration_s, kind.attendance, kind.overtime)[1]

    def _remember(self, time_s: int) -> None:
        opens_s, closes_s = time_s, NEVER
        if self.clock.calendar:
            windows = self.clock.calendar.windows(time_s)
            if (window := windows.closes.searchsorted(time_s, "right")) == len(windows.closes):
                return
            opens_s, closes_s = max(time_s, windows.opens.item(window)), windows.closes.item(window)
        self._opens_s = opens_s
        self._closes_s = min([closes_s, *(down_s for down_s, up_s in self.clock.down_s if up_s > opens_s)])


class Calendars:
    def __init__(self, plant: Plant, outages: Sequence[Outage], failures: Sequence[Outage]) -> None:
        self._plant = plant
        self.stations = [Hours(clock) for clock in station_clocks(plant.stations, outages)]
        self._with_teams: dict[tuple[int, Team], Hours] = {}
        self.failures: dict[int, list[Outage]] = {}
        for failure in sorted(failures, key=lambda failure: failure.start_s):
            self.failures.setdefault(failure.station, []).append(failure)

    def of(self, station: int, team: Team) -> Hours:
        if not team:
            return self.stations[station]
        if (station, team) not in self._with_teams:
            own, calendar = self.stations[station], self._plant.hours_of(station, team)
            same = calendar is own.clock.calendar
            self._with_teams[station, team] = own if same else Hours(StationClock(calendar, own.clock.down_s))
        return self._with_teams[station, team]

    def delayed_s(self, kind: RouteStep, ready_s: int, delay_s: int) -> int:
        """A delay passes in the hours of the step's first station."""
        calendar = self._plant.stations[next(iter(kind.durations_s))].calendar
        if calendar is None or delay_s <= 0:
            return ready_s + delay_s
        return StationClock(calendar, ()).span(max(0, ready_s), delay_s, Attendance.PAUSABLE, False)[1]

    def settled_s(self, kind: RouteStep, station: int, end_s: int) -> int:
        return self.stations[station].clock.settled(kind, end_s)

    def stops(self, station: int) -> list[tuple[int, int]]:
        """When the station is down, whether that is known ahead or not."""
        surprises = ((failure.start_s, failure.end_s) for failure in self.failures.get(station, ()))
        return [*self.stations[station].clock.down_s, *surprises]

    def interrupted_s(self, kind: RouteStep, station: int, team: Team, now_s: int, end_s: int) -> int:
        """The end of a step that pauses for each failure that strikes it from now on."""
        for failure in self.failures[station]:
            if failure.start_s >= end_s:
                break
            if failure.start_s >= now_s:
                place = replace(self._plant.stations[station], calendar=self._plant.hours_of(station, team))
                end_s = end_after_stop_s(place, kind, end_s, failure.start_s, failure.end_s)
        return end_s
