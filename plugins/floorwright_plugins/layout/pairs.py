"""Pairs of stations to keep near or apart, for kernels."""

import math

import numpy as np

from floorwright.sdk import Floats, inner_kernel
from floorwright.sdk.layout import FreeProblem, LocationsProblem, RowsProblem

SLACK_M = 1e-7
"""Less than the service allows for rounding, so that what passes here passes there."""


def pair_table(problem: FreeProblem | LocationsProblem | RowsProblem) -> Floats:
    """Rows of first station, second station, least and greatest distance."""
    rows = [(pair.first, pair.second, pair.min_m, pair.max_m) for pair in problem.floor.pairs]
    return np.array(rows, float).reshape(-1, 4)


@inner_kernel
def excess(amount: float) -> float:
    return amount if amount > SLACK_M else 0.0


@inner_kernel
def pair_breach(pairs: Floats, pair: int, dx: float, dy: float) -> float:
    distance = math.sqrt(dx * dx + dy * dy)
    return excess(max(pairs[pair, 2] - distance, distance - pairs[pair, 3]))
