"""Writes a plan as a schedule, actuals as a performance document, and a receipt as a confirmation.

The first two start from the JSON form of the same document. Each version orders its elements in its own way.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from lxml import etree

Json = Mapping[str, Any]
References = Callable[[str], Mapping[str, str]]
"""The sender's ids for an order: by step, and under "" that of the schedule."""


@dataclass(frozen=True)
class Dialect:
    namespace: str
    noun: str
    order: Mapping[str, str]
    """The children that each element may have, in order. Others are left out."""
    states: Mapping[str, str]


_RESOURCES = {
    "EquipmentRequirement": "EquipmentID",
    "EquipmentActual": "EquipmentID",
    "MaterialRequirement": "MaterialDefinitionID MaterialLotID MaterialUse Quantity",
    "MaterialActual": "MaterialDefinitionID MaterialLotID MaterialUse Quantity",
}
_STATES = {"waiting": "Ready", "running": "Running", "finished": "Completed", "cancelled": "Aborted"}
_V0600 = "http://www.mesa.org/xml/B2MML-V0600"
DIALECTS = {
    "b2mml": Dialect(
        "http://www.mesa.org/xml/B2MML",
        "Operations",
        {
            **{name: f"ID {children}" for name, children in _RESOURCES.items()},
            "Schedule": "ID Description PublishedDate OperationsType Request",
            "Request": "ID StartTime EndTime SegmentRequirement",
            "SegmentRequirement": "ID EarliestStartTime LatestEndTime ProcessSegmentID OperationsDefinitionID "
            "OperationsSegmentID EquipmentRequirement MaterialRequirement",
            "Performance": "ID PublishedDate OperationsType OperationsScheduleID Response",
            "Response": "ID StartTime EndTime OperationsRequestID OperationsDefinitionID ResponseState SegmentResponse",
            "SegmentResponse": "ID Description ActualStartTime ActualEndTime ProcessSegmentID SegmentRequirementID "
            "OperationsSegmentID SegmentState EquipmentActual MaterialActual",
        },
        _STATES | {"waiting": "Waiting"},
    ),
    "b2mml-v0600": Dialect(
        _V0600,
        "Operations",
        {
            **_RESOURCES,
            "Schedule": "ID Description OperationsType PublishedDate Request",
            "Request": "ID StartTime EndTime SegmentRequirement",
            "SegmentRequirement": "ID ProcessSegmentID EarliestStartTime LatestEndTime OperationsDefinitionID "
            "EquipmentRequirement MaterialRequirement",
            "Performance": "ID OperationsType OperationsScheduleID PublishedDate Response",
            "Response": "ID OperationsRequestID StartTime EndTime OperationsDefinitionID ResponseState SegmentResponse",
            "SegmentResponse": "ID Description ProcessSegmentID ActualStartTime ActualEndTime SegmentState "
            "EquipmentActual MaterialActual",
        },
        _STATES,
    ),
    "b2mml-v0600-production": Dialect(
        _V0600,
        "Production",
        {
            **_RESOURCES,
            "Schedule": "ID Description PublishedDate Request",
            "Request": "ID StartTime EndTime SegmentRequirement",
            "SegmentRequirement": "ID ProcessSegmentID EarliestStartTime LatestEndTime EquipmentRequirement "
            "MaterialRequirement",
            "Performance": "ID PublishedDate ProductionScheduleID Response",
            "Response": "ID ProductionRequestID StartTime EndTime SegmentResponse ResponseState",
            "SegmentResponse": "ID ProcessSegmentID Description ActualStartTime ActualEndTime EquipmentActual "
            "MaterialActual SegmentState",
        },
        _STATES,
    ),
}
_WITH_NOUN = ("Schedule", "Request", "Performance", "Response")
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def schedule(plan: Json, name: str, dialect: Dialect) -> bytes | None:
    """A request for each order and a segment for each unfinished step. None if there is none, which V0700 forbids."""
    by_order: dict[str, list[Json]] = defaultdict(list)
    for step in (*plan["steps"], *plan["blocked"]):
        by_order[step["parent_order"]].append(step)
    requests = [
        {
            "ID": order,
            "StartTime": min(_times(steps, "start"), default=None),
            "EndTime": max(_times(steps, "end")) if all("end" in step for step in steps) else None,
            "SegmentRequirement": [_requirement(step) for step in steps],
        }
        for order, steps in by_order.items()
    ]
    content = {"ID": name, "Description": plan["reason"], "PublishedDate": plan["time"], "Request": requests}
    return _write("Schedule", content | {"OperationsType": "Production"}, dialect) if requests else None


