"""What the papers' genetic algorithms share on top of DEAP."""

from typing import Any

from deap import base


class TwoCosts(base.Fitness):  # type: ignore[misc]
    weights = (-1.0, -1.0)


class OneCost(base.Fitness):  # type: ignore[misc]
    weights = (-1.0,)


class Genes(list[Any]):
    """An individual for DEAP's operators. Unlike the classes of `deap.creator`, it is not global state."""

    def __init__(self, genes: Any, fitness: type[base.Fitness] = OneCost) -> None:
        super().__init__(genes)
        self.fitness = fitness()
