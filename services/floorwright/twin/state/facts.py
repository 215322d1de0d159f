"""The twin's state: a pure fold over events.

It keeps the newest event about each subject, so the floor's events give the same state in any order and however
often each comes. What they mean together is worked out from these facts, never while folding.
"""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from floorwright.model.instants import SECOND_US
from floorwright.v1.events_pb2 import STEP_ACTION_REWORK, STEP_ACTION_SCRAPPED, Event, Snapshot

K = TypeVar("K")

MAX_STATION_REPORTS = 128
MAX_PLACES = 8
MAX_RETRACTIONS = 1000
SETBACKS = STEP_ACTION_REWORK, STEP_ACTION_SCRAPPED


class Fact(NamedTuple):
    """Facts are ordered by time; their bytes settle a tie the same way on every run."""

    time_us: int
    body: bytes
    event: Event


class Facts:
    def __init__(self, events: Iterable[Event] = ()) -> None:
        self.start: Fact | None = None
        self.steps: dict[str, dict[tuple[str, int], Fact]] = {}
        """By load, then by step and action."""
        self.stations: dict[str, list[Fact]] = {}
        """The last reports of each station, oldest first."""
        self.sightings: dict[str, dict[str, Fact]] = {}
        """By load, then by its last few places."""
        self.vehicles: dict[str, Fact] = {}
        self.removals: dict[str, Fact] = {}
        self.connections: dict[str, Fact] = {}
        self.ticks: dict[str, Fact] = {}
        self.orders: dict[str, Fact] = {}
        self.pins: dict[tuple[str, str], Fact] = {}
        self.paces: dict[tuple[str, int], Fact] = {}
        self.alerts: dict[tuple[str, str], Fact] = {}
        self.plans: dict[int, Fact] = {}
        """The last notice of each action."""
        self.capacity: list[Fact] = []
        self.plant: Fact | None = None
        """The newest version of the plant's description."""
        self.routes: dict[str, Fact] = {}
        self.aside: Fact | None = None
        self.retracted: dict[bytes, Fact] = {}
        """The last retractions, by the bytes of their events, so that a repeat does not bring one back."""
        self.now_us = 0
        """Plant time: the latest that a station or a clock has told of."""
        self.reported_us = 0
        """The same, without the times that the twin has given."""
        self.last_stamp_us = 0
        self.version = 0
        """Rises with every change that may bear on the plan. Like the next four, it is no part of the state."""
        self.urgent_version = 0
        self.book_version = 0
        self.fleet_version = 0
        self.alert_version = 0
        for event in events:
            self.apply(event)

    @property
    def start_us(self) -> int:
        return self.start.time_us if self.start else 0

    @property
    def now_s(self) -> int:
        """Rounded up, so that nothing is planned before an event that is known."""
        return -((self.start_us - self.now_us) // SECOND_US)

    @property
    def removed_vehicles(self) -> set[str]:
        return {name for name, fact in self.removals.items() if not fact.event.removal.back}

    def seconds(self, time_us: int) -> int:
        """From hour 0."""
        return (time_us - self.start_us) // SECOND_US

    def apply(self, event: Event) -> tuple[str, bytes]:
        """Returns the event's kind and its bytes, which the journal needs too."""
        kind, body = event.WhichOneof("kind") or "", event.SerializeToString()
        fact = Fact(event.time_us, body, event)
        if event.stamped:
            self.last_stamp_us = max(self.last_stamp_us, fact.time_us)
        if (fold := _FOLDS.get(kind)) and not (self.retracted and body in self.retracted):
            fold(self, fact)
        return kind, body

    def copy(self) -> "Facts":
        """In microseconds: the fold replaces what the tables hold, and never changes it."""
        other = object.__new__(Facts)
        for name, held in vars(self).items():
            setattr(other, name, held.copy() if isinstance(held, dict | list) else held)
        return other

    def __reduce__(self) -> tuple[object, ...]:
        return _unpickle, ([fact.body for fact in self.all()], self.now_us)

    def all(self) -> Iterator[Fact]:
        yield from filter(None, (self.start, self.plant, self.aside))
        yield from (*self.retracted.values(), *self.orders.values(), *self.routes.values())
        for by_load in (self.steps, self.sightings):
            for facts in by_load.values():
                yield from facts.values()
        for reports in (*self.stations.values(), self.capacity):
            yield from reports
        for table in (self.vehicles, self.connections, self.ticks):
            yield from table.values()
        for own in (self.pins, self.paces, self.alerts, self.plans, self.removals):
            yield from own.values()

    def snapshot(self) -> bytes:
        return Snapshot(events=(fact.event for fact in sorted(self.all()))).SerializeToString()

    @classmethod
    def restore(cls, snapshot: bytes) -> "Facts":
        return cls(Snapshot.FromString(snapshot).events)

    def _advance(self, fact: Fact) -> None:
        # Stamps rise by a microsecond only to keep their order, which must not round plant time up.
        time_us = fact.time_us - fact.time_us % SECOND_US if fact.event.stamped else fact.time_us
        if time_us > self.now_us:
            self.now_us = time_us
        if time_us > self.reported_us and not fact.event.stamped:
            self.reported_us = time_us

    def _changed(self, urgent: bool, book: bool = False) -> None:
        self.version += 1
        self.urgent_version += urgent
        self.book_version += book

    def _start(self, fact: Fact) -> None:
        self.start = fact
        self._changed(True, book=True)
        self._advance(fact)

    def _step(self, fact: Fact) -> None:
        report = fact.event.step
        action = report.action
        known = self.steps[report.load] = {**self.steps.get(report.load, {})}
        if _keep(known, (report.step, action), fact):
            self._advance(fact)
            self._changed(action in SETBACKS)

    def _station(self, fact: Fact) -> None:
        name = fact.event.station.station
        reports = self.stations[name] = [*self.stations.get(name, ())]
        if _insert(reports, fact):
            del reports[:-MAX_STATION_REPORTS]
            if fact.event.source:  # the twin's own reports may be of stops still to come
                self._advance(fact)
            # A station that says again and again that it is up has no news.
            self._changed(fact is not reports[-1] or any(report.event.station.down for report in reports[-2:]))

    def _sighting(self, fact: Fact) -> None:
        sighting = fact.event.sighting
        places = self.sightings[sighting.load] = {**self.sightings.get(sighting.load, {})}
        if _keep(places, sighting.place, fact):
            if len(places) > MAX_PLACES:
                del places[min(places, key=places.__getitem__)]
            self._changed(False)

    def _vehicle(self, fact: Fact) -> None:
        report = fact.event.vehicle
        before = self.vehicles.get(report.vehicle)
        if _keep(self.vehicles, report.vehicle, fact) and (not before or before.event.vehicle.fault != report.fault):
            self.fleet_version += 1
            self._changed(True)

    def _removal(self, fact: Fact) -> None:
        if _keep(self.removals, fact.event.removal.vehicle, fact):
            self.fleet_version += 1
            self._changed(True)

    def _connection(self, fact: Fact) -> None:
        if _keep(self.connections, fact.event.source, fact):
            self.fleet_version += 1
            self._changed(True)

    def _tick(self, fact: Fact) -> None:
        if _keep(self.ticks, fact.event.source, fact):
            self._advance(fact)
            self._changed(False)

    def _order(self, fact: Fact) -> None:
        change = fact.event.order
        if _keep(self.orders, change.order.id, fact):
            if change.archived:
                self._forget(set(change.loads))
                self.routes.pop(change.order.id, None)
            if change.filed:
                del self.orders[change.order.id]
            self._changed(True, book=True)

    def _forget(self, loads: set[str]) -> None:
        for load in loads:
            self.steps.pop(load, None)
            self.sightings.pop(load, None)
        self.pins = {key: fact for key, fact in self.pins.items() if key[0] not in loads}

    def _plant(self, fact: Fact) -> None:
        if self.plant is None or self.plant.event.plant.number < fact.event.plant.number:
            self.plant = fact
            self._changed(True, book=True)

    def _route(self, fact: Fact) -> None:
        if _keep(self.routes, fact.event.route.order, fact):
            self._changed(True, book=True)

    def _aside(self, fact: Fact) -> None:
        self.aside = fact
        self._changed(True)

    def _retraction(self, fact: Fact) -> None:
        retraction, kept = fact.event.retraction, Event()
        body = retraction.event.SerializeToString()
        if not retraction.applied:
            for name, held in list(vars(self).items()):
                setattr(self, name, _without(held, body))
            for event in retraction.restored:
                self.apply(event)
            if retraction.rewinds:
                self.ticks.pop("", None)
            self._retime()
            self.fleet_version += 1
            self._changed(True, book=retraction.event.WhichOneof("kind") in ("order", "capacity", "pace", "route"))
        kept.CopyFrom(fact.event)
        kept.retraction.applied = True
        kept.retraction.ClearField("restored")
        self.retracted[body] = Fact(fact.time_us, kept.SerializeToString(), kept)
        if len(self.retracted) > MAX_RETRACTIONS:
            del self.retracted[min(self.retracted, key=self.retracted.__getitem__)]

    def _retime(self) -> None:
        self.now_us = self.reported_us = self.start_us
        steps = (fact for known in self.steps.values() for fact in known.values())
        stops = (fact for reports in self.stations.values() for fact in reports if fact.event.source)
        for fact in (*steps, *stops, *self.ticks.values()):
            self._advance(fact)

    def _pin(self, fact: Fact) -> None:
        if _keep(self.pins, (fact.event.pin.load, fact.event.pin.step), fact):
            self._changed(True)

    def _capacity(self, fact: Fact) -> None:
        if _insert(self.capacity, fact):
            self._changed(True, book=True)

    def _pace(self, fact: Fact) -> None:
        if _keep(self.paces, (fact.event.pace.step, fact.event.pace.nominal_s), fact):
            self._changed(True, book=True)

    def _alert(self, fact: Fact) -> None:
        alert = fact.event.alert
        self.alert_version += 1
        if alert.cleared:
            self.alerts.pop((alert.kind, alert.subject), None)
        else:
            self.alerts[alert.kind, alert.subject] = fact

    def _plan(self, fact: Fact) -> None:
        self.plans[fact.event.plan.action] = fact


_FOLDS = {field.name: getattr(Facts, f"_{field.name}") for field in Event.DESCRIPTOR.oneofs_by_name["kind"].fields}


def _unpickle(bodies: list[bytes], now_us: int) -> Facts:
    facts = Facts(map(Event.FromString, bodies))
    facts.now_us = now_us
    return facts


def _without(held: object, body: bytes) -> object:
    """A table with the fact of these bytes left out, and with no part that is empty for that."""
    if isinstance(held, list):
        return [fact for fact in held if fact.body != body]
    if isinstance(held, dict):
        return {key: rest for key, part in held.items() if (rest := _without(part, body))}
    return None if isinstance(held, Fact) and held.body == body else held


def _keep(table: dict[K, Fact], key: K, fact: Fact) -> bool:
    held = table.get(key)
    if held is not None and held >= fact:
        return False
    table[key] = fact
    return True


def _insert(facts: list[Fact], fact: Fact) -> bool:
    position = bisect_left(facts, fact)
    if position < len(facts) and facts[position].body == fact.body:
        return False
    facts.insert(position, fact)
    return True
