"""How a vehicle is to drive on a node or an edge. Planning ignores it; orders to real vehicles carry it."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from floorwright.model.validation import Faults
from floorwright.v1 import transport_pb2

BLOCKING = ("NONE", "SOFT", "SINGLE", "HARD")


@dataclass(frozen=True)
class LayoutAction:
    type: str
    blocking: str
    required: bool
    parameters: tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Trajectory:
    """A NURBS. Each point is x and y in metres, and a weight."""

    knots: tuple[float, ...]
    points: tuple[tuple[float, float, float], ...]

    @property
    def degree(self) -> int:
        return len(self.knots) - len(self.points) - 1


@dataclass(frozen=True)
class Driving:
    vehicle: str = ""
    """The id of the type that it is for; empty for all."""
    orientation_rad: float | None = None
    global_orientation: bool = False
    rotation_allowed: bool | None = None
    trajectory: Trajectory | None = None
    actions: tuple[LayoutAction, ...] = ()

    def backwards(self) -> "Driving":
        """For the way back along a two-way edge."""
        if not (curve := self.trajectory):
            return self
        knots = tuple(curve.knots[0] + curve.knots[-1] - knot for knot in reversed(curve.knots))
        return replace(self, trajectory=Trajectory(knots, curve.points[::-1]))


_USUAL = Driving()


def driving_of(entries: Sequence[Driving], vehicle: str) -> Driving:
    """The entry for this vehicle type, or else the one for all."""
    return next((entry for wanted in (vehicle, "") for entry in entries if entry.vehicle == wanted), _USUAL)


def build_driving(
    path: str, entries: Iterable[transport_pb2.Driving], types: Mapping[str, int], faults: Faults
) -> tuple[Driving, ...]:
    return tuple(_driving(f"{path}.driving[{n}]", entry, types, faults) for n, entry in enumerate(entries))


def _driving(path: str, entry: transport_pb2.Driving, types: Mapping[str, int], faults: Faults) -> Driving:
    if entry.vehicle:
        faults.lookup(f"{path}.vehicle", "vehicle type", entry.vehicle, types)
    orientation_rad = None
    if entry.HasField("orientation_rad"):  # VDA 5050 takes angles from -pi to pi
        given_rad = faults.number(f"{path}.orientation_rad", entry.orientation_rad, -1000, 1000)
        orientation_rad = math.remainder(given_rad, math.tau)
    return Driving(
        vehicle=entry.vehicle,
        orientation_rad=orientation_rad,
        global_orientation=entry.global_orientation,
        rotation_allowed=entry.rotation_allowed if entry.HasField("rotation_allowed") else None,
        trajectory=_trajectory(path, entry, faults) if entry.knots or entry.control_points else None,
        actions=tuple(_action(f"{path}.actions[{n}]", action, faults) for n, action in enumerate(entry.actions)),
    )


def _trajectory(path: str, entry: transport_pb2.Driving, faults: Faults) -> Trajectory:
    points = tuple((p.x_m, p.y_m, p.weight if p.HasField("weight") else 1) for p in entry.control_points)
    curve = Trajectory(tuple(entry.knots), points)
    if not all(map(math.isfinite, (*curve.knots, *(value for point in points for value in point)))):
        faults.add(path, "its trajectory holds a number that is not finite; correct it")
    elif not 1 <= curve.degree < len(points) or list(curve.knots) != sorted(curve.knots):
        cure = "give as many as the points and the degree together and one more, none below the one before"
        faults.add(f"{path}.knots", f"{len(curve.knots)} knots do not fit {len(points)} control points; {cure}")
    return curve


def _action(path: str, entry: transport_pb2.LayoutAction, faults: Faults) -> LayoutAction:
    if not entry.type:
        faults.add(f"{path}.type", "it is missing; name the action as the vehicle knows it")
    blocking = entry.blocking.upper() or "HARD"
    faults.lookup(f"{path}.blocking", "blocking type", blocking, dict.fromkeys(BLOCKING, 0))
    parameters = tuple((key, read_parameter(value)) for key, value in sorted(entry.parameters.items()))
    return LayoutAction(entry.type, blocking, entry.required, parameters)


def read_parameter(text: str) -> Any:
    """What the text means as JSON, or else the text."""
    try:
        return json.loads(text, parse_constant=str)
    except (ValueError, RecursionError):
        return text
