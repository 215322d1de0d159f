"""A load stays on a station with a buffer until it goes on, or another step needs the station."""

from floorwright.sdk import NEVER, inner_kernel
from floorwright.sdk.scheduling import UNSET
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.pools import free_from, give, take
from floorwright_plugins.scheduling.shop.setups import set_up
from floorwright_plugins.scheduling.shop.transport import send


@inner_kernel
def leaves_a_buffer(shop: Shop, state: State, step: int) -> bool:
    """Whether the load waits in limited room for this step, and so is fetched only as the step starts."""
    own = shop.steps[step]
    if own.previous == NONE or own.carried != NONE:
        return False
    return bool(shop.stations[state.times[own.previous].station].buffer != NONE)


@inner_kernel
def _stays(shop: Shop, state: State, step: int, station: int) -> bool:
    """Whether the step's own load is on the station."""
    previous = shop.steps[step].previous
    return bool(previous != NONE and state.times[previous].lead == state.stations[station].occupant)


@inner_kernel
def _is_shared(shop: Shop, state: State, station: int) -> bool:
    batch = shop.stations[station].batch
    return bool(batch != NONE and state.batches[batch].members > 1)


@inner_kernel
def vacant_from(shop: Shop, state: State, step: int, station: int) -> int:
    """When the loads before have left the station, at the earliest."""
    own = state.stations[station]
    if own.occupant == NONE:
        return int(own.free)
    buffer, stays = shop.stations[station].buffer, _stays(shop, state, step, station)
    if _is_shared(shop, state, station):
        leaving = state.batches[shop.stations[station].batch].staying - stays
        return int(max(own.free, free_from(shop, state, buffer, leaving)) if leaving else own.free)
    if stays:
        return int(max(own.done, 0))
    return int(min(own.gone, max(own.free, free_from(shop, state, buffer, 1))))


@inner_kernel
def evict(shop: Shop, state: State, step: int, station: int, setup: int) -> None:
    """Moves the loads before into the buffer, unless they are gone in time anyway. The step's times must be set."""
    here, buffer, stays = state.stations[station], shop.stations[station].buffer, _stays(shop, state, step, station)
    leaving, gone = int(not stays), here.gone
    if _is_shared(shop, state, station):
        leaving, gone = state.batches[shop.stations[station].batch].staying - stays, NEVER
    elif gone < NEVER and setup and shop.stations[station].setter != NONE:
        leaving *= gone > state.notes[step].setup_start
    elif gone < NEVER and set_up(shop, state, station, gone, setup)[1] <= state.times[step].start:
        leaving = 0
    if not leaving:
        return
    state.times[step].evicts = here.occupant
    state.times[here.occupant].evicted = vacant_from(shop, state, step, station)
    for _ in range(leaving):
        take(shop, state, buffer)
    if gone < NEVER:
        give(shop, state, buffer, gone)


@inner_kernel
def go_on(shop: Shop, state: State, step: int) -> None:
    """Takes the load from its last station or out of the buffer, just in time for the step."""
    times, before = state.times[step], state.times[shop.steps[step].previous]
    there, gone = state.stations[before.station], times.start
    if times.pickup != UNSET:
        gone -= times.arrival - times.pickup
        send(state, step, times.station, times.vehicle, gone, times.start)
    if there.occupant != before.lead:
        give(shop, state, shop.stations[before.station].buffer, max(gone, state.times[before.lead].evicted))
        return
    if shop.stations[before.station].batch != NONE:
        state.batches[shop.stations[before.station].batch].staying -= 1
    if _is_shared(shop, state, before.station):
        there.free = max(there.free, gone)
    else:
        there.gone = gone
