"""Kinds of vehicle."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from floorwright.model.stations import Station
from floorwright.model.units import HOUR, MAX_HOURS
from floorwright.model.validation import Faults
from floorwright.v1 import transport_pb2

MAX_VEHICLES = 10_000
MAX_VARIATION = 10
SLOWEST = 1e-3
"""The least speed and acceleration, which keeps every travel time far from overflow."""


@dataclass(frozen=True)
class Battery:
    runtime_s: float
    charge_s: float
    low: float
    high: float


@dataclass(frozen=True)
class Breakdowns:
    mean_up_s: float
    mean_repair_s: float


@dataclass(frozen=True)
class VehicleType:
    id: str
    count: int | None
    """None if there are as many as are needed."""
    speed_m_per_s: float
    sideways_speed_m_per_s: float
    handling_s: float
    loaded_pace: float = 1
    """Speed with a load, as a share of the speed without."""
    acceleration_m_per_s2: float = math.inf
    handling_variation: float = 0
    travel_variation: float = 0
    stations: frozenset[int] | None = None
    """The stations that it can serve, by index; None for all."""
    battery: Battery | None = None
    breakdowns: Breakdowns | None = None
    width_m: float | None = None
    """None if the plant does not say."""

    def carrying(self) -> "VehicleType":
        """The same vehicle at the speeds that it has with a load."""
        forward, sideways = self.speed_m_per_s * self.loaded_pace, self.sideways_speed_m_per_s * self.loaded_pace
        return replace(self, speed_m_per_s=forward, sideways_speed_m_per_s=sideways, loaded_pace=1)

    @property
    def ramp_s(self) -> float:
        """The time from standing to full speed. A trip that reaches full speed takes this much longer."""
        return self.speed_m_per_s / self.acceleration_m_per_s2


DEFAULT_VEHICLE = VehicleType("vehicle", None, 1, 1, 0)
"""Stands in where a plant names no type."""


def build_vehicles(
    entries: Sequence[transport_pb2.VehicleType], stations: Sequence[Station], faults: Faults
) -> tuple[VehicleType, ...]:
    faults.index("vehicles", "vehicle type", (entry.id for entry in entries))
    index = {station.id: number for number, station in enumerate(stations)}
    return tuple(_vehicle(f"vehicles[{number}]", entry, index, faults) for number, entry in enumerate(entries))


def _vehicle(path: str, entry: transport_pb2.VehicleType, stations: Mapping[str, int], faults: Faults) -> VehicleType:
    def rate(field: str, default: float) -> float:
        if not entry.HasField(field):
            return default
        return faults.number(f"{path}.{field}", getattr(entry, field), SLOWEST, 1e6)

    count = None
    if entry.HasField("count"):
        count = int(faults.number(f"{path}.count", entry.count, 1, MAX_VEHICLES))
    speed = rate("speed_m_per_s", 1.0)
    served = [faults.lookup(f"{path}.stations[{n}]", "station", s, stations) for n, s in enumerate(entry.stations)]
    return VehicleType(
        id=entry.id,
        count=count,
        speed_m_per_s=speed,
        sideways_speed_m_per_s=rate("sideways_speed_m_per_s", speed),
        handling_s=faults.number(f"{path}.handling_s", entry.handling_s, 0, 1e7),
        loaded_pace=rate("loaded_speed_m_per_s", speed) / speed,
        acceleration_m_per_s2=rate("acceleration_m_per_s2", math.inf),
        handling_variation=faults.number(f"{path}.handling_variation", entry.handling_variation, 0, MAX_VARIATION),
        travel_variation=faults.number(f"{path}.travel_variation", entry.travel_variation, 0, MAX_VARIATION),
        stations=frozenset(station for station in served if station is not None) if served else None,
        battery=_battery(f"{path}.battery", entry.battery, faults) if entry.HasField("battery") else None,
        breakdowns=_breakdowns(f"{path}.breakdowns", entry.breakdowns, faults)
        if entry.HasField("breakdowns")
        else None,
        width_m=faults.positive(f"{path}.width_m", entry.width_m, 100) if entry.HasField("width_m") else None,
    )


def _battery(path: str, entry: transport_pb2.Battery, faults: Faults) -> Battery:
    low = faults.number(f"{path}.low", entry.low, 0, 1) if entry.HasField("low") else 0.2
    high = faults.positive(f"{path}.high", entry.high, 1) if entry.HasField("high") else 0.9
    if high <= low:
        faults.add(path, f"it would charge from {low:g} to {high:g}; make high greater than low")
    runtime_s = _period_s(f"{path}.runtime_h", entry.runtime_h, faults)
    return Battery(runtime_s, _period_s(f"{path}.charge_h", entry.charge_h, faults), low, high)


def _breakdowns(path: str, entry: transport_pb2.Breakdowns, faults: Faults) -> Breakdowns:
    up_s = _period_s(f"{path}.mean_up_h", entry.mean_up_h, faults)
    return Breakdowns(up_s, _period_s(f"{path}.mean_repair_h", entry.mean_repair_h, faults))


def _period_s(path: str, value_h: float, faults: Faults) -> float:
    return max(1, faults.positive(path, value_h, MAX_HOURS) * HOUR)
