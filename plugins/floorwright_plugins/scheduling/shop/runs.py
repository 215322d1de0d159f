"""The loads of an order that is kept together follow each other on one station, in the order of their numbers."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State


@inner_kernel
def keeps_runs(shop: Shop, state: State, step: int, station: int) -> bool:
    return bool(state.stations[station].expects == (NONE if shop.steps[step].run_before == NONE else step))
