"""The fewest vehicles that could do the carrying, were there no empty travel and no traffic."""

import math

import numpy as np

from floorwright.fleet.problem import FleetProblem
from floorwright.model.units import HOUR


def lower_bound(problem: FleetProblem) -> int:
    """Only the quickest share of the loads need be carried, and the last may end as late as the measure allows."""
    legs, share = problem.legs, problem.plant.service_level.share
    kept = sum(filter(None, problem.fixed))
    if not len(legs.source):
        return max(kept, int("bare-yard" in problem.features))
    carry_s = np.bincount(legs.source, legs.carry_s.min(axis=0))
    per_h = np.bincount(legs.source, legs.per_h) / np.bincount(legs.source)
    order = np.argsort(carry_s)
    served = np.diff(np.minimum(np.cumsum(per_h[order]), share * per_h.sum()), prepend=0)
    begin, end = problem.period_s
    stretch = (end - begin) / (end - begin + problem.within_s + carry_s.max())
    return max(kept, 1, math.ceil(served @ carry_s[order] / HOUR * stretch - 1e-9))
