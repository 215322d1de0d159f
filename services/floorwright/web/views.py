"""The twin's plans and what-ifs, cut down to what the page shows."""

from collections.abc import Iterator, Sequence
from typing import Any

from floorwright.model.plant import build_plant
from floorwright.model.units import HOUR
from floorwright.runtime.security.visits import ANYONE
from floorwright.v1 import plant_pb2
from floorwright.v1.chart_pb2 import PlanChart
from floorwright.v1.forecast_pb2 import OrderShift, WhatIfResult
from floorwright.v1.plan_pb2 import Plan, PlanDifference
from floorwright.v1.schedule_pb2 import ScheduledStep
from floorwright.v1.twin_pb2 import EvaluatePinResponse
from floorwright.v1.twin_state_pb2 import AuditEntry, UnreadableMessage
from floorwright.web.chart_view import chart
from floorwright.web.drawings.floor import floor_svg
from floorwright.web.state_view import MAX_LISTED, View, optional
from floorwright.web.stores import stores

COMPARED = ("makespan_h", "tardiness_cost")
FATES = ("blocked", "now late", "now on time", "still blocked", "still late", "new", "cancelled", "")
"""What a change does to an order, the most important first."""


def plant(message: plant_pb2.Plant) -> View:
    built, with_shifts = build_plant(message), {calendar.id for calendar in message.calendars if calendar.shifts}
    weekly = [shift for calendar in message.calendars[:1] for shift in calendar.shifts if not shift.dates]
    workers = [(station.id, message.stations[station.entry].calendar) for station in built.stations]
    workers += ((crew.id, crew.calendar) for crew in message.crews)
    return {
        "id": built.id,
        "start_ms": message.start_time.ToMilliseconds(),
        "time_zone": message.time_zone or "UTC",
        "stations": [station.id for station in built.stations],
        "entries": [message.stations[station.entry].id for station in built.stations],
        "calendars": [calendar.id for calendar in message.calendars],
        "shift_workers": [(name, calendar) for name, calendar in workers if calendar in with_shifts],
        "shift_end": next((shift.end for shift in reversed(weekly) if shift.days == weekly[0].days), "16:00"),
        "offers": list(_offers(message)),
        "products": [product.id for product in message.products],
        "has_shifts": any(station.calendar for station in built.stations),
        "counts_vehicles": bool(message.vehicles and message.vehicles[0].count),
        "floor": floor_svg(built),
        "stores": stores(built),
    }


def _offers(message: plant_pb2.Plant) -> Iterator[tuple[str, str, str]]:
    """What can be bought: its kind, its id, and both in words."""
    for kind in ("station", "tool", "crew", "vehicle"):
        yield from ((kind, entry.id, f"{kind.capitalize()} {entry.id}") for entry in getattr(message, f"{kind}s"))
    if any(calendar.shifts for calendar in message.calendars):
        yield from (("shift", "", "Another shift"), ("overtime", "", "An hour of overtime"))


def revisions(plans: Sequence[Plan], audit: Sequence[AuditEntry]) -> list[View]:
    """Each beside the one that was in force when it was made, and with whoever had a hand in it."""
    ends_h = {each.revision: each.terms.get("makespan_h") for each in plans}
    return [
        {
            "revision": each.revision,
            "previous": each.previous_revision,
            "time_h": each.now_h,
            "reason": each.reason,
            "by": sorted({entry.caller for entry in audit if entry.revision == each.revision} - {"", ANYONE.name}),
            "moved": _moved_words(each.changes) if each.changes.ByteSize() else "",
            "now_late": list(each.changes.now_late),
            "now_on_time": list(each.changes.now_on_time),
            "end_h": (ends_h.get(each.previous_revision), ends_h[each.revision]),
        }
        for each in plans
    ]


def _moved_words(changes: PlanDifference) -> str:
    kinds = {"reassigned": "on another station", "shifted": "at another time", "added": "added", "removed": "removed"}
    parts = [f"{getattr(changes, kind):,} {words}" for kind, words in kinds.items() if getattr(changes, kind)]
    return f"Steps: {', '.join(parts)}" if parts else "No step moves"


