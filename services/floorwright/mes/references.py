"""Remembers the ids that a B2MML sender gave its schedule and segments, so that actuals can quote them."""

import json
from collections.abc import Mapping

from sqlalchemy import select

from floorwright.runtime.store import Store
from floorwright.runtime.store.tables import order_references as table


class References:
    """In the store, so that a backup has them, and so have the connectors of a twin that takes over."""

    def __init__(self, store: Store, plant_id: str) -> None:
        self._store = store
        self._plant_id = plant_id

    def of(self, order: str) -> Mapping[str, str]:
        if "\0" in order:  # XML cannot have brought it, and PostgreSQL cannot be asked for it
            return {}
        rows = self._store.rows(select(table.c.body).where(table.c.plant == self._plant_id, table.c.order_id == order))
        references: dict[str, str] = json.loads(rows[0][0]) if rows else {}
        return references

    def orders_of(self, schedule: str) -> list[str]:
        """Those that last came in the schedule with this id."""
        rows = self._store.rows(select(table.c.order_id, table.c.body).where(table.c.plant == self._plant_id))
        return sorted(order for order, body in rows if json.loads(body).get("") == schedule)

    def keep(self, by_order: Mapping[str, Mapping[str, str]]) -> None:
        if by_order:
            with self._store.writing() as connection:
                for order, references in by_order.items():
                    body = json.dumps(references)
                    self._store.put(connection, table, plant=self._plant_id, order_id=order, body=body)
