"""A genetic algorithm over the cells' order with greedy shortcuts for each, after Lasrado and Nazzal, section 4.1.

The paper names no operators. These are tournaments, partially matched crossover, random swaps and one elite.
"""

import random
from collections.abc import Iterator

from deap import tools

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.layout import ConveyorLayout, ConveyorProblem
from floorwright_plugins.layout.conveyor.model import OVERLOAD_PRICE, add_shortcuts, belt_of, find_of, new_loop
from floorwright_plugins.layout.evolution import Genes
from floorwright_plugins.layout.locations.encoding import Encoding
from floorwright_plugins.layout.rounds import Shortlist


def solve(problem: ConveyorProblem, budget: Budget, parameters: Parameters) -> Iterator[list[ConveyorLayout]]:
    random.seed(budget.seed)
    belt, encoding = belt_of(problem), Encoding(problem)
    shortlist: Shortlist[ConveyorLayout] = Shortlist()
    size, elite = encoding.size, list[Genes]()
    population = [Genes(random.sample(range(size), size)) for _ in range(parameters["population"])]
    while True:
        for genes in population:
            loop = new_loop(encoding.holder(genes), problem.built & ~problem.optional)
            (energy, evaluations), broken = add_shortcuts(belt, loop), encoding.breach(loop.holder)
            genes.fitness.values = (energy + OVERLOAD_PRICE * broken,)
            budget.spend(evaluations)
            if not elite or genes.fitness > elite[0].fitness:
                elite = [genes]
                shortlist.add(find_of(problem, belt, loop, broken))
            if not budget.remaining_s():
                break
        yield from shortlist.news()
        if budget.expired() or size < 2:
            break
        population = [Genes(parent) for parent in tools.selTournament(population + elite, len(population), 3)]
        for first, second in zip(population[::2], population[1::2], strict=False):
            if random.random() < parameters["crossover_probability"]:
                tools.cxPartialyMatched(first, second)
        for genes in population:
            if random.random() < parameters["mutation_probability"]:
                tools.mutShuffleIndexes(genes, 1.5 / size)
    yield from shortlist.last_resort()
