"""What a layout algorithm is given, and what it yields: always a list of layouts."""

from floorwright.layout.conveyor.problem import ConveyorLayout, ConveyorProblem
from floorwright.layout.free.problem import FreeLayout, FreeProblem
from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.locations.problem import Assignment, LocationsProblem, first_fit
from floorwright.layout.loop.problem import LoopLayout, LoopProblem
from floorwright.layout.problem import Flags
from floorwright.layout.rows.problem import RowLayout, RowsProblem
from floorwright.layout.rows.question import todays_rows
from floorwright.layout.standing import driven_m_per_h
from floorwright.layout.yard.bound import makespan_bounds_s
from floorwright.layout.yard.problem import Grounds, YardLayout, YardProblem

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
    "driven_m_per_h",
    "first_fit",
    "makespan_bounds_s",
    "todays_rows",
    "vehicle_width_m",
]
