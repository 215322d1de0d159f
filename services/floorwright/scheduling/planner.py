"""The scheduling service's planner."""

from collections.abc import Callable, Iterable, Set
from dataclasses import replace

import numpy as np

from floorwright.model.routes import MAIN
from floorwright.model.schedule import UNSET, Schedule, read_schedule, write_schedule
from floorwright.runtime.planner import Planner, Verdict, Violation
from floorwright.scheduling.bound import lower_bound
from floorwright.scheduling.check import check
from floorwright.scheduling.explain import annotate, explain
from floorwright.scheduling.front import Front, check_front, sift
from floorwright.scheduling.plain import plain_plans
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.scheduling.routes import Routed, on_routes, read_with_choice
from floorwright.scheduling.samples import samples
from floorwright.scheduling.timeline import Timeline
from floorwright.v1 import schedule_pb2, scheduling_pb2

Solution = Schedule | Front | Routed
HANDLING_S_PER_STEP = 35e-6


class SchedulingPlanner(Planner[SchedulingProblem, Solution]):
    name = "scheduling"
    service = scheduling_pb2.DESCRIPTOR.services_by_name["SchedulingService"]
    tidy_s = 1

    def read_problem(self, message: scheduling_pb2.ScheduleProblem) -> SchedulingProblem:
        return read_with_choice(message)

    def read_solution(self, problem: SchedulingProblem, message: schedule_pb2.Schedule) -> Schedule | Routed:
        """An order that has no choice keeps its route, whatever the message says."""
        if not problem.choice:
            return read_schedule(problem.plant, message)
        routes = {order: message.routes.get(order, MAIN) for order in problem.choice.options}
        return Routed(routes, read_schedule(on_routes(problem, routes).plant, message))

    def features(self, problem: SchedulingProblem) -> Set[str]:
        return problem.features

    def check(self, problem: SchedulingProblem, solution: Solution) -> Verdict:
        problem, solution = _concrete(problem, solution)
        if problem.plant.objective.front:
            return check_front(problem, _as_front(solution))
        if not isinstance(solution, Schedule):
            return Verdict(violations=[Violation("malformed", "the solution is malformed: it is not a Schedule")])
        return check(problem, solution)

    def lower_bound(self, problem: SchedulingProblem) -> float | None:
        return lower_bound(problem)

    def handling_s(self, problem: SchedulingProblem) -> float:
        return HANDLING_S_PER_STEP * problem.plant.work.steps

    def plain_algorithm(self) -> Callable[..., Iterable[Solution]]:
        return plain_plans

    def samples(self) -> Iterable[scheduling_pb2.ScheduleProblem]:
        return samples()

    def write_result(self, problem: SchedulingProblem, solution: Solution) -> scheduling_pb2.ScheduleResult:
        problem, solution = _concrete(problem, solution)
        result = scheduling_pb2.ScheduleResult()
        if problem.plant.objective.front or isinstance(solution, Front):
            points, solution = sift(problem, _as_front(solution))
            for schedule, verdict in points:
                _write(problem, schedule, result.front.add(terms=verdict.terms).schedule)
        explain(_write(problem, solution, result.schedule), result)
        return result


def _concrete(problem: SchedulingProblem, solution: Solution) -> tuple[SchedulingProblem, Schedule | Front]:
    if isinstance(solution, Routed):
        return on_routes(problem, solution.routes), solution.solution
    return problem, solution


def _write(problem: SchedulingProblem, schedule: Schedule, message: schedule_pb2.Schedule) -> Timeline:
    line = Timeline(problem.plant, problem.progress, schedule)
    # An algorithm may have left the start of a set-up on a step that needs none.
    kept_s = np.where(line.planned, UNSET, schedule.setup_start_s)
    message.CopyFrom(write_schedule(problem.plant, replace(schedule, setup_start_s=kept_s)))
    message.routes.update(problem.routes)
    annotate(line, message)
    return line


def _as_front(solution: Schedule | Front) -> Front:
    return solution if isinstance(solution, Front) else Front([solution])


PLANNER = SchedulingPlanner()
