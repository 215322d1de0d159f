"""The reserved routes of all vehicles, and the order in which they pass each node.

A move claims its edge and the node ahead when it departs, and frees the edge and the node behind when it arrives.
A vehicle claims the last node of its route for ever. Two things always hold:

- Claims of different vehicles on one resource do not overlap in planned time, and every move takes at least 1 ms.
  So the moves in order of planned departure are a sequence in which all can be driven: there is no deadlock.
- A move is granted only when every earlier claim on its resources has been freed. So there is no collision,
  however late anyone is. Planned times decide the order and nothing else.
"""

from typing import Any, NamedTuple

import numpy as np

from floorwright.model.units import NEVER, Ints
from floorwright.plugin_api.kernel import inlined, inner, inner_kernel, kernel
from floorwright.traffic.heap import pop, push
from floorwright.traffic.network import NONE, Graph

Records = Any
"""A structured array, or one of its records, whose fields kernels read as attributes."""

FAR = 2**42
"""The delay, in milliseconds, of whatever waits for a vehicle that may never move again."""


def record(*fields: str) -> np.dtype[np.void]:
    return np.dtype([(field, np.int64) for field in fields])


STEP = record("node", "edge", "travel", "depart", "arrive", "stops", "dwell")
"""A move along `edge` to `node`, where the vehicle has `stops` things to do that take `dwell` in all."""
VEHICLE = record("present", "at", "granted", "last", "since", "held_until", "pool", "charges", "timed")
"""`at`, `granted` and `last` are the steps that it has reached, may drive to and has reserved. `since` is when it
left step `at`, or else began to dwell there. It is held, and granted nothing, unless `held_until` is 0.
`charges` is set while it is to charge. While routes are being timed, `timed` is the last step that has been."""
CLAIM = record("vehicle", "step", "freed_at", "start", "end", "next")
"""Made by a step, and freed when the vehicle reaches the step `freed_at`. Granted claims start at 0."""
RESOURCE = record("first", "last", "holder", "free_from")
"""A queue of claims in order of passage. `holder` and `free_from` tell of its last claim."""


class Routes(NamedTuple):
    vehicles: Records
    steps: Records
    """By vehicle and step."""
    resources: Records
    claims: Records
    heap: Ints
    """Room for one row a vehicle."""


@kernel
def retime(graph: Graph, routes: Routes, now: int) -> None:
    time_routes(graph, routes, now)


@inner
def time_routes(graph: Graph, routes: Routes, now: int) -> None:
    """Works out the earliest time of every move from where the vehicles are now, keeping the order of passage,
    and queues the claims anew."""
    vehicles, steps, resources, claims, heap = routes
    for r in range(len(resources)):
        resources[r].first = resources[r].last = resources[r].holder = NONE
        resources[r].free_from = now
    size, used = 0, 0
    for v in range(len(vehicles)):
        vehicle = vehicles[v]
        if vehicle.present:
            used = _claim(graph.node_holds, steps[v, vehicle.at].node, routes, used, v, vehicle.at, vehicle.at + 1, now)
            for i in range(vehicle.at + 1, vehicle.granted + 1):
                used = _time_move(graph, routes, used, v, i, now)
            vehicle.timed = vehicle.granted
            if vehicle.timed < vehicle.last:
                size = push(heap, size, steps[v, vehicle.timed + 1].depart, v)
    while size:
        v = pop(heap, size)
        vehicle, size = vehicles[v], size - 1
        vehicle.timed += 1
        used = _time_move(graph, routes, used, v, vehicle.timed, now)
        if vehicle.timed < vehicle.last:
            size = push(heap, size, steps[v, vehicle.timed + 1].depart, v)
    for c in range(used):
        claim, vehicle = claims[c], vehicles[claims[c].vehicle]
        claim.start = 0 if claim.step <= vehicle.granted else steps[claim.vehicle, claim.step].depart
        claim.end = NEVER if claim.freed_at > vehicle.last else steps[claim.vehicle, claim.freed_at].arrive


@inlined
def ready_time(vehicle: Records, step: Records, i: int) -> int:
    """When the vehicle could leave its step `i`, with the way clear."""
    began = vehicle.since if i == vehicle.at else step.arrive
    return int(max(began + step.dwell, vehicle.held_until))


