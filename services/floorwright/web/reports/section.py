"""What a report says about one planner's result."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from markupsafe import Markup

MOST_OPEN = 40
"""A table with more rows is folded away on a screen. It is never cut."""
_FIGURE = re.compile(r"[-+]?[\d,.]+( to [\d,.]+)?( %)?|")


@dataclass(frozen=True)
class Drawing:
    caption: str
    svg: Markup
    role: str = ""
    """What the planning page can do with it: "layout", "schedule", either with "-front", or "yard"."""
    legend: Sequence[tuple[str, str]] = ()
    """The class of each swatch, and its meaning."""


@dataclass(frozen=True)
class Listing:
    caption: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    marked: Collection[int] = ()
    """The rows that stand out."""

    @property
    def is_long(self) -> bool:
        return len(self.rows) > MOST_OPEN

    @property
    def looks(self) -> list[str]:
        """By column: figures line up on the right, and only sentences and long names wrap."""
        columns = list(zip(*self.rows, strict=True))
        return [
            "figure" if n and all(map(_FIGURE.fullmatch, cells)) else "long" * (max(map(len, cells)) > 24)
            for n, cells in enumerate(columns)
        ]


@dataclass
class Section:
    title: str
    advice: list[str]
    """The recommendation first."""
    figures: list[tuple[str, str]] = field(default_factory=list)
    drawings: list[Drawing] = field(default_factory=list)
    listings: list[Listing] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    search: str = ""
    actions: list[tuple[str, str]] = field(default_factory=list)
    """What to do, each with its ground."""
    look: str = "result"
    """It is "result" for a planner's, "verdict" for what comes before all else, or "table"."""
