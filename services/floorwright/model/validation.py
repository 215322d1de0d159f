"""Collects the faults of a message, so that a user sees all of them at once."""

import difflib
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TypeVar

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.units import MAX_HOURS, seconds

T = TypeVar("T")

MAX_FAULTS = 100


def suggest(name: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, or a few of them."""
    names = list(itertools.islice(known, 2000))
    folded = {other.casefold(): other for other in names}
    if near := difflib.get_close_matches(name.casefold(), folded, n=1):
        return f'did you mean "{folded[near[0]]}"?'
    if not names:
        return "none is defined"
    return "choose from " + ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")


@contextmanager
def within(prefix: str) -> Iterator[None]:
    """Puts `prefix` before the path of each fault raised inside."""
    try:
        yield
    except InvalidInput as error:
        raise error.under(prefix) from None


class Faults:
    """Each method notes a fault if there is one, and returns a value with which validation can go on."""

    def __init__(self) -> None:
        self._found: list[Fault] = []

    def add(self, path: str, message: str) -> None:
        self._found.append(Fault(path, message))
        if len(self._found) == MAX_FAULTS:
            raise InvalidInput([*self._found, Fault("", f"stopped after {MAX_FAULTS} faults")])

    def raise_any(self) -> None:
        if self._found:
            raise InvalidInput(self._found)

    def number(self, path: str, value: float, low: float = 0, high: float = 1e12) -> float:
        if math.isfinite(value) and low <= value <= high:
            return value
        self.add(path, f"{value:g} is out of range; give a number from {low:,.12g} to {high:,.12g}")
        return low

    def positive(self, path: str, value: float, high: float = 1e12) -> float:
        if math.isfinite(value) and 0 < value <= high:
            return value
        self.add(path, f"{value:g} is out of range; give a number above 0 and at most {high:,.12g}")
        return 1

    def time(self, path: str, value_h: float, low_h: float = 0) -> int:
        """A time or duration given in hours, as seconds."""
        return seconds(self.number(path, value_h, low_h, MAX_HOURS))

    def lookup(self, path: str, kind: str, name: str, known: Mapping[str, T]) -> T | None:
        if name in known:
            return known[name]
        fault = f'{kind} "{name}" is unknown' if name else f"the {kind} is missing"
        self.add(path, f"{fault}; {suggest(name, known)}")
        return None

    def index(self, path: str, kind: str, ids: Iterable[str]) -> dict[str, int]:
        """Position by id for the repeated field at `path`, whose ids must be present and distinct."""
        positions: dict[str, int] = {}
        for position, name in enumerate(ids):
            if not name.strip():
                self.add(f"{path}[{position}].id", f"the {kind} has no id; give it one")
            elif positions.setdefault(name, position) != position:
                self.add(f"{path}[{position}].id", f'{kind} "{name}" is defined twice; rename one')
        return positions

    def topic_level(self, path: str, name: str) -> None:
        """For a name that a device puts into its topics as it is."""
        if bad := sorted(set(name) & set("/+#\0")):
            self.add(path, f'"{name}" holds {bad[0]!r}, which an MQTT topic level cannot; use "-" instead')
