"""The twin's plans and actuals, as the documents that go to an MES."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from floorwright.files import b2mml as writing
from floorwright.files.document import to_data
from floorwright.mes.references import References
from floorwright.mes.requests import material_of
from floorwright.model.instants import SECOND_US, write_time
from floorwright.model.units import seconds
from floorwright.plugin_api.connecting import Document
from floorwright.twin.client import TwinClient
from floorwright.twin.edge.payloads import PlanText, encode
from floorwright.v1.plan_pb2 import STEP_STATUS_FINISHED
from floorwright.v1.twin_state_pb2 import LoadState, OrderState, TwinState

Json = dict[str, Any]


class Reports:
    def __init__(self, twin: TwinClient, references: References) -> None:
        self._twin = twin
        self._references = references

    def plan(self, form: str) -> Document | None:
        """The plan in force. None if there is none yet, or B2MML has no way to say that nothing is left."""
        try:
            plan = self._twin.plan()
        except LookupError:
            return None
        state = self._twin.state()
        lots = {load.load: load.pieces for load in state.loads if load.pieces > 1}
        products = {entry.order.id: material_of(entry.order) for entry in state.orders}
        content = json.loads(PlanText(plan, products, lots).whole())
        name = f"plan-{plan.revision}-{_digest([state.plant, content['start_time']])[:8]}"
        if form == "json":
            return Document(name, "plan", "", "application/json", encode({"type": "plan", **content}))
        return _xml(name, "plan", "", writing.schedule(content, name, writing.DIALECTS[form]))

    def performance(self, state: TwinState, orders: Sequence[Json], form: str) -> Document | None:
        """`orders` are from `actuals`. The document's id depends on them alone."""
        name, order = f"performance-{_digest([state.plant, orders])}", orders[0]["order"] if len(orders) == 1 else ""
        content = {"type": "performance", "time": _instant(state, state.now_h), "orders": orders}
        if form == "json":
            return Document(name, "performance", order, "application/json", encode(content))
        body = writing.performance(content, name, writing.DIALECTS[form], self._references.of)
        return _xml(name, "performance", order, body)


def actuals(state: TwinState, names: Iterable[str] | None = None) -> list[Json]:
    """What has been done of each order that is named; by default, of all."""
    wanted = None if names is None else set(names)
    loads: dict[str, list[LoadState]] = defaultdict(list)
    for load in state.loads:
        loads[load.order].append(load)
    entries = (entry for entry in state.orders if wanted is None or entry.order.id in wanted)
    return [_actuals(state, entry, loads[entry.order.id]) for entry in entries]


def order_list(state: TwinState) -> list[Json]:
    """Each order as it stands, with dates beside its hours, and its alerts if it is late or cannot be planned."""
    listed, alerts = [], defaultdict[str, list[Json]](list)
    for alert in state.alerts:
        if alert.kind in ("late", "set-aside"):
            alerts[alert.subject].append({"kind": alert.kind, "message": alert.message})
    for entry in state.orders:
        order = to_data(entry.order)
        dates = {key[:-2]: _instant(state, hours) for key, hours in order.items() if key in ("release_h", "due_h")}
        counts = {"quantity": entry.pieces, "begun": entry.begun, "finished": entry.pieces_finished}
        listed.append({**order, **dates, "product": material_of(entry.order), "status": _status(entry), **counts})
        if entry.order.id in alerts:
            listed[-1]["alerts"] = alerts[entry.order.id]
    return listed


def _actuals(state: TwinState, entry: OrderState, loads: Sequence[LoadState]) -> Json:
    steps: list[Json] = [
        {
            "order": load.load,
            "step": step.step,
            "station": step.station,
            "start": _instant(state, step.start_h),
            "end": _instant(state, step.end_h) if step.status == STEP_STATUS_FINISHED else None,
            "status": "finished" if step.status == STEP_STATUS_FINISHED else "running",
            "inferred": step.inferred,
            "completes": load.finished and position == len(load.steps) and not load.part_of,
            "pieces_done": step.pieces_done,
            "pieces_scrapped": step.pieces_scrapped,
        }
        for load in loads
        for position, step in enumerate(load.steps, 1)
    ]
    is_over = _status(entry) in ("finished", "cancelled") and all(step["end"] for step in steps)
    return {
        "order": entry.order.id,
        "product": material_of(entry.order),
        "status": _status(entry),
        "over": is_over,
        "quantity": entry.pieces,
        "finished": entry.pieces_finished,
        "scrapped": entry.pieces_scrapped,
        "start": min((step["start"] for step in steps), default=None),
        "end": max((step["end"] for step in steps), default=None) if is_over else None,
        "steps": steps,
    }


def _status(entry: OrderState) -> str:
    if entry.loads and entry.finished == len(entry.loads):
        return "finished"
    return "cancelled" if entry.cancelled else "running" if entry.begun else "waiting"


def _instant(state: TwinState, time_h: float) -> str:
    return write_time(state.start_time.ToMicroseconds() + seconds(time_h) * SECOND_US)


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:24]


def _xml(name: str, kind: Literal["plan", "performance"], order: str, body: bytes | None) -> Document | None:
    return None if body is None else Document(name, kind, order, "application/xml", body)
