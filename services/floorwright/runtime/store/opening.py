"""Opens a data folder's store, and brings it up to this release's version."""

import sqlite3
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, text
from sqlalchemy.exc import DBAPIError

from floorwright.model.errors import InvalidInput
from floorwright.runtime.store.tables import HEAD

STORE_FILE = "store.sqlite"
LOCK_WAIT_S = 3
"""A twin that was killed a moment ago may not have let go yet."""


class StoreLock:
    """Keeps a second writer out of a data folder. The system lets go of it however the process ends."""

    def __init__(self, folder: Path) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = sqlite3.connect(folder / "lock", LOCK_WAIT_S, isolation_level=None, check_same_thread=False)
        except (OSError, sqlite3.Error) as error:
            why = getattr(error, "strerror", None) or error
            raise InvalidInput.at(str(folder), f"cannot keep data here: {why}; choose another --data") from None
        try:
            self._file.execute("PRAGMA journal_mode = OFF")
            self._file.execute("BEGIN EXCLUSIVE")
        except sqlite3.Error as error:
            self._file.close()
            busy = error.sqlite_errorcode == sqlite3.SQLITE_BUSY
            why = "another twin is using it; stop that one" if busy else f"{error}; mend that"
            raise InvalidInput.at(str(folder), f"{why}, or choose another --data") from None

    def release(self) -> None:
        self._file.close()


def open_store(folder: Path, *, read_only: bool = False) -> Engine:
    """A commit on the engine is on the disk when it returns. A store of a newer release is refused untouched."""
    path = folder / STORE_FILE
    if read_only and not path.is_file():
        raise InvalidInput.at(str(folder), "there is no store here; name the folder that the twin had as --data")
    engine = create_engine(URL.create("sqlite", database=str(path)), max_overflow=-1)
    event.listen(engine, "connect", _configure)
    try:
        with engine.connect() as connection:
            version = _version(connection, path)
            if version != HEAD:
                _upgrade(connection, path, version, read_only)
    except DBAPIError as error:
        engine.dispose()
        cure = "restore it from a copy, or choose another --data"
        raise InvalidInput.at(str(path), f"the store cannot be opened: {error.orig}; {cure}") from None
    except InvalidInput:
        engine.dispose()
        raise
    return engine


def _configure(connection: sqlite3.Connection, _: Any) -> None:
    connection.execute("PRAGMA synchronous = FULL")


def _version(connection: Connection, path: Path) -> str | None:
    names = inspect(connection).get_table_names()
    if names and "alembic_version" not in names:
        raise InvalidInput.at(str(path), "this database is not Floorwright's; choose another --data")
    return connection.scalar(text("SELECT version_num FROM alembic_version")) if names else None


def _upgrade(connection: Connection, path: Path, version: str | None, read_only: bool) -> None:
    from alembic import command  # slow to import, and seldom needed
    from alembic.config import Config
    from alembic.script import ScriptDirectory

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    if version is not None and version not in known:
        fault = f"a newer release of Floorwright wrote this store (version {version}; this one knows {HEAD})"
        raise InvalidInput.at(str(path), f"{fault}; upgrade Floorwright, or choose another --data")
    if read_only:
        raise InvalidInput.at(str(path), "the store is empty or of an older release; start the twin on it once")
    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
    # The driver would commit each CREATE TABLE apart, and a kill midway would leave half a store.
    connection.exec_driver_sql("BEGIN")
    command.upgrade(config, "head")
    connection.commit()
