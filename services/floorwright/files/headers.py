"""Finds the table in a sheet: its header among the titles, what each column means, and which rows are data."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from floorwright.files.conventions import Conventions, period_h
from floorwright.files.fields import Kind
from floorwright.files.headings import (
    BRACKETS,
    DATE_HINT,
    EXACT,
    IGNORE,
    MAPPED,
    OF_ERP,
    PERIODS,
    Heading,
    as_told,
    is_length_of_time,
    match,
    misspelt,
    without_brackets,
)
from floorwright.files.measures import read_measure
from floorwright.files.quantities import COUNTED, DECIMALS, parse_number, plain
from floorwright.files.reading import Spot, Understood
from floorwright.files.sheets import Row, Sheet
from floorwright.files.synonyms import TOTALS
from floorwright.files.tabulation import Column
from floorwright.files.units import RATE, TIME, Unit, find_unit, fold, words_of

MAX_TITLE_ROWS = 30
_ADVERBS = {"hour": "per h", "dai": "per d", "week": "per wk"}
Aliases = Callable[[Sequence[str]], tuple[str, Mapping[str, str]]]
"""For a row of headers: the system that wrote them, if it is known, and the field that it means by each."""


@dataclass
class Header:
    sheet: Sheet
    position: int
    """Among the sheet's rows."""
    headings: dict[str, Heading]
    """By the column's key."""
    rivals: list[Heading]
    """Headings of a column that a better one has taken."""
    system: str = ""
    """The ERP whose headers these are."""

    @property
    def row(self) -> Row:
        return self.sheet.rows[self.position]

    @property
    def is_exact(self) -> bool:
        """Whether it reads as in a file that Floorwright wrote."""
        return sorted(self.row[1]) == sorted(self.headings)

    def has(self, *keys: str) -> bool:
        return all(key in self.headings for key in keys)


def find_header(sheet: Sheet, columns: tuple[Column, ...], aliases: Aliases | None = None) -> Header:
    """The first row that names the most columns."""
    positions = range(min(len(sheet.rows), MAX_TITLE_ROWS))
    headers = (_header(sheet, position, columns, aliases) for position in positions)
    return max(headers, key=lambda header: len(header.headings))


def data_rows(header: Header, columns: tuple[Column, ...]) -> list[Row]:
    """`body_rows`, for a table whose columns each fill one field. Reports what is not understood."""
    rows = body_rows(header, columns)
    meanings = {heading.index: meaning_of(heading) for heading in header.headings.values()}
    report_columns(header, meanings)
    return rows


def body_rows(header: Header, columns: tuple[Column, ...]) -> list[Row]:
    """The rows below the header, less units, totals and repeats of the header."""
    sheet, reading = header.sheet, header.sheet.values.reading
    rows = sheet.rows[header.position + 1 :]
    if rows and _take_units(header, rows[0][1]):
        rows = rows[1:]
    _refuse_slips(header, columns)
    for heading in list(header.headings.values()):
        if hint := DATE_HINT.search(heading.text):
            sheet.values.date_orders.add(str(hint.lastgroup))
        if heading.column.key == "loads_per_h" and heading.rank != EXACT:
            try:
                unit = flow_unit(words_of(heading.rest or heading.text), reading.conventions)
                header.headings["loads_per_h"] = replace(heading, unit=unit or heading.unit)
            except ValueError as error:
                reading.fault(Spot(sheet.at(header.row[0]), "?"), str(error))
    titles = header.row[1]
    named = sorted(heading.index for heading in (*header.headings.values(), *header.rivals))
    labels = {label for label in {cells[0] for _, cells in rows} if not label or label == titles[0] or is_total(label)}
    rows = [row for row in rows if row[1][0] not in labels or (row[1] != titles and not _is_total(row[1], named))]
    # In a table that Floorwright wrote, only a column that names an owner is sure to be filled.
    may_be_bare = header.is_exact and all(heading.column.field for heading in header.headings.values())
    if len(rows) > 2 and not may_be_bare and _is_unlabelled_total(header, rows):
        rows.pop()
    if sheet.values.point_is_usual:
        for number, _ in (row for row in rows if len(row[1]) > len(titles)):
            cure = "put a cell that holds a comma in quotes, or give the column a header"
            reading.fault(Spot(sheet.at(number), "?"), f"more cells than the header has; {cure}")
    return [row for row in rows if (0 in named and row[1][0]) or any(row[1][i] for i in named if i < len(row[1]))]


def flow_unit(words: Sequence[str], conventions: Conventions) -> Unit | None:
    """The unit of flows under a title. Raises ValueError for a period whose working hours nothing tells."""
    if conventions.flow_period:
        return Unit(RATE, f"per {conventions.flow_period}", 168 / period_h(conventions.flow_period))
    periods = [after for word, after in itertools.pairwise(words) if word in ("per", "pro", "je", "a")]
    if unit := next(filter(None, (find_unit(f"per {period}", RATE) for period in periods)), None):
        return unit
    periods += (word.removesuffix("ly") for word in words if word.endswith("ly") or word == "annual")
    if unit := next((find_unit(_ADVERBS[period], RATE) for period in periods if period in _ADVERBS), None):
        return unit
    if period := next((period for period in periods if period.removesuffix("s") in PERIODS), None):
        cure = f"set --flow-period (reading.flow_period) to that, such as {PERIODS[period.removesuffix('s')]}h"
        raise ValueError(f"the flows are counted per {period}, and nothing says how many working hours that is; {cure}")
    return None


