"""Checks a decoded event against the plant, completes it, and adds it to the journal unless it is a repeat."""

import zlib
from collections import deque
from collections.abc import Callable
from itertools import groupby

from floorwright.model.instants import SECOND_US, write_time
from floorwright.model.units import HOUR, MAX_HOURS
from floorwright.runtime.security.visits import Caller, Visit, visiting
from floorwright.twin.decide.retraction import describe_retraction, retract
from floorwright.twin.decide.step_reports import MAX_NAME, complete_report, is_complete, require
from floorwright.twin.edge.early_reports import KEPT_H, EarlyReports, knows
from floorwright.twin.state.audit import answering
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event, Retraction

REMEMBERED_IDS = 20_000
MAX_DEVICES = 10_000
MAX_SPAN_US = MAX_HOURS // 2 * HOUR * SECOND_US
_FROM_DEVICES = ("step", "station", "sighting", "vehicle", "connection", "tick", "retraction")


class Admission:
    """A repeat that comes too late to be recognised does no harm: folding an event twice changes nothing."""

    def __init__(self, twin: Twin) -> None:
        self.oldest_us: int | None = None
        """The earliest time that a device has given since this was last cleared."""
        self._twin = twin
        self._seen: set[int] = set()
        self._seen_in_order: deque[int] = deque()
        self._devices: set[str] = set()
        self._early = EarlyReports(twin)
        journal = twin.journal
        after = max(journal.history.dropped(), journal.sequence - REMEMBERED_IDS)
        for _, event in journal.history.events(after, journal.sequence, _FROM_DEVICES):
            for sent in event.fingerprints or [_content(event, event.WhichOneof("kind") or "")]:
                self._remember(_key(event, sent))

    def admit(self, event: Event, retained: bool = False, fingerprint: int = 0) -> list[Event]:
        """Returns what was added. Raises ValueError, with the cause and the cure, if the event makes no sense here.

        `fingerprint` is that of its message, if the decoder has asked the twin what the message means.
        """
        kind, twin = event.WhichOneof("kind"), self._twin
        if kind and kind not in _FROM_DEVICES:
            raise ValueError(f"a decoder may give only events of the kinds {', '.join(_FROM_DEVICES)}")
        if event.source not in self._devices:
            self._meet(event.source)
        self._check_time(event.time_us)
        if not kind:  # a mere sign of life
            return []
        # A repeat must be known by what was sent: by now the twin would take it to mean the next load, or step.
        content = _content(event, kind)
        key, other_key = _key(event, content), _key(event, fingerprint) if fingerprint else None
        if key in self._seen or other_key in self._seen:
            return []
        sent = [content, fingerprint] if fingerprint else [content]
        if kind == "retraction":
            events = self._retract_by_id(event)
            self._remember(key)
            return events
        try:
            events = self._complete(event, kind)
        except ValueError as error:
            if kind != "step" or not self._is_early(event):
                raise
            twin.clock.correct(event, kind, retained)
            event.fingerprints[:] = sent
            self._early.keep(event)
            raise ValueError(f"{error}. The report still counts if its order comes within {KEPT_H} h") from None
        twin.clock.correct(event, kind, retained)
        self._remember(key)
        if fingerprint:
            self._remember(other_key)
        self._add(event, events, sent)
        if (self.oldest_us is None or event.time_us < self.oldest_us) and not (retained or event.stamped):
            self.oldest_us = event.time_us
        return events

    def admit_early(self) -> list[tuple[Event, str]]:
        """Adds the reports that have waited for an order which is now known. Returns those that do not fit it."""
        refused, count = [], 0
        for event in self._early.due():
            sent = list(event.fingerprints)
            event.ClearField("fingerprints")
            keys = [_key(event, each) for each in sent]
            try:
                events = self._complete(event, "step") if self._seen.isdisjoint(keys) else []
            except ValueError as error:
                refused.append((event, str(error)))
            else:
                for key in keys:
                    self._remember(key)
                self._add(event, events, sent)
                count += bool(events)
        if count:
            self._twin.audit(f"reports that came before their order now count: {count:,}")
        return refused

    def check(self, event: Event) -> None:
        """Raises the ValueError that `admit` would, as far as other events cannot change that. Any date that would
        be held back is refused, since the caller can be told."""
        kind, clock = event.WhichOneof("kind"), self._twin.clock
        if not kind or kind == "retraction" or kind not in _FROM_DEVICES:
            raise ValueError(f"give an event of one of the kinds {', '.join(_FROM_DEVICES[:-1])}")
        self._meet(event.source)
        self._check_time(event.time_us)
        if event.time_us and (clock.is_far_ahead(event.time_us) or clock.is_long_past(event.time_us)):
            raise ValueError(f"its time, {write_time(event.time_us)}, is far from the plant's; correct the date")

    def rehearse(self, event: Event, snapshot: Snapshot) -> Snapshot:
        """The state after it. Raises ValueError."""
        self.check(event)
        if _key(event, _content(event, kind := event.WhichOneof("kind") or "")) in self._seen:
            return snapshot
        return snapshot.imagine(self._complete(event, kind, lambda: snapshot))

    def retract(self, retraction: Retraction, what: str = "retracted", cause: Event | None = None) -> Event:
        event = Event(retraction=retraction, id=cause.id if cause else "", source=cause.source if cause else "")
        self._twin.record(event)
        self._twin.audit(describe_retraction(retraction, what))
        self._twin.clock.forget(retraction.event.source)
        return event

    def _add(self, event: Event, events: list[Event], sent: list[int]) -> None:
        """`events` are what the event was taken to mean, and `sent` its fingerprints."""
        for own in events:
            if own is not event or len(sent) > 1:
                own.time_us, own.stamped, own.device_time_us = event.time_us, event.stamped, event.device_time_us
                own.fingerprints[:] = sent
            self._twin.journal.add(own)

    def _is_early(self, event: Event) -> bool:
        book, report = self._twin.book, event.step
        has_station = book.station_name(report.station) in book.plant.station_index
        return has_station and 0 < len(report.load) <= MAX_NAME and not knows(book, report.load)

    def _retract_by_id(self, event: Event) -> list[Event]:
        """All that the device's last message with that id has told of."""
        twin, wanted = self._twin, event.retraction.event.id
        if wanted and (waiting := self._early.take(lambda other: (other.source, other.id) == (event.source, wanted))):
            for key in (_key(other, sent) for other in waiting for sent in other.fingerprints):
                self._remember(key)
            return []
        twin.journal.commit()  # the event may have come in the same batch
        history, wall_us = twin.journal.history, twin.clock.wall_us()
        named = (pair for pair in history.newest(_FROM_DEVICES[:-1], wanted) if pair[1].id == wanted) if wanted else ()
        own = ((sequence, other) for sequence, other in named if other.source == event.source)
        found = next((list(last) for _, last in groupby(own, lambda pair: pair[1].time_us // SECOND_US)), None)
        if not found:
            raise ValueError(f'"{event.source}" has sent no event with the id "{wanted[:MAX_NAME]}"; correct the id')
        added = []
        with visiting(Visit(Caller(f"device {event.source}", is_operator=False), event.id)), answering("MQTT"):
            for sequence, other in found:
                if retraction := retract(history, twin.facts, sequence, other, wall_us):
                    retraction.reason = event.retraction.reason[:MAX_NAME]
                    added.append(self.retract(retraction, cause=event))
        return added

    def _complete(self, event: Event, kind: str, present: Callable[[], Snapshot] | None = None) -> list[Event]:
        if kind == "vehicle":
            return [event]
        book = self._twin.book
        if kind == "step" and not is_complete(event.step, book):
            reports = complete_report(event.step, book, present or self._twin.working)
            if reports != [event.step]:
                return [Event(id=event.id, source=event.source, time_us=event.time_us, step=each) for each in reports]
        elif kind == "station":
            require("station", book.station_name(event.station.station), book.plant.station_index)
            self._check_time(event.station.expected_end_us)
        elif kind == "sighting":
            require("load", event.sighting.load, book.loads)
            if not 0 < len(event.sighting.place) <= MAX_NAME:
                raise ValueError(f"a place has 1 to {MAX_NAME} characters; this has {len(event.sighting.place)}")
        return [event]

    def _meet(self, source: str) -> None:
        if not 0 < len(source) <= MAX_NAME:
            raise ValueError(f"a device's name has 1 to {MAX_NAME} characters; this has {len(source)}")
        if len(self._devices) >= MAX_DEVICES and source not in self._devices:
            raise ValueError(f"{MAX_DEVICES:,} devices have been heard, which is the limit; narrow the topics")
        self._devices.add(source)

    def _check_time(self, time_us: int) -> None:
        if time_us and abs(time_us - self._twin.facts.start_us) > MAX_SPAN_US:
            raise ValueError("its time is more than 57 years from the plant's start; set the device's clock")

    def _remember(self, key: int | None) -> None:
        if key is not None and key not in self._seen:
            self._seen.add(key)
            self._seen_in_order.append(key)
            if len(self._seen_in_order) > REMEMBERED_IDS:
                self._seen.remove(self._seen_in_order.popleft())


def fingerprint_of(data: bytes) -> int:
    return len(data) << 32 | zlib.crc32(data)


def _content(event: Event, kind: str) -> int:
    """Of what it tells, whenever it is dated."""
    body = getattr(event, kind).SerializeToString()
    return len(body) << 32 | zlib.crc32(body, _FROM_DEVICES.index(kind))


def _key(event: Event, fingerprint: int) -> int | None:
    """An id that is used again for something else, as by a device whose counter has restarted, is new. With no id,
    a step is known by its time; with neither, nothing tells a repeat from the next piece of work."""
    name = event.id or (event.HasField("step") and (event.device_time_us or (not event.stamped and event.time_us)))
    return hash((event.source, name, fingerprint)) if name else None
