"""One reading of one input, which may span several files: its settings, its faults, and where each field stood."""

import logging
from collections import deque
from collections.abc import Callable, Hashable
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import NamedTuple

from floorwright.files.conventions import Conventions, assumed
from floorwright.files.dates import find_zone, in_zone
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.validation import MAX_FAULTS

log = logging.getLogger("floorwright.files")

MAX_NOTES = 50


class Spot(NamedTuple):
    """Where a value stands, in the words of a message, and the path of the field that it fills."""

    place: str
    path: str


class Understood(NamedTuple):
    """How the columns of one table were read."""

    place: str
    meanings: list[tuple[str, str]]
    """Each header that is read, and what it is taken for."""
    unread: list[str]


class Reading:
    def __init__(self) -> None:
        self.conventions = assumed()
        self.alone = False
        """Whether the file may not point at others, as an upload may not."""
        self.places: dict[str, str] = {}
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.spoiled: set[str] = set()
        """Paths of the fields that could not be read; whatever else seems wrong with them follows from that."""
        self.undecided: deque[Callable[[], None]] = deque()
        """Settles values that need the clues of their whole file."""
        self.timestamps: list[tuple[Spot, datetime, Callable[[datetime], None]]] = []
        self.instants: list[tuple[Spot, datetime, Callable[[float], None]]] = []
        """Dates that stand for seconds from the start of the plan."""
        self.tables: dict[str, Understood] = {}
        """By their place. One whose header is Floorwright's own is left out."""
        self.mapped: set[str] = set()
        """The headers under `columns` that some table has."""
        self.previous: tuple[Path, Spot] | None = None
        """The file that holds an earlier plan."""
        self._said: set[Hashable] = set()

    def fault(self, spot: Spot, message: str, once: Hashable = None) -> None:
        """`once` names a fault that many values share, such as a column's missing unit."""
        self.spoiled.add(spot.path)
        if self._is_new(once) and Fault(spot.place, message) not in self.faults:
            self.faults.append(Fault(spot.place, message))
        if len(self.faults) >= MAX_FAULTS:
            raise InvalidInput([*self.faults, Fault("", f"stopped after {MAX_FAULTS} faults")])

    def note(self, place: str, message: str, once: Hashable = None) -> None:
        """Tells the user of a choice that was made for them."""
        if self._is_new(once) and len(self.notes) <= MAX_NOTES:
            self.notes.append(f"{place}: {message}" if len(self.notes) < MAX_NOTES else "there are more warnings")

    def tell(self) -> None:
        for note in self.notes:
            log.warning("%s", note)

    def set_convention(self, place: str, name: str, value: str) -> None:
        """A setting in the file. One that the caller gave outranks it."""
        try:
            self.conventions = self.conventions.over(Conventions.from_keys({name: value}))
        except InvalidInput as error:
            self.fault(Spot(place, "reading"), str(error))

    def settle(self) -> None:
        while self.undecided:
            self.undecided.popleft()()

    def place_timestamps(self, time_zone: str) -> tzinfo:
        """Fills the timestamps, with those that have no offset in the zone. Returns the zone."""
        self.settle()
        try:
            zone = find_zone(time_zone)
        except ValueError as error:
            self.fault(Spot(self.places.get("time_zone", "time_zone"), "time_zone"), str(error))
            zone = UTC
        for spot, moment, assign in self.timestamps:
            try:
                assign(in_zone(moment, zone))
            except ValueError as error:
                self.fault(spot, str(error))
        return zone

    def place_instants(self, start: datetime | None, zone: tzinfo) -> None:
        for spot, moment, assign in self.instants:
            if start is None:
                self.fault(spot, "a date needs the plant's start_time; set that, or give hours", once="no start")
                continue
            try:
                assign((in_zone(moment, zone) - start).total_seconds())
            except ValueError as error:
                self.fault(spot, str(error))

    def raise_any(self) -> None:
        if self.faults:
            raise InvalidInput(self.faults)

    def _is_new(self, once: Hashable) -> bool:
        new = once is None or once not in self._said
        self._said.add(once)
        return new
