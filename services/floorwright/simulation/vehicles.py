"""Vehicles carrying loads, in SimPy, under the same dispatcher and traffic control as real ones.

The clock counts milliseconds from the first event of the run.
"""

import math
from collections.abc import Generator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import simpy

from floorwright.model.units import NEVER, Floats
from floorwright.model.vehicles import Breakdowns
from floorwright.simulation.driving import MOVE_COLUMNS, Driver
from floorwright.simulation.fleet_run import Run, Shift, TimeUse, Trace
from floorwright.simulation.loads import Loads
from floorwright.simulation.slots import LEAVE, Slots
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, FreeMovement
from floorwright.traffic.network import MS, NONE, Network
from floorwright.traffic.policy import Task
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.ways import Ways

Process = Generator[simpy.Event, Any, None]

LOADED, EMPTY, BLOCKED, CHARGING, IDLE, DOWN = range(6)
PACES = 1021
HANDLING, TRAVEL, BREAKDOWNS = range(3)


def simulate_vehicles(ways: Ways, starts: Sequence[tuple[int, int]], shift: Shift) -> Run:
    """`starts` has the pool and the position of each vehicle."""
    return _Floor(ways, starts, shift).run()


def _factors(seed: Sequence[int], variation: float, size: int) -> Floats:
    """Gamma-distributed with mean 1."""
    if variation < 1e-6:
        return np.ones(size)
    return np.random.default_rng(seed).gamma(variation**-2, variation**2, size)


class _Vehicle:
    def __init__(self, floor: "_Floor", number: int, pool: int, ordinal: int) -> None:
        self.floor, self.env, self.number, self.pool = floor, floor.env, number, pool
        self.kind = floor.ways.pools[pool].kind
        self.state = floor.dispatcher.vehicles[number]
        self.used_ms = [0] * len(TimeUse._fields)
        self.worked_ms = self.drained_ms = self.trips = 0
        self.low_since: int | None = None
        self.pick_s = 0.0
        self.waiting = False
        self.activity: simpy.Process | None = None
        self.repaired = self.env.event()
        self.pace = _factors([*floor.shift.seed, TRAVEL, pool, ordinal], self.kind.travel_variation, PACES)
        if battery := self.kind.battery:  # staggered, as in a plant that has been running for a while
            self.state.charge = battery.high - (battery.high - battery.low) * (number * 0.618034 % 1)
        if self.kind.breakdowns:
            self.env.process(self.break_down(self.kind.breakdowns, [*floor.shift.seed, BREAKDOWNS, pool, ordinal]))

    def start(self, process: Process) -> None:
        self.activity = self.env.process(self.unless_recalled(process))

    def unless_recalled(self, process: Process) -> Process:
        try:
            yield from process
        except simpy.Interrupt:
            self.floor.leave_stop(self.number)

    def roam(self, movement: FreeMovement) -> Process:
        """A whole task or charge of a vehicle that ranges freely."""
        for stop in tuple(movement.stops[self.number]):
            self.trips += 1
            pace = float(self.pace[self.trips % PACES])
            if self.state.loaded and self.floor.slots:
                yield from self.follow_lane(self.floor.slots, pace)
            else:
                drive_s = movement.drive_s(self.pool, movement.places[self.number], stop) * pace
                yield from self.spend(drive_s, LOADED if self.state.loaded else EMPTY)
                yield from self.serve()

    def follow_lane(self, slots: Slots, pace: float) -> Process:
        """Carries a load along its own path and puts it down. To save events, the clock catches up only where
        another load may be concerned; until then slots are taken early and freed late."""
        floor, lanes, task = self.floor, self.floor.shift.tasks.lanes, self.floor.loads.index(self.state.task)
        assert lanes
        drive_ms, driven_ms = float(lanes.drive_s[self.pool, task]) * pace * MS, 0
        passed: list[int] = []

        def catch_up(share: float) -> Process:
            nonlocal driven_ms
            before_ms, driven_ms = driven_ms, round(share * drive_ms)
            yield from self.spend((driven_ms - before_ms) / MS, LOADED)
            while passed:
                slots.free(task, passed.pop(), floor.plan_s)

        for share, mark, crossing in slots.marks(task):
            if mark == LEAVE:
                passed.append(crossing.place)
                if slots.wanted(crossing, floor.plan_s):
                    yield from catch_up(share)
                continue
            if slots.hindrance(crossing):
                yield from catch_up(share)
                yield from self.wait(slots.hindrance(crossing))
            slots.take(task, crossing.place, floor.plan_s)
        yield from catch_up(1)
        yield from self.serve()
        slots.free(task, int(floor.shift.tasks.destination[task]), floor.plan_s)

    def wait(self, event: simpy.Event | None) -> Process:
        while event and not event.triggered:
            began = self.floor.now
            self.waiting = True
            with suppress(simpy.Interrupt):
                yield event
            self.waiting = False
            self.used_ms[BLOCKED] += self.floor.measured(began, self.floor.now)
            if self.state.suspended:
                yield self.repaired

    def serve(self) -> Process:
        floor, task = self.floor, self.state.task
        stop, began_s = floor.movement.stops[self.number][0], floor.now_s
        if stop.action is Action.CHARGE:
            self.end_wait_for_charger()
            yield from self.spend(stop.dwell_s, CHARGING)
        else:
            assert task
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
            floor.loads.put_down(task, self.number, (self.pick_s, began_s, floor.now_s), arrived is not None)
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
                self.worked_ms += done if use != CHARGING else 0
            if left := left - done:
                yield self.repaired

    def break_down(self, breakdowns: Breakdowns, seed: Sequence[int]) -> Process:
        floor, draw = self.floor, np.random.default_rng(seed)
        while True:
            yield self.env.timeout(math.ceil(draw.exponential(breakdowns.mean_up_s) * MS))
            repair = math.ceil(draw.exponential(breakdowns.mean_repair_s) * MS)
            self.used_ms[DOWN] += floor.measured(floor.now, floor.now + repair)
            floor.dispatcher.suspend(self.number, floor.now_s, floor.now_s + breakdowns.mean_repair_s)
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


