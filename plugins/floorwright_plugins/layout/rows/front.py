"""The plans of which none is both cheaper and smaller than another."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk.layout import RowLayout, RowsProblem
from floorwright_plugins.layout.rounds import Find, Shortlist
from floorwright_plugins.layout.rows.plan import AREA, BREACH, FIGURES, Plan, layout_of

MAX_OFFERED = 30


def find_of(plan: Plan, cost: float) -> Find[Plan]:
    return Find(float(plan.real[FIGURES, BREACH]), cost, plan)


def area_of(find: Find[Plan]) -> float:
    return round(float(find.layout.real[FIGURES, AREA]), 6)


class Front:
    """Where area does not count, it is the best few plans."""

    def __init__(self, problem: RowsProblem, most: int = MAX_OFFERED) -> None:
        self._problem, self._most = problem, most
        self._shortlist: Shortlist[Plan] = Shortlist()
        self._score = 0.0
        self.finds: list[Find[Plan]] = []

    def add(self, finds: list[Find[Plan]]) -> None:
        for find in finds:
            self._shortlist.add(find)
        if not self._problem.weighs_area:
            self.finds = [best] if (best := self._shortlist.best) and not best.breach else []
            return
        kept: list[Find[Plan]] = []
        for find in sorted((*self.finds, *finds), key=lambda find: (area_of(find), find.cost)):
            if not find.breach and (not kept or find.cost < kept[-1].cost * (1 - 1e-9)):
                kept.append(find)
        self.finds = kept

    def news(self) -> Iterator[list[RowLayout]]:
        """The front, if it is better than when it was last asked for."""
        if not self._problem.weighs_area:
            yield from ([layout_of(plan) for plan in plans] for plans in self._shortlist.news())
        elif self.finds:
            finds = self._thinned()
            score = self._problem.front_score(*np.array([(find.cost, area_of(find)) for find in finds]).T)
            if score < self._score - 1e-9:
                self._score = score
                yield [layout_of(find.layout) for find in finds]

    def last_resort(self) -> Iterator[list[RowLayout]]:
        yield from ([layout_of(plan) for plan in plans] for plans in self._shortlist.last_resort())

    def _thinned(self) -> list[Find[Plan]]:
        """Drops the plans that add least to the hypervolume, never the two ends."""
        finds = list(self.finds)
        while len(finds) > self._most:
            cost, area = np.array([(find.cost, area_of(find)) for find in finds]).T
            del finds[1 + int(np.argmin(-np.diff(cost)[:-1] * np.diff(area)[1:]))]
        return finds
