"""Gets a load out of a yard too full to clear a whole path, as in a sliding puzzle.

A push empties a slot by shifting a chain of loads towards a free one. The search grows a corridor from the load,
slot by slot; before each push the load may advance to the corridor's end, which frees the slots behind it.
With one free slot a label is the whole state of the puzzle, so the search is exact.
"""

import heapq
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel, kernel
from floorwright_plugins.storage.grid import Grid

EMPTY, LOADED, CORRIDOR, WALL = range(4)
HEAD, PARENT, ADVANCED, HOLE, MOVES, KEY = range(6)
"""Of a label: the corridor's end, the label before, whether the load advanced, and the slot that the push filled."""
BY_ROAD = 4
KEYS_PER_PLACE = 10
"""Labels compete if they end at one place, enter it the same way, and agree on whether the load advanced."""
LABEL_BITS = 30


class Search(NamedTuple):
    labels: Ints
    least: Ints
    """The fewest moves, by key."""
    chain: Ints
    cells: Ints
    start: Ints
    origin: int
    end: int


class Wave(NamedTuple):
    """Work space of `push`. A place has been seen if its `stamp` is that of the search, which `stamp[-1]` counts."""

    stamp: Ints
    loads: Ints
    before: Ints
    queue: Ints


def make_wave(places: int) -> Wave:
    return Wave(*(np.zeros(size, np.int64) for size in (places + 1, places, places, 2 * places + 2)))


@inner_kernel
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

    `start` holds each place's state, with the load's own as WALL. `to_go` estimates the moves left, in quarters.
    """
    least = np.full(len(start) * KEYS_PER_PLACE, 2**40, np.int64)
    labels, chain = np.empty((3 * len(least), 6), np.int64), np.empty(3 * len(least), np.int64)
    search = Search(labels, least, chain, start.copy(), start, origin, end)
    labels[0, HEAD], labels[0, MOVES], labels[0, KEY] = origin, 0, 0
    heap, count = [np.int64(0)], 1
    while heap and count + 2 * (4 + len(grid.gates)) < len(labels):
        label = (2**LABEL_BITS - 1) & -heapq.heappop(heap)
        if labels[label, HEAD] == end:
            return _steps(search, label)
        if labels[label, MOVES] <= least[labels[label, KEY]]:
            first, count = count, _extend(grid, search, wave, label, count)
            for child in range(first, count):
                estimate = 4 * labels[child, MOVES] + to_go[labels[child, HEAD]]
                # Of equal estimates the newest label is taken first, which follows one corridor to its end.
                heapq.heappush(heap, ((estimate + 1) << LABEL_BITS) - child)
    return np.zeros((0, 2), np.int64)


@inner_kernel
def _extend(grid: Grid, search: Search, wave: Wave, label: int, count: int) -> int:
    """Adds a label for each better way to lengthen the corridor by one place. Returns the new number of labels."""
    head, cells, length = search.labels[label, HEAD], search.cells, _list_chain(search, label)
    for advanced in range(2 if label and grid.stores[head] else 1):
        _replay(grid, search, length, advanced)
        for way in range(4 + _roads(grid, head, search.end)):
            other, hole, moves = _onward(grid, head, search.end, way), -1, search.labels[label, MOVES] + advanced
            if other < 0 or (other != search.end and cells[other] > LOADED):
                continue
            key = other * KEYS_PER_PLACE + min(way, BY_ROAD) * 2 + advanced
            if other != search.end and cells[other] == LOADED:
                hole = push(grid, cells, wave, other) if moves + 1 < search.least[key] else -1
                if hole < 0:
                    continue
                moves += wave.loads[hole]
            if moves < search.least[key]:
                _set_label(search, count, other, label, advanced, hole, moves, key)
                count += 1
        _restore(search, length)
    return count


@inner_kernel
def _set_label(
    search: Search, label: int, head: int, parent: int, advanced: int, hole: int, moves: int, key: int
) -> None:
    labels = search.labels
    labels[label, HEAD], labels[label, PARENT], labels[label, ADVANCED] = head, parent, advanced
    labels[label, HOLE], labels[label, MOVES], labels[label, KEY] = hole, moves, key
    search.least[key] = moves


@inner_kernel
def _roads(grid: Grid, head: int, end: int) -> int:
    if grid.gate_of[head] < 0:
        return 0
    return 1 if grid.gate_of[end] >= 0 else len(grid.gates)


@inner_kernel
def _onward(grid: Grid, head: int, end: int, way: int) -> int:
    if way < 4:
        return int(grid.neighbours[head, way])
    other = end if grid.gate_of[end] >= 0 else grid.gates[way - 4]
    return int(other) if grid.yard[other] == grid.yard[end] and grid.gate_of[other] >= 0 else -1


@inner_kernel
def _list_chain(search: Search, label: int) -> int:
    """The label and its ancestors but the root, newest first."""
    length = 0
    while label > 0:
        search.chain[length] = label
        length += 1
        label = search.labels[label, PARENT]
    return length


@inner_kernel
def _replay(grid: Grid, search: Search, length: int, advance: int) -> None:
    """Brings `cells` to the state at the end of the chain. Loads are alike, so a push changes only its two ends."""
    labels, chain, cells = search.labels, search.chain, search.cells
    load, corridor = search.origin, length - 1
    for position in range(length - 1, -2, -1):
        if labels[chain[position], ADVANCED] if position >= 0 else advance:
            cells[load] = EMPTY if grid.stores[load] else WALL
            for passed in range(corridor, position, -1):
                load = labels[chain[passed], HEAD]
                cells[load] = EMPTY
            cells[load], corridor = WALL, position
        if position >= 0:
            cells[labels[chain[position], HEAD]] = CORRIDOR
            if labels[chain[position], HOLE] >= 0:
                cells[labels[chain[position], HOLE]] = LOADED


@inner_kernel
def _restore(search: Search, length: int) -> None:
    search.cells[search.origin] = WALL
    for position in range(length):
        head, hole = search.labels[search.chain[position], HEAD], search.labels[search.chain[position], HOLE]
        search.cells[head], search.cells[hole] = search.start[head], search.start[hole]


@kernel
def _steps(search: Search, label: int) -> Ints:
    length = _list_chain(search, label)
    steps = np.zeros((length, 2), np.int64)
    for position in range(length):
        label = search.chain[length - 1 - position]
        steps[position, 0], steps[position, 1] = search.labels[label, HEAD], search.labels[label, ADVANCED]
    return steps
