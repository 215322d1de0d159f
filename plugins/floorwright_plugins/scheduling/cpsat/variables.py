"""The variables of each step, and the means to state rules about them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.sat.python.cp_model import CpModel

from floorwright.sdk import NEVER, Ints
from floorwright.sdk.scheduling import NO_BUFFER, NO_STEP, UNPLACED, Schedule
from floorwright_plugins.scheduling.cpsat.facts import Facts
from floorwright_plugins.scheduling.cpsat.timing import Lengths, Timing

Term = Any
"""A variable, a linear expression or a whole number; or a literal or a bool."""


@dataclass(frozen=True)
class Neighbourhood:
    """Steps that are not `free` keep their station, batch, team and order; `fixed` ones keep their start too."""

    around: Schedule
    settled_s: Ints
    since_s: int
    """When the first free step starts."""
    free: NDArray[np.bool_]
    fixed: NDArray[np.bool_]


@dataclass
class Step:
    on: dict[int, Term]
    """A literal for each station that it may be on."""
    teams: dict[int, Term]
    start: Term
    end: Term
    settled: Term
    done: Term
    leave: Term
    setup: Term = 0


@dataclass
class Turn:
    """What a station does at one time: a step, or the batch of which that step is the longest."""

    present: Term
    members: dict[int, Term]
    """By step: whether it takes part. The first is the longest."""


@dataclass
class Trip:
    origins: dict[int, Term]
    destinations: dict[int, Term]
    pickup: Term
    length: Term
    driven: Term


@dataclass
class Setup:
    """One that takes a setter."""

    station: int
    step: int
    begin: Term
    end: Term
    present: Term


@dataclass
class Parts:
    """What one rule has made and another reads."""

    turns: dict[int, dict[int, Turn]] = field(default_factory=dict)
    """By station, and by the step that would be the longest."""
    trips: dict[int, Trip] = field(default_factory=dict)
    """By the step that the load is brought to."""
    deliveries: dict[int, Trip] = field(default_factory=dict)
    """By the component's last step."""
    setups: list[Setup] = field(default_factory=list)
    overwaits: list[Term] = field(default_factory=list)


