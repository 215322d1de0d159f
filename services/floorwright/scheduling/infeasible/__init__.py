"""Names the cause where it is plain that a problem has no schedule."""

from collections.abc import Iterator

from floorwright.model.errors import Infeasible
from floorwright.scheduling.infeasible.deadlock import require_a_way_on
from floorwright.scheduling.infeasible.pins import require_pins
from floorwright.scheduling.infeasible.runs import short_runs
from floorwright.scheduling.infeasible.steps import lacking_setters, unfit_steps
from floorwright.scheduling.infeasible.waits import unkeepable_waits
from floorwright.scheduling.problem import SchedulingProblem


def refuse_the_impossible(problem: SchedulingProblem) -> None:
    """Raises Infeasible. Steps that come too late for their station, and pins that come too soon, show when the bound
    is computed."""
    for _, cause in impossible_steps(problem):
        raise Infeasible(cause)
    if "pins" in problem.features:
        require_pins(problem)
    if problem.progress.started.placed.any() and problem.features & {"tools", "buffers"}:
        require_a_way_on(problem)


def impossible_steps(problem: SchedulingProblem) -> Iterator[tuple[int, str]]:
    """Steps that cannot be done whatever the other orders do, each with the cause."""
    for find in (unfit_steps, lacking_setters, unkeepable_waits, short_runs):
        yield from find(problem)
