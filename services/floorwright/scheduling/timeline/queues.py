"""The order of work on each station: its batches, set-ups and idle time."""

from functools import cached_property

import numpy as np

from floorwright.model.schedule import UNSET
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.stations import NO_CREW
from floorwright.model.units import Ints
from floorwright.scheduling.timeline.hours import begun_s, worked_off_s
from floorwright.scheduling.timeline.steps import Mask, Steps

NOBODY = -1


class Queues(Steps):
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
    def setup_start_s(self) -> Ints:
        """For a schedule that keeps the rules: when each set-up begins, or UNSET. One that needs no setter is done just
        before its step, or as soon as it can be if the station is down then."""
        start_s = np.where(self.setter != NO_CREW, self.schedule.setup_start_s, UNSET)
        downs = [clock.down_s for clock in station_clocks(self.plant.stations, self.progress.outages)]
        for calendar, steps in self.by_setup_hours((self.setup_s > 0) & (self.setter == NO_CREW)):
            start_s[steps] = begun_s(calendar, self.start_s[steps], self.setup_s[steps])
            for step in steps[np.array(list(map(bool, downs)))[self.station[steps]]].tolist():
                clock, setup_s = StationClock(calendar, downs[self.station[step]]), self.setup_s.item(step)
                if clock.set_up(setup_s, start_s.item(step)) > self.start_s[step]:
                    end_s = clock.set_up(setup_s, self.setup_from_s.item(step))
                    start_s[step] = begun_s(calendar, np.array([end_s]), np.array([setup_s])).item()
        return start_s

    @cached_property
    def idle_s(self) -> Ints:
        """How long the station has had no step when this one starts."""
        latest = self._latest(self.done_s)
        counts = self.planned & self.leads & (latest != NOBODY)
        return np.where(counts, np.maximum(self.start_s - self.done_s[latest], 0), 0)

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
