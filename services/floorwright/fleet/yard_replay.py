"""Replays a trace in the yards by geometry alone, so that it trusts neither the reservations nor the road's blocks."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence, Set
from itertools import combinations
from math import inf

import numpy as np

from floorwright.fleet.path_replay import Route, routes_of
from floorwright.fleet.problem import FleetProblem
from floorwright.model.guide_path import GuidePath
from floorwright.model.site import Site
from floorwright.model.units import Floats
from floorwright.runtime.planner import Violation
from floorwright.simulation.fleet_run import Trace
from floorwright.traffic.open_floor import Yards

SLACK_M = 1e-4

HALF_TICK_S = 0.0005
"""Below the shortest hop, such as the last one onto a dock that lies on the road."""

Stands = dict[int, list[tuple[float, float]]]
"""By place, from when and until when each load stands there, in order."""


def in_yards(problem: FleetProblem, site: Site, path: GuidePath, trace: Trace) -> Iterator[Violation]:
    routes = routes_of(path, trace)
    yield from _touching(site, path, routes)
    lanes = problem.timetable.lanes if problem.timetable else None
    stands: Stands = defaultdict(list)
    for place in lanes.standing if lanes else (site.slot(each.spot) for each in site.storage.stock):
        stands[place].append((-inf, inf))
    if lanes:
        assert isinstance(problem.ways, Yards)
        yield from _put_down_and_picked_up(site, trace, routes, stands, problem.ways.taking_in | {site.dock})
        yield from _off_lane(site, lanes.paths, trace, routes)
    for vehicle, route in enumerate(routes):
        yield from _through_loads(site, vehicle, route, stands)


def _touching(site: Site, path: GuidePath, routes: Sequence[Route]) -> Iterator[Violation]:
    """A vehicle is as large as a slot, and takes all the ground between two nodes while it drives."""
    size_m = np.array([site.storage.slot_length_m, site.storage.slot_width_m])
    centres_m = np.array([(node.x_m, node.y_m) for node in path.nodes])
    centres_m[site.dock : site.places] = np.nan  # beside the road
    sweeps = [_sweep(centres_m, route) for route in routes]
    for (a, (a_s, a_low, a_high)), (b, (b_s, b_low, b_high)) in combinations(enumerate(sweeps), 2):
        times_s = np.concatenate([a_s, b_s])
        i, j = (np.searchsorted(own_s, times_s, "right") - 1 for own_s in (a_s, b_s))
        apart_m = np.maximum(a_low[i] - b_high[j], b_low[j] - a_high[i])
        for time_s in np.sort(times_s[(apart_m < size_m - SLACK_M).all(axis=1) & (times_s < inf)])[:1]:
            yield Violation("collision", f"vehicles {a + 1} and {b + 1} touch at {time_s:g} s")


def _sweep(centres_m: Floats, route: Route) -> tuple[Floats, Floats, Floats]:
    """When each stretch of standing or driving begins, and the corners of the box that the vehicle's centre is in."""
    times_s = np.append(-inf, np.stack([route.depart_s, route.arrive_s], axis=1))
    points = np.repeat(centres_m[route.nodes], 2, axis=0)
    return times_s, np.fmin(points[:-1], points[1:]), np.fmax(points[:-1], points[1:])


def _put_down_and_picked_up(
    site: Site, trace: Trace, routes: Sequence[Route], stands: Stands, roomy: Set[int]
) -> Iterator[Violation]:
    """Fills in `stands`, but for places that are `roomy`.

    A load that is still on its vehicle when the run ends shows only in the moves.
    """
    events = [(carry.pick_s, True, carry.origin) for carry in trace.carries]
    events += ((carry.end_s, False, carry.destination) for carry in trace.carries)
    for vehicle, route in enumerate(routes):
        done_s = max((carry.end_s for carry in trace.carries if carry.vehicle == vehicle), default=-inf)
        for move in np.flatnonzero((route.loaded != 0) & (route.depart_s > done_s - HALF_TICK_S))[:1]:
            events.append((route.depart_s[move], True, route.nodes.item(move)))
    for time_s, picked, place in sorted(event for event in events if event[2] not in roomy):
        taken = bool(stands[place]) and stands[place][-1][1] == inf
        if picked != taken:
            fault = "is picked up where none stands" if picked else "is put down on another"
            yield Violation("collision", f"a load {fault}, in {site.describe(place)} at {time_s:g} s")
        elif picked:
            stands[place][-1] = stands[place][-1][0], time_s
        else:
            stands[place].append((time_s, inf))


def _off_lane(site: Site, lanes: Sequence[Sequence[int]], trace: Trace, routes: Sequence[Route]) -> Iterator[Violation]:
    for carry in trace.carries:
        route = routes[carry.vehicle]
        first, last = route.arrive_s.searchsorted((carry.pick_s + 1e-4, carry.drop_s + 1e-4))
        if any(node < site.dock and node not in lanes[carry.task] for node in route.nodes[first : last + 1].tolist()):
            yield Violation("path", f"load {carry.task + 1} does not keep to its path")


def _through_loads(site: Site, vehicle: int, route: Route, stands: Stands) -> Iterator[Violation]:
    """It shares a place with a standing load only to fetch or leave it, or empty where it can pass under."""
    came, left = np.append(0, route.loaded) != 0, np.append(route.loaded, 0) != 0
    at_place = np.flatnonzero((route.nodes < site.places) & (route.nodes != site.dock))
    passes_under = site.storage.pass_under_loads & site.stores[route.nodes[at_place]] & ~(came | left)[at_place]
    stays = at_place[~passes_under]
    columns = (column[stays].tolist() for column in (route.nodes, *route.stays_s, came))
    for place, start_s, end_s, with_load in zip(*columns, strict=True):
        there = stands.get(place, [])
        for from_s, until_s in there[max(0, bisect_right(there, (start_s, inf)) - 1) : bisect_right(there, (end_s,))]:
            leaves_it, fetches_it = with_load and from_s >= start_s, not with_load and until_s <= end_s
            if until_s > start_s and not (leaves_it or fetches_it):
                where = f"{site.describe(place)} at {start_s:g} s"
                yield Violation("collision", f"vehicle {vehicle + 1} runs into the load in {where}")
