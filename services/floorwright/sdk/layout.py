"""What a layout algorithm is given, and what it yields: always a list of layouts."""

from floorwright.layout.conveyor.problem import ConveyorLayout, ConveyorProblem
from floorwright.layout.free.problem import FreeLayout, FreeProblem
from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.locations.problem import Assignment, LocationsProblem, first_fit
from floorwright.layout.loop.problem import LoopLayout, LoopProblem
from floorwright.layout.priorities import earliest_due_first, most_work_first
from floorwright.layout.problem import Flags
from floorwright.layout.rows.problem import RowLayout, RowsProblem
from floorwright.layout.rows.question import todays_rows
from floorwright.layout.standing import driven_m_per_h
from floorwright.layout.yard.bound import makespan_bounds_s
from floorwright.layout.yard.mixes import balanced_mix
from floorwright.layout.yard.problem import Grounds, YardLayout, YardProblem
from floorwright.layout.yard.running import run_mix

__all__ = [
    "Assignment",
    "ConveyorLayout",
    "ConveyorProblem",
    "Flags",
    "FreeLayout",
    "FreeProblem",
    "Grounds",
    "LocationsProblem",
    "LoopLayout",
    "LoopProblem",
    "RowLayout",
    "RowsProblem",
    "YardLayout",
    "YardProblem",
    "balanced_mix",
    "driven_m_per_h",
    "earliest_due_first",
    "first_fit",
    "makespan_bounds_s",
    "most_work_first",
    "run_mix",
    "todays_rows",
    "vehicle_width_m",
]
