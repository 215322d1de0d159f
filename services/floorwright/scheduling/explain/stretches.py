"""Sets of stretches of time."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from floorwright.model.calendars import Calendar
from floorwright.model.units import NEVER, Ints
from floorwright.scheduling.timeline import Mask


class Stretches(NamedTuple):
    """In order, and separate."""

    begins_s: Ints
    ends_s: Ints

    @classmethod
    def of(cls, begins_s: Ints, ends_s: Ints, units: Ints | int = 1, over: int = 0) -> "Stretches":
        """Where those given, which may overlap, come to more than `over` units."""
        units = np.where(begins_s < ends_s, units, 0)
        turns_s, place = np.unique(np.concatenate([begins_s, ends_s]), return_inverse=True)
        covered = np.cumsum(np.bincount(place, np.concatenate([units, -units]), len(turns_s))) > max(0, over)
        turns_s = turns_s[np.diff(covered, prepend=False)]
        return cls(turns_s[0::2], turns_s[1::2])

    @property
    def length_s(self) -> int:
        return int((self.ends_s - self.begins_s).sum())

    def gaps(self) -> "Stretches":
        return Stretches.of(np.append(0, self.ends_s), np.append(self.begins_s, NEVER))

    def joined(self, other: "Stretches", over: int = 0) -> "Stretches":
        """Their union; or, over 1, what they have in common."""
        return Stretches.of(np.append(self.begins_s, other.begins_s), np.append(self.ends_s, other.ends_s), 1, over)

    def holds(self, times_s: Ints) -> Mask:
        return self.begins_s.searchsorted(times_s, "right") > self.ends_s.searchsorted(times_s, "right")

    def near(self, since_s: int, until_s: int) -> "Stretches":
        first, end = self.ends_s.searchsorted(since_s, "right"), self.begins_s.searchsorted(until_s)
        return Stretches(self.begins_s[first:end], self.ends_s[first:end])


def working_stretches(calendars: Iterable[Calendar | None], until_s: int, overtime: bool = False) -> Stretches:
    """In which any of them works, up to a time."""
    begins_s, ends_s = [], []
    for calendar in {id(calendar): calendar for calendar in calendars}.values():
        windows = calendar.windows(until_s, overtime) if calendar else None
        begins_s.append(windows.opens if windows else np.array([0]))
        ends_s.append(windows.closes if windows else np.array([until_s]))
    return Stretches.of(np.concatenate(begins_s), np.minimum(np.concatenate(ends_s), until_s))
