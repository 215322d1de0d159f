"""Loads going through stations."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from floorwright.model.crews import Team
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import UNPLACED, UNSET, Schedule
from floorwright.model.units import NEVER, Ints
from floorwright.simulation.clock import Clock
from floorwright.simulation.rules.batches import queues
from floorwright.simulation.rules.blocking import Blocking
from floorwright.simulation.rules.calendars import Calendars
from floorwright.simulation.rules.crews import Crews
from floorwright.simulation.rules.pools import Pools
from floorwright.simulation.rules.precedence import Precedence
from floorwright.simulation.rules.setups import Changeovers
from floorwright.simulation.rules.transport import Transport


class Setting(NamedTuple):
    """What a run starts from; see `simulate` and `HoldBacks`."""

    plant: Plant
    progress: Progress
    pace: Sequence[float] | None
    failures: Sequence[Outage]
    held_starts_s: Mapping[int, int]
    held_pickups_s: Mapping[int, int]
    delays_s: Sequence[int] | None = None


class Shop(ABC):
    """What is where, and what follows once a step has its station. A subclass gives the stations out.

    The lists are by step. A rule that the plant does not have is None.
    """

    def __init__(self, setting: Setting) -> None:
        plant, progress, started = setting.plant, setting.progress, setting.progress.started
        self.plant, self.work, self.progress, self.setting = plant, plant.work, progress, setting
        self.clock, self.done = Clock(progress.now_s), started.copy()
        self.kinds = list(map(plant.work.route_steps.__getitem__, plant.work.step_kind.tolist()))
        self.onward: list[int] = plant.work.graph.next.tolist()
        self.station: list[int] = started.station.tolist()
        self.start_s: list[int] = started.start_s.tolist()
        self.end_s: list[int] = started.end_s.tolist()
        self.work_s = [0] * plant.work.steps
        """The working time that it took, with the rest of its batch."""
        settled_s = started.settled_s(plant)
        self.settled_s: list[int] = settled_s.tolist()
        self.waiting: dict[int, None] = {}
        """The steps that lack only a station and what goes with it, the newest last."""
        self.free = set(range(len(plant.stations)))
        self._claims = [0] * len(plant.stations)
        self.vacated_s = self._vacated_s(np.where(plant.work.settles_on_station, settled_s, started.end_s))
        """By station: when its last step is done, or a load that stayed after that has left."""

        self.calendars = Calendars(plant, progress.outages, setting.failures)
        self.changeovers = plant.setups and Changeovers(plant, plant.setups, self.calendars, started)
        self.blocking = Blocking(plant, progress, self.done, self.station, self.vacated_s) if plant.buffers else None
        self.transport = plant.travel and Transport(plant, plant.travel, progress, self.done, self.station)
        self._over = started.placed & (settled_s < progress.now_s)
        self.pools = Pools(plant, started.placed, self._over)
        self.crews = Crews(plant, self.clock)
        self.precedence = Precedence(plant.work, started.placed, self.offer)
        self.clear = self.precedence.clear if len(plant.work.links) else self.offer
        """Says that a step's own load is there."""

        self.pins = _by_step(progress.pinned, progress.pinned.start_s)
        bound = progress.pinned.overlaid(progress.carried)
        self.bound_to = _by_step(bound, bound.station)
        for step, station in _by_step(progress.delivered, progress.delivered.station).items():
            self.bound_to[plant.work.graph.joins.item(step)] = station

    def run(self) -> Schedule:
        self._resume()
        for now_s in self.clock.instants():
            self.dispatch(now_s)
        return self.result()

    def result(self) -> Schedule:
        station, start_s, end_s = (np.array(own, np.int64) for own in (self.station, self.start_s, self.end_s))
        return replace(self.done, station=station, start_s=start_s, end_s=end_s).only(station != UNPLACED)

    @abstractmethod
    def approach(self, step: int, ready_s: int) -> None:
        """The step's own load will be ready at this time. Sees to it that `clear` is called in the end."""

    @abstractmethod
    def dispatch(self, now_s: int) -> None:
        """Gives out the stations, once everything at this instant has happened."""

    def offer(self, step: int) -> None:
        self.waiting[step] = None

    def pass_on(self, step: int) -> None:
        """Tells the steps of other loads that wait for this one."""
        self.clock.at(self.settled_s[step], self.precedence.settle, step)

    def not_before_s(self, times_s: Ints) -> Ints:
        """These times by step, put off for material, for loads that are on their way, and for longest waits."""
        times_s = np.maximum(times_s, self.work.material_s)
        limits = list(self.setting.held_starts_s.items())
        for job, trip in self.transport.made.items() if self.transport else ():
            limits.append((job if job >= 0 else self.work.graph.joins.item(~job), trip.arrival_s))
        for step, time_s in limits:
            times_s[step] = max(times_s[step], time_s)
        return times_s

    def assign(self, step: int, station: int) -> None:
        self.station[step] = station
        if step in self.pools.takes:
            self.pools.supply(step)
        if self.changeovers:
            self.changeovers.family[station] = self.kinds[step].family

    def start(self, batch: Sequence[int], station: int, start_s: int, end_s: int, work_s: int, team: Team) -> None:
        """The steps have been assigned, and have their team. `end_s` holds if they take their usual time."""
        if (pace := self.setting.pace) is not None:
            work_s = max(round(self.kinds[step].durations_s[station] * pace[step]) for step in batch)
            end_s = self.calendars.of(station, team).overrun(self.kinds[batch[0]], work_s, start_s)
        for step in batch:
            self.start_s[step], self.work_s[step] = start_s, work_s
        self._carry_out(batch, station, end_s, team)

    def _carry_out(self, batch: Sequence[int], station: int, end_s: int, team: Team) -> None:
        """The story of a step from its start on: its people go, it frees its station, it settles, its load goes on."""
        at = self.clock.at
        if station in self.calendars.failures:
            end_s = self.calendars.interrupted_s(self.kinds[batch[0]], station, team, self.clock.now_s, end_s)
        if team:
            at(end_s, self.crews.dismiss, team)
        self._claims[station] += len(batch)
        self.free.discard(station)
        for step in batch:
            kind = self.kinds[step]
            done_s, settled_s = end_s, end_s + kind.settle_s
            if kind.settle_on_station:
                done_s = settled_s = self.calendars.settled_s(kind, station, end_s)
            self.end_s[step], self.settled_s[step] = end_s, settled_s
            if done_s > self.vacated_s[station]:
                self.vacated_s[station] = done_s
            at(done_s, self.release, station)
            onward = self.onward[step]
            if self.blocking and onward != NO_STEP and self._stays(self.blocking, step):
                at(done_s, self.blocking.stay, step)
            if step in self.pools.gives:
                at(settled_s, self.pools.take_back, step)
            if step in self.precedence.followers:
                self.pass_on(step)
            if onward != NO_STEP and self.station[onward] == UNPLACED:
                self._send_on(onward, settled_s)

    def _send_on(self, step: int, ready_s: int) -> None:
        if delays_s := self.setting.delays_s:
            ready_s = self.calendars.delayed_s(self.kinds[step], ready_s, delays_s[step])
        self.approach(step, ready_s)

    def _stays(self, blocking: Blocking, step: int) -> bool:
        return blocking.limits(self.station[step]) and blocking.left_s[step] in (UNSET, NEVER)

    def claim(self, station: int) -> None:
        self._claims[station] += 1
        self.free.discard(station)

    def release(self, station: int) -> None:
        self._claims[station] -= 1
        if not self._claims[station]:
            self.free.add(station)

    def _resume(self) -> None:
        """Gives the started steps what they still hold, and sets every load on its way."""
        work, started, over = self.work, self.progress.started, self._over
        for station, queue in enumerate(queues(self.plant, started, started.placed & ~over)):
            for batch in queue:
                team = self.kinds[batch[0]].team(started.team.item(batch[0]))
                self.crews.take(batch[0], team)
                self._carry_out(batch, station, self.end_s[batch[0]], team)
            for down_s, up_s in self.calendars.stops(station):
                if up_s > self.clock.now_s:
                    self.clock.at(down_s, self.claim, station)
                    self.clock.at(up_s, self.release, station)
        if self.blocking:
            for step in np.flatnonzero(over & (self.blocking.left_s == NEVER)).tolist():
                self.blocking.stay(step)
        for step in self.precedence.followers:
            if over[step]:
                self.pass_on(step)
        previous = work.graph.previous
        steps = np.flatnonzero(~started.placed & ((previous == NO_STEP) | over[previous]))
        releases_s = work.release_s[work.step_load[steps]].tolist()
        for step, before, release_s in zip(steps.tolist(), previous[steps].tolist(), releases_s, strict=True):
            self._send_on(step, release_s if before == NO_STEP else self.settled_s[before])

    def _vacated_s(self, done_s: Ints) -> list[int]:
        started, vacated_s = self.progress.started, np.zeros(len(self.plant.stations), np.int64)
        np.maximum.at(vacated_s, started.station[started.placed], done_s[started.placed])
        times_s: list[int] = vacated_s.tolist()
        return times_s


def _by_step(schedule: Schedule, column: Ints) -> dict[int, int]:
    steps = np.flatnonzero(schedule.placed)
    return dict(zip(steps.tolist(), column[steps].tolist(), strict=True))
