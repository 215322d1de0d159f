"""Rows, from messages to scores."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.placements import station_placements
from floorwright.layout.question import FloorQuestion, Terms, has_lanes
from floorwright.layout.rows import aisles
from floorwright.layout.rows.check import violations
from floorwright.layout.rows.paths import best_transfers, find_paths, gap_centres_m
from floorwright.layout.rows.problem import RowLayout, RowsProblem, read_problem, require_room
from floorwright.layout.standing import Standing, extent_terms, open_handling_cost, survey_of
from floorwright.model.geometry import SAME_PLACE_M, TOLERANCE_M
from floorwright.model.plant import Plant
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2, transport_pb2

if TYPE_CHECKING:
    from floorwright.layout.guide.survey import Survey


class RowsQuestion(FloorQuestion[RowsProblem, RowLayout]):
    def read_problem(self, message: layout_pb2.LayoutProblem, plant: Plant) -> RowsProblem:
        return read_problem(message, plant)

    def read_layout(self, problem: RowsProblem, message: layout_pb2.Layout) -> RowLayout:
        count, placed = problem.stations, station_placements(problem, message)
        order = np.array([station for _, station, _ in placed], np.int64)
        layout = RowLayout(order, np.zeros((count, 2)), np.zeros(count, bool), np.zeros(count, bool))
        for _, station, placement in placed:
            layout.centre_m[station], layout.turned[station] = (placement.x_m, placement.y_m), placement.turned
        if problem.arrangement != "tandem":  # where the transfer stations follow from the rows
            _read_transfers(problem, message, layout)
        return layout

    def objectives(self, problem: RowsProblem) -> tuple[str, ...]:
        cost = "driven_m_per_h" if problem.driven else "handling_cost"
        return (cost, "area_m2") if problem.weighs_area else (cost,)

    def standing(self, problem: RowsProblem, layout: RowLayout) -> Standing:
        return Standing(layout.centre_m, layout.turned)

    def survey(self, problem: RowsProblem, layout: RowLayout) -> "Survey | None":
        if not has_lanes(problem):
            return None
        return survey_of(problem, self.standing(problem, layout), self._pattern(problem, layout))

    def _pattern(self, problem: RowsProblem, layout: RowLayout) -> transport_pb2.GuidePath | None:
        if not _follows_paper(problem, layout):
            return None
        return aisles.guide_path(problem, layout, find_paths(problem, layout), vehicle_width_m(problem.plant))

    def violations(self, problem: RowsProblem, layout: RowLayout) -> Iterator[Violation]:
        return violations(problem, layout)

    def terms(self, problem: RowsProblem, layout: RowLayout) -> Terms:
        standing = self.standing(problem, layout)
        if problem.weighs_area and not _follows_paper(problem, layout):
            return {"handling_cost": open_handling_cost(problem, standing), **extent_terms(problem, standing)}
        cost = problem.handling_per_m[np.ix_(layout.order, layout.order)] * find_paths(problem, layout).distance_m()
        return {"handling_cost": round(float(cost.sum()), 6), **extent_terms(problem, standing)}

    def score(self, problem: RowsProblem, terms: Sequence[Terms]) -> float:
        if not problem.weighs_area:
            return super().score(problem, terms)
        return problem.front_score(*np.array([self._point(problem, each) for each in terms]).T)

    def write_layout(self, problem: RowsProblem, layout: RowLayout) -> layout_pb2.Layout:
        paths, count, row = find_paths(problem, layout), problem.stations, (layout.row + 1).tolist()
        names = [problem.plant.stations[station].id for station in layout.order]
        prefix = "T"
        while any(f"{prefix}{number}" in problem.plant.station_index for number in range(1, count + 1)):
            prefix += "T"
        names += [f"{prefix}{number}" for number in range(1, len(paths.point_m) - count + 1)]
        points, zone = np.round(paths.point_m, 9).tolist(), paths.zone.tolist()
        message = layout_pb2.Layout(guide_path=None if has_lanes(problem) else self._pattern(problem, layout))

        def place(point: int, in_row: int = 0) -> None:
            placement = layout_pb2.Placement(id=names[point], x_m=points[point][0], y_m=points[point][1])
            placement.transfer, placement.row = point >= count, in_row
            placement.turned = point < count and bool(layout.turned[layout.order[point]])
            message.placements.append(placement)

        for position in range(count):
            if paths.looped and (not position or zone[position] > zone[position - 1]):
                place(count + zone[position])
            place(position, row[position])
            if layout.transfer[position]:
                place(count + zone[position], row[position])
        if problem.weighs_area and _follows_paper(problem, layout):
            message.segments.extend(aisles.segments(problem, layout, paths, names))
        return message

    def today(self, problem: RowsProblem) -> RowLayout | None:
        return todays_rows(problem)

    def lower_bound(self, problem: RowsProblem) -> float | None:
        """In one row, no two stations are closer than side by side."""
        require_room(problem)
        if problem.arrangement != "single-row" or problem.driven:
            return None
        length = problem.size_m[:, 0] if not problem.floor.rotatable else problem.size_m.min(axis=1)
        return float((problem.cost_per_m * ((length[:, None] + length) / 2 + problem.floor.clearance_m)).sum())


def todays_rows(problem: RowsProblem) -> RowLayout | None:
    """Today's positions read as rows, with the transfer stations that suit them best.

    None if a station has no position, or if the stations do not stand on centre lines that keep out of each other.
    """
    today, count = problem.today_m, problem.stations
    if np.isnan(today).any() or len(np.unique(today, axis=0)) < count:
        return None
    lines, row = np.unique(-np.round(today[:, 1] / TOLERANCE_M), return_inverse=True)
    half = np.array([problem.size_m[row == each, 1].max() / 2 for each in range(len(lines))])
    if len(lines) > problem.max_rows or np.any(np.diff(lines) * TOLERANCE_M < half[1:] + half[:-1] - SAME_PLACE_M):
        return None
    order = np.lexsort((np.where(row % 2, -today[:, 0], today[:, 0]), row))
    layout = RowLayout(order, today, np.zeros(count, bool), np.zeros(count, bool))
    return replace(layout, transfer=best_transfers(problem, layout)) if problem.chooses_transfers else layout


def _follows_paper(problem: RowsProblem, layout: RowLayout) -> bool:
    """Whether its lanes are those of the arrangement's paper. Transfer stations that a layout brings are kept."""
    return not problem.driven or problem.arrangement == "tandem" or bool(layout.transfer.any())


def _read_transfers(problem: RowsProblem, message: layout_pb2.Layout, layout: RowLayout) -> None:
    faults, gaps, position = Faults(), gap_centres_m(problem, layout), -1
    for number, placement in enumerate(message.placements):
        if not placement.transfer:
            position += 1
        elif not 0 <= position < len(gaps) or layout.transfer[position]:
            faults.add(f"placements[{number}]", "a transfer station must come between two stations of the path")
        else:
            layout.transfer[position] = True
            if np.abs(gaps[position] - (placement.x_m, placement.y_m)).max() > SAME_PLACE_M:
                x_m, y_m = gaps[position]
                faults.add(f"placements[{number}]", f"it must stand midway in its gap, at ({x_m:g}, {y_m:g})")
    faults.raise_any()
