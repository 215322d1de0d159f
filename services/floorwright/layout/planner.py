"""The layout service's planner. It hands each problem to the question of its arrangement."""

from collections.abc import Iterable, Sequence, Set
from typing import Any, ClassVar

from floorwright.layout.arrangement import evaluate_arrangement
from floorwright.layout.conveyor.question import ConveyorQuestion
from floorwright.layout.free.question import FreeQuestion
from floorwright.layout.locations.question import LocationsQuestion
from floorwright.layout.loop.question import LoopQuestion
from floorwright.layout.problem import FloorProblem, clear_of_yards
from floorwright.layout.question import FloorQuestion, Question, has_lanes
from floorwright.layout.rows.question import RowsQuestion
from floorwright.layout.samples import samples
from floorwright.layout.yard.mixes import MixQuestion
from floorwright.layout.yard.problem import YardProblem, obstacles
from floorwright.layout.yard.question import YardQuestion
from floorwright.model.plant import Plant, build_plant
from floorwright.model.validation import within
from floorwright.runtime.planner import Planner, Verdict
from floorwright.v1 import floor_pb2, layout_pb2, plant_pb2

Problem = YardProblem | FloorProblem

QUESTIONS: dict[str, Question[Any, Any]] = {
    "yard": YardQuestion(),
    "yard-mix": MixQuestion(),
    "locations": LocationsQuestion(),
    **dict.fromkeys(("single-row", "double-row", "multi-row", "tandem"), RowsQuestion()),
    "free": FreeQuestion(),
    "agv-loop": LoopQuestion(),
    "conveyor-loop": ConveyorQuestion(),
}


def poses_question(message: plant_pb2.Plant) -> bool:
    """Whether the plant asks to be laid out: it has a floor, a yard to size, or flows between unplaced stations.

    Raises InvalidInput if the plant is not valid.
    """
    plant = build_plant(message)
    if _arrangement(plant) == "yard":
        return not any(obstacles(message, plant))
    unplaced = not message.HasField("guide_path") and any(station.position_m is None for station in plant.stations)
    return bool(plant.floor.arrangement or plant.floor.locations or (plant.flows and unplaced))


def sizes_yard(message: plant_pb2.Plant) -> bool:
    """Whether the layout question is how many workstations a yard should have, and not where stations stand."""
    return _arrangement(build_plant(message)) == "yard"


def _arrangement(plant: Plant) -> str:
    return plant.floor.arrangement or ("yard" if plant.storage and not plant.floor.locations else "locations")


def _stands_otherwise(question: FloorQuestion[Any, Any], problem: FloorProblem) -> bool:
    """Whether only a few stations may move, and today's are not in the rows or on the grid that is asked for."""
    few = problem.max_moves is not None and problem.max_moves < problem.stations
    open_floor = problem.floor.hall_m and not problem.floor.locations and problem.arrangement != "free"
    placed = all(station.position_m for station in problem.plant.stations)
    return bool(few and open_floor and placed and question.today(problem) is None)


def _question(problem: Problem) -> Question[Any, Any]:
    return QUESTIONS["yard-mix" if "yard-mix" in problem.features else _arrangement(problem.plant)]


class LayoutPlanner(Planner[Problem, Sequence[Any]]):
    name = "layout"
    service = layout_pb2.DESCRIPTOR.services_by_name["LayoutService"]
    further_calls: ClassVar = {"EvaluateArrangement": evaluate_arrangement}

    def read_problem(self, message: layout_pb2.LayoutProblem) -> Any:
        with within("plant"):
            plant = build_plant(message.plant)
        question = QUESTIONS[_arrangement(plant)]
        in_hall = isinstance(question, RowsQuestion | FreeQuestion)
        problem = question.read_problem(message, clear_of_yards(plant) if in_hall else plant)
        if isinstance(question, FloorQuestion) and _stands_otherwise(question, problem):
            freed = layout_pb2.LayoutProblem()
            freed.CopyFrom(message)
            freed.plant.floor.arrangement = floor_pb2.ARRANGEMENT_FREE
            return self.read_problem(freed)
        return problem

    def read_solution(self, problem: Problem, message: layout_pb2.LayoutFront) -> Sequence[Any]:
        return _question(problem).read_solution(problem, message)

    def features(self, problem: Problem) -> Set[str]:
        return problem.features

    def check(self, problem: Problem, solution: Sequence[Any]) -> Verdict:
        return _question(problem).check(problem, solution)

    def lower_bound(self, problem: Problem) -> float | None:
        return _question(problem).lower_bound(problem)

    def handling_s(self, problem: Problem) -> float | None:
        """Each layout of a result has its lanes laid here once more, at about 2 ms a station."""
        if not isinstance(problem, FloorProblem) or not has_lanes(problem):
            return None
        layouts = 30 if problem.arrangement in ("multi-row", "tandem") and not problem.driven else 5
        return 0.3 + 0.002 * problem.stations * layouts

    def samples(self) -> Iterable[layout_pb2.LayoutProblem]:
        return samples()

    def write_result(self, problem: Problem, solution: Sequence[Any]) -> layout_pb2.LayoutResult:
        return _question(problem).write_result(problem, solution)


PLANNER = LayoutPlanner()
