"""The default planner of the yards: each load is put where it is least in the way until it is needed."""

import math
import time
from bisect import bisect_right
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Budget, Floats, Infeasible, Ints, Parameters
from floorwright.sdk.storage import Move, YardProblem
from floorwright_plugins.storage.blocks import Blocks, columns_of
from floorwright_plugins.storage.grid import FAR, Grid, make_grid
from floorwright_plugins.storage.jams import prove_jam
from floorwright_plugins.storage.occupancy import Jammed, Occupancy
from floorwright_plugins.storage.placing import PINNED_BLOCKER
from floorwright_plugins.storage.serving import Serving
from floorwright_plugins.storage.slots import choose
from floorwright_plugins.storage.timing import Timing
from floorwright_plugins.storage.waiting import Waiting

CROWDED = 0.5
"""The share of the slots above which order counts for more than short drives."""
TIGHTENING = 0.85
WAITING_S = 3
"""After jams alone, a late plan is sought for so long past the time limit. The service allows a little more."""


class Style(NamedTuple):
    """One way to choose slots. Costs are in hops of driving, and those of order grow as the yards fill.

    Filling column after column keeps the free slots together, as an aisle that sweeps through the yard: loads leave
    sideways into it, and return behind it.
    """

    reshuffle: float
    sealing: float
    """For each free slot that is cut off."""
    sweep: float
    """For each column further along the sweep."""
    shallow: float
    """For each slot nearer to the road."""
    yards: tuple[int, ...]
    """The order of the sweep."""
    backwards: tuple[bool, ...]
    """By yard: whether it is swept from its last column."""
    nearest_first: bool = False
    """Sweeps the columns of all yards by their distance from the stations instead."""
    one_by_one: bool = False
    blocks: bool = False
    """Plans by the block heuristic instead, so that a search which gets this far is never worse than that."""


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[Move]]:
    """Each evaluation plans the whole schedule: in a few set styles first, then in styles drawn near the best."""
    grid, outline, random = make_grid(problem.site), Outline(problem), np.random.default_rng(budget.seed)
    openers = _openers(outline)
    best, least, jams = openers[0], math.inf, list[Jammed]()

    def hopeless(yard: Occupancy) -> bool:
        return least < math.inf and (budget.remaining_s() == 0 or problem.objective(0, yard.reshuffles, 0) >= least)

    for attempt in range(parameters["attempts"]):
        style = openers[attempt] if attempt < len(openers) else _vary(best, random)
        serving = Serving(problem, grid)
        policy = Blocks(serving.yard) if style.blocks else Lookahead(serving, style, outline)
        budget.spend()
        try:
            if serving.run(policy, style.one_by_one, hopeless):
                timing = Timing(problem, grid, serving.yard.carries)
                if timing.objective < least:
                    yield timing.moves()
                    best, least = style, timing.objective
                if not serving.yard.choices:
                    return  # every style would give the same plan
        except Jammed as jam:
            if not jams and least == math.inf and (proof := prove_jam(problem, grid)):
                raise Infeasible(proof) from None
            jams.append(jam)
        # A plan matters more than the count of evaluations, so after jams alone the set styles are all tried.
        if budget.expired() and (least < math.inf or attempt + 1 >= len(openers) or budget.remaining_s() == 0):
            break
    if least == math.inf:
        if (moves := _with_waiting(problem, grid, outline, openers[0], budget)) is None:
            raise jams[0]
        yield moves


def _with_waiting(
    problem: YardProblem, grid: Grid, outline: "Outline", style: Style, budget: Budget
) -> list[Move] | None:
    """A late plan, with ever fewer loads let in until it gets through."""
    until = time.monotonic() + budget.remaining_s() + WAITING_S
    cap = round(outline.crowding(0, NEVER) * problem.site.stores.sum())
    while True:
        serving = Waiting(problem, grid, cap)
        try:
            if not serving.run(Lookahead(serving, style, outline), give_up=lambda yard: time.monotonic() > until):
                return None
            return Timing(problem, grid, serving.yard.carries).moves()
        except Jammed:
            if not cap:
                return None
            cap = int(TIGHTENING * cap)


