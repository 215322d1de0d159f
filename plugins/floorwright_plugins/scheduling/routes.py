"""Gives an algorithm for plants with fixed routes the choice among alternative routes."""

import itertools
import math
import random
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from floorwright.sdk import HOUR, Algorithm, Budget, Floats, Infeasible, LowerBound, Parameters
from floorwright.sdk.scheduling import Routed, Schedule, SchedulingProblem, lower_bound, objective_of, on_routes

FEW = 32
"""Up to so many choices are all tried."""
TRIAL_SHARE = 0.3
"""Of the budget, for quick runs, if a search follows."""
TRIALS_PER_ORDER, MOST_TRIALS = 6, 400
FINALISTS = 2
BALANCING_ROUNDS = 4

Routes = tuple[str, ...]
"""Of the orders that have a choice, as the problem lists them."""


def solve(
    search: Algorithm, quick: Algorithm, problem: SchedulingProblem, budget: Budget, parameters: Parameters
) -> Iterator[Routed | LowerBound]:
    """`quick` ranks choices, and `search` gets the rest of the budget for the best of them. They may be the same."""
    return _Choosing(search, quick, problem, budget, parameters).run()


@dataclass
class _Choice:
    cost: float = math.inf
    best: Any = None
    bound: float = -math.inf


class _Choosing:
    def __init__(
        self, search: Algorithm, quick: Algorithm, problem: SchedulingProblem, budget: Budget, parameters: Parameters
    ) -> None:
        assert problem.choice
        self.search, self.quick, self.problem, self.budget, self.parameters = search, quick, problem, budget, parameters
        self.options = problem.choice.options
        self.tried: dict[Routes, _Choice] = {}
        self.cost, self.proves, self.cause = math.inf, False, ""

    def run(self) -> Iterator[Routed | LowerBound]:
        count, searches = math.prod(map(len, self.options.values())), self.search.name != self.quick.name
        trials, quick_part = min(MOST_TRIALS, TRIALS_PER_ORDER * len(self.options)), self.part(TRIAL_SHARE**searches)
        every = itertools.product(*self.options.values()) if count <= FEW else self.changes(trials)
        for routes in itertools.chain(self.starts(), every):
            if self.tried and (self.is_over() or (quick_part.expired() and self.cost < math.inf)):
                break
            if routes not in self.tried:
                yield from self.try_quickly(routes, quick_part)
        self.budget.spend(quick_part.evaluations)
        if not searches:
            return
        for routes in itertools.product(*self.options.values()) if count <= FEW else ():
            self.tried.setdefault(routes, _Choice())
        if self.problem.plant.objective.front:
            yield from self.search_on(self.ranked()[0], 1)
            return
        yield from self.race(self.ranked()[: FEW if count <= FEW else FINALISTS])
        if count <= FEW and (bound := min(choice.bound for choice in self.tried.values())) > -math.inf:
            if bound == math.inf:
                raise Infeasible(f"{self.cause} (and no other route helps)")
            yield LowerBound(bound)

    def is_over(self) -> bool:
        return self.budget.expired() or self.cost <= (self.budget.lower_bound or 0) + 1e-9

    def part(self, share: float, **fields: Any) -> Budget:
        """Of what is left. The clock divides nothing in a search that is to repeat exactly."""
        budget = self.budget
        if budget.max_evaluations is None:
            return replace(budget, time_limit_s=share * budget.remaining_s(), **fields)
        evaluations = max(1, int(share * budget.remaining_evaluations(2**60)))
        return replace(budget, time_limit_s=budget.remaining_s(), max_evaluations=evaluations, **fields)

    def named(self, routes: Routes) -> dict[str, str]:
        return dict(zip(self.options, routes, strict=True))

    def ranked(self) -> list[Routes]:
        return sorted(self.tried, key=lambda routes: self.tried[routes].cost)

    def starts(self) -> Iterator[Routes]:
        """The routes of the warm start, those in force, and those that balance the load."""
        warm = self.budget.warm_start
        for known in (*([warm.routes] if isinstance(warm, Routed) else ()), self.problem.routes):
            yield tuple(known[order] if known.get(order) in own else own[0] for order, own in self.options.items())
        yield _balanced(self.problem, self.options)

    def changes(self, trials: int) -> Iterator[Routes]:
        """The best choice so far, with one or two orders on another route."""
        draw, options = random.Random(self.budget.seed), list(self.options.values())
        open_ = [place for place, own in enumerate(options) if len(own) > 1]
        for _ in range(trials):
            routes = list(min(reversed(self.tried.items()), key=lambda entry: entry[1].cost)[0])
            for place in draw.sample(open_, min(len(open_), draw.choice([1, 1, 2]))):
                routes[place] = draw.choice([route for route in options[place] if route != routes[place]])
            yield tuple(routes)

    def try_quickly(self, routes: Routes, part: Budget) -> Iterator[Routed]:
        choice, problem = self.tried.setdefault(routes, _Choice()), on_routes(self.problem, self.named(routes))
        problem = replace(problem, features=problem.features - {"front"})
        own = self.search.name == self.quick.name
        parameters = self.parameters if own else {each.name: each.default for each in self.quick.parameters}
        part.warm_start = None
        offers = self.quick.solve(problem, part, parameters) if problem.features <= self.quick.features else ()
        with suppress(Infeasible):
            # Algorithms yield ever better schedules, so only the last is scored.
            for schedule in [offer for offer in offers if isinstance(offer, Schedule)][-1:]:
                if self.note(choice, problem, schedule) and not problem.plant.objective.front:
                    yield Routed(self.named(routes), schedule)

    def note(self, choice: _Choice, problem: SchedulingProblem, schedule: Schedule, ties: bool = False) -> bool:
        """Whether it is the best of all."""
        cost = objective_of(problem, schedule)
        if cost <= choice.cost + 1e-9 and cost < math.inf:
            choice.cost, choice.best = cost, schedule
        is_best = cost < self.cost + (1e-9 if ties else -1e-9)
        self.cost = min(self.cost, cost)
        return is_best

    def race(self, field: Sequence[Routes]) -> Iterator[Routed]:
        """Each round has an equal share of the budget, and the better half goes on; or all, if proofs are coming."""
        for routes in field:
            self.find_bound(routes)
        for rounds_left in range((len(field) - 1).bit_length() + 1, 0, -1):
            for done, routes in enumerate(field):
                if self.budget.expired():
                    return
                choice = self.tried[routes]
                is_untidy = rounds_left == 1 and not done and not self.proves and choice.bound < math.inf
                if choice.bound < self.cost - 1e-9 or is_untidy:
                    yield from self.search_on(routes, 1 / (rounds_left * len(field) - done))
            field = sorted(field, key=lambda routes: self.tried[routes].cost)
            field = [field[0], *(routes for routes in field[1:] if self.tried[routes].bound < self.cost - 1e-9)]
            field = field if self.proves else field[: 2 ** max(0, rounds_left - 2)]

    def find_bound(self, routes: Routes) -> None:
        try:
            self.tried[routes].bound = lower_bound(on_routes(self.problem, self.named(routes))) or 0
        except Infeasible as error:
            self.tried[routes].bound, self.cause = math.inf, str(error)

    def search_on(self, routes: Routes, share: float) -> Iterator[Routed]:
        choice, named, warm = self.tried[routes], self.named(routes), self.budget.warm_start
        problem, start = on_routes(self.problem, named), choice.best
        if isinstance(warm, Routed) and warm.routes == named and isinstance(warm.solution, Schedule):
            start = warm.solution if objective_of(problem, warm.solution) <= choice.cost else start
        part = self.part(share, warm_start=start, lower_bound=choice.bound if choice.bound > -math.inf else None)
        try:
            for offer in self.search.solve(problem, part, self.parameters):
                if isinstance(offer, LowerBound):
                    choice.bound, self.proves = max(choice.bound, offer.value), True
                elif problem.plant.objective.front or self.note(choice, problem, offer, ties=True):
                    yield Routed(named, offer)
        except Infeasible as error:
            choice.bound, self.cause = math.inf, str(error)
        self.budget.spend(part.evaluations)


