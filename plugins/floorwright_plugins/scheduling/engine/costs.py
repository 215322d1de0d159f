"""What the loads of an outline cost, given when they end in working time."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.shop import arrays
from floorwright_plugins.scheduling.shop.records import Table


class Costs(NamedTuple):
    sinks: Table
    opens: Ints
    worked: Ints
    guesses: Ints
    """By sink: the window in which it last ended."""
    makespan_rate: float
    setup_rate: float


def new_costs(outline: Outline, weights: Floats) -> Costs:
    sinks = outline.sinks(weights)
    rates = float(weights[arrays.MAKESPAN]), float(weights[arrays.SETUP_TIME])
    return Costs(sinks, outline.opens, outline.worked, np.zeros(len(sinks), np.int64), *rates)


def has_sums(weights: Floats) -> bool:
    return bool(weights[[arrays.TARDINESS, arrays.FLOW_TIME, arrays.SETUP_TIME]].any())


@inner_kernel
def completion(costs: Costs, sink: int, end: int) -> int:
    """By the clock."""
    if len(costs.opens) == 1:
        return int(end + costs.opens[0] + costs.sinks[sink].settle)
    window = costs.guesses[sink]
    while window + 1 < len(costs.worked) and costs.worked[window + 1] < end:
        window += 1
    while window and costs.worked[window] >= end:
        window -= 1
    costs.guesses[sink] = window
    return int(end - costs.worked[window] + costs.opens[window] + costs.sinks[sink].settle)


@inner_kernel
def load_cost(costs: Costs, sink: int, complete: int) -> float:
    own = costs.sinks[sink]
    return float(own.late_rate * max(0, complete - own.due) + own.flow_rate * complete)
