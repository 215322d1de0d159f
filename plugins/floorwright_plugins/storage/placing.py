"""Chooses the slot for a load by playing the yard's future through: who leaves when, and who is then in the way."""

from typing import NamedTuple, cast

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel, kernel
from floorwright_plugins.storage.grid import Bools, Grid, flood, touches_road

PINNED_BLOCKER = 1000.0
"""A blocker that is still settling makes a load late, which counts as this many reshuffles."""
SHUT_IN = 0.1
"""A complete load that cannot leave on time holds its slot for longer, which counts as this many reshuffles."""
MAX_SLOT_VISITS = 200_000
"""Bounds the work for one choice in a large yard."""
NO_SLOT, ANY_TIME = cast(int, np.int64(-1)), cast(int, np.int64(0))
"""Not Python's integers, for each of which Numba would compile the callee once more."""


class Outlook(NamedTuple):
    """By place. The load to be placed has been lifted from where it was."""

    free: Bools
    needed_s: Ints
    pinned_s: Ints
    unhurried: Bools
    leaving: Ints
    """The storage slots in order of `needed_s`."""
    inner_stations: Ints
    """The places of stations that are no gates, and so need a way through the slots at all times."""


class Newcomer(NamedTuple):
    needed_s: int
    pinned_s: int
    unhurried: bool


class Scratch(NamedTuple):
    passable: Bools
    opened: Bools
    queue: Ints
    blockers: Ints
    before: Ints
    turns: Ints


