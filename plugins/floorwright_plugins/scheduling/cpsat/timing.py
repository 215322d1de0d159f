"""When work can start on a station, and how long it then lasts by the clock. Times are ticks of the problem's grid."""

from collections import defaultdict

import numpy as np
from ortools.sat.python.cp_model import Domain

from floorwright.sdk import Ints
from floorwright.sdk.scheduling import END_OF_TIME_S, Attendance, Calendar, SchedulingProblem
from floorwright_plugins.scheduling.cpsat.facts import down_times

Lengths = dict[int, Domain]
"""Each time from start to end that a piece of work can take, with the starts from which it does."""


class Timing:
    def __init__(self, problem: SchedulingProblem, tick_s: int, horizon: int) -> None:
        self._downs = down_times(problem)
        self.tick_s, self.horizon = tick_s, horizon
        self._known: dict[tuple[object, ...], Lengths] = {}

    def windows(self, hours: Calendar | None, overtime: bool = False) -> tuple[Ints, Ints]:
        if hours is None:
            return np.array([0]), np.array([self.horizon + 1])
        windows = hours.windows((self.horizon + 1) * self.tick_s, overtime)
        opens, closes = windows.opens // self.tick_s, windows.closes // self.tick_s
        return opens[opens <= self.horizon], np.minimum(closes[opens <= self.horizon], self.horizon + 1)

    def lengths(
        self, station: int, hours: Calendar | None, work: int, attendance: Attendance, overtime: bool
    ) -> Lengths:
        key = tuple(self._downs[station]), hours.id if hours else None, work, attendance, overtime
        if key not in self._known:
            self._known[key] = self._lengths(station, hours, work, attendance, overtime)
        return self._known[key]

    def _lengths(
        self, station: int, hours: Calendar | None, work: int, attendance: Attendance, overtime: bool
    ) -> Lengths:
        opens, closes = self.windows(hours, overtime)
        if attendance is Attendance.PAUSABLE and work:
            starts = _pausing(opens, closes, work)
        else:
            last = closes - (max(1, work) if attendance is Attendance.UNINTERRUPTED else 1)
            starts = {work: np.column_stack([opens, last])[opens <= last].tolist()}
        downs = [
            (down_s // self.tick_s, min(up_s // self.tick_s, self.horizon + 1))
            for down_s, up_s in self._downs[station]
            if attendance is not Attendance.PAUSABLE or _takes_working_time(hours, down_s, up_s, overtime)
        ]
        lengths = {}
        for length, stretches in starts.items():
            barred = Domain.from_intervals(
                [[down - length + 1, up - 1] for down, up in downs if up - down + length > 1]
            )
            allowed = Domain.from_intervals(stretches).intersection_with(barred.complement())
            if not allowed.is_empty():
                lengths[length] = allowed
        return lengths


def _takes_working_time(hours: Calendar | None, down_s: int, up_s: int, overtime: bool) -> bool:
    if hours is None or up_s >= END_OF_TIME_S:
        return True
    windows = hours.windows(up_s, overtime)
    return bool(((windows.opens < up_s) & (windows.closes > down_s)).any())


def _pausing(opens: Ints, closes: Ints, work: int) -> dict[int, list[list[int]]]:
    """Counted in working time, the length changes only where the start or the end passes into another window."""
    worked = np.append(0, np.cumsum(closes - opens))
    cuts = np.unique(np.concatenate([worked, worked - work + 1]))
    cuts = cuts[(cuts >= 0) & (cuts <= worked[-1] - work + 1)]
    first, ending = np.searchsorted(worked, cuts[:-1], "right") - 1, np.searchsorted(worked, cuts[:-1] + work) - 1
    starts, ends = opens[first] + cuts[:-1] - worked[first], opens[ending] + cuts[:-1] + work - worked[ending]
    stretches = defaultdict(list)
    for start, end, width in zip(starts.tolist(), ends.tolist(), np.diff(cuts).tolist(), strict=True):
        stretches[end - start].append([start, start + width - 1])
    return stretches
