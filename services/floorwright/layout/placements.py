"""Resolves the stations of a layout that a user brings."""

from floorwright.layout.problem import FloorProblem
from floorwright.model.validation import Faults
from floorwright.v1 import layout_pb2


def station_placements(
    problem: FloorProblem, message: layout_pb2.Layout
) -> list[tuple[str, int, layout_pb2.Placement]]:
    """Path, station and placement, in the order given. Raises InvalidInput unless each station comes just once."""
    faults = Faults()
    found: dict[int, tuple[str, int, layout_pb2.Placement]] = {}
    for number, placement in enumerate(message.placements):
        path = f"placements[{number}]"
        faults.number(f"{path}.x_m", placement.x_m, -1e12)
        faults.number(f"{path}.y_m", placement.y_m, -1e12)
        if placement.transfer:
            continue
        station = faults.lookup(f"{path}.id", "station", placement.id, problem.plant.station_index)
        if station in found:
            faults.add(path, f'station "{placement.id}" is placed twice; remove one')
        elif station is not None:
            found[station] = path, station, placement
    for station in sorted(set(range(problem.stations)) - found.keys()):
        faults.add("placements", f"{problem.name(station)} is not placed; add it")
    faults.raise_any()
    return list(found.values())
