"""A station does one step at a time, or one batch of like steps that start and end together."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER, Ints

PATIENCE = 0.5
"""A load waits for others to share its batch for at most this share of the batch's own time."""


def queues(plant: Plant, schedule: Schedule, steps: NDArray[np.bool_]) -> list[deque[list[int]]]:
    """By station, these steps in the schedule's order and batches. Most batches are of one step."""
    own = np.flatnonzero(steps)
    own = own[np.lexsort((schedule.end_s[own], schedule.start_s[own], schedule.station[own]))]
    bounds = schedule.station[own].searchsorted(np.arange(len(plant.stations) + 1)).tolist()
    found = []
    for station, first, last in zip(plant.stations, bounds, bounds[1:], strict=False):
        queue = own[first:last]
        if station.batch_capacity == 1 or first == last:
            found.append(deque(queue[:, None].tolist()))
        else:
            heads = np.flatnonzero(np.diff(schedule.start_s[queue]) | np.diff(schedule.end_s[queue])) + 1
            found.append(deque(batch.tolist() for batch in np.split(queue, heads)))
    return found


class Batches:
    """What may share a batch, and whether it is worth waiting for more, in a plant that follows no plan."""

    def __init__(self, plant: Plant, called_s: Ints) -> None:
        """`called_s` is, by step, the time before which it is not offered."""
        work, self._stations = plant.work, plant.stations
        self.stations = {number for number, station in enumerate(plant.stations) if station.batch_capacity > 1}
        self._work, self._sizes = work, work.size[work.step_load]
        self._recipes = work.per_step(lambda kind: kind.recipe)
        self._mates: dict[tuple[int, int], Ints] = {}
        self._expected_s = np.where(called_s > 0, called_s, NEVER)
        self._waits = np.zeros(work.steps, np.bool_)

    def expect(self, step: int, time_s: int) -> None:
        self._expected_s[step] = time_s

    def offer(self, step: int, now_s: int) -> None:
        self._expected_s[step], self._waits[step] = now_s, True

    def give_out(self, step: int) -> None:
        self._expected_s[step], self._waits[step] = NEVER, False

    def has_room(self, batch: Sequence[int], step: int, station: int) -> bool:
        own, steps = self._stations[station], [*batch, step]
        alike = self._recipes[step] == self._recipes[batch[0]]
        return bool(alike and len(steps) <= own.batch_capacity and self._sizes[steps].sum() <= own.batch_size)

    def worth_waiting_until_s(self, step: int, station: int, now_s: int, latest_s: int) -> int:
        """When the next load is expected that would fit in with those that wait, if that is soon. Otherwise now."""
        mates, own = self._mates_of(step, station), self._stations[station]
        here, expected_s = mates[self._waits[mates]], self._expected_s[mates]
        # A load that waits for the step before is expected as if that began now.
        before = self._work.graph.previous[mates]
        soonest_s = now_s + self._work.shortest_s[before] + self._work.settle_s[before]
        soonest_s = np.where(expected_s < NEVER, np.maximum(soonest_s, expected_s), soonest_s)
        expected_s = np.where((before != NO_STEP) & self._waits[before], soonest_s, expected_s)
        patience_s = int(PATIENCE * self._work.route_step(step).durations_s[station])
        latest_s = min(latest_s, self._expected_s[here].min(initial=now_s) + patience_s)
        fits = self._sizes[mates] <= own.batch_size - self._sizes[here].sum()
        coming_s = expected_s[fits & (expected_s > now_s) & (expected_s <= latest_s)]
        return int(coming_s.min()) if len(coming_s) and len(here) < own.batch_capacity else now_s

    def _mates_of(self, step: int, station: int) -> Ints:
        key = self._recipes.item(step), station
        if key not in self._mates:
            able = self._work.per_step(lambda kind: station in kind.durations_s) > 0
            self._mates[key] = np.flatnonzero(able & (self._recipes == key[0]))
        return self._mates[key]
