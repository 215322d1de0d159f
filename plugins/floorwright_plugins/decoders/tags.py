"""What a station's tags say together, when they come one at a time or only when they change."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from floorwright.sdk.decoding import Event
from floorwright_plugins.decoders.stations import Naming, Stations, Word
from floorwright_plugins.decoders.values import Record, text

BAD: Any = object()
"""In place of a value whose quality is not good."""
TOGETHER_US = 1_000_000


@dataclass
class Change:
    device: str
    station: str
    values: Record
    """By our names for them. Times are in microseconds since 1970."""
    time_us: int
    historical: bool = False
    """Whether the device stored it while it was cut off."""

    @property
    def key(self) -> tuple[str, bool]:
        return self.station, self.historical


@dataclass
class _Memory:
    values: Record = field(default_factory=dict)
    is_good: bool | None = None


class Tags:
    """`subject` is "type" or "state". `naming` says what to do with a load that is only remembered, and None that
    nothing is remembered. With `has_quality`, a device counts as offline while one of its values is bad."""

    def __init__(self, stations: Stations, subject: str, naming: Naming | None, has_quality: bool) -> None:
        self._stations, self._subject, self._naming, self._has_quality = stations, subject, naming, has_quality
        self._memories: dict[tuple[str, bool], _Memory] = {}

    @property
    def remembers(self) -> bool:
        return self._naming is not None

    def take(self, changes: Iterable[Change], again: bool = False) -> Iterator[Event]:
        """`again` is for values that are told anew without having changed. Raises ValueError after the last event."""
        faults = []
        for change in self._joined(changes) if self._naming else changes:
            try:
                yield from self._say(change, again)
            except ValueError as error:
                faults.append(str(error))
        if faults:
            raise ValueError("; ".join(faults[:3]))

    def _joined(self, changes: Iterable[Change]) -> Iterator[Change]:
        """Values that come together belong together, until one of them comes again."""
        gathered: dict[tuple[str, bool], Change] = {}
        for change in changes:
            before = gathered.get(change.key)
            if before and (before.values.keys() & change.values or change.time_us - before.time_us > TOGETHER_US):
                yield gathered.pop(change.key)
            elif before:
                before.values |= change.values
                before.time_us = change.time_us if self._subject in change.values else before.time_us
                continue
            gathered[change.key] = change
        yield from gathered.values()

    def _say(self, change: Change, again: bool) -> Iterator[Event]:
        memory = self._memories.setdefault((self._stations.id_of(change.station), change.historical), _Memory())
        kept = {name: value for name, value in memory.values.items() if self._naming and name != "id"}
        values = memory.values = kept | change.values
        is_good = not any(value is BAD for value in values.values())
        was_good = True if memory.is_good is None and not self._has_quality else memory.is_good
        if is_good != was_good and not change.historical:
            yield Event(source=change.device, connection={"online": is_good})
        memory.is_good = is_good
        told = {name: text(value) for name, value in values.items() if value is not BAD}
        if not told.get(self._subject) or values.get("mode") is BAD:
            yield Event(source=change.device)
            return
        names = told.get("load", ""), told.get("step", ""), told.get("id", "")
        word = Word(change.device, change.station, told[self._subject], change.time_us, *names)
        end_us = int(told.get("expected_end") or 0)
        naming = Naming.NEEDED if values.get("load") is BAD else self._naming
        word = word._replace(
            expected_end_us=end_us if "expected_end" in change.values or end_us > change.time_us > 0 else 0,
            mode=told.get("mode", ""),
            naming=naming if naming and not self._is_fresh(change, told) else Naming.TOLD,
            historical=change.historical,
        )
        if self._subject == "state":
            yield from self._stations.is_in(word)
        elif "type" in change.values:
            yield from self._stations.still(word) if again else self._stations.happened(word)
        else:
            yield Event(source=change.device)

    def _is_fresh(self, change: Change, told: Record) -> bool:
        """Whether the load was named with this very change. A station that must name one may not name none."""
        return "load" in change.values and "load" in told and bool(told["load"] or self._naming is not Naming.NEEDED)
