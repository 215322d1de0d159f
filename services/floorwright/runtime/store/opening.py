"""Opens a store, and brings it up to this release's version."""

import sqlite3
import threading
import time
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from floorwright.model.errors import InvalidInput
from floorwright.runtime.settings import Settings
from floorwright.runtime.store.database import Store, StoreFailed
from floorwright.runtime.store.tables import HEAD, READABLE, VERSION_TABLE, metadata

STORE_FILE = "store.sqlite"
BUSY_WAIT_S = 10
"""How long SQLite waits for another process's write."""
IDLE_WRITER_S = 8
"""PostgreSQL ends a transaction that has stood still this long, so that a frozen process holds no lock for ever."""
MIGRATION_LOCK = int.from_bytes(b"floorwr")
_NOTICE_A_DEAD_SERVER = {
    "connect_timeout": "5",
    "keepalives_idle": "5",
    "keepalives_interval": "2",
    "keepalives_count": "3",
    "tcp_user_timeout": "10000",
}
_NO_URL = "this is no PostgreSQL URL; write postgresql://USER@HOST:PORT/DATABASE"
_VERSION = text(f"SELECT version_num FROM {VERSION_TABLE}")
_migrating = threading.Lock()
"""Alembic keeps its context in module globals."""


def open_store(where: Path | str, password: str = "", *, read_only: bool = False) -> Store:
    """`where` is a data folder, for SQLite, or a PostgreSQL URL. With `read_only` nothing is made or upgraded.

    What is no store, or that of a newer release, raises InvalidInput and is left untouched. A database that is out of
    reach, or a disk that is full, raises StoreFailed.
    """
    is_url = isinstance(where, str) and "://" in where
    store = _postgres(str(where), password) if is_url else _sqlite(Path(where), read_only)
    try:
        with store.reading() as connection:
            version = _version(store, connection)
        if version not in (READABLE if read_only else [HEAD]):
            _upgrade(store, version, read_only)
    except BaseException as error:
        store.close()
        if _is_damaged(error):
            raise InvalidInput.at("", f"{error}; restore a backup, or choose another --data") from None
        raise
    return store


def open_configured_store(settings: Settings, folder: Path, *, read_only: bool = False) -> Store:
    """The one that `store.url` names, or else the one in `folder`."""
    url, password = settings.message.store.url.strip(), settings.secret("store.password")
    if password and not url:
        raise settings.fault("store.password", "it is for PostgreSQL; set store.url too, or leave it out")
    if url and "://" not in url:
        raise settings.fault("store.url", f"{_NO_URL}, or leave it out and name a folder with --data")
    try:
        return open_store(url or folder, password, read_only=read_only)
    except InvalidInput as error:
        if error.faults[0].place != "store.url":
            raise
        raise settings.fault("store.url", error.faults[0].message) from None


def require_this_release(store: Store, connection: Connection) -> None:
    """For a process that has waited long, while a newer one may have upgraded the store."""
    _refuse_newer(store, connection.scalar(_VERSION), {HEAD})


def _sqlite(folder: Path, read_only: bool) -> Store:
    path = folder.absolute() / STORE_FILE
    try:
        if read_only and not path.is_file():
            raise InvalidInput.at(str(folder), "there is no store here; name the folder that the twin had as --data")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InvalidInput.at(str(folder), f"cannot keep data here: {error.strerror}; choose another --data") from None
    # With no isolation level the driver begins no transaction by itself, and `Store` says which kind it wants.
    settings = {"isolation_level": None, "timeout": BUSY_WAIT_S}
    engine = create_engine(URL.create("sqlite", database=str(path)), max_overflow=-1, connect_args=settings)
    event.listen(engine, "connect", lambda connection, _: connection.execute("PRAGMA synchronous = FULL"))
    return Store(engine, str(folder), path.parent)


def _postgres(written: str, password: str) -> Store:
    try:
        url = make_url(written)
    except (ArgumentError, ValueError):
        url = URL.create("")
    if url.get_backend_name() not in ("postgresql", "postgres"):
        raise InvalidInput.at("store.url", _NO_URL)
    if url.password or "password" in url.query:
        raise InvalidInput.at("store.url", "it holds a password; take that out, and name it in store.password")
    name = URL.create("postgresql", url.username, None, url.host, url.port, url.database).render_as_string()
    query = {"application_name": "floorwright", **_NOTICE_A_DEAD_SERVER, **url.query}
    url = url.set(drivername="postgresql+psycopg", password=password or None, query=query)
    try:
        engine = create_engine(url, max_overflow=-1, pool_pre_ping=True)
    except ImportError:
        cure = 'install it with: pip install "psycopg[binary]"'
        raise InvalidInput.at("store.url", f"PostgreSQL needs the psycopg driver; {cure}") from None
    event.listen(engine, "connect", _configure_postgres)
    return Store(engine, name, None)


def _configure_postgres(connection: Any, _: object) -> None:
    connection.execute(f"SET idle_in_transaction_session_timeout = '{IDLE_WRITER_S}s'")
    # What is acknowledged must be on the disk. Any stricter setting of the server's stands.
    if connection.execute("SHOW synchronous_commit").fetchone()[0] == "off":
        connection.execute("SET synchronous_commit = on")
    connection.commit()


def _is_damaged(error: BaseException) -> bool:
    cause = error.__cause__.orig if isinstance(error.__cause__, DBAPIError) else None
    return getattr(cause, "sqlite_errorcode", 0) & 0xFF in (sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_CORRUPT)


def _version(store: Store, connection: Connection) -> str | None:
    names = set(inspect(connection).get_table_names())
    if VERSION_TABLE in names:
        version: str | None = connection.scalar(_VERSION)
        return version
    # A PostgreSQL database may well hold the tables of an extension.
    if foreign := (names if store.folder else names & metadata.tables.keys()):
        fault = f'this database is not Floorwright\'s (it has a table "{min(foreign)}")'
        raise InvalidInput.at(store.name, f"{fault}; give Floorwright one of its own")
    return None


def _upgrade(store: Store, version: str | None, read_only: bool) -> None:
    """In one transaction, so that a kill leaves no half of a store. Of several processes, one does it."""
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config()
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with _migrating:
        known = {None, *(script.revision for script in ScriptDirectory.from_config(config).walk_revisions())}
        _refuse_newer(store, version, known)
        if read_only:
            raise InvalidInput.at(store.name, "the store is empty or of an older release; start the twin on it once")
        if store.folder:
            _log_ahead(store)
        with store.writing() as connection:
            if not store.folder:
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '60s'")
                connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({MIGRATION_LOCK})")
            _refuse_newer(store, _version(store, connection), known)
            config.attributes["connection"] = connection
            command.upgrade(config, "head")


def _refuse_newer(store: Store, version: str | None, known: set[str | None]) -> None:
    if version not in known:
        fault = f"a newer release of Floorwright wrote this store (version {version}; this one knows {HEAD})"
        raise InvalidInput.at(store.name, f"{fault}; upgrade Floorwright, or restore a backup into another store")


def _log_ahead(store: Store) -> None:
    """Lets readers work beside the writer. For this one change SQLite does not wait its turn, so we do."""
    deadline = time.monotonic() + BUSY_WAIT_S
    while True:
        try:
            store.rows(text("PRAGMA journal_mode = WAL"))
        except StoreFailed as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.02)
        else:
            return
