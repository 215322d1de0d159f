"""Transport requests for a vendor's fleet manager, and what it says of them."""

from collections import Counter
from collections.abc import Callable, Iterator

from floorwright.model.graph import NO_STEP
from floorwright.model.instants import SECOND_US, write_time
from floorwright.model.schedule import UNSET
from floorwright.mqtt.link import Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.decoding import Message, read_json, read_time
from floorwright.twin.edge.payloads import Document, encode, moves_document
from floorwright.twin.state.places import last_place
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Alert, Event

SOURCE = "fleet manager"
KINDS = ("accepted", "picked", "dropped", "failed")


class FleetRequests:
    """The list is worked out from the plan and the loads' places, so it needs no memory over a restart."""

    def __init__(self, twin: Twin, topics: Topics, send: Callable[[Outgoing], None]) -> None:
        self._twin, self._topics, self._send = twin, topics, send
        self._answers: dict[str, tuple[str, str]] = {}
        """By transport, "accepted" or "failed", and the reason. It is replaced, never changed."""
        self._basis: object = None
        self._listed: list[Document] = []
        self._sent = b""

    def flush(self) -> None:
        snapshot, answers = self._twin.snapshot, self._answers
        plan, plant = snapshot.in_force.plan if snapshot.in_force else None, snapshot.book.plant
        if plan is None or not snapshot.book.whole.vehicles:
            return
        basis = (id(plan), plan.revision) if plant.storage else (plan.revision, snapshot.facts.version, answers)
        if basis == self._basis:
            return
        self._basis = basis
        self._listed = _of_moves(moves_document(plan)) if plant.storage else list(_between_stations(snapshot))
        for entry in self._listed:
            if entry["status"] == "ready" and entry["id"] in answers:
                entry["status"] = answers[entry["id"]][0]
        if (payload := encode({"revision": plan.revision, "transports": self._listed})) != self._sent:
            self._sent = payload
            self._send(Outgoing(self._topics.transports, payload, retain=True))

    def alerts(self) -> Iterator[Alert]:
        failed = {name: reason for name, (kind, reason) in self._answers.items() if kind == "failed"}
        for entry in self._listed if failed else ():
            if entry["id"] in failed:
                text = f'the fleet manager has failed to move load "{entry["order"]}": {failed[entry["id"]]}'
                yield Alert(kind="transport", subject=entry["order"], message=text)

    def decode(self, message: Message) -> list[Event]:
        """A load is moved only to a place that the message names."""
        fields = read_json(message.payload) if message.payload else None
        if fields is None:
            return []
        if not isinstance(fields, dict) or fields.get("type") not in KINDS:
            raise ValueError(f'send one event as {{...}}, with a "type" of {", ".join(KINDS)}')
        kind, name = fields["type"], _text(fields, "id")
        time_us = read_time(fields["time"]) if fields.get("time") else 0
        event = Event(id=str(fields.get("event_id") or ""), source=SOURCE, time_us=time_us)
        events, answer = [event], {name: (kind, str(fields.get("reason") or "no reason is given")[:300])}
        if kind in ("picked", "dropped"):
            place, answer = _text(fields, "vehicle" if kind == "picked" else "place"), {}
            event.sighting.load, event.sighting.place = _text(fields, "order"), place
            if kind == "picked" and place not in self._twin.facts.vehicles:
                events.insert(0, Event(source=SOURCE, time_us=time_us, vehicle={"vehicle": place}))
        listed = {entry["id"] for entry in self._listed} if self._basis else self._answers.keys()
        self._answers = {key: value for key, value in self._answers.items() if key in listed and key != name} | answer
        return events


def _text(fields: Document, key: str) -> str:
    if not isinstance(fields.get(key), str | int) or fields[key] == "":
        raise ValueError(f'"{key}" is missing; add it')
    return str(fields[key])


def _between_stations(snapshot: Snapshot) -> Iterator[Document]:
    """Of each load, every trip to a step that has not begun, and a component's trip to its assembly."""
    assert snapshot.in_force
    situation, facts = snapshot.situation, snapshot.facts
    plant, work, schedule = situation.plant, situation.plant.work, snapshot.in_force.schedule(situation.book)
    names, started = [station.id for station in plant.stations], situation.progress.started.placed.tolist()
    stations, starts_s, ends_s = schedule.station.tolist(), schedule.start_s.tolist(), schedule.end_s.tolist()
    home = names[plant.travel.home] if plant.travel and plant.travel.home is not None else ""

    def instant(time_s: int) -> str:
        return write_time(facts.start_us + time_s * SECOND_US)

    for number, load in enumerate(work.load_ids):
        first, end = work.first_step.item(number), work.first_step.item(number + 1)
        actuals, joins = situation.actuals.get(load, ()), work.graph.joins.item(end - 1)
        known = last_place(situation, facts, load)
        place, before = known[0] if known else home, first + len(actuals) - 1
        is_free, is_next = not actuals or actuals[-1].finished, True
        for step in (*range(before + 1, end), *([joins] if joins != NO_STEP else [])):
            if stations[step] < 0 or started[step]:
                break
            ready_s, origin = work.release_s.item(number), place
            if before >= first:
                done = work.route_step(before)
                end_s = actuals[-1].end_s if is_next and is_free else ends_s[before]
                ready_s = end_s + done.settle_s * done.settle_on_station
            status = "ready" if is_next and is_free and ready_s <= situation.now_s else "planned"
            if is_next and place in facts.vehicles:
                status, origin = "picked", actuals[-1].station_id if actuals else home
            if place and place != names[stations[step]]:
                pickup_s = schedule.delivery_s.item(before) if step == joins else schedule.pickup_s.item(step)
                yield {
                    "id": f"{load}:{situation.book.step_names[step][1]}",
                    "order": load,
                    "from": origin,
                    "to": names[stations[step]],
                    "ready": instant(ready_s),
                    "due": instant(max(ready_s, starts_s[step])),
                    "pickup": None if pickup_s == UNSET else instant(pickup_s),
                    "status": status,
                }
            place, before, is_next = names[stations[step]], step, False


def _of_moves(moves: Document) -> list[Document]:
    """In yards the order of the moves matters, so none is ever called ready."""
    listed, counts = [], Counter[str]()
    for move in moves["moves"]:
        counts[name := f"{move['order']}:{move['from']}>{move['to']}"] += 1
        places = {key: move[key] for key in ("order", "from", "to")}
        times = {"ready": move["start"], "due": move["end"], "pickup": move["start"]}
        listed.append(
            {"id": name if counts[name] == 1 else f"{name}:{counts[name]}", **places, **times, "status": "planned"}
        )
    return listed
