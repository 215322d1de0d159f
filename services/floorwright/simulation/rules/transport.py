"""Vehicles bring each load to its station, and each component to its assembly."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import NO_VEHICLE, UNSET, Schedule
from floorwright.model.travel import Travel

Fleet = list[tuple[int, int]]
"""Where each vehicle will be, and when, after the trips that it has been given. Empty if there is no limit."""


class Trip(NamedTuple):
    job: int
    """The step to which a load is brought, or `~step` for a component that is taken on after its last."""
    destination: int
    vehicle: int
    pickup_s: int
    arrival_s: int


class Transport:
    def __init__(
        self, plant: Plant, travel: Travel, progress: Progress, done: Schedule, station: Sequence[int]
    ) -> None:
        """`station` has that of each step, as soon as it is given out. Trips are written into `done`."""
        self._travel, self._done, self._station = travel, done, station
        self._previous: list[int] = plant.work.graph.previous.tolist()
        self.fleet: Fleet = [(travel.depot, 0)] * (travel.vehicles or 0)
        joins = plant.work.graph.joins
        to_make = (joins != NO_STEP) & ~progress.started.placed[joins]
        done.delivery_vehicle[to_make], done.delivery_s[to_make] = NO_VEHICLE, UNSET
        brought, taken = progress.carried.overlaid(progress.started), progress.delivered
        facts = [self._fact(step, step, brought) for step in np.flatnonzero(brought.pickup_s != UNSET).tolist()]
        facts += [self._fact(~step, step, taken) for step in np.flatnonzero(taken.placed).tolist()]
        self.made = {trip.job: trip for trip in facts}
        """The trips that had begun before the simulation did."""
        for trip in sorted(facts, key=lambda trip: trip.pickup_s):
            self.send(trip)

    def time_s(self, job: int, station: int) -> int:
        """0 if the load needs no vehicle, or has one already."""
        return 0 if job in self.made else self._travel.loaded_s.item(self._origin(job), station)

    def offer(self, fleet: Fleet, job: int, station: int, ready_s: int, told_s: int, wanted: int = NO_VEHICLE) -> Trip:
        """The soonest trip by a vehicle that sets out for the load no sooner than `told_s`."""
        origin, empty_s = self._origin(job), self._travel.empty_s
        able = [(wanted, fleet[wanted])] if 0 <= wanted < len(fleet) else enumerate(fleet)
        offers = ((max(free_s, told_s) + empty_s.item(place, origin), number) for number, (place, free_s) in able)
        there_s, vehicle = min(offers, default=(told_s, NO_VEHICLE))
        pickup_s = max(there_s, ready_s)
        return Trip(job, station, vehicle, pickup_s, pickup_s + self.time_s(job, station))

    @staticmethod
    def book(fleet: Fleet, trip: Trip) -> None:
        if 0 <= trip.vehicle < len(fleet):
            fleet[trip.vehicle] = trip.destination, max(fleet[trip.vehicle][1], trip.arrival_s)

    def send(self, trip: Trip) -> None:
        self.book(self.fleet, trip)
        if trip.job >= 0:
            self._done.vehicle[trip.job], self._done.pickup_s[trip.job] = trip.vehicle, trip.pickup_s
        else:
            self._done.delivery_vehicle[~trip.job], self._done.delivery_s[~trip.job] = trip.vehicle, trip.pickup_s

    def _fact(self, job: int, step: int, facts: Schedule) -> Trip:
        station, pickup_s = facts.station.item(step), facts.pickup_s.item(step)
        time_s = self._travel.loaded_s.item(self._origin(job), station)
        return Trip(job, station, facts.vehicle.item(step), pickup_s, pickup_s + time_s)

    def _origin(self, job: int) -> int:
        step = ~job if job < 0 else self._previous[job]
        return self._travel.depot if step == NO_STEP else self._station[step]
