"""Robust tabu search for quadratic assignment (Taillard 1991), with every swap's cost kept up to date.

The cost is a sum over layers of `flow[i, j] * distance[location[i], location[j]]`, plus `linear[i, location[i]]`.
Each layer is symmetric or antisymmetric. `field[i, l]` is what station `i` would pay in location `l` with all others
where they are. A swap changes it, and the costs of all other swaps, by one outer product for each layer, which the
compiler turns into vector instructions.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel, kernel
from floorwright_plugins.layout.chance import Dice, uniform
from floorwright_plugins.layout.sequences import assign, swap


class Costs(NamedTuple):
    flow: Floats
    distance: Floats
    symmetric: Floats
    """1 for a symmetric layer and 0 for an antisymmetric one."""
    linear: Floats
    moves: Ints
    max_moves: int


class Walk(NamedTuple):
    location: Ints
    field: Floats
    delta: Floats
    """The change in cost of swapping two stations, above the diagonal."""
    tabu_until: Ints
    """By station and location."""
    scratch: Floats
    best: Ints
    totals: Floats
    """The present cost, the best cost and the number of iterations made."""


def begin(costs: Costs, location: Ints) -> Walk:
    size = len(location)
    square = np.zeros((size, size))
    tabu = np.zeros((size, size), np.int64)
    walk = Walk(location.copy(), costs.linear.copy(), square, tabu, np.zeros((3, size)), location.copy(), np.zeros(3))
    _survey(costs, walk)
    return walk


@kernel
def _survey(costs: Costs, walk: Walk) -> None:
    size, total = len(walk.location), 0.0
    for layer in range(len(costs.flow)):
        sign = 4 * costs.symmetric[layer] - 2
        for station in range(size):
            for other in range(size):
                weight = sign * costs.flow[layer, station, other]
                if weight != 0:
                    _add_scaled(walk.field[station], weight, costs.distance[layer, walk.location[other]])
    for station in range(size):
        _reprice(costs, walk, station)
        total += (walk.field[station, walk.location[station]] + costs.linear[station, walk.location[station]]) / 2
    walk.totals[0] = walk.totals[1] = total


@inner_kernel
def _add_scaled(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]


@inner_kernel
def _reprice(costs: Costs, walk: Walk, station: int) -> None:
    here = walk.location[station]
    for other in range(len(walk.location)):
        there = walk.location[other]
        change = walk.field[station, there] - walk.field[station, here]
        change += walk.field[other, here] - walk.field[other, there]
        for layer in range(len(costs.flow)):
            change += (
                4 * costs.symmetric[layer] * costs.flow[layer, station, other] * costs.distance[layer, here, there]
            )
        walk.delta[min(station, other), max(station, other)] = change


@inner_kernel
def exchange(costs: Costs, walk: Walk, first: int, second: int) -> None:
    """`first` is below `second`."""
    size, location = len(walk.location), walk.location
    pull, by_location, by_station = walk.scratch[0], walk.scratch[1], walk.scratch[2]
    walk.totals[0] += walk.delta[first, second]
    for layer in range(len(costs.flow)):
        flow, distance = costs.flow[layer], costs.distance[layer]
        for index in range(size):
            pull[index] = 2 * (flow[first, index] - flow[second, index])
            by_location[index] = distance[location[second], index] - distance[location[first], index]
        for station in range(size):
            by_station[station] = by_location[location[station]]
        for station in range(size):
            if pull[station] != 0:
                _add_scaled(walk.field[station], pull[station], by_location)
            row, pulls, shifts = walk.delta[station, station + 1 :], pull[station + 1 :], by_station[station + 1 :]
            own_pull, own_shift = pull[station], by_station[station]
            for index in range(len(row)):
                row[index] += (own_pull - pulls[index]) * (shifts[index] - own_shift)
    swap(location, first, second)
    _reprice(costs, walk, first)
    _reprice(costs, walk, second)


@inner_kernel
def _added_moves(costs: Costs, location: Ints, first: int, second: int) -> int:
    added = costs.moves[first, location[second]] + costs.moves[second, location[first]]
    return int(added - costs.moves[first, location[first]] - costs.moves[second, location[second]])


@inner_kernel
def _best_swap(costs: Costs, walk: Walk, now: int, spare_moves: int) -> tuple[int, int]:
    """A swap is tabu if it sends both stations back where they lately were, unless it beats the best cost."""
    bar, first, second, location = np.inf, -1, -1, walk.location
    record = walk.totals[1] - walk.totals[0] - 1e-12 * abs(walk.totals[1])
    for station in range(len(location) - 1):
        row, promising = walk.delta[station, station + 1 :], 0
        for index in range(len(row)):
            promising += row[index] < bar
        for index in range(len(row) if promising else 0):
            if row[index] < bar:
                other = station + 1 + index
                until = min(walk.tabu_until[station, location[other]], walk.tabu_until[other, location[station]])
                if (until <= now or row[index] < record) and _added_moves(
                    costs, location, station, other
                ) <= spare_moves:
                    bar, first, second = row[index], station, other
    return first, second


@kernel
def advance(costs: Costs, walk: Walk, iterations: int, tenure: float, dice: Dice) -> None:
    location, spare_moves, began = walk.location, costs.max_moves, int(walk.totals[2])
    for station in range(len(location)):
        spare_moves -= costs.moves[station, location[station]]
    for now in range(began, began + iterations):
        first, second = _best_swap(costs, walk, now, max(0, spare_moves))
        if first < 0:
            continue
        spare_moves -= _added_moves(costs, location, first, second)
        for station in (first, second):
            walk.tabu_until[station, location[station]] = now + 2 + int(tenure * uniform(dice) ** 3)
        exchange(costs, walk, first, second)
        if walk.totals[0] < walk.totals[1]:
            walk.totals[1] = walk.totals[0]
            assign(walk.best, location)
    walk.totals[2] += iterations
