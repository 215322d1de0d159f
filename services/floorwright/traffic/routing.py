"""Reserves a route through a vehicle's stops, and moves resting vehicles out of its way."""

from typing import NamedTuple

from floorwright.model.units import NEVER
from floorwright.plugin_api.kernel import inner, kernel, merged
from floorwright.traffic.make_way import Pebbles, clear, extend_way, force, set_up
from floorwright.traffic.network import NONE, Graph
from floorwright.traffic.passage import FAR, Records, Routes, time_routes
from floorwright.traffic.safe_intervals import Search, Trip, reserve

DETOUR_MS = 10_000
"""A longer detour than this is taken only if it does not help to move resting vehicles."""


class Desk(NamedTuple):
    """Room to work in: `spare` for trips that are made on the way, and a copy of the routes to go back to."""

    search: Search
    game: Pebbles
    spare: Trip
    vehicles: Records
    steps: Records


@kernel
def route(graph: Graph, routes: Routes, desk: Desk, v: int, start: int, trip: Trip, now: int) -> bool:
    """A route on from step `start` between the others as they are; or with NONE, as `find_route`."""
    if start == NONE:
        return find_route(graph, routes, desk, v, trip, now)
    return reserve(graph, routes, desk.search, v, start, now, trip, NEVER) < NEVER


@inner
def find_route(graph: Graph, routes: Routes, desk: Desk, v: int, trip: Trip, now: int) -> bool:
    """From the last node that the vehicle is granted. If it fails no route has changed; if that was for want of
    steps, `desk.search.lacking` says so."""
    detour = _attempt(graph, routes, desk, v, trip, now, DETOUR_MS + 1)
    if detour <= DETOUR_MS or desk.search.lacking[0]:
        return detour <= DETOUR_MS
    _copy(routes.vehicles, routes.steps, desk.vehicles, desk.steps)
    found = (
        _clear_first(graph, routes, desk, v, trip, now, detour)
        or (detour < NEVER and _attempt(graph, routes, desk, v, trip, now, NEVER) < NEVER)
        or _work_through(graph, routes, desk, v, trip, now)
    )
    if found and not desk.search.lacking[0]:
        return True
    _go_back(graph, routes, desk, now)
    return False


@inner
def _attempt(graph: Graph, routes: Routes, desk: Desk, v: int, trip: Trip, now: int, below: int) -> int:
    """As `reserve`. The vehicle does not head for parking if others will rest on all of it."""
    parking, free = trip.remaining[len(trip.gait) - 1], 0
    for node in range(len(parking)):
        free += not parking[node]
    for other in range(len(routes.vehicles)):
        rest = routes.steps[other, routes.vehicles[other].last].node
        if other != v and routes.vehicles[other].present and not (parking[rest] or desk.game.spots[rest].bypass):
            free -= 1
    if free <= 0:
        trip = _part(desk, trip, 0, len(trip.gait) - 1, trip.gait[len(trip.gait) - 1], NONE)
    return reserve(graph, routes, desk.search, v, routes.vehicles[v].granted, now, trip, below)


@merged
def _clear_first(graph: Graph, routes: Routes, desk: Desk, v: int, trip: Trip, now: int, detour: int) -> bool:
    """Moves those who rest on a quick way, and takes the route if its detour is then less."""
    game = desk.game
    for may_shove in range(2):
        set_up(game, routes, v, 0, now)
        game.way[0], length = routes.steps[v, routes.vehicles[v].granted].node, 1
        for stage in range(len(trip.gait) - 1):
            if length:
                length = extend_way(graph, game, v, trip.gait[stage], trip.remaining[stage], length)
        if not (length and clear(graph, game, v, length, may_shove)):
            continue
        if not game.made[0]:
            break
        if _shunt(graph, routes, desk, now) and _attempt(graph, routes, desk, v, trip, now, detour) < detour:
            return True
        _go_back(graph, routes, desk, now)
    return False


@merged
def _work_through(graph: Graph, routes: Routes, desk: Desk, v: int, trip: Trip, now: int) -> bool:
    """The last resort: one stop at a time from the end of its route, with others shunted around it."""
    vehicle, stops = routes.vehicles[v], len(trip.gait) - 1
    if stops:
        reserve(graph, routes, desk.search, v, vehicle.granted, now, _part(desk, trip, 0, 0, trip.gait[0], NONE), NEVER)
    for stage in range(stops):
        set_up(desk.game, routes, v, trip.gait[stage] % 2, now)
        if not (force(graph, desk.game, v, trip.remaining[stage]) and _shunt(graph, routes, desk, now)):
            return False
        leg = _part(desk, trip, stage, 1, trip.gait[stage + 1], NONE)
        if reserve(graph, routes, desk.search, v, vehicle.last, now, leg, NEVER) == NEVER:
            return False
        if routes.steps[v, vehicle.last].arrive >= now + FAR // 2:
            return False
    return stops > 0


@inner
def _shunt(graph: Graph, routes: Routes, desk: Desk, now: int) -> bool:
    """Reserves the moves of the pebbles, each from the end of its vehicle's route."""
    for number in range(desk.game.made[0]):
        v, node = desk.game.shifts[number].vehicle, desk.game.shifts[number].node
        trip = _part(desk, desk.spare, 0, 0, desk.game.pebbles[v].gait, node)
        if reserve(graph, routes, desk.search, v, routes.vehicles[v].last, now, trip, NEVER) == NEVER:
            return False
    return True


@inner
def _part(desk: Desk, trip: Trip, first: int, stops: int, gait: int, rest: int) -> Trip:
    """Some stops of a trip, and then on to `rest`; or with NONE, to the nearest node that will do."""
    spare = desk.spare
    for k in range(stops):
        spare.gait[k], spare.dwell[k] = trip.gait[first + k], trip.dwell[first + k]
        spare.onward[k] = trip.onward[first + k] if k + 1 < stops else trip.dwell[first + k]
        for node in range(len(spare.restful)):
            spare.remaining[k, node] = trip.remaining[first + k, node]
    spare.gait[stops] = gait
    for node in range(len(spare.restful)):
        spare.remaining[stops, node] = 0
        spare.restful[node] = desk.game.restful[gait // 2, node] if rest == NONE else node == rest
    return Trip(spare.remaining, spare.onward, spare.gait[: stops + 1], spare.dwell, spare.restful, spare.admits)


@inner
def _go_back(graph: Graph, routes: Routes, desk: Desk, now: int) -> None:
    _copy(desk.vehicles, desk.steps, routes.vehicles, routes.steps)
    time_routes(graph, routes, now)


@inner
def _copy(vehicles: Records, steps: Records, to_vehicles: Records, to_steps: Records) -> None:
    for v in range(len(vehicles)):
        to_vehicles[v] = vehicles[v]
        for i in range(vehicles[v].last + 1):
            to_steps[v, i] = steps[v, i]
