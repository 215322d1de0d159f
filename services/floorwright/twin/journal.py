"""Writes the journal, and keeps the state folded from it."""

import threading
from typing import Any

from sqlalchemy import Connection, Engine, Table, delete, func, insert, select, update

from floorwright.runtime.store import tables
from floorwright.twin.config import Config
from floorwright.twin.history import History
from floorwright.twin.plans import heading
from floorwright.v1.events_pb2 import PLAN_ACTION_PUBLISHED, Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.twin_state_pb2 import UnreadableMessage

SNAPSHOT_EVERY = 50_000
_OWN_TIME = frozenset({"step", "station", "sighting", "tick"})
"""Other events are filed under the plant time of their arrival: a vehicle's clock need not be the plant's."""


class Journal:
    """An event is folded when it is added, and stored with all before it by the next `commit`.

    Nothing may be acknowledged or published before that returns. If it fails, the next one tries again.
    """

    def __init__(self, engine: Engine, config: Config) -> None:
        self.history = History(engine)
        self.facts, self.sequence, self._snapshot_at = self.history.restore()
        self.stored = self.sequence
        self.unreadable = self.history.count_unreadable()
        self._config = config
        self._connection = engine.connect()
        # Compiled once, and run on tuples: building each row's parameters would take longer than storing it.
        self._insert_events = str(insert(tables.events).compile(engine))
        self._events: list[tuple[int, int, str, bytes]] = []
        self._plans: dict[int, Plan] = {}
        self._unreadable: list[UnreadableMessage] = []
        self._positions: dict[str, int] = {}
        self._news = threading.Condition()

    def add(self, event: Event) -> None:
        kind, body = self.facts.apply(event)
        self.sequence += 1
        self._events.append((self.sequence, event.time_us if kind in _OWN_TIME else self.facts.now_us, kind, body))

    def add_plan(self, plan: Plan) -> None:
        self._plans[plan.revision] = plan

    def add_unreadable(self, message: UnreadableMessage) -> None:
        self.unreadable += 1
        message.number = self.unreadable
        self._unreadable.append(message)

    def move_consumer(self, name: str, sequence: int) -> None:
        self._positions[name] = max(sequence, self._positions.get(name, 0))

    def commit(self) -> None:
        if not (self._events or self._plans or self._unreadable or self._positions):
            return
        due = self.sequence - self._snapshot_at >= min(SNAPSHOT_EVERY, self._config.kept_events // 4)
        with self._connection.begin():
            if self._events:
                self._connection.exec_driver_sql(self._insert_events, self._events)
            self._store_plans()
            self._store_unreadable()
            self._store_positions()
            if due:
                self._store_snapshot()
        self._events, self._plans, self._unreadable, self._positions = [], {}, [], {}
        self._snapshot_at = self.sequence if due else self._snapshot_at
        with self._news:
            self.stored = self.sequence
            self._news.notify_all()

    def wait_beyond(self, sequence: int, timeout_s: float) -> bool:
        """Whether a later event has been stored. Any thread may call it."""
        with self._news:
            return self._news.wait_for(lambda: self.stored > sequence, timeout_s)

    def close(self) -> None:
        self._connection.close()

    def _store_plans(self) -> None:
        table = tables.plans
        for revision, plan in self._plans.items():
            row = {"heading": heading(plan).SerializeToString(), "body": plan.SerializeToString()}
            _put(self._connection, table, table.c.revision, revision, row)
        if self._plans:
            published = self.facts.plans.get(PLAN_ACTION_PUBLISHED)
            in_force = published.event.plan.revision if published else 0
            old = table.c.revision <= max(self._plans) - self._config.kept_plans
            self._connection.execute(delete(table).where(old, table.c.revision != in_force))

    def _store_unreadable(self) -> None:
        if self._unreadable:
            table = tables.unreadable
            rows = [{"number": message.number, "body": message.SerializeToString()} for message in self._unreadable]
            self._connection.execute(insert(table), rows)
            old = table.c.number <= self.unreadable - self._config.kept_unreadable
            self._connection.execute(delete(table).where(old))

    def _store_positions(self) -> None:
        table = tables.consumers
        for name, sequence in self._positions.items():
            held = self._connection.scalar(select(table.c.sequence).where(table.c.name == name))
            _put(self._connection, table, table.c.name, name, {"sequence": max(sequence, held or 0)})

    def _store_snapshot(self) -> None:
        """Also drops what is past retention. A consumer that lags holds the journal back, to twice its length."""
        connection, snapshots, kept = self._connection, tables.snapshots, self._config.kept_events
        row = {"sequence": self.sequence, "time_us": self.facts.now_us, "body": self.facts.snapshot()}
        connection.execute(insert(snapshots), row)
        slowest = connection.scalar(select(func.min(tables.consumers.c.sequence)))
        limit = self.sequence - kept
        if slowest is not None:
            limit = max(limit - kept, min(limit, slowest))
        if base := connection.scalar(select(func.max(snapshots.c.sequence)).where(snapshots.c.sequence <= limit)):
            connection.execute(delete(tables.events).where(tables.events.c.sequence <= base))
            connection.execute(delete(snapshots).where(snapshots.c.sequence < base))


def _put(connection: Connection, table: Table, key: Any, value: object, row: dict[str, Any]) -> None:
    if not connection.execute(update(table).where(key == value).values(row)).rowcount:
        connection.execute(insert(table).values({key.name: value, **row}))
