"""Charging and breakdowns for the compiled simulation. They are rare, so the kernel pauses and they happen here."""

import numpy as np

from floorwright.model.units import NEVER
from floorwright.simulation.compiled_dispatch import ARRIVED, CHARGES, HEADS_THERE, Office
from floorwright.simulation.fleet import Floor
from floorwright.simulation.vehicles import CHARGING, DOWN, LOADED
from floorwright.traffic.movement import Action, Stop
from floorwright.traffic.network import MS, NONE
from floorwright.traffic.passage import Records
from floorwright.traffic.traffic import Traffic


class Stoppages:
    """Does what `SimulatedVehicle` does, on the kernel's records. Times are in milliseconds."""

    def __init__(self, floor: Floor, office: Office, clock: Records) -> None:
        assert isinstance(floor.movement, Traffic)
        assert floor.driver
        self._floor, self._traffic, self._drives = floor, floor.movement, floor.driver.drives
        self._office, self._crews, self._clock = office, office.crews, clock
        self._legs = list(zip(floor.shift.tasks.origin.tolist(), floor.shift.tasks.destination.tolist(), strict=True))
        network, count = self._traffic.network, len(floor.vehicles)
        nodes = {node for pool in range(len(network.pools)) for node in network.chargers_of(pool)}
        self._chargers = min(len(nodes), floor.shift.chargers)
        self._charged, self._repaired = [NEVER] * count, [NEVER] * count
        self._lives = [vehicle.breakdowns() for vehicle in floor.vehicles]
        self._breaks = [next(life, (NEVER, 0)) for life in self._lives]
        """By vehicle, when it breaks down next, and for how long."""
        self._stops: dict[tuple[int, int, int], tuple[Stop, Stop]] = {}
        for crew, vehicle in zip(self._crews, floor.vehicles, strict=True):
            battery = vehicle.kind.battery
            crew["charge"], crew["low"] = vehicle.state.charge, battery.low if battery else -np.inf
            crew["runtime_s"] = battery.runtime_s if battery else np.inf
        clock["batteries"] = floor.batteries
        self._look_ahead()

    def happen(self) -> None:
        """All that is due now, and the sending to chargers that comes before each dispatch."""
        clock, floor, revision = self._clock, self._floor, self._traffic.revision
        if clock["pause"] > floor.now and not clock["to_charge"]:
            return
        self.tell_floor()
        if clock["pause"] > floor.now:
            self._send_to_charge()
        else:
            self._turn_all()
        self._office.rules["sent"] += self._traffic.revision != revision
        self._look_ahead()

    def tell_floor(self) -> None:
        """Brings its vehicles and their stops up to date."""
        jobs, riding = self._crews["job"].tolist(), self._office.jobs["riding"]
        columns = (self._crews[name].tolist() for name in ("charge", "worked_ms", "handled_ms", "charging"))
        for vehicle, job, charge, worked_ms, handled_ms, charging in zip(
            self._floor.vehicles, jobs, *columns, strict=True
        ):
            vehicle.state.charge, vehicle.worked_ms, vehicle.used_ms[LOADED] = charge, worked_ms, handled_ms
            if not charging:
                stops = () if job == NONE else self._stops_of(vehicle.pool, job)[riding[job] :]
                self._traffic.stops[vehicle.number] = list(stops)

    def _stops_of(self, pool: int, job: int) -> tuple[Stop, Stop]:
        if (key := (pool, *self._legs[job])) not in self._stops:
            handling_s = self._floor.ways.pools[pool].kind.handling_s
            self._stops[key] = Stop(Action.PICK, key[1], handling_s), Stop(Action.DROP, key[2], handling_s)
        return self._stops[key]

    def _look_ahead(self) -> None:
        self._clock["pause"] = min([NEVER, *self._charged, *self._repaired, *(time for time, _ in self._breaks)])
        self._clock["has_charger"] = np.count_nonzero(self._crews["charging"]) < self._chargers

    def _turn_all(self) -> None:
        now = self._floor.now
        states = zip(self._crews["ran_low"].tolist(), self._crews["charging"].tolist(), strict=True)
        for v, (ran_low, charging) in enumerate(states):
            if ran_low:
                self._crews["ran_low"][v], self._floor.vehicles[v].low_since = 0, self._floor.vehicles[v].unworked_ms()
            if charging == ARRIVED:
                self._begin_charging(v)
            if self._charged[v] <= now:
                self._end_charging(v)
            if self._repaired[v] <= now:
                self._repair(v)
            if self._breaks[v][0] <= now:
                self._break_down(v)

    def _send_to_charge(self) -> None:
        floor, crews = self._floor, self._crews
        idle = (crews["job"] == NONE) & (crews["down"] == 0) & (crews["charging"] == 0)
        for v in np.flatnonzero(idle & (crews["charge"] <= crews["low"])).tolist():
            if self._traffic.may_be_called(v) and floor.dispatcher.send_to_charge(v, floor.now_s):
                crews["charging"][v] = HEADS_THERE
        floor.peak_chargers = max(floor.peak_chargers, int(np.count_nonzero(crews["charging"])))
        self._clock["to_charge"], self._clock["sent_to_charge"] = 0, 1

    def _begin_charging(self, v: int) -> None:
        self._floor.vehicles[v].end_wait_for_charger()
        self._crews["charging"][v], self._crews["began"][v] = CHARGES, self._floor.now
        self._charged[v] = self._floor.now + round(self._traffic.stops[v][0].dwell_s * MS)

    def _end_charging(self, v: int) -> None:
        floor, crew, vehicle = self._floor, self._crews[v], self._floor.vehicles[v]
        self._leave_charger(v)
        vehicle.drained_ms = int(crew["drained_ms"])
        vehicle.drain()
        floor.dispatcher.finish(v, floor.now_s)
        crew["charge"], crew["drained_ms"], vehicle.low_since = vehicle.state.charge, vehicle.drained_ms, None
        self._clock["stirred"] = 1

    def _leave_charger(self, v: int) -> None:
        if self._crews["charging"][v] == CHARGES:
            self._floor.vehicles[v].used_ms[CHARGING] += self._floor.measured(
                int(self._crews["began"][v]), self._floor.now
            )
        self._crews["charging"][v], self._charged[v], self._drives["serving"][v] = 0, NEVER, 0

    def _break_down(self, v: int) -> None:
        floor, crew, vehicle, now = self._floor, self._crews[v], self._floor.vehicles[v], self._floor.now
        assert vehicle.kind.breakdowns
        repair, job = self._breaks[v][1], int(crew["job"])
        self._breaks[v], self._repaired[v] = (NEVER, 0), now + repair
        vehicle.used_ms[DOWN] += floor.measured(now, now + repair)
        crew["down"], vehicle.state.suspended, self._clock["stirred"] = 1, True, 1
        self._traffic.hold(v, floor.now_s, floor.now_s + vehicle.kind.breakdowns.mean_repair_s)
        if crew["done_at"] < NEVER:
            crew["handled_ms"] += floor.measured(int(crew["began"]), now)
            crew["worked_ms"] += now - crew["began"]
            crew["began"], crew["done_at"] = now + repair, crew["done_at"] + repair
        if job == NONE or not self._office.jobs["riding"][job]:
            self._traffic.withdraw(v, floor.now_s)
            self._leave_charger(v)
            crew["done_at"], crew["job"] = NEVER, NONE
            if job != NONE:
                floor.recalls.append((job, v, floor.plan_s))
                self._hand_back(job)
        if self._drives["due"][v] != NEVER:
            self._drives["due"][v] += repair

    def _hand_back(self, job: int) -> None:
        line = self._office.line
        line[0] -= 1
        waiting = line[1 + line[0] : 1 + self._clock["called"].item()]
        waiting[0] = job
        waiting.sort()

    def _repair(self, v: int) -> None:
        floor = self._floor
        self._traffic.resume(v, floor.now_s, None)
        self._crews["down"][v], floor.vehicles[v].state.suspended, self._clock["stirred"] = 0, False, 1
        up, repair = next(self._lives[v])
        self._repaired[v], self._breaks[v] = NEVER, (floor.now + up, repair)
