"""The compiled simulation of a yard with no travel time. A test holds it equal to the SimPy model."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel, kernel
from floorwright.sdk.layout import YardProblem
from floorwright_plugins.layout.yard.heap import pop, push

STEP_BITS = 18
"""A heap key is a priority or a time with the step in its low bits, so that ties go to the lowest step."""
STEP_MASK = (1 << STEP_BITS) - 1
ENDED, SETTLED, RELEASED = range(3)


class Routes(NamedTuple):
    first_step: Ints
    release: Ints
    duration: Ints
    settle: Ints
    to_go: Ints
    """How many steps of the load come after each step."""


def routes_of(problem: YardProblem) -> Routes:
    work = problem.plant.work
    to_go = work.last_step[work.step_load] - np.arange(work.steps)
    return Routes(work.first_step, work.release_s, work.shortest_s, work.settle_s, to_go)


def remaining_s(routes: Routes) -> Ints:
    """Work and settling from the start of each step to the completion of its load."""
    span = routes.duration + routes.settle
    elapsed = np.cumsum(span)
    return np.asarray(elapsed[np.arange(len(span)) + routes.to_go] - elapsed + span)


@inner_kernel
def event(time: int, kind: int, step: int) -> int:
    return (time << 2 | kind) << STEP_BITS | step


@inner_kernel
def next_waiting(entering: Ints, inside: Ints, room: int) -> int:
    """Which queue holds the most urgent step that may start: 0 for `entering`, 1 for `inside`, or -1."""
    if room > 0 and entering[0] > 0 and (inside[0] == 0 or entering[1] < inside[1]):
        return 0
    return 1 if inside[0] > 0 else -1


@kernel
def dispatch(routes: Routes, free: int, room: int, priority: Ints, start: Ints) -> int:
    """Fills `start` and returns the makespan. No station idles while it could work; low priorities go first."""
    loads = len(routes.release)
    events, entering, inside = (
        np.zeros(loads + 2, np.int64),
        np.zeros(loads + 2, np.int64),
        np.zeros(loads + 2, np.int64),
    )
    for load in range(loads):
        push(events, event(routes.release[load], RELEASED, routes.first_step[load]))
    now = 0
    while events[0] > 0:
        now = events[1] >> (STEP_BITS + 2)
        while events[0] > 0 and events[1] >> (STEP_BITS + 2) == now:
            key = pop(events)
            kind, step = key >> STEP_BITS & 3, key & STEP_MASK
            free += kind == ENDED
            if kind == RELEASED:
                push(entering, priority[step] << STEP_BITS | step)
            elif kind == ENDED and routes.settle[step] > 0:
                push(events, event(now + routes.settle[step], SETTLED, step))
            elif routes.to_go[step] > 0:
                push(inside, priority[step + 1] << STEP_BITS | (step + 1))
            else:
                room += 1
        while free > 0:
            queue = next_waiting(entering, inside, room)
            if queue < 0:
                break
            step = pop(inside if queue else entering) & STEP_MASK
            free, room, start[step] = free - 1, room - (queue == 0), now
            push(events, event(now + routes.duration[step], ENDED, step))
    return now


def prepare() -> None:
    none = np.zeros(0, np.int64)
    dispatch(Routes(np.zeros(1, np.int64), none, none, none, none), 1, 1, none, none)
