"""How long a vehicle takes over a distance. Every planner, the simulation and the twin time their drives with this.

Which way it drives is for `traffic.ways` to say. The fleet's checker has its own sums, so that it trusts nothing here.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from floorwright.model.units import Floats
from floorwright.model.vehicles import DEFAULT_VEHICLE, VehicleType


def along_lane_s(kind: VehicleType, length_m: ArrayLike, limit_m_per_s: ArrayLike = math.inf) -> Floats:
    """At full speed, or at the lane's limit if that is lower."""
    return np.asarray(np.divide(length_m, np.minimum(kind.speed_m_per_s, limit_m_per_s)))


def across_floor_s(kind: VehicleType, apart_m: ArrayLike) -> Floats:
    """At full speed, forwards along x and then sideways along y. The last axis of `apart_m` holds those two."""
    return np.asarray((np.abs(apart_m) / (kind.speed_m_per_s, kind.sideways_speed_m_per_s)).sum(axis=-1))


def with_ramps(cruise_s: Floats, ramp_s: float) -> Floats:
    """The time of a trip from standing to standing. One too short for full speed brakes from half way."""
    if not ramp_s:
        return cruise_s
    return np.where(cruise_s >= ramp_s, cruise_s + ramp_s, 2 * np.sqrt(cruise_s * ramp_s))


def lane_trip_s(kind: VehicleType, length_m: ArrayLike) -> Floats:
    """From standing to standing along lanes with no speed limit. For a trip with a load, pass `kind.carrying()`."""
    return with_ramps(along_lane_s(kind, length_m), kind.ramp_s)


def slowest(kinds: Sequence[VehicleType]) -> VehicleType:
    """A vehicle whose speeds and handling time all of these can keep to."""
    kinds = kinds or [DEFAULT_VEHICLE]
    speeds = min(kind.speed_m_per_s for kind in kinds), min(kind.sideways_speed_m_per_s for kind in kinds)
    return VehicleType("slowest", None, *speeds, max(kind.handling_s for kind in kinds))


def laden_or_not(kinds: Sequence[VehicleType]) -> list[VehicleType]:
    """For moves that are planned hop by hop: each type empty and loaded, with starting and braking as handling."""
    gaits = [*kinds, *(kind.carrying() for kind in kinds)]
    return [replace(gait, handling_s=gait.handling_s + gait.ramp_s / 2) for gait in gaits]


def with_handling_s(kind: VehicleType, drive_s: ArrayLike) -> Floats:
    """Picking up, the drive and putting down."""
    return np.asarray(np.add(drive_s, 2 * kind.handling_s))


def whole_s(times_s: ArrayLike) -> Floats:
    """As plans count them: rounded up, but not for the error of a division such as 3.6 / 0.6."""
    return np.asarray(np.ceil(np.subtract(times_s, 1e-6)))
