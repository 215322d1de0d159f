"""The lines along which a storage plan's loads travel. A move lists only the gates at the two ends of a road."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.roads import road_way_m
from floorwright.model.site import build_site
from floorwright.presentation.drawings.shapes import Point
from floorwright.v1.moves_pb2 import Move, Place


class Ways:
    def __init__(self, plant: Plant) -> None:
        assert plant.storage
        storage, site = plant.storage, build_site(plant.storage, plant.stations, plant.vehicles)
        boxes = np.array([storage.box_m(yard, 0.5) for yard in storage.yards])
        speeds = storage.slot_length_m / site.forward_s, storage.slot_width_m / site.sideways_s
        gates = zip(site.centre_m[site.gates].tolist(), site.road_m.tolist(), strict=True)
        self.handling_s = site.handling_s
        self._in_front = {_rounded(centre): (road[0], road[1]) for centre, road in gates}
        self._by_road = cache(lambda start, end: road_way_m(start, end, boxes, speeds))

    def of(self, move: Move) -> list[Point]:
        points = [_centre(move.path[0])]
        for place, following in pairwise(move.path):
            ends = [self._in_front.get(_centre(each)) for each in (place, following)]
            if all(ends) and not _adjoin(place, following):
                points += map(_rounded, self._by_road(*ends))
            points.append(_centre(following))
        return [points[0], *(point for before, point in pairwise(points) if point != before)]

    def traffic(self, moves: Iterable[Move]) -> Iterator[tuple[Point, Point, int]]:
        """Each stretch between two turnings, and how many loads pass along it in either direction."""
        lines: dict[tuple[int, float], Counter[float]] = {}
        for move in moves:
            for start, end in pairwise(self.of(move)):
                along = int(start[0] == end[0])
                changes = lines.setdefault((along, start[1 - along]), Counter())
                changes[min(start[along], end[along])] += 1
                changes[max(start[along], end[along])] -= 1
        for (along, across), changes in lines.items():
            loads = 0
            for low, high in pairwise(sorted(mark for mark in changes if changes[mark])):
                if loads := loads + changes[low]:
                    yield ((across, low), (across, high), loads) if along else ((low, across), (high, across), loads)


def _adjoin(one: Place, other: Place) -> bool:
    apart = abs(one.row - other.row) + abs(one.column - other.column)
    return bool(one.yard) and one.yard == other.yard and apart == 1


def _centre(place: Place) -> Point:
    return _rounded((place.x_m, place.y_m))


def _rounded(point: Iterable[float]) -> Point:
    x_m, y_m = point
    return round(x_m, 3), round(y_m, 3)
