"""Reports that people make at a station. Each is stored once, however often and however late it is sent."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.model.units import HOUR, hours
from floorwright.model.validation import Faults
from floorwright.twin.decide.retraction import describe_retraction, retract
from floorwright.twin.decide.step_reports import MAX_NAME, complete_report, require
from floorwright.twin.state.load_reports import FINISHED, PIECES_DONE, PIECES_SCRAPPED, STARTED
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event, StepReport
from floorwright.v1.work_pb2 import Tap

REMEMBERED = 1000
"""Taps of one station."""
MAX_AGE_S = 30 * 24 * HOUR
MAX_DOWN_H = 365 * 24
MAX_REPORTS = 1000
_KINDS = ("step", "station", "sighting", "retraction")


@dataclass
class _Stored:
    events: list[tuple[int, Event]] = field(default_factory=list)
    """With their numbers in the journal."""
    undone: int = 0
    """The number of the event that took it back."""


def source_of(station: str) -> str:
    return f"work list of {station}"


class Taps:
    """`report` is for the twin's writer. Any thread may call the others."""

    def __init__(self, twin: Twin) -> None:
        self._twin = twin
        self._by_station: dict[str, dict[str, _Stored]] = {}
        """By id, the oldest first. The writer replaces a station's table, and never changes it."""

    def newest(self, station: str, snapshot: Snapshot) -> Iterator[Tap]:
        """Only what the snapshot holds, so that a page can tell which of its taps a list shows already."""
        facts = snapshot.facts
        for name, stored in reversed(self.recall(station).items()):
            sequence, first = stored.events[0]
            if sequence > snapshot.sequence:
                continue
            undone = 0 < stored.undone <= snapshot.sequence or first.SerializeToString() in facts.retracted
            tap = Tap(id=name, station=station, time_h=hours(facts.seconds(first.time_us)), undone=undone)
            for _, event in stored.events:
                _add_event(tap, event)
            yield tap

    def recall(self, station: str) -> dict[str, _Stored]:
        """The first call for a station searches the journal, so make it before the writer has to."""
        if station not in self._by_station:
            source, found, gone = source_of(station), dict[str, _Stored](), dict[int, int]()
            for sequence, event in self._twin.journal.history.newest(_KINDS, source):
                if event.HasField("retraction"):
                    gone[event.retraction.sequence] = sequence
                elif event.source == source:
                    if event.id not in found and len(found) == REMEMBERED:
                        break
                    stored = found.setdefault(event.id, _Stored())
                    stored.events.insert(0, (sequence, event))
                    stored.undone = gone.get(sequence, 0)
            self._by_station.setdefault(station, dict(reversed(found.items())))
        return self._by_station[station]

    def report(self, tap: Tap) -> bool:
        """False if it changes nothing. `tap.station` is the present name of a station."""
        _check(tap)
        twin, known = self._twin, self.recall(tap.station)
        if tap.undo:
            return tap.undo in known and self._undo(known[tap.undo])
        if tap.id in known:
            return False
        # The times of two taps are each off by how long it travelled, and yet they must keep their order.
        last_us = max((stored.events[-1][1].time_us for stored in known.values() if not stored.undone), default=0)
        time_us = max(twin.clock.now_us() - round(tap.age_s * SECOND_US), twin.facts.start_us, last_us + 1)
        events, stored = _events(tap, time_us, twin.working()), _Stored()
        for event in events:
            twin.journal.add(event)
            stored.events.append((twin.journal.sequence, event))
        self._by_station[tap.station] = dict([*known.items(), (tap.id, stored)][-REMEMBERED:])
        return True

    def _undo(self, stored: _Stored) -> bool:
        twin, changed = self._twin, False
        for sequence, event in reversed(stored.events):
            if retraction := retract(twin.journal.history, twin.facts, sequence, event, twin.clock.wall_us()):
                retraction.reason, retraction.rewinds, changed = "undone at the station", False, True
                twin.record(Event(retraction=retraction))
                twin.audit(describe_retraction(retraction))
        stored.undone = stored.undone or twin.journal.sequence
        return changed


