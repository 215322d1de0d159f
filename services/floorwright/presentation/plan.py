"""The parts of a whole plan."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from floorwright.presentation import fleet, layout, schedule, storage
from floorwright.presentation.results import Table

if TYPE_CHECKING:
    from floorwright.chain import PlantPlan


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


def checks_of(answer: "PlantPlan") -> list[str]:
    if answer.simulated_makespan_h is None:
        return []
    return [f"The simulation keeps to the schedule, and ends at {answer.simulated_makespan_h:,.6g} h."]
