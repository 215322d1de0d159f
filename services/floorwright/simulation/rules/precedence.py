"""A step waits for its own load, and for every other load that it comes after or is made of."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from floorwright.model.graph import JOIN, ROUTE
from floorwright.model.work import Work


class Precedence:
    """Counts what each step still waits for. Only arcs between loads are listed, and only those into open steps."""

    def __init__(self, work: Work, started: NDArray[np.bool_], on_clear: Callable[[int], object]) -> None:
        graph, self._on_clear = work.graph, on_clear
        self.followers: dict[int, list[int]] = {}
        self.sources: dict[int, list[int]] = {}
        self.components: dict[int, list[int]] = {}
        """By step, the last steps of the loads that it uses up."""
        arcs = np.flatnonzero((graph.kind != ROUTE) & ~started[graph.target])
        for source, target, kind in zip(
            *(c[arcs].tolist() for c in (graph.source, graph.target, graph.kind)), strict=True
        ):
            self.followers.setdefault(source, []).append(target)
            self.sources.setdefault(target, []).append(source)
            if kind == JOIN:
                self.components.setdefault(target, []).append(source)
        self._others = {step: len(sources) for step, sources in self.sources.items()}

    def expect(self, step: int) -> None:
        """The step waits for one thing more."""
        self._others[step] = self._others.get(step, 0) + 1

    def clear(self, step: int) -> None:
        """One thing that the step waited for is there."""
        if self._others.get(step):
            self._others[step] -= 1
        else:
            self._on_clear(step)

    def settle(self, source: int) -> None:
        for step in self.followers[source]:
            self.clear(step)
