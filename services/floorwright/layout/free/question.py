"""Stations at any position, from messages to scores."""

from collections.abc import Iterator

import numpy as np

from floorwright.layout.check import geometry_violations
from floorwright.layout.free.problem import FreeLayout, FreeProblem, read_problem
from floorwright.layout.placements import station_placements
from floorwright.layout.question import FloorQuestion, Terms
from floorwright.layout.standing import Standing, extent_terms, open_handling_cost, write_standing
from floorwright.model.errors import Infeasible
from floorwright.model.geometry import TOLERANCE_M, show_metres
from floorwright.model.plant import Plant
from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2


class FreeQuestion(FloorQuestion[FreeProblem, FreeLayout]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> FreeProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: FreeProblem, message: layout_pb2.Layout) -> FreeLayout:
        layout = FreeLayout(np.zeros((problem.stations, 2)), np.zeros(problem.stations, bool))
        for _, station, placement in station_placements(problem, message):
            layout.centre_m[station], layout.turned[station] = (placement.x_m, placement.y_m), placement.turned
        return layout

    def objectives(self, problem: FreeProblem) -> tuple[str, ...]:
        return ("driven_m_per_h",) if problem.driven else ("handling_cost",)

    def standing(self, problem: FreeProblem, layout: FreeLayout) -> Standing:
        return Standing(layout.centre_m, layout.turned)

    def violations(self, problem: FreeProblem, layout: FreeLayout) -> Iterator[Violation]:
        count, centre, turned = problem.stations, layout.centre_m, layout.turned
        if (
            centre.shape != (count, 2)
            or not np.isfinite(centre).all()
            or turned.shape != (count,)
            or turned.dtype != bool
        ):
            yield Violation("malformed", f"the arrays must place each of the {count} stations")
        else:
            yield from geometry_violations(problem, centre, turned)

    def terms(self, problem: FreeProblem, layout: FreeLayout) -> Terms:
        standing = self.standing(problem, layout)
        return {"handling_cost": open_handling_cost(problem, standing), **extent_terms(problem, standing)}

    def write_layout(self, problem: FreeProblem, layout: FreeLayout) -> layout_pb2.Layout:
        return write_standing(problem, self.standing(problem, layout))

    def today(self, problem: FreeProblem) -> FreeLayout | None:
        return (
            None if np.isnan(problem.today_m).any() else FreeLayout(problem.today_m, np.zeros(problem.stations, bool))
        )

    def lower_bound(self, problem: FreeProblem) -> None:
        clearance = problem.floor.clearance_m
        inside, size = np.array(problem.hall_m) - 2 * clearance, problem.size_m
        excess = (size - inside).max(axis=1)
        for station in problem.floor.rotatable:
            excess[station] = min(excess[station], (size[station, ::-1] - inside).max())
        if excess.max() > TOLERANCE_M:
            raise Infeasible(f"{problem.name(excess.argmax())} is {show_metres(excess.max())} too large for the hall")
        if (lacking := (size + clearance).prod(axis=1).sum() - (inside + clearance).prod()) > TOLERANCE_M:
            raise Infeasible(f"the stations do not fit: the hall is at least {lacking:,.6g} m2 too small")
