"""The scheduling service's planner."""

from collections.abc import Iterable, Set

from floorwright.model.schedule import Schedule, read_schedule, write_schedule
from floorwright.runtime.planner import Planner, Verdict
from floorwright.scheduling.bound import lower_bound
from floorwright.scheduling.check import check
from floorwright.scheduling.problem import SchedulingProblem, read_problem
from floorwright.scheduling.samples import samples
from floorwright.v1 import schedule_pb2, scheduling_pb2


class SchedulingPlanner(Planner[SchedulingProblem, Schedule]):
    name = "scheduling"
    service = scheduling_pb2.DESCRIPTOR.services_by_name["SchedulingService"]

    def read_problem(self, message: scheduling_pb2.ScheduleProblem) -> SchedulingProblem:
        return read_problem(message)

    def read_solution(self, problem: SchedulingProblem, message: schedule_pb2.Schedule) -> Schedule:
        return read_schedule(problem.plant, message)

    def features(self, problem: SchedulingProblem) -> Set[str]:
        return problem.features

    def check(self, problem: SchedulingProblem, solution: Schedule) -> Verdict:
        return check(problem, solution)

    def lower_bound(self, problem: SchedulingProblem) -> float:
        return lower_bound(problem)

    def samples(self) -> Iterable[scheduling_pb2.ScheduleProblem]:
        return samples()

    def write_result(self, problem: SchedulingProblem, solution: Schedule) -> scheduling_pb2.ScheduleResult:
        return scheduling_pb2.ScheduleResult(schedule=write_schedule(problem.plant, solution))


PLANNER = SchedulingPlanner()
