"""Places one step after all those placed so far.

Invariant: whatever a step takes was given up by a step placed before it. So the order of placing is an order in
which the loads can really move, and no schedule built here holds a deadlock.
"""

from floorwright.sdk import NEVER, inner_kernel
from floorwright.sdk.scheduling import NO_FAMILY, NO_VEHICLE, UNSET
from floorwright_plugins.scheduling.shop.arrays import (
    CHANGE,
    EARLINESS,
    FLOW_TIME,
    IDLE_TIME,
    MAKESPAN,
    NONE,
    REASSIGNMENT,
    SETUP_TIME,
    SLACKNESS,
    SLIP,
    TARDINESS,
    Shop,
    State,
)
from floorwright_plugins.scheduling.shop.clock import PAUSABLE, fit, settled
from floorwright_plugins.scheduling.shop.pools import equip, free_from, give, take

EMPTY, LOADED = 0, 1


@inner_kernel
def ready_from(shop: Shop, state: State, step: int) -> int:
    own = shop.steps[step]
    return int(max(shop.plant[0].now, shop.loads[own.load].release if own.first else state.times[step - 1].settled))


@inner_kernel
def origin_of(shop: Shop, state: State, step: int) -> int:
    return len(shop.stations) if shop.steps[step].first else int(state.times[step - 1].station)


@inner_kernel
def leaves_a_buffer(shop: Shop, state: State, step: int) -> bool:
    """Whether the load waits in limited room for this step, and so is fetched only as the step starts."""
    own = shop.steps[step]
    return bool(not own.first and own.carried == NONE and shop.stations[state.times[step - 1].station].buffer != NONE)


@inner_kernel
def plan_trip(shop: Shop, state: State, step: int, station: int, wanted: int) -> tuple[int, int, int]:
    """Vehicle, pick-up and arrival. Unless a vehicle is `wanted`, the one that can be there first; of several
    that are in time, the one that waits least."""
    ready = ready_from(shop, state, step)
    if not shop.plant[0].transport:
        return NO_VEHICLE, UNSET, ready
    origin = origin_of(shop, state, step)
    trip = shop.travel[LOADED, origin, station]
    if trip == 0 or shop.steps[step].carried != NONE:
        return NO_VEHICLE, UNSET, max(ready, shop.steps[step].carried)
    best, best_there = NO_VEHICLE, ready
    for vehicle in range(len(state.vehicles)):
        there = state.vehicles[vehicle].free + shop.travel[EMPTY, state.vehicles[vehicle].place, origin]
        if vehicle == wanted:
            return vehicle, max(ready, there), max(ready, there) + trip
        if best == NO_VEHICLE or (there < best_there if best_there > ready else best_there < there <= ready):
            best, best_there = vehicle, there
    return best, max(ready, best_there), max(ready, best_there) + trip


@inner_kernel
def send(state: State, step: int, station: int, vehicle: int, pickup: int, arrival: int) -> None:
    times = state.times[step]
    times.vehicle, times.pickup, times.arrival = vehicle, pickup, arrival
    if vehicle != NO_VEHICLE:
        state.vehicles[vehicle].place, state.vehicles[vehicle].free = station, arrival


@inner_kernel
def setup_time(shop: Shop, station: int, before: int, after: int) -> int:
    if not shop.plant[0].has_setups or before == NO_FAMILY:
        return 0
    others = shop.setups.shape[1] - 1
    if before == after and before >= others:
        return 0
    return int(shop.setups[shop.stations[station].setups, min(before, others), min(after, others)])


@inner_kernel
def vacant_from(shop: Shop, state: State, step: int, station: int) -> int:
    """When the load before has left the station, at the earliest."""
    own = state.stations[station]
    if own.occupant == NONE:
        return int(own.free)
    if own.occupant == step - 1:
        return int(own.done)
    return int(min(own.gone, max(own.free, free_from(shop, state, shop.stations[station].buffer, 1))))


