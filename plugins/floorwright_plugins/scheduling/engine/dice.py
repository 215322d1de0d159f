"""Random numbers in compiled code. The dice are an array of one word."""

import numpy as np

from floorwright.sdk import Ints, inner_kernel


def new_dice(random: np.random.Generator) -> Ints:
    # The spare words keep two threads' dice off one cache line.
    return random.integers(1, 1 << 62, 16)


@inner_kernel
def draw(dice: Ints, below: int) -> int:
    """A whole number from 0 up to `below`, by Marsaglia's xorshift. A generator that multiplies would overflow, which
    the compiler takes never to happen."""
    bits = dice[0] ^ (dice[0] << 13)
    bits ^= (bits >> 7) & ((1 << 57) - 1)
    dice[0] = bits ^ (bits << 17)
    return int(((dice[0] >> 20) & 0x7FFFFFFF) * below >> 31)


@inner_kernel
def chance(dice: Ints) -> float:
    return (draw(dice, 1 << 30) + 0.5) / (1 << 30)


@inner_kernel
def few(dice: Ints) -> int:
    """1 half the time, 2 a quarter, and so on."""
    count = 1
    while draw(dice, 2):
        count += 1
    return count


@inner_kernel
def some(dice: Ints, most: int) -> int:
    """From 1 to `most`, each order of magnitude as likely as any other."""
    return int((most + 1.0) ** chance(dice))