def meaning_of(heading: Heading) -> str:
    field = heading.column.field
    name = ".".join((*heading.column.via, field.stem)) if field and field.unit else heading.column.key
    return name + (f", in {heading.unit.suffix.replace('_', ' ')}" if heading.unit else "")


def report_columns(header: Header, meanings: Mapping[int, str]) -> None:
    """`meanings` has an entry for each column that is read, by its position."""
    reading, (number, titles) = header.sheet.values.reading, header.row
    place, own = header.sheet.at(number), {fold(text): text for text, _ in reading.conventions.columns}
    unread = [text for index, text in enumerate(titles) if text and index not in meanings]
    reading.mapped.update(text for text in own.values() if _folded(text) & set().union(*map(_folded, titles)))
    if not header.is_exact or header.has("order", "station"):
        read = [(titles[index], meanings[index]) for index in sorted(meanings)]
        system = f", with the headers of {header.system}" if header.system else ""
        reading.tables[header.sheet.place] = Understood(header.sheet.place + system, read, unread)
    if unasked := [f'"{text}"' for text in unread if text[0] != "#" and _folded(text).isdisjoint(own)]:
        reading.note(place, f"these columns are not read: {', '.join(unasked)}")
    for heading in header.headings.values():
        usual = heading.column.field.unit if heading.column.field else None
        if usual and heading.unit is None and usual.dimension != TIME:
            unit = usual.suffix.replace("_", " ")
            reading.note(place, f'"{heading.text}" names no unit, so its bare numbers are read as: {unit}')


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


def _header(sheet: Sheet, position: int, columns: tuple[Column, ...], aliases: Aliases | None) -> Header:
    titles = sheet.rows[position][1]
    system, of_system = aliases(titles) if aliases else ("", {})
    own = {fold(text): meaning for text, meaning in sheet.values.reading.conventions.columns}
    header, found = Header(sheet, position, {}, [], system), []
    for index, text in enumerate(titles):
        mapped = own and (own.get(fold(text[:100])) or own.get(fold(without_brackets(text[:100]))))
        if meaning := mapped or of_system.get(text):
            found.append(as_told(index, text, meaning, columns, MAPPED if mapped else OF_ERP))
        else:
            found.append(match(text, columns, index))
    for heading in sorted(filter(None, found), key=lambda heading: heading.rank):
        if header.headings.setdefault(heading.column.key, heading) is not heading:
            header.rivals.append(heading)
    return header


def _folded(text: str) -> set[str]:
    return {fold(text[:100]), fold(without_brackets(text[:100]))}


def _take_units(header: Header, cells: Sequence[str]) -> bool:
    """Whether the row under the header holds units, which then count as the header's."""
    fields = {heading: heading.column.field for heading in header.headings.values() if heading.column.field}
    numeric = {heading: field for heading, field in fields.items() if field.kind in (Kind.REAL, Kind.WHOLE)}
    if any(letter.isdigit() for heading in numeric for letter in heading.cell(cells).split("/")[0]):
        return False
    found = False
    for heading, field in numeric.items():
        cell, dimension = heading.cell(cells)[:40], field.unit.dimension if field.unit else ""
        unit = find_unit(cell, dimension) or find_unit(f"per {cell.rpartition('/')[2]}", dimension)
        with suppress(ValueError):
            unit = unit or (read_measure(cell, strict=True).unit if is_length_of_time(heading.column) else None)
        if unit:
            header.headings[heading.column.key] = replace(heading, unit=unit, rest=f"({cell}) {heading.rest}")
            found = True
    has_no_names = all(fold(cell[:40]) in ("", *COUNTED) or BRACKETS.fullmatch(cell) for cell in cells)
    return found or (has_no_names and any(heading.cell(cells) for heading in numeric))


def _refuse_slips(header: Header, columns: tuple[Column, ...]) -> None:
    reading, (number, titles) = header.sheet.values.reading, header.row
    spot = Spot(header.sheet.at(number), "?")
    for rival in header.rivals:
        first = header.headings[rival.column.key]
        if rival.rank == first.rank != OF_ERP and not rival.column.is_rare:
            cure = f'remove one, or set --column "{rival.text}={IGNORE}"' if rival.text != first.text else "remove one"
            reading.fault(spot, f'columns "{first.text}" and "{rival.text}" mean the same; {cure}')
    known = {heading.index for heading in (*header.headings.values(), *header.rivals)}
    own = {fold(text) for text, _ in reading.conventions.columns}
    for index, text in enumerate(titles if not header.system else ()):
        if index in known or not text or text[0] == "#" or _folded(text) & own:
            continue
        if meant := misspelt(text, [column for column in columns if column.key not in header.headings]):
            cure = f'did you mean "{meant.key}"? If not, put # before the header'
            reading.fault(spot, f'column "{text}" is unknown; {cure}')
            header.headings[meant.key] = Heading(index, text, meant, meant.field.unit if meant.field else None, 0)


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
