"""Shares the budget among the methods, by what each gains.

The search runs in ever longer epochs. In each, every method has a turn from the same plan. Those that end near the
epoch's best get more of the next.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from floorwright.sdk import Floats
from floorwright_plugins.scheduling.engine.method import Method
from floorwright_plugins.scheduling.engine.plans import Archive, Plan
from floorwright_plugins.scheduling.engine.turns import Pace, Turn
from floorwright_plugins.scheduling.shop.arrays import SLIP

MEMORY = 0.7
"""The power to which a share is raised from one epoch to the next."""
LAST_POWER = 1.5
"""And once more before the last, as nothing that is learned there can be used."""
LEAST_SHARE = 0.03
"""A method with less sits an epoch out."""
SHARPNESS = 0.3
"""A method that misses the epoch's best by this part of the epoch's gain has its share divided by e."""
LENIENCE = 0.3
"""So much of that counts for a method that starts slowly, as long as it gains anything."""


@dataclass
class Entry:
    name: str
    make: Callable[[], Method]
    starts_slowly: bool = False
    """Its short turns say little about its long ones."""
    share: float = 1
    pace: Pace = field(default_factory=Pace)
    method: Method | None = None

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        self.method = self.method or self.make()
        return self.method.search(turn, start, weights)


class Portfolio:
    def __init__(self, entries: Sequence[Entry], archive: Archive, firm_cost: float = 0) -> None:
        self.entries, self._archive = list(entries), archive
        self._last_gain, self._firm_cost, self._most_loss = 0.0, firm_cost, 0.0

    def epoch(self, epoch: Turn, weights: Floats, is_last: bool) -> Iterator[None]:
        """Yields whenever the archive may have news. In the last, each method goes on from the best of all."""
        for entry in self.entries if is_last else ():
            entry.share **= LAST_POWER
        start, total = self._archive.best(weights), sum(entry.share for entry in self.entries)
        chosen = [entry for entry in self.entries if entry.share >= LEAST_SHARE * total]
        costs = []
        for number, entry in enumerate(chosen):
            turn = epoch.part(entry.share / sum(later.share for later in chosen[number:]), entry.pace)
            if is_last or start is None:
                start = self._archive.best(weights)
            costs.append(self._cost(start, weights))
            for plan in () if epoch.budget.expired() else entry.search(turn, start, weights):
                if plan:
                    self._archive.offer(plan)
                    costs[-1] = min(costs[-1], self._cost(plan, weights))
                yield
        self._learn(chosen, costs, self._cost(start, weights))

    def _cost(self, plan: Plan | None, weights: Floats) -> float:
        if plan is None:
            return math.inf
        slip = plan.totals[SLIP]
        return float(plan.totals @ weights) if not slip else 1e20 + 1e10 * slip

    def _learn(self, chosen: Sequence[Entry], costs: Sequence[float], before: float) -> None:
        best, top = min(costs), max(entry.share for entry in self.entries)
        if not math.isfinite(before):
            return
        # The first epochs are too short to write a method off: some take a while to get going.
        self._most_loss = min(4.0, self._most_loss + 1.2)
        gain, size = before - best, abs(best - self._firm_cost)
        scale = SHARPNESS * max(min(gain, 0.2 * size), 0.15 * self._last_gain, 5e-4 * size, 1e-12)
        self._last_gain = max(min(gain, 0.2 * size), 0.15 * self._last_gain)
        for entry in self.entries:
            entry.share = (entry.share / top) ** (MEMORY if gain or entry not in chosen else 0.9)
        for entry, cost in zip(chosen, costs, strict=True):
            weight = LENIENCE if entry.starts_slowly and cost < before else 1
            entry.share *= math.exp(-weight * min(self._most_loss, (cost - best) / scale))
