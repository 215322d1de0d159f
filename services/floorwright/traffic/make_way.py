"""Works out how resting vehicles can get out of another's way.

Once all reserved routes have been driven, every vehicle rests at a node. From there on this is a puzzle of pebbles on
a graph, moved one at a time. Any solution can be reserved, since each move may wait until all before it are over.
"""

from typing import NamedTuple

import numpy as np

from floorwright.model.units import NEVER, Ints
from floorwright.plugin_api.kernel import inlined, inner, merged
from floorwright.traffic.heap import pop, push
from floorwright.traffic.network import NONE, Graph
from floorwright.traffic.passage import FAR, Records, Routes, record
from floorwright.traffic.ways import Mask

PUSH_MS = 15_000
"""A way past a resting vehicle is taken if it is no more than this longer."""

LOST, ON_WAY, SHUNNED, BLOCKING = 1, 2, 4, 8
"""Marks on a node: a lost or charging vehicle holds it; it is being cleared; and, for a vehicle that steps aside,
it is no refuge, or holds one of those that it steps aside for."""

SPOT = record("bypass", "occupant", "marks", "came_from", "cost", "gait", "queued", "seen")
"""By node. The fields from `came_from` on are a search's notes; `queued` and `seen` are lists that happen to fit."""
PEBBLE = record("rest", "gait")
SHIFT = record("vehicle", "origin", "node")


class Pebbles(NamedTuple):
    """The first `made[0]` of `shifts` are the vehicles to move and where to, in order."""

    spots: Records
    pebbles: Records
    shifts: Records
    made: Ints
    way: Ints
    heap: Ints
    restful: Mask
    """By pool and node."""


def make_pebbles(bypass: Mask, restful: Mask, edges: int, vehicles: int, stops: int) -> Pebbles:
    spots, shifts = np.zeros(len(bypass), SPOT), np.zeros(4 * len(bypass) + 64 * vehicles, SHIFT)
    spots["bypass"] = bypass
    way, heap = np.zeros(stops * len(bypass) + 1, np.int64), np.zeros((edges + 1, 2), np.int64)
    return Pebbles(spots, np.zeros(vehicles, PEBBLE), shifts, np.zeros(1, np.int64), way, heap, restful)


