"""Lays out working hours and down time as tables."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import HOUR, NEVER, Ints
from floorwright.sdk.scheduling import END_OF_TIME_S, Calendar, SchedulingProblem
from floorwright_plugins.scheduling.shop.arrays import BUCKET_BITS, CLOCK, NONE, PERIOD
from floorwright_plugins.scheduling.shop.records import Table, table
from floorwright_plugins.scheduling.shop.standing import down_times

WEEK = 7 * 24 * HOUR


def horizons(problem: SchedulingProblem) -> Iterator[int]:
    """Ever longer stretches for which to lay out the calendars. The first nearly always holds the schedule."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    if not problem.features & {"calendars", "crew-calendars"}:
        yield END_OF_TIME_S
        return
    dates = (work.release_s, work.due_from_s, work.material_s, progress.started.end_s, progress.pinned.start_s)
    route_s = np.add.reduceat(work.shortest_s + work.settle_s, work.first_step[:-1]).max()
    horizon_s = max(progress.now_s, *(int(times_s.max()) for times_s in (*dates, problem.previous.end_s))) + 4 * WEEK
    horizon_s += 16 * int(route_s + work.shortest_s.sum() // len(plant.stations))
    while horizon_s < END_OF_TIME_S:
        yield horizon_s
        horizon_s *= 8
    yield END_OF_TIME_S


class Hours:
    """Numbers the calendars that are used, with and without their overtime; and the clocks, which add down time."""

    def __init__(self, problem: SchedulingProblem, horizon_s: int) -> None:
        self._horizon_s, self._downs = horizon_s, down_times(problem)
        self._calendars: dict[tuple[str, bool], int] = {}
        self._windows: list[Table] = []
        self._clocks: dict[tuple[int, tuple[tuple[int, int], ...]], int] = {}
        self._known: dict[tuple[int, int, bool], int] = {}

    def calendar(self, calendar: Calendar | None, overtime: bool = False) -> int:
        if calendar is None:
            return NONE
        if (calendar.id, overtime) not in self._calendars:
            own = calendar.windows(self._horizon_s, overtime)
            begins, ends = np.append(own.opens, NEVER), np.append(own.closes, 2 * NEVER)
            windows = table(PERIOD, len(begins), begins=begins, ends=ends)
            alike = (n for n, other in enumerate(self._windows) if np.array_equal(other, windows))
            number = self._calendars[calendar.id, overtime] = next(alike, len(self._windows))
            self._windows += [windows] if number == len(self._windows) else []
        return self._calendars[calendar.id, overtime]

    def clock(self, station: int, calendar: Calendar | None, overtime: bool, pauses: bool) -> int:
        """NONE where work can go on at any time. Work that pauses anyway does so over down time that costs it none."""
        if calendar is None and not self._downs[station]:
            return NONE
        key = station, self.calendar(calendar, overtime), pauses
        if key not in self._known:
            downs = self._downs[station]
            if pauses and calendar:
                windows = self._windows[key[1]]
                opens_s = windows["begins"][windows["ends"].searchsorted([down_s for down_s, _ in downs], "right")]
                downs = [own for own, open_s in zip(downs, opens_s, strict=True) if open_s < own[1] or open_s == NEVER]
            self._known[key] = self._clocks.setdefault((key[1], tuple(downs)), len(self._clocks))
        return self._known[key]

    def tables(self) -> tuple[Table, Table, Ints, Table]:
        """Clocks, windows, buckets and downs."""
        ends = np.cumsum([len(downs) for _, downs in self._clocks], dtype=np.int64)
        rows = [(calendar, end - len(downs), end) for (calendar, downs), end in zip(self._clocks, ends, strict=True)]
        clocks, downs = np.array(rows, CLOCK), np.array([period for _, own in self._clocks for period in own], PERIOD)
        if not self._windows:
            return clocks, table(PERIOD, 0), np.zeros((1, 1), np.int64), downs
        times_s = np.arange(0, self._horizon_s + 1, 1 << BUCKET_BITS)
        firsts = np.cumsum([0, *map(len, self._windows[:-1])])
        buckets = np.array([np.searchsorted(own["ends"], times_s, "right") for own in self._windows])
        return clocks, np.concatenate(self._windows), buckets + firsts[:, None], downs
