"""A schedule as a graph of steps, linked along each route and along each station.

Nodes 0 to `steps - 1` are the steps. After them come one sentinel per load, which precedes its first step and
ends at its release; one per station, which closes that station's ring of steps; and one that follows every last
step. So no loop needs a test for "has no neighbour". Links are unsigned, which spares Numba's test for a
negative index.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER
from floorwright.sdk.scheduling import Work

Nodes = NDArray[Any]
Links = NDArray[np.uint32]

NODE = np.dtype(
    [
        ("end", np.int64),  # the earliest end
        ("tail", np.int64),  # the longest path from its start to the end of the schedule
        ("duration", np.int64),
        ("settle", np.int64),
        ("rank", np.int64),  # its place in the topological order
        ("route_before", np.uint32),
        ("route_after", np.uint32),
        ("before", np.uint32),  # on its station
        ("after", np.uint32),
        ("station", np.uint32),  # the station's sentinel
        ("kind", np.uint32),
    ],
    align=True,
)
OPTION = np.dtype([("duration", np.int64), ("station", np.uint32)], align=True)


class Shop(NamedTuple):
    """What does not change during a search. The options of a kind of step are sorted from the fastest."""

    blank: Nodes
    options: Nodes
    first_option: Links
    last_steps: Links
    first_station: int


def build_shop(work: Work, stations: int) -> Shop:
    steps = np.arange(work.steps)
    first_station = work.steps + work.loads
    sink = first_station + stations
    nodes = np.zeros(sink + 1, NODE)
    nodes["route_before"][steps], nodes["route_after"][steps] = steps - 1, steps + 1
    nodes["route_before"][work.first_step[:-1]] = np.arange(work.steps, first_station)
    nodes["route_after"][work.last_step] = sink
    nodes["settle"][steps], nodes["kind"][steps] = work.settle_s, work.step_kind
    nodes["end"][work.steps : first_station] = work.release_s
    nodes["before"][first_station:sink] = nodes["after"][first_station:sink] = np.arange(first_station, sink)
    nodes["rank"][work.steps :], nodes["rank"][sink] = -1, NEVER
    options = [
        sorted((duration, first_station + station) for station, duration in kind.durations_s.items())
        for kind in work.route_steps
    ]
    return Shop(
        nodes,
        np.array([option for choices in options for option in choices], OPTION),
        np.cumsum([0, *map(len, options)]).astype(np.uint32),
        work.last_step.astype(np.uint32),
        first_station,
    )
