"""The engine for an AGV loop. It judges every layout by its schedule: all of them if they are few, or by annealing."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import HOUR, Budget, Ints, LowerBound, Parameters
from floorwright.sdk.layout import LoopLayout, LoopProblem
from floorwright_plugins.layout.chance import dice_from
from floorwright_plugins.layout.locations.encoding import Encoding, breach_of
from floorwright_plugins.layout.locations.rules import locations, no_rules, rules_of, shaken, starting_point
from floorwright_plugins.layout.loop.model import anneal, empty_shop, new_run, score_all, shop_of, simulate
from floorwright_plugins.layout.rounds import SHORTLIST, Find, Shortlist, Turn, cooling, in_rounds, stage_moves

ENUMERATION_WORK = 50_000_000
"""Simulations times steps times loads; about a second."""
BATCH_WORK = 1_000_000


def solve(problem: LoopProblem, budget: Budget, parameters: Parameters) -> Iterator[list[LoopLayout] | LowerBound]:
    work, rules, encoding = problem.plant.work, rules_of(problem), Encoding(problem)
    shops, effort = {rule: shop_of(problem, rule) for rule in problem.rules}, work.steps * work.loads
    shortlist: Shortlist[LoopLayout] = Shortlist()
    start = starting_point(problem, budget)
    unit = float(problem.drive_s.mean()) + 1

    def keep_best(rule: str, holders: Ints) -> None:
        scores = score_all(shops[rule], rules, new_run(problem), holders)
        for row in np.unique(scores, axis=0, return_index=True)[1][:SHORTLIST]:
            shortlist.add(Find(scores[row, 0], scores[row, 1], LoopLayout(locations(problem, holders[row]), rule)))

    def run(turn: Turn) -> tuple[int, tuple[str, Ints]]:
        rule = problem.rules[(turn.round * budget.workers + turn.share) % len(problem.rules)]
        holder, best, state = shaken(rules, start, 4 * len(start), turn.rng), start.copy(), new_run(problem)
        most = min(100 * len(start) ** 2, 2 * ENUMERATION_WORK // effort)
        dice, moves, made = dice_from(turn.rng), stage_moves(turn, min(2000, most), most), 0
        for temperature in cooling(budget, 2 * unit, unit / 20):
            anneal(shops[rule], rules, state, holder, best, moves, (temperature, 2 * unit**2 / temperature), dice)
            made += moves
        return made, (rule, best)

    for rule in problem.rules:
        keep_best(rule, start[None])
    if parameters["enumerate"] and math.factorial(encoding.size) * len(shops) * effort <= ENUMERATION_WORK:
        permutations = itertools.permutations(range(encoding.size))
        while batch := list(itertools.islice(permutations, BATCH_WORK // effort + 1)):
            if budget.evaluations and budget.expired():
                break
            holders = np.array([encoding.holder(permutation) for permutation in batch])
            for rule in problem.rules:
                keep_best(rule, holders)
            budget.spend(len(batch) * len(shops))
            yield from shortlist.news()
        else:
            if shortlist.best and not shortlist.best.breach:
                yield LowerBound(shortlist.best.cost / HOUR)
    else:
        for finds in in_rounds(budget, run):
            for rule, holder in finds:
                keep_best(rule, holder[None])
            yield from shortlist.news()
    yield from shortlist.last_resort()


def prepare() -> None:
    (shop, run), rules, rng = empty_shop(), no_rules(), np.random.default_rng(0)
    holder = shaken(rules, np.zeros(1, np.int64), 1, rng)
    score_all(shop, rules, run, holder[None])
    anneal(shop, rules, run, holder, holder, 0, (1.0, 1.0), dice_from(rng))
    simulate(shop, run, holder)
    breach_of(rules, holder)
