"""Gives each carry a time and a vehicle. Loads pass each slot in the order of the carries, so none can meet."""

from functools import partial
from typing import NamedTuple

import numpy as np

from floorwright.sdk import HOUR, NEVER, Ints, inner_kernel, kernel
from floorwright.sdk.storage import Move, Site, YardProblem
from floorwright_plugins.storage.grid import FAR, FREE, Grid, spread, trace
from floorwright_plugins.storage.occupancy import Carry, Occupancy

UNHURRIED_S = HOUR
"""A move that nothing waits for gives way to others for about this long after the handover."""


class Network(NamedTuple):
    """By carry. The successors of `c` are at `first_link[c]` to `first_link[c + 1] - 1`."""

    origin: Ints
    end: Ints
    duration: Ints
    called: Ints
    """It starts no earlier, so that no load comes before its step."""
    ready: Ints
    """Nor before this, when the load has ended its step or has settled."""
    due: Ints
    slips_with: Ints
    """The carry whose lateness delays `ready`, or -1."""
    first_link: Ints
    successor: Ints
    lag: Ints


class Ground(NamedTuple):
    """What `Site.travel_s` needs, for the empty trips."""

    yard: Ints
    along_s: Ints
    across_s: Ints
    gate: Ints
    to_gate_s: Ints
    road_s: Ints


class Timing:
    def __init__(self, problem: YardProblem, grid: Grid, carries: list[Carry]) -> None:
        site = problem.site
        self._carries = carries
        self._network = _network(problem, grid, carries)
        self._latest = _latest_starts(self._network, site.storage.handover_s + UNHURRIED_S)
        along_s, across_s = site.column * site.forward_s, site.row * site.sideways_s
        self._ground = Ground(grid.yard, along_s, across_s, *site.nearest_gate, site.road_s)
        self._most = min(problem.vehicles or NEVER, 4 * len(site.station_place) + 16)
        self._lateness_s = self._dispatch(self._most)[0]
        reshuffles = int((site.stores[self._network.origin] & site.stores[self._network.end]).sum())
        self._objective = partial(problem.objective, int(self._network.duration.sum()), reshuffles)

    @property
    def objective(self) -> float:
        """That of `moves()` once it has been called, and before that no lower."""
        return self._objective(self._lateness_s)

    def moves(self) -> list[Move]:
        """On the fewest vehicles that bisection finds to be no later than the whole fleet."""
        too_few, enough = 0, self._most
        while enough - too_few > 1:
            middle = (too_few + enough) // 2
            too_few, enough = (too_few, middle) if self._dispatch(middle)[0] <= self._lateness_s else (middle, enough)
        self._lateness_s, start, vehicle = self._dispatch(enough)
        columns = zip(self._carries, start.tolist(), self._network.duration.tolist(), vehicle.tolist(), strict=True)
        return [Move(load, tuple(path), at, at + length, number + 1) for (load, path), at, length, number in columns]

    def _dispatch(self, vehicles: int) -> tuple[int, Ints, Ints]:
        start, vehicle = _dispatch(self._network, self._ground, self._latest, vehicles)
        return int(np.maximum(start + self._network.duration - self._network.due, 0).sum()), start, vehicle


def _network(problem: YardProblem, grid: Grid, carries: list[Carry]) -> Network:
    site = problem.site
    lengths = np.array([len(path) for _, path in carries], np.int64)
    places = np.array([place for _, path in carries for place in path], np.int64)
    owner, last = np.repeat(np.arange(len(carries)), lengths), np.cumsum(lengths) - 1
    first = last - lengths + 1
    hop = site.hop_s(places, np.roll(places, -1))
    hop[last] = 0
    passed = np.cumsum(hop) - hop
    centre = passed - passed[first][owner] + site.handling_s
    duration = centre[last] + site.handling_s
    turn = np.minimum(hop, site.clearing_s)
    enter, leave = centre - np.roll(turn, 1), centre + turn
    enter[first], leave[last] = 0, duration
    holds = np.stack([places, owner, enter, leave])
    if not site.storage.pass_under_loads:
        ways = _empty_ways(problem, grid, carries, duration)
        shared = np.isin(owner * site.places + places, ways[1] * site.places + ways[0])
        holds = np.concatenate([holds[:, ~shared], ways], axis=1)
    links = _links(site, holds, len(carries))
    return Network(places[first], places[last], duration, *_windows(problem, carries, duration), *links)


def _links(site: Site, holds: Ints, count: int) -> tuple[Ints, Ints, Ints]:
    """From rows of place, carry, and the times from the carry's start at which it enters and leaves."""
    place, carry, enter, leave = holds[:, np.lexsort((holds[1], holds[0]))]
    follows = np.flatnonzero((place[1:] == place[:-1]) & (place[1:] != site.dock))
    follows = follows[np.argsort(carry[follows], kind="stable")]
    first_link = np.searchsorted(carry[follows], np.arange(count + 1))
    return first_link, carry[follows + 1], np.maximum(leave[follows] - enter[follows + 1], 0)


def _empty_ways(problem: YardProblem, grid: Grid, carries: list[Carry], duration: Ints) -> Ints:
    """Holds, for the whole of each carry, the slots by which the empty vehicle comes and goes."""
    yard = Occupancy(problem.site, grid, [load.place for load in problem.loads])
    holds = []
    for number, (load, path) in enumerate(carries):
        slots = set(_way_to_road(yard, path[0]))
        yard.carry(path, load)
        slots.update(_way_to_road(yard, path[-1]))
        holds += [(slot, number, 0, duration[number]) for slot in sorted(slots)]
    return np.array(holds, np.int64).reshape(-1, 4).T


