"""Transport requests for a vendor's fleet manager, and what it says of them."""

from collections.abc import Callable, Iterator

from floorwright.mqtt.link import Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.decoding import Message, read_json, read_time
from floorwright.twin.decide.step_reports import MAX_NAME, require
from floorwright.twin.edge.kept_values import KeptValues
from floorwright.twin.edge.payloads import Document, encode
from floorwright.twin.edge.station_trips import trips_between_stations
from floorwright.twin.edge.yard_requests import YardRequests
from floorwright.twin.moves import MovePlanner
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Alert, Event

SOURCE = "fleet manager"
KINDS = ("accepted", "picked", "dropped", "failed", "attached", "detached")
LOOK_S = 5
"""In the yards a move can become ready with no event, so the list is looked at this often."""


class FleetRequests:
    """The list is worked out from the plan and the loads' places. Only the fleet manager's answers are kept."""

    def __init__(self, twin: Twin, topics: Topics, send: Callable[[Outgoing], None], planner: MovePlanner) -> None:
        self._twin, self._topics, self._send, self._planner = twin, topics, send, planner
        self._manager, self._kept = KeptValues(twin, "fleet-manager"), KeptValues(twin, "transport")
        self._answers: dict[str, Document] = dict(self._kept)
        """By id, the request as it was when it was answered, with the answer. It is replaced, never changed."""
        self._yards: tuple[object, YardRequests | None] = None, None
        self._basis: object = None
        self._listed: dict[str, Document] = {}
        self._sent: object = None
        self._was_attached = False
        if self.is_attached:  # before the first revision
            planner.dispatched = {}

    @property
    def is_attached(self) -> bool:
        """Whether a fleet manager makes the moves in the yards."""
        twin = self._twin
        return (
            "attached" in self._manager and bool(twin.book.plant.storage) and not twin.config.message.dispatch.enabled
        )

    def prepare(self) -> None:
        """Does the slow part of the next `flush`. Any thread may call it."""
        if yards := self._yards[1]:
            yards.prepare()

    def commit(self) -> None:
        """Before a revision, which must count on the moves that have been accepted."""
        if self.is_attached and (yards := self._yards_of(self._twin.snapshot)):
            self._was_attached = True
            yards.commit(self._answers.values())
        elif self._was_attached:
            self._was_attached, self._planner.dispatched, self._yards = False, None, (None, None)

    def flush(self) -> None:
        snapshot, answers = self._twin.snapshot, self._answers
        if snapshot.in_force is None or not snapshot.book.whole.vehicles:
            return
        plan, yards = snapshot.in_force.plan, self._yards_of(snapshot)
        now_s = snapshot.facts.seconds(self._twin.clock.now_us())
        basis = id(plan), plan.revision, snapshot.facts.version, answers, self._was_attached, yards and now_s // LOOK_S
        if basis == self._basis:
            return
        requests = yards.listed(now_s, self._was_attached) if yards else trips_between_stations(snapshot)
        listed = [_with_answer(request, answers.get(request["id"])) for request in requests]
        self._listed, self._basis = {request["id"]: request for request in listed}, basis
        if (document := {"revision": plan.revision, "transports": listed}) != self._sent:
            self._sent = document
            self._send(Outgoing(self._topics.transports, encode(document), retain=True))

    def alerts(self) -> Iterator[Alert]:
        yards = self._yards[1] if self._was_attached else None
        for load, why in yards.problems.items() if yards else ():
            yield Alert(kind="transport", subject=load, message=f'load "{load}" is not being moved: {why}')
        for name, answer in self._answers.items():
            if answer["status"] == "failed" and _is_about(answer, request := self._listed.get(name, {})):
                text = f'the fleet manager has failed to move load "{request["order"]}": {answer["reason"]}'
                yield Alert(kind="transport", subject=request["order"], message=text)

    def decode(self, message: Message) -> list[Event]:
        """A load is moved only to a place that the message names."""
        fields = read_json(message.payload) if message.payload else None
        if fields is None:
            return []
        if not isinstance(fields, dict) or fields.get("type") not in KINDS:
            raise ValueError(f'send one event as {{...}}, with a "type" of {", ".join(KINDS)}')
        kind, time_us = fields["type"], read_time(fields["time"]) if fields.get("time") else 0
        events = [Event(id=str(fields.get("event_id") or ""), source=SOURCE, time_us=time_us)]
        if kind not in ("attached", "detached"):
            name = _text(fields, "id")
            if kind in ("picked", "dropped"):
                events = self._move(events[0], fields)
            elif not self._could_be_ours(name):
                raise ValueError(f'request "{name[:MAX_NAME]}" is unknown; send the "id" that the list gives')
            self._note(name, kind, str(fields.get("reason") or "no reason is given")[:300])
        self._manager.put("attached", None if kind == "detached" else True)
        return events

    def _move(self, event: Event, fields: Document) -> list[Event]:
        is_pick, yards = fields["type"] == "picked", self._yards[1]
        load, place = _text(fields, "order"), _text(fields, "vehicle" if is_pick else "place")
        require("load", load, self._twin.book.loads)
        if yards and not is_pick:
            require("place", place, yards.places)
        event.sighting.load, event.sighting.place = load, place
        if is_pick and place not in self._twin.facts.vehicles:
            return [Event(source=SOURCE, time_us=event.time_us, vehicle={"vehicle": place}), event]
        return [event]

    def _could_be_ours(self, name: str) -> bool:
        """An answer may come after its request has ended, but every id begins with the name of a load."""
        loads = self._twin.book.loads
        return name in self._listed or any(mark in ":@" and name[:n] in loads for n, mark in enumerate(name))

    def _note(self, name: str, kind: str, reason: str) -> None:
        """Answers to requests that are listed no more are forgotten."""
        answers = {key: each for key, each in self._answers.items() if key in self._listed or not self._basis}
        request, yards = self._listed.get(name) or answers.get(name) or {"id": name}, self._yards[1]
        lane = (yards and yards.lane_of(request.get("order", ""))) or request.get("lane", [])
        answers[name] = request | {"status": kind, "reason": reason, "lane": lane}
        if kind == "dropped":
            del answers[name]
        for key in {name, *self._answers.keys() - answers.keys()}:
            self._kept.put(key, answers.get(key))
        self._answers = answers

    def _yards_of(self, snapshot: Snapshot) -> YardRequests | None:
        plant = snapshot.book.description
        if self._yards[0] != (key := (plant.storage, plant.stations, len(snapshot.facts.capacity))):
            has_moves = snapshot.book.plant.storage and snapshot.book.whole.vehicles
            self._yards = key, YardRequests(self._twin, self._planner, self._answers.values()) if has_moves else None
        return self._yards[1]


def _is_about(answer: Document, request: Document) -> bool:
    """An answer is void once the trip has another goal."""
    return bool(request) and answer.get("to", request["to"]) == request["to"]


def _with_answer(request: Document, answer: Document | None) -> Document:
    """Whether a load has been picked up is told by its place alone."""
    if answer and request["status"] == "ready" and answer["status"] != "picked" and _is_about(answer, request):
        return request | {"status": answer["status"]}
    return request


def _text(fields: Document, key: str) -> str:
    if not isinstance(fields.get(key), str | int) or fields[key] == "":
        raise ValueError(f'"{key}" is missing; add it')
    if len(text := str(fields[key])) > 3 * MAX_NAME:
        raise ValueError(f'"{key}" has {len(text):,} characters; give a name that the list has')
    return text
