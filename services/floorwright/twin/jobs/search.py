"""Asks the scheduling service for a better schedule: a job poses the problem, and another weighs the answer."""

import os
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floorwright.model.routes import MAIN
from floorwright.model.schedule import read_schedule, write_schedule
from floorwright.model.units import HOUR, NEVER, hours, show_duration
from floorwright.runtime.solving.call import stop_if_cancelled
from floorwright.twin.config import Config
from floorwright.twin.decide.gains import describe_gain
from floorwright.twin.decide.repair import HASTE, hedged_cost, is_worth, judge, refit, remaining_cost, repair, tighten
from floorwright.twin.decide.routes import free_to_route, route_choices
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.state.plans import Candidate, Revision
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import schedule_pb2, scheduling_pb2
from floorwright.v1.events_pb2 import Event
from floorwright.v1.plant_pb2 import Plant
from floorwright.v1.production_pb2 import Objective

CHANGE_SHARE = 0.02
"""Giving every remaining step another station costs this share of the remaining work's cost."""
SHIFTS_PER_REASSIGNMENT = 5
"""Moving a step by this many typical durations costs as much as giving it another station."""


class NoPlan(Exception):
    """The scheduling service gave no schedule. The message says why."""


@dataclass(frozen=True)
class Question:
    problems: list[scheduling_pb2.ScheduleProblem]
    """To be tried in turn; the second has no pins. Empty if there is nothing to gain."""
    has_plan: bool
    hoped_until_s: int
    """When it takes a station that is down to be back."""


@dataclass(frozen=True)
class Answer:
    schedule: schedule_pb2.Schedule
    algorithm: str
    keeps_pins: bool


@dataclass(frozen=True)
class Offer:
    """A plan that a search has found, fitted to the state."""

    candidate: Candidate
    gain: str
    """In words. Empty if it is not worth the change."""
    is_only_plan: bool
    """Whether no repair was found."""
    routes: Sequence[Event] = ()
    """The choices of routes that it rests on."""


@dataclass(frozen=True)
class Search:
    """A state and its plan without a search, if it has one. Plans are sought and compared for the state's outlook."""

    situation: Situation
    current: Candidate | None
    config: Config

    @property
    def can_gain(self) -> bool:
        return not self.situation.progress.started.placed.all()

    @classmethod
    def of(cls, snapshot: Snapshot, any_gain: bool = False) -> "Search":
        situation, basis = snapshot.situation, snapshot.basis
        config = replace(snapshot.config, min_gain=0) if any_gain else snapshot.config
        return cls(situation, refit(situation, basis.to_repair(situation), config) if basis else None, config)

    def pose(self, free_to_route: Collection[str] = ()) -> Question:
        """Pins that no plan can keep are set aside, so that they do not stop all improvement."""
        outlook, start = self.situation.outlook, self._start
        states = [outlook] if start is None or start.keeps_pins else [outlook, outlook.without_pins()]
        problems = [_problem(state, start, self.config) for state in states if self.can_gain or not self.current]
        for problem in problems:
            for order in problem.plant.orders if free_to_route else ():
                order.route = "" if order.id in free_to_route else order.route
        return Question(problems, self.current is not None, min(outlook.returns_s.values(), default=NEVER))

    def read(self, answer: Answer) -> Revision:
        """For the state that the question was posed in. Raises NoPlan."""
        outlook = self.situation.outlook if answer.keeps_pins else self.situation.outlook.without_pins()
        candidate = judge(outlook, read_schedule(outlook.book.planned, answer.schedule), answer.algorithm)
        if candidate is None:
            raise NoPlan("the scheduling service gave a plan that breaks a rule")
        return Revision.of(outlook, candidate, "")

    def weigh(self, found: Revision) -> Offer | None:
        """None if what a search has found no longer fits the state."""
        situation, outlook, config = self.situation, self.situation.outlook, self.config
        plan = found.schedule(situation.book)
        # A search leaves a step waiting wherever that costs nothing on paper. Such gaps are closed.
        if (hoped := refit(outlook, plan, config)) is None:
            return None
        hoped = tighten(outlook, hoped, config) if outlook.margins_s.any() else hoped
        fitted = hoped if outlook is situation else refit(situation, hoped.schedule, config)
        if fitted is None:
            return None
        return Offer(replace(fitted, algorithm=found.plan.algorithm), self._gain(hoped, fitted), self.current is None)

    @cached_property
    def _start(self) -> Candidate | None:
        """The plan as repairs alone would have it once the stations that are down are back."""
        situation, current = self.situation, self.current
        if current is None:
            return None
        if situation.outlook is situation:
            return tighten(situation, current, self.config) if situation.margins_s.any() else current
        reachable = current.schedule.only(current.schedule.end_s < situation.blocked_from_s)
        return repair(situation.outlook, reachable, self.config, thorough=True, least_moved=NEVER)

    def _gain(self, hoped: Candidate, fitted: Candidate) -> str:
        situation, outlook, current, start = self.situation, self.situation.outlook, self.current, self._start
        if current and fitted.keeps_pins != current.keeps_pins:
            return "a search found how to keep the pins" if fitted.keeps_pins else ""
        if not (current and start and self.can_gain and is_worth(outlook, start, hoped, self.config.min_gain)):
            return ""
        if outlook is not situation and _begin_alike(situation, current, fitted, min(outlook.returns_s.values())):
            return ""
        provisos = (
            f", if {situation.plant.stations[station].id} is back within {show_duration(time_s - situation.now_s)}"
            for station, time_s in outlook.returns_s.items()
        )
        gain = describe_gain((outlook.plant, outlook.plant), start, hoped)
        return f"a search found a better plan: {gain}{''.join(provisos)}"


