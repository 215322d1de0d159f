"""Searches over the priorities that a dispatcher gives to loads.

In a large plant this gains far more in a second than moving single steps does: one change of priority reorders a
load at every station, and the dispatcher closes the gaps that it leaves.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats, Ints
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.plans import Plan, dispatched
from floorwright_plugins.scheduling.engine.turns import Batches, Turn
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, SLIP, TARDINESS

SAMPLING, FEEDBACK = 0.05, 0.17
"""The shares of the search by whose ends it has drawn rules at random, and then moved many loads at once."""
WARMTH = 0.006
"""The starting temperature, as a share of the cost."""


@dataclass(frozen=True)
class Priorities:
    """A step's rank is its load's key, less `pull` times the load's remaining work, plus `haste` times its own time
    and `thrift` times its set-up."""

    keys: Floats
    pull: float
    haste: float
    thrift: float
    lead_in: Ints
    cost: float = math.inf
    start_s: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    completion_s: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class PrioritySearch:
    def __init__(self, task: Task) -> None:
        self._task, self._climbs, self._weights = task, list[_Climb](), np.zeros(0)
        self._dispatchers = [task.dispatcher.twin() for _ in range(task.threads)]

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        if not np.array_equal(weights, self._weights):
            self._weights, strict = weights, weights.copy()
            strict[SLIP] = 100 * (self._task.delay_rate(weights) + self._task.firm.sum())
            pairs = zip(self._dispatchers, self._task.random.spawn(self._task.threads), strict=True)
            self._climbs = [_Climb(dispatcher, strict, random) for dispatcher, random in pairs]
        for found in turn.rounds(lambda thread, batches: self._climbs[thread].run(batches)):
            best = min(filter(None, (climb.current for climb in self._climbs)), key=lambda own: own.cost, default=None)
            for climb in self._climbs:
                climb.current = best
            yield from found


class _Climb:
    def __init__(self, dispatcher: Dispatcher, weights: Floats, random: np.random.Generator) -> None:
        self._dispatcher, self._weights, self._random = dispatcher, weights, random
        loads, steps = dispatcher.shop.loads, dispatcher.shop.steps
        self._load, self._remaining = steps["load"].copy(), steps["remaining"].astype(np.float64)
        self._shortest = steps["shortest"].astype(np.float64)
        self._first, self._last = np.minimum(loads["open_step"], loads["end_step"] - 1), loads["end_step"] - 1
        self._dated = (loads["needed"] < NEVER) & (weights[TARDINESS] > 0)
        work_s = self._remaining[self._first]
        self._span_s = max(HOUR, work_s.max(), steps["shortest"].sum() / len(dispatcher.shop.stations))
        self._due_s = np.where(self._dated, loads["needed"], loads["needed"][self._dated].max(initial=0) + self._span_s)
        rate = weights[TARDINESS] * loads["urgency"] * self._dated + weights[FLOW_TIME] * loads["priority"]
        self._rate = rate / rate.mean() if rate.any() else np.ones(len(loads))
        self._worth = np.log(np.maximum(self._rate, 0.01) / np.maximum(work_s, 1))
        self._span_s = max(self._span_s, np.ptp(self._due_s))
        self.current: Priorities | None = None
        self._best = math.inf

    def run(self, batches: Batches) -> Plan | None:
        """Any plan that is better than all before."""
        found = None
        for done in (done for batch, done in batches for _ in range(batch)):
            current = self.current
            if current is None or done < SAMPLING:
                trial, allowance = self._drawn(), 0.0
            else:
                feeds_back = done < FEEDBACK and self._dated.any() and self._random.random() < 0.7
                trial = self._fed_back(current) if feeds_back else self._nudged(current, done)
                allowance = -WARMTH * current.cost * (1 - done) * math.log(1 - self._random.random())
            dispatcher = self._dispatcher
            keys = trial.keys[self._load] - trial.pull * self._remaining + trial.haste * self._shortest
            if dispatcher.run(keys, trial.thrift, trial.lead_in):
                cost, times = float(dispatcher.state.totals @ self._weights), dispatcher.state.times
                if current is None or cost <= current.cost + allowance:
                    start_s, completion_s = times["start"][self._first], times["settled"][self._last]
                    self.current = replace(trial, cost=cost, start_s=start_s, completion_s=completion_s)
                if cost < self._best:
                    self._best, found = cost, dispatched(dispatcher)
        return found

    def _drawn(self) -> Priorities:
        random, lead_ins = self._random, self._dispatcher.lead_ins
        keys = self._due_s - self._worth * self._span_s * 10 ** random.uniform(-2, 0) * self._dated.any()
        keys += random.normal(0, self._span_s * 10 ** random.uniform(-4, -0.5), len(keys))
        if not self._dated.any() and random.random() < 0.5:
            # Loads go in turn, which keeps few in progress.
            keys = np.linspace(0, self._span_s * 10 ** random.uniform(-1.5, 0), len(keys))
        pull, haste, thrift = random.uniform(-2, 3), 10 ** random.uniform(-1, 1.5), 10 ** random.uniform(0, 2.7)
        return Priorities(keys, pull, haste * random.integers(2), thrift, lead_ins[random.integers(len(lead_ins))])

    def _fed_back(self, current: Priorities) -> Priorities:
        """Late loads go forward and early ones back, in proportion: "squeaky wheel" (Joslin and Clements 1999)."""
        late_s, random = current.completion_s - self._due_s, self._random
        shift_s = late_s * np.where(late_s > 0, self._rate, 0.7) * (random.random(len(late_s)) < 0.3)
        return replace(current, keys=current.keys - shift_s * random.uniform(0, 0.5))

    def _nudged(self, current: Priorities, done: float) -> Priorities:
        """A change shakes up all that follows it, so the search settles the plan from its start to its end."""
        random, keys = self._random, current.keys.copy()
        if done < FEEDBACK and random.random() < 0.5:
            pull, (haste, thrift) = current.pull + random.normal(0, 0.5), np.exp(random.normal(0, 0.4, 2))
            return replace(current, pull=pull, haste=(current.haste + 0.1) * haste, thrift=current.thrift * thrift)
        by_start = np.argsort(current.start_s)
        for _ in range(1 + random.integers(1 + len(keys) // 100)):
            load = by_start[int(abs(1.1 * done - 0.05 + 0.12 * random.normal()) * len(keys)) % len(keys)]
            shift_s = random.normal() * self._span_s * 10 ** random.uniform(-1.5, -0.3)
            if self._dated[load] and random.random() < 0.7:
                hurry = current.completion_s[load] > self._due_s[load] and random.random() < self._rate[load]
                shift_s = -abs(shift_s) if hurry else abs(shift_s)
            keys[load] += shift_s
        return replace(current, keys=keys)
