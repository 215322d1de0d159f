"""Cuts lanes into segments with transfer stations between them, but only where that saves a vehicle."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.driving import Driving, driving_on
from floorwright.model.plant import Plant
from floorwright.model.units import Floats, Ints

CUTS = 9
"""The lines that are tried across each axis."""


def cut_where_it_pays(plant: Plant, draft: Draft, loads_per_h: Floats, driving: Driving) -> Driving:
    """Shorter empty trips must outweigh the second handling of each load that crosses, and the spare vehicles that each
    segment needs for itself. A scheduled trip is made by one vehicle, and a stated fleet is not shared out."""
    if plant.travel or len(plant.vehicles) != 1 or plant.vehicles[0].count:
        return driving
    member = np.zeros(len(draft.edges), np.int64)
    while member.max(initial=0) + 1 != plant.floor.max_segments and max(driving.vehicles.values()) > 2:
        offers = []
        for cut in _cuts(draft, member):
            _name(draft, cut)
            if (tried := driving_on(plant, draft, loads_per_h)) and _rank(tried)[0] < _rank(driving)[0]:
                offers.append((tried, cut))
        if not offers:
            break
        driving, member = min(offers, key=lambda offer: _rank(offer[0]))
    _name(draft, member)
    return driving


def _rank(driving: Driving) -> tuple[int, float]:
    return sum(driving.vehicles.values()), driving.driven_m_per_h


def _name(draft: Draft, member: Ints) -> None:
    cut = member.any()
    for edge, number in zip(draft.edges, member.tolist(), strict=True):
        edge.segment = str(number + 1) if cut else ""


def _cuts(draft: Draft, member: Ints) -> Iterator[Ints]:
    """One segment parted along a straight line, such that both parts hang together and meet at no pick-up point."""
    links, middle = draft.links(), draft.ends.mean(axis=1)
    serving = np.array([bool(node.stations) for node in draft.nodes.values()])
    for segment in range(member.max() + 1):
        own = member == segment
        for axis in (0, 1):
            lines = np.unique(draft.ends[own, :, axis])[1:-1]
            for line in (
                lines[np.unique(np.linspace(0, len(lines) - 1, CUTS).round().astype(int))] if len(lines) else ()
            ):
                beyond = own & (middle[:, axis] > line)
                parts = links[beyond], links[own & ~beyond]
                if all(map(_joined, parts)) and not serving[np.intersect1d(*parts)].any():
                    yield np.where(beyond, member.max() + 1, member)


def _joined(links: Ints) -> bool:
    nodes, ends = np.unique(links, return_inverse=True)
    graph = csr_array((np.ones(len(links)), tuple(ends.reshape(-1, 2).T.astype(np.int32))), shape=(len(nodes),) * 2)
    return len(links) > 0 and connected_components(graph, directed=False)[0] == 1
