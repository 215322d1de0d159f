"""When work can start on a station, and how long it then lasts by the clock. Times are ticks of the problem's grid."""

from collections import defaultdict
from functools import cache

import numpy as np
from ortools.sat.python.cp_model import Domain

from floorwright.sdk import Ints
from floorwright.sdk.scheduling import Attendance, SchedulingProblem
from floorwright_plugins.scheduling.shop.standing import down_times


class Timing:
    def __init__(self, problem: SchedulingProblem, tick_s: int, horizon: int) -> None:
        self._stations, self._downs = problem.plant.stations, down_times(problem)
        self.tick_s, self.horizon = tick_s, horizon
        self.lengths = cache(self._lengths)

    def windows(self, station: int, overtime: bool = False) -> tuple[Ints, Ints]:
        calendar = self._stations[station].calendar
        if calendar is None:
            return np.array([0]), np.array([self.horizon + 1])
        windows = calendar.windows((self.horizon + 1) * self.tick_s, overtime)
        opens, closes = windows.opens // self.tick_s, windows.closes // self.tick_s
        return opens[opens <= self.horizon], np.minimum(closes[opens <= self.horizon], self.horizon + 1)

    def _lengths(self, station: int, work: int, attendance: Attendance, overtime: bool) -> dict[int, Domain]:
        """Each time from start to end that this much work can take, with the starts from which it does."""
        opens, closes = self.windows(station, overtime)
        if attendance is Attendance.PAUSABLE and work:
            starts = _pausing(opens, closes, work)
        else:
            last = closes - (max(1, work) if attendance is Attendance.UNINTERRUPTED else 1)
            starts = {work: np.column_stack([opens, last])[opens <= last].tolist()}
        lengths = {}
        for length, stretches in starts.items():
            downs = (
                [down_s // self.tick_s - length + 1, up_s // self.tick_s - 1] for down_s, up_s in self._downs[station]
            )
            barred = Domain.from_intervals([stretch for stretch in downs if stretch[0] <= stretch[1]])
            allowed = Domain.from_intervals(stretches).intersection_with(barred.complement())
            if not allowed.is_empty():
                lengths[length] = allowed
        return lengths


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