@kernel
def cheapest_slot(
    grid: Grid, outlook: Outlook, load: Newcomer, base: Floats, reshuffle_cost: float, sealing_cost: float
) -> tuple[int, float]:
    """The slot with the least `base` plus the cost of the reshuffles that it adds and the free slots that it seals.

    `base` is inf where the load cannot go, and is used up. Returns the slot, or -1 if that is everywhere, and
    the cost beyond its `base`.
    """
    size, yards = len(base), len(grid.first_slot) - 1
    scratch = Scratch(
        np.zeros(size, np.bool_),
        np.zeros(size, np.bool_),
        np.zeros(4 * size + 4, np.int64),
        np.full(size, size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
    )
    as_is = np.full(yards, -1.0, np.float64)
    best, least, harm, visits = -1, np.inf, 0.0, 0
    while visits < MAX_SLOT_VISITS:
        slot = _lowest(base)
        if base[slot] >= least:
            break
        yard = grid.yard[slot]
        if as_is[yard] < 0:
            as_is[yard] = _trouble(grid, outlook, scratch, yard, load, NO_SLOT, reshuffle_cost, sealing_cost, np.inf)
        allowed = least - base[slot] + as_is[yard]
        outlook.needed_s[slot], outlook.pinned_s[slot], outlook.unhurried[slot] = load
        trouble = _trouble(grid, outlook, scratch, yard, load, slot, reshuffle_cost, sealing_cost, allowed)
        if trouble < allowed:
            harm = max(0.0, trouble - as_is[yard])
            best, least = slot, base[slot] + harm
        base[slot] = np.inf
        visits += grid.first_slot[yard + 1] - grid.first_slot[yard]
    return best, harm


@inner_kernel
def _lowest(values: Floats) -> int:
    lowest = 0
    for index in range(len(values)):
        if values[index] < values[lowest]:
            lowest = index
    return lowest


@inner_kernel
def _trouble(
    grid: Grid,
    outlook: Outlook,
    scratch: Scratch,
    yard: int,
    load: Newcomer,
    slot: int,
    reshuffle_cost: float,
    sealing_cost: float,
    allowed: float,
) -> float:
    """The cost of one yard with the newcomer in `slot` (-1: without it), up to the time when that leaves.

    Gives up once it reaches `allowed`.
    """
    cost = sealing_cost * _open_from_road(grid, outlook, scratch, yard, slot)
    if reshuffle_cost == 0 or cost >= allowed:
        return cost
    for station in outlook.inner_stations:
        if grid.yard[station] == yard and not touches_road(grid, scratch.opened, station):
            cost += 3 * reshuffle_cost * _dig(grid, outlook, scratch, station, ANY_TIME)
    count, first = _list_turns(grid, outlook, scratch.turns, yard, load.needed_s, slot), 0
    while first < count and cost < allowed:
        time_s, last = outlook.needed_s[scratch.turns[first]], first
        while last < count and outlook.needed_s[scratch.turns[last]] == time_s:
            scratch.passable[scratch.turns[last]] = True
            last += 1
        cost += reshuffle_cost * _leave_together(grid, outlook, scratch, first, last)
        first = last
    return cost


@inner_kernel
def _open_from_road(grid: Grid, outlook: Outlook, scratch: Scratch, yard: int, slot: int) -> int:
    """Returns how many free slots stay sealed."""
    sealed = 0
    for place in range(grid.first_slot[yard], grid.first_slot[yard + 1]):
        scratch.passable[place] = outlook.free[place] and place != slot
        scratch.opened[place] = False
        sealed += scratch.passable[place]
    for gate in grid.gates:
        if grid.yard[gate] == yard and scratch.passable[gate] and not scratch.opened[gate]:
            sealed -= flood(grid, scratch.passable, scratch.opened, scratch.queue, gate)
    return sealed


@inner_kernel
def _list_turns(grid: Grid, outlook: Outlook, turns: Ints, yard: int, until_s: int, slot: int) -> int:
    count = 0
    for place in outlook.leaving:
        if outlook.needed_s[place] > min(until_s, NEVER - 1):
            break
        if grid.yard[place] == yard:
            turns[count] = place
            count += 1
    if slot >= 0 and until_s < NEVER:
        turns[count] = slot
        count += 1
    return count


@inner_kernel
def _leave_together(grid: Grid, outlook: Outlook, scratch: Scratch, first: int, last: int) -> float:
    """Loads that are needed at the same time can leave in any order. Returns the reshuffles that they still need."""
    for turn in range(first, last):
        place = scratch.turns[turn]
        if not scratch.opened[place] and touches_road(grid, scratch.opened, place):
            flood(grid, scratch.passable, scratch.opened, scratch.queue, place)
    reshuffles = 0.0
    for turn in range(first, last):
        place = scratch.turns[turn]
        if not scratch.opened[place]:
            waits = outlook.unhurried[place]
            reshuffles += SHUT_IN if waits else _dig(grid, outlook, scratch, place, outlook.needed_s[place])
    return reshuffles


@inner_kernel
def _dig(grid: Grid, outlook: Outlook, scratch: Scratch, origin: int, time_s: int) -> float:
    """Takes away the fewest loads that shut `origin` in, and counts them. Searches in layers of equal count."""
    queue, blockers, unseen = scratch.queue, scratch.blockers, len(scratch.blockers)
    queue[0], blockers[origin], scratch.before[origin] = origin, 0, -1
    head, tail, way_out = 0, 1, -1
    while head < tail:
        place = queue[head]
        head += 1
        if touches_road(grid, scratch.opened, place):
            way_out = place
            break
        for side in range(4):
            other = grid.neighbours[place, side]
            if other >= 0 and grid.stores[other] and blockers[other] == unseen:
                blockers[other], scratch.before[other] = blockers[place] + (not scratch.passable[other]), place
                position = tail
                while position > head and blockers[queue[position - 1]] > blockers[other]:
                    queue[position] = queue[position - 1]
                    position -= 1
                queue[position] = other
                tail += 1
    for position in range(tail):
        blockers[queue[position]] = unseen
    cost, place = 0.0, way_out
    while place >= 0 and place != origin:
        if not scratch.passable[place]:
            cost += PINNED_BLOCKER if outlook.pinned_s[place] > time_s > 0 else 1.0
            scratch.passable[place] = True
        place = scratch.before[place]
    if way_out >= 0 and grid.stores[way_out]:
        flood(grid, scratch.passable, scratch.opened, queue, way_out)
    return cost
