"""Changing a station over from one family to another."""

from floorwright.sdk import HOUR, Ints, inner_kernel
from floorwright.sdk.scheduling import NO_FAMILY
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.calendars import PAUSABLE, fit
from floorwright_plugins.scheduling.shop.pools import free_from

FORBIDDEN_SLIP = 24 * HOUR
"""What a forbidden changeover counts as, beside a pin that is missed."""


@inner_kernel
def changeover(setups: Ints, table: int, before: int, after: int) -> int:
    """The entry of `Shop.setups`: below 0 if it is forbidden."""
    others = setups.shape[1] - 1
    if before == NO_FAMILY or (before == after and before >= others):
        return 0
    return int(setups[table, min(before, others), min(after, others)])


@inner_kernel
def time_between(setups: Ints, table: int, before: int, after: int, own: int) -> int:
    """`own` is the later step's own set-up."""
    listed = changeover(setups, table, before, after)
    return int(max(listed, ~listed, 0 if before == after else own))


@inner_kernel
def setup_time(shop: Shop, before: int, step: int, option: int) -> int:
    if not shop.plant[0].has_setups:
        return 0
    own = shop.options[option]
    return time_between(shop.setups, shop.stations[own.station].setups, before, shop.steps[step].family, own.setup)


@inner_kernel
def is_forbidden(shop: Shop, state: State, step: int, station: int) -> bool:
    if not shop.plant[0].has_setups:
        return False
    table, before = shop.stations[station].setups, state.stations[station].family
    return changeover(shop.setups, table, before, shop.steps[step].family) < 0


@inner_kernel
def set_up(shop: Shop, state: State, station: int, vacant: int, setup: int) -> tuple[int, int]:
    """The earliest start and end of a set-up."""
    if setup == 0:
        return vacant, vacant
    own = shop.stations[station]
    if own.setter != NONE:
        vacant = max(vacant, free_from(shop, state, own.setter, 1))
    return fit(shop, own.setup_clock, vacant, setup, PAUSABLE)
