"""Trips that bring a load to its step, and components to their assembly."""

from floorwright.sdk import inner_kernel
from floorwright.sdk.scheduling import NO_VEHICLE, UNSET
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.precedence import ready_from

EMPTY, LOADED = 0, 1


@inner_kernel
def _vehicle_for(shop: Shop, state: State, origin: int, ready: int, wanted: int) -> tuple[int, int]:
    """Vehicle and pick-up. Unless one is `wanted`, the one that can be there first; of several that are in time, the
    one that waits least."""
    best, best_there = NO_VEHICLE, ready
    for vehicle in range(len(state.vehicles)):
        there = state.vehicles[vehicle].free + shop.travel[EMPTY, state.vehicles[vehicle].place, origin]
        if vehicle == wanted:
            return vehicle, max(ready, there)
        if best == NO_VEHICLE or (there < best_there if best_there > ready else best_there < there <= ready):
            best, best_there = vehicle, there
    return best, max(ready, best_there)


@inner_kernel
def plan_trip(shop: Shop, state: State, step: int, station: int, wanted: int) -> tuple[int, int, int]:
    """Vehicle, pick-up and arrival."""
    own, ready = shop.steps[step], ready_from(shop, state, step)
    if not shop.plant[0].transport:
        return NO_VEHICLE, UNSET, ready
    origin = len(shop.stations) if own.previous == NONE else state.times[own.previous].station
    trip = shop.travel[LOADED, origin, station]
    if trip == 0 or own.carried != NONE:
        return NO_VEHICLE, UNSET, max(ready, own.carried)
    vehicle, pickup = _vehicle_for(shop, state, origin, ready, wanted)
    return vehicle, pickup, pickup + trip


@inner_kernel
def send(state: State, step: int, station: int, vehicle: int, pickup: int, arrival: int) -> None:
    times = state.times[step]
    times.vehicle, times.pickup, times.arrival = vehicle, pickup, arrival
    if vehicle != NO_VEHICLE:
        state.vehicles[vehicle].place, state.vehicles[vehicle].free = station, arrival


@inner_kernel
def deliver(shop: Shop, state: State, step: int, station: int) -> None:
    """Brings the step's components to its station. They must have been placed."""
    supplied = 0
    for arc in range(shop.steps[step].first_arc, shop.steps[step].end_arc):
        if not shop.arcs[arc].delivers:
            continue
        source, notes = state.times[shop.arcs[arc].source], state.notes[shop.arcs[arc].source]
        notes.delivery_vehicle, notes.delivery = NO_VEHICLE, UNSET
        trip = shop.travel[LOADED, source.station, station]
        if trip > 0:
            vehicle, pickup = _vehicle_for(shop, state, source.station, max(source.settled, shop.plant[0].now), NONE)
            notes.delivery_vehicle, notes.delivery, supplied = vehicle, pickup, max(supplied, pickup + trip)
            if vehicle != NO_VEHICLE:
                state.vehicles[vehicle].place, state.vehicles[vehicle].free = station, pickup + trip
    state.times[step].supplied = supplied
