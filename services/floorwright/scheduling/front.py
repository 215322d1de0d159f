"""Pareto fronts of schedules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from floorwright.model.objective import TERMS
from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, Floats
from floorwright.runtime.planner import Verdict, Violation
from floorwright.scheduling.check import check
from floorwright.scheduling.problem import SchedulingProblem

MAX_FRONT = 40


@dataclass(frozen=True)
class Front:
    """What an algorithm yields for a problem with the feature "front": up to MAX_FRONT schedules."""

    schedules: Sequence[Schedule]


def check_front(problem: SchedulingProblem, front: Front) -> Verdict:
    """The objective lies between 0 and 1, and falls with every point that no other is as good as.

    It is the share of the unit cube that the front does not dominate, after each term is squeezed into it.
    """
    if not 1 <= len(front.schedules) <= MAX_FRONT:
        return Verdict(violations=[Violation("malformed", f"a front has 1 to {MAX_FRONT} schedules")])
    verdicts = [check(problem, schedule) for schedule in front.schedules]
    if rejected := [verdict for verdict in verdicts if verdict.violations]:
        return rejected[0]
    points = _points(problem, verdicts)
    scale = max(1.0, problem.plant.work.shortest_s.sum() / HOUR)
    return Verdict(1 - _volume(scale / (scale + points)), verdicts[_compromise(points, _undominated(points))].terms)


def sift(problem: SchedulingProblem, front: Front) -> tuple[list[tuple[Schedule, Verdict]], Schedule]:
    """The schedules that belong on the front, in order of its first term, and the best compromise among them."""
    verdicts = [check(problem, schedule) for schedule in front.schedules]
    points = _points(problem, verdicts)
    kept = _undominated(points)
    return [(front.schedules[one], verdicts[one]) for one in kept], front.schedules[_compromise(points, kept)]


def _points(problem: SchedulingProblem, verdicts: Sequence[Verdict]) -> Floats:
    return np.array([[verdict.terms[TERMS[term]] for term in problem.plant.objective.front] for verdict in verdicts])


def _undominated(points: Floats) -> list[int]:
    kept: list[int] = []
    for one in np.lexsort(points.T[::-1]).tolist():
        if not np.all(points[kept] <= points[one] + 1e-9, axis=1).any():
            kept.append(one)
    return kept


def _compromise(points: Floats, kept: list[int]) -> int:
    spread = np.maximum(np.ptp(points[kept], axis=0), 1e-9)
    return kept[int(np.linalg.norm((points[kept] - points[kept].min(axis=0)) / spread, axis=1).argmin())]


def _volume(corners: Floats) -> float:
    """Of the union of the boxes between the origin and each corner, slice by slice."""
    corners = corners[np.argsort(-corners[:, -1])]
    thickness = -np.diff(corners[:, -1], append=0)
    if corners.shape[1] == 2:
        return float(np.maximum.accumulate(corners[:, 0]) @ thickness)
    return float(sum(depth * _volume(corners[: count + 1, :-1]) for count, depth in enumerate(thickness) if depth))
