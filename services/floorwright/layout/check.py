"""The independent geometric check, which every layout on a floor must pass whatever its arrangement."""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.layout.findings import Finding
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
            fault = f"{problem.name(station)} is {show_metres(lacking[station])} too close to a wall"
            yield _about(problem, centre, "wall", fault, station)


def _clearance(problem: FloorProblem, centre: Floats, size: Floats) -> Iterator[Violation]:
    lacking = problem.floor.clearance_m - gap_m(centre[:, None], size[:, None], centre, size)
    for first, second in np.argwhere(np.triu(lacking > TOLERANCE_M, 1)):
        pair = f"{problem.name(first)} and {problem.name(second)}"
        yield _about(
            problem, centre, "clearance", f"{pair} are {show_metres(lacking[first, second])} too close", first, second
        )


def _clear_areas(problem: FloorProblem, centre: Floats, size: Floats) -> Iterator[Violation]:
    for area in problem.floor.keep_clear:
        depth = -gap_m(centre, size, np.array(area.centre_m), np.array(area.size_m))
        for station in np.flatnonzero(depth > TOLERANCE_M):
            fault = f'{problem.name(station)} reaches {show_metres(depth[station])} into "{area.id}"'
            yield _about(problem, centre, "keep-clear", fault, station)


def _pairs(problem: FloorProblem, centre: Floats) -> Iterator[Violation]:
    for pair in problem.floor.pairs:
        distance = math.dist(centre[pair.first], centre[pair.second])
        names = f"{problem.name(pair.first)} and {problem.name(pair.second)}"
        if distance < pair.min_m - TOLERANCE_M:
            fault = f"{names} are {show_metres(pair.min_m - distance)} too close for their pair rule"
            yield _about(problem, centre, "apart", fault, pair.first, pair.second)
        if distance > pair.max_m + TOLERANCE_M:
            fault = f"{names} are {show_metres(distance - pair.max_m)} too far apart"
            yield _about(problem, centre, "near", fault, pair.first, pair.second)


def _moves(problem: FloorProblem, centre: Floats, turned: Flags) -> Iterator[Violation]:
    away = np.flatnonzero(moved(problem, centre, turned)).tolist()
    for station in sorted(set(np.flatnonzero(turned).tolist()) - problem.floor.rotatable):
        yield _about(problem, centre, "rotation", f"{problem.name(station)} is turned, but is not rotatable", station)
    for station in sorted(problem.floor.fixed.intersection(away)):
        yield _about(problem, centre, "fixed", f"{problem.name(station)} is fixed, but has moved", station)
    if problem.max_moves is not None and len(away) > problem.max_moves:
        yield Violation("max-moves", f"{len(away)} stations move, and at most {problem.max_moves} may")


def _about(problem: FloorProblem, centre: Floats, rule: str, message: str, *stations: int | np.integer) -> Finding:
    names = tuple(problem.plant.stations[station].id for station in stations)
    return Finding(rule, message, names, tuple(centre[np.array(stations)].mean(axis=0).tolist()))
