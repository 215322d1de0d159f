"""Alerts about a vehicle's own condition."""

from collections.abc import Iterator, Sequence

from floorwright.v1.events_pb2 import Alert, VehicleReport

LOW_BATTERY = 0.15


def condition_alerts(name: str, report: VehicleReport, warnings: Sequence[str], low_battery: float) -> Iterator[Alert]:
    """For any vehicle, whoever gives it its orders."""
    if warnings:
        yield Alert(
            kind="vehicle-warning", subject=name, message=f'vehicle "{name}" reports: {"; ".join(warnings[:3])}'
        )
    if report.HasField("battery") and report.battery < low_battery and not report.charging:
        text = f'vehicle "{name}" has under {low_battery:.0%} of its charge left, and is not charging'
        yield Alert(kind="battery", subject=name, message=text)
