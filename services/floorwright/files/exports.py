"""Gives a result real dates, where its plant has a start time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from functools import cache
from typing import Any

from floorwright.files.dates import find_zone
from floorwright.model.errors import InvalidInput
from floorwright.v1 import plant_pb2

_STEMS = (
    *("start", "end", "pickup", "leave", "ready", "due", "release", "completion", "setup_start", "delivery"),
    *("finish", "order_due", "order_finish"),
)
_TIMES = {f"{stem}{suffix}": (stem, size) for stem in _STEMS for suffix, size in (("", 3600), ("_h", 3600), ("_s", 1))}
"""The columns and keys that count from the start of the plan, with their unit in seconds."""


@dataclass(frozen=True)
class Dating:
    start: datetime
    zone: tzinfo

    @classmethod
    def of(cls, plant: plant_pb2.Plant | None) -> "Dating | None":
        if plant is None or not plant.HasField("start_time"):
            return None
        try:
            return cls(plant.start_time.ToDatetime(UTC), find_zone(plant.time_zone))
        except ValueError as error:
            raise InvalidInput.at("time_zone", str(error)) from None

    def at(self, time_s: float) -> datetime | None:
        """In the plant's time zone. None for a time that stands for never."""
        try:
            return (self.start + timedelta(seconds=round(time_s))).astimezone(self.zone)
        except OverflowError:
            return None

    def widen(self, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[Sequence[Any]]:
        """The header and the rows, with a column such as `start_time` for each that holds a time."""
        timed = [(index, *_TIMES[name]) for index, name in enumerate(columns) if name in _TIMES]
        timed = [entry for entry in timed if f"{entry[1]}_time" not in columns]

        at = cache(self.at)  # most times occur in several rows

        def dates(row: Sequence[Any]) -> list[datetime | None]:
            return [at(row[i] * size) if isinstance(row[i], int | float) else None for i, _, size in timed]

        return [[*columns, *(f"{stem}_time" for _, stem, _ in timed)], *([*row, *dates(row)] for row in rows)]

    def annotate(self, document: Any) -> None:
        """Adds a key such as `start_time` beside each that holds a time, all through a JSON document."""
        if isinstance(document, list):
            for item in document:
                self.annotate(item)
        elif isinstance(document, dict):
            for key, value in list(document.items()):
                if isinstance(value, list | dict):
                    self.annotate(value if key != "terms" else None)
                elif key[-2:] in ("_h", "_s") and key in _TIMES:
                    moment = self.at(float(value) * _TIMES[key][1])
                    document.setdefault(f"{_TIMES[key][0]}_time", moment and moment.isoformat())
