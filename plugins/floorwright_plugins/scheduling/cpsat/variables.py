"""The variables of each step, and the constraints that concern one load alone."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import CpModel, Domain

from floorwright.sdk import NEVER, Ints
from floorwright.sdk.scheduling import NO_BUFFER, Attendance, Schedule
from floorwright_plugins.scheduling.cpsat.timing import Timing
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.standing import Standing

Term = Any
"""A variable, a linear expression or a whole number; or a literal or a bool."""


@dataclass(frozen=True)
class Neighbourhood:
    """Steps that are not `free` keep their station and their order; `fixed` ones keep their start too."""

    around: Schedule
    settled_s: Ints
    since_s: int
    """When the first free step starts."""
    free: NDArray[np.bool_]
    fixed: NDArray[np.bool_]


@dataclass
class Step:
    on: dict[int, Term]
    start: Term
    end: Term
    settled: Term
    done: Term
    leave: Term
    pickup: Term = None
    trip: Term = 0
    driven: Term = False
    setup: Term = 0


class Variables:
    """`steps` has those that have not started, and the last started step of each load that goes on."""

    def __init__(self, standing: Standing, timing: Timing, neighbourhood: Neighbourhood | None) -> None:
        self.standing, self.timing, self.neighbourhood = standing, timing, neighbourhood
        self.plant, self.progress = standing.problem.plant, standing.problem.progress
        self.work, self.model = self.plant.work, CpModel()
        self.now = self.ticks(self.progress.now_s)
        self.open: list[int] = np.flatnonzero(~self.progress.started.placed).tolist()
        self.firsts = set(self.work.first_step.tolist())
        self.steps: dict[int, Step] = {}
        for step in self.open:
            if step not in self.firsts and step - 1 not in self.steps:
                self.steps[step - 1] = self._started(step - 1)
            self.steps[step] = self._planned(step)
            self._arrive(step)

    def ticks(self, time_s: Any) -> int:
        return int(time_s) // self.timing.tick_s

    def time(self, low: int = 0) -> Term:
        return self.model.new_int_var(min(low, self.timing.horizon), self.timing.horizon, "")

    def choice(self, count: int) -> list[Term]:
        """Literals of which exactly one holds."""
        literals = [True] if count == 1 else [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one(literals)
        return literals

    def require(self, constraint: Term, *conditions: Term) -> None:
        if not any(condition is False for condition in conditions):
            self.model.add(constraint).only_enforce_if([each for each in conditions if each is not True])

    def interval(self, begin: Term, end: Term, present: Term = True, least: int = 0, scale: int = 1) -> Term:
        if isinstance(begin, int) and isinstance(end, int):
            return self.model.new_optional_fixed_size_interval_var(begin, end - begin, present, "")
        size = self.model.new_int_var(least, max(least, (self.timing.horizon + 2) * scale), "")
        return self.model.new_optional_interval_var(begin, size, end, present, "")

    def fit(self, start: Term, end: Term, lengths: dict[int, Domain], *conditions: Term) -> None:
        """Under these conditions the work has one of these lengths, and a start that goes with it."""
        literals = [True] if len(lengths) == 1 else [self.model.new_bool_var("") for _ in lengths]
        self.model.add_bool_or(literals).only_enforce_if(conditions)
        for literal, (length, starts) in zip(literals, lengths.items(), strict=True):
            self.require(end == start + length, literal, *conditions)
            self.model.add_linear_expression_in_domain(start, starts).only_enforce_if([literal, *conditions])

    def is_limited(self, step: int, station: int) -> bool:
        return self.plant.stations[station].buffer != NO_BUFFER and step + 1 not in self.firsts

    def origins(self, step: int) -> dict[int, Term]:
        return {len(self.plant.stations): True} if step in self.firsts else self.steps[step - 1].on

    def _started(self, step: int) -> Step:
        standing, started = self.standing, self.progress.started
        done = leave = self.ticks(standing.done_s[step])
        if standing.left_s[step] == NEVER:
            leave = self.time(max(done, self.now))
        times = (self.ticks(times_s[step]) for times_s in (started.start_s, started.end_s, standing.settled_s))
        start, end, settled = times
        return Step({started.station.item(step): True}, start, end, settled, done, leave)

    def _fixed(self, step: int, around: Neighbourhood) -> Step:
        plan, station = around.around, around.around.station.item(step)
        start, end, settled = (self.ticks(times_s[step]) for times_s in (plan.start_s, plan.end_s, around.settled_s))
        done = settled if self.work.settles_on_station[step] else end
        return Step(
            {station: True}, start, end, settled, done, self.time(done) if self.is_limited(step, station) else done
        )

    def _planned(self, step: int) -> Step:
        kind, pinned = self.work.route_step(step), self.progress.pinned
        stations, around = list(kind.durations_s), self.neighbourhood
        if around and around.fixed[step]:
            return self._fixed(step, around)
        start, end = self.time(self.now), self.time(self.now)
        if around and not around.free[step]:
            stations = [around.around.station.item(step)]
        for bound in (pinned, self.progress.carried):
            stations = [station for station in stations if bound.station[step] in (NONE, station)]
        self.require(start == self.ticks(pinned.start_s[step]), bool(pinned.station[step] != NONE))
        on = dict(zip(stations, self.choice(len(stations)), strict=True))
        work = {station: self.ticks(kind.durations_s[station]) for station in stations}
        self.model.add(end >= start + sum(work[station] * literal for station, literal in on.items()))
        for station, literal in on.items():
            self.fit(start, end, self.timing.lengths(station, work[station], kind.attendance, kind.overtime), literal)
        settled = rested = end + self.ticks(kind.settle_s)
        if kind.settle_on_station:
            settled = self.time()
            self.model.add(settled >= rested)
            for station, literal in on.items():
                self._next_shift(station, rested, settled, literal)
        done = leave = settled if kind.settle_on_station else end
        if any(self.is_limited(step, station) for station in on):
            leave = self.time()
            self.model.add(leave >= done)
            for station, literal in on.items():
                self.require(leave == done, literal, not self.is_limited(step, station))
        return Step(on, start, end, settled, done, leave)

    def _next_shift(self, station: int, rested: Term, settled: Term, there: Term) -> None:
        opens, closes = self.timing.windows(station)
        in_shift, *gaps = self.choice(len(opens) + 1)
        self.require(settled == rested, in_shift, there)
        shifts = Domain.from_intervals(np.column_stack([opens, closes - 1]).tolist())
        self.model.add_linear_expression_in_domain(settled, shifts).only_enforce_if(there)
        for gap, closed, opening in zip(gaps, [0, *closes.tolist()], opens.tolist(), strict=False):
            self.require(rested >= closed, gap, there)
            self.require(settled == opening, gap, there)

    def _arrive(self, step: int) -> None:
        own, travel = self.steps[step], self.plant.travel
        ready = (
            self.ticks(self.work.release_s[self.work.step_load[step]])
            if step in self.firsts
            else self.steps[step - 1].settled
        )
        self.model.add(own.start >= ready)
        if self.standing.arrival_s[step] != NONE:
            self.model.add(own.start >= self.ticks(self.standing.arrival_s[step]))
        elif travel:
            trips = {(a, b): self.ticks(travel.loaded_s[a, b]) for a in self.origins(step) for b in own.on}
            own.pickup, own.trip = (
                self.time(self.now),
                self.model.new_int_var(min(trips.values()), max(trips.values()), ""),
            )
            own.driven = self.model.new_bool_var("")
            self.model.add(own.pickup >= ready)
            self.model.add(own.pickup + own.trip <= own.start)
            for (origin, station), trip in trips.items():
                pair = self.origins(step)[origin], own.on[station]
                self.require(own.trip == trip, *pair)
                self.require(own.driven == int(trip > 0), *pair)
                just_in_time = not trip or (step not in self.firsts and self.is_limited(step - 1, origin))
                self.require(own.pickup + trip == own.start, just_in_time, *pair)

    def setup_ticks(self, station: int, before: int, step: int) -> int:
        setups = self.plant.setups
        return self.ticks(setups.time_s(station, before, self.work.family.item(step))) if setups else 0

    def set_up(self, step: int, station: int, setups: Sequence[int]) -> tuple[Term, dict[int, Term]]:
        """When the step's set-up on this station begins, and a literal for each time that it may take."""
        begin, end = self.time(), self.time()
        literals = {setup: self.model.new_bool_var("") for setup in setups if setup}
        for setup, literal in literals.items():
            self.fit(begin, end, self.timing.lengths(station, setup, Attendance.PAUSABLE, False), literal)
            self.steps[step].setup += setup * literal
        self.model.add(end <= self.steps[step].start)
        return begin, literals
