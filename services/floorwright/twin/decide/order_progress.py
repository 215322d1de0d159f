"""Turns the progress that comes with an order while the plant runs into the events that a station would have sent."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from floorwright.model.errors import InvalidInput
from floorwright.model.instants import SECOND_US
from floorwright.model.units import MAX_HOURS
from floorwright.model.validation import Faults
from floorwright.twin.state.book import Book, StepName
from floorwright.twin.state.load_reports import FINISHED, PIECES_DONE, STARTED
from floorwright.twin.state.order_parts import ProgressReader, pieces_of
from floorwright.twin.state.products import with_components
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import plant_pb2
from floorwright.v1.events_pb2 import Event, OrderChange, StepReport
from floorwright.v1.production_pb2 import PROGRESS_STATE_FINISHED, PROGRESS_STATE_RUNNING, Product, StepProgress

SOURCE = "orders"


@dataclass(frozen=True)
class Told:
    """What an order says of one step that has begun. A time of 0 is that of the telling."""

    load: str
    step: str
    station: str
    start_us: int | None
    end_us: int | None
    """None while it runs."""
    pieces: int = 0
    says_what_is_left: bool = False
    """And it is news."""


def take_timed_progress(
    snapshot: Snapshot,
    change: OrderChange,
    products: Mapping[str, Product],
    description: plant_pb2.Plant | None = None,
) -> list[Told]:
    """Takes it out of the order, whose own progress tells of hour 0."""
    order, facts = change.order, snapshot.facts
    if not order.progress or order.product not in products:
        return []
    (plant := plant_pb2.Plant()).start_time.FromMicroseconds(facts.start_us)
    whole = description or snapshot.book.description
    for name in ("stations", "calendars", "crews", "tools", "buffers") if len(change.loads) > 1 else ():
        getattr(plant, name).extend(getattr(whole, name))
    plant.products.extend(with_components(order.product, products))
    entries = list(ProgressReader(plant).by_load(order, pieces_of(change)))
    known = snapshot.book.orders.get(order.id, OrderChange()).order.progress
    is_repeated = list(known) == list(order.progress)
    found, faults = [], Faults()
    for entry in (entry for entry in entries if _is_timed(snapshot, entry, is_repeated)):
        start_us, end_us = (_time_us(snapshot, entry, name, faults) for name in ("start_h", "end_h"))
        stated = snapshot.book.stated(entry.load, entry.step) if entry.load in snapshot.book.route_of else None
        if start_us is None and stated and stated.state == PROGRESS_STATE_RUNNING:
            start_us = _time_us(snapshot, stated, "start_h", faults) or facts.start_us
        names = entry.load, entry.step, entry.station
        if entry.state == PROGRESS_STATE_RUNNING:
            is_news = _left(entry) != _left(stated or StepProgress())
            found.append(Told(*names, start_us or 0, None, entry.pieces_done, is_news))
        else:
            found.append(Told(*names, start_us, end_us or 0))
            entry.ClearField("pieces_done")
        for name in ("station", "start_h", "end_h", "state"):
            entry.ClearField(name)
    faults.raise_any()
    if found:
        del order.progress[:]
        order.progress.extend(entries)
    return found


def progress_events(after: Snapshot, all_told: Iterable[Told]) -> list[Event]:
    """`after` has the orders as they were told. What the floor has reported counts for more."""
    book, events = after.book, []
    steps = [(names, told) for told in all_told if (names := _named(book, told))]
    if not steps:
        return []
    now_us = max(after.facts.now_us, *(max(told.start_us or 0, told.end_us or 0) for _, told in steps))
    ended = {names for names, told in steps if told.end_us is not None}
    busy = {station: names for names, station in _running(after) if names not in ended}
    for names, told in sorted(steps, key=lambda pair: pair[1].end_us is not None):
        known, station = after.facts.steps.get(names[0], {}), _station(after, names, told, busy)
        if finish := known.get((names[1], FINISHED)):
            if told.start_us and told.start_us <= finish.time_us and (names[1], STARTED) not in known:
                events.append(_report(STARTED, finish.event.step.station, names, told.start_us))
            continue
        if told.end_us is None:
            busy[station] = names
        # A start would tell the twin that whatever runs on the station is over.
        if told.start_us is not None and (names[1], STARTED) not in known and busy.get(station, names) == names:
            events.append(_report(STARTED, station, names, told.start_us or now_us))
        if told.end_us is not None:
            events.append(_report(FINISHED, station, names, told.end_us or now_us))
    return [*events, *_counts(after.imagine(events), steps, now_us)]


def _counts(after: Snapshot, steps: Sequence[tuple[StepName, Told]], now_us: int) -> Iterator[Event]:
    """A count says that a step still runs, though others have had its station, and that its rest begins now."""
    running = dict(_running(after))
    for (load, step), told in steps:
        known = after.facts.steps.get(load, {})
        start, count = known.get((step, STARTED)), known.get((step, PIECES_DONE))
        if told.end_us is not None or start is None or (step, FINISHED) in known or start.time_us >= now_us:
            continue
        station, actuals = start.event.step.station, after.situation.actuals.get(load, ())
        is_last = bool(actuals) and after.book.route_of[load][len(actuals) - 1].id == step
        is_displaced = is_last and actuals[-1].finished and station not in running.values()
        is_behind = count is not None and count.event.source != SOURCE and count.event.step.pieces >= told.pieces
        if (told.says_what_is_left or is_displaced) and not is_behind:
            yield _report(PIECES_DONE, station, (load, step), now_us, told.pieces)


def _running(snapshot: Snapshot) -> Iterator[tuple[StepName, str]]:
    for load, actuals in snapshot.situation.actuals.items():
        if not actuals[-1].finished:
            yield (load, snapshot.book.route_of[load][len(actuals) - 1].id), actuals[-1].station_id


def _named(book: Book, told: Told) -> StepName | None:
    """The steps of a branch may stand under the name of its trunk."""
    parts = (told.load, *book.parts_of.get(told.load, ()))
    return next(((p, told.step) for p in parts if any(step.id == told.step for step in book.route_of.get(p, ()))), None)


def _station(after: Snapshot, names: StepName, told: Told, busy: Mapping[str, StepName]) -> str:
    """A list names a kind of station, and seldom which one of several: it is where the step began, or a free one."""
    book, (load, name) = after.book, names
    stations = book.plant.stations
    if start := after.facts.steps.get(load, {}).get((name, STARTED)):
        return start.event.step.station
    named = book.plant.station_index.get(book.station_name(told.station))
    able = sorted(next(step for step in book.route_of[load] if step.id == name).durations_s)
    alike = able if named is None else [named, *(n for n in able if stations[n].entry == stations[named].entry)]
    free = (n for n in alike if busy.get(stations[n].id, names) == names or stations[n].batch_capacity > 1)
    return stations[next(free, alike[0])].id


def _report(action: int, station: str, names: StepName, time_us: int, pieces: int = 0) -> Event:
    report = StepReport(action=action, station=station, load=names[0], step=names[1], pieces=pieces)  # type: ignore[arg-type]
    return Event(source=SOURCE, time_us=time_us, step=report)


def _left(entry: StepProgress) -> tuple[int, float]:
    return entry.pieces_done, entry.remaining_h


def _time_us(snapshot: Snapshot, entry: StepProgress, name: str, faults: Faults) -> int | None:
    facts = snapshot.facts
    if not entry.HasField(name) or (name == "end_h" and entry.state == PROGRESS_STATE_RUNNING):
        return None
    time_us = facts.start_us + faults.time(f"order.progress.{name}", getattr(entry, name), -MAX_HOURS) * SECOND_US
    if time_us - facts.now_us > snapshot.config.max_leap_us:
        raise InvalidInput.at("order.progress", f'step "{entry.step}" is dated far ahead; correct its date')
    return time_us


def _is_timed(snapshot: Snapshot, entry: StepProgress, is_repeated: bool) -> bool:
    """Whether it tells of a time after hour 0."""
    if entry.state == PROGRESS_STATE_RUNNING:
        return entry.start_h > 0 or (snapshot.facts.now_s > 0 and not is_repeated)
    has_begun = (entry.step, STARTED) in snapshot.facts.steps.get(entry.load, ())
    return entry.state == PROGRESS_STATE_FINISHED and (entry.end_h > 0 or has_begun)
