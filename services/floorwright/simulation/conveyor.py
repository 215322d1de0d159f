"""A loop conveyor with shortcuts, window by window, in SimPy. Time is counted in the moves of one window."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


@dataclass(frozen=True)
class Stretch:
    """A load gets on at window position `boarding`, rides the loop, and may then cross a shortcut."""

    boarding: int
    windows: int
    crossing: int = 0


@dataclass(frozen=True)
class Passage:
    """When a load was delivered, and how much of its time it spent in queues."""

    delivered: float
    queued: float


def run_conveyor(windows: int, loads: Sequence[tuple[float, Sequence[Stretch]]]) -> list[Passage]:
    """Each load is its arrival time and its way. Wherever it gets onto the loop it queues for an empty window."""
    env = simpy.Environment()
    occupied_until = [0] * windows
    entries = {stretch.boarding: simpy.Resource(env) for _, way in loads for stretch in way}
    passages = [Passage(0, 0)] * len(loads)

    def load(number: int, arrival: float, way: Sequence[Stretch]) -> Process:
        yield env.timeout(arrival)
        queued = 0.0
        for stretch in way:
            joined = env.now
            with entries[stretch.boarding].request() as turn:
                yield turn
                tick = math.ceil(env.now)
                yield env.timeout(tick - env.now)
                while occupied_until[(stretch.boarding - tick) % windows] > tick:
                    tick += 1
                    yield env.timeout(1)
                occupied_until[(stretch.boarding - tick) % windows] = tick + stretch.windows
            queued += tick - joined
            yield env.timeout(stretch.windows + stretch.crossing)
        passages[number] = Passage(env.now, queued)

    for number, (arrival, way) in enumerate(loads):
        env.process(load(number, arrival, way))
    env.run()
    return passages
