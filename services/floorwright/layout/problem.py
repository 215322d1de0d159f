"""What the problems of all arrangements on a floor have in common."""

from collections.abc import Set
from dataclasses import KW_ONLY, dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from floorwright.layout.fields import other_fields
from floorwright.layout.flows import empty_trips, flow_matrices
from floorwright.layout.guide.hall import vehicle_width_m
from floorwright.layout.trials import Trials, read_trials
from floorwright.model.errors import InvalidInput
from floorwright.model.floor import MAX_METRES, Area, Floor
from floorwright.model.plant import Plant
from floorwright.model.units import Floats
from floorwright.model.validation import Faults
from floorwright.v1 import layout_pb2, plant_pb2

Flags = NDArray[np.bool_]

MAX_STATIONS = 1000
MAX_DRIVEN_STATIONS = 300
DRIVEN_ARRANGEMENTS = ("single-row", "double-row", "multi-row", "tandem", "locations", "free")
FLOOR_FIELDS = {
    *("arrangement", "length_m", "width_m", "clearance_m", "period_h", "cost_model", "max_segments"),
    *("fixed_stations", "rotatable_stations", "keep_clear", "pairs"),
}


@dataclass(frozen=True, eq=False)
class FloorProblem:
    """Arrays are by station. A solution is a list of layouts: a front, or the best one and some runners-up."""

    plant: Plant
    arrangement: str
    size_m: Floats
    """Length and width."""
    today_m: Floats
    """Today's centre; NaN for a station that has none."""
    loads_per_h: Floats
    """From the station of each row to that of each column."""
    cost_per_m: Floats
    """What each metre between two stations costs. Where the problem is `driven`, the loaded and empty trips an hour."""
    max_moves: int | None
    trials: Trials | None
    features: frozenset[str]
    _: KW_ONLY
    message: plant_pb2.Plant = field(default_factory=plant_pb2.Plant)
    driven: bool = False
    """Whether a layout is judged by what vehicles drive on its lanes. One that they cannot drive is then left out."""

    @property
    def handling_per_m(self) -> Floats:
        """The flows' own cost of a metre, for the handling cost."""
        return flow_matrices(self.plant)[1] if self.driven else self.cost_per_m

    @property
    def floor(self) -> Floor:
        return self.plant.floor

    @property
    def stations(self) -> int:
        return len(self.size_m)

    def name(self, station: int | np.integer) -> str:
        return f'station "{self.plant.stations[station].id}"'

    def sizes_m(self, turned: Flags) -> Floats:
        """Along x and y."""
        return np.where(turned[:, None], self.size_m[:, ::-1], self.size_m)


def read_floor_problem(
    message: layout_pb2.LayoutProblem, plant: Plant, fields: Set[str], needs_flows: bool = True
) -> FloorProblem:
    """`fields` are those of the floor that this arrangement honours beyond the common ones."""
    floor, arrangement = plant.floor, plant.floor.arrangement or "locations"
    if not 0 < len(plant.stations) <= MAX_STATIONS:
        fault = f"there are {len(plant.stations):,} stations; a layout takes from 1 to {MAX_STATIONS:,}"
        raise InvalidInput.at("plant.stations", fault)
    faults = Faults()
    if needs_flows and not plant.flows and not plant.work.steps:
        faults.add("plant.flows", "nothing moves between the stations; add a from-to table, or routes and orders")
    for path in other_fields("plant.floor.", message.plant.floor, FLOOR_FIELDS | fields):
        faults.add(path, f"the {arrangement} arrangement cannot honour this; remove it, or change floor.arrangement")
    for path in other_fields("", message, {"plant", "max_moves", "trials"}):
        faults.add(path, f"this is for a yard, and the arrangement is {arrangement}; leave it out")
    size = np.array([(station.length_m, station.width_m) for station in plant.stations], float)
    for station in np.flatnonzero(size.max(axis=1) > MAX_METRES):
        faults.add(f"plant.stations[{plant.stations[station].entry}]", f"it is over {MAX_METRES:,.0f} m in size")
    today = np.array([station.position_m or (np.nan, np.nan) for station in plant.stations], float)
    max_moves = message.max_moves if message.HasField("max_moves") else None
    if max_moves is not None and np.isnan(today).all():
        faults.add("max_moves", "no station has a position to move from; give the stations their x_m and y_m")
    loads, cost = flow_matrices(plant)
    trials = read_trials(message, plant, loads, faults)
    driven = _is_driven(plant, loads, cost, faults)
    faults.raise_any()
    present = {
        arrangement: True,
        "fixed": floor.fixed,
        "keep-clear": floor.keep_clear,
        "max-moves": max_moves is not None,
        "pairs": floor.pairs,
        "rotation": floor.rotatable,
    }
    features = frozenset(name for name, used in present.items() if used)
    weight = (loads + empty_trips(loads)) * (1 - np.eye(len(loads))) if driven else cost
    return FloorProblem(
        plant,
        arrangement,
        size,
        today,
        loads,
        weight,
        max_moves,
        trials,
        features,
        message=message.plant,
        driven=driven,
    )


def clear_of_yards(plant: Plant) -> Plant:
    """Stations may cover neither a yard nor the road around it, which is one slot wide."""
    if (storage := plant.storage) is None:
        return plant
    areas = []
    for yard in storage.yards:
        west, south, east, north = storage.box_m(yard, 1)
        centre, size = ((west + east) / 2, (south + north) / 2), (east - west, north - south)
        areas.append(Area(yard.id, centre, size, drivable=True))
    return replace(plant, floor=replace(plant.floor, keep_clear=(*plant.floor.keep_clear, *areas)))


def _is_driven(plant: Plant, loads: Floats, cost: Floats, faults: Faults) -> bool:
    floor, arrangement = plant.floor, plant.floor.arrangement or "locations"
    hindrances = {
        f"the {arrangement} arrangement has a measure of its own": arrangement not in DRIVEN_ARRANGEMENTS,
        "floor.distances state ways that no lanes are known for": floor.distances_m,
        "no flow has any loads_per_h": not loads.any(),
        f"lanes are laid for up to {MAX_DRIVEN_STATIONS} stations": len(plant.stations) > MAX_DRIVEN_STATIONS,
        "neither the vehicles' width_m nor floor.aisle_m says how wide a lane is": not vehicle_width_m(plant),
    }
    why = next((words for words, holds in hindrances.items() if holds), "")
    if floor.cost_model == "driven" and why:
        faults.add("plant.floor.cost_model", f"the driven distance cannot be the cost, as {why}; remove it")
    if floor.cost_model or why:
        return floor.cost_model == "driven"
    return bool(plant.vehicles) and arrangement != "tandem" and np.array_equal(loads, cost)
