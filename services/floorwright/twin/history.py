"""Reads the store. Any thread or process may, while the twin writes."""

from collections.abc import Collection, Iterator
from typing import Any

from sqlalchemy import Engine, func, select

from floorwright.runtime.store.tables import consumers, events, plans, snapshots, unreadable
from floorwright.twin.facts import Facts
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.twin_state_pb2 import UnreadableMessage

PAGE = 5000


class Forgotten(LookupError):
    """Retention has dropped what was asked for."""


class History:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def restore(self) -> tuple[Facts, int, int]:
        """The present state, the number of its last event, and that of the snapshot it started from."""
        rows = self._rows(select(snapshots.c.sequence, snapshots.c.body).order_by(snapshots.c.sequence.desc()).limit(1))
        base, facts = (rows[0][0], Facts.restore(rows[0][1])) if rows else (0, Facts())
        return facts, self._fold(facts, base), base

    def facts_at(self, time_us: int | None = None) -> tuple[Facts, int]:
        """The state from the oldest history that is kept, or at a plant time: late news of it is counted in."""
        dropped = self.dropped()
        query = select(snapshots.c.sequence, snapshots.c.body).order_by(snapshots.c.sequence.desc()).limit(1)
        usable = snapshots.c.sequence == dropped if time_us is None else snapshots.c.time_us <= time_us
        rows = self._rows(query.where(usable))
        if dropped and not rows:
            raise Forgotten("the journal no longer reaches back that far; raise retention.events to keep more")
        base, facts = (rows[0][0], Facts.restore(rows[0][1])) if rows else (0, Facts())
        if time_us is None:
            return facts, self._fold(facts, base)
        sequence = self._fold(facts, base, events.c.time_us <= time_us)
        facts.now_us = time_us
        return facts, sequence

    def dropped(self) -> int:
        """The number of the last event that retention has dropped."""
        first = self._rows(select(func.min(events.c.sequence)))[0][0]
        return int(first) - 1 if first else 0

    def events(self, after: int, until: int, kinds: Collection[str] = ()) -> list[tuple[int, Event]]:
        wanted = [events.c.sequence <= until, *([events.c.kind.in_(kinds)] if kinds else [])]
        found = list(self._events(after, *wanted))
        if after < (dropped := self.dropped()):
            raise Forgotten(f"events up to number {dropped} are past retention; get the state, and watch from there")
        return found

    def plan(self, revision: int) -> Plan | None:
        rows = self._rows(select(plans.c.body).where(plans.c.revision == min(revision, 2**62)))
        return Plan.FromString(rows[0][0]) if rows else None

    def plan_headings(self, limit: int) -> list[Plan]:
        rows = self._rows(select(plans.c.heading).order_by(plans.c.revision.desc()).limit(limit))
        return [Plan.FromString(body) for (body,) in rows]

    def count_unreadable(self) -> int:
        return int(self._rows(select(func.max(unreadable.c.number)))[0][0] or 0)

    def unreadable(self, limit: int) -> list[UnreadableMessage]:
        rows = self._rows(select(unreadable.c.body).order_by(unreadable.c.number.desc()).limit(limit))
        return [UnreadableMessage.FromString(body) for (body,) in rows]

    def position(self, consumer: str) -> int | None:
        rows = self._rows(select(consumers.c.sequence).where(consumers.c.name == consumer))
        return int(rows[0][0]) if rows else None

    def _fold(self, facts: Facts, after: int, *wanted: Any) -> int:
        last = after
        for sequence, event in self._events(after, *wanted):
            facts.apply(event)
            last = sequence
        return last

    def _events(self, after: int, *wanted: Any) -> Iterator[tuple[int, Event]]:
        query = select(events.c.sequence, events.c.body).where(*wanted).order_by(events.c.sequence).limit(PAGE)
        while True:
            rows = self._rows(query.where(events.c.sequence > after))
            yield from ((sequence, Event.FromString(body)) for sequence, body in rows)
            if len(rows) < PAGE:
                return
            after = rows[-1][0]

    def _rows(self, query: Any) -> list[Any]:
        with self._engine.connect() as connection:
            return list(connection.execute(query).all())
