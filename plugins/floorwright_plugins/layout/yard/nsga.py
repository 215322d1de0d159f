"""NSGA-II over a bit string of slots, after Chen, Tran, Tiong, Chen and Cai, section 4."""

import random
from collections.abc import Hashable, Iterator

import numpy as np
from deap import tools

from floorwright.sdk import NEVER, Budget, Parameters
from floorwright.sdk.layout import YardLayout, YardProblem
from floorwright_plugins.layout.evolution import Genes, TwoCosts
from floorwright_plugins.layout.yard import travel
from floorwright_plugins.layout.yard.dispatch import dispatch, remaining_s, routes_of


class ResultPool:
    """Simulates each distinct individual once, and keeps the best layout for each number of workstations."""

    def __init__(self, problem: YardProblem) -> None:
        self._problem = problem
        self._routes = routes_of(problem)
        self._priority = -remaining_s(self._routes)
        self._ground = travel.ground_of(problem.grounds) if problem.grounds else None
        self._makespans: dict[Hashable, int] = {}
        self.best: dict[int, tuple[int, YardLayout]] = {}
        self.improved = False

    def identity(self, bits: Genes) -> Hashable:
        """With no travel time, strings with as many ones are the same layout."""
        return bytes(bits) if self._ground else sum(bits)

    def score(self, bits: Genes) -> None:
        """Utilization is work over paid station time, so raising it is lowering the latter."""
        key, count = self.identity(bits), sum(bits)
        if key not in self._makespans:
            makespan, layout = self._simulate(bits, count)
            self._makespans[key] = makespan
            if layout and makespan < self.best.get(count, (NEVER,))[0]:
                self.best[count], self.improved = (makespan, layout), True
        bits.fitness.values = self._makespans[key], max(1, count) * self._makespans[key]

    def _simulate(self, bits: Genes, count: int) -> tuple[int, YardLayout | None]:
        """A yard with no workstation, with no storage or with a slot out of reach never finishes."""
        if not 0 < count < len(bits):
            return NEVER, None
        if self._ground is None:
            start = np.empty_like(self._priority)
            makespan = dispatch(self._routes, count, self._problem.cap(count), self._priority, start)
            return makespan, YardLayout(count, start)
        slots = travel.choose_slots(self._ground, np.flatnonzero(bits), count)
        if len(slots) < count:
            return NEVER, None
        return travel.run(self._problem, self._routes, self._ground, slots, self._priority)


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[YardLayout]]:
    random.seed(budget.seed)
    rng, pool = np.random.default_rng(budget.seed), ResultPool(problem)
    size = -(-parameters["population"] // 4) * 4  # DEAP's crowded tournament draws four at a time

    def fresh() -> Genes:
        bits = rng.random(problem.slots) < parameters["workstation_probability"]
        bits[rng.choice(problem.slots, 2, replace=False)] = True, False
        return Genes(bits.tolist(), TwoCosts)

    population: list[Genes] = []
    children = [fresh() for _ in range(size)]
    for _ in range(parameters["generations"] + 1):
        seen = {pool.identity(bits) for bits in population}
        for child in children:
            bits = fresh() if pool.identity(child) in seen else child
            seen.add(pool.identity(bits))
            pool.score(bits)
            population.append(bits)
            budget.spend()
            if budget.expired():
                break
        if pool.improved:
            pool.improved = False
            yield [layout for _, layout in pool.best.values()]
        if budget.expired():
            return
        population = tools.selNSGA2(population, size)
        children = _breed(population, parameters)


def _breed(population: list[Genes], parameters: Parameters) -> list[Genes]:
    children = [Genes(parent, TwoCosts) for parent in tools.selTournamentDCD(population, len(population))]
    for first, second in zip(children[::2], children[1::2], strict=True):
        if random.random() < parameters["crossover_probability"]:
            tools.cxOnePoint(first, second)
    for child in children:
        if random.random() < parameters["mutation_probability"]:
            slot = random.randrange(len(child))
            child[slot] = not child[slot]
    return children
