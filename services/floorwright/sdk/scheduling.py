"""What a scheduling algorithm is given, and what it yields."""

from floorwright.model.plant import Plant
from floorwright.model.schedule import UNPLACED, Schedule
from floorwright.model.work import Work
from floorwright.scheduling.problem import SchedulingProblem

__all__ = ["UNPLACED", "Plant", "Schedule", "SchedulingProblem", "Work"]