def _way_to_road(yard: Occupancy, place: int) -> list[int]:
    if yard.grid.gate_of[place] >= 0:
        return []
    cost, before = spread(yard.grid, yard.toll, place, yard.dock)
    assert cost[yard.dock] < FAR, "the digger picks up only loads that an empty vehicle can reach"
    path = trace(before, yard.dock)
    return path[1 : 1 + next(hop for hop, slot in enumerate(path) if yard.grid.gate_of[slot] >= 0)]


def _windows(problem: YardProblem, carries: list[Carry], duration: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    site, stores = problem.site, problem.site.stores.tolist()
    states = [(0, load.end_s, load.settled_s, FREE) for load in problem.loads]
    rows = []
    for number, ((load, path), length) in enumerate(zip(carries, duration.tolist(), strict=True)):
        visited, end_s, settled_s, arrival = states[load]
        if stores[path[-1]]:
            waits = stores[path[0]] and not site.storage.reshuffle_while_settling
            rows.append((problem.now_s, max(end_s, settled_s if waits else 0), NEVER, arrival))
            continue
        visit = problem.loads[load].visits[visited]
        called_s = visit.start_s - (0 if visit.place == site.dock else length)
        rows.append((max(problem.now_s, called_s), max(end_s, settled_s), visit.due_s, arrival))
        states[load] = visited + 1, visit.end_s, visit.settled_s, number
    called, ready, due, slips_with = np.array(rows, np.int64).reshape(-1, 4).T.copy()
    return called, ready, due, slips_with


@kernel
def _latest_starts(network: Network, unhurried_s: int) -> Ints:
    latest = np.zeros(len(network.due), np.int64)
    for carry in range(len(latest) - 1, -1, -1):
        latest[carry] = network.due[carry] - network.duration[carry]
        if network.due[carry] >= NEVER:
            latest[carry] = max(network.called[carry], network.ready[carry]) + unhurried_s
        for link in range(network.first_link[carry], network.first_link[carry + 1]):
            latest[carry] = min(latest[carry], latest[network.successor[link]] - network.lag[link])
    return latest


@kernel
def _dispatch(network: Network, ground: Ground, latest: Ints, vehicles: int) -> tuple[Ints, Ints]:
    """Whenever a vehicle is free, it takes the most urgent carry that can start."""
    count = len(latest)
    start, vehicle, waits_for = np.zeros(count, np.int64), np.zeros(count, np.int64), np.zeros(count, np.int64)
    free_s, stands = np.zeros(vehicles, np.int64), np.full(vehicles, -1, np.int64)
    for successor in network.successor:
        waits_for[successor] += 1
    ready, size = np.zeros(count, np.int64), 0
    for carry in range(count):
        if waits_for[carry] == 0:
            ready[size], start[carry] = carry, _released(network, start, carry)
            size += 1
    while size:
        position = _most_urgent(ready, size, start, latest, free_s)
        carry = ready[position]
        size -= 1
        ready[position] = ready[size]
        chosen, start[carry] = _first_vehicle(ground, free_s, stands, network.origin[carry], start[carry])
        vehicle[carry], stands[chosen] = chosen, network.end[carry]
        free_s[chosen] = start[carry] + network.duration[carry]
        for link in range(network.first_link[carry], network.first_link[carry + 1]):
            successor = network.successor[link]
            start[successor] = max(start[successor], start[carry] + network.lag[link])
            waits_for[successor] -= 1
            if waits_for[successor] == 0:
                ready[size], start[successor] = successor, _released(network, start, successor)
                size += 1
    return start, vehicle


@inner_kernel
def _released(network: Network, start: Ints, carry: int) -> int:
    arrival = network.slips_with[carry]
    slip_s = 0 if arrival < 0 else max(0, start[arrival] + network.duration[arrival] - network.due[arrival])
    return int(max(start[carry], network.called[carry], network.ready[carry] + slip_s))


@inner_kernel
def _most_urgent(ready: Ints, size: int, start: Ints, latest: Ints, free_s: Ints) -> int:
    first_carry_s, first_vehicle_s = NEVER, NEVER
    for position in range(size):
        first_carry_s = min(first_carry_s, start[ready[position]])
    for time_s in free_s:
        first_vehicle_s = min(first_vehicle_s, time_s)
    best = -1
    for position in range(size):
        can_start = start[ready[position]] <= max(first_carry_s, first_vehicle_s)
        if can_start and (best < 0 or latest[ready[position]] < latest[ready[best]]):
            best = position
    return best


@inner_kernel
def _first_vehicle(ground: Ground, free_s: Ints, stands: Ints, origin: int, start_s: int) -> tuple[int, int]:
    """Of those that can be there first, the nearest. One that has not been used yet can be anywhere."""
    best, best_s, best_trip_s = 0, NEVER, NEVER
    for vehicle in range(len(free_s)):
        unused = stands[vehicle] < 0
        trip_s = NEVER - 1 if unused else _empty_trip_s(ground, stands[vehicle], origin)
        there_s = start_s if unused else max(start_s, free_s[vehicle] + trip_s)
        if there_s < best_s or (there_s == best_s and trip_s < best_trip_s):
            best, best_s, best_trip_s = vehicle, there_s, trip_s
        if unused:
            break
    return best, best_s


@inner_kernel
def _empty_trip_s(ground: Ground, origin: int, end: int) -> int:
    by_road = ground.to_gate_s[origin] + ground.road_s[ground.gate[origin], ground.gate[end]] + ground.to_gate_s[end]
    if ground.yard[origin] != ground.yard[end] or ground.yard[end] < 0:
        return int(by_road)
    across = abs(ground.along_s[origin] - ground.along_s[end]) + abs(ground.across_s[origin] - ground.across_s[end])
    return int(min(by_road, across))
