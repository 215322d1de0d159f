"""The storage service's planner."""

from collections.abc import Iterable, Sequence, Set
from typing import Any

from floorwright.model.moves import read_moves
from floorwright.runtime.planner import Planner, Verdict
from floorwright.storage.capacity import require_room
from floorwright.storage.problem import read_problem
from floorwright.storage.samples import samples
from floorwright.storage.stack_problem import StackProblem, fewest_relocations
from floorwright.storage.stack_result import check_lifts, read_lifts, write_lifts
from floorwright.storage.yard_problem import YardProblem
from floorwright.storage.yard_result import check_moves, write_moves
from floorwright.v1 import moves_pb2, storage_pb2

Problem = YardProblem | StackProblem
Solution = Sequence[Any]
"""Of `Move` in the yards, and of `Lift` at the stacks."""


class StoragePlanner(Planner[Problem, Solution]):
    name = "storage"
    service = storage_pb2.DESCRIPTOR.services_by_name["StorageService"]

    def read_problem(self, message: storage_pb2.StorageProblem) -> Problem:
        return read_problem(message)

    def read_solution(self, problem: Problem, message: moves_pb2.StoragePlan) -> Solution:
        if isinstance(problem, StackProblem):
            return read_lifts(problem, message)
        return read_moves(problem.site, [load.id for load in problem.loads], message)

    def features(self, problem: Problem) -> Set[str]:
        return problem.features

    def check(self, problem: Problem, solution: Solution) -> Verdict:
        return check_lifts(problem, solution) if isinstance(problem, StackProblem) else check_moves(problem, solution)

    def lower_bound(self, problem: Problem) -> float | None:
        if isinstance(problem, StackProblem):
            return fewest_relocations(problem)
        require_room(problem)
        return None

    def samples(self) -> Iterable[storage_pb2.StorageProblem]:
        return samples()

    def write_result(self, problem: Problem, solution: Solution) -> storage_pb2.StorageResult:
        return write_lifts(problem, solution) if isinstance(problem, StackProblem) else write_moves(problem, solution)


PLANNER = StoragePlanner()
