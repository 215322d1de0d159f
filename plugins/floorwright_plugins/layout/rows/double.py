"""The engine for a plain double row: annealing over both sequences and the gaps in them.

In a best layout every gap ends where a station faces another centre to centre, so a move that changes a gap
closes it or lines two stations up, and positions come out exact with no linear program.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, Parameters, inner_kernel, kernel
from floorwright.sdk.layout import RowLayout, RowsProblem
from floorwright_plugins.layout.chance import Dice, accepts, below, dice_from, uniform
from floorwright_plugins.layout.pairs import SLACK_M
from floorwright_plugins.layout.rounds import SHORTLIST, Find, Shortlist, Turn, cooling, in_rounds, stage_moves
from floorwright_plugins.layout.rows.corridor import corridor_layout, known_layouts
from floorwright_plugins.layout.sequences import assign, relocate, reverse, swap

HOT, COLD = 0.2, 0.004
"""Temperatures, in the cost of moving a station by its own length."""
SWEEPS = 300
"""The longest run, in moves for each pair of stations."""


class Corridor(NamedTuple):
    weight: Floats
    pitch: Floats
    scratch: Floats


class Rows(NamedTuple):
    order: Ints
    """The stations of one row from the west, then those of the other, then how many are in the first."""
    gap: Floats
    """Before each position. For the first of a row it is where the row begins, and may be negative."""
    x: Floats
    """By station."""


def solve(problem: RowsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[RowLayout]]:
    count = problem.stations
    weight, pitch = problem.cost_per_m + problem.cost_per_m.T, problem.size_m[:, 0] + problem.floor.clearance_m
    unit = float(weight.sum() / count * pitch.mean()) or 1
    shortlist: Shortlist[RowLayout] = Shortlist()
    for layout in known_layouts(problem, budget):
        x_m, row = layout.centre_m[:, 0], layout.row[np.argsort(layout.order)]
        clash = (row[:, None] == row) & (np.abs(x_m[:, None] - x_m) < (pitch[:, None] + pitch) / 2 - SLACK_M)
        if clash.sum() <= count and row.max() < 2:
            _keep(shortlist, problem, x_m, row)

    def run(turn: Turn) -> tuple[int, list[Rows]]:
        """The best rows of one run, and then some that it passed, as runners-up."""
        corridor, dice = Corridor(weight, pitch, np.zeros(count)), dice_from(turn.rng)
        best = Rows(np.append(turn.rng.permutation(count), count // 2), np.zeros(count), np.zeros(count))
        present, passed = _copy_of(best), []
        moves = stage_moves(turn, 5000, min(SWEEPS * count**2, 2 * 10**10 // count**2))
        for temperature in cooling(budget, HOT * unit, COLD * unit):
            anneal(corridor, present, best, moves, temperature, dice)
            passed.append(_copy_of(present))
        anneal(corridor, _copy_of(best), best, moves, 0.0, dice)
        return moves * (len(passed) + 1), [best, *passed[-2 * SHORTLIST :: 2]]

    for runs in in_rounds(budget, run):
        for rows in (rows for found in runs for rows in found):
            _keep(shortlist, problem, rows.x, (np.argsort(rows.order[:-1]) >= rows.order[-1]).astype(np.int64))
        yield from shortlist.news()


def _keep(shortlist: Shortlist[RowLayout], problem: RowsProblem, x_m: Floats, row: Ints) -> None:
    """Unless its gaps make it longer than a single row, which the hall is known to hold."""
    half = (problem.size_m[:, 0] + problem.floor.clearance_m) / 2
    if (x_m + half).max() - (x_m - half).min() <= 2 * half.sum() + SLACK_M:
        cost = float((problem.cost_per_m * np.abs(x_m[:, None] - x_m)).sum())
        shortlist.add(Find(0, cost, corridor_layout(problem, x_m, row)))


def _copy_of(rows: Rows) -> Rows:
    return Rows(rows.order.copy(), rows.gap.copy(), rows.x.copy())


def prepare() -> None:
    rows = Rows(np.zeros(2, np.int64), np.zeros(1), np.zeros(1))
    anneal(Corridor(np.zeros((1, 1)), np.ones(1), np.zeros(1)), rows, rows, 0, 1.0, np.ones(1, np.uint64))


@inner_kernel
def price(corridor: Corridor, rows: Rows) -> float:
    """Fills `x`, and returns the cost. The sums are kept by column so that the loop needs no order."""
    count, edge, sums = len(rows.x), 0.0, corridor.scratch
    for position in range(count):
        station = rows.order[position]
        edge = rows.gap[position] + (0 if position == rows.order[count] else edge)
        rows.x[station], sums[position] = edge + corridor.pitch[station] / 2, 0
        edge += corridor.pitch[station]
    for station in range(1, count):
        weights, here = corridor.weight[station], rows.x[station]
        for other in range(min(count, (station + 7) & ~7)):
            sums[other] += weights[other] * abs(here - rows.x[other]) if other < station else 0.0
    total = 0.0
    for other in range(count):
        total += sums[other]
    return total


@inner_kernel
def _copy(target: Rows, source: Rows) -> None:
    assign(target.order, source.order)
    assign(target.gap, source.gap)
    assign(target.x, source.x)


@inner_kernel
def _facing(rows: Rows, position: int, dice: Dice) -> int:
    """A position of the other row that lies about opposite, or -1 if that row is empty."""
    count, split = len(rows.x), rows.order[len(rows.x)]
    begin, end = (split, count) if position < split else (0, split)
    other = begin
    while other < end and rows.x[rows.order[other]] < rows.x[rows.order[position]]:
        other += 1
    return min(max(other - below(dice, 2), begin), end - 1) if end > begin else -1


@inner_kernel
def _slide(rows: Rows, position: int, dice: Dice) -> None:
    """Slides a station and some of its neighbours until it faces another, or until it closes a gap."""
    count, split, other = len(rows.x), rows.order[len(rows.x)], _facing(rows, position, dice)
    begin, end = (0, split) if position < split else (split, count)
    shift = rows.x[rows.order[other]] - rows.x[rows.order[position]] if other >= 0 else -rows.gap[position]
    choice = uniform(dice)
    first = begin if choice < 0.7 else max(begin, position - below(dice, 3))
    after = end if choice < 0.4 or choice > 0.8 else min(end, position + 1 + below(dice, 3))
    if first > begin:
        shift = max(shift, -rows.gap[first])
    if after < end:
        shift = min(shift, rows.gap[after])
        rows.gap[after] -= shift
    rows.gap[first] += shift


@inner_kernel
def _cross(corridor: Corridor, rows: Rows, position: int, dice: Dice) -> None:
    """Moves a station to the other row. All gaps close, and each row gives way to the west, the east or both."""
    count, split, other = len(rows.x), rows.order[len(rows.x)], _facing(rows, position, dice)
    west, east = rows.gap[0], rows.gap[split] if split < count else rows.gap[0]
    step, pitch = -1 if position < split else 1, corridor.pitch[rows.order[position]]
    destination = other + below(dice, 2) - (position < split) if other >= 0 else split - (position < split)
    relocate(rows.order, position, destination)
    rows.order[count] += step
    for each in range(count):
        rows.gap[each] = 0
    rows.gap[0] = west - step * pitch * below(dice, 3) / 2
    if rows.order[count] < count:
        rows.gap[rows.order[count]] = east


@inner_kernel
def _propose(corridor: Corridor, rows: Rows, dice: Dice) -> None:
    count, split = len(rows.x), rows.order[len(rows.x)]
    position, choice = below(dice, count), uniform(dice)
    begin, end = (0, split) if position < split else (split, count)
    near = min(max(position + below(dice, 7) - 3, begin), end - 1)
    if choice < 0.15:
        swap(rows.order, position, below(dice, count))
    elif choice < 0.35:
        swap(rows.order, position, max(0, _facing(rows, position, dice)))
    elif choice < 0.55:
        relocate(rows.order, position, near if choice < 0.48 else begin + below(dice, end - begin))
    elif choice < 0.6:
        reverse(rows.order, min(position, near), max(position, near))
    elif choice < 0.75:
        _cross(corridor, rows, position, dice)
    elif choice < 0.8 and position > begin:
        rows.gap[begin] += rows.gap[position] * below(dice, 2)
        rows.gap[position] = 0
    else:
        _slide(rows, position, dice)


@kernel
def anneal(corridor: Corridor, present: Rows, best: Rows, moves: int, temperature: float, dice: Dice) -> float:
    """Makes moves at one temperature, and returns the cost of `best`."""
    trial = Rows(present.order.copy(), present.gap.copy(), present.x.copy())
    cost, best_cost = price(corridor, present), price(corridor, best)
    for _ in range(moves):
        _copy(trial, present)
        _propose(corridor, trial, dice)
        new_cost = price(corridor, trial)
        if accepts(dice, new_cost - cost, temperature):
            cost = new_cost
            _copy(present, trial)
            if cost < best_cost:
                best_cost = cost
                _copy(best, trial)
    return best_cost
