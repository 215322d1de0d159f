"""The vehicles of a plant whose trips are scheduled."""

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.schedule import NO_VEHICLE, UNSET, Schedule
from floorwright.model.travel import Travel


class Carriers:
    """Where each vehicle will be, and when, after the trips that it has been given."""

    def __init__(self, plant: Plant, travel: Travel, done: Schedule, facts: Schedule) -> None:
        self._travel, self._done = travel, done
        self._first_steps = set(plant.work.first_step.tolist())
        self._fleet = [(travel.depot, 0)] * (travel.vehicles or 0)
        for step in np.argsort(facts.pickup_s, kind="stable").tolist():
            if facts.pickup_s[step] != UNSET:
                self.send(step, facts.station.item(step), facts.vehicle.item(step), facts.pickup_s.item(step))

    def trip_s(self, step: int, station: int) -> int:
        return self._travel.loaded_s.item(self._origin(step), station)

    def nearest(self, step: int, told_s: int, wanted: int = NO_VEHICLE) -> tuple[int, int]:
        """When a vehicle that is told at `told_s` can be at the load, and which one."""
        origin = self._origin(step)
        fleet = [(wanted, self._fleet[wanted])] if 0 <= wanted < len(self._fleet) else enumerate(self._fleet)
        offers = ((max(free_s, told_s) + self._travel.empty_s.item(place, origin), n) for n, (place, free_s) in fleet)
        return min(offers, default=(told_s, NO_VEHICLE))

    def send(self, step: int, station: int, vehicle: int, pickup_s: int) -> None:
        self._done.vehicle[step], self._done.pickup_s[step] = vehicle, pickup_s
        if 0 <= vehicle < len(self._fleet):
            self._fleet[vehicle] = station, max(self._fleet[vehicle][1], pickup_s + self.trip_s(step, station))

    def _origin(self, step: int) -> int:
        return self._travel.depot if step in self._first_steps else self._done.station.item(step - 1)
