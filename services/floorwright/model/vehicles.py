"""Kinds of vehicle."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorwright.model.validation import Faults
from floorwright.v1 import transport_pb2

MAX_VEHICLES = 10_000


@dataclass(frozen=True)
class VehicleType:
    id: str
    count: int | None
    """None if there are as many as are needed."""
    speed_m_per_s: float
    sideways_speed_m_per_s: float
    handling_s: float


def build_vehicles(entries: Sequence[transport_pb2.VehicleType], faults: Faults) -> tuple[VehicleType, ...]:
    faults.index("vehicles", "vehicle type", (entry.id for entry in entries))
    return tuple(_vehicle(f"vehicles[{number}]", entry, faults) for number, entry in enumerate(entries))


def _vehicle(path: str, entry: transport_pb2.VehicleType, faults: Faults) -> VehicleType:
    count = None
    if entry.HasField("count"):
        count = int(faults.number(f"{path}.count", entry.count, 1, MAX_VEHICLES))
    speed = sideways = 1.0
    if entry.HasField("speed_m_per_s"):
        speed = sideways = faults.positive(f"{path}.speed_m_per_s", entry.speed_m_per_s)
    if entry.HasField("sideways_speed_m_per_s"):
        sideways = faults.positive(f"{path}.sideways_speed_m_per_s", entry.sideways_speed_m_per_s)
    return VehicleType(entry.id, count, speed, sideways, faults.number(f"{path}.handling_s", entry.handling_s))
