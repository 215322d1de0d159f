"""The core counts whole seconds; hours appear only at the edge."""

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

HOUR = 3600
MAX_HOURS = 1_000_000
"""The largest time or duration in any input: over a century, and far from overflow when summed."""
NEVER = 2**61
"""A time after every other. Two of them can be added without overflow."""


def seconds(time_h: float) -> int:
    return round(time_h * HOUR)


def hours(time_s: int | np.int64) -> float:
    return int(time_s) / HOUR


def show_hours(time_s: int | np.int64) -> str:
    """A time for a message, such as `12.5 h`."""
    return f"{hours(time_s):.4f}".rstrip("0").rstrip(".") + " h"
