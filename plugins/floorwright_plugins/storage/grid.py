"""The site as the kernels see it, and the two searches that everything else is built on."""

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import Ints, inner_kernel, kernel
from floorwright.sdk.storage import NO_ROAD_S, Site

Bools = NDArray[np.bool_]

FREE = -1
FAR = 2**42
"""The cost of a place that cannot be reached, and the toll of one that cannot be entered."""
PLACE_BITS = 20
"""A heap entry is a cost with a place in its low bits."""
PLACE_MASK = 2**PLACE_BITS - 1


class Grid(NamedTuple):
    neighbours: Ints
    stores: Bools
    gates: Ints
    gate_of: Ints
    road_s: Ints
    step_s: Ints
    """To the neighbour on each side."""
    yard: Ints
    first_slot: Ints


def make_grid(site: Site) -> Grid:
    """Gates from which no road leads to the dock are left shut, and slots to which none leads are not used."""
    gate_of = np.where(site.road_s[site.gate_of[site.dock], site.gate_of] < NO_ROAD_S, site.gate_of, -1)
    steps = np.array([site.sideways_s, site.sideways_s, site.forward_s, site.forward_s], np.int64)
    stores = site.stores & site.reachable
    yard = np.ascontiguousarray(site.yard)
    return Grid(site.neighbours, stores, site.gates, gate_of, site.road_s, steps, yard, site.first_slot)


@kernel
def spread(grid: Grid, toll: Ints, origin: int, end: int) -> tuple[Ints, Ints]:
    """Dijkstra: each place's driving time plus the tolls of the places entered, and the place before it.

    It stops at `end`, which may be a station or the dock and pays no toll; -1 spreads everywhere.
    """
    cost, before = np.full(len(toll), FAR, np.int64), np.full(len(toll), -1, np.int64)
    by_road = np.zeros(len(toll), np.bool_)
    cost[origin] = 0
    heap = [np.int64(origin)]
    while heap:
        entry = heapq.heappop(heap)
        place, so_far = entry & PLACE_MASK, entry >> PLACE_BITS
        if place == end:
            break
        if so_far > cost[place]:
            continue
        gate = grid.gate_of[place]
        for way in range(4 + (len(grid.gates) if gate >= 0 and not by_road[place] else 0)):
            other = grid.neighbours[place, way] if way < 4 else grid.gates[way - 4]
            if other < 0 or (other != end and toll[other] >= FAR):
                continue
            hop = grid.step_s[way] if way < 4 else grid.road_s[gate, way - 4]
            total = so_far + hop + (0 if other == end else toll[other])
            if total < cost[other] and hop < NO_ROAD_S:
                cost[other], before[other], by_road[other] = total, place, way >= 4
                heapq.heappush(heap, total << PLACE_BITS | other)
    return cost, before


@inner_kernel
def flood(grid: Grid, passable: Bools, opened: Bools, queue: Ints, origin: int) -> int:
    """Opens `origin` and every passable slot that joins it. Returns how many that are."""
    opened[origin] = True
    queue[0], head, tail = origin, 0, 1
    while head < tail:
        place = queue[head]
        head += 1
        for side in range(4):
            other = grid.neighbours[place, side]
            if other >= 0 and passable[other] and not opened[other]:
                opened[other] = True
                queue[tail] = other
                tail += 1
    return tail


@inner_kernel
def touches_road(grid: Grid, opened: Bools, place: int) -> bool:
    """Whether the place is a gate or lies beside an open slot."""
    for side in range(4):
        other = grid.neighbours[place, side]
        if other >= 0 and opened[other]:
            return True
    return bool(grid.gate_of[place] >= 0)


@kernel
def exposed(grid: Grid, occupant: Ints) -> Bools:
    """The places that free slots join to the road."""
    size = len(occupant)
    passable, opened, queue = np.zeros(size, np.bool_), np.zeros(size, np.bool_), np.empty(size, np.int64)
    for place in range(size):
        passable[place] = grid.stores[place] and occupant[place] == FREE
    for gate in grid.gates:
        if passable[gate] and not opened[gate] and grid.gate_of[gate] >= 0:
            flood(grid, passable, opened, queue, gate)
    for place in range(size):
        passable[place] = touches_road(grid, opened, place)
    return passable


def trace(before: Ints, end: int) -> list[int]:
    """The path that a search found, from its origin to `end`."""
    path = [end]
    while (place := before.item(path[-1])) >= 0:
        path.append(place)
    return path[::-1]
