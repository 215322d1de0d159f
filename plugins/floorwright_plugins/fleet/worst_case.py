"""The worst-case estimate of Chen, Tran, Tiong, Chen and Cai, sections 6 and 7.

In the worst round every workstation ends its shortest step at once. Before that step has passed again, the vehicles
must take each finished load to the farthest slot, bring each workstation a load from there, and shuffle one block.
The paper gives no sum; docs/how-it-works/fleet-methods.md says how this one follows from its words.
"""

import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import HOUR, Budget, Parameters
from floorwright.sdk.fleet import FleetProblem, Sizing, Yards


def solve(problem: FleetProblem, budget: Budget, parameters: Parameters) -> Iterator[Sizing]:
    yards, plant = problem.ways, problem.plant
    assert isinstance(yards, Yards)
    steps_s = plant.work.shortest_s[plant.work.shortest_s > 0]
    if not len(steps_s):
        raise ValueError("the estimate needs orders whose steps take time")
    stations, window_s = len(plant.stations), int(steps_s.min())
    rows, columns = _block(yards, stations)
    block = rows * columns
    shuffling_s = block * _shuffle_s(yards, rows, columns)
    carrying_s = 2 * stations * _farthest_round_trip_s(yards)
    need = (shuffling_s + carrying_s) / window_s
    budget.spend()
    yield Sizing(
        (max(1, math.ceil(need - 1e-9)),),
        f"In the worst case, shuffling {block} slots takes {shuffling_s / HOUR:.2f} h, and taking {stations} loads to "
        f"the farthest slot and {stations} from it takes {carrying_s / HOUR:.2f} h. To fit into the shortest step, "
        f"{window_s / HOUR:.3g} h, that is work for {need:.2f} vehicles. How long a workstation waits is left out.",
    )


def _block(yards: Yards, stations: int) -> tuple[int, int]:
    """Rows and columns of a block that must be shuffled. There is none if one column feeds the workstations exactly."""
    breadth = max(yard.rows for yard in yards.site.storage.yards)
    return breadth, 0 if stations == breadth else max(2, math.ceil(stations / breadth))


def _shuffle_s(yards: Yards, rows: int, columns: int) -> float:
    """A load steps forward until the vacant slots are filled, at worst across its block, and the vehicle goes back."""
    total_s = 2 * yards.pools[0].kind.handling_s
    for loaded in (True, False):
        site = yards.timed(0, loaded)
        total_s += (rows - 1) * site.sideways_s + (columns - 1) * site.forward_s + yards.kind(0, loaded).ramp_s
    return total_s


def _farthest_round_trip_s(yards: Yards) -> float:
    """Loaded one way and empty the other, between the workstation and the slot that lie farthest apart."""
    stations, slots = yards.station_place[:, None], np.flatnonzero(yards.site.stores)
    trips_s = yards.carry_s(0, stations, slots) + yards.drive_s(0, False, slots, stations)
    return float(trips_s[np.isfinite(trips_s)].max(initial=0))
