"""The handling cost of a plan that has been placed.

Along a chain of segments every distance splits into a part for each of its two stations. So the cost takes linear
time given three sums for each station: its flow to `EARLIER` segments, that to `LATER` ones, and the `BALANCE`
within its own, which is the flow to stations before it less that to stations after. A move changes these sums only
for the pairs whose order or segments it changes.
"""

from floorwright.sdk import Ints, inner_kernel, kernel
from floorwright_plugins.layout.rows.plan import (
    BALANCE,
    BREAK,
    CHAIN,
    EARLIER,
    FIGURES,
    LATER,
    LOOPS,
    OPEN,
    ORDER,
    POSITION,
    STIRRED,
    TRANSFER,
    WEST,
    ZONE,
    Hall,
    Plan,
    X,
    Y,
    gap_centre,
    place,
)


@kernel
def evaluate(hall: Hall, plan: Plan) -> float:
    """Places the plan, and returns its cost worked out from nothing."""
    place(hall, plan)
    if hall.metric == CHAIN:
        for station in range(len(hall.size)):
            plan.real[EARLIER, station] = plan.real[LATER, station] = plan.real[BALANCE, station] = 0
        for station in range(len(hall.size)):
            for other in range(station):
                _count(plan, station, other, _relation(plan.whole, station, other), hall.weight[station, other])
    return _cost(hall, plan)


@inner_kernel
def reevaluate(hall: Hall, plan: Plan, before: Plan) -> float:
    """The same for a plan that is a copy of `before` with a move made. Stations not `STIRRED` kept their order."""
    place(hall, plan)
    if hall.metric == CHAIN:
        _recount(hall, plan, before)
    return _cost(hall, plan)


@inner_kernel
def _relation(whole: Ints, station: int, other: int) -> int:
    """1 if the other comes later and -1 if earlier; twice that if it is in another segment."""
    later = 1 if whole[POSITION, other] > whole[POSITION, station] else -1
    return later if whole[ZONE, other] == whole[ZONE, station] else 2 * later


@inner_kernel
def _count(plan: Plan, station: int, other: int, relation: int, weight: float) -> None:
    first, second = (station, other) if relation > 0 else (other, station)
    if abs(relation) == 2:
        plan.real[LATER, first] += weight
        plan.real[EARLIER, second] += weight
    else:
        plan.real[BALANCE, first] -= weight
        plan.real[BALANCE, second] += weight


@inner_kernel
def _recount_pair(hall: Hall, plan: Plan, before: Plan, station: int, other: int) -> None:
    old, new = _relation(before.whole, station, other), _relation(plan.whole, station, other)
    if old != new:
        _count(plan, station, other, old, -hall.weight[station, other])
        _count(plan, station, other, new, hall.weight[station, other])


@inner_kernel
def _recount(hall: Hall, plan: Plan, before: Plan) -> None:
    """For a station that kept its order, only those between the old and the new end of its segment can matter."""
    whole, count = plan.whole, len(hall.size)
    old_zone, new_zone, old_end, new_end = -1, -1, count, count
    for position in range(count - 1, -1, -1):
        station = whole[ORDER, position]
        if whole[STIRRED, station]:
            for other in range(count):
                if other > station or not whole[STIRRED, other]:
                    _recount_pair(hall, plan, before, station, other)
            continue
        if before.whole[ZONE, station] != old_zone:
            old_zone, old_end = before.whole[ZONE, station], position
        if whole[ZONE, station] != new_zone:
            new_zone, new_end = whole[ZONE, station], position
        for between in range(min(old_end, new_end) + 1, max(old_end, new_end) + 1):
            if not whole[STIRRED, whole[ORDER, between]]:
                _recount_pair(hall, plan, before, station, whole[ORDER, between])


@inner_kernel
def _cost(hall: Hall, plan: Plan) -> float:
    if hall.metric == CHAIN:
        return _chain_cost(hall, plan)
    if hall.metric == LOOPS:
        return _loops_cost(hall, plan)
    total, x, y, across = 0.0, plan.real[X], plan.real[Y], 1.0 if hall.metric == OPEN else 0.0
    for station in range(len(hall.size)):
        for other in range(station):
            total += hall.weight[station, other] * (abs(x[station] - x[other]) + across * abs(y[station] - y[other]))
    return total


@inner_kernel
def _chain_cost(hall: Hall, plan: Plan) -> float:
    order, x, y, count = plan.whole[ORDER], plan.real[X], plan.real[Y], len(hall.size)
    total = along = through = 0.0
    begin, previous, in_x, in_y = 0, order[0], 0.0, 0.0
    for last in range(count):
        if last < count - 1 and not plan.whole[TRANSFER, last]:
            continue
        here, beyond = order[last], order[min(last + 1, count - 1)]
        out_x, out_y, leaving = gap_centre(hall, plan, here, beyond), y[here], 0.0
        for position in range(begin, last + 1):
            station = order[position]
            along += abs(x[station] - x[previous]) + abs(y[station] - y[previous])
            total += plan.real[BALANCE, station] * along
            total += plan.real[EARLIER, station] * (abs(x[station] - in_x) + abs(y[station] - in_y))
            total += plan.real[LATER, station] * (abs(x[station] - out_x) + abs(y[station] - out_y))
            through, leaving, previous = (
                through - plan.real[EARLIER, station],
                leaving + plan.real[LATER, station],
                station,
            )
        total += through * (abs(out_x - in_x) + abs(out_y - in_y))
        begin, in_x, in_y, through = last + 1, out_x, out_y, through + leaving
    return total


@inner_kernel
def _loops_cost(hall: Hall, plan: Plan) -> float:
    """Borrows the three sums' lines, by position, for the way round the loop, the way out of it and the loop's y."""
    order, x, y, count = plan.whole[ORDER], plan.real[X], plan.real[Y], len(hall.size)
    along, out, level = plan.real[BALANCE], plan.real[LATER], plan.real[EARLIER]
    west, total, begin, rows = plan.real[FIGURES, WEST] - hall.clearance / 2, 0.0, 0, 0
    for last in range(count):
        rows += plan.whole[BREAK, last]
        if last < count - 1 and rows < 2:
            continue
        middle = (y[order[begin]] + y[order[last]]) / 2
        way, at_x, at_y = 0.0, west, middle
        for position in range(begin, last + 1):
            way += abs(x[order[position]] - at_x) + abs(y[order[position]] - at_y)
            along[position], at_x, at_y = way, x[order[position]], y[order[position]]
        way += abs(at_x - west) + abs(at_y - middle)
        for position in range(begin, last + 1):
            out[position], level[position] = min(along[position], way - along[position]), middle
            weights = hall.weight[order[position]]
            for other in range(begin):
                total += weights[order[other]] * (out[position] + level[other] - middle + out[other])
            for other in range(begin, position):
                apart = along[position] - along[other]
                total += weights[order[other]] * min(apart, way - apart)
        begin, rows = last + 1, 0
    return total
