"""What one header means: which column it names, and in what unit."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from floorwright.files.measures import LOT, TOTAL, Measure, read_measure
from floorwright.files.tabulation import Column
from floorwright.files.units import RATE, TIME, Unit, find_unit, fold, words_of

BRACKETS = re.compile(r"[(\[\uff08][^)\]\uff09]*[)\]\uff09]")
DATE_HINT = re.compile(r"\b(?:(?P<dmy>dd?[-/. ]?mm?)|(?P<mdy>mm?[-/. ]?dd?))[-/. ]?y{2,4}\b", re.IGNORECASE)
EXACT, OF_ERP, MAPPED = -1, -2, -3
_PLANNED = {"planned", "plan", "est", "estimated", "expected", "std", "standard", "target", "budgeted", "soll"}
PERIODS = {"shift": 8, "schicht": 8, "month": 160, "mo": 160, "monat": 160, "quarter": 480}
PERIODS |= dict.fromkeys(("year", "yr", "annum", "annual", "jahr"), 2000)
"""Those whose length in working hours differs from plant to plant, each with a usual one to suggest."""
IGNORE = "ignore"

_Names = dict[str, list[tuple[int, Column]]]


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
        return self.rank < EXACT

    def cell(self, cells: Sequence[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""


def match(text: str, columns: tuple[Column, ...], index: int = 0) -> Heading | None:
    found = _match(text, columns) if 0 < len(text) <= 100 and text[0] not in "#0123456789" else None
    return Heading(index, text, *found) if found else None


def without_brackets(text: str) -> str:
    return BRACKETS.sub("", text)


def as_told(index: int, text: str, meaning: str, columns: tuple[Column, ...], rank: int) -> Heading | None:
    """A unit or a basis in the header outranks an ERP's usual one, but not one that the user gives."""
    if meaning == IGNORE or not (told := match(meaning, columns)):
        return None
    brackets, is_free = "".join(BRACKETS.findall(text)), rank == OF_ERP or not told.unit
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
        names.setdefault(fold(column.key), []).append((EXACT if states_unit else 0, column))
        for rank, name in enumerate(column.names):
            names.setdefault(name, []).append((rank, column))
    return {name: sorted(options, key=lambda option: option[0]) for name, options in names.items()}


@lru_cache(maxsize=8192)
def _match(text: str, columns: tuple[Column, ...]) -> tuple[Column, Unit | None, int, str] | None:
    names, brackets = _by_name(columns), " ".join(BRACKETS.findall(text))
    bare = words_of(DATE_HINT.sub("", without_brackets(text)))
    for words, aside in ((words_of(text), ""), (bare, brackets)):
        for name, rest in _splits(words):
            for rank, column in names.get(name, ()):
                own = column.field.unit if column.field else None
                if rank == EXACT and not rest:
                    return column, own, rank, ""
                if not rest and is_length_of_time(column):
                    return _timed(column, rank, aside, names)
                if not rest:
                    return column, _unit_in_brackets(brackets, own), rank, aside
                if own and rank != EXACT and (unit := find_unit(rest, own.dimension)):
                    is_timed = is_length_of_time(column)
                    return _timed(column, rank, f"{rest} {aside}", names) if is_timed else (column, unit, rank, rest)
                if own and own.dimension == RATE and rank != EXACT and rest.removeprefix("per ") in PERIODS:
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
        has_unit = bool(name and (measure.unit or _has_unit(brackets)))
        options = names.get(name, []) + (names.get(f"{name}time", []) if has_unit else [])
        if not name and (measure.unit or (measure.pieces and brackets)) and len("".join(words)) > 2:
            options = [(1000, names["duration"][0][1])]
        for rank, column in options:
            if is_length_of_time(column) and rank != EXACT and (measure != Measure() or not rest):
                return _timed(column, rank + 500, f"{rest} {brackets}", names)
    return None


def _has_unit(brackets: str) -> bool:
    return any(find_unit(word, TIME) for word in words_of(brackets)[:1])


def is_length_of_time(column: Column) -> bool:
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


def misspelt(text: str, columns: Sequence[Column]) -> Column | None:
    usual = [column for column in columns if not column.is_rare]
    names = {name: column for column in usual for name in (*column.names[:1], fold(column.key)) if len(name) > 2}
    for spelling in (fold(text[:100]), fold(BRACKETS.sub("", text[:100]))):
        near = difflib.get_close_matches(spelling, names, n=1, cutoff=0.8)
        if near and abs(len(near[0]) - len(spelling)) <= 2:
            return names[near[0]]
    return None
