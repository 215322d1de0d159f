"""Where the stations of a layout stand, whatever its arrangement, and the guide path that this gives them."""

import threading
from dataclasses import dataclass
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from floorwright.layout.check import moved
from floorwright.layout.findings import Finding, write_finding
from floorwright.layout.guide.hall import Hall, digest_of, vehicle_width_m
from floorwright.layout.problem import Flags, FloorProblem
from floorwright.model.geometry import SAME_PLACE_M, rectilinear_m
from floorwright.model.units import Floats
from floorwright.v1 import layout_pb2, transport_pb2

if TYPE_CHECKING:
    from floorwright.layout.guide.survey import Start, Survey

REMEMBERED = 200
_surveys: "WeakKeyDictionary[FloorProblem, dict[bytes, Survey]]" = WeakKeyDictionary()
_lock = threading.Lock()


@dataclass(frozen=True)
class Standing:
    """Arrays are by station."""

    centre_m: Floats
    turned: Flags


def hall_of(problem: FloorProblem, standing: Standing) -> Hall:
    return Hall(problem.plant, standing.centre_m, problem.sizes_m(standing.turned), vehicle_width_m(problem.plant))


def survey_of(problem: FloorProblem, standing: Standing, pattern: transport_pb2.GuidePath | None = None) -> "Survey":
    """The user's own guide path, kept or mended. With none, the `pattern` that a paper draws, or else new lanes."""
    from floorwright.layout.guide.survey import Start, survey  # SciPy and Shapely are slow to import

    key = standing.centre_m.tobytes() + standing.turned.tobytes() + (pattern.SerializeToString() if pattern else b"")
    with _lock:
        known = _surveys.setdefault(problem, {})
        found = known.get(key)
    if found is None:
        hall, own = hall_of(problem, standing), _own_path(problem, standing)
        found = survey(hall, problem.loads_per_h, own or (Start(pattern, own=False) if pattern else None))
        if pattern and not own and found.clashes:
            found = survey(hall, problem.loads_per_h)
            found.notes.append(
                Finding("mended", "the arrangement's own lanes have no room, so others are laid", note=True)
            )
        with _lock:
            if len(known) == REMEMBERED:
                del known[next(iter(known))]
            known[key] = found
    return found


def driven_m_per_h(problem: FloorProblem, centre_m: Floats, turned: Flags) -> float:
    """What vehicles drive, loaded and empty, with the stations at these centres; infinite if lanes cannot serve them.

    It lays the lanes, which takes far longer than a move of a search. Use it to choose among finished layouts.
    """
    found = survey_of(problem, Standing(centre_m, turned))
    return found.driving.driven_m_per_h if found.driving and not found.clashes else np.inf


def write_standing(problem: FloorProblem, standing: Standing) -> layout_pb2.Layout:
    layout = layout_pb2.Layout()
    centres = np.round(standing.centre_m, 9).tolist()
    for station, (x_m, y_m), turned in zip(problem.plant.stations, centres, standing.turned.tolist(), strict=True):
        layout.placements.add(id=station.id, x_m=x_m, y_m=y_m, turned=turned)
    return layout


def write_survey(found: "Survey", layout: layout_pb2.Layout, with_clashes: bool = False) -> None:
    """A guide path that fails its check is written only `with_clashes`, to be drawn."""
    layout.terms.update(found.terms)
    layout.findings.extend(map(write_finding, (*found.clashes, *found.notes)))
    layout.ClearField("guide_path")
    if found.path.nodes and (with_clashes or not found.clashes):
        layout.guide_path.CopyFrom(found.path)
    if found.driving and len(found.driving.busy) > 1 and not layout.segments:
        nodes = {node.id: node for node in found.path.nodes}
        for segment, loads_per_h in found.driving.loads_per_h.items():
            names = (name for e in found.path.edges if e.segment == segment for name in (e.origin, e.destination))
            stops = dict.fromkeys(station for name in names for station in nodes[name].stations)
            layout.segments.add(stops=stops, loads_per_h=loads_per_h)


def extent_terms(problem: FloorProblem, standing: Standing) -> dict[str, float]:
    half = problem.sizes_m(standing.turned) / 2
    extent = (standing.centre_m + half).max(axis=0) - (standing.centre_m - half).min(axis=0)
    length, width = (extent + 2 * problem.floor.clearance_m).tolist()
    return {
        "area_m2": round(length * width, 6),
        "length_m": round(length, 6),
        "width_m": round(width, 6),
        "moves": int(moved(problem, standing.centre_m, standing.turned).sum()),
    }


def open_handling_cost(problem: FloorProblem, standing: Standing) -> float:
    """Between centres, along x plus along y."""
    return round(
        float((problem.handling_per_m * rectilinear_m(standing.centre_m[:, None], standing.centre_m)).sum()), 6
    )


def _own_path(problem: FloorProblem, standing: Standing) -> "Start | None":
    """A node that served a station comes to serve the one that now stands in its place."""
    from floorwright.layout.guide.survey import Start

    given, away = problem.message.guide_path, moved(problem, standing.centre_m, standing.turned)
    if not given.nodes or (given.digest == digest_of(given) and (away.any() or np.isnan(problem.today_m).any())):
        return None
    names = [station.id for station in problem.plant.stations]
    same = np.abs(problem.today_m[:, None] - standing.centre_m).max(axis=2) <= SAME_PLACE_M
    same[np.ix_(~away, ~away)] &= np.eye(int((~away).sum()), dtype=bool)
    heirs = {names[old]: names[new] for old, new in np.argwhere(same & ~standing.turned).tolist()}
    path, inherit = transport_pb2.GuidePath(), frozenset(heirs.values())
    path.CopyFrom(given)
    for node in path.nodes:
        node.stations[:] = [heirs.get(name, name) for name in node.stations if name in heirs or name not in inherit]
    size, index = problem.size_m, problem.plant.station_index
    alike = {new for old, new in heirs.items() if (size[index[old]] == size[index[new]]).all()}
    return Start(path, True, alike & {name for node in path.nodes for name in node.stations})
