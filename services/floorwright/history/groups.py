"""Sums and searches over groups of rows, for logs that are too long for a loop."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from floorwright.model.units import Floats, Ints

Flags = NDArray[np.bool_]


def numbered(*keys: Ints | Flags) -> Ints:
    """The same number for rows with the same keys, counted from 0 in the order of the keys."""
    numbers = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        numbers = np.unique(numbers * (int(key.max(initial=0)) + 1) + key, return_inverse=True)[1]
    return numbers


def rows_by(key: Ints) -> Iterator[tuple[int, Ints]]:
    order = np.argsort(key, kind="stable")
    keys, firsts = np.unique(key[order], return_index=True)
    return zip(keys.tolist(), np.split(order, firsts[1:]), strict=False)


def begins(key: Ints) -> Flags:
    """Whether a row's key differs from that of the row before."""
    return np.not_equal(np.diff(key, prepend=-1), 0)


def highest(group: Ints, values: Floats, size: int) -> Floats:
    """By group; NaN for one with no value."""
    found = np.full(size, np.nan)
    np.fmax.at(found, group, values)
    return found


def highest_before(group: Ints, values: Floats) -> Floats:
    """Among the earlier rows of the same group, or -inf. The groups must be in rising order."""
    if not len(values):
        return values
    lift = group * np.ceil(np.ptp(values) + 1)
    return np.where(begins(group), -np.inf, np.roll(np.maximum.accumulate(values + lift) - lift, 1))


def most_usual(group: Ints, values: Ints, size: int, weights: Floats | None = None) -> Ints:
    """By group, leaving out 0, which is also the answer for a group with nothing else."""
    pair, found = numbered(group, values), np.zeros(size, np.int64)
    order = np.argsort(np.bincount(pair, weights)[pair], kind="stable")
    order = order[values[order] > 0]
    found[group[order]] = values[order]
    return found
