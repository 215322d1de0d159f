"""Stations, with each `count` expanded."""

from collections.abc import Sequence
from dataclasses import dataclass

from floorwright.model.calendars import Calendar, is_named
from floorwright.model.names import topic_level
from floorwright.model.pools import MAX_COUNT
from floorwright.model.units import NEVER
from floorwright.model.validation import Faults
from floorwright.v1 import plant_pb2, production_pb2

MAX_STATIONS = 10_000
NO_BUFFER = -1
NO_CREW = -1
SIZE_UNIT = 1_000_000
"""Sizes are counted in millionths, so that they add up exactly."""


@dataclass(frozen=True)
class Station:
    id: str
    entry: int
    """Position of its entry in the plant message; stations expanded from one `count` share it."""
    capabilities: frozenset[str]
    position_m: tuple[float, float] | None
    length_m: float
    width_m: float
    calendar: Calendar | None = None
    buffer: int = NO_BUFFER
    """Index in `Plant.buffers`. With NO_BUFFER there is always room for a load that leaves."""
    maintenance_s: tuple[tuple[int, int], ...] = ()
    batch_capacity: int = 1
    """The most loads that run together."""
    batch_size: int = NEVER
    """The most that their `Work.size` may come to."""
    setup_crew: int = NO_CREW
    """Index in `Plant.crews`."""


def build_stations(plant: plant_pb2.Plant, calendars: Sequence[Calendar], faults: Faults) -> tuple[Station, ...]:
    entries = plant.stations
    calendar_of = {calendar.id: calendar for calendar in calendars}
    buffer_of = {buffer.id: index for index, buffer in enumerate(plant.buffers)}
    crew_of = {crew.id: index for index, crew in enumerate(plant.crews)}
    owners = faults.index("stations", "station", (entry.id for entry in entries))
    stations: list[Station] = []
    for number, entry in enumerate(entries):
        path = f"stations[{number}]"
        if (level := topic_level(entry.id)) != entry.id and level in owners:
            faults.add(f"{path}.id", f'"{entry.id}" and "{level}" would have the same MQTT topics; rename one')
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
        calendar = (
            faults.lookup(f"{path}.calendar", "calendar", entry.calendar, calendar_of) if entry.calendar else None
        )
        if entry.buffer:
            faults.lookup(f"{path}.buffer", "buffer", entry.buffer, buffer_of)
        buffer, maintenance = buffer_of.get(entry.buffer, NO_BUFFER), _maintenance(path, entry, faults)
        if entry.setup_crew:
            faults.lookup(f"{path}.setup_crew", "crew", entry.setup_crew, crew_of)
        shared = *_batch(path, entry, faults), crew_of.get(entry.setup_crew, NO_CREW)
        capabilities = frozenset(entry.capabilities)
        for name in names:
            own = name, entry.id if entry.HasField("count") else f"{name}-1"
            stops = tuple((start, end) for start, end, only in maintenance if not only or not only.isdisjoint(own))
            limits = calendar and calendar.kept_by(own), buffer, stops
            stations.append(Station(name, number, capabilities, position, length, width, *limits, *shared))
    return tuple(stations)


def stations_by_name(plant: plant_pb2.Plant, stations: Sequence[Station]) -> dict[str, list[int]]:
    """The id of an entry with a `count` stands for all of its stations."""
    by_name: dict[str, list[int]] = {}
    for index, station in enumerate(stations):
        for name in dict.fromkeys((plant.stations[station.entry].id, station.id)):
            by_name.setdefault(name, []).append(index)
    return by_name


def _batch(path: str, entry: production_pb2.Station, faults: Faults) -> tuple[int, int]:
    capacity, size = 1, NEVER
    if entry.HasField("batch_size"):
        capacity, size = MAX_COUNT, round(faults.positive(f"{path}.batch_size", entry.batch_size, 1e9) * SIZE_UNIT)
    if entry.HasField("batch_capacity"):
        capacity = int(faults.number(f"{path}.batch_capacity", entry.batch_capacity, 1, MAX_COUNT))
    return capacity, size


def _maintenance(path: str, entry: production_pb2.Station, faults: Faults) -> list[tuple[int, int, set[str]]]:
    periods = []
    for number, period in enumerate(entry.maintenance):
        place = f"{path}.maintenance[{number}]"
        times = faults.time(f"{place}.start_h", period.start_h), faults.time(f"{place}.end_h", period.end_h)
        periods.append((*times, set(period.only)))
        for name in (name for name in period.only if not is_named(name, entry)):
            faults.add(f"{place}.only", f'"{name}" is no station of "{entry.id}"; write one such as "{entry.id}-1"')
        if period.end_h <= period.start_h:
            faults.add(f"{place}.end_h", f"it ends at {period.end_h:g} h, which is not after its start; correct it")
    return sorted(period for period in periods if period[0] < period[1])


def _position(path: str, entry: production_pb2.Station, faults: Faults) -> tuple[float, float] | None:
    if entry.HasField("x_m") != entry.HasField("y_m"):
        faults.add(path, "only one of x_m and y_m is given; give both or neither")
    if not entry.HasField("x_m"):
        return None
    return faults.number(f"{path}.x_m", entry.x_m, -1e12), faults.number(f"{path}.y_m", entry.y_m, -1e12)
