"""When each step is ready, done and gone, and whose hours it follows."""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorwright.model.calendars import Calendar
from floorwright.model.crews import Team
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER, Ints

Mask = NDArray[np.bool_]


class Steps:
    """Arrays are by step unless they say otherwise."""

    def __init__(self, plant: Plant, progress: Progress, schedule: Schedule) -> None:
        self.plant, self.work, self.progress, self.schedule = plant, plant.work, progress, schedule
        self.station, self.start_s, self.end_s = schedule.station, schedule.start_s, schedule.end_s
        self.placed = schedule.placed
        self.planned = self.placed & ~progress.started.placed
        self.graph = graph = self.work.graph
        self.first: Mask = graph.previous == NO_STEP
        self.last: Mask = graph.next == NO_STEP
        self.settled_s = np.where(self.placed, schedule.settled_s(plant), NEVER)
        self.ready_s = np.where(self.first, self.work.release_s[self.work.step_load], self.settled_s[graph.previous])
        """When the step's own load is ready for it. Other loads and material may hold it back for longer."""
        self.done_s = np.where(self.work.settles_on_station, self.settled_s, self.end_s)
        """When the step lets its load leave the station."""

    def station_id(self, step: int) -> str:
        return self.plant.stations[int(self.station[step])].id

    def by_calendar(self, steps: Mask) -> Iterator[tuple[Calendar | None, Ints]]:
        """These steps, grouped by the calendar of their station."""
        return self._grouped(np.flatnonzero(steps), self.station, self.plant.hours_of)

    def by_setup_hours(self, steps: Mask) -> Iterator[tuple[Calendar | None, Ints]]:
        """These steps, grouped by the hours in which their station can be set up."""
        return self._grouped(np.flatnonzero(steps), self.station, self.plant.setup_hours_of)

    def by_hours(self, steps: Mask) -> Iterator[tuple[Calendar | None, Ints]]:
        """These steps, grouped by the hours that their station and their crews have in common."""
        if not any(crew.calendar for crew in self.plant.crews):
            return self.by_calendar(steps)
        (teams, team), stations = self.teams, len(self.plant.stations)
        keys = team * stations + self.station
        return self._grouped(
            np.flatnonzero(steps), keys, lambda key: self.plant.hours_of(key % stations, teams[key // stations])
        )

    def _grouped(
        self, steps: Ints, keys: Ints, hours: Callable[[int], Calendar | None]
    ) -> Iterator[tuple[Calendar | None, Ints]]:
        distinct, place = np.unique(keys[steps], return_inverse=True)
        found = [hours(key) for key in distinct.tolist()]
        calendars = {calendar.id if calendar else "": calendar for calendar in found}
        numbers = {name: number for number, name in enumerate(calendars)}
        number = np.array([numbers[calendar.id if calendar else ""] for calendar in found], np.int64)[place]
        for name, calendar in calendars.items():
            yield calendar, steps[number == numbers[name]]

    @cached_property
    def teams(self) -> tuple[list[Team], Ints]:
        """The different teams, beginning with nobody; and each step's place among them."""
        numbers: dict[Team, int] = {(): 0}
        place = np.zeros(self.work.steps, np.int64)
        if self.plant.crews:
            chosen = zip(
                self.work.step_kind.tolist(), self.schedule.overlaid(self.progress.started).team.tolist(), strict=True
            )
            place[:] = [numbers.setdefault(self.work.route_steps[kind].team(n), len(numbers)) for kind, n in chosen]
        return list(numbers), place

    @cached_property
    def buffer(self) -> Ints:
        """Where the load waits after the step, or NO_BUFFER if there is always room."""
        buffers = np.array([station.buffer for station in self.plant.stations], np.int64)
        return np.where(self.placed & ~self.last, buffers[self.station], NO_BUFFER)

    @cached_property
    def has_left(self) -> Mask:
        """Whether it is a fact that the load has left the step's station for its buffer, or gone on."""
        return np.abs(self._left_s) < NEVER

    @cached_property
    def leave_s(self) -> Ints:
        given_s = np.where(self.has_left, self._left_s, self.schedule.leave_s)
        usual_s = np.where(self._left_s == NEVER, np.maximum(self.done_s, self.progress.now_s), self.done_s)
        return np.where((self.buffer == NO_BUFFER) | (given_s == UNSET), usual_s, given_s)

    @cached_property
    def _left_s(self) -> Ints:
        return self.progress.left_s(self.plant)

    @cached_property
    def overwait_s(self) -> Ints:
        """By arc: how much later than its longest wait allows the target starts."""
        source, target = self.graph.source, self.graph.target
        binds = (self.graph.longest_s < NEVER) & self.placed[source] & self.planned[target]
        return np.where(binds, np.maximum(self.start_s[target] - self.settled_s[source] - self.graph.longest_s, 0), 0)
