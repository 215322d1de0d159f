"""The life of one simulated vehicle: driving, handling, charging and breaking down."""

import math
from collections.abc import Generator, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import simpy

from floorwright.model.units import NEVER, Floats
from floorwright.model.vehicles import Breakdowns
from floorwright.simulation.fleet_run import TimeUse
from floorwright.traffic.movement import Action, FreeMovement
from floorwright.traffic.network import MS

if TYPE_CHECKING:
    from floorwright.simulation.fleet import Floor

Process = Generator[simpy.Event, Any, None]

LOADED, EMPTY, BLOCKED, CHARGING, IDLE, DOWN = range(6)
PACES = 1021
HANDLING, TRAVEL, BREAKDOWNS, CHARGE = range(4)


def draw_factors(seed: Sequence[int], variation: float, size: int) -> Floats:
    """Gamma-distributed with mean 1."""
    if variation < 1e-6:
        return np.ones(size)
    return np.random.default_rng(seed).gamma(variation**-2, variation**2, size)


class SimulatedVehicle:
    def __init__(self, floor: "Floor", number: int, pool: int, ordinal: int) -> None:
        self.floor, self.env, self.number, self.pool = floor, floor.env, number, pool
        self.ordinal = ordinal
        self.kind = floor.ways.pools[pool].kind
        self.state = floor.dispatcher.vehicles[number]
        self.used_ms = [0] * len(TimeUse._fields)
        self.worked_ms = self.drained_ms = self.trips = 0
        self.low_since: int | None = None
        self.pick_s = 0.0
        self.activity: simpy.Process | None = None
        self.repaired = self.env.event()
        self.pace = draw_factors([*floor.shift.seed, TRAVEL, pool, ordinal], self.kind.travel_variation, PACES)
        if battery := self.kind.battery:  # anywhere in its cycle, as in a plant that has been running for a while
            draw = np.random.default_rng([*floor.shift.seed, CHARGE, pool, ordinal])
            self.state.charge = draw.uniform(battery.low, battery.high)
        if self.kind.breakdowns:
            self.env.process(self.break_down(self.kind.breakdowns))

    def start(self, process: Process) -> None:
        self.activity = self.env.process(self.unless_recalled(process))

    def unless_recalled(self, process: Process) -> Process:
        try:
            yield from process
        except simpy.Interrupt:
            self.floor.leave_stop(self.number)

    def roam(self, movement: FreeMovement) -> Process:
        """A whole task or charge of a vehicle on an open floor."""
        for stop in tuple(movement.stops[self.number]):
            self.trips += 1
            pace = float(self.pace[self.trips % PACES])
            drive_s = movement.drive_s(self.pool, movement.places[self.number], stop) * pace
            yield from self.spend(drive_s, LOADED if self.state.loaded else EMPTY)
            yield from self.serve()

    def serve(self) -> Process:
        floor, task = self.floor, self.state.task
        stop, began_s = floor.movement.stops[self.number][0], floor.now_s
        if stop.action is Action.CHARGE:
            self.end_wait_for_charger()
            yield from self.spend(stop.dwell_s, CHARGING)
        else:
            assert task
            if stop.action is Action.PICK and (wait_s := floor.until_ready_s(task)):
                yield from self.spend(wait_s, IDLE)
                began_s = floor.now_s
            turn = 2 * floor.loads.index(task) + (stop.action is Action.DROP) + 2 * floor.loads.leg(task) * PACES
            factors = floor.handling[self.pool]
            yield from self.spend(stop.dwell_s * factors[turn % len(factors)], LOADED)
        self.drain()
        arrived = floor.dispatcher.finish(self.number, floor.now_s)
        floor.leave_stop(self.number)
        if task and stop.action is Action.PICK:
            self.pick_s = began_s
            floor.loads.picked_up(task, began_s)
        elif task:
            floor.put_down(task, self.number, (self.pick_s, began_s, floor.now_s), arrived is not None)
        if stop.action is not Action.PICK:
            floor.stirred = True
            self.low_since = self.unworked_ms() if floor.dispatcher.needs_charge(self.number) else None

    def spend(self, time_s: float, use: int) -> Process:
        """Work that a breakdown puts off, or ends if the vehicle loses its task by it."""
        left = round(time_s * MS)
        while left:
            began = self.floor.now
            try:
                yield self.env.timeout(left)
            except simpy.Interrupt:
                if not self.floor.movement.stops[self.number]:
                    raise
            finally:
                done = self.floor.now - began
                self.used_ms[use] += self.floor.measured(began, began + done)
                self.worked_ms += done if use not in (CHARGING, IDLE) else 0
            if left := left - done:
                yield self.repaired

    def breakdowns(self) -> Iterator[tuple[int, int]]:
        """For how long it works, and for how long it is then down."""
        if own := self.kind.breakdowns:
            draw = np.random.default_rng([*self.floor.shift.seed, BREAKDOWNS, self.pool, self.ordinal])
            while True:
                yield (
                    math.ceil(draw.exponential(own.mean_up_s) * MS),
                    math.ceil(draw.exponential(own.mean_repair_s) * MS),
                )

    def break_down(self, breakdowns: Breakdowns) -> Process:
        floor = self.floor
        for up, repair in self.breakdowns():
            yield self.env.timeout(up)
            self.used_ms[DOWN] += floor.measured(floor.now, floor.now + repair)
            task = self.state.task
            floor.dispatcher.suspend(self.number, floor.now_s, floor.now_s + breakdowns.mean_repair_s)
            if task and not self.state.task:
                floor.recalls.append((floor.loads.index(task), self.number, floor.plan_s))
            floor.stirred = True
            self.repaired = self.env.event()
            if self.activity and self.activity.is_alive:
                self.activity.interrupt()
            if floor.driver and floor.driver.drives["due"][self.number] != NEVER:
                floor.driver.drives["due"][self.number] += repair
            yield self.env.timeout(repair)
            floor.dispatcher.resume(self.number, floor.now_s)
            floor.stirred = True
            self.repaired.succeed()

    def all_work_ms(self) -> int:
        return self.worked_ms + (int(self.floor.driver.drives["worked_ms"][self.number]) if self.floor.driver else 0)

    def unworked_ms(self) -> int:
        """A clock that runs only while the vehicle has no other use of its time."""
        blocked = int(self.floor.driver.drives["blocked_ms"][self.number]) if self.floor.driver else 0
        return self.floor.now - self.all_work_ms() - blocked - self.used_ms[DOWN]

    def drain(self) -> None:
        if battery := self.kind.battery:
            worked = self.all_work_ms()
            self.state.charge -= (worked - self.drained_ms) / MS / battery.runtime_s
            self.drained_ms = worked
            self.floor.flat_batteries += self.state.charge < 0

    def end_wait_for_charger(self) -> None:
        if self.low_since is not None:
            now = self.floor.now
            self.used_ms[CHARGING] += self.floor.measured(now - (self.unworked_ms() - self.low_since), now)
            self.low_since = None
