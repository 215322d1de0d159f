"""Alerts about the vehicles that the twin only hears. The master control raises those of its own."""

from collections.abc import Iterator

from floorwright.fleet_control.condition import condition_alerts
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import Alert


def heard_vehicle_alerts(snapshot: Snapshot) -> Iterator[Alert]:
    dispatch = snapshot.config.message.dispatch
    dispatched = {vehicle.id for vehicle in dispatch.vehicles if dispatch.enabled}
    for name, fact in snapshot.facts.vehicles.items():
        if name not in dispatched:
            report = fact.event.vehicle
            yield from condition_alerts(name, report, report.warnings, snapshot.config.low_battery)
