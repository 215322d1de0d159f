"""The twin's state, cut down to what the page shows. Steps are rows, not objects: there may be very many."""

from collections.abc import Sequence
from typing import Any

from floorwright.model.instants import SECOND_US
from floorwright.model.units import HOUR
from floorwright.presentation.wording import count
from floorwright.v1.events_pb2 import STEP_ACTION_STARTED, Event, VehicleReport
from floorwright.v1.plan_pb2 import STEP_STATUS_RUNNING
from floorwright.v1.twin_state_pb2 import TwinState

View = dict[str, Any]
RECENT_H = 24
MAX_LISTED = 200


def state(twin: TwinState) -> View:
    troubled = {d.source: "offline" if d.offline else "stale" for d in twin.devices if d.offline or d.stale}
    return {
        "start_ms": twin.start_time.ToMilliseconds(),
        "plant_version": twin.plant_version,
        "now_h": twin.now_h,
        "frozen_h": twin.frozen_h,
        "sequence": twin.sequence,
        "revision": twin.revision,
        "proposed": twin.proposed_revision,
        "figures": _figures(twin),
        "finished": all(load.finished for load in twin.loads),
        "stations": [
            {"id": s.station, "down": s.down, "until_h": optional(s, "expected_end_h"), "load": s.load, "step": s.step}
            | {"reason": s.down_reason}
            for s in twin.stations
        ],
        "vehicles": [_vehicle(report) for report in twin.vehicles],
        "places": [(load.place, load.load) for load in twin.loads if load.place],
        "buffered": [(load.buffer, load.load) for load in twin.loads if load.buffer],
        "complete": _complete(twin),
        "actual": [
            (load.load, step.step, step.station, step.start_h, step.end_h, step.status == STEP_STATUS_RUNNING)
            for load in twin.loads
            for step in load.steps
        ],
        "troubled": list(troubled.items()),
        "alerts": [alert.message for alert in twin.alerts[:MAX_LISTED]],
        "pins": [(pin.load, pin.step) for pin in twin.pins],
        "unreadable": twin.unreadable,
    }


def subject(event: Event) -> tuple[str, str] | None:
    """What a report is about, so that a later one replaces it. None for an event that the floor does not show."""
    kind = event.WhichOneof("kind") or ""
    name = event.station.station or event.step.station or event.vehicle.vehicle or event.sighting.load
    return (kind, name) if name else None


def with_reports(view: View, reports: Sequence[Event]) -> View:
    """Takes each report at its word. What follows from it is for the twin to say."""
    if not reports:
        return view
    stations, vehicles = ({each["id"]: dict(each) for each in view[part]} for part in ("stations", "vehicles"))
    places = {load: place for place, load in view["places"]}
    for event in reports:
        if event.HasField("vehicle"):
            vehicles[event.vehicle.vehicle] = _vehicle(event.vehicle)
        elif event.HasField("sighting"):
            places[event.sighting.load] = event.sighting.place
        elif station := stations.get(event.station.station):
            until_us = event.station.expected_end_us
            until_h = (until_us - 1000 * view["start_ms"]) / SECOND_US / HOUR if until_us else None
            station.update(down=event.station.down, until_h=until_h, reason=event.station.reason)
        elif station := stations.get(event.step.station):
            if event.step.action == STEP_ACTION_STARTED and event.step.load:
                station.update(load=event.step.load, step=event.step.step)
            elif event.step.action != STEP_ACTION_STARTED and event.step.load in ("", station["load"]):
                station.update(load="", step="")
    placed = [(place, load) for load, place in places.items()]
    return {**view, "stations": [*stations.values()], "vehicles": [*vehicles.values()], "places": placed}


def optional(message: Any, field: str) -> float | None:
    return getattr(message, field) if message.HasField(field) else None


def _complete(twin: TwinState) -> list[tuple[str, str, float | None]]:
    """The loads that are through their route, with product and due time, in the order in which they came out."""
    due_h = {each.order.id: optional(each.order, "due_h") for each in twin.orders}
    done = sorted((load for load in twin.loads if load.finished and load.steps), key=lambda load: load.steps[-1].end_h)
    return [(load.load, load.product, due_h[load.order]) for load in done]


def _vehicle(report: VehicleReport) -> View:
    x_m, y_m = optional(report, "x_m"), optional(report, "y_m")
    return {"id": report.vehicle, "x": x_m, "y": y_m, "loads": [*report.loads], "fault": report.fault}


def _figures(twin: TwinState) -> list[tuple[str, str]]:
    since_h, done = max(0, twin.now_h - RECENT_H), [load for load in twin.loads if load.finished]
    return [
        ("Loads finished", f"{len(done):,} of {len(twin.loads):,}"),
        (f"In the last {RECENT_H} h", count(sum(load.steps[-1].end_h > since_h for load in done), "load")),
        ("Work in progress", count(sum(bool(load.steps) for load in twin.loads) - len(done), "load")),
    ]