@inlined
def _time_move(graph: Graph, routes: Routes, used: int, v: int, i: int, now: int) -> int:
    vehicle, before, step, resources = routes.vehicles[v], routes.steps[v, i - 1], routes.steps[v, i], routes.resources
    depart = ready_time(vehicle, before, i - 1)
    if i > vehicle.granted:
        depart = _free_from(graph.edge_holds, step.edge, resources, v, max(depart, now))
        depart = _free_from(graph.node_holds, step.node, resources, v, depart)
    step.depart, step.arrive = depart, max(depart + step.travel, now + 1)
    used = _claim(graph.edge_holds, step.edge, routes, used, v, i, i, now)
    _free(graph.edge_holds, step.edge, resources, step.arrive)
    _free(graph.node_holds, before.node, resources, step.arrive)
    return _claim(graph.node_holds, step.node, routes, used, v, i, i + 1, now)


@inlined
def _free_from(holds: Ints, row: int, resources: Records, v: int, time: int) -> int:
    for k in range(holds.shape[1]):
        r = holds[row, k]
        if r != NONE and resources[r].holder != v:
            time = max(time, resources[r].free_from)
    return time


@inlined
def _free(holds: Ints, row: int, resources: Records, time: int) -> None:
    for k in range(holds.shape[1]):
        if holds[row, k] != NONE:
            resources[holds[row, k]].free_from = time


@inlined
def _claim(holds: Ints, row: int, routes: Routes, used: int, v: int, i: int, freed_at: int, now: int) -> int:
    for k in range(holds.shape[1]):
        if holds[row, k] != NONE:
            resource, claim = routes.resources[holds[row, k]], routes.claims[used]
            claim.vehicle, claim.step, claim.freed_at, claim.next = v, i, freed_at, NONE
            if resource.last == NONE:
                resource.first = used
            else:
                routes.claims[resource.last].next = used
            resource.last, resource.holder, resource.free_from = used, v, now + FAR
            used += 1
    return used


@inner_kernel
def grant(graph: Graph, routes: Routes, v: int, now: int) -> bool:
    """Grants the vehicle its next move if it is first in line for it and has nothing left to do before."""
    vehicle = routes.vehicles[v]
    i = vehicle.granted + 1
    if i > vehicle.last or vehicle.held_until or routes.steps[v, i - 1].stops:
        return False
    step = routes.steps[v, i]
    if not (_leads(graph.node_holds, step.node, routes, v, i) and _leads(graph.edge_holds, step.edge, routes, v, i)):
        return False
    if vehicle.granted == vehicle.at:
        vehicle.since = now
    vehicle.granted = i
    return True


@inlined
def _leads(holds: Ints, row: int, routes: Routes, v: int, i: int) -> bool:
    for k in range(holds.shape[1]):
        c = NONE if holds[row, k] == NONE else routes.resources[holds[row, k]].first
        while c != NONE:
            claim = routes.claims[c]
            if claim.vehicle == v and claim.step == i:
                break
            if claim.vehicle != v and routes.vehicles[claim.vehicle].at < claim.freed_at:
                return False
            c = claim.next
    return True


@kernel
def outlooks(vehicles: Records, steps: Records, to_the_end: bool, now: int) -> Ints:
    """The nodes and the times of `outlook`, by vehicle."""
    found = np.zeros((2, len(vehicles)), np.int64)
    for v in range(len(vehicles)):
        found[0, v], found[1, v] = outlook(vehicles, steps, v, to_the_end, now)
    return found


@inlined
def outlook(vehicles: Records, steps: Records, v: int, to_the_end: bool, now: int) -> tuple[int, int]:
    """The node from which the vehicle can start on something new, and how long that will be. That is after its last
    stop, or else its last granted move; or at the end of its route."""
    vehicle = vehicles[v]
    i = vehicle.last
    while i > vehicle.granted and not steps[v, i].stops and not to_the_end:
        i -= 1
    return steps[v, i].node, max(0, ready_time(vehicle, steps[v, i], i) - now)
