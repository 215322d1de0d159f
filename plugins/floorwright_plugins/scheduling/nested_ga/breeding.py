"""The two kinds of chromosome with their operators, and the generations that both go through."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from deap import algorithms, base, tools

from floorwright.sdk import Floats, Ints, Parameters
from floorwright.sdk.scheduling import Plant

MOST_FLIPS = 6


class Fitness(base.Fitness):  # type: ignore[misc]
    weights = (1.0,)


@dataclass
class Individual:
    genes: Ints
    fitness: Any = field(default_factory=Fitness)
    cost: float = math.inf
    totals: Floats | None = None
    """Those of its schedule, or of the best schedule under an assignment. None for a standstill."""
    lists: Ints | None = None
    """For an assignment: the preference lists of that best schedule."""

    def clone(self) -> "Individual":
        return Individual(self.genes.copy(), Fitness(self.fitness.values), self.cost, self.totals, self.lists)


class Assignments:
    """Matrices of operation by station. An operation is all steps with one id."""

    def __init__(self, plant: Plant) -> None:
        kinds = plant.work.route_steps
        ordered = [kinds[kind] for kind in np.unique(plant.work.step_kind)]
        row = {name: number for number, name in enumerate(dict.fromkeys(kind.id for kind in ordered))}
        self.needs = sorted({(row[kind.id], tuple(kind.durations_s)) for kind in ordered})
        self.able = np.zeros((len(row), len(plant.stations)), np.int64)
        for operation, stations in self.needs:
            self.able[operation, list(stations)] = 1
        self.flexible = [tuple(gene) for gene in np.argwhere(self.able * (self.able.sum(axis=0) > 1)).tolist()]
        options = [(row.get(kind.id, 0), station) for kind in kinds for station in sorted(kind.durations_s)]
        self.option_genes = tuple(np.array(options).T)
        """Indexes a matrix by the shop's options."""

    def create(self) -> Individual:
        genes = self.able.copy()
        for gene in self.flexible:
            genes[gene] = random.randint(0, 1)
        return Individual(self.repair(genes))

    def repair(self, genes: Ints) -> Ints:
        """Every operation needs a station and every station an operation (equations 7 and 8)."""
        for operation, stations in self.needs:
            if not genes[operation, list(stations)].any():
                genes[operation, random.choice(stations)] = 1
        for station in np.flatnonzero(self.able.any(axis=0) & ~genes.any(axis=0)).tolist():
            genes[random.choice(np.flatnonzero(self.able[:, station]).tolist()), station] = 1
        return genes

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        """Exchanges the columns before a cut."""
        cut = random.randint(1, max(1, self.able.shape[1] - 1))
        one.genes[:, :cut], other.genes[:, :cut] = other.genes[:, :cut].copy(), one.genes[:, :cut].copy()
        self.repair(one.genes)
        self.repair(other.genes)
        return one, other

    def mutate(self, one: Individual) -> tuple[Individual]:
        for _ in range(random.randint(1, MOST_FLIPS) if self.flexible else 0):
            one.genes[random.choice(self.flexible)] ^= 1
        self.repair(one.genes)
        return (one,)


class PreferenceLists:
    """Matrices with a row for each station, which lists all loads from the most wanted down."""

    def __init__(self, plant: Plant) -> None:
        self.stations, self.loads = len(plant.stations), plant.work.loads

    def create(self) -> Individual:
        return Individual(
            np.array([random.sample(range(self.loads), self.loads) for _ in range(self.stations)], np.int64)
        )

    def mate(self, one: Individual, other: Individual) -> tuple[Individual, Individual]:
        """Loads numbered below a cut keep their places; the others fill the gaps in the other parent's order."""
        cut = random.randint(1, max(1, self.loads - 1))
        own, others = one.genes >= cut, other.genes >= cut
        one.genes[own], other.genes[others] = other.genes[others], one.genes[own]
        return one, other

    def mutate(self, one: Individual) -> tuple[Individual]:
        row = one.genes[random.randrange(self.stations)]
        first, second = random.sample(range(self.loads), 2) if self.loads > 1 else (0, 0)
        row[first], row[second] = row[second], row[first]
        return (one,)


def evolve(
    species: Assignments | PreferenceLists, generations: int, parameters: Parameters, over: Callable[[], bool]
) -> Iterator[Individual]:
    """Yields each individual whose `cost` the caller must set."""
    toolbox, size = base.Toolbox(), parameters["population"]
    toolbox.register("clone", Individual.clone)
    toolbox.register("mate", species.mate)
    toolbox.register("mutate", species.mutate)
    population = [species.create() for _ in range(size)]
    for _ in range(generations):
        for individual in population:
            if not individual.fitness.valid:
                yield individual
                if over():
                    return
        _share_the_wheel(population)
        elite = tools.selBest(population, min(size - 1, round(parameters["elite"] * size)))
        parents = tools.selRoulette(population, size - len(elite))
        population = elite + algorithms.varAnd(parents, toolbox, parameters["crossover"], parameters["mutation"])


def _share_the_wheel(population: list[Individual]) -> None:
    """The paper minimises, and a wheel needs large fitness to be good: it is the lead over the worst, and a little."""
    costs = [individual.cost for individual in population if individual.cost < math.inf] or [0]
    worst, little = max(costs), (max(costs) - min(costs)) / len(population) or 1
    for individual in population:
        individual.fitness.values = (max(0, worst - individual.cost) + little,)
