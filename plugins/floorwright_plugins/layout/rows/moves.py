"""The moves of the annealer for rows, and its inner loop."""

import math
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel, kernel
from floorwright_plugins.layout.chance import Dice, accepts, below, uniform
from floorwright_plugins.layout.rows.costs import evaluate, reevaluate
from floorwright_plugins.layout.rows.plan import (
    ALIGN,
    AREA,
    BREACH,
    BREAK,
    CORRIDOR,
    DROP,
    FIGURES,
    LEEWAY,
    OFF_SPINE,
    ORDER,
    ORIGIN,
    PAD,
    PINNED,
    POSITION,
    SPINE,
    STIRRED,
    TRANSFER,
    TURNED,
    Hall,
    Plan,
    X,
    Y,
)
from floorwright_plugins.layout.sequences import relocate, reverse, swap

AREA_STEP = 0.002
BANDS = 600


class Harvest(NamedTuple):
    """The cheapest plan seen that keeps every rule, in each narrow band of area."""

    cost: Floats
    whole: Ints
    real: Floats
    least_area: float


class Heat(NamedTuple):
    temperature: float
    area_price: float
    breach_price: float


def new_harvest(plan: Plan, least_area: float) -> Harvest:
    whole, real = np.empty((BANDS, *plan.whole.shape), np.int64), np.empty((BANDS, *plan.real.shape))
    return Harvest(np.full(BANDS, np.inf), whole, real, least_area)


@inner_kernel
def _copy(whole: Ints, real: Floats, source: Plan) -> None:
    for cell in range(whole.size):
        whole.flat[cell] = source.whole.flat[cell]
    for cell in range(real.size):
        real.flat[cell] = source.real.flat[cell]


@inner_kernel
def _stir(hall: Hall, plan: Plan, station: int) -> None:
    """A station that changes its place in the order leaves today's position, unless it is fixed."""
    plan.whole[STIRRED, station], plan.whole[PINNED, station] = 1, hall.fixed[station]
    plan.real[PAD, station] = 0


