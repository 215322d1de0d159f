"""The fewest vehicles that could do the carrying, were there no empty travel and no traffic."""

import math

import numpy as np

from floorwright.fleet.problem import FleetProblem
from floorwright.model.units import HOUR


def lower_bound(problem: FleetProblem) -> int:
    """Only the quickest share of the loads need be carried, and the last may end as late as the measure allows."""
    kept, carry_s = sum(filter(None, problem.fixed)), problem.carry_s
    if not len(carry_s):
        return max(kept, int("bare-yard" in problem.features))
    begin, end = problem.period_s
    if problem.timetable is None:
        loads = problem.flow_per_h * (end - begin) / HOUR
    else:
        loads = problem.counted(problem.timetable).astype(float)
    order = np.argsort(carry_s)
    served = np.diff(np.minimum(np.cumsum(loads[order]), problem.plant.service_level.share * loads.sum()), prepend=0)
    return max(kept, 1, math.ceil(served @ carry_s[order] / (end - begin + problem.within_s + carry_s.max()) - 1e-9))
