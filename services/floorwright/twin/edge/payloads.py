"""What the twin publishes, as JSON."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from google.protobuf.json_format import MessageToDict

from floorwright.model.instants import SECOND_US, write_time, write_times
from floorwright.model.units import HOUR, Ints, seconds
from floorwright.twin.state.places import place_name
from floorwright.twin.state.plans import BLOCKED, FINISHED, PLANNED, RUNNING
from floorwright.v1 import moves_pb2
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.schedule_pb2 import ScheduledStep

Document = dict[str, Any]
_STATUS = {PLANNED: "planned", RUNNING: "running"}


def encode(document: Mapping[str, Any]) -> bytes:
    return json.dumps(document, separators=(",", ":")).encode()


class Columns(NamedTuple):
    """Of all the steps of a plan."""

    names: Sequence[str]
    """As text: the fields that say which step it is. They stay the same from one revision to the next."""
    stations: Sequence[str]
    statuses: Ints
    times_s: Ints
    """A row of starts and a row of ends."""


class PlanText:
    """A plan and its work lists. Each step is written once, as text, since a large plan would otherwise take longer
    to encode than to repair."""

    def __init__(
        self,
        plan: Plan,
        products: Mapping[str, str],
        pieces: Mapping[str, int],
        only_times: bool = False,
        columns: Columns | None = None,
    ) -> None:
        """`products` holds the product of each order, and `pieces` the pieces of each load that is a lot. With
        `only_times`, no step has a trip, a set-up, people or a time to leave. `columns` spare it reading the steps."""
        self._plan, self._start_us = plan, plan.start_time.ToMicroseconds()
        self.columns = names, stations, statuses, times_s = columns or _read_columns(plan, products, pieces)
        listed = np.flatnonzero(statuses != FINISHED)
        listed = listed[np.lexsort(times_s[::-1, listed])]
        is_blocked = statuses[listed] == BLOCKED
        self._blocked = [f"{{{names[number]}}}" for number in listed[is_blocked].tolist()]
        listed = listed[~is_blocked]
        distinct_s, places = np.unique(times_s[:, listed], return_inverse=True)
        times, numbers = write_times(self._start_us, distinct_s), listed.tolist()
        self._stations = [stations[number] for number in numbers]
        quoted = {station: json.dumps(station) for station in set(self._stations)}
        further = [""] * len(numbers) if only_times else [self._further(plan.schedule.steps[n]) for n in numbers]
        rows = numbers, self._stations, *places.reshape(2, -1).tolist(), statuses[listed].tolist(), further
        self._steps = [
            f'{{{names[number]},"station":{quoted[station]},"start":"{times[start]}","end":"{times[end]}",'
            f'"status":"{_STATUS[status]}"{rest}}}'
            for number, station, start, end, status, rest in zip(*rows, strict=True)
        ]

    def whole(self) -> bytes:
        plan, instant = self._plan, self._instant
        head = {
            "revision": plan.revision,
            "reason": plan.reason,
            "time": instant(plan.now_h),
            "start_time": instant(0),
            "changes": {name: getattr(plan.changes, name) for name in ("added", "removed", "reassigned", "shifted")},
            "outages": [
                {
                    "station": o.station,
                    "start": instant(o.start_h),
                    "end": instant(o.end_h) if o.HasField("end_h") else None,
                }
                for o in plan.outages
            ],
            **({"routes": dict(plan.schedule.routes)} if plan.schedule.routes else {}),
        }
        return _with_lists(head, steps=self._steps, blocked=self._blocked)

    def work_lists(self, stations: Iterable[str]) -> dict[str, bytes]:
        """By station. One with nothing to do gets an empty list, which takes the place of its last."""
        lists: dict[str, list[str]] = {station: [] for station in stations}
        for station, step in zip(self._stations, self._steps, strict=True):
            if station in lists:
                lists[station].append(step)
        head = {"revision": self._plan.revision, "time": self._instant(self._plan.now_h)}
        return {station: _with_lists(head, steps=steps) for station, steps in lists.items()}

    def _instant(self, time_h: float) -> str:
        return write_time(self._start_us + seconds(time_h) * SECOND_US)

    def _further(self, entry: ScheduledStep) -> str:
        fields: Document = {}
        if entry.HasField("pickup_h"):
            fields["vehicle"], fields["pickup"] = entry.vehicle, self._instant(entry.pickup_h)
        if entry.HasField("leave_h"):
            fields["leave"] = self._instant(entry.leave_h)
        if entry.crews:
            fields["crews"] = list(entry.crews)
        if entry.HasField("setup_start_h"):
            fields["setup_start"] = self._instant(entry.setup_start_h)
        if entry.HasField("delivery_h"):
            fields["delivery_vehicle"], fields["delivery"] = entry.delivery_vehicle, self._instant(entry.delivery_h)
        return f",{encode(fields).decode()[1:-1]}" if fields else ""


def _read_columns(plan: Plan, products: Mapping[str, str], pieces: Mapping[str, int]) -> Columns:
    entries, quoted, names = list(plan.schedule.steps), cache(json.dumps), []
    owners = {name: f'"parent_order":{quoted(name)},"product":{quoted(made)}' for name, made in products.items()}
    for entry in entries:
        load = entry.load
        owner = owners.get(entry.order) or f'"parent_order":{quoted(entry.order)},"product":null'
        owner = f'{owner},"pieces":{pieces[load]}' if load in pieces else owner
        names.append(f'"order":{quoted(load)},"step":{quoted(entry.step)},{owner}')
    times_h = np.array([[entry.start_h for entry in entries], [entry.end_h for entry in entries]])
    times_s = np.round(times_h * HOUR).astype(np.int64)
    return Columns(names, [entry.station for entry in entries], np.array(plan.statuses, np.int64), times_s)


def _with_lists(head: Mapping[str, Any], **lists: list[str]) -> bytes:
    written = "".join(f',"{name}":[{",".join(items)}]' for name, items in lists.items())
    return encode(head)[:-1] + written.encode() + b"}"


def moves_document(plan: Plan) -> Document:
    moves, start_us, until_s = list(_as_driven(plan)), plan.start_time.ToMicroseconds(), seconds(plan.moves_until_h)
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


def _as_driven(plan: Plan) -> Iterator[moves_pb2.Move]:
    """A load that waits beside a station is fetched from there, and needs no move to get onto it."""
    waiting = {position.load: position.place for position in plan.waiting}
    for move in plan.storage_plan.moves:
        if (place := waiting.pop(move.load, None)) is None:
            yield move
        elif place.station != move.path[-1].station:
            (own := moves_pb2.Move()).CopyFrom(move)
            own.path[0].CopyFrom(place)
            yield own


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
