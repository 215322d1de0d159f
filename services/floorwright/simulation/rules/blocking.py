"""Loads that wait in limited room: on the station that they block, or in its buffer."""

from collections.abc import Collection, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER
from floorwright.simulation.turns import Turns


class Blocking:
    """A load is known here by the step that it did last."""

    def __init__(
        self, plant: Plant, progress: Progress, done: Schedule, station: Sequence[int], vacated_s: list[int]
    ) -> None:
        """`station` has that of each step, as soon as it is given out. Times of leaving are written into `done`."""
        self._plant, self._done, self._station, self._vacated_s = plant, done, station, vacated_s
        self.buffer = [station.buffer for station in plant.stations]
        self.room = [buffer.count for buffer in plant.buffers]
        self.occupants: dict[int, list[int]] = {}
        """By station, from when their step is done."""
        self._previous: list[int] = plant.work.graph.previous.tolist()
        self._carried = set(np.flatnonzero(progress.carried.placed).tolist())
        self._planned_s: list[int] = []
        self._stops: list[bool] = []
        self._turns = [Turns() for _ in self.room]
        self.left_s = left_s = progress.left_s(plant)
        gone, onward = (left_s > UNSET) & (left_s < NEVER), plant.work.graph.next
        self.in_buffers: list[int] = np.flatnonzero(
            gone & ~(progress.started.placed | progress.carried.placed)[onward]
        ).tolist()
        """When the simulation begins."""
        done.leave_s[gone] = left_s[gone]
        for step in np.flatnonzero(gone).tolist():
            vacated_s[station[step]] = max(vacated_s[station[step]], left_s.item(step))
        for step in self.in_buffers:
            self.room[self.buffer[station[step]]] -= 1

    def limits(self, station: int) -> bool:
        return self.buffer[station] != NO_BUFFER

    def holds_load_of(self, step: int) -> bool:
        """Whether the step's load comes from limited room."""
        before = self._previous[step]
        return before != NO_STEP and step not in self._carried and self.limits(self._station[before])

    def in_the_way(self, steps: Iterable[int], station: int) -> list[int]:
        """The loads on the station, but for those of these steps."""
        if station not in self.occupants:
            return []
        own = [self._previous[step] for step in steps]
        return [step for step in self.occupants[station] if step not in own]

    def stay(self, step: int) -> None:
        self.occupants.setdefault(self._station[step], []).append(step)

    def to_buffer(self, step: int, now_s: int) -> None:
        self.room[self.buffer[self._station[step]]] -= 1
        self._leave(step, now_s)

    def go_on(self, step: int, now_s: int) -> None:
        station = self._station[step]
        if step in self.occupants.get(station, ()):
            self._leave(step, now_s)
        else:
            self.room[self.buffer[station]] += 1

    def follow(self, plan: Schedule, open_steps: NDArray[np.bool_]) -> list[int]:
        """Takes up the plan's times of leaving for the steps whose loads have yet to leave, and returns them."""
        work, onward = self._plant.work, self._plant.work.graph.next
        done_s = np.where(work.settles_on_station, plan.settled_s(self._plant), plan.end_s)
        leave_s, goes_on_s = np.maximum(plan.leave_s, done_s), np.where(plan.pickup_s >= 0, plan.pickup_s, plan.start_s)
        stops = (open_steps | (self.left_s == NEVER)) & (onward != NO_STEP) & (leave_s < goes_on_s[onward])
        buffer = np.array(self.buffer)[np.where(self._done.placed, self._done.station, plan.station)]
        self._planned_s, self._stops = leave_s.tolist(), stops.tolist()
        entries = (np.flatnonzero(stops & (buffer == number)).tolist() for number in range(len(self.room)))
        self._turns = [Turns((step, self._planned_s[step]) for step in steps) for steps in entries]
        return [int(time_s) for time_s in leave_s[stops & (buffer != NO_BUFFER)]]

    def make_way(self, plan: Schedule, waiting: Collection[int], now_s: int) -> bool:
        """Moves one load into its buffer as planned, if one can go.

        Where several want one place at one instant, the first is one that lets a load out of that buffer in turn.
        A load planned to go straight on passes through the buffer only to untie a ring of loads.
        """
        able = [
            (station, step)
            for station, steps in self.occupants.items()
            for step in steps
            if self.room[self.buffer[station]] > 0 and self._planned_s[step] <= now_s
        ]
        if not able:
            return False
        wanted = {plan.station.item(step): step for step in sorted(waiting, key=plan.start_s.item, reverse=True)}
        choices = []
        for station, step in able:
            turns, source = self._turns[self.buffer[station]], self._source(station, wanted)
            if self._stops[step] and turns.is_due(step):
                returns = source is not None and self.buffer[self._station[source]] == self.buffer[station]
                choices.append((0 if returns else 2, station, step))
            elif not self._stops[step] and source == step and turns.next_s() >= self._planned_s[step]:
                choices.append((1, station, step))
        if choices:
            self.to_buffer(min(choices)[2], now_s)
        return bool(choices)

    def exchange(self, starts: Mapping[int, Sequence[int]], now_s: int) -> list[int]:
        """Of these stations and their next batches, those that can start if all their loads move at once. It sends
        into the buffers what is due to make way for them."""
        starts = dict(starts)
        leaving = [
            step
            for station, steps in self.occupants.items()
            for step in steps
            if self._stops[step] and self._planned_s[step] <= now_s and self._turns[self.buffer[station]].is_due(step)
        ]
        while starts:
            going_on = {self._previous[step] for batch in starts.values() for step in batch if self.holds_load_of(step)}
            going_on -= {step for step in going_on if self._done.pickup_s[self._plant.work.graph.next[step]] != UNSET}
            entering, room = [step for step in leaving if step not in going_on], list(self.room)
            for step in going_on:
                room[self.buffer[self._station[step]]] += step not in self.occupants.get(self._station[step], ())
            for step in entering:
                room[self.buffer[self._station[step]]] -= 1
            if blocked := [s for s in starts if not going_on.union(entering).issuperset(self.occupants.get(s, ()))]:
                del starts[blocked[0]]
            elif extra := [step for step in entering if room[self.buffer[self._station[step]]] < 0]:
                leaving.remove(min(extra, key=lambda step: self._station[step] in starts))
            else:
                for step in entering:
                    self.to_buffer(step, now_s)
                break
        return list(starts)

    def _source(self, station: int, wanted: dict[int, int]) -> int | None:
        """Were the station cleared, each load in a chain would move up. This is the load that would then come out
        of a buffer: the station's own if the chain is a ring, or None."""
        place = station
        for _ in range(len(self.occupants) + 1):
            if place not in wanted or (step := self._previous[wanted[place]]) == NO_STEP:
                return None
            place = self._station[step]
            if step in self.occupants.get(place, ()):
                if place == station:
                    return step
                continue
            if not self.limits(place):
                return None
            # The place that it frees lets another load off its station, and the chain goes on there.
            takers = (s for s, own in self.occupants.items() if s in wanted and any(self._stops[o] for o in own))
            onward = [other for other in takers if self.buffer[other] == self.buffer[place]]
            if self.buffer[place] == self.buffer[station] or not onward:
                return step
            place = onward[0]
        return None

    def _leave(self, step: int, now_s: int) -> None:
        station = self._station[step]
        self.occupants[station].remove(step)
        if not self.occupants[station]:
            del self.occupants[station]
        self._done.leave_s[step] = now_s
        self._vacated_s[station] = max(self._vacated_s[station], now_s)
        self._turns[self.buffer[station]].served(step)
