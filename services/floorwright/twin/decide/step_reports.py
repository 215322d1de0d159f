"""Works out which load and step a station means, when it names only an order, or nothing."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from floorwright.model.steps import RouteStep
from floorwright.model.validation import suggest
from floorwright.twin.state.book import Book, StepName
from floorwright.twin.state.load_reports import FINISHED, PIECES_DONE, PIECES_SCRAPPED, REWORK, SCRAPPED, STARTED
from floorwright.twin.state.plans import PLANNED
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import StepReport

MAX_NAME = 200


def is_complete(report: StepReport, book: Book) -> bool:
    """The usual report, which names its station, load and step as the plan does, and counts nothing."""
    name = report.step
    if report.pieces or report.action not in (STARTED, FINISHED) or report.station not in book.plant.station_index:
        return False
    return name in [step.id for step in book.route_of.get(report.load, ())]


def complete_report(report: StepReport, book: Book, present: Callable[[], Snapshot]) -> list[StepReport]:
    """Several for the loads of a batch. Raises ValueError, with the cure. The state is asked for only if need be."""
    station = book.station_name(report.station)
    require("station", station, book.plant.station_index)
    if report.action not in (STARTED, FINISHED, REWORK, SCRAPPED, PIECES_DONE, PIECES_SCRAPPED):
        raise ValueError("the report does not say what became of the step")
    if report.load in book.route_of:
        meant = [(report.load, "") if report.action == SCRAPPED else _on_route(book, report.load, report.step)]
    elif report.load in book.parts_of:
        raise ValueError(f'load "{report.load}" was given as finished with its order')
    elif report.load and report.load not in book.orders:
        raise ValueError(unknown("load", report.load, book.route_of))
    else:
        meant = _infer(present(), report, book.plant.station_index[station])
    reports = [StepReport(action=report.action, station=station, load=load, step=step) for load, step in meant]
    for own in reports:
        own.step = "" if report.action == SCRAPPED else own.step
    if report.pieces and report.action in (FINISHED, PIECES_DONE, PIECES_SCRAPPED):
        _count(reports, report.pieces, present())
    return reports


def require(kind: str, name: str, known: Collection[str]) -> None:
    if name not in known:
        raise ValueError(unknown(kind, name, known))


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    # Finding the nearest of many names takes milliseconds, and a flood of such messages must not hold up intake.
    cure = suggest(name[:MAX_NAME], known) if len(known) <= 50 else "name it as the plan does"
    return f'{kind} "{name[:MAX_NAME]}" is unknown; {cure}'


def _step_id(route: Sequence[RouteStep], name: str) -> str | None:
    """A step is named by its id or, failing that, by its position from 1."""
    for step in route:
        if step.id == name:
            return name
    if name.isascii() and name.isdigit() and len(name) < 10 and 1 <= int(name) <= len(route):
        return route[int(name) - 1].id
    return None


def _on_route(book: Book, load: str, name: str) -> StepName:
    """A step on a branch, or of a load's only component with such a step, may be reported under the load's name."""
    route = book.route_of[load]
    if any(step.id == name for step in route):
        return load, name
    parts = [part for part in book.parts_of.get(load, ()) if any(step.id == name for step in book.route_of[part])]
    if len(parts) == 1:
        return parts[0], name
    if parts:
        raise ValueError(f'several parts of load "{load}" have a step "{name}"; name one, such as "{parts[0]}"')
    if book.stated(load, name):
        raise ValueError(f'step "{name}" of load "{load}" was given as finished with its order')
    if (found := _step_id(route, name)) is None:
        raise ValueError(unknown("step", name, [step.id for step in route]))
    return load, found


def _infer(snapshot: Snapshot, report: StepReport, station: int) -> list[StepName]:
    """What runs on the station or, for a start or if nothing does, what is planned there next."""
    situation, order = snapshot.situation, report.load
    book, in_batches = situation.book, situation.plant.stations[station].batch_capacity > 1

    def fits(load: str, step: str) -> bool:
        is_named = not (order and report.step) or _step_id(book.route_of[load], report.step) == step
        return is_named and (not order or book.order_of[load].id == order)

    on_it = (load for load, own in situation.actuals.items() if own[-1].station == station and not own[-1].finished)
    running = [(load, book.route_of[load][len(situation.actuals[load]) - 1].id) for load in on_it]
    running = [names for names in running if fits(*names)]
    name = situation.plant.stations[station].id
    if report.action != STARTED and running:
        return running if in_batches else running[:1]
    if report.action != STARTED and not order:
        raise ValueError(f'it names no load, and none is running on station "{name}"')
    if report.action in (REWORK, SCRAPPED):
        example = book.orders[order].loads[0]
        raise ValueError(f'no load of order "{order}" runs on "{name}"; name one as the plan does: "{example}"')
    if planned := _planned_next(snapshot, station, fits, bool(order)):
        return planned if in_batches else planned[:1]
    if order:
        raise ValueError(f'no load of order "{order}" waits for that step on station "{name}"; name the load')
    raise ValueError(f'it names no load, and the plan has none left for station "{name}"')


def _planned_next(snapshot: Snapshot, station: int, fits: Callable[[str, str], bool], anywhere: bool) -> list[StepName]:
    """All that begin together. With `anywhere`, steps that are planned on other stations count too, and a load that
    is ready comes before one that is not."""
    situation = snapshot.situation
    book, work, started = situation.book, situation.plant.work, situation.progress.started.placed
    schedule = snapshot.in_force.schedule(book) if snapshot.in_force else situation.progress.started
    is_own = (schedule.station == station) & ~started
    if snapshot.in_force and not anywhere:
        is_own &= snapshot.in_force.statuses(book) == PLANNED
    steps = [
        step
        for step in np.flatnonzero(~started if anywhere else is_own).tolist()
        if fits(*book.step_names[step]) and station in work.route_step(step).durations_s
    ]

    def turn(step: int) -> tuple[bool, bool, int]:
        before = work.graph.previous.item(step)
        is_waiting = anywhere and before >= 0 and not situation.finished[before]
        return is_waiting, not is_own[step], schedule.start_s.item(step)

    first = min(steps, key=turn, default=None)
    together = [] if first is None else [s for s in steps if s == first or (is_own[s] and turn(s) == turn(first))]
    return [book.step_names[step] for step in together]


def _count(reports: list[StepReport], pieces: int, snapshot: Snapshot) -> None:
    """A finish of only some of the pieces is a count."""
    (report, *others), situation = reports, snapshot.situation
    if others:
        raise ValueError(
            f'{len(reports)} loads are in the batch; name the one that is counted, such as "{report.load}"'
        )
    book, work = situation.book, situation.book.record.plant.work
    count, stated = situation.counts.get((report.load, report.step)), book.stated(report.load, report.step)
    route = [step.id for step in book.route_of[report.load]]
    earlier = (situation.counts.get((report.load, step)) for step in route[: route.index(report.step)])
    good = min([work.pieces.item(work.load_index[report.load]), *(c.done + c.left for c in earlier if c)])
    came = good + (stated.pieces_scrapped if stated else 0)
    if pieces > came:
        raise ValueError(f'{pieces} pieces are counted, but load "{report.load}" has {came}; count each load by itself')
    if report.action != FINISHED or pieces < (count.done + count.left if count else good):
        report.action, report.pieces = PIECES_DONE if report.action == FINISHED else report.action, pieces
