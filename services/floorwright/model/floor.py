"""The hall, and the rules for placing stations in it. Stations and locations are known by their index."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from google.protobuf.internal.enum_type_wrapper import EnumTypeWrapper

from floorwright.model.stations import Station, stations_by_name
from floorwright.model.validation import Faults
from floorwright.v1 import floor_pb2, plant_pb2, transport_pb2

MAX_METRES = 1e6
MAX_LOCATIONS = 1000


@dataclass(frozen=True)
class Area:
    id: str
    centre_m: tuple[float, float]
    size_m: tuple[float, float]
    """Infinite for a location that takes a station of any size."""
    drivable: bool = False


@dataclass(frozen=True)
class Pair:
    first: int
    second: int
    min_m: float
    max_m: float


@dataclass(frozen=True)
class AgvLoop:
    two_way: bool
    control: str
    """One of "gct", "gcsd" and "ftct"."""
    rule: str
    """One of "fcfs", "dd", "spt" and "cr", or empty if the search chooses."""


@dataclass(frozen=True)
class Conveyor:
    speed_m_per_s: float
    window_m: float
    shortcut_price: float | None
    """None if no shortcut may be built."""
    shortcuts: frozenset[int]
    formula: str
    """Either "windows" or "welch"."""

    @property
    def windows_per_h(self) -> float:
        return 3600 * self.speed_m_per_s / self.window_m


@dataclass(frozen=True)
class Floor:
    arrangement: str
    """Such as "multi-row"; empty if the plant names none."""
    hall_m: tuple[float, float] | None
    clearance_m: float
    aisle_m: float
    locations: tuple[Area, ...]
    distances_m: Mapping[tuple[int, int], float]
    placement_costs: Mapping[tuple[int, int], float]
    """By station and location."""
    fixed: frozenset[int]
    rotatable: frozenset[int]
    keep_clear: tuple[Area, ...]
    pairs: tuple[Pair, ...]
    period_h: float | None
    agv_loop: AgvLoop
    conveyor: Conveyor | None
    cost_model: str = ""
    """Either "driven" or "centres"; empty if the plant names none."""
    max_segments: int = 0
    """0 for as many as pay."""


def build_floor(plant: plant_pb2.Plant, stations: Sequence[Station], faults: Faults) -> Floor:
    message = plant.floor
    index = {station.id: number for number, station in enumerate(stations)}
    ids = [location.id or str(number) for number, location in enumerate(message.locations, 1)]
    places = faults.index("floor.locations", "location", ids)
    if len(ids) > MAX_LOCATIONS:
        faults.add("floor.locations", f"there are more than {MAX_LOCATIONS:,} locations, which is the limit")
    faults.index("floor.keep_clear", "clear area", (area.id for area in message.keep_clear))
    clearance = aisle = faults.number("floor.clearance_m", message.clearance_m, 0, MAX_METRES)
    if message.HasField("aisle_m"):
        aisle = faults.number("floor.aisle_m", message.aisle_m, clearance, MAX_METRES)
    loop = message.agv_loop
    return Floor(
        arrangement=enum_word("floor.arrangement", floor_pb2.Arrangement, message.arrangement, faults),
        hall_m=_hall(message, faults),
        clearance_m=clearance,
        aisle_m=aisle,
        locations=tuple(
            _location(number, ids[number], entry, faults) for number, entry in enumerate(message.locations)
        ),
        distances_m=_distances(message.distances, places, faults),
        placement_costs=_placement_costs(message.placement_costs, index, places, faults),
        fixed=frozenset(_fixed(message.fixed_stations, stations, index, faults)),
        rotatable=frozenset(_rotatable(plant, stations, faults)),
        keep_clear=tuple(_clear_area(number, entry, faults) for number, entry in enumerate(message.keep_clear)),
        pairs=tuple(_pairs(message.pairs, index, faults)),
        period_h=faults.positive("floor.period_h", message.period_h) if message.HasField("period_h") else None,
        agv_loop=AgvLoop(
            loop.two_way,
            enum_word("floor.agv_loop.control", transport_pb2.TrafficControl, loop.control, faults) or "ftct",
            enum_word("floor.agv_loop.rule", floor_pb2.PriorityRule, loop.rule, faults),
        ),
        conveyor=_conveyor(message.conveyor, places, faults) if message.HasField("conveyor") else None,
        cost_model=enum_word("floor.cost_model", floor_pb2.CostModel, message.cost_model, faults),
        max_segments=message.max_segments,
    )


def enum_words(enum: EnumTypeWrapper) -> dict[int, str]:
    """The values as words, such as "multi-row" for ARRANGEMENT_MULTI_ROW. The unspecified one is empty."""
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    return {value: name.removeprefix(prefix).lower().replace("_", "-") if value else "" for name, value in enum.items()}


def enum_word(path: str, enum: EnumTypeWrapper, value: int, faults: Faults) -> str:
    words = enum_words(enum)
    if value not in words:
        faults.add(path, f"{value} is unknown; choose from {', '.join(enum.keys()[1:])}")
    return words.get(value, "")


def enum_value(enum: EnumTypeWrapper, word: str) -> Any:
    return next(value for value, other in enum_words(enum).items() if other == word)


def _hall(message: floor_pb2.Floor, faults: Faults) -> tuple[float, float] | None:
    if not message.length_m and not message.width_m:
        return None
    length = faults.positive("floor.length_m", message.length_m, MAX_METRES)
    return length, faults.positive("floor.width_m", message.width_m, MAX_METRES)


def _centre(path: str, entry: floor_pb2.Location | floor_pb2.ClearArea, faults: Faults) -> tuple[float, float]:
    x_m = faults.number(f"{path}.x_m", entry.x_m, -MAX_METRES, MAX_METRES)
    return x_m, faults.number(f"{path}.y_m", entry.y_m, -MAX_METRES, MAX_METRES)


def _location(number: int, name: str, entry: floor_pb2.Location, faults: Faults) -> Area:
    path = f"floor.locations[{number}]"
    length = faults.number(f"{path}.length_m", entry.length_m, 0, MAX_METRES)
    width = faults.number(f"{path}.width_m", entry.width_m, 0, MAX_METRES)
    return Area(name, _centre(path, entry, faults), (length or math.inf, width or math.inf))


def _clear_area(number: int, entry: floor_pb2.ClearArea, faults: Faults) -> Area:
    path = f"floor.keep_clear[{number}]"
    length = faults.positive(f"{path}.length_m", entry.length_m, MAX_METRES)
    width = faults.positive(f"{path}.width_m", entry.width_m, MAX_METRES)
    return Area(entry.id, _centre(path, entry, faults), (length, width), entry.drivable)


def _distances(
    entries: Sequence[floor_pb2.Distance], places: Mapping[str, int], faults: Faults
) -> dict[tuple[int, int], float]:
    lengths: dict[tuple[int, int], float] = {}
    for number, entry in enumerate(entries):
        path = f"floor.distances[{number}]"
        origin = faults.lookup(f"{path}.origin", "location", entry.origin, places)
        destination = faults.lookup(f"{path}.destination", "location", entry.destination, places)
        if origin is None or destination is None:
            continue
        if (origin, destination) in lengths:
            faults.add(path, f'the way from "{entry.origin}" to "{entry.destination}" is given twice; remove one')
        if origin == destination and entry.length_m:
            faults.add(path, f'the way leads from location "{entry.origin}" to itself; remove it')
        lengths[origin, destination] = faults.number(f"{path}.length_m", entry.length_m)
    return {(destination, origin): length for (origin, destination), length in lengths.items()} | lengths


def _placement_costs(
    entries: Sequence[floor_pb2.PlacementCost], index: Mapping[str, int], places: Mapping[str, int], faults: Faults
) -> dict[tuple[int, int], float]:
    costs: dict[tuple[int, int], float] = {}
    for number, entry in enumerate(entries):
        path = f"floor.placement_costs[{number}]"
        station = faults.lookup(f"{path}.station", "station", entry.station, index)
        location = faults.lookup(f"{path}.location", "location", entry.location, places)
        if station is not None and location is not None:
            costs[station, location] = costs.get((station, location), 0) + faults.number(f"{path}.cost", entry.cost)
    return costs


def _fixed(
    names: Sequence[str], stations: Sequence[Station], index: Mapping[str, int], faults: Faults
) -> Iterator[int]:
    for number, name in enumerate(names):
        path = f"floor.fixed_stations[{number}]"
        if (station := faults.lookup(path, "station", name, index)) is not None:
            if stations[station].position_m is None:
                faults.add(path, f'station "{name}" has no position to stay at; give its x_m and y_m')
            yield station


def _rotatable(plant: plant_pb2.Plant, stations: Sequence[Station], faults: Faults) -> Iterator[int]:
    named = stations_by_name(plant, stations) if plant.floor.rotatable_stations else {}
    for number, name in enumerate(plant.floor.rotatable_stations):
        yield from faults.lookup(f"floor.rotatable_stations[{number}]", "station", name, named) or ()


def _pairs(entries: Sequence[floor_pb2.StationPair], index: Mapping[str, int], faults: Faults) -> Iterator[Pair]:
    for number, entry in enumerate(entries):
        path = f"floor.pairs[{number}]"
        first = faults.lookup(f"{path}.first", "station", entry.first, index)
        second = faults.lookup(f"{path}.second", "station", entry.second, index)
        least, most = faults.number(f"{path}.min_distance_m", entry.min_distance_m, 0, MAX_METRES), math.inf
        if entry.HasField("max_distance_m"):
            most = faults.number(f"{path}.max_distance_m", entry.max_distance_m, least, MAX_METRES)
        elif not least:
            faults.add(path, "the pair has no limit; give min_distance_m, max_distance_m or both")
        if first is not None and first == second:
            faults.add(path, f'the pair names station "{entry.first}" twice; name two stations')
        elif first is not None and second is not None:
            yield Pair(first, second, least, most)


def _conveyor(message: floor_pb2.Conveyor, places: Mapping[str, int], faults: Faults) -> Conveyor:
    path = "floor.conveyor"
    shortcuts = (
        faults.lookup(f"{path}.shortcuts[{number}]", "location", name, places)
        for number, name in enumerate(message.shortcuts)
    )
    return Conveyor(
        faults.positive(f"{path}.speed_m_per_s", message.speed_m_per_s, 1000),
        faults.positive(f"{path}.window_m", message.window_m, 1000),
        faults.number(f"{path}.shortcut_price", message.shortcut_price) if message.HasField("shortcut_price") else None,
        frozenset(location for location in shortcuts if location is not None),
        enum_word(f"{path}.formula", floor_pb2.QueueFormula, message.formula, faults) or "windows",
    )