def _check(tap: Tap) -> None:
    faults = Faults()
    if not 0 < len(tap.id) <= 100:
        faults.add("tap.id", "give the tap an id of 1 to 100 characters, by which a repeat is known")
    if sum(map(bool, (tap.steps or tap.sightings, tap.HasField("down"), tap.up, tap.undo))) != 1:
        faults.add("tap", "give one of steps, down, up and undo")
    if len(tap.steps) + len(tap.sightings) > MAX_REPORTS:
        faults.add("tap.steps", f"send at most {MAX_REPORTS:,} at once")
    faults.number("tap.age_s", tap.age_s, 0, MAX_AGE_S)
    if tap.down.HasField("duration_h"):
        faults.positive("tap.down.duration_h", tap.down.duration_h, MAX_DOWN_H)
    if len(tap.down.reason) > MAX_NAME:
        faults.add("tap.down.reason", f"it has {len(tap.down.reason):,} characters; give at most {MAX_NAME}")
    faults.raise_any()


def _events(tap: Tap, time_us: int, snapshot: Snapshot) -> list[Event]:
    events: list[Event] = []

    def add(**told: Any) -> Event:
        event = Event(id=tap.id, source=source_of(tap.station), time_us=time_us + len(events), stamped=True, **told)
        events.append(event)
        return event

    if tap.up or tap.HasField("down"):
        end_us = time_us + round(tap.down.duration_h * HOUR * SECOND_US) if tap.down.duration_h else 0
        reason = " ".join(tap.down.reason.split())
        add(station={"station": tap.station, "down": not tap.up, "expected_end_us": end_us, "reason": reason})
    for number, given in enumerate(tap.steps):
        try:
            reports = _completed(given, tap.station, snapshot)
        except ValueError as error:
            raise InvalidInput.at(f"tap.steps[{number}]", str(error)) from None
        added = [add(step=report) for report in reports]
        if any(other.load == given.load for other in tap.steps[number + 1 :]):
            snapshot = snapshot.imagine(added)
    for number, sighting in enumerate(tap.sightings):
        actuals = snapshot.situation.actuals.get(sighting.load)
        is_own = actuals and actuals[-1].station_id == tap.station
        if not (is_own or any(report.load == sighting.load for report in tap.steps)):
            why = f'station "{tap.station}" did not work on load "{sighting.load[:MAX_NAME]}" last'
            raise InvalidInput.at(f"tap.sightings[{number}]", why)
        if not 0 < len(sighting.place) <= MAX_NAME:
            raise InvalidInput.at(f"tap.sightings[{number}]", f"a place has 1 to {MAX_NAME} characters")
        add(sighting=sighting)
    return events


def _completed(given: StepReport, station: str, snapshot: Snapshot) -> list[StepReport]:
    """A device's report is taken as it comes. A person is told when it is at odds with what another has reported."""
    situation, book = snapshot.situation, snapshot.book
    require("load", given.load, book.route_of)
    route, index = book.route_of[given.load], book.plant.station_index[station]
    require("step", given.step, names := [step.id for step in route])
    position, what = names.index(given.step), f'step "{given.step}" of load "{given.load}"'
    actuals = situation.actuals.get(given.load, ())
    actual = actuals[position] if position < len(actuals) else None
    if index not in route[position].durations_s and not (actual and actual.station == index):
        raise ValueError(f'station "{station}" cannot do {what}')
    if actual is None and book.orders[book.order_of[given.load].id].cancelled and given.action == STARTED:
        raise ValueError(f'order "{book.order_of[given.load].id}" is cancelled; put the load aside')
    if actual and not actual.inferred:
        is_repeat = given.action == STARTED or (actual.finished and given.action in (FINISHED, PIECES_DONE))
        if is_repeat or actual.station != index:
            state = "was finished" if actual.finished else "is running"
            raise ValueError(f'{what} {state} on station "{actual.station_id}" already')
    count = situation.counts.get((given.load, given.step))
    if given.action == PIECES_SCRAPPED and count and given.pieces > count.scrapped + count.left and count.left:
        raise ValueError(f"{count.done} pieces of {what} are counted as good; lower that count first")
    report = StepReport(action=given.action, station=station, load=given.load, step=given.step, pieces=given.pieces)
    return complete_report(report, book, lambda: snapshot)


def _add_event(tap: Tap, event: Event) -> None:
    if event.HasField("step"):
        tap.steps.append(event.step)
    elif event.HasField("sighting"):
        tap.sightings.append(event.sighting)
    elif event.station.down:
        tap.down.reason = event.station.reason
        if event.station.expected_end_us:
            tap.down.duration_h = (event.station.expected_end_us - event.time_us) / SECOND_US / HOUR
    else:
        tap.up = True
