"""Writes the journal, and keeps the state folded from it."""

import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import groupby

from sqlalchemy import ColumnElement, Connection, Table, bindparam, delete, func, select, update

from floorwright.model.instants import SECOND_US
from floorwright.runtime.store import Store, StoreFailed, tables
from floorwright.twin import metrics
from floorwright.twin.config import Config
from floorwright.twin.state.history import ARCHIVED, EARLY, History, archive_name
from floorwright.twin.state.plans import heading
from floorwright.v1.events_pb2 import PLAN_ACTION_PUBLISHED, Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.twin_state_pb2 import AuditEntry, UnreadableMessage

SNAPSHOT_EVERY = 50_000
IDS_OUTLAST_ORDERS = 10
"""The id of an archived order is refused for this many times `retention.orders_h`."""
_OWN_TIME = frozenset({"step", "station", "sighting", "tick"})
"""Other events are filed under the plant time of their arrival: a vehicle's clock need not be the plant's."""
_FOLLOWED = update(tables.audit).where(tables.audit.c.plant == bindparam("own"), tables.audit.c.revision.is_(None))
"""Gives the entries that wait for one their revision."""

Fence = Callable[[Connection], None]
"""Called first in each transaction. Raises StoreFailed if this twin may not write."""


@dataclass
class _Unstored:
    events: list[tuple[str, int, int, str, bytes]] = field(default_factory=list)
    plans: dict[int, Plan] = field(default_factory=dict)
    unreadable: list[UnreadableMessage] = field(default_factory=list)
    audit: list[AuditEntry] = field(default_factory=list)
    consumers: set[str] = field(default_factory=set)
    archived: list[str] = field(default_factory=list)
    early: dict[str, tuple[int, bytes] | None] = field(default_factory=dict)


