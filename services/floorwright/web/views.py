"""The twin's plans and forecasts, cut down to what the page shows."""

from collections.abc import Mapping, Sequence
from datetime import UTC
from typing import Any

from floorwright.model.plant import Plant, build_plant
from floorwright.model.units import HOUR
from floorwright.presentation.score import describe_score
from floorwright.presentation.wording import change, figure, label, number
from floorwright.runtime.security.visits import ANYONE
from floorwright.v1 import plant_pb2
from floorwright.v1.forecast_pb2 import Forecast, WhatIfResult
from floorwright.v1.plan_pb2 import STEP_STATUS_BLOCKED, Plan, PlanDifference
from floorwright.v1.schedule_pb2 import ScheduledStep
from floorwright.v1.twin_pb2 import EvaluatePinResponse
from floorwright.v1.twin_state_pb2 import AuditEntry, UnreadableMessage
from floorwright.web.drawings.floor import floor_svg
from floorwright.web.drawings.shifts import off_shift_h
from floorwright.web.state_view import MAX_LISTED, View, optional
from floorwright.web.stores import stores

COMPARED = ("makespan_h", "tardiness_cost")


def plant(message: plant_pb2.Plant) -> View:
    built = build_plant(message)
    return {
        "id": built.id,
        "start_ms": message.start_time.ToMilliseconds(),
        "time_zone": message.time_zone or "UTC",
        "stations": [station.id for station in built.stations],
        "products": [product.id for product in message.products],
        "has_shifts": any(station.calendar for station in built.stations),
        "counts_vehicles": bool(message.vehicles and message.vehicles[0].count),
        "floor": floor_svg(built),
        "stores": stores(built),
    }


def plan(revision: Plan, built: Plant) -> View:
    pairs = zip(revision.schedule.steps, revision.statuses, strict=True)
    steps = [step for step, status in pairs if status != STEP_STATUS_BLOCKED]
    end_h = max((step.end_h for step in steps), default=0)
    by_calendar = {station.calendar.id: station for station in built.stations if station.calendar}
    return {
        "revision": revision.revision,
        "end_h": end_h,
        "blocked": len(revision.statuses) - len(steps),
        "steps": [(s.load, s.step, s.station, s.start_h, s.end_h, s.order) for s in steps],
        "outages": [
            *((o.station, o.start_h, optional(o, "end_h")) for o in revision.outages),
            *((s.id, start / HOUR, end / HOUR) for s in built.stations for start, end in s.maintenance_s),
        ],
        "calendars": [(station.id, station.calendar.id) for station in built.stations if station.calendar],
        "closed": [(name, list(off_shift_h(station, end_h))) for name, station in by_calendar.items()],
    }


def revisions(plans: Sequence[Plan], audit: Sequence[AuditEntry]) -> list[View]:
    """Each beside the one that was in force when it was made, and with whoever had a hand in it."""
    terms = {each.revision: each.terms for each in plans}
    return [
        {
            "revision": each.revision,
            "previous": each.previous_revision,
            "time_h": each.now_h,
            "reason": each.reason,
            "by": sorted({entry.caller for entry in audit if entry.revision == each.revision} - {"", ANYONE.name}),
            "moved": _moved_words(each.changes) if each.changes.ByteSize() else "",
            "gain": _gain(terms.get(each.previous_revision, {}), each.terms),
        }
        for each in plans
    ]


def _moved_words(changes: PlanDifference) -> str:
    kinds = {"reassigned": "on another station", "shifted": "at another time", "added": "added", "removed": "removed"}
    parts = [f"{getattr(changes, kind):,} {words}" for kind, words in kinds.items() if getattr(changes, kind)]
    return f"Steps: {', '.join(parts)}" if parts else "No step moves"


