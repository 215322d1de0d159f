"""Finds a route between the claims of other vehicles: safe-interval path planning (Phillips and Likhachev 2011).

A state is a node, one of the windows in which it is free, and the number of stops made. The route ends at a node that
stays free for ever, so that the vehicle is never left in the way of a reserved route.

Planned times only decide the order of passage, so a vehicle may take a window that is too short for it. Whoever
comes next then waits. Without this, a vehicle with another close behind could not stop on a single lane at all.
"""

from typing import NamedTuple

from floorwright.model.units import NEVER, Ints
from floorwright.plugin_api.kernel import inlined, inner, merged
from floorwright.traffic.heap import pop, push
from floorwright.traffic.network import NONE, Graph
from floorwright.traffic.passage import FAR, Records, Routes, ready_time, record, time_routes
from floorwright.traffic.ways import Mask

OVERRUN_WEIGHT = 3
"""The cost of each millisecond by which a window is too short: once for this vehicle, twice for those behind it."""
TAIL_DISCOUNT = 16
"""Time after the last stop counts this much less, as a new task will often replace that part."""
UNPARKED_MS = 20_000
"""The cost of resting anywhere but at a preferred node."""

LONG_STOP_MS = 300_000
"""A stop as long as this, such as a charge, is never made in a window that is too short for it."""
OPENS, CLOSES = 0, 1

LABEL = record("node", "stage", "time", "ready", "end", "cost", "parent", "edge", "depart", "rival", "beaten")
"""The vehicle holds `node` from `depart` in a window that closes at `end`. It may leave from `time`, and would like
to at `ready`. `rival` is the label that was made before it for the same node and stage."""


class Trip(NamedTuple):
    """Stage `k` leads to stop `k`; the last stage leads from the last stop to a rest."""

    remaining: Ints
    """By stage and node, the time to the nearest node of its stop; for the last, to a preferred rest."""
    onward: Ints
    """By stage, the least time from arriving at its stop to having made the last."""
    gait: Ints
    dwell: Ints
    restful: Mask
    admits: Ints
    """By stage and node, the time from which it OPENS to the vehicle, and at which it CLOSES. Empty for always."""


class Search(NamedTuple):
    """Room to search in."""

    labels: Records
    heap: Ints
    """Two rows a label."""
    newest: Ints
    """By stage and node, the last label made."""
    lacking: Ints
    """Its one entry is set to the steps that a route needed, where the table has fewer."""


@inner
def reserve(graph: Graph, routes: Routes, search: Search, v: int, start: int, now: int, trip: Trip, below: int) -> int:
    """Finds the cheapest route on from step `start`, and reserves it if its detour is less than `below`. Returns that
    detour, or NEVER if there is no route. The routes must have been timed."""
    last = _search(graph, routes, search, v, start, now, trip)
    if last == NONE:
        return NEVER
    moves, detour = _measure(graph, trip, search.labels, last)
    if detour < below:
        steps = start - routes.vehicles[v].at + moves + 1
        if steps > routes.steps.shape[1]:
            search.lacking[0] = steps
            return NEVER
        _commit(graph, routes, v, start, trip, search.labels, last, moves)
        time_routes(graph, routes, now)
    return detour


