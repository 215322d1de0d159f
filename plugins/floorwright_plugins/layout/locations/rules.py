"""The floor's rules for stations in locations, and moves that respect them.

Dummy stations fill the spare locations, so that a layout is a permutation: `holder[location]` is its station.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, inner_kernel, kernel
from floorwright.sdk.layout import Flags, LocationsProblem, first_fit
from floorwright_plugins.layout.chance import Dice, below, dice_from, uniform
from floorwright_plugins.layout.pairs import pair_breach, pair_table
from floorwright_plugins.layout.sequences import relocate, reverse, swap

MISPLACED = 1000.0


class Rules(NamedTuple):
    allowed: Flags
    moves: Ints
    centre: Floats
    pairs: Floats
    max_moves: int


def rules_of(problem: LocationsProblem) -> Rules:
    dummies = ((0, problem.locations - problem.stations), (0, 0))
    return Rules(
        np.pad(problem.allowed, dummies, constant_values=True),
        np.pad(problem.moves.astype(np.int64), dummies),
        problem.centre_m,
        pair_table(problem),
        problem.locations if problem.max_moves is None else problem.max_moves,
    )


def no_rules() -> Rules:
    """For one location, to compile kernels with."""
    return Rules(np.ones((1, 1), bool), np.zeros((1, 1), np.int64), np.zeros((1, 2)), np.zeros((0, 4)), 1)


def holders(problem: LocationsProblem, location: Ints) -> Ints:
    return np.argsort(np.concatenate([location, np.setdiff1d(np.arange(problem.locations), location)]))


def locations(problem: LocationsProblem, holder: Ints) -> Ints:
    return np.argsort(holder)[: problem.stations]


def starting_point(problem: LocationsProblem, budget: Budget) -> Ints:
    """The holders of the warm start if the locations allow it, or else of a layout that is close to today's."""
    for layout in budget.warm_start or ():
        distinct = len(set(layout.location.tolist())) == problem.stations
        if distinct and problem.allowed[np.arange(problem.stations), layout.location].all():
            return holders(problem, layout.location)
    return holders(problem, first_fit(problem))


def shaken(rules: Rules, holder: Ints, swaps: int, rng: np.random.Generator) -> Ints:
    holder = holder.copy()
    shake(rules, holder, swaps, dice_from(rng))
    return holder


@inner_kernel
def moved(rules: Rules, holder: Ints) -> int:
    count = 0
    for location in range(len(holder)):
        count += rules.moves[holder[location], location]
    return count


@kernel
def shake(rules: Rules, holder: Ints, swaps: int, dice: Dice) -> None:
    """Random swaps that keep to the allowed locations and the limit on moves."""
    for _ in range(swaps):
        first, second = below(dice, len(holder)), below(dice, len(holder))
        if rules.allowed[holder[first], second] and rules.allowed[holder[second], first]:
            limit = max(rules.max_moves, moved(rules, holder))
            swap(holder, first, second)
            if moved(rules, holder) > limit:
                swap(holder, first, second)


@inner_kernel
def breach(rules: Rules, holder: Ints, location: Ints) -> float:
    """Fills `location` by station. The sum of moves too many, metres that pairs miss by, and misplaced stations."""
    total = float(max(0, moved(rules, holder) - rules.max_moves))
    for place in range(len(holder)):
        total += MISPLACED * (not rules.allowed[holder[place], place])
        location[holder[place]] = place
    for pair in range(len(rules.pairs)):
        first, second = location[int(rules.pairs[pair, 0])], location[int(rules.pairs[pair, 1])]
        dx, dy = rules.centre[first, 0] - rules.centre[second, 0], rules.centre[first, 1] - rules.centre[second, 1]
        total += pair_breach(rules.pairs, pair, dx, dy)
    return total


@inner_kernel
def rearrange(holder: Ints, dice: Dice) -> None:
    """A random move that suits a loop: a swap, a cycle of three, an insertion or a reversal."""
    first, second, choice = below(dice, len(holder)), below(dice, len(holder)), uniform(dice)
    if choice < 0.6:
        swap(holder, first, second)
        if choice < 0.1:
            swap(holder, first, below(dice, len(holder)))
    elif choice < 0.9:
        relocate(holder, first, second)
    else:
        reverse(holder, min(first, second), max(first, second))
