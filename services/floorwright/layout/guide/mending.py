"""Fits a guide path that exists to a hall. What is sound stays as it is, with its names and its rules."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence, Set
from functools import cached_property

import numpy as np
import shapely

from floorwright.layout.guide.draft import Draft, curved
from floorwright.layout.guide.grid import Grid
from floorwright.layout.guide.hall import Hall, Point, grown, spanning
from floorwright.layout.guide.shapes import box_shapes, edge_lines, too_near
from floorwright.model.geometry import SAME_PLACE_M
from floorwright.model.units import Floats, Ints
from floorwright.v1.transport_pb2 import Edge

MAX_NODE_LINES = 150
"""New lanes can begin at so many of the old nodes, those nearest to the trouble, and anywhere along a straight edge."""


def mend(hall: Hall, draft: Draft, settled: Set[str]) -> list[str]:
    """Returns what was done, in words. The `settled` stations keep the nodes that serve them, wherever those are."""
    gaps, removed = _take_up(hall, draft)
    unserved = _unserved(hall, draft, settled)
    trouble = [*(draft.point(name) for _, ends in gaps for name in ends), *hall.centre_m[unserved].tolist()]
    router = Router(hall, draft, trouble)
    for segment, ends in gaps:
        for start, end in itertools.pairwise(ends):
            router.connect([start], [end], segment)
    served = [hall.plant.stations[station].id for station in unserved if router.serve(station)]
    joined = router.join_parts()
    done = [f"{_listed(removed)} had no room for the vehicles, and new lanes lead round"] if removed else []
    done += [f"there are new pick-up points for {_listed(served)}"] if served else []
    return done + (["new lanes join parts that vehicles could not get to and back from"] if joined else [])


class Router:
    """Adds lanes to a draft. They meet and cross its edges, and never run along one."""

    def __init__(
        self, hall: Hall, draft: Draft, trouble: Sequence[Sequence[float]] = (), also: Sequence[Point] = ()
    ) -> None:
        self.hall, self.draft = hall, draft
        self._trouble, self._also = np.array(trouble, float).reshape(-1, 2), also

    @cached_property
    def grid(self) -> Grid:
        points = self.draft.points
        if len(self._trouble):
            nearness = np.abs(points[:, None] - self._trouble).sum(axis=2).min(axis=1)
            points = points[np.argsort(nearness, kind="stable")[:MAX_NODE_LINES]]
        grid = Grid(self.hall, [*map(tuple, points), *self._also], tight=len(self.hall.centre_m) <= 60)
        bays = [self.draft.point(name) for name in self._bays]
        grid.avoid(grown(np.tile(np.reshape(bays, (-1, 2)), 2), self.hall.pitch_m))
        for start, end in self.draft.ends.tolist():
            grid.keep_off(start, end, closed=True)
        return grid

    def connect(self, origins: Sequence[str], ends: Sequence[str], segment: str | None = None) -> bool:
        """From the nearest of some nodes, or of the edges between them, to the nearest of some others."""
        goals = self.cells(ends)
        return self.lay(self.cells(origins), goals, np.zeros(len(goals)), segment) is not None

    def serve(self, station: int) -> bool:
        stops, names = self.grid.stops(station), list(self.draft.nodes)
        starts = self.cells(self._main()) if names else stops.cell[np.argsort(stops.detour_m)[:1]]
        if (end := self.lay(starts, stops.cell, stops.detour_m)) is not None:
            self.draft.node_at(self.grid.point(end)).stations.append(self.hall.plant.stations[station].id)
        return end is not None

    def join_parts(self) -> bool:
        """Until vehicles can get to every station and back, as far as there is room. Returns whether it added any."""
        joined, hopeless = False, set[str]()
        while self.draft.nodes:
            nodes, main = self.draft.nodes.values(), main_part(self.draft)
            reached = hopeless.union(*(self.draft.nodes[name].stations for name in main))
            if (lost := next((node for node in nodes if not reached.issuperset(node.stations)), None)) is None:
                break
            part = dict(zip(self.draft.nodes, self.draft.parts().tolist(), strict=True))
            joined |= self.connect(self._main(), [name for name in part if part[name] == part[lost.id]])
            hopeless.update(lost.stations)
        return joined

    def lay(
        self, starts: Ints, goals: Ints, dislike: Floats, segment: str | None = None, two_way: bool = True
    ) -> int | None:
        """Returns the goal that the new lane ends at; None if there is no way."""
        if not len(starts) or not len(goals):
            return None
        reach = self.grid.search(self.grid.both_layers(starts))
        price = reach.price[:, goals] + dislike
        if np.isinf(price.min()):
            return None
        layer, goal = np.unravel_index(price.argmin(), price.shape)
        corners = self.grid.corners(reach.way_to(int(layer), int(goals[goal])))
        if segment is None:
            segment = self.draft.segment_at(self.draft.node_at(corners[0]).id)
        self.draft.join(corners, segment, two_way)
        for start, end in itertools.pairwise(corners):
            self.grid.keep_off(start, end, closed=True)
        return int(goals[goal])

    @property
    def _bays(self) -> list[str]:
        """The parking places and chargers at dead ends, through which no lane should lead."""
        degree = Counter(name for edge in self.draft.edges for name in {edge.origin, edge.destination})
        return [name for name, node in self.draft.nodes.items() if (node.parking or node.charger) and degree[name] == 1]

    def _main(self) -> list[str]:
        main, bays = main_part(self.draft), set(self._bays)
        return [name for name in main if name not in bays] or main

    def cells(self, names: Sequence[str]) -> Ints:
        draft, among = self.draft, set(names)
        boxes = [np.tile(draft.point(name), 2) for name in names]
        for edge, box in zip(draft.edges, spanning(draft.ends[:, 0], draft.ends[:, 1]), strict=True):
            if {edge.origin, edge.destination} <= among and min(box[2:] - box[:2]) < SAME_PLACE_M and not curved(edge):
                boxes.append(box)
        return np.unique(np.concatenate([np.zeros(0, np.int64), *map(self.grid.cells_in, boxes)]))


def main_part(draft: Draft) -> list[str]:
    """The nodes of the part that serves most stations, among the parts in which a vehicle can get everywhere."""
    if not draft.nodes:
        return []
    part = draft.parts()
    size = np.bincount(part)
    served = np.bincount(part, [len(node.stations) for node in draft.nodes.values()])
    main = np.lexsort((size, served, size > 1))[-1]
    return [name for name, number in zip(draft.nodes, part, strict=True) if number == main]


def _take_up(hall: Hall, draft: Draft) -> tuple[list[tuple[str, list[str]]], list[str]]:
    """Removes what has no room. Returns the segment and the loose ends of each gap, and the edges' names."""
    names, inside = list(draft.nodes), grown(hall.walls, -hall.half_m)
    nodes = {
        names[n] for n in np.flatnonzero(too_near(shapely.points(draft.points), hall.obstacles, inside, hall.half_m))
    }
    clashing = too_near(edge_lines(draft.edges, draft.ends), hall.obstacles, inside, hall.half_m)
    gone = {n: e for n, e in enumerate(draft.edges) if clashing[n] or nodes & {e.origin, e.destination}}
    gaps = [
        (segment, sorted(ends - nodes, key=draft.point)) for segment, ends in _stretches(list(gone.values()), nodes)
    ]
    draft.remove(nodes, gone)
    return gaps, [edge.id or f"{edge.origin}-{edge.destination}" for edge in gone.values()]


