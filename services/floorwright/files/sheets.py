"""A grid of cells, the same whether it came from a CSV file or a workbook, and how a cell holds any text."""

import csv
import io
import itertools
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from floorwright.files.limits import MAX_COLUMNS, MAX_ROWS, MAX_VALUES
from floorwright.files.reading import Reading
from floorwright.files.text import decode, read_bytes, unfence
from floorwright.files.values import Values
from floorwright.model.errors import InvalidInput

Row = tuple[int, list[str]]
"""Its number as a spreadsheet shows it, and its cells, trimmed."""

BLANKS = " \t\n\r\0\xa0\u2007\u202f\u3000\u200b\ufeff"
UNCOMPUTED = "#UNCOMPUTED!"
"""Stands for a formula whose result the workbook does not hold."""
CELL_ERRORS = frozenset(("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#SPILL!", UNCOMPUTED))

_SEPARATORS = "\t;,|"
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass(frozen=True)
class Sheet:
    name: str
    place: str
    rows: list[Row]
    """Those that are not empty."""
    values: Values

    def at(self, row: int) -> str:
        return f"{self.place} row {row}"


def read_sheets(path: Path, reading: Reading, data: bytes | None = None) -> list[Sheet]:
    """The sheets of a workbook, or the one of a CSV file."""
    data = read_bytes(path) if data is None else data
    if is_workbook(path, data):
        from floorwright.files.workbook import read_workbook

        return read_workbook(data, str(path), reading)
    text, separator = table_text(data, str(path), reading)
    return [Sheet(path.stem, str(path), _rows(text, separator, str(path)), Values(reading, separator == ","))]


def table_text(data: bytes, place: str, reading: Reading) -> tuple[str, str]:
    """The text of a CSV file, and what separates its cells."""
    text = unfence(decode(data, place, reading.conventions.encoding)).replace("\0", "").rstrip("\x1a")
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        return text[declared.end() :], declared[1]
    return text, _separator(text)


def is_workbook(path: Path, data: bytes) -> bool:
    return data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")) or path.suffix.lower() in (".xlsx", ".xlsm")


def check_size(place: str, row: int, width: int, cells: int) -> None:
    for count, limit, what in ((row, MAX_ROWS, "rows"), (width, MAX_COLUMNS, "columns"), (cells, MAX_VALUES, "cells")):
        if count > limit:
            raise InvalidInput.at(f"{place} row {row}", f"there are more than {limit:,} {what}, which is the limit")


def shield(text: str) -> str:
    """For a CSV cell: with an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not re.fullmatch(r"[+-]?\d+(\.\d+)?", text) else text


def quote(text: str) -> str:
    """For text that a cell cannot hold as it is: in double quotes, with JSON's escapes."""
    return json.dumps(text, ensure_ascii=not text.isprintable()).replace("_x", "\\u005fx")


def needs_quotes(text: str) -> bool:
    return (
        not text
        or not text.isprintable()
        or text != text.strip(BLANKS)
        or text in CELL_ERRORS
        or bool(re.search(r"""^["'=]|_x[0-9A-Fa-f]{4}_|```""", text))
    )


def text_of(cell: str) -> str:
    """Undoes `shield` and `quote`, and the ="007" with which exports keep a name from becoming a number."""
    if not cell or cell[0] not in "'\"=":
        return cell.replace("\xa0", " ") if "\xa0" in cell else cell  # nobody can see the difference
    if cell[0] == "'":
        return cell[1:] if _FORMULA.match(cell) else cell
    try:
        text = json.loads(cell.removeprefix("=")) if cell.removeprefix("=").startswith('"') else cell
    except ValueError:
        return cell
    return str(text)


def _records(text: str, separator: str, strict: bool = False) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str) -> str:
    """The one that splits the longest run of rows. Decimal commas and lists in cells do not reach the header."""

    def longest_run(separator: str) -> int:
        records = itertools.islice(_records(text[:100_000], separator), 200)
        splits = (len(record) > 1 for record in records if "".join(record).strip())
        return max((len(list(run)) for is_split, run in itertools.groupby(splits) if is_split), default=0)

    runs = {separator: longest_run(separator) for separator in _SEPARATORS if separator in text}
    best = max(runs, key=runs.__getitem__, default=",")
    first = next((line for line in text[:10_000].split("\n") if line.strip()), "")
    is_one_column = runs.get(best, 0) <= text.count("\n", 0, 10_000) and re.fullmatch(r"[a-z_.]+", first)
    return "," if is_one_column or not runs.get(best) else best


def _rows(text: str, separator: str, place: str, strict: bool = True) -> list[Row]:
    rows: list[Row] = []
    number = cells = 0
    try:
        for number, record in enumerate(_records(text, separator, strict), 1):
            row = [cell.strip(BLANKS) for cell in record]
            while row and not row[-1]:
                row.pop()
            cells += len(row)
            if number > MAX_ROWS or len(row) > MAX_COLUMNS or cells > MAX_VALUES:
                check_size(place, number, len(row), cells)
            if row:
                rows.append((number, row))
    except csv.Error as error:
        if strict and "expected after" in str(error):  # text after a closing quote, which is harmless
            return _rows(text, separator, place, strict=False)
        cause = "a quotation mark opens here and is never closed, or a cell is too long"
        raise InvalidInput.at(f"{place} row {number + 1}", cause) from None
    return rows
