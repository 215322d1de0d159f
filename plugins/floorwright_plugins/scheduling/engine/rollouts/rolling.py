"""Rolls a horizon over the plan, and fixes the best beginning that it finds within each.

A change of priority shakes up all that follows it, so in a long plan luck drowns what it gains. A trial therefore ends
at a horizon, and the work that it has done by then is valued by the loads that wait for it: the rollout of Bertsekas,
Tsitsiklis and Wu (1997), cut short by the resource prices of Morton and Pentico (1993).
"""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.engine.plans import Plan, dispatched
from floorwright_plugins.scheduling.engine.priorities import PrioritySearch
from floorwright_plugins.scheduling.engine.rollouts.prices import STRETCH, Prices
from floorwright_plugins.scheduling.engine.rollouts.trials import HORIZONS, Trials, new_trials, restore, save, try_out
from floorwright_plugins.scheduling.engine.turns import Batches, Pace, Turn

RULE_SHARE = 0.25
"""Of each turn, this goes to the priorities that the rollouts begin from."""
HORIZON, LEAST_STATIONS = 8, 12
"""A horizon holds so many steps for each station."""
NEAR, STRIDE, RAMP = 0.2, 0.12, 0.6
"""As shares of the horizon: where priorities are changed, what is then fixed, and from where work counts less."""
LEAST_TRIALS = 40
"""With fewer than this for each stride, strides are longer."""


class Rollouts:
    def __init__(self, task: Task, outline: Outline, priorities: PrioritySearch) -> None:
        self._task, self._outline, self._priorities = task, outline, priorities
        self._dispatchers = task.dispatchers
        self._trials = [new_trials(own, task.random) for own in self._dispatchers]
        self._horizon = HORIZON * max(LEAST_STATIONS, len(np.unique(outline.choices["station"])))
        self._rule_pace, self._per_length = Pace(), 0.0

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        yield from self._priorities.search(turn.part(RULE_SHARE, self._rule_pace), start, weights)
        if not (rule := self._priorities.best_rule()) or turn.budget.expired():
            return
        for dispatcher, trials in zip(self._dispatchers, self._trials, strict=True):
            dispatcher.begin(rule)
            dispatcher.go_on(0)
            save(dispatcher, trials)
            trials.weights[:], trials.run["spread"] = self._task.strict(weights), rule.keys.std() + 1
            trials.run["stretch"] = STRETCH / self._outline.density
        yield from self._roll(turn.part(1), weights - self._task.firm)

    def _roll(self, turn: Turn, weights: Floats) -> Iterator[Plan | None]:
        leader, budget, before = self._dispatchers[0], turn.budget, turn.budget.evaluations
        stride = STRIDE * self._horizon
        stride = max(stride, leader.open_steps * LEAST_TRIALS / (self._per_length * turn.length or 16 * LEAST_TRIALS))
        least, strict = np.inf, self._trials[0].weights
        while self._complete(leader, self._trials[0]):
            if (cost := float(leader.state.totals @ strict)) < least:
                least, plan = cost, dispatched(leader)
                yield self._task.decoder.take_up(plan.order, plan.genes)
            left = leader.order[self._trials[0].run[0]["first"] :]
            if not len(left) or turn.done == 1 or budget.expired():
                break
            starts_s = np.sort(leader.state.times["start"][left])
            prices = Prices(self._outline, leader.state.times, left, weights)
            self._aim(prices, starts_s, stride)
            stakes = np.sqrt(prices.delay_rate(starts_s))
            for _ in turn.part(stakes[: int(stride)].sum() / stakes.sum(), rounds=2).rounds(self._work):
                self._share_keys()
                yield None
            self._fix_until(_time_after(starts_s, stride))
        self._per_length = (budget.evaluations - before) / (turn.length * max(turn.done, 1e-3))

    def _complete(self, dispatcher: Dispatcher, trials: Trials) -> bool:
        _go_back(dispatcher, trials)
        return dispatcher.go_on(NEVER) == dispatcher.open_steps

    def _work(self, thread: int, batches: Batches) -> None:
        for batch, _ in batches:
            try_out(*self._dispatchers[thread].tables, self._trials[thread], batch)

    def _share_keys(self) -> None:
        best = min(range(len(self._trials)), key=lambda thread: float(self._trials[thread].run[0]["value"]))
        for thread, (dispatcher, trials) in enumerate(zip(self._dispatchers, self._trials, strict=True)):
            if thread != best:
                queues, trials.run[:] = self._dispatchers[best].queues, self._trials[best].run
                trials.run["value"] = np.inf
                dispatcher.queues.keys[:], dispatcher.queues.wanted[:] = queues.keys, queues.wanted

    def _fix_until(self, time_s: int) -> None:
        for dispatcher, trials in zip(self._dispatchers, self._trials, strict=True):
            _go_back(dispatcher, trials)
            dispatcher.go_on(time_s)
            save(dispatcher, trials)

    def _aim(self, prices: Prices, starts_s: Ints, stride: float) -> None:
        horizon = max(self._horizon, 2 * stride)
        horizons = [_time_after(starts_s, share * horizon) for share in np.linspace(RAMP, 1, HORIZONS)]
        worth = 0 if horizons[-1] == NEVER else prices.worth(horizons[-1])
        for trials in self._trials:
            trials.horizons[:], trials.worth[:] = horizons, worth
            trials.run["near_s"] = _time_after(starts_s, max(stride, NEAR * horizon))


def _go_back(dispatcher: Dispatcher, trials: Trials) -> None:
    restore(dispatcher.state, dispatcher.queues, dispatcher.dead_ends, dispatcher.ledger, trials)


def _time_after(starts_s: Ints, steps: float) -> int:
    """By when so many steps have started."""
    return int(starts_s[int(steps)]) + 1 if steps < len(starts_s) else NEVER
