"""NSGA-II with tabu search, and the GA-SA that it is compared with, after Li and Li (2023), sections IV and VI."""

import math
import random
from collections.abc import Iterator

import numpy as np
from deap import tools

from floorwright.sdk import Budget, Parameters
from floorwright.sdk.layout import RowLayout, RowsProblem
from floorwright_plugins.layout.evolution import Genes
from floorwright_plugins.layout.rows.chromosome import Decoder
from floorwright_plugins.layout.rows.front import Front

MOST_LIKELY, LEAST_LIKELY = 0.9, 0.1
FIRST_TEMPERATURE, LAST_TEMPERATURE, COOLING = 0.2, 1e-4, 0.95
WEIGHT_STEPS = 20


def solve(problem: RowsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[RowLayout]]:
    random.seed(budget.seed)
    decoder, front, size = Decoder(problem, budget), Front(problem), parameters["population"]
    population = [decoder.random() for _ in range(size)]
    for generation in range(parameters["generations"] + 1):
        ranks = _ranked(population)
        if generation:
            best = random.randrange(len(ranks[0]))
            ranks[0][best] = _tabu_search(decoder, ranks[0][best], parameters["tabu_iterations"], budget)
        front.add([decoder.find(genes) for genes in {genes.fitness.values: genes for genes in ranks[0]}.values()])
        yield from front.news()
        if budget.expired():
            break
        population = [genes for rank in ranks for genes in rank]
        population = tools.selNSGA2(population + _children(decoder, population, parameters, budget), size, nd="log")
    yield from front.last_resort()


def solve_by_weights(problem: RowsProblem, budget: Budget, parameters: Parameters) -> Iterator[list[RowLayout]]:
    """One population for each weight of cost against area. A child replaces a member by the Metropolis rule."""
    random.seed(budget.seed)
    decoder, front = Decoder(problem, budget), Front(problem)
    populations = [[decoder.random() for _ in range(parameters["population"])] for _ in range(WEIGHT_STEPS + 1)]
    scale = np.maximum(np.mean([genes.fitness.values for genes in populations[0]], axis=0), 1e-9)
    for generation in range(parameters["generations"] + 1):
        temperature = max(LAST_TEMPERATURE, FIRST_TEMPERATURE * COOLING**generation)
        for step, population in enumerate(populations):
            cost_weight, area_weight = (np.array([step, WEIGHT_STEPS - step]) / WEIGHT_STEPS / scale).tolist()

            def energy(genes: Genes, weights: tuple[float, float] = (cost_weight, area_weight)) -> float:
                return float(weights[0] * genes.fitness.values[0] + weights[1] * genes.fitness.values[1])

            population.sort(key=energy)
            front.add([decoder.find(population[0])])
            for member, child in enumerate(_children(decoder, population, parameters, budget)[: len(population)]):
                rise = energy(child) - energy(population[member])
                if rise <= 0 or random.random() < math.exp(-rise / temperature):
                    population[member] = child
        yield from front.news()
        if budget.expired():
            break
    yield from front.last_resort()


def _ranked(population: list[Genes]) -> list[list[Genes]]:
    """Front by front, and within each from the least crowded."""
    ranks = tools.sortLogNondominated(population, len(population))
    for rank in ranks:
        tools.emo.assignCrowdingDist(rank)
    return [sorted(rank, key=lambda genes: -genes.fitness.crowding_dist) for rank in ranks]


def _children(decoder: Decoder, best_first: list[Genes], parameters: Parameters, budget: Budget) -> list[Genes]:
    """Parents are drawn by linear ranking."""
    chances = np.cumsum(np.linspace(MOST_LIKELY, LEAST_LIKELY, len(best_first))).tolist()
    children: list[Genes] = []
    while len(children) < len(best_first) and not budget.expired():
        pair = random.choices(best_first, cum_weights=chances, k=2)
        if random.random() < parameters["crossover_probability"]:
            pair = decoder.crossed(*pair)
        mutate = parameters["mutation_probability"]
        children += [
            decoder.mutated(genes) if random.random() < mutate else decoder.scored(list(genes)) for genes in pair
        ]
    return children


def _tabu_search(decoder: Decoder, best: Genes, iterations: int, budget: Budget) -> Genes:
    """Takes a station from the first half and tries it in every other place. A candidate that fails becomes tabu."""
    count, tabu = decoder.count, set[bytes]()
    for _ in range(iterations):
        if budget.expired():
            break
        genes = np.array(best)
        origin = random.randrange(max(1, count // 2))
        rest = np.delete(genes, origin)
        neighbours = [np.insert(rest, place, genes[origin]) for place in range(count) if place != origin]
        if not (neighbours := [neighbour for neighbour in neighbours if neighbour.tobytes() not in tabu]):
            continue
        ratios = decoder.objectives(np.array(neighbours)) / np.maximum(best.fitness.values, 1e-9)
        chosen = np.lexsort((ratios.sum(axis=1), ratios.max(axis=1) > 1))[0]
        candidate = decoder.scored(neighbours[chosen].tolist())
        if candidate.fitness.dominates(best.fitness):
            best = candidate
        else:
            tabu.add(neighbours[chosen].tobytes())
    return best