@inner_kernel
def _set_up(shop: Shop, station: int, earliest: int, setup: int) -> int:
    if setup == 0:
        return earliest
    return fit(shop, station, shop.stations[station].calendar, earliest, setup, PAUSABLE)[1]


@inner_kernel
def fit_step(shop: Shop, step: int, option: int, earliest: int) -> tuple[int, int]:
    own = shop.options[option]
    return fit(shop, own.station, own.calendar, earliest, own.duration, shop.steps[step].attendance)


@inner_kernel
def probe(shop: Shop, state: State, step: int, option: int, earliest: int) -> tuple[int, int, int]:
    """Start, end and set-up time on the option's station. The start is NEVER if the step cannot be placed now."""
    station = shop.options[option].station
    setup = setup_time(shop, station, state.stations[station].family, shop.steps[step].family)
    prepared = _set_up(shop, station, vacant_from(shop, state, step, station), setup)
    start, end = fit_step(shop, step, option, max(earliest, prepared, shop.steps[step].pin))
    return start, end, setup


@inner_kernel
def commit(shop: Shop, state: State, step: int, option: int, start: int, end: int, setup: int) -> None:
    """Places the step as `probe` found it, once its load has been sent."""
    own, times, station = shop.steps[step], state.times[step], shop.options[option].station
    here = state.stations[station]
    times.option, times.station, times.start, times.end, times.evicts = option, station, start, end, NONE
    times.settled = settled(shop, step, station, end)
    if here.occupant != NONE and here.occupant != step - 1:
        _evict(shop, state, step, station, setup)
    if leaves_a_buffer(shop, state, step):
        _go_on(shop, state, step)
    equip(shop, state, step, end, times.settled)
    _charge(shop, state, step, setup)
    here.free = here.done = times.settled if own.on_station else end
    here.family, here.gone = own.family, NEVER
    here.occupant = step if shop.stations[station].buffer != NONE and not own.last else NONE


@inner_kernel
def _evict(shop: Shop, state: State, step: int, station: int, setup: int) -> None:
    """Moves the load before into the buffer, unless it is gone in time anyway."""
    here, buffer = state.stations[station], shop.stations[station].buffer
    if here.gone < NEVER and _set_up(shop, station, here.gone, setup) <= state.times[step].start:
        return
    state.times[step].evicts = here.occupant
    state.times[here.occupant].evicted = vacant_from(shop, state, step, station)
    take(shop, state, buffer)
    if here.gone < NEVER:
        give(shop, state, buffer, here.gone)


@inner_kernel
def _go_on(shop: Shop, state: State, step: int) -> None:
    """Takes the load from its last station or out of the buffer, just in time for the step."""
    times, origin = state.times[step], state.times[step - 1].station
    gone = times.start
    if times.pickup != UNSET:
        gone -= times.arrival - times.pickup
        send(state, step, times.station, times.vehicle, gone, times.start)
    if state.stations[origin].occupant == step - 1:
        state.stations[origin].gone = gone
    else:
        give(shop, state, shop.stations[origin].buffer, max(gone, state.times[step - 1].evicted))


@inner_kernel
def _charge(shop: Shop, state: State, step: int, setup: int) -> None:
    own, times, totals = shop.steps[step], state.times[step], state.totals
    totals[SETUP_TIME] += setup
    totals[SLACKNESS] += times.end
    if state.stations[times.station].done != NONE:
        totals[IDLE_TIME] += times.start - state.stations[times.station].done
    if own.pin != NONE:
        totals[SLIP] += times.start - own.pin
    if own.previous_station != NONE:
        totals[CHANGE] += abs(times.start - own.previous_start)
        totals[REASSIGNMENT] += times.station != own.previous_station
    if own.last:
        load, complete = shop.loads[own.load], times.end + own.settle
        totals[MAKESPAN] = max(totals[MAKESPAN], complete)
        totals[TARDINESS] += load.late_rate * max(0, complete - load.due)
        totals[EARLINESS] += load.early_rate * max(0, load.due_from - complete)
        totals[FLOW_TIME] += load.priority * (complete - load.release)
