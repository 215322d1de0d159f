"""Works out what it takes to make the state as if one event had never come."""

from itertools import islice

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US, write_time
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.history import History
from floorwright.v1.events_pb2 import Event, Retraction, StepAction

LOOKED_BACK = 500
"""So many earlier events about the same subject may come back into the state."""
IN_STEP_US = 3600 * SECOND_US

_INSTEAD = {
    "start": "start afresh with another --data",
    "plan": "replan, or pin a step",
    "alert": "it clears when its cause does",
    "aside": "it clears when its cause does",
    "plant": "send the earlier description again",
    "retraction": "report that event again",
}


def retract(history: History, facts: Facts, sequence: int, event: Event, wall_us: int) -> Retraction | None:
    """None if it has been retracted already. Raises InvalidInput for an event that cannot be."""
    kind, body, subject = event.WhichOneof("kind") or "", event.SerializeToString(), _subject(event)
    if kind in _INSTEAD or event.order.archived:
        cure = _INSTEAD.get(kind, "give a new order a new id")
        raise InvalidInput.at("sequence", f'event {sequence} is of the kind "{kind}", and cannot be taken back; {cure}')
    near = [other for _, other in islice(history.newest([kind, "retraction"], subject), 20 * LOOKED_BACK)]
    gone = {other.retraction.event.SerializeToString() for other in near if other.HasField("retraction")}
    if body in gone or body in facts.retracted:
        return None
    near += (fact.event for fact in history.before_retention().all()) if history.dropped() else ()
    alike = (other for other in near if other.HasField(kind) and _subject(other) == subject)
    earlier = {other.SerializeToString(): other for other in islice(alike, LOOKED_BACK)}
    retraction, without = Retraction(event=event, sequence=sequence), facts.copy()
    held = {fact.body for fact in facts.all()}
    if body in held:
        retraction.restored.extend(other for own, other in earlier.items() if own != body and own not in gone | held)
    without.apply(Event(retraction=retraction))
    back = {fact.body for fact in without.all()}
    restored = [other for other in retraction.restored if other.SerializeToString() in back]
    # A plant that runs in step with the machine's clock has the right time, whichever event brought it there.
    rewinds = without.reported_us < facts.reported_us and abs(facts.now_us - wall_us) > IN_STEP_US
    return Retraction(event=event, sequence=sequence, restored=restored, rewinds=rewinds)


def describe_retraction(retraction: Retraction, what: str = "retracted") -> str:
    event = retraction.event
    if event.HasField("step"):
        action = StepAction.Name(event.step.action).removeprefix("STEP_ACTION_").lower().replace("_", " ")
        told = f"{event.step.load} {event.step.step} {action} on {event.step.station}"
    elif event.HasField("station"):
        told = f"{event.station.station} {'down' if event.station.down else 'up'}"
    else:
        told = f"{event.WhichOneof('kind')} {_subject(event)}"
    why = f": {retraction.reason}" if retraction.reason else ""
    return f"event {retraction.sequence} ({' '.join(told.split())} at {write_time(event.time_us)}) was {what}{why}"


def _subject(event: Event) -> str:
    """A name that all events share which could take this one's place."""
    loads = event.step.load, event.sighting.load, event.pin.load
    others = event.station.station, event.vehicle.vehicle, event.removal.vehicle, event.pace.step
    return next(filter(None, (*loads, *others, event.order.order.id, event.route.order, event.source)), "")
