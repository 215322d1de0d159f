"""Parking places and chargers. Each is at the end of a spur of its own, so that a vehicle there is in nobody's way."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from floorwright.layout.guide.draft import Draft, curved
from floorwright.layout.guide.hall import Hall, apart_m, grown, spanning
from floorwright.layout.guide.mending import Router, main_part
from floorwright.layout.guide.shapes import box_shapes, edge_lines, touching
from floorwright.model.geometry import TOLERANCE_M
from floorwright.model.units import Floats

SPURS = (1.25, 2, 3, 4.5, 7)
"""The lengths that are tried, in vehicle widths."""
LANES_OUT = 3
HEADINGS = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)], float)


@dataclass(frozen=True)
class Bays:
    parking: int
    chargers: int


def bays_for(hall: Hall, vehicles: int) -> Bays:
    """A parking place for each vehicle. Chargers are to be taken at most two thirds of the time."""
    batteries = [kind.battery for kind in hall.plant.vehicles if kind.battery]
    charging = max((each.charge_s / (each.charge_s + each.runtime_s) for each in batteries), default=0)
    return Bays(vehicles, min(vehicles, math.ceil(1.5 * charging * vehicles)))


def with_bays(
    hall: Hall, draft: Draft, wanted: Mapping[str, Bays], calls_per_h: Floats
) -> tuple[Draft, dict[str, Bays]]:
    """With so many in each segment, near the stations that call most; and how many found no room.

    Where the aisles are too tight for them, a lane is first led out to open ground.
    """
    for _ in range(LANES_OUT):
        tried = draft.copy()
        missing = _add_bays(hall, tried, wanted, calls_per_h)
        cramped = [segment for segment, bays in missing.items() if bays.parking or bays.chargers]
        if not sum(_lead_out(hall, draft, segment) for segment in cramped):
            return tried, missing
    return draft, _add_bays(hall, draft, wanted, calls_per_h)


def _add_bays(hall: Hall, draft: Draft, wanted: Mapping[str, Bays], calls_per_h: Floats) -> dict[str, Bays]:
    missing = {}
    for segment, bays in wanted.items():
        kinds = ["charger"] * bays.chargers + ["parking"] * bays.parking
        if bays.chargers and bays.parking:  # one of each comes first
            kinds.insert(1, kinds.pop())
        spots = _spots(hall, draft, segment, calls_per_h)
        while kinds and (spur := next(spots, None)) is not None:
            draft.join(spur.tolist(), segment)
            setattr(draft.node_at(spur[1].tolist()), kinds.pop(0), True)
        missing[segment] = Bays(kinds.count("parking"), kinds.count("charger"))
    return missing


def _lead_out(hall: Hall, draft: Draft, segment: str) -> bool:
    """Adds a lane to the nearest point that has room for a spur on each side. Returns whether there is one."""
    room_m, lanes = hall.half_m + 1.6 * hall.pitch_m, spanning(draft.ends[:, 0], draft.ends[:, 1])
    inside = grown(hall.walls, -room_m)
    if (inside[:2] > inside[2:]).any():
        return False
    steps = np.linspace(inside[:2], inside[2:], int(min(40, 2 + (inside[2:] - inside[:2]).max() / hall.pitch_m)))
    router = Router(hall, draft, hall.centre_m[:1].tolist(), [(x, y) for x, y in steps.round(1).tolist()])
    foreign = np.array([edge.segment != segment for edge in draft.edges], bool)
    router.grid.avoid(grown(lanes[foreign], hall.half_m), np.inf)  # a crossing would be one more transfer station
    cells = router.grid.cells_in(inside)
    taken = np.concatenate([hall.obstacles, hall.doors, grown(lanes, hall.half_m)])
    goals = cells[~touching(shapely.points(router.grid.points(cells)), box_shapes(grown(taken, room_m)))]
    own = {name for edge in draft.edges if edge.segment == segment for name in (edge.origin, edge.destination)}
    starts = router.cells([name for name in main_part(draft) if name in own or not own])
    return router.lay(starts, goals, np.zeros(len(goals)), segment) is not None


def _spots(hall: Hall, draft: Draft, segment: str, calls_per_h: Floats) -> Iterator[Floats]:
    """The two ends of spurs, the best first. Each is to be built before the next is asked for."""
    anchors, dislike = _anchors(hall, draft, segment)
    if not len(anchors):
        return
    busiest = np.argsort(-calls_per_h, kind="stable")
    near = busiest[apart_m(hall.stations[busiest, None], np.tile(anchors, 2)).min(axis=1) < 2 * hall.reach_m]
    targets, given, pitch = hall.centre_m[near if len(near) else busiest], 0, hall.pitch_m
    starts, headings = np.repeat(anchors, 4, axis=0), np.tile(HEADINGS, (len(anchors), 1))
    for length in SPURS:
        ends = starts + length * pitch * headings
        way, stand = spanning(starts + 1.01 * pitch * headings, ends), np.tile(ends, 2)
        roomy = spanning(starts, ends + 0.25 * pitch * headings)
        fits = np.flatnonzero(apart_m(stand, grown(hall.walls, -hall.half_m - 0.25 * pitch)) <= 0)
        for boxes, margin_m, others in (
            (way, pitch, edge_lines(draft.edges, draft.ends)),
            (roomy, hall.half_m + 0.05, box_shapes(hall.obstacles)),
            (stand, hall.half_m + 0.1, box_shapes(np.concatenate([hall.doors, hall.obstacles]))),
        ):
            fits = fits[~touching(box_shapes(grown(boxes[fits], margin_m - TOLERANCE_M)), others)]
        while len(fits):
            price = np.abs(ends[fits] - targets[given % len(targets)]).sum(axis=1) + dislike[fits // 4]
            best, given = fits[price.argmin()], given + 1
            yield np.array([starts[best], ends[best]])
            built = spanning(starts[best], ends[best])
            offset = np.abs(starts[fits] - starts[best]).max(axis=1)
            fits = fits[(apart_m(way[fits], built) >= pitch) & ((offset >= pitch) | (offset == 0))]


def _anchors(hall: Hall, draft: Draft, segment: str) -> tuple[Floats, Floats]:
    """Where a spur could begin, and how unwelcome that is, in metres: a pick-up point is often taken."""
    main, found = set(main_part(draft)), dict[tuple[float, ...], float]()
    bays = {name for name, node in draft.nodes.items() if node.parking or node.charger}
    for edge, (start, end) in zip(draft.edges, draft.ends, strict=True):
        names = edge.origin, edge.destination
        if edge.segment != segment or not main.issuperset(names) or bays.intersection(names):
            continue
        for name in names:
            if draft.nodes[name].stations or not draft.nodes[name].bypass:  # not at a transfer station
                found[draft.point(name)] = 8 * bool(draft.nodes[name].stations)
        pieces = 0 if curved(edge) else min(int(math.dist(start, end) / (1.25 * hall.pitch_m)), 12)
        for piece in range(1, pieces):
            found[tuple(np.round(start + (end - start) * piece / pieces, 6).tolist())] = 1
    if not draft.edges:
        found = {draft.point(name): 0 for name in main}
    return np.array(list(found)).reshape(-1, 2), np.array(list(found.values()), float)
