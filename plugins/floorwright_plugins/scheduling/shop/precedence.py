"""What a step waits for: its own load, its material, and other loads."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State


@inner_kernel
def ready_from(shop: Shop, state: State, step: int) -> int:
    """When its own load is ready."""
    own = shop.steps[step]
    ready = shop.loads[own.load].release if own.previous == NONE else state.times[own.previous].settled
    return int(max(shop.plant[0].now, ready))


@inner_kernel
def allowed_from(shop: Shop, state: State, step: int) -> int:
    """When all else is there. The sources of its arcs must have been placed."""
    own = shop.steps[step]
    time: int = own.earliest
    for arc in range(own.first_arc, own.end_arc):
        time = max(time, state.times[shop.arcs[arc].source].settled)
    return time


@inner_kernel
def has_started(shop: Shop, step: int) -> bool:
    return bool(step < shop.loads[shop.steps[step].load].open_step)
