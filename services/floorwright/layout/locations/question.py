"""Fixed locations: the quadratic assignment problem."""

from collections.abc import Iterator

import numpy as np

from floorwright.layout.locations import placing
from floorwright.layout.locations.problem import Assignment, LocationsProblem, first_fit, read_problem
from floorwright.layout.question import FloorQuestion, Terms
from floorwright.layout.standing import Standing
from floorwright.model.plant import Plant
from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2


class LocationsQuestion(FloorQuestion[LocationsProblem, Assignment]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> LocationsProblem:
        return read_problem(message, plant, {"placement_costs", "aisle_m"})

    def read_layout(self, problem: LocationsProblem, message: layout_pb2.Layout) -> Assignment:
        return Assignment(placing.read_locations(problem, message))

    def objectives(self, problem: LocationsProblem) -> tuple[str, ...]:
        return ("cost",)

    def standing(self, problem: LocationsProblem, layout: Assignment) -> Standing:
        return placing.standing_in(problem, layout.location)

    def violations(self, problem: LocationsProblem, layout: Assignment) -> Iterator[Violation]:
        return placing.location_violations(problem, layout.location)

    def terms(self, problem: LocationsProblem, layout: Assignment) -> Terms:
        terms = placing.location_terms(problem, layout.location, problem.distance_m)
        placement = float(problem.placement_cost[np.arange(problem.stations), layout.location].sum())
        found = self.survey(problem, layout) if problem.driven else None
        carrying = found.terms["driven_m_per_h"] if found and found.driving else terms["handling_cost"]
        return {"cost": carrying + placement, **terms}

    def write_layout(self, problem: LocationsProblem, layout: Assignment) -> layout_pb2.Layout:
        return placing.write_locations(problem, layout.location)

    def today(self, problem: LocationsProblem) -> Assignment | None:
        location = placing.todays_locations(problem)
        return None if location is None else Assignment(location)

    def lower_bound(self, problem: LocationsProblem) -> float | None:
        """The heaviest flows over the shortest distances, and each station in its cheapest location."""
        first_fit(problem)
        if problem.driven:
            return None
        flows = np.sort(problem.cost_per_m[~np.eye(problem.stations, dtype=bool)])[::-1]
        distances = np.sort(problem.distance_m[~np.eye(problem.locations, dtype=bool)])
        return float(flows @ distances[: len(flows)] + problem.placement_cost.min(axis=1).sum())
