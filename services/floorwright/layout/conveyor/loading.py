"""How a layout loads the conveyor, and the work in progress that follows. Rates are shares of the window rate."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.layout.conveyor.problem import ConveyorLayout, ConveyorProblem
from floorwright.layout.problem import Flags
from floorwright.model.geometry import TOLERANCE_M
from floorwright.model.units import Floats


@dataclass(frozen=True)
class Loading:
    """Each array is by location."""

    distance_m: Floats
    """Between locations."""
    crosses: Flags
    """Whether a load at the location of the row, bound for that of the column, takes the shortcut."""
    boarding: Floats
    passing: Floats
    onward: Floats
    """What goes on to the next location by the loop."""
    across: Floats
    """What takes the shortcut."""

    @property
    def leaving(self) -> Floats:
        return self.onward + self.across

    @property
    def arriving(self) -> Floats:
        return np.roll(self.onward, 1) + self.across[::-1]

    def hops(self, origin: int, destination: int) -> Iterator[tuple[int, bool]]:
        """Each location that a load leaves, and whether it does so by the shortcut."""
        while origin != destination:
            crossing = bool(self.crosses[origin, destination])
            yield origin, crossing
            origin = len(self.boarding) - 1 - origin if crossing else (origin + 1) % len(self.boarding)


def load_conveyor(problem: ConveyorProblem, layout: ConveyorLayout) -> Loading:
    count = problem.locations
    here = np.arange(count)
    following, opposite = np.roll(here, -1), here[::-1]
    shortcut_m = np.where(layout.shortcut, problem.shortcut_m, np.inf)
    distance = np.full((count, count), np.inf)
    distance[here, opposite] = shortcut_m
    distance[here, following], distance[here, here] = problem.next_m, 0
    for middle in here:
        distance = np.minimum(distance, distance[:, middle, None] + distance[middle])
    by_loop, by_shortcut = problem.next_m[:, None] + distance[following], shortcut_m[:, None] + distance[opposite]
    crosses = by_shortcut < by_loop - TOLERANCE_M

    riding = np.zeros((count, count))
    riding[np.ix_(layout.location, layout.location)] = problem.loads_per_h / problem.conveyor.windows_per_h
    boarding, onward, across = riding.sum(axis=1), np.zeros(count), np.zeros(count)
    while riding.any():  # all loads move one hop at a time, by where they are and where they are bound
        staying, crossing = riding * ~crosses, riding * crosses
        onward, across = onward + staying.sum(axis=1), across + crossing.sum(axis=1)
        riding = np.roll(staying, 1, axis=0) + crossing[::-1]
        np.fill_diagonal(riding, 0)
    return Loading(distance, crosses, boarding, np.maximum(0, onward + across - boarding), onward, across)


def travelling_wip(problem: ConveyorProblem, loading: Loading) -> float:
    return float(loading.onward @ problem.next_m + loading.across @ problem.shortcut_m) / problem.conveyor.window_m


def queueing_wip(loading: Loading, formula: str) -> float:
    """Only for a loop with no segment at or above its capacity."""
    rate, occupied = loading.boarding, loading.passing
    if formula == "welch":
        seen = occupied * (2 - rate - occupied)
        waiting = 2 * rate * seen / ((2 + rate) * (1 - seen))
        waiting += rate**2 * (1 + seen - 2 * seen**2) / (3 * (2 + rate) * (1 - seen) ** 2)
        waiting += rate**2 * (seen + seen**2) / (2 * (1 - seen * (1 + rate)) * (1 - seen))
        return float(waiting.sum())
    at_stations = rate * (1 + occupied) / (2 * (1 - occupied - rate))
    at_merges = loading.across[::-1] * np.roll(loading.onward, 1) / (1 - loading.arriving)
    return float(at_stations.sum() + at_merges.sum())
