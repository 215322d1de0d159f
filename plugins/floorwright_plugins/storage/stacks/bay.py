"""The state of the stacks as one row of integers, and the rules by which it changes.

A state always rests at a decision: an element that has arrived, or lies in the way, needs a stack.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel
from floorwright.sdk.storage import OUTSIDE, StackProblem

TURN, COST, HASH, HEADER = range(4)
"""The first entries of a state: the present turn, the relocations so far, and a hash of what lies on what."""
TOP, EARLIEST, ROOM, PER_STACK = 0, 1, 2, 5
"""Then for each stack: its top element, the earliest delivery turn in it, and the room left by each of three limits."""
BELOW, EARLIEST_BELOW, PER_ELEMENT = 0, 1, 2
"""Then for each element: the one that it lies on, and the earliest delivery turn beneath it."""
GROUND = -1


class Bay(NamedTuple):
    stacks: int
    turns: int
    """Also the delivery turn of an element that stays. An empty stack's earliest turn is one more."""
    arrival: Ints
    """By turn: the element that arrives, or -1 at a turn of deliveries."""
    delivery: Ints
    size: Ints
    kind: Ints
    """Stacks of one kind have the same limits."""
    salt: Ints
    """Random numbers for the hash: one for each element, then one for each kind of stack."""


def make_bay(problem: StackProblem) -> tuple[Bay, Ints]:
    """The bay and its state at hour 0, before any delivery."""
    turns, count = problem.turns, len(problem.elements)
    delivery = np.full(count, len(turns), np.int64)
    for number, turn in enumerate(turns):
        if not turn.arrives:
            delivery[list(turn.elements)] = number
    limits = [stack.limit for stack in problem.stacks]
    bay = Bay(
        len(limits),
        len(turns),
        np.array([turn.elements[0] if turn.arrives else -1 for turn in turns], np.int64),
        delivery,
        np.array([element.size for element in problem.elements], np.int64).reshape(-1, 3),
        np.array([limits.index(limit) for limit in limits], np.int64),
        np.random.default_rng(0).integers(1, 2**63, count + len(limits), np.int64) | 1,
    )
    stacks = [(GROUND, len(turns) + 1, *limit) for limit in limits]
    state = np.zeros(HEADER + PER_STACK * len(stacks) + PER_ELEMENT * count, np.int64)
    state[HEADER : HEADER + PER_STACK * len(stacks)] = np.ravel(stacks)
    for number, stack in enumerate(problem.stacks):
        for element in stack.elements:
            put(bay, state, element, number)
    return bay, state


@inner_kernel
def at_stack(stack: int) -> int:
    return HEADER + PER_STACK * stack


@inner_kernel
def at_element(bay: Bay, element: int) -> int:
    return HEADER + PER_STACK * bay.stacks + PER_ELEMENT * element


@inner_kernel
def copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inner_kernel
def _link_hash(bay: Bay, element: int, below: int, stack: int) -> int:
    """Stacks of one kind hash alike, so states that differ only by swapping them count as one."""
    mixed = bay.salt[element] * (bay.salt[below if below >= 0 else len(bay.delivery) + bay.kind[stack]] >> 1 | 1)
    return int(mixed ^ mixed >> 29)


@inner_kernel
def put(bay: Bay, state: Ints, element: int, stack: int) -> None:
    pile, own = at_stack(stack), at_element(bay, element)
    state[own + BELOW], state[own + EARLIEST_BELOW] = state[pile + TOP], state[pile + EARLIEST]
    state[pile + TOP], state[pile + EARLIEST] = element, min(state[pile + EARLIEST], bay.delivery[element])
    state[HASH] ^= _link_hash(bay, element, state[own + BELOW], stack)
    for measure in range(3):
        state[pile + ROOM + measure] -= bay.size[element, measure]


@inner_kernel
def take(bay: Bay, state: Ints, stack: int) -> int:
    pile = at_stack(stack)
    element = state[pile + TOP]
    own = at_element(bay, element)
    state[pile + TOP], state[pile + EARLIEST] = state[own + BELOW], state[own + EARLIEST_BELOW]
    state[HASH] ^= _link_hash(bay, element, state[own + BELOW], stack)
    for measure in range(3):
        state[pile + ROOM + measure] += bay.size[element, measure]
    return int(element)


@inner_kernel
def fits(bay: Bay, state: Ints, element: int, stack: int) -> bool:
    room, size = at_stack(stack) + ROOM, bay.size
    return bool(state[room] > 0 and state[room + 1] >= size[element, 1] and state[room + 2] >= size[element, 2])


@inner_kernel
def deliver(bay: Bay, state: Ints) -> None:
    """Makes every delivery that nothing covers, up to the next decision. That is never worse than waiting."""
    while state[TURN] < bay.turns and bay.arrival[state[TURN]] < 0:
        covered = False
        for stack in range(bay.stacks):
            pile = at_stack(stack)
            while state[pile + EARLIEST] == state[TURN] and bay.delivery[state[pile + TOP]] == state[TURN]:
                take(bay, state, stack)
            covered |= state[pile + EARLIEST] == state[TURN]
        if covered:
            return
        state[TURN] += 1


@inner_kernel
def to_lift(bay: Bay, state: Ints, origin: int) -> int:
    """The element that may now be lifted from this stack, or from OUTSIDE; -1 if there is none."""
    if origin == OUTSIDE:
        return int(bay.arrival[state[TURN]])
    return int(state[at_stack(origin) + TOP]) if state[at_stack(origin) + EARLIEST] == state[TURN] else -1


@inner_kernel
def worth_trying(bay: Bay, state: Ints, element: int, origin: int, end: int) -> bool:
    """Of the empty stacks of one kind, only the first is."""
    if end == origin or not fits(bay, state, element, end):
        return False
    for other in range(end if state[at_stack(end) + TOP] == GROUND else 0):
        if bay.kind[other] == bay.kind[end] and state[at_stack(other) + TOP] == GROUND:
            return False
    return True


@inner_kernel
def lift(bay: Bay, state: Ints, origin: int, end: int) -> None:
    if origin == OUTSIDE:
        put(bay, state, bay.arrival[state[TURN]], end)
        state[TURN] += 1
    else:
        put(bay, state, take(bay, state, origin), end)
        state[COST] += 1
    deliver(bay, state)


@inner_kernel
def encode(bay: Bay, origin: int, end: int) -> int:
    """A decision as one number, from 0."""
    return (origin + 1) * bay.stacks + end
