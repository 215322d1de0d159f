"""Scores stations where they stand, with no search: the call behind an editor in which a user drags them."""

import numpy as np

from floorwright.layout.check import geometry_violations
from floorwright.layout.findings import write_finding
from floorwright.layout.problem import MAX_DRIVEN_STATIONS, FloorProblem, clear_of_yards, read_floor_problem
from floorwright.layout.standing import Standing, extent_terms, survey_of, write_standing, write_survey
from floorwright.model.floor import MAX_METRES
from floorwright.model.plant import build_plant
from floorwright.model.validation import Faults, within
from floorwright.runtime.planner import Verdict
from floorwright.v1 import floor_pb2, layout_pb2


def evaluate_arrangement(request: layout_pb2.EvaluateArrangementRequest) -> layout_pb2.EvaluateArrangementResponse:
    message = layout_pb2.LayoutProblem(plant=request.plant)
    message.plant.floor.arrangement = floor_pb2.ARRANGEMENT_FREE
    message.plant.floor.ClearField("cost_model")
    with within("plant"):
        plant = build_plant(message.plant)
    every_field = {field.name for field in floor_pb2.Floor.DESCRIPTOR.fields}
    problem = read_floor_problem(
        message,
        plant if plant.storage and not plant.floor.hall_m else clear_of_yards(plant),
        every_field,
        needs_flows=False,
    )
    return layout_pb2.EvaluateArrangementResponse(layout=describe_standing(problem, _read_standing(problem, request)))


def describe_standing(problem: FloorProblem, standing: Standing) -> layout_pb2.Layout:
    """With its lanes as far as they can be laid, and with every clash."""
    layout = write_standing(problem, standing)
    clashes = Verdict.rejecting(geometry_violations(problem, standing.centre_m, standing.turned)).violations
    layout.findings.extend(map(write_finding, clashes))
    write_survey(survey_of(problem, standing), layout, with_clashes=True)
    layout.terms.update(extent_terms(problem, standing), violations=sum(not each.note for each in layout.findings))
    return layout


def _read_standing(problem: FloorProblem, request: layout_pb2.EvaluateArrangementRequest) -> Standing:
    faults, seen = Faults(), set()
    standing = Standing(problem.today_m.copy(), np.zeros(problem.stations, bool))
    for number, placement in enumerate(request.placements):
        path = f"placements[{number}]"
        if placement.transfer:
            continue
        centre = [
            faults.number(f"{path}.{axis}", getattr(placement, axis), -MAX_METRES, MAX_METRES)
            for axis in ("x_m", "y_m")
        ]
        if (station := faults.lookup(f"{path}.id", "station", placement.id, problem.plant.station_index)) in seen:
            faults.add(path, f'station "{placement.id}" is placed twice; remove one')
        elif station is not None:
            seen.add(station)
            standing.centre_m[station], standing.turned[station] = centre, placement.turned
    for station in np.flatnonzero(np.isnan(standing.centre_m[:, 0])).tolist():
        faults.add(
            "placements", f"{problem.name(station)} has no position; add it, or give it x_m and y_m in the plant"
        )
    if problem.stations > MAX_DRIVEN_STATIONS:
        faults.add(
            "plant.stations", f"lanes are laid for up to {MAX_DRIVEN_STATIONS} stations; score a part of the hall"
        )
    faults.raise_any()
    return standing
