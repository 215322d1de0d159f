"""The problem of placing stations on an AGV loop so that the longest flow time is least."""

from dataclasses import dataclass

import numpy as np

from floorwright.layout.fields import timing_fields, vehicle_fields
from floorwright.layout.locations import problem as locations
from floorwright.layout.locations.placing import round_the_loop
from floorwright.model.drive_times import lane_trip_s, slowest
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.model.validation import Faults
from floorwright.v1 import layout_pb2

RULES = ("fcfs", "dd", "spt", "cr")
WAREHOUSE = 0
MAX_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class LoopProblem(locations.LocationsProblem):
    """Each load is carried from the warehouse, which is location 0, through its stations and back."""

    loop_m: Floats
    """From one location to another along the loop, the shorter way round where both are open."""
    drive_s: Ints
    handling_s: int
    vehicles: int
    step_station: Ints
    rules: tuple[str, ...]
    """The priority rules to choose from."""


@dataclass(frozen=True)
class LoopLayout:
    location: Ints
    """By station."""
    rule: str
    """The schedule follows from it."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> LoopProblem:
    _require_job_shop(message, plant)
    base, loop = locations.read_problem(message, plant, {"agv_loop"}), plant.floor.agv_loop
    legs = round_the_loop(base)
    position = np.cumsum(legs) - legs
    ahead = position - position[:, None] + legs.sum() * np.tri(len(legs), k=-1)
    loop_m = np.minimum(ahead, ahead.T) if loop.two_way else ahead
    kind = slowest(plant.vehicles)
    kind_station = np.array([min(step.durations_s) for step in plant.work.route_steps], np.int64)
    return LoopProblem(
        **vars(base),
        loop_m=loop_m,
        drive_s=np.rint(lane_trip_s(kind, loop_m)).astype(np.int64),
        handling_s=round(kind.handling_s),
        vehicles=(plant.vehicles[0].count if plant.vehicles else None) or 1,
        step_station=kind_station[plant.work.step_kind],
        rules=(loop.rule,) if loop.rule else RULES,
    )


def _require_job_shop(message: layout_pb2.LayoutProblem, plant: Plant) -> None:
    faults, work = Faults(), plant.work
    cure = "lay out a copy of the plant without it"
    if not 0 < work.steps <= MAX_STEPS:
        faults.add("plant.orders", f"an AGV loop is laid out for its orders, of 1 to {MAX_STEPS:,} steps in all")
    if plant.flows:
        faults.add("plant.flows", f"an AGV loop is laid out for routes and orders, not a from-to table; {cure}")
    if len(plant.vehicles) > 1:
        faults.add("plant.vehicles", "an AGV loop has one vehicle type; keep one")
    if (plant.max_work_in_progress or work.loads) < work.loads:
        faults.add("plant.max_work_in_progress", f"the AGV loop cannot honour a cap on work in progress; {cure}")
    for path in (*timing_fields(message.plant), *vehicle_fields(message.plant)):
        faults.add(path, f"the AGV loop cannot honour this field; {cure}")
    for kind in np.unique(work.step_kind):
        if len((step := work.route_steps[int(kind)]).durations_s) > 1:
            faults.add("plant.products", f'several stations can do step "{step.id}"; on an AGV loop, name one')
    faults.raise_any()
