"""A log of past reports, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from floorwright.model.units import Floats, Ints

EPOCH = datetime(2001, 1, 1)
"""Times count seconds from this Monday, by the plant's local clocks."""


class Kind(IntEnum):
    WORK = 0
    SETUP = 1
    REWORK = 2
    BREAKDOWN = 3


@dataclass(frozen=True)
class Names:
    """A column of texts. Code 0 stands for an empty cell."""

    codes: Ints
    texts: Sequence[str]

    def __getitem__(self, rows: Any) -> "Names":
        return Names(self.codes[rows], self.texts)

    def at(self, row: int) -> str:
        return self.texts[self.codes.item(row)]

    def renamed(self, texts: Sequence[str]) -> "Names":
        """With a new text for each code. Codes that now have the same text become one."""
        numbers = {text: number for number, text in enumerate(dict.fromkeys(["", *texts]))}
        return Names(np.array([numbers[text] for text in texts], np.int64)[self.codes], list(numbers))

    def filled(self, other: "Names") -> "Names":
        """With the text of `other` in each empty cell."""
        both = Names(np.where(self.codes > 0, self.codes, other.codes + len(self.texts)), [*self.texts, *other.texts])
        return both.renamed(both.texts)


@dataclass(frozen=True)
class Log:
    """One entry for each report. A figure that it does not give is NaN. One with no times is a step still to do."""

    row: Ints
    """Where it stands in the file."""
    order: Names
    product: Names
    step: Names
    station: Names
    kind: Ints
    start_s: Floats
    end_s: Floats
    quantity: Floats
    """Of the whole order."""
    pieces: Floats
    """The good pieces of this report."""
    due_s: Floats
    release_s: Floats
    name: str = ""
    time_zone: str = ""
    notes: list[str] = field(default_factory=list)
    """What was wrong with the log, and what was done about it."""

    def __len__(self) -> int:
        return len(self.row)

    @property
    def to_do(self) -> NDArray[np.bool_]:
        return np.isnan(self.start_s) & np.isnan(self.end_s)

    @property
    def latest_s(self) -> float:
        return float(np.nanmax(np.fmax(self.start_s, self.end_s)))

    def only(self, rows: Any) -> "Log":
        columns = ((own.name, getattr(self, own.name)) for own in fields(self))
        kept: dict[str, Any] = {name: own[rows] for name, own in columns if isinstance(own, np.ndarray | Names)}
        return replace(self, **kept)

    def note(self, rows: NDArray[np.bool_], what: str) -> None:
        """Says how many reports have this fault, and where the first is."""
        if count := int(rows.sum()):
            where = f"row {self.row[rows].min():,}"
            self.notes.append(f"{count:,} reports, from {where}: {what}" if count > 1 else f"{where}: {what}")


def clock_s(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - EPOCH).total_seconds()


def moment_of(time_s: float) -> datetime:
    return EPOCH + timedelta(seconds=round(time_s))
