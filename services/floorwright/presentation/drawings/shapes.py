"""A layout as shapes in metres, with y pointing north. Both formats draw these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floorwright.layout.apply import apply_layout
from floorwright.model.plant import Plant, build_plant
from floorwright.model.workstations import place_workstations
from floorwright.model.yards import Storage
from floorwright.v1 import layout_pb2, plant_pb2

Point = tuple[float, float]


@dataclass(frozen=True)
class Box:
    layer: str
    centre: Point
    size: Point
    label: str = ""

    @property
    def corners(self) -> list[Point]:
        (x, y), (length, width) = self.centre, self.size
        return [(x + dx * length / 2, y + dy * width / 2) for dx, dy in ((-1, -1), (1, -1), (1, 1), (-1, 1))]

    @property
    def text_height(self) -> float:
        """The largest at which the label stays inside."""
        return min(0.45 * self.size[1], 1.5 * self.size[0] / max(2, len(self.label)))


@dataclass(frozen=True)
class Lane:
    start: Point
    end: Point
    one_way: bool
    segment: int
    width_m: float = 0
    """Of the vehicles, where it was laid for them."""


@dataclass(frozen=True)
class Shapes:
    """Boxes are in the order of drawing. Lanes lie above the ground layers and below the rest."""

    ground: list[Box]
    lanes: list[Lane]
    boxes: list[Box]


def layout_shapes(message: plant_pb2.Plant, layout: layout_pb2.Layout) -> Shapes:
    plant = build_plant(apply_layout(message, layout))
    if layout.workstations and plant.storage:
        return Shapes(list(_yards(plant.storage)), [], list(_workstations(plant, plant.storage)))
    mark = _mark_m(layout)
    ground = [
        Box("door" if area.drivable else "clear", area.centre_m, area.size_m, area.id)
        for area in plant.floor.keep_clear
    ]
    if plant.storage:
        ground += _yards(plant.storage)
    if hall := plant.floor.hall_m:
        ground.insert(0, Box("hall", (hall[0] / 2, hall[1] / 2), hall))
    width_m = layout.terms.get("vehicle_width_m", 0)
    lanes = [replace(lane, width_m=width_m) for lane in path_lanes(plant)]
    boxes = [*_empty_locations(plant, layout, mark), *_placed(plant, layout, mark), *_stops(plant, layout, width_m)]
    return Shapes(ground, lanes, boxes)


def _stops(plant: Plant, layout: layout_pb2.Layout, width_m: float) -> Iterator[Box]:
    """Parking places, chargers and pick-up points, each of the last with a bar that leads to its station."""
    if not (path := plant.guide_path) or not width_m:
        return
    drawn = any(placement.transfer for placement in layout.placements)
    for number, node in enumerate(path.nodes):
        here = node.x_m, node.y_m
        for station in (plant.stations[each] for each in node.stations):
            centre, half = np.array(station.position_m), np.array([station.length_m, station.width_m]) / 2
            way = np.clip(here, centre - half, centre + half) - here
            if np.abs(way).min() < 0.01:
                (x_m, y_m), (along, across) = (here + way / 2).tolist(), np.maximum(np.abs(way), width_m / 12).tolist()
                yield Box("pick-up", (x_m, y_m), (along, across))
        if node.stations:
            yield Box("pick-up", here, (0.4 * width_m, 0.4 * width_m))
        if node.charger or (node.parking and number != path.depot):
            layer = "charger" if node.charger else "parking"
            yield Box(layer, here, (width_m, width_m), layer[0].upper())
        elif number in path.transfers and not drawn:
            yield Box("transfer", here, (width_m, width_m), "T")


def _mark_m(layout: layout_pb2.Layout) -> float:
    """The size at which to draw what has none."""
    points = np.array([(placement.x_m, placement.y_m) for placement in layout.placements])
    apart = np.abs(points[:, None] - points).max(axis=2)
    return 0.6 * float(apart[apart > 0].min()) if apart.any() else 1


def _placed(plant: Plant, layout: layout_pb2.Layout, mark: float) -> Iterator[Box]:
    for placement in layout.placements:
        centre = placement.x_m, placement.y_m
        if placement.transfer:
            side = 0.7 * plant.floor.clearance_m or mark / 2
            yield Box("transfer", centre, (side, side), placement.id)
        else:
            index = plant.station_index[placement.id]
            size = plant.stations[index].length_m or mark, plant.stations[index].width_m or mark
            yield Box("fixed" if index in plant.floor.fixed else "station", centre, size, placement.id)


def _empty_locations(plant: Plant, layout: layout_pb2.Layout, mark: float) -> Iterator[Box]:
    taken = {placement.location for placement in layout.placements}
    for number, location in enumerate(plant.floor.locations):
        if location.id not in taken:
            warehouse = not number and plant.floor.arrangement == "agv-loop"
            yield Box("fixed" if warehouse else "empty", location.centre_m, (mark, mark / 2), location.id)


def path_lanes(plant: Plant) -> Iterator[Lane]:
    if path := plant.guide_path:
        ways = {(edge.origin, edge.destination) for edge in path.edges}
        for edge in path.edges:
            one_way = (edge.destination, edge.origin) not in ways
            if one_way or edge.origin < edge.destination:
                start, end = path.nodes[edge.origin], path.nodes[edge.destination]
                yield Lane((start.x_m, start.y_m), (end.x_m, end.y_m), one_way, path.segments.index(edge.segment))


def _yards(storage: Storage) -> Iterator[Box]:
    size = storage.slot_length_m, storage.slot_width_m
    for yard in storage.yards:
        for row, column in np.ndindex(yard.rows, yard.columns):
            yield Box("clear" if (row, column) in yard.blocked else "slot", storage.centre_m(yard, row, column), size)
    yield Box("fixed", storage.dock_m, size, "dock")


def _workstations(plant: Plant, storage: Storage) -> Iterator[Box]:
    size = storage.slot_length_m, storage.slot_width_m
    for station, (yard, row, column) in place_workstations(storage, len(plant.stations)).items():
        yield Box("station", storage.centre_m(storage.yards[yard], row, column), size, plant.stations[station].id)
