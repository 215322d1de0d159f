"""Plant time between events, and what to do about devices whose clocks are wrong."""

import time
from collections import deque
from collections.abc import Callable

from floorwright.model.instants import SECOND_US, write_time
from floorwright.twin.config import Config
from floorwright.twin.state.facts import Facts
from floorwright.v1.events_pb2 import Alert, Event

WallClock = Callable[[], int]
"""Microseconds since 1970."""

TICK_US = 10 * SECOND_US
LAG_SAMPLES = 5
STAMP_LEAD_US = 60 * SECOND_US
IN_STEP_US = 24 * 3600 * SECOND_US
"""A date this near to the machine's is believed, however far plant time is from it."""
_MOVES_TIME = frozenset({"step", "station", "tick"})
_OF_THE_FLOOR = _MOVES_TIME | {"sighting"}


def system_clock() -> int:
    return time.time_ns() // 1000


class PlantClock:
    """Corrections are made before an event is stored, so that the journal alone gives the state."""

    def __init__(self, facts: Facts, config: Config, wall_us: WallClock) -> None:
        self.wall_us = wall_us
        self.alerts: dict[str, Alert] = {}
        """By device."""
        self._facts = facts
        self._config = config
        self._follows_wall = config.message.clock.wall
        self._anchor = facts.now_us, wall_us()
        self._floor_stamp_us = 0
        self._lags: dict[str, deque[tuple[int, int]]] = {}
        self._offsets_us: dict[str, int] = {}
        self._leaps_us: dict[str, int] = {}
        self._behind_since_us: dict[str, int] = {}

    def now_us(self) -> int:
        facts, wall_us = self._facts, self.wall_us()
        if self._follows_wall:
            return max(wall_us, facts.now_us)
        if any(facts.ticks):  # a device's tick; the twin's own have no source
            return facts.now_us
        if facts.now_us != self._anchor[0]:
            self._anchor = facts.now_us, wall_us
        return facts.now_us + max(0, wall_us - self._anchor[1])

    def stamp(self, event: Event) -> Event:
        """Stamps only rise. But once a retraction has set plant time back, those of the floor go back with it."""
        now_us, last_us = self.now_us(), self._facts.last_stamp_us
        if event.WhichOneof("kind") in _OF_THE_FLOOR:
            last_us = next(us for us in (last_us, self._floor_stamp_us, 0) if us < now_us + STAMP_LEAD_US)
            self._floor_stamp_us = max(now_us, last_us + 1)
        event.time_us, event.stamped = max(now_us, last_us + 1), True
        return event

    def tick(self) -> Event | None:
        """An event that moves plant time on, if the floor has not for a while."""
        due = self.now_us() - self._facts.now_us >= TICK_US
        return self.stamp(Event(tick={})) if due else None

    def correct(self, event: Event, kind: str, retained: bool) -> None:
        """Raises ValueError for an event that is held back."""
        if not event.time_us:
            self.stamp(event)
        elif self._follows_wall:
            self._correct_skew(event, retained)
        elif self.is_far_ahead(event.time_us):
            self._doubt_leap(event, kind)
        elif self.alerts or self._leaps_us:
            self.forget(event.source)
        if kind in ("step", "station", "sighting") and not retained and self.is_long_past(event.time_us):
            date = write_time(event.time_us)
            self._raise(event, f"says that it is {date}, far behind the plant", "that event is held back")
            raise ValueError(f"its time, {date}, is far behind the plant's; send it again with the right date")
        if kind == "vehicle" and not retained:
            self._follow_set_back(event)

    def forget(self, source: str) -> None:
        """For when a device's event has been retracted."""
        self.alerts.pop(source, None)
        self._leaps_us.pop(source, None)

    def is_long_past(self, time_us: int) -> bool:
        """By the floor's own reports, so that a backlog is not. A plant may also be set to start at a later date."""
        return self._facts.reported_us - time_us > self._config.max_leap_us and not self._is_in_step(time_us)

    def is_far_ahead(self, time_us: int) -> bool:
        if self._follows_wall:
            return time_us - self.now_us() > self._config.max_skew_us
        return time_us - self._facts.now_us > self._config.max_leap_us and not self._is_in_step(time_us)

    def _is_in_step(self, time_us: int) -> bool:
        return abs(time_us - self.wall_us()) < IN_STEP_US

    def _follow_set_back(self, event: Event) -> None:
        """A vehicle that for long sends only reports older than one of its own has had its clock set back."""
        held = self._facts.vehicles.get(name := event.vehicle.vehicle)
        if held is None or event.time_us >= held.time_us:
            self._behind_since_us.pop(name, None)
        elif self.wall_us() - self._behind_since_us.setdefault(name, self.wall_us()) > self._config.max_skew_us:
            event.device_time_us, event.time_us = event.device_time_us or event.time_us, held.time_us + 1

    def _doubt_leap(self, event: Event, kind: str) -> None:
        """A leap is believed once a second device has made it too, or a clock has gone on from it."""
        limit_us = self._config.max_leap_us
        if kind in _MOVES_TIME:
            others = (us for by, us in self._leaps_us.items() if by != event.source)
            goes_on = kind == "tick" and event.time_us > self._leaps_us.get(event.source, event.time_us)
            if goes_on or any(abs(event.time_us - us) < limit_us for us in others):
                self.alerts.pop(event.source, None)
                self._leaps_us.clear()
                return
            self._leaps_us[event.source] = event.time_us
        elif kind == "vehicle":
            return
        self._raise(
            event, f"says that it is {write_time(event.time_us)}, far ahead of the plant", "that date is held back"
        )
        event.device_time_us = event.time_us
        self.stamp(event)
        _shift_expected_end(event)

    def _correct_skew(self, event: Event, retained: bool) -> None:
        """No message comes before it is sent, so a clock that is ahead shows at once. One that is behind looks
        like a backlog, until its messages have lagged by the same time for a while."""
        wall_us, limit_us, source = self.wall_us(), self._config.max_skew_us, event.source
        lag_us = wall_us - event.time_us
        if not retained:
            lags = self._lags.setdefault(source, deque(maxlen=LAG_SAMPLES))
            if not lags or wall_us - lags[-1][0] >= limit_us // 2:
                lags.append((wall_us, lag_us))
            least_us, most_us = min(lag for _, lag in lags), max(lag for _, lag in lags)
            steady = len(lags) == LAG_SAMPLES and most_us - least_us <= limit_us
            if abs(lag_us) <= limit_us:
                self._offsets_us.pop(source, None)
                self.alerts.pop(source, None)
            elif lag_us < self._offsets_us.get(source, 0) - limit_us:
                self._set_offset(event, lag_us)
            elif steady and abs(least_us - self._offsets_us.get(source, 0)) > limit_us:
                self._set_offset(event, least_us)
        if source in self._offsets_us or lag_us < -limit_us:
            event.device_time_us = event.time_us
            event.time_us = min(event.time_us + self._offsets_us.get(source, 0), wall_us)
            _shift_expected_end(event)

    def _set_offset(self, event: Event, offset_us: int) -> None:
        self._offsets_us[event.source] = offset_us
        self._raise(event, f"has a clock {abs(offset_us) / SECOND_US:,.0f} s {'behind' if offset_us > 0 else 'ahead'}")

    def _raise(self, event: Event, what: str, outcome: str = "its times are corrected") -> None:
        message = f'device "{event.source}" {what}; {outcome}, but set its clock'
        self.alerts[event.source] = Alert(kind="clock", subject=event.source, message=message, evidence=[event])


def _shift_expected_end(event: Event) -> None:
    if event.station.expected_end_us:
        event.station.expected_end_us += event.time_us - event.device_time_us
