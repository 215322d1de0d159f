"""Plans that need no compiled code, for the time until the engine has been compiled."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.budget import Budget
from floorwright.scheduling.check import objective_of
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.scheduling.routes import Routed, variants

MOST_TRIES = 40


def plain_plans(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule | Routed]:
    """Simulates the plant under a few dispatch rules; and under random ones, while none has kept every rule."""
    from floorwright.simulation.policies import ByPriority
    from floorwright.simulation.running import simulate

    best, draw, shapes = np.inf, np.random.default_rng(budget.seed), variants(problem)
    for attempt in range(MOST_TRIES):
        for routes, shape in shapes:
            work = shape.plant.work
            left_s = np.cumsum(work.shortest_s + work.settle_s)
            left_s = left_s[work.last_step][work.step_load] - left_s + work.shortest_s
            needed_s = work.needed_s.clip(None, NEVER >> 20)[work.step_load]
            rules = needed_s - left_s, needed_s, work.step_load, work.shortest_s
            if best < np.inf and (attempt >= len(rules) or budget.expired()):
                return
            keys = rules[attempt] if attempt < len(rules) else draw.permutation(work.loads)[work.step_load]
            schedule = simulate(shape.plant, ByPriority(shape.plant, keys.tolist()), shape.progress)
            if (cost := objective_of(shape, schedule)) < best:
                best = cost
                yield Routed(routes, schedule) if problem.choice else schedule
        if budget.expired():
            return
