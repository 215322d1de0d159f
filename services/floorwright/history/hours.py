"""Learns working hours from when reports begin and end.

A report may run on over a night in which nobody worked, so its length says little. But no report begins or ends then.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorwright.files.log.reports import moment_of
from floorwright.model.calendars import DAY, WEEK
from floorwright.model.units import HOUR, Floats
from floorwright.v1.production_pb2 import Calendar

Mask = NDArray[np.bool_]
"""For each quarter of an hour of the week, from Monday."""

BIN_S = 900
DAY_BINS, WEEK_BINS, HOUR_BINS = DAY // BIN_S, WEEK // BIN_S, HOUR // BIN_S
SURE = 9
"""A stretch with no report is no chance if so many were to be expected in it."""
MAX_BREAKS = 3
"""With more short gaps than this in a day, they only show that times are rounded."""
LONG_BINS = 4 * HOUR_BINS
BOOKED_BINS, BOOKED_SHARE = 4, 0.95
"""Reports that nearly all begin and end at so few times of day have the times at which they are booked."""
RARELY = 0.2
"""Hours in which a station is busy for less than this share of its usual are overtime."""
MIN_REPORTS = 50
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


@dataclass(frozen=True)
class Evidence:
    events: Floats
    """How many reports began or ended, by bin of the week."""
    busy: Floats
    """How many were under way."""

    @classmethod
    def of(cls, start_s: Floats, end_s: Floats) -> "Evidence":
        """One report often ends as the next begins, which counts once."""
        starts_s, ends_s = np.unique(start_s[~np.isnan(start_s)]), end_s[~np.isnan(end_s)]
        instants_s = np.concatenate([starts_s, np.setdiff1d(ends_s, starts_s) - 1])
        whole = end_s - start_s < WEEK
        first = (start_s[whole] % WEEK // BIN_S).astype(np.int64)
        last = first + np.ceil((end_s - start_s)[whole] / BIN_S).astype(np.int64)
        busy = np.cumsum(np.bincount(first, minlength=2 * WEEK_BINS) - np.bincount(last, minlength=2 * WEEK_BINS))
        events = np.bincount((instants_s % WEEK // BIN_S).astype(np.int64), minlength=WEEK_BINS)
        return cls(events.astype(float), busy.reshape(2, -1).sum(axis=0).astype(float))

    def on_every_day(self) -> "Evidence":
        return Evidence(*(np.tile(own.reshape(7, -1).mean(axis=0), 7) for own in (self.events, self.busy)))

    def __add__(self, other: "Evidence") -> "Evidence":
        return Evidence(self.events + other.events, self.busy + other.busy)

    @cached_property
    def count(self) -> float:
        return float(self.events.sum())

    @cached_property
    def ever_open(self) -> Mask:
        daily = _open_hours_of_day(self.events.reshape(7, -1).sum(axis=0))
        is_open = np.tile(daily, 7)
        rate = self.count / is_open.sum()
        for window in _runs(is_open) if not daily.all() else np.arange(WEEK_BINS).reshape(7, -1):
            if not self.events[window].any() and rate * len(window) >= SURE / 2:
                is_open[window] = False
        rate, days = self.count / is_open.sum(), is_open.reshape(7, -1).sum(axis=0)
        expected = np.tile(self.events.reshape(7, -1).sum(axis=0) / np.maximum(days, 1), 7)
        for gap in list(_runs(is_open & (self.events == 0))):
            if len(gap) >= LONG_BINS // 2 and min(rate * len(gap), expected[gap].sum()) >= 2 * SURE:
                is_open[_trimmed(gap, rate)] = False
        return is_open

    @cached_property
    def usually_open(self) -> Mask:
        """Without nights, and then without longer stretches of the week, in which there is work only now and then."""
        is_open = self.ever_open.copy()
        total, count = (own.reshape(-1, HOUR_BINS).sum(axis=1) for own in (self.busy * is_open, is_open))
        hourly = np.repeat(total / np.maximum(count, 1), HOUR_BINS)
        daily = np.tile(hourly.reshape(7, -1).mean(axis=0), 7)
        is_telling = self.count >= 2 * MIN_REPORTS and not _is_booked(self.events.reshape(7, -1).sum(axis=0))
        for busy, least in ((daily, LONG_BINS), (hourly, 4 * LONG_BINS)) if is_telling else ():
            usual = float(busy[is_open] @ busy[is_open] / max(busy[is_open].sum(), 1))
            for gap in list(_runs(~is_open | (busy < RARELY * usual))):
                if len(gap) >= least and is_open[gap].sum() >= max(LONG_BINS, SURE * is_open.sum() / self.count):
                    is_open[gap] = False
        return is_open if is_open.any() else self.ever_open

    @property
    def misfit(self) -> float:
        """The negative log likelihood of its events, were they spread evenly over its hours."""
        usual, events = self.usually_open, self.events
        parts = ((events[part].sum(), part.sum()) for part in (usual, ~usual))
        return sum(-count * math.log(count / self.count / bins) for count, bins in parts if count)


class Clock:
    """Turns the time of day into working time since the log began."""

    def __init__(self, is_open: Mask, days_off: Sequence[int], first_s: float, last_s: float) -> None:
        bins = np.arange(int(first_s // BIN_S), int(last_s // BIN_S) + 2)
        working = is_open[bins % WEEK_BINS] & ~np.isin(bins // DAY_BINS, days_off)
        turns = np.flatnonzero(np.diff(working, prepend=~working[0], append=~working[-1]))
        self._times_s = (bins[0] + turns) * float(BIN_S)
        self._worked_s = np.append(0, np.cumsum(working))[turns] * float(BIN_S)

    def worked_s(self, time_s: Floats) -> Floats:
        return np.asarray(np.interp(time_s, self._times_s, self._worked_s))


@dataclass(frozen=True)
class Hours:
    """Those of some stations."""

    stations: list[int]
    evidence: Evidence
    usual: Clock
    ever: Clock
    """With overtime."""
    days_off: list[int]

    def calendar(self, name: str) -> Calendar | None:
        """None for around the clock."""
        is_open = self.evidence.usually_open
        if is_open.all():
            return None
        days: dict[tuple[int, int], list[int]] = {}
        for run in _runs(is_open):
            for shift in np.split(run, np.flatnonzero(run[1:] % DAY_BINS == 0) + 1) if len(run) > DAY_BINS else [run]:
                days.setdefault((shift[0] % DAY_BINS, shift[-1] % DAY_BINS + 1), []).append(shift[0] // DAY_BINS)
        calendar = Calendar(id=name, holidays=[f"{moment_of(day * DAY):%Y-%m-%d}" for day in self.days_off])
        for bounds, own in sorted(days.items(), key=lambda item: (min(item[1]), item[0])):
            start, end = (f"{at // HOUR_BINS:02d}:{at % HOUR_BINS * BIN_S // 60:02d}" for at in bounds)
            calendar.shifts.add(days=_day_ranges(own), start=start, end=end)
        return calendar


def learn_hours(reports: dict[int, tuple[Floats, Floats]], first_s: float, last_s: float) -> list[Hours]:
    """From each station's starts and ends. Stations share their hours unless their reports show a difference."""
    groups: list[tuple[list[int], Evidence]] = []
    evidence = {station: Evidence.of(*times_s) for station, times_s in reports.items()}
    if last_s - first_s < WEEK:
        evidence = {station: own.on_every_day() for station, own in evidence.items()}
    for station, own in sorted(evidence.items(), key=lambda item: -item[1].count):
        joined = [shared + own for _, shared in groups]
        losses = [both.misfit - shared.misfit - own.misfit for both, (_, shared) in zip(joined, groups, strict=True)]
        if losses and min(losses) < SURE:
            best = int(np.argmin(losses))
            groups[best] = [*groups[best][0], station], joined[best]
        else:
            groups.append(([station], own))
    found = []
    for stations, shared in groups:
        times_s = np.concatenate([own for station in stations for own in reports[station]])
        off = _days_off(shared, times_s[~np.isnan(times_s)])
        clocks = (Clock(mask, off, first_s, last_s) for mask in (shared.usually_open, shared.ever_open))
        found.append(Hours(stations, shared, next(clocks), next(clocks), off))
    return found


