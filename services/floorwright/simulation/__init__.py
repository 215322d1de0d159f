"""The one SimPy model of a plant. It starts from any state, and serves checks, forecasts and what-ifs."""

from floorwright.simulation.policies import ByPriority, FollowSchedule, Policy
from floorwright.simulation.steering import simulate

__all__ = ["ByPriority", "FollowSchedule", "Policy", "simulate"]
