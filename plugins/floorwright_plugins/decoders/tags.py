"""What a station's tags say together, when they come one at a time or only when they change."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from floorwright.sdk.decoding import Event, Listening, StepAction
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
    """`subject` is "type" or "state". `naming` is for a station that has had no value for its load yet, and None says
    that nothing is remembered. A device counts as offline while one of its values is bad."""

    def __init__(self, listening: Listening, stations: Stations, subject: str, naming: Naming | None) -> None:
        self._stations, self._subject, self._naming = stations, subject, naming
        fields, self._note = listening.source.fields, listening.note
        self._has_quality, self._load_place = bool(fields.quality), fields.load
        self._name_loads: set[str] = set()
        """The stations that have had a value for their load, if only an empty one. Their loads are never guessed."""
        self._explained: set[str] = set()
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
        station = self._stations.id_of(change.station)
        memory = self._memories.setdefault((station, change.historical), _Memory())
        if "load" in change.values:
            self._name_loads.add(station)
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
        naming = Naming.NEEDED if station in self._name_loads else self._naming
        word = word._replace(
            expected_end_us=end_us if "expected_end" in change.values or end_us > change.time_us > 0 else 0,
            mode=told.get("mode", ""),
            naming=Naming.TOLD if not naming or ("load" in change.values and word.load) else naming,
            historical=change.historical,
        )
        has_started = False
        for event in self._events(word, "type" in change.values, again):
            has_started |= event.step.action == StepAction.STEP_ACTION_STARTED
            yield event
        if has_started and not word.load and station not in self._name_loads:
            self._explain_guess(station)

    def _events(self, word: Word, has_type: bool, again: bool) -> Iterable[Event]:
        if self._subject == "state":
            return self._stations.is_in(word)
        if has_type:
            return self._stations.still(word) if again else self._stations.happened(word)
        return [Event(source=word.device)]

    def _explain_guess(self, station: str) -> None:
        """One source may serve stations with and without a job tag, so this complains only once of each."""
        if self._load_place and station not in self._explained:
            self._explained.add(station)
            raise ValueError(
                f'station "{station}" has sent no value at "{self._load_place}", so the load planned next is taken; '
                "correct fields.load, or give the station a source without it"
            )
        self._note("no load is named, so the one planned next is taken")
