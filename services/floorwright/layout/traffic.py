"""Trials of a layout that vehicles serve. They run the plant that the layout gives, in the models that check a plan and
size a fleet: with its orders, or else with random trips by its flows."""

import math

import numpy as np

from floorwright.layout.apply import apply_layout
from floorwright.layout.locations.problem import LocationsProblem
from floorwright.layout.priorities import earliest_due_first
from floorwright.layout.problem import FloorProblem
from floorwright.layout.trials import Run, Trials, arrivals, paces
from floorwright.model.drive_times import lane_trip_s, slowest
from floorwright.model.errors import Infeasible
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import read_progress
from floorwright.model.timetable import Timetable
from floorwright.model.units import HOUR, NEVER
from floorwright.model.vehicles import DEFAULT_VEHICLE
from floorwright.simulation import ByPriority, simulate
from floorwright.simulation.compiled_fleet import simulate_vehicles
from floorwright.simulation.fleet_run import Shift
from floorwright.simulation.joint import JointModel
from floorwright.simulation.starts import start_positions
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.open_floor import Listed, OpenFloor
from floorwright.traffic.travel_times import ways_of, with_travel_times
from floorwright.traffic.ways import pools_of
from floorwright.v1 import layout_pb2, schedule_pb2

GIVE_UP_S = 365 * 24 * HOUR


def layout_trial(problem: FloorProblem, layout: layout_pb2.Layout, vehicles: int) -> Run:
    """A type with no count has so many `vehicles`. Segments share them, and each gets at least one."""
    plant = _laid_out(problem, layout, vehicles)
    return _by_flows(problem, plant) if plant.flows else _by_orders(plant)


def _laid_out(problem: FloorProblem, layout: layout_pb2.Layout, vehicles: int) -> Plant:
    message = apply_layout(problem.message, layout)
    if not message.vehicles:
        message.vehicles.add(id=DEFAULT_VEHICLE.id)
    for kind in message.vehicles:
        kind.count = kind.count or vehicles
    if isinstance(problem, LocationsProblem) and problem.floor.distances_m:
        where = {each.id: problem.location_ids.index(each.location) for each in layout.placements}
        times_h = lane_trip_s(slowest(problem.plant.vehicles), problem.distance_m) / HOUR
        for (origin, here), (end, there) in ((a, b) for a in where.items() for b in where.items() if a != b):
            message.travel.times.add(origin=origin, destination=end, duration_h=times_h[here, there])
    one_pool = len(message.vehicles) == 1 and not message.vehicles[0].stations
    if one_pool and len({edge.segment for edge in message.guide_path.edges}) <= 1:
        message.travel.scheduled |= bool(message.travel.times) or not message.flows
    return with_travel_times(build_plant(message))


def _by_orders(plant: Plant) -> Run:
    """Stations take the step that is due first. That gives a sequence, which each run keeps to."""
    progress = read_progress(plant, schedule_pb2.Progress())
    sequence = simulate(plant, ByPriority(plant, earliest_due_first(plant.work).tolist()), progress)
    for step in np.flatnonzero(~sequence.placed)[:1]:
        raise Infeasible(f"the layouts cannot be simulated, as {plant.work.describe(step)} never gets to start")
    model = JointModel(plant, sequence, progress=progress)

    def run(trials: Trials, rng: np.random.Generator) -> tuple[float, float]:
        done_s = model.run(
            pace=paces(plant, trials, rng).tolist(), seed=int(rng.integers(2**31)), early=True
        ).complete_s
        if done_s.max() >= NEVER:
            return 0, GIVE_UP_S / HOUR
        released_s = plant.work.release_s
        return len(done_s) * HOUR / max(1, done_s.max() - released_s.min()), (done_s - released_s).mean() / HOUR

    return run


def _by_flows(problem: FloorProblem, plant: Plant) -> Run:
    ways = ways_of(plant) if plant.guide_path else Listed(plant) if plant.travel else OpenFloor(plant)
    pools = pools_of(plant)
    mix = [max(1, (pool.kind.count or 1) * len(plant.vehicles) // len(pools)) for pool in pools]

    def run(trials: Trials, rng: np.random.Generator) -> tuple[float, float]:
        times_h, origins, ends = arrivals(problem.loads_per_h, trials.loads, rng)
        ready_s = (times_h * HOUR).round(3)
        tasks = Timetable(origins, ends, ready_s, ready_s, ready_s, ((),) * len(ready_s))
        if (starts := start_positions(ways, mix, tasks)) is None:
            raise Infeasible(f"the layouts cannot be simulated, as the lanes have no room for {sum(mix)} vehicles")
        last_s, seed = float(ready_s[-1]), (int(rng.integers(2**31)),)
        shift = Shift(tasks, ready_s, look_ahead, (0, last_s), last_s + GIVE_UP_S, seed, math.inf)
        done_s = np.minimum(simulate_vehicles(ways, starts, shift).delivered_s, shift.cutoff_s)
        return len(done_s) * HOUR / max(1, done_s.max() - ready_s[0]), (done_s - ready_s).mean() / HOUR

    return run
