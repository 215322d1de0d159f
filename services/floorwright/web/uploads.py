"""Reads an uploaded plant, and shows each of its faults beside the line or row that has it."""

import logging
import os
import re
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from floorwright.files import PlantFile, read_plant_file, read_text
from floorwright.files.forms import TABLE_SUFFIXES
from floorwright.files.reading import Reading
from floorwright.files.sheets import read_sheets
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.plant import build_plant
from floorwright.web.columns import describe_tables

MAX_CELLS, MAX_LETTERS = 12, 160
_PREFIX = "floorwright-upload-"
_FOLDER = re.compile(re.escape(os.path.join(tempfile.gettempdir(), _PREFIX)) + r"\w+.")
"""Where an upload lies while it is read, which is no business of the uploader's."""
Rows = Mapping[int, list[str]]


def read_upload(name: str, data: bytes, tables: list[dict[str, Any]] | None = None) -> PlantFile | list[dict[str, Any]]:
    """The plant, or what is wrong with it. The file may not point at others, which would be this machine's.

    `tables` is given how the columns were read.
    """
    with tempfile.TemporaryDirectory(prefix=_PREFIX) as folder:
        # The name stays, as it tells the form and, for a table, what is in it.
        path = Path(folder) / (re.sub(r"[^\w .-]", "_", name)[-60:].strip(". ") or "plant")
        path.write_bytes(data)
        try:
            source = read_plant_file(path, alone=True)
            with source.locating(""):
                build_plant(source.plant)
        except InvalidInput as error:
            contents = _contents(path)
            _describe(path, None, tables)
            return [_in_place(fault, contents) for fault in error.faults]
        _describe(path, source, tables)
    places = {field: place.replace(str(path), path.name) for field, place in source.places.items()}
    return PlantFile(Path(path.name), source.plant, places)


@contextmanager
def reading_notes() -> Iterator[list[str]]:
    """What the readers warn of on this thread, such as a guessed encoding. The uploader cannot see the log."""
    notes: list[str] = []
    thread, log = threading.get_ident(), logging.getLogger("floorwright.files")

    class Keeper(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if record.thread == thread:
                notes.append(_FOLDER.sub("", record.getMessage()))

    log.setLevel(logging.WARNING)
    log.addHandler(keeper := Keeper())
    try:
        yield notes
    finally:
        log.removeHandler(keeper)


def _describe(path: Path, source: PlantFile | None, tables: list[dict[str, Any]] | None) -> None:
    if tables is not None and path.suffix.lower() in TABLE_SUFFIXES and (source is None or source.tables):
        with suppress(InvalidInput):
            sheets = read_sheets(path, Reading())
            told = [
                sheet for sheet in sheets if not source or any(t.place.startswith(sheet.place) for t in source.tables)
            ]
            tables += describe_tables(told, source.tables if source else ())


def _contents(path: Path) -> dict[str, Rows]:
    """Numbered rows, by the words with which a fault's place begins."""
    with suppress(InvalidInput):
        if path.suffix.lower() in TABLE_SUFFIXES:
            return {f"{sheet.place} row": dict(sheet.rows) for sheet in read_sheets(path, Reading())}
        return {f"{path} line": {number: [line] for number, line in enumerate(read_text(path).split("\n"), 1)}}
    return {}


def _in_place(fault: Fault, contents: Mapping[str, Rows]) -> dict[str, Any]:
    excerpt = []
    if (found := re.match(r"(.*? (?:line|row)) (\d+)", fault.place)) and (rows := contents.get(found[1])):
        at = int(found[2])
        wanted = (min(rows), at) if found[1].endswith("row") else (at - 1, at, at + 1)
        excerpt = [
            {"number": number, "cells": [c[:MAX_LETTERS] for c in rows[number][:MAX_CELLS]], "faulty": number == at}
            for number in sorted(rows.keys() & wanted)
        ]
    return {"place": _FOLDER.sub("", fault.place), "message": _FOLDER.sub("", fault.message), "excerpt": excerpt}
