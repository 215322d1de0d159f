"""Longer working days."""

from collections.abc import Iterator
from datetime import UTC
from typing import NamedTuple

from floorwright.model.calendars import DAY, Calendar, build_calendars
from floorwright.model.errors import InvalidInput
from floorwright.model.units import HOUR, seconds
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2, production_pb2

SHIFT_H = 8
_DAYS = "mon", "tue", "wed", "thu", "fri", "sat", "sun"


class _Day(NamedTuple):
    """A weekday or a date on which shifts begin. Times are from its midnight."""

    days: tuple[str, ...]
    dates: tuple[str, ...]
    first_start_s: int
    last_start_s: int
    end_s: int

    @property
    def spare_s(self) -> int:
        return max(0, self.first_start_s + DAY - self.end_s)


def spare_h(plant: plant_pb2.Plant, name: str) -> float:
    """The longest rest between the end of a working day and the start of the next day's."""
    return max((day.spare_s for day in _working_days(_calendar(plant, name))), default=0) / HOUR


def longer_days(plant: plant_pb2.Plant, name: str, extra_h: float) -> list[production_pb2.Shift]:
    """Shifts that, added to the calendar, keep the last one of each day going for so much longer.

    They begin with that shift and not after it, so that one which passes midnight keeps its day and its holidays.
    """
    shifts: dict[tuple[int, int, bool], production_pb2.Shift] = {}
    for day in _working_days(_calendar(plant, name)):
        if extra_s := min(seconds(extra_h), day.spare_s):
            start_s, end_s = day.last_start_s, day.end_s + extra_s
            blank = production_pb2.Shift(start=_clock(start_s), end=_clock(end_s))
            shift = shifts.setdefault((start_s, end_s, bool(day.days)), blank)
            shift.days.extend(day.days)
            shift.dates.extend(day.dates)
    return list(shifts.values())


def times_worked(plant: plant_pb2.Plant, name: str, shift: production_pb2.Shift | None, period_h: float) -> int:
    """How often the shift begins in the period; with none, how many working days do."""
    (own,) = (calendar for calendar in plant.calendars if calendar.id == name)
    days = _working_days(_calendar(plant, name) if shift is None else _calendar(_with_only(plant, own, [shift]), name))
    moments = [
        production_pb2.Shift(
            days=day.days, dates=day.dates, start=_clock(day.first_start_s), end=_clock(day.first_start_s + 1)
        )
        for day in days
    ]
    opens = _calendar(_with_only(plant, own, moments), name).windows(seconds(period_h)).opens
    return int((opens < seconds(period_h)).sum())


def check_shift(plant: plant_pb2.Plant, path: str, shift: production_pb2.Shift, faults: Faults) -> None:
    try:
        _calendar(_with_only(plant, production_pb2.Calendar(id="new"), [shift]), "new")
    except InvalidInput as error:
        for fault in error.faults:
            faults.add(path + fault.place.removeprefix("calendars[0].shifts[0]"), fault.message)


def _with_only(
    plant: plant_pb2.Plant, like: production_pb2.Calendar, shifts: list[production_pb2.Shift]
) -> plant_pb2.Plant:
    bare = plant_pb2.Plant(time_zone=plant.time_zone)
    if plant.HasField("start_time"):
        bare.start_time.CopyFrom(plant.start_time)
    bare.calendars.add(id=like.id, shifts=shifts, holidays=like.holidays, time_zone=like.time_zone)
    return bare


def _calendar(plant: plant_pb2.Plant, name: str) -> Calendar:
    faults = Faults()
    calendars = build_calendars(
        plant, plant.start_time.ToDatetime(UTC) if plant.HasField("start_time") else None, faults
    )
    faults.raise_any()
    return next(calendar for calendar in calendars if calendar.id == name)


def _working_days(calendar: Calendar) -> Iterator[_Day]:
    groups = [((name,), (), [s for s in calendar.shifts if day in s.weekdays]) for day, name in enumerate(_DAYS)]
    dates = sorted({date for shift in calendar.shifts for date in shift.dates})
    dated = [((), (date.isoformat(),), [s for s in calendar.shifts if date in s.dates]) for date in dates]
    for days, texts, shifts in (*groups, *dated):
        if shifts:
            last = max(shifts, key=lambda shift: shift.end_s)
            yield _Day(days, texts, min(shift.start_s for shift in shifts), last.start_s, last.end_s)


def _clock(time_s: int) -> str:
    minutes, second = divmod(time_s % DAY, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{second:02}" * bool(second)
