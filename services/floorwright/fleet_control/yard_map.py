"""The yards as real vehicles need them.

Fleet sizing lets idle vehicles share the dock, and the road run over it. Here each has a berth to itself, and the
dock, the berths and the stations outside the yards are islands: the road is cut away round each, and a spur leads in.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from floorwright.model.errors import InvalidInput
from floorwright.model.guide_path import Control, GuidePath, Node
from floorwright.model.plant import Plant
from floorwright.model.site import Site
from floorwright.model.units import Floats, Ints
from floorwright.model.yards import TOUCH_M
from floorwright.traffic.ways import Mask
from floorwright.traffic.yard_path import edge_between, yard_path
from floorwright.traffic.yard_traffic import YardNetwork, YardTraffic

Point = tuple[float, float]
_PLACE = "dispatch.berths"


class BerthedNetwork(YardNetwork):
    """Raises InvalidInput if the islands leave no way to some place."""

    def __init__(self, plant: Plant, berths: Sequence[Point]) -> None:
        self._berths = berths
        super().__init__(plant)

    def _lay_out(self) -> GuidePath:
        return _Map(self.site, self._berths).path()


class BerthedTraffic(YardTraffic):
    def chargers(self, vehicle: int) -> Sequence[int]:
        """Every berth."""
        here = int(self.table.node[vehicle, self.table.granted[vehicle]])
        return sorted(self.network.chargers_of(self.pools[vehicle]), key=lambda berth: berth != here)


class _Map:
    def __init__(self, site: Site, berths: Sequence[Point]) -> None:
        open_ground = yard_path(site, berths)
        self._site, self._size_m = site, np.array([site.storage.slot_length_m, site.storage.slot_width_m])
        self._nodes = [replace(node, parking=False, charger=False, bypass=False) for node in open_ground.nodes]
        self._islands = [*range(site.dock, site.places), *range(len(self._nodes), len(self._nodes) + len(berths))]
        self._nodes += (Node(f"park:{n}", *at, (), True, True, False, frozenset()) for n, at in enumerate(berths, 1))
        self._at_m = np.array([(node.x_m, node.y_m) for node in self._nodes])
        self._solid = np.array([*range(site.dock), *self._islands])
        self._links = np.array([(e.origin, e.destination) for e in open_ground.edges if e.origin < e.destination])
        self._link_blocks: dict[tuple[int, int], set[str]] = {}
        for island in self._islands:
            self._cut_out(island)
        self._road = self._links[self._links.min(axis=1) >= site.places]
        for island in self._islands:
            self._add_spur(island)
        self._check_road()

    def path(self) -> GuidePath:
        """Without the nodes of the road that were cut away."""
        kept = np.union1d(np.arange(self._site.places), self._links).tolist()
        nodes, number = [self._nodes[node] for node in kept], {node: number for number, node in enumerate(kept)}
        edges = (
            replace(edge_between(nodes, number[a], number[b]), blocks=frozenset(self._link_blocks.get(link, ())))
            for link in map(tuple, self._links.tolist())
            for a, b in (link, link[::-1])
        )
        return GuidePath(tuple(nodes), tuple(sorted(edges, key=lambda edge: edge.origin)), Control.FTCT, None)

    def _cut_out(self, island: int) -> None:
        if near := self._solids_on(self._at_m[[island]], island):
            names = f'"{self._nodes[island].id}" and "{self._nodes[near[0]].id}"'
            size = " by ".join(f"{side:g}" for side in self._size_m)
            raise InvalidInput.at(_PLACE, f"vehicles of {size} m would touch at {names}; move them apart")
        self._links = self._links[~self._touch(self._links, self._at_m[[island]])]

    def _add_spur(self, island: int) -> None:
        """Whatever a vehicle on the spur could touch shares a block with it."""
        spur = next(self._spurs(island), None)
        if spur is None:
            cure = "leave a slot's room on one side of it"
            raise InvalidInput.at(_PLACE, f'no straight way leads from "{self._nodes[island].id}" to the road; {cure}')
        foot_m, ends = spur
        name = f"way:{self._nodes[island].id}"
        foot = next((end for end in ends if np.abs(self._at_m[end] - foot_m).max() <= TOUCH_M), len(self._nodes))
        links = [(island, foot)]
        if foot not in ends:
            self._nodes.append(Node(name, foot_m.item(0), foot_m.item(1), (), False, False, False, frozenset()))
            self._at_m = np.vstack([self._at_m, foot_m])
            links += ((end, foot) for end in ends)
        area_m, every = self._at_m[[island, foot]], np.unique([*self._links.flat, foot])
        nodes = np.setdiff1d(every[self._touch(every[:, None], area_m)], self._islands).tolist()
        crossing = self._links[self._touch(self._links, area_m) & ~np.isin(self._links, nodes).any(axis=1)].tolist()
        if len(nodes) > 1 or crossing:
            for node in nodes:
                self._nodes[node] = replace(self._nodes[node], blocks=self._nodes[node].blocks | {name})
            for a, b in crossing:
                self._link_blocks.setdefault((a, b), set()).add(name)
        for a, b in links[1:]:  # they lie on an edge of the road, and take turns with whatever that does
            self._link_blocks[a, b] = self._link_blocks.setdefault((ends[0], ends[1]), set())
        self._links = np.vstack([self._links, links])

    def _check_road(self) -> None:
        """No way leads through a place, so every gate needs the road that the berths are on."""
        site, ends = self._site, np.sort(self._links)
        road = ends[ends[:, 0] >= site.places]
        part = connected_components(coo_array((np.ones(len(road)), road.T), shape=(len(self._nodes),) * 2))[1]
        berths = self._islands[site.places - site.dock :]
        on_road = part == part[berths[0]]
        on_road[ends[on_road[ends[:, 1]], 0]] = True
        for node in (*berths, *site.gates[site.reachable[site.gates]].tolist()):
            if not on_road[node]:
                cure = "leave a slot's room round each berth, the dock and each station outside the yards"
                raise InvalidInput.at(_PLACE, f'the road from "park:1" to "{self._nodes[node].id}" is cut; {cure}')

    def _spurs(self, island: int) -> Iterator[tuple[Floats, list[int]]]:
        """The nearest first: where a clear way along x or y meets an edge of the road, and the ends of that edge."""
        here_m, ends_m = self._at_m[island], self._at_m[self._road]
        feet_m = np.clip(here_m, ends_m.min(axis=1), ends_m.max(axis=1))
        apart_m = np.abs(feet_m - here_m)
        straight = np.flatnonzero(apart_m.min(axis=1) <= TOUCH_M)
        for edge in straight[np.argsort(apart_m[straight].sum(axis=1), kind="stable")].tolist():
            if not self._solids_on(np.array([here_m, feet_m[edge]]), island):
                yield feet_m[edge], self._road[edge].tolist()

    def _solids_on(self, area_m: Floats, island: int) -> list[int]:
        """The slots and other islands that a vehicle would touch."""
        return [node for node in self._solid[self._touch(self._solid[:, None], area_m)].tolist() if node != island]

    def _touch(self, ways: Ints, area_m: Floats) -> Mask:
        """For each row of nodes, whether a vehicle anywhere between them could touch one anywhere in the area."""
        ends_m, reach_m = self._at_m[ways], self._size_m - 2 * TOUCH_M
        below, above = ends_m.min(axis=1) - area_m.max(axis=0), area_m.min(axis=0) - ends_m.max(axis=1)
        return np.asarray((np.maximum(below, above) < reach_m).all(axis=1))
