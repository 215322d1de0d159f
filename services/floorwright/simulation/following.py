"""A simulated plant that follows a plan. Everything serves in the plan's order, so no delay leads into deadlock."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from floorwright.model.crews import Team
from floorwright.model.schedule import NO_VEHICLE, UNSET
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER
from floorwright.simulation.policies import FollowSchedule
from floorwright.simulation.rules.batches import queues
from floorwright.simulation.rules.setups import Changeovers
from floorwright.simulation.rules.transport import Transport
from floorwright.simulation.shop import Setting, Shop

Start = tuple[int, int, Team]
"""The end, the working time and the team of a batch that can start now."""


class PlannedShop(Shop):
    def __init__(self, setting: Setting, policy: FollowSchedule) -> None:
        super().__init__(setting)
        self.plan, self._early = policy.plan, policy.early
        plan, progress = policy.plan, self.progress
        open_steps = policy.open_steps & ~progress.started.placed
        self._planned: list[int] = plan.station.tolist()
        self._planned_s: list[int] = plan.start_s.tolist()
        self._queues = queues(self.plant, plan, open_steps)
        past = queues(self.plant, progress.started, progress.started.placed & bool(self.blocking))
        self._last = [queue[-1] if queue else [] for queue in past]
        self._stirred = set(range(len(self.plant.stations)))
        """The stations that may be able to go on. The others wait for their own last step, or for a load."""
        pins_s = progress.pinned.start_s * progress.pinned.placed
        self._earliest_s: list[int] = self.not_before_s(np.maximum(plan.start_s * (not policy.early), pins_s)).tolist()
        self._set_up_s: dict[int, int] = {}
        """By station: when its setter has done with it."""
        self._has_batches = any(station.batch_capacity > 1 for station in self.plant.stations)
        self.done.team[open_steps] = plan.team[open_steps]
        self.pools.follow(plan.start_s, open_steps)
        if (self.work.graph.longest_s < NEVER).any():
            self.crews.follow(self._crew_jobs())  # or a later step could take the people whom a wait counts on
        for time_s in self.blocking.follow(plan, open_steps) if self.blocking else ():
            self.clock.look_again(time_s)
        self._rounds: dict[int, deque[int]] = {}
        """The jobs of each vehicle, in the planned order; see `Trip.job`."""
        self._vehicle: dict[int, int] = {}
        self._ready: set[int] = set()
        self._deliveries: set[int] = set()
        if self.transport:
            self._plan_trips(self.transport, np.flatnonzero(open_steps).tolist())
        if self.changeovers:
            self._take_up_set_ups(self.changeovers)

    def approach(self, step: int, ready_s: int) -> None:
        if self.transport and self._planned[step] >= 0:
            self.clock.at(ready_s, self._call_vehicle, step)
        else:
            earliest_s = self._earliest_s[step]
            self.clock.at(ready_s if ready_s > earliest_s else earliest_s, self.clear, step)

    def pass_on(self, step: int) -> None:
        super().pass_on(step)
        if step in self._deliveries:
            self.clock.at(self.settled_s[step], self._call_vehicle, ~step)

    def offer(self, step: int) -> None:
        if self._planned[step] >= 0:
            self.waiting[step] = None
            self._stirred.add(self._planned[step])

    def release(self, station: int) -> None:
        super().release(station)
        self._stirred.add(station)

    def dispatch(self, now_s: int) -> None:
        while self._stirred or self.blocking:
            if self._start_all(now_s):
                continue
            if not (self.blocking and self.blocking.occupants) or self.clock.is_busy:
                return
            if not (self.blocking.make_way(self.plan, self.waiting, now_s) or self._exchange(now_s)):
                return

    def _start_all(self, now_s: int) -> bool:
        """Whether anything began."""
        began, stirred = False, self._stirred
        for station in sorted(stirred, key=self._turn) if len(stirred) > 1 else tuple(stirred):
            if not (queue := self._queues[station]):
                stirred.discard(station)
                continue
            batch = queue[0]
            if self.changeovers and self._needs_setter(self.changeovers, batch, station):
                began |= self._send_setter(self.changeovers, batch, station, now_s)
            elif station not in self.free or batch[0] not in self.waiting:
                stirred.discard(station)
            elif self.blocking and self.blocking.in_the_way(batch, station):
                continue
            elif start := self._can_start(batch, station, now_s):
                self._begin(station, now_s, start)
                began = True
        return began

    def _turn(self, station: int) -> tuple[int, int]:
        queue = self._queues[station]
        return (self._planned_s[queue[0][0]], queue[0][0]) if queue else (0, 0)

    def _can_start(self, batch: list[int], station: int, now_s: int) -> Start | None:
        """Loads that are still on the station apart."""
        work_s = 0
        for step in batch:
            duration_s = self.kinds[step].durations_s.get(station)
            if step not in self.waiting or duration_s is None or self.bound_to.get(step, station) != station:
                return None
            work_s = duration_s if duration_s > work_s else work_s
        kind = self.kinds[batch[0]]
        team = kind.team(self.plan.team.item(batch[0])) if kind.teams else ()
        if not self.pools.can_supply_all(batch) or (team and not self.crews.can_staff(batch[0], team)):
            return None
        earliest_s = max(now_s, self._set_up_by_s(self.changeovers, batch, station)) if self.changeovers else now_s
        start_s, end_s = self.calendars.of(station, team).fit(kind, work_s, earliest_s)
        if start_s > now_s:
            self.clock.look_again(start_s)
            return None
        return end_s, work_s, team

    def _begin(self, station: int, now_s: int, start: Start) -> None:
        batch = self._last[station] = self._queues[station].popleft()
        self._stirred.discard(station)
        for step in batch:
            if self.blocking and self.blocking.holds_load_of(step) and self.done.pickup_s[step] == UNSET:
                self.blocking.go_on(self.work.graph.previous.item(step), now_s)
            del self.waiting[step]
            self.assign(step, station)
        if self.changeovers:
            self._set_up_s.pop(station, None)
        if start[2]:
            self.crews.take(batch[0], start[2])
        self.start(batch, station, now_s, *start)

    def _exchange(self, now_s: int) -> bool:
        """The loads of a batch come and go at once, which a plan may count on where there is no other room."""
        if not (self._has_batches and self.blocking):
            return False
        heads = {s: self._queues[s][0] for s in self._stirred if s in self.free and self._queues[s]}
        heads = {s: own for s, own in heads.items() if self.clock.has_run_down or self._planned_s[own[0]] == now_s}
        starts = {s: start for s, batch in heads.items() if (start := self._can_start(batch, s, now_s))}
        stations = self.blocking.exchange({station: heads[station] for station in starts}, now_s)
        for station in stations:
            self._begin(station, now_s, starts[station])
        return bool(stations)

    def _set_up_time_s(self, changeovers: Changeovers, batch: list[int], station: int) -> int:
        return max(changeovers.time_s(self.kinds[step], station) for step in batch)

    def _set_up_by_s(self, changeovers: Changeovers, batch: list[int], station: int) -> int:
        """With no setter, a set-up begins as soon as the station is empty."""
        if not (length_s := self._set_up_time_s(changeovers, batch, station)):
            return 0
        if changeovers.setters[station]:
            return self._set_up_s.get(station, NEVER)
        return changeovers.fit(station, length_s, self._empty_s(batch, station))[1]

    def _empty_s(self, batch: list[int], station: int) -> int:
        """A load that has its next step here too need not leave for the set-up."""
        if not (self.blocking and self._last[station]):
            return self.vacated_s[station]
        last = self._last[station]
        done_s = (self.settled_s[step] if self.kinds[step].settle_on_station else self.end_s[step] for step in last)
        return max(0, *done_s, *(self.done.leave_s.item(step) for step in last if self.onward[step] not in batch))

    def _needs_setter(self, changeovers: Changeovers, batch: list[int], station: int) -> bool:
        if not (setter := changeovers.setters[station]) or station in self._set_up_s:
            return False
        if self._set_up_time_s(changeovers, batch, station):
            return True
        self.crews.strike_off(~batch[0], setter)
        return False

    def _send_setter(self, changeovers: Changeovers, batch: list[int], station: int, now_s: int) -> bool:
        planned_s, setter = self.plan.setup_start_s.item(batch[0]), changeovers.setters[station]
        if self.vacated_s[station] > now_s or (self.blocking and self.blocking.in_the_way(batch, station)):
            return False
        if planned_s > now_s and not self._early:
            self.clock.look_again(planned_s)
            return False
        length_s = self._set_up_time_s(changeovers, batch, station)
        start_s, end_s = changeovers.fit(station, length_s, now_s)
        if start_s > now_s and not (planned_s == now_s and _is_unbroken(changeovers, station, now_s, length_s)):
            self.clock.look_again(start_s)
            return False
        if not self.crews.can_staff(~batch[0], setter):
            return False
        self._set_up(batch[0], station, setter, now_s, end_s)
        return True

    def _set_up(self, step: int, station: int, setter: Team, start_s: int, end_s: int) -> None:
        self.done.setup_start_s[step], self._set_up_s[station] = start_s, end_s
        self.crews.take(~step, setter)
        self.clock.at(end_s, self.crews.dismiss, setter)

    def _take_up_set_ups(self, changeovers: Changeovers) -> None:
        """Nobody reports a set-up, so one that was due to begin has begun, if its station and its setter were free."""
        started, made = self.progress.started, list[tuple[int, int, int]]()
        for station, queue in enumerate(self._queues):
            if not queue or not self._needs_setter(changeovers, queue[0], station):
                continue
            batch, setter = queue[0], changeovers.setters[station]
            start_s, length_s = self.plan.setup_start_s.item(batch[0]), self._set_up_time_s(changeovers, batch, station)
            blocked = self.blocking and set(
                np.flatnonzero((self.blocking.left_s == NEVER) & (started.station == station)).tolist()
            ) - set(self.work.graph.previous[batch].tolist())
            if blocked or not self._empty_s(batch, station) <= start_s < self.clock.now_s:
                continue
            end_s, crew = changeovers.fit(station, length_s, start_s)[1], setter[0][0]
            uses = [*self._uses(crew, start_s, end_s), *((a, b, 1) for own, a, b in made if own == crew)]
            times_s = {start_s, *(a for a, _, _ in uses if start_s < a < end_s)}
            busiest = max(sum(size for a, b, size in uses if a <= time_s < b) for time_s in times_s)
            if busiest < self.plant.crews[crew].count and _is_unbroken(changeovers, station, start_s, length_s):
                made.append((crew, start_s, end_s))
                self._set_up(batch[0], station, setter, start_s, end_s)

    def _uses(self, crew: int, since_s: int, until_s: int) -> Iterator[tuple[int, int, int]]:
        """From when to when how many of the crew were at started steps."""
        started = self.progress.started
        during = started.placed & (started.start_s < until_s) & (started.end_s > since_s)
        for step, *_ in (batch for queue in queues(self.plant, started, during) for batch in queue):
            size = dict(self.kinds[step].team(started.team.item(step))).get(crew, 0)
            yield self.start_s[step], self.end_s[step], size

    def _crew_jobs(self) -> Iterator[tuple[int, Team, int]]:
        for station, queue in enumerate(self._queues):
            for step, *_ in queue:
                yield step, self.kinds[step].team(self.plan.team.item(step)), self._planned_s[step]
                if self.changeovers and self.plan.setup_start_s[step] != UNSET:
                    yield ~step, self.changeovers.setters[station], self.plan.setup_start_s.item(step)

    def _plan_trips(self, transport: Transport, steps: list[int]) -> None:
        plan = self.plan
        jobs = [(plan.pickup_s.item(step), step, plan.vehicle.item(step)) for step in steps]
        for step in steps:
            for part in self.precedence.components.get(step, ()):
                if ~part not in transport.made:
                    self._deliveries.add(part)
                    self.precedence.expect(step)
                    jobs.append((plan.delivery_s.item(part), ~part, plan.delivery_vehicle.item(part)))
        for pickup_s, job, vehicle in sorted(jobs):
            if pickup_s != UNSET and vehicle != NO_VEHICLE and job not in transport.made:
                self._vehicle[job] = vehicle
                self._rounds.setdefault(vehicle, deque()).append(job)

    def _call_vehicle(self, job: int) -> None:
        if job not in self._vehicle:
            self._drive(job, NO_VEHICLE)
            return
        self._ready.add(job)
        jobs = self._rounds[self._vehicle[job]]
        while jobs and jobs[0] in self._ready:
            self._drive(jobs.popleft(), self._vehicle[job])

    def _drive(self, job: int, vehicle: int) -> None:
        assert self.transport
        step, arrival_s = job if job >= 0 else self.work.graph.joins.item(~job), self.clock.now_s
        if self.transport.time_s(job, self._planned[step]):
            planned_s = self.plan.pickup_s.item(job) if job >= 0 else self.plan.delivery_s.item(~job)
            ready_s = max(self.clock.now_s, planned_s, self.setting.held_pickups_s.get(job, 0))
            trip = self.transport.offer(self.transport.fleet, job, self._planned[step], ready_s, 0, vehicle)
            self.transport.send(trip)
            arrival_s = trip.arrival_s
            if self.blocking and job >= 0 and self.blocking.holds_load_of(job):
                self.clock.at(trip.pickup_s, self._pick_up, job)
        self.clock.at(max(arrival_s, self._earliest_s[step]), self.clear, step)

    def _pick_up(self, step: int) -> None:
        assert self.blocking
        self.blocking.go_on(self.work.graph.previous.item(step), self.clock.now_s)


def _is_unbroken(changeovers: Changeovers, station: int, start_s: int, length_s: int) -> bool:
    """Whether no down time gets in the way of a set-up from this time on."""
    by_calendar_s = changeovers.clock(station).span(start_s, length_s, Attendance.PAUSABLE, False)[1]
    return changeovers.fit(station, length_s, start_s)[1] == by_calendar_s
