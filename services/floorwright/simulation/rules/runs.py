"""The loads of an order that is kept together follow each other on one station."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from floorwright.model.work import NO_RUN, Work


@dataclass
class Runs:
    """A run has its station to itself from its first open step to its last."""

    of_step: Mapping[int, int]
    steps: Mapping[int, list[int]]
    able: Mapping[int, set[int]]
    """By run, the stations that can take all of it."""
    on_station: dict[int, tuple[int, int]] = field(default_factory=dict)
    """The run that has the station, and how many of its steps are to come."""

    @classmethod
    def of(cls, work: Work, started: NDArray[np.bool_], bound_to: Mapping[int, int]) -> "Runs | None":
        steps: dict[int, list[int]] = {}
        for step in np.flatnonzero((work.run != NO_RUN) & ~started).tolist():
            steps.setdefault(work.run.item(step), []).append(step)
        steps = {run: own for run, own in steps.items() if len(own) > 1}
        able = {
            run: set.intersection(
                *({bound_to[s]} if s in bound_to else set(work.route_step(s).durations_s) for s in own)
            )
            for run, own in steps.items()
        }
        # Loads that are already on their way to different stations cannot be brought together again.
        steps = {run: own for run, own in steps.items() if able[run]}
        return cls({step: run for run, own in steps.items() for step in own}, steps, able) if steps else None

    def allows(self, step: int, station: int) -> bool:
        run = self.of_step.get(step)
        if station in self.on_station:
            return self.on_station[station][0] == run
        return run is None or (station in self.able[run] and all(run != own for own, _ in self.on_station.values()))

    def would_open(self, step: int, station: int) -> bool:
        return step in self.of_step and station not in self.on_station

    def give_out(self, step: int, station: int) -> None:
        if (run := self.of_step.get(step)) is not None:
            _, left = self.on_station.pop(station, (run, len(self.steps[run])))
            if left > 1:
                self.on_station[station] = run, left - 1

    def copy(self) -> "Runs":
        return replace(self, on_station=dict(self.on_station))
