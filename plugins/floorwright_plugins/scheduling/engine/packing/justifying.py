"""Annealing of the order in which steps are packed.

A trial that looks promising is packed backwards and then forwards again. Neither pass makes it worse, and together
they close the gaps that a move leaves (Valls, Ballestín and Quintanilla 2005). The order that is kept is that of the
latest starts, so a step comes early in it only if something costly waits for it.
"""

import math
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, has_sums, load_cost, new_costs
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, new_dice, some
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Improver, Start, WeightedSearch
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.packing.gaps import (
    BACKWARDS,
    FORWARDS,
    Gaps,
    clear,
    new_gaps,
    pack,
    setup_total,
)
from floorwright_plugins.scheduling.shop.records import Table, record, table

BREEDING = Breeding(generations=12, size=1.2, shortest=30, least=60)
SUM_BREEDING = Breeding(generations=3, size=0.4, shortest=100, least=1e9)
HEAT, SUM_HEAT = (0.03, 0.003), (1.0, 0.3)
"""The first and last temperature, in what it costs to delay one load by a mean step."""
PROMISING = 0.2
"""The share of trials that are packed backwards and forwards again."""
LOAD_SHARE, REACH = 0.5, 24
"""The share of moves that take a whole load, and how far a move goes at most, in mean steps."""
KEPT, TRIED, BEST = range(3)
RUN = record("mean_duration reach", "cost best margin promising load_share")


class Walk(NamedTuple):
    run: Table
    orders: Ints
    keys: Ints
    """Rows for KEPT and TRIED."""
    ends: Ints
    chosen: Ints
    """Rows for KEPT, TRIED and BEST."""
    bounds: Ints
    """By step: the first of its load, and the end."""
    dice: Ints


class Justifying(WeightedSearch):
    def _improver(self, weights: Floats, random: np.random.Generator) -> Improver:
        return Packer(self._task, self._outline, weights, SUM_HEAT if has_sums(weights) else HEAT, random)

    def _breeding(self, weights: Floats) -> Breeding:
        return SUM_BREEDING if has_sums(weights) else BREEDING


class Packer:
    def __init__(
        self, task: Task, outline: Outline, weights: Floats, heat: tuple[float, float], random: np.random.Generator
    ) -> None:
        self._gaps, self._costs = new_gaps(outline, task.dispatcher.standing.pools.counts), new_costs(outline, weights)
        self._scale = task.delay_rate(weights) * outline.mean_duration / (outline.density if has_sums(weights) else 1)
        self._heat, rows = heat, np.zeros((4, 3, outline.size), np.int64)
        bounds = np.column_stack([outline.load.searchsorted(outline.load, side) for side in ("left", "right")])
        run = table(RUN, 4, mean_duration=outline.mean_duration, best=np.inf, margin=self._scale)
        run["promising"], run["load_share"], run["reach"] = PROMISING, LOAD_SHARE, REACH
        self._walk = Walk(run, rows[0], rows[1], rows[2], rows[3], bounds, new_dice(random))

    def begin(self, start: Start, fresh: bool) -> None:
        walk = self._walk
        walk.orders[KEPT], walk.chosen[KEPT], walk.keys[KEPT] = start.order, start.choice, 0
        walk.run["best"], walk.run["cost"] = np.inf, np.inf

    def advance(self, evaluations: int, since: float, until: float) -> None:
        hot, cold = self._heat
        shake(self._gaps, self._walk, self._costs, evaluations, self._scale * hot * (cold / hot) ** since)

    def best(self) -> Draft | None:
        chosen, cost = self._walk.chosen[BEST].copy(), self._walk.run[0]["best"]
        return (
            Draft(self._walk.ends[BEST] - self._gaps.choices["duration"][chosen], chosen, cost)
            if cost < np.inf
            else None
        )


@inner_kernel
def _sort(order: Ints, keys: Ints) -> None:
    """By insertion, as the order is nearly right. Equal keys keep their order."""
    for unsorted in range(1, len(order)):
        step, place = order[np.uint64(unsorted)], unsorted
        while place and keys[np.uint64(order[np.uint64(place - 1)])] > keys[np.uint64(step)]:
            order[np.uint64(place)], place = order[np.uint64(place - 1)], place - 1
        order[np.uint64(place)] = step


@inner_kernel
def _shift_load(gaps: Gaps, walk: Walk, step: int, shift: int) -> None:
    """As it is, or drawn together behind its new end or before its new start."""
    keys, first, end, kind = walk.keys[TRIED], walk.bounds[step, 0], walk.bounds[step, 1], draw(walk.dice, 3)
    if kind == 0:
        for own in range(first, end):
            keys[own] += shift
    elif shift < 0:
        last = end - 1 if kind == 1 else step
        keys[last] += shift
        for own in range(last - 1, first - 1, -1):
            keys[own] = min(keys[own], keys[own + 1] - gaps.choices[gaps.chosen[own]].duration - gaps.steps[own].lag)
    else:
        first = first if kind == 1 else step
        keys[first] += shift
        for own in range(first + 1, end):
            keys[own] = max(
                keys[own], keys[own - 1] + gaps.choices[gaps.chosen[own - 1]].duration + gaps.steps[own - 1].lag
            )


