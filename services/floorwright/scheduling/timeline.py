"""What follows from a schedule's times: who holds each station, tool and vehicle, and when.

The check, the score and the explanation all read it. It also takes a schedule that leaves steps out; whatever
such a step would give back is then held for ever.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.model.calendars import END_OF_TIME_S, Calendar
from floorwright.model.crews import Team
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.stations import NO_BUFFER, NO_CREW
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


class Drives(NamedTuple):
    step: Ints
    origin: Ints
    destination: Ints
    vehicle: Ints
    pickup_s: Ints
    fresh: Mask
    """False for a fact."""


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


def worked_off_s(calendar: Calendar | None, since_s: Ints, work_s: Ints) -> Ints:
    """When so much working time has passed since each time; NEVER if it does not."""
    if calendar is None:
        return since_s + work_s
    reach_s = int((since_s + work_s).max(initial=0))
    while True:
        windows = calendar.windows(reach_s)
        wanted_s = time_within(windows.opens, windows.closes, since_s) + work_s
        total_s = np.cumsum(windows.closes - windows.opens)
        window = total_s.searchsorted(wanted_s)
        if (window < len(total_s)).all() or windows.until_s >= END_OF_TIME_S:
            ends_s: Ints = np.minimum(np.append(windows.closes - total_s, NEVER)[window] + wanted_s, NEVER)
            return ends_s
        reach_s = 2 * windows.until_s


class Timeline:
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
    def origin(self) -> Ints:
        """Where the load comes from: a station, or the depot after them."""
        return np.where(self.first, len(self.plant.stations), self.station[self.graph.previous])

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
        taken_s = np.where(by_vehicle, self.trips.pickup_s, np.where(self.placed, self.start_s, NEVER))
        return np.where(self.last, NEVER, taken_s[self.graph.next])

    @cached_property
    def delivery_s(self) -> Ints:
        """The length of the trip that takes a component to its assembly after the step; 0 if there is none to make."""
        travel, assembly = self.plant.travel, self.graph.joins
        if travel is None:
            return np.zeros(self.work.steps, np.int64)
        open_ = self.placed & (assembly != NO_STEP) & self.planned[assembly]
        return np.where(open_, travel.loaded_s[self.station, self.station[assembly]], 0)

    @cached_property
    def drives(self) -> Drives:
        """Every loaded trip that is a fact or is planned, by vehicle and in order."""
        trips, delivered, schedule = self.trips, self.progress.delivered, self.schedule
        fresh = self.planned & ~self.progress.carried.placed
        brought = np.flatnonzero((trips.pickup_s != UNSET) & ((self.trip_s > 0) | ~fresh))
        taken = np.flatnonzero(delivered.placed)
        due = np.flatnonzero((self.delivery_s > 0) & ~delivered.placed & (schedule.delivery_s != UNSET))
        steps, nobody = np.arange(self.work.steps), np.zeros(self.work.steps, np.bool_)
        parts = (
            (brought, (steps, self.origin, trips.station, trips.vehicle, trips.pickup_s, fresh)),
            (taken, (steps, self.station, delivered.station, delivered.vehicle, delivered.pickup_s, nobody)),
            (
                due,
                (
                    steps,
                    self.station,
                    self.station[self.graph.joins],
                    schedule.delivery_vehicle,
                    schedule.delivery_s,
                    ~nobody,
                ),
            ),
        )
        drives = Drives._make(np.concatenate([columns[n][own] for own, columns in parts]) for n in range(6))
        order = np.lexsort((drives.pickup_s, drives.fresh, drives.vehicle))
        return Drives._make(column[order] for column in drives)

    @cached_property
    def queue(self) -> Ints:
        """The placed steps by station, and on each in the order in which it does them."""
        order = np.lexsort((self.done_s, self.end_s, self.start_s, self.planned, self.station))
        return order[self.placed[order]]

    @cached_property
    def lead(self) -> Ints:
        """The step that stands for each step's batch: the first of them in `Work`. Most steps stand for themselves."""
        lead, heads = np.arange(self.work.steps), self._batch_heads
        if len(heads) < len(self.queue):
            lead[self.queue] = np.repeat(np.minimum.reduceat(self.queue, heads), np.diff(heads, append=len(self.queue)))
        return lead

    @cached_property
    def leads(self) -> Mask:
        return np.equal(self.lead, np.arange(self.work.steps))

    @cached_property
    def _batch_heads(self) -> Ints:
        """The places in the queue at which a batch, or a step on its own, begins."""
        queue, columns = self.queue, (self.station, self.start_s, self.end_s, self.planned)
        joins = np.array([station.batch_capacity > 1 for station in self.plant.stations])[self.station[queue]]
        for column in columns if joins.any() else ():
            joins[1:] &= column[queue[1:]] == column[queue[:-1]]
        joins[:1] = False
        return np.flatnonzero(~joins)

    def most_in_batch(self, values: Ints) -> Ints:
        """By step, the greatest of these values among the steps of its batch."""
        most = values.copy()
        followers = np.flatnonzero(~self.leads)
        np.maximum.at(most, self.lead[followers], values[followers])
        return most[self.lead]

    @cached_property
    def before(self) -> Ints:
        """The step before on the same station, or NOBODY. Steps of one batch are not before one another."""
        return self._shifted(self.queue)

    @cached_property
    def holder(self) -> Ints:
        """Of all earlier steps on the same station, the one whose load leaves last, or NOBODY."""
        return self._latest(self.leave_s)

    @cached_property
    def family_before(self) -> Ints:
        assert self.plant.setups
        return np.where(self.before == NOBODY, self.plant.setups.initial[self.station], self.work.family[self.before])

    @cached_property
    def setup_s(self) -> Ints:
        """A batch has its one set-up at its lead."""
        setups, work, own_s = self.plant.setups, self.work, np.zeros(self.work.steps, np.int64)
        if setups is None:
            return own_s
        if setups.by_steps:
            pairs = zip(work.step_kind.tolist(), self.station.tolist(), strict=True)
            own_s[:] = [work.route_steps[kind].setups_s.get(station, 0) for kind, station in pairs]
        time_s = setups.time_s(self.station, self.family_before, work.family, self.most_in_batch(own_s))
        return np.where(self.planned & self.leads, time_s, 0)

    @cached_property
    def setup_from_s(self) -> Ints:
        """When the set-up for the step can begin. A load that stays for its next step need not leave for it."""
        onward = self.graph.next
        stays = ~self.last & self.placed[onward] & (self.before[onward] != NOBODY)
        stays &= self.lead[self.before[onward]] == self.lead
        clear_s = np.where(stays, self.done_s, self.leave_s)
        latest = self._latest(clear_s)
        return np.where(latest == NOBODY, 0, np.maximum(clear_s[latest], 0))

    @cached_property
    def setter(self) -> Ints:
        """The crew of which a member sets the station up for the step, or NO_CREW."""
        crews = np.array([station.setup_crew for station in self.plant.stations], np.int64)
        return np.where(self.setup_s > 0, crews[self.station], NO_CREW)

    @cached_property
    def setup_end_s(self) -> Ints:
        """For a set-up by a setter that has been given a start. UNSET for all others."""
        end_s, start_s = np.full(self.work.steps, UNSET), self.schedule.setup_start_s
        for calendar, steps in self.by_setup_hours((self.setter != NO_CREW) & (start_s != UNSET)):
            end_s[steps] = worked_off_s(calendar, start_s[steps], self.setup_s[steps])
        return end_s

    @cached_property
    def idle_s(self) -> Ints:
        """How long the station has had no step when this one starts."""
        latest = self._latest(self.done_s)
        counts = self.planned & self.leads & (latest != NOBODY)
        return np.where(counts, np.maximum(self.start_s - self.done_s[latest], 0), 0)

    @cached_property
    def overwait_s(self) -> Ints:
        """By arc: how much later than its longest wait allows the target starts."""
        source, target = self.graph.source, self.graph.target
        binds = (self.graph.longest_s < NEVER) & self.placed[source] & self.planned[target]
        return np.where(binds, np.maximum(self.start_s[target] - self.settled_s[source] - self.graph.longest_s, 0), 0)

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
        return pools + [self._crew_holds(number) for number in range(len(plant.crews))]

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
        return Holds(kind, name, count, steps, self.start_s[steps], given_s[real], np.ones(len(steps), np.int64))

    def _crew_holds(self, number: int) -> Holds:
        (teams, team), crew = self.teams, self.plant.crews[number]
        size = np.array([dict(own).get(number, 0) for own in teams], np.int64)[team]
        working = np.flatnonzero((size > 0) & self.placed & self.leads & (self.start_s < self.end_s))
        setting = np.flatnonzero((self.setter == number) & (self.setup_end_s != UNSET))
        return Holds(
            "crew",
            crew.id,
            crew.count,
            np.append(working, setting),
            np.append(self.start_s[working], self.schedule.setup_start_s[setting]),
            np.append(self.end_s[working], self.setup_end_s[setting]),
            np.append(size[working], np.ones(len(setting), np.int64)),
        )

    def _latest(self, times_s: Ints) -> Ints:
        # Ranks run on from station to station, so one running maximum serves them all.
        by_time = np.lexsort((times_s[self.queue], self.station[self.queue]))
        return self._shifted(self.queue[by_time[np.maximum.accumulate(np.argsort(by_time))]])

    def _shifted(self, steps: Ints) -> Ints:
        """Gives each step of the queue the entry of `steps` that stands just before its batch on its station."""
        queue, heads = self.queue, self._batch_heads
        place = np.repeat(heads, np.diff(heads, append=len(queue))) - 1
        shifted = np.full(self.work.steps, NOBODY, np.int64)
        shifted[queue] = np.where(
            (place >= 0) & (self.station[queue[place]] == self.station[queue]), steps[place], NOBODY
        )
        return shifted
