"""Builds a line's sequence from its front, keeping at each length the heads that waste the least station time."""

import numpy as np

from floorwright.sdk import NEVER, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.lines.row import Row, length_with_tools, pass_through
from floorwright_plugins.scheduling.shop.arrays import NONE


def beam_search(row: Row, width: int, variant: int) -> None:
    """Puts the sequence into the row, unless it has a better one. Variants differ in which stations count most."""
    loads, stages = row.visits.shape
    weights = np.round(8 + (8 * (variant % 2)) * np.linspace(1, 0, stages)).astype(np.int64)
    work = row.visits["duration"] @ weights
    free, used, worked = row.free[:1].copy(), np.zeros((1, loads), np.bool_), np.zeros(1, np.int64)
    sequences = np.full((1, 1), NONE)
    for length in range(loads):
        waste = np.full((len(free), loads), NEVER)
        _extend(row, free, used, sequences[:, -1].copy(), weights, waste)
        waste = (waste - worked[:, None] - work).ravel()
        count = min(width, len(free) * (loads - length))
        head, load = np.divmod(np.argpartition(waste, count - 1)[:count], loads)
        free, used, worked = free[head], used[head], worked[head] + work[load]
        _advance(row, free, sequences[head, -1], load)
        used[np.arange(count), load], sequences = True, np.column_stack([sequences[head], load])
    kept, row.sequence[:] = row.sequence.copy(), sequences[free[:, -1].argmin(), 1:]
    if (makespan := length_with_tools(row)) < row.run[0]["best"]:
        row.run["best"], row.best_sequence[:] = makespan, row.sequence
    else:
        row.sequence[:] = kept


@inner_kernel
def _extend(row: Row, free: Ints, used: np.ndarray, last: Ints, weights: Ints, waste: Ints) -> None:
    after = row.times[1]
    for head in range(len(free)):
        for load in range(used.shape[1]):
            if not used[head, load]:
                pass_through(row, free[head], last[head], load, after)
                total = 0
                for stage in range(len(after)):
                    total += weights[stage] * after[stage]
                waste[head, load] = total


@inner_kernel
def _advance(row: Row, free: Ints, last: Ints, loads: Ints) -> None:
    for head in range(len(free)):
        pass_through(row, free[head], last[head], loads[head], free[head])
