"""The dispatch rules, and the algorithm that tries them."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Budget, Floats, Ints, Parameters
from floorwright.sdk.scheduling import Schedule, SchedulingProblem, smallest_problem
from floorwright_plugins.scheduling import RULES
from floorwright_plugins.scheduling.dispatching.changeovers import DeadEnds, find_dead_ends
from floorwright_plugins.scheduling.dispatching.choosing import APPARENT_COST, BY_ARRIVAL, BY_KEY, CRITICAL_RATIO
from floorwright_plugins.scheduling.dispatching.groups import Groups, build_groups, tightnesses
from floorwright_plugins.scheduling.dispatching.queues import LATEST, Queues, build_queues
from floorwright_plugins.scheduling.dispatching.running import dispatch
from floorwright_plugins.scheduling.dispatching.safety import Ledger, open_ledger
from floorwright_plugins.scheduling.shop.arrays import NONE, SLIP, Shop, State
from floorwright_plugins.scheduling.shop.building import build_shop
from floorwright_plugins.scheduling.shop.hours import horizons
from floorwright_plugins.scheduling.shop.standing import Standing, objective_weights

LOOK_AHEAD = 2.0
"""ATC's scale for slack, in mean step times (Vepsalainen and Morton 1987)."""
SETUP_SCALE = 0.5
"""ATC's scale for a set-up, in mean set-up times (Lee, Bhaskaran and Pinedo 1997)."""


class Rule(NamedTuple):
    keys: Floats
    """By step. The lowest goes first."""
    lead_in: Ints
    thrift: float = 0
    """What a second of set-up, or of waiting for a step, adds to its key."""
    foresight_s: int = 0
    kind: int = BY_KEY


