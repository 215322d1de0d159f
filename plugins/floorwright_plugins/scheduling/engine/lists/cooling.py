"""The annealing loop."""

import math

from floorwright.sdk import inner_kernel, kernel
from floorwright_plugins.scheduling.engine.dice import chance
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.decoding import KEPT, energy_of, evaluate, objective_of, settle
from floorwright_plugins.scheduling.engine.lists.moves import propose
from floorwright_plugins.scheduling.shop.arrays import SLIP, Shop, State

SLIPPING = 1e15
"""More than any valid plan costs."""


@inner_kernel
def _remember(state: State, chain: Chain) -> None:
    objective = objective_of(chain, state.totals)
    if state.totals[SLIP]:
        objective = SLIPPING + 1e3 * state.totals[SLIP]
    if objective < chain.run[0].best - 1e-9:
        chain.run[0].best = objective
        for place in range(len(chain.order)):
            chain.best_order[place] = chain.order[place]
        for step in range(len(chain.genes)):
            chain.best_genes[step] = chain.genes[step]
            chain.best_genes[step].pull = state.times[step].pull
        for term in range(len(state.totals)):
            chain.best_totals[term] = state.totals[term]


@kernel
def cool(shop: Shop, state: State, chain: Chain, evaluations: int, temperature: float) -> bool:
    """Tries this many neighbours. With none to try, takes up the trial list and genes as the solution instead.

    Returns whether the last one was kept.
    """
    run, keep = chain.run[0], False
    run.energy = energy_of(chain, chain.mark_totals[KEPT, -1])
    for _ in range(max(1, evaluations)):
        allowance = -temperature * math.log(chance(chain.dice))
        if not evaluations:
            run.low, run.high, run.floating, allowance = 0, len(chain.order) - 1, False, math.inf
        elif not propose(shop, chain):
            continue
        energy = evaluate(shop, state, chain, allowance)
        keep = energy < math.inf and energy <= run.energy + allowance
        settle(shop, state, chain, keep)
        if keep:
            run.energy = energy
            run.critical_age += 4
            _remember(state, chain)
    return keep
