"""What is left to plan, once scrap, parts of lots and steps that cannot be placed are taken into account."""

from collections.abc import Iterable, Iterator, Mapping

from floorwright.twin.state.actuals import Actuals
from floorwright.twin.state.book import Book, Remains, StepName, lost_vehicles
from floorwright.twin.state.facts import Facts
from floorwright.twin.state.load_reports import Stated


def read_aside(book: Book, facts: Facts, actuals: Actuals) -> dict[StepName, str]:
    """The steps that cannot be planned, each with its reason. One that has started after all is not among them."""
    found = {(each.load, each.step): each.reason for each in facts.aside.event.aside.steps} if facts.aside else {}
    record = book.record
    for load, route in book.route_of.items() if record.lacking else ():
        for step in route:
            if lack := record.lacking.get((*record.way_of[load], step.id)):
                found[load, step.id] = f"it needs {lack}, which the plant no longer has; move the load to another route"
    return {names: why for names, why in found.items() if names in book.step_index and _is_open(book, actuals, names)}


def read_remains(book: Book, facts: Facts, stated: Stated, actuals: Actuals, aside: Mapping[StepName, str]) -> Remains:
    description = book.description
    lost = lost_vehicles(facts) if description.storage.yards or description.travel.scheduled else ()
    counts = {names: (done, scrapped) for names, done, scrapped in _counts(book, facts, stated, actuals)}
    return Remains(
        tuple((names, *counts[names]) for names in sorted(counts) if names in book.step_index),
        tuple(sorted(names for names in _with_all_that_waits(book, aside) if _is_open(book, actuals, names))),
        lost,
        len(facts.vehicles) if lost and description.vehicles and not description.vehicles[0].count else 0,
    )


def _counts(book: Book, facts: Facts, stated: Stated, actuals: Actuals) -> Iterator[tuple[StepName, int, int]]:
    """A running step's count only moves its end, so it does not change the work."""
    begun = ((load, step) for load, known in stated.reports.items() for step, _ in known)
    void = [names for names in begun if _is_open(book, actuals, names)]
    void += (names for names in stated.pins if names in facts.pins)
    for names in void:
        entry = book.stated(*names)
        yield names, entry.pieces_done if entry else 0, entry.pieces_scrapped if entry else 0
    for names, count in actuals.counts.items():
        is_open = _is_open(book, actuals, names)
        if count.is_news or (is_open and count.done):
            yield names, count.done if is_open else 0, count.scrapped


def _is_open(book: Book, actuals: Actuals, names: StepName) -> bool:
    load, step = names
    return all(each.id != step for each in book.route_of[load][: len(actuals.by_load.get(load, ()))])


def _with_all_that_waits(book: Book, steps: Iterable[StepName]) -> list[StepName]:
    reached = [book.step_index[names] for names in steps]
    seen = set(reached)
    for step in reached:
        graph = book.plant.work.graph
        for target in graph.target[graph.arcs_out_of(step)].tolist():
            if target not in seen:
                seen.add(target)
                reached.append(target)
    return [book.step_names[step] for step in reached]
