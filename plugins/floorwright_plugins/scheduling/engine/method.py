"""What all methods of the search have in common."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from floorwright.sdk import Floats
from floorwright.sdk.scheduling import SchedulingProblem
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.lists.decoder import Decoder
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop.arrays import Shop


@dataclass
class Task:
    problem: SchedulingProblem
    dispatcher: Dispatcher
    """The one that has made the best plan of the rules."""
    random: np.random.Generator
    threads: int

    @property
    def shop(self) -> Shop:
        return self.dispatcher.shop

    @cached_property
    def decoder(self) -> Decoder:
        """For the thread that leads the search."""
        return Decoder(self.dispatcher, self.random)


class Method(Protocol):
    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        """Yields at least once a round. It may go on from `start`, or from where it stood after its last turn."""
