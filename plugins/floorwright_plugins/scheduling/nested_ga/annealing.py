"""Anneals the paper's two chromosomes together, in compiled code: the same schedules, found far sooner."""

import math
import random
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, Parameters, kernel
from floorwright.sdk.scheduling import Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling.nested_ga.breeding import Individual
from floorwright_plugins.scheduling.nested_ga.nesting import Nest
from floorwright_plugins.scheduling.nested_ga.simulating import simulate
from floorwright_plugins.scheduling.shop.arrays import Shop, State
from floorwright_plugins.scheduling.shop.standing import objective_weights

CURRENT, BEST = 0, 1
FLIP_SHARE = 0.15
HOT, COLD = 0.06, 0.005
"""Temperatures, as shares of the cost."""
COOLING = 500
"""Evaluations in one cooling, for each load and station."""
BATCH_WORK = 200_000


class Walk(NamedTuple):
    genes: Ints
    """The assignment matrix, flat; the current and the best."""
    lists: Ints
    costs: Floats
    flexible: Ints
    option_genes: Ints
    allowed: Ints
    fresh_words: Ints
    fresh_totals: Floats
    weights: Floats
    ranks: Ints
    upcoming: Ints


@kernel
def _change(walk: Walk, kind: float, first: float, second: float, third: float) -> None:
    """Flips a gene or swaps two loads in a list. Doing it again undoes it."""
    if kind < FLIP_SHARE and len(walk.flexible):
        gene, stations, others = walk.flexible[int(first * len(walk.flexible))], walk.lists.shape[1], 0
        for other in range(gene % stations, walk.genes.shape[1], stations):
            others += walk.genes[CURRENT, other] * (other != gene)
        # A station keeps its last operation, as the paper demands.
        walk.genes[CURRENT, gene] ^= others > 0
        return
    row = walk.lists[CURRENT, int(first * walk.lists.shape[1])]
    one, other = int(second * len(row)), int(third * len(row))
    row[one], row[other] = row[other], row[one]


@kernel
def _copy(source: Ints | Floats, target: Ints | Floats) -> None:
    for index in range(source.size):
        target.flat[index] = source.flat[index]


@kernel
def _wander(shop: Shop, state: State, walk: Walk, draws: Floats, warmth: float) -> None:
    for draw in draws:
        _change(walk, draw[0], draw[1], draw[2], draw[3])
        for option in range(len(walk.allowed)):
            walk.allowed[option] = walk.genes[CURRENT, walk.option_genes[option]]
        _copy(walk.fresh_words, state.words)
        _copy(walk.fresh_totals, state.totals)
        cost = 0.0 if simulate(shop, state, walk.allowed, walk.lists[CURRENT], walk.ranks, walk.upcoming) else math.inf
        for term in range(len(walk.weights)):
            cost += walk.weights[term] * state.totals[term]
        if cost > walk.costs[CURRENT] * (1 - warmth * math.log(1 - draw[4])):
            _change(walk, draw[0], draw[1], draw[2], draw[3])
            continue
        walk.costs[CURRENT] = cost
        if cost < walk.costs[BEST] - 1e-9:
            walk.costs[BEST] = cost
            _copy(walk.genes[CURRENT], walk.genes[BEST])
            _copy(walk.lists[CURRENT], walk.lists[BEST])


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    random.seed(budget.seed)
    nest, dice = Nest(problem, Budget(), {}), np.random.default_rng(budget.seed)
    able, places = nest.assignments.able, (nest.lists.stations, nest.lists.loads)
    option_genes = np.ravel_multi_index(nest.assignments.option_genes, able.shape)
    walk = Walk(
        np.zeros((2, able.size), np.int64),
        np.zeros((2, *places), np.int64),
        np.full(2, np.inf),
        np.array([np.ravel_multi_index(gene, able.shape) for gene in nest.assignments.flexible], np.int64),
        option_genes,
        option_genes.copy(),
        nest.state.words.copy(),
        nest.state.totals.copy(),
        objective_weights(problem),
        np.zeros(places, np.int64),
        np.zeros(nest.lists.loads, np.int64),
    )
    batch, reported = 1 + min(BATCH_WORK // (problem.plant.work.steps * nest.lists.loads), 400), math.inf
    while True:
        walk.genes[CURRENT], walk.lists[CURRENT] = nest.assignments.create().genes.ravel(), nest.lists.create().genes
        walk.costs[CURRENT] = np.inf
        for warmth in np.geomspace(HOT, COLD, 1 + COOLING * math.prod(places) // batch):
            draws = dice.random((max(1, budget.remaining_evaluations(batch)), 5))
            _wander(nest.shop, nest.state, walk, draws, warmth)
            budget.spend(len(draws))
            if walk.costs[BEST] < reported:
                reported = walk.costs[BEST]
                yield nest.schedule(Individual(walk.genes[BEST].reshape(able.shape), lists=walk.lists[BEST]))
            if budget.expired() or not reported:
                return


def prepare() -> None:
    for _ in solve(smallest_problem(), Budget(max_evaluations=1), {}):
        pass
