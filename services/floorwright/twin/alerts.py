"""Raises and clears alerts. Each applies for as long as its cause does."""

import logging
from collections.abc import Iterable, Iterator, Mapping

from floorwright.model.instants import SECOND_US
from floorwright.model.units import seconds
from floorwright.twin.places import stray_sightings
from floorwright.twin.plans import BLOCKED
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Alert, Event

log = logging.getLogger(__name__)

LOGGED = frozenset({"planner", "no-plan", "no-moves"})
"""These are about Floorwright itself, and so for whoever runs it."""


def reconcile_alerts(twin: Twin, heard: Mapping[str, tuple[int, float]], others: Iterable[Alert]) -> None:
    """Records each difference between the alerts that apply and those in the journal. The caller commits."""
    situation, facts = twin.situation, twin.facts
    found = (
        *situation.alerts,
        *stray_sightings(situation, facts, twin.config.tolerance_s),
        *_devices(twin, heard),
        *_blocked(twin),
        *_pins(twin),
        *twin.clock.alerts.values(),
        *others,
    )
    applying = {(alert.kind, alert.subject): alert for alert in found}
    for kind, subject in [key for key in facts.alerts if key not in applying]:
        # Since the restart nothing has been heard from this device, so it is no less stale than before.
        if kind != "stale" or subject in heard or subject in facts.connections:
            twin.record(Event(alert={"kind": kind, "subject": subject, "cleared": True}))
    for key, alert in applying.items():
        if key not in facts.alerts:
            twin.record(Event(alert=alert))
            if alert.kind in LOGGED:
                log.warning("%s", alert.message)


def _devices(twin: Twin, heard: Mapping[str, tuple[int, float]]) -> Iterator[Alert]:
    offline = {name: fact.event for name, fact in twin.facts.connections.items() if not fact.event.connection.online}
    for name, event in offline.items():
        yield Alert(kind="offline", subject=name, message=f'device "{name}" is not connected', evidence=[event])
    wall_us = twin.clock.wall_us()
    for name, (heard_us, limit_s) in heard.items():
        if limit_s and wall_us - heard_us > limit_s * SECOND_US and name not in offline:
            yield Alert(kind="stale", subject=name, message=f'device "{name}" has been silent for over {limit_s:g} s')
    for name, fact in twin.facts.vehicles.items():
        if fault := fact.event.vehicle.fault:
            text = f'vehicle "{name}" cannot work: {fault}'
            yield Alert(kind="vehicle-fault", subject=name, message=text, evidence=[fact.event])


def _pins(twin: Twin) -> Iterator[Alert]:
    book = twin.book
    for pin in twin.situation.pins if twin.newest else ():
        assert twin.newest
        schedule, step = twin.newest.schedule(book), book.step_index[pin.load, pin.step]
        if (schedule.station[step], schedule.start_s[step]) != (
            book.plant.station_index[pin.station],
            seconds(pin.start_h),
        ):
            text = (
                f'step "{pin.step}" of load "{pin.load}" cannot start on "{pin.station}" at {pin.start_h:g} h any more'
            )
            yield Alert(kind="pin", subject=f"{pin.load}/{pin.step}", message=f"{text}; pin it anew, or set it free")


def _blocked(twin: Twin) -> Iterator[Alert]:
    if twin.newest and (count := int((twin.newest.statuses(twin.book) == BLOCKED).sum())):
        text = f"{count:,} steps are blocked until a station that is down is back"
        yield Alert(kind="blocked", subject=twin.plant_id, message=text)
