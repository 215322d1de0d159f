"""The ways that loads take through a layout in rows. Stations are known here by their position along the path."""

from dataclasses import dataclass

import numpy as np

from floorwright.layout.problem import Flags
from floorwright.layout.rows.problem import RowLayout, RowsProblem
from floorwright.model.geometry import TOLERANCE_M, gap_m, rectilinear_m
from floorwright.model.units import Floats, Ints

LOOK_BACK = 40
"""Segments are tried up to this many gaps long, which keeps `best_transfers` quick on a large floor."""


@dataclass(frozen=True)
class Paths:
    """Points are the positions, then the transfer stations. Each zone has its own vehicle."""

    point_m: Floats
    zone: Ints
    """Of each position."""
    drive_m: Floats
    """Between two points of one zone."""
    looped: bool = False
    """In a chain, transfer station `z` joins zone `z` to the next. With loops it joins it to the outer path."""

    @property
    def zones(self) -> int:
        """The outer path of loops comes last."""
        return int(self.zone[-1]) + 1 + (self.looped and self.zone[-1] > 0)

    def distance_m(self) -> Floats:
        """Between positions."""
        count, zone = len(self.zone), self.zone
        direct, here = self.drive_m[:count, :count], np.arange(count)
        if not zone[-1]:
            return direct
        transfers = np.arange(count, len(self.point_m))
        along = np.cumsum([0, *self.drive_m[transfers[:-1], transfers[1:]]])
        out, into = np.minimum(zone, len(transfers) - 1), zone if self.looped else np.maximum(zone - 1, 0)
        leaving, arriving = self.drive_m[here, count + out] - along[out], self.drive_m[here, count + into] + along[into]
        onward = np.triu(leaving[:, None] + arriving, 1)
        return np.where(zone[:, None] == zone, direct, onward + onward.T)


def find_paths(problem: RowsProblem, layout: RowLayout) -> Paths:
    path = layout.path_m
    if not problem.weighs_area:
        return Paths(path, np.zeros(len(path), np.int64), np.abs(path[:, None, 0] - path[:, 0]))
    if problem.arrangement == "tandem":
        return _loops(problem, layout)
    points = np.concatenate([path, gap_centres_m(problem, layout)[layout.transfer[:-1]]])
    drive = rectilinear_m(points[:, None], points)
    along = _along(path)
    drive[: len(path), : len(path)] = np.abs(along[:, None] - along)
    return Paths(points, np.cumsum(layout.transfer) - layout.transfer, drive)


def gap_centres_m(problem: RowsProblem, layout: RowLayout) -> Floats:
    """The point midway between each position's station and the next, where the two share a row."""
    path, length = layout.path_m, problem.sizes_m(layout.turned)[layout.order, 0]
    centres = (path[:-1] + path[1:]) / 2
    centres[:, 0] += np.sign(np.diff(path[:, 0])) * (length[:-1] - length[1:]) / 4
    return centres


def in_clear_area(problem: RowsProblem, points: Floats) -> Flags:
    inside = np.zeros(len(points), bool)
    for area in problem.floor.keep_clear:
        inside |= gap_m(points, np.zeros(2), np.array(area.centre_m), np.array(area.size_m)) < -TOLERANCE_M
    return inside


def best_transfers(problem: RowsProblem, layout: RowLayout) -> Flags:
    """The cheapest transfer stations for stations that stand still. The cost is a sum over segments, so each
    gap needs only the best way to reach it."""
    count, path, gaps = problem.stations, layout.path_m, gap_centres_m(problem, layout)
    weight = (problem.cost_per_m + problem.cost_per_m.T)[np.ix_(layout.order, layout.order)]
    before = np.concatenate([np.zeros((count, 1)), np.cumsum(weight, axis=1)], axis=1)
    along = _along(path)
    cuts = [0, *(np.flatnonzero((np.diff(layout.row) == 0) & ~in_clear_area(problem, gaps)) + 1).tolist(), count]

    def segment_cost(first: int, end: int) -> float:
        inside = np.arange(first, end)
        earlier, later = before[inside, first], before[inside, count] - before[inside, end]
        cost = along[inside] @ (2 * before[inside, inside] - earlier - before[inside, end])
        if first:
            cost += earlier @ rectilinear_m(path[inside], gaps[first - 1])
        if end < count:
            cost += later @ rectilinear_m(path[inside], gaps[end - 1])
        if first and end < count:
            cost += before[end:, first].sum() * rectilinear_m(gaps[first - 1], gaps[end - 1])
        return float(cost)

    best: dict[int, tuple[float, list[int]]] = {0: (0, [])}
    for end in cuts[1:]:
        reach = {0, *list(best)[-LOOK_BACK:]}
        firsts = [first for first in reach if end - first > 1 or not first or end == count]
        best[end] = min((best[first][0] + segment_cost(first, end), [*best[first][1], end - 1]) for first in firsts)
    return np.isin(np.arange(count), best[count][1][:-1])


def _along(path: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(rectilinear_m(path[:-1], path[1:]))])


def _loops(problem: RowsProblem, layout: RowLayout) -> Paths:
    """Each two rows are a loop, driven the shorter way round. Its transfer station stands in the west margin."""
    path, zone = layout.path_m, layout.row // 2
    west = (layout.centre_m - problem.sizes_m(layout.turned) / 2)[:, 0].min() - problem.floor.clearance_m / 2
    members = [np.flatnonzero(zone == loop) for loop in range(zone[-1] + 1)]
    points = np.concatenate([path, [(west, (path[each[0], 1] + path[each[-1], 1]) / 2) for each in members]])
    drive = rectilinear_m(points[:, None], points)
    for loop, each in enumerate(members):
        ring = np.array([len(path) + loop, *each])
        along = _along(points[np.append(ring, ring[0])])
        apart = np.abs(along[:-1, None] - along[:-1])
        drive[np.ix_(ring, ring)] = np.minimum(apart, along[-1] - apart)
    return Paths(points, zone, drive, looped=True)
