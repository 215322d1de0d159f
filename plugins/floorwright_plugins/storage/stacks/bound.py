"""A lower bound on the relocations that a state still needs, after LB4 of Tanaka and Takii.

Deliveries are played through on stacks from which each relocated element vanishes, which only makes room. Every
element in the way counts once, and once more if even then no stack would take it without blocking another.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel
from floorwright_plugins.storage.stacks.bay import (
    BELOW,
    EARLIEST,
    EARLIEST_BELOW,
    ROOM,
    TOP,
    TURN,
    Bay,
    at_element,
    at_stack,
)

MAX_RIVALS = 10
"""Up to this many elements from one stack are matched exactly with the stacks that they compete for."""


class Sketch(NamedTuple):
    """Work space."""

    top: Ints
    earliest: Ints
    room: Ints
    blockers: Ints
    first_blocker: Ints
    chosen: Ints
    hidden: Ints


def make_sketch(bay: Bay) -> Sketch:
    sizes = bay.stacks, bay.stacks, bay.stacks, len(bay.delivery) + 1, bay.stacks + 1, MAX_RIVALS + 1, MAX_RIVALS + 1
    return Sketch(*(np.zeros(size, np.int64) for size in sizes))


@inner_kernel
def relocations_left(bay: Bay, state: Ints, sketch: Sketch, enough: int) -> int:
    """Stops counting once it is above `enough`."""
    count = 0
    for stack in range(bay.stacks):
        pile = at_stack(stack)
        sketch.top[stack], sketch.earliest[stack] = state[pile + TOP], state[pile + EARLIEST]
        sketch.room[stack], element = state[pile + ROOM], state[pile + TOP]
        while element >= 0:
            count += bay.delivery[element] > state[at_element(bay, element) + EARLIEST_BELOW]
            element = state[at_element(bay, element) + BELOW]
    for turn in range(state[TURN], bay.turns):
        if count > enough:
            break
        if bay.arrival[turn] >= 0:
            count += _snuggest(bay, sketch, bay.delivery[bay.arrival[turn]], bay.stacks) < 0
        elif _uncover(bay, state, sketch, turn):
            for stack in range(bay.stacks):
                if sketch.first_blocker[stack + 1] > sketch.first_blocker[stack]:
                    count += _moved_twice(bay, sketch, stack)
    return count


@inner_kernel
def _uncover(bay: Bay, state: Ints, sketch: Sketch, turn: int) -> int:
    """Takes out the turn's deliveries and what covers them, and lists the latter's own turns, stack by stack."""
    count = 0
    for stack in range(bay.stacks):
        while sketch.earliest[stack] == turn:
            element = sketch.top[stack]
            own = at_element(bay, element)
            sketch.top[stack], sketch.earliest[stack] = state[own + BELOW], state[own + EARLIEST_BELOW]
            sketch.room[stack] += 1
            sketch.blockers[count] = bay.delivery[element]
            count += bay.delivery[element] > turn
        sketch.first_blocker[stack + 1] = count
    return count


@inner_kernel
def _snuggest(bay: Bay, sketch: Sketch, delivery: int, origin: int) -> int:
    """The stack with the earliest delivery that this one would not block, or -1."""
    best, earliest = -1, bay.turns + 2
    for stack in range(bay.stacks):
        if delivery <= sketch.earliest[stack] < earliest and stack != origin and sketch.room[stack] > 0:
            best, earliest = stack, sketch.earliest[stack]
    return best


@inner_kernel
def _moved_twice(bay: Bay, sketch: Sketch, origin: int) -> int:
    """The fewest of a stack's blockers that must block again. Each takes its snuggest stack, or leaves it to others."""
    first, count = sketch.first_blocker[origin], sketch.first_blocker[origin + 1] - sketch.first_blocker[origin]
    if count > MAX_RIVALS or count == 1:
        hopeless = 0
        for position in range(first, first + count):
            hopeless += _snuggest(bay, sketch, sketch.blockers[position], origin) < 0
        return hopeless
    least, blocking, depth = count, 0, 0
    while True:
        while depth < count and blocking < least:
            stack = _snuggest(bay, sketch, sketch.blockers[first + depth], origin)
            sketch.chosen[depth] = stack
            if stack < 0:
                blocking += 1
            else:
                sketch.hidden[depth], sketch.earliest[stack] = sketch.earliest[stack], sketch.blockers[first + depth]
            depth += 1
        least = min(least, blocking)
        while True:
            if depth == 0:
                return int(least)
            stack = sketch.chosen[depth - 1]
            if stack >= 0:
                sketch.earliest[stack] = sketch.hidden[depth - 1]
                if blocking + 1 < least:
                    sketch.chosen[depth - 1] = -1
                    blocking += 1
                    break
            else:
                blocking -= 1
            depth -= 1
