"""The parts of a whole plan."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from floorwright.presentation import fleet, layout, schedule, storage
from floorwright.presentation.results import Table
from floorwright.presentation.wording import count

if TYPE_CHECKING:
    from floorwright.chain import JointCheck, PlantPlan


SAFE = 0.95
RISKS_SHOWN = 5

HEADLINES = {
    "layout": layout.headline,
    "schedule": schedule.headline,
    "storage": storage.headline,
    "stacks": storage.headline,
    "fleet": fleet.headline,
}

TABLES: dict[str, Callable[[Any], Table]] = {
    "layout": layout.table,
    "schedule": schedule.table,
    "storage": storage.table,
    "stacks": storage.table,
    "fleet": fleet.table,
}


def results_of(answer: "PlantPlan") -> dict[str, Any]:
    return {name: result for name in HEADLINES if (result := getattr(answer, name))}


def notes_of(answer: "PlantPlan") -> list[str]:
    return [*answer.notes, *answer.left_out.values()]


def checks_of(answer: "PlantPlan") -> list[str]:
    """What the simulation of everything together has shown."""
    if not (check := answer.check):
        return []
    lines = [_agreement(check), *_risks(check)]
    if answer.plant.objective.earliness and any(own.on_time is not None and own.on_time < SAFE for own in check.orders):
        lines[-1] += " The weight on earliness plans loads for the last moment; earlier due times leave time in hand."
    return lines


def chances(answer: "PlantPlan", shown: bool = False) -> Table:
    """The least likely to be on time first. As `shown` on a screen, it is rounded, and has only orders that are due."""
    orders = sorted(answer.check.orders if answer.check else (), key=lambda own: (own.on_time is None, own.on_time))
    columns = ("order", "due_h", "finish_h", "simulated_h", "median_h", "high_h", "on_time")
    if not shown:
        return Table(columns, [[getattr(own, column) for column in columns] for own in orders])
    rows = [
        (own.order, *(h and round(h, 1) for h in (own.due_h, own.finish_h, own.high_h)), f"{own.on_time:.0%}")
        for own in orders
        if own.on_time is not None
    ]
    return Table(("order", "due (h)", "planned (h)", "95% done by (h)", "chance on time"), rows)


def _agreement(check: "JointCheck") -> str:
    *first, last = check.simulated
    parts = f" It has {', '.join(first)} and {last} together." if first else ""
    if check.makespan_h is None or check.late_h is None:
        stuck = next(own.order for own in check.orders if own.simulated_h is None)
        return f'The simulation never completes order "{stuck}", so do not rely on this plan.{parts}'
    if check.agrees:
        return f"The simulation keeps to the schedule, and ends at {check.makespan_h:,.6g} h.{parts}"
    late = f"orders are {check.late_h:,.4g} h late in all, where {check.planned_late_h:,.4g} h were planned"
    return f"The simulation falls behind the schedule: it ends at {check.makespan_h:,.6g} h, and {late}.{parts}"


def _risks(check: "JointCheck") -> Iterator[str]:
    due = sorted((own.on_time, own.order) for own in check.orders if own.on_time is not None)
    if not due:
        return
    risks = [f'"{order}" ({chance:.0%})' for chance, order in due if chance < SAFE]
    more = f" and {len(risks) - RISKS_SHOWN:,} more" * (len(risks) > RISKS_SHOWN)
    lead = f"In {count(check.runs, 'run')} with step times that vary by {check.variation:.0%}"
    if risks:
        safe = (
            f"{len(due) - len(risks):,} of {count(len(due), 'order')} had a chance of {SAFE:.0%} or more to be on time"
        )
        yield f"{lead}, {safe}. The lowest chances: {', '.join(risks[:RISKS_SHOWN])}{more}."
    else:
        yield f"{lead}, every order had a chance of {SAFE:.0%} or more to be on time."
