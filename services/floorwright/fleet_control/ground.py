"""Where on the guide path a reported position lies."""

import math
from functools import lru_cache

import numpy as np

from floorwright.model.guide_path import Edge, GuidePath

Point = tuple[float, float]
_STRAIGHT = 1.02
"""An edge that is longer than this many times the line between its ends is taken to be curved."""


class Ground:
    """A vehicle that is nearer than `clearance_m` to a node or an edge is in the way there."""

    def __init__(self, path: GuidePath, clearance_m: float) -> None:
        self.path, self._clearance_m = path, clearance_m
        self._at_m = np.array([(node.x_m, node.y_m) for node in path.nodes])
        self._maps = np.array([node.map_id for node in path.nodes])
        self._ends = np.array([(edge.origin, edge.destination) for edge in path.edges], np.int64).reshape(-1, 2)
        self._lengths_m = np.array([edge.length_m for edge in path.edges])
        self.nearest = lru_cache(maxsize=1024)(self._nearest)
        self.touched = lru_cache(maxsize=1024)(self._touched)

    def distance_m(self, position_m: Point, node: int) -> float:
        return math.dist(position_m, (self.path.nodes[node].x_m, self.path.nodes[node].y_m))

    def is_along(self, position_m: Point, edge: Edge, deviation_m: float) -> bool:
        """An edge may be curved, so all that is known is that no point on it is far from both ends."""
        start = self.path.nodes[edge.origin]
        length_m = max(edge.length_m, self.distance_m((start.x_m, start.y_m), edge.destination))
        by_way_of_m = self.distance_m(position_m, edge.origin) + self.distance_m(position_m, edge.destination)
        return by_way_of_m - length_m <= deviation_m

    def within(self, node: int, edges: int) -> frozenset[int]:
        """The nodes that so many edges lead to."""
        found = np.array([node])
        for _ in range(edges):
            found = np.union1d(found, self._ends[np.isin(self._ends[:, 0], found), 1])
        return frozenset(found.tolist())

    def _nearest(self, position_m: Point, map_id: str) -> int:
        return int(np.where(self._on_map(map_id), np.hypot(*(self._at_m - position_m).T), np.inf).argmin())

    def _touched(self, position_m: Point, map_id: str) -> frozenset[int]:
        """The nodes that a vehicle there is in the way of, and both ends of each such edge."""
        on_map, apart_m = self._on_map(map_id), np.hypot(*(self._at_m - position_m).T)
        starts_m = self._at_m[self._ends[:, 0]]
        spans_m, offsets_m = self._at_m[self._ends[:, 1]] - starts_m, position_m - starts_m
        chords_m = np.hypot(*spans_m.T).clip(1e-9)
        along_m = (offsets_m * spans_m).sum(axis=1) / chords_m
        across_m = np.abs(offsets_m[:, 0] * spans_m[:, 1] - offsets_m[:, 1] * spans_m[:, 0]) / chords_m
        beside = (along_m > 0) & (along_m < chords_m) & (across_m < self._clearance_m)
        in_curve = (self._lengths_m > _STRAIGHT * chords_m) & (apart_m[self._ends].sum(axis=1) <= self._lengths_m)
        edges = self._ends[(beside | in_curve) & on_map[self._ends].any(axis=1)]
        return frozenset([*np.flatnonzero(on_map & (apart_m < self._clearance_m)).tolist(), *edges.ravel().tolist()])

    def _on_map(self, map_id: str) -> np.typing.NDArray[np.bool_]:
        """A vehicle that names a map which no node has may be near any of them."""
        named = self._maps == map_id
        return np.asarray(named | (self._maps == "") if map_id and named.any() else np.ones(len(named), bool))
