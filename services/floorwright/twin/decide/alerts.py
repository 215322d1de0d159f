"""Raises and clears alerts. Each applies for as long as its cause does."""

import logging
from collections.abc import Iterable, Iterator, Mapping

from floorwright.model.instants import SECOND_US
from floorwright.model.units import seconds
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.places import stray_sightings
from floorwright.twin.state.plans import BLOCKED
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import Alert, Event

log = logging.getLogger(__name__)

LOGGED = frozenset({"planner", "no-plan", "no-moves"})
"""These are about Floorwright itself, and so for whoever runs it."""


def alert_events(
    snapshot: Snapshot, heard: Mapping[str, tuple[int, float]], wall_us: int, others: Iterable[Alert]
) -> Iterator[Event]:
    """One for each difference between the alerts that apply and those in the journal."""
    situation, facts = snapshot.situation, snapshot.facts
    found = (
        *situation.alerts,
        *stray_sightings(situation, facts, snapshot.config.tolerance_s),
        *_devices(facts, heard, wall_us),
        *_blocked(snapshot),
        *_pins(snapshot),
        *others,
    )
    applying = {(alert.kind, alert.subject): alert for alert in found}
    for kind, subject in [key for key in facts.alerts if key not in applying]:
        # Since the restart nothing has been heard from this device, so it is no less stale than before.
        if kind != "stale" or subject in heard or subject in facts.connections:
            yield Event(alert={"kind": kind, "subject": subject, "cleared": True})
    for key, alert in applying.items():
        if key not in facts.alerts:
            yield Event(alert=alert)
            if alert.kind in LOGGED:
                log.warning("%s", alert.message)


def _devices(facts: Facts, heard: Mapping[str, tuple[int, float]], wall_us: int) -> Iterator[Alert]:
    offline = {name: fact.event for name, fact in facts.connections.items() if not fact.event.connection.online}
    for name, event in offline.items():
        yield Alert(kind="offline", subject=name, message=f'device "{name}" is not connected', evidence=[event])
    for name, (heard_us, limit_s) in heard.items():
        if limit_s and wall_us - heard_us > limit_s * SECOND_US and name not in offline:
            yield Alert(kind="stale", subject=name, message=f'device "{name}" has been silent for over {limit_s:g} s')
    for name, fact in facts.vehicles.items():
        if fault := fact.event.vehicle.fault:
            text = f'vehicle "{name}" cannot work: {fault}'
            yield Alert(kind="vehicle-fault", subject=name, message=text, evidence=[fact.event])


def _pins(snapshot: Snapshot) -> Iterator[Alert]:
    book = snapshot.situation.book
    for pin in snapshot.situation.pins if snapshot.newest else ():
        assert snapshot.newest
        schedule, step = snapshot.newest.schedule(book), book.step_index[pin.load, pin.step]
        if (schedule.station[step], schedule.start_s[step]) != (
            book.plant.station_index[pin.station],
            seconds(pin.start_h),
        ):
            text = (
                f'step "{pin.step}" of load "{pin.load}" cannot start on "{pin.station}" at {pin.start_h:g} h any more'
            )
            yield Alert(kind="pin", subject=f"{pin.load}/{pin.step}", message=f"{text}; pin it anew, or set it free")


def _blocked(snapshot: Snapshot) -> Iterator[Alert]:
    if snapshot.newest and (count := int((snapshot.newest.statuses(snapshot.situation.book) == BLOCKED).sum())):
        text = f"{count:,} steps are blocked until a station that is down is back"
        yield Alert(kind="blocked", subject=snapshot.plant_id, message=text)
