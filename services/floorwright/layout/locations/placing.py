"""Reads, checks and writes which station stands in which location."""

from collections.abc import Iterator

import numpy as np

from floorwright.layout.check import geometry_violations, moved
from floorwright.layout.lanes import Lanes, Point
from floorwright.layout.locations.problem import LocationsProblem
from floorwright.layout.placements import station_placements
from floorwright.layout.problem import Flags
from floorwright.layout.standing import Standing
from floorwright.model.geometry import SAME_PLACE_M, TOLERANCE_M, rectilinear_m, show_metres
from floorwright.model.units import Floats, Ints
from floorwright.model.validation import Faults
from floorwright.runtime.planner import Violation
from floorwright.v1 import layout_pb2


def read_locations(problem: LocationsProblem, message: layout_pb2.Layout) -> Ints:
    faults = Faults()
    index = {name: number for number, name in enumerate(problem.location_ids)}
    location = np.zeros(problem.stations, np.int64)
    for path, station, placement in station_placements(problem, message):
        offset = rectilinear_m(np.array([placement.x_m, placement.y_m]), problem.centre_m)
        if placement.location or not offset.min() <= 2 * SAME_PLACE_M:
            location[station] = faults.lookup(f"{path}.location", "location", placement.location, index) or 0
        else:
            location[station] = offset.argmin()
    faults.raise_any()
    return location


def todays_locations(problem: LocationsProblem) -> Ints | None:
    distinct = len(set(problem.today.tolist())) == problem.stations
    return problem.today if distinct and problem.today.min() >= 0 else None


def location_violations(problem: LocationsProblem, location: Ints) -> Iterator[Violation]:
    well_formed = location.shape == (problem.stations,) and location.dtype == np.int64
    if not well_formed or location.min() < 0 or location.max() >= problem.locations:
        yield Violation("malformed", f"location must hold {problem.stations} int64 values below {problem.locations}")
        return
    for shared in np.flatnonzero(np.bincount(location) > 1):
        yield Violation("location", f'location "{problem.location_ids[shared]}" holds more than one station')
    turned = _turned(problem, location)
    excess = (problem.sizes_m(turned) - problem.room_m[location]).max(axis=1)
    for station in np.flatnonzero(excess > TOLERANCE_M):
        where = f'location "{problem.location_ids[location[station]]}"'
        yield Violation("size", f"{problem.name(station)} is {show_metres(excess[station])} too large for {where}")
    yield from geometry_violations(problem, problem.centre_m[location], turned)


def location_terms(problem: LocationsProblem, location: Ints, distance_m: Floats) -> dict[str, float]:
    """`distance_m` is between locations, by the way that loads take."""
    return {
        "handling_cost": float((problem.handling_per_m * distance_m[np.ix_(location, location)]).sum()),
        "moves": int(moved(problem, problem.centre_m[location], _turned(problem, location)).sum()),
    }


def standing_in(problem: LocationsProblem, location: Ints) -> Standing:
    return Standing(problem.centre_m[location], _turned(problem, location))


def write_locations(problem: LocationsProblem, location: Ints) -> layout_pb2.Layout:
    layout, turned = layout_pb2.Layout(), _turned(problem, location).tolist()
    for station in np.argsort(location).tolist():
        x_m, y_m = problem.centre_m[location[station]].tolist()
        name = problem.location_ids[location[station]]
        layout.placements.add(
            id=problem.plant.stations[station].id, x_m=x_m, y_m=y_m, turned=turned[station], location=name
        )
    return layout


def round_the_loop(problem: LocationsProblem) -> Floats:
    """The length of the way from each location to the next."""
    here = np.arange(problem.locations)
    return np.asarray(problem.distance_m[here, np.roll(here, -1)])


def serve_stations(problem: LocationsProblem, location: Ints, lanes: Lanes) -> None:
    for station, place in enumerate(location.tolist()):
        lanes.serve(tuple(problem.centre_m[place].tolist()), problem.plant.stations[station].id)


def outer_way(problem: LocationsProblem, origin: int) -> list[Point]:
    """The corners from a location to the next, turning on the outside of the loop."""
    (x, y), (next_x, next_y) = problem.centre_m[[origin, (origin + 1) % problem.locations]].tolist()
    middle = problem.centre_m.mean(axis=0)
    corner = max((next_x, y), (x, next_y), key=lambda point: float(rectilinear_m(np.array(point), middle)))
    return [(x, y), corner, (next_x, next_y)]


def _turned(problem: LocationsProblem, location: Ints) -> Flags:
    return np.asarray(problem.turned[np.arange(problem.stations), location])
