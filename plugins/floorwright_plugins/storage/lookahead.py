"""The default planner of the yards: each load is placed by when it will be needed."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Budget, Floats, Ints, Parameters
from floorwright.sdk.storage import Move, YardProblem
from floorwright_plugins.storage.blocks import Blocks
from floorwright_plugins.storage.grid import FAR, make_grid
from floorwright_plugins.storage.occupancy import Jammed
from floorwright_plugins.storage.serving import Serving
from floorwright_plugins.storage.slots import choose
from floorwright_plugins.storage.timing import Timing


class Weights(NamedTuple):
    """What a slot costs beyond the drive to it and on from it, in hops of driving."""

    reshuffle: float = 100
    sealing: float = 30
    """For each free slot that is cut off, if the yards will be full while the load stays."""
    depth: float = 4
    """For each slot by which its depth differs from what the load's turn suggests."""
    openness: float = 2
    """For each free neighbour, so that loads stand close and free slots stay together."""
    remoteness: float = 0.5
    """The share of the drive that is forgiven to the load that stays longest, to keep near slots for short stays."""


class Lookahead:
    looks_ahead = True

    def __init__(self, serving: Serving, weights: Weights, crowding: "Crowding") -> None:
        self._serving, self._weights, self._crowding = serving, weights, crowding
        site = serving.yard.site
        self._hop_s = (site.forward_s + site.sideways_s) / 2
        self._depth = np.where(site.stores, site.nearest_gate[1], 0) / self._hop_s
        self._depths = np.sort(self._depth[site.stores])
        self._onward_s: dict[int, Floats] = {}

    def choose_slot(self, load: int, time_s: Ints) -> int:
        yard, weights = self._serving.yard, self._weights
        needed_s = yard.needed_s.item(load)
        parked_s = yard.needed_s[yard.occupant[yard.site.stores]]
        crowding = self._crowding.between(yard.now_s, needed_s)
        turn = np.count_nonzero(parked_s < needed_s) / len(parked_s)
        drive = (time_s + self._onward(self._serving.bound_for[load])) / self._hop_s
        wanted_depth = self._depths[min(int(turn * len(parked_s)), len(parked_s) - 1)]
        free = np.append(yard.toll == 0, False)
        base = (
            drive * (1 - weights.remoteness * turn)
            + weights.depth * np.abs(self._depth - wanted_depth)
            + weights.openness * free[yard.grid.neighbours].sum(axis=1)
        )
        base[time_s >= FAR] = np.inf
        return choose(yard, load, base, weights.reshuffle, weights.sealing * crowding**2)

    def while_stations_work(self, since: int, until_s: int) -> None:
        """Nothing more: the timing starts the reshuffles that uncover the next loads as soon as a vehicle is idle."""

    def _onward(self, end: int) -> Floats:
        if end not in self._onward_s:
            site = self._serving.yard.site
            self._onward_s[end] = site.travel_s(np.arange(site.places), np.array(end)).astype(np.float64)
        return self._onward_s[end]


class Crowding:
    """The share of the slots that the schedule fills over time."""

    def __init__(self, problem: YardProblem) -> None:
        changes = [(problem.now_s, 0)]
        for load in problem.loads:
            if load.place != problem.site.dock:
                changes += [(problem.now_s, 1), (load.visits[-1].start_s if load.visits else NEVER, -1)]
            elif load.visits:
                changes += [(load.visits[0].start_s, 1), (load.visits[-1].start_s, -1)]
        self._times, steps = np.array(sorted(changes), np.int64).T.copy()
        self._share = np.cumsum(steps) / max(1, problem.site.stores.sum())

    def between(self, start_s: int, end_s: int) -> float:
        first, last = np.searchsorted(self._times, (start_s, end_s), side="right")
        return float(self._share[max(first - 1, 0) : max(first, last, 1)].max())


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[Move]]:
    """Each evaluation plans the whole schedule, with weights drawn near the best so far."""
    grid, crowding, random = make_grid(problem.site), Crowding(problem), np.random.default_rng(budget.seed)
    best, least, one_by_one = Weights(), math.inf, False
    jams: list[Jammed] = []
    for attempt in range(parameters["attempts"]):
        weights = _vary(best, random) if attempt else best
        serving = Serving(problem, grid)
        singly = one_by_one if least < math.inf and attempt % 8 else attempt % 2 == 1 or attempt % 16 == 8
        budget.spend()
        try:
            serving.run(Blocks(serving.yard) if attempt == 2 else Lookahead(serving, weights, crowding), singly)
        except Jammed as jam:
            jams.append(jam)
        else:
            timing = Timing(problem, grid, serving.yard.carries)
            if timing.objective < least:
                moves = timing.moves()
                best, one_by_one = weights, singly
                least = problem.objective(timing.vehicle_s, timing.reshuffles, timing.lateness_s)
                yield moves
        if budget.expired():
            break
    if least == math.inf:
        raise jams[0]


def _vary(weights: Weights, random: np.random.Generator) -> Weights:
    varied = Weights(*(np.array(weights) * np.exp(random.normal(0, 0.6, len(weights)))).tolist())
    return varied._replace(remoteness=min(varied.remoteness, 1))
