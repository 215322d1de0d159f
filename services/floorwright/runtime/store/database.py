"""Transactions that mean the same on SQLite and on PostgreSQL."""

import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, Self

from sqlalchemy import Compiled, Connection, Engine, Executable, Table, insert
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError, IntegrityError


class StoreFailed(ConnectionError):
    """The disk is full, or the database is out of reach. If that happened during a commit, it may have been made."""


class Store:
    """Any number of threads and processes may use one store. Every failure but a broken constraint is StoreFailed."""

    def __init__(self, engine: Engine, name: str, folder: Path | None) -> None:
        self.engine = engine
        self.name = name
        """For messages; it holds no password."""
        self.folder = folder
        """None for PostgreSQL."""
        self._statements: dict[tuple[str, ...], Compiled] = {}
        """By table and columns. SQLAlchemy would compile these anew each time, which takes longer than the write."""
        # SQLite has one writer at a time, and the others poll for their turn; threads can queue instead.
        self._turn: AbstractContextManager[object] = threading.Lock() if folder else nullcontext()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, on the disk when the block ends. Keep it short, and do not nest it.

        On SQLite it excludes all other writers. On PostgreSQL it does not: select `with_for_update` what it rests on.
        """
        with self._turn, self._connected() as connection:
            if self.folder:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Every query in the block sees the store as it was at the first. It holds up no writer."""
        with self._connected() as connection:
            if self.folder:
                connection.exec_driver_sql("BEGIN")
            else:
                connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            yield connection

    def rows(self, query: Executable) -> Sequence[Any]:
        with self._connected() as connection:
            return connection.execute(query).all()

    def now_us(self, connection: Connection) -> int:
        """By the one clock that all users of the store share: the database server's, or that of SQLite's machine."""
        if self.folder:
            return time.time_ns() // 1000
        return int(connection.exec_driver_sql("SELECT extract(epoch FROM clock_timestamp()) * 1e6").scalar_one())

    def insert(self, table: Table) -> postgresql.Insert | sqlite.Insert:
        """An INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return sqlite.insert(table) if self.folder else postgresql.insert(table)

    def put(self, connection: Connection, table: Table, **row: object) -> None:
        """Adds a row, or changes the one with its primary key."""
        if (key := (table.name, *row)) not in self._statements:
            adding = self.insert(table)
            changes = {name: adding.excluded[name] for name in row if name not in table.primary_key}
            putting = adding.on_conflict_do_update(index_elements=list(table.primary_key), set_=changes)
            self._statements[key] = putting.compile(connection, column_keys=list(row))
        statement = self._statements[key]
        in_order = getattr(statement, "positiontup", None)
        connection.exec_driver_sql(str(statement), tuple(row[name] for name in in_order) if in_order else row)

    def append(self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]) -> None:
        """Adds whole rows in one statement. Building parameters for each would take longer than storing it."""
        if not rows:
            return
        if self.folder:
            if (key := (table.name,)) not in self._statements:
                self._statements[key] = insert(table).compile(connection)
            connection.exec_driver_sql(str(self._statements[key]), list(map(tuple, rows)))
            return
        arrays = ", ".join(f"%b::{column.type.compile(connection.dialect)}[]" for column in table.c)
        names = ", ".join(f'"{column.name}"' for column in table.c)
        columns = tuple(map(list, zip(*rows, strict=True)))
        connection.exec_driver_sql(f'INSERT INTO "{table.name}" ({names}) SELECT * FROM unnest({arrays})', columns)

    def close(self) -> None:
        self.engine.dispose()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self.engine.connect() as connection:
                yield connection
        except IntegrityError:
            raise
        except DBAPIError as error:
            raise StoreFailed(f"the store at {self.name} cannot be used: {_cause(error)}") from error


def _cause(error: DBAPIError) -> str:
    """The driver's first line, without the statement and its data."""
    return " ".join(str(error.orig).partition("\n")[0].split())
