"""The people that a step holds from its start to its end. Their hours are part of its option's clock."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.shop.arrays import Shop, State
from floorwright_plugins.scheduling.shop.pools import borrow, free_from


@inner_kernel
def staffed_from(shop: Shop, state: State, option: int) -> int:
    time = 0
    for need in range(shop.options[option].first_need, shop.options[option].end_need):
        time = max(time, free_from(shop, state, shop.needs[need].pool, shop.needs[need].size))
    return time


@inner_kernel
def staff(shop: Shop, state: State, option: int, start: int, end: int) -> None:
    for need in range(shop.options[option].first_need, shop.options[option].end_need):
        borrow(shop, state, shop.needs[need].pool, shop.needs[need].size, start, end)
