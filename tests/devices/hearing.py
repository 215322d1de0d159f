"""Short ways to speak to a twin as a device, and to see what it made of it."""

import json

from floorwright.sdk.decoding import Message
from floorwright.v1.plan_pb2 import STEP_STATUS_FINISHED


def message(topic: str, payload, retained: bool = False) -> Message:
    return Message(topic, payload if isinstance(payload, bytes) else json.dumps(payload).encode(), retained)


def journal(rig, kind: str) -> list:
    return [event for _, event in rig.twin.journal.history.events(0, rig.twin.journal.sequence, [kind])]


def sightings(rig) -> list[tuple[str, str]]:
    return [(event.sighting.load, event.sighting.place) for event in journal(rig, "sighting")]


def complaints(rig) -> list[str]:
    kept = rig.twin.journal.history.unreadable(100)
    return [entry.reason for entry in sorted(kept, key=lambda entry: entry.number)]


def work(rig) -> list[tuple]:
    """Load, step, station, start and, if it has finished, end of every step that has begun."""
    return sorted(
        (
            load.load,
            s.step,
            s.station,
            round(s.start_h, 2),
            round(s.end_h, 2) if s.status == STEP_STATUS_FINISHED else None,
        )
        for load in rig.api.state().loads
        for s in load.steps
    )


def station(rig, name: str):
    return next(state for state in rig.api.state().stations if state.station == name)
