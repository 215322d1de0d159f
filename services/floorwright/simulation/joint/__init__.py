"""A plan run with everything together: stations, yard moves, traffic, batteries and breakdowns."""

from floorwright.simulation.joint.running import JointModel, JointRun, run_plan

__all__ = ["JointModel", "JointRun", "run_plan"]
