"""Writes orders and instant actions as one vehicle needs them: in its version, with its quirks."""

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from floorwright.fleet_control.settings import VERSIONS, Quirk, VehicleSettings
from floorwright.model.driving import Driving, LayoutAction, driving_of
from floorwright.model.guide_path import Edge, GuidePath

Document = dict[str, Any]
Publish = Callable[[str, bytes], None]


@dataclass(frozen=True)
class Mark:
    """A node of an order."""

    node: int
    sequence: int
    edge: Edge | None
    """The edge that leads to it; None at the start, and where the vehicle stays on the node before."""
    released: bool = True
    actions: tuple[Document, ...] = ()
    slack_m: float = 0
    """How much further from the node than usual the vehicle may be."""


class Dialect:
    """`topic`, `version` and `map_id` are learned from the vehicle, unless the configuration gives them. `kind` is
    the id of its type.

    One that `keeps_heading` faces along x throughout, as it must between the loads in a yard.
    """

    def __init__(
        self, vehicle: VehicleSettings, kind: str, path: GuidePath, publish: Publish, keeps_heading: bool
    ) -> None:
        self.topic = ""
        self.version = vehicle.version
        self.map_id = vehicle.map_id
        self._vehicle, self._path, self._publish = vehicle, path, publish
        self._kind, self._keeps_heading = kind, keeps_heading
        self._headers: Counter[str] = Counter()

    def learn(self, topic: str, version: object, map_id: str = "") -> None:
        self.topic = topic
        self.map_id = self._vehicle.map_id or map_id or self.map_id
        if not self._vehicle.version:
            stated = (known for known in VERSIONS if known[:3] == str(version)[:3])
            newest = str(version).startswith("3") or topic.split("/")[-3] == "v3"
            self.version = next(stated, self.version or VERSIONS[-1 if newest else 0])

    def send(self, name: str, body: Document) -> None:
        """A message that is sent again gets a new header."""
        *_, manufacturer, serial_number = self.topic.split("/")
        header = {
            "headerId": self._headers[name],
            "timestamp": datetime.now(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "version": self.version,
            "manufacturer": manufacturer,
            "serialNumber": serial_number,
        }
        self._headers[name] += 1
        self._publish(f"{self.topic}/{name}", json.dumps(header | body).encode())

    def order(self, order_id: str, update_id: int, marks: Sequence[Mark]) -> Document:
        nodes = [self._node(order_id, mark) for mark in marks]
        if update_id and Quirk.BARE_STITCH in self._vehicle.quirks:
            nodes[0]["actions"] = []
        edges = [self._edge(order_id, before, mark) for before, mark in pairwise(marks)]
        return {"orderId": order_id, "orderUpdateId": update_id, "nodes": nodes, "edges": edges}

    def instant(self, kind: str, action_id: str) -> Document:
        hard = kind == "cancelOrder" and not self._is_3
        actions = [{"actionType": kind, "actionId": action_id, "blockingType": "HARD" if hard else "NONE"}]
        keys = ["actions", *(["instantActions"] if Quirk.INSTANT_ACTIONS_KEY in self._vehicle.quirks else [])]
        return dict.fromkeys(keys, actions)

    def action(self, kind: str, action_id: str, node: int, about_load: Mapping[str, str]) -> Document:
        """The layout overrides what is said about a load, and the configuration both. An empty value there leaves
        the parameter out."""
        offered = driving_of(self._path.nodes[node].driving, self._kind).actions
        laid_out = next((action.parameters for action in offered if action.type == kind), ())
        parameters = {"stationType": "floor", **about_load, **dict(laid_out), **self._vehicle.parameters}
        return _action(kind, action_id, "HARD", parameters if about_load else dict(laid_out))

    @property
    def _is_3(self) -> bool:
        return self.version.startswith("3")

    def _node(self, order_id: str, mark: Mark) -> Document:
        node, deviation_m = self._path.nodes[mark.node], self._vehicle.deviation_m + mark.slack_m
        driving, map_id = driving_of(node.driving, self._kind), self._vehicle.map_id or node.map_id or self.map_id
        deviation = {"a": deviation_m, "b": deviation_m, "theta": 0} if self._is_3 else deviation_m
        position = {"x": node.x_m, "y": node.y_m, "mapId": map_id, "allowedDeviationXY": deviation}
        if Quirk.DEVIATION_XY_KEY in self._vehicle.quirks:
            position["allowedDeviationXy"] = deviation
        if driving.orientation_rad is not None:
            position["theta"] = driving.orientation_rad
        # What is required on arrival has been done already where an order begins or stays.
        required = _required(driving, f"{order_id}.{mark.sequence}.{mark.node}") if mark.edge else []
        written = {"nodeId": node.id, "sequenceId": mark.sequence, "released": mark.released}
        return {**written, **({"nodePosition": position} if map_id else {}), "actions": [*required, *mark.actions]}

    def _edge(self, order_id: str, before: Mark, mark: Mark) -> Document:
        start, end, edge = self._path.nodes[before.node].id, self._path.nodes[mark.node].id, mark.edge
        driving = driving_of(edge.driving if edge else (), self._kind)
        if self._keeps_heading:
            driving = Driving(orientation_rad=0, global_orientation=True, rotation_allowed=False)
        written: Document = {
            "edgeId": (edge.back_id or edge.id) if edge else f"{start}-{end}",
            "sequenceId": mark.sequence - 1,
            "released": mark.released,
            "length": edge.length_m if edge else 0,
            "actions": _required(driving, f"{order_id}.{mark.sequence - 1}.{mark.node}"),
        }
        if not self._is_3:
            written.update(startNodeId=start, endNodeId=end)
        if edge and math.isfinite(edge.speed_limit_m_per_s):
            written["maximumSpeed" if self._is_3 else "maxSpeed"] = edge.speed_limit_m_per_s
        return written | self._manner(driving)

    def _manner(self, driving: Driving) -> Document:
        written: Document = {}
        if driving.orientation_rad is not None:
            kind = "GLOBAL" if driving.global_orientation else "TANGENTIAL"
            written.update(orientation=driving.orientation_rad, orientationType=kind)
        if (allowed := driving.rotation_allowed) is not None:
            written |= {"reachOrientationBeforeEntering": not allowed} if self._is_3 else {"rotationAllowed": allowed}
        if curve := driving.trajectory:
            points = [{"x": x_m, "y": y_m, "weight": weight} for x_m, y_m, weight in curve.points]
            written["trajectory"] = {"degree": curve.degree, "knotVector": list(curve.knots), "controlPoints": points}
        return written


def _required(driving: Driving, prefix: str) -> list[Document]:
    """Their ids depend on their place in the order alone, so that an update repeats them unchanged."""

    def write(number: int, action: LayoutAction) -> Document:
        return _action(action.type, f"{prefix}.{number}", action.blocking, dict(action.parameters))

    return [write(number, action) for number, action in enumerate(driving.actions) if action.required]


def _action(kind: str, action_id: str, blocking: str, parameters: Mapping[str, object]) -> Document:
    listed = [{"key": key, "value": value} for key, value in parameters.items() if value != ""]
    action: Document = {"actionType": kind, "actionId": action_id, "blockingType": blocking}
    return action | ({"actionParameters": listed} if listed else {})
