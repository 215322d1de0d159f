"""The network that vehicles drive on."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cached_property

from floorwright.model.driving import Driving, build_driving
from floorwright.model.stations import Station
from floorwright.model.validation import Faults
from floorwright.model.vehicles import SLOWEST
from floorwright.v1 import transport_pb2

MAX_NODES = 100_000
MAX_METRES = 1e7


class Control(IntEnum):
    GCT = transport_pb2.TRAFFIC_CONTROL_GCT
    GCSD = transport_pb2.TRAFFIC_CONTROL_GCSD
    FTCT = transport_pb2.TRAFFIC_CONTROL_FTCT


@dataclass(frozen=True)
class Node:
    id: str
    x_m: float
    y_m: float
    stations: tuple[int, ...]
    parking: bool
    charger: bool
    bypass: bool
    """True also for the depot."""
    blocks: frozenset[str]
    map_id: str = ""
    driving: tuple[Driving, ...] = field(default=(), compare=False)


@dataclass(frozen=True)
class Edge:
    """One direction of travel between two nodes, which are known by their index. A two-way edge makes two."""

    id: str
    origin: int
    destination: int
    length_m: float
    speed_limit_m_per_s: float
    segment: str
    vehicles: frozenset[str]
    """The ids of the types that may use it; empty for all."""
    empty: bool
    loaded: bool
    blocks: frozenset[str]
    driving: tuple[Driving, ...] = field(default=(), compare=False)
    back_id: str = ""
    """For the way back along a two-way edge, the id that orders give it."""

    def admits(self, vehicle: str, segment: str, loaded: bool) -> bool:
        allowed = self.loaded if loaded else self.empty
        return allowed and segment == self.segment and (not self.vehicles or vehicle in self.vehicles)


@dataclass(frozen=True)
class GuidePath:
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]
    """In the order of the nodes that they leave."""
    control: Control
    depot: int | None

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {node.id: index for index, node in enumerate(self.nodes)}

    @cached_property
    def segments(self) -> tuple[str, ...]:
        """In the order of their first edges. A guide path that has none is the one segment with the empty name."""
        return tuple(dict.fromkeys(edge.segment for edge in self.edges)) or ("",)

    @cached_property
    def transfers(self) -> tuple[int, ...]:
        """The nodes at which segments meet."""
        touching: dict[int, set[str]] = {}
        for edge in self.edges:
            for node in (edge.origin, edge.destination):
                touching.setdefault(node, set()).add(edge.segment)
        return tuple(sorted(node for node, segments in touching.items() if len(segments) > 1))


def build_guide_path(
    message: transport_pb2.GuidePath, stations: Sequence[Station], vehicles: Sequence[str], faults: Faults
) -> GuidePath | None:
    """Whether every station can be reached depends on the demand, and is for the planner to say."""
    if not message.ListFields():
        return None
    if not 0 < len(message.nodes) <= MAX_NODES:
        faults.add("guide_path.nodes", f"there are {len(message.nodes):,} nodes; give from 1 to {MAX_NODES:,}")
        return None
    index = faults.index("guide_path.nodes", "node", (node.id for node in message.nodes))
    control, depot = _control(message, index, faults)
    served = {station.id: number for number, station in enumerate(stations)}
    types = dict.fromkeys(vehicles, 0)
    nodes = tuple(
        _node(f"guide_path.nodes[{number}]", node, number == depot, served, types, faults)
        for number, node in enumerate(message.nodes)
    )
    edges = tuple(
        edge
        for number, entry in enumerate(message.edges)
        for edge in _directions(f"guide_path.edges[{number}]", entry, nodes, index, types, faults)
    )
    named = [bool(edge.segment) for edge in message.edges]
    if any(named) and not all(named):
        faults.add(f"guide_path.edges[{named.index(False)}].segment", "other edges name a segment; name one here too")
    if any(named) and control is Control.GCT and len({edge.segment for edge in edges}) > 1:
        faults.add("guide_path.control", "GCT has one depot, which the vehicles of segments cannot share; use FTCT")
    return GuidePath(nodes, tuple(sorted(edges, key=lambda edge: edge.origin)), control, depot)


def _control(message: transport_pb2.GuidePath, index: Mapping[str, int], faults: Faults) -> tuple[Control, int | None]:
    control = Control(message.control) if int(message.control) in set(Control) else Control.FTCT
    if message.control and int(message.control) != control:
        faults.add("guide_path.control", f"{message.control} is no traffic control; choose GCT, GCSD or FTCT")
    if not message.depot and control is not Control.GCT:
        return control, None
    return control, faults.lookup("guide_path.depot", "depot node", message.depot, index)


def _node(
    path: str,
    entry: transport_pb2.Node,
    depot: bool,
    stations: Mapping[str, int],
    types: Mapping[str, int],
    faults: Faults,
) -> Node:
    served = (faults.lookup(f"{path}.stations[{n}]", "station", s, stations) for n, s in enumerate(entry.stations))
    return Node(
        id=entry.id,
        x_m=faults.number(f"{path}.x_m", entry.x_m, -MAX_METRES, MAX_METRES),
        y_m=faults.number(f"{path}.y_m", entry.y_m, -MAX_METRES, MAX_METRES),
        stations=tuple(dict.fromkeys(station for station in served if station is not None)),
        parking=entry.parking,
        charger=entry.charger,
        bypass=entry.bypass or depot,
        blocks=frozenset(entry.blocks),
        map_id=entry.map_id,
        driving=build_driving(path, entry.driving, types, faults),
    )


def _directions(
    path: str,
    entry: transport_pb2.Edge,
    nodes: Sequence[Node],
    index: Mapping[str, int],
    types: Mapping[str, int],
    faults: Faults,
) -> Iterator[Edge]:
    origin = faults.lookup(f"{path}.origin", "node", entry.origin, index)
    destination = faults.lookup(f"{path}.destination", "node", entry.destination, index)
    for number, name in enumerate(entry.vehicles):
        faults.lookup(f"{path}.vehicles[{number}]", "vehicle type", name, types)
    if entry.use not in transport_pb2.EdgeUse.values():
        faults.add(f"{path}.use", f"{entry.use} is no use of an edge; choose empty only or loaded only")
    limit = math.inf
    if entry.HasField("speed_limit_m_per_s"):
        limit = faults.number(f"{path}.speed_limit_m_per_s", entry.speed_limit_m_per_s, SLOWEST)
    if origin is None or destination is None:
        return
    a, b = nodes[origin], nodes[destination]
    length = math.hypot(a.x_m - b.x_m, a.y_m - b.y_m)
    if origin == destination:
        faults.add(path, f'it leads from node "{a.id}" to itself; remove it')
    elif entry.HasField("length_m"):
        length = faults.positive(f"{path}.length_m", entry.length_m, MAX_METRES)
    elif not length:
        faults.add(path, f'nodes "{a.id}" and "{b.id}" are at the same point; give their positions, or length_m')
    edge = Edge(
        id=entry.id or f"{a.id}-{b.id}",
        origin=origin,
        destination=destination,
        length_m=length,
        speed_limit_m_per_s=limit,
        segment=entry.segment,
        vehicles=frozenset(entry.vehicles),
        empty=entry.use != transport_pb2.EDGE_USE_LOADED_ONLY,
        loaded=entry.use != transport_pb2.EDGE_USE_EMPTY_ONLY,
        blocks=frozenset(entry.blocks),
        driving=build_driving(path, entry.driving, types, faults),
    )
    yield edge
    if entry.two_way:
        back_id = f"{entry.id}-back" if entry.id else f"{b.id}-{a.id}"
        driving = tuple(each.backwards() for each in edge.driving)
        yield replace(edge, origin=destination, destination=origin, driving=driving, back_id=back_id)
