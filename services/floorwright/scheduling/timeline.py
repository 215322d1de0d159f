"""What follows from a schedule's times: who holds each station, tool and vehicle, and when.

The check, the score and the explanation all read it. It also takes a schedule that leaves steps out; whatever
such a step would give back is then held for ever.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from floorwright.model.calendars import Calendar
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER, Ints

Mask = NDArray[np.bool_]
NOBODY = -1


@dataclass(frozen=True)
class Holds:
    """The stretches for which units of one pool are taken, each by a step."""

    kind: str
    id: str
    count: int
    step: Ints
    taken_s: Ints
    given_s: Ints
    units: Ints

    def in_use(self, times_s: Ints) -> Ints:
        return self._by(self.taken_s, times_s) - self._by(self.given_s, times_s)

    def _by(self, events_s: Ints, times_s: Ints) -> Ints:
        order = np.argsort(events_s)
        total: Ints = np.append(0, np.cumsum(self.units[order]))[np.searchsorted(events_s[order], times_s, "right")]
        return total


def time_within(opens: Ints, closes: Ints, times_s: Ints) -> Ints:
    """How much of some ordered, separate stretches lies before each time."""
    begun = np.searchsorted(opens, times_s, "right")
    total: Ints = np.append(0, np.cumsum(closes - opens))[begun]
    to_come: Ints = np.maximum(np.append(-NEVER, closes)[begun] - times_s, 0)
    return total - to_come


def working_s(calendar: Calendar | None, since_s: Ints, until_s: Ints, overtime: bool = False) -> Ints:
    """Working time between each pair of times."""
    if calendar is None:
        return until_s - since_s
    last_s = int(max(since_s.max(initial=0), until_s.max(initial=0)))
    windows = calendar.windows(last_s, overtime)
    count = windows.opens.searchsorted(last_s, "right")
    opens, closes = windows.opens[:count], windows.closes[:count]
    return time_within(opens, closes, until_s) - time_within(opens, closes, since_s)


class Timeline:
    """Arrays are by step unless they say otherwise."""

    def __init__(self, plant: Plant, progress: Progress, schedule: Schedule) -> None:
        self.plant, self.work, self.progress, self.schedule = plant, plant.work, progress, schedule
        self.station, self.start_s, self.end_s = schedule.station, schedule.start_s, schedule.end_s
        self.placed = schedule.placed
        self.planned = self.placed & ~progress.started.placed
        self.first: Mask = np.diff(self.work.step_load, prepend=-1) > 0
        self.last: Mask = np.roll(self.first, -1)
        self.settled_s = np.where(self.placed, schedule.settled_s(plant), NEVER)
        self.ready_s = np.where(self.first, self.work.release_s[self.work.step_load], np.roll(self.settled_s, 1))
        self.done_s = np.where(self.work.settles_on_station, self.settled_s, self.end_s)
        """When the step lets its load leave the station."""

    def station_id(self, step: int) -> str:
        return self.plant.stations[int(self.station[step])].id

    def by_calendar(self, steps: Mask) -> Iterator[tuple[Calendar | None, Ints]]:
        """These steps, grouped by the calendar of their station."""
        calendars = {own.calendar.id if own.calendar else "": own.calendar for own in self.plant.stations}
        numbers = {name: number for number, name in enumerate(calendars)}
        number = np.array([numbers[own.calendar.id if own.calendar else ""] for own in self.plant.stations])
        for name, calendar in calendars.items():
            yield calendar, np.flatnonzero(steps & (number[self.station] == numbers[name]))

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
    def origin(self) -> Ints:
        """Where the load comes from: a station, or the depot after them."""
        return np.where(self.first, len(self.plant.stations), np.roll(self.station, 1))

    @cached_property
    def trip_s(self) -> Ints:
        """The length of the trip that brings the load; 0 if there is none."""
        if self.plant.travel is None:
            return np.zeros(self.work.steps, np.int64)
        return np.where(self.placed, self.plant.travel.loaded_s[self.origin, self.station], 0)

    @cached_property
    def trips(self) -> Schedule:
        """The schedule, with vehicles and pick-ups as reported wherever they are facts."""
        return self.schedule.overlaid(self.progress.carried).overlaid(self.progress.started)

    @cached_property
    def goes_on_s(self) -> Ints:
        """When the load is picked up for its next step, or starts it."""
        by_vehicle = (self.trips.pickup_s != UNSET) & ((self.trip_s > 0) | self.progress.carried.placed)
        return np.roll(np.where(by_vehicle, self.trips.pickup_s, np.where(self.placed, self.start_s, NEVER)), -1)

    @cached_property
    def queue(self) -> Ints:
        """The placed steps by station, and on each in the order in which it does them."""
        order = np.lexsort((self.done_s, self.end_s, self.start_s, self.planned, self.station))
        return order[self.placed[order]]

    @cached_property
    def before(self) -> Ints:
        """The step before on the same station, or NOBODY."""
        return self._shifted(self.queue)

    @cached_property
    def holder(self) -> Ints:
        """Of all earlier steps on the same station, the one whose load leaves last, or NOBODY."""
        return self._latest(self.leave_s)

    @cached_property
    def setup_s(self) -> Ints:
        setups = self.plant.setups
        if setups is None:
            return np.zeros(self.work.steps, np.int64)
        family = np.where(self.before == NOBODY, setups.initial[self.station], self.work.family[self.before])
        return np.where(self.planned, setups.time_s(self.station, family, self.work.family), 0)

    @cached_property
    def setup_from_s(self) -> Ints:
        """When the set-up for the step can begin. A load that stays for its next step need not leave for it."""
        stays = ~self.first & (self.holder == np.arange(self.work.steps) - 1)
        left_s = np.where(stays, self.done_s[self.holder], self.leave_s[self.holder])
        return np.where(self.holder == NOBODY, 0, left_s)

    @cached_property
    def idle_s(self) -> Ints:
        """How long the station has had no step when this one starts."""
        latest = self._latest(self.done_s)
        return np.where(self.planned & (latest != NOBODY), np.maximum(self.start_s - self.done_s[latest], 0), 0)

    @cached_property
    def pools(self) -> list[Holds]:
        """Of the cap on work in progress, each tool and each crew."""
        plant, work, pools = self.plant, self.work, []
        if plant.max_work_in_progress:
            ends = self.settled_s[work.last_step]
            pools.append(self._holds("wip-cap", "", plant.max_work_in_progress, work.first_step[:-1], ends))
        for number, tool in enumerate(plant.tools):
            _, taking, giving = work.tool_holds[work.tool_holds[:, 0] == number].T
            pools.append(self._holds("tool", tool.id, tool.count, taking, self.settled_s[giving]))
        for number, crew in enumerate(plant.crews):
            steps = np.flatnonzero(work.crew == number)
            pools.append(self._holds("crew", crew.id, crew.count, steps, self.end_s[steps]))
        return pools

    @cached_property
    def buffers(self) -> list[Holds]:
        pools = []
        for number, buffer in enumerate(self.plant.buffers):
            steps = np.flatnonzero((self.buffer == number) & (self.leave_s < self.goes_on_s))
            stays = self.leave_s[steps], self.goes_on_s[steps]
            pools.append(Holds("buffer", buffer.id, buffer.count, steps, *stays, np.ones(len(steps), np.int64)))
        return pools

    def _holds(self, kind: str, name: str, count: int, steps: Ints, given_s: Ints) -> Holds:
        real = self.placed[steps] & (self.start_s[steps] < given_s)
        steps = steps[real]
        units = self.work.crew_size[steps] if kind == "crew" else np.ones(len(steps), np.int64)
        return Holds(kind, name, count, steps, self.start_s[steps], given_s[real], units)

    def _latest(self, times_s: Ints) -> Ints:
        # Ranks run on from station to station, so one running maximum serves them all.
        by_time = np.lexsort((times_s[self.queue], self.station[self.queue]))
        return self._shifted(self.queue[by_time[np.maximum.accumulate(np.argsort(by_time))]])

    def _shifted(self, steps: Ints) -> Ints:
        """Gives each step of the queue the entry of `steps` that stands one place before it on its station."""
        shifted = np.full(self.work.steps, NOBODY, np.int64)
        shifted[self.queue[1:]] = np.where(np.diff(self.station[self.queue]) == 0, steps[:-1], NOBODY)
        return shifted
