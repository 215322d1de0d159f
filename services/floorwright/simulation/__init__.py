"""The one SimPy model of a plant. It starts from any state, and serves checks, forecasts and what-ifs."""

from floorwright.simulation.policies import ByPriority, DispatchRule, FollowSchedule, Policy
from floorwright.simulation.running import simulate

__all__ = ["ByPriority", "DispatchRule", "FollowSchedule", "Policy", "simulate"]
