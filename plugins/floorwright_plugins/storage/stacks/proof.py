"""Iterative deepening: is there a plan with at most so many relocations? It can pause at any state."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel, kernel
from floorwright_plugins.storage.stacks.bay import (
    COST,
    HASH,
    TURN,
    Bay,
    copy,
    encode,
    lift,
    to_lift,
    worth_trying,
)
from floorwright_plugins.storage.stacks.beam import decision_limit
from floorwright_plugins.storage.stacks.bound import Sketch, make_sketch, relocations_left

PAUSED, FOUND, EXHAUSTED = range(3)
MAX_TABLE_BITS = 22


class Descent(NamedTuple):
    states: Ints
    decisions: Ints
    """By depth, the decision to try next; one more than that which led to the state below."""
    depth: Ints
    seen: Ints
    """Rows of a state's key and one more than the relocations with which it has been searched in vain."""


class Proof:
    def __init__(self, bay: Bay, start: Ints) -> None:
        self._bay, self._sketch = bay, make_sketch(bay)
        depth, bits = decision_limit(bay) + 1, min(MAX_TABLE_BITS, 8 + len(bay.delivery) // 2)
        states = np.zeros((depth, len(start)), np.int64)
        states[0] = start
        self._descent = Descent(
            states, np.zeros(depth, np.int64), np.zeros(1, np.int64), np.zeros((2**bits, 2), np.int64)
        )

    def run(self, allowed: int, states: int) -> int:
        """Goes on from where it paused, so `allowed` may change only once the search is EXHAUSTED."""
        return _descend(self._bay, self._descent, self._sketch, allowed, states)

    def plan(self) -> tuple[int, list[int]]:
        """The relocations and the decisions of what was FOUND."""
        depth = self._descent.depth.item(0)
        return self._descent.states.item(depth, COST), (self._descent.decisions[:depth] - 1).tolist()


@kernel
def _descend(bay: Bay, descent: Descent, sketch: Sketch, allowed: int, visits: int) -> int:
    states, decisions, depth = descent.states, descent.decisions, descent.depth[0]
    for _ in range(visits):
        decision = _next_decision(bay, states[depth], decisions[depth]) if depth + 1 < len(decisions) else -1
        if decision < 0:
            if depth == 0:
                decisions[0], descent.depth[0] = 0, 0
                return EXHAUSTED
            depth -= 1
            continue
        decisions[depth], child = decision + 1, states[depth + 1]
        copy(states[depth], child)
        lift(bay, child, decision // bay.stacks - 1, decision % bay.stacks)
        left = allowed - child[COST]
        if relocations_left(bay, child, sketch, left) > left:
            continue
        if child[TURN] == bay.turns:
            descent.depth[0] = depth + 1
            return FOUND
        if _is_new(descent.seen, child[HASH] + child[TURN], left):
            depth += 1
            decisions[depth] = 0
    descent.depth[0] = depth
    return PAUSED


@inner_kernel
def _next_decision(bay: Bay, state: Ints, first: int) -> int:
    for origin in range(first // bay.stacks - 1, bay.stacks):
        element = to_lift(bay, state, origin)
        for end in range(bay.stacks if element >= 0 else 0):
            if encode(bay, origin, end) >= first and worth_trying(bay, state, element, origin, end):
                return encode(bay, origin, end)
    return -1


@inner_kernel
def _is_new(seen: Ints, key: int, left: int) -> bool:
    """A state is entered before its search is over, which is sound: if that finds a plan, all searching ends."""
    row = key >> 8 & len(seen) - 1
    if seen[row, 0] == key and seen[row, 1] > left:
        return False
    seen[row, 0], seen[row, 1] = key, left + 1
    return True
