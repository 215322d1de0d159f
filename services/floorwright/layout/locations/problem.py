"""The problem of giving each station one of a set of locations."""

import math
from collections.abc import Set
from dataclasses import dataclass

import numpy as np

from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.problem import Flags, FloorProblem, read_floor_problem
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.floor import Area
from floorwright.model.geometry import SAME_PLACE_M, TOLERANCE_M, gap_m, rectilinear_m, show_metres, wall_gap_m
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.v1 import layout_pb2

NEW, ELSEWHERE = -1, -2


@dataclass(frozen=True, eq=False)
class LocationsProblem(FloorProblem):
    """Minimise `cost_per_m[s, t] * distance_m[location[s], location[t]]` over all stations, plus placement costs."""

    location_ids: tuple[str, ...]
    centre_m: Floats
    room_m: Floats
    """The largest length and width that each location takes."""
    distance_m: Floats
    placement_cost: Floats
    """By station and location, as are the next three."""
    allowed: Flags
    """False where the station is too large, covers a clear area, or is fixed elsewhere."""
    turned: Flags
    """Where the station fits only when turned."""
    moves: Flags
    """Where it would count as moved."""
    today: Ints
    """Each station's location today; NEW if it has no position, ELSEWHERE if that is in no location."""

    @property
    def locations(self) -> int:
        return len(self.location_ids)


@dataclass(frozen=True)
class Assignment:
    location: Ints
    """By station."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant, fields: Set[str]) -> LocationsProblem:
    base = read_floor_problem(message, plant, {"locations", "distances", *fields})
    floor = plant.floor
    if not floor.locations and base.arrangement != "locations":
        raise InvalidInput.at("plant.floor.locations", "the loop has no locations; list them in its order")
    areas = floor.locations or _default_locations(base)
    centre, room = np.array([area.centre_m for area in areas]), np.array([area.size_m for area in areas])
    distance = rectilinear_m(centre[:, None], centre)
    for first, second in np.argwhere(np.triu(distance <= 2 * SAME_PLACE_M, 1)):
        fault = f'it lies on location "{areas[first].id}"; give each its own x_m and y_m'
        raise InvalidInput.at(f"plant.floor.locations[{second}]", fault)
    for pair, length in floor.distances_m.items():
        distance[pair] = length
    cost = np.zeros((base.stations, len(areas)))
    for pair, value in floor.placement_costs.items():
        cost[pair] = value

    new = np.isnan(base.today_m[:, 0])
    home = np.abs(base.today_m[:, None] - centre).max(axis=2) <= SAME_PLACE_M
    straight = misfit_m(base, base.size_m, centre, room) <= TOLERANCE_M
    turned = ~straight & (misfit_m(base, base.size_m[:, ::-1], centre, room) <= TOLERANCE_M)
    turned[sorted(set(range(base.stations)) - floor.rotatable)] = False
    allowed, moves = straight | turned, ~new[:, None] & (~home | turned)
    for station in sorted(floor.fixed):
        if not home[station].any():
            nearest = areas[rectilinear_m(base.today_m[station], centre).argmin()]
            fault = f'the station is fixed, but in no location; the nearest is "{nearest.id}" at {nearest.centre_m}'
            raise InvalidInput.at(f"plant.stations[{plant.stations[station].entry}]", fault)
        allowed[station] &= ~moves[station]
    allowed[:, 0] &= base.arrangement != "agv-loop"
    problem = LocationsProblem(
        **vars(base),
        location_ids=tuple(area.id for area in areas),
        centre_m=centre,
        room_m=room,
        distance_m=distance,
        placement_cost=cost,
        allowed=allowed,
        turned=turned,
        moves=moves,
        today=np.where(home.any(axis=1), home.argmax(axis=1), np.where(new, NEW, ELSEWHERE)),
    )
    _require_spacing(problem)
    return problem


def misfit_m(problem: FloorProblem, size: Floats, centre: Floats, room: Floats) -> Floats:
    """By how much each station of the given size fails to fit each location; 0 or less where it fits."""
    floor, size = problem.floor, size[:, None]
    misfit = (size - room).max(axis=2)
    if floor.hall_m:
        misfit = np.maximum(misfit, floor.clearance_m - wall_gap_m(centre, size, floor.hall_m))
    for area in floor.keep_clear:
        misfit = np.maximum(misfit, -gap_m(centre, size, np.array(area.centre_m), np.array(area.size_m)))
    return np.asarray(misfit)


def first_fit(problem: LocationsProblem) -> Ints:
    """A location for each station that allows it, today's where possible. Raises Infeasible if there is none."""
    holder: dict[int, int] = {}
    for station, location in enumerate(problem.today.tolist()):
        if location >= 0 and problem.allowed[station, location]:
            holder.setdefault(location, station)
    for station in sorted(set(range(problem.stations)) - set(holder.values())):
        _make_room(problem, station, holder)
    return np.array(sorted(holder, key=holder.__getitem__), np.int64)


