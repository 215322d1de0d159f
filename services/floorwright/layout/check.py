"""The independent geometric check, which every layout on a floor must pass whatever its arrangement."""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.layout.problem import Flags, FloorProblem
from floorwright.model.geometry import SAME_PLACE_M, TOLERANCE_M, gap_m, show_metres, wall_gap_m
from floorwright.model.units import Floats
from floorwright.runtime.planner import Violation


def geometry_violations(problem: FloorProblem, centre: Floats, turned: Flags) -> Iterator[Violation]:
    """`centre` and `turned` are by station."""
    size = problem.sizes_m(turned)
    yield from _walls(problem, centre, size)
    yield from _clearance(problem, centre, size)
    yield from _clear_areas(problem, centre, size)
    yield from _pairs(problem, centre)
    yield from _moves(problem, centre, turned)


def moved(problem: FloorProblem, centre: Floats, turned: Flags) -> Flags:
    """A station with no position today is new, and has not moved."""
    offset = np.abs(centre - problem.today_m).max(axis=1)
    return np.asarray(~np.isnan(offset) & ((offset > SAME_PLACE_M) | turned))


def _walls(problem: FloorProblem, centre: Floats, size: Floats) -> Iterator[Violation]:
    if problem.floor.hall_m:
        lacking = problem.floor.clearance_m - wall_gap_m(centre, size, problem.floor.hall_m)
        for station in np.argsort(-lacking)[: np.count_nonzero(lacking > TOLERANCE_M)]:
            yield Violation("wall", f"{problem.name(station)} is {show_metres(lacking[station])} too close to a wall")


def _clearance(problem: FloorProblem, centre: Floats, size: Floats) -> Iterator[Violation]:
    lacking = problem.floor.clearance_m - gap_m(centre[:, None], size[:, None], centre, size)
    for first, second in np.argwhere(np.triu(lacking > TOLERANCE_M, 1)):
        pair = f"{problem.name(first)} and {problem.name(second)}"
        yield Violation("clearance", f"{pair} are {show_metres(lacking[first, second])} too close")


def _clear_areas(problem: FloorProblem, centre: Floats, size: Floats) -> Iterator[Violation]:
    for area in problem.floor.keep_clear:
        depth = -gap_m(centre, size, np.array(area.centre_m), np.array(area.size_m))
        for station in np.flatnonzero(depth > TOLERANCE_M):
            yield Violation(
                "keep-clear", f'{problem.name(station)} reaches {show_metres(depth[station])} into "{area.id}"'
            )


def _pairs(problem: FloorProblem, centre: Floats) -> Iterator[Violation]:
    for pair in problem.floor.pairs:
        distance = math.dist(centre[pair.first], centre[pair.second])
        names = f"{problem.name(pair.first)} and {problem.name(pair.second)}"
        if distance < pair.min_m - TOLERANCE_M:
            yield Violation("apart", f"{names} are {show_metres(pair.min_m - distance)} too close for their pair rule")
        if distance > pair.max_m + TOLERANCE_M:
            yield Violation("near", f"{names} are {show_metres(distance - pair.max_m)} too far apart")


def _moves(problem: FloorProblem, centre: Floats, turned: Flags) -> Iterator[Violation]:
    away = np.flatnonzero(moved(problem, centre, turned)).tolist()
    for station in sorted(set(np.flatnonzero(turned).tolist()) - problem.floor.rotatable):
        yield Violation("rotation", f"{problem.name(station)} is turned, but is not rotatable")
    for station in sorted(problem.floor.fixed.intersection(away)):
        yield Violation("fixed", f"{problem.name(station)} is fixed, but has moved")
    if problem.max_moves is not None and len(away) > problem.max_moves:
        yield Violation("max-moves", f"{len(away)} stations move, and at most {problem.max_moves} may")
