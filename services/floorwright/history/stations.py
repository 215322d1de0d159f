"""Learns each station: its hours, how many jobs it runs at once, and its breakdowns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.files.log import Kind, Log
from floorwright.history.groups import Flags, highest_before, numbered, rows_by
from floorwright.history.hours import Hours, learn_hours
from floorwright.history.steps import Steps
from floorwright.model.units import Floats, Ints

USUAL_SHARE = 0.95
"""A station runs as many jobs at once as it takes to cover this share of its busy time."""
BATCHED_SHARE = 0.8


@dataclass(frozen=True)
class Stretches:
    """Periods that may overlap."""

    start_s: Floats
    end_s: Floats

    @cached_property
    def levels(self) -> tuple[Floats, Ints]:
        """The times at which any begins or ends, and how many last from each to the next."""
        times_s, places = np.unique(np.concatenate([self.start_s, self.end_s]), return_inverse=True)
        changes = np.bincount(places, np.repeat([1, -1], len(self.start_s)), len(times_s))
        return times_s, np.cumsum(changes).astype(np.int64)[:-1]

    def merged(self) -> "Stretches":
        times_s, levels = self.levels
        edges = np.flatnonzero(np.diff(levels > 0, prepend=False, append=False))
        return Stretches(times_s[edges[0::2]], times_s[edges[1::2]])


@dataclass(frozen=True)
class Station:
    name: str
    reports: int
    hours: Hours
    at_once: int
    is_batch: bool
    """Whether the jobs that it runs at once start and end together."""
    stops: Stretches
    down_since_s: float | None
    jobs: Stretches

    def worked_s(self, start_s: Floats, end_s: Floats) -> Floats:
        """Without the hours in which it never works, and without its breakdowns."""
        clock = self.hours.ever
        start_s, end_s = clock.worked_s(start_s), clock.worked_s(end_s)
        if not len(self.stops.start_s):
            return end_s - start_s
        times_s = clock.worked_s(np.column_stack([self.stops.start_s, self.stops.end_s]).ravel())
        down_s = np.append(0, np.cumsum(np.diff(times_s) * (np.arange(len(times_s) - 1) % 2 == 0)))
        return np.asarray(end_s - start_s - np.interp(end_s, times_s, down_s) + np.interp(start_s, times_s, down_s))

    def spare_s(self, time_s: Floats) -> Floats:
        """For how long, up to each time, it has been open with room for another job."""
        return np.interp(self.hours.usual.worked_s(time_s), *self._spare)

    @cached_property
    def _spare(self) -> tuple[Floats, Floats]:
        room, far_s = 1 if self.is_batch else self.at_once, np.array([-1e12, 1e12])
        pairs = (self.jobs.start_s, self.stops.start_s), (self.jobs.end_s, self.stops.end_s)
        taken = (np.concatenate([jobs, np.repeat(stops, room), far_s]) for jobs, stops in pairs)
        times_s, levels = Stretches(*taken).levels
        worked_s = self.hours.usual.worked_s(times_s)
        return worked_s, np.append(0, np.cumsum(np.diff(worked_s) * (levels < room)))


def own_starts_s(steps: Steps) -> Floats:
    """By report: its start, or the end of an earlier one of its step on its station, so that no time counts twice."""
    log = steps.reports
    group, start_s = numbered(steps.of_report, log.station.codes), log.start_s.copy()
    rows = np.flatnonzero(~log.to_do)
    rows = rows[np.argsort(group[rows], kind="stable")]
    start_s[rows] = np.clip(highest_before(group[rows], log.end_s[rows]), log.start_s[rows], log.end_s[rows])
    return start_s


def learn_stations(steps: Steps, stops: Log, lasting: Flags, now_s: float) -> dict[int, Station]:
    """By the station's code, for those with a report of work. The breakdowns that are `lasting` are not over."""
    log, start_s = steps.reports, own_starts_s(steps)
    rows_of = {code: rows for code, rows in rows_by(log.station.codes * ~log.to_do) if code}
    end_s = np.where(steps.exact_report, log.end_s, np.nan)
    times_s = {code: (log.start_s[rows], end_s[rows]) for code, rows in rows_of.items()}
    groups = learn_hours(times_s, float(np.nanmin(log.start_s)), now_s)
    stops_of, stations, crowded = dict(rows_by(stops.station.codes)), {}, np.zeros(len(log), np.bool_)
    for code, hours in ((code, group) for group in groups for code in group.stations):
        rows, down = rows_of[code], stops_of.get(code, np.zeros(0, np.int64))
        jobs = Stretches(start_s[rows], log.end_s[rows])
        at_once, is_batch, crowded[rows] = _capacity(jobs)
        since_s = min(stops.start_s[down][lasting[down]].tolist(), default=None)
        stopped = Stretches(stops.start_s[down], stops.end_s[down]).merged()
        stations[code] = Station(log.station.texts[code], len(rows), hours, at_once, is_batch, stopped, since_s, jobs)
    log.note(crowded, "it overlaps more jobs on its station than that usually runs at once; each counts in full")
    return stations


def report_times_s(steps: Steps, stations: dict[int, Station]) -> dict[Kind, Floats]:
    """The working time of each step, by kind of report."""
    log, start_s = steps.reports, own_starts_s(steps)
    worked_s = np.zeros(len(log))
    for code, rows in rows_by(log.station.codes * ~log.to_do):
        if code:
            worked_s[rows] = stations[code].worked_s(start_s[rows], log.end_s[rows]).clip(0)
    kind = np.where(steps.is_rework[steps.of_report], Kind.WORK, log.kind)
    return {own: steps.total(worked_s * (kind == own)) for own in (Kind.WORK, Kind.SETUP, Kind.REWORK)}


def _capacity(jobs: Stretches) -> tuple[int, bool, Flags]:
    """How many at once, whether as batches, and which jobs began beyond that."""
    times_s, levels = jobs.levels
    lasts = jobs.end_s > jobs.start_s
    if not lasts.any():
        return 1, False, lasts
    beside = np.append(levels, 0)[np.searchsorted(times_s, jobs.start_s)] * lasts
    batch = numbered(*(np.unique(own, return_inverse=True)[1] for own in (jobs.start_s, jobs.end_s)))
    sizes = np.bincount(batch)[batch] * lasts
    if (sizes > 1).mean() > 1 - USUAL_SHARE and (sizes == beside)[beside > 1].mean() >= BATCHED_SHARE:
        return int(sizes.max()), True, beside > sizes.max()
    busy_s = np.cumsum(np.bincount(levels, np.diff(times_s))[1:])
    at_once = 1 + int(np.searchsorted(busy_s, USUAL_SHARE * busy_s[-1]))
    return at_once, False, beside > at_once
