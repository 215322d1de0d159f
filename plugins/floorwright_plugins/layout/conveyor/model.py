"""The compiled estimate of a conveyor's work in progress, and the searches' inner loops over it."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel, kernel
from floorwright.sdk.layout import ConveyorLayout, ConveyorProblem, Flags
from floorwright_plugins.layout.chance import Dice, accepts, below, uniform
from floorwright_plugins.layout.locations.rules import Rules, breach, locations, rearrange
from floorwright_plugins.layout.rounds import Find
from floorwright_plugins.layout.sequences import assign

TIE_M = 1e-6
HEADROOM = 1e-3
"""A segment with less spare capacity counts as overloaded, which keeps every queue finite during a search."""
OVERLOAD_PRICE = 1000.0


class Belt(NamedTuple):
    """Rates are shares of the window rate."""

    inflow: Floats
    """To the station of each row from that of each column."""
    boarding: Floats
    next_m: Floats
    shortcut_m: Floats
    optional: Ints
    window_m: float
    price: float
    welch: bool


class Loop(NamedTuple):
    holder: Ints
    shortcut: Flags
    crosses: Flags
    """By destination and location: whether a load takes the shortcut. It follows from `shortcut`."""


def belt_of(problem: ConveyorProblem) -> Belt:
    conveyor = problem.conveyor
    rates = np.pad(problem.loads_per_h, (0, problem.locations - problem.stations)) / conveyor.windows_per_h
    return Belt(
        rates.T.copy(),
        rates.sum(axis=1),
        problem.next_m,
        problem.shortcut_m,
        np.flatnonzero(problem.optional),
        float(conveyor.window_m),
        float(conveyor.shortcut_price or 0),
        conveyor.formula == "welch",
    )


def empty_belt() -> Belt:
    """For one location, to compile kernels with."""
    return Belt(np.zeros((1, 1)), np.zeros(1), np.ones(1), np.ones(1), np.zeros(0, np.int64), 1.0, 0.0, False)


def new_loop(holder: Ints, shortcut: Flags) -> Loop:
    return Loop(holder.copy(), shortcut.copy(), np.zeros((len(holder), len(holder)), bool))


def find_of(problem: ConveyorProblem, belt: Belt, loop: Loop, broken: float) -> Find[ConveyorLayout]:
    cost, overload = evaluate(belt, loop)
    return Find(broken + overload, cost, ConveyorLayout(locations(problem, loop.holder), loop.shortcut.copy()))


@inner_kernel
def _route(belt: Belt, loop: Loop, remaining: Floats) -> None:
    """No shortest way passes its destination, so the locations can be taken in order, backwards from it."""
    count = len(loop.holder)
    for destination in range(count):
        remaining[destination], following = 0, destination
        for back in range(1, count):
            here = following - 1 if following else count - 1
            opposite = count - 1 - here
            remaining[here] = belt.next_m[here] + remaining[following]
            skipped = opposite - here if opposite > here else opposite - here + count
            crosses = loop.shortcut[here] and skipped <= back
            crosses = crosses and belt.shortcut_m[here] + remaining[opposite] < remaining[here] - TIE_M
            if crosses:
                remaining[here] = belt.shortcut_m[here] + remaining[opposite]
            loop.crosses[destination, here], following = crosses, here


@inner_kernel
def _queue(belt: Belt, rate: float, occupied: float) -> float:
    occupied = min(occupied, max(0.0, 1 - HEADROOM - rate))
    if not belt.welch:
        return rate * (1 + occupied) / (2 * (1 - occupied - rate))
    seen = occupied * (2 - rate - occupied)
    first = 2 * rate * seen / ((2 + rate) * (1 - seen))
    second = rate * rate * (1 + 2 * seen) / (3 * (2 + rate) * (1 - seen))
    return first + second + rate * rate * seen * (1 + seen) / (2 * (1 - seen * (1 + rate)) * (1 - seen))


@inner_kernel
def _price(belt: Belt, loop: Loop, scratch: Floats) -> tuple[float, float]:
    """The cost, and the overload summed over the segments."""
    count, onward, across, joining = len(loop.holder), scratch[0], scratch[1], scratch[2]
    for here in range(count):
        onward[here] = across[here] = joining[here] = 0
    for destination in range(count):
        inflow, crosses, here, riding = (
            belt.inflow[loop.holder[destination]],
            loop.crosses[destination],
            destination,
            0.0,
        )
        for _ in range(count - 1):
            here = here + 1 if here < count - 1 else 0
            riding += inflow[loop.holder[here]] + joining[here]
            joining[here] = 0
            if crosses[here]:
                across[here] += riding
                joining[count - 1 - here], riding = riding, 0.0
            onward[here] += riding
        joining[destination] = 0
    cost = overload = 0.0
    for here in range(count):
        rate, leaving = belt.boarding[loop.holder[here]], onward[here] + across[here]
        merging = across[count - 2 - here] if here < count - 1 else 0.0
        cost += (onward[here] * belt.next_m[here] + across[here] * belt.shortcut_m[here]) / belt.window_m
        cost += _queue(belt, rate, max(0.0, leaving - rate)) + belt.price * loop.shortcut[here]
        if not belt.welch:
            cost += merging * onward[here] / max(HEADROOM, 1 - onward[here] - merging)
        overload += max(0.0, max(leaving, onward[here] + merging) - 1 + HEADROOM)
    return cost, overload


@kernel
def evaluate(belt: Belt, loop: Loop) -> tuple[float, float]:
    scratch = np.empty((3, len(loop.holder)))
    _route(belt, loop, scratch[0])
    return _price(belt, loop, scratch)


@kernel
def add_shortcuts(belt: Belt, loop: Loop) -> tuple[float, int]:
    """Builds the shortcut that saves most, again and again while one pays. Returns cost and evaluations."""
    cost, overload = evaluate(belt, loop)
    energy, evaluations = cost + OVERLOAD_PRICE * overload, 1
    while True:
        best = -1
        for place in belt.optional:
            if not loop.shortcut[place]:
                loop.shortcut[place] = True
                cost, overload = evaluate(belt, loop)
                loop.shortcut[place], evaluations = False, evaluations + 1
                if cost + OVERLOAD_PRICE * overload < energy:
                    best, energy = place, cost + OVERLOAD_PRICE * overload
        if best < 0:
            return energy, evaluations
        loop.shortcut[best] = True


@kernel
def anneal(
    belt: Belt, rules: Rules, loop: Loop, best: Loop, moves: int, temperature: float, strictness: float, dice: Dice
) -> None:
    """Makes moves at one temperature. `best` keeps the cheapest layout among those that break the rules least."""
    scratch, location = np.empty((3, len(loop.holder))), loop.holder.copy()
    holder, shortcut, rerouted = loop.holder.copy(), loop.shortcut.copy(), loop.crosses.copy()
    best_cost, best_breach = evaluate(belt, best)
    best_breach += breach(rules, best.holder, location)
    cost, overload = evaluate(belt, loop)
    energy = cost + OVERLOAD_PRICE * overload + strictness * breach(rules, holder, location)
    for _ in range(moves):
        assign(holder, loop.holder)
        assign(shortcut, loop.shortcut)
        rebuilding = len(belt.optional) > 0 and uniform(dice) < 0.15
        trial = Loop(holder, shortcut, rerouted if rebuilding else loop.crosses)
        if rebuilding:
            which = below(dice, len(belt.optional))
            for neighbour in range(which, min(which + 1 + below(dice, 2), len(belt.optional))):
                shortcut[belt.optional[neighbour]] = not shortcut[belt.optional[neighbour]]
            _route(belt, trial, scratch[0])
        else:
            rearrange(holder, dice)
        broken = breach(rules, holder, location)
        cost, overload = _price(belt, trial, scratch)
        if (broken + overload, cost) < (best_breach, best_cost):
            best_breach, best_cost = broken + overload, cost
            assign(best.holder, holder)
            assign(best.shortcut, shortcut)
        if accepts(dice, cost + OVERLOAD_PRICE * overload + strictness * broken - energy, temperature):
            energy = cost + OVERLOAD_PRICE * overload + strictness * broken
            assign(loop.holder, holder)
            assign(loop.shortcut, shortcut)
            if rebuilding:
                _route(belt, loop, scratch[0])
