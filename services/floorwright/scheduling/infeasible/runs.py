"""Orders that are kept together, and have more loads than there are moulds for them."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from floorwright.model.work import NO_RUN
from floorwright.scheduling.problem import SchedulingProblem


def short_runs(problem: SchedulingProblem) -> Iterator[tuple[int, str]]:
    """Where two runs must share a station, all their loads are through the one before any is through the other."""
    if "runs" not in problem.features:
        return
    plant, work, open_ = problem.plant, problem.plant.work, ~problem.progress.started.placed
    holds = [
        (f'tool "{tool.id}"', tool.count, work.tool_holds[work.tool_holds[:, 0] == number, 1:])
        for number, tool in enumerate(plant.tools)
    ]
    if cap := plant.max_work_in_progress:
        inside = np.column_stack([work.first_step[:-1], work.last_step])
        holds.append(("the places under the cap on work in progress", cap, inside))
    for name, count, pairs in holds:
        holders: dict[tuple[int, ...], list[list[int]]] = {}
        for taking, giving in pairs.tolist():
            steps = [step for step in range(taking, giving + 1) if open_[step] and work.run[step] != NO_RUN]
            holders.setdefault(tuple(work.run[steps].tolist()), []).append(steps)
        for steps, *others in holders.values():
            if len(others) >= count and not _each_has_its_own([work.route_step(s).durations_s for s in steps]):
                order, ids = work.load_orders[work.step_load[steps[0]]], ", ".join(work.route_step(s).id for s in steps)
                cause = (
                    f'order "{order}" is kept together, and its steps {ids} must share a station, so it needs '
                    f"{len(others) + 1} of {name} at once; the plant has {count}. Add some, or let its loads part"
                )
                yield steps[0], cause


def _each_has_its_own(able: Sequence[Collection[int]]) -> bool:
    """Whether each step can have a station to itself, by augmenting paths."""
    user: dict[int, int] = {}

    def place(step: int, tried: set[int]) -> bool:
        for station in able[step]:
            if station not in tried:
                tried.add(station)
                if station not in user or place(user[station], tried):
                    user[station] = step
                    return True
        return False

    return all(place(step, set()) for step in range(len(able)))
