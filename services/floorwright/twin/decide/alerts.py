"""Raises and clears alerts. Each applies for as long as its cause does."""

import logging
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from floorwright.model.instants import SECOND_US
from floorwright.model.units import HOUR, NEVER, seconds, show_hours
from floorwright.twin.decide.triggers import explain, find_triggers
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.places import stray_sightings
from floorwright.twin.state.plans import BLOCKED
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import Alert, Event

log = logging.getLogger(__name__)

MAX_OF_A_KIND = 50
REWORDED = frozenset({"late", "set-aside", "plant-file", "outdated-plan"})
"""These are raised again when what they say changes."""
LOGGED = frozenset({"planner", "no-plan", "no-moves", "plant-file"})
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
        *_aside(situation),
        *_late(snapshot),
        *_outdated(snapshot),
        *_unfit_paces(situation),
        *others,
    )
    applying = {(alert.kind, alert.subject): alert for alert in found}
    for kind, subject in [key for key in facts.alerts if key not in applying]:
        # Since the restart nothing has been heard from this device, so it is no less stale than before.
        if kind != "stale" or subject in heard or subject in facts.connections:
            yield Event(alert={"kind": kind, "subject": subject, "cleared": True})
    for key, alert in applying.items():
        if key not in facts.alerts or (key[0] in REWORDED and facts.alerts[key].event.alert.message != alert.message):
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


def _aside(situation: Situation) -> Iterator[Alert]:
    texts: dict[str, list[str]] = {}
    for (load, step), why in situation.aside.items():
        text = f'step "{step}" of load "{load}" is set aside, with all that waits for it: {why}'
        texts.setdefault(situation.book.order_of[load].id, []).append(text)
    for name, (text, *others) in list(texts.items())[:MAX_OF_A_KIND]:
        yield Alert(kind="set-aside", subject=name, message=text + f" (and {len(others)} more)" * bool(others))
    if len(texts) > MAX_OF_A_KIND:
        yield Alert(kind="set-aside", subject="", message=f"{len(texts):,} orders in all have steps that are set aside")


def _late(snapshot: Snapshot) -> Iterator[Alert]:
    """Orders with work to do that the plan in force finishes after their due time; of many, those due first."""
    situation = snapshot.situation
    work = situation.plant.work
    if snapshot.in_force is None or not (work.due_s < NEVER).any():
        return
    schedule = snapshot.in_force.schedule(situation.book)
    late_s = schedule.completion_s(situation.plant) - work.due_s
    loads = np.flatnonzero((late_s > 0) & (schedule.placed & ~situation.finished)[work.last_step])
    most_s: dict[str, int] = {}
    for load in loads[np.argsort(work.due_s[loads], kind="stable")].tolist():
        most_s[work.load_orders[load]] = max(late_s.item(load), most_s.get(work.load_orders[load], 0))
    for name, time_s in list(most_s.items())[:MAX_OF_A_KIND]:
        by = f"{round(time_s / HOUR):,} h" if time_s >= HOUR else "less than an hour"
        yield Alert(kind="late", subject=name, message=f'order "{name}" is planned {by} late')
    if len(most_s) > MAX_OF_A_KIND:
        yield Alert(kind="late", subject="", message=f"{len(most_s):,} orders in all are planned late")


def _outdated(snapshot: Snapshot) -> Iterator[Alert]:
    """While a later plan waits for approval, or has been rejected."""
    in_force = snapshot.in_force
    if in_force is None or snapshot.newest is in_force:
        return
    if triggers := find_triggers(snapshot.situation, in_force, snapshot.config.tolerance_s, ()):
        text = f"revision {in_force.number} is in force but no longer holds: {explain(triggers)}"
        cure = "approve a later one, or replan" if snapshot.proposed else "its successor was rejected, so replan"
        yield Alert(kind="outdated-plan", subject=snapshot.plant_id, message=f"{text}; {cure}")


def _unfit_paces(situation: Situation) -> Iterator[Alert]:
    for (step, nominal_s), factor in situation.book.unfit_paces.items():
        text = (
            f'step "{step}" really takes {show_hours(round(nominal_s * factor))}, which fits no shift without a pause'
        )
        cure = f"it is still planned with {show_hours(nominal_s)}; lengthen a shift, or let it pause"
        yield Alert(kind="duration", subject=step, message=f"{text}, so {cure}")
