"""Optima by trying everything, with none of the engines' code."""

import itertools

import numpy as np

from floorwright.layout.conveyor.loading import load_conveyor
from floorwright.sdk.layout import ConveyorLayout


def best_conveyor(problem):
    """With no dummy cell, under the default formula. All orders are priced at once for each set of shortcuts."""
    count, optional = problem.locations, np.flatnonzero(problem.optional)
    holders = np.array(list(itertools.permutations(range(count))))
    rates = (problem.loads_per_h / problem.conveyor.windows_per_h)[holders[:, :, None], holders[:, None]]
    boarding, best = rates.sum(axis=2), np.inf
    for built in itertools.product((False, True), repeat=len(optional)):
        layout = ConveyorLayout(np.arange(count), np.isin(np.arange(count), optional[list(built)]))
        loading, uses = load_conveyor(problem, layout), np.zeros((count, count, 2, count))
        for origin, destination in itertools.permutations(range(count), 2):
            for here, crossing in loading.hops(origin, destination):
                uses[origin, destination, int(crossing), here] = 1
        onward, across = np.tensordot(rates, uses).transpose(1, 0, 2)
        leaving, merging, before = onward + across, across[:, ::-1], np.roll(onward, 1, axis=1)
        queues = boarding * (1 + leaving - boarding) / (2 - 2 * leaving) + merging * before / (1 - merging - before)
        cost = (onward @ problem.next_m + across @ problem.shortcut_m) / problem.conveyor.window_m + queues.sum(axis=1)
        stable = np.maximum(leaving, merging + before).max(axis=1) < 1
        best = min(best, cost[stable].min(initial=np.inf) + sum(built) * problem.conveyor.shortcut_price)
    return best
