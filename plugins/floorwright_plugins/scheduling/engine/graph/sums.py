"""Annealing for sums over loads, such as tardiness.

Each load that costs something has a critical path of its own (Mati, Dauzère-Pérès and Lahlou 2011). A move takes one
step of such a path past its neighbours on the station, or to another station. It is timed exactly, and taken back if
it is not kept.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, load_cost, new_costs
from floorwright_plugins.scheduling.engine.dice import chance, draw, few
from floorwright_plugins.scheduling.engine.graph.nodes import (
    Graph,
    Links,
    as_draft,
    build_graph,
    load_costs,
    load_draft,
    ready,
    relink,
    reorder,
    restore_ends,
    try_ends,
)
from floorwright_plugins.scheduling.engine.graph.population import Breeding, Improver, Start, WeightedSearch
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.shop.records import Table, record, table

BREEDING = Breeding(generations=8, size=0.35, shortest=500, least=1e9)
HOT, WARM, COLD = 1.5, 0.8, 0.15
"""Temperatures for a fresh start, a good one, and the end, in what it costs to delay one load by a mean step."""
PATH_USES = 3
RUN = record("length uses", "cost best")


class Walk(NamedTuple):
    run: Table
    path: Links
    """Steps on one critical path that wait for their station, or have a choice of station."""
    old_ends: Ints
    """By rank."""
    best_start: Ints
    best_choice: Ints


class SumAnnealing(WeightedSearch):
    def _improver(self, weights: Floats, random: np.random.Generator) -> Improver:
        return _Improver(self._task, self._outline, weights, random)

    def _breeding(self, weights: Floats) -> Breeding:
        return BREEDING


class _Improver:
    def __init__(self, task: Task, outline: Outline, weights: Floats, random: np.random.Generator) -> None:
        self._graph, self._costs, size = build_graph(outline, random), new_costs(outline, weights), outline.size
        path, numbers = np.zeros(size, np.uint32), np.zeros((3, size), np.int64)
        self._walk = Walk(table(RUN, 4, best=np.inf), path, numbers[0], numbers[1], numbers[2])
        self._scale = task.delay_rate(weights) * outline.mean_duration / outline.density

    def begin(self, start: Start, fresh: bool) -> None:
        load_draft(self._graph, *start)
        self._walk.run["best"], self._walk.run["uses"], self._hot = np.inf, 0, HOT if fresh else WARM

    def advance(self, evaluations: int, since: float, until: float) -> None:
        first, last = (self._scale * self._hot * (COLD / self._hot) ** done for done in (since, until))
        anneal(self._graph, self._costs, self._walk, evaluations, first, last)

    def best(self) -> Draft | None:
        walk, cost = self._walk, self._walk.run[0]["best"]
        return as_draft(self._graph, walk.best_start, walk.best_choice, cost) if cost < np.inf else None


@inner_kernel
def _trace(graph: Graph, costs: Costs, walk: Walk) -> None:
    nodes, run, size = graph.nodes, walk.run[0], len(graph.order)
    step = np.uint32(draw(graph.dice, size))
    if costs.makespan_rate and draw(graph.dice, 2):
        for own in costs.sinks:
            if nodes[own.step].end + nodes[own.step].lag >= nodes[step].end + nodes[step].lag:
                step = np.uint32(own.step)
    elif not (costs.setup_rate and draw(graph.dice, 2)):
        for _ in range(min(len(costs.sinks), 32)):
            sink = draw(graph.dice, len(costs.sinks))
            step = np.uint32(costs.sinks[sink].step)
            if load_cost(costs, sink, completion(costs, sink, nodes[step].end)) > 0:
                break
    run.length, run.uses = 0, PATH_USES
    while step < size:
        node, details = nodes[step], graph.details
        waits = node.before < size and nodes[node.before].end + node.setup == node.end - node.duration
        if waits or details[step + 1].first_choice - details[step].first_choice > 1:
            walk.path[run.length] = step
            run.length += 1
        cause = node.before if waits else node.route_before
        for arc in range(details[step].first_in, details[step + 1].first_in if len(graph.sources) and not waits else 0):
            if nodes[graph.sources[arc]].end + nodes[graph.sources[arc]].lag == node.end - node.duration:
                cause = graph.sources[arc]
        step = cause


@inner_kernel
def _propose(graph: Graph, walk: Walk) -> tuple[Any, Any, Any]:
    """A step, its choice, and the node that it is to follow; or the step itself for no move."""
    nodes, size, dice = graph.nodes, len(graph.order), graph.dice
    step = walk.path[draw(dice, walk.run[0].length)] if walk.run[0].length else np.uint32(draw(dice, size))
    if nodes[step].before < size and draw(dice, 2):
        step, way = nodes[step].before, 1
    else:
        way = -1
    own = graph.details[step]
    choice, choices = np.int64(own.choice), graph.details[step + 1].first_choice - own.first_choice
    if choices > 1 and draw(dice, 2):
        choice = own.first_choice + (choice - own.first_choice + 1 + draw(dice, choices - 1)) % choices
        station, time = graph.choices[choice].station, ready(graph, step)
        time += draw(dice, 2) * (nodes[step].end - nodes[step].duration - time)
        behind = station
        time += draw(dice, 2) * graph.choices[choice].duration
        while nodes[behind].after != station and nodes[nodes[behind].after].end <= time:
            behind = nodes[behind].after
        return step, choice, behind
    count, behind = 1 if draw(dice, 3) else 1 + few(dice), step if way > 0 else nodes[step].before
    by_family = len(graph.setups) > 0 and draw(dice, 4) == 0
    for _ in range(24 if by_family else count):
        other = nodes[behind].after if way > 0 else behind
        if other >= size or (
            by_family
            and other != nodes[step].after
            and other != nodes[step].before
            and graph.details[other].family == own.family
        ):
            break
        behind = other if way > 0 else nodes[behind].before
    return step, choice, step if behind == nodes[step].before else behind


@inner_kernel
def anneal(graph: Graph, costs: Costs, walk: Walk, evaluations: int, first: float, last: float) -> None:
    """From the one temperature to the other."""
    nodes, run, size = graph.nodes, walk.run[0], len(graph.order)
    setups = 0
    for step in range(size if costs.setup_rate else 0):
        setups += nodes[step].setup
    cost = load_costs(graph, costs) + costs.setup_rate * setups
    for evaluation in range(evaluations + 1):
        if cost < run.best:
            run.best = cost
            for step in range(size):
                walk.best_start[step], walk.best_choice[step] = (
                    nodes[step].end - nodes[step].duration,
                    graph.details[step].choice,
                )
        if run.uses <= 0:
            _trace(graph, costs, walk)
        run.uses -= 1
        step, choice, behind = _propose(graph, walk)
        if behind == step or evaluation == evaluations:
            continue
        old_choice, old_behind = graph.details[step].choice, nodes[step].before
        added = relink(graph, step, choice, behind)
        low, _ = reorder(graph, step)
        if low >= 0:
            try_ends(graph, low, walk.old_ends)
            tried = load_costs(graph, costs) + costs.setup_rate * (setups + added)
            if tried <= cost - (first + (last - first) * evaluation / evaluations) * math.log(chance(graph.dice)):
                cost, setups, run.uses = tried, setups + added, 0
                continue
            restore_ends(graph, low, walk.old_ends)
        relink(graph, step, old_choice, old_behind)
        if low >= 0:
            reorder(graph, step)
