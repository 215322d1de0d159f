"""Reads VDMA's Layout Interchange Format, leniently: its own examples leave lists out and put numbers in quotes."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from floorwright.files import PlantFile, read_text
from floorwright.files.text import unfence
from floorwright.files.values import as_name
from floorwright.maps.lif_driving import ANGLES, read_driving
from floorwright.maps.stations import add_station
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2, transport_pb2

Entry = Mapping[str, Any]

SHORTEST_M = 0.01
"""For an edge between two nodes at one point, as in a lift."""
PARKING = "Parking place"
"""The format has no field for it, so a node's description begins with this."""
CURVE_POINTS = 200
USES = {
    (True, True): transport_pb2.EDGE_USE_UNSPECIFIED,
    (True, False): transport_pb2.EDGE_USE_EMPTY_ONLY,
    (False, True): transport_pb2.EDGE_USE_LOADED_ONLY,
}


def read_lif(path: Path) -> PlantFile:
    """All layouts of the file make one guide path, as an edge may lead from one into another."""
    try:
        document = json.loads(unfence(read_text(path)))
    except json.JSONDecodeError as error:
        raise InvalidInput.at(f"{path} line {error.lineno}", f"this is not valid JSON: {error.msg}") from None
    except InvalidInput:
        raise
    except (RecursionError, ValueError):
        raise InvalidInput.at(str(path), "this JSON is nested too deeply, or holds too long a number") from None
    if not isinstance(document, dict) or not (document.get("layouts") or document.get("origins")):
        raise InvalidInput.at(str(path), 'this is no LIF file: it has no "layouts" or "origins"')
    return _Layouts(path).read(document)


