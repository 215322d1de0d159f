"""The lines on which lanes may run, and the best way along them.

Lines run down the middle of each passage, at the standoff from each side, and through the middle of each station.
A cell is a crossing of two lines. The search has a layer for x and one for y, so that a turn has a price.
"""

import bisect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from floorwright.layout.guide.hall import DOCK_GAP_M, Hall, Point, apart_m, grown, spanning
from floorwright.model.geometry import SAME_PLACE_M
from floorwright.model.units import Floats, Ints

TURN_M = 3.0
"""A lane is rather this much longer than have another corner."""
BESIDE = 12.0
"""The price of a metre so near to a parallel lane that two vehicles could not pass."""
MOST_LINES = 180
"""Across a hall of many stations, roughly; narrow passages add their own."""
SLACK_M = 1e-7


@dataclass(frozen=True)
class Stops:
    """The cells from which one station could be served."""

    cell: Ints
    axis: Ints
    """Along which the side of the station runs there."""
    detour_m: Floats
    """The spur that it would need, and a price for standing off the middle of the side."""


@dataclass(frozen=True)
class Reach:
    """The result of a search: by layer and cell, the price of the best way there, and the step before."""

    price: Floats
    before: Ints

    def way_to(self, layer: int, cell: int) -> list[int]:
        """The cells from where the search began."""
        cells, at = self.price.shape[1], layer * self.price.shape[1] + cell
        way = [cell]
        while (at := int(self.before[at])) >= 0:
            if at % cells != way[-1]:
                way.append(at % cells)
        return way[::-1]


