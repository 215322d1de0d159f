"""Drives the trips that a schedule needs and the plant's table does not list."""

from dataclasses import replace

import numpy as np

from floorwright.model.drive_times import whole_s
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.travel import UNKNOWN
from floorwright.model.units import HOUR, MAX_HOURS
from floorwright.traffic.open_floor import OpenFloor, Yards
from floorwright.traffic.ways import Ways


def with_travel_times(plant: Plant) -> Plant:
    """The plant with every travel time known; see `ways_of`.

    Nothing is in the way on these drives. A plant that lacks no time is returned as it is.
    """
    travel = plant.travel
    if travel is None or travel.complete:
        return plant
    ways = ways_of(plant)
    stations = np.append(np.arange(travel.depot), travel.home or 0)
    origins, ends = ways.station_place[stations][:, None], ways.station_place[stations]
    driven_s = ways.drive_s(travel.vehicle_type, False, origins, ends), ways.carry_s(travel.vehicle_type, origins, ends)
    empty_s, loaded_s = (
        np.where(known_s == UNKNOWN, whole_s(found_s), known_s)
        for known_s, found_s in zip((travel.empty_s, travel.loaded_s), driven_s, strict=True)
    )
    for pair in np.argwhere(np.maximum(empty_s, loaded_s) > MAX_HOURS * HOUR)[:1]:
        origin, destination = (plant.stations[station].id for station in stations[pair])
        cure = "list a time, or give the stations positions, as `floorwright layout --write-plant` does"
        raise InvalidInput.at("travel.times", f'no vehicle can drive from "{origin}" to "{destination}"; {cure}')
    return replace(plant, travel=replace(travel, empty_s=empty_s.astype(np.int64), loaded_s=loaded_s.astype(np.int64)))


def ways_of(plant: Plant) -> Ways:
    """Where the plant's vehicles drive: along its guide path, else through its yards, else on an open floor."""
    if not plant.guide_path:
        return Yards(plant) if plant.storage else OpenFloor(plant)
    from floorwright.traffic.network import Network  # SciPy is slow to import

    return Network(plant)
