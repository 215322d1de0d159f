"""Where vehicles can take loads, and how long that takes with nothing in the way."""

import heapq
from abc import ABC, abstractmethod
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from floorwright.model.drive_times import with_handling_s, with_ramps
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.model.vehicles import DEFAULT_VEHICLE, VehicleType

Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Pool:
    """Vehicles that can stand in for one another: those of one type in one segment."""

    kind: VehicleType
    segment: str

    def __str__(self) -> str:
        return self.kind.id + (f' in segment "{self.segment}"' if self.segment else "")


def pools_of(plant: Plant) -> tuple[Pool, ...]:
    segments = plant.guide_path.segments if plant.guide_path else ("",)
    return tuple(Pool(kind, segment) for segment, kind in product(segments, plant.vehicles or (DEFAULT_VEHICLE,)))


class Ways(ABC):
    """Places are where loads are picked up and put down. They and the pools are known by their index."""

    pools: tuple[Pool, ...]
    station_place: Ints
    serves: Mask
    """By pool and place: whether its vehicles can pick up and put down there."""
    transfers: tuple[int, ...] = ()
    """The places at which a load can pass from one vehicle to another."""
    by_depot = False
    """Whether vehicles return to a depot between any two tasks."""

    def __init__(self, plant: Plant, station_place: Ints, places: int) -> None:
        self.pools = pools_of(plant)
        self.station_place = station_place
        self.serves = np.ones((len(self.pools), places), bool)
        for number, pool in enumerate(self.pools):
            if pool.kind.stations is not None:
                barred = [station for station in range(len(station_place)) if station not in pool.kind.stations]
                self.serves[number, station_place[barred]] = False
        self._relays: dict[tuple[int, int], tuple[int, ...]] = {}

    @abstractmethod
    def describe(self, place: int) -> str: ...

    @abstractmethod
    def cruise_s(self, pool: int, loaded: bool, origins: Ints, ends: Ints) -> Floats:
        """At full speed between places, infinite where there is no way. The arguments broadcast."""

    def kind(self, pool: int, loaded: bool) -> VehicleType:
        return self.pools[pool].kind.carrying() if loaded else self.pools[pool].kind

    def drive_s(self, pool: int, loaded: bool, origins: ArrayLike, ends: ArrayLike) -> Floats:
        """From standing to standing; infinite where the pool has no way, or does not serve one of the two."""
        a, b = np.asarray(origins, np.int64), np.asarray(ends, np.int64)
        times = with_ramps(self.cruise_s(pool, loaded, a, b), self.kind(pool, loaded).ramp_s)
        return np.where(self.serves[pool, a] & self.serves[pool, b], times, np.inf)

    def carry_s(self, pool: int, origins: ArrayLike, ends: ArrayLike) -> Floats:
        """Picking up, driving and putting down."""
        return with_handling_s(self.pools[pool].kind, self.drive_s(pool, True, origins, ends))

    def between_s(self, pool: int, drops: ArrayLike, picks: ArrayLike) -> Floats:
        """The empty drive from the end of one task to the start of the next, as the traffic control has it."""
        return self.drive_s(pool, False, drops, picks)

    def relay(self, origin: int, destination: int) -> tuple[int, ...]:
        """The quickest chain of places from one to the other, handed over only at transfers. Empty if none."""
        if (origin, destination) not in self._relays:
            self._relays[origin, destination] = self._find_relay(origin, destination)
        return self._relays[origin, destination]

    def _find_relay(self, origin: int, destination: int) -> tuple[int, ...]:
        onward = [destination, *self.transfers]
        heap: list[tuple[float, int, tuple[int, ...]]] = [(0, 0, (origin,))]
        seen = set()
        while heap:
            time_s, legs, chain = heapq.heappop(heap)
            if legs and chain[-1] == destination:
                return chain
            if chain[-1] not in seen:
                seen.add(chain[-1])
                times = np.min([self.carry_s(pool, chain[-1], onward) for pool in range(len(self.pools))], axis=0)
                for place, leg_s in zip(onward, times.tolist(), strict=True):
                    if leg_s < np.inf:
                        heapq.heappush(heap, (time_s + leg_s, legs + 1, (*chain, place)))
        return ()
