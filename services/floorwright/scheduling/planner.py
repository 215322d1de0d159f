"""The scheduling service's planner."""

from collections.abc import Iterable, Set

from floorwright.model.schedule import Schedule, read_schedule, write_schedule
from floorwright.runtime.planner import Planner, Verdict, Violation
from floorwright.scheduling.bound import lower_bound
from floorwright.scheduling.check import check
from floorwright.scheduling.explain import explain
from floorwright.scheduling.front import Front, check_front, sift
from floorwright.scheduling.problem import SchedulingProblem, read_problem
from floorwright.scheduling.samples import samples
from floorwright.scheduling.timeline import Timeline
from floorwright.v1 import schedule_pb2, scheduling_pb2


class SchedulingPlanner(Planner[SchedulingProblem, Schedule | Front]):
    name = "scheduling"
    service = scheduling_pb2.DESCRIPTOR.services_by_name["SchedulingService"]
    tidy_s = 1

    def read_problem(self, message: scheduling_pb2.ScheduleProblem) -> SchedulingProblem:
        return read_problem(message)

    def read_solution(self, problem: SchedulingProblem, message: schedule_pb2.Schedule) -> Schedule:
        return read_schedule(problem.plant, message)

    def features(self, problem: SchedulingProblem) -> Set[str]:
        return problem.features

    def check(self, problem: SchedulingProblem, solution: Schedule | Front) -> Verdict:
        if problem.plant.objective.front:
            return check_front(problem, _as_front(solution))
        if not isinstance(solution, Schedule):
            return Verdict(violations=[Violation("malformed", "the solution is malformed: it is not a Schedule")])
        return check(problem, solution)

    def lower_bound(self, problem: SchedulingProblem) -> float | None:
        return lower_bound(problem)

    def samples(self) -> Iterable[scheduling_pb2.ScheduleProblem]:
        return samples()

    def write_result(self, problem: SchedulingProblem, solution: Schedule | Front) -> scheduling_pb2.ScheduleResult:
        result = scheduling_pb2.ScheduleResult()
        if problem.plant.objective.front or isinstance(solution, Front):
            points, solution = sift(problem, _as_front(solution))
            for schedule, verdict in points:
                result.front.add(terms=verdict.terms, schedule=write_schedule(problem.plant, schedule))
        result.schedule.CopyFrom(write_schedule(problem.plant, solution))
        explain(Timeline(problem.plant, problem.progress, solution), result)
        return result


def _as_front(solution: Schedule | Front) -> Front:
    return solution if isinstance(solution, Front) else Front([solution])


PLANNER = SchedulingPlanner()
