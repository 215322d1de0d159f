"""Finds the table in a sheet: its header among the titles, what each column means, and which rows are data."""

import difflib
import itertools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache

from floorwright.files.conventions import Conventions, period_h
from floorwright.files.fields import Kind
from floorwright.files.measures import LOT, TOTAL, Measure, read_measure
from floorwright.files.quantities import COUNTED, DECIMALS, parse_number, plain
from floorwright.files.reading import Spot, Understood
from floorwright.files.sheets import Row, Sheet
from floorwright.files.synonyms import TOTALS
from floorwright.files.tabulation import Column
from floorwright.files.units import RATE, TIME, Unit, find_unit, fold, words_of

MAX_TITLE_ROWS = 30

_BRACKETS = re.compile(r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]")
_DATE_HINT = re.compile(r"\b(?:(?P<dmy>dd?[-/. ]?mm?)|(?P<mdy>mm?[-/. ]?dd?))[-/. ]?y{2,4}\b", re.IGNORECASE)
_EXACT, _OF_ERP, _MAPPED = -1, -2, -3
_PLANNED = {"planned", "plan", "est", "estimated", "expected", "std", "standard", "target", "budgeted", "soll"}
_PERIODS = {"shift": 8, "schicht": 8, "month": 160, "mo": 160, "monat": 160, "quarter": 480}
_PERIODS |= dict.fromkeys(("year", "yr", "annum", "annual", "jahr"), 2000)
"""Those whose length in working hours differs from plant to plant, each with a usual one to suggest."""
_ADVERBS = {"hour": "per h", "dai": "per d", "week": "per wk"}
IGNORE = "ignore"

_Names = dict[str, list[tuple[int, Column]]]
Aliases = Callable[[Sequence[str]], tuple[str, Mapping[str, str]]]
"""For a row of headers: the system that wrote them, if it is known, and the field that it means by each."""


@dataclass(frozen=True)
class Heading:
    index: int
    text: str
    column: Column
    unit: Unit | None
    rank: int
    """Lower for a closer name."""
    rest: str = ""
    """What the header says beside the name, such as the unit."""

    @property
    def is_mapped(self) -> bool:
        """Whether the user, or the list of an ERP's headers, says what it is."""
        return self.rank < _EXACT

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


def match(text: str, columns: tuple[Column, ...], index: int = 0) -> Heading | None:
    found = _match(text, columns) if 0 < len(text) <= 100 and text[0] not in "#0123456789" else None
    return Heading(index, text, *found) if found else None


def without_brackets(text: str) -> str:
    return _BRACKETS.sub("", text)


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
        if hint := _DATE_HINT.search(heading.text):
            sheet.values.date_orders.add(str(hint.lastgroup))
        if heading.column.key == "loads_per_h" and heading.rank != _EXACT:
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
    if period := next((period for period in periods if period.removesuffix("s") in _PERIODS), None):
        cure = f"set --flow-period (reading.flow_period) to that, such as {_PERIODS[period.removesuffix('s')]}h"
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
            found.append(_as_told(index, text, meaning, columns, _MAPPED if mapped else _OF_ERP))
        else:
            found.append(match(text, columns, index))
    for heading in sorted(filter(None, found), key=lambda heading: heading.rank):
        if header.headings.setdefault(heading.column.key, heading) is not heading:
            header.rivals.append(heading)
    return header


def _folded(text: str) -> set[str]:
    return {fold(text[:100]), fold(without_brackets(text[:100]))}


def _as_told(index: int, text: str, meaning: str, columns: tuple[Column, ...], rank: int) -> Heading | None:
    """A unit or a basis in the header outranks an ERP's usual one, but not one that the user gives."""
    if meaning == IGNORE or not (told := match(meaning, columns)):
        return None
    brackets, is_free = "".join(_BRACKETS.findall(text)), rank == _OF_ERP or not told.unit
    own = match(f"{told.column.names[0]} {brackets}", columns) if brackets and told.column.names else None
    if own and is_free and "per" in words_of(brackets) and told.column.key in ("duration_h", "per_piece_h", "total"):
        told = match(f"duration {brackets}", columns) or own
    elif own and own.unit and is_free:
        told = replace(told, unit=own.unit)
    return replace(told, index=index, text=text, rank=rank)


@lru_cache(maxsize=256)
def _by_name(columns: tuple[Column, ...]) -> _Names:
    names: _Names = {}
    for column in columns:
        states_unit = not (column.field and column.field.unit) or column.key.endswith(column.field.name)
        names.setdefault(fold(column.key), []).append((_EXACT if states_unit else 0, column))
        for rank, name in enumerate(column.names):
            names.setdefault(name, []).append((rank, column))
    return {name: sorted(options, key=lambda option: option[0]) for name, options in names.items()}


