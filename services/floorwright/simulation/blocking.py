"""Loads that wait in limited room: on the station that they block, or in its buffer."""

from collections.abc import Set

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.simulation.stock import Turns


class Blocking:
    """A load is known here by the step that it did last."""

    def __init__(self, plant: Plant, done: Schedule, vacated_s: list[int]) -> None:
        self.buffer = [station.buffer for station in plant.stations]
        self.room = [buffer.count for buffer in plant.buffers]
        self.occupant: dict[int, int] = {}
        """By station, from when the step is done."""
        self._plant, self._done, self._vacated_s = plant, done, vacated_s
        self._first_steps = set(plant.work.first_step.tolist())
        self._planned_s: list[int] = []
        self._stops: list[bool] = []
        self._turns = [Turns(()) for _ in self.room]

    def limits(self, station: int) -> bool:
        return self.buffer[station] != NO_BUFFER

    def has_room(self, station: int) -> bool:
        return self.room[self.buffer[station]] > 0

    def to_buffer(self, station: int, now_s: int) -> None:
        self.room[self.buffer[station]] -= 1
        self._leave(station, now_s)

    def go_on(self, step: int, now_s: int) -> None:
        station = self._done.station.item(step)
        if self.occupant.get(station) == step:
            self._leave(station, now_s)
        elif self.limits(station):
            self.room[self.buffer[station]] += 1

    def follow(self, plan: Schedule, on_stations: np.typing.NDArray[np.bool_]) -> list[int]:
        """Takes up the plan's times of leaving for the steps whose loads have yet to leave, and returns them."""
        work = self._plant.work
        done_s = np.where(work.settles_on_station, plan.settled_s(self._plant), plan.end_s)
        leave_s = np.maximum(plan.leave_s, done_s)
        stops = on_stations & (leave_s < np.roll(np.where(plan.pickup_s >= 0, plan.pickup_s, plan.start_s), -1))
        stops[work.last_step] = False
        buffer = np.array(self.buffer)[plan.station]
        self._planned_s, self._stops = leave_s.tolist(), stops.tolist()
        entries = (np.flatnonzero(stops & (buffer == number)).tolist() for number in range(len(self.room)))
        self._turns = [Turns((step, self._planned_s[step]) for step in steps) for steps in entries]
        return [int(time_s) for time_s in leave_s[stops & (buffer != NO_BUFFER)]]

    def make_way(self, plan: Schedule, waiting: Set[int], now_s: int) -> bool:
        """Moves one load into its buffer as planned, if one can go.

        Where several want one place at one instant, the first is one that lets a load out of that buffer in turn.
        A load planned to go straight on passes through the buffer only to untie a ring of loads.
        """
        wanted = {plan.station.item(step): step for step in sorted(waiting, key=plan.start_s.item, reverse=True)}
        choices = []
        for station, step in self.occupant.items():
            turns = self._turns[self.buffer[station]]
            if self._planned_s[step] > now_s or not self.has_room(station):
                continue
            source = self._source(station, wanted)
            if self._stops[step] and turns.is_due(step):
                returns = source is not None and self.buffer[self._done.station[source]] == self.buffer[station]
                choices.append((0 if returns else 2, station))
            elif not self._stops[step] and source == step and turns.next_s() >= self._planned_s[step]:
                choices.append((1, station))
        if choices:
            self.to_buffer(min(choices)[1], now_s)
        return bool(choices)

    def _source(self, station: int, wanted: dict[int, int]) -> int | None:
        """Were the station cleared, each load in a chain would move up. This is the load that would then come out
        of a buffer: the station's own if the chain is a ring, or None."""
        place = station
        for _ in range(len(self.occupant) + 1):
            if place not in wanted or wanted[place] in self._first_steps:
                return None
            step = wanted[place] - 1
            place = self._done.station.item(step)
            if place == station and self.occupant[station] == step:
                return step
            if self.occupant.get(place) != step:
                if not self.limits(place):
                    return None
                # The place that it frees lets another load off its station, and the chain goes on there.
                takers = (other for other, own in self.occupant.items() if self._stops[own] and other in wanted)
                onward = [other for other in takers if self.buffer[other] == self.buffer[place]]
                if self.buffer[place] == self.buffer[station] or not onward:
                    return step
                place = onward[0]
        return None

    def _leave(self, station: int, now_s: int) -> None:
        step = self.occupant.pop(station)
        self._done.leave_s[step] = self._vacated_s[station] = now_s
        self._turns[self.buffer[station]].served(step)
