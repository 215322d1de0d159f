"""The fewest moves that get one load out of a small yard, by breadth-first search over all its states.

A state is the set of loaded slots as bits, with the slot of the wanted load above them. Other loads are alike.
"""

import math
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, kernel
from floorwright_plugins.storage.occupancy import Occupancy

SLOT_BITS = 56
MAX_STATES = 120_000


class Puzzle(NamedTuple):
    beside: Ints
    """For each slot, its neighbours as bits."""
    gates: int
    goal: int
    """The slots from which the load can drive to its destination."""
    pass_under: bool


def fewest_moves(yard: Occupancy, origin: int, end: int, under: int) -> list[tuple[int, int]] | None:
    """The reshuffles before the last move, as pairs of slots, if that makes fewer than `under` moves in all.

    None if there is no such way, or the yards are too large to tell. Loads that are settling stay where they are.
    """
    grid, usable = yard.grid, yard.site.stores & ~yard.pinned()
    slots = np.flatnonzero(usable).tolist()
    if len(slots) > SLOT_BITS or not usable[origin]:
        return None
    bit = {slot: 1 << number for number, slot in enumerate(slots)}
    loaded = sum(bit[slot] for slot in slots if yard.toll[slot])
    if len(slots) * math.comb(len(slots) - 1, loaded.bit_count() - 1) > MAX_STATES:
        return None

    def beside(place: int) -> int:
        return sum(bit.get(other, 0) for other in grid.neighbours[place].tolist())

    gates = sum(bit[slot] for slot in slots if grid.gate_of[slot] >= 0)
    goal = beside(end) | (gates if grid.gate_of[end] >= 0 else 0)
    puzzle = Puzzle(np.array([beside(slot) for slot in slots]), gates, goal, yard.site.storage.pass_under_loads)
    states = _search(puzzle, slots.index(origin) << SLOT_BITS | loaded, under).tolist()[::-1]
    masks = [state & (2**SLOT_BITS - 1) for state in states]
    changes = zip(masks, masks[1:], strict=False)  # noqa: RUF007
    pairs = [(slots[(old & ~new).bit_length() - 1], slots[(new & ~old).bit_length() - 1]) for old, new in changes]
    return pairs if states else None


@kernel
def _search(puzzle: Puzzle, start: int, under: int) -> Ints:
    """The states of a shortest way, from the last back to `start`."""
    everywhere = (1 << len(puzzle.beside)) - 1
    parents = {start: np.int64(-1)}
    queue = np.zeros(MAX_STATES + 1, np.int64)
    queue[0], head, tail, layer_end, moves = start, 0, 1, 1, 1
    while head < tail:
        if head == layer_end:
            layer_end, moves = tail, moves + 1
        if moves >= under:
            break
        state = queue[head]
        head += 1
        wanted, free = state >> SLOT_BITS, everywhere & ~state
        outside = _reach(puzzle, free, puzzle.gates & free)
        for slot in range(len(puzzle.beside)):
            own = 1 << slot
            open_to_road = bool(puzzle.gates & own or puzzle.beside[slot] & outside)
            if free & own or not (open_to_road or (puzzle.pass_under and puzzle.beside[slot] & free)):
                continue
            ends = _reach(puzzle, free, puzzle.beside[slot] & free) | (outside if open_to_road else 0)
            if slot == wanted and (ends | own) & puzzle.goal:
                way = np.zeros(moves, np.int64)
                for position in range(moves):
                    way[position], state = state, parents[state]
                return way
            for end in range(len(puzzle.beside)):
                if ends >> end & 1:
                    after = (end if slot == wanted else wanted) << SLOT_BITS | everywhere & (state ^ own | 1 << end)
                    if after not in parents:
                        parents[after], queue[tail] = state, after
                        tail += 1
    return np.zeros(0, np.int64)


@kernel
def _reach(puzzle: Puzzle, free: int, reached: int) -> int:
    """The free slots that join those in `reached` within the yards."""
    fresh = reached
    while fresh:
        grown = 0
        for slot in range(len(puzzle.beside)):
            if fresh >> slot & 1:
                grown |= puzzle.beside[slot]
        fresh = grown & free & ~reached
        reached |= fresh
    return reached
