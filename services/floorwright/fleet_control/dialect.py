"""Writes orders and instant actions as one vehicle needs them: in its version, with its quirks."""

import json
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from floorwright.fleet_control.settings import VERSIONS, Quirk, VehicleSettings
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
    """`topic`, `version` and `map_id` are learned from the vehicle, unless the configuration gives them.

    One that `keeps_heading` faces along x throughout, as it must between the loads in a yard.
    """

    def __init__(self, vehicle: VehicleSettings, path: GuidePath, publish: Publish, keeps_heading: bool) -> None:
        self.topic = ""
        self.version = vehicle.version
        self.map_id = vehicle.map_id
        self._vehicle, self._path, self._publish = vehicle, path, publish
        self._keeps_heading = keeps_heading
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
        if update_id and Quirk.BARE_STITCH in self._vehicle.quirks:
            marks = [replace(marks[0], actions=()), *marks[1:]]
        return {
            "orderId": order_id,
            "orderUpdateId": update_id,
            "nodes": [self._node(mark) for mark in marks],
            "edges": [self._edge(before, mark) for before, mark in pairwise(marks)],
        }

    def instant(self, kind: str, action_id: str) -> Document:
        hard = kind == "cancelOrder" and not self._is_3
        actions = [{"actionType": kind, "actionId": action_id, "blockingType": "HARD" if hard else "NONE"}]
        keys = ["actions", *(["instantActions"] if Quirk.INSTANT_ACTIONS_KEY in self._vehicle.quirks else [])]
        return dict.fromkeys(keys, actions)

    def action(self, kind: str, action_id: str, about_load: Mapping[str, str]) -> Document:
        """The configuration overrides what is said about a load; an empty value there leaves the parameter out."""
        action: Document = {"actionType": kind, "actionId": action_id, "blockingType": "HARD"}
        if about_load:
            parameters = {"stationType": "floor", **about_load, **self._vehicle.parameters}
            action["actionParameters"] = [{"key": key, "value": v} for key, v in parameters.items() if v != ""]
        return action

    @property
    def _is_3(self) -> bool:
        return self.version.startswith("3")

    def _node(self, mark: Mark) -> Document:
        node, deviation_m = self._path.nodes[mark.node], self._vehicle.deviation_m + mark.slack_m
        deviation = {"a": deviation_m, "b": deviation_m, "theta": 0} if self._is_3 else deviation_m
        position = {"x": node.x_m, "y": node.y_m, "mapId": self.map_id, "allowedDeviationXY": deviation}
        if Quirk.DEVIATION_XY_KEY in self._vehicle.quirks:
            position["allowedDeviationXy"] = deviation
        written = {"nodeId": node.id, "sequenceId": mark.sequence, "released": mark.released}
        return {**written, **({"nodePosition": position} if self.map_id else {}), "actions": list(mark.actions)}

    def _edge(self, before: Mark, mark: Mark) -> Document:
        start, end, edge = self._path.nodes[before.node].id, self._path.nodes[mark.node].id, mark.edge
        written: Document = {
            "edgeId": edge.id if edge else f"{start}-{end}",
            "sequenceId": mark.sequence - 1,
            "released": mark.released,
            "length": edge.length_m if edge else 0,
            "actions": [],
        }
        if not self._is_3:
            written.update(startNodeId=start, endNodeId=end)
        if self._keeps_heading:
            written.update(orientation=0, orientationType="GLOBAL")
            written.update({"reachOrientationBeforeEntering": True} if self._is_3 else {"rotationAllowed": False})
        if edge and math.isfinite(edge.speed_limit_m_per_s):
            written["maximumSpeed" if self._is_3 else "maxSpeed"] = edge.speed_limit_m_per_s
        return written
