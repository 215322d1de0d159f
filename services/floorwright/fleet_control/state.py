"""What a master control needs from a vehicle's messages, beyond what the twin's decoder reads."""

import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from floorwright.v1.events_pb2 import VehicleReport

FINISHED, FAILED, RETRIABLE = "FINISHED", "FAILED", "RETRIABLE"
ASIDE = "-aside"
"""Ends the id of an instant action of ours that has no bearing on whether the vehicle is free."""
_RECENT_HEADERS = 100
_SIGNED = re.compile(r"[0-9a-f]{8}-(\d{1,12})(-[0-9a-f]{8})")
_NOTHING_TO_CANCEL = ("noOrderToCancel", "NO_ORDER_TO_CANCEL")


def signature(kind: str, load: str, place: str) -> str:
    """Ends the id of a pick or a drop, so that a later run can tell from a state what the vehicle did last."""
    return f"-{zlib.crc32(repr((kind, load, place)).encode()):08x}"


@dataclass(frozen=True)
class Complaint:
    """One of a state's errors."""

    kind: str
    level: str
    text: str
    references: Mapping[str, str]


@dataclass(frozen=True)
class State:
    report: VehicleReport
    header: int
    timestamp: str
    map_id: str
    update_id: int
    last_sequence: int
    ahead: Mapping[int, bool]
    """Whether each node that it has yet to reach is released, by sequence id."""
    names: Mapping[int, str]
    """The ids of those nodes."""
    actions: Mapping[str, str]
    """Status by id, instant ones included."""
    complaints: tuple[Complaint, ...]
    paused: bool
    localized: bool
    """False only if it says so; one that follows a line gives no position at all."""
    loaded: bool | None
    """None if the vehicle cannot tell."""
    instant_actions: int
    """How many it lists apart from the actions of its order."""
    field_violation: bool

    @property
    def critical(self) -> str:
        """An error with which it cannot go on with its order, but can take a new one."""
        return next((each.text for each in self.complaints if each.level == "CRITICAL"), "")

    @property
    def fault(self) -> str:
        """Why it can take no order. The decoder names a critical error only where nothing else is wrong."""
        only_critical = self.report.fault == self.critical and all(each.level != "FATAL" for each in self.complaints)
        return "" if only_critical else self.report.fault

    @property
    def symptoms(self) -> frozenset[str]:
        flags = {"charging": self.report.charging, "field": self.field_violation}
        return frozenset([*(each.kind for each in self.complaints), *(name for name in flags if flags[name])])

    def warnings(self, run: str) -> list[str]:
        """Without its answers to messages whose ids begin with `run`."""
        return [
            each.text
            for each in self.complaints
            if each.level != "FATAL"
            and each.kind not in _NOTHING_TO_CANCEL
            and not (each.level == "WARNING" and self._is_answer(each, run))
        ]

    def _is_answer(self, complaint: Complaint, run: str) -> bool:
        """An error about the order under way, such as a blocked path, is none."""
        ours = [value for value in complaint.references.values() if value.startswith(run)]
        return any(value != self.report.transport for value in ours)

    @property
    def base(self) -> list[str]:
        """The released nodes that it has yet to reach."""
        return [self.names[sequence] for sequence, released in self.ahead.items() if released]

    @property
    def last_handling(self) -> tuple[str, str]:
        """The signature and status of the last pick or drop that it lists; empty if there is none."""
        signed = ((_SIGNED.fullmatch(name), status) for name, status in self.actions.items())
        return max(((int(found[1]), found[2], status) for found, status in signed if found), default=(0, "", ""))[1:]

    def without_passed_nodes(self) -> "State":
        """Against the standard, some vehicles go on listing the nodes that they have reached."""
        if self.names.get(self.last_sequence) != self.report.last_node:
            return self
        return replace(self, ahead={n: released for n, released in self.ahead.items() if n > self.last_sequence})

    @property
    def position_m(self) -> tuple[float, float] | None:
        return (self.report.x_m, self.report.y_m) if self.report.HasField("x_m") else None

    @property
    def working(self) -> bool:
        """Whether it may yet move or act on what has been released to it."""
        acting = any(status not in (FINISHED, FAILED, "WAITING") for status in self.actions.values())
        return self.report.driving or acting or any(self.ahead.values())

    @property
    def free(self) -> bool:
        """A horizon counts as an order still under way."""
        return not (self.working or self.ahead or "WAITING" in self.actions.values())

    def is_before(self, other: "State") -> bool:
        """A vehicle that has restarted counts from 0 again, but its clock goes on."""
        return 0 < other.header - self.header < _RECENT_HEADERS and "" < self.timestamp <= other.timestamp

    def complaint_about(self, key: str, value: str) -> str:
        return next((each.text for each in reversed(self.complaints) if each.references.get(key) == value), "")


@dataclass(frozen=True)
class Limits:
    """From a factsheet, in which 0 means none."""

    order_nodes: int = 0
    order_interval_s: float = 0


def read_state(fields: Any, report: VehicleReport) -> State:
    position = _at(fields, "agvPosition", "mobileRobotPosition")
    listed = (*_list(fields, "actionStates"), *_list(fields, "instantActionStates"))
    actions = (action for action in listed if not str(action.get("actionId")).endswith(ASIDE))
    loads, nodes = fields.get("loads"), {int(_number(node, "sequenceId")): node for node in _list(fields, "nodeStates")}
    return State(
        report=report,
        header=int(_number(fields, "headerId")),
        timestamp=str(fields.get("timestamp") or ""),
        map_id=str(_at(position, "mapId") or ""),
        update_id=int(_number(fields, "orderUpdateId")),
        last_sequence=int(_number(fields, "lastNodeSequenceId")),
        ahead={sequence: bool(node.get("released")) for sequence, node in nodes.items()},
        names={sequence: str(node.get("nodeId")) for sequence, node in nodes.items()},
        actions={str(action.get("actionId")): str(action.get("actionStatus")).upper() for action in actions},
        complaints=tuple(map(_complaint, _list(fields, "errors"))),
        paused=fields.get("paused") is True,
        localized=_at(position, "positionInitialized", "localized") is not False,
        loaded=bool(loads) if isinstance(loads, list) else None,
        instant_actions=len(_list(fields, "instantActionStates")),
        field_violation=_at(_at(fields, "safetyState"), "fieldViolation") is True,
    )


def read_limits(factsheet: Any) -> Limits:
    limits = _at(factsheet, "protocolLimits")
    return Limits(
        int(_number(_at(limits, "maxArrayLens", "maximumArrayLengths"), "order.nodes")),
        _number(_at(limits, "timing"), "minOrderInterval", "minimumOrderInterval"),
    )


def _complaint(error: dict[str, Any]) -> Complaint:
    references = _list(error, "errorReferences")
    return Complaint(
        str(error.get("errorType")),
        str(error.get("errorLevel")).strip().upper(),
        str(error.get("errorDescription") or error.get("errorType") or "no reason is given").strip()[:500],
        {str(each.get("referenceKey")): str(each.get("referenceValue")) for each in references},
    )


def _at(fields: Any, *keys: str) -> Any:
    return next((fields[key] for key in keys if key in fields), None) if isinstance(fields, dict) else None


def _list(fields: Any, key: str) -> list[dict[str, Any]]:
    value = _at(fields, key)
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _number(fields: Any, *keys: str) -> float:
    try:
        value = float(_at(fields, *keys))
    except (TypeError, ValueError, OverflowError):
        return 0
    return value if 0 <= value < 2**53 else 0
