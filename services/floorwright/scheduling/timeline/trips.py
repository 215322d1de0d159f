"""The trips that bring loads to their steps, and components to their assemblies."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.units import NEVER, Ints
from floorwright.scheduling.timeline.steps import Mask, Steps


class Drives(NamedTuple):
    step: Ints
    origin: Ints
    destination: Ints
    vehicle: Ints
    pickup_s: Ints
    fresh: Mask
    """False for a fact."""


class Trips(Steps):
    @cached_property
    def origin(self) -> Ints:
        """Where the load comes from: a station, or the depot after them."""
        return np.where(self.first, len(self.plant.stations), self.station[self.graph.previous])

    @cached_property
    def trip_s(self) -> Ints:
        """The length of the trip that brings the load; 0 if there is none."""
        if self.plant.travel is None:
            return np.zeros(self.work.steps, np.int64)
        return np.where(self.placed, self.plant.travel.loaded_s[self.origin, self.station], 0)

    @cached_property
    def trips(self) -> Schedule:
        """The schedule, with vehicles and pick-ups as reported wherever they are facts."""
        return self.schedule.overlaid(self.progress.carried).overlaid(self.progress.started)

    @cached_property
    def goes_on_s(self) -> Ints:
        """When the load is picked up for its next step, or starts it."""
        by_vehicle = (self.trips.pickup_s != UNSET) & ((self.trip_s > 0) | self.progress.carried.placed)
        taken_s = np.where(by_vehicle, self.trips.pickup_s, np.where(self.placed, self.start_s, NEVER))
        return np.where(self.last, NEVER, taken_s[self.graph.next])

    @cached_property
    def delivery_s(self) -> Ints:
        """The length of the trip that takes a component to its assembly after the step; 0 if there is none to make."""
        travel, assembly = self.plant.travel, self.graph.joins
        if travel is None:
            return np.zeros(self.work.steps, np.int64)
        open_ = self.placed & (assembly != NO_STEP) & self.planned[assembly]
        return np.where(open_, travel.loaded_s[self.station, self.station[assembly]], 0)

    @cached_property
    def drives(self) -> Drives:
        """Every loaded trip that is a fact or is planned, by vehicle and in order."""
        trips, delivered, schedule = self.trips, self.progress.delivered, self.schedule
        fresh = self.planned & ~self.progress.carried.placed
        brought = np.flatnonzero((trips.pickup_s != UNSET) & ((self.trip_s > 0) | ~fresh))
        taken = np.flatnonzero(delivered.placed)
        due = np.flatnonzero((self.delivery_s > 0) & ~delivered.placed & (schedule.delivery_s != UNSET))
        steps, always = np.arange(self.work.steps), np.ones(self.work.steps, np.bool_)
        assembled_on = self.station[self.graph.joins]
        parts = (
            (brought, Drives(steps, self.origin, trips.station, trips.vehicle, trips.pickup_s, fresh)),
            (taken, Drives(steps, self.station, delivered.station, delivered.vehicle, delivered.pickup_s, ~always)),
            (due, Drives(steps, self.station, assembled_on, schedule.delivery_vehicle, schedule.delivery_s, always)),
        )
        drives = Drives._make(np.concatenate([columns[n][own] for own, columns in parts]) for n in range(6))
        order = np.lexsort((drives.pickup_s, drives.fresh, drives.vehicle))
        return Drives._make(column[order] for column in drives)
