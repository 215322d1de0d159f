"""Vehicles bring each load to its station, and each component to its assembly."""

import numpy as np

from floorwright.sdk.scheduling import NO_BUFFER, NO_STEP
from floorwright_plugins.scheduling.cpsat.precedence import ready
from floorwright_plugins.scheduling.cpsat.sequences import Link, sequence
from floorwright_plugins.scheduling.cpsat.variables import Term, Trip, Variables


def make_trips(shop: Variables) -> None:
    travel, progress, graph = shop.plant.travel, shop.progress, shop.graph
    if not travel:
        return
    for step, is_carried in zip(shop.open, progress.carried.placed[shop.open].tolist(), strict=True):
        if is_carried:
            trip_s = travel.loaded_s[shop.facts.origin[step], progress.carried.station[step]]
            shop.model.add(shop.steps[step].start >= shop.ticks(progress.carried.pickup_s[step] + trip_s))
        else:
            previous = graph.previous.item(step)
            origins = {travel.depot: True} if previous == NO_STEP else shop.steps[previous].on
            shop.parts.trips[step] = _trip(shop, origins, step, ready(shop, step), previous != NO_STEP)
    for step in np.flatnonzero((graph.joins != NO_STEP) & ~progress.started.placed[graph.joins]).tolist():
        own, assembly, delivered = shop.steps[step], graph.joins.item(step), progress.delivered
        if delivered.station[step] < 0:
            shop.parts.deliveries[step] = _trip(shop, own.on, assembly, own.settled, False)
        else:
            trip_s = travel.loaded_s[progress.started.station[step], delivered.station[step]]
            shop.model.add(shop.steps[assembly].start >= shop.ticks(delivered.pickup_s[step] + trip_s))


def _trip(shop: Variables, origins: dict[int, Term], step: int, ready: Term, needs_room: bool) -> Trip:
    """A load that `needs_room` to wait, and comes from a limited buffer, starts as it arrives."""
    travel, own = shop.plant.travel, shop.steps[step]
    assert travel
    lengths = {(a, b): shop.ticks(travel.loaded_s[a, b]) for a in origins for b in own.on}
    length = shop.model.new_int_var(min(lengths.values(), default=0), max(lengths.values(), default=0), "")
    trip = Trip(origins, own.on, shop.time(shop.now), length, shop.model.new_bool_var(""))
    shop.model.add(trip.pickup >= ready)
    shop.model.add(trip.pickup + length <= own.start)
    for (origin, station), ticks in lengths.items():
        pair = origins[origin], own.on[station]
        shop.require(length == ticks, *pair)
        shop.require(trip.driven == int(ticks > 0), *pair)
        just_in_time = not ticks or (needs_room and shop.plant.stations[origin].buffer != NO_BUFFER)
        shop.require(trip.pickup + ticks == own.start, just_in_time, *pair)
    return trip


def share_vehicles(shop: Variables) -> list[Link]:
    """The trip to a step has that step's number. A delivery has the number of steps more than its step."""
    travel, fleet, graph, steps = shop.plant.travel, shop.facts.fleet, shop.graph, shop.work.steps
    if not travel or not fleet:
        return []
    trips, orders = shop.parts.trips | {steps + step: trip for step, trip in shop.parts.deliveries.items()}, None
    free = np.ones(2 * steps, np.bool_)
    if around := shop.neighbourhood:
        plan, moves = around.around, np.append(around.free, False)
        free = np.concatenate([around.free | moves[graph.previous], around.free | moves[graph.joins]])
        vehicle, pickup_s = np.append(plan.vehicle, plan.delivery_vehicle), np.append(plan.pickup_s, plan.delivery_s)
        trips = {number: trip for number, trip in trips.items() if free[number] or vehicle[number] >= 0}
        orders = [sorted((n for n in trips if vehicle[n] == own), key=pickup_s.item) for own in range(len(fleet))]
    links = list(sequence(shop, {number: trip.driven for number, trip in trips.items()}, len(fleet), orders, free.item))
    for before, after, literal in links:
        if before < 0:
            places, free_from = {fleet[-1 - before][0]: True}, shop.ticks(fleet[-1 - before][1])
        else:
            places, free_from = trips[before].destinations, trips[before].pickup + trips[before].length
        for place, stands in places.items():
            for origin, waits in trips[after].origins.items():
                there = free_from + shop.ticks(travel.empty_s[place, origin])
                shop.require(trips[after].pickup >= there, literal, stands, waits)
    return links