class Variables:
    """`steps` has those that have not started, and the started ones that they wait for."""

    def __init__(self, facts: Facts, timing: Timing, neighbourhood: Neighbourhood | None) -> None:
        self.facts, self.timing, self.neighbourhood = facts, timing, neighbourhood
        self.plant, self.progress = facts.plant, facts.progress
        self.work, self.graph, self.model, self.parts = self.plant.work, self.plant.work.graph, CpModel(), Parts()
        self.now, placed = self.ticks(self.progress.now_s), self.progress.started.placed
        self.open: list[int] = np.flatnonzero(~placed).tolist()
        awaited = np.unique(self.graph.source[placed[self.graph.source] & ~placed[self.graph.target]])
        self.steps = {step: self._started(step) for step in awaited.tolist()}
        self.steps |= {step: self._planned(step) for step in self.open}

    def ticks(self, time_s: Any) -> int:
        return int(time_s) // self.timing.tick_s

    def time(self, low: int = 0) -> Term:
        return self.model.new_int_var(min(low, self.timing.horizon), self.timing.horizon, "")

    def choice(self, count: int) -> list[Term]:
        """Literals of which exactly one holds."""
        literals = [True] if count == 1 else [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one(literals)
        return literals

    def both(self, one: Term, other: Term) -> Term:
        if one is True or other is False:
            return other
        if other is True or one is False:
            return one
        literal = self.model.new_bool_var("")
        self.model.add_min_equality(literal, [one, other])
        return literal

    def any_of(self, literals: list[Term]) -> Term:
        """Of which at most one holds."""
        literals = [literal for literal in literals if literal is not False]
        if len(literals) < 2:
            return literals[0] if literals else False
        literal = self.model.new_bool_var("")
        self.model.add(literal == sum(literals))
        return literal

    def greatest(self, terms: list[Term]) -> Term:
        if len(terms) == 1 or all(isinstance(term, int) for term in terms):
            return terms[0] if len(terms) == 1 else max(terms)
        greatest = self.model.new_int_var(-NEVER >> 20, NEVER >> 20, "")
        self.model.add_max_equality(greatest, terms)
        return greatest

    def if_else(self, condition: Term, term: Term, otherwise: int) -> Term:
        """Both are times."""
        if isinstance(condition, bool):
            return term if condition else otherwise
        value = self.time()
        self.require(value == term, condition)
        self.require(value == otherwise, ~condition)
        return value

    def require(self, constraint: Term, *conditions: Term) -> None:
        if not any(condition is False for condition in conditions):
            self.model.add(constraint).only_enforce_if([each for each in conditions if each is not True])

    def interval(self, begin: Term, end: Term, present: Term = True, least: int = 0, scale: int = 1) -> Term:
        if isinstance(begin, int) and isinstance(end, int):
            return self.model.new_optional_fixed_size_interval_var(begin, end - begin, present, "")
        size = self.model.new_int_var(least, max(least, (self.timing.horizon + 2) * scale), "")
        return self.model.new_optional_interval_var(begin, size, end, present, "")

    def fit(self, start: Term, end: Term, lengths: Lengths, *conditions: Term) -> None:
        """Under these conditions the work has one of these lengths, and a start that goes with it."""
        literals = [True] if len(lengths) == 1 else [self.model.new_bool_var("") for _ in lengths]
        self.model.add_bool_or(literals).only_enforce_if(conditions)
        for literal, (length, starts) in zip(literals, lengths.items(), strict=True):
            self.require(end == start + length, literal, *conditions)
            self.model.add_linear_expression_in_domain(start, starts).only_enforce_if([literal, *conditions])

    def duration(self, step: int, station: int) -> int:
        return self.ticks(self.work.route_step(step).durations_s[station])

    def is_limited(self, step: int, station: int) -> bool:
        """Whether the load may find no room when it wants to leave the station."""
        return self.plant.stations[station].buffer != NO_BUFFER and self.graph.next.item(step) != NO_STEP

    def is_free(self, step: int) -> bool:
        return not self.neighbourhood or bool(self.neighbourhood.free[step])

    def is_fixed(self, step: int) -> bool:
        return bool(self.neighbourhood and self.neighbourhood.fixed[step])

    def _started(self, step: int) -> Step:
        facts, started = self.facts, self.progress.started
        done = self.ticks(facts.done_s[step])
        leave = self.ticks(facts.left_s[step]) if facts.has_left[step] else done
        if facts.left_s[step] == NEVER:
            leave = self.time(max(done, self.now))
        start, end, settled = (self.ticks(own_s[step]) for own_s in (started.start_s, started.end_s, facts.settled_s))
        return Step({started.station.item(step): True}, {}, start, end, settled, done, leave)

    def _planned(self, step: int) -> Step:
        kind, around = self.work.route_step(step), self.neighbourhood
        stations, teams = self._stations(step), list(range(max(1, len(kind.teams))))
        if around and not around.free[step]:
            stations, teams = [around.around.station.item(step)], [around.around.team.item(step)]
        if around and around.fixed[step]:
            times_s = around.around.start_s, around.around.end_s, around.settled_s
            start, end, settled = (self.ticks(own_s[step]) for own_s in times_s)
        else:
            start, end = self.time(self.now), self.time(self.now)
            settled = self.time() if kind.settle_on_station else end + self.ticks(kind.settle_s)
        on = dict(zip(stations, self.choice(len(stations)), strict=True))
        done = leave = settled if kind.settle_on_station else end
        if any(self.is_limited(step, station) for station in on):
            leave = self.time()
            self.model.add(leave >= done)
            for station, literal in on.items():
                self.require(leave == done, literal, not self.is_limited(step, station))
        return Step(on, dict(zip(teams, self.choice(len(teams)), strict=True)), start, end, settled, done, leave)

    def _stations(self, step: int) -> list[int]:
        progress, graph = self.progress, self.graph
        parts = [graph.source[arc] for arc in graph.arcs_into(step) if graph.joins[graph.source[arc]] == step]
        bound = {progress.pinned.station[step], progress.carried.station[step], *progress.delivered.station[parts]}
        return [station for station in self.work.route_step(step).durations_s if bound <= {UNPLACED, station}]
