"""Local searches that take over from each other."""

import numpy as np

from floorwright_plugins.scheduling.engine.graph.population import Improver, Start
from floorwright_plugins.scheduling.engine.outline import Draft, Outline


class Relay:
    """Each leg has its share of the evaluations, and begins from the best of the one before. Only the last reports."""

    def __init__(self, outline: Outline, *legs: tuple[Improver, float]) -> None:
        self._outline, self._now = outline, 0
        self._legs = [improver for improver, share in legs if share]
        self._ends = np.cumsum([0, *(share for _, share in legs if share)]) / sum(share for _, share in legs)

    def begin(self, start: Start, fresh: bool) -> None:
        self._now = 0
        self._legs[0].begin(start, fresh)

    def advance(self, evaluations: int, since: float, until: float) -> None:
        for number, (leg, first, last) in enumerate(zip(self._legs, self._ends, self._ends[1:], strict=False)):
            low, high = max(since, first), min(until, last)
            if low >= high:
                continue
            if number > self._now and (best := self._legs[self._now].best()):
                self._now = number
                leg.begin(Start(self._outline.in_order(best.start), best.choice), False)
            made = max(1, round(evaluations * (high - low) / (until - since)))
            self._legs[self._now].advance(made, (low - first) / (last - first), (high - first) / (last - first))

    def best(self) -> Draft | None:
        return self._legs[-1].best() if self._now == len(self._legs) - 1 else None
