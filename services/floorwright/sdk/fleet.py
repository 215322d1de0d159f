"""What a fleet algorithm is given and yields, and what a dispatch policy is given."""

from floorwright.fleet.bound import lower_bound
from floorwright.fleet.problem import FleetProblem
from floorwright.fleet.sizing import Mix, Size, Sizing
from floorwright.model.service_level import Measure
from floorwright.plugin_api.dispatching import DispatchPolicy, Offer, Task
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.open_floor import Yards
from floorwright.traffic.policy import find_policy

__all__ = [
    "DispatchPolicy",
    "FleetProblem",
    "Measure",
    "Mix",
    "Offer",
    "Size",
    "Sizing",
    "Task",
    "Yards",
    "find_policy",
    "look_ahead",
    "lower_bound",
]
