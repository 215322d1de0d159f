"""The independent check of a yard's layouts. It verifies each schedule, which costs far less than making one."""

from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.layout.yard.problem import YardLayout, YardProblem
from floorwright.layout.yard.travel import first_excess, trace, travel_violations
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.runtime.planner import Violation


def violations(problem: YardProblem, layouts: Sequence[YardLayout]) -> Iterator[Violation]:
    if not layouts:
        yield Violation("missing", "there is no layout")
    if len({layout.workstations for layout in layouts}) < len(layouts):
        yield Violation("duplicate", "two layouts have the same number of workstations")
    for layout in layouts:
        for found in _violations(problem, layout):
            yield Violation(found.rule, f"with {layout.workstations} workstations, {found.message}")


def completion_s(problem: YardProblem, layout: YardLayout) -> Ints:
    work = problem.plant.work
    if problem.grounds:
        return trace(problem, problem.grounds, layout).completion
    return (layout.start_s + work.shortest_s + work.settle_s)[work.last_step]


def _violations(problem: YardProblem, layout: YardLayout) -> Iterator[Violation]:
    work, start, count = problem.plant.work, layout.start_s, layout.workstations
    if not isinstance(count, int | np.integer) or not 0 < count < problem.slots:
        yield Violation("slots", f"the {problem.slots} slots do not hold both workstations and storage")
        return
    if start.shape != (work.steps,) or start.dtype != np.int64 or start.max() >= NEVER:
        yield Violation("malformed", f"start_s must hold {work.steps} int64 values below NEVER")
        return
    if problem.grounds:
        yield from travel_violations(problem, problem.grounds, layout)
    else:
        yield from _timing_violations(problem, layout)


def _timing_violations(problem: YardProblem, layout: YardLayout) -> Iterator[Violation]:
    work, start, count = problem.plant.work, layout.start_s, layout.workstations
    end = start + work.shortest_s
    ready = np.roll(end + work.settle_s, 1)
    ready[work.first_step[:-1]] = work.release_s
    for step in np.flatnonzero(start < ready):
        yield Violation("route", f"{work.describe(step)} starts before it is ready, at {show_hours(ready[step])}")
    if (time := first_excess(start, end, count)) is not None:
        yield Violation("overlap", f"more steps than that are under way at {show_hours(time)}")
    cap = problem.cap(count)
    if (time := first_excess(start[work.first_step[:-1]], completion_s(problem, layout), cap)) is not None:
        yield Violation("wip-cap", f"more than {cap} loads are in the yard at {show_hours(time)}")
