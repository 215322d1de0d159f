"""What each arrangement supplies to the planner."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from floorwright.model.plant import Plant
from floorwright.runtime.planner import Verdict
from floorwright.v1 import layout_pb2

P = TypeVar("P")
S = TypeVar("S")


class Question(ABC, Generic[P, S]):
    """One kind of layout problem `P`, with its solution `S`. Paths of faults start in the message passed."""

    @abstractmethod
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> P: ...

    @abstractmethod
    def read_solution(self, problem: P, front: layout_pb2.LayoutFront) -> S: ...

    @abstractmethod
    def check(self, problem: P, solution: S) -> Verdict: ...

    @abstractmethod
    def write_result(self, problem: P, solution: S) -> layout_pb2.LayoutResult: ...

    def lower_bound(self, problem: P) -> float | None:
        return None
