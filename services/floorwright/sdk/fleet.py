"""What a fleet algorithm is given, and what it yields."""

from floorwright.fleet.problem import FleetProblem
from floorwright.fleet.sizing import Sizing
from floorwright.traffic.open_floor import Yards

__all__ = ["FleetProblem", "Sizing", "Yards"]
