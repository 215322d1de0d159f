"""What the twin publishes, as JSON."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from google.protobuf.json_format import MessageToDict

from floorwright.model.instants import SECOND_US, write_time, write_times
from floorwright.model.units import HOUR, seconds
from floorwright.twin.state.places import place_name
from floorwright.twin.state.plans import BLOCKED, FINISHED, RUNNING
from floorwright.v1 import moves_pb2
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import Plan

Document = dict[str, Any]


def encode(document: Mapping[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


def plan_document(plan: Plan, products: Mapping[str, str], pieces: Mapping[str, int]) -> Document:
    """`products` holds the product of each order, and `pieces` the pieces of each load that is a lot."""
    start_us, changes = plan.start_time.ToMicroseconds(), plan.changes

    def instant(time_h: float) -> str:
        return write_time(start_us + seconds(time_h) * SECOND_US)

    listed = [
        (entry, status) for entry, status in zip(plan.schedule.steps, plan.statuses, strict=True) if status != FINISHED
    ]
    times_s = np.round(np.array([(entry.start_h, entry.end_h) for entry, _ in listed]).reshape(-1, 2) * HOUR)
    starts, ends = (write_times(start_us, column.astype(np.int64)) for column in times_s.T)
    steps, blocked = [], []
    for position in np.lexsort(times_s.T[::-1]).tolist():
        entry, status = listed[position]
        step: Document = {
            "order": entry.load,
            "step": entry.step,
            "parent_order": entry.order,
            "product": products.get(entry.order),
        }
        if entry.load in pieces:
            step["pieces"] = pieces[entry.load]
        if status == BLOCKED:
            blocked.append(step)
        else:
            step["station"], step["start"], step["end"] = entry.station, starts[position], ends[position]
            step["status"] = "running" if status == RUNNING else "planned"
            if entry.HasField("pickup_h"):
                step["vehicle"], step["pickup"] = entry.vehicle, instant(entry.pickup_h)
            if entry.HasField("leave_h"):
                step["leave"] = instant(entry.leave_h)
            if entry.crews:
                step["crews"] = list(entry.crews)
            if entry.HasField("setup_start_h"):
                step["setup_start"] = instant(entry.setup_start_h)
            if entry.HasField("delivery_h"):
                step["delivery_vehicle"], step["delivery"] = entry.delivery_vehicle, instant(entry.delivery_h)
            steps.append(step)
    return {
        "revision": plan.revision,
        "reason": plan.reason,
        "time": instant(plan.now_h),
        "start_time": instant(0),
        "changes": {name: getattr(changes, name) for name in ("added", "removed", "reassigned", "shifted")},
        "outages": [
            {
                "station": o.station,
                "start": instant(o.start_h),
                "end": instant(o.end_h) if o.HasField("end_h") else None,
            }
            for o in plan.outages
        ],
        "steps": steps,
        "blocked": blocked,
        **({"routes": dict(plan.schedule.routes)} if plan.schedule.routes else {}),
    }


def work_lists(plan: Document, stations: list[str]) -> dict[str, Document]:
    """By station. One with nothing to do gets an empty list, which takes the place of its last."""
    lists = {station: {"revision": plan["revision"], "time": plan["time"], "steps": []} for station in stations}
    for step in plan["steps"]:
        if step["station"] in lists:
            lists[step["station"]]["steps"].append(step)
    return lists


def moves_document(plan: Plan) -> Document:
    moves, start_us, until_s = plan.storage_plan.moves, plan.start_time.ToMicroseconds(), seconds(plan.moves_until_h)
    starts = write_times(start_us, np.array([move.start_s for move in moves], np.int64))
    ends = write_times(start_us, np.array([move.end_s for move in moves], np.int64))
    return {
        "revision": plan.revision,
        "until": write_time(start_us + until_s * SECOND_US) if plan.HasField("moves_until_h") else None,
        "moves": [
            {
                "order": move.load,
                "kind": moves_pb2.MoveKind.Name(move.kind).removeprefix("MOVE_KIND_").lower(),
                "from": place_name(move.path[0]),
                "to": place_name(move.path[-1]),
                "start": start,
                "end": end,
                "vehicle": move.vehicle or None,
                "path": [[round(place.x_m, 3), round(place.y_m, 3)] for place in move.path],
            }
            for move, start, end in zip(moves, starts, ends, strict=True)
        ],
    }


def alert_document(sequence: int, event: Event) -> Document:
    alert = event.alert
    return {
        "event_id": str(sequence),
        "time": write_time(event.time_us),
        "kind": alert.kind,
        "subject": alert.subject,
        "cleared": alert.cleared,
        "message": alert.message,
        "evidence": [MessageToDict(item, preserving_proto_field_name=True) for item in alert.evidence],
    }
