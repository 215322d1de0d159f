"""The cells of a log, by column. Each distinct text is kept once, so that a million rows stay small."""

import csv
import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from floorwright.files.headers import MAX_TITLE_ROWS, Header, find_header
from floorwright.files.headings import IGNORE, match, without_brackets
from floorwright.files.limits import MAX_LOG_BYTES
from floorwright.files.log.columns import log_columns
from floorwright.files.log.reports import Names
from floorwright.files.reading import Reading
from floorwright.files.sheets import BLANKS, Row, Sheet, is_workbook, read_sheets, table_text, text_of
from floorwright.files.text import read_bytes
from floorwright.files.units import fold
from floorwright.files.values import Values, as_name
from floorwright.model.errors import InvalidInput
from floorwright.model.units import Ints
from floorwright.model.validation import suggest

CHUNK_ROWS = 20_000


@dataclass(frozen=True)
class Cells:
    rows: Ints
    columns: dict[str, Names]
    """By what they hold."""
    headers: dict[str, str]
    unread: list[str]


def read_table(path: Path, reading: Reading) -> Cells:
    """Of a workbook, the sheet that is most like a log."""
    data = read_bytes(path, MAX_LOG_BYTES)
    if is_workbook(path, data):
        headers = [find_header(sheet, log_columns()) for sheet in read_sheets(path, reading, data) if sheet.rows]
        if not headers:
            raise InvalidInput.at(str(path), "the file is empty")
        header = max(headers, key=lambda header: len(header.headings))
        return gather(header, header.sheet.rows[header.position + 1 :])
    rows = _rows(*table_text(data, str(path), reading), str(path))
    del data
    first = list(itertools.islice(rows, MAX_TITLE_ROWS))
    header = header_among([(number, [cell.strip(BLANKS) for cell in cells]) for number, cells in first], path, reading)
    return gather(header, itertools.chain(first[header.position + 1 :], rows))


def header_among(rows: list[Row], path: Path, reading: Reading) -> Header:
    if not rows:
        raise InvalidInput.at(str(path), "the file is empty")
    return find_header(Sheet(path.stem, str(path), rows, Values(reading, True)), log_columns())


def gather(header: Header, rows: Iterable[Row]) -> Cells:
    titles, headings = header.row[1], header.headings
    _check_mappings(header)
    known: dict[str, dict[str, int]] = {key: {"": 0} for key in headings}
    codes: dict[str, list[Ints]] = {key: [np.zeros(0, np.int64)] for key in headings}
    numbers: list[int] = []
    rows = (row for row in rows if row[1] != titles)
    while chunk := list(itertools.islice(rows, CHUNK_ROWS)):
        numbers += (number for number, _ in chunk)
        columns = list(itertools.zip_longest(*(cells for _, cells in chunk), fillvalue=""))
        for key, heading in headings.items():
            own, cells = known[key], columns[heading.index] if heading.index < len(columns) else [""] * len(chunk)
            codes[key].append(np.array([own.setdefault(cell, len(own)) for cell in cells], np.int64))
    used = {heading.index for heading in headings.values()}
    return Cells(
        np.array(numbers, np.int64),
        {key: _tidy(np.concatenate(codes[key]), list(known.pop(key))) for key in headings},
        {key: heading.text for key, heading in headings.items()},
        [text for index, text in enumerate(titles) if text and index not in used],
    )


def _tidy(codes: Ints, texts: Sequence[str]) -> Names:
    tidy = [as_name(text_of(text.strip(BLANKS))) for text in texts]
    return Names(codes, texts) if tidy == texts else Names(codes, texts).renamed(tidy)


def _check_mappings(header: Header) -> None:
    titles = [title for title in header.row[1] if title]
    present = {fold(own) for title in titles for own in (title[:100], without_brackets(title[:100]))}
    for text, meaning in header.sheet.values.reading.conventions.columns:
        if meaning != IGNORE and fold(text) not in present:
            raise InvalidInput.at("--column", f'{header.sheet.place} has no column "{text}"; {suggest(text, titles)}')
        if meaning != IGNORE and not match(meaning, log_columns()):
            cure = suggest(meaning, (column.key for column in log_columns()))
            raise InvalidInput.at("--column", f'column "{text}" of a log cannot hold "{meaning}"; {cure}')


def _rows(text: str, separator: str, place: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
    reader, number = csv.reader(lines, delimiter=separator, skipinitialspace=True), 0
    try:
        for number, cells in enumerate(reader, 1):
            if any(cells):
                yield number, cells
    except csv.Error:
        cause = "a quotation mark opens here and is never closed, or a cell is too long"
        raise InvalidInput.at(f"{place} row {number + 1}", cause) from None
