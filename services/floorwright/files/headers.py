"""Finds the table in a sheet: its header among the titles, what each column means, and which rows are data."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from floorwright.files.fields import Kind
from floorwright.files.quantities import COUNTED, DECIMALS, parse_number, plain
from floorwright.files.reading import Spot
from floorwright.files.sheets import Row, Sheet
from floorwright.files.synonyms import TOTALS
from floorwright.files.tabulation import Column
from floorwright.files.units import TIME, Unit, find_unit, fold, words_of

MAX_TITLE_ROWS = 30

_BRACKETS = re.compile(r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]")
_DATE_HINT = re.compile(r"\b(?:(?P<dmy>dd?[-/. ]?mm?)|(?P<mdy>mm?[-/. ]?dd?))[-/. ]?y{2,4}\b", re.IGNORECASE)
_EXACT = -1


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    column: Column
    unit: Unit | None
    rank: int
    """Lower for a closer name."""

    def cell(self, cells: Sequence[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""


@dataclass
class Header:
    sheet: Sheet
    position: int
    """Among the sheet's rows."""
    headings: dict[str, Heading]
    """By the column's key."""
    rivals: list[Heading]
    """Headings of a column that a better one has taken."""

    @property
    def row(self) -> Row:
        return self.sheet.rows[self.position]

    @property
    def is_exact(self) -> bool:
        """Whether it reads as in a file that Floorwright wrote."""
        return sorted(self.row[1]) == sorted(self.headings)

    def has(self, *keys: str) -> bool:
        return all(key in self.headings for key in keys)


def find_header(sheet: Sheet, columns: tuple[Column, ...]) -> Header:
    """The first row that names the most columns."""
    headers = (_header(sheet, position, columns) for position in range(min(len(sheet.rows), MAX_TITLE_ROWS)))
    return max(headers, key=lambda header: len(header.headings))


def match(text: str, columns: tuple[Column, ...], index: int = 0) -> Heading | None:
    found = _match(text, columns) if 0 < len(text) <= 100 and text[0] not in "#0123456789" else None
    return Heading(index, text, *found) if found else None


def data_rows(header: Header, columns: tuple[Column, ...]) -> list[Row]:
    """The rows below the header, less units, totals and repeats of the header. Reports what is not understood."""
    sheet = header.sheet
    rows = sheet.rows[header.position + 1 :]
    if rows and _take_units(header, rows[0][1]):
        rows = rows[1:]
    _report_others(header, columns)
    for heading in header.headings.values():
        if hint := _DATE_HINT.search(heading.text):
            sheet.values.date_orders.add(str(hint.lastgroup))
    titles = header.row[1]
    named = sorted(heading.index for heading in header.headings.values())
    rows = [row for row in rows if row[1] != titles and not _is_total(row[1], named)]
    # In a table that Floorwright wrote, only a column that names an owner is sure to be filled.
    may_be_bare = header.is_exact and all(heading.column.field for heading in header.headings.values())
    if len(rows) > 2 and not may_be_bare and _is_unlabelled_total(header, rows):
        rows.pop()
    if sheet.values.point_is_usual:
        for number, _ in (row for row in rows if len(row[1]) > len(titles)):
            cure = "put a cell that holds a comma in quotes, or give the column a header"
            sheet.values.reading.fault(Spot(sheet.at(number), "?"), f"more cells than the header has; {cure}")
    return [row for row in rows if (0 in named and row[1][0]) or any(row[1][i] for i in named if i < len(row[1]))]


@lru_cache(maxsize=1024)
def is_total(label: str) -> bool:
    return len(label) <= 14 and label[:1] != '"' and fold(label) in TOTALS


def as_number(cell: str) -> float | None:
    """For telling numbers from words. Which decimal mark it has is decided elsewhere."""
    for decimal in DECIMALS if len(cell) < 40 else ():
        try:
            return parse_number(plain(cell), decimal)
        except ValueError:
            continue
    return None


def _header(sheet: Sheet, position: int, columns: tuple[Column, ...]) -> Header:
    header = Header(sheet, position, {}, [])
    found = (match(text, columns, index) for index, text in enumerate(sheet.rows[position][1]))
    for heading in sorted(filter(None, found), key=lambda heading: heading.rank):
        if header.headings.setdefault(heading.column.key, heading) is not heading:
            header.rivals.append(heading)
    return header


@lru_cache(maxsize=256)
def _by_name(columns: tuple[Column, ...]) -> dict[str, list[tuple[int, Column]]]:
    names: dict[str, list[tuple[int, Column]]] = {}
    for column in columns:
        names.setdefault(fold(column.key), []).append((_EXACT, column))
        for rank, name in enumerate(column.names):
            names.setdefault(name, []).append((rank, column))
    return {name: sorted(options, key=lambda option: option[0]) for name, options in names.items()}


