"""Sweeps as a method: each thread makes the paths ever less soft, and cools."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats
from floorwright_plugins.scheduling.engine.costs import new_costs
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.sweeps.network import build_network
from floorwright_plugins.scheduling.engine.sweeps.sweeping import sweep
from floorwright_plugins.scheduling.engine.turns import Batches, Turn
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, TARDINESS


class Cooling(NamedTuple):
    """First and last values."""

    softness: tuple[float, float]
    """In mean step times."""
    heat: tuple[float, float]
    """For a shop of 25 stations. More stations share the paths among more steps."""


MAKESPAN = Cooling((0.4, 0.05), (0.1, 0.05))
SUMS = Cooling((0.5, 0.1), (0.5, 0.15))
POLISH = Cooling((0.08, 0.015), (0.25, 0.1))
"""Keeps the order of the loads much as it is."""
FULL_COOLING = 2000
"""With fewer pairs of sweeps than this, it begins colder."""
STAGES, VARIETY = 200, 1.3


class Sweeps:
    def __init__(self, task: Task, outline: Outline) -> None:
        self._task, self._outline, self._per_length = task, outline, 0.0

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        if start:
            cooling = SUMS if weights[[TARDINESS, FLOW_TIME]].any() else MAKESPAN
            yield from self.anneal(turn, self._outline.draft_of(start), weights, cooling)

    def anneal(self, turn: Turn, draft: Draft, weights: Floats, cooling: Cooling) -> Iterator[Plan | None]:
        task, outline, before = self._task, self._outline, turn.budget.evaluations
        costs = [new_costs(outline, weights) for _ in range(task.threads)]
        nets = [build_network(outline, draft, own.sinks["step"], task.random) for own in costs]
        rate = float((costs[0].sinks["late_rate"] + costs[0].sinks["flow_rate"]).mean() + costs[0].makespan_rate) or 1
        ample = min(1, max(10, self._per_length * turn.length / task.threads) / FULL_COOLING)
        scale = math.sqrt(25 / len(np.unique(outline.choices["station"]))) * ample**0.5
        heats = scale * VARIETY ** task.random.permutation(np.linspace(-1, 1, task.threads) * (task.threads > 1))

        def work(thread: int, batches: Batches) -> None:
            for batch, done in batches:
                softness, heat = (a * (b / a) ** (round(done * STAGES) / STAGES) for a, b in cooling)
                sweep(nets[thread], costs[thread], batch, softness * outline.mean_duration, heat * heats[thread], rate)

        placed = math.inf
        for _ in turn.rounds(work):
            best = min(nets, key=lambda net: float(net.run[0]["cost"]))
            if best.run[0]["cost"] < placed:
                placed = best.run[0]["cost"]
                yield outline.place(Draft(*best.best))
            yield None
        self._per_length = (turn.budget.evaluations - before) / turn.length
