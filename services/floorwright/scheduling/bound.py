"""A lower bound on the objective of a schedule."""

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.units import HOUR, NEVER, hours
from floorwright.scheduling.problem import SchedulingProblem


def lower_bound(problem: SchedulingProblem) -> float:
    """The larger of the longest route and the most loaded group of stations; tardiness with no queueing."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    started = progress.started
    _require_stations(problem)
    head = np.zeros(work.steps, np.int64)
    completion = np.zeros(work.loads, np.int64)
    span = work.shortest_s + work.settle_s
    placed, spans, settled = started.placed.tolist(), span.tolist(), (started.end_s + work.settle_s).tolist()
    for load in range(work.loads):
        time = int(work.release_s[load])
        for step in range(work.first_step[load], work.first_step[load + 1]):
            head[step] = time = max(time, progress.now_s)
            time = settled[step] if placed[step] else time + spans[step]
        completion[load] = time
    tail = completion[work.step_load] - head - work.shortest_s

    makespan = int(completion.max())
    groups = [frozenset(step.durations_s) for step in work.route_steps]
    for group in {*groups, frozenset().union(*groups)}:
        steps = np.array([own <= group for own in groups])[work.step_kind] & ~started.placed
        if steps.any():
            busy = -(-int(work.shortest_s[steps].sum()) // len(group))
            makespan = max(makespan, int(head[steps].min()) + busy + int(tail[steps].min()))
    tardiness = float(np.maximum(completion - work.due_s, 0) @ work.tardiness_per_h) / HOUR
    return plant.objective.makespan * hours(makespan) + plant.objective.tardiness * tardiness


def _require_stations(problem: SchedulingProblem) -> None:
    plant, progress = problem.plant, problem.progress
    lost = {o.station for o in progress.outages if o.end_s == NEVER and o.start_s <= progress.now_s}
    stranded = np.array([step.durations_s.keys() <= lost for step in plant.work.route_steps])
    for step in np.flatnonzero(stranded[plant.work.step_kind] & ~progress.started.placed):
        names = ", ".join(plant.stations[station].id for station in plant.work.route_step(step).durations_s)
        raise Infeasible(f"every station that can do {plant.work.describe(step)} is down with no end: {names}")
