"""A guide path as arrays: who may drive where, what a move holds, and the quickest ways to a place."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra

from floorwright.model.drive_times import along_lane_s, with_ramps
from floorwright.model.guide_path import Control, Edge, GuidePath
from floorwright.model.plant import Plant
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.traffic.ways import Mask, Ways

MS = 1000
"""Traffic counts whole milliseconds, so that the order of two reservations never hangs on rounding."""
NONE = -1
REMEMBERED_TIMES = 10_000_000


class Graph(NamedTuple):
    """The edges out of node `n` are `first_edge[n]` to `first_edge[n + 1] - 1`.

    A resource is something that one vehicle holds at a time: a node, a block, or an edge between two bypasses.
    Other edges need none, as a vehicle on them holds their ends. Rows of resources are padded with NONE.
    """

    first_edge: Ints
    head: Ints
    node_holds: Ints
    edge_holds: Ints
    travel_ms: Ints
    """By gait and edge, NEVER where it is closed. The gait of a vehicle is `2 * pool + loaded`."""


class Network(Ways):
    """The places are the stations, then the transfer nodes.

    A pool's `home` is the part of the guide path in which its empty vehicles can get from every node to every
    other. They stop nowhere else, so none ever ends up where it cannot leave.
    """

    def __init__(self, plant: Plant) -> None:
        assert plant.guide_path
        path = plant.guide_path
        stations = len(plant.stations)
        super().__init__(plant, np.arange(stations), stations + len(path.transfers))
        self.transfers = tuple(range(stations, stations + len(path.transfers)))
        self.by_depot = path.control is Control.GCT
        self._names = [f'station "{station.id}"' for station in plant.stations]
        self._names += (f'transfer node "{path.nodes[node].id}"' for node in path.transfers)
        place_nodes: list[list[int]] = [*([] for _ in range(stations)), *([node] for node in path.transfers)]
        for number, node in enumerate(path.nodes):
            for station in node.stations:
                place_nodes[station].append(number)
        self._connect(path, place_nodes)

    def _connect(self, path: GuidePath, place_nodes: list[list[int]]) -> None:
        self.path, self.place_nodes = path, place_nodes
        self.edges = path.edges
        self.tail = np.array([edge.origin for edge in self.edges], np.int64)
        node_holds, edge_holds, self.resources = _resources(path, self.edges)
        self.graph = Graph(
            first_edge=np.searchsorted(self.tail, np.arange(len(path.nodes) + 1)).astype(np.int64),
            head=np.array([edge.destination for edge in self.edges], np.int64),
            node_holds=node_holds,
            edge_holds=edge_holds,
            travel_ms=np.array([self._travel_ms(gait) for gait in range(2 * len(self.pools))], np.int64),
        )
        self._backwards = [self._reversed(times) for times in self.graph.travel_ms]
        self.home: Mask = np.array([self._home(pool) for pool in range(len(self.pools))])
        for place, nodes in enumerate(self.place_nodes):
            self.serves[:, place] &= self.home[:, nodes].any(axis=1)
        self._chargers = [number for number, node in enumerate(path.nodes) if node.charger]
        self._remaining: dict[tuple[int, tuple[int, ...]], Ints] = {}

    def describe(self, place: int) -> str:
        return self._names[place]

    def nodes_of(self, pool: int, place: int) -> tuple[int, ...]:
        """The nodes from which the pool serves the place."""
        return tuple(node for node in self.place_nodes[place] if self.home[pool, node])

    def chargers_of(self, pool: int) -> list[int]:
        return [node for node in self._chargers if self.home[pool, node]]

    def remaining_ms(self, gait: int, goals: tuple[int, ...]) -> Ints:
        """From every node to the nearest goal with nothing in the way; NEVER where there is no way."""
        if (gait, goals) not in self._remaining:
            if len(self._remaining) * len(self.path.nodes) > REMEMBERED_TIMES:
                self._remaining.clear()
            times = np.full(len(self.path.nodes), np.inf)
            if goals:
                times = dijkstra(self._backwards[gait], indices=goals, min_only=True)
            self._remaining[gait, goals] = np.minimum(times, NEVER).astype(np.int64)
        return self._remaining[gait, goals]

    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        starts, row = np.unique(origins, return_inverse=True)
        goals, column = np.unique(ends, return_inverse=True)
        table = np.full((len(starts), len(goals)), NEVER)
        nodes = [self.nodes_of(pool, place) for place in starts.tolist()]
        rows = np.repeat(np.arange(len(starts)), [len(each) for each in nodes])
        flat = np.array([node for each in nodes for node in each], np.int64)
        for number, place in enumerate(goals.tolist()):
            np.minimum.at(
                table[:, number], rows, self.remaining_ms(2 * pool + loaded, self.nodes_of(pool, place))[flat]
            )
        times = table[row.reshape(origins.shape), column.reshape(ends.shape)]
        return np.where(times < NEVER, times / MS, np.inf)

    def between_s(self, pool: int, drops: ArrayLike, picks: ArrayLike) -> Floats:
        if self.path.depot is None or not self.by_depot:
            return super().between_s(pool, drops, picks)
        gait, homeward = 2 * pool, self.remaining_ms(2 * pool, (self.path.depot,))
        places = [self.nodes_of(pool, place) for place in range(len(self.place_nodes))]
        back = np.array([homeward[list(nodes)].min() / MS if nodes else np.inf for nodes in places])
        out = np.array([self.remaining_ms(gait, nodes)[self.path.depot] / MS if nodes else np.inf for nodes in places])
        ramp_s = self.kind(pool, False).ramp_s
        return np.asarray(with_ramps(back, ramp_s)[np.asarray(drops)] + with_ramps(out, ramp_s)[np.asarray(picks)])

    def _travel_ms(self, gait: int) -> list[int]:
        pool, loaded = self.pools[gait // 2], bool(gait % 2)
        lengths_mm, limits = [MS * edge.length_m for edge in self.edges], [e.speed_limit_m_per_s for e in self.edges]
        times_ms = along_lane_s(self.kind(gait // 2, loaded), lengths_mm, limits).tolist()
        return [
            max(1, round(time_ms)) if edge.admits(pool.kind.id, pool.segment, loaded) else NEVER
            for edge, time_ms in zip(self.edges, times_ms, strict=True)
        ]

    def _reversed(self, times: Ints) -> Any:
        """A sparse matrix would add up parallel edges, so only the quickest of them goes in."""
        size = len(self.path.nodes)
        order = np.argsort(times, kind="stable")[: np.count_nonzero(times < NEVER)]
        kept = order[np.unique(self.tail[order] * size + self.graph.head[order], return_index=True)[1]]
        ends = (self.graph.head[kept].astype(np.int32), self.tail[kept].astype(np.int32))
        return csr_array((times[kept].astype(float), ends), shape=(size, size))

    def _home(self, pool: int) -> Mask:
        """The strongly connected part with the depot, or else with the most places, then the most nodes."""
        count, part = connected_components(self._backwards[2 * pool], connection="strong")
        sizes, places = np.bincount(part), np.zeros(count, np.int64)
        for place, nodes in enumerate(self.place_nodes):
            places[np.unique(part[nodes])] += self.serves[pool, place]
        if self.path.depot is not None:
            places[part[self.path.depot]] = NEVER
        if len(part) > 1:
            places[sizes == 1] = -1  # no vehicle can move there
        best = max(range(count), key=lambda number: (places[number], sizes[number]))
        return np.asarray((part == best) & (places[best] >= 0))


def _resources(path: GuidePath, edges: Sequence[Edge]) -> tuple[Ints, Ints, int]:
    numbers: dict[Hashable, int] = {}

    def table(rows: Sequence[Sequence[Hashable]]) -> Ints:
        padded = np.full((len(rows), max([1, *map(len, rows)])), NONE, np.int64)
        for index, row in enumerate(rows):
            padded[index, : len(row)] = [numbers.setdefault(name, len(numbers)) for name in row]
        return padded

    def lane(edge: Edge) -> list[Hashable]:
        open_ended = path.nodes[edge.origin].bypass and path.nodes[edge.destination].bypass
        return [frozenset((edge.origin, edge.destination))] if open_ended else []

    nodes = table([[*([] if node.bypass else [n]), *sorted(node.blocks)] for n, node in enumerate(path.nodes)])
    return nodes, table([[*lane(edge), *sorted(edge.blocks)] for edge in edges]), len(numbers)
