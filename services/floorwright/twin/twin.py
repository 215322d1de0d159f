"""The twin's core: one writer of the journal, and snapshots of what it has stored. It has no transport."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from google.protobuf.message import Message

from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.runtime.store import Store, StoreFailed
from floorwright.runtime.store.records import Records
from floorwright.twin.config import Config
from floorwright.twin.decide.later_start import later_by_s, with_start
from floorwright.twin.loop import Loop
from floorwright.twin.state.audit import entry_for, entry_for_plan
from floorwright.twin.state.book import Book
from floorwright.twin.state.clock import PlantClock, WallClock, system_clock
from floorwright.twin.state.journal import Fence, Journal
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import events_pb2, plant_pb2
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.production_pb2 import Order

T = TypeVar("T")


def plant_id_of(plant: plant_pb2.Plant) -> str:
    return plant.id or "plant"


class Twin:
    """Any thread may read `snapshot`, and call `write` or `store`. All else is for changes that `write` runs.

    The writer only folds and stores, so no event waits for a plan. Whatever revises the plan or the order book runs
    on `decider`, one task at a time. It may wait for the writer, and the writer never waits for it.
    """

    def __init__(
        self,
        plant: plant_pb2.Plant,
        config: Config,
        store: Store,
        wall_us: WallClock = system_clock,
        fence: Fence | None = None,
    ) -> None:
        self.plant_id = plant_id_of(plant)
        self.plant_file = plant
        self.config = config
        self.writer, self.decider = Loop("writer"), Loop("decider")
        self.journal = Journal(store, self.plant_id, config, fence)
        self.records = Records(store, self.plant_id, fence)
        self.facts = self.journal.facts
        self.clock = PlantClock(self.facts, config, wall_us)
        self._in_force = in_force = self._noticed(events_pb2.PLAN_ACTION_PUBLISHED)
        proposed = self._noticed(events_pb2.PLAN_ACTION_PROPOSED)
        self._newest = max(filter(None, (in_force, proposed)), key=lambda revision: revision.number, default=None)
        self._loaded_revision = in_force.number if in_force else 0
        numbers = self.journal.sequence, self.journal.unreadable
        self._stored = self._working = Snapshot(self.facts.copy(), plant, config, *numbers, in_force, self._newest)
        if self.facts.start:
            self._check_store()

    @property
    def snapshot(self) -> Snapshot:
        """All that is stored. Raises StoreFailed once the journal cannot be written."""
        if self.journal.failure:
            raise StoreFailed(self.journal.failure)
        return self._stored

    @property
    def in_force(self) -> Revision | None:
        return self._stored.in_force

    @property
    def newest(self) -> Revision | None:
        return self._stored.newest

    @property
    def book(self) -> Book:
        return self._stored.book

    def recalling(self, snapshot: Snapshot, orders: Iterable[Order]) -> Snapshot:
        """With the ids, back from the store, of the archived orders that these are or follow. Any thread may ask."""
        book = snapshot.book
        named = {name for order in orders for name in (order.id, *order.after)}
        found = self.journal.history.archived_among(named - book.orders.keys() - book.archived.keys())
        events = [Event(order={"order": Order(id=name), "archived": True}) for name in found]
        return snapshot.imagine(events) if events else snapshot

    def write(self, change: Callable[[], T], book: Book | None = None) -> T:
        """Runs the change on the writer, and stores what it adds in one transaction. `book` is the order book that
        results, if the caller has built it already."""

        def run() -> T:
            try:
                return change()
            finally:
                self.journal.commit()
                self._stored = self.working(book)

        return self.writer.call(run)

    def store(self, events: Iterable[Event], book: Book | None = None) -> None:
        """Events of the twin's own."""
        listed = list(events)

        def record_all() -> None:
            for event in listed:
                self.record(event)

        if listed:
            self.write(record_all, book)

    def note(self, what: str) -> None:
        """Audits a change that is stored beside the journal, as a record is."""
        self.write(lambda: self.audit(what))

    def working(self, book: Book | None = None) -> Snapshot:
        """With what the running change has added so far."""
        journal, last = self.journal, self._working
        if (last.sequence, last.unreadable, last.newest) != (journal.sequence, journal.unreadable, self._newest):
            moved_on = last.then(self.facts.copy(), self._in_force, book)
            self._working = replace(
                moved_on, sequence=journal.sequence, unreadable=journal.unreadable, newest=self._newest
            )
        return self._working

    def record(self, event: Event) -> None:
        """Adds an event of the twin's own, at the present plant time unless it has another."""
        self.journal.add(event if event.time_us else self.clock.stamp(event))
        if entry := entry_for_plan(event.plan, self.clock.wall_us()):
            self.journal.add_audit(entry)

    def record_plan(self, revision: Revision, action: events_pb2.PlanAction) -> None:
        """Publishes or proposes it, or gives the plan in force other moves."""
        is_moves = action == events_pb2.PLAN_ACTION_MOVES_PLANNED
        self.journal.add_plan(revision.plan)
        notice = {"revision": revision.number, "action": action, "reason": "" if is_moves else revision.plan.reason}
        self.record(Event(plan=notice))
        if not is_moves or self._newest is self._in_force:
            self._newest = revision
        if action != events_pb2.PLAN_ACTION_PROPOSED:
            self._in_force = revision

    def audit(self, what: str, detail: Message | None = None) -> None:
        """Notes a change that is no revision itself, after its events."""
        self.journal.add_audit(entry_for(what, self.clock.wall_us(), detail))

    def begin(self) -> None:
        """Starts the plant, unless the journal has. Hour 0 is a whole second, as all planned times are.

        The plant file becomes the first version, also in a store of a release that kept none.
        """

        def start() -> None:
            if not self.facts.start:
                given = self.plant_file.HasField("start_time")
                start_us = self.plant_file.start_time.ToMicroseconds() if given else self.clock.wall_us()
                self.journal.add(Event(time_us=start_us - start_us % SECOND_US, start={"plant": self.plant_id}))
            if not self.facts.plant:
                self.record(Event(plant={"number": 1, "plant": with_start(self.plant_file, self.working())}))

        self.write(start)

    def overtake(self, past_revision: int) -> None:
        """If the floor has had a revision that the store lacks, issues the plan in force again under a later number."""

        def issue_again() -> None:
            if self._in_force and self._newest and past_revision > self._loaded_revision:
                plan = Plan()
                plan.CopyFrom(self._in_force.plan)
                plan.reason = f"revision {plan.revision} was restored, after the floor had revision {past_revision}"
                plan.revision, plan.sequence = max(past_revision, self._newest.number) + 1, self.journal.sequence
                plan.ClearField("changes")
                self.record_plan(revision := Revision(plan), events_pb2.PLAN_ACTION_PUBLISHED)
                if plan.HasField("storage_plan"):
                    self.record_plan(revision, events_pb2.PLAN_ACTION_MOVES_PLANNED)

        self.decider.call(self.write, issue_again)

    def _noticed(self, action: int) -> Revision | None:
        notice = self.facts.plans.get(action)
        plan = self.journal.history.plan(notice.event.plan.revision) if notice else None
        return Revision(plan) if plan else None

    def _check_store(self) -> None:
        if self.facts.plant:
            return
        lead = "this store is of an earlier release, and does not fit the plant file"
        cure = "start once with the file that it was last used with, and then edit that"
        if later_by_s(self.plant_file, self._stored):
            raise InvalidInput.at("--data", f"{lead}: the start_time has changed; {cure}")
        try:
            book = self.book
        except InvalidInput as error:
            raise InvalidInput(Fault("--data", f"{lead}: {fault.message}; {cure}") for fault in error.faults) from None
        planned: dict[str, list[str]] = {}
        for entry in self._in_force.plan.schedule.steps if self._in_force else ():
            planned.setdefault(entry.load, []).append(entry.step)
        for load in sorted(planned.keys() & self.facts.steps.keys()):
            if planned[load] != [step.id for step in book.route_of.get(load, ())]:
                raise InvalidInput.at("--data", f'{lead}: load "{load}" has begun with other steps; {cure}')
