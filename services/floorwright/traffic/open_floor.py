"""Vehicles that range freely: over a bare floor, or through and around yards."""

import math
from dataclasses import replace

import numpy as np

from floorwright.model.drive_times import across_floor_s
from floorwright.model.plant import Plant
from floorwright.model.site import NO_ROAD_S, Site, build_site
from floorwright.model.units import Floats, Ints
from floorwright.model.vehicles import VehicleType
from floorwright.traffic.ways import Ways, pools_of


class OpenFloor(Ways):
    """The places are the stations. Vehicles drive along x and along y; a station with no position is out of reach."""

    def __init__(self, plant: Plant) -> None:
        super().__init__(plant, np.arange(len(plant.stations)), len(plant.stations))
        self._ids = [station.id for station in plant.stations]
        self._centre_m = np.array([station.position_m or (0, 0) for station in plant.stations], float).reshape(-1, 2)
        self.serves &= np.array([station.position_m is not None for station in plant.stations], bool)

    def describe(self, place: int) -> str:
        return f'station "{self._ids[place]}"'

    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        return across_floor_s(self.kind(pool, loaded), self._centre_m[origins] - self._centre_m[ends])


class Listed(Ways):
    """The places are the stations and then the depot, with the times that scheduled trips count on."""

    def __init__(self, plant: Plant) -> None:
        assert plant.travel
        super().__init__(plant, np.arange(len(plant.stations)), len(plant.stations) + 1)
        self._travel, self._names = plant.travel, [*(f'station "{own.id}"' for own in plant.stations), "the depot"]

    def describe(self, place: int) -> str:
        return self._names[place]

    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        if not loaded:
            return self._travel.empty_s[origins, ends].astype(float)
        return np.asarray(self._travel.loaded_s[origins, ends] - 2.0 * self.pools[pool].kind.handling_s).clip(0)

    def kind(self, pool: int, loaded: bool) -> VehicleType:
        """The times include speeding up and braking."""
        return replace(super().kind(pool, loaded), acceleration_m_per_s2=math.inf)


class Yards(Ways):
    """The places are those of `site`: slots, the dock and roadside stations."""

    def __init__(self, plant: Plant) -> None:
        assert plant.storage
        kinds = [kind for pool in pools_of(plant) for kind in (pool.kind, pool.kind.carrying())]
        self._speeds = [(kind.speed_m_per_s, kind.sideways_speed_m_per_s) for kind in kinds]
        distinct = dict(zip(self._speeds, kinds, strict=True))
        self._sites = {speeds: build_site(plant.storage, plant.stations, [kind]) for speeds, kind in distinct.items()}
        self.site = self.timed(0, False)
        self.taking_in = frozenset(self.site.station_place[plant.taking_in].tolist())
        """The places of stations into which loads are taken, so that none stands in a vehicle's way there."""
        super().__init__(plant, self.site.station_place, self.site.places)

    def timed(self, pool: int, loaded: bool) -> Site:
        """The site with the times of these vehicles."""
        return self._sites[self._speeds[2 * pool + loaded]]

    def describe(self, place: int) -> str:
        return self.site.describe(place)

    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        times = self.timed(pool, loaded).travel_s(origins, ends)
        return np.where(times < NO_ROAD_S, times, np.inf)
