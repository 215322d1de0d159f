"""Publishes what the store holds. Nothing goes out before it is stored, and nothing stored fails to go out."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from floorwright.model.instants import write_time
from floorwright.mqtt.link import Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.decoding import read_json
from floorwright.twin.edge.payloads import Columns, Document, PlanText, alert_document, encode, moves_document
from floorwright.twin.state.plans import has_only_times
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1.plan_pb2 import Plan

CONSUMER = "floorwright/mqtt"
IDLE_STRIDE = 200
"""With no alert to send, the position is stored once in this many events, only so as not to hold retention back."""


class Outbox:
    """Of plans only the one in force matters, and it is sent at every start. Alerts are sent from a stored position."""

    def __init__(self, twin: Twin, topics: Topics, send: Callable[[Outgoing], None]) -> None:
        self._twin = twin
        self._topics = topics
        self._send = send
        self.store_id = ""
        """Published with the status, so that a twin with another store stands back."""
        self._revision = 0
        self._names: tuple[object, Sequence[str]] | None = None
        self._moves: Plan | None = None
        self._status: Document = {}
        self._stations = list(twin.book.plant.station_index) if twin.facts.start else []
        """Those that may have a work list on the broker. One that has been retired gets an empty one."""
        position = max(twin.journal.positions.get(CONSUMER, 0), twin.journal.history.dropped())
        self._sent = self._delivered = self._recorded = position
        self._last_alert = self._sent
        self._alert_version = -1

    def flush_plan(self) -> None:
        snapshot, topics = self._twin.snapshot, self._topics
        plan, book = snapshot.in_force.plan if snapshot.in_force else None, snapshot.book
        if plan and plan.revision != self._revision:
            self._revision = plan.revision
            text = self._write(snapshot)
            self._send(Outgoing(topics.plan, text.whole(), retain=True))
            lists = text.work_lists([*self._stations, *book.plant.station_index])
            lists |= {old: lists[new] for old, new in book.renamed_stations.items() if new in lists}
            self._stations = list(book.plant.station_index)
            for station, work in lists.items():
                self._send(Outgoing(topics.work_list(station), work, retain=True))

    def _write(self, snapshot: Snapshot) -> PlanText:
        """A repair that keeps the steps of the last plan is written from its arrays."""
        assert snapshot.in_force
        book, pieces, plan = snapshot.book, _pieces(snapshot), snapshot.in_force.plan
        planned, columns = snapshot.in_force.own_arrays(), None
        key = planned and planned[0], book, pieces
        if planned and self._names and self._names[0] == key:
            _, schedule, statuses = planned
            stations = np.array(list(book.plant.station_index), object)[schedule.station].tolist()
            columns = Columns(self._names[1], stations, statuses, np.array([schedule.start_s, schedule.end_s]))
        products = {} if columns else {name: change.order.product for name, change in book.orders.items()}
        text = PlanText(plan, products, pieces, has_only_times(book.plant), columns)
        self._names = (key, text.columns.names) if planned else None
        return text

    def flush_moves(self) -> None:
        """Any thread may call this one, so that thousands of moves can be written beside a repair."""
        twin = self._twin
        plan = in_force.plan if (in_force := twin.snapshot.in_force) else None
        if plan is None or plan is self._moves or not plan.HasField("storage_plan"):
            return
        payload = encode(moves_document(plan))

        def send() -> None:
            if twin.in_force is in_force and plan is not self._moves:
                self._moves = plan
                self._send(Outgoing(self._topics.moves, payload, retain=True))

        twin.decider.call(send)

    def flush_alerts(self) -> None:
        journal, snapshot = self._twin.journal, self._twin.snapshot
        until, version = snapshot.sequence, snapshot.facts.alert_version
        history, news = journal.history, version != self._alert_version
        for sequence, event in history.events(max(self._sent, history.dropped()), until, ["alert"]) if news else ():
            self._last_alert = sequence
            payload = encode(alert_document(sequence, event))
            self._send(Outgoing(self._topics.alerts, payload, on_delivered=partial(self._note_delivery, sequence)))
        self._sent, self._alert_version = until, version
        position = self._position
        if position > self._recorded and (self._recorded < self._last_alert or position - self._recorded > IDLE_STRIDE):
            self._recorded = position
            self._twin.writer.call(journal.move_consumer, CONSUMER, position)  # stored with the next commit

    def record_position(self) -> None:
        """At the end, so that the next twin does not send again what the broker has."""
        self._twin.write(lambda: self._twin.journal.move_consumer(CONSUMER, self._position))

    def flush_status(self, time_us: int, tick: str, replanning: bool) -> None:
        status = {"online": True, "revision": self._revision, "replanning": replanning, "tick": tick or None}
        if status != self._status:
            self._status, started = status, write_time(self._twin.snapshot.facts.start_us)
            store = {"store": self.store_id} if self.store_id else {}
            self._retain(self._topics.status, {**status, "time": write_time(time_us), "started": started, **store})

    @property
    def _position(self) -> int:
        return self._sent if self._delivered >= self._last_alert else self._delivered

    def _note_delivery(self, sequence: int) -> None:
        self._delivered = sequence

    def _retain(self, topic: str, document: Document) -> None:
        self._send(Outgoing(topic, encode(document), retain=True))


def is_of_another_store(status: bytes | None, start_us: int | None, store_id: str = "") -> bool:
    """Whether a status says that a twin is online whose store has another id, or another hour 0."""
    try:
        fields = read_json(status or b"")
        ours = start_us is not None and fields.get("started", write_time(start_us)) == write_time(start_us)
        return fields["online"] is True and not (ours and fields.get("store", store_id) == store_id)
    except (ValueError, TypeError, KeyError, AttributeError):
        return False


def farewell(topics: Topics, reason: str) -> Outgoing:
    return Outgoing(topics.status, encode({"online": False, "reason": reason}), retain=True)


def _pieces(snapshot: Snapshot) -> dict[str, int]:
    situation, work = snapshot.situation, snapshot.book.record.plant.work
    return {
        load: situation.pieces(load)
        for load, pieces in zip(work.load_ids, work.pieces.tolist(), strict=True)
        if pieces > 1
    }
