"""Pools of units, each a ring of the times at which its units are free, the earliest first."""

from floorwright.sdk import NEVER, inner_kernel
from floorwright_plugins.scheduling.shop.arrays import Shop, State

BEST_OF = 64
"""Among how many free units the best fit is sought."""


@inner_kernel
def free_from(shop: Shop, state: State, pool: int, units: int) -> int:
    """When that many units are free; NEVER while steps that are not yet placed must give some back."""
    ring, own = shop.pools[pool], state.pools[pool]
    if own.size < own.debt + units:
        return NEVER
    return int(state.units[ring.offset + ((own.head + own.debt + units - 1) & ring.mask)])


@inner_kernel
def take(shop: Shop, state: State, pool: int) -> None:
    ring, own = shop.pools[pool], state.pools[pool]
    for _ in range(own.debt + 1):
        # Wiped, so that equal states are equal word for word.
        state.units[ring.offset + own.head] = 0
        own.head = (own.head + 1) & ring.mask
        own.size -= 1
    own.debt = 0


@inner_kernel
def give(shop: Shop, state: State, pool: int, time: int) -> None:
    ring, own = shop.pools[pool], state.pools[pool]
    place = own.head + own.size
    while place > own.head and state.units[ring.offset + ((place - 1) & ring.mask)] > time:
        state.units[ring.offset + (place & ring.mask)] = state.units[ring.offset + ((place - 1) & ring.mask)]
        place -= 1
    state.units[ring.offset + (place & ring.mask)] = time
    own.size += 1


@inner_kernel
def borrow(shop: Shop, state: State, pool: int, units: int, since: int, until: int) -> None:
    """Takes the units that came free last by `since`, which leaves earlier ones to steps that can use them."""
    ring, own = shop.pools[pool], state.pools[pool]
    for _ in range(units):
        place = own.head + own.debt
        last = min(own.head + own.size - 1, place + BEST_OF)
        while place < last and state.units[ring.offset + ((place + 1) & ring.mask)] <= since:
            place += 1
        end = own.head + own.size - 1
        while place < end and state.units[ring.offset + ((place + 1) & ring.mask)] < until:
            state.units[ring.offset + (place & ring.mask)] = state.units[ring.offset + ((place + 1) & ring.mask)]
            place += 1
        state.units[ring.offset + (place & ring.mask)] = until


@inner_kernel
def equipped_from(shop: Shop, state: State, step: int, loads: int) -> int:
    """When the step's tools are free for so many loads, and the plant has room for them."""
    own, time = shop.steps[step], 0
    for use in range(own.first_take, own.first_give):
        time = max(time, free_from(shop, state, shop.uses[use], loads))
    return time


@inner_kernel
def equip(shop: Shop, state: State, step: int, settled: int) -> None:
    own = shop.steps[step]
    for use in range(own.first_take, own.first_give):
        take(shop, state, shop.uses[use])
    for use in range(own.first_give, own.end_give):
        give(shop, state, shop.uses[use], settled)