@inner
def set_up(game: Pebbles, routes: Routes, v: int, loaded: int, now: int) -> None:
    """Every vehicle at the end of its route. Only `v` may be loaded."""
    spots = game.spots
    for node in range(len(spots)):
        spots[node].occupant, spots[node].marks = NONE, 0
    game.made[0] = 0
    for other in range(len(routes.vehicles)):
        vehicle, pebble = routes.vehicles[other], game.pebbles[other]
        if not vehicle.present:
            continue
        pebble.rest, pebble.gait = routes.steps[other, vehicle.last].node, 2 * vehicle.pool + loaded * (other == v)
        if not spots[pebble.rest].bypass:
            spots[pebble.rest].occupant = other
            if vehicle.charges and other != v:  # whoever was to move up behind it would block a lane until it is full
                spots[pebble.rest].marks = LOST
        for i in range(vehicle.at, vehicle.granted + 1 if vehicle.held_until > now + FAR // 2 else 0):
            spot = spots[routes.steps[other, i].node]
            spot.marks = 0 if spot.bypass else LOST


@inner
def extend_way(graph: Graph, game: Pebbles, v: int, gait: int, remaining: Ints, length: int) -> int:
    """Leads the first `length` nodes of `way` on to where `remaining` is 0, quickly and past few resting vehicles.
    Returns the new length, or 0."""
    spots, start = game.spots, game.way[length - 1]
    for node in range(len(spots)):
        spots[node].cost, spots[node].queued = NEVER, 0
    spots[start].cost = 0
    size = push(game.heap, 0, 0, start)
    while size:
        node = pop(game.heap, size)
        size -= 1
        if not remaining[node]:
            return _append(game, start, node, length)
        if spots[node].queued:
            continue
        spots[node].queued = 1
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            head = graph.head[edge]
            spot, left = spots[head], remaining[head]
            if graph.travel_ms[gait, edge] == NEVER or left == NEVER or spot.marks & LOST or spot.queued:
                continue
            cost = spots[node].cost + graph.travel_ms[gait, edge] + PUSH_MS * _holds_other(spot, v)
            if cost < spot.cost:
                spot.cost, spot.came_from = cost, node
                size = push(game.heap, size, cost + left + left // 512, head)
    return 0


@inner
def clear(graph: Graph, game: Pebbles, v: int, length: int, may_shove: int) -> bool:
    """Moves all others off the first `length` nodes of the way, or none. `v` itself moves only if `may_shove`."""
    spots, made, rest = game.spots, game.made[0], game.pebbles[v].rest
    wall = NONE if may_shove or spots[rest].bypass else rest
    _mark(game, length, ON_WAY)
    cleared = False
    for _ in range(2 * len(game.pebbles)):
        i = length - 1
        while i >= 0 and not _holds_other(spots[game.way[i]], v):
            i -= 1
        cleared = i < 0
        if cleared or not _escape(graph, game, game.way[i], ON_WAY, LOST, wall):
            break
    for i in range(length):
        spots[game.way[i]].marks &= ~ON_WAY
    if not cleared:
        _undo(game, made)
    return cleared


@inner
def force(graph: Graph, game: Pebbles, v: int, remaining: Ints) -> bool:
    """Moves vehicles, `v` too, until it has a clear way to where `remaining` is 0."""
    spots = game.spots
    for turn in range(len(spots)):
        game.way[0] = game.pebbles[v].rest
        length = extend_way(graph, game, v, game.pebbles[v].gait, remaining, 1)
        if not length:
            return False
        if clear(graph, game, v, length, 0):
            return True
        spots[turn].seen = _fingerprint(game, v)
        for earlier in range(turn):
            if spots[earlier].seen == spots[turn].seen:
                return False
        if not (_step_aside(graph, game, v, length) or _push_on(graph, game, v, length)):
            return False
    return False


@merged
def _push_on(graph: Graph, game: Pebbles, v: int, length: int) -> bool:
    """Drives part of the way and pushes the others on ahead, as on a loop with no sidings."""
    for part in range(length - 1, 1, -1):
        if game.restful[game.pebbles[v].gait // 2, game.way[part - 1]] and clear(graph, game, v, part, 0):
            return _move(game, v, game.way[part - 1])
    return False


@merged
def _step_aside(graph: Graph, game: Pebbles, v: int, length: int) -> bool:
    """Backs off so that the others can come out, as from a dead end, and clears the way from there."""
    spots, pebble, made = game.spots, game.pebbles[v], game.made[0]
    blocking, first = 0, NONE
    for i in range(length - 1, 0, -1):
        if spots[game.way[i]].occupant != NONE:
            spots[game.way[i]].marks |= BLOCKING
            blocking, first = blocking + 1, spots[game.way[i]].occupant
    _mark(game, length, SHUNNED)
    done = False
    if blocking and not spots[pebble.rest].bypass and _joins(graph, game.pebbles[first].gait, game.way[1], pebble.rest):
        for _ in range(4 * blocking + 4):
            if not _escape(graph, game, pebble.rest, SHUNNED, LOST | BLOCKING, NONE):
                break
            done = clear(graph, game, v, length, 0) or spots[pebble.rest].bypass != 0
            if done:
                break
            spots[pebble.rest].marks |= SHUNNED
    for node in range(len(spots)):
        spots[node].marks &= LOST
    if not done:
        _undo(game, made)
    return done


@inner
def _escape(graph: Graph, game: Pebbles, start: int, keep_off: int, walls: int, wall: int) -> bool:
    """Frees `start` by way of the nearest free rest. Where that way passes a resting vehicle, it is that one which
    goes on. `keep_off` and `walls` are marks, and `wall` is one more node that cannot be passed."""
    spots = game.spots
    for node in range(len(spots)):
        spots[node].came_from = NONE
    spots[start].came_from, spots[start].gait = start, game.pebbles[spots[start].occupant].gait
    spots[0].queued, taken, queued = start, 0, 1
    while taken < queued:
        node = spots[taken].queued
        gait, taken = spots[node].gait, taken + 1
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            head = graph.head[edge]
            spot, restful = spots[head], game.restful[gait // 2, head]
            if graph.travel_ms[gait, edge] == NEVER or spot.came_from != NONE or spot.marks & walls or head == wall:
                continue
            spot.came_from = node
            if spot.occupant == NONE and restful and (spot.bypass or not spot.marks & keep_off):
                return _shift(game, start, head)
            if spot.occupant == NONE or restful:
                spot.gait = gait if spot.occupant == NONE else game.pebbles[spot.occupant].gait
                spots[queued].queued, queued = head, queued + 1
    return False


@inner
def _shift(game: Pebbles, start: int, end: int) -> bool:
    """Each vehicle on the way that was searched takes the place of the one ahead, and the first goes to its end."""
    node = target = end
    while node != start:
        node = game.spots[node].came_from
        if game.spots[node].occupant != NONE:
            if not _move(game, game.spots[node].occupant, target):
                return False
            target = node
    return True


@inner
def _move(game: Pebbles, v: int, node: int) -> bool:
    if game.made[0] == len(game.shifts):
        return False
    shift = game.shifts[game.made[0]]
    shift.vehicle, shift.origin, shift.node = v, game.pebbles[v].rest, node
    game.made[0] += 1
    _put(game, v, node)
    return True


@inner
def _undo(game: Pebbles, kept: int) -> None:
    while game.made[0] > kept:
        game.made[0] -= 1
        _put(game, game.shifts[game.made[0]].vehicle, game.shifts[game.made[0]].origin)


@inlined
def _put(game: Pebbles, v: int, node: int) -> None:
    game.spots[game.pebbles[v].rest].occupant = NONE
    game.pebbles[v].rest = node
    if not game.spots[node].bypass:
        game.spots[node].occupant = v


@inlined
def _append(game: Pebbles, start: int, end: int, length: int) -> int:
    node = end
    while node != start:
        node, length = game.spots[node].came_from, length + 1
    node, i = end, length
    while node != start:
        i -= 1
        game.way[i], node = node, game.spots[node].came_from
    return length


@inlined
def _mark(game: Pebbles, length: int, mark: int) -> None:
    for i in range(length):
        game.spots[game.way[i]].marks |= mark


@inlined
def _holds_other(spot: Records, v: int) -> bool:
    return bool(spot.occupant != NONE and spot.occupant != v)


@inlined
def _joins(graph: Graph, gait: int, tail: int, head: int) -> bool:
    for edge in range(graph.first_edge[tail], graph.first_edge[tail + 1]):
        if graph.head[edge] == head and graph.travel_ms[gait, edge] < NEVER:
            return True
    return False


@inlined
def _fingerprint(game: Pebbles, v: int) -> int:
    """Of where `v` rests and which nodes are taken."""
    total = game.pebbles[v].rest
    for node in range(len(game.spots)):
        total = (31 * total + (game.spots[node].occupant != NONE)) % 1_000_000_000_039
    return int(total)
