"""A hall as a vehicle meets it. A box is a row of west, south, east and north."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.units import Floats
from floorwright.v1.transport_pb2 import GuidePath

USUAL_WIDTH_M = 1.2
"""A vehicle that carries a pallet."""
DOCK_GAP_M = 0.1
"""Between a station and a vehicle that has driven up to it."""

Point = tuple[float, float]


def vehicle_width_m(plant: Plant) -> float:
    """The widest type sets the lanes. One that states no width is taken to fit the floor's aisles."""
    floor = plant.floor
    narrowed = floor.aisle_m or (floor.arrangement != "free" and not floor.arrangement.endswith("loop"))
    usual = min(USUAL_WIDTH_M, floor.aisle_m) if narrowed else USUAL_WIDTH_M
    return max((kind.width_m or usual for kind in plant.vehicles), default=usual)


@dataclass(frozen=True, eq=False)
class Hall:
    plant: Plant
    centre_m: Floats
    size_m: Floats
    """Along x and y, as the stations stand. One with no size is a point that vehicles drive onto."""
    width_m: float
    """Of the vehicles."""

    @property
    def half_m(self) -> float:
        return self.width_m / 2

    @property
    def pitch_m(self) -> float:
        """Two vehicles whose centres are this far apart do not touch."""
        return max(self.width_m, 0.5)

    @property
    def standoff_m(self) -> float:
        """How far a lane keeps from things where there is room."""
        return min(max(self.plant.floor.aisle_m / 2, self.half_m + 0.3), self.half_m + 1)

    @property
    def reach_m(self) -> float:
        """The farthest that a pick-up point lies from its station. Beyond that there is room for a spur."""
        return self.half_m + DOCK_GAP_M + self.pitch_m

    @cached_property
    def stations(self) -> Floats:
        return boxes_of(self.centre_m, self.size_m)

    @cached_property
    def solids(self) -> dict[str, Floats]:
        """What no lane may touch, by the name that a message gives it."""
        plant = self.plant
        named = zip(plant.stations, self.stations, self.size_m.max(axis=1).tolist(), strict=True)
        solids = {f'station "{station.id}"': box for station, box, sized in named if sized}
        for area in plant.floor.keep_clear:
            if not area.drivable:
                solids[f'"{area.id}"'] = boxes_of(np.array(area.centre_m), np.array(area.size_m))
        if storage := plant.storage:
            solids |= {f'yard "{yard.id}"': np.array(storage.box_m(yard)) for yard in storage.yards}
        return solids

    @cached_property
    def obstacles(self) -> Floats:
        return np.array(list(self.solids.values())).reshape(-1, 4)

    @cached_property
    def doors(self) -> Floats:
        """Where vehicles may drive, but not park."""
        areas = [(area.centre_m, area.size_m) for area in self.plant.floor.keep_clear if area.drivable]
        pairs = np.array(areas, float).reshape(-1, 2, 2)
        return boxes_of(pairs[:, 0], pairs[:, 1])

    @cached_property
    def walls(self) -> Floats:
        """A hall with no walls gets some, far enough out to be in nobody's way."""
        if hall_m := self.plant.floor.hall_m:
            return np.array([0, 0, *hall_m], float)
        corners = [self.stations.reshape(-1, 2), self.obstacles.reshape(-1, 2)]
        corners += [np.array([area.centre_m]) for area in self.plant.floor.locations]
        if path := self.plant.guide_path:
            corners.append(np.array([(node.x_m, node.y_m) for node in path.nodes]))
        points, margin = np.concatenate(corners), 2 * self.standoff_m + 6 * self.pitch_m
        return np.concatenate([points.min(axis=0) - margin, points.max(axis=0) + margin])


def boxes_of(centre: Floats, size: Floats) -> Floats:
    return np.concatenate([centre - size / 2, centre + size / 2], axis=-1)


def spanning(start: Floats, end: Floats) -> Floats:
    """The boxes around pairs of points."""
    return np.concatenate([np.minimum(start, end), np.maximum(start, end)], axis=-1)


def grown(boxes: Floats, margin_m: float) -> Floats:
    return np.asarray(boxes + margin_m * np.array([-1, -1, 1, 1]))


def apart_m(boxes: Floats, others: Floats) -> Floats:
    """Along x or along y, whichever is more; negative where they overlap. The arguments broadcast."""
    gaps = np.maximum(boxes[..., :2] - others[..., 2:], others[..., :2] - boxes[..., 2:])
    return np.asarray(np.maximum(gaps[..., 0], gaps[..., 1]))


def digest_of(path: GuidePath) -> str:
    """Segments do not count, as they are taken off where trips are scheduled."""
    bare = GuidePath()
    bare.CopyFrom(path)
    bare.ClearField("digest")
    for edge in bare.edges:
        edge.ClearField("segment")
    return hashlib.sha256(bare.SerializeToString(deterministic=True)).hexdigest()[:16]
