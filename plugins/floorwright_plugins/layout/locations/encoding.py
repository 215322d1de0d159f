"""A layout in locations as a permutation of only the stations that may move, for the papers' genetic algorithms."""

from collections.abc import Sequence

import numpy as np

from floorwright.sdk import Ints, kernel
from floorwright.sdk.layout import LocationsProblem, first_fit
from floorwright_plugins.layout.locations.rules import Rules, breach, holders, rules_of


class Encoding:
    def __init__(self, problem: LocationsProblem) -> None:
        self._rules = rules_of(problem)
        self._holder = holders(problem, first_fit(problem))
        self._open = np.flatnonzero(problem.allowed.any(axis=0) & ~np.isin(self._holder, list(problem.floor.fixed)))
        self.size = len(self._open)

    def holder(self, permutation: Sequence[int]) -> Ints:
        holder = self._holder.copy()
        holder[self._open] = self._holder[self._open[list(permutation)]]
        return holder

    def breach(self, holder: Ints) -> float:
        return breach_of(self._rules, holder)


@kernel
def breach_of(rules: Rules, holder: Ints) -> float:
    return breach(rules, holder, holder.copy())
