"""Transports that are asked for at known times."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.model.units import Floats, Ints


@dataclass(frozen=True)
class Lanes:
    """The paths of tasks that are the moves of a storage plan."""

    drive_s: Floats
    """By pool and task, the loaded drive."""
    paths: tuple[tuple[int, ...], ...]
    """By task, the places that the load passes, both ends included."""
    standing: frozenset[int]
    """The places in which loads stand before the first task."""
    behind: tuple[tuple[int, ...], ...]
    """By task, the earlier tasks that must have been picked up before it calls for a vehicle."""


@dataclass(frozen=True)
class Timetable:
    """One entry for each task: a load to be taken from one place to another. Times are in seconds."""

    origin: Ints
    destination: Ints
    ready_s: Floats
    """When the load may be picked up."""
    due_s: Floats
    """When it should have been put down; infinite if nothing waits for it."""
    planned_s: Floats
    """When the plan has it picked up."""
    after: tuple[tuple[int, ...], ...]
    """The earlier tasks that must have ended before it calls for a vehicle."""
    lanes: Lanes | None = None
    """None where loads take the quickest way."""

    def __len__(self) -> int:
        return len(self.origin)

    def latest_pick_ups_s(self, carrying_s: Floats, end_s: float) -> Floats:
        """The last time to pick up each task that keeps it, and all that must follow it, on time."""
        carry_s, latest_s = carrying_s.tolist(), np.minimum(self.due_s, end_s).tolist()
        for task in reversed(range(len(self))):
            latest_s[task] -= carry_s[task]
            for earlier in self.after[task]:
                latest_s[earlier] = min(latest_s[earlier], latest_s[task])
            for ahead in self.lanes.behind[task] if self.lanes else ():
                latest_s[ahead] = min(latest_s[ahead], latest_s[task] + carry_s[ahead] / 2)
        return np.array(latest_s, float)


def same_load(loads: Iterable[int]) -> Iterator[tuple[int, ...]]:
    """For each task, the last before it that carried its load."""
    last: dict[int, int] = {}
    for task, load in enumerate(loads):
        yield (last[load],) if load in last else ()
        last[load] = task
