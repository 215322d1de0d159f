"""Searches over the priorities that a dispatcher gives to loads.

In a large plant this gains far more in a second than moving single steps does: one change of priority reorders a
load at every station, and the dispatcher closes the gaps that it leaves.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats, Ints
from floorwright_plugins.scheduling.dispatching.rules import Dispatcher, Rule
from floorwright_plugins.scheduling.engine.method import Task
from floorwright_plugins.scheduling.engine.plans import Plan, dispatched
from floorwright_plugins.scheduling.engine.turns import Batches, Turn
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, TARDINESS

RULE_SHARE, FEEDBACK = 0.15, 0.3
"""The shares of a turn by whose ends it has sought a rule, and then moved many loads at once."""
DRAWS = 12
"""Rules that are drawn at random before the best is refined."""
WARMTH = 0.006
"""The starting temperature, as a share of the cost."""


@dataclass(frozen=True)
class Priorities:
    """A step's rank is a weighted sum of its traits, plus its load's shift, plus `thrift` times its set-up."""

    rule: Floats
    thrift: float
    foresight_s: float
    shifts: Floats
    lead_in: Ints
    cost: float = math.inf
    start_s: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    completion_s: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class PrioritySearch:
    def __init__(self, task: Task) -> None:
        self._task, self._climbs, self._weights = task, list[_Climb](), np.zeros(0)

    def search(self, turn: Turn, start: Plan | None, weights: Floats) -> Iterator[Plan | None]:
        if not np.array_equal(weights, self._weights):
            self._weights, strict = weights, self._task.strict(weights)
            pairs = zip(self._task.dispatchers, self._task.random.spawn(self._task.threads), strict=True)
            self._climbs = [
                _Climb(dispatcher, strict, float(start.totals @ self._task.firm) if start else 0, random)
                for dispatcher, random in pairs
            ]
        for found in turn.rounds(lambda thread, batches: self._climbs[thread].run(batches)):
            best = min(filter(None, (climb.current for climb in self._climbs)), key=lambda own: own.cost, default=None)
            for climb in self._climbs:
                climb.current = best
            # Placed again as a list, which is how it will be written and searched on.
            yield from (plan and self._task.decoder.take_up(plan.order, plan.genes) for plan in found)

    def best_rule(self) -> Rule | None:
        climb = self._climbs[0]
        return climb.for_dispatcher(climb.current) if climb.current else None


class _Climb:
    def __init__(self, dispatcher: Dispatcher, weights: Floats, firm_cost: float, random: np.random.Generator) -> None:
        self._firm_cost = firm_cost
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
        self._span_s = max(self._span_s, np.ptp(self._due_s))
        self._traits = self._describe(np.log(np.maximum(work_s, 1)))
        self.current: Priorities | None = None
        self._ruled: Priorities | None = None
        """The best with no shifts."""
        self._best, self._draws, self._base = math.inf, 0, math.inf

    def _describe(self, log_work: Floats) -> Floats:
        """Rows by step, each on the scale at which it usually matters: due time, weight, work, work left, own time,
        that time by weight, due time by weight, and the load's number."""
        load, rate, stretch_s = self._load, np.maximum(self._rate, 0.01), 0.1 * self._span_s
        by_load = [self._due_s, -np.log(rate) * stretch_s, log_work * stretch_s * self._dated.any()]
        by_load += [-0.1 * self._due_s * np.log(rate), np.linspace(0, stretch_s, len(rate)) * (not self._dated.any())]
        by_step = [-self._remaining, 10 * self._shortest, 10 * self._shortest / rate[load]]
        return np.array([*(own[load] for own in by_load), *by_step])

    def for_dispatcher(self, own: Priorities) -> Rule:
        return Rule(own.rule @ self._traits + own.shifts[self._load], own.lead_in, own.thrift, int(own.foresight_s))

    def run(self, batches: Batches) -> Plan | None:
        """Any plan that is better than all before."""
        found = None
        for done in (done for batch, done in batches for _ in range(batch)):
            current, seeks_rule = self.current, self.current is None or done < RULE_SHARE or self._draws < 3 * DRAWS
            if current is None or seeks_rule:
                trial = self._other_rule()
            else:
                feeds_back = done < FEEDBACK and self._dated.any()
                trial = self._fed_back(current) if feeds_back else self._nudged(current, done)
            dispatcher = self._dispatcher
            if not dispatcher.run(self.for_dispatcher(trial)):
                continue
            cost, times = float(dispatcher.state.totals @ self._weights), dispatcher.state.times
            trial = replace(
                trial, cost=cost, start_s=times["start"][self._first], completion_s=times["settled"][self._last]
            )
            self._weigh(trial, seeks_rule, done)
            if cost < self._best:
                self._best, found = cost, dispatched(dispatcher)
        return found

    def _weigh(self, trial: Priorities, is_rule: bool, done: float) -> None:
        """A rule that is clearly better than the one which the shifts were found for is worth a new beginning."""
        current = self.current
        if is_rule and (self._ruled is None or trial.cost <= self._ruled.cost):
            self._ruled = trial
            if current is None or trial.cost < max(current.cost, self._base - 0.5 * (self._base - current.cost)):
                self.current, self._base = trial, trial.cost
        elif current and not is_rule:
            allowance = -WARMTH * abs(current.cost - self._firm_cost) * (1 - done) * math.log(1 - self._random.random())
            self.current = trial if trial.cost <= current.cost + allowance else current

    def _other_rule(self) -> Priorities:
        random, lead_ins, best, count = self._random, self._dispatcher.lead_ins, self._ruled, len(self._traits)
        self._draws += 1
        lead_in, shifts = lead_ins[random.integers(len(lead_ins))], np.zeros(len(self._due_s))
        if best is None or self._draws < DRAWS or random.random() < 0.1:
            rule = 10 ** random.uniform(-1, 0.7, count) * (random.random(count) < 0.6)
            rule[[0, 2, 5]] = 1, rule[1], random.uniform(-2, 3)
            shifts = random.normal(0, self._span_s * 10 ** random.uniform(-4, -0.5), len(shifts)) * (
                best is None or not self._dated.any()
            )
            foresight_s = self._shortest.mean() * 10 ** random.uniform(-0.6, 0.1) * (random.random() < 0.8)
            return Priorities(rule, 10 ** random.uniform(0.5, 2.7), foresight_s, shifts, lead_in)
        change = random.normal(0, 1, count + 2) * (random.random(count + 2) < 0.35) * 10 ** random.uniform(-1, 0.3)
        change[0] = 0
        thrift, foresight_s = best.thrift * 3 ** change[-1], best.foresight_s * 1.5 ** change[-2]
        return replace(best, rule=best.rule + change[:-2], thrift=thrift, foresight_s=foresight_s, lead_in=lead_in)

    def _fed_back(self, current: Priorities) -> Priorities:
        """Late loads go forward and early ones back, in proportion: "squeaky wheel" (Joslin and Clements 1999)."""
        late_s, random = current.completion_s - self._due_s, self._random
        shift_s = late_s * np.where(late_s > 0, self._rate, 0.7) * (random.random(len(late_s)) < 0.3)
        return replace(current, shifts=current.shifts - shift_s * random.uniform(0, 0.5))

    def _nudged(self, current: Priorities, done: float) -> Priorities:
        """A change shakes up all that follows it, so the search settles the plan from its start to its end."""
        random, shifts = self._random, current.shifts.copy()
        by_start = np.argsort(current.start_s)
        for _ in range(1 + random.integers(1 + len(shifts) // 100)):
            load = by_start[int(abs(1.1 * done - 0.05 + 0.12 * random.normal()) * len(shifts)) % len(shifts)]
            shift_s = random.normal() * self._span_s * 10 ** random.uniform(-1.5, -0.3)
            if self._dated[load] and random.random() < 0.7:
                hurry = current.completion_s[load] > self._due_s[load] and random.random() < self._rate[load]
                shift_s = -abs(shift_s) if hurry else abs(shift_s)
            shifts[load] += shift_s
        return replace(current, shifts=shifts)
