"""A backup is a ZIP file that holds a SQLite store, whichever kind it was taken from.

So it has a checksum, and a later release upgrades it with the same migrations as any store.
"""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, Table, delete, func, inspect, select, text, update

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import suggest
from floorwright.runtime.operations import OPERATIONS_FOLDER
from floorwright.runtime.store import tables
from floorwright.runtime.store.database import Store, StoreFailed
from floorwright.runtime.store.lease import LeaseHeld, claim
from floorwright.runtime.store.opening import STORE_FILE, open_store

WORK_PREFIX = ".floorwright-backup-"
_OF_PLANTS = [table for table in tables.metadata.sorted_tables if "plant" in table.c and table is not tables.leases]
_ROWS_AT_ONCE = {tables.events: 10_000, tables.audit: 10_000, tables.unreadable: 1000, tables.order_references: 1000}
"""Of the other tables only a few, since one row may hold megabytes."""


@dataclass(frozen=True)
class Contents:
    plants: list[str]
    rows: dict[str, int]
    """By table."""


def write_backup(store: Store, path: Path, plant_id: str | None = None) -> Contents:
    """The store as it was at one moment, or one plant's part of it. The file appears whole, or not at all."""
    try:
        with tempfile.TemporaryDirectory(prefix=WORK_PREFIX, dir=path.parent) as work:
            with open_store(Path(work)) as copy:
                with store.reading() as source, copy.writing() as target:
                    plants = _chosen(source, store.name, plant_id)
                    contents = _copy_plants(source, copy, target, plants)
                    if plant_id is None:
                        with _reading_operations(store, source) as planners:
                            contents.rows["operations"] = _copy_operations(planners, copy, target)
                copy.rows(text("PRAGMA wal_checkpoint(TRUNCATE)"))
            _pack(Path(work), path)
    except OSError as error:
        if isinstance(error, StoreFailed) and WORK_PREFIX not in str(error):  # of the store, and not of its copy
            raise
        why = error.strerror or str(error).rpartition(": ")[2]
        raise InvalidInput.at(str(path), f"cannot be written: {why}; name another place") from None
    return contents


@contextmanager
def open_backup(path: Path) -> Iterator[Store]:
    """An unpacked copy, checked and brought up to this release's version."""
    with tempfile.TemporaryDirectory(prefix="floorwright-") as work:
        try:
            with zipfile.ZipFile(path) as archive, archive.open(STORE_FILE) as packed:  # noqa: SIM117
                with Path(work, STORE_FILE).open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
        except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError):
            cure = "name a file that `floorwright backup` wrote"
            raise InvalidInput.at(str(path), f"this is no backup, or it is damaged or cut short; {cure}") from None
        except OSError as error:
            raise InvalidInput.at(str(path), f"cannot be unpacked into {Path(work).parent}: {error.strerror}") from None
        try:
            store = open_store(Path(work))
        except InvalidInput as error:
            raise InvalidInput.at(str(path), error.faults[0].message.replace(work, "the backup")) from None
        with store:
            store.name = str(path)
            yield store


def plants_in(store: Store, plant_id: str | None = None) -> list[str]:
    with store.reading() as connection:
        return _chosen(connection, store.name, plant_id)


def restore_backup(backup: Store, store: Store, plant_id: str | None = None, *, replace: bool = False) -> Contents:
    """All or nothing. Other plants are left alone, and so is an operation that the store has already."""
    with backup.reading() as source, store.writing() as target:
        if not store.folder:
            target.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '60s'")
        plants = _chosen(source, backup.name, plant_id)
        for plant in plants:
            _clear(store, target, plant, replace)
        contents = _copy_plants(source, store, target, plants)
        if plant_id is None and source.scalar(select(tables.operations.c.name).limit(1)):
            with _writing_operations(store, target) as planners:
                contents.rows["operations"] = _copy_operations(source, store, planners)
        return contents


@contextmanager
def _reading_operations(store: Store, connection: Connection) -> Iterator[Connection]:
    if store.folder and (store.folder / OPERATIONS_FOLDER / STORE_FILE).exists():
        with open_store(store.folder / OPERATIONS_FOLDER, read_only=True) as own, own.reading() as reader:
            yield reader
    else:
        yield connection


@contextmanager
def _writing_operations(store: Store, connection: Connection) -> Iterator[Connection]:
    if store.folder:
        with open_store(store.folder / OPERATIONS_FOLDER) as own, own.writing() as writer:
            yield writer
    else:
        yield connection


def _tables_of(connection: Connection) -> list[Table]:
    """A store of an earlier release lacks some, and a backup does not upgrade it."""
    names = inspect(connection).get_table_names()
    return [table for table in _OF_PLANTS if table.name in names]


def _chosen(connection: Connection, name: str, plant_id: str | None) -> list[str]:
    held = (connection.scalars(select(table.c.plant).distinct()) for table in _tables_of(connection))
    plants = sorted(set(chain.from_iterable(held)))
    if plant_id is not None and plant_id not in plants:
        raise InvalidInput.at("--plant", f'{name} holds no plant "{plant_id}"; {suggest(plant_id, plants)}')
    return plants if plant_id is None else [plant_id]


def _clear(store: Store, connection: Connection, plant: str, replace: bool) -> None:
    try:
        _, past_revision = claim(store, connection, plant, "restore")
    except LeaseHeld as holder:
        raise InvalidInput.at(store.name, f'a twin of plant "{plant}" is running ({holder}); stop it first') from None
    held = (connection.scalar(select(table.c.plant).where(table.c.plant == plant).limit(1)) for table in _OF_PLANTS)
    if not replace and any(held):
        cure = "add --replace to give that up for the backup, or restore into another store"
        raise InvalidInput.at(store.name, f'it holds data of plant "{plant}"; {cure}')
    plans, leases = tables.plans, tables.leases
    newest = connection.scalar(select(func.max(plans.c.revision)).where(plans.c.plant == plant)) or 0
    connection.execute(update(leases).where(leases.c.plant == plant).values(past_revision=max(past_revision, newest)))
    for table in _OF_PLANTS:
        connection.execute(delete(table).where(table.c.plant == plant))


def _copy_plants(source: Connection, store: Store, target: Connection, plants: list[str]) -> Contents:
    counts = dict.fromkeys((table.name for table in (*_OF_PLANTS, tables.operations)), 0)
    for table in _tables_of(source):
        for rows in _batches(source, table, table.c.plant.in_(plants)):
            store.append(target, table, rows)
            counts[table.name] += len(rows)
    return Contents(plants, counts)


def _copy_operations(source: Connection, store: Store, target: Connection) -> int:
    """Returns how many were new."""
    adding = store.insert(tables.operations).on_conflict_do_nothing().returning(tables.operations.c.name)
    rows = chain.from_iterable(_batches(source, tables.operations))
    return sum(len(target.execute(adding, row._asdict()).all()) for row in rows)


def _batches(connection: Connection, table: Table, *wanted: ColumnElement[bool]) -> Iterator[Sequence[Row[Any]]]:
    query = select(table).where(*wanted).order_by(*table.primary_key)
    yield from connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE.get(table, 8))).partitions()


def _pack(work: Path, path: Path) -> None:
    packed = work / "backup"
    packed.touch(0o600)  # it holds a plant's orders
    with packed.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            archive.write(work / STORE_FILE, STORE_FILE)
        file.flush()
        os.fsync(file.fileno())
    packed.replace(path)
