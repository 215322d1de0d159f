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


def show_duration(time_s: float | np.int64) -> str:
    """A length of time as people say it: `26 seconds`, `45 minutes` or `12.5 h`."""
    for size_s, name in ((1, "second"), (60, "minute")):
        if (amount := round(time_s / size_s)) < (120 if size_s == 1 else 60):
            return f"{amount} {name}{'s' * (amount != 1)}"
    return f"{time_s / HOUR:,.{1 if time_s < 1000 * HOUR else 0}f}".removesuffix(".0") + " h"
