"""Keeps a station from going over to a family from which it could never get to work that it still has to do."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Ints, inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop


class DeadEnds(NamedTuple):
    """Families are counted as in `Shop.setups`. The arrays are empty where no changeover is forbidden."""

    cut_off: Ints
    """By table and two families: 1 if no chain of allowed changeovers leads from the first to the second."""
    table_of: Ints
    """By step: the table that all of its stations have, or NONE."""
    open_steps: Ints
    """By table and family: how many such steps there are."""
    left: Ints
    """How many of those are not placed."""


def find_dead_ends(shop: Shop) -> DeadEnds:
    steps, forbidden = shop.steps, shop.setups < 0
    tables, families, _ = forbidden.shape if forbidden.any() else (0, 0, 0)
    cut_off, counts = np.zeros((tables, families, families), np.int64), np.zeros((tables, families), np.int64)
    if not tables:
        return DeadEnds(cut_off, np.zeros(0, np.int64), counts, counts.copy())
    family, table = np.minimum(steps["family"], families - 1), shop.stations["setups"][shop.options["station"]]
    is_open = np.arange(len(steps)) >= shop.loads["open_step"][steps["load"]]
    table_of = np.full(len(steps), NONE)
    for number in np.flatnonzero(forbidden.any(axis=(1, 2))).tolist():
        passed = np.append(0, np.cumsum(table == number))
        able = passed[steps["end_option"]] - passed[steps["first_option"]]
        bound = is_open & (able == steps["end_option"] - steps["first_option"])
        table_of[bound], counts[number] = number, np.bincount(family[bound], None, families)
        reached = ~forbidden[number] | np.eye(families, dtype=np.bool_)
        for between in np.unique(family[is_open & (able > 0)]).tolist():
            reached |= reached[:, between, None] & reached[between]
        cut_off[number] = ~reached
    return DeadEnds(cut_off, table_of, counts, counts.copy())


@inner_kernel
def is_dead_end(shop: Shop, ends: DeadEnds, step: int, station: int) -> bool:
    families, table = ends.left.shape[1], shop.stations[station].setups
    for other in range(families):
        if ends.left[table, other] and ends.cut_off[table, min(shop.steps[step].family, families - 1), other]:
            return True
    return False


@inner_kernel
def count_off(shop: Shop, ends: DeadEnds, step: int) -> None:
    if len(ends.table_of) and ends.table_of[step] != NONE:
        ends.left[ends.table_of[step], min(shop.steps[step].family, ends.left.shape[1] - 1)] -= 1
