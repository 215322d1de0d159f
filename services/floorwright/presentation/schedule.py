"""A schedule in words and as a table."""

from collections.abc import Callable, Iterator
from operator import attrgetter
from typing import Any

from floorwright.model.units import HOUR, show_duration
from floorwright.presentation.results import Table
from floorwright.presentation.wording import count, figure, label

LATE_ORDERS_SHOWN = 5

WAITS_SHOWN = 3
_WORDING = {
    "VEHICLE": "the fleet",
    "WORK_IN_PROGRESS": "room under the cap on work in progress",
    "SHIFT": 'a shift of calendar "{}"',
    "DOWN_TIME": 'station "{}" to be up',
    "PLAN": "its turn in the plan",
    "COMPONENT": 'its part "{}"',
    "MATERIAL": 'the material for step "{}"',
    "STACKS": "room in the stacks",
    "BATCH": 'its batch on station "{}"',
    "SETTER": 'a setter of crew "{}"',
    "CREW_SHIFT": 'a shift of crew "{}"',
    "LONGEST_WAIT": 'a time from which the longest wait after step "{}" can be kept',
}


def headline(result: Any) -> str:
    return (
        f"{count(len(result.schedule.steps), 'step')} in {result.summary.terms['makespan_h']:,.6g} h, {busy(result)}."
    )


def busy(result: Any) -> str:
    terms = result.summary.terms
    if "shift_utilization" not in terms:
        return f"with stations {terms['utilization']:.1%} busy"
    return f"with stations {terms['shift_utilization']:.1%} busy in their shifts"


def remarks(result: Any) -> Iterator[str]:
    terms = result.summary.terms
    yield f"Bottleneck: {_resource(result.bottleneck)}, in use {result.bottleneck.utilization:.0%} of its time."
    if terms.get("setup_time_h") and (setups := sum(step.setup_h > 0 for step in result.schedule.steps)):
        yield f"The plan has {count(setups, 'set-up')}, of {duration(terms['setup_time_h'])} in all."
    if result.schedule.routes:
        yield f"The plan puts {count(len(result.schedule.routes), 'order')} on an alternative route."


def findings(result: Any, plant: Any = None) -> Iterator[str]:
    terms = result.summary.terms
    is_plain = result.front or abs(result.summary.objective - terms["makespan_h"]) <= 1e-9
    if not is_plain and (aims := _figures(terms, plant and plant.objective)):
        yield f"What the plan minimises comes to: {aims}."
        if terms.get("tardiness_cost") and "lateness" in aims and _has_split_late_order(result):
            yield "Lateness is summed over loads, so an order counts once for each of its loads that is late."
    yield from remarks(result)
    for late in result.late_orders[:LATE_ORDERS_SHOWN]:
        yield f'Order "{late.order}" is {duration(late.late_h)} late; {reason(late)}.'
    if len(result.late_orders) > LATE_ORDERS_SHOWN:
        yield f"{len(result.late_orders):,} orders are late in all; --json gives their reasons."
    if plant and result.late_orders and not (plant.objective.tardiness or "tardiness" in plant.objective.front):
        yield 'The search did not aim for due dates; set --objective tardiness, or "objective: {tardiness: 1}".'
    if result.front:
        yield f"This is the best compromise on a front of {len(result.front)}; --json holds every schedule:"
        varying = {name for name in terms if len({point.terms[name] for point in result.front}) > 1}
        yield from (f"  {_figures({name: point.terms[name] for name in varying or terms})}" for point in result.front)


def _has_split_late_order(result: Any) -> bool:
    latest = {late.order: late.load for late in result.late_orders}
    return any(latest.get(step.order, step.load) != step.load for step in result.schedule.steps)


def _figures(terms: Any, weights: Any = None) -> str:
    from floorwright.model.objective import TERMS

    weighed = [term for name, term in TERMS.items() if weights is None or getattr(weights, name)]
    names = [name for name in (*weighed, "overwait_h") if terms.get(name)]
    return ", ".join(f"{label(name).lower()} {figure(name, terms[name])}" for name in names)


def duration(time_h: float) -> str:
    return show_duration(time_h * HOUR)


def reason(late: Any, most: int = WAITS_SHOWN, show: Callable[[float], str] = duration) -> str:
    """Why a late order is late."""
    waits = ", ".join(f"{show(wait.duration_h)} for {_resource(wait)}" for wait in late.waits[:most])
    return f"it waited {waits}" if waits else "it never waited, so its own work takes too long for its due time"


def _resource(entry: Any) -> str:
    kind = entry.DESCRIPTOR.fields_by_name["kind"].enum_type.values_by_number[entry.kind].name
    kind = kind.removeprefix("RESOURCE_KIND_")
    return _WORDING.get(kind, kind.lower() + ' "{}"').format(entry.id)


def table(result: Any, with_trips: bool = False) -> Table:
    """A row for each step. Beyond the first five, it has only the columns that apply."""
    steps, routes = list(result.schedule.steps), dict(result.schedule.routes)
    columns = {"order": "load", "step": "step", "station": "station", "start": "start_h", "end": "end_h"}
    cells: dict[str, list[Any]] = {column: list(map(attrgetter(name), steps)) for column, name in columns.items()}

    def given(name: str) -> list[Any]:
        return [getattr(step, name) if step.HasField(name) else None for step in steps]

    def above_0(name: str) -> list[Any]:
        return [value or None for value in map(attrgetter(name), steps)]

    def applies(column: list[Any]) -> bool:
        return column.count(None) < len(column)

    if applies(pickups := given("pickup_h")) or with_trips:
        cells |= {"vehicle": above_0("vehicle"), "pickup": pickups}
    if applies(leaves := given("leave_h")):
        cells["leave"] = leaves
    orders = cells["parent_order"] = list(map(attrgetter("order"), steps))
    if applies(pieces := above_0("pieces")):
        cells["pieces"] = pieces
    if applies(setups := given("setup_start_h")):
        cells["setup_start"] = setups
    if any(map(attrgetter("crews"), steps)):
        cells["crews"] = [";".join(step.crews) for step in steps]
    if applies(deliveries := given("delivery_h")):
        cells |= {"delivery_vehicle": above_0("delivery_vehicle"), "delivery": deliveries}
    if routes:
        cells["route"] = [routes.get(order) for order in orders]
    outcomes, own = order_table(result), len(cells)
    if outcomes:
        by_order = {row[0]: row for row in outcomes.rows}
        for place, name in enumerate(outcomes.columns[1:], 1):
            cells[f"order_{name}"] = [by_order[order][place] for order in orders]
    return Table(tuple(cells), list(zip(*cells.values(), strict=True)), {"orders": outcomes} if outcomes else {}, own)


def order_table(result: Any) -> Table | None:
    """The order with the least slack first. None if no order has a due time."""
    dated = sorted((own for own in result.orders if own.HasField("due_h")), key=attrgetter("slack_h"))
    rows = [(own.order, own.due_h, own.finish_h, own.slack_h) for own in dated]
    others = [(own.order, None, own.finish_h, None) for own in result.orders if not own.HasField("due_h")]
    return Table(("order", "due", "finish", "slack"), [*rows, *others]) if rows else None
