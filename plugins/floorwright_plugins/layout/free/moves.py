"""The moves of the annealer for stations at any position, and its inner loop.

Most moves set a station beside another, in line with it, so that the layouts come out with straight aisles.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, inner_kernel, kernel
from floorwright.sdk.layout import Flags
from floorwright_plugins.layout.chance import Dice, accepts, below, uniform
from floorwright_plugins.layout.pairs import excess, pair_breach

X, Y, TURNED = range(3)
"""The columns of a table of spots, which has a row for each station."""


class Ground(NamedTuple):
    size: Floats
    weight: Floats
    today: Floats
    fixed: Flags
    rotatable: Flags
    clear: Floats
    """Rows of centre, half size, and the further margin that a station keeps once it has moved. With a half size below
    0, only stations that have moved keep off."""
    pairs: Floats
    hall: Floats
    gap: Floats
    """Along x and y, between a station that has moved and any other. It leaves room for lanes."""
    clearance: float
    max_moves: int


@inner_kernel
def _half(ground: Ground, spots: Floats, station: int, axis: int) -> float:
    return float(ground.size[station, axis ^ int(spots[station, TURNED])] / 2)


@inner_kernel
def _at_home(ground: Ground, spots: Floats, station: int) -> bool:
    spot, today = spots[station], ground.today[station]
    return bool(spot[X] == today[X] and spot[Y] == today[Y] and not spot[TURNED])


@inner_kernel
def _counts_as_move(ground: Ground, spots: Floats, station: int) -> int:
    return int(not (np.isnan(ground.today[station, X]) or _at_home(ground, spots, station)))


@inner_kernel
def _share(ground: Ground, spots: Floats, station: int, others: int) -> tuple[float, float]:
    """The cost, and the metres by which rules are broken, of one station: alone, and with the first so many others."""
    x, y, home = spots[station, X], spots[station, Y], _at_home(ground, spots, station)
    half_x, half_y, cost = _half(ground, spots, station, X), _half(ground, spots, station, Y), 0.0
    breach = excess(half_x + ground.clearance - min(x, ground.hall[X] - x))
    breach += excess(half_y + ground.clearance - min(y, ground.hall[Y] - y))
    for area in range(len(ground.clear)):
        reach_x, reach_y, margin = ground.clear[area, 2], ground.clear[area, 3], 0.0 if home else ground.clear[area, 4]
        if not (home and reach_x < 0):
            along = abs(reach_x) + half_x - abs(x - ground.clear[area, X])
            breach += excess(margin + min(along, abs(reach_y) + half_y - abs(y - ground.clear[area, Y])))
    for other in range(others):
        if other != station:
            dx, dy = abs(x - spots[other, X]), abs(y - spots[other, Y])
            cost += ground.weight[station, other] * (dx + dy)
            settled = home and _at_home(ground, spots, other)
            along = half_x + _half(ground, spots, other, X) + (ground.clearance if settled else ground.gap[X]) - dx
            across = half_y + _half(ground, spots, other, Y) + (ground.clearance if settled else ground.gap[Y]) - dy
            breach += excess(min(along, across))
    for pair in range(len(ground.pairs)):
        first, second = int(ground.pairs[pair, 0]), int(ground.pairs[pair, 1])
        other = first + second - station
        if station in (first, second) and other < others:
            breach += pair_breach(ground.pairs, pair, x - spots[other, X], y - spots[other, Y])
    return cost, breach


@inner_kernel
def _totals(ground: Ground, spots: Floats) -> tuple[float, float, int]:
    cost, breach, moves = 0.0, 0.0, 0
    for station in range(len(spots)):
        own_cost, own_breach = _share(ground, spots, station, station)
        cost, breach, moves = cost + own_cost, breach + own_breach, moves + _counts_as_move(ground, spots, station)
    return cost, breach, moves


@inner_kernel
def _beside(ground: Ground, spots: Floats, station: int, other: int, spot: Floats, dice: Dice) -> None:
    """On one side of the other, with their centres or two of their edges in line."""
    axis, turned = below(dice, 2), int(spot[TURNED])
    apart = ground.size[station, axis ^ turned] / 2 + _half(ground, spots, other, axis) + ground.gap[axis]
    spot[axis] = spots[other, axis] + (2 * below(dice, 2) - 1) * apart
    flush = _half(ground, spots, other, 1 - axis) - ground.size[station, (1 - axis) ^ turned] / 2
    spot[1 - axis] = spots[other, 1 - axis] + (below(dice, 3) - 1) * flush


@inner_kernel
def _propose(ground: Ground, spots: Floats, station: int, spot: Floats, dice: Dice) -> None:
    """Fills in a new spot for one station."""
    other, choice, axis = below(dice, len(spots)), uniform(dice), below(dice, 2)
    rival = below(dice, len(spots))
    other = rival if ground.weight[station, rival] > ground.weight[station, other] else other
    if ground.rotatable[station] and uniform(dice) < 0.15:
        spot[TURNED] = 1 - spot[TURNED]
    if choice < 0.45:
        _beside(ground, spots, station, other, spot, dice)
    elif choice < 0.65:  # it slides along one axis only
        kept = spot[axis]
        _beside(ground, spots, station, other, spot, dice)
        spot[axis] = kept
    elif choice < 0.9:
        spot[axis] += np.rint(10 * (2 * uniform(dice) - 1) * ground.hall[axis] * 0.01 ** uniform(dice)) / 10
    else:
        spot[X], spot[Y] = (
            np.rint(2 * uniform(dice) * ground.hall[X]) / 2,
            np.rint(2 * uniform(dice) * ground.hall[Y]) / 2,
        )
    for each in range(2):
        margin = ground.size[station, each ^ int(spot[TURNED])] / 2 + ground.clearance
        spot[each] = min(max(spot[each], margin), ground.hall[each] - margin)


@inner_kernel
def _pick(ground: Ground, spots: Floats, full: bool, dice: Dice) -> int:
    """Once no more may move, it leans towards the stations that have moved."""
    station = below(dice, len(spots))
    for _ in range(len(spots) if full and uniform(dice) < 0.8 else 0):
        if _at_home(ground, spots, station):
            station = below(dice, len(spots))
    return station


@inner_kernel
def _exchange(ground: Ground, spots: Floats, station: int, spot: Floats) -> tuple[float, float, int]:
    """Swaps the station's spot with this one, and returns the change in cost, breach and moves."""
    old_cost, old_breach = _share(ground, spots, station, len(spots))
    moved = _counts_as_move(ground, spots, station)
    for column in range(3):
        spots[station, column], spot[column] = spot[column], spots[station, column]
    cost, breach = _share(ground, spots, station, len(spots))
    return cost - old_cost, breach - old_breach, _counts_as_move(ground, spots, station) - moved