def _begin_alike(situation: Situation, first: Candidate, second: Candidate, until_s: int) -> bool:
    one, other = first.schedule, second.schedule
    soon = ~situation.progress.started.placed & (np.minimum(one.start_s, other.start_s) < until_s)
    return bool(((one.station == other.station) & (one.start_s == other.start_s))[soon].all())


def pose(snapshot: Snapshot, any_gain: bool) -> Question:
    return Search.of(snapshot, any_gain).pose(free_to_route(snapshot))


def ask(planners: Planners | None, question: Question, search_s: float, live: bool = False) -> Answer:
    """It only waits, so it needs no worker. Raises NoPlan."""
    if planners is None:
        raise NoPlan("there is no scheduling service")
    why = ""
    for number, problem in enumerate(question.problems):
        try:
            result = planners.scheduling.solve(
                problem,
                time_limit_s=search_s,
                workers=max(1, (os.cpu_count() or 1) - 1),  # leave a core for repairs
                warm_start=problem.previous if problem.HasField("previous") else None,
                live=live,
            )
        except Exception as error:  # whatever ails a planner, repairs go on
            why = f"the scheduling service failed, so plans are only repaired: {error}"
        else:
            why = f"the scheduling service found no plan: {result.summary.reason}"
            if result.summary.HasField("objective"):
                return Answer(result.schedule, result.summary.algorithm, not number)
        stop_if_cancelled()
    raise NoPlan(why)


def weigh(asked: Snapshot, present: Snapshot, answer: Answer, any_gain: bool) -> tuple[Revision, Offer | None]:
    """If the floor has moved on during the search, both plans are compared as they would be now."""
    routes, search = route_choices(asked, answer.schedule), Search.of(present, any_gain)
    found = Search(asked.imagine(routes).situation, None, asked.config).read(answer)
    if not routes:
        return found, search.weigh(found)
    rerouted = present.imagine(routes).situation
    offer, start = Search(rerouted, None, search.config).weigh(found), search.current
    if offer and start:
        old, new = hedged_cost(search.situation, start), hedged_cost(rerouted, offer.candidate)
        is_better = old - new > max(1e-9, search.config.min_gain * remaining_cost(search.situation, start))
        gain = describe_gain((search.situation.plant, rerouted.plant), start, offer.candidate)
        gain = f"a search found a better plan, with other routes: {gain}"
        offer = replace(offer, gain=gain if is_better and offer.candidate.keeps_pins else "", is_only_plan=False)
    return found, offer and replace(offer, routes=routes)


def _problem(situation: Situation, start: Candidate | None, config: Config) -> scheduling_pb2.ScheduleProblem:
    problem = scheduling_pb2.ScheduleProblem(plant=situation.book.message, progress=situation.progress_message())
    choosing = {product.id for product in problem.plant.products if product.alternative_routes}
    for order in problem.plant.orders if choosing else ():
        order.route = order.route or (MAIN if order.product in choosing else "")
    description = situation.book.description
    if situation.in_force is None and start is None and description.HasField("previous"):
        problem.plant.previous.CopyFrom(description.previous)
        problem.plant.frozen_until_h = description.frozen_until_h
    if situation.margins_s.any():
        _hedge(problem.plant, situation)
    if start:
        problem.previous.CopyFrom(write_schedule(situation.book.planned, start.schedule))
        problem.frozen_until_h = hours(situation.now_s + config.frozen_s) if config.frozen_s else 0
    if start and config.min_gain:
        _price_change(problem.plant.objective, situation, start)
    return problem


def _hedge(plant: Plant, situation: Situation) -> None:
    """Gives the search the nearest to `hedged_cost` that an objective can say."""
    work, objective = situation.book.planned.work, plant.objective
    margins_s: dict[str, int] = {}
    for name, margin_s in zip(work.load_orders, situation.margins_s.tolist(), strict=True):
        margins_s[name] = max(margin_s, margins_s.get(name, 0))
    for order in plant.orders:
        if margin_s := margins_s.get(order.id, 0):
            order.due_h -= hours(margin_s) / 2
            order.ClearField("due_from_h")
    if not objective.flow_time:
        objective.flow_time = HASTE / 2 * objective.tardiness
        rates = dict(zip(work.load_orders, (work.tardiness_per_h * work.priority).tolist(), strict=True))
        for order in plant.orders:
            if rate := rates.get(order.id, 0):  # flow time is weighted by priority alone
                order.priority, order.tardiness_per_h = rate, 1


def _price_change(objective: Objective, situation: Situation, start: Candidate) -> None:
    """Unless the plant has prices of its own: so little that it only keeps a search from moving steps for nothing."""
    open_steps = ~situation.progress.started.placed
    if not (objective.change or objective.reassignment) and open_steps.any():
        objective.reassignment = CHANGE_SHARE * max(0, remaining_cost(situation, start)) / open_steps.sum()
        typical_h = max(0.01, situation.plant.work.shortest_s[open_steps].mean() / HOUR)
        if not situation.margins_s.any():  # which would hold steps back that could be early
            objective.change = objective.reassignment / (SHIFTS_PER_REASSIGNMENT * typical_h)
