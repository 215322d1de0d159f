"""What goes wrong on the emulated floor. The same seed gives the same luck, whichever plan is followed."""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import merge
from typing import NamedTuple

from floorwright.model.units import HOUR, NEVER


class Breakdown(NamedTuple):
    start_s: int
    station: str
    end_s: int = NEVER
    announced: bool = False
    """Whether the station says when it will be back, and keeps its load meanwhile."""


@dataclass(frozen=True)
class Noise:
    seed: int = 0
    variation: float = 0
    """Of each duration: its standard deviation over its mean."""
    slowdown: float = 1
    """The mean of each duration over the nominal one."""
    failure_h: float = 0
    """Mean time between the failures of one station; 0 for none."""
    repair_h: float = 4
    lost: float = 0
    """The share of messages that never arrive. Like the next two, it is drawn for each message."""
    repeated: float = 0
    delayed: float = 0

    def pace(self, load: str, step: str) -> float:
        spread = math.sqrt(math.log1p(self.variation**2))
        if not spread:
            return self.slowdown
        return self.slowdown * random.Random(f"{self.seed}/{load}/{step}").lognormvariate(-(spread**2) / 2, spread)

    def breakdowns(self, stations: Sequence[str]) -> Iterator[Breakdown]:
        """For ever, in order of time. Half of them are announced."""
        return merge(*map(self._failures, stations if self.failure_h else ()))

    def _failures(self, station: str) -> Iterator[Breakdown]:
        luck, time_s = random.Random(f"{self.seed}/{station}"), 0
        while True:
            start_s = time_s + 1 + round(luck.expovariate(1 / self.failure_h) * HOUR)
            time_s = start_s + 1 + round(luck.expovariate(1 / self.repair_h) * HOUR)
            yield Breakdown(start_s, station, time_s, luck.random() < 0.5)
