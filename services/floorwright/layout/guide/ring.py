"""The lanes of an AGV loop, which pass the stations in their order."""

from collections.abc import Sequence

import numpy as np

from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.driving import lengths_m
from floorwright.layout.guide.hall import Hall, Point
from floorwright.layout.guide.mending import Router
from floorwright.v1.transport_pb2 import GuidePath


def lay_ring(
    hall: Hall, warehouse: Point, order: Sequence[int], legs_m: Sequence[float], two_way: bool
) -> GuidePath | None:
    """From the warehouse past the stations, on their inner side where there is room, and back. None if there is no way.

    A leg that comes out shorter than the loop's own model has it is given that length, so that all planners agree.
    """
    draft = Draft()
    router = Router(hall, draft, also=[warehouse])
    grid, middle = router.grid, np.mean([warehouse, *hall.centre_m], axis=0)
    home = here = grid.cells_in(np.tile(warehouse, 2))[:1]
    for station, leg_m in zip([*order, None], legs_m, strict=True):
        goals, dislike = home, np.zeros(len(home))
        if station is not None:
            stops = grid.stops(station)
            points = grid.points(stops.cell)
            inward_m = np.abs(points - middle).sum(axis=1)
            goals, dislike = stops.cell, 10 * stops.detour_m + 3 * inward_m
        before = len(draft.edges)
        if (end := router.lay(here, goals, dislike, "", two_way)) is None:
            return None
        lengths = lengths_m(draft)[before:]
        for edge, length_m in zip(draft.edges[before:], lengths, strict=True) if lengths.sum() < leg_m else ():
            edge.length_m = length_m * leg_m / lengths.sum()
        if station is not None:
            draft.node_at(grid.point(end)).stations.append(hall.plant.stations[station].id)
        here = np.array([end])
    depot = draft.node_at(warehouse)
    draft.head.depot, depot.parking = depot.id, True
    return draft.message()
