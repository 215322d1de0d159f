"""Named records: small things that a plant keeps beside its journal, such as a scenario or an import mapping."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, func, literal, select

from floorwright.model.errors import InvalidInput
from floorwright.runtime.store.database import Store
from floorwright.runtime.store.tables import records as table

MAX_BYTES = 16 * 2**20
MAX_CHARACTERS = 200


@dataclass(frozen=True)
class Record:
    kind: str
    name: str
    body: bytes
    size: int
    """Of the body in bytes, also in a list that leaves the bodies out."""
    time_us: int
    """When it was last put, by the store's clock."""

    def json(self) -> Any:
        return json.loads(self.body)


class Records:
    """One plant's. Any thread may use them, and a change is on the disk when its call returns.

    `fence` is called first in each transaction, so that a twin that has lost its lease changes nothing.
    """

    def __init__(self, store: Store, plant_id: str, fence: Callable[[Connection], None] | None = None) -> None:
        self._store, self._plant_id, self._fence = store, plant_id, fence

    def put(self, kind: str, name: str, body: bytes | Any) -> None:
        """Adds or replaces a record. Whatever is not bytes is kept as JSON."""
        self.put_all(kind, {name: body})

    def put_all(self, kind: str, bodies: Mapping[str, bytes | Any]) -> None:
        """In one transaction."""
        encoded = {name: _encode(body) for name, body in bodies.items()}
        for name in encoded:
            _check(kind=kind, name=name)
        with self._writing() as connection:
            row = {"plant": self._plant_id, "kind": kind, "time_us": self._store.now_us(connection)}
            for name, body in encoded.items():
                self._store.put(connection, table, **row, name=name, body=body)

    def get(self, kind: str, name: str) -> Record | None:
        return next(iter(self._read(True, kind=kind, name=name)), None)

    def list(self, kind: str, *, bodies: bool = True) -> tuple[Record, ...]:
        """In the order of their names."""
        return self._read(bodies, kind=kind)

    def delete(self, kind: str, name: str) -> bool:
        """Whether there was one."""
        wanted = self._matching(kind=kind, name=name)
        with self._writing() as connection:
            return bool(connection.execute(delete(table).where(*wanted)).rowcount)

    def _read(self, bodies: bool, **keys: str) -> tuple[Record, ...]:
        body = table.c.body if bodies else literal(b"")
        query = select(table.c.kind, table.c.name, body, func.length(table.c.body), table.c.time_us)
        rows = self._store.rows(query.where(*self._matching(**keys)))
        return tuple(sorted((Record(*row) for row in rows), key=lambda record: record.name))  # databases sort by locale

    def _matching(self, **keys: str) -> tuple[ColumnElement[bool], ...]:
        _check(**keys)
        return table.c.plant == self._plant_id, *(table.c[column] == key for column, key in keys.items())

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self._store.writing() as connection:
            if self._fence:
                self._fence(connection)
            yield connection


def _encode(body: bytes | Any) -> bytes:
    try:
        encoded = body if isinstance(body, bytes) else json.dumps(body, allow_nan=False).encode()
    except (TypeError, ValueError) as error:
        raise InvalidInput.at("body", f"it is neither bytes nor JSON: {error}") from None
    if len(encoded) > MAX_BYTES:
        raise InvalidInput.at("body", f"it has {len(encoded):,} bytes; a record holds at most {MAX_BYTES:,}")
    return encoded


def _check(**keys: str) -> None:
    for place, key in keys.items():
        if not (0 < len(key) <= MAX_CHARACTERS and key.isprintable()):
            raise InvalidInput.at(place, f"give the record a {place} of 1 to {MAX_CHARACTERS} printable characters")
