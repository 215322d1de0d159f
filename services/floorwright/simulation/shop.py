"""Loads going through stations, in SimPy."""

from collections.abc import Generator, Sequence
from typing import Any

import simpy

from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER
from floorwright.simulation.policies import Policy

Process = Generator[simpy.Event, Any, None]


def simulate(
    plant: Plant, policy: Policy, progress: Progress | None = None, pace: Sequence[float] | None = None
) -> Schedule:
    """Runs the plant until nothing more can happen. Steps that never got to run are left unplaced.

    `pace[step]` multiplies the step's duration; drawing it beforehand gives common random numbers.
    """
    return _Shop(plant, policy, progress or Progress.none(plant), pace).run()


class _Shop:
    def __init__(self, plant: Plant, policy: Policy, progress: Progress, pace: Sequence[float] | None) -> None:
        self.work = plant.work
        self.policy = policy
        self.pace = pace
        self.env = simpy.Environment(progress.now_s)
        self.done = progress.started.copy()
        self.room = plant.max_work_in_progress or plant.work.loads
        self.claims = [0] * len(plant.stations)
        self.free = set(range(len(plant.stations)))
        self.waiting: dict[int, simpy.Event] = {}
        self.outages = progress.outages
        for load in range(self.work.loads):
            self.env.process(self.load(load))
        for outage in self.outages:
            self.env.process(self.outage(outage))

    def run(self) -> Schedule:
        # Stations are given out only when everything at this instant has happened, so ties do not depend on
        # the order of SimPy's queue.
        while (instant := self.env.peek()) < NEVER:
            while self.env.peek() == instant:
                self.env.step()
            self.dispatch()
        return self.done

    def load(self, load: int) -> Process:
        work, done = self.work, self.done
        first, last = int(work.first_step[load]), int(work.last_step[load])
        placed = done.station[first : last + 1] >= 0
        started = first + int(placed.sum())
        if started > first:
            self.room -= 1
            for step in range(first, started):
                self.env.process(self.hold(int(done.station[step]), int(done.end_s[step])))
            yield self.until(done.end_s[started - 1] + work.settle_s[started - 1])
        else:
            yield self.until(work.release_s[load])
        for step in range(started, last + 1):
            yield self.until(self.policy.earliest_s(step))
            self.waiting[step] = self.env.event()
            yield self.waiting[step]
            yield self.until(done.end_s[step])
            self.release(int(done.station[step]))
            yield self.env.timeout(int(work.settle_s[step]))
        self.room += 1

    def outage(self, outage: Outage) -> Process:
        yield self.until(outage.start_s)
        yield from self.hold(outage.station, outage.end_s)

    def hold(self, station: int, until_s: int) -> Process:
        self.claim(station)
        yield self.until(until_s)
        self.release(station)

    def dispatch(self) -> None:
        now = int(self.env.now)
        for step, station in self.policy.candidates(self.waiting.keys(), self.free):
            enters = step == self.work.first_step[self.work.step_load[step]]
            duration = self.work.route_step(step).durations_s[station]
            if (enters and self.room <= 0) or self.interrupted(station, now, now + duration):
                continue
            self.room -= int(enters)
            self.claim(station)
            end = now + (duration if self.pace is None else round(duration * self.pace[step]))
            self.done.station[step], self.done.start_s[step], self.done.end_s[step] = station, now, end
            self.waiting.pop(step).succeed()

    def interrupted(self, station: int, start_s: int, end_s: int) -> bool:
        return any(o.station == station and o.start_s < end_s and o.end_s > start_s for o in self.outages)

    def claim(self, station: int) -> None:
        self.claims[station] += 1
        self.free.discard(station)

    def release(self, station: int) -> None:
        self.claims[station] -= 1
        if not self.claims[station]:
            self.free.add(station)

    def until(self, time_s: Any) -> simpy.Event:
        return self.env.timeout(max(0, int(time_s) - int(self.env.now)))
