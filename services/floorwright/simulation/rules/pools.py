"""What loads hold across steps: tools, and a place under the cap on work in progress."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from floorwright.model.plant import Plant
from floorwright.model.units import Ints
from floorwright.simulation.turns import Turns


class Pools:
    """Pools are the tools and then the cap. A running plant may have taken more than there is."""

    def __init__(self, plant: Plant, started: NDArray[np.bool_], over: NDArray[np.bool_]) -> None:
        """The steps that are `over` have given back what they held."""
        work, cap = plant.work, plant.max_work_in_progress or plant.work.loads
        holds = work.tool_holds
        if cap < work.loads:
            places = np.column_stack([np.full(work.loads, len(plant.tools)), work.first_step[:-1], work.last_step])
            holds = np.concatenate([holds, places])
        self.counts = [*(tool.count for tool in plant.tools), cap]
        self.holds = holds = holds[~over[holds[:, 2]]]
        """Rows as in `Work.tool_holds`."""
        taken = np.bincount(holds[started[holds[:, 1]], 0], minlength=len(self.counts))
        self.free: list[int] = (self.counts - taken).tolist()
        self.takes, self.gives = _by_step(holds[:, 1], holds[:, 0]), _by_step(holds[:, 2], holds[:, 0])
        self._turns: list[Turns] = []

    def follow(self, start_s: Ints, open_steps: NDArray[np.bool_]) -> None:
        """A load that took a tool out of turn could hold up, for ever, the one that a station waits for."""
        pool, step, _ = self.holds[open_steps[self.holds[:, 1]]].T
        takers = (step[pool == number] for number in range(len(self.free)))
        self._turns = [Turns(zip(own.tolist(), start_s[own].tolist(), strict=True)) for own in takers]

    def can_supply(self, step: int) -> bool:
        for pool in self.takes.get(step, ()):
            if self.free[pool] <= 0 or (self._turns and not self._turns[pool].is_due(step)):
                return False
        return True

    def can_supply_all(self, steps: Sequence[int]) -> bool:
        if len(steps) == 1:
            return self.can_supply(steps[0])
        needs = Counter(pool for step in steps for pool in self.takes.get(step, ()))
        return all(map(self.can_supply, steps)) and all(self.free[pool] >= need for pool, need in needs.items())

    def supply(self, step: int) -> None:
        for pool in self.takes[step]:
            self.free[pool] -= 1
            if self._turns:
                self._turns[pool].served(step)

    def take_back(self, step: int) -> None:
        for pool in self.gives[step]:
            self.free[pool] += 1


def _by_step(steps: Ints, pools: Ints) -> dict[int, tuple[int, ...]]:
    found: dict[int, tuple[int, ...]] = {}
    for step, pool in zip(steps.tolist(), pools.tolist(), strict=True):
        found[step] = (*found[step], pool) if step in found else (pool,)
    return found
