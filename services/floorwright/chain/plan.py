"""A whole plan."""

from dataclasses import dataclass, field
from typing import Any

from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.v1 import plant_pb2


@dataclass(frozen=True)
class OrderChance:
    """When an order is complete, in hours. None stands for a time that there is not, or that was not asked for."""

    order: str
    due_h: float | None
    finish_h: float
    """In the schedule."""
    simulated_h: float | None
    """In the run with no variation."""
    median_h: float | None = None
    high_h: float | None = None
    """In 95% of the runs with variation it is complete by then."""
    on_time: float | None = None
    """The share of those runs in which it is on time."""


@dataclass(frozen=True)
class JointCheck:
    """The plan as it fares when all that it counts on is simulated together. The figures are with no variation."""

    simulated: tuple[str, ...]
    """What took part: some of "stations", "yard moves", "trips", "traffic", "batteries" and "breakdowns"."""
    agrees: bool
    """Whether makespan and lateness are within 2% of the schedule's."""
    makespan_h: float | None
    """None if some load is never complete."""
    late_h: float | None
    """The hours by which orders are late, added up."""
    planned_late_h: float
    variation: float
    runs: int
    orders: list[OrderChance]


@dataclass
class PlantPlan:
    """Each planner's result message, or None where the plant does not pose its question."""

    plant: plant_pb2.Plant
    """The plant that the results are for, with the layout, the fleet and the caps that they rely on."""
    layout: Any = None
    schedule: Any = None
    storage: Any = None
    """Of the yards."""
    stacks: Any = None
    fleet: Any = None
    simulated_makespan_h: float | None = None
    """When the SimPy model, following the schedule, completes the last load. If it cannot, a note says why."""
    notes: list[str] = field(default_factory=list)
    check: JointCheck | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    """By question that has no answer here, a sentence that says why."""
    failure: Infeasible | InvalidInput | None = None
    """Why the first stage that failed did. Only a plan that was allowed to be partial can have one."""
