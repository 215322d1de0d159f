"""A schedule in words and as a table."""

from collections.abc import Iterator
from typing import Any

from floorwright.presentation.results import Table

LATE_ORDERS_SHOWN = 5

WAITS_SHOWN = 3


def headline(result: Any) -> str:
    terms = result.summary.terms
    return (
        f"{len(result.schedule.steps):,} steps in {terms['makespan_h']:,.6g} h, "
        f"with stations {terms['utilization']:.1%} busy."
    )


def findings(result: Any, plant: Any = None) -> Iterator[str]:
    terms = result.summary.terms
    if not result.front and abs(result.summary.objective - terms["makespan_h"]) > 1e-9:
        yield f"Objective {result.summary.objective:,.8g}: {_figures(terms)}."
    yield f"Bottleneck: {_resource(result.bottleneck)}, in use {result.bottleneck.utilization:.0%} of its time."
    for late in result.late_orders[:LATE_ORDERS_SHOWN]:
        waits = ", ".join(f"{wait.duration_h:,.4g} h for {_resource(wait)}" for wait in late.waits[:WAITS_SHOWN])
        why = f"it waited {waits}" if waits else "it never waited"
        yield f'Order "{late.order}" is {late.late_h:,.4g} h late; {why}.'
    if len(result.late_orders) > LATE_ORDERS_SHOWN:
        yield f"{len(result.late_orders):,} orders are late in all; --json lists them."
    if plant and result.late_orders and not (plant.objective.tardiness or "tardiness" in plant.objective.front):
        yield 'The search did not aim for due dates; to make it, add "objective: {tardiness: 1}" to the plant.'
    if result.front:
        yield f"This is the best compromise on a front of {len(result.front)}; --json holds every schedule:"
        varying = {name for name in terms if len({point.terms[name] for point in result.front}) > 1}
        yield from (f"  {_figures({name: point.terms[name] for name in varying or terms})}" for point in result.front)


def _figures(terms: Any) -> str:
    from floorwright.model.objective import TERMS

    return ", ".join(f"{name} {terms[name]:,.6g}" for name in TERMS.values() if terms.get(name))


def _resource(entry: Any) -> str:
    kind = entry.DESCRIPTOR.fields_by_name["kind"].enum_type.values_by_number[entry.kind].name
    wording = {
        "VEHICLE": "the fleet",
        "WORK_IN_PROGRESS": "room under the cap on work in progress",
        "SHIFT": 'a shift of calendar "{}"',
        "DOWN_TIME": 'station "{}" to be up',
        "PLAN": "its turn in the plan",
    }
    kind = kind.removeprefix("RESOURCE_KIND_")
    return wording.get(kind, kind.lower() + ' "{}"').format(entry.id)


def table(result: Any, with_trips: bool = False) -> Table:
    steps = list(result.schedule.steps)
    columns = {"order": "load", "step": "step", "station": "station", "start": "start_h", "end": "end_h"}
    cells = {column: [getattr(step, name) for step in steps] for column, name in columns.items()}
    if with_trips or any(step.HasField("pickup_h") for step in steps):
        cells["vehicle"] = [step.vehicle or None for step in steps]
        cells["pickup"] = [step.pickup_h if step.HasField("pickup_h") else None for step in steps]
    if any(step.HasField("leave_h") for step in steps):
        cells["leave"] = [step.leave_h if step.HasField("leave_h") else None for step in steps]
    cells["parent_order"] = [step.order for step in steps]
    return Table(tuple(cells), list(zip(*cells.values(), strict=True)))