class Grid:
    """With `tight` it also has the lines at exactly half a width from each side. It then holds a way wherever a square
    of the vehicle's width can get through."""

    def __init__(self, hall: Hall, through: Iterable[Point] = (), tight: bool = False) -> None:
        self.hall = hall
        points = np.array([*through, *hall.centre_m[~hall.size_m.any(axis=1)]]).reshape(-1, 2)
        self.lines = [_lines(hall, axis, points[:, axis], tight) for axis in (0, 1)]
        self.shape = len(self.lines[0]), len(self.lines[1])
        self.cells = self.shape[0] * self.shape[1]
        self.length_m = np.full((2, *self.shape), np.inf)
        """By axis and cell, the step to the next cell."""
        self.length_m[0, :-1], self.length_m[1, :, :-1] = np.diff(self.lines[0])[:, None], np.diff(self.lines[1])
        self.rate = np.ones((2, *self.shape))
        """The price of each metre of those steps; infinite where no lane may run."""
        margins = (
            (hall.standoff_m - 0.01, 1.15),
            (hall.half_m + 0.25, 1.4),
            (hall.half_m + 0.09, 4),
            (hall.half_m, np.inf),
        )
        for margin_m, rate in margins:
            self._charge(grown(hall.obstacles, margin_m), rate)
            self._charge(grown(_beyond(hall.walls), margin_m), rate)

    def point(self, cell: int) -> Point:
        column, row = divmod(cell, self.shape[1])
        return float(self.lines[0][column]), float(self.lines[1][row])

    def points(self, cells: Ints) -> Floats:
        column, row = np.divmod(cells, self.shape[1])
        return np.stack([self.lines[0][column], self.lines[1][row]], axis=-1)

    def cells_in(self, box: Floats) -> Ints:
        columns, rows = (np.arange(*self._within(axis, box[axis], box[axis + 2])) for axis in (0, 1))
        return (columns[:, None] * self.shape[1] + rows).ravel()

    def corners(self, way: list[int]) -> list[Point]:
        steps = np.diff(way)
        turning = [cell for cell, before, after in zip(way[1:], steps, steps[1:], strict=False) if before != after]
        return [self.point(cell) for cell in (way[0], *turning, way[-1])]

    def keep_off(self, start: Point, end: Point, closed: bool) -> None:
        """Makes it dear to run beside this lane. Along the lane itself the price stays, or it is `closed`."""
        axis = int(abs(end[1] - start[1]) > abs(end[0] - start[0]))
        box = spanning(np.array(start), np.array(end))
        if box[3 - axis] - box[1 - axis] > SAME_PLACE_M:
            return
        rate, lines = (self.rate[1].T if axis else self.rate[0]), self.lines[axis]
        first = max(0, int(lines.searchsorted(box[axis] + SAME_PLACE_M)) - 1)
        along = slice(first, int(lines.searchsorted(box[axis + 2] - SAME_PLACE_M)))
        middle, reach = box[1 - axis], self.hall.pitch_m - 2 * SAME_PLACE_M
        low, high = self._within(1 - axis, middle - reach, middle + reach)
        own = slice(*self._within(1 - axis, middle, middle))
        kept = np.inf if closed else rate[along, own].copy()
        rate[along, low:high] = np.maximum(rate[along, low:high], BESIDE)
        rate[along, own] = kept

    def avoid(self, boxes: Floats, rate: float = BESIDE) -> None:
        before = self.rate.copy()
        self._charge(boxes, rate)
        np.maximum(self.rate, before, out=self.rate)

    def search(self, starts: Ints, rate: Floats | None = None, limit: float = np.inf) -> Reach:
        """`starts` count the cells of the layer for y after those for x."""
        graph = self._weighted(self.rate if rate is None else rate)
        price, before, _ = dijkstra(graph, indices=starts, min_only=True, return_predecessors=True, limit=limit)
        return Reach(price.reshape(2, -1), before)

    def both_layers(self, cells: Ints) -> Ints:
        return np.concatenate([cells, cells + self.cells])

    def regions(self) -> Ints:
        """By cell, a number that it shares with those that a lane could join it to."""
        graph = self._weighted(self.rate).copy()
        graph.data[np.isinf(graph.data)] = 0
        graph.eliminate_zeros()
        return np.asarray(connected_components(graph, directed=False)[1][: self.cells], np.int64)

    def stops(self, station: int) -> Stops:
        """On each line that passes a side closely, the open cell nearest to the middle of that side."""
        hall, box, centre = self.hall, self.hall.stations[station], self.hall.centre_m[station]
        if not hall.size_m[station].any():
            cell = self.cells_in(box)[:1]
            return Stops(cell, np.zeros(len(cell), np.int64), np.zeros(len(cell)))
        cells = self.cells_in(grown(box, hall.reach_m + 2 * hall.pitch_m))
        cells = cells[self._open[cells]]
        points = self.points(cells)
        outside = np.abs(points - centre) - hall.size_m[station] / 2
        inset_m = min(hall.half_m, hall.size_m[station].min() / 4)  # not at a corner
        facing = (outside.min(axis=1) <= SAME_PLACE_M - inset_m) & (outside.max(axis=1) > -SLACK_M)
        cells, points, outside = cells[facing], points[facing], outside[facing]
        axis, away_m, each = outside.argmin(axis=1), outside.max(axis=1), np.arange(len(cells))
        # The strip between the vehicle and the station must be free, to hand the load over or to drive up.
        towards = np.clip(points, box[:2] - hall.half_m, box[2:] + hall.half_m)
        near = hall.obstacles[apart_m(box, hall.obstacles) < 2 * hall.reach_m + 2 * hall.pitch_m]
        free = (apart_m(spanning(points, towards)[:, None], near) >= hall.half_m - SLACK_M).all(axis=1)
        spur_m = np.where(away_m > hall.reach_m, away_m - hall.half_m - DOCK_GAP_M, 0.2 * away_m)
        detour_m = spur_m + 3 * (away_m < hall.half_m + 0.09) + 3 * np.abs(points - centre)[each, axis]
        order = np.flatnonzero(free)[np.argsort(detour_m[free], kind="stable")]
        line = np.where(axis, -1 - cells // self.shape[1], cells % self.shape[1])
        kept = order[np.unique(line[order], return_index=True)[1]]
        return Stops(cells[kept], axis[kept], detour_m[kept])

    @cached_property
    def _open(self) -> np.ndarray:
        steps = np.isfinite(self.rate * self.length_m)
        touched = steps[0] | steps[1]
        touched[1:] |= steps[0, :-1]
        touched[:, 1:] |= steps[1, :, :-1]
        return np.asarray(touched.ravel())

    @cached_property
    def _graph(self) -> csr_array:
        """Each cell of each layer has three arcs: onwards, back, and into the other layer."""
        here = np.arange(2 * self.cells, dtype=np.int32).reshape(2, -1)
        stride = np.array([[self.shape[1]], [1]], np.int32)
        heads = np.stack([here + stride, here - stride, here[::-1]], axis=-1).ravel() % np.int32(here.size)
        first = np.arange(0, len(heads) + 1, 3, dtype=np.int32)
        return csr_array((np.full(len(heads), TURN_M), heads, first), shape=(here.size, here.size))

    def _weighted(self, rate: Floats) -> csr_array:
        price, arcs = (rate * self.length_m).reshape(2, -1), self._graph.data.reshape(2, -1, 3)
        arcs[:, :, 0] = price
        arcs[0, :, 1], arcs[1, :, 1] = np.roll(price[0], self.shape[1]), np.roll(price[1], 1)
        return self._graph

    def _within(self, axis: int, low: float, high: float) -> tuple[int, int]:
        lines = self.lines[axis]
        return int(lines.searchsorted(low - SAME_PLACE_M / 2)), int(lines.searchsorted(high + SAME_PLACE_M / 2))

    def _charge(self, boxes: Floats, rate: float) -> None:
        """For the steps that pass through the inside of a box."""
        low = [self.lines[axis].searchsorted(boxes[:, axis] + SLACK_M).tolist() for axis in (0, 1)]
        high = [self.lines[axis].searchsorted(boxes[:, axis + 2] - SLACK_M).tolist() for axis in (0, 1)]
        for west, south, east, north in zip(*low, *high, strict=True):
            self.rate[0, max(0, west - 1) : east, south:north] = rate
            self.rate[1, west:east, max(0, south - 1) : north] = rate


def _beyond(walls: Floats) -> Floats:
    """The four walls as boxes."""
    boxes = np.tile(grown(walls, 1), (4, 1))
    boxes[range(4), [2, 3, 0, 1]] = walls
    return boxes


def _lines(hall: Hall, axis: int, through: Floats, tight: bool) -> Floats:
    """Of lines that lie close together, the one that is needed more is kept."""
    boxes = np.concatenate([hall.obstacles, _beyond(hall.walls)])
    low, high = boxes[:, axis], boxes[:, axis + 2]
    gap = low - high[:, None]
    beside = np.maximum(boxes[:, 1 - axis] - boxes[:, 3 - axis, None], boxes[:, 1 - axis, None] - boxes[:, 3 - axis])
    passage = (gap >= hall.width_m - SLACK_M) & (gap < 2 * hall.standoff_m + hall.pitch_m) & (beside < hall.width_m)
    order = np.argsort(gap[passage], kind="stable")
    middles, leeway = ((low + high[:, None]) / 2)[passage][order], (gap[passage][order] - hall.width_m) / 4
    coarse_m = (hall.walls[axis + 2] - hall.walls[axis]) / MOST_LINES * (len(hall.centre_m) > 20)
    near_m = max(hall.pitch_m / 5, coarse_m)
    wanted = [(value, SAME_PLACE_M / 2) for value in through.tolist()]
    if tight:
        wanted += ((value, SLACK_M) for value in (*(low - hall.half_m).tolist(), *(high + hall.half_m).tolist()))
    wanted += zip(middles.tolist(), np.clip(leeway, SLACK_M, near_m).tolist(), strict=True)
    wanted += (
        (value, max(0.1, coarse_m)) for value in (*(low - hall.standoff_m).tolist(), *(high + hall.standoff_m).tolist())
    )
    wanted += (
        (value, min(near_m, size / 4))
        for value, size in zip(*(a[:, axis] for a in (hall.centre_m, hall.size_m)), strict=True)
    )
    lines: list[float] = []
    for value, slack in wanted:
        at = bisect.bisect_left(lines, value - slack)
        if hall.walls[axis] <= value <= hall.walls[axis + 2] and (at == len(lines) or lines[at] > value + slack):
            lines.insert(at, value)
    return np.array(lines or [hall.walls[axis]])
