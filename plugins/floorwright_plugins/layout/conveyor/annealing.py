"""The engine for a conveyor, which anneals cells and shortcuts together; and the usual two steps, for comparison."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.layout import ConveyorLayout, ConveyorProblem
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.conveyor.model import (
    Belt,
    Loop,
    add_shortcuts,
    anneal,
    belt_of,
    empty_belt,
    evaluate,
    find_of,
    new_loop,
)
from floorwright_plugins.layout.locations.encoding import breach_of
from floorwright_plugins.layout.locations.rules import no_rules, rules_of, shaken, starting_point
from floorwright_plugins.layout.rounds import Shortlist, Turn, cooling, in_rounds, stage_moves

HOT, COLD = 0.5, 0.01
"""Temperatures, in the cost of carrying every load one location further."""
SWEEPS = 600
"""The longest run, in moves for each pair of locations."""


def solve(problem: ConveyorProblem, budget: Budget, parameters: Parameters) -> Iterator[list[ConveyorLayout]]:
    belt, rules = belt_of(problem), rules_of(problem)
    shortlist: Shortlist[ConveyorLayout] = Shortlist()
    for loops in _runs(problem, belt, budget):
        for loop in loops:
            shortlist.add(find_of(problem, belt, loop, breach_of(rules, loop.holder)))
        yield from shortlist.news()
    yield from shortlist.last_resort()


def solve_in_two_steps(
    problem: ConveyorProblem, budget: Budget, parameters: Parameters
) -> Iterator[list[ConveyorLayout]]:
    """The best layout for a loop with no shortcuts to choose, and then greedy shortcuts for it."""
    belt, rules = belt_of(problem), rules_of(problem)
    plain = belt._replace(optional=belt.optional[:0])
    first_step: Shortlist[ConveyorLayout] = Shortlist()
    for loops in _runs(problem, plain, budget):
        for loop in loops:
            find = find_of(problem, plain, loop, breach_of(rules, loop.holder))
            first_step.add(find)
            if first_step.best is find:
                chosen = loop
    add_shortcuts(belt, chosen)
    yield [find_of(problem, belt, chosen, 0).layout]


def prepare() -> None:
    belt, rules, rng = empty_belt(), no_rules(), np.random.default_rng(0)
    loop = new_loop(shaken(rules, np.zeros(1, np.int64), 1, rng), np.zeros(1, bool))
    anneal(belt, rules, loop, loop, 0, 1.0, 1.0, dice_from(rng))
    evaluate(belt, loop)
    add_shortcuts(belt, loop)
    breach_of(rules, loop.holder)


def _runs(problem: ConveyorProblem, belt: Belt, budget: Budget) -> Iterator[list[Loop]]:
    rules, count, start = rules_of(problem), problem.locations, starting_point(problem, budget)
    shortcut = problem.built & (~problem.optional | bool(len(belt.optional)))
    unit = float(belt.boarding.sum() * problem.next_m.mean() / belt.window_m)
    most = min(SWEEPS * count**2, 500_000_000 // count**2)

    def run(turn: Turn) -> tuple[int, list[Loop]]:
        """The best layout of one run, and then some that it passed, as runners-up."""
        loop, best = new_loop(shaken(rules, start, 4 * count, turn.rng), shortcut), new_loop(start, shortcut)
        dice, moves, passed = dice_from(turn.rng), stage_moves(turn, 10_000, most), []
        for temperature in cooling(budget, HOT * unit, COLD * unit):
            anneal(belt, rules, loop, best, moves, temperature, unit**2 / temperature / 4, dice)
            passed.append(new_loop(loop.holder, loop.shortcut))
        return moves * len(passed), [best, *passed[::-3]]

    return ([loop for loops in runs for loop in loops] for runs in in_rounds(budget, run))
