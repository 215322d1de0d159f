"""The fleet problem."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from floorwright.fleet.demand import from_schedule
from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import InvalidInput
from floorwright.model.guide_path import GuidePath
from floorwright.model.plant import Plant, build_plant
from floorwright.model.schedule import read_schedule
from floorwright.model.service_level import Measure
from floorwright.model.timetable import Timetable
from floorwright.model.units import HOUR, Floats, Ints
from floorwright.model.validation import Faults, within
from floorwright.traffic.move_tasks import from_moves
from floorwright.traffic.open_floor import OpenFloor, Yards
from floorwright.traffic.travel_times import ways_of
from floorwright.traffic.ways import Mask, Ways
from floorwright.traffic.yard_path import yard_path
from floorwright.v1 import fleet_pb2, plant_pb2

DEFAULT_WITHIN_S = 300
MAX_LOADS = 500_000
"""In one simulated shift."""


@dataclass(frozen=True)
class Legs:
    """The demand as single trips of one vehicle, with loads that change segment split at the transfers."""

    origin: Ints
    destination: Ints
    per_h: Floats
    """How often each is driven, averaged over the plan for a timetable."""
    carry_s: Floats
    """By pool and leg: picking up, driving and putting down. Infinite where the pool cannot."""
    source: Ints
    """The flow or the task that each is part of."""


@dataclass(frozen=True)
class FleetProblem:
    """The demand is `timetable` if there is one, and otherwise the flows. A bare yard has neither."""

    plant: Plant
    ways: Ways
    timetable: Timetable | None
    flow_origin: Ints
    flow_destination: Ints
    flow_per_h: Floats

    @cached_property
    def path(self) -> GuidePath | None:
        """What vehicles reserve their way on: the guide path, or the slots and the road of the yards."""
        return yard_path(self.ways.site) if isinstance(self.ways, Yards) else self.plant.guide_path

    @property
    def measure(self) -> Measure:
        return self.plant.service_level.measure or (Measure.WAITING if self.timetable is None else Measure.ON_TIME)

    @property
    def within_s(self) -> float:
        if self.plant.service_level.within_s is not None:
            return self.plant.service_level.within_s
        # The due times of a storage plan already allow for the handover.
        windows = self.measure is Measure.ON_TIME and self.timetable is not None and self.timetable.lanes is not None
        return 0 if windows or self.measure is Measure.THROUGHPUT else DEFAULT_WITHIN_S

    @property
    def random(self) -> bool:
        """Whether two runs differ. Those of steady flows do, by when each flow begins, and so do first charges."""
        kinds = [pool.kind for pool in self.ways.pools]
        varied = (k.battery or k.breakdowns or k.travel_variation or k.handling_variation for k in kinds)
        return self.timetable is None or any(varied)

    def counted(self, tasks: Timetable) -> Mask:
        """The tasks of a run by which the service level is measured."""
        if self.timetable is None:
            return (tasks.ready_s >= self.period_s[0]) & (tasks.ready_s < self.period_s[1])
        due = np.isfinite(tasks.due_s)
        return due if self.measure is Measure.ON_TIME and due.any() else np.ones(len(tasks), bool)

    @cached_property
    def period_s(self) -> tuple[float, float]:
        """When the measured time begins and ends."""
        level, tasks = self.plant.service_level, self.timetable
        if tasks is None:
            return level.warm_up_s, level.warm_up_s + level.shift_s
        if not len(tasks):
            return 0, HOUR
        ends = np.concatenate([np.maximum(tasks.planned_s, tasks.ready_s) + self.carry_s, tasks.due_s])
        begin = float(tasks.ready_s.min())
        return begin, max(begin + 1, float(ends[np.isfinite(ends)].max()))

    @cached_property
    def carry_s(self) -> Floats:
        """By task or flow, the least time for which a load occupies vehicles."""
        return np.bincount(self._split[2], self._leg_carry_s.min(axis=0)).astype(float)

    @cached_property
    def legs(self) -> Legs:
        origin, destination, source = self._split
        if self.timetable is None:
            return Legs(origin, destination, self.flow_per_h[source], self._leg_carry_s, source)
        begin, end = self.period_s
        return Legs(origin, destination, np.full(len(source), HOUR / (end - begin)), self._leg_carry_s, source)

    @cached_property
    def fixed(self) -> tuple[int | None, ...]:
        """By pool, the vehicles that are not for sizing to decide; None where it is free."""
        counts = tuple(pool.kind.count for pool in self.ways.pools)
        return counts if None in counts else (None,) * len(counts)

    @cached_property
    def features(self) -> frozenset[str]:
        plant, kinds = self.plant, [pool.kind for pool in self.ways.pools]
        present = {
            "bare-yard": self.timetable is None and not len(self.flow_per_h),
            "batteries": any(kind.battery for kind in kinds),
            "breakdowns": any(kind.breakdowns for kind in kinds),
            "flows": self.timetable is None and bool(len(self.flow_per_h)),
            "guide-path": plant.guide_path is not None,
            "open-floor": isinstance(self.ways, OpenFloor),
            "segments": plant.guide_path is not None and len(plant.guide_path.segments) > 1,
            "several-types": len(plant.vehicles) > 1,
            "timetable": self.timetable is not None,
            "yard": isinstance(self.ways, Yards),
        }
        return frozenset(name for name, used in present.items() if used)

    @property
    def pairs(self) -> Iterable[tuple[int, int]]:
        """Origin and destination of each task or flow."""
        if self.timetable is None:
            return zip(self.flow_origin.tolist(), self.flow_destination.tolist(), strict=True)
        return zip(self.timetable.origin.tolist(), self.timetable.destination.tolist(), strict=True)

    @cached_property
    def _split(self) -> tuple[Ints, Ints, Ints]:
        rows = [
            (*leg, source)
            for source, pair in enumerate(self.pairs)
            for leg in pairwise(self.ways.relay(*pair) if self.ways.transfers else pair)
        ]
        origin, destination, source = np.array(rows, np.int64).reshape(-1, 3).T
        return origin, destination, source

    @cached_property
    def _leg_carry_s(self) -> Floats:
        origin, destination, _ = self._split
        ways = self.ways
        if self.timetable is None or self.timetable.lanes is None:
            return np.array([ways.carry_s(pool, origin, destination) for pool in range(len(ways.pools))])
        handling_s = np.array([[2 * pool.kind.handling_s] for pool in ways.pools])
        return np.where(
            ways.serves[:, origin] & ways.serves[:, destination], self.timetable.lanes.drive_s + handling_s, np.inf
        )


def moves_by_vehicle(plant: plant_pb2.Plant) -> bool:
    """Whether there are loads to move, and no conveyor to do it."""
    demand = bool(plant.orders) or any(flow.loads_per_h for flow in plant.flows)
    return demand and not plant.floor.HasField("conveyor")


def poses_question(plant: plant_pb2.Plant) -> bool:
    """Whether a plant has loads for vehicles to move, and says enough about where things are to size a fleet."""
    placed = bool(plant.stations) and all(station.HasField("x_m") for station in plant.stations)
    return moves_by_vehicle(plant) and bool(
        plant.guide_path.nodes or plant.storage.yards or (placed and plant.vehicles)
    )


def read_problem(message: fleet_pb2.FleetProblem) -> FleetProblem:
    moves = bool(message.storage_plan.moves)
    with within("plant"):
        plant = build_plant(with_routes(message.plant, message.schedule.routes))
        ways = _ways(plant, moves)
    timetable = None
    if moves:
        assert isinstance(ways, Yards)
        with within("storage_plan"):
            timetable = from_moves(plant, ways, message.storage_plan)[0]
    elif message.schedule.steps:
        with within("schedule"):
            schedule = read_schedule(plant, message.schedule)
        # In a yard, loads go by way of slots, which a schedule alone does not name.
        timetable = None if isinstance(ways, Yards) else from_schedule(plant, ways, schedule)
    flows = [flow for flow in plant.flows if flow.loads_per_h and timetable is None]
    problem = FleetProblem(
        plant,
        ways,
        timetable,
        flow_origin=ways.station_place[[flow.origin for flow in flows]],
        flow_destination=ways.station_place[[flow.destination for flow in flows]],
        flow_per_h=np.array([flow.loads_per_h for flow in flows], float),
    )
    with within("plant"):
        _check_demand(problem)
        _check_reach(problem)
    if timetable is not None and not moves:
        # A schedule may leave no time for the drive, which no number of vehicles can make up for.
        due_s = np.maximum(timetable.due_s, timetable.ready_s + problem.carry_s)
        return replace(problem, timetable=replace(timetable, due_s=due_s))
    return problem


def _ways(plant: Plant, moves: bool) -> Ways:
    if moves and not plant.storage:
        raise InvalidInput.at("storage.yards", "the storage plan needs the plant's yards; add them")
    if not plant.guide_path:
        return ways_of(plant)
    if moves:
        cure = "remove the guide path, or leave the storage plan out"
        raise InvalidInput.at("guide_path", f"the moves of a storage plan range freely; {cure}")
    from floorwright.traffic.network import Network  # SciPy is slow to import

    if len(plant.guide_path.segments) > 1 and len({kind.count is None for kind in plant.vehicles}) > 1:
        raise InvalidInput.at("vehicles", "a count cannot be kept where segments share it; remove the counts")
    network = Network(plant)
    for number, pool in enumerate(network.pools):
        if pool.kind.battery and network.serves[number].any() and not network.chargers_of(number):
            fault = f"vehicles of type {pool} have batteries and can reach no charger"
            raise InvalidInput.at("guide_path.nodes", f"{fault}; set charger on a node")
    return network


def _check_demand(problem: FleetProblem) -> None:
    if "bare-yard" in problem.features and not ("yard" in problem.features and problem.plant.work.steps):
        raise InvalidInput.at("flows", "there is nothing to move; add flows with loads_per_h, or give a schedule")
    if "bare-yard" in problem.features and isinstance(problem.ways, Yards) and problem.ways.taking_in:
        fault = "the estimate for a bare yard counts one load a station, and here are batches or components"
        raise InvalidInput.at("storage.yards", f"{fault}; give a storage plan, as `floorwright plan` does")
    if problem.timetable is None and (loads := problem.flow_per_h.sum() * problem.period_s[1] / HOUR) > MAX_LOADS:
        fault = f"they come to {loads:,.0f} loads in a shift, and {MAX_LOADS:,} is the limit"
        raise InvalidInput.at("flows", f"{fault}; check that they are loads an hour, or shorten service_level.shift_h")


def _check_reach(problem: FleetProblem) -> None:
    faults, ways, plant = Faults(), problem.ways, problem.plant
    pairs = list(dict.fromkeys(problem.pairs))
    unserved = {place for pair in pairs for place in pair if not ways.serves[:, place].any()}
    for station, place in enumerate(ways.station_place.tolist()):
        if place in unserved:
            faults.add(*_why_unserved(plant, station))
    faults.raise_any()
    if pairs:
        origins, ends = np.array(pairs).T
        direct = np.min([ways.carry_s(pool, origins, ends) for pool in range(len(ways.pools))], axis=0)
        for number in np.flatnonzero(np.isinf(direct)).tolist():
            if not ways.relay(*pairs[number]):
                fault = "no vehicle can take a load from {} to {}".format(*map(ways.describe, pairs[number]))
                faults.add(
                    "guide_path" if plant.guide_path else "vehicles", f"{fault}; open a way that one type may use"
                )
    faults.raise_any()


def _why_unserved(plant: Plant, station: int) -> tuple[str, str]:
    entry, path = plant.stations[station], plant.guide_path
    if plant.vehicles and all(kind.stations is not None and station not in kind.stations for kind in plant.vehicles):
        return "vehicles", f'no vehicle type serves station "{entry.id}"; add it to the stations of one'
    if path is None:
        return f"stations[{entry.entry}]", f'station "{entry.id}" has no position; give x_m and y_m, or a guide path'
    nodes = [number for number, node in enumerate(path.nodes) if station in node.stations]
    if not nodes:
        return "guide_path.nodes", f'station "{entry.id}" is unreachable: no node serves it; list it under one'
    fault = f'an empty vehicle cannot drive to node "{path.nodes[nodes[0]].id}" and back again'
    return (
        f"guide_path.nodes[{nodes[0]}]",
        f'station "{entry.id}" is unreachable: {fault}; add an edge or make one two-way',
    )
