"""The layout service's planner."""

from collections.abc import Iterable, Set
from typing import Any

from floorwright.layout.samples import samples
from floorwright.layout.yard.problem import YardProblem, unlike_stations
from floorwright.layout.yard.question import YardQuestion
from floorwright.model.plant import build_plant
from floorwright.model.validation import within
from floorwright.runtime.planner import Planner, Verdict
from floorwright.v1 import layout_pb2, plant_pb2

YARD = YardQuestion()


def poses_question(message: plant_pb2.Plant) -> bool:
    """Whether there is anything to lay out. Raises InvalidInput if the plant is not valid."""
    plant = build_plant(message)
    return bool(plant.storage and plant.work.steps and not unlike_stations(plant))


class LayoutPlanner(Planner[YardProblem, Any]):
    name = "layout"
    service = layout_pb2.DESCRIPTOR.services_by_name["LayoutService"]

    def read_problem(self, message: layout_pb2.LayoutProblem) -> YardProblem:
        with within("plant"):
            plant = build_plant(message.plant)
        return YARD.read_problem(message, plant)

    def read_solution(self, problem: YardProblem, message: layout_pb2.LayoutFront) -> Any:
        return YARD.read_solution(problem, message)

    def features(self, problem: YardProblem) -> Set[str]:
        return problem.features

    def check(self, problem: YardProblem, solution: Any) -> Verdict:
        return YARD.check(problem, solution)

    def lower_bound(self, problem: YardProblem) -> float | None:
        return YARD.lower_bound(problem)

    def samples(self) -> Iterable[layout_pb2.LayoutProblem]:
        return samples()

    def write_result(self, problem: YardProblem, solution: Any) -> layout_pb2.LayoutResult:
        return YARD.write_result(problem, solution)


PLANNER = LayoutPlanner()
