"""Joins the storage service's moves to those that may begin while it works."""

from collections.abc import Sequence

import numpy as np

from floorwright.twin.state.places import place_name
from floorwright.twin.state.positions import Ground, Whereabouts
from floorwright.v1.moves_pb2 import Move, StoragePlan
from floorwright.v1.plan_pb2 import Plan


def make_first_moves(
    ground: Ground, found: Whereabouts, near: Plan, since_s: int, until_s: int
) -> tuple[list[Move], Whereabouts]:
    """The moves that start between the two times, as far as they still fit, and how things stand after them."""
    places, kept, numbers = dict(found.places), list[Move](), dict[int, int]()
    taken = set(places.values())
    for number, move in enumerate(near.storage_plan.moves):
        if since_s <= move.start_s < until_s:
            origin, *way = (ground.numbers[place_name(place)] for place in move.path)
            if places.get(move.load, ground.site.dock) != origin or taken.intersection(way) - {ground.site.dock}:
                continue
            places[move.load], numbers[number] = way[-1], len(kept)
            taken = taken - {origin} | {way[-1]}
            kept.append(Move())
            kept[-1].CopyFrom(move)
            del kept[-1].after[:]
            for before in move.after:
                if before.move in numbers:
                    kept[-1].after.add(move=numbers[before.move], lag_s=before.lag_s)
    return kept, Whereabouts(places, found.lost, max(until_s, found.still_s, *(move.end_s for move in kept)))


def join_moves(ground: Ground, first: Sequence[Move], rest: Sequence[Move], until_s: int) -> StoragePlan:
    """The service takes each vehicle to be wherever it is first needed. If it cannot be, its earlier moves are open."""
    joined = StoragePlan(moves=[*first, *(move for move in rest if move.start_s < until_s)])
    needed: dict[int, Move] = {}
    for move in joined.moves[len(first) :] if first else ():
        needed.setdefault(move.vehicle, move)
        for before in move.after:
            before.move += len(first)
    for move in joined.moves[: len(first)]:
        if onward := needed.get(move.vehicle):
            trip = np.array([ground.numbers[place_name(place)] for place in (move.path[-1], onward.path[0])])
            if move.end_s + ground.site.travel_s(trip[:1], trip[1:]).item() > onward.start_s:
                move.vehicle = 0
    return joined
