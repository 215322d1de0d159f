"""The kinds of workstation in a yard, and the plant that has other numbers of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from floorwright.model.plant import Plant
from floorwright.v1 import plant_pb2, production_pb2


@dataclass(frozen=True)
class Trade:
    """Workstations that can stand in for one another."""

    name: str
    """The id of its first entry in `stations`."""
    entries: tuple[int, ...]
    stations: tuple[int, ...]
    """Today's, by index."""


def trades_of(message: plant_pb2.Plant, plant: Plant) -> tuple[Trade, ...]:
    """Stations that stand outside the yards take no slot, and stay as they are."""
    assert plant.storage
    roadside, groups = set(plant.storage.roadside), dict[Any, list[int]]()
    for number, station in enumerate(plant.stations):
        if number not in roadside:
            groups.setdefault(_nature(message, plant, station.entry), []).append(number)
    entries = [tuple(dict.fromkeys(plant.stations[n].entry for n in members)) for members in groups.values()]
    return tuple(
        Trade(message.stations[own[0]].id, own, tuple(members))
        for own, members in zip(entries, groups.values(), strict=True)
    )


def with_mix(message: plant_pb2.Plant, trades: Sequence[Trade], mix: Sequence[int]) -> plant_pb2.Plant:
    """So many workstations of each trade. Its last entries shrink or go, or its last one grows."""
    mixed = plant_pb2.Plant()
    mixed.CopyFrom(message)
    if list(mix) == [len(trade.stations) for trade in trades]:
        return mixed
    gone = set()
    for trade, left in zip(trades, mix, strict=True):
        for number in trade.entries:
            entry = mixed.stations[number]
            count = left if number == trade.entries[-1] else min(left, entry.count or 1)
            left -= count
            if not count:
                gone.add(entry.id)
            elif count != (entry.count or 1):
                entry.count = count
                entry.ClearField("x_m")
                entry.ClearField("y_m")
    _drop(mixed.stations, "id", gone)
    _drop(mixed.setups, "station", gone)
    for product in mixed.products:
        for step in (*product.route, *(step for way in product.alternative_routes for step in way.route)):
            _drop(step.alternatives, "station", gone)
    for yard in mixed.storage.yards:
        yard.ClearField("workstations")
    for vehicle in mixed.vehicles:
        vehicle.ClearField("stations")
    for field in ("flows", "guide_path", "previous"):
        mixed.ClearField(field)
    mixed.travel.depot = "" if mixed.travel.depot in gone else mixed.travel.depot
    if not message.HasField("travel"):
        mixed.ClearField("travel")
    return mixed


def _nature(message: plant_pb2.Plant, plant: Plant, number: int) -> tuple[Any, ...]:
    entry = production_pb2.Station()
    entry.CopyFrom(message.stations[number])
    for field in ("id", "count", "x_m", "y_m"):
        entry.ClearField(field)
    name, first = message.stations[number].id, next(n for n, each in enumerate(plant.stations) if each.entry == number)
    setups = [(each.from_family, each.to_family, each.duration_h) for each in message.setups if each.station == name]
    times = [step.durations_s.get(first) for step in plant.work.route_steps]
    calendar = plant.stations[first].calendar
    return entry.SerializeToString(deterministic=True), tuple(setups), tuple(times), calendar and calendar.id


def _drop(entries: Any, field: str, names: set[str]) -> None:
    for number in reversed(range(len(entries))):
        if getattr(entries[number], field) in names:
            del entries[number]