def _stretches(edges: list[Edge], removed: Set[str]) -> Iterator[tuple[str, set[str]]]:
    """Groups the edges of one segment that meet at removed nodes."""
    while edges:
        segment, ends = edges[0].segment, {edges[0].origin, edges[0].destination}
        edges = edges[1:]
        while more := [e for e in edges if e.segment == segment and {e.origin, e.destination} & ends & removed]:
            ends.update(name for edge in more for name in (edge.origin, edge.destination))
            edges = [edge for edge in edges if edge not in more]
        yield segment, ends


def _unserved(hall: Hall, draft: Draft, settled: Set[str]) -> list[int]:
    """Takes each station that has moved off the nodes that no longer stand beside it."""
    index = hall.plant.station_index
    for node in draft.nodes.values():
        boxes = hall.stations[[index[name] for name in node.stations]]
        away_m = shapely.distance(box_shapes(boxes), shapely.Point(node.x_m, node.y_m))
        beside = zip(list(node.stations), away_m <= hall.reach_m + SAME_PLACE_M, strict=True)
        node.stations[:] = [name for name, near in beside if near or name in settled]
    served = {name for node in draft.nodes.values() for name in node.stations}
    return [station for name, station in index.items() if name not in served]


def _listed(names: Sequence[str]) -> str:
    return ", ".join(f'"{name}"' for name in names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")