def _balanced(problem: SchedulingProblem, options: Mapping[str, Sequence[str]]) -> Routes:
    """One order after another takes the route that adds least to the sum of the stations' squared loads."""
    loads: dict[str, list[Floats]] = {order: [] for order in options}
    for place in range(max(map(len, options.values()))):
        routes = {order: own[min(place, len(own) - 1)] for order, own in options.items()}
        by_order = _station_loads(on_routes(problem, routes))
        for order in (order for order, own in options.items() if place < len(own)):
            loads[order].append(by_order[order])
    total = sum(
        (load for order, load in by_order.items() if order not in options), np.zeros(len(problem.plant.stations))
    )
    chosen: dict[str, int] = {}
    for order in sorted(options, key=lambda order: -loads[order][0].sum()) * BALANCING_ROUNDS:
        if order in chosen:
            total -= loads[order][chosen[order]]
        chosen[order] = int(((total + loads[order]) ** 2).sum(axis=1).argmin())
        total += loads[order][chosen[order]]
    return tuple(own[chosen[order]] for order, own in options.items())


def _station_loads(problem: SchedulingProblem) -> dict[str, Floats]:
    """By order: how long its open steps keep each station, by the clock, if those that can do one share it."""
    plant, work, weeks_s = problem.plant, problem.plant.work, 4 * 168 * HOUR
    pace = np.array([1.0 * min(station.batch_capacity, work.loads) for station in plant.stations])
    for number, station in enumerate(plant.stations):
        if station.calendar:
            windows = station.calendar.windows(weeks_s)
            pace[number] *= max(1, (windows.closes.clip(0, weeks_s) - windows.opens.clip(0, weeks_s)).sum()) / weeks_s
    loads = {order: np.zeros(len(pace)) for order in work.load_orders}
    for step in np.flatnonzero(~problem.progress.started.placed).tolist():
        durations_s = work.route_step(step).durations_s
        speed = sum(pace[station] / max(1, time_s) for station, time_s in durations_s.items())
        loads[work.load_orders[work.step_load[step]]][list(durations_s)] += 1 / speed
    return loads
