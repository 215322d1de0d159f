"""Builds a guide path from straight lanes."""

from collections.abc import Sequence
from itertools import pairwise

from floorwright.model.geometry import SAME_PLACE_M
from floorwright.v1 import transport_pb2

Point = tuple[float, float]


class Lanes:
    """Points that fall together become one node."""

    def __init__(self) -> None:
        self.path = transport_pb2.GuidePath()
        self._nodes: dict[tuple[int, ...], transport_pb2.Node] = {}
        self._joined: set[tuple[str, str]] = set()

    def node(self, point: Point) -> transport_pb2.Node:
        key = tuple(round(value / SAME_PLACE_M) for value in point)
        if key not in self._nodes:
            name = f"n{len(self._nodes) + 1}"
            self._nodes[key] = self.path.nodes.add(id=name, x_m=round(point[0], 6), y_m=round(point[1], 6))
        return self._nodes[key]

    def serve(self, point: Point, station: str) -> None:
        node = self.node(point)
        node.stations.append(station)
        node.bypass = True

    def join(
        self, points: Sequence[Point], two_way: bool = True, length_m: float | None = None, segment: str = ""
    ) -> None:
        """A lane through the points. A `length_m` that differs from its drawn one is spread over its edges."""
        nodes = [self.node(point) for point in points]
        edges = [(a, b, abs(a.x_m - b.x_m) + abs(a.y_m - b.y_m)) for a, b in pairwise(nodes)]
        drawn = sum(length for *_, length in edges)
        for origin, destination, length in edges:
            if origin.id == destination.id or (origin.id, destination.id) in self._joined:
                continue
            self._joined |= {(origin.id, destination.id), *([(destination.id, origin.id)] if two_way else [])}
            edge = self.path.edges.add(origin=origin.id, destination=destination.id, two_way=two_way, segment=segment)
            if length_m and abs(length_m - drawn) > SAME_PLACE_M:
                edge.length_m = length_m * length / drawn