def _openers(outline: "Outline") -> list[Style]:
    away_s = [outline.away_s[list(chain(*columns))].mean() if columns else 0 for columns in outline.columns]
    near = tuple(np.argsort(away_s, kind="stable").tolist())
    forwards = Style(1e4, 1e5, 100, 10, near, (False,) * len(near))
    direct = Style(100, 100, 0.3, 1, near, forwards.backwards, nearest_first=True)
    orderly = [
        forwards._replace(backwards=(True,) * len(near)),
        forwards._replace(nearest_first=True),
        forwards._replace(yards=near[::-1]),
        forwards._replace(one_by_one=True),
        forwards,
        forwards._replace(blocks=True),
    ]
    return [*orderly, direct] if outline.crowding(0, NEVER) > CROWDED else [direct, *orderly]


def _vary(style: Style, random: np.random.Generator) -> Style:
    def flips(chance: float) -> bool:
        return bool(random.random() < chance)

    reshuffle, sealing, sweep, shallow = (np.array(style[:4]) * np.exp(random.normal(0, 0.8, 4))).tolist()
    yards = tuple(random.permutation(style.yards).tolist()) if flips(0.3) else style.yards
    backwards = tuple(way != flips(0.3) for way in style.backwards)
    nearest_first, one_by_one = style.nearest_first != flips(0.15), style.one_by_one != flips(0.2)
    return Style(reshuffle, sealing, sweep, shallow, yards, backwards, nearest_first, one_by_one)


class Outline:
    """What all attempts share."""

    def __init__(self, problem: YardProblem) -> None:
        site = self._site = problem.site
        self.columns = [columns_of(site, number) for number in range(len(site.storage.yards))]
        self._onward_s: dict[int, Floats] = {}
        ends = {visit.place for load in problem.loads for visit in load.visits} or {site.dock}
        self.away_s = sum(map(self.onward_s, ends), np.zeros(site.places)) / len(ends)
        self._times, changes = zip(*sorted(_comings_and_goings(problem)), strict=True)
        self._share = np.cumsum(changes) / max(1, site.stores.sum())

    def onward_s(self, end: int) -> Floats:
        if end not in self._onward_s:
            self._onward_s[end] = self._site.travel_s(np.arange(self._site.places), np.array(end)).astype(np.float64)
        return self._onward_s[end]

    def crowding(self, start_s: int, end_s: int) -> float:
        """The most loads in the plant during that time, as a share of the slots."""
        first, last = bisect_right(self._times, start_s), bisect_right(self._times, end_s)
        return float(self._share[max(first - 1, 0) : max(first, last, 1)].max())

    def disorder(self, style: Style) -> Floats:
        """What each slot costs for its place in the sweep."""
        columns = [
            column for yard in style.yards for column in self.columns[yard][:: -1 if style.backwards[yard] else 1]
        ]
        if style.nearest_first:
            columns.sort(key=lambda column: self.away_s[column[0]])
        cost = np.zeros(self._site.places)
        for number, column in enumerate(columns):
            cost[column] = style.sweep * number - style.shallow * np.arange(len(column))
        return cost


def _comings_and_goings(problem: YardProblem) -> Iterator[tuple[int, int]]:
    dock = problem.site.dock
    yield problem.now_s, sum(load.place != dock for load in problem.loads)
    for load in problem.loads:
        if load.visits:
            yield max(problem.now_s, load.visits[0].start_s), load.place == dock
            yield max(problem.now_s, load.visits[-1].start_s) + 1, -1


class Lookahead:
    looks_ahead = True

    def __init__(self, serving: Serving, style: Style, outline: Outline) -> None:
        self._serving, self._style, self._outline = serving, style, outline
        site = serving.yard.site
        self._hop_s = (site.forward_s + site.sideways_s) / 2
        self._disorder = outline.disorder(style)

    def choose_slot(self, load: int, time_s: Ints, may_wait: bool) -> int:
        yard = self._serving.yard
        pressure = self._outline.crowding(yard.now_s, yard.needed_s.item(load)) ** 2
        base = (
            time_s + self._outline.onward_s(self._serving.bound_for[load])
        ) / self._hop_s + pressure * self._disorder
        base[time_s >= FAR] = np.inf
        slot, harm = choose(yard, load, base, self._style.reshuffle, self._style.sealing * pressure)
        makes_late = harm >= self._style.reshuffle * PINNED_BLOCKER / 2
        return -1 if may_wait and makes_late else slot

    def while_stations_work(self, since: int, until_s: int) -> None:
        """Nothing more: the timing starts the reshuffles that uncover the next loads as soon as a vehicle is idle."""
