"""Takes small sidesteps out of new lanes, as two right angles within a vehicle's width are hard to drive."""

import itertools

import numpy as np

from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.finishing import drop_bare_nodes
from floorwright.layout.guide.hall import Hall, apart_m, grown, spanning
from floorwright.model.geometry import SAME_PLACE_M
from floorwright.model.units import Floats, Ints

MARGIN_M = 0.05


def straightened(hall: Hall, draft: Draft) -> Draft:
    """The straight stretch on one side of a sidestep moves into line with the other, wherever it has room there."""
    while True:
        points, links = draft.points, draft.links()
        degree, steps = np.bincount(links.ravel(), minlength=len(points)), np.abs(np.diff(draft.ends, axis=1))[:, 0]
        short = np.flatnonzero((steps.max(axis=1) < hall.pitch_m) & (degree[links] == 2).all(axis=1)).tolist()
        for edge, end in itertools.product(short, (0, 1)):
            if (shifted := _shifted(hall, draft, links, edge, end)) is not None:
                draft = _redrawn(draft, shifted, np.delete(links, edge, axis=0))
                break
        else:
            return draft


def _shifted(hall: Hall, draft: Draft, links: Ints, edge: int, end: int) -> Floats | None:
    """All points, with the stretch at this end of the edge moved to its other end. None if that is no sidestep, or the
    stretch would be too near to something."""
    points, (mover, target) = draft.points, links[edge, [end, 1 - end]].tolist()
    axis = int(np.abs(points[mover] - points[target]).argmax())
    along = links[np.abs(np.diff(points[links, axis], axis=1))[:, 0] < SAME_PLACE_M]
    stretch, other = _stretch(along, mover), _stretch(along, target)
    headings = [points[each, 1 - axis].mean() - points[mover, 1 - axis] for each in (stretch, other)]
    if headings[0] * headings[1] > -SAME_PLACE_M:
        return None
    moved = points.copy()
    moved[stretch, axis] = points[target, axis]
    own = np.isin(links, stretch).any(axis=1) & (np.arange(len(links)) != edge)
    old, new = (np.diff(each[links[own]], axis=1)[:, 0] for each in (points, moved))
    boxes = spanning(moved[links[:, 0]], moved[links[:, 1]])
    strangers = boxes[~np.isin(links, [*links[own].ravel(), target]).any(axis=1)]
    inside = grown(hall.walls, -hall.half_m - MARGIN_M)
    fits = (
        ((old * new).sum(axis=1) > np.abs(old).sum(axis=1) * hall.half_m / 2).all()
        and (apart_m(boxes[own, None], hall.obstacles) >= hall.half_m + MARGIN_M).all()
        and (apart_m(boxes[own, None], strangers) > hall.half_m / 2).all()
        and (apart_m(np.tile(moved[stretch], 2), inside) <= 0).all()
    )
    nodes = list(draft.nodes.values())
    for node, name in [(each, name) for each in stretch for name in nodes[each].stations]:
        station = hall.plant.station_index[name]
        outside = np.abs(moved[node] - hall.centre_m[station]) - hall.size_m[station] / 2
        fits = fits and outside.min() < -hall.half_m / 2 and outside.max() <= hall.reach_m
    return moved if fits else None


def _stretch(links: Ints, start: int) -> list[int]:
    nodes = {start}
    while more := set(links[np.isin(links, list(nodes)).any(axis=1)].ravel().tolist()) - nodes:
        nodes |= more
    return sorted(nodes)


def _redrawn(draft: Draft, points: Floats, links: Ints) -> Draft:
    redrawn = Draft()
    for ends in points[links].tolist():
        redrawn.join(ends)
    for node, point in zip(draft.nodes.values(), points.tolist(), strict=True):
        redrawn.node_at(point).stations.extend(node.stations)
    drop_bare_nodes(redrawn)
    return redrawn
