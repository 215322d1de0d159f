"""Proof that the holder of a lease has died, so that nobody need wait for its lease to run out."""

import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from floorwright.runtime.store.database import StoreFailed


class HolderLock:
    """A file beside a SQLite store that the holder keeps locked, and that the system unlocks however it ends.

    With no folder there is no such proof: a holder that PostgreSQL has lost sight of may still be publishing.
    """

    def __init__(self, folder: Path | None, holder: str) -> None:
        self._path = folder / f"holder-{holder}.lock" if folder else None
        self._file: sqlite3.Connection | None = None

    def attend(self) -> None:
        if self._path:
            try:
                self._file = _lock(self._path, "rwc")
            except sqlite3.Error as error:
                raise StoreFailed(f"the store at {self._path.parent} cannot be used: {error}") from error

    def leave(self) -> None:
        if self._file:
            self._file.close()
        self._file = None

    def has_left(self) -> bool:
        """A file that is missing proves nothing."""
        if self._path:
            with suppress(sqlite3.Error), closing(_lock(self._path, "rw")):
                return True
        return False

    def dismiss(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.unlink()


def _lock(path: Path, mode: str) -> sqlite3.Connection:
    """Through SQLite, which can lock a file on any system."""
    file = sqlite3.connect(f"{path.as_uri()}?mode={mode}", 0, isolation_level=None, check_same_thread=False, uri=True)
    try:
        file.execute("PRAGMA journal_mode = OFF")
        file.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error:
        file.close()
        raise
    return file
