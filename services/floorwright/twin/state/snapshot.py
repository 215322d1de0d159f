"""The twin's state at one moment. It never changes, so any thread may read it, and a worker may be sent it."""

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Generic, TypeVar

from floorwright.model.instants import SECOND_US
from floorwright.model.units import hours
from floorwright.model.validation import Faults
from floorwright.twin.config import Config
from floorwright.twin.state.book import Book, build_book
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.load_reports import Stated, read_stated
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.situation import Situation, build_situation
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import PLAN_ACTION_REJECTED, Event

T = TypeVar("T")


class Once(Generic[T]):
    """A value that the first thread to need it works out. Snapshots that would get the same value share one."""

    def __init__(self, value: T | None = None) -> None:
        self._value, self._making = value, threading.Lock()

    def get(self, make: Callable[[], T]) -> T:
        if self._value is None:
            with self._making:
                self._value = make() if self._value is None else self._value
        return self._value

    def __reduce__(self) -> tuple[object, ...]:
        return Once, ()


@dataclass(frozen=True, eq=False)
class Snapshot:
    facts: Facts
    plant_file: plant_pb2.Plant
    config: Config
    sequence: int = 0
    """The number of its last event."""
    unreadable: int = 0
    in_force: Revision | None = None
    newest: Revision | None = None
    """In force, proposed or rejected."""
    _book: Once[Book] = field(default_factory=Once)
    _stated: Once[Stated] = field(default_factory=Once)
    _situation: Once[Situation] = field(default_factory=Once)

    @property
    def plant_id(self) -> str:
        return self.plant_file.id or "plant"

    @property
    def book(self) -> Book:
        """As the orders ask for it. Plans are laid out for `situation.book`, which has only the work that is left."""
        return self._book.get(lambda: build_book(self.plant_file, self.facts))

    @property
    def situation(self) -> Situation:
        return self._situation.get(self._build_situation)

    @property
    def proposed(self) -> Revision | None:
        """The plan that waits for approval."""
        rejected = self.facts.plans.get(PLAN_ACTION_REJECTED)
        if self.newest is None or self.newest is self.in_force:
            return None
        return None if rejected and rejected.event.plan.revision == self.newest.number else self.newest

    @property
    def basis(self) -> Revision | None:
        """The plan that the next revision starts from."""
        return self.proposed or self.in_force

    @property
    def tick_id(self) -> str:
        """Of the floor's last tick. The status repeats it, so that an emulator knows when the twin has caught up."""
        ticks = [fact for source, fact in self.facts.ticks.items() if source]
        return max(ticks).event.id if ticks else ""

    def then(self, facts: Facts, in_force: Revision | None, book: Book | None = None) -> "Snapshot":
        """With facts that have grown out of these. It keeps what it can of all that has been worked out."""
        old = self.facts
        same_book = facts.book_version == old.book_version
        same = same_book and (facts.version, facts.now_s) == (old.version, old.now_s)
        if same and in_force is not self.in_force:
            plant = facts.plant.event.plant.plant if facts.plant else self.plant_file
            same = not (plant.travel.scheduled or plant.crews)  # trips and people are known from the plan alone
        return replace(
            self,
            facts=facts,
            in_force=in_force,
            _book=self._book if same_book else Once(book),
            _stated=self._stated if same_book else Once(),
            _situation=self._situation if same else Once(),
        )

    def imagine(self, events: Iterable[Event]) -> "Snapshot":
        """The state as it would be after events of the twin's own."""
        facts = self.facts.copy()
        for given in events:
            event = Event()
            event.CopyFrom(given)
            if not event.time_us:
                event.time_us, event.stamped = max(facts.now_us, facts.last_stamp_us + 1), True
            facts.apply(event)
        return self.then(facts, self.in_force)

    def of_the_past(self, facts: Facts, sequence: int) -> "Snapshot":
        return replace(
            self, facts=facts, sequence=sequence, unreadable=0, _book=Once(), _stated=Once(), _situation=Once()
        )

    def past_us(self, place: str, time_h: float) -> int:
        """Raises InvalidInput for an hour that is not between the start and now."""
        faults = Faults()
        time_s = faults.time(place, time_h)
        if time_s > self.facts.now_s:
            faults.add(place, f"{time_h:g} h is yet to come; give at most {hours(self.facts.now_s):g}")
        faults.raise_any()
        return self.facts.start_us + time_s * SECOND_US

    def _build_situation(self) -> Situation:
        stated = self._stated.get(lambda: read_stated(self.book, self.facts.start_us))
        return build_situation(self.facts, self.book, stated, self.config.tolerance_s, self.in_force)
