"""Vehicles carrying loads, in SimPy, under the same dispatcher and traffic control as real ones.

The clock counts milliseconds from the first event of the run.
"""

import math
from collections.abc import Sequence

import numpy as np
import simpy

from floorwright.model.timetable import Timetable
from floorwright.model.units import NEVER, Floats
from floorwright.plugin_api.dispatching import Task
from floorwright.simulation.driving import MOVE_COLUMNS, Driver
from floorwright.simulation.fleet_run import Carry, Run, Shift, TimeUse, Trace
from floorwright.simulation.loads import Loads
from floorwright.simulation.vehicles import (
    BLOCKED,
    EMPTY,
    HANDLING,
    IDLE,
    LOADED,
    PACES,
    SimulatedVehicle,
    draw_factors,
)
from floorwright.traffic.dispatcher import Dispatcher
from floorwright.traffic.movement import Action, FreeMovement, Movement
from floorwright.traffic.network import MS, NONE, Network
from floorwright.traffic.traffic import Traffic
from floorwright.traffic.ways import Ways
from floorwright.traffic.yard_traffic import YardNetwork, YardTraffic


def _movement(ways: Ways, tasks: Timetable) -> Movement:
    if isinstance(ways, YardNetwork):
        stock = (ways.site.slot(each.spot) for each in ways.site.storage.stock)
        return YardTraffic(ways, tasks.lanes.standing if tasks.lanes else stock)
    return Traffic(ways) if isinstance(ways, Network) else FreeMovement(ways)


class Floor:
    """`starts` has the pool and the position of each vehicle."""

    def __init__(self, ways: Ways, starts: Sequence[tuple[int, int]], shift: Shift) -> None:
        self.ways, self.starts, self.shift = ways, starts, shift
        self.zero_s = float(shift.tasks.ready_s.min(initial=0))
        self.begin, self.end = (self.clock(time_s) for time_s in shift.period_s)
        self.env = simpy.Environment()
        self.now, self.now_s = 0, 0.0
        self.movement = _movement(ways, shift.tasks)
        self.dispatcher = Dispatcher(self.movement, shift.choose, shift.patience_s, shift.chargers)
        self.loads = Loads(shift, self.zero_s, self.env, self.call)
        self.handling = [
            draw_factors([*shift.seed, HANDLING], pool.kind.handling_variation, 2 * len(shift.tasks) + 1).tolist()
            for pool in ways.pools
        ]
        self.vehicles: list[SimulatedVehicle] = []
        for pool, position in starts:
            number = self.dispatcher.add_vehicle(pool, position, 0)
            self.vehicles.append(SimulatedVehicle(self, number, pool, self.movement.pools.count(pool)))
        self.driver = None
        if isinstance(self.movement, Traffic):
            pace = np.array([vehicle.pace for vehicle in self.vehicles]).reshape(-1, PACES)
            self.driver = Driver(self.movement, pace, (self.begin, self.end), shift.traced)
        self.batteries = any(vehicle.kind.battery for vehicle in self.vehicles)
        self.stirred, self.swamped_s = False, math.inf
        self.recalls: list[tuple[int, int, float]] = []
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
                waiting = self.dispatcher.waiting
                if waiting and self.is_swamped(len(waiting), waiting[0].called_s):
                    break
            if env.peek() == self.now or self.drive(min(env.peek(), cutoff)):
                continue
            if env.peek() > cutoff:
                stalled = bool(self.dispatcher.waiting) and self.at_a_standstill()
                self.set_clock(cutoff)
                break
            self.set_clock(env.peek())
        return self.result(stalled, *self.loads.close(self.now_s))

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
        self.shift.interrupt()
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

    def until_ready_s(self, task: Task) -> float:
        """How long a vehicle that has come for the load must wait. Here a load calls only once it is ready."""
        return 0

    def put_down(self, task: Task, vehicle: int, times_s: tuple[float, float, float], arrived: bool) -> None:
        self.loads.put_down(task, vehicle, times_s, arrived)

    def leave_stop(self, number: int) -> None:
        if self.driver:
            self.driver.drives["serving"][number] = 0
            self.driver.drives["loaded"][number] = self.dispatcher.vehicles[number].loaded

    def is_swamped(self, waiting: int, first_called_s: float) -> bool:
        """If so, the measured period ends here."""
        limit = self.shift.backlog
        if not limit or waiting < limit.loads or self.now_s - first_called_s < limit.waited_s:
            return False
        if self.plan_s < limit.from_s or self.now >= self.end:
            return False
        self.end, self.swamped_s = self.now, self.plan_s
        return True

    def at_a_standstill(self) -> bool:
        """Whether every vehicle is fit for work, and has none."""
        return not any(
            v.state.suspended or self.movement.stops[v.number] or self.dispatcher.needs_charge(v.number)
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

    def result(self, stalled: bool, waited_s: Floats, delivered_s: Floats, carries: tuple[Carry, ...]) -> Run:
        for vehicle in self.vehicles:
            vehicle.end_wait_for_charger()
        used = np.array([vehicle.used_ms for vehicle in self.vehicles], float).reshape(-1, len(TimeUse._fields))
        moves, edge_use = np.zeros((0, MOVE_COLUMNS), np.int64), np.zeros((0, 2), np.int64)
        if self.driver:
            moves, edge_use = self.driver.close(self.now), self.driver.edge_use
            moves[:, 3:] += np.where(moves[:, 3:] < NEVER, round(self.zero_s * MS), 0)
            for use, field in ((LOADED, "loaded_ms"), (EMPTY, "empty_ms"), (BLOCKED, "blocked_ms")):
                used[:, use] += self.driver.drives[field]
        used[:, IDLE] += np.maximum(0, self.end - self.begin - used.sum(axis=1))
        used /= used.sum(axis=1, keepdims=True)
        pools, count = np.array(self.movement.pools, np.int64), len(self.ways.pools)
        starts = tuple(position for _, position in self.starts)
        trace = Trace(self.shift.tasks, tuple(pools.tolist()), starts, carries, moves, tuple(self.recalls))
        return Run(
            waited_s=waited_s,
            delivered_s=delivered_s,
            time=TimeUse(*used.mean(axis=0).tolist()) if len(used) else TimeUse(0, 0, 0, 0, 1, 0),
            pool_idle=np.bincount(pools, used[:, IDLE], count) / np.maximum(1, np.bincount(pools, minlength=count)),
            edge_use=edge_use,
            peak_chargers=self.peak_chargers,
            flat_batteries=self.flat_batteries,
            stalled=stalled,
            swamped_s=self.swamped_s,
            trace=trace if self.shift.traced else None,
        )