@lru_cache(maxsize=8192)
def _match(text: str, columns: tuple[Column, ...]) -> tuple[Column, Unit | None, int, str] | None:
    names, brackets = _by_name(columns), " ".join(_BRACKETS.findall(text))
    bare = words_of(_DATE_HINT.sub("", without_brackets(text)))
    for words, aside in ((words_of(text), ""), (bare, brackets)):
        for name, rest in _splits(words):
            for rank, column in names.get(name, ()):
                own = column.field.unit if column.field else None
                if rank == _EXACT and not rest:
                    return column, own, rank, ""
                if not rest and _is_length_of_time(column):
                    return _timed(column, rank, aside, names)
                if not rest:
                    return column, _unit_in_brackets(brackets, own), rank, aside
                if own and rank != _EXACT and (unit := find_unit(rest, own.dimension)):
                    is_timed = _is_length_of_time(column)
                    return _timed(column, rank, f"{rest} {aside}", names) if is_timed else (column, unit, rank, rest)
                if own and own.dimension == RATE and rank != _EXACT and rest.removeprefix("per ") in _PERIODS:
                    return column, None, rank, rest
    return _match_time(bare, brackets, names) if "duration" in names else None


def _match_time(words: tuple[str, ...], brackets: str, names: _Names) -> tuple[Column, Unit | None, int, str] | None:
    """Headers such as "Minutes", "Est. machine hours", "Run time per piece (min)" and "Pcs/h"."""
    if len(words) > 1 and words[0] in _PLANNED:
        words = words[1:]
    for name, rest in (*_splits(words), ("", " ".join(words))):
        try:
            measure = read_measure(rest, strict=True)
        except ValueError:
            continue
        options = names.get(name, []) + (
            names.get(f"{name}time", []) if name and (measure.unit or _has_unit(brackets)) else []
        )
        if not name and (measure.unit or (measure.pieces and brackets)) and len("".join(words)) > 2:
            options = [(1000, names["duration"][0][1])]
        for rank, column in options:
            if _is_length_of_time(column) and rank != _EXACT and (measure != Measure() or not rest):
                return _timed(column, rank + 500, f"{rest} {brackets}", names)
    return None


def _has_unit(brackets: str) -> bool:
    return any(find_unit(word, TIME) for word in words_of(brackets)[:1])


def _is_length_of_time(column: Column) -> bool:
    return bool(column.field and column.field.is_time and not column.field.is_instant)


def _timed(column: Column, rank: int, rest: str, names: _Names) -> tuple[Column, Unit | None, int, str]:
    """A duration that states its basis is another column, so that a table can have one of each."""
    try:
        measure = read_measure(rest)
    except ValueError:  # whoever reads the column says so
        return column, None, rank, rest
    if column.key == "duration_h" and measure.pieces is not None and "perlot" in names:
        key = "rate" if measure.is_rate else {LOT: "perlot", TOTAL: "total"}.get(measure.pieces, "perpiece")
        column = names[key][0][1]
    return column, measure.unit, rank, rest


def _splits(words: tuple[str, ...]) -> Iterator[tuple[str, str]]:
    """Each way to read the words as a name and then a unit."""
    for size in range(len(words), 0, -1):
        rest = words[size:]
        yield "".join(words[:size]), " ".join(rest[1:] if len(rest) > 1 and rest[0] in ("in", "en") else rest)


def _unit_in_brackets(brackets: str, own: Unit | None) -> Unit | None:
    """The unit of "Flow (trips/h)"."""
    inside = words_of(brackets)
    if own is None or "per" not in inside:
        return None
    return find_unit(" ".join(inside[inside.index("per") :]), own.dimension)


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
            unit = unit or (read_measure(cell, strict=True).unit if _is_length_of_time(heading.column) else None)
        if unit:
            header.headings[heading.column.key] = replace(heading, unit=unit, rest=f"({cell}) {heading.rest}")
            found = True
    has_no_names = all(fold(cell[:40]) in ("", *COUNTED) or _BRACKETS.fullmatch(cell) for cell in cells)
    return found or (has_no_names and any(heading.cell(cells) for heading in numeric))


def _refuse_slips(header: Header, columns: tuple[Column, ...]) -> None:
    reading, (number, titles) = header.sheet.values.reading, header.row
    spot = Spot(header.sheet.at(number), "?")
    for rival in header.rivals:
        first = header.headings[rival.column.key]
        if rival.rank == first.rank != _OF_ERP and not rival.column.is_rare:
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


def misspelt(text: str, columns: Sequence[Column]) -> Column | None:
    usual = [column for column in columns if not column.is_rare]
    names = {name: column for column in usual for name in (*column.names[:1], fold(column.key)) if len(name) > 2}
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
