"""Reads the layout formats of the literature as plants. Facilities and locations are named "1", "2" and so on."""

import math
from pathlib import Path

import numpy as np

from floorwright.files.literature.numbers import Numbers
from floorwright.model.floor import MAX_LOCATIONS, MAX_METRES
from floorwright.model.units import Floats
from floorwright.v1 import floor_pb2, plant_pb2

MAX_ENTRY = 1e11
ROW_FORMATS = {"srflp": floor_pb2.ARRANGEMENT_SINGLE_ROW, "drflp": floor_pb2.ARRANGEMENT_DOUBLE_ROW}
FORMATS = ("qaplib", *ROW_FORMATS)


def read_layout_file(path: Path, format_name: str) -> plant_pb2.Plant:
    numbers = Numbers(path, format_name, separators=",")
    plant = plant_pb2.Plant()
    for facility in range(numbers.whole("the number of facilities", 1, MAX_LOCATIONS)):
        plant.stations.add(id=str(facility + 1))
    if format_name in ROW_FORMATS:
        plant.floor.arrangement = ROW_FORMATS[format_name]
        _rows(numbers, plant)
    else:
        _assignment(numbers, plant)
    numbers.end("its last matrix", "facilities")
    return plant


def _assignment(numbers: Numbers, plant: plant_pb2.Plant) -> None:
    """The first matrix becomes the flows and the second the distances. The locations lie on a grid only for drawing."""
    count, floor = len(plant.stations), plant.floor
    flows, distances = _matrix(numbers, count, "the first matrix"), _matrix(numbers, count, "the second matrix")
    floor.arrangement = floor_pb2.ARRANGEMENT_LOCATIONS
    for location in range(count):
        y_m, x_m = divmod(location, math.ceil(math.sqrt(count)))
        floor.locations.add(x_m=x_m, y_m=y_m)
    for origin, destination in np.argwhere(~np.eye(count, dtype=bool)).tolist():
        floor.distances.add(
            origin=str(origin + 1), destination=str(destination + 1), length_m=distances[origin, destination]
        )
    own = np.outer(flows.diagonal(), distances.diagonal())
    for station, location in np.argwhere(own).tolist():
        floor.placement_costs.add(station=str(station + 1), location=str(location + 1), cost=own[station, location])
    _add_flows(plant, flows)


def _rows(numbers: Numbers, plant: plant_pb2.Plant) -> None:
    """Each pair counts once. Its weight may stand in one triangle of the matrix, or alike in both."""
    for station in plant.stations:
        station.length_m = numbers.number(f"the length of facility {station.id}", 0.001, MAX_METRES)
    depth_m = sum(station.length_m for station in plant.stations) / len(plant.stations)
    for station in plant.stations:
        station.width_m = depth_m  # the files give none; it matters only for drawing
    weights = _matrix(numbers, len(plant.stations), "the weights")
    upper, lower = np.triu(weights, 1), np.tril(weights, -1).T
    if upper.any() and lower.any():
        for first, second in np.argwhere(upper != lower) + 1:
            raise numbers.fault(
                f"the weight of facilities {first} and {second} differs above and below the diagonal; "
                "make the matrix symmetric, or fill only one triangle"
            )
    _add_flows(plant, np.maximum(upper, lower))


def _matrix(numbers: Numbers, count: int, name: str) -> Floats:
    cells = ((row, column) for row in range(1, count + 1) for column in range(1, count + 1))
    entries = [numbers.number(f"row {row}, column {column} of {name}", 0, MAX_ENTRY) for row, column in cells]
    return np.array(entries).reshape(count, count)


def _add_flows(plant: plant_pb2.Plant, weights: Floats) -> None:
    for origin, destination in np.argwhere(weights).tolist():
        if origin != destination:
            flow = plant.flows.add(origin=str(origin + 1), destination=str(destination + 1))
            flow.loads_per_h = weights[origin, destination]
    if not plant.flows:  # all weights are 0, which is a table all the same
        plant.flows.add(origin="1", destination=plant.stations[-1].id)
