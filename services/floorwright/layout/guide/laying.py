"""Lays new lanes: a tree that reaches every station, and then the shortcuts that are worth their length."""

import itertools

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from floorwright.layout.guide.draft import Draft
from floorwright.layout.guide.grid import TURN_M, Grid, Stops
from floorwright.layout.guide.hall import Hall, apart_m, spanning
from floorwright.model.geometry import rectilinear_m
from floorwright.model.units import Floats, Ints

WORTH = 0.12
"""A shortcut that adds a share to the length of the lanes must save this times that share of the driving."""
SHORTCUT_TRIES = 12


def lay_lanes(hall: Hall, trips_per_h: Floats) -> Draft:
    """Two-way lanes, with a node that serves each station. A station that no lane can reach is left without."""
    layer = _Layer(Grid(hall), trips_per_h)
    if len(layer.stops) < len(hall.centre_m):
        layer = max(layer, _Layer(Grid(hall, tight=True), trips_per_h), key=lambda each: len(each.stops))
    if not layer.stops:
        return Draft()
    layer.grow()
    layer.cut_short()
    return layer.draft()


class _Layer:
    """Stations are counted here among those that can be reached."""

    def __init__(self, grid: Grid, trips_per_h: Floats) -> None:
        self.grid, hall = grid, grid.hall
        stops, region = [grid.stops(station) for station in range(len(hall.centre_m))], grid.regions()
        main = np.bincount(np.concatenate([np.unique(region[each.cell]) for each in stops]), minlength=1).argmax()
        inside = [region[each.cell] == main for each in stops]
        self.served = [station for station, mask in enumerate(inside) if mask.any()]
        self.stops = [Stops(*(a[inside[n]] for a in vars(stops[n]).values())) for n in self.served]
        weight = (trips_per_h + trips_per_h.T)[np.ix_(self.served, self.served)]
        self.weight = (weight + 1e-3 * (weight.mean() if weight.any() else 1)) * (1 - np.eye(len(weight)))
        self.built = np.zeros((2, grid.cells), bool)
        self.stride = np.array([grid.shape[1], 1])
        self.pick = np.zeros(len(self.stops), np.int64)
        """By station, which of its stops it is served from."""

    @property
    def picked(self) -> Ints:
        return np.array([stops.cell[pick] for stops, pick in zip(self.stops, self.pick, strict=True)])

    def grow(self) -> None:
        """The farthest station comes next, so that the first lanes are long ones which others can share."""
        grid, centre = self.grid, self.grid.hall.centre_m[self.served]
        self._favour_aisles()
        share = self.weight / np.maximum(self.weight.sum(axis=1, keepdims=True), 1e-12)
        away = [rectilinear_m(grid.points(s.cell)[:, None], centre) @ share[n] for n, s in enumerate(self.stops)]
        dislike = [s.detour_m + (far - far.min()) / 2 for s, far in zip(self.stops, away, strict=True)]
        first = int(rectilinear_m(centre, centre.mean(axis=0)).argmax())
        waiting = set(range(len(self.stops))) - {first}
        self.pick[first] = dislike[first].argmin()
        liked = dislike[first] <= dislike[first].min() + 2
        starts = (self.stops[first].cell + grid.cells * self.stops[first].axis)[liked]
        while waiting:
            reach, offers = grid.search(starts), {}
            for station in sorted(waiting):
                stops = self.stops[station]
                price = reach.price[stops.axis, stops.cell]
                self.pick[station] = best = (price + dislike[station]).argmin()
                offers[station] = price[best]
            if self.built.any():  # those that a lane passes already
                waiting -= set(np.flatnonzero(self._on_lanes()[self.picked]).tolist())
            if not waiting:
                break
            # In a large hall one search serves several stations, as long as their lanes keep out of each other's way.
            taken = np.zeros((0, 4))
            for station in sorted(waiting, key=lambda n: (-offers[n], n))[
                : 1 + self.built.any() * (len(self.stops) // 25 * 6)
            ]:
                stops, pick = self.stops[station], self.pick[station]
                way = reach.way_to(int(stops.axis[pick]), int(stops.cell[pick]))
                points = grid.points(np.array(way))
                box = spanning(points.min(axis=0), points.max(axis=0))
                if (apart_m(box, taken) < offers[station] / 2 + grid.hall.pitch_m).any():
                    continue
                if not self.built.any():
                    self.pick[first] = np.flatnonzero(self.stops[first].cell == way[0])[0]
                self._build(way)
                waiting.remove(station)
                taken = np.vstack([taken, box])
            axis, cells = np.nonzero(self.built)
            starts = np.concatenate([cells + grid.cells * axis, cells + self.stride[axis] + grid.cells * axis])
            starts = np.unique(starts) if len(starts) else grid.both_layers(np.array(way))

    def cut_short(self) -> None:
        if not self.built.any():
            return
        grid, tried = self.grid, np.eye(len(self.stops), dtype=bool)
        distance = self._repick()
        for _ in range(SHORTCUT_TRIES + min(len(self.stops) // 4, SHORTCUT_TRIES)):
            cells, total = self.picked, (self.weight * distance).sum()
            points = grid.points(cells)
            detour = distance - rectilinear_m(points[:, None], points)
            hope = np.where(tried | (detour < 2 * TURN_M), 0, self.weight * detour)
            if hope.sum() <= 0.02 * total:
                break
            origin, end = np.unravel_index(hope.argmax(), hope.shape)
            tried[origin, end] = tried[end, origin] = True
            rate = np.where(self.built.reshape(grid.rate.shape), 0.8, grid.rate)
            reach = grid.search(grid.both_layers(cells[[origin]]), rate, limit=1.2 * distance[origin, end] + 4 * TURN_M)
            if np.isinf(reach.price[:, cells[end]].min()):
                continue
            way = reach.way_to(int(reach.price[:, cells[end]].argmin()), int(cells[end]))
            before, lanes_m = self.built.copy(), self._lanes_m()
            self.built[self._steps(way)] = True
            added = self._lanes_m() / lanes_m - 1
            saved = 1 - (self.weight * self._distances(cells)).sum() / total if added else 0
            self.built = before
            if saved > max(0.005, WORTH * added):
                self._build(way)
                distance = self._repick()
        self._prune()

    def draft(self) -> Draft:
        draft, grid = Draft(), self.grid
        for axis, stride in enumerate(self.stride.tolist()):
            steps = set(np.flatnonzero(self.built[axis]).tolist())
            for start in sorted(cell for cell in steps if cell - stride not in steps):
                end = next(cell for cell in itertools.count(start, stride) if cell not in steps)
                draft.join([grid.point(start), grid.point(end)])
        for station, cell in zip(self.served, self.picked.tolist(), strict=True):
            draft.node_at(grid.point(cell)).stations.append(grid.hall.plant.stations[station].id)
        return draft

    def _favour_aisles(self) -> None:
        """A line that passes many stations closely is cheaper."""
        grid = self.grid
        passing = np.zeros(grid.shape[1]), np.zeros(grid.shape[0])
        for stops in self.stops:
            column, row = np.divmod(stops.cell, grid.shape[1])
            worth = 1 / (1 + stops.detour_m / 2)
            passing[0][row[stops.axis == 0]] += worth[stops.axis == 0]
            passing[1][column[stops.axis == 1]] += worth[stops.axis == 1]
        grid.rate[0] *= 1 - 0.4 * passing[0] / (3 + passing[0])
        grid.rate[1] *= (1 - 0.4 * passing[1] / (3 + passing[1]))[:, None]

    def _steps(self, way: list[int]) -> tuple[Ints, Ints]:
        cells = np.array(way)
        return (np.abs(np.diff(cells)) != self.stride[0]).astype(np.int64), np.minimum(cells[:-1], cells[1:])

    def _build(self, way: list[int]) -> None:
        self.built[self._steps(way)] = True
        for start, end in itertools.pairwise(self.grid.corners(way)):
            self.grid.keep_off(start, end, closed=False)

    def _links(self) -> tuple[Ints, Ints]:
        axis, cells = np.nonzero(self.built)
        return cells, cells + self.stride[axis]

    def _on_lanes(self) -> np.ndarray:
        mask = np.zeros(self.grid.cells, bool)
        mask[np.concatenate(self._links())] = True
        return mask

    def _lanes_m(self) -> float:
        return float(self.grid.length_m.reshape(2, -1)[self.built].sum())

    def _distances(self, among: Ints) -> Floats:
        """On a graph of only these cells, the junctions and the corners."""
        axis, cells = np.nonzero(self.built)
        order = np.lexsort((cells, np.where(axis, 0, cells % self.stride[0]), axis))  # lane by lane
        axis, cells = axis[order], cells[order]
        onward, lengths = cells + self.stride[axis], self.grid.length_m.reshape(2, -1)[axis, cells]
        along_x, along_y = (np.concatenate([cells[axis == n], onward[axis == n]]) for n in (0, 1))
        crossing = np.intersect1d(along_x, along_y)
        follows = np.append(False, (cells[1:] == onward[:-1]) & (axis[1:] == axis[:-1]))
        first = np.flatnonzero(~follows | np.isin(cells, np.concatenate([among, crossing])))
        last = np.append(first[1:], len(cells)) - 1
        kept, ends = np.unique(np.stack([cells[first], onward[last]]), return_inverse=True)
        arcs = np.add.reduceat(lengths, first), tuple(ends.reshape(2, -1).astype(np.int32))
        chosen = kept.searchsorted(among)
        return np.asarray(dijkstra(csr_array(arcs, shape=(len(kept),) * 2), directed=False, indices=chosen)[:, chosen])

    def _repick(self) -> Floats:
        """Serves each station from the best of its stops that lie on a lane, and returns the distances between them."""
        on_lanes = self._on_lanes()
        options = [np.flatnonzero(on_lanes[stops.cell]) for stops in self.stops]
        first = np.cumsum([0, *map(len, options)])
        distance = self._distances(np.concatenate([s.cell[o] for s, o in zip(self.stops, options, strict=True)]))
        chosen = first[:-1] + [each.searchsorted(pick) for each, pick in zip(options, self.pick, strict=True)]
        for station in 2 * list(range(len(options))):
            weight, own = self.weight[station], slice(first[station], first[station + 1])
            price = distance[own][:, chosen] @ weight + weight.sum() * self.stops[station].detour_m[options[station]]
            chosen[station], self.pick[station] = first[station] + price.argmin(), options[station][price.argmin()]
        return np.asarray(distance[np.ix_(chosen, chosen)])

    def _prune(self) -> None:
        """Takes up the dead ends that serve nobody."""
        needed, (axis, cells) = self.picked, np.nonzero(self.built)
        ends, kept = np.stack(self._links()), np.ones(len(cells), bool)
        while True:
            degree = np.bincount(np.concatenate([ends[:, kept].ravel(), needed]), minlength=self.grid.cells)
            if not (loose := kept & (degree[ends] == 1).any(axis=0)).any():
                break
            kept &= ~loose
        self.built[axis, cells] = kept
