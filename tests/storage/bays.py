"""Made-up bays for the tests and the benchmark."""

import random
from collections import deque

from floorwright.v1 import storage_pb2


def bay(piles, max_elements=None, **limits):
    """Element n is delivered at hour n. Stacks are named from "1"."""
    problem = storage_pb2.StorageProblem()
    for number, pile in enumerate(piles, 1):
        problem.plant.storage.stacks.add(id=str(number), elements=map(str, pile), max_elements=max_elements, **limits)
    for hour in sorted(hour for pile in piles for hour in pile):
        problem.plant.storage.elements.add(id=str(hour), delivery_h=hour)
    return problem


def caserta_like(height, width, seed):
    """Full stacks in random order, with two tiers to spare."""
    blocks = random.Random(seed).sample(range(1, height * width + 1), height * width)
    return bay([blocks[first : first + height] for first in range(0, len(blocks), height)], height + 2)


def mixed_bay(seed):
    """Tiny, with arrivals, joint deliveries, elements that stay, and stacks of unlike limits."""
    draw, problem = random.Random(seed), storage_pb2.StorageProblem()
    storage = problem.plant.storage
    for number in range(3):
        stack = storage.stacks.add(id=str(number), max_elements=draw.randint(3, 4), max_weight_kg=draw.choice([7, 12]))
        for tier in range(draw.randint(0, 3)):
            stack.elements.append(f"{number}-{tier}")
            delivery_h = draw.choice([None, *range(1, 7)])
            storage.elements.add(id=stack.elements[-1], weight_kg=draw.randint(1, 2), delivery_h=delivery_h)
    for number in range(draw.randint(0, 3)):
        arrival_h = draw.randint(0, 3)
        delivery_h = arrival_h + draw.randint(1, 4)
        storage.elements.add(
            id=f"new-{number}", weight_kg=draw.randint(1, 4), arrival_h=arrival_h, delivery_h=delivery_h
        )
    return problem


def fewest_relocations_by_search(problem):
    """Plain 0-1 breadth-first search over every lift that the rules allow; None if there is no plan."""
    queue, seen = deque([(0, 0, tuple(stack.elements for stack in problem.stacks))]), set()
    while queue:
        cost, turn, piles = queue.popleft()
        if turn == len(problem.turns):
            return cost
        if (turn, piles) not in seen:
            seen.add((turn, piles))
            for paid, *state in _lifts(problem, turn, piles):
                (queue.append if paid else queue.appendleft)((cost + paid, *state))
    return None


def _lifts(problem, turn, piles):
    def stacked(rest, element, origin):
        for end, stack in enumerate(problem.stacks):
            pile = (*rest[end], element)
            if end != origin and all(
                sum(problem.elements[each].size[measure] for each in pile) <= stack.limit[measure]
                for measure in range(3)
            ):
                yield (*rest[:end], pile, *rest[end + 1 :])

    due = set(problem.turns[turn].elements)
    if problem.turns[turn].arrives:
        yield from ((0, turn + 1, after) for after in stacked(piles, *due, None))
    elif all(due.isdisjoint(pile) for pile in piles):
        yield 0, turn + 1, piles
    else:
        for origin, pile in enumerate(piles):
            rest = (*piles[:origin], pile[:-1], *piles[origin + 1 :])
            if pile and pile[-1] in due:
                yield 0, turn, rest
            elif not due.isdisjoint(pile):
                yield from ((1, turn, after) for after in stacked(rest, pile[-1], origin))
