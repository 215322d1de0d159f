"""The engine for a plain single row: a small population whose children are improved by iterated insertion.

`balance[s]` is the flow of station `s` to those before it less that to those after it. With it, passing one
neighbour is priced in constant time, and so a station's best place in linear time.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, Parameters, inner_kernel, kernel
from floorwright.sdk.layout import RowLayout, RowsProblem
from floorwright_plugins.layout.chance import Dice, below, dice_from
from floorwright_plugins.layout.population import Population
from floorwright_plugins.layout.rounds import SHORTLIST, Find, Shortlist, Turn, in_rounds
from floorwright_plugins.layout.rows.corridor import corridor_layout, known_orders
from floorwright_plugins.layout.sequences import assign, relocate

CHILD_WORK = 400_000
"""Kicks times the square of the number of stations, for one child."""


class Line(NamedTuple):
    weight: Floats
    pitch: Floats
    """Length and clearance."""
    order: Ints
    balance: Floats


def solve(problem: RowsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[RowLayout]]:
    count, known = problem.stations, known_orders(problem, budget)
    weight, pitch = problem.cost_per_m + problem.cost_per_m.T, problem.size_m[:, 0] + problem.floor.clearance_m
    population = Population(parameters["population"], _difference)
    shortlist: Shortlist[RowLayout] = Shortlist()

    def child(turn: Turn) -> tuple[int, tuple[float, Ints]]:
        order = _crossed(*population.parents(turn.rng), turn.rng) if population.full else turn.rng.permutation(count)
        if not turn.share and turn.round < len(known):
            order = known[turn.round].copy()
        kicks = min(CHILD_WORK // count**2, 10 * count)
        cost = iterate(Line(weight, pitch, order, np.zeros(count)), kicks, dice_from(turn.rng))
        return kicks + 1, (cost, order)

    for children in in_rounds(budget, child):
        for cost, order in children:
            population.add(cost, order)
            if shortlist.best is None or cost < shortlist.best.cost * (1 - 1e-12):
                for variant in _with_neighbours(order):
                    x_m = (np.cumsum(pitch[variant]) - pitch[variant] / 2)[np.argsort(variant)]
                    layout = corridor_layout(problem, x_m, np.zeros(count, np.int64))
                    shortlist.add(Find(0, survey(Line(weight, pitch, variant, np.zeros(count))), layout))
        yield from shortlist.news()


def prepare() -> None:
    iterate(Line(np.zeros((1, 1)), np.ones(1), np.zeros(1, np.int64), np.zeros(1)), 1, np.ones(1, np.uint64))


def _with_neighbours(order: Ints) -> Iterator[Ints]:
    """The order, and as runners-up a few in which two neighbours change places."""
    yield order
    for position in range(0, len(order) - 1, len(order) // SHORTLIST + 1):
        yield np.concatenate([order[:position], order[position : position + 2][::-1], order[position + 2 :]])


def _difference(first: Ints, second: Ints) -> float:
    here, there = np.argsort(first), np.argsort(second)
    shift = min(np.abs(here - there).mean(), np.abs(here + there - len(here) + 1).mean())
    return float(3 * shift / len(here))


def _crossed(first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """A stretch of one parent stays in place, and the rest follow the other, which is turned to face the same way."""
    if np.argsort(first) @ (np.argsort(second) - (len(first) - 1) / 2) < 0:
        second = second[::-1]
    begin = rng.integers(len(first) // 2 + 1)
    kept = first[begin : begin + len(first) // 2]
    rest = second[~np.isin(second, kept)]
    return np.concatenate([rest[:begin], kept, rest[begin:]])


@kernel
def survey(line: Line) -> float:
    """Fills `balance`, and returns the cost."""
    cost = edge = 0.0
    for position in range(len(line.order)):
        station, balance = line.order[position], 0.0
        for other in range(len(line.order)):
            balance += line.weight[station, line.order[other]] * (1 if other < position else -1)
        line.balance[station] = balance
        cost += balance * (edge + line.pitch[station] / 2)
        edge += line.pitch[station]
    return cost


@inner_kernel
def best_place(line: Line, origin: int) -> tuple[int, float]:
    """Where the station at this position would cost least, and the change in cost."""
    station, best, gain = line.order[origin], origin, 0.0
    for step in (1, -1):
        change, own = 0.0, step * line.balance[station]
        for position in range(origin + step, len(line.order) if step > 0 else -1, step):
            other = line.order[position]
            weight = line.weight[station, other]
            change += line.pitch[other] * (own + weight) + line.pitch[station] * (weight - step * line.balance[other])
            own += 2 * weight
            if change < gain:
                best, gain = position, change
    return best, gain


@inner_kernel
def move(line: Line, origin: int, destination: int) -> None:
    station, step = line.order[origin], 1 if destination > origin else -1
    for position in range(origin + step, destination + step, step):
        shift = 2 * step * line.weight[station, line.order[position]]
        line.balance[station] += shift
        line.balance[line.order[position]] -= shift
    relocate(line.order, origin, destination)


@inner_kernel
def _descend(line: Line, noise: float) -> float:
    count, idle, origin = len(line.order), 0, 0
    while idle < count:
        destination, change = best_place(line, origin)
        idle += 1
        if change < -noise:
            move(line, origin, destination)
            idle = 0
        origin = (origin + 1) % count
    cost = edge = 0.0
    for station in line.order:
        cost += line.balance[station] * (edge + line.pitch[station] / 2)
        edge += line.pitch[station]
    return cost


@kernel
def iterate(line: Line, kicks: int, dice: Dice) -> float:
    """Leaves the best order in `line.order`, and returns its cost."""
    count, noise = len(line.order), 1e-12 * survey(line) + 1e-300
    best_cost = _descend(line, noise)
    best, balance = line.order.copy(), line.balance.copy()
    for _ in range(kicks):
        span = min(count, 4 + below(dice, count))
        begin = below(dice, count - span + 1)
        for _ in range(2 + below(dice, 1 + span // 3)):
            move(line, begin + below(dice, span), begin + below(dice, span))
        cost = _descend(line, noise)
        if cost <= best_cost:
            best_cost = cost
            assign(best, line.order)
            assign(balance, line.balance)
        else:
            assign(line.order, best)
            assign(line.balance, balance)
    return best_cost