def _gain(before: Mapping[str, float], after: Mapping[str, float]) -> str:
    parts = [
        f"{label(term)} {figure(term, after[term])}"
        + (f" ({change(term, after[term] - before[term])})" if term in before else "")
        for term in COMPARED
        if term in after and (after[term] or before.get(term))
    ]
    return ", ".join(parts).capitalize() or "Some steps are blocked"


def moved(difference: PlanDifference) -> View:
    """Changes of station first, then the soonest."""

    def where(step: ScheduledStep) -> str:
        return f"{step.station}, {number(step.start_h)} h" if step.load else "none"

    steps = sorted(difference.steps, key=lambda each: (each.before.station == each.after.station, each.after.start_h))
    rows = [
        (
            each.after.load or each.before.load,
            each.after.step or each.before.step,
            where(each.before),
            where(each.after),
        )
        for each in steps[:MAX_LISTED]
    ]
    return {"rows": rows, "more": len(steps) - len(rows)}


def forecast(outlook: Forecast) -> View:
    orders = [
        {
            "id": order.order,
            "finish": _estimate(order),
            "due_h": optional(order, "due_h"),
            "on_time": order.on_time,
            "reason": order.reason,
        }
        for order in sorted(outlook.orders, key=lambda each: (each.on_time, not each.HasField("due_h")))[:MAX_LISTED]
    ]
    more, said = len(outlook.orders) - len(orders), describe_score(outlook.score)
    return {"now_h": outlook.now_h, "revision": outlook.revision, "orders": orders, "more": more, "score": said}


def _estimate(outlook: Any) -> str:
    if not outlook.HasField("finish"):
        return "blocked"
    return " to ".join(dict.fromkeys(map(number, (outlook.finish.low_h, outlook.finish.high_h)))) + " h"


def preview(answer: EvaluatePinResponse, with_repair: bool) -> View:
    cost = ""
    if answer.HasField("changes"):
        figures = _gain(answer.terms_before, answer.terms_after).lower()
        cost = f"With the plan repaired around it: {figures}. {_moved_words(answer.changes)}."
    elif with_repair:
        cost = "No repair keeps it there; only a search might."
    clashes = [(each.load, each.step, f"{each.message[:1].upper()}{each.message[1:]}.") for each in answer.clashes]
    return {"clashes": clashes, "count": answer.clash_count, "cost": cost}


def what_if(result: WhatIfResult, in_force: Plan, proposed: Plan | None, built: Plant) -> View:
    before, after, both = in_force.terms, result.plan.terms, (result.baseline, result.forecast)
    rows = [
        (label(term), figure(term, before[term]), figure(term, after[term]), change(term, after[term] - before[term]))
        for term in COMPARED
        if term in before and term in after and (before[term] or after[term])
    ]
    at_risk = [{order.order: order.reason for order in outlook.orders if order.reason} for outlook in both]
    rows.append(("Forecast finish", _estimate(both[0]), _estimate(both[1]), ""))
    rows.append(
        ("Orders at risk", str(len(at_risk[0])), str(len(at_risk[1])), change("", len(at_risk[1]) - len(at_risk[0])))
    )
    basis = ""
    if proposed:
        against = _gain(proposed.terms, after).lower()
        basis = f"It builds on revision {proposed.revision}, which waits for approval. Against that: {against}."
    return {
        "id": result.id,
        "changes": result.plan.reason.removeprefix("a what-if was adopted: "),
        "rows": rows,
        "basis": basis,
        "moved": _moved_words(result.difference),
        "endangered": [f"{order}: {why}" for order, why in at_risk[1].items() if order not in at_risk[0]][:10],
        "plan": plan(result.plan, built),
    }


def unreadable(messages: Sequence[UnreadableMessage]) -> list[View]:
    return [
        {
            "received": f"{message.received.ToDatetime(UTC):%Y-%m-%d %H:%M:%S} UTC",
            "topic": message.topic,
            "reason": message.reason,
            "payload": message.payload[:300].decode(errors="replace"),
        }
        for message in messages
    ]
