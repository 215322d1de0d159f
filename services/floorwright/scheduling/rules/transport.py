"""Vehicles bring each load to its station, and each component to its assembly."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.schedule import UNSET
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import show_hours
from floorwright.scheduling.rules.breach import Breach, each
from floorwright.scheduling.timeline import Timeline


def transport(line: Timeline) -> Iterator[Breach]:
    travel = line.plant.travel
    if travel is None:
        return
    vehicle, pickup_s = line.trips.vehicle, line.trips.pickup_s
    fresh = line.planned & ~line.progress.carried.placed
    needed, given = line.trip_s > 0, pickup_s != UNSET
    if travel.vehicles:
        given &= (vehicle >= 0) & (vehicle < travel.vehicles)
    yield from each(line, "trip", fresh & needed & ~given, lambda _: "needs a trip, by one of the plant's vehicles")
    yield from each(line, "trip", fresh & ~needed & (pickup_s != UNSET), lambda _: "has a trip that it does not need")
    driven, arrival_s = line.planned & needed & given, pickup_s + line.trip_s
    soon = driven & fresh & (pickup_s < np.maximum(line.ready_s, line.progress.now_s))
    yield from each(line, "pickup", soon, lambda _: "is picked up before its load is ready, or in the past")
    late = driven & (arrival_s > line.start_s)
    yield from each(line, "arrival", late, lambda s: f"starts before its load arrives, at {show_hours(arrival_s[s])}")
    homeless = driven & fresh & (arrival_s < line.start_s) & (line.buffer[line.graph.previous] != NO_BUFFER)
    yield from each(line, "arrival", homeless, lambda _: "comes from a limited buffer, so must start as it arrives")


def deliveries(line: Timeline) -> Iterator[Breach]:
    travel, delivered, assembly = line.plant.travel, line.progress.delivered, line.graph.joins
    if travel is None:
        return
    vehicle = line.schedule.delivery_vehicle
    pickup_s = np.where(delivered.placed, delivered.pickup_s, line.schedule.delivery_s)
    fresh, needed, given = ~delivered.placed, line.delivery_s > 0, pickup_s != UNSET
    if travel.vehicles:
        given &= ~fresh | ((vehicle >= 0) & (vehicle < travel.vehicles))
    lacking = fresh & needed & ~given
    yield from each(line, "trip", lacking, lambda _: "needs a trip to its assembly, by one of the plant's vehicles")
    spare = fresh & line.placed & ~needed & (pickup_s != UNSET) & ((assembly == NO_STEP) | line.planned[assembly])
    yield from each(line, "trip", spare, lambda _: "has a delivery that it does not need")
    soon = fresh & needed & given & (pickup_s < np.maximum(line.settled_s, line.progress.now_s))
    yield from each(line, "pickup", soon, lambda _: "is taken to its assembly before it is ready, or in the past")
    late = assembly[needed & given & (pickup_s + line.delivery_s > line.start_s[assembly])]
    yield from each(line, "arrival", late, lambda _: "starts before a component of it arrives")
    astray = assembly[delivered.placed & line.planned[assembly] & (line.station[assembly] != delivered.station)]
    yield from each(line, "carried", astray, lambda _: "is not on the station to which a component has been taken")


def vehicles(line: Timeline) -> Iterator[Breach]:
    travel = line.plant.travel
    if travel is None or not travel.vehicles:
        return
    whereabouts: dict[int, tuple[int, int]] = {}
    for step, origin, destination, vehicle, pickup_s, fresh in zip(*(c.tolist() for c in line.drives), strict=True):
        place, free_s = whereabouts.get(vehicle, (travel.depot, 0))
        if (
            fresh
            and 0 <= vehicle < travel.vehicles
            and pickup_s < (there_s := free_s + travel.empty_s.item(place, origin))
        ):
            message = f"is picked up at {show_hours(pickup_s)}, but vehicle {vehicle + 1} cannot be there before"
            yield Breach("vehicle", step, f"{line.work.describe(step)} {message} {show_hours(there_s)}")
        whereabouts[vehicle] = destination, max(free_s, pickup_s + travel.loaded_s.item(origin, destination))
