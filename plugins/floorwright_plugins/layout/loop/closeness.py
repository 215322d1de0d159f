"""Scheduling and layout in turn, linked by closeness ratings, after Fujihara and Osaki (1998), section 3."""

import itertools
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from deap import tools

from floorwright.sdk import Budget, Floats, Ints, Parameters
from floorwright.sdk.layout import LoopLayout, LoopProblem
from floorwright_plugins.layout.evolution import Genes
from floorwright_plugins.layout.locations.encoding import Encoding
from floorwright_plugins.layout.locations.rules import locations
from floorwright_plugins.layout.loop.model import new_run, shop_of, simulate
from floorwright_plugins.layout.rounds import Find, Shortlist

Cost = Callable[[Sequence[int]], tuple[float, float]]
"""Of a permutation: how far it breaks the rules, then its layout cost."""

BREACH_PRICE = 1e9


def solve(problem: LoopProblem, budget: Budget, parameters: Parameters) -> Iterator[list[LoopLayout]]:
    random.seed(budget.seed)
    encoding = Encoding(problem)
    shortlist: Shortlist[LoopLayout] = Shortlist()
    for rule in problem.rules * parameters["starts"]:
        holder = encoding.holder(_alternate(problem, encoding, rule, budget, parameters))
        location = locations(problem, holder)
        flow_time = simulate(shop_of(problem, rule), new_run(problem), location)[0]
        shortlist.add(Find(encoding.breach(holder), flow_time, LoopLayout(location, rule)))
        yield from shortlist.news()
        if budget.expired():
            break
    yield from shortlist.last_resort()


def closeness(problem: LoopProblem, wait_s: Ints) -> Floats:
    """Trips between stations, the warehouse last. A critical one, whose step starts on arrival, counts twice."""
    work, warehouse = problem.plant.work, problem.stations
    origin = np.roll(problem.step_station, 1)
    origin[work.first_step[:-1]] = warehouse
    rating = np.zeros((warehouse + 1, warehouse + 1))
    np.add.at(rating, (origin, problem.step_station), 1 + (wait_s == 0))
    np.add.at(rating[:, warehouse], problem.step_station[work.last_step], 1)
    return rating


def _alternate(
    problem: LoopProblem, encoding: Encoding, rule: str, budget: Budget, parameters: Parameters
) -> list[int]:
    """Goes on while both the flow time and the layout cost fall."""
    shop, run = shop_of(problem, rule, empty_travel=problem.floor.agv_loop.control != "gcsd"), new_run(problem)
    best = layout = random.sample(range(encoding.size), encoding.size)
    record = (np.inf, np.inf)
    while True:
        holder = encoding.holder(layout)
        score = encoding.breach(holder), simulate(shop, run, locations(problem, holder))[0]
        if score >= record:
            return best
        best, record, rating = layout, score, closeness(problem, run.wait)

        def cost(permutation: Sequence[int], rating: Floats = rating) -> tuple[float, float]:
            holder = encoding.holder(permutation)
            place = np.append(locations(problem, holder), 0)
            budget.spend()
            return encoding.breach(holder), float((rating * problem.loop_m[np.ix_(place, place)]).sum())

        if encoding.size < 2 or budget.expired():
            return best
        layout = _tabu_search(_evolve(layout, cost, budget, parameters), cost, budget, parameters["tabu_iterations"])
        if cost(layout) >= cost(best):
            return best


def to_ordinals(permutation: Sequence[int]) -> list[int]:
    """Each gene is its item's place among those not yet used, so any crossover gives a layout again."""
    return [sum(later < item for later in permutation[position:]) for position, item in enumerate(permutation)]


def from_ordinals(ordinals: Sequence[int]) -> list[int]:
    unused = list(range(len(ordinals)))
    return [unused.pop(ordinal) for ordinal in ordinals]


def _evolve(layout: list[int], cost: Cost, budget: Budget, parameters: Parameters) -> list[int]:
    size = len(layout)
    highest = list(range(size - 1, -1, -1))
    population = [Genes(random.randint(0, high) for high in highest) for _ in range(parameters["population"] - 1)]
    population.append(Genes(to_ordinals(layout)))
    elite: list[Genes] = []
    for _ in range(parameters["generations"] + 1):
        for genes in population:
            broken, distance = cost(from_ordinals(genes))
            genes.fitness.values = (BREACH_PRICE * broken + distance,)
        elite = tools.selBest(population + elite, 1)
        if budget.expired():
            break
        population = [Genes(parent) for parent in tools.selTournament(population + elite, len(population), 2)]
        for first, second in zip(population[::2], population[1::2], strict=False):
            tools.cxOnePoint(first, second)
        for genes in population:
            tools.mutUniformInt(genes, 0, highest, parameters["mutation_probability"])
    return from_ordinals(elite[0])


def _tabu_search(layout: list[int], cost: Cost, budget: Budget, iterations: int) -> list[int]:
    """Exchanges two stations at a time. The last pairs, half as many as there are stations, may not be again."""
    best, tabu = (cost(layout), layout), deque[set[int]](maxlen=len(layout) // 2)
    for _ in range(iterations):
        moves = []
        for first, second in itertools.combinations(range(len(layout)), 2):
            if {layout[first], layout[second]} not in tabu and not budget.expired():
                other = layout.copy()
                other[first], other[second] = other[second], other[first]
                moves.append((cost(other), other, first, second))
        if not moves:
            break
        score, layout, first, second = min(moves)
        tabu.append({layout[first], layout[second]})
        best = min(best, (score, layout))
    return best[1]