def performance(actuals: Json, name: str, dialect: Dialect, references: References) -> bytes | None:
    """A response for each order and a segment for each step that has started. None if there is no order."""
    orders = actuals["orders"]
    schedules = {references(order["order"]).get("") for order in orders}
    content = {
        "ID": name,
        "PublishedDate": actuals["time"],
        "OperationsType": "Production",
        f"{dialect.noun}ScheduleID": schedules.pop() if len(schedules) == 1 else None,
        "Response": [_response(order, dialect, references(order["order"])) for order in orders],
    }
    return _write("Performance", content, dialect) if orders else None


def confirmation(receipt: Json) -> bytes:
    """A V0700 ConfirmBOD, whose description has a line for each order."""
    lines = [receipt["error"]] if receipt["error"] else []
    for outcome in receipt["orders"]:
        lines += (": ".join(filter(None, (outcome["order"], outcome["status"], outcome["reason"]))), *outcome["notes"])
    verdict = "Accepted" if receipt["accepted"] else "Rejected"
    criteria = {"ResponseExpression": "", "ChangeStatus": {"Code": verdict, "Description": lines}}
    content = {
        "ApplicationArea": {"CreationDateTime": datetime.now(UTC).isoformat(timespec="seconds")},
        "DataArea": {"Confirm": {"ResponseCriteria": criteria}, "BOD": ""},
    }
    root = _root("ConfirmBOD", content, DIALECTS["b2mml"])
    next(root.iter("{*}ResponseExpression")).set("actionCode", verdict)
    return _bytes(root)


def _requirement(step: Json) -> Json:
    name = f"{step['order']}/{step['step']}"
    return {
        "ID": name,
        "EarliestStartTime": step.get("start"),
        "LatestEndTime": step.get("end"),
        "ProcessSegmentID": step["step"],
        "OperationsSegmentID": step["step"],
        "OperationsDefinitionID": step["product"] or "",
        "EquipmentRequirement": {"ID": name, "EquipmentID": step["station"]} if "station" in step else None,
        "MaterialRequirement": {"ID": name, "MaterialDefinitionID": step["product"], "MaterialLotID": step["order"]},
    }


def _response(order: Json, dialect: Dialect, segments: Mapping[str, str]) -> Json:
    steps, state = order["steps"], dialect.states[order["status"]]
    responses = [_segment_response(step, order["product"], dialect, segments.get(step["step"])) for step in steps]
    return {
        "ID": order["order"],
        f"{dialect.noun}RequestID": order["order"],
        "OperationsDefinitionID": order["product"],
        "StartTime": order["start"],
        "EndTime": order["end"],
        "ResponseState": state,
        # V0700 wants a segment even where no work has started.
        "SegmentResponse": responses or [{"ID": order["order"], "SegmentState": state}],
    }


def _segment_response(step: Json, product: str, dialect: Dialect, segment: str | None) -> Json:
    name = f"{step['order']}/{step['step']}"
    material = {"ID": name, "MaterialDefinitionID": product, "MaterialLotID": step["order"]}
    if step["completes"]:
        quantity = {"QuantityString": str(step["pieces_done"]), "UnitOfMeasure": "EA"}
        material |= {"MaterialUse": "Produced", "Quantity": quantity}
    has_reference = "SegmentRequirementID" in dialect.order["SegmentResponse"]
    return {
        "ID": name if has_reference else segment or name,
        "Description": "Times are inferred from other events." if step["inferred"] else None,
        "ActualStartTime": step["start"],
        "ActualEndTime": step["end"],
        "ProcessSegmentID": step["step"],
        "OperationsSegmentID": step["step"],
        "SegmentRequirementID": segment,
        "SegmentState": dialect.states[step["status"]],
        "EquipmentActual": {"ID": name, "EquipmentID": step["station"]},
        "MaterialActual": material,
    }


def _times(steps: Sequence[Json], key: str) -> Iterable[str]:
    return (step[key] for step in steps if key in step)


def _write(kind: str, content: Json, dialect: Dialect) -> bytes:
    return _bytes(_root(kind, content, dialect))


def _bytes(root: Any) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="utf-8", pretty_print=True)


def _root(kind: str, content: Json, dialect: Dialect) -> Any:
    default: Any = {None: dialect.namespace}
    root = etree.Element(_tag(kind, dialect), nsmap=default)
    _fill(root, kind, content, dialect)
    return root


def _fill(element: Any, kind: str, content: Json, dialect: Dialect) -> None:
    for name in dialect.order[kind].split() if kind in dialect.order else content:
        given = content.get(name)
        for value in given if isinstance(given, list) else () if given is None else [given]:
            child = etree.SubElement(element, _tag(name, dialect))
            if isinstance(value, str):
                child.text = _NOT_IN_XML.sub("\ufffd", value)
            else:
                _fill(child, name, value, dialect)


def _tag(name: str, dialect: Dialect) -> str:
    return f"{{{dialect.namespace}}}{dialect.noun if name in _WITH_NOUN else ''}{name}"
