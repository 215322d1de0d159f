"""The settings that resolve what a file leaves open."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import asdict, dataclass, replace

from floorwright.files.units import TIME, find_unit
from floorwright.model.errors import InvalidInput


@dataclass(frozen=True)
class Conventions:
    """None leaves a matter to the clues in the file."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    duration_unit: str | None = None
    start_time: str | None = None
    time_zone: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise InvalidInput.at("decimal", f'"{self.decimal}" is unknown; choose from point, comma')
        if self.date_order not in (None, "dmy", "mdy", "ymd"):
            raise InvalidInput.at("date_order", f'"{self.date_order}" is unknown; choose from dmy, mdy, ymd')
        if self.duration_unit is not None and not find_unit(self.duration_unit, TIME):
            raise InvalidInput.at("duration_unit", f'"{self.duration_unit}" is unknown; choose from s, min, h, d')
        if self.encoding is not None and not is_encoding(self.encoding):
            raise InvalidInput.at("encoding", f'"{self.encoding}" is unknown; give one such as utf-8 or cp1252')

    def over(self, other: "Conventions") -> "Conventions":
        """These settings, with those of `other` where these say nothing."""
        return replace(other, **{name: value for name, value in asdict(self).items() if value is not None})


FILE_SETTINGS = ("encoding", "decimal", "date_order", "duration_unit")
"""What a plant file may set under `reading`. The other two are fields of the plant."""

_ASSUMED: ContextVar[Conventions | None] = ContextVar("conventions", default=None)


@contextmanager
def assuming(conventions: Conventions) -> Iterator[None]:
    """Applies the settings to every file that is read inside, whichever reader it goes through."""
    token = _ASSUMED.set(conventions.over(assumed()))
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
