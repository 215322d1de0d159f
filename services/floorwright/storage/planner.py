"""The storage service's planner."""

from collections.abc import Iterable, Sequence, Set

from floorwright.model.moves import Move, read_moves
from floorwright.runtime.planner import Planner, Verdict
from floorwright.storage.capacity import require_room
from floorwright.storage.problem import read_problem
from floorwright.storage.samples import samples
from floorwright.storage.yard_problem import YardProblem
from floorwright.storage.yard_result import check_moves, write_moves
from floorwright.v1 import moves_pb2, storage_pb2


class StoragePlanner(Planner[YardProblem, Sequence[Move]]):
    name = "storage"
    service = storage_pb2.DESCRIPTOR.services_by_name["StorageService"]

    def read_problem(self, message: storage_pb2.StorageProblem) -> YardProblem:
        return read_problem(message)

    def read_solution(self, problem: YardProblem, message: moves_pb2.StoragePlan) -> Sequence[Move]:
        return read_moves(problem.site, [load.id for load in problem.loads], message)

    def features(self, problem: YardProblem) -> Set[str]:
        return problem.features

    def check(self, problem: YardProblem, solution: Sequence[Move]) -> Verdict:
        return check_moves(problem, solution)

    def lower_bound(self, problem: YardProblem) -> float | None:
        require_room(problem)
        return None

    def samples(self) -> Iterable[storage_pb2.StorageProblem]:
        return samples()

    def write_result(self, problem: YardProblem, solution: Sequence[Move]) -> storage_pb2.StorageResult:
        return write_moves(problem, solution)


PLANNER = StoragePlanner()