class _Layouts:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.plant = plant_pb2.Plant()
        self.faults = Faults()
        self.places: dict[str, str] = {}
        self.nodes: dict[str, transport_pb2.Node] = {}
        self.admitted: dict[str, set[str]] = {}
        """By node, the vehicle types that may be there; empty where the file does not say."""
        self.loads: dict[tuple[str, str], tuple[bool, bool]] = {}
        """By node and vehicle type, whether it may be there empty, and whether loaded."""
        self.speeds: dict[str, list[float]] = {}
        """By vehicle type, the speed limits of its edges."""

    def read(self, document: Entry) -> PlantFile:
        layouts = list(self.entries(f"{self.path}: ", document, "layouts"))
        for place, origin in self.entries(f"{self.path}: ", document, "origins"):  # as version 2 has them
            layouts += self.entries(f"{place}.", origin, "layouts")
        for key, read in (("nodes", self.node), ("edges", self.edge), ("stations", self.station)):
            for outer, layout in layouts:
                for place, entry in self.entries(f"{outer}.", layout, key):
                    read(place, entry)
        if not self.nodes:
            self.faults.add(str(self.path), "its layouts have no nodes")
        self.faults.raise_any()
        for name, limits in self.speeds.items():
            # The format does not give a vehicle's speed, so it is taken to be the highest that it is allowed.
            self.plant.vehicles.add(id=name, speed_m_per_s=max(limits, default=None))
        for edge in self.plant.guide_path.edges:
            if len(edge.vehicles) == len(self.speeds):
                del edge.vehicles[:]
        return PlantFile(self.path, self.plant, self.places)

    def node(self, place: str, entry: Entry) -> None:
        nodes, position = self.plant.guide_path.nodes, self.part(place, entry, "nodePosition")
        self.places[f"guide_path.nodes[{len(nodes)}]"] = place
        x_m, y_m = (self.number(f"{place}.nodePosition", position, axis) for axis in "xy")
        node = nodes.add(id=self.name(place, entry, "nodeId"), x_m=x_m, y_m=y_m)
        node.map_id = self.name(place, entry, "mapId") if entry.get("mapId") else ""
        node.parking = str(entry.get("nodeDescription")).startswith(PARKING)
        self.nodes[node.id], self.admitted[node.id] = node, set()
        for inner, properties in self.by_type(place, entry, "Node"):
            self.admitted[node.id].add(vehicle := self.vehicle(inner, properties))
            self.loads[node.id, vehicle] = self.allowed(inner, properties)
            node.driving.extend(self.driving(inner, vehicle, properties))
            actions = self.entries(f"{inner}.", properties, "actions")
            node.charger |= any(action.get("actionType") == "startCharging" for _, action in actions)

    def edge(self, place: str, entry: Entry) -> None:
        """Vehicle types with the same properties share one edge."""
        a, b = (self.known(f"{place}.{key}", self.name(place, entry, key)) for key in ("startNodeId", "endNodeId"))
        if a is None or b is None or a.id == b.id:  # an edge from a node to itself only turns the vehicle
            return
        variants: dict[tuple[float | None, float, Any], list[str]] = {}
        driving: dict[str, list[transport_pb2.Driving]] = {}
        listed = list(self.by_type(place, entry, "Edge"))
        for inner, properties in listed or [(place, {})]:
            vehicle = self.vehicle(inner, properties) if listed else ""
            driving[vehicle] = self.driving(inner, vehicle, properties)
            speeds = (key for key in ("maxSpeed", "maximumSpeed") if properties.get(key) is not None)
            limit = next((self.number(inner, properties, key) for key in speeds), None)
            uses = self.allowed(inner, properties), *(self.loads.get((n.id, vehicle), (True, True)) for n in (a, b))
            allowed = all(empty for empty, _ in uses), all(loaded for _, loaded in uses)
            barred = any(vehicle and self.admitted[n.id] and vehicle not in self.admitted[n.id] for n in (a, b))
            if barred and not any(vehicle in types for types in self.admitted.values()):  # no node knows the type
                self.faults.lookup(
                    f"{inner}.vehicleTypeId",
                    "vehicle type",
                    vehicle,
                    dict.fromkeys(self.admitted[a.id] | self.admitted[b.id]),
                )
            if allowed in USES and not barred and limit != 0:
                length_m = self.curve_m(inner, properties) or math.hypot(a.x_m - b.x_m, a.y_m - b.y_m)
                variants.setdefault((limit, max(length_m, SHORTEST_M), USES[allowed]), []).append(vehicle)
                if limit:
                    self.speeds[vehicle].append(limit)
        edges = self.plant.guide_path.edges
        for (limit, length_m, use), vehicles in variants.items():
            self.places[f"guide_path.edges[{len(edges)}]"] = place
            edge = edges.add(origin=a.id, destination=b.id, length_m=length_m, speed_limit_m_per_s=limit, use=use)
            edge.id = str(entry.get("edgeId") or "")
            edge.vehicles.extend(filter(None, dict.fromkeys(vehicles)))
            edge.driving.extend(each for vehicle in dict.fromkeys(vehicles) for each in driving[vehicle])

    def station(self, place: str, entry: Entry) -> None:
        names = entry.get("interactionNodeIds") or []
        nodes = [
            self.known(f"{place}.interactionNodeIds", str(n)) for n in (names if isinstance(names, list) else [names])
        ]
        served = [node for node in nodes if node is not None]
        self.places[add_station(self.plant, self.name(place, entry, "stationId"), served)] = place

    def curve_m(self, place: str, properties: Entry) -> float:
        """The length of the edge's NURBS; 0 if it has none. Where its knots do not fit, that of its control polygon."""
        from scipy.interpolate import BSpline  # slow to import

        curve = self.part(place, properties, "trajectory")
        rows = [
            [self.number(inner, point, "x"), self.number(inner, point, "y"), self.number(inner, point, "weight", 1)]
            for inner, point in self.entries(f"{place}.trajectory.", curve, "controlPoints")
        ]
        if len(rows) < 2:
            return 0
        points, weights = np.array(rows)[:, :2], np.array(rows)[:, 2:]
        try:
            knots = np.array(curve.get("knotVector"), float)
            degree = len(knots) - len(rows) - 1
            if degree >= 1 and weights.min() > 0:
                spline = BSpline(knots, np.hstack([points * weights, weights]), degree)
                along = spline(np.linspace(knots[degree], knots[-degree - 1], CURVE_POINTS))
                points = along[:, :2] / along[:, 2:]
        except (TypeError, ValueError):
            pass
        return float(np.hypot(*np.diff(points, axis=0).T).sum())

    def by_type(self, place: str, entry: Entry, part: str) -> Iterator[tuple[str, Entry]]:
        """The properties of a node or an edge. Version 2 states them for several types at once."""
        yield from self.entries(f"{place}.", entry, f"vehicleType{part}Properties")
        for inner, properties in self.entries(f"{place}.", entry, f"mobileRobotType{part}Properties"):
            angles = properties.get("mobileRobotOrientations")
            angle = {"mobileRobotOrientation": angles[0]} if angles and isinstance(angles, list) else {}
            if not (kinds := list(self.entries(f"{inner}.", properties, "mobileRobotTypes"))):
                self.faults.add(inner, "mobileRobotTypes is missing; give it")
            for own, kind in kinds:
                name = ".".join(self.name(own, kind, key).strip() for key in ("manufacturer", "seriesName"))
                yield inner, {**properties, **angle, "vehicleTypeId": name}

    def allowed(self, place: str, properties: Entry) -> tuple[bool, bool]:
        loads = self.part(place, properties, "loadRestriction")
        return self.flag(place, loads, "unloaded"), self.flag(place, loads, "loaded")

    def vehicle(self, place: str, properties: Entry) -> str:
        name = as_name(self.name(place, properties, "vehicleTypeId").strip())
        self.speeds.setdefault(name, [])
        return name

    def driving(self, place: str, vehicle: str, properties: Entry) -> list[transport_pb2.Driving]:
        """An angle that cannot be read must not become "any angle"."""
        for key in ANGLES:
            if properties.get(key) not in (None, "", "None"):
                self.number(place, properties, key)
        return read_driving(vehicle, properties)

    def known(self, place: str, name: str) -> transport_pb2.Node | None:
        return self.faults.lookup(place, "node", name, self.nodes)

    def entries(self, prefix: str, parent: Entry, key: str) -> Iterator[tuple[str, Entry]]:
        listed = parent.get(key) or []
        for number, entry in enumerate(listed if isinstance(listed, list) else [listed]):
            if isinstance(entry, dict):
                yield f"{prefix}{key}[{number}]", entry
            else:
                self.faults.add(f"{prefix}{key}[{number}]", "this must be an object, in braces")

    def part(self, place: str, parent: Entry, key: str) -> Entry:
        return next((entry for _, entry in self.entries(f"{place}.", parent, key)), {})

    def name(self, place: str, entry: Entry, key: str) -> str:
        if not isinstance(entry.get(key), str | int) or entry[key] == "":
            self.faults.add(place, f"{key} is missing; give it")
        return str(entry.get(key, "")).encode(errors="replace").decode()

    def number(self, place: str, entry: Entry, key: str, default: float | None = None) -> float:
        given: Any = default if entry.get(key) is None else entry[key]
        try:
            if math.isfinite(value := float(given)) and not isinstance(given, bool):
                return value
        except (TypeError, ValueError, OverflowError):
            pass
        fault = "is missing" if given is None else f"is {json.dumps(given)[:40]}"
        self.faults.add(place, f"{key} {fault}; give a number, with a point for decimals")
        return 1

    def flag(self, place: str, entry: Entry, key: str) -> bool:
        text = "true" if entry.get(key) is None else str(entry[key]).strip().lower()
        if text not in ("true", "false", "1", "0"):
            self.faults.add(place, f"{key} is {text[:40]}; give true or false")
        return text in ("true", "1")
