"""The chromosome of Li and Li (2023) and its operators: the stations in order, then one bit for each position.

A bit puts a transfer station after its position or, in the tandem arrangement, ends a loop there.
"""

import random

import numpy as np
from deap import tools

from floorwright.sdk import Budget, Floats, Ints, kernel
from floorwright.sdk.layout import RowsProblem
from floorwright_plugins.layout.evolution import Genes, TwoCosts
from floorwright_plugins.layout.pairs import SLACK_M
from floorwright_plugins.layout.rounds import Find
from floorwright_plugins.layout.rows import plan as lines
from floorwright_plugins.layout.rows.costs import evaluate
from floorwright_plugins.layout.rows.front import find_of
from floorwright_plugins.layout.rows.plan import Hall, Plan, copy_of, empty_hall, hall_of, new_plan


class Decoder:
    def __init__(self, problem: RowsProblem, budget: Budget) -> None:
        self.count, self._budget = problem.stations, budget
        self._hall = hall_of(problem)
        self._plan = new_plan(self._hall, np.arange(self.count))

    def random(self) -> Genes:
        bits = [int(random.random() < 0.25) for _ in range(self.count)]
        return self.scored([*random.sample(range(self.count), self.count), *bits])

    def scored(self, genes: list[int]) -> Genes:
        """Of two bits in a row, the second is cleared."""
        for position in range(self.count + 1, len(genes)):
            genes[position] &= 1 - genes[position - 1]
        individual = Genes(genes, TwoCosts)
        individual.fitness.values = tuple(self.objectives(np.array([genes]))[0].tolist())
        return individual

    def objectives(self, chromosomes: Ints) -> Floats:
        """Cost and area of each, both multiplied for a layout that does not fit the hall."""
        self._budget.spend(len(chromosomes))
        return _score_all(self._hall, self._plan, chromosomes)

    def find(self, genes: Genes) -> Find[Plan]:
        cost = _score_all(self._hall, self._plan, np.array([genes]))[0, 0]
        return find_of(copy_of(self._plan), cost)

    def crossed(self, first: Genes, second: Genes) -> list[Genes]:
        """The best two of four children, whose first halves follow the nearer successor in either parent."""
        count = self.count
        orders, bits = (first[:count], second[:count]), (first[count:], second[count:])
        if count > 1:
            tools.cxTwoPoint(*bits)
        centres = [self.find(parent).layout.real[[lines.X, lines.Y]].T.tolist() for parent in (first, second)]
        children = []
        for lead, flags in zip(orders, bits, strict=True):
            head = _nearest_neighbours(lead[0], orders, centres)
            taken = set(head)
            children += [self.scored([*head, *(s for s in order if s not in taken), *flags]) for order in orders]
        return list(tools.selNSGA2(children, 2))

    def mutated(self, parent: Genes) -> Genes:
        """Exchanges two stations, and flips one bit."""
        genes, (first, second, bit) = list(parent), (random.randrange(self.count) for _ in range(3))
        genes[first], genes[second] = genes[second], genes[first]
        genes[self.count + bit] ^= 1
        return self.scored(genes)


def prepare() -> None:
    hall = empty_hall()
    _score_all(hall, new_plan(hall, np.zeros(1, np.int64)), np.zeros((1, 2), np.int64))


def _nearest_neighbours(start: int, orders: tuple[list[int], ...], centres: list[list[list[float]]]) -> list[int]:
    """Each parent offers the next station that is left in its order, at the distance that it has in its own layout."""
    head, left = [start], [list(order) for order in orders]
    while len(head) < len(orders[0]) // 2:
        offers = []
        for order, centre in zip(left, centres, strict=True):
            position = order.index(head[-1])
            del order[position]
            offered = order[position % len(order)]
            (x, y), (next_x, next_y) = centre[head[-1]], centre[offered]
            offers.append((abs(x - next_x) + abs(y - next_y), offered))
        head.append(min(offers)[1])
    return head


@kernel
def _wrap_at_walls(hall: Hall, plan: Plan, chromosome: Ints) -> None:
    """A row ends when the next station would not fit the hall. Rows are flush at the end where they begin."""
    count, used, row = len(hall.size), -hall.clearance, 0
    for position in range(count):
        plan.whole[lines.BREAK, position], plan.whole[lines.TRANSFER, position] = 0, chromosome[count + position]
        used += hall.clearance + hall.size[chromosome[position], 0]
        if position and used > hall.length - 2 * hall.clearance + SLACK_M:
            plan.whole[lines.BREAK, position - 1], used, row = 1, hall.size[chromosome[position], 0], row + 1
        plan.real[lines.ALIGN, row] = row % 2


@kernel
def _fold_loops(hall: Hall, plan: Plan, chromosome: Ints) -> None:
    """Half of a loop's stations make the row out, and the rest the row back."""
    count, begin = len(hall.size), 0
    for position in range(count):
        plan.whole[lines.BREAK, position] = 0
        if position == count - 1 or (chromosome[count + position] and position > begin):
            plan.whole[lines.BREAK, position] = plan.whole[lines.BREAK, (begin + position) // 2] = 1
            begin = position + 1


@kernel
def _score_all(hall: Hall, plan: Plan, chromosomes: Ints) -> Floats:
    scores = np.empty((len(chromosomes), 2))
    for number in range(len(chromosomes)):
        for position in range(len(hall.size)):
            plan.whole[lines.ORDER, position] = chromosomes[number, position]
        if hall.metric == lines.LOOPS:
            _fold_loops(hall, plan, chromosomes[number])
        else:
            _wrap_at_walls(hall, plan, chromosomes[number])
        cost = evaluate(hall, plan)
        breach = plan.real[lines.FIGURES, lines.BREACH]
        factor = 10 + breach if breach else 1.0
        scores[number, 0], scores[number, 1] = cost * factor, plan.real[lines.FIGURES, lines.AREA] * factor
    return scores
