"""The fewest vehicles that can start every task at its planned time, with no traffic.

Each task is matched with at most one that the same vehicle can do next. The tasks left with no predecessor begin a
round each, so a maximum matching gives the fewest rounds. A task can be followed by any that starts late enough;
those pairs go through one chain of nodes along the time axis, which keeps the graph sparse.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from floorwright.sdk import Budget, Ints, Parameters
from floorwright.sdk.fleet import FleetProblem, Sizing

SLACK_S = 1e-7


def solve(problem: FleetProblem, budget: Budget, parameters: Parameters) -> Iterator[Sizing]:
    budget.spend()
    yield fewest_rounds(problem)


def fewest_rounds(problem: FleetProblem) -> Sizing:
    tasks = problem.timetable
    assert tasks is not None
    order = np.lexsort((problem.carry_s, tasks.planned_s))
    following = _match(len(order), *_successors(problem, order)) if len(order) else {}
    rounds = []
    for task in sorted(set(range(len(order))) - set(following.values())):
        tour = [task]
        while tour[-1] in following:
            tour.append(following[tour[-1]])
        rounds.append(tuple(order[tour].tolist()))
    return Sizing(
        (len(rounds),),
        f"No fewer can start all {len(order):,} tasks exactly at their planned times. Traffic and chance are left "
        "out, and so is any freedom to move a task.",
        rounds=tuple(rounds),
    )


def _successors(problem: FleetProblem, order: Ints) -> tuple[Ints, Ints, Ints]:
    """Tasks are known by their position in `order`. Returns the pairs that are close in time and can follow one
    another, and for each task the first from which on all can follow it."""
    tasks = problem.timetable
    assert tasks is not None
    drops, drop = np.unique(tasks.destination[order], return_inverse=True)
    picks, pick = np.unique(tasks.origin[order], return_inverse=True)
    between_s = problem.ways.between_s(0, drops[:, None], picks)
    start_s = tasks.planned_s[order]
    end_s = start_s + problem.carry_s[order] - SLACK_S
    near = np.maximum(np.searchsorted(start_s, end_s), np.arange(len(order)) + 1)
    far = np.maximum(np.searchsorted(start_s, end_s + between_s.max(axis=1)[drop]), near)
    first = np.repeat(np.arange(len(order)), far - near)
    second = np.concatenate([np.arange(*span) for span in zip(near, far, strict=True)])
    possible = end_s[first] + between_s[drop[first], pick[second]] <= start_s[second]
    return first[possible], second[possible], far


def _match(count: int, first: Ints, second: Ints, far: Ints) -> dict[int, int]:
    """By task, the next of the same vehicle."""
    each, early = np.arange(count), np.flatnonzero(far < count)
    ends, starts, axis = 0, count, 2 * count
    source, sink = np.full(count, 3 * count), np.full(count, 3 * count + 1)
    arcs = [
        (source, ends + each, 1),
        (ends + first, starts + second, 1),
        (ends + early, axis + far[early], 1),
        (axis + each[:-1], axis + each[1:], count),
        (axis + each, starts + each, 1),
        (starts + each, sink, 1),
    ]
    tails, heads = (np.concatenate([arc[side] for arc in arcs]).astype(np.int32) for side in (0, 1))
    capacity = np.concatenate([np.full(len(arc[0]), arc[2], np.int32) for arc in arcs])
    graph = csr_array((capacity, (tails, heads)), shape=(3 * count + 2,) * 2)
    flow = maximum_flow(graph, 3 * count, 3 * count + 1).flow.tocoo()
    used = list(zip(flow.row[flow.data > 0].tolist(), flow.col[flow.data > 0].tolist(), strict=True))
    following = {tail: head - starts for tail, head in used if tail < starts <= head < axis}
    # The n-th vehicle to enter the axis is there in time for the n-th task that draws on it.
    entering = sorted((head, tail) for tail, head in used if tail < starts and head >= axis)
    leaving = sorted(head - starts for tail, head in used if axis <= tail < 3 * count and head < axis)
    return following | {task: later for (_, task), later in zip(entering, leaving, strict=True)}
