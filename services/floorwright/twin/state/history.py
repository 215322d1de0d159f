"""Reads one plant's part of the store. Any thread or process may, while the twin writes."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import LargeBinary, Select, Table, func, literal, select

from floorwright.runtime.store import Store
from floorwright.runtime.store.tables import audit, consumers, events, plans, records, snapshots, unreadable
from floorwright.twin.state.facts import Facts
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.twin_state_pb2 import AuditEntry, UnreadableMessage

PAGE = 5000
SEARCH_PAGE = 200
LARGEST = 2**62
"""A number from a request is held to this, since the columns have a sign."""
ARCHIVED = "floorwright/archived"
"""The kind of record that holds the id of an archived order."""
EARLY = "floorwright/early"
"""The kind of record that holds a report which has come before its order."""


def archive_name(order: str) -> str:
    return order.replace("\0", "\\0")  # PostgreSQL has no text with it


class Forgotten(LookupError):
    """Retention has dropped what was asked for."""


class History:
    def __init__(self, store: Store, plant_id: str) -> None:
        self._store = store
        self._plant_id = plant_id

    def restore(self) -> tuple[Facts, int, int]:
        """The present state, the number of its last event, and that of the snapshot it started from."""
        base, facts = self._snapshot()
        return facts, self._fold(facts, base), base

    def facts_at(self, time_us: int | None = None) -> tuple[Facts, int]:
        """The state from the oldest history that is kept, or at a plant time: late news of it is counted in."""
        while True:
            dropped = self.dropped()
            usable = snapshots.c.sequence == dropped if time_us is None else snapshots.c.time_us <= time_us
            base, facts = self._snapshot(usable)
            if base < dropped and time_us is not None:
                raise Forgotten("the journal no longer reaches back that far; raise retention.events to keep more")
            sequence = self._fold(facts, base, *([] if time_us is None else [events.c.time_us <= time_us]))
            facts.now_us = facts.now_us if time_us is None else time_us
            if self.dropped() <= max(base, dropped):  # or the running twin has dropped events that were still to come
                return facts, sequence

    def dropped(self) -> int:
        """The number of the last event that retention has dropped."""
        first = self._value(self._select(events.c.sequence).order_by(events.c.sequence).limit(1))
        return int(first) - 1 if first else 0

    def events(self, after: int, until: int, kinds: Collection[str] = ()) -> list[tuple[int, Event]]:
        wanted = [events.c.sequence <= until, *([events.c.kind.in_(kinds)] if kinds else [])]
        found = list(self._events(after, *wanted))
        if after < (dropped := self.dropped()):
            raise Forgotten(f"events up to number {dropped} are past retention; get the state, and watch from there")
        return found

    def newest(self, kinds: Collection[str], naming: str = "") -> Iterator[tuple[int, Event]]:
        """The newest first, and only those whose bytes hold this text somewhere."""
        wanted: list[Any] = [events.c.kind.in_(kinds)]
        if naming:
            text = literal(naming.encode(), LargeBinary)
            find = func.instr if self._store.folder else func.pg_catalog.position
            wanted.append(find(events.c.body, text) > 0)
        query = self._select(events.c.sequence, events.c.body).where(*wanted).order_by(events.c.sequence.desc())
        before = LARGEST
        while rows := self._store.rows(query.where(events.c.sequence < before).limit(SEARCH_PAGE)):
            yield from ((sequence, Event.FromString(body)) for sequence, body in rows)
            before = rows[-1][0] if len(rows) == SEARCH_PAGE else 0

    def before_retention(self) -> Facts:
        """What is left of the events that retention has dropped."""
        return self._snapshot(snapshots.c.sequence == self.dropped())[1]

    def start_us(self) -> int:
        """0 if the plant has not begun."""
        if plans := self.plan_headings(1):
            return plans[0].start_time.ToMicroseconds()
        return self.restore()[0].start_us

    def plan(self, revision: int) -> Plan | None:
        body = self._value(self._select(plans.c.body).where(plans.c.revision == min(revision, LARGEST)))
        return None if body is None else Plan.FromString(body)

    def plan_headings(self, limit: int) -> list[Plan]:
        query = self._select(plans.c.heading).order_by(plans.c.revision.desc()).limit(limit)
        return [Plan.FromString(body) for (body,) in self._store.rows(query)]

    def last_number(self, table: Table) -> int:
        return int(self._value(self._select(table.c.number).order_by(table.c.number.desc()).limit(1)) or 0)

    def unreadable(self, limit: int) -> list[UnreadableMessage]:
        query = self._select(unreadable.c.body).order_by(unreadable.c.number.desc()).limit(limit)
        return [UnreadableMessage.FromString(body) for (body,) in self._store.rows(query)]

    def audit(self, limit: int, before: int = 0, revision: int = 0) -> list[AuditEntry]:
        """The newest first. 0 stands for any number, and any revision."""
        query = self._select(audit.c.revision, audit.c.body).where(audit.c.number < min(before or LARGEST, LARGEST))
        query = query.where(audit.c.revision == min(revision, LARGEST)) if revision else query
        entries = []
        for followed, body in self._store.rows(query.order_by(audit.c.number.desc()).limit(limit)):
            entries.append(AuditEntry.FromString(body))
            entries[-1].revision = followed or 0
        return entries

    def archived_among(self, orders: Collection[str]) -> list[str]:
        names, found = [archive_name(order) for order in orders], set[str]()
        query = self._select(records.c.name).where(records.c.kind == ARCHIVED)
        for first in range(0, len(names), PAGE):
            found.update(name for (name,) in self._store.rows(query.where(records.c.name.in_(names[first:][:PAGE]))))
        return [order for order in orders if archive_name(order) in found]

    def early_reports(self) -> list[tuple[int, str, Event]]:
        """Each after the wall time at which it came and the name of its record; the oldest first."""
        query = self._select(records.c.time_us, records.c.name, records.c.body).where(records.c.kind == EARLY)
        rows = self._store.rows(query.order_by(records.c.time_us))
        return [(came_us, name, Event.FromString(body)) for came_us, name, body in rows]

    def positions(self) -> dict[str, int]:
        return dict(map(tuple, self._store.rows(self._select(consumers.c.name, consumers.c.sequence))))

    def _snapshot(self, *wanted: Any) -> tuple[int, Facts]:
        query = self._select(snapshots.c.sequence, snapshots.c.body).where(*wanted)
        rows = self._store.rows(query.order_by(snapshots.c.sequence.desc()).limit(1))
        return (rows[0][0], Facts.restore(rows[0][1])) if rows else (0, Facts())

    def _fold(self, facts: Facts, after: int, *wanted: Any) -> int:
        last = after
        for sequence, event in self._events(after, *wanted):
            facts.apply(event)
            last = sequence
        return last

    def _events(self, after: int, *wanted: Any) -> Iterator[tuple[int, Event]]:
        query = self._select(events.c.sequence, events.c.body).where(*wanted).order_by(events.c.sequence).limit(PAGE)
        while True:
            rows = self._store.rows(query.where(events.c.sequence > after))
            yield from ((sequence, Event.FromString(body)) for sequence, body in rows)
            if len(rows) < PAGE:
                return
            after = rows[-1][0]

    def _select(self, *columns: Any) -> Select[Any]:
        return select(*columns).where(columns[0].table.c.plant == self._plant_id)

    def _value(self, query: Select[Any]) -> Any:
        rows = self._store.rows(query)
        return rows[0][0] if rows else None
