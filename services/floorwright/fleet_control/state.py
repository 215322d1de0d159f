"""What a master control needs from a vehicle's messages, beyond what the twin's decoder reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from floorwright.v1.events_pb2 import VehicleReport

FINISHED, FAILED = "FINISHED", "FAILED"
ASIDE = "-aside"
"""Ends the id of an instant action of ours that has no bearing on whether the vehicle is free."""
_RECENT_HEADERS = 100


@dataclass(frozen=True)
class Complaint:
    """One of a state's errors."""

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
    actions: Mapping[str, str]
    """Status by id, instant ones included."""
    complaints: tuple[Complaint, ...]
    paused: bool
    localized: bool
    """False only if it says so; one that follows a line gives no position at all."""
    loaded: bool | None
    """None if the vehicle cannot tell."""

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
    loads = fields.get("loads")
    return State(
        report=report,
        header=int(_number(fields, "headerId")),
        timestamp=str(fields.get("timestamp") or ""),
        map_id=str(_at(position, "mapId") or ""),
        update_id=int(_number(fields, "orderUpdateId")),
        last_sequence=int(_number(fields, "lastNodeSequenceId")),
        ahead={int(_number(node, "sequenceId")): bool(node.get("released")) for node in _list(fields, "nodeStates")},
        actions={str(action.get("actionId")): str(action.get("actionStatus")).upper() for action in actions},
        complaints=tuple(map(_complaint, _list(fields, "errors"))),
        paused=fields.get("paused") is True,
        localized=_at(position, "positionInitialized", "localized") is not False,
        loaded=bool(loads) if isinstance(loads, list) else None,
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
        str(error.get("errorDescription") or error.get("errorType") or "no reason is given")[:300],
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
