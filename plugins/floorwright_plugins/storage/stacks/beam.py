"""Beam search, decision by decision. Each state is judged by finishing it greedily, so each is also a plan."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Ints, inner_kernel, kernel
from floorwright.sdk.storage import OUTSIDE
from floorwright_plugins.storage.stacks.bay import (
    COST,
    EARLIEST,
    HASH,
    ROOM,
    TURN,
    Bay,
    at_stack,
    copy,
    encode,
    fits,
    lift,
    to_lift,
    worth_trying,
)
from floorwright_plugins.storage.stacks.bound import Sketch, make_sketch, relocations_left

STUCK = 2**40
"""The cost of a state that cannot be finished greedily, less the turn that it gets to."""
PARENT, DECISION, GREEDY, BOUND, KEY = range(5)
MAX_CHILDREN = 12
"""For each state, the stacks that look best to the greedy rule."""
BATCH_WORK = 3_000_000
"""About 20 ms between two looks at the budget."""


class Beam:
    """Keeps the best plan found, as decisions, across passes of any width."""

    def __init__(self, bay: Bay, start: Ints) -> None:
        self._bay, self._start, self._sketch = bay, start, make_sketch(bay)
        self._trail = np.zeros(decision_limit(bay), np.int64)
        self._batch = max(1, BATCH_WORK // (MAX_CHILDREN * bay.stacks * (len(bay.delivery) + 1)))
        self.cost = STUCK // 2
        self.decisions: list[int] | None = None
        self._adopt([], start.copy())

    def run(self, width: int, budget: Budget) -> Iterator[None]:
        """Yields whenever the best plan has changed, after a whole level of decisions."""
        states, levels = self._start[None, :], list[Ints]()
        while len(states) and len(levels) < len(self._trail) and not budget.expired():
            batches = []
            for first in range(0, len(states), self._batch):
                if budget.remaining_s() == 0:
                    return
                last = min(first + self._batch, len(states))
                batches.append(_children(self._bay, states, first, last, self._sketch, self._trail, self.cost))
            children = np.concatenate(batches)
            budget.spend(len(children))
            children = children[np.lexsort((children[:, BOUND], children[:, GREEDY]))]
            children = children[np.sort(np.unique(children[:, KEY], return_index=True)[1])[:width]]
            states = _grow(self._bay, states, children)
            levels.append(children[:, :GREEDY].astype(np.int32))
            if len(children) and children[0, GREEDY] < self.cost:
                self._adopt(_lineage(levels), states[0].copy())
                yield

    def _adopt(self, decisions: list[int], state: Ints) -> None:
        made = finish_greedily(self._bay, state, self._trail)
        if state[TURN] == self._bay.turns:
            self.cost, self.decisions = state.item(COST), decisions + self._trail[:made].tolist()


def decision_limit(bay: Bay) -> int:
    """More decisions than any sensible plan makes. Joint deliveries allow endless ones, to and fro."""
    count = len(bay.delivery)
    return min(count * count, 50 * count) + count + 1


def _lineage(levels: list[Ints]) -> list[int]:
    decisions, node = [], 0
    for level in reversed(levels):
        node, decision = level[node].tolist()
        decisions.append(decision)
    return decisions[::-1]


@inner_kernel
def _misfit(bay: Bay, state: Ints, element: int, end: int) -> int:
    """The greedy rule, lowest first: the snuggest stack that it does not block, else the one that it blocks latest.

    A stack that is still being dug into comes last, and before that one that a blocker would fill up.
    """
    earliest, delivery = state[at_stack(end) + EARLIEST], bay.delivery[element]
    if earliest >= delivery:
        return int(earliest - delivery)
    if earliest == state[TURN]:
        return 4 * bay.turns + 8
    return int(2 * bay.turns + 4 - earliest + (bay.turns // 8 if state[at_stack(end) + ROOM] == 1 else 0))


@inner_kernel
def finish_greedily(bay: Bay, state: Ints, trail: Ints) -> int:
    """Writes its decisions to `trail` and returns how many they are. It stops early if an element fits nowhere."""
    made = 0
    while state[TURN] < bay.turns and made < len(trail):
        best_origin, best_end, least = OUTSIDE, -1, STUCK
        for origin in range(OUTSIDE, bay.stacks):
            element = to_lift(bay, state, origin)
            for end in range(bay.stacks if element >= 0 else 0):
                misfit = _misfit(bay, state, element, end)
                if misfit < least and end != origin and fits(bay, state, element, end):
                    best_origin, best_end, least = origin, end, misfit
        if best_end < 0:
            break
        lift(bay, state, best_origin, best_end)
        trail[made] = encode(bay, best_origin, best_end)
        made += 1
    return made


@inner_kernel
def _best_decisions(bay: Bay, state: Ints, decisions: Ints, misfits: Ints) -> int:
    count = 0
    for origin in range(OUTSIDE, bay.stacks):
        element = to_lift(bay, state, origin)
        for end in range(bay.stacks if element >= 0 else 0):
            if worth_trying(bay, state, element, origin, end):
                misfit, position = _misfit(bay, state, element, end), count
                while position and misfits[position - 1] > misfit:
                    misfits[position], decisions[position] = misfits[position - 1], decisions[position - 1]
                    position -= 1
                misfits[position], decisions[position] = misfit, encode(bay, origin, end)
                count = min(count + 1, MAX_CHILDREN)
    return count


@kernel
def _children(bay: Bay, states: Ints, first: int, last: int, sketch: Sketch, trail: Ints, best: int) -> Ints:
    """A row for each decision from these states that could still lead to a plan below `best`."""
    rows, count = np.zeros(((last - first) * MAX_CHILDREN, 5), np.int64), 0
    decisions, misfits = np.zeros(MAX_CHILDREN + 1, np.int64), np.zeros(MAX_CHILDREN + 1, np.int64)
    child = np.zeros(states.shape[1], np.int64)
    for parent in range(first, last):
        state = states[parent]
        for number in range(_best_decisions(bay, state, decisions, misfits) if state[TURN] < bay.turns else 0):
            copy(state, child)
            lift(bay, child, decisions[number] // bay.stacks - 1, decisions[number] % bay.stacks)
            bound = child[COST] + relocations_left(bay, child, sketch, best - child[COST])
            if bound < best:
                rows[count, PARENT], rows[count, DECISION] = parent, decisions[number]
                rows[count, BOUND], rows[count, KEY] = bound, child[HASH] + child[TURN]
                finish_greedily(bay, child, trail)
                rows[count, GREEDY] = child[COST] if child[TURN] == bay.turns else STUCK - child[TURN]
                count += 1
    return rows[:count]


@kernel
def _grow(bay: Bay, states: Ints, children: Ints) -> Ints:
    grown = np.empty((len(children), states.shape[1]), np.int64)
    for number in range(len(children)):
        decision = children[number, DECISION]
        copy(states[children[number, PARENT]], grown[number])
        lift(bay, grown[number], decision // bay.stacks - 1, decision % bay.stacks)
    return grown