@merged
def _search(graph: Graph, routes: Routes, search: Search, v: int, start: int, now: int, trip: Trip) -> int:
    """The last label of the cheapest route on from step `start`, or NONE. The vehicle's own claims are ignored."""
    vehicle, step = routes.vehicles[v], routes.steps[v, start]
    final = len(trip.gait) - 1
    labels, heap, newest, _ = search
    for stage in range(final + 1):
        for node in range(newest.shape[1]):
            newest[stage, node] = NONE
    first = labels[0]
    first.node, first.stage, first.cost, first.parent, first.edge = step.node, 0, 0, NONE, NONE
    first.time = now if start == vehicle.at else step.arrive
    first.ready = max(first.time, ready_time(vehicle, step, start))
    first.depart = 0 if start <= vehicle.granted else step.depart
    first.end = _window(graph.node_holds, step.node, routes, v, first.depart)[1]
    used, size = _admit(trip, labels, newest, heap, 0, 0)
    horizon = first.ready + FAR // 2
    while size:
        current = pop(heap, size)
        size -= 1
        if current < 0:
            return -1 - current
        label = labels[current]
        if label.beaten or label.time > horizon:
            continue
        if used + 1 >= len(labels):
            break
        left = trip.remaining[label.stage, label.node]
        if label.stage == final and label.end == NEVER and trip.restful[label.node]:
            size = push(heap, size, label.cost + (left // TAIL_DISCOUNT + UNPARKED_MS if left else 0), -1 - current)
        dwell = trip.dwell[label.stage]
        if label.stage < final and not left and (dwell < LONG_STOP_MS or label.ready + dwell < label.end):
            _make_stop(trip, labels, current, used)
            used, size = _admit(trip, labels, newest, heap, used, size)
        for edge in range(graph.first_edge[label.node], graph.first_edge[label.node + 1]):
            used, size = _follow(graph, routes, v, trip, labels, newest, heap, used, size, current, edge)
    return NONE


@inlined
def _make_stop(trip: Trip, labels: Records, current: int, used: int) -> None:
    label, new = labels[current], labels[used]
    new.node, new.stage, new.parent, new.edge = label.node, label.stage + 1, current, NONE
    new.depart, new.time, new.end = label.depart, label.time, label.end
    new.ready, new.cost = label.ready + trip.dwell[label.stage], label.cost + trip.dwell[label.stage]


@inlined
def _follow(
    graph: Graph,
    routes: Routes,
    v: int,
    trip: Trip,
    labels: Records,
    newest: Ints,
    heap: Ints,
    used: int,
    size: int,
    current: int,
    edge: int,
) -> tuple[int, int]:
    """Makes a label for each window in which the edge and its head are free while the vehicle may still leave."""
    label = labels[current]
    node, travel = graph.head[edge], graph.travel_ms[trip.gait[label.stage], edge]
    if travel == NEVER or trip.remaining[label.stage, node] == NEVER:
        return used, size
    discount = TAIL_DISCOUNT if label.stage == len(trip.gait) - 1 else 1
    earliest, closes = label.time, label.end
    if len(trip.admits):
        earliest = max(earliest, trip.admits[label.stage, node, OPENS])
        closes = min(closes, trip.admits[label.stage, node, CLOSES])
    while earliest < closes and used < len(labels):
        opens, end = _window(graph.node_holds, node, routes, v, earliest)
        earliest, edge_end = _window(graph.edge_holds, edge, routes, v, opens)
        if earliest > opens:
            continue
        # It must be able to leave the next node again, which takes at least a millisecond.
        latest = min(label.end, edge_end, end - 1)
        if earliest < min(latest, closes):
            new = labels[used]
            wanted = max(earliest, label.ready) + travel
            new.node, new.stage, new.parent, new.edge, new.end = node, label.stage, current, edge, end
            new.time = new.ready = min(wanted, latest)
            new.depart = max(earliest, new.time - travel)
            new.cost = label.cost + (wanted - label.ready) // discount + (OVERRUN_WEIGHT - 1) * (wanted - new.time)
            used, size = _admit(trip, labels, newest, heap, used, size)
        earliest = min(end, edge_end)
    return used, size


@inlined
def _admit(trip: Trip, labels: Records, newest: Ints, heap: Ints, used: int, size: int) -> tuple[int, int]:
    """Keeps the label at `used` unless one for the same state is as cheap."""
    new = labels[used]
    left = trip.remaining[new.stage, new.node]
    rival = newest[new.stage, new.node]
    while rival != NONE:
        if labels[rival].end == new.end:
            if labels[rival].cost <= new.cost:
                return used, size
            labels[rival].beaten = 1
        rival = labels[rival].rival
    if left == NEVER:
        return used, size
    new.rival, new.beaten = newest[new.stage, new.node], 0
    newest[new.stage, new.node] = used
    estimate = left // TAIL_DISCOUNT if new.stage == len(trip.gait) - 1 else left + trip.onward[new.stage]
    # A slight overestimate breaks the many ties of a grid in favour of the label nearest its goal.
    return used + 1, push(heap, size, new.cost + estimate + estimate // 512, used)


@inlined
def _window(holds: Ints, row: int, routes: Routes, v: int, time: int) -> tuple[int, int]:
    """The first stretch from `time` on in which no other vehicle claims any resource of the row."""
    while True:
        opens, end = time, NEVER
        for k in range(holds.shape[1]):
            c = NONE if holds[row, k] == NONE else routes.resources[holds[row, k]].first
            while c != NONE:
                claim = routes.claims[c]
                if claim.vehicle != v and claim.end > opens:
                    if claim.start > opens:
                        end = min(end, claim.start)
                        break
                    opens = claim.end
                c = claim.next
        if opens == time or holds.shape[1] == 1:
            return opens, end
        time = opens


@inlined
def _measure(graph: Graph, trip: Trip, labels: Records, last: int) -> tuple[int, int]:
    """The number of moves in the route, and by how much its drive to the last stop exceeds the quickest."""
    moves, detour = 0, 0
    while labels[last].parent != NONE:
        label = labels[last]
        if label.edge != NONE:
            moves += 1
            if label.stage < len(trip.gait) - 1:
                nearer = (
                    trip.remaining[label.stage, labels[label.parent].node] - trip.remaining[label.stage, label.node]
                )
                detour += graph.travel_ms[trip.gait[label.stage], label.edge] - nearer
        last = label.parent
    return moves, detour


@inlined
def _commit(
    graph: Graph, routes: Routes, v: int, start: int, trip: Trip, labels: Records, last: int, moves: int
) -> None:
    """Puts the route in place of all that followed step `start`, and forgets the steps behind the vehicle."""
    vehicle, steps = routes.vehicles[v], routes.steps
    behind = vehicle.at
    for i in range(behind, start + 1):
        steps[v, i - behind] = steps[v, i]
    vehicle.at, vehicle.granted, vehicle.last = 0, vehicle.granted - behind, start - behind + moves
    i, stops, dwell = vehicle.last, 0, 0
    while labels[last].parent != NONE:
        label = labels[last]
        if label.edge == NONE:
            stops, dwell = stops + 1, dwell + trip.dwell[label.stage - 1]
        else:
            step = steps[v, i]
            step.node, step.edge, step.depart = label.node, label.edge, label.depart
            step.stops, step.dwell = stops, dwell
            step.travel = graph.travel_ms[trip.gait[label.stage], label.edge]
            i, stops, dwell = i - 1, 0, 0
        last = label.parent
    steps[v, i].stops += stops
    steps[v, i].dwell += dwell
