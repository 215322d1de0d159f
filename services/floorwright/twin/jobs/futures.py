"""Ways in which the plant may go on from its present state, drawn from what has been learned of it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.model.working_time import end_of_work_s, time_worked_s
from floorwright.simulation import ByPriority, FollowSchedule, Policy, simulate
from floorwright.simulation.policies import FirstCome
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.repair import HASTE
from floorwright.twin.jobs.arrivals import Arrivals
from floorwright.twin.jobs.habits import Habits
from floorwright.twin.state.failures import learn_failures
from floorwright.twin.state.learning import learn_timings
from floorwright.twin.state.situation import Situation

REDRAWS = 32
REORDERING = 3
"""Later revisions move a load forward or back in the queue by about this many times the spread of durations."""
CLEAR_GAIN = 0.01
"""The twin keeps its plan unless another is better by more than luck, which it cannot foresee, would make it."""
PILOTS = 3
"""Runs that find out how far ahead orders and failures have to be drawn."""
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

    def __init__(self, situation: Situation, plan: Schedule | None, alternatives: Sequence[Schedule] = ()) -> None:
        """With no `plan`, each station takes the load that has waited longest."""
        self.situation, self._is_planned = situation, plan is not None
        self.plan = plan or Schedule.empty(situation.plant.work.steps)
        self._alternatives = [each for each in alternatives if self._is_complete(each)] or [self.plan]
        self.timings = learn_timings(situation)
        self.failures = learn_failures(situation)
        self._running = np.flatnonzero(situation.progress.started.placed & ~situation.finished).tolist()
        self._arrivals: Arrivals | None = None
        self._lay_out()
        self._end_s = int(self.plan.end_s.max(initial=situation.now_s))
        if self._habits.has_delays or not self._is_planned:
            ends_s = np.concatenate([self.run(0, run) for run in range(PILOTS)])
            self._end_s = int(np.quantile(np.append(ends_s[ends_s < NEVER], self._end_s), 0.9))
        if situation.book.message.uncertainty.arrivals and self._end_s > situation.now_s:
            self._arrivals = Arrivals(situation, self._end_s)
            self._lay_out()

    def _lay_out(self) -> None:
        book, arrivals, progress = self.situation.book, self._arrivals, self.situation.progress
        numbers = {kind: number for number, kind in enumerate(self.timings.kinds)}
        timings = [*(book.record.timing(*names) for names in book.step_names), *(arrivals.timings if arrivals else ())]
        self._step_kind = np.array([numbers[timing.kind] for timing in timings], np.int64)
        self._to_nominal = 1 / np.array([timing.factor for timing in timings])
        """Undoes a learned duration that the plant has taken on."""
        so_far_h = np.zeros(len(timings))
        for names, entry in book.record.stated.items():
            if entry.delayed_h and names in book.step_index:
                so_far_h[book.step_index[names]] = entry.delayed_h
        state = (arrivals.plant, arrivals.progress(progress)) if arrivals else (book.plant, progress)
        self._habits = Habits(*state, book.message.uncertainty, [timing.stated for timing in timings], so_far_h)

    def run(self, seed: int, run: int) -> Ints:
        """When each load is complete; NEVER if it is blocked."""
        plant = self.situation.plant
        # A stream for each purpose keeps the draws of a step the same when a what-if adds others.
        rates, luck, faults, rest, extras = (np.random.default_rng([seed, run, stream]) for stream in range(5))
        mean, spread = (belief[self._step_kind] for belief in self.timings.draw(rates))
        pace = np.exp(mean + spread * luck.normal(size=len(mean))) * self._to_nominal
        pace = self._habits.with_extras(pace, extras)
        per_s, repairs_s = self.failures.draw(faults)
        situation = self._with_returns(run, repairs_s, faults)
        failures = list(self._failures(per_s, repairs_s, faults))
        progress = self._with_ends(situation.progress, mean, spread, rest)
        if self._habits.has_delays or self._arrivals or not self._is_planned:
            delays_s = self._habits.delays_s(pace, seed, run).tolist() if self._habits.has_delays else None
            done = self._unplanned(progress, pace, failures, delays_s, extras)
        else:
            policies = self._policies(progress, run, float(spread.mean()) if len(spread) else 0, rest)
            done = self._best(policies, progress, pace.tolist(), failures)
        last = plant.work.last_step
        reached = done.placed[last] & (done.end_s[last] < situation.blocked_from_s)
        return np.where(reached, done.completion_s(plant), NEVER)

    def _best(
        self, policies: Iterator[Policy], progress: Progress, pace: list[float], failures: list[Outage]
    ) -> Schedule:
        plant, done = self.situation.plant, None
        for each in (simulate(plant, policy, progress, pace, failures) for policy in policies):
            if each.placed.all() and (done is None or self._cost(each) < (1 - CLEAR_GAIN) * self._cost(done)):
                done = each
        return done or simulate(plant, AlongPlan(plant, progress, self.plan, Freedom.LOOSE), progress, pace, failures)

    def _unplanned(
        self, progress: Progress, pace: Floats, failures: list[Outage], delays_s: list[int] | None, random: Generator
    ) -> Schedule:
        """Loads that are held up, or not yet known, leave of a plan only its order of urgency."""
        plant, plan = self.situation.plant, self.plan
        if arrivals := self._arrivals:
            plant, plan, progress = arrivals.draw(random), arrivals.padded(plan), arrivals.progress(progress)
        return simulate(plant, self._rule(plant, plan), progress, pace.tolist(), failures, delays_s)

    def _rule(self, plant: Plant, plan: Schedule) -> Policy:
        if not self._is_planned:
            return FirstCome(plant)
        unplanned_s = np.maximum(plant.work.release_s[plant.work.step_load], self.situation.now_s)
        return ByPriority(plant, np.where(plan.placed, plan.start_s, unplanned_s).tolist())

    def _with_returns(self, run: int, repairs_s: Floats, random: Generator) -> Situation:
        """Stations that gave no expected end come back as others have. If none ever has, and the plant states no time
        for a repair, they may be gone for good."""
        situation, down = self.situation, self.failures.open_since_s
        returns_s = {station: situation.now_s + 1 + round(random.exponential(repairs_s[station])) for station in down}
        if run % 4 in (0, 3):
            returns_s = {station: at_s for station, at_s in returns_s.items() if self.failures.repair_s[station] > 0}
        return replace(situation, returns_s=returns_s) if returns_s else situation

    def _failures(self, per_s: Floats, repairs_s: Floats, random: Generator) -> Iterator[Outage]:
        """By the clock, whether or not the station is at work, and for twice as long as the work should last."""
        now_s = self.situation.now_s
        until_s = 2 * self._end_s - now_s
        coarser = max(1, float(((until_s - now_s) * per_s / (1 + per_s * repairs_s)).sum()) / MAX_FAILURES)
        for station, own in enumerate(random.spawn(len(per_s)) if per_s.any() else ()):
            up_s = now_s
            while per_s[station] and (down_s := up_s + 1 + round(own.exponential(coarser / per_s[station]))) < until_s:
                up_s = down_s + 1 + round(own.exponential(repairs_s[station] * coarser))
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
