"""What a scheduling algorithm is given, and what it yields."""

from floorwright.model.calendars import END_OF_TIME_S, Calendar
from floorwright.model.graph import JOIN, NO_STEP, ROUTE, SEQUENCE, Graph
from floorwright.model.objective import TERMS
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import NO_VEHICLE, UNPLACED, UNSET, Schedule
from floorwright.model.setups import NO_FAMILY
from floorwright.model.stations import NO_BUFFER, NO_CREW
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.work import NO_RUN, Work
from floorwright.scheduling.bound import lower_bound
from floorwright.scheduling.check import objective_of
from floorwright.scheduling.front import MAX_FRONT, Front
from floorwright.scheduling.problem import SchedulingProblem, smallest_problem
from floorwright.scheduling.routes import Routed, on_routes

__all__ = [
    "END_OF_TIME_S",
    "JOIN",
    "MAX_FRONT",
    "NO_BUFFER",
    "NO_CREW",
    "NO_FAMILY",
    "NO_RUN",
    "NO_STEP",
    "NO_VEHICLE",
    "ROUTE",
    "SEQUENCE",
    "TERMS",
    "UNPLACED",
    "UNSET",
    "Attendance",
    "Calendar",
    "Front",
    "Graph",
    "Plant",
    "Progress",
    "RouteStep",
    "Routed",
    "Schedule",
    "SchedulingProblem",
    "Work",
    "lower_bound",
    "objective_of",
    "on_routes",
    "smallest_problem",
]
