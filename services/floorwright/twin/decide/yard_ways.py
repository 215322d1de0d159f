"""Ways through the yards as the loads stand, for the moves that go out with a revision."""

from collections.abc import Mapping, Set
from heapq import heappop, heappush
from itertools import groupby

import numpy as np

from floorwright.model.site import NO_ROAD_S, Site

Path = list[int]


class YardWays:
    """Every way goes by the road, so an empty vehicle can reach both of its ends."""

    def __init__(self, site: Site) -> None:
        self._site = site
        stores = site.stores.tolist()
        self._beside = [[slot for slot in around if slot >= 0 and stores[slot]] for around in site.neighbours.tolist()]
        gates = site.gates[site.road_s[site.gate_of[site.dock]] < NO_ROAD_S].tolist()
        self._gates = set(gates)
        slots = sorted(gate for gate in gates if stores[gate])
        self._entrances = [list(own) for _, own in groupby(slots, site.yard.item)]
        """By yard."""

    def to_road(self, origin: int, tolls: Mapping[int, int]) -> Path | None:
        """From the place to a gate. A slot costs 1, or its toll if a load stands in it."""
        frontier, came_from = [(0, origin)], {origin: origin}
        while frontier:
            cost, place = heappop(frontier)
            if place in self._gates:
                return _trace(came_from, place)
            for slot in self._beside[place]:
                if slot not in came_from:
                    came_from[slot] = place
                    heappush(frontier, (cost + tolls.get(slot, 1), slot))
        return None

    def to_free_slot(self, gate: int, taken: Set[int], kept_clear: Set[int]) -> Path | None:
        """From the road into the nearest yard that has room, as deep as it goes: that seals no free slot."""
        site = self._site
        away_s = site.road_s[site.gate_of[gate], site.gate_of[[gates[0] for gates in self._entrances]]]
        for yard in np.argsort(away_s, kind="stable").tolist():
            came_from = {entrance: entrance for entrance in self._entrances[yard] if entrance not in taken}
            reached = list(came_from)
            for place in reached:
                for slot in self._beside[place]:
                    if slot not in came_from and slot not in taken:
                        came_from[slot] = place
                        reached.append(slot)
            for slot in reversed(reached):
                if slot not in kept_clear:
                    return _trace(came_from, slot)
        return None


def join(way_out: Path, way_in: Path) -> tuple[int, ...]:
    """By road from the end of one to the start of the other, or straight across where they meet."""
    for position, place in enumerate(way_out):
        if place in way_in:
            return (*way_out[:position], *way_in[way_in.index(place) :])
    return (*way_out, *way_in)


def _trace(came_from: Mapping[int, int], end: int) -> Path:
    path = [end]
    while came_from[path[-1]] != path[-1]:
        path.append(came_from[path[-1]])
    return path[::-1]
