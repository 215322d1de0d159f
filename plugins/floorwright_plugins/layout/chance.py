"""Random numbers inside kernels, from a xorshift state in a one-element array, so that each thread has its own."""

import math

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import inner_kernel

Dice = NDArray[np.uint64]


def dice_from(rng: np.random.Generator) -> Dice:
    return rng.integers(1, 2**63, 1, np.uint64)


@inner_kernel
def uniform(dice: Dice) -> float:
    state = dice[0]
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    dice[0] = state
    return float(np.int64(state >> np.uint64(11))) / 2.0**53


@inner_kernel
def below(dice: Dice, bound: int) -> int:
    return int(uniform(dice) * bound)


@inner_kernel
def accepts(dice: Dice, rise: float, temperature: float) -> bool:
    """The Metropolis rule."""
    return rise <= 0 or (rise < 20 * temperature and uniform(dice) < math.exp(-rise / temperature))
