"""The problem of placing stations anywhere in a hall."""

from dataclasses import dataclass

from floorwright.layout.problem import Flags, FloorProblem, read_floor_problem
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.units import Floats
from floorwright.v1 import layout_pb2


@dataclass(frozen=True, eq=False)
class FreeProblem(FloorProblem):
    """Stations stand parallel to the walls, wherever they keep the floor's rules."""

    hall_m: tuple[float, float]


@dataclass(frozen=True)
class FreeLayout:
    """Arrays are by station."""

    centre_m: Floats
    turned: Flags


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> FreeProblem:
    base = read_floor_problem(message, plant, {"aisle_m"})
    if plant.floor.hall_m is None:
        raise InvalidInput.at(
            "plant.floor.length_m", "stations at any position need a hall; give its length_m and width_m"
        )
    return FreeProblem(**vars(base), hall_m=plant.floor.hall_m)
