"""A clash in a layout, with what a drawing needs to mark it."""

from dataclasses import dataclass

from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2

LANE_RULES = frozenset({"lane", "pick-up", "unreachable", "parking", "charger"})


@dataclass(frozen=True)
class Finding(Violation):
    stations: tuple[str, ...] = ()
    at_m: tuple[float, ...] | None = None
    note: bool = False
    """Whether it only informs."""


def write_finding(found: Violation) -> layout_pb2.LayoutFinding:
    message = layout_pb2.LayoutFinding(rule=found.rule, message=found.message)
    if isinstance(found, Finding):
        message.stations.extend(found.stations)
        message.note = found.note
        if found.at_m:
            message.x_m, message.y_m = found.at_m
    return message
