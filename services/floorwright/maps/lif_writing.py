"""Writes a guide path in VDMA's Layout Interchange Format 1.0, for a vehicle's vendor or another fleet manager."""

import json
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from typing import Any

from floorwright.maps.lif import PARKING
from floorwright.model.driving import LayoutAction, Trajectory, driving_of
from floorwright.model.errors import InvalidInput
from floorwright.model.guide_path import Edge, GuidePath, Node
from floorwright.model.plant import Plant, build_plant
from floorwright.model.vehicles import DEFAULT_VEHICLE, VehicleType
from floorwright.v1 import plant_pb2

Entry = dict[str, Any]


def lif_text(message: plant_pb2.Plant) -> str:
    """Each map of the guide path is one layout. The format has no field for parking, blocks or segments, so the
    descriptions name them."""
    plant = build_plant(message)
    if (path := plant.guide_path) is None or plant.floor.conveyor:
        cure = "lay out a plant with vehicles and no yards, or give it one"
        raise InvalidInput.at("guide_path", f"there is no guide path for vehicles to write as LIF; {cure}")
    kinds = plant.vehicles or (DEFAULT_VEHICLE,)
    layouts: dict[str, Entry] = {
        name: {"layoutId": name or plant.id, "layoutVersion": "1", "nodes": [], "edges": [], "stations": []}
        for name in dict.fromkeys(node.map_id for node in path.nodes)
    }
    for node in path.nodes:
        layouts[node.map_id]["nodes"].append(_node(node, kinds))
    for edge, name in zip(path.edges, _edge_ids(path.edges), strict=True):
        layouts[path.nodes[edge.origin].map_id]["edges"].append(_edge(path, edge, name, kinds))
    for nodes, station in _stations(plant, path):
        layouts[nodes[0].map_id]["stations"].append(station)
    about = {
        "projectIdentification": plant.id,
        "creator": "Floorwright",
        "exportTimestamp": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%S.00Z"),
        "lifVersion": "1.0.0",
    }
    return json.dumps({"metaInformation": about, "layouts": list(layouts.values())}, indent=2) + "\n"


def _node(node: Node, kinds: Sequence[VehicleType]) -> Entry:
    properties = []
    for kind in kinds:
        driving = driving_of(node.driving, kind.id)
        handles = node.stations and (kind.stations is None or kind.stations.intersection(node.stations))
        needed = [*(("pick", "drop") if handles else ()), *(("startCharging", "stopCharging") if node.charger else ())]
        given = {action.type for action in driving.actions}
        actions = [*driving.actions, *(LayoutAction(name, "HARD", False, ()) for name in needed if name not in given)]
        own = {"vehicleTypeId": kind.id, "theta": driving.orientation_rad, "actions": list(map(_action, actions))}
        properties.append(_stated(own))
    entry = {
        "nodeId": node.id,
        "nodeDescription": _description(node.blocks, PARKING * node.parking, "Charger" * node.charger),
        "mapId": node.map_id,
        "nodePosition": {"x": node.x_m, "y": node.y_m},
        "vehicleTypeNodeProperties": properties,
    }
    return _stated(entry)


def _edge(path: GuidePath, edge: Edge, name: str, kinds: Sequence[VehicleType]) -> Entry:
    properties = []
    for kind in (kind for kind in kinds if not edge.vehicles or kind.id in edge.vehicles):
        driving = driving_of(edge.driving, kind.id)
        facing = "GLOBAL" if driving.global_orientation else "TANGENTIAL"
        own = {
            "vehicleTypeId": kind.id,
            "vehicleOrientation": driving.orientation_rad,
            "orientationType": None if driving.orientation_rad is None else facing,
            "rotationAllowed": bool(driving.rotation_allowed),  # a lane has no room to turn, unless it says so
            "maxSpeed": min(edge.speed_limit_m_per_s, max(kind.speed_m_per_s, kind.carrying().speed_m_per_s)),
            "loadRestriction": None if edge.empty and edge.loaded else {"unloaded": edge.empty, "loaded": edge.loaded},
            "actions": list(map(_action, driving.actions)),
            "trajectory": driving.trajectory and _trajectory(driving.trajectory),
        }
        properties.append(_stated(own))
    entry = {
        "edgeId": name,
        "edgeDescription": _description(edge.blocks, edge.segment and f"Segment {edge.segment}"),
        "startNodeId": path.nodes[edge.origin].id,
        "endNodeId": path.nodes[edge.destination].id,
        "vehicleTypeEdgeProperties": properties,
    }
    return _stated(entry)


def _edge_ids(edges: Sequence[Edge]) -> Iterator[str]:
    """Those that orders use. The format has no two-way edge, and wants each id once."""
    seen = Counter[str]()
    for name in (edge.back_id or edge.id for edge in edges):
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name}~{seen[name]}"


def _stations(plant: Plant, path: GuidePath) -> Iterator[tuple[list[Node], Entry]]:
    serving: dict[int, list[Node]] = {}
    for node in path.nodes:
        for station in node.stations:
            serving.setdefault(station, []).append(node)
    for number, nodes in sorted(serving.items()):
        at = plant.stations[number].position_m
        entry = {"stationId": plant.stations[number].id, "interactionNodeIds": [node.id for node in nodes]}
        yield nodes, _stated(entry | {"stationPosition": at and {"x": at[0], "y": at[1]}})


def _action(action: LayoutAction) -> Entry:
    values = ((key, value if isinstance(value, str) else json.dumps(value)) for key, value in action.parameters)
    entry = {
        "actionType": action.type,
        "requirementType": "REQUIRED" if action.required else "CONDITIONAL",
        "blockingType": "HARD" if action.blocking == "SINGLE" else action.blocking,
        "actionParameters": [{"key": key, "value": value} for key, value in values],
    }
    return _stated(entry)


def _trajectory(curve: Trajectory) -> Entry:
    """Scaling all knots or all weights leaves a curve as it is. The format wants knots up to 1, and weights from 1."""
    first, span = curve.knots[0], curve.knots[-1] - curve.knots[0] or 1
    least = min((weight for *_, weight in curve.points if weight > 0), default=math.inf)
    return {
        "degree": curve.degree,
        "knotVector": [(knot - first) / span for knot in curve.knots],
        "controlPoints": [{"x": x, "y": y, "weight": weight / min(1, least)} for x, y, weight in curve.points],
    }


def _description(blocks: frozenset[str], *words: str) -> str:
    return ". ".join(
        filter(None, (*words, f"One vehicle at a time in block {', '.join(sorted(blocks))}" * bool(blocks)))
    )


def _stated(entry: Entry) -> Entry:
    return {key: value for key, value in entry.items() if value is not None and value != "" and value != []}
