"""The independent check of a schedule, and its score."""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.model.calendars import END_OF_TIME_S
from floorwright.model.objective import TERMS
from floorwright.model.schedule import UNSET, Schedule, all_columns
from floorwright.model.units import HOUR, NEVER, hours
from floorwright.runtime.planner import Verdict, Violation
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.scheduling.rules import RULES
from floorwright.scheduling.timeline import Timeline

MAX_TIME_S = 1000 * END_OF_TIME_S


def check(problem: SchedulingProblem, schedule: Schedule) -> Verdict:
    verdict = Verdict.rejecting(_incomplete(problem, schedule))
    if verdict.violations:
        return verdict
    line = Timeline(problem.plant, problem.progress, schedule)
    verdict = Verdict.rejecting(Violation(breach.rule, breach.message) for rule in RULES for breach in rule(line))
    if verdict.violations:
        return verdict
    terms = _terms(line, problem.previous)
    terms["reassignments"] += problem.rerouted_steps
    objective = problem.plant.objective
    cost = sum(weight * terms[TERMS[term]] for term, weight in objective.weights.items())
    return Verdict(cost + objective.overwait * terms.get("overwait_h", 0), terms)


def objective_of(problem: SchedulingProblem, schedule: Schedule) -> float:
    """What the service will make of a schedule; infinite if it breaks a rule. It is far too slow for an inner loop."""
    verdict = check(problem, schedule)
    return math.inf if verdict.violations else verdict.objective


def _terms(line: Timeline, previous: Schedule) -> dict[str, float]:
    work = line.work
    completion_s = line.schedule.completion_s(line.plant)
    makespan_s = int(completion_s.max())
    late_s, early_s = np.maximum(completion_s - work.due_s, 0), np.maximum(work.due_from_s - completion_s, 0)
    compared = line.planned & previous.placed
    until_s = max(0, makespan_s)
    busy_s = int((line.most_in_batch(line.done_s).clip(0, until_s) - line.start_s.clip(0, until_s))[line.leads].sum())
    waits = {"overwait_h": hours(line.overwait_s.sum())} if (line.graph.longest_s < NEVER).any() else {}
    return {
        "makespan_h": hours(makespan_s),
        "tardiness_cost": float(late_s @ (work.tardiness_per_h * work.priority)) / HOUR,
        "earliness_cost": float(early_s @ (work.earliness_per_h * work.priority)) / HOUR,
        "flow_time_h": float((completion_s - work.release_s) @ work.priority) / HOUR,
        "idle_time_h": hours(line.idle_s.sum()),
        "setup_time_h": hours(line.setup_s.sum()),
        "change_h": hours(np.abs(line.start_s - previous.start_s)[compared].sum()),
        "reassignments": int((line.station != previous.station)[compared].sum()),
        "utilization": busy_s / (makespan_s * len(line.plant.stations)) if makespan_s > 0 else 0,
        **waits,
    }


def _incomplete(problem: SchedulingProblem, schedule: Schedule) -> Iterator[Violation]:
    work = problem.plant.work
    times = schedule.leave_s, schedule.pickup_s, schedule.setup_start_s, schedule.delivery_s
    for column in all_columns(schedule):
        optional = any(column is own for own in times)
        if (
            column.shape != (work.steps,)
            or column.dtype != np.int64
            or np.any(((column > MAX_TIME_S) | (column < -MAX_TIME_S)) & ~(optional & (column == UNSET)))
        ):
            yield Violation("malformed", f"each array must hold {work.steps} int64 values up to {MAX_TIME_S:,}")
            return
    for step in np.flatnonzero((schedule.station < 0) | (schedule.station >= len(problem.plant.stations))):
        yield Violation("missing", f"{work.describe(step)} is not scheduled")
