"""The problem of placing cells and shortcuts on a loop conveyor so that work in progress is least."""

from dataclasses import dataclass

import numpy as np

from floorwright.layout.locations import problem as locations
from floorwright.layout.locations.placing import round_the_loop
from floorwright.layout.problem import Flags
from floorwright.model.errors import InvalidInput
from floorwright.model.floor import Conveyor
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints
from floorwright.v1 import layout_pb2

MAX_LOCATIONS = 200


@dataclass(frozen=True, eq=False)
class ConveyorProblem(locations.LocationsProblem):
    """A load leaves location `i` for `i + 1`, or by a shortcut for the location opposite, `locations - 1 - i`.

    It takes the shortest way, and stays on the loop where both are as long. An empty location is a dummy cell.
    """

    conveyor: Conveyor
    next_m: Floats
    """From each location to the next."""
    shortcut_m: Floats
    """From each location to the one opposite: half a pitch on, across, and half a pitch more."""
    optional: Flags
    """Where a shortcut may be built. At the two ends the loop itself crosses over."""
    built: Flags
    """Where there is one today. With no price for shortcuts, these are the shortcuts of every layout."""


@dataclass(frozen=True)
class ConveyorLayout:
    location: Ints
    """By station."""
    shortcut: Flags
    """Whether there is one after each location."""


def read_problem(message: layout_pb2.LayoutProblem, plant: Plant) -> ConveyorProblem:
    base, conveyor = locations.read_problem(message, plant, {"conveyor"}), plant.floor.conveyor
    count = base.locations
    if conveyor is None:
        raise InvalidInput.at("plant.floor.conveyor", "the conveyor is missing; give its speed_m_per_s and window_m")
    if count % 2 or count > MAX_LOCATIONS:
        fault = f"there are {count} locations; the two sides need as many each, and at most {MAX_LOCATIONS} in all"
        raise InvalidInput.at("plant.floor.locations", fault)
    if not base.loads_per_h.any():
        raise InvalidInput.at("plant.flows", "no flow has any loads_per_h, which a conveyor is laid out for; give them")
    here, pitch = np.arange(count), round_the_loop(base)
    if not pitch.all():
        raise InvalidInput.at("plant.floor.distances", "two neighbours on the conveyor are 0 m apart; give the way")
    inner = (here + 1) % (count // 2) != 0
    built = np.isin(here, list(conveyor.shortcuts))
    for end in np.flatnonzero(built & ~inner):
        fault = f'the loop itself crosses over after location "{base.location_ids[end]}"; remove it'
        raise InvalidInput.at("plant.floor.conveyor.shortcuts", fault)
    return ConveyorProblem(
        **vars(base),
        conveyor=conveyor,
        next_m=pitch,
        shortcut_m=pitch / 2 + base.distance_m[here, count - 1 - here] + pitch[count - 2 - here] / 2,
        optional=inner & (conveyor.shortcut_price is not None),
        built=built,
    )
