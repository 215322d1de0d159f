"""The problem of putting stations in rows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.problem import Flags, FloorProblem, read_floor_problem
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.geometry import TOLERANCE_M, show_metres
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.v1 import layout_pb2

ROW_LIMITS = {"single-row": 1, "double-row": 2}


@dataclass(frozen=True, eq=False)
class RowsProblem(FloorProblem):
    """Rows lie along x and are counted from the north. The first runs east, the second west, and so on."""

    hall_m: tuple[float, float]
    """The hall, or where the floor has no walls a space that is large enough for any layout."""

    @property
    def max_rows(self) -> int:
        return ROW_LIMITS.get(self.arrangement, self.stations)

    @property
    def weighs_area(self) -> bool:
        """Whether the solution is a front of handling cost against area."""
        return self.arrangement not in ROW_LIMITS

    @property
    def chooses_transfers(self) -> bool:
        """Whether a layout says where its transfer stations stand. Where driving counts, the service places any."""
        return self.arrangement == "multi-row" and not self.driven and self.floor.max_segments != 1

    def front_score(self, cost: Floats, area_m2: Floats) -> float:
        """Minus the hypervolume of a front, taken over reciprocals so that every layout counts with no reference point.

        One axis falls from 1 as the mean trip grows; the other is the share of the area that stations need.
        """
        floor = self.floor
        needed = float((self.size_m + np.array([floor.clearance_m, floor.aisle_m])).prod(axis=1).sum()) or 1
        nearness = 1 / (1 + cost / (self.cost_per_m.sum() or 1) / math.sqrt(needed))
        order = np.argsort(cost)
        density = np.maximum.accumulate(needed / np.maximum(area_m2[order], TOLERANCE_M))
        return -float(nearness[order] @ np.diff(density, prepend=0))


@dataclass(frozen=True)
class RowLayout:
    """Stations of a row share their y exactly."""

    order: Ints
    """The stations along the path."""
    centre_m: Floats
    """By station."""
    turned: Flags
    """By station."""
    transfer: Flags
    """Whether a transfer station follows each position of the path. Only multi-row layouts choose any."""

    @property
    def path_m(self) -> Floats:
        return self.centre_m[self.order]

    @property
    def row(self) -> Ints:
        """The row of each position, from 0."""
        y_m = self.path_m[:, 1]
        return np.cumsum(np.abs(np.diff(y_m, prepend=y_m[0])) > TOLERANCE_M)


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> RowsProblem:
    plant = replace(plant, floor=replace(plant.floor, aisle_m=max(plant.floor.aisle_m, vehicle_width_m(plant))))
    base, floor = read_floor_problem(message, plant, {"aisle_m"}), plant.floor
    if floor.max_segments and (base.arrangement == "tandem" or (floor.max_segments > 1 and not base.driven)):
        fault = "the segments of this arrangement follow from its paper's model; remove the limit"
        raise InvalidInput.at("plant.floor.max_segments", fault)
    if floor.hall_m is None and base.arrangement not in ROW_LIMITS:
        raise InvalidInput.at("plant.floor.length_m", "the rows need a hall; give its length_m and width_m")
    for axis, field in enumerate(("length_m", "width_m")[: 1 if base.arrangement == "single-row" else 2]):
        if not (floor.clearance_m, floor.aisle_m)[axis]:
            for station in np.flatnonzero(base.size_m[:, axis] < 10 * TOLERANCE_M):
                fault = f"{base.name(station)} has no size, which a row needs; give it, or give floor.clearance_m"
                raise InvalidInput.at(f"plant.stations[{plant.stations[station].entry}].{field}", fault)
    size = base.size_m.copy()
    size[sorted(floor.rotatable)] = size[sorted(floor.rotatable)].max(axis=1, keepdims=True)
    rows = ROW_LIMITS.get(base.arrangement, 1)
    roomy = np.array([(size[:, 0] + floor.clearance_m).sum(), rows * size[:, 1].max() + floor.clearance_m])
    roomy += floor.clearance_m, floor.clearance_m + (rows - 1) * floor.aisle_m
    if floor.hall_m:
        cramped = rows == 2 and np.any(roomy > floor.hall_m)
        return RowsProblem(
            **vars(replace(base, features=base.features | {"walls"}) if cramped else base), hall_m=floor.hall_m
        )
    if base.features & {"fixed", "keep-clear", "max-moves", "pairs"}:
        corners = [np.add(area.centre_m, area.size_m) for area in floor.keep_clear]
        roomy += np.nanmax([np.zeros(2), *base.today_m, *corners], axis=0)
        roomy[0] += sum(pair.min_m for pair in floor.pairs)
    return RowsProblem(**vars(base), hall_m=(float(roomy[0]), float(roomy[1])))


def require_room(problem: RowsProblem) -> None:
    """Raises Infeasible, with the shortfall, where it is plain that the stations do not fit."""
    floor = problem.floor
    if floor.hall_m is None:
        return
    inside = np.array(floor.hall_m) - 2 * floor.clearance_m
    rotatable = np.isin(np.arange(problem.stations), list(floor.rotatable))
    excess = (problem.size_m - inside).max(axis=1)
    excess = np.where(rotatable, np.minimum(excess, (problem.size_m[:, ::-1] - inside).max(axis=1)), excess)
    if excess.max() > TOLERANCE_M:
        raise Infeasible(f"{problem.name(excess.argmax())} is {show_metres(excess.max())} too large for the hall")

    least = np.where(rotatable[:, None], problem.size_m.min(axis=1, keepdims=True), problem.size_m)
    least = least[np.argsort(-least[:, 1])]
    pitch, row_m = least[:, 0] + floor.clearance_m, inside[0] + floor.clearance_m
    if (lacking := pitch.sum() / problem.max_rows - row_m) > TOLERANCE_M:
        raise Infeasible(f"the stations do not fit: the hall is at least {show_metres(lacking)} too short")
    # Filling rows with the widest stations first, and cutting a station where a row ends, wastes the least width.
    starts = np.arange(0, pitch.sum() - TOLERANCE_M, row_m)
    widths = least[np.searchsorted(np.cumsum(pitch), starts + TOLERANCE_M), 1]
    if (lacking := widths.sum() + floor.aisle_m * (len(widths) - 1) - inside[1]) > TOLERANCE_M:
        raise Infeasible(
            f"the stations do not fit: they fill at least {len(widths)} rows, "
            f"for which the hall is at least {show_metres(lacking)} too narrow"
        )