@kernel
def anneal(
    ground: Ground,
    spots: Floats,
    best: Floats,
    record: Floats,
    temperature: float,
    price: float,
    tries: int,
    dice: Dice,
) -> None:
    """Makes moves at one temperature, with a `price` on each metre of breach. `best` holds the spots that broke the
    rules least and then cost least, and `record` that breach and cost."""
    cost, breach, moves = _totals(ground, spots)
    new = np.zeros((2, 3))
    for _ in range(tries):
        shortfall = breach if breach > 1e-8 else 0.0
        if shortfall < record[0] or (shortfall == record[0] and cost < record[1] - 1e-9):
            record[0], record[1] = shortfall, cost
            for cell in range(spots.size):
                best.flat[cell] = spots.flat[cell]
        full, choice = moves >= ground.max_moves, uniform(dice)
        first, second = _pick(ground, spots, full, dice), _pick(ground, spots, full, dice)
        paired = first != second and not ground.fixed[second] and choice < 0.35
        if ground.fixed[first]:
            continue
        for column in range(3):
            new[0, column], new[1, column] = spots[first, column], spots[second, column]
        if paired and (choice < 0.2 or np.isnan(ground.today[second, X]) or not full):
            new[0, X], new[0, Y], new[1, X], new[1, Y] = new[1, X], new[1, Y], new[0, X], new[0, Y]
        elif choice > 0.97 and not np.isnan(ground.today[first, X]):
            new[0, X], new[0, Y], new[0, TURNED] = ground.today[first, X], ground.today[first, Y], 0
        else:  # with a second, that one goes home so that the first may move
            _propose(ground, spots, first, new[0], dice)
            new[1, X], new[1, Y], new[1, TURNED] = ground.today[second, X], ground.today[second, Y], 0
        more_cost, more_breach, more_moves = _exchange(ground, spots, first, new[0])
        if paired:
            also = _exchange(ground, spots, second, new[1])
            more_cost, more_breach, more_moves = more_cost + also[0], more_breach + also[1], more_moves + also[2]
        allowed = more_moves <= 0 or moves + more_moves <= ground.max_moves
        if allowed and accepts(dice, more_cost + price * more_breach, temperature):
            cost, breach, moves = cost + more_cost, breach + more_breach, moves + more_moves
            continue
        for column in range(3):
            spots[first, column] = new[0, column]
            if paired:
                spots[second, column] = new[1, column]
