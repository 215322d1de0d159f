"""Events of the floor that come by a call, and their corrections. A call is taken whole or not at all."""

import secrets
from collections.abc import Sequence

from floorwright.model.errors import InvalidInput
from floorwright.twin.decide.retraction import retract
from floorwright.twin.edge.admission import Admission
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event
from floorwright.v1.twin_pb2 import Change

SOURCE = "api"
MAX_EVENTS = 1000


def is_of_the_floor(event: Event) -> bool:
    return event.WhichOneof("kind") in ("step", "station", "sighting", "vehicle", "connection", "tick")


class FloorReports:
    """Its methods are for the twin's writer."""

    def __init__(self, twin: Twin, admission: Admission) -> None:
        self._twin, self._admission = twin, admission

    def report(self, given: Sequence[Event]) -> list[Change]:
        if len(given) > MAX_EVENTS:
            raise InvalidInput.at("events", f"there are {len(given):,}; send at most {MAX_EVENTS:,} at once")
        events, snapshot = [_filled(event, Event(source=SOURCE)) for event in given], self._twin.working()
        for number, event in enumerate(events):
            snapshot = self._rehearse(f"events[{number}]", event, snapshot)
        first = self._twin.journal.sequence + 1
        added = [own for event in events for own in self._admission.admit(event)]
        return [Change(sequence=sequence, event=event) for sequence, event in enumerate(added, first)]

    def correct(self, sequence: int, event: Event, reason: str, correction: Event | None) -> bool:
        twin = self._twin
        retraction = retract(twin.journal.history, twin.facts, sequence, event, twin.clock.wall_us())
        if retraction is None:
            return False
        retraction.reason = reason
        if correction is not None:
            correction = _filled(correction, Event(source=event.source or SOURCE, time_us=event.time_us))
            correction.id = secrets.token_hex(8)  # or one that only has another time would pass for a repeat
            self._rehearse("correction", correction, twin.working().imagine([Event(retraction=retraction)]))
        self._admission.retract(retraction, "retracted" if correction is None else "corrected")
        for own in self._admission.admit(correction) if correction is not None else ():
            twin.audit(f"the correction of event {sequence}", own)
        return True

    def _rehearse(self, place: str, event: Event, snapshot: Snapshot) -> Snapshot:
        try:
            return self._admission.rehearse(event, snapshot)
        except ValueError as error:
            raise InvalidInput.at(place, str(error)) from None


def _filled(given: Event, defaults: Event) -> Event:
    """With an id of its own, so that it is never taken for one that was retracted."""
    event = Event(id=secrets.token_hex(8))
    event.MergeFrom(defaults)
    event.MergeFrom(given)
    for name in ("stamped", "device_time_us", "fingerprints"):
        event.ClearField(name)
    return event
