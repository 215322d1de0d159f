"""The twin's messages, cut down to what the page shows. Steps are rows, not objects: there may be very many."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC
from typing import Any

from floorwright.model.plant import Plant, build_plant
from floorwright.model.stations import Station
from floorwright.model.units import HOUR
from floorwright.v1 import plant_pb2
from floorwright.v1.forecast_pb2 import Forecast, WhatIfResult
from floorwright.v1.plan_pb2 import STEP_STATUS_BLOCKED, STEP_STATUS_RUNNING, Plan, PlanDifference
from floorwright.v1.schedule_pb2 import ScheduledStep
from floorwright.v1.twin_state_pb2 import TwinState, UnreadableMessage
from floorwright.web.drawings.floor import floor_svg
from floorwright.web.wording import change, figure, label, number

View = dict[str, Any]
RECENT_H = 24
MAX_LISTED = 200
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
    }


def state(twin: TwinState) -> View:
    troubled = {d.source: "offline" if d.offline else "stale" for d in twin.devices if d.offline or d.stale}
    return {
        "now_h": twin.now_h,
        "sequence": twin.sequence,
        "revision": twin.revision,
        "proposed": twin.proposed_revision,
        "figures": _figures(twin),
        "finished": all(load.finished for load in twin.loads),
        "stations": [
            {"id": s.station, "down": s.down, "until_h": _optional(s, "expected_end_h"), "load": s.load, "step": s.step}
            for s in twin.stations
        ],
        "vehicles": [
            {"id": v.vehicle, "x": _optional(v, "x_m"), "y": _optional(v, "y_m"), "loads": [*v.loads], "fault": v.fault}
            for v in twin.vehicles
        ],
        "places": [(load.place, load.load) for load in twin.loads if load.place],
        "actual": [
            (load.load, step.step, step.station, step.start_h, step.end_h, step.status == STEP_STATUS_RUNNING)
            for load in twin.loads
            for step in load.steps
        ],
        "orders": [(o.order.id, o.finished, len(o.loads)) for o in twin.orders if not o.cancelled],
        "troubled": list(troubled.items()),
        "alerts": [alert.message for alert in twin.alerts[:MAX_LISTED]],
        "pins": [(pin.load, pin.step) for pin in twin.pins],
        "unreadable": twin.unreadable,
    }


def _figures(twin: TwinState) -> list[tuple[str, str]]:
    since_h, done = max(0, twin.now_h - RECENT_H), [load for load in twin.loads if load.finished]
    steps = (step for load in twin.loads for step in load.steps)
    busy_h = sum(max(0, min(step.end_h, twin.now_h) - max(step.start_h, since_h)) for step in steps)
    open_h = (twin.now_h - since_h) * len(twin.stations)
    return [
        ("Loads finished", f"{len(done):,} of {len(twin.loads):,}"),
        (f"Throughput, last {RECENT_H} h", f"{sum(load.steps[-1].end_h > since_h for load in done):,} loads"),
        (f"Utilization, last {RECENT_H} h", f"{100 * busy_h / (open_h or 1):.0f} %"),
        ("Work in progress", f"{sum(bool(load.steps) for load in twin.loads) - len(done):,} loads"),
    ]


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
            *((o.station, o.start_h, _optional(o, "end_h")) for o in revision.outages),
            *((s.id, start / HOUR, end / HOUR) for s in built.stations for start, end in s.maintenance_s),
        ],
        "calendars": [(station.id, station.calendar.id) for station in built.stations if station.calendar],
        "closed": [(name, list(_closed(station, end_h))) for name, station in by_calendar.items()],
    }


def _closed(station: Station, until_h: float) -> Iterator[tuple[float, float]]:
    assert station.calendar
    windows = station.calendar.windows(int(until_h * HOUR) + 1)
    for closes, opens in zip([0, *windows.closes.tolist()], windows.opens.tolist(), strict=False):
        yield closes / HOUR, opens / HOUR


def revisions(plans: Sequence[Plan]) -> list[View]:
    """Each beside the one numbered before it."""
    return [
        {
            "revision": each.revision,
            "time_h": each.now_h,
            "reason": each.reason,
            "moved": _moved_words(each.changes) if earlier and each.changes.ByteSize() else "",
            "gain": _gain(earlier.terms if earlier else {}, each.terms),
        }
        for each, earlier in zip(plans, [*plans[1:], None], strict=False)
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
    return ", ".join(parts) or "Some steps are blocked"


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
            "due_h": _optional(order, "due_h"),
            "on_time": order.on_time,
            "reason": order.reason,
        }
        for order in sorted(outlook.orders, key=lambda each: (each.on_time, not each.HasField("due_h")))[:MAX_LISTED]
    ]
    return {"now_h": outlook.now_h, "orders": orders, "more": len(outlook.orders) - len(orders)}


def _estimate(outlook: Any) -> str:
    if not outlook.HasField("finish"):
        return "blocked"
    return " to ".join(dict.fromkeys(map(number, (outlook.finish.low_h, outlook.finish.high_h)))) + " h"


def what_if(result: WhatIfResult, in_force: Plan, built: Plant) -> View:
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
    return {
        "id": result.id,
        "changes": result.plan.reason.removeprefix("a what-if was adopted: "),
        "rows": rows,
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


def _optional(message: Any, field: str) -> float | None:
    return getattr(message, field) if message.HasField(field) else None
