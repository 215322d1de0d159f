"""The compiled simulation of a yard in which travel takes time. A test holds it equal to the SimPy model."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Ints, inner_kernel, kernel
from floorwright.sdk.layout import Flags, Grounds, YardLayout, YardProblem
from floorwright_plugins.layout.yard import dispatch as no_travel
from floorwright_plugins.layout.yard.dispatch import ENDED, RELEASED, SETTLED, STEP_BITS, STEP_MASK, Routes, event
from floorwright_plugins.layout.yard.heap import pop, push

GONE = 3
# The heaps. Waiting steps are those of loads at the dock, in storage, or still on the station of the step before.
ENTERING, STORED, ON_STATION, FINISHED, EVENTS = range(5)
START, SLOT, REST = range(3)


class Ground(NamedTuple):
    travel: Ints
    by_distance: Ints
    """For each place, the slots from the nearest."""
    neighbours: Ints
    gates: Ints


def ground_of(grounds: Grounds) -> Ground:
    by_distance = np.argsort(grounds.travel_s[:, :-1], axis=1, kind="stable")
    return Ground(grounds.travel_s, by_distance, grounds.neighbours, grounds.gates)


def run(problem: YardProblem, routes: Routes, ground: Ground, slots: Ints, priority: Ints) -> tuple[int, YardLayout]:
    steps = np.full((3, len(priority)), -1, np.int64)
    makespan = _dispatch(routes, ground, slots, problem.cap(len(slots)), priority, steps)
    return makespan, YardLayout(len(slots), steps[START], slots, steps[SLOT], steps[REST])


def prepare() -> None:
    no_travel.prepare()
    none, one, square = np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros((1, 4), np.int64)
    ground = Ground(square, square, square, none)
    _dispatch(Routes(one, none, none, none, none), ground, none, 1, none, square)
    choose_slots(ground, none, 0)


@inner_kernel
def _take_nearest(ground: Ground, free: Flags, origin: int) -> int:
    for slot in ground.by_distance[origin]:
        if free[slot]:
            free[slot] = False
            return int(slot)
    return -1


@inner_kernel
def _most_urgent(heaps: Ints, room: int) -> int:
    best, least = -1, NEVER << 1
    for queue in range(ENTERING if room > 0 else STORED, FINISHED):
        if heaps[queue, 0] > 0 and heaps[queue, 1] < least:
            best, least = queue, heaps[queue, 1]
    return best


@kernel
def _dispatch(routes: Routes, ground: Ground, slots: Ints, room: int, priority: Ints, steps: Ints) -> int:
    dock, free, now = len(ground.neighbours), len(slots), 0
    heaps = np.zeros((5, len(routes.release) + 2), np.int64)
    idle, vacant, events = np.zeros(dock, np.bool_), np.ones(dock, np.bool_), heaps[EVENTS]
    for slot in slots:
        idle[slot], vacant[slot] = True, False
    for load in range(len(routes.release)):
        push(events, event(routes.release[load], RELEASED, routes.first_step[load]))
    while events[0] > 0:
        now = events[1] >> (STEP_BITS + 2)
        while events[0] > 0 and events[1] >> (STEP_BITS + 2) == now:
            key = pop(events)
            kind, step = key >> STEP_BITS & 3, key & STEP_MASK
            free, room = free + (kind == ENDED), room + (kind == GONE)
            _happen(routes, ground, heaps, idle, vacant, priority, steps, now, kind, step)
        while free > 0 and _most_urgent(heaps, room) >= 0:
            queue = _most_urgent(heaps, room)
            step = pop(heaps[queue]) & STEP_MASK
            origin = dock if queue == ENTERING else steps[REST if queue == STORED else SLOT, step - 1]
            if queue == STORED:
                vacant[origin] = True
            free, room, steps[SLOT, step] = free - 1, room - (queue == ENTERING), _take_nearest(ground, idle, origin)
            steps[START, step] = now + ground.travel[origin, steps[SLOT, step]]
            push(events, event(steps[START, step] + routes.duration[step], ENDED, step))
        while heaps[ON_STATION, 0] > 0:
            push(heaps[FINISHED], (pop(heaps[ON_STATION]) & STEP_MASK) - 1)
        while heaps[FINISHED, 0] > 0:
            step = pop(heaps[FINISHED])
            steps[REST, step] = _take_nearest(ground, vacant, steps[SLOT, step])
            arrival = now + ground.travel[steps[SLOT, step], steps[REST, step]]
            push(events, event(arrival + routes.settle[step], SETTLED, step))
    return now


@inner_kernel
def _happen(
    routes: Routes,
    ground: Ground,
    heaps: Ints,
    idle: Flags,
    vacant: Flags,
    priority: Ints,
    steps: Ints,
    now: int,
    kind: int,
    step: int,
) -> None:
    if kind == RELEASED:
        push(heaps[ENTERING], priority[step] << STEP_BITS | step)
    if kind == ENDED:
        idle[steps[SLOT, step]] = True
    if kind == ENDED and routes.settle[step] > 0:
        push(heaps[FINISHED], step)
    elif kind <= SETTLED and routes.to_go[step] > 0:
        push(heaps[ON_STATION if kind == ENDED else STORED], priority[step + 1] << STEP_BITS | (step + 1))
    elif kind <= SETTLED:
        place = steps[SLOT if kind == ENDED else REST, step]
        vacant[place] = kind == SETTLED
        push(heaps[EVENTS], event(now + ground.travel[place, len(vacant)], GONE, step))


@inner_kernel
def _all_reachable(ground: Ground, taken: Flags, reached: Flags, queue: Ints) -> bool:
    for slot in range(len(taken)):
        reached[slot] = False
    count = head = 0
    for gate in ground.gates:
        reached[gate], queue[count], count = True, gate, count + 1
    while head < count:
        for side in range(0 if taken[queue[head]] else 4):
            beside = ground.neighbours[queue[head], side]
            if beside >= 0 and not reached[beside]:
                reached[beside], queue[count], count = True, beside, count + 1
        head += 1
    return count == len(taken)


@kernel
def choose_slots(ground: Ground, wishes: Ints, count: int) -> Ints:
    """The first `count` of the wishes that shut no slot off from the road, ascending; fewer if they run out."""
    size = len(ground.neighbours)
    taken, reached, queue = np.zeros(size, np.bool_), np.zeros(size, np.bool_), np.empty(size, np.int64)
    for slot in wishes:
        if count > 0 and not taken[slot]:
            taken[slot] = True
            taken[slot] = _all_reachable(ground, taken, reached, queue)
            count -= taken[slot]
    chosen = 0
    for slot in range(size):
        queue[chosen], chosen = slot, chosen + taken[slot]
    return queue[:chosen]
