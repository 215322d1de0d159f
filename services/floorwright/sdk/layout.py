"""What a layout algorithm is given, and what it yields."""

from floorwright.layout.yard.bound import makespan_bounds_s
from floorwright.layout.yard.problem import YardLayout, YardProblem

__all__ = ["YardLayout", "YardProblem", "makespan_bounds_s"]
