"""A guide path while it is being drawn."""

import copy
import itertools
import math
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from floorwright.layout.guide.hall import Point
from floorwright.model.geometry import SAME_PLACE_M
from floorwright.model.units import Floats, Ints
from floorwright.v1.transport_pb2 import Edge, GuidePath, Node


class Draft:
    """Wherever a new lane meets or crosses another, there is a node."""

    def __init__(self, path: GuidePath | None = None, own: bool = True) -> None:
        self.head = copy.deepcopy(path) if path else GuidePath()
        """All but the nodes and the edges."""
        self.nodes = {node.id: copy.copy(node) for node in self.head.nodes}
        self.edges = [copy.copy(edge) for edge in self.head.edges]
        for field in ("nodes", "edges", "digest"):
            self.head.ClearField(field)
        taken = frozenset(self.nodes)
        self.given = taken if own else frozenset[str]()
        """The ids of the user's own nodes."""
        self._names = (name for number in itertools.count(1) if (name := f"n{number}") not in taken)
        self._at = {_key(self.point(name)): name for name in self.nodes}
        self._ends: Floats | None = None

    def copy(self) -> "Draft":
        other = Draft(self.message())
        other.given = self.given
        return other

    def message(self) -> GuidePath:
        path = GuidePath(nodes=self.nodes.values(), edges=self.edges)
        path.MergeFrom(self.head)
        return path

    def point(self, name: str) -> Point:
        return self.nodes[name].x_m, self.nodes[name].y_m

    @property
    def points(self) -> Floats:
        return np.array([(node.x_m, node.y_m) for node in self.nodes.values()]).reshape(-1, 2)

    @property
    def ends(self) -> Floats:
        """By edge, end and axis."""
        if self._ends is None:
            self._ends = np.array([(self.point(e.origin), self.point(e.destination)) for e in self.edges])
        return self._ends.reshape(-1, 2, 2)

    def links(self) -> Ints:
        """By edge, the positions of its two nodes."""
        index = {name: number for number, name in enumerate(self.nodes)}
        return np.array([(index[e.origin], index[e.destination]) for e in self.edges], np.int64).reshape(-1, 2)

    def parts(self) -> Ints:
        """By node, a number that it shares with those that a vehicle can drive to and come back from."""
        links = self.links()
        arcs = np.concatenate([links, links[np.array([edge.two_way for edge in self.edges], bool), ::-1]])
        graph = csr_array((np.ones(len(arcs)), tuple(arcs.T.astype(np.int32))), shape=(len(self.nodes),) * 2)
        return np.asarray(connected_components(graph, connection="strong")[1], np.int64)

    def segment_at(self, name: str) -> str:
        touching = (edge for edge in self.edges if name in (edge.origin, edge.destination))
        return next((edge.segment for edge in itertools.chain(touching, self.edges)), "")

    def node_at(self, point: Sequence[float]) -> Node:
        """A new node cuts the straight edges that it lies on."""
        if (key := _key(point)) in self._at:
            return self.nodes[self._at[key]]
        node = Node(id=next(self._names), x_m=round(point[0], 6), y_m=round(point[1], 6))
        self.nodes[node.id], self._at[key] = node, node.id
        start, way = self.ends[:, 0], self.ends[:, 1] - self.ends[:, 0]
        share = ((point - start) * way).sum(axis=1) / np.maximum((way * way).sum(axis=1), 1e-12)
        off = np.abs(start + share[:, None] * way - point).max(axis=1, initial=0)
        for number in np.flatnonzero((off < SAME_PLACE_M / 2) & (share > 0) & (share < 1)).tolist():
            if not curved(self.edges[number]):
                self._cut(number, node, float(share[number]))
        return node

    def join(self, points: Iterable[Sequence[float]], segment: str = "", two_way: bool = True) -> None:
        """A lane through the points."""
        for start, end in itertools.pairwise(points):
            stops = [self.node_at(point).id for point in (start, *self._crossings(start, end), end)]
            for origin, destination in itertools.pairwise(dict.fromkeys(stops)):
                self._add(Edge(origin=origin, destination=destination, two_way=two_way, segment=segment))

    def remove(self, nodes: Iterable[str], edges: Iterable[int]) -> None:
        """The edges must include those of the nodes."""
        gone = set(edges)
        self.edges, self._ends = [edge for number, edge in enumerate(self.edges) if number not in gone], None
        for name in nodes:
            self._at.pop(_key(self.point(name)), None)
            del self.nodes[name]

    def _add(self, edge: Edge) -> None:
        self._ends = np.concatenate([self.ends, [(self.point(edge.origin), self.point(edge.destination))]])
        self.edges.append(edge)

    def _cut(self, number: int, node: Node, share: float) -> None:
        first = self.edges[number]
        second = copy.copy(first)
        first.destination = second.origin = node.id
        node.map_id = self.nodes[first.origin].map_id
        node.blocks.extend(name for name in first.blocks if name not in node.blocks)
        if first.id:
            second.id = f"{first.id}-{node.id}"
        if first.HasField("length_m"):
            first.length_m, second.length_m = share * first.length_m, (1 - share) * first.length_m
        self.ends[number, 1] = node.x_m, node.y_m
        self._add(second)

    def _crossings(self, start: Sequence[float], end: Sequence[float]) -> list[Point]:
        """In order from the start."""
        way, others = np.subtract(end, start), self.ends[:, 1] - self.ends[:, 0]
        offset = self.ends[:, 0] - start
        across = way[0] * others[:, 1] - way[1] * others[:, 0]
        across[np.abs(across) < 1e-9] = math.nan
        here = (offset[:, 0] * others[:, 1] - offset[:, 1] * others[:, 0]) / across
        there = (offset[:, 0] * way[1] - offset[:, 1] * way[0]) / across
        shares = np.sort(here[(here > 0) & (here < 1) & (there > -1e-7) & (there < 1 + 1e-7)])
        return [(x, y) for x, y in (start + shares[:, None] * way).tolist()]


def curved(edge: Edge) -> bool:
    return any(entry.control_points for entry in edge.driving)


def _key(point: Sequence[float]) -> tuple[int, int]:
    # Off the half millimetres, on which positions often fall and would round either way.
    return round(point[0] / SAME_PLACE_M + 0.123), round(point[1] / SAME_PLACE_M + 0.123)
