"""The check of a guide path against its hall. It reads the finished message, and trusts nothing else."""

from collections.abc import Iterator, Set

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from floorwright.layout.findings import Finding
from floorwright.layout.guide.hall import Hall
from floorwright.layout.guide.shapes import box_shapes, edge_lines
from floorwright.model.geometry import SAME_PLACE_M, show_metres
from floorwright.v1 import transport_pb2

SLACK_M = 1e-5


def path_findings(hall: Hall, path: transport_pb2.GuidePath, settled: Set[str] = frozenset()) -> Iterator[Finding]:
    """The `settled` stations are served where their user has said, however far from them that is."""
    home = _home(path)
    yield from _room(hall, path)
    yield from (unserved := list(_stations(hall, path, home, settled)))
    if all(found.rule != "unreachable" for found in unserved) and hall.plant.vehicles:
        yield from _bays(hall, path, home)


def _room(hall: Hall, path: transport_pb2.GuidePath) -> Iterator[Finding]:
    at = {node.id: (node.x_m, node.y_m) for node in path.nodes}
    lines = edge_lines(path.edges, np.array([(at[edge.origin], at[edge.destination]) for edge in path.edges]))
    names = ['edge "{}"'.format(edge.id or f"{edge.origin}-{edge.destination}") for edge in path.edges]
    lonely = sorted(at.keys() - {name for edge in path.edges for name in (edge.origin, edge.destination)})
    shapes = np.array([*lines, *(shapely.Point(at[name]) for name in lonely)], object)
    names += (f'node "{name}"' for name in lonely)
    solids, labels = box_shapes(hall.obstacles + SLACK_M * np.array([1, 1, -1, -1])), list(hall.solids)
    for lane, solid in shapely.STRtree(solids).query(shapes, "dwithin", distance=hall.half_m + 1e-9).T.tolist():
        lacking = hall.half_m - shapely.distance(shapes[lane], solids[solid]) + SLACK_M
        how = "runs through" if lacking >= hall.half_m else f"is {show_metres(round(lacking, 4))} too close to"
        x_m, y_m = shapely.shortest_line(shapes[lane], solids[solid]).coords[0]
        station = labels[solid].removeprefix("station ")[1:-1]
        about = (station,) if labels[solid].startswith("station ") else ()
        yield Finding("lane", f"{names[lane]} {how} {labels[solid]}", about, (x_m, y_m))
    if walls := hall.plant.floor.hall_m:
        bounds = shapely.bounds(shapes).reshape(-1, 4)
        lacking_m = hall.half_m - np.minimum(bounds[:, :2], walls - bounds[:, 2:]).min(axis=1)
        for lane in np.flatnonzero(lacking_m > SLACK_M).tolist():
            fault = f"{names[lane]} is {show_metres(lacking_m[lane])} too close to a wall"
            yield Finding("lane", fault, (), shapes[lane].centroid.coords[0])


def _home(path: transport_pb2.GuidePath) -> set[str]:
    """The nodes among which empty vehicles can get from any to any, in the part that serves most stations."""
    if not path.nodes:
        return set()
    index = {node.id: number for number, node in enumerate(path.nodes)}
    edges = [edge for edge in path.edges if edge.use != transport_pb2.EDGE_USE_LOADED_ONLY]
    arcs = [(index[edge.origin], index[edge.destination]) for edge in edges]
    arcs += [(index[edge.destination], index[edge.origin]) for edge in edges if edge.two_way]
    ends = tuple(np.array(arcs, np.int32).reshape(-1, 2).T)
    part = connected_components(csr_array((np.ones(len(arcs)), ends), shape=(len(index),) * 2), connection="strong")[1]
    worth = np.bincount(part, [len(index) * len(node.stations) + 1 for node in path.nodes])
    return {name for name, number in index.items() if part[number] == worth.argmax()}


def _stations(hall: Hall, path: transport_pb2.GuidePath, home: Set[str], settled: Set[str]) -> Iterator[Finding]:
    serving: dict[str, list[transport_pb2.Node]] = {}
    for node in path.nodes:
        for name in node.stations:
            serving.setdefault(name, []).append(node)
    for station, box, centre in zip(hall.plant.stations, hall.stations, hall.centre_m.tolist(), strict=True):
        nodes, name = [node for node in serving.get(station.id, ()) if node.id in home], f'station "{station.id}"'
        if not nodes:
            fault = f"no lane for a vehicle that is {show_metres(hall.width_m)} wide leads to {name} and back"
            yield Finding("unreachable", fault, (station.id,), tuple(centre))
        for node in nodes if station.id not in settled else ():
            point = np.array([node.x_m, node.y_m])
            away_m = np.maximum(box[:2] - point, point - box[2:]).max()
            if away_m > hall.reach_m + SAME_PLACE_M:
                fault = f"the pick-up point of {name} is {show_metres(away_m)} away from it"
                yield Finding("pick-up", fault, (station.id,), (node.x_m, node.y_m))


def _bays(hall: Hall, path: transport_pb2.GuidePath, home: Set[str]) -> Iterator[Finding]:
    members: dict[str, set[str]] = {}
    for edge in path.edges:
        members.setdefault(edge.segment, set()).update({edge.origin, edge.destination} & home)
    for segment, names in (members or {"": set(home)}).items():
        nodes, where = [node for node in path.nodes if node.id in names], f' in segment "{segment}"' if segment else ""
        if not any(node.parking or node.id == path.depot for node in nodes):
            yield Finding("parking", f"there is no room for a parking place{where}")
        if any(kind.battery for kind in hall.plant.vehicles) and not any(node.charger for node in nodes):
            yield Finding("charger", f"there is no room for a charger{where}")