@inner_kernel
def _neighbour(plan: Plan, position: int, dice: Dice) -> int:
    """The nearest of a few random positions, as near swaps are the ones that succeed late in a run."""
    count, here = plan.whole.shape[1], plan.whole[ORDER, position]
    best, least = position, np.inf
    for _ in range(1 + below(dice, 1 + count // 8)):
        other = below(dice, count)
        distance = abs(plan.real[X, other] - plan.real[X, here]) + abs(plan.real[Y, other] - plan.real[Y, here])
        if 0 < distance < least:
            best, least = plan.whole[POSITION, other], distance
    return best


@inner_kernel
def _loose_position(hall: Hall, plan: Plan, dice: Dice) -> int:
    """Where moves are limited, it leans towards the stations that have moved already."""
    count = len(hall.size)
    position = below(dice, count)
    for _ in range(below(dice, 1 + count // (1 + hall.max_moves)) if hall.max_moves < count else 0):
        if plan.whole[PINNED, plan.whole[ORDER, position]]:
            position = below(dice, count)
    return position


@inner_kernel
def _put_beside(whole: Ints, position: int, other: int, after: bool) -> None:
    """Moves a station into the row of another, which grows by it, while the rows between stay as they are."""
    if other == position:
        return
    destination = other + after - (position < other)
    for line in (BREAK, TRANSFER):
        if position > 0 and whole[line, position]:
            whole[line, position - 1] = 1
        whole[line, position] = 0
        relocate(whole[line], position, destination)
        if after:
            swap(whole[line], destination - 1, destination)
    relocate(whole[ORDER], position, destination)


@inner_kernel
def _send_home(hall: Hall, plan: Plan, station: int, dice: Dice) -> None:
    """Pins a station again, beside whichever now stands nearest to its position of today, or in exchange for it."""
    whole, x, other, least = plan.whole, hall.today[station, 0], station, np.inf
    for each in range(len(hall.size)):
        distance = abs(plan.real[X, each] - x) + 10 * abs(plan.real[Y, each] - hall.today[station, 1])
        if distance < least:
            other, least = each, distance
    _stir(hall, plan, station)
    whole[PINNED, station], whole[TURNED, station] = 1, 0
    if other != station and not whole[PINNED, other] and uniform(dice) < 0.7:
        _stir(hall, plan, other)
        swap(whole[ORDER], whole[POSITION, station], whole[POSITION, other])
    else:
        after = (x > plan.real[X, other]) == (_row_at(plan, whole[POSITION, other]) % 2 == 0)
        _put_beside(whole, whole[POSITION, station], whole[POSITION, other], after)


@inner_kernel
def _reorder(hall: Hall, plan: Plan, dice: Dice) -> None:
    whole, count = plan.whole, len(hall.size)
    position, choice = _loose_position(hall, plan, dice), uniform(dice)
    other = _neighbour(plan, position, dice) if hall.max_moves >= count else _loose_position(hall, plan, dice)
    if choice > 0.8:
        other = min(max(position + below(dice, 11) - 5, 0), count - 1)
    _stir(hall, plan, whole[ORDER, position])
    if choice < 0.65:
        _stir(hall, plan, whole[ORDER, other])
        swap(whole[ORDER], position, other)
    elif choice < 0.8:
        _put_beside(whole, position, other, choice < 0.72)
    elif choice < 0.92:
        relocate(whole[ORDER], position, other)
    else:
        for between in range(min(position, other), max(position, other) + 1):
            _stir(hall, plan, whole[ORDER, between])
        reverse(whole[ORDER], min(position, other), max(position, other))


@inner_kernel
def _reflag(flags: Ints, toggle: bool, dice: Dice) -> None:
    """Sets or clears a flag, or shifts the next one that is set to a neighbouring position."""
    count = len(flags)
    position = below(dice, count)
    if toggle:
        flags[position] = 1 - flags[position]
        return
    for _ in range(count):
        position = position + 1 if position < count - 1 else 0
        if flags[position]:
            swap(flags, position, min(max(position + 2 * below(dice, 2) - 1, 0), count - 1))
            return


@inner_kernel
def _nudged(value: float, reach: float, dice: Dice) -> float:
    """0, or a value near this one and not below 0. Steps of every size are tried, down to a hundredth of the reach."""
    if uniform(dice) < 0.25:
        return 0.0
    return max(0.0, value + (2 * uniform(dice) - 1) * reach * 0.01 ** uniform(dice))


@inner_kernel
def _row_at(plan: Plan, position: int) -> int:
    row = 0
    for before in range(position):
        row += plan.whole[BREAK, before]
    return row


@inner_kernel
def _realign(hall: Hall, plan: Plan, dice: Dice) -> None:
    row, choice, figures = _row_at(plan, below(dice, len(hall.size))), uniform(dice), plan.real[FIGURES]
    if choice < 0.2:
        figures[SPINE] = min(1.0, _nudged(figures[SPINE], 0.3, dice))
    elif choice < 0.4:
        figures[LEEWAY] = _nudged(figures[LEEWAY], hall.length / 10, dice)
    elif choice < 0.6:
        plan.whole[OFF_SPINE, row] = 0
    else:
        plan.whole[OFF_SPINE, row] = 1
        plan.real[ALIGN, row] = min(1.0, _nudged(plan.real[ALIGN, row], 3.0, dice))


@inner_kernel
def _respace(hall: Hall, plan: Plan, dice: Dice) -> None:
    station, choice = below(dice, len(hall.size)), uniform(dice)
    if choice < 0.35:
        if plan.whole[PINNED, station]:
            plan.whole[PINNED, station] = hall.fixed[station]
        elif hall.ruled and not np.isnan(hall.today[station, 0]):
            _send_home(hall, plan, station, dice)
    elif choice < 0.7:
        plan.real[PAD, station] = _nudged(plan.real[PAD, station], hall.length / 4, dice)
    elif choice < 0.88:
        row = _row_at(plan, station)
        plan.real[DROP, row] = _nudged(plan.real[DROP, row], hall.width / 2, dice)
    else:
        plan.real[FIGURES, ORIGIN] = _nudged(plan.real[FIGURES, ORIGIN], hall.length / 2, dice)


@inner_kernel
def propose(hall: Hall, plan: Plan, dice: Dice) -> None:
    whole, choice = plan.whole, uniform(dice)
    for station in range(len(hall.size)):
        whole[STIRRED, station] = 0
    station = below(dice, len(hall.size))
    if choice < 0.12 and hall.transfers:
        _reflag(whole[TRANSFER], choice < 0.05, dice)
    elif 0.12 <= choice < 0.17 and hall.max_rows > 1:
        _reflag(whole[BREAK], choice < 0.13, dice)
    elif 0.17 <= choice < 0.24 and hall.max_rows > 1:
        _realign(hall, plan, dice)
    elif 0.24 <= choice < 0.32 and hall.rotatable[station] and not hall.fixed[station]:
        whole[TURNED, station], whole[PINNED, station] = 1 - whole[TURNED, station], 0
    elif choice > 0.75 and (hall.ruled or hall.metric == CORRIDOR):
        _respace(hall, plan, dice)
    else:
        _reorder(hall, plan, dice)


@inner_kernel
def _reap(harvest: Harvest, plan: Plan, cost: float) -> None:
    if plan.real[FIGURES, BREACH] == 0:
        band = int(math.log(max(1.0, plan.real[FIGURES, AREA] / harvest.least_area)) / AREA_STEP)
        band = min(band, len(harvest.cost) - 1)
        if cost < harvest.cost[band]:
            harvest.cost[band] = cost
            _copy(harvest.whole[band], harvest.real[band], plan)


@inner_kernel
def _energy(plan: Plan, cost: float, heat: Heat) -> float:
    energy: float = cost + heat.area_price * plan.real[FIGURES, AREA] + heat.breach_price * plan.real[FIGURES, BREACH]
    return energy


@kernel
def anneal(hall: Hall, plan: Plan, harvest: Harvest, heat: Heat, moves: int, dice: Dice) -> float:
    """Makes moves at one temperature, and returns the cost of the plan as it then is."""
    cost, trial = evaluate(hall, plan), Plan(plan.whole.copy(), plan.real.copy())
    _reap(harvest, plan, cost)
    for _ in range(moves):
        _copy(trial.whole, trial.real, plan)
        propose(hall, trial, dice)
        new_cost = reevaluate(hall, trial, plan)
        _reap(harvest, trial, new_cost)
        if accepts(dice, _energy(trial, new_cost, heat) - _energy(plan, cost, heat), heat.temperature):
            cost = new_cost
            _copy(plan.whole, plan.real, trial)
    return cost
