"""What turns lanes into a guide path that a fleet can share: spurs up to the stations, stopping points and blocks."""

import itertools
import math
from collections.abc import Set

import numpy as np
import shapely

from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.hall import DOCK_GAP_M, Hall, apart_m, spanning
from floorwright.layout.guide.shapes import edge_lines
from floorwright.model.geometry import SAME_PLACE_M, TOLERANCE_M

LONGEST_EDGE_M = 8.0
"""A vehicle holds both ends of its edge, so on longer ones the next could not follow it."""


def share_nodes(hall: Hall, draft: Draft) -> None:
    """A pick-up point on a straight lane moves onto a node that is too near to it, if that faces its station."""
    for node in list(draft.nodes.values()):
        own = [number for number, edge in enumerate(draft.edges) if node.id in (edge.origin, edge.destination)]
        if not node.stations or len(own) not in (1, 2):
            continue
        others = [name for n in own for name in (draft.edges[n].origin, draft.edges[n].destination) if name != node.id]
        here, points = np.array(draft.point(node.id)), np.array([draft.point(name) for name in others])
        along = int(np.abs(points[0] - here).argmax())
        boxes = hall.stations[[hall.plant.station_index[name] for name in node.stations]]
        if np.ptp([*points[:, 1 - along], here[1 - along]]) > SAME_PLACE_M:
            continue
        for name, point in zip(others, points, strict=True):
            facing = (boxes[:, along] + hall.half_m <= point[along]) & (
                point[along] <= boxes[:, along + 2] - hall.half_m
            )
            spurs = spanning(point, np.clip(point, boxes[:, :2] - hall.half_m, boxes[:, 2:] + hall.half_m))
            free = (apart_m(spurs[:, None], hall.obstacles) >= hall.half_m - TOLERANCE_M).all()
            if facing.all() and free and abs(point[along] - here[along]) < hall.pitch_m:
                draft.nodes[name].stations.extend(node.stations)
                draft.remove([node.id], own)
                draft.join(points.tolist())
                break


def drop_bare_nodes(draft: Draft) -> None:
    """Those on a straight lane that serve nobody."""
    for node in [node for node in draft.nodes.values() if not node.stations]:
        own = [number for number, edge in enumerate(draft.edges) if node.id in (edge.origin, edge.destination)]
        ends = draft.ends[own].reshape(-1, 2)
        if len(own) == 2 and np.ptp(ends, axis=0).min() < SAME_PLACE_M:
            draft.remove([node.id], own)
            draft.join([ends.min(axis=0).tolist(), ends.max(axis=0).tolist()])


def add_spurs(hall: Hall, draft: Draft, settled: Set[str] = frozenset()) -> None:
    """Where a lane passes far enough from a station, the vehicle leaves it and drives up, and others can pass."""
    for node in list(draft.nodes.values()):
        for name in [name for name in node.stations if name not in settled]:
            here, box = np.array((node.x_m, node.y_m)), hall.stations[hall.plant.station_index[name]]
            way = np.clip(here, box[:2], box[2:]) - here
            away_m = np.abs(way).max()
            if away_m <= hall.reach_m or np.abs(way).min() > SAME_PLACE_M:
                continue
            way[np.abs(way).argmin()] = 0
            end = here + way * (1 - (hall.half_m + DOCK_GAP_M) / away_m)
            if apart_m(spanning(here, end), hall.obstacles).min(initial=math.inf) >= hall.half_m - TOLERANCE_M:
                _lead(draft, here, end, draft.segment_at(node.id))
                node.stations.remove(name)
                draft.node_at(end.tolist()).stations.append(name)


def _lead(draft: Draft, start: np.ndarray, end: np.ndarray, segment: str) -> None:
    """A lane to the end, from the last node on the way if a lane runs there already."""
    box = spanning(start, end)
    points, lanes = draft.points, spanning(draft.ends[:, 0], draft.ends[:, 1])
    if (
        apart_m(np.tile(end, 2), lanes[(lanes[:, 2:] - lanes[:, :2]).min(axis=1) < SAME_PLACE_M]) < SAME_PLACE_M / 2
    ).any():
        return
    passed = points[apart_m(np.tile(points, 2), box) < SAME_PLACE_M / 2]
    draft.join([passed[np.abs(passed - end).sum(axis=1).argmin()].tolist(), end.tolist()], segment)


def add_stopping_points(hall: Hall, draft: Draft) -> None:
    for edge, (start, end) in zip(list(draft.edges), draft.ends.copy(), strict=True):
        if not draft.given.issuperset((edge.origin, edge.destination)):
            pieces = math.ceil(math.dist(start, end) / max(LONGEST_EDGE_M, 4 * hall.pitch_m))
            for point in np.linspace(start, end, min(pieces, 8) + 1)[1:-1].tolist():
                draft.node_at(point)


def add_blocks(hall: Hall, draft: Draft) -> None:
    """Wherever two vehicles would touch, a block lets only one in. What the draft began with is left alone."""
    if not draft.edges or not hall.width_m:
        return
    nodes, points = list(draft.nodes.values()), shapely.points(draft.points)
    tree, near_m = shapely.STRtree(points), hall.width_m - SAME_PLACE_M
    taken = {name for node in nodes for name in node.blocks} | {name for edge in draft.edges for name in edge.blocks}
    names = (name for number in itertools.count(1) if (name := f"b{number}") not in taken)
    close = {(a, b) for a, b in tree.query(points, "dwithin", distance=near_m).T.tolist()}
    for first, second in sorted(close):
        if first < second and not draft.given.issuperset((nodes[first].id, nodes[second].id)):
            nodes[first].blocks.append(name := next(names))
            nodes[second].blocks.append(name)
    links = draft.links().tolist()
    for number, node in tree.query(edge_lines(draft.edges, draft.ends), "dwithin", distance=near_m).T.tolist():
        edge = draft.edges[number]
        held = any((end, node) in close for end in links[number])  # with the edge's own ends
        if not held and not draft.given.issuperset((edge.origin, edge.destination, nodes[node].id)):
            edge.blocks.append(name := next(names))
            nodes[node].blocks.append(name)
