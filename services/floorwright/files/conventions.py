"""The settings that resolve what a file leaves open."""

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, fields, replace
from typing import Any

from floorwright.files.quantities import parse_quantity
from floorwright.files.shifts import read_shifts
from floorwright.files.states import STATE_NAMES
from floorwright.files.units import HOURS, TIME, find_unit
from floorwright.model.errors import InvalidInput
from floorwright.model.objective import TERMS
from floorwright.model.validation import suggest

Pairs = tuple[tuple[str, str], ...]

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "time_basis": ("piece", "lot"),
    "priority": ("high_first", "low_first"),
    "objective": tuple(TERMS)[:-2],
}
MAPPINGS = ("columns", "states")
"""The settings that are lists of pairs."""


@dataclass(frozen=True)
class Conventions:
    """None leaves a matter to the clues in the file."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    duration_unit: str | None = None
    start_time: str | None = None
    time_zone: str | None = None
    time_basis: str | None = None
    lot_size: str | None = None
    priority: str | None = None
    due_time: str | None = None
    flow_period: str | None = None
    shifts: str | None = None
    objective: str | None = None
    columns: Pairs = ()
    """A header, and the field that it holds."""
    states: Pairs = ()
    """A word in a column of states, and what it means."""

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (value := getattr(self, name)) is not None:
                object.__setattr__(self, name, value.replace("-", "_"))
                if getattr(self, name) not in choices:
                    raise InvalidInput.at(name, f'"{value}" is unknown; choose from {", ".join(choices)}')
        if self.duration_unit is not None and not find_unit(self.duration_unit, TIME):
            raise InvalidInput.at("duration_unit", f'"{self.duration_unit}" is unknown; choose from s, min, h, d')
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InvalidInput.at("encoding", f'"{self.encoding}" is unknown; give one such as utf-8 or cp1252')
        if self.lot_size is not None and not re.fullmatch(r"order|[1-9][0-9]{0,8}", self.lot_size):
            raise InvalidInput.at("lot_size", f'"{self.lot_size}" is unknown; give "order", or a number of pieces')
        if self.due_time is not None and not re.fullmatch(r"([01]?[0-9]|2[0-3]):[0-5][0-9]|24:00", self.due_time):
            raise InvalidInput.at("due_time", f'"{self.due_time}" is no time of day; give one from 00:00 to 24:00')
        for word, state in self.states:
            if state not in STATE_NAMES:
                raise InvalidInput.at("states", f'"{word}" cannot mean "{state}"; choose from {", ".join(STATE_NAMES)}')
        for name, read in (("shifts", read_shifts), ("flow_period", period_h)):
            try:
                if getattr(self, name) is not None:
                    read(getattr(self, name))
            except ValueError as error:
                raise InvalidInput.at(name, str(error)) from None

    @classmethod
    def from_keys(cls, settings: Mapping[str, str]) -> "Conventions":
        """As a file has them, with keys such as `decimal` and `columns.Machine no`."""
        given: dict[str, Any] = {}
        for key, value in settings.items():
            name, dot, entry = key.partition(".")
            if name not in FILE_SETTINGS or (dot and name not in MAPPINGS):
                raise InvalidInput.at("", f'setting "{key}" is unknown; {suggest(name, FILE_SETTINGS)}')
            if name in MAPPINGS and not entry:
                raise InvalidInput.at(name, f'it needs keys and values, such as "{name}.NAME"')
            given[name] = (*given.get(name, ()), (entry, value)) if entry else value
        return cls(**given)

    def over(self, other: "Conventions") -> "Conventions":
        """These settings, with those of `other` where these say nothing."""
        own = {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}
        return replace(other, **own | {name: getattr(other, name) + own[name] for name in MAPPINGS})


FILE_SETTINGS = tuple(f.name for f in fields(Conventions) if f.name not in ("start_time", "time_zone", "objective"))
"""What a plant file may set under `reading`. The other three are fields of the plant."""


def read_pairs(name: str, texts: Iterable[str]) -> Pairs:
    """Each is written NAME=VALUE."""
    parts = [text.rpartition("=") for text in texts]
    if bad := next(("".join(part) for part in parts if not (part[0].strip() and part[2].strip())), None):
        raise InvalidInput.at(name, f'"{bad}" is not a pair; write NAME=VALUE')
    return tuple((key.strip(), value.strip()) for key, _, value in parts)


def period_h(text: str) -> float:
    try:
        if (length_h := parse_quantity(text, "point", None, HOURS)) > 0:
            return length_h
    except ValueError:
        pass
    raise ValueError(f'"{text}" is no length of time; give one such as 8h')


_ASSUMED: ContextVar[Conventions | None] = ContextVar("conventions", default=None)


@contextmanager
def assuming(conventions: Conventions, alone: bool = False) -> Iterator[None]:
    """Applies the settings to every file that is read inside, whichever reader it goes through.

    They add to those that are assumed already or, with `alone`, replace them.
    """
    token = _ASSUMED.set(conventions if alone else conventions.over(assumed()))
    try:
        yield
    finally:
        _ASSUMED.reset(token)


def assumed() -> Conventions:
    return _ASSUMED.get() or Conventions()


def is_encoding(name: str) -> bool:
    try:
        return isinstance(codecs.decode(b"    ", name, "ignore"), str)
    except (LookupError, ValueError, TypeError, AssertionError, OSError):
        return False
