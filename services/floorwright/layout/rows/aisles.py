"""A guide path that vehicles can drive through a layout in rows, and the segments that share it out."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from floorwright.layout.lanes import Lanes, Point
from floorwright.layout.rows.paths import Paths, gap_centres_m
from floorwright.layout.rows.problem import RowLayout, RowsProblem
from floorwright.model.geometry import TOLERANCE_M
from floorwright.v1 import layout_pb2, transport_pb2


def guide_path(problem: RowsProblem, layout: RowLayout, paths: Paths, width_m: float) -> transport_pb2.GuidePath:
    """The lanes run in the aisles, so their lengths differ a little from the distances between centres."""
    aisles = _Aisles(problem, layout, paths, width_m)
    {"multi-row": aisles.wind, "tandem": aisles.loop}.get(problem.arrangement, aisles.straight)()
    return aisles.lanes.path


class _Aisles:
    def __init__(self, problem: RowsProblem, layout: RowLayout, paths: Paths, width_m: float) -> None:
        self.width_m = width_m
        self.lanes, self.floor, self.paths = Lanes(), problem.floor, paths
        self.row, self.transfer, self.x_m = layout.row, layout.transfer, layout.path_m[:, 0]
        self.names = [problem.plant.stations[station].id for station in layout.order]
        self.gap_x_m = gap_centres_m(problem, layout)[:, 0]
        half = problem.sizes_m(layout.turned)[layout.order] / 2
        self.first = first = np.flatnonzero(np.diff(self.row, prepend=-1))
        west, south = np.minimum.reduceat(layout.path_m - half, first).T
        margin = max(self.floor.clearance_m, width_m) / 2
        self.west, self.east = west - margin, np.maximum.reduceat(self.x_m + half[:, 0], first) + margin
        self.lane_y: list[float] = (south - np.append(np.full(len(first) - 1, self.floor.aisle_m / 2), margin)).tolist()

    def straight(self) -> None:
        """One lane serves a single row, or the rows on both its sides."""
        self.lanes.join([(x_m, self.lane_y[0]) for x_m in np.sort(self.x_m).tolist()])
        for name, x_m in zip(self.names, self.x_m.tolist(), strict=True):
            self.lanes.serve((x_m, self.lane_y[0]), name)

    def wind(self) -> None:
        """A lane south of each row, cut into segments at the transfer stations."""
        crossings = list(self._crossings())
        for row, y_m in enumerate(self.lane_y):
            here = self.row == row
            cuts = self.gap_x_m[(here & self.transfer)[:-1]].tolist()
            stops = [*self.x_m[here].tolist(), *cuts, *(x_m for lower, x_m, _ in crossings if lower in (row, row + 1))]
            for west, east in pairwise(sorted(stops)):
                self.lanes.join([(west, y_m), (east, y_m)], segment=str(self._zone(row, (west + east) / 2) + 1))
            for x_m in cuts:
                self.lanes.node((x_m, y_m)).bypass = True
        for row, x_m, zone in crossings:
            self.lanes.join([(x_m, self.lane_y[row - 1]), (x_m, self.lane_y[row])], segment=str(zone + 1))
        for name, x_m, row in zip(self.names, self.x_m.tolist(), self.row.tolist(), strict=True):
            self.lanes.serve((x_m, self.lane_y[row]), name)

    def loop(self) -> None:
        """A ring in the aisle between the two rows of each loop, or one lane where two have no room, and the outer
        path in the west margin."""
        west, quarter = float(self.west.min()), self.floor.aisle_m / 4
        for zone, y_m in enumerate(self.lane_y[::2]):
            inside = np.flatnonzero(self.paths.zone == zone).tolist()
            spread = quarter if self.row[inside[-1]] % 2 else 0
            stops = [(float(self.x_m[at]), y_m + (-spread if self.row[at] % 2 else spread)) for at in inside]
            if self.floor.aisle_m < 2 * self.width_m or not spread:
                stops = [(x_m, y_m) for x_m, _ in stops]
                self._close(zone, [(west, y_m), *sorted(stops)], inside, stops)
                continue
            near, far = west + self.floor.clearance_m / 4, float(self.east[2 * zone : 2 * zone + 2].max())
            out = [stop for at, stop in zip(inside, stops, strict=True) if not self.row[at] % 2]
            back = [(far, y_m + spread), (far, y_m - spread), *stops[len(out) :], (near, y_m - spread), (near, y_m)]
            ring = [(west, y_m), (near, y_m), (near, y_m + spread), *out, *(back if len(out) < len(stops) else [])]
            self._close(zone, ring, inside, stops)
        self.lanes.join([(west, y_m) for y_m in self.lane_y[::2]], segment=str(self.paths.zones))

    def _close(self, zone: int, ring: list[Point], inside: list[int], stops: list[Point]) -> None:
        self.lanes.join(ring, segment=str(zone + 1))
        self.lanes.node(ring[0]).bypass = True
        for at, stop in zip(inside, stops, strict=True):
            self.lanes.serve(stop, self.names[at])

    def _crossings(self) -> Iterator[tuple[int, float, int]]:
        """Row, x and zone of each lane across a row: where the path turns, and through the last gap of the row
        that both the lane above and the lane below share with that turn's segment."""
        for row in range(1, len(self.first)):
            zone = int(self.paths.zone[self.first[row]])
            yield (
                row,
                float(self.east[row - 1 : row + 1].max() if row % 2 else self.west[row - 1 : row + 1].min()),
                zone,
            )
            gaps = self.gap_x_m[((self.row[:-1] == row) & (self.row[1:] == row) & (self.paths.zone[:-1] == zone))]
            shared = [x_m for x_m in gaps.tolist() if self._zone(row - 1, x_m) == zone]
            if shared and self.floor.clearance_m and self.floor.clearance_m >= self.width_m:
                yield row, shared[-1], zone

    def _zone(self, row: int, x_m: float) -> int:
        """Whose the lane of the row is at this x."""
        ahead = (self.gap_x_m[((self.row == row) & self.transfer)[:-1]] - x_m) * (-1 if row % 2 else 1)
        return int(self.paths.zone[self.first[row]] + np.count_nonzero(ahead <= TOLERANCE_M))


def segments(problem: RowsProblem, layout: RowLayout, paths: Paths, names: list[str]) -> list[layout_pb2.Segment]:
    """`names` are those of the points."""
    loads = problem.loads_per_h[np.ix_(layout.order, layout.order)]
    zone, transfers = paths.zone, names[problem.stations :]
    found = []
    for each in range(zone[-1] + 1):
        stops = [names[position] for position in np.flatnonzero(zone == each)]
        if paths.looped:
            carried = (zone[:, None] == each) | (zone == each)
            stops = [transfers[each], *stops]
        else:
            carried = (np.minimum(zone[:, None], zone) <= each) & (np.maximum(zone[:, None], zone) >= each)
            stops = [*transfers[max(0, each - 1) : each], *stops, *transfers[each : each + 1]]
        found.append(layout_pb2.Segment(stops=stops, loads_per_h=loads[carried].sum()))
    if paths.zones > len(found):
        found.append(layout_pb2.Segment(stops=transfers, loads_per_h=loads[zone[:, None] != zone].sum()))
    return found
