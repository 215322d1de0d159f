"""The engine for a yard in which travel takes time: the sweep's priorities, then a search over the slots too."""

import sys
from collections.abc import Iterator

import numpy as np

from floorwright.sdk import Budget, Infeasible, Ints, Parameters
from floorwright.sdk.layout import Grounds, YardLayout, YardProblem
from floorwright_plugins.layout.rounds import Turn, in_rounds
from floorwright_plugins.layout.yard import sweep
from floorwright_plugins.layout.yard.dispatch import routes_of
from floorwright_plugins.layout.yard.travel import choose_slots, ground_of, run

SWEEP_ROUNDS = 8
TRIALS_PER_TURN = 200

Sited = tuple[int, YardLayout, Ints]
"""A makespan, its layout, and the priorities that gave it."""


def solve(problem: YardProblem, budget: Budget, parameters: Parameters) -> Iterator[list[YardLayout]]:
    if problem.grounds is None:
        yield from sweep.solve(problem, budget, {"rounds": sys.maxsize})
        return
    siting = _Siting(problem, problem.grounds)
    *_, timed = sweep.solve(problem, budget, {"rounds": SWEEP_ROUNDS})
    best: dict[int, Sited] = {}
    for layout in timed:
        if (budget.remaining_s() or not best) and (first := siting.first(layout)):
            best[layout.workstations] = first
    if not best:
        raise Infeasible(f"no slots were found for {problem.counts[0]} workstations that leave every slot in reach")
    yield [layout for _, layout, _ in best.values()]

    def improve(turn: Turn) -> tuple[int, dict[int, Sited]]:
        counts, found = list(best), dict[int, Sited]()
        trials = budget.remaining_evaluations(TRIALS_PER_TURN)
        for count in (counts[index] for index in turn.rng.integers(len(counts), size=trials)):
            held = found.get(count, best[count])
            if budget.remaining_s() and (trial := siting.near(held, turn.rng)) and trial[0] < held[0]:
                found[count] = trial
        return trials, found

    for number, finds in enumerate(in_rounds(budget, improve), 1):
        for count, sited in (item for found in finds for item in found.items()):
            best[count] = min(best[count], sited, key=lambda each: each[0])
        if number % 8 == 0:  # a front is large to send and to check
            yield [layout for _, layout, _ in best.values()]
    yield [layout for _, layout, _ in best.values()]


class _Siting:
    def __init__(self, problem: YardProblem, grounds: Grounds) -> None:
        self.problem, self.routes, self.ground = problem, routes_of(problem), ground_of(grounds)
        self.from_dock = self.ground.by_distance[-1]
        column = np.unique(grounds.centre_m[:-1, 0], return_inverse=True)[1]
        self.comb = self.from_dock[np.argsort(column[self.from_dock] % 3 == 1, kind="stable")]

    def first(self, timed: YardLayout) -> Sited | None:
        """As near to the dock as can be, or if that leaves too few slots in reach, like the teeth of a comb."""
        count, priority = timed.workstations, timed.start_s
        return self._sited(self.from_dock, count, priority) or self._sited(self.comb, count, priority)

    def near(self, held: Sited, rng: np.random.Generator) -> Sited | None:
        _, layout, priority = held
        slots, count, choice = np.asarray(layout.slots), layout.workstations, rng.random()
        if choice < 0.3:
            noise = rng.normal(0, self.routes.duration.mean() * 10 ** rng.uniform(-2.5, -0.5), len(priority))
            priority = layout.start_s + noise.astype(np.int64)
            return *run(self.problem, self.routes, self.ground, slots, priority), priority
        if choice < 0.5:  # a new cluster, loose enough to have storage within it
            centre = self.from_dock[int(len(self.from_dock) * rng.random() ** 3)]
            distance = self.ground.travel[centre, :-1] * (1 + 3 * rng.random() * rng.random(len(self.from_dock)))
            return self._sited(np.argsort(distance), count, priority)
        kept = rng.permutation(slots)[min(count, rng.geometric(0.5)) :]
        around = self.ground.by_distance[rng.choice(slots)]
        wishes = around[np.argsort(np.arange(len(around)) * rng.exponential(size=len(around)))]
        return self._sited(np.concatenate([kept, wishes[~np.isin(wishes, slots)]]), count, priority)

    def _sited(self, wishes: Ints, count: int, priority: Ints) -> Sited | None:
        slots = choose_slots(self.ground, np.ascontiguousarray(wishes), count)
        if len(slots) < count:
            return None
        return *run(self.problem, self.routes, self.ground, slots, priority), priority