class _Floor:
    def __init__(self, ways: Ways, starts: Sequence[tuple[int, int]], shift: Shift) -> None:
        self.ways, self.starts, self.shift = ways, starts, shift
        self.zero_s = float(shift.tasks.ready_s.min(initial=0))
        self.begin, self.end = (self.clock(time_s) for time_s in shift.period_s)
        self.env = simpy.Environment()
        self.now, self.now_s = 0, 0.0
        self.movement = Traffic(ways) if isinstance(ways, Network) else FreeMovement(ways)
        self.dispatcher = Dispatcher(self.movement, shift.choose, shift.patience_s, shift.chargers)
        self.loads = Loads(shift, self.zero_s, self.env, self.call)
        self.slots = Slots(shift.tasks, self.env, shift.traced) if shift.tasks.lanes else None
        self.handling = [
            _factors([*shift.seed, HANDLING], pool.kind.handling_variation, 2 * len(shift.tasks) + 1).tolist()
            for pool in ways.pools
        ]
        self.vehicles: list[_Vehicle] = []
        for pool, position in starts:
            number = self.dispatcher.add_vehicle(pool, position, 0)
            self.vehicles.append(_Vehicle(self, number, pool, self.movement.pools.count(pool)))
        self.driver = None
        if isinstance(self.movement, Traffic):
            pace = np.array([vehicle.pace for vehicle in self.vehicles]).reshape(-1, PACES)
            self.driver = Driver(self.movement, pace, (self.begin, self.end), shift.traced)
        self.batteries = any(vehicle.kind.battery for vehicle in self.vehicles)
        self.stirred = False
        self.flat_batteries = self.peak_chargers = 0

    def run(self) -> Run:
        env, cutoff = self.env, self.clock(self.shift.cutoff_s)
        stalled = False
        while self.loads.outstanding or self.now < self.end:
            # Vehicles are given out only when everything at this instant has happened.
            while env.peek() == self.now:
                env.step()
            if self.stirred:
                self.dispatch()
            if env.peek() == self.now or self.drive(min(env.peek(), cutoff)):
                continue
            if env.peek() > cutoff:
                stalled = bool(self.dispatcher.waiting) and self.at_a_standstill()
                self.set_clock(cutoff)
                break
            self.set_clock(env.peek())
        return self.result(stalled)

    def drive(self, limit: float) -> bool:
        """Whether a vehicle on the guide path has got somewhere before `limit`."""
        if self.driver is None:
            return False
        number, now = self.driver.advance(self.now, int(limit), bool(self.dispatcher.waiting) or self.batteries)
        if number == NONE:
            return False
        if now > self.now:
            self.env.timeout(now - self.env.now)
            self.set_clock(now)
            self.env.step()
        if self.driver.drives["serving"][number]:
            self.vehicles[number].start(self.vehicles[number].serve())
        else:
            self.stirred = True
        return True

    def dispatch(self) -> None:
        self.stirred = False
        if not (self.dispatcher.waiting or self.batteries):
            return
        sent = self.dispatcher.dispatch(self.now_s)
        if isinstance(self.movement, FreeMovement):
            for number in sent:
                self.vehicles[number].start(self.vehicles[number].roam(self.movement))
        if self.batteries:
            charging = sum(stops[0].action is Action.CHARGE for stops in self.movement.stops if stops)
            self.peak_chargers = max(self.peak_chargers, charging)

    def call(self, task: Task) -> None:
        self.dispatcher.submit(task)
        self.stirred = True

    def leave_stop(self, number: int) -> None:
        if self.driver:
            self.driver.drives["serving"][number] = 0
            self.driver.drives["loaded"][number] = self.dispatcher.vehicles[number].loaded

    def at_a_standstill(self) -> bool:
        """Whether every vehicle is fit for work, and has none or waits in a lane."""
        return not any(
            v.state.suspended
            or (not v.waiting if self.movement.stops[v.number] else self.dispatcher.needs_charge(v.number))
            for v in self.vehicles
        )

    def set_clock(self, now: float) -> None:
        self.now = int(now)
        self.now_s = self.now / MS

    @property
    def plan_s(self) -> float:
        return self.zero_s + self.now_s

    def clock(self, time_s: float) -> int:
        return round((time_s - self.zero_s) * MS)

    def measured(self, start: int, end: int) -> int:
        return max(0, min(end, self.end) - max(start, self.begin))

    def result(self, stalled: bool) -> Run:
        for vehicle in self.vehicles:
            vehicle.end_wait_for_charger()
        used = np.array([vehicle.used_ms for vehicle in self.vehicles], float).reshape(-1, len(TimeUse._fields))
        moves, edge_use = np.zeros((0, MOVE_COLUMNS), np.int64), np.zeros((0, 2), np.int64)
        if self.driver:
            moves, edge_use = self.driver.close(self.now), self.driver.edge_use
            moves[:, 3:] += np.where(moves[:, 3:] < NEVER, round(self.zero_s * MS), 0)
            for use, field in ((LOADED, "loaded_ms"), (EMPTY, "empty_ms"), (BLOCKED, "blocked_ms")):
                used[:, use] += self.driver.drives[field]
        used[:, IDLE] = np.maximum(0, self.end - self.begin - used.sum(axis=1))
        used /= used.sum(axis=1, keepdims=True)
        pools, count = np.array(self.movement.pools, np.int64), len(self.ways.pools)
        waited_s, delivered_s, carries = self.loads.close(self.now_s)
        starts = tuple(position for _, position in self.starts)
        uses = tuple(self.slots.uses) if self.slots else ()
        trace = Trace(self.shift.tasks, tuple(pools.tolist()), starts, carries, moves, uses)
        return Run(
            waited_s=waited_s,
            delivered_s=delivered_s,
            time=TimeUse(*used.mean(axis=0).tolist()) if len(used) else TimeUse(0, 0, 0, 0, 1, 0),
            pool_idle=np.bincount(pools, used[:, IDLE], count) / np.maximum(1, np.bincount(pools, minlength=count)),
            edge_use=edge_use,
            peak_chargers=self.peak_chargers,
            flat_batteries=self.flat_batteries,
            stalled=stalled,
            trace=trace if self.shift.traced else None,
        )
