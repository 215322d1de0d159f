"""Changes what the twin has to work with: its orders, the plant's description, and events that were wrong."""

import logging
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from google.protobuf.message import Message

from floorwright.model.errors import InvalidInput
from floorwright.twin.decide.edits import Edit, edit_by_call, edit_by_file, refuse_lost_facts
from floorwright.twin.decide.orders import Decision, decide_orders, reports_of
from floorwright.twin.decide.retraction import describe_retraction, retract
from floorwright.twin.state.audit import answering
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Alert, Event
from floorwright.v1.twin_pb2 import OrderEntry, PutPlantRequest

log = logging.getLogger(__name__)

T = TypeVar("T")
ATTEMPTS = 2


@dataclass
class Change(Generic[T]):
    result: T
    after: Snapshot
    events: list[tuple[Event, str, Message | None]] = field(default_factory=list)
    """Each with its audit entry, if it has one."""
    causes: Sequence[str] = ()
    loads: Collection[str] | None = None
    """Those whose reports it rests on. None for all."""


class Editor:
    """Its methods are for the twin's decider. Bad input raises InvalidInput, and changes nothing."""

    def __init__(self, twin: Twin) -> None:
        self.causes: list[str] = []
        """What has changed since the newest plan, in words."""
        self.alerts: list[Alert] = []
        self.checks: list[Callable[[Snapshot], object]] = []
        """Each raises InvalidInput for a plant that its part of the twin cannot work with."""
        self._twin = twin

    def put_orders(self, entries: Sequence[OrderEntry]) -> list[Decision]:
        return self._commit(lambda snapshot: self._orders(snapshot, entries))

    def put_plant(self, request: PutPlantRequest) -> Edit:
        def decide(snapshot: Snapshot) -> Change[Edit]:
            if request.version not in (0, snapshot.book.version):
                fault = f"the plant is at version {snapshot.book.version}, not {request.version}"
                raise InvalidInput.at("version", f"{fault}; get it again, and repeat your edit")
            snapshot = self._twin.recalling(snapshot, request.plant.orders)
            return self._edit(edit_by_call(snapshot, request.plant, request.move_loads, self._twin.clock.wall_us()))

        return decide(self._twin.snapshot).result if request.preview else self._commit(decide)

    def take_file(self, read: Callable[[], plant_pb2.Plant]) -> None:
        """A file that cannot be taken in stops nothing: the plant stays as it is, with an alert."""

        def decide(snapshot: Snapshot) -> Change[Edit]:
            twin = self._twin
            return self._edit(edit_by_file(twin.recalling(snapshot, file.orders), file, twin.clock.wall_us()))

        try:
            file = read()
            with answering("plant file"):
                edit = self._commit(decide)
        except InvalidInput as error:
            faults = "; ".join(map(str, error.faults[:5]))
            text = f"the plant file was not taken in, and version {self._twin.book.version} stays in force: {faults}"
        else:
            text = _overruled(edit)
            for line in (*edit.changes[:20], *edit.effects):
                log.info("plant version %d: %s", edit.after.book.version, line)
        self.alerts = [Alert(kind="plant-file", subject=self._twin.plant_id, message=text)] if text else []

    def retract_own(self, sequence: int, event: Event, reason: str) -> bool:
        """For an event that a call made, such as a change of an order."""

        def decide(snapshot: Snapshot) -> Change[bool]:
            twin = self._twin
            retraction = retract(twin.journal.history, snapshot.facts, sequence, event, twin.clock.wall_us())
            if retraction is None:
                return Change(False, snapshot)
            retraction.reason = reason
            after, what = snapshot.imagine([Event(retraction=retraction)]), describe_retraction(retraction)
            refuse_lost_facts(snapshot, after)
            return Change(True, after, [(Event(retraction=retraction), what, None)], [what])

        return self._commit(decide)

    def record(self, event: Event, what: str) -> None:
        self._commit(lambda snapshot: Change(None, snapshot.imagine([event]), [(event, what, None)], [what], ()))

    def _orders(self, snapshot: Snapshot, entries: Sequence[OrderEntry]) -> Change[list[Decision]]:
        decisions, after = decide_orders(self._twin.recalling(snapshot, (e.order for e in entries)), entries)
        book, change = snapshot.book, Change(decisions, after)
        for decision in decisions:
            if order := decision.change:
                change.events.append((Event(order=order), decision.what, None if order.cancelled else order.order))
        change.events += ((event, "", None) for event in reports_of(decisions, after))
        changed = [decision for decision in decisions if decision.change]
        change.causes = [d.what for d in changed] if len(changed) <= 20 else _counted(changed)
        known = (book.orders[decision.name] for decision in decisions if decision.name in book.orders)
        change.loads = [part for order in known for load in order.loads for part in book.parts_of[load]]
        return change

    def _edit(self, edit: Edit) -> Change[Edit]:
        for check in self.checks if edit.events else ():
            check(edit.after)
        words = "; ".join(filter(None, (*edit.changes, *edit.effects, _overruled(edit))))
        told = [""] * (len(edit.events) - 1) + [f"plant version {edit.after.book.version}: {words or 'no change'}"]
        events: list[tuple[Event, str, Message | None]] = [
            (e, t, None) for e, t in zip(edit.events, told, strict=False)
        ]
        return Change(edit, edit.after, events, edit.changes[:20])

    def _commit(self, decide: Callable[[Snapshot], Change[T]]) -> T:
        """Decides beside the writer, and again if the floor has told of one of the loads meanwhile. In the end it
        decides on the writer, which nothing can overtake."""
        twin = self._twin

        def store(basis: Snapshot, change: Change[T]) -> Change[T] | None:
            old, new = basis.facts.steps, twin.facts.steps
            if any(old.get(load) is not new.get(load) for load in (new if change.loads is None else change.loads)):
                return None
            for event, what, detail in change.events:
                twin.record(event)
                if what:
                    twin.audit(what, detail)
            twin.working(change.after.book)
            return change

        def attempt(basis: Snapshot) -> Change[T] | None:
            change = decide(basis)
            return twin.write(lambda: store(basis, change)) if change.events else change

        stored = next(filter(None, (attempt(twin.snapshot) for _ in range(ATTEMPTS))), None)
        stored = stored or twin.writer.call(lambda: attempt(twin.working()))
        assert stored
        self.causes += stored.causes
        return stored.result


def _counted(changed: Sequence[Decision]) -> list[str]:
    counts = Counter(decision.what.rpartition(" ")[2] for decision in changed)
    return [f"{count:,} {'order was' if count == 1 else 'orders were'} {what}" for what, count in counts.items()]


def _overruled(edit: Edit) -> str:
    names = ", ".join(edit.overruled[:10]) + (" and more" if len(edit.overruled) > 10 else "")
    return names and f"the file's edit of {names} has no effect, since a call has changed the same; send it by a call"
