"""Reads an openTCS plant model. Its lengths are in millimetres, and its speeds in millimetres a second."""

import math
from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

from floorwright.files import PlantFile, read_xml
from floorwright.maps.stations import add_station
from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2, transport_pb2

if TYPE_CHECKING:
    from lxml.etree import _Element

MM = 1000


def read_opentcs(path: Path) -> PlantFile:
    root = read_xml(path)
    if root.tag != "model" or root.find("point") is None:
        raise InvalidInput.at(str(path), "this is no openTCS plant model: it has no <model> with a <point> in it")
    return _Model(path, root).read()


class _Model:
    def __init__(self, path: Path, root: "_Element") -> None:
        self.path, self.root = path, root
        self.plant = plant_pb2.Plant()
        self.faults = Faults()
        self.places: dict[str, str] = {}
        self.nodes: dict[str, transport_pb2.Node] = {}
        self.members: dict[str, list[transport_pb2.Node | transport_pb2.Edge]] = {}
        """What a block holds if it names a point, a path or a location."""

    def read(self) -> PlantFile:
        for tag, read in (
            ("point", self.point),
            ("path", self.way),
            ("location", self.location),
            ("block", self.block),
        ):
            for element in self.root.iterfind(tag):
                read(element)
        speeds = Counter(self.number(vehicle, "maxVelocity", default=MM) for vehicle in self.root.iterfind("vehicle"))
        for speed, count in speeds.items():
            name = "vehicle" if len(speeds) == 1 else f"vehicle-{speed * MM:g}"
            self.plant.vehicles.add(id=name, count=count, speed_m_per_s=speed)
        self.faults.raise_any()
        return PlantFile(self.path, self.plant, self.places)

    def point(self, element: "_Element") -> None:
        nodes = self.plant.guide_path.nodes
        self.places[f"guide_path.nodes[{len(nodes)}]"] = self.place(element)
        # Models before version 6 name the coordinates the other way round.
        x, y = ("xPosition", "yPosition") if "xPosition" in element.attrib else ("positionX", "positionY")
        node = nodes.add(id=element.get("name", ""), x_m=self.number(element, x), y_m=self.number(element, y))
        node.parking = element.get("type") == "PARK_POSITION"
        self.nodes[node.id] = node
        self.members[node.id] = [node]

    def way(self, element: "_Element") -> None:
        name, edges = element.get("name", ""), self.plant.guide_path.edges
        ends = [element.get("sourcePoint", ""), element.get("destinationPoint", "")]
        for end in ends:
            self.faults.lookup(self.place(element), "point", end, self.nodes)
        length_m = self.number(element, "length", default=0)
        self.members[name] = []
        for attribute, (origin, destination) in (("maxVelocity", ends), ("maxReverseVelocity", ends[::-1])):
            limit = self.number(element, attribute, default=0 if "Reverse" in attribute else None)
            if limit and not _locked(element):
                self.places[f"guide_path.edges[{len(edges)}]"] = self.place(element)
                edge = edges.add(id=name, origin=origin, destination=destination, length_m=length_m or None)
                edge.speed_limit_m_per_s = limit
                self.members[name].append(edge)

    def location(self, element: "_Element") -> None:
        """One with no link, such as a door, is no station. A locked one is a station that no node serves."""
        name, links, served = element.get("name", ""), element.findall("link"), []
        kind = next((k for k in self.root.iterfind("locationType") if k.get("name") == element.get("type")), element)
        for link in links:
            node = self.faults.lookup(self.place(link), "point", link.get("point", ""), self.nodes)
            if node is not None and not _locked(element):
                operations = link.findall("allowedOperation") or kind.findall("allowedOperation")
                node.charger |= any(_charges(operation.get("name", "")) for operation in operations)
                served.append(node)
        self.members[name] = list(served)
        if links:
            self.places[add_station(self.plant, name, served)] = self.place(element)

    def block(self, element: "_Element") -> None:
        """One that admits several vehicles in the same direction is taken to admit one, which errs on the safe side."""
        for member in element.iterfind("member"):
            for part in self.faults.lookup(self.place(member), "member", member.get("name", ""), self.members) or ():
                part.blocks.append(element.get("name") or self.place(element))

    def number(self, element: "_Element", attribute: str, default: float | None = None) -> float:
        text = element.get(attribute)
        try:
            value = float(text) if text is not None else default
        except ValueError:
            value = None
        if value is None or not math.isfinite(value):
            fault = "is missing" if text is None else f'"{text}" is not a number'
            self.faults.add(self.place(element), f"{attribute} {fault}; give it in millimetres")
            return 1
        return value / MM

    def place(self, element: "_Element") -> str:
        return f"{self.path} line {element.sourceline}"


def _locked(element: "_Element") -> bool:
    return element.get("locked", "").strip().lower() in ("true", "1")


def _charges(operation: str) -> bool:
    return "charg" in operation.lower() and "discharg" not in operation.lower()
