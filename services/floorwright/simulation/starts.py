"""Where simulated vehicles stand at first."""

from collections.abc import Iterator, Sequence
from itertools import repeat

import numpy as np

from floorwright.model.timetable import Timetable
from floorwright.traffic.network import NONE, Network
from floorwright.traffic.ways import Ways


def start_positions(ways: Ways, mix: Sequence[int], tasks: Timetable) -> list[tuple[int, int]] | None:
    """Pool and position of each vehicle. None if the guide path has no room for them all."""
    starts = []
    taken: set[int] = set()
    for pool, count in enumerate(mix):
        spots = _nodes(ways, pool, taken) if isinstance(ways, Network) else _places(ways, pool, tasks)
        starts += [(pool, spot) for _, spot in zip(range(count), spots, strict=False)]
    return starts if len(starts) == sum(mix) else None


def _places(ways: Ways, pool: int, tasks: Timetable) -> Iterator[int]:
    served = tasks.origin[ways.serves[pool, tasks.origin]]
    return repeat(int(served[0] if len(served) else ways.serves[pool].argmax()))


def _nodes(network: Network, pool: int, taken: set[int]) -> Iterator[int]:
    """The depot, then parking, then bypasses, then the nodes that are least in the way."""
    path = network.path

    def rank(node: int) -> tuple[bool, ...]:
        spot = path.nodes[node]
        return node != path.depot, not spot.parking, not spot.bypass, bool(spot.blocks), bool(spot.stations)

    # Stepping by the golden ratio spreads the vehicles over the map, rather than packing them at one end.
    for node in sorted(np.flatnonzero(network.home[pool]).tolist(), key=lambda node: (rank(node), node * 0.618034 % 1)):
        holds = set(network.graph.node_holds[node].tolist()) - {NONE}
        while taken.isdisjoint(holds):
            taken |= holds
            yield node
