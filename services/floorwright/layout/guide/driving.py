"""How far vehicles drive on a guide path to carry the flows. Empty trips stay in their segment."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra, floyd_warshall

from floorwright.layout.flows import empty_trips, enough_vehicles
from floorwright.layout.guide.draft import Draft
from floorwright.model.drive_times import lane_trip_s
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, Floats
from floorwright.model.vehicles import DEFAULT_VEHICLE
from floorwright.v1 import transport_pb2


@dataclass(frozen=True)
class Driving:
    loaded_m_per_h: float
    empty_m_per_h: float
    busy: Mapping[str, float]
    """By segment, the mean number of vehicles that drive, handle or charge."""
    loads_per_h: Mapping[str, float]

    @property
    def driven_m_per_h(self) -> float:
        return self.loaded_m_per_h + self.empty_m_per_h

    @property
    def vehicles(self) -> dict[str, int]:
        return {segment: enough_vehicles(busy) for segment, busy in self.busy.items()}


def driving_on(plant: Plant, draft: Draft, loads_per_h: Floats) -> Driving | None:
    """None if some load cannot be carried, or a vehicle cannot get to the next."""
    segments, links = list(dict.fromkeys(edge.segment for edge in draft.edges)) or [""], draft.links()
    member = np.array([segments.index(edge.segment) for edge in draft.edges], np.int64)
    touched = sum(np.isin(np.arange(len(draft.nodes)), links[member == n]) for n in range(len(segments)))
    places: list[list[int]] = [[] for _ in plant.stations]
    for number, node in enumerate(draft.nodes.values()):
        for name in node.stations:
            places[plant.station_index[name]].append(number)
    if not all(places):
        return None
    places += ([node] for node in np.flatnonzero(np.asarray(touched) > 1).tolist())
    homing = draft.head.control == transport_pb2.TRAFFIC_CONTROL_GCT and draft.head.depot in draft.nodes
    depot = [[list(draft.nodes).index(draft.head.depot)]] if homing else []
    restricted = any(edge.use for edge in draft.edges)
    loaded = np.array([_distances_m(draft, links, member == n, places, True) for n in range(len(segments))])
    legs = _legs(loaded, loads_per_h)
    if legs is None:
        return None
    kind = min(plant.vehicles, key=lambda each: each.carrying().speed_m_per_s, default=DEFAULT_VEHICLE)
    totals, busy = np.zeros(2), {}
    charging = max((k.battery.charge_s / k.battery.runtime_s for k in plant.vehicles if k.battery), default=0)
    for number, segment in enumerate(segments):
        empty_m = loaded[number]
        if restricted or depot:
            empty_m = _distances_m(draft, links, member == number, places + depot, False)
            empty_m = empty_m[:-1, -1:] + empty_m[-1:, :-1] if depot else empty_m
        work_s = 2 * kind.handling_s * legs[number].sum()
        trips = (kind.carrying(), legs[number], loaded[number]), (kind, empty_trips(legs[number]), empty_m)
        for which, (gait, per_h, length_m) in enumerate(trips):
            made = per_h > 0
            totals[which] += per_h[made] @ length_m[made]
            work_s += per_h[made] @ lane_trip_s(gait, length_m[made])
        busy[segment] = float(work_s) / HOUR * (1 + charging)
    if np.isinf(totals).any():
        return None
    return Driving(
        totals.item(0), totals.item(1), busy, dict(zip(segments, legs.sum(axis=(1, 2)).tolist(), strict=True))
    )


def lengths_m(draft: Draft) -> Floats:
    stated = np.array([edge.length_m for edge in draft.edges])
    return np.where(stated > 0, stated, np.hypot(*(draft.ends[:, 1] - draft.ends[:, 0]).T))


def _distances_m(draft: Draft, links: np.ndarray, own: np.ndarray, places: list[list[int]], loaded: bool) -> Floats:
    closed = transport_pb2.EDGE_USE_EMPTY_ONLY if loaded else transport_pb2.EDGE_USE_LOADED_ONLY
    usable = own & np.array([edge.use != closed for edge in draft.edges], bool)
    back, length, size = (
        usable & np.array([edge.two_way for edge in draft.edges], bool),
        lengths_m(draft),
        len(draft.nodes),
    )
    arcs, length = np.concatenate([links[usable], links[back, ::-1]]), np.concatenate([length[usable], length[back]])
    order = np.argsort(length, kind="stable")
    kept = order[np.unique(arcs[order] @ (size, 1), return_index=True)[1]]  # the matrix would add up parallel edges
    graph = csr_array((length[kept], tuple(arcs[kept].T.astype(np.int32))), shape=(size, size))
    nodes, first = np.concatenate(places), np.cumsum([0, *map(len, places)])[:-1]
    between = dijkstra(graph, indices=nodes)[:, nodes]
    if not own.all():
        between[~np.isin(nodes, links[own])] = np.inf  # even to a station that shares the node
    return np.minimum.reduceat(np.minimum.reduceat(between, first, axis=0), first, axis=1)


def _legs(distance_m: Floats, loads_per_h: Floats) -> Floats | None:
    """By segment, the loads that it carries between two places. The places after the stations are the transfers."""
    stations, legs = len(loads_per_h), np.zeros_like(distance_m)
    direct, segment = distance_m.min(axis=0), distance_m.argmin(axis=0)
    if len(distance_m) == 1:
        legs[0] = loads_per_h
        return None if np.isinf(direct[loads_per_h > 0]).any() else legs
    # Each station comes twice, as a start and as an end, so that no load changes vehicle at one.
    places = len(direct)
    hops = np.full((places + stations,) * 2, np.inf)
    hops[:places, stations:places], hops[:places, places:] = direct[:, stations:] + 1, direct[:, :stations] + 1
    total, before = floyd_warshall(hops, return_predecessors=True)
    origin, end = np.nonzero(loads_per_h)
    per_h, at = loads_per_h[origin, end], end + places
    if np.isinf(total[origin, at]).any():
        return None
    while len(at):
        last = before[origin, at]
        np.add.at(legs, (segment[last, at % places], last, at % places), per_h)
        origin, per_h, at = (each[last != origin] for each in (origin, per_h, last))
    return legs