@lru_cache(maxsize=8192)
def _match(text: str, columns: tuple[Column, ...]) -> tuple[Column, Unit | None, int] | None:
    names = _by_name(columns)
    for words in (words_of(text), words_of(_DATE_HINT.sub("", _BRACKETS.sub("", text)))):
        for name, rest in _splits(words):
            for rank, column in names.get(name, ()):
                own = column.field.unit if column.field else None
                if not rest:
                    return column, own if rank == _EXACT else _unit_in_brackets(text, own), rank
                if own and rank != _EXACT and (unit := find_unit(rest, own.dimension)):
                    return column, unit, rank
    unit = find_unit(text, TIME) if len(fold(text)) > 2 else None  # a column called "Minutes"
    return (names["duration"][0][1], unit, 1000) if unit and "duration" in names else None


def _splits(words: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each way to read the words as a name and then a unit."""
    for size in range(len(words), 0, -1):
        rest = words[size:]
        yield "".join(words[:size]), " ".join(rest[1:] if len(rest) > 1 and rest[0] in ("in", "en") else rest)


def _unit_in_brackets(text: str, own: Unit | None) -> Unit | None:
    """The unit of "Time (min/pc)" or "Flow (trips/h)"."""
    inside = words_of("".join(_BRACKETS.findall(text)))
    if own is None or "per" not in inside:
        return None
    at = inside.index("per")
    return find_unit(" ".join(inside[:at] if own.dimension == TIME else inside[at:]), own.dimension)


def _take_units(header: Header, cells: Sequence[str]) -> bool:
    """Whether the row under the header holds units, which then count as the header's."""
    fields = {heading: heading.column.field for heading in header.headings.values() if heading.column.field}
    numeric = {heading: field for heading, field in fields.items() if field.kind in (Kind.REAL, Kind.WHOLE)}
    if any(letter.isdigit() for heading in numeric for letter in heading.cell(cells)):
        return False
    found = False
    for heading, field in numeric.items():
        cell, dimension = heading.cell(cells)[:40], field.unit.dimension if field.unit else ""
        if unit := find_unit(cell, dimension) or find_unit(f"per {cell.rpartition('/')[2]}", dimension):
            header.headings[heading.column.key] = replace(heading, unit=unit)
            found = True
    has_no_names = all(fold(cell[:40]) in ("", *COUNTED) or _BRACKETS.fullmatch(cell) for cell in cells)
    return found or (has_no_names and any(heading.cell(cells) for heading in numeric))


def _report_others(header: Header, columns: tuple[Column, ...]) -> None:
    reading, (number, titles) = header.sheet.values.reading, header.row
    spot = Spot(header.sheet.at(number), "?")
    for rival in header.rivals:
        if rival.rank == (first := header.headings[rival.column.key]).rank or (rival.unit and first.unit):
            reading.fault(spot, f'columns "{first.text}" and "{rival.text}" mean the same; remove one')
    used = {heading.index for heading in header.headings.values()}
    known = used | {rival.index for rival in header.rivals}
    ignored = []
    for index, text in enumerate(titles):
        if index in used or not text or text[0] == "#":
            continue
        if index not in known and (meant := misspelt(text, [c for c in columns if c.key not in header.headings])):
            cure = f'did you mean "{meant.key}"? If not, put # before the header'
            reading.fault(spot, f'column "{text}" is unknown; {cure}')
            header.headings[meant.key] = Heading(index, text, meant, meant.field.unit if meant.field else None, 0)
        else:
            ignored.append(f'"{text}"')
    if ignored:
        reading.note(spot.place, f"these columns are not read: {', '.join(ignored[:12])}")
    for heading in header.headings.values():
        own = heading.column.field.unit if heading.column.field else None
        if own and heading.unit is None and own.dimension != TIME:
            unit = own.suffix.replace("_", " ")
            reading.note(spot.place, f'"{heading.text}" names no unit, so its bare numbers are read as: {unit}')


def misspelt(text: str, columns: Sequence[Column]) -> Column | None:
    names = {name: column for column in columns for name in (*column.names[:1], fold(column.key)) if len(name) > 2}
    for spelling in (fold(text[:100]), fold(_BRACKETS.sub("", text[:100]))):
        near = difflib.get_close_matches(spelling, names, n=1, cutoff=0.8)
        if near and abs(len(near[0]) - len(spelling)) <= 2:
            return names[near[0]]
    return None


def _is_total(cells: Sequence[str], named: Sequence[int]) -> bool:
    """A label such as "Total", and then only figures. An order that is called so has words beside it."""
    label = cells[0] or next(filter(None, cells))
    if not is_total(label):
        return False
    others = (cells[index] for index in named if index < len(cells) and cells[index] is not label)
    return all(not cell or cell[0].isdigit() or cell == "-" or is_total(cell) for cell in others)


def _is_unlabelled_total(header: Header, rows: Sequence[Row]) -> bool:
    """Whether the last row holds nothing but the sums of its columns."""
    filled = [heading for heading in header.headings.values() if heading.cell(rows[-1][1])]
    for heading in filled:
        kind = heading.column.field.kind if heading.column.field else Kind.TEXT
        total = as_number(heading.cell(rows[-1][1])) if kind in (Kind.REAL, Kind.WHOLE) else None
        if total is None or abs(total - sum(as_number(heading.cell(cells)) or 0 for _, cells in rows[:-1])) > 0.011:
            return False
    return bool(filled)