def moved(difference: PlanDifference) -> View:
    """Changes of station first, then the soonest."""

    def where(step: ScheduledStep) -> tuple[str, float] | None:
        return (step.station, step.start_h) if step.load else None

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


def preview(answer: EvaluatePinResponse, with_repair: bool) -> View:
    cost = None
    if answer.HasField("changes"):
        cost = {name: (answer.terms_before.get(name), answer.terms_after.get(name)) for name in COMPARED}
    clashes = [(each.load, each.step, f"{each.message[:1].upper()}{each.message[1:]}.") for each in answer.clashes]
    repair = {"cost": cost, "moved": _moved_words(answer.changes)} if with_repair else None
    return {"clashes": clashes, "count": answer.clash_count, "repair": repair}


def what_if(result: WhatIfResult, in_force: PlanChart, proposed: int) -> View:
    """Figures come in pairs: of the plan in force, and of this one."""
    before = [(each.before_h, each.due_before_h) for each in result.orders if _has(each, "before_h", "due_before_h")]
    after = [(each.after_h, each.due_h) for each in result.orders if _has(each, "after_h", "due_h")]
    late_h = [[finish - due for finish, due in side if finish > due] for side in (before, after)]
    blocked = [
        sum(not (each.HasField("before_h") or each.added) for each in result.orders),
        sum(not (each.HasField("after_h") or each.cancelled) for each in result.orders),
    ]
    changed = [each for each in map(shift, result.orders) if each["fate"] or each["before_h"] != each["after_h"]]
    changed.sort(key=lambda each: (FATES.index(each["fate"]), -abs((each["after_h"] or 0) - (each["before_h"] or 0))))
    return {
        "id": result.id,
        "changes": result.plan.reason.removeprefix("a what-if was adopted: "),
        "revision": in_force.revision,
        "proposed": proposed,
        "figures": {
            "late": [len(side) for side in late_h],
            "late_h": [sum(side) for side in late_h],
            "blocked": blocked,
            "at_risk": [sum(bool(o.reason) for o in each.orders) for each in (result.baseline, result.forecast)],
            "end_h": [
                None if stuck else max((getattr(each, name) for each in result.orders), default=0) or None
                for name, stuck in zip(("before_h", "after_h"), blocked, strict=True)
            ],
            "setups_h": [_setups_h(plan, result.plan.now_h) for plan in (in_force, result.chart)],
        },
        "moved": _moved_words(result.difference),
        "moved_count": result.difference.reassigned + result.difference.shifted,
        "effects": list(result.effects),
        "orders": changed[:MAX_LISTED],
        "orders_count": len(changed),
        "plan": chart(result.chart),
    }


def _setups_h(plan: PlanChart, now_h: float) -> float:
    """Of the steps that have yet to begin. A plan's own figure is of the time when it was made."""
    starts_s = plan.steps.start_s
    setups = zip(plan.setups.owner, plan.setups.units, strict=True)
    return sum(time_s for step, time_s in setups if starts_s[step] >= now_h * HOUR) / HOUR


def shift(order: OrderShift) -> View:
    was_late = _has(order, "before_h", "due_before_h") and order.before_h > order.due_before_h
    is_late = _has(order, "after_h", "due_h") and order.after_h > order.due_h
    if order.cancelled:
        fate = "cancelled"
    elif not order.HasField("after_h"):
        fate = "blocked" if order.added or order.HasField("before_h") else "still blocked"
    elif is_late:
        fate = "still late" if was_late else "now late"
    else:
        fate = "new" if order.added else "now on time" if was_late else ""
    times = {name: optional(order, name) for name in ("due_h", "before_h", "after_h")}
    return {"id": order.order, "fate": fate, **times}


def _has(order: OrderShift, *names: Any) -> bool:
    return all(map(order.HasField, names))


def unreadable(messages: Sequence[UnreadableMessage]) -> list[View]:
    return [
        {
            "received_ms": message.received.ToMilliseconds(),
            "topic": message.topic,
            "reason": message.reason,
            "payload": message.payload[:300].decode(errors="replace"),
        }
        for message in messages
    ]
