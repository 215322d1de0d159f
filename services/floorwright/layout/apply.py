"""Turns a layout into the plant that it describes, ready for the other planners and the twin."""

import copy
from collections.abc import Mapping
from typing import Any

from floorwright.layout.guide.hall import digest_of
from floorwright.layout.yard.resize import with_workstations
from floorwright.layout.yard.trades import trades_of, with_mix
from floorwright.model.plant import build_plant
from floorwright.v1 import layout_pb2, plant_pb2


def choose(plant: plant_pb2.Plant, result: layout_pb2.LayoutResult) -> layout_pb2.Layout:
    """The recommended layout. In a yard, the size that is nearest to the plant's own."""
    layouts = result.front.layouts
    if layouts[0].workstations:
        built = build_plant(plant)
        own = len(built.stations) - len(built.storage.roadside if built.storage else ())
        return min(layouts, key=lambda layout: abs(layout.workstations - own))
    return min(layouts, key=lambda layout: (not layout.recommended, layout.trial.rank or len(layouts) + 2))


def apply_layout(plant: plant_pb2.Plant, layout: layout_pb2.Layout) -> plant_pb2.Plant:
    """A copy of the plant with the layout's positions and guide path. A turned station's length and width swap."""
    if layout.workstations:
        return _sized(plant, layout)
    placed = _one_entry_each(plant)
    stations = {station.id: station for station in placed.stations}
    for placement in layout.placements:
        if not placement.transfer:
            station = stations[placement.id]
            station.x_m, station.y_m = placement.x_m, placement.y_m
            if placement.turned:
                station.length_m, station.width_m = station.width_m, station.length_m
    if layout.HasField("guide_path") and not plant.storage.yards:  # with yards, vehicles range freely
        placed.guide_path.CopyFrom(layout.guide_path)
        for edge in placed.guide_path.edges if plant.travel.scheduled and not _is_own(plant) else ():
            edge.ClearField("segment")  # a scheduled trip is made by one vehicle all the way
    else:
        _serve_new_tenants(plant, placed)
    if placed.travel.times:  # they were those of the old positions
        placed.travel.ClearField("times")
        placed.travel.depot = placed.travel.depot if placed.travel.depot in stations else ""
    if placed.floor.HasField("conveyor"):
        placed.floor.conveyor.shortcuts[:] = layout.shortcuts
    return placed


def _is_own(plant: plant_pb2.Plant) -> bool:
    return bool(plant.guide_path.nodes) and plant.guide_path.digest != digest_of(plant.guide_path)


def _sized(plant: plant_pb2.Plant, layout: layout_pb2.Layout) -> plant_pb2.Plant:
    if layout.station_counts:
        trades = trades_of(plant, build_plant(plant))
        return with_mix(plant, trades, [layout.station_counts.get(t.name, len(t.stations)) for t in trades])
    sized = with_workstations(plant, layout.workstations)
    storage = build_plant(plant).storage
    if storage and layout.placements:
        for entry in sized.storage.yards:
            entry.ClearField("workstations")
        for placement in layout.placements:
            number = storage.yard_at(placement.x_m, placement.y_m) or 0
            yard = storage.yards[number]
            row = int((placement.y_m - yard.y_m) // storage.slot_width_m) + 1
            column = int((placement.x_m - yard.x_m) // storage.slot_length_m) + 1
            sized.storage.yards[number].workstations.add(row=row, column=column)
    return sized


def _serve_new_tenants(before: plant_pb2.Plant, after: plant_pb2.Plant) -> None:
    """A guide path that the plant brought stays, and each node serves whoever now stands where its station stood."""
    tenants = {(round(station.x_m, 3), round(station.y_m, 3)): station.id for station in after.stations}
    heirs = {
        station.id: tenants.get((round(station.x_m, 3), round(station.y_m, 3)))
        for station in before.stations
        if station.HasField("x_m")
    }
    for node in after.guide_path.nodes:
        node.stations[:] = [heir for name in node.stations if (heir := heirs.get(name))]


def _one_entry_each(plant: plant_pb2.Plant) -> plant_pb2.Plant:
    """Stations that share an entry cannot each have a position, so every `count` is spelled out."""
    spelled = plant_pb2.Plant()
    spelled.CopyFrom(plant)
    spelled.ClearField("stations")
    copies: dict[str, list[str]] = {}
    for entry in plant.stations:
        names = [f"{entry.id}-{number}" for number in range(1, entry.count + 1)] or [entry.id]
        copies[entry.id] = names
        for name in names:
            station = spelled.stations.add()
            station.CopyFrom(entry)
            station.id = name
            station.ClearField("count")
    routes = [product.route for product in spelled.products]
    routes += [way.route for product in spelled.products for way in product.alternative_routes]
    for entries in (spelled.setups, *(step.alternatives for route in routes for step in route)):
        _repeat_for_copies(entries, copies)
    if plant.travel.depot in copies:
        spelled.travel.depot = copies[plant.travel.depot][0]
    if rotatable := spelled.floor.rotatable_stations:
        rotatable[:] = [name for entry in rotatable for name in copies.get(entry, [entry])]
    return spelled


def _repeat_for_copies(entries: Any, copies: Mapping[str, list[str]]) -> None:
    """For a repeated field whose messages each name a `station`. A set-up for one copy outranks its group's."""

    def subject(entry: Any, station: str) -> tuple[str, ...]:
        return station, getattr(entry, "from_family", ""), getattr(entry, "to_family", "")

    originals = [copy.copy(entry) for entry in entries]
    own = {subject(entry, entry.station) for entry in originals}
    del entries[:]
    for entry in originals:
        for name in copies.get(entry.station, [entry.station]):
            if name == entry.station or subject(entry, name) not in own:
                entries.append(entry)
                entries[-1].station = name