def _make_room(problem: LocationsProblem, newcomer: int, holder: dict[int, int]) -> None:
    """Looks for the shortest chain of stations that can each move on, the last into an empty location."""
    came_from: dict[int, int] = {}
    unseen = np.ones(problem.locations, bool)
    frontier = [(newcomer, -1)]
    for station, left in frontier:
        for location in np.flatnonzero(problem.allowed[station] & unseen).tolist():
            unseen[location], came_from[location] = False, left
            if location not in holder:
                while location >= 0:
                    holder[location] = holder.get(came_from[location], newcomer)
                    location = came_from[location]
                return
            frontier.append((holder[location], location))
    raise Infeasible(_crowding(problem, [station for station, _ in frontier], unseen))


def _crowding(problem: LocationsProblem, crowd: list[int], elsewhere: Flags) -> str:
    elsewhere[0] &= problem.arrangement != "agv-loop"
    places = problem.locations - (problem.arrangement == "agv-loop")
    if problem.stations > places:
        return f"{problem.stations} stations have {places} locations, which is {problem.stations - places} too few"
    misfit = misfit_m(problem, problem.size_m[crowd], problem.centre_m, problem.room_m)
    misfit[(misfit <= TOLERANCE_M) | ~elsewhere] = math.inf
    names = ", ".join(f'"{problem.plant.stations[station].id}"' for station in crowd[:8])
    fault = f"{len(crowd)} stations ({names}) can stand in only {len(crowd) - 1} of the locations"
    if len(crowd) == 1:
        fault = f"{problem.name(crowd[0])} can stand in no location"
    if np.isinf(misfit.min()):
        return fault
    station, location = np.unravel_index(misfit.argmin(), misfit.shape)
    nearest = f'{problem.name(crowd[station])} misses location "{problem.location_ids[location]}"'
    return f"{fault}; {nearest} by {show_metres(misfit.min())}"


def _default_locations(problem: FloorProblem) -> tuple[Area, ...]:
    floor, any_size = problem.floor, (math.inf, math.inf)
    spots = [(x, y) for x, y in problem.today_m.tolist()]
    if np.isnan(problem.today_m).any() or len(set(spots)) < len(spots) or np.ptp(problem.size_m, axis=0).any():
        size = problem.size_m.max(axis=0)
        size[size == 0] = 1
        between_m = max(floor.clearance_m, vehicle_width_m(problem.plant)) if problem.driven else floor.clearance_m
        pitch = size + np.array([between_m, max(between_m, floor.aisle_m)])
        columns = math.ceil(math.sqrt(problem.stations))
        shape = [columns, math.ceil(problem.stations / columns)]
        if floor.hall_m:
            room = np.maximum(1, (np.array(floor.hall_m) - floor.clearance_m + TOLERANCE_M) // pitch)
            shape[0] = int(min(room[0], max(columns, math.ceil(problem.stations / room[1]))))
            shape[1] = math.ceil(problem.stations / shape[0])
        spots = [tuple(floor.clearance_m + size / 2 + pitch * cell[::-1]) for cell in np.ndindex(*shape[::-1])]
    return tuple(Area(str(number), (float(x), float(y)), any_size) for number, (x, y) in enumerate(spots, 1))


def _require_spacing(problem: LocationsProblem) -> None:
    """Locations must lie so far apart that the stations in them can never clash, which spares every search that."""
    sizes = np.where(problem.turned[..., None], problem.size_m[:, None, ::-1], problem.size_m[:, None])
    largest = np.where(problem.allowed[..., None], sizes, -math.inf).max(axis=0)
    centre = problem.centre_m
    lacking = problem.floor.clearance_m - gap_m(centre[:, None], largest[:, None], centre, largest)
    for first, second in np.argwhere(np.triu(lacking > TOLERANCE_M, 1)):
        raise InvalidInput.at(
            f"plant.floor.locations[{second}]",
            f'it is {show_metres(lacking[first, second])} too close to location "{problem.location_ids[first]}" for '
            "the largest stations that they take; move it, or limit them with length_m and width_m",
        )
