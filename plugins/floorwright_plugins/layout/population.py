"""A small population of permutations that stays diverse, and starts afresh when it has stopped improving."""

from collections.abc import Callable

import numpy as np

from floorwright.sdk import Ints

CLOSE = 0.1
PATIENCE = 4
"""Children in a row, for each member, that may all be turned away before the population is dropped."""


class Population:
    def __init__(self, size: int, difference: Callable[[Ints, Ints], float]) -> None:
        """`difference` is from 0 to 1."""
        self._size = size
        self._difference = difference
        self._members: list[tuple[float, Ints]] = []
        self._offered = 0
        self._refused = 0

    @property
    def full(self) -> bool:
        """Whether enough random starts have been tried. On a tiny problem they may have left only one member."""
        return self._offered >= self._size

    def parents(self, rng: np.random.Generator) -> tuple[Ints, Ints]:
        drawn = rng.permutation(len(self._members))
        return self._members[drawn[0]][1], self._members[drawn[-1]][1]

    def add(self, cost: float, genes: Ints) -> None:
        """A child competes with the member that it is close to, or else with the worst."""
        members = self._members
        self._offered, self._refused = self._offered + 1, self._refused + 1
        differences = [self._difference(genes, other) for _, other in members]
        if min(differences, default=1) < CLOSE:
            rival = int(np.argmin(differences))
        elif len(members) < self._size:
            members.append((np.inf, genes))
            rival = -1
        else:
            rival = max(range(len(members)), key=lambda member: members[member][0])
        if cost < members[rival][0] - 1e-12 * abs(cost):
            members[rival], self._refused = (cost, genes), 0
        if self._refused > PATIENCE * self._size:
            self._members, self._offered, self._refused = [], 0, 0
