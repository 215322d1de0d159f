"""Loads going through stations, in SimPy."""

from collections.abc import Callable, Generator, Sequence
from typing import Any

import numpy as np
import simpy

from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import UNSET
from floorwright.model.station_clock import station_clocks
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER
from floorwright.model.working_time import end_after_stop_s
from floorwright.simulation.blocking import Blocking
from floorwright.simulation.carriers import Carriers
from floorwright.simulation.stock import Stock

Process = Generator[simpy.Event, Any, None]


class Shop:
    """What is where, and the story of a load."""

    def __init__(
        self, plant: Plant, progress: Progress, pace: Sequence[float] | None, failures: Sequence[Outage]
    ) -> None:
        self.plant, self.work, self.progress, self.pace = plant, plant.work, progress, pace
        self.env = simpy.Environment(progress.now_s)
        self.done = progress.started.copy()
        self.kinds = [plant.work.route_steps[kind] for kind in plant.work.step_kind.tolist()]
        self.first_steps = set(plant.work.first_step.tolist())
        self.clocks = station_clocks(plant.stations, progress.outages)
        self.claims = [0] * len(plant.stations)
        self.free = set(range(len(plant.stations)))
        self.waiting: dict[int, simpy.Event] = {}
        self.vacated_s = [0] * len(plant.stations)
        self.family: list[int] = plant.setups.initial.tolist() if plant.setups else []
        self.stock = Stock(plant)
        self.blocking = Blocking(plant, self.done, self.vacated_s)
        self.left_s = progress.left_s(plant)
        facts = progress.carried.overlaid(progress.started)
        self.carriers = Carriers(plant, plant.travel, self.done, facts) if plant.travel else None
        self.pins = {
            step: progress.pinned.start_s.item(step) for step in np.flatnonzero(progress.pinned.placed).tolist()
        }
        bound = progress.pinned.overlaid(progress.carried)
        self.bound_to = {step: bound.station.item(step) for step in np.flatnonzero(bound.placed).tolist()}
        self.carried = set(np.flatnonzero(progress.carried.placed).tolist())
        self.failures: dict[int, list[Outage]] = {}
        for failure in sorted(failures, key=lambda failure: failure.start_s):
            self.failures.setdefault(failure.station, []).append(failure)
        self._alarms: set[int] = set()

    def load(self, load: int, approach: Callable[[int], Process]) -> Process:
        work, started = self.work, self.progress.started
        first, end = work.first_step[load : load + 2].tolist()
        begun = first + int(np.count_nonzero(started.station[first:end] >= 0))
        yield self.until(work.release_s[load] if begun == first else self.settled_s(begun - 1))
        for step in range(begun, end):
            yield from approach(step)
            self.waiting[step] = self.env.event()
            yield self.waiting[step]
            yield from self.work_on(step)

    def work_on(self, step: int) -> Process:
        station = self.done.station.item(step)
        if station in self.failures:
            self.interrupt(step, station)
        end_s, settled_s = self.done.end_s.item(step), self.settled_s(step)
        yield self.until(end_s)
        self.stock.dismiss_crew(step)
        done_s = settled_s if self.kinds[step].settle_on_station else end_s
        if done_s > end_s:
            yield self.until(done_s)
        self.vacated_s[station] = max(self.vacated_s[station], done_s)
        if self.blocking.limits(station) and step + 1 not in self.first_steps and self.left_s[step] in (UNSET, NEVER):
            self.blocking.occupant[station] = step
        self.release(station)
        if settled_s > done_s:
            yield self.until(settled_s)
        self.stock.take_back(step)

    def interrupt(self, step: int, station: int) -> None:
        """The step pauses for each failure that strikes it."""
        for failure in self.failures[station]:
            if failure.start_s >= (end_s := self.done.end_s.item(step)):
                return
            if failure.start_s >= self.env.now:
                place = self.plant.stations[station]
                self.done.end_s[step] = end_after_stop_s(place, self.kinds[step], end_s, failure.start_s, failure.end_s)

    def resume(self) -> None:
        """Gives the started steps what they still hold."""
        started, left_s = self.progress.started, self.left_s
        order = np.lexsort((started.end_s, started.start_s))
        over = (started.settled_s(self.plant) < self.progress.now_s) & (left_s != NEVER)
        for step in order[started.placed[order]].tolist():
            station = started.station.item(step)
            self.occupy(step, station)
            if UNSET < left_s[step] < NEVER:
                self.done.leave_s[step] = self.vacated_s[station] = left_s.item(step)
                if not started.placed[step + 1] and step + 1 not in self.carried:
                    self.blocking.room[self.blocking.buffer[station]] -= 1
            if over[step] and not self.plant.setups:
                self.stock.dismiss_crew(step)
                self.stock.take_back(step)
                self.release(station)
            else:
                self.env.process(self.work_on(step))
        for station, clock in enumerate(self.clocks):
            for down_s, up_s in clock.down_s:
                self.env.process(self.outage(station, down_s, up_s))
            for failure in self.failures.get(station, ()):
                self.env.process(self.outage(station, failure.start_s, failure.end_s))

    def outage(self, station: int, down_s: int, up_s: int) -> Process:
        yield self.until(down_s)
        self.claim(station)
        yield self.until(up_s)
        self.release(station)

    def start(self, step: int, station: int, start_s: int, end_s: int) -> None:
        kind = self.kinds[step]
        if self.pace is not None:
            # A step that may not pause cannot be stopped either when it overruns.
            attendance = kind.attendance if kind.attendance is Attendance.PAUSABLE else Attendance.UNATTENDED
            duration_s = round(kind.durations_s[station] * self.pace[step])
            end_s = self.clocks[station].span(start_s, duration_s, attendance, kind.overtime)[1]
        self.done.station[step], self.done.start_s[step], self.done.end_s[step] = station, start_s, end_s
        self.occupy(step, station)
        self.waiting.pop(step).succeed()

    def occupy(self, step: int, station: int) -> None:
        self.claim(station)
        self.stock.supply(step)
        if self.family:
            self.family[station] = self.kinds[step].family

    def setup_s(self, step: int, station: int) -> int:
        setups = self.plant.setups
        return int(setups.time_s(station, self.family[station], self.kinds[step].family)) if setups else 0

    def settled_s(self, step: int) -> int:
        return self.clocks[self.done.station.item(step)].settled(self.kinds[step], self.done.end_s.item(step))

    def trip_s(self, step: int, station: int) -> int:
        """0 if the load needs no vehicle, or has one already."""
        return self.carriers.trip_s(step, station) if self.carriers and step not in self.carried else 0

    def comes_from_a_buffer(self, step: int) -> bool:
        if not self.plant.buffers or step in self.first_steps or step in self.carried:
            return False
        return self.blocking.limits(self.done.station.item(step - 1))

    def claim(self, station: int) -> None:
        self.claims[station] += 1
        self.free.discard(station)

    def release(self, station: int) -> None:
        self.claims[station] -= 1
        if not self.claims[station]:
            self.free.add(station)

    def look_again(self, time_s: int) -> None:
        if time_s not in self._alarms:
            self._alarms.add(time_s)
            self.until(time_s)

    def until(self, time_s: Any) -> simpy.Event:
        return self.env.timeout(max(0, int(time_s) - int(self.env.now)))
