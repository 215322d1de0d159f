"""Shakes a draft, and packs it tight again, backwards and then forwards.

Each pass puts the steps, in the order of their times, into the first gap that their station and their crews have.
Neither can make a draft worse, and together they close the gaps that a shake leaves (Valls, Ballestín and Quintanilla
2005). It suits plants whose crews, or many like stations, bind everywhere at once, so that no single path is critical.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, load_cost, new_costs
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, new_dice, some
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Population, Start
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.engine.plans import Plan
from floorwright_plugins.scheduling.engine.turns import Turn
from floorwright_plugins.scheduling.shop.records import Table, record, table

BREEDING = Breeding(generations=12, size=1.6, shortest=20, least=30)
WARMTH = 0.03
"""In what it costs to delay one load by a mean step."""
FORWARDS, BACKWARDS = 0, 1
KEPT, TRIED, BEST = range(3)
PROFILE = record("offset size capacity")
"""Of a station or a crew. From each of its times on, so many units are free."""
STEP = record("first_choice end_choice lag release first_step end_step")
RUN = record("mean_duration", "cost best")


class Packing(NamedTuple):
    run: Table
    steps: Table
    first_arc: Ints
    arcs: Ints
    """By direction: the steps that each waits for."""
    choices: Table
    options: Table
    needs: Table
    profiles: Table
    """The stations, then the pools."""
    times: Ints
    units: Ints
    free: Ints
    """By station."""
    orders: Ints
    starts: Ints
    chosen: Ints
    """Rows for KEPT, TRIED and BEST."""
    keys: Ints
    ends: Ints
    earliest: Ints
    waiting: Ints
    dice: Ints


class Justifying:
    def __init__(self, task: Task, outline: Outline) -> None:
        self._task, self._outline, self._weights = task, outline, np.zeros(0)

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        task = self._task
        if not np.array_equal(weights, self._weights):
            improvers = [_Improver(task, self._outline, weights, own) for own in task.random.spawn(task.threads)]
            self._weights, self._population = weights, Population(self._outline, improvers, BREEDING, task.random)
        return self._population.search(turn, start)


class _Improver:
    def __init__(self, task: Task, outline: Outline, weights: Floats, random: np.random.Generator) -> None:
        self._packing, self._costs = _new_packing(task, outline, random), new_costs(outline, weights)
        self._temperature = WARMTH * task.delay_rate(weights) * outline.mean_duration

    def begin(self, start: Start, fresh: bool) -> None:
        packing = self._packing
        packing.orders[KEPT], packing.chosen[KEPT], packing.run["best"], packing.run["cost"] = *start, np.inf, np.inf

    def advance(self, evaluations: int, since: float, until: float) -> None:
        shake(self._packing, self._costs, evaluations, self._temperature * (1 - since))

    def best(self) -> Draft | None:
        packing, cost = self._packing, self._packing.run[0]["best"]
        return Draft(packing.starts[BEST].copy(), packing.chosen[BEST].copy(), cost) if cost < np.inf else None


def _new_packing(task: Task, outline: Outline, random: np.random.Generator) -> Packing:
    size, shop, edges = outline.size, outline.shop, np.arange(outline.size + 1)
    by_source = np.argsort(outline.source, kind="stable")
    first_arc = np.array([outline.target.searchsorted(edges), outline.source[by_source].searchsorted(edges)])
    capacity = np.append(np.ones(len(shop.stations), np.int64), task.dispatcher.standing.pools.counts).astype(np.int64)
    uses = np.bincount(outline.choices["station"], minlength=len(capacity))
    uses[len(shop.stations) + shop.needs["pool"]] = size
    room = 2 * uses + 3
    steps = table(STEP, size, first_choice=outline.first_choice[:-1], end_choice=outline.first_choice[1:])
    steps["lag"], steps["release"] = outline.lag, outline.release
    steps["first_step"], steps["end_step"] = (
        outline.load.searchsorted(outline.load, side) for side in ("left", "right")
    )
    rows, singles = np.zeros((3, 3, size), np.int64), np.zeros((4, size), np.int64)
    return Packing._make(
        (
            table(RUN, 4, mean_duration=outline.mean_duration, best=np.inf),
            steps,
            first_arc,
            np.array([outline.source, outline.target[by_source]]),
            outline.choices,
            shop.options,
            shop.needs,
            table(PROFILE, len(capacity), offset=np.cumsum(room) - room, capacity=capacity),
            *np.zeros((2, room.sum()), np.int64),
            outline.free,
            *rows,
            *singles,
            new_dice(random),
        )
    )


@inner_kernel
def _first_gap(packing: Packing, profile: int, earliest: int, duration: int, units: int) -> int:
    own, times = packing.profiles[np.uint64(profile)], packing.times
    place = last = own.offset + own.size - 1
    while times[np.uint64(place)] > earliest:
        place -= 1
    start = earliest
    while place < last and times[np.uint64(place)] < start + duration:
        place += 1
        start = times[np.uint64(place)] if packing.units[np.uint64(place - 1)] < units else start
    return int(start)


@inner_kernel
def _split_at(packing: Packing, profile: int, time: int) -> int:
    own, times, units = packing.profiles[np.uint64(profile)], packing.times, packing.units
    place = last = own.offset + own.size - 1
    while times[np.uint64(place)] > time:
        place -= 1
    if times[np.uint64(place)] == time:
        return int(place)
    for later in range(last, place - 1, -1):
        times[np.uint64(later + 1)], units[np.uint64(later + 1)] = times[np.uint64(later)], units[np.uint64(later)]
    times[np.uint64(place + 1)], own.size = time, own.size + 1
    return int(place + 1)


@inner_kernel
def _reserve(packing: Packing, profile: int, start: int, end: int, units: int) -> None:
    first = _split_at(packing, profile, start)
    for place in range(first, _split_at(packing, profile, end)):
        packing.units[np.uint64(place)] -= units


@inner_kernel
def _first_start(packing: Packing, choice: int, earliest: int) -> int:
    own = packing.choices[np.uint64(choice)]
    option, start = packing.options[np.uint64(own.option)], earliest
    while True:
        start = tried = _first_gap(packing, own.station, start, own.duration, 1)
        for need in range(option.first_need, option.end_need):
            pool, size = len(packing.free) + packing.needs[need].pool, packing.needs[need].size
            start = _first_gap(packing, pool, start, own.duration, size)
        if start == tried:
            return start


@inner_kernel
def _pack(packing: Packing, way: int) -> None:
    """Places the tried order, in a time that runs backwards if `way` says so. A step keeps its station unless another
    ends it sooner."""
    steps, ends, chosen = packing.steps, packing.ends, packing.chosen[TRIED]
    for number in range(len(packing.profiles)):
        profile = packing.profiles[number]
        profile.size, packing.times[profile.offset], packing.units[profile.offset] = 1, -NEVER, profile.capacity
        if number < len(packing.free) and way == FORWARDS and packing.free[number] > 0:
            _reserve(packing, number, 0, packing.free[number], 1)
    for step in packing.orders[TRIED]:
        own, earliest = steps[np.uint64(step)], packing.earliest[np.uint64(step)]
        for arc in range(packing.first_arc[way, step], packing.first_arc[way, step + 1]):
            other = np.uint64(packing.arcs[way, arc])
            earliest = max(earliest, ends[other] + (steps[other].lag if way == FORWARDS else own.lag))
        best, best_start, best_cost = 0, 0, NEVER
        for choice in range(own.first_choice, own.end_choice):
            start = _first_start(packing, choice, earliest)
            cost = 2 * (start + packing.choices[np.uint64(choice)].duration) + (choice != chosen[step])
            if cost < best_cost:
                best, best_start, best_cost = choice, start, cost
        taken = packing.choices[np.uint64(best)]
        chosen[step], packing.starts[TRIED, step], ends[step] = best, best_start, best_start + taken.duration
        _reserve(packing, taken.station, best_start, ends[step], 1)
        for need in range(packing.options[taken.option].first_need, packing.options[taken.option].end_need):
            _reserve(
                packing, len(packing.free) + packing.needs[need].pool, best_start, ends[step], packing.needs[need].size
            )


@inner_kernel
def _sort(order: Ints, keys: Ints) -> None:
    """By insertion, as the order is nearly right. Equal keys keep their order."""
    for unsorted in range(1, len(order)):
        step, place = order[unsorted], unsorted
        while place and keys[np.uint64(order[np.uint64(place - 1)])] > keys[np.uint64(step)]:
            order[np.uint64(place)], place = order[np.uint64(place - 1)], place - 1
        order[np.uint64(place)] = step


@inner_kernel
def _turn_round(packing: Packing) -> None:
    """The steps that ended last come first."""
    order = packing.orders[TRIED]
    for place in range(len(order) // 2):
        order[place], order[len(order) - 1 - place] = order[len(order) - 1 - place], order[place]
    for step in range(len(order)):
        packing.keys[step] = -packing.ends[step]


@inner_kernel
def _disturb(packing: Packing, way: int) -> None:
    """Moves the keys of a few steps, or of parts of loads; those that wait for them give way."""
    keys, dice, size = packing.keys, packing.dice, len(packing.keys)
    for _ in range(few(dice)):
        step = draw(dice, size)
        own, shift = packing.steps[step], (2 * draw(dice, 2) - 1) * some(dice, 64) * packing.run[0].mean_duration // 4
        first, end = (own.first_step if draw(dice, 2) else step), (own.end_step if draw(dice, 2) else step + 1)
        for moved in range(first, end):
            keys[moved] += shift
    for step in packing.orders[TRIED]:
        for arc in range(packing.first_arc[way, step], packing.first_arc[way, step + 1]):
            keys[step] = max(keys[step], keys[packing.arcs[way, arc]])


@inner_kernel
def _judge(packing: Packing, costs: Costs) -> float:
    """The cost of a forward pass. Also sets how late each load may end in the backward pass, at no further cost."""
    cost, makespan, latest = 0.0, 0, 0
    for sink in range(len(costs.sinks)):
        step = costs.sinks[sink].step
        complete = completion(costs, sink, packing.ends[step])
        cost, makespan = cost + load_cost(costs, sink, complete), max(makespan, complete)
        latest = max(latest, packing.ends[step] + packing.steps[step].lag)
    for step in range(len(packing.earliest)):
        packing.earliest[step] = 0
    for sink in range(len(costs.sinks)):
        own, end = costs.sinks[sink], packing.ends[costs.sinks[sink].step]
        allowed = end if own.flow_rate else max(end, own.last_end) if own.late_rate else NEVER
        packing.earliest[own.step] = max(packing.steps[own.step].lag, latest - allowed)
    return float(cost + costs.makespan_rate * makespan)


@inner_kernel
def _copy(packing: Packing, source: int, target: int) -> None:
    for step in range(len(packing.keys)):
        packing.orders[target, step], packing.chosen[target, step] = (
            packing.orders[source, step],
            packing.chosen[source, step],
        )
        packing.starts[target, step] = packing.starts[source, step]


@inner_kernel
def shake(packing: Packing, costs: Costs, evaluations: int, temperature: float) -> None:
    run, size = packing.run[0], len(packing.keys)
    for _ in range(evaluations):
        _copy(packing, KEPT, TRIED)
        is_new, cost = run.cost == math.inf, 0.0
        shaken = NEVER if is_new else draw(packing.dice, 2)
        for step in range(size):
            packing.keys[step] = 0 if is_new else packing.starts[KEPT, step]
        for sweep in range(3):
            way = sweep & 1
            if sweep:
                _turn_round(packing)
            if sweep == shaken:
                _disturb(packing, way)
            _sort(packing.orders[TRIED], packing.keys)
            for step in range(size if way == FORWARDS else 0):
                packing.earliest[step] = packing.steps[step].release
            if sweep == 0 and shaken == 1:
                for step in range(size):
                    packing.ends[step] = (
                        packing.starts[KEPT, step] + packing.choices[packing.chosen[KEPT, step]].duration
                    )
            else:
                _pack(packing, way)
            if way == FORWARDS:
                cost = _judge(packing, costs)
        if cost <= run.cost - temperature * math.log(chance(packing.dice)):
            run.cost = cost
            _copy(packing, TRIED, KEPT)
            if cost < run.best:
                run.best = cost
                _copy(packing, TRIED, BEST)
