"""Runs a conveyor layout through the SimPy model of the whole loop."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from floorwright.layout.conveyor.loading import load_conveyor
from floorwright.layout.conveyor.problem import ConveyorLayout, ConveyorProblem
from floorwright.layout.trials import arrivals
from floorwright.simulation.conveyor import Stretch, run_conveyor

WARM_UP = 0.1
"""The share of the loads that fill the empty loop, and are left out of the means."""


@dataclass(frozen=True)
class Observed:
    throughput_per_h: float
    lead_time_h: float
    travelling_wip: float
    queueing_wip: float


def observe(problem: ConveyorProblem, layout: ConveyorLayout, loads: int, rng: np.random.Generator) -> Observed:
    """Positions on the loop are rounded to whole windows, with at least two between neighbours."""
    loading, count, window_m = load_conveyor(problem, layout), problem.locations, problem.conveyor.window_m
    pitch = np.maximum(2, np.diff(np.rint(np.cumsum(problem.next_m) / window_m), prepend=0)).astype(int).tolist()
    position = np.cumsum([0, *pitch]).tolist()

    @cache
    def way(origin: int, destination: int) -> list[Stretch]:
        stretches, boarding, windows = [], position[origin], 0
        for here, crossing in loading.hops(origin, destination):
            if crossing:
                before, after = pitch[here] // 2, pitch[count - 2 - here] // 2
                across = max(1, round(problem.shortcut_m[here] / window_m) - before - after)
                stretches.append(Stretch(boarding, windows + before, across))
                boarding, windows = position[count - 1 - here] - after, after
            else:
                windows += pitch[here]
        return [*stretches, Stretch(boarding, windows)]

    rate, total = problem.conveyor.windows_per_h, problem.loads_per_h.sum()
    times_h, origins, destinations = arrivals(problem.loads_per_h, loads, rng)
    ways = map(way, layout.location[origins].tolist(), layout.location[destinations].tolist())
    passages = run_conveyor(position[-1], list(zip((times_h * rate).tolist(), ways, strict=True)))
    delivered_h, queued_h = np.array([(each.delivered, each.queued) for each in passages]).T / rate
    counted = slice(int(WARM_UP * loads), None)
    lead_h, queue_h = (delivered_h - times_h)[counted].mean(), queued_h[counted].mean()
    began_h = times_h[counted][0]
    throughput = np.count_nonzero((delivered_h > began_h) & (delivered_h <= times_h[-1])) / (times_h[-1] - began_h)
    return Observed(throughput, lead_h, total * (lead_h - queue_h), total * queue_h)
