"""Gets a load out of a yard too full to clear a whole path, as in a sliding puzzle.

A push empties a slot by shifting a chain of loads towards a free one. The search grows a corridor from the load,
slot by slot; before each push the load may advance to the corridor's end, which frees the slots behind it.
With one free slot a label is the whole state of the puzzle, so the search is exact.
"""

import heapq
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, kernel
from floorwright_plugins.storage.grid import Grid

EMPTY, LOADED, CORRIDOR, WALL = range(4)
HEAD, PARENT, ADVANCED = range(3)
BY_ROAD = 4
LABEL_BITS = 30

Labels = list[tuple[int, int, int, int, int, int]]
"""The corridor's end, the label before, whether the load advanced, the slot that the push filled, moves and key."""


class Wave(NamedTuple):
    """Work space of `push`. A place has been seen if its `stamp` is that of the search, which `stamp[-1]` counts."""

    stamp: Ints
    loads: Ints
    before: Ints
    queue: Ints


def make_wave(places: int) -> Wave:
    return Wave(*(np.zeros(size, np.int64) for size in (places + 1, places, places, 2 * places + 2)))


@kernel
def push(grid: Grid, cells: Ints, wave: Wave, origin: int) -> int:
    """The EMPTY slot that the fewest loads part from `origin`, or -1. `wave` holds the way there and that number."""
    stamp, loads, before, queue = wave
    stamp[-1] += 1
    head = tail = len(cells)
    queue[head], stamp[origin], loads[origin], before[origin] = origin, stamp[-1], 1, -1
    road_tried = False
    while head <= tail:
        place = queue[head]
        head += 1
        by_road = not road_tried and grid.gate_of[place] >= 0
        road_tried |= by_road
        for way in range(4 + (len(grid.gates) if by_road else 0)):
            other = grid.neighbours[place, way] if way < 4 else grid.gates[way - 4]
            if other < 0 or stamp[other] == stamp[-1] or cells[other] == WALL or (way >= 4 and grid.gate_of[other] < 0):
                continue
            stamp[other], loads[other], before[other] = stamp[-1], loads[place], place
            if cells[other] == EMPTY:
                return int(other)
            if cells[other] == LOADED:
                loads[other] += 1
                tail += 1
                queue[tail] = other
            else:
                head -= 1
                queue[head] = other
    return -1


@kernel
def slide(grid: Grid, start: Ints, wave: Wave, origin: int, end: int, to_go: Ints) -> Ints:
    """Rows of a corridor's slot and whether the load advances before that is cleared; none if there is no way.

    `start` holds each place's state, with the load's own as WALL. `to_go` estimates the moves left from each place.
    """
    cells = start.copy()
    least = np.full(len(start) * 10, 2**40, np.int64)
    labels = [(origin, -1, 0, -1, 0, 0)]
    chain = np.zeros(len(least), np.int64)
    heap = [np.int64(0)]
    while heap:
        label = (2**LABEL_BITS - 1) & -heapq.heappop(heap)
        head, _, _, _, moves, key = labels[label]
        if moves > least[key]:
            continue
        length = _list_chain(labels, label, chain)
        if head == end:
            return _steps(labels, chain, length)
        for advanced in range(2 if label and grid.stores[head] else 1):
            _replay(grid, labels, chain, length, cells, origin, advanced)
            for way in range(4 + _roads(grid, head, end)):
                other = _onward(grid, head, end, way)
                if other < 0 or (other != end and cells[other] > LOADED):
                    continue
                hole, total = -1, moves + advanced
                if other != end and cells[other] == LOADED:
                    hole = push(grid, cells, wave, other)
                    if hole < 0:
                        continue
                    total += wave.loads[hole]
                key = other * 10 + min(way, BY_ROAD) * 2 + advanced
                if total < least[key]:
                    least[key] = total
                    # Of equal estimates the newest label is taken first, which follows one corridor to its end.
                    heapq.heappush(heap, ((4 * total + to_go[other] + 1) << LABEL_BITS) - len(labels))
                    labels.append((other, label, advanced, hole, total, key))
            _restore(labels, chain, length, cells, start, origin)
    return np.zeros((0, 2), np.int64)


@kernel
def _roads(grid: Grid, head: int, end: int) -> int:
    if grid.gate_of[head] < 0:
        return 0
    return 1 if grid.gate_of[end] >= 0 else len(grid.gates)


@kernel
def _onward(grid: Grid, head: int, end: int, way: int) -> int:
    if way < 4:
        return int(grid.neighbours[head, way])
    other = end if grid.gate_of[end] >= 0 else grid.gates[way - 4]
    return int(other) if grid.yard[other] == grid.yard[end] and grid.gate_of[other] >= 0 else -1


@kernel
def _list_chain(labels: Labels, label: int, chain: Ints) -> int:
    """The label and its ancestors but the root, newest first."""
    length = 0
    while label > 0:
        chain[length] = label
        length += 1
        label = labels[label][PARENT]
    return length


@kernel
def _replay(grid: Grid, labels: Labels, chain: Ints, length: int, cells: Ints, origin: int, advance: int) -> None:
    load, corridor = origin, length - 1
    for position in range(length - 1, -2, -1):
        if labels[chain[position]][ADVANCED] if position >= 0 else advance:
            cells[load] = EMPTY if grid.stores[load] else WALL
            for passed in range(corridor, position, -1):
                load = labels[chain[passed]][HEAD]
                cells[load] = EMPTY
            cells[load], corridor = WALL, position
        if position >= 0:
            head, _, _, hole, _, _ = labels[chain[position]]
            cells[head] = CORRIDOR
            if hole >= 0:
                cells[hole] = LOADED


@kernel
def _restore(labels: Labels, chain: Ints, length: int, cells: Ints, start: Ints, origin: int) -> None:
    cells[origin] = WALL
    for position in range(length):
        head, _, _, hole, _, _ = labels[chain[position]]
        cells[head], cells[hole] = start[head], start[hole]


@kernel
def _steps(labels: Labels, chain: Ints, length: int) -> Ints:
    steps = np.zeros((length, 2), np.int64)
    for position in range(length):
        label = labels[chain[length - 1 - position]]
        steps[position, 0], steps[position, 1] = label[HEAD], label[ADVANCED]
    return steps
