"""Stations, with each `count` expanded."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorwright.model.validation import Faults
from floorwright.v1 import production_pb2

MAX_STATIONS = 10_000


@dataclass(frozen=True)
class Station:
    id: str
    entry: int
    """Position of its entry in the plant message; stations expanded from one `count` share it."""
    capabilities: frozenset[str]
    position_m: tuple[float, float] | None
    length_m: float
    width_m: float


def build_stations(entries: Sequence[production_pb2.Station], faults: Faults) -> tuple[Station, ...]:
    owners = faults.index("stations", "station", (entry.id for entry in entries))
    stations: list[Station] = []
    for number, entry in enumerate(entries):
        path = f"stations[{number}]"
        faults.topic_level(f"{path}.id", entry.id)
        names = [entry.id]
        if entry.HasField("count"):
            count = int(faults.number(f"{path}.count", entry.count, 1, MAX_STATIONS))
            names = [f"{entry.id}-{copy}" for copy in range(1, count + 1)]
            if clash := next((name for name in names if name in owners), None):
                faults.add(f"{path}.id", f'its count makes a station "{clash}", which exists; rename one')
        if len(stations) + len(names) > MAX_STATIONS:
            faults.add(path, f"the plant has more than {MAX_STATIONS:,} stations, which is the limit")
            faults.raise_any()
        position = _position(path, entry, faults)
        length = faults.number(f"{path}.length_m", entry.length_m)
        width = faults.number(f"{path}.width_m", entry.width_m)
        stations += (Station(name, number, frozenset(entry.capabilities), position, length, width) for name in names)
    return tuple(stations)


def _position(path: str, entry: production_pb2.Station, faults: Faults) -> tuple[float, float] | None:
    if entry.HasField("x_m") != entry.HasField("y_m"):
        faults.add(path, "only one of x_m and y_m is given; give both or neither")
    if not entry.HasField("x_m"):
        return None
    return faults.number(f"{path}.x_m", entry.x_m, -1e12), faults.number(f"{path}.y_m", entry.y_m, -1e12)