class Journal:
    """An event is folded when it is added, and stored with all before it by the next `commit`.

    Nothing may be acknowledged or published before that returns. If it fails, so does every later one: the state is
    ahead of the store by then, and whether the store has the last transaction only a new journal can tell.
    """

    def __init__(self, store: Store, plant_id: str, config: Config, fence: Fence | None = None) -> None:
        self.history = history = History(store, plant_id)
        self.facts, self.sequence, self._snapshot_at = history.restore()
        self.stored = self.sequence
        self.unreadable = history.last_number(tables.unreadable)
        self.positions = history.positions()
        """How far each consumer has got."""
        self.failure = ""
        self._audited = history.last_number(tables.audit)
        self._store, self._plant_id, self._config, self._fence = store, plant_id, config, fence
        self._unstored = _Unstored()
        self._news = threading.Condition()
        self._commit_seconds = metrics.COMMIT.labels(plant_id)

    def add(self, event: Event) -> None:
        kind, body = self.facts.apply(event)
        self.sequence += 1
        time_us = event.time_us if kind in _OWN_TIME else self.facts.now_us
        if kind == "retraction":  # so that no past state has the one without the other
            time_us = min(time_us, event.retraction.event.time_us)
        elif kind == "order" and event.order.filed:
            self._unstored.archived.append(event.order.order.id)
        self._unstored.events.append((self._plant_id, self.sequence, time_us, kind, body))

    def add_plan(self, plan: Plan) -> None:
        self._unstored.plans[plan.revision] = plan

    def add_unreadable(self, message: UnreadableMessage) -> None:
        self.unreadable += 1
        message.number = self.unreadable
        self._unstored.unreadable.append(message)

    def put_early(self, name: str, came_us: int, event: Event) -> None:
        self._unstored.early[name] = came_us, event.SerializeToString()

    def drop_early(self, name: str) -> None:
        self._unstored.early[name] = None

    def add_audit(self, entry: AuditEntry) -> None:
        """After the events that it tells of. One with no revision gets the next that is made."""
        self._audited += 1
        entry.number, entry.sequence = self._audited, self.sequence
        self._unstored.audit.append(entry)

    def move_consumer(self, name: str, sequence: int) -> None:
        if sequence > self.positions.get(name, -1):
            self.positions = {**self.positions, name: sequence}  # a copy: any thread may read it
            self._unstored.consumers.add(name)

    @property
    def slowest_position(self) -> int:
        """A consumer that is behind by twice the journal's length is taken to be gone."""
        least = self.sequence - 2 * self._config.kept_events
        return min((position for position in self.positions.values() if position >= least), default=self.sequence)

    def commit(self) -> None:
        if self.failure:
            raise StoreFailed(self.failure)
        unstored = self._unstored
        if not any(vars(unstored).values()):
            return
        try:
            with self._commit_seconds.time():
                self._write(unstored)
        except Exception as error:
            self.failure = str(error) if isinstance(error, StoreFailed) else "the journal could not be written"
            raise
        self._unstored = _Unstored()
        with self._news:
            self.stored = self.sequence
            self._news.notify_all()
        for kind, count in Counter(row[3] for row in unstored.events).items():
            metrics.EVENTS.labels(self._plant_id, kind).inc(count)
        metrics.UNREADABLE.labels(self._plant_id).inc(len(unstored.unreadable))

    def wait_beyond(self, sequence: int, timeout_s: float) -> bool:
        """Whether a later event has been stored. Any thread may call it."""
        with self._news:
            return self._news.wait_for(lambda: self.stored > sequence, timeout_s)

    def _write(self, unstored: _Unstored) -> None:
        is_due = self.sequence - self._snapshot_at >= min(SNAPSHOT_EVERY, self._config.kept_events // 4)
        snapshot = self.facts.snapshot() if is_due else b""
        with self._store.writing() as connection:
            if self._fence:
                self._fence(connection)
            self._store.append(connection, tables.events, unstored.events)
            if unstored.plans:
                self._write_plans(connection, unstored.plans)
            if unstored.unreadable:
                self._write_unreadable(connection, unstored.unreadable)
            for is_new_revision, entries in groupby(unstored.audit, lambda entry: entry.revision in unstored.plans):
                self._write_audit(connection, list(entries), is_new_revision)
            for name in unstored.consumers:
                row = {"plant": self._plant_id, "name": name, "sequence": self.positions[name]}
                self._store.put(connection, tables.consumers, **row)
            if unstored.archived:
                self._write_archived(connection, unstored.archived)
            for name, early in unstored.early.items():
                self._write_early(connection, name, early)
            if is_due:
                self._write_snapshot(connection, snapshot)
        self._snapshot_at = self.sequence if is_due else self._snapshot_at

    def _write_plans(self, connection: Connection, plans: dict[int, Plan]) -> None:
        table = tables.plans
        for revision, plan in plans.items():
            bodies = {"heading": heading(plan).SerializeToString(), "body": plan.SerializeToString()}
            self._store.put(connection, table, plant=self._plant_id, revision=revision, **bodies)
        published = self.facts.plans.get(PLAN_ACTION_PUBLISHED)
        in_force = published.event.plan.revision if published else 0
        if (last_old := max(plans) - self._config.kept_plans) > 0:
            self._delete(connection, table, table.c.revision <= last_old, table.c.revision != in_force)

    def _write_archived(self, connection: Connection, names: list[str]) -> None:
        table, now_us = tables.records, self.facts.now_us
        row = {"plant": self._plant_id, "kind": ARCHIVED, "time_us": now_us, "body": b""}
        adding = self._store.insert(table).on_conflict_do_nothing()
        connection.execute(adding, [{**row, "name": archive_name(name)} for name in names])
        oldest_us = now_us - IDS_OUTLAST_ORDERS * self._config.kept_orders_s * SECOND_US
        self._delete(connection, table, table.c.kind == ARCHIVED, table.c.time_us < oldest_us)

    def _write_early(self, connection: Connection, name: str, early: tuple[int, bytes] | None) -> None:
        table = tables.records
        if early:
            row = {"plant": self._plant_id, "kind": EARLY, "name": name, "time_us": early[0], "body": early[1]}
            self._store.put(connection, table, **row)
        else:
            self._delete(connection, table, table.c.kind == EARLY, table.c.name == name)

    def _write_unreadable(self, connection: Connection, messages: list[UnreadableMessage]) -> None:
        table = tables.unreadable
        rows = [(self._plant_id, message.number, message.SerializeToString()) for message in messages]
        self._store.append(connection, table, rows)
        self._delete(connection, table, table.c.number <= self.unreadable - self._config.kept_unreadable)

    def _write_audit(self, connection: Connection, entries: list[AuditEntry], is_new_revision: bool) -> None:
        table = tables.audit
        if is_new_revision:
            connection.execute(_FOLLOWED, {"own": self._plant_id, "revision": entries[0].revision})
        rows = [
            (self._plant_id, each.number, each.time.ToMicroseconds(), each.revision or None, each.SerializeToString())
            for each in entries
        ]
        self._store.append(connection, table, rows)
        if entries[-1].number > self._config.kept_audit:
            self._delete(connection, table, table.c.number <= entries[-1].number - self._config.kept_audit)

    def _write_snapshot(self, connection: Connection, body: bytes) -> None:
        """Also drops the events that are past retention, unless a consumer still needs them."""
        snapshots = tables.snapshots
        self._store.append(connection, snapshots, [(self._plant_id, self.sequence, self.facts.now_us, body)])
        limit = min(self.sequence - self._config.kept_events, self.slowest_position)
        old = snapshots.c.plant == self._plant_id, snapshots.c.sequence <= limit
        if base := connection.scalar(select(func.max(snapshots.c.sequence)).where(*old)):
            self._delete(connection, tables.events, tables.events.c.sequence <= base)
            self._delete(connection, snapshots, snapshots.c.sequence < base)

    def _delete(self, connection: Connection, table: Table, *conditions: ColumnElement[bool]) -> None:
        connection.execute(delete(table).where(table.c.plant == self._plant_id, *conditions))
