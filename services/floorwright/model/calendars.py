"""Working hours. Local clocks, weekdays and holidays end here; everything else sees windows of seconds."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime, timedelta, tzinfo
from zoneinfo import ZoneInfo, available_timezones

import numpy as np

from floorwright.model.units import HOUR, MAX_HOURS, Ints
from floorwright.model.validation import Faults, suggest
from floorwright.v1 import plant_pb2, production_pb2

DAY = 24 * HOUR
WEEK = 7 * DAY
END_OF_TIME_S = MAX_HOURS * HOUR
"""No calendar has working time after this."""

_A_MONDAY = datetime(2001, 1, 1, tzinfo=UTC)
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS = {name: number for number, full in enumerate(_DAY_NAMES) for name in (full[:3], full)}


@dataclass(frozen=True)
class Windows:
    """Stretches of working time [opens, closes), in order, with a gap between any two."""

    opens: Ints
    closes: Ints
    until_s: int
    """They are complete up to this time, and cut off at it."""


@dataclass(frozen=True)
class Shift:
    weekdays: frozenset[int]
    dates: frozenset[date]
    start_s: int
    end_s: int
    """By the local clock, from midnight of the day on which it begins."""
    only: frozenset[str] = frozenset()
    """The stations and crews for which it holds. Empty for all."""


_ALL_DAY = Shift(frozenset(range(7)), frozenset(), 0, DAY)


@dataclass(frozen=True)
class Calendar:
    id: str
    origin: datetime
    """Hour 0, in the calendar's zone."""
    shifts: tuple[Shift, ...]
    breaks: tuple[Shift, ...]
    overtime: tuple[Shift, ...]
    holidays: frozenset[date]
    within: tuple["Calendar", ...] = ()
    """Other calendars that must have working time too, such as those of a step's crews."""
    _known: dict[bool, Windows] = field(default_factory=dict, repr=False, compare=False)
    _kept: dict[object, "Calendar"] = field(default_factory=dict, repr=False, compare=False)

    def windows(self, until_s: int, overtime: bool = False) -> Windows:
        """Working time from hour 0 to `until_s` or beyond."""
        until_s = min(until_s, END_OF_TIME_S)
        known = self._known.get(overtime)
        if known is None or known.until_s < until_s:
            reach = min(WEEK << (until_s // WEEK).bit_length(), END_OF_TIME_S)
            known = self._known[overtime] = self._expand(reach, overtime)
        return known

    def kept_by(self, names: Sequence[str]) -> "Calendar":
        """As it holds for the station or crew that has these names. Those with the same hours share one object."""
        lists = self.shifts, self.breaks, self.overtime
        if not any(shift.only for shifts in lists for shift in shifts):
            return self
        own = tuple(tuple(s for s in shifts if not s.only or not s.only.isdisjoint(names)) for shifts in lists)
        if own not in self._kept:
            is_usual = not any(shift.only for shifts in own for shift in shifts)
            name = self.id if is_usual else f"{self.id} ({names[0]})"
            while any(name == other.id for other in self._kept.values()):
                name += "'"
            self._kept[own] = Calendar(name, self.origin, own[0], own[1], own[2], self.holidays)
        return self._kept[own]

    @property
    def regular_from_s(self) -> int:
        """From here on every year is alike."""
        named = self.holidays.union(*(shift.dates for shift in (*self.shifts, *self.breaks, *self.overtime)))
        own_s = max(0, (max(named, default=date.min) - self.origin.date()).days + 3) * DAY
        return max([own_s, *(other.regular_from_s for other in self.within)])

    def _expand(self, until_s: int, overtime: bool) -> Windows:
        working = list(self._stretches(self.shifts + (self.overtime if overtime else ()), until_s, self.holidays))
        resting = list(self._stretches(self.breaks, until_s, frozenset()))
        work, rest = (np.array(part, np.int64).reshape(-1, 2).clip(0, until_s) for part in (working, resting))
        for other in (calendar.windows(until_s, overtime) for calendar in self.within):
            closed = np.column_stack([np.append(0, other.closes), np.append(other.opens, until_s)])
            rest = np.concatenate([rest, closed.clip(0, until_s)])
        edges = np.unique(np.concatenate([work.ravel(), rest.ravel()]))
        is_open = (_covering(work, edges) > 0) & (_covering(rest, edges) == 0)
        turns = edges[np.diff(is_open, prepend=False)]
        return Windows(turns[0::2].copy(), turns[1::2].copy(), until_s)

    def _stretches(self, shifts: Sequence[Shift], until_s: int, off: frozenset[date]) -> Iterator[tuple[int, int]]:
        zero = self.origin.timestamp()
        today = self.origin.replace(hour=0, minute=0, second=0, microsecond=0, fold=0)
        for days in range(-1, until_s // DAY + 2) if shifts else ():
            # Arithmetic on an aware datetime follows the wall clock, as shifts do.
            midnight = today + timedelta(days)
            day = midnight.date()
            for shift in shifts:
                if day in shift.dates or (day.weekday() in shift.weekdays and day not in off):
                    start = round((midnight + timedelta(0, shift.start_s)).timestamp() - zero)
                    end = round((midnight + timedelta(0, shift.end_s)).timestamp() - zero)
                    yield start, max(start, end)


def common_hours(calendars: Iterable[Calendar | None]) -> Calendar | None:
    """The hours in which all of them work. None stands for around the clock."""
    own = tuple({calendar.id: calendar for calendar in calendars if calendar}.values())
    if len(own) < 2:
        return own[0] if own else None
    return replace(own[0], id=" & ".join(calendar.id for calendar in own), within=own[1:], _known={})


def _covering(stretches: Ints, times: Ints) -> Ints:
    begun, ended = (np.searchsorted(np.sort(stretches[:, side]), times, "right") for side in (0, 1))
    return begun - ended


def build_calendars(plant: plant_pb2.Plant, start: datetime | None, faults: Faults) -> tuple[Calendar, ...]:
    faults.index("calendars", "calendar", (calendar.id for calendar in plant.calendars))
    usual_zone = _zone("time_zone", plant.time_zone, faults) or UTC
    if plant.calendars and start and not 1000 < start.year < 9000:
        faults.add("start_time", f"calendars do not reach the year {start.year}; correct it")
        start = _A_MONDAY
    calendars = []
    for number, entry in enumerate(plant.calendars):
        path = f"calendars[{number}]"
        zone = _zone(f"{path}.time_zone", entry.time_zone, faults) or usual_zone
        shifts, breaks, overtime = (
            tuple(_shift(f"{path}.{name}[{n}]", shift, start, faults) for n, shift in enumerate(getattr(entry, name)))
            for name in ("shifts", "breaks", "overtime")
        )
        _check_only(path, entry, plant, faults)
        if all(shift.only for shift in shifts) and shifts:
            cure = "add the usual shifts, with no `only`"
            faults.add(f"{path}.shifts", f"every shift is for some stations or crews only; {cure}")
        holidays = _dates(f"{path}.holidays", entry.holidays, start, faults)
        origin = start.astimezone(zone) if start else _A_MONDAY
        calendars.append(Calendar(entry.id, origin, shifts or (_ALL_DAY,), breaks, overtime, holidays))
    return tuple(calendars)


def is_named(name: str, entry: production_pb2.Station) -> bool:
    """Whether it is the entry, or one of its stations. Any number will do, since sizing a plant changes the count."""
    stem, _, number = name.rpartition("-")
    return name == entry.id or (stem == entry.id and number.isdecimal())


def _check_only(path: str, calendar: production_pb2.Calendar, plant: plant_pb2.Plant, faults: Faults) -> None:
    for part in ("shifts", "breaks", "overtime"):
        for number, shift in enumerate(getattr(calendar, part)):
            for name in shift.only:
                stations = [station for station in plant.stations if station.calendar == calendar.id]
                crews = [crew.id for crew in plant.crews if crew.calendar == calendar.id]
                if name not in crews and not any(is_named(name, station) for station in stations):
                    cure = suggest(name, [*(station.id for station in stations), *crews])
                    fault = f'no station or crew "{name}" has calendar "{calendar.id}"'
                    faults.add(f"{path}.{part}[{number}].only", f"{fault}; {cure}")


def _zone(path: str, name: str, faults: Faults) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        faults.add(path, f'time zone "{name}" is unknown; {suggest(name, sorted(available_timezones()))}')
        return None


def _shift(path: str, entry: production_pb2.Shift, start: datetime | None, faults: Faults) -> Shift:
    if entry.days and entry.dates:
        faults.add(f"{path}.dates", "the shift has days too; give one or the other")
    days = (day for number, text in enumerate(entry.days) for day in _days(f"{path}.days[{number}]", text, faults))
    weekdays = frozenset(days) if entry.days or entry.dates else _ALL_DAY.weekdays
    begins, ends = _clock(f"{path}.start", entry.start, faults), _clock(f"{path}.end", entry.end, faults)
    dates = _dates(f"{path}.dates", entry.dates, start, faults)
    return Shift(weekdays, dates, begins, ends if ends > begins else ends + DAY, frozenset(entry.only))


def _days(path: str, text: str, faults: Faults) -> list[int]:
    """One day, or a range such as "mon-fri", which may run over the weekend."""
    names = re.split(r"[-\u2013]| to ", text.lower(), maxsplit=1)
    ends = [faults.lookup(path, "day", name.strip(), _DAYS) for name in names]
    first, last = ends[0], ends[-1]
    return [] if first is None or last is None else [(first + day) % 7 for day in range((last - first) % 7 + 1)]


def _clock(path: str, text: str, faults: Faults) -> int:
    if match := re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])(?::([0-5][0-9]))?", text.strip()):
        time_s = int(match[1]) * HOUR + int(match[2]) * 60 + int(match[3] or 0)
        if time_s <= DAY:
            return time_s
    faults.add(path, f'"{text}" is not a time of day; write it as "HH:MM", from "00:00" to "24:00"')
    return 0


def _dates(path: str, texts: Sequence[str], start: datetime | None, faults: Faults) -> frozenset[date]:
    if texts and start is None:
        faults.add(path, "dates need to know when hour 0 is; give the plant a start_time")
    dates = set()
    for number, text in enumerate(texts):
        try:
            # A spreadsheet gives a date as its midnight.
            dates.add(date.fromisoformat(re.sub(r"[T ]00:00(:00)?$", "", text.strip())))
        except ValueError:
            faults.add(f"{path}[{number}]", f'"{text}" is not a date; write it as "YYYY-MM-DD"')
    return frozenset(dates)
