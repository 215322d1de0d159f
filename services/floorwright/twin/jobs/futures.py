"""Ways in which the plant may go on from its present state, drawn from what has been learned of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.model.working_time import end_of_work_s, time_worked_s
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.repair import HASTE
from floorwright.twin.state.learning import learn_failures, learn_timings
from floorwright.twin.state.situation import Situation

REDRAWS = 32
REORDERING = 3
"""Later revisions move a load forward or back in the queue by about this many times the spread of durations."""
CLEAR_GAIN = 0.01
"""The twin keeps its plan unless another is better by more than luck, which it cannot foresee, would make it."""
MAX_FAILURES = 300
"""To expect in one run. Stations that fail more often are given fewer and longer stops, for the same time lost."""


class Course(Enum):
    LISTS = auto()
    """Stations keep to their lists."""
    REORDERED = auto()
    """Stations help each other, and loads change places for better or worse."""
    MENDED = auto()
    """Like a repair, the run keeps the plan's order unless another, with no waits, is clearly better."""
    BY_DUE_TIME = auto()
    """The same, the other order being that of the due times."""


COURSES = (Course.MENDED, Course.REORDERED, Course.LISTS, Course.BY_DUE_TIME, Course.REORDERED)


class Futures:
    """Each run draws the rates themselves as well as each step's luck, so few samples give wide intervals."""

    def __init__(self, situation: Situation, plan: Schedule, alternatives: Sequence[Schedule] = ()) -> None:
        self.situation, self.plan = situation, plan
        self._alternatives = [each for each in alternatives if self._is_complete(each)] or [plan]
        self.timings = learn_timings(situation)
        self.failures = learn_failures(situation)
        book = situation.book
        numbers = {kind: number for number, kind in enumerate(self.timings.kinds)}
        timings = [book.record.timing(*names) for names in book.step_names]
        self._step_kind = np.array([numbers[timing.kind] for timing in timings], np.int64)
        self._to_nominal = 1 / np.array([timing.factor for timing in timings])
        """Undoes a learned duration that the plant has taken on."""
        self._running = np.flatnonzero(situation.progress.started.placed & ~situation.finished).tolist()

    def run(self, seed: int, run: int) -> Ints:
        """When each load is complete; NEVER if it is blocked."""
        plant = self.situation.plant
        # A stream for each purpose keeps the draws of a step the same when a what-if adds others.
        rates, luck, faults, rest = (np.random.default_rng([seed, run, stream]) for stream in range(4))
        mean, spread = (belief[self._step_kind] for belief in self.timings.draw(rates))
        pace = np.exp(mean + spread * luck.normal(size=plant.work.steps)) * self._to_nominal
        repair_s = self.failures.draw_repair_s(self.situation.now_s, faults)
        situation = self._with_returns(run, repair_s, faults)
        failures = list(self._failures(repair_s, faults))
        progress = self._with_ends(situation.progress, mean, spread, rest)
        runs = (
            simulate(plant, policy, progress, pace.tolist(), failures)
            for policy in self._policies(progress, run, float(spread.mean()) if len(spread) else 0, rest)
        )
        done = None
        for each in runs:
            if each.placed.all() and (done is None or self._cost(each) < (1 - CLEAR_GAIN) * self._cost(done)):
                done = each
        if done is None:
            done = simulate(
                plant, AlongPlan(plant, progress, self.plan, Freedom.LOOSE), progress, pace.tolist(), failures
            )
        last = plant.work.last_step
        reached = done.placed[last] & (done.end_s[last] < situation.blocked_from_s)
        return np.where(reached, done.completion_s(plant), NEVER)

    def _with_returns(self, run: int, repair_s: float, random: Generator) -> Situation:
        """Stations that gave no expected end come back as others have. If none ever has, they may be gone for good."""
        situation, down = self.situation, self.failures.open_since_s
        returns_s = {station: situation.now_s + 1 + round(random.exponential(repair_s)) for station in down}
        gone = run % 4 in (0, 3) and not len(self.failures.repairs_s)
        return situation if gone or not down else replace(situation, returns_s=returns_s)

    def _failures(self, repair_s: float, random: Generator) -> Iterator[Outage]:
        """By the clock, whether or not the station is at work, and for twice as long as the plan lasts."""
        now_s, seen = self.situation.now_s, int(self.failures.counts.sum())
        if not seen:
            return
        until_s = 2 * int(self.plan.end_s.max(initial=now_s)) - now_s
        rates = self.failures.per_s * random.gamma(seen + 0.5) / seen
        coarser = max(1, float(((until_s - now_s) / (1 / rates + repair_s)).sum()) / MAX_FAILURES)
        rates, repair_s = rates / coarser, repair_s * coarser
        for station, own in enumerate(random.spawn(len(rates))):
            up_s = now_s
            while (down_s := up_s + 1 + round(own.exponential(1 / rates[station]))) < until_s:
                up_s = down_s + 1 + round(own.exponential(repair_s))
                yield Outage(station, down_s, up_s)

    def _with_ends(self, progress: Progress, mean: Floats, spread: Floats, random: Generator) -> Progress:
        """Draws the end of each running step, given that it has not ended yet."""
        plant, work, started = self.situation.plant, self.situation.plant.work, progress.started.copy()
        for step in self._running:
            kind, station = work.route_step(step), plant.stations[started.station[step]]
            duration_s = kind.durations_s.get(int(started.station[step]), int(work.shortest_s[step]))
            due_s = self.situation.actuals[work.load_ids[work.step_load[step]]][-1].due_s
            since_s = self._resumes_s(int(started.station[step]), due_s)
            left_s = time_worked_s(station, kind, min(since_s, due_s), max(since_s, due_s)) * (
                1 if due_s > since_s else -1
            )
            paces = np.exp(random.normal(mean[step], spread[step], REDRAWS)) * self._to_nominal[step]
            works_s = left_s + np.round((paces - 1) * duration_s)
            if len(possible := works_s[works_s >= 0]):
                started.end_s[step] = end_of_work_s(station, kind, since_s, int(possible[0]))
        return replace(progress, started=started)

    def _resumes_s(self, station: int, due_s: int) -> int:
        """Now, unless the running step has paused for a stop."""
        now_s, stops = self.situation.now_s, self.situation.stops.get(station, ())
        return max([now_s, *(stop.end_s for stop in stops if stop.start_s <= now_s and stop.end_s <= due_s)])

    def _policies(self, progress: Progress, run: int, spread: float, random: Generator) -> Iterator[Policy]:
        """What revisions are to come is uncertain too. Every other run takes up a plan that a recent search found."""
        plant, course = self.situation.plant, COURSES[run // 2 % len(COURSES)]
        plan = self._alternatives[random.integers(len(self._alternatives))] if run % 2 else self.plan
        early = not plant.objective.earliness
        if course is Course.LISTS and self._is_complete(plan):
            yield FollowSchedule(plan, progress, early=early)
            return
        stretch = np.exp(random.normal(0, REORDERING * spread * early, plant.work.loads))[plant.work.step_load]
        turn_s = plan.start_s + (np.maximum(plan.start_s - progress.now_s, 0) * (stretch - 1)).astype(np.int64)
        # A search may have had reason to hold a step back, so it comes forward only as far as luck might bring it.
        patience = max(0, 1 - spread * early)
        own_turn_s = turn_s if course is Course.REORDERED else None
        yield AlongPlan(plant, progress, plan, Freedom.HELP, turn_s=own_turn_s, patience=patience, foreseen=True)
        if early and course is not Course.REORDERED:
            by_due_time = course is Course.BY_DUE_TIME and plant.objective.tardiness
            yield AlongPlan(
                plant, progress, plan, Freedom.DUE if by_due_time else Freedom.HELP, turn_s=turn_s, foreseen=True
            )

    def _is_complete(self, plan: Schedule) -> bool:
        return bool((plan.placed | self.situation.progress.started.placed).all())

    def _cost(self, done: Schedule) -> float:
        """The terms of the objective that the loads' completions decide, and the price of putting work off."""
        plant, complete_s = self.situation.plant, done.completion_s(self.situation.plant)
        work, objective = plant.work, plant.objective
        rates = objective.tardiness * work.tardiness_per_h * np.maximum(complete_s - work.due_s, 0)
        rates += objective.earliness * work.earliness_per_h * np.maximum(work.due_from_s - complete_s, 0)
        ahead_s = np.maximum(complete_s - self.situation.now_s, 0)
        rates += (objective.flow_time + HASTE * objective.tardiness * work.tardiness_per_h) * ahead_s
        return float(rates @ work.priority + objective.makespan * ahead_s.max(initial=0))
