"""The engine for fixed locations: a small population whose children are improved by tabu search."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Floats, Ints, Parameters
from floorwright.sdk.layout import Assignment, LocationsProblem
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.locations import tabu
from floorwright_plugins.layout.locations.encoding import breach_of
from floorwright_plugins.layout.locations.rules import Rules, no_rules, rules_of, shaken, starting_point
from floorwright_plugins.layout.pairs import SLACK_M
from floorwright_plugins.layout.population import Population
from floorwright_plugins.layout.rounds import SHORTLIST, Find, Shortlist, Turn, in_rounds

TENURE_SPREAD = 32
"""Each child draws its longest tabu tenure from 1 to this many times the size, as no one value suits all flows."""
SLICE_SWAPS = 10_000_000
"""Swaps priced between two looks at the clock."""


def solve(problem: LocationsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[Assignment]]:
    rules, size = rules_of(problem), problem.locations
    costs, start = costs_of(problem, rules), starting_point(problem, budget)
    population = Population(parameters["population"], lambda a, b: float(np.mean((a != b)[: problem.stations])))
    shortlist: Shortlist[Assignment] = Shortlist()
    iterations = parameters["iterations_per_location"] * size

    def child(turn: Turn) -> tuple[int, list[tuple[float, Ints]]]:
        """The best layout of one walk, and then some that it passed, as runners-up."""
        rng = turn.rng
        if not population.full:
            location = np.argsort(shaken(rules, start, 4 * size * bool(turn.round or turn.share), rng))
        elif problem.max_moves is None:
            location = _crossed(problem.distance_m, *population.parents(rng), rng)
        else:
            location = np.argsort(shaken(rules, np.argsort(population.parents(rng)[0]), size, rng))
        walk, dice, tenure = tabu.begin(costs, location), dice_from(rng), size * TENURE_SPREAD ** rng.random()
        passed = []
        while (left := iterations - int(walk.totals[2])) > 0:
            tabu.advance(costs, walk, min(left, SLICE_SWAPS // size**2, iterations // SHORTLIST + 1), tenure, dice)
            passed.append((float(walk.totals[0]), walk.location.copy()))
            if not budget.remaining_s():
                break
        return int(walk.totals[2]), [(float(walk.totals[1]), walk.best), *passed[-SHORTLIST:]]

    for walks in in_rounds(budget, child):
        for walk in walks:
            population.add(*walk[0])
            for cost, location in walk:
                broken = breach_of(rules, np.argsort(location))
                shortlist.add(Find(broken, cost, Assignment(location[: problem.stations])))
        yield from shortlist.news()
    yield from shortlist.last_resort()


def prepare() -> None:
    rules, rng, one = no_rules(), np.random.default_rng(0), np.zeros(1, np.int64)
    costs = tabu.Costs(np.zeros((1, 1, 1)), np.zeros((1, 1, 1)), np.ones(1), np.zeros((1, 1)), rules.moves, 1)
    tabu.advance(costs, tabu.begin(costs, shaken(rules, one, 1, rng)), 1, 1.0, dice_from(rng))
    breach_of(rules, one)


def costs_of(problem: LocationsProblem, rules: Rules) -> tabu.Costs:
    """Rules become costs that outweigh any saving: one layer for each kind of pair, and a linear one for the rest."""
    dummies = problem.locations - problem.stations
    flow, distance = np.pad(problem.cost_per_m, (0, dummies)), problem.distance_m
    layers = [((flow + flow.T) / 2, (distance + distance.T) / 2, 1.0)]
    if (flow != flow.T).any() and (distance != distance.T).any():
        layers.append(((flow - flow.T) / 2, (distance - distance.T) / 2, 0.0))
    penalty = float(flow.sum() * distance.max() + problem.placement_cost.max(axis=1).sum()) + 1
    for least, most in sorted({(pair.min_m, pair.max_m) for pair in problem.floor.pairs}):
        paired = np.zeros_like(flow)
        for pair in problem.floor.pairs:
            paired[pair.first, pair.second] += (pair.min_m, pair.max_m) == (least, most)
        layers.append((paired + paired.T, penalty * _breaks(problem, least, most), 1.0))
    linear = np.pad(problem.placement_cost, ((0, dummies), (0, 0))) + 4 * penalty * ~rules.allowed
    flows, distances, symmetric = (np.array(column) for column in zip(*layers, strict=True))
    return tabu.Costs(flows, distances, symmetric, linear, rules.moves, rules.max_moves)


def _breaks(problem: LocationsProblem, least: float, most: float) -> Floats:
    """1 for each two locations that a pair with these limits cannot take."""
    apart = np.linalg.norm(problem.centre_m[:, None] - problem.centre_m, axis=2)
    broken = (apart < least - SLACK_M) | (apart > most + SLACK_M)
    return np.asarray(broken & ~np.eye(len(apart), dtype=bool), float)


def _crossed(distance: Floats, first: Ints, second: Ints, rng: np.random.Generator) -> Ints:
    """One parent gives the locations near a random one, or a random half; the other gives what it still can."""
    size = len(first)
    nearness = distance[rng.integers(size)] if rng.random() < 0.5 else np.zeros(size)
    taken = np.zeros(size, bool)
    taken[np.lexsort((rng.random(size), nearness))[: size // 2]] = True
    child = np.where(taken[first], first, np.where(taken[second], -1, second))
    child[child < 0] = rng.permutation(np.setdiff1d(np.arange(size), child))
    return child
