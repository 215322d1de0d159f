"""What all methods of the search have in common."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from floorwright.sdk import Floats
from floorwright.sdk.scheduling import SchedulingProblem
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.lists.decoder import Decoder
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.arrays import TOTALS, Shop


@dataclass
class Task:
    problem: SchedulingProblem
    dispatcher: Dispatcher
    """The one that has made the best plan of the rules."""
    random: np.random.Generator
    threads: int
    firm: Floats = field(default_factory=lambda: np.zeros(TOTALS))
    """The part of the weights that is only there to keep the objective from rising, while ties are broken."""

    def delay_rate(self, weights: Floats) -> float:
        """Roughly what it costs to delay one load by a second. Temperatures are multiples of it."""
        loads, rates = self.shop.loads, np.ones(TOTALS)
        rates[[arrays.TARDINESS, arrays.EARLINESS]] = loads["late_rate"].mean(), loads["early_rate"].mean()
        rates[arrays.FLOW_TIME], rates[[arrays.OVERWAIT, arrays.LATE_LOADS]] = loads["priority"].mean(), 0
        rates[arrays.REASSIGNMENT] = 0.1 / max(1, self.shop.steps["shortest"].mean())
        return float(rates @ (weights - self.firm)) or 1.0

    def strict(self, weights: Floats) -> Floats:
        """With a price on breaking a rule that no gain makes up for."""
        slips = np.arange(TOTALS) == arrays.SLIP
        return np.where(slips, 100 * (self.delay_rate(weights) + self.firm.sum()), weights)

    @property
    def shop(self) -> Shop:
        return self.dispatcher.shop

    @cached_property
    def dispatchers(self) -> list[Dispatcher]:
        """One for each thread."""
        return [self.dispatcher.twin() for _ in range(self.threads)]

    @cached_property
    def decoder(self) -> Decoder:
        """For the thread that leads the search."""
        return Decoder(self.dispatcher, self.random)


class Method(Protocol):
    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        """Yields at least once a round. It may go on from `start`, or from where it stood after its last turn."""