@inner_kernel
def _disturb(gaps: Gaps, walk: Walk) -> None:
    """Moves the keys of a few steps or loads that lie near each other; those that wait for them give way."""
    run, keys, order, dice = walk.run[0], walk.keys[TRIED], walk.orders[TRIED], walk.dice
    size = len(keys)
    place = draw(dice, size)
    for _ in range(few(dice)):
        step, way = order[place], 2 * draw(dice, 2) - 1
        place = min(max(0, place + way * some(dice, min(size, 200))), size - 1)
        if chance(dice) >= run.load_share:
            keys[step] += way * some(dice, 16) * run.mean_duration // 4
            for own in range(step - 1, walk.bounds[step, 0] - 1, -1):
                keys[own] = min(keys[own], keys[step])
        elif draw(dice, 3):
            _shift_load(gaps, walk, step, way * some(dice, 2 * run.reach) * run.mean_duration // 2)
        else:
            shift = keys[walk.bounds[order[place], 1] - 1] - keys[walk.bounds[step, 1] - 1]
            _shift_load(gaps, walk, step, shift)
            _shift_load(gaps, walk, order[place], -shift)
    for step in order:
        for arc in range(gaps.first_arc[FORWARDS, step], gaps.first_arc[FORWARDS, step + 1]):
            keys[np.uint64(step)] = max(keys[np.uint64(step)], keys[np.uint64(gaps.arcs[FORWARDS, np.uint64(arc)])])


@inner_kernel
def _cost(gaps: Gaps, costs: Costs) -> float:
    cost, makespan = 0.0, 0
    for sink in range(len(costs.sinks)):
        complete = completion(costs, sink, gaps.ends[costs.sinks[sink].step])
        cost, makespan = cost + load_cost(costs, sink, complete), max(makespan, complete)
    cost += costs.setup_rate * setup_total(gaps) if costs.setup_rate else 0.0
    return float(cost + costs.makespan_rate * makespan)


@inner_kernel
def _allow_slack(gaps: Gaps, costs: Costs) -> None:
    """Sets how late each load may end in the backward pass, at no further cost."""
    latest = 0
    for own in costs.sinks:
        latest = max(latest, gaps.ends[own.step] + gaps.steps[own.step].lag)
    for own in costs.sinks:
        end = gaps.ends[own.step]
        allowed = end if own.flow_rate else max(end, own.last_end) if own.late_rate else NEVER
        gaps.earliest[own.step] = max(gaps.steps[own.step].lag, latest - allowed)


@inner_kernel
def _turn_round(gaps: Gaps, walk: Walk) -> None:
    """The steps that ended last come first."""
    order = walk.orders[TRIED]
    for place in range(len(order) // 2):
        order[place], order[len(order) - 1 - place] = order[len(order) - 1 - place], order[place]
    for step in range(len(order)):
        walk.keys[TRIED, step] = -gaps.ends[step]


@inner_kernel
def shake(gaps: Gaps, walk: Walk, costs: Costs, evaluations: int, temperature: float) -> None:
    run, order, keys = walk.run[0], walk.orders[TRIED], walk.keys[TRIED]
    for _ in range(evaluations):
        for step in range(len(order)):
            order[step], keys[step], gaps.chosen[step] = (
                walk.orders[KEPT, step],
                walk.keys[KEPT, step],
                walk.chosen[KEPT, step],
            )
        if run.cost < math.inf:
            _disturb(gaps, walk)
        allowed, cost = run.cost - temperature * math.log(chance(walk.dice)), math.inf
        for sweep in range(3):
            if sweep:
                _turn_round(gaps, walk)
            _sort(order, keys)
            clear(gaps, sweep & 1)
            for step in order:
                pack(gaps, step, sweep & 1)
            if sweep & 1 == BACKWARDS:
                continue
            cost = _cost(gaps, costs)
            if not sweep:
                goes_on = cost <= allowed + run.margin and cost != run.cost
                run.margin = max(1e-9, run.margin * (1 + 0.05 * (run.promising - goes_on)))
                if not goes_on:
                    break
                _allow_slack(gaps, costs)
        if cost <= allowed:
            run.cost = cost
            for step in range(len(order)):
                walk.orders[KEPT, step], walk.keys[KEPT, step], walk.chosen[KEPT, step] = (
                    order[step],
                    keys[step],
                    gaps.chosen[step],
                )
            if cost < run.best:
                run.best = cost
                for step in range(len(order)):
                    walk.ends[BEST, step], walk.chosen[BEST, step] = gaps.ends[step], gaps.chosen[step]
