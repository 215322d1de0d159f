"""Where a time axis has its marks, and what they say."""

import math
from collections.abc import Sequence
from datetime import datetime, time, timedelta

import numpy as np
from matplotlib.ticker import MaxNLocator

from floorwright.model.units import HOUR
from floorwright.presentation.times import PlantTimes
from floorwright.presentation.wording import number

MOST = 9
_STEPS_H = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, *(168 * 2**power for power in range(12)))


def time_marks(end_h: float, times: PlantTimes, most: int = MOST) -> list[tuple[float, str]]:
    """At round times of the plant's clocks, also across a change to summer time. Weeks begin on Monday."""
    dating, first = times.dating, times.dating.at(0) if times.dating else None
    step_h = next((step_h for step_h in _STEPS_H if end_h / step_h <= most), None)
    if dating is None or first is None or step_h is None:
        hours = MaxNLocator(MOST, steps=[1, 2, 5, 10]).tick_values(0, end_h)
        return [(hour, f"{number(hour)} h") for hour in hours if 0 <= hour <= end_h]
    origin = datetime.combine(first.date() - timedelta(first.weekday() * (step_h >= 168)), time(), dating.zone)
    marks: list[tuple[float, str]] = []
    for count in range(int((end_h + 168) / step_h) + 2):
        moment = origin + timedelta(hours=count * step_h)
        hour = (moment.timestamp() - dating.start.timestamp()) / HOUR
        if 0 <= hour <= end_h and not (marks and hour <= marks[-1][0]):
            day = f"{moment.day} {moment:%b %Y}" if end_h > 4000 else f"{moment:%a} {moment.day} {moment:%b}"
            marks.append((hour, day if moment.time() == time() else f"{moment:%a %H:%M}"))
    return marks


class TimeAxis:
    """From hour 0 to `end_h`, with the stretches `idle_h` drawn narrow."""

    def __init__(self, end_h: float, idle_h: Sequence[tuple[float, float]], times: PlantTimes) -> None:
        self.end_h, self._times, self._is_folded = end_h, times, bool(idle_h)
        self._hours = np.array([0, *(hour for stretch in idle_h for hour in stretch), end_h])
        widths = np.diff(self._hours)
        widths[1::2] = np.minimum(widths[1::2], widths[::2].sum() * min(0.006, 0.15 / max(1, len(idle_h))))
        self._shares = np.append(0, np.cumsum(widths)) / (widths.sum() or 1)

    def share(self, hour: float) -> float:
        return float(np.interp(hour, self._hours, self._shares))

    def marks(self) -> list[tuple[float, str]]:
        """A folded axis has a mark for each day that is worked, of which a drawing may keep fewer."""
        if not (self._is_folded and self._times.dating and 30 < self.end_h < 4000):
            return time_marks(self.end_h, self._times)
        days = [(0.0, self._times.at(0).rpartition(" ")[0])]
        days += time_marks(self.end_h, self._times, math.ceil(self.end_h / 24))
        ends = [*(self.share(hour) for hour, _ in days[1:]), 1]
        idle = self._hours[1:-1].reshape(-1, 2)

        def is_worked(hour: float) -> bool:
            return not ((idle[:, 0] <= hour + 1) & (hour + 23 <= idle[:, 1])).any()

        worked = [day for day, end in zip(days, ends, strict=True) if is_worked(day[0]) and end > self.share(day[0])]
        if len(worked) <= MOST or len(worked) > 2 * MOST:
            return worked
        months = [words.rpartition(" ")[2] for _, words in worked]  # with each month named once, every day has room
        return [
            (hour, words.removesuffix(f" {before}"))
            for (hour, words), before in zip(worked, ["", *months], strict=False)
        ]