def _is_booked(daily: Floats) -> bool:
    return bool(np.sort(daily)[-BOOKED_BINS:].sum() >= BOOKED_SHARE * daily.sum())


def _open_hours_of_day(events: Floats) -> Mask:
    is_open, count = np.ones(DAY_BINS, np.bool_), events.sum()
    gaps = sorted(_runs(events == 0), key=len, reverse=True) if not _is_booked(events) else []
    breaks = []
    for gap in gaps:
        rate = count / (is_open.sum() - len(gap))
        if count * math.log(is_open.sum() / (is_open.sum() - len(gap))) < SURE:
            break
        beside = (events[(at + np.arange(HOUR_BINS)) % DAY_BINS] for at in (gap[0] - HOUR_BINS, gap[-1] + 1))
        if len(gap) >= LONG_BINS:
            is_open[_trimmed(gap, rate)] = False
        elif min(np.median(own) for own in beside) * len(gap) >= SURE:
            breaks.append(_trimmed(gap, rate))
    for gap in breaks if len(gaps) <= MAX_BREAKS + 1 else ():
        is_open[gap] = False
    return is_open


def _trimmed(gap: NDArray[np.int64], rate: float) -> NDArray[np.int64]:
    """To whole or half hours, where chance can explain that no report fell in between."""
    for step in (HOUR_BINS, HOUR_BINS // 2):
        if (late := -gap[0] % step) * rate < SURE / 2 and late < len(gap):
            gap = gap[late:]
            break
    for step in (HOUR_BINS, HOUR_BINS // 2):
        if (early := (gap[-1] + 1) % step) * rate < SURE / 2 and early < len(gap):
            return gap[: len(gap) - early]
    return gap


def _runs(mask: Mask) -> Iterator[NDArray[np.int64]]:
    """The stretches in which it is true. The end joins the beginning."""
    bins = np.roll(np.arange(len(mask)), -int(mask.argmin()))
    edges = np.flatnonzero(np.diff(mask[bins], prepend=False, append=False))
    return (bins[first:last] for first, last in edges.reshape(-1, 2))


def _days_off(evidence: Evidence, times_s: Floats) -> list[int]:
    days = (times_s // DAY).astype(np.int64)
    first = int(days.min())
    counts = np.bincount(days - first)
    expected = evidence.events.reshape(7, -1).sum(axis=1)[(first + np.arange(len(counts))) % 7] * 7 / len(counts)
    return [int(day) for day in first + np.flatnonzero((counts == 0) & (expected >= SURE))]


def _day_ranges(days: Sequence[int]) -> list[str]:
    if len(days) == len(_DAYS):
        return []
    runs = _runs(np.isin(np.arange(7), days))
    return [_DAYS[run[0]] if len(run) == 1 else f"{_DAYS[run[0]]}-{_DAYS[run[-1]]}" for run in runs]
