"""What a LIF file says of how a vehicle type drives on a node or an edge. What cannot be understood is left out."""

import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from floorwright.model.driving import BLOCKING, read_parameter
from floorwright.v1.transport_pb2 import Driving, LayoutAction

ANGLES = ("theta", "vehicleOrientation", "mobileRobotOrientation")
_AT_A_STOP = ("pick", "drop", "startCharging", "stopCharging")


def read_driving(vehicle: str, properties: Mapping[str, Any]) -> list[Driving]:
    """Empty if the properties say nothing of it."""
    angles = (_number(properties.get(key)) for key in ANGLES)
    driving = Driving(
        orientation_rad=next((angle for angle in angles if angle is not None), None),
        global_orientation=str(properties.get("orientationType")).upper() == "GLOBAL",
        rotation_allowed=_flag(properties.get("rotationAllowed")),
        actions=[_action(entry) for entry in _entries(properties, "actions") if entry.get("actionType")],
    )
    if (before := _flag(properties.get("reachOrientationBeforeEntering"))) is not None:
        driving.rotation_allowed = not before
    for curve in _entries(properties, "trajectory"):
        _add_trajectory(driving, curve)
    if not driving.ListFields():
        return []
    driving.vehicle = vehicle
    return [driving]


def _add_trajectory(driving: Driving, curve: Mapping[str, Any]) -> None:
    listed = curve.get("knotVector")
    knots = [knot for knot in map(_number, listed if isinstance(listed, list) else ()) if knot is not None]
    points = [
        {"x_m": _number(point.get("x")), "y_m": _number(point.get("y")), "weight": _number(point.get("weight"))}
        for point in _entries(curve, "controlPoints")
    ]
    if 1 <= len(knots) - len(points) - 1 < len(points) and knots == sorted(knots):
        driving.MergeFrom(Driving(knots=knots, control_points=points))


def _action(entry: Mapping[str, Any]) -> LayoutAction:
    kind, blocking = _text(entry["actionType"]), str(entry.get("blockingType")).upper()
    need = str(entry.get("requirementType") or "REQUIRED").upper()
    given = (each for each in _entries(entry, "actionParameters") if each.get("key"))
    return LayoutAction(
        type=kind,
        blocking=blocking if blocking in BLOCKING else "",
        required=need == "REQUIRED" and kind not in _AT_A_STOP,
        parameters={_text(each["key"]): _parameter(each.get("value")) for each in given},
    )


def _parameter(value: Any) -> str:
    """Text stays as it is, unless it would then be read as something else."""
    plain = isinstance(value, str) and value.isprintable() and read_parameter(value) == value
    return value if plain else json.dumps(value)


def _entries(parent: Mapping[str, Any], key: str) -> Iterator[Mapping[str, Any]]:
    listed = parent.get(key)
    return (entry for entry in (listed if isinstance(listed, list) else [listed]) if isinstance(entry, dict))


def _text(value: Any) -> str:
    return str(value).encode(errors="replace").decode()


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _flag(value: Any) -> bool | None:
    return {"true": True, "false": False}.get(str(value).lower())
