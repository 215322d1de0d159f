"""The folder connector. A file that has been read moves to `accepted` or `rejected`, with its receipt beside it."""

import hashlib
import json
import os
import re
import stat
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from floorwright.files import read_bytes, write_whole
from floorwright.files.forms import TABLE_SUFFIXES
from floorwright.mes.intake import log_refusals
from floorwright.mes.requests import MAX_DOCUMENT_BYTES
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Document, Gateway, InvalidInput, Receipt

POLL_S = 0.25
"""Polled, because network shares give no notice of changes."""
_SUFFIXES = (".xml", ".b2mml", ".json", *TABLE_SUFFIXES)
_TEXT_TABLES = (".csv", ".tsv", ".tab", ".txt")


def start(gateway: Gateway, settings: Parameters) -> str:
    folders = {key: gateway.path(settings[key]) for key in ("inbox", "outbox") if settings[key]}
    if not folders:
        raise InvalidInput.at("inbox", "name an inbox, an outbox, or both")
    if len({folder.resolve() for folder in folders.values()}) < len(folders):
        raise InvalidInput.at("outbox", "this is the inbox, where plans would be read as orders; name another")
    for key, folder in folders.items():
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InvalidInput.at(key, f"{folder} cannot be made: {error.strerror}") from None
    if "inbox" in folders:
        gateway.every(
            POLL_S, Inbox(folders["inbox"], gateway.submit, settings["settle_s"], settings["patience_s"]).poll
        )
    if "outbox" in folders:
        gateway.send(partial(_write, folders["outbox"]))
    return ", ".join(f"{key} {folder}" for key, folder in folders.items())


@dataclass
class _Seen:
    state: tuple[int, int, int]
    """Time of change, size and inode."""
    since: float
    unreadable: Receipt | None = None


class Inbox:
    def __init__(
        self,
        folder: Path,
        submit: Callable[[bytes, str], Receipt],
        settle_s: float,
        patience_s: float,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        self._folder = folder
        self._submit = submit
        self._settle_s = settle_s
        self._patience_s = max(patience_s, settle_s)
        self._clock = clock
        self._waiting: dict[Path, _Seen] = {}
        self._moved: dict[Path, tuple[_Seen, Path]] = {}

    def poll(self) -> None:
        self._recall_grown()
        now, before, self._waiting = self._clock(), self._waiting, {}
        for path in self._folder.iterdir():
            if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and (state := _state(path)):
                self._waiting[path] = (
                    before[path] if path in before and before[path].state == state else _Seen(state, now)
                )
        trouble = None
        for path, seen in sorted(self._waiting.items(), key=lambda item: (item[1].state[0], item[0])):
            if now - seen.since >= self._settle_s:
                try:
                    self._take(path, seen, is_last_chance=now - seen.since >= self._patience_s)
                except ConnectionError:
                    raise  # the later files must not overtake this one
                except (OSError, InvalidInput) as error:
                    trouble = error
        if trouble:
            raise trouble

    def _take(self, path: Path, seen: _Seen, is_last_chance: bool) -> None:
        receipt = seen.unreadable or self._read(path, seen, is_last_chance)
        if receipt and receipt.error:
            seen.unreadable = receipt  # as is a file that is half written
        if receipt and (is_last_chance or not receipt.error) and _state(path) == seen.state:
            log_refusals(receipt, path.name)
            self._file_away(path, seen, receipt)

    def _read(self, path: Path, seen: _Seen, is_last_chance: bool) -> Receipt | None:
        try:
            data = read_bytes(path, MAX_DOCUMENT_BYTES)
        except InvalidInput as error:
            return Receipt(error=f"{path.name}: {error.faults[0].message}") if is_last_chance else None
        # Nothing but its last line end tells that a CSV file is whole.
        is_cut = path.suffix.lower() in _TEXT_TABLES and not data.rstrip(b"\0").endswith((b"\n", b"\r"))
        if _state(path) != seen.state or (is_cut and not is_last_chance):
            return None
        return self._submit(data, path.name)

    def _file_away(self, path: Path, seen: _Seen, receipt: Receipt) -> None:
        folder = self._folder / ("accepted" if receipt.accepted else "rejected")
        if folder.is_symlink():
            raise OSError(f"{folder} is a link; make it a folder")
        folder.mkdir(exist_ok=True)
        target, stem = folder / f"{path.stem[:100]}{path.suffix}", path.stem[:100]
        if os.path.lexists(target):
            target = folder / f"{stem}.{time.time_ns()}{path.suffix}"
        _put(target.with_name(f"{target.name}.receipt.json"), json.dumps(receipt.as_json(), indent=2).encode() + b"\n")
        if path.suffix.lower() in (".xml", ".b2mml"):
            _put(target.with_name(f"{target.name}.receipt.xml"), receipt.as_b2mml())
        path.replace(target)
        self._moved[target] = _Seen(seen.state, self._clock()), path

    def _recall_grown(self) -> None:
        """A slow writer still holds its file after it has moved. If it goes on, the file is read again."""
        for target, (seen, origin) in list(self._moved.items()):
            state = _state(target)
            if state and state != seen.state and not os.path.lexists(origin):
                target.replace(origin)
                for suffix in ("json", "xml"):
                    target.with_name(f"{target.name}.receipt.{suffix}").unlink(missing_ok=True)
            if state != seen.state or self._clock() - seen.since > 10 * self._patience_s:
                del self._moved[target]


def _state(path: Path) -> tuple[int, int, int] | None:
    """None for all but a plain file: a link could show the sender, in a receipt, part of a file of the server's."""
    try:
        found = path.lstat()
    except OSError:
        return None
    return (found.st_mtime_ns, found.st_size, found.st_ino) if stat.S_ISREG(found.st_mode) else None


def _put(path: Path, content: bytes) -> None:
    if os.path.lexists(path) and _state(path) is None:  # never write through a link that someone has left there
        path.unlink()
    write_whole(path, content)


def _write(folder: Path, document: Document) -> None:
    name: str = document.kind
    if document.order:
        safe = re.sub(r"[^A-Za-z0-9_-]", "_", document.order)[:80]
        is_faithful = safe == document.order
        name += f"-{safe}" if is_faithful else f"-{safe}-{hashlib.sha256(document.order.encode()).hexdigest()[:8]}"
    folder.mkdir(parents=True, exist_ok=True)
    _put(folder / f"{name}.{document.media_type.rpartition('/')[2]}", document.body)