class Dispatcher:
    """After a run, `state` holds its schedule and `order` the steps as they were placed."""

    def __init__(self, shop: Shop, standing: Standing, tightness: int = NEVER - 1, wary: bool = False) -> None:
        """Steps are grouped by longest waits up to `tightness`. A `wary` one runs no batch on a station that can be
        blocked, as the test for deadlock does not follow all its loads."""
        self.shop, self.standing, self._settings = shop, standing, (tightness, wary)
        self.state, self.groups = standing.state(), build_groups(standing.problem, shop, tightness)
        self.queues, self.dead_ends = build_queues(shop, self.state, self.groups), find_dead_ends(shop)
        self.queues.rule["wary"] = wary
        self.ledger = open_ledger(shop, standing, self.state)
        self._fresh = self.state.words.copy(), self.state.totals.copy(), self.ledger.words.copy()
        self.evicted = self.state.times["evicted"].copy()
        self.open_steps = int((shop.loads["end_step"] - shop.loads["open_step"]).sum())
        self.lead_ins = [np.zeros(0, np.int64)]
        """Pinned steps are kept clear as the run comes to them; or, which is surer but may leave gaps, placed first."""
        if len(pins := self._leading_pins()):
            self.lead_ins.append(pins)

    @property
    def order(self) -> Ints:
        return self.queues.order[: self.open_steps]

    def twin(self) -> "Dispatcher":
        """Another for the same shop, for another thread."""
        return Dispatcher(self.shop, self.standing, *self._settings)

    def run_rule(self, rule: str, lead_in: Ints) -> bool:
        steps, load = self.shop.steps, self.shop.loads[self.shop.steps["load"]]
        due = np.minimum(load["needed"], LATEST)
        kind, keys = {
            "mwkr": (BY_KEY, -steps["tail"]),
            "fcfs": (BY_ARRIVAL, due),
            "edd": (BY_KEY, due),
            "spt": (BY_KEY, steps["shortest"]),
            "cr": (CRITICAL_RATIO, due - steps["remaining"]),
            "atc": (APPARENT_COST, due - steps["remaining"]),
        }[rule]
        setups = np.append(self.shop.setups, self.shop.options["setup"])
        setups = setups[setups > 0]
        self.queues.rule["look_ahead"] = LOOK_AHEAD * max(1, steps["shortest"].mean())
        setup_weight = 1 / (SETUP_SCALE * setups.mean()) if rule == "atc" and len(setups) else 0
        # Keys are whole seconds, so the order's priority decides only where they tie.
        return self.run(Rule(keys + 1 / (1 + load["priority"]), lead_in, setup_weight, kind=kind))

    def run(self, rule: Rule) -> bool:
        """Whether every step was placed. A pin may still have slipped."""
        self.begin(rule)
        return self.go_on(NEVER) == self.open_steps

    def begin(self, rule: Rule) -> None:
        queues, own = self.queues, self.queues.rule[0]
        self.state.words[:], self.state.totals[:], self.ledger.words[:] = self._fresh
        self.state.times["evicted"], self.dead_ends.left[:] = self.evicted, self.dead_ends.open_steps
        queues.keys[:], queues.wanted[:], self._lead_in = rule.keys, NONE, rule.lead_in
        own["kind"], own["setup_weight"], own["foresight"], own["now"] = rule.kind, rule.thrift, rule.foresight_s, NONE

    def go_on(self, until_s: int) -> int:
        """Returns how many steps have been placed."""
        return dispatch(*self.tables, until_s)

    @property
    def tables(self) -> tuple[Shop, State, Queues, Groups, DeadEnds, Ledger, Ints]:
        """What `dispatch` works on."""
        return self.shop, self.state, self.queues, self.groups, self.dead_ends, self.ledger, self._lead_in

    def schedule(self) -> Schedule:
        return self.standing.schedule(self.shop, self.state)

    def _leading_pins(self) -> Ints:
        """The pinned steps that wait for no free step, in order of time."""
        steps = self.shop.steps
        pins = np.flatnonzero(steps["pin"] != NONE)
        if not len(pins):
            return pins
        pins = pins[np.lexsort((-self.shop.options["duration"][steps["first_option"][pins]], steps["pin"][pins]))]
        placed = set(np.flatnonzero(np.arange(len(steps)) < self.shop.loads["open_step"][steps["load"]]).tolist())
        leading = []
        for pin in pins.tolist():
            own = steps[pin]
            waits_for = {
                own["previous"],
                own["run_before"],
                *self.shop.arcs["source"][own["first_arc"] : own["end_arc"]],
            }
            if (
                waits_for - {NONE} <= placed
                and self.groups.ties["leader"][pin] == pin
                and self.groups.ties["follower"][pin] == NONE
            ):
                placed.add(pin)
                leading.append(pin)
        return np.array(leading, np.int64)


def promising_rules(problem: SchedulingProblem) -> Sequence[str]:
    """All of them, the likeliest first."""
    return RULES[::-1] if problem.features & {"tardiness", "setups", "flow-time"} else RULES


def run_rules(problem: SchedulingProblem, rules: Sequence[str], budget: Budget) -> Iterator[Dispatcher]:
    """The dispatcher after each run that placed every step. The first such run is made whatever the budget."""
    found = False
    for horizon_s in horizons(problem):
        shop, standing = build_shop(problem, horizon_s)
        blocked_batches = ((shop.stations["batch"] != NONE) & (shop.stations["buffer"] != NONE)).any()
        for wary in (False, True)[: 1 + blocked_batches]:
            dispatchers = [Dispatcher(shop, standing, tightness, wary) for tightness in tightnesses(shop)]
            for rule, dispatcher in itertools.product(rules, dispatchers):
                for lead_in in dispatcher.lead_ins:
                    budget.spend()
                    if dispatcher.run_rule(rule, lead_in):
                        found = True
                        yield dispatcher
                if found and budget.expired():
                    return
            if found:
                return


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    weights, best = objective_weights(problem), math.inf
    for run in run_rules(
        problem, promising_rules(problem) if parameters["rule"] == "best" else [parameters["rule"]], budget
    ):
        if not run.state.totals[SLIP] and (cost := float(run.state.totals @ weights)) < best:
            best = cost
            yield run.schedule()


def prepare() -> None:
    dispatcher = Dispatcher(*build_shop(smallest_problem(), 0))
    dispatcher.run_rule(RULES[0], dispatcher.lead_ins[0])
