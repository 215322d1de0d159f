"""Keeps a plant that follows no plan out of deadlock, by the banker's algorithm.

A state is safe if every load that holds something can be finished, one after another. A load does not finish alone:
its components and whatever else it comes after are made on the way, and so are the loads kept together with it.
"""

from collections.abc import Iterator, Set
from copy import copy

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER
from floorwright.simulation.rules.runs import Runs
from floorwright.simulation.rules.setups import DeadEnds
from floorwright.simulation.shop import Shop

MAX_STATES = 2000
"""To look at for a way out of a state that is not safe."""
NONE: Set[int] = frozenset()


def can_deadlock(shop: Shop, runs: Runs | None) -> bool:
    """Whether any load may wait for one thing while it holds another."""
    work, takers = shop.work, shop.pools.holds[:, 1]
    if shop.blocking or runs or (len(takers) and shop.changeovers and shop.changeovers.strict):
        return True
    awaited = work.step_load[list(shop.precedence.followers)]
    return bool((work.graph.previous[takers] != NO_STEP).any() or np.isin(work.step_load[takers], awaited).any())


class Promises:
    """Who will hold what once every step that has been given out is done. Time plays no part."""

    def __init__(self, shop: Shop, runs: Runs | None, dead_ends: DeadEnds | None) -> None:
        work, started, holds = shop.work, shop.progress.started.placed, shop.pools.holds
        self._shop, self._dead_ends = shop, dead_ends
        self._load: list[int] = work.step_load.tolist()
        self._end: list[int] = work.first_step[1:].tolist()
        self._buffer = [station.buffer for station in shop.plant.stations]
        self._joints: dict[int, list[int]] = {}
        """By load, its steps that wait for other loads."""
        for step in shop.precedence.sources:
            self._joints.setdefault(self._load[step], []).append(step)
        begun = np.bincount(work.step_load[started], minlength=work.loads)
        self._upcoming: list[int] = (work.first_step[:-1] + begun).tolist()
        self._ahead: dict[int, int] = {}
        """Where a trial has got further than `_upcoming`, which all trials share."""
        self._stuck_now: dict[frozenset[int], set[int]] = {}
        self.refused: set[tuple[int, int]] = set()
        """Steps, or `~run` for all of a run, with a station. They are not tried again until something is given back."""
        self.runs = runs and runs.copy()
        self.family = {s: shop.changeovers.family[s] for s in shop.changeovers.strict} if shop.changeovers else {}
        self.tools, self.room = list(shop.pools.counts), list(shop.blocking.room) if shop.blocking else []
        self.held: dict[int, int] = {}
        """By load: how many units of any pool."""
        for pool, step, _ in holds[started[holds[:, 1]] & ~started[holds[:, 2]]].tolist():
            self._hold(self._load[step], pool, 1)
        self.on: dict[int, tuple[int, ...]] = {}
        """The loads on each station that has a buffer."""
        self.place: dict[int, int] = {}
        """The station that each load is on, or in whose buffer it is."""
        if shop.blocking:
            for step in np.flatnonzero(shop.blocking.left_s == NEVER).tolist():
                self.on[shop.station[step]] = (*self.on.get(shop.station[step], ()), self._load[step])
                self.place[self._load[step]] = shop.station[step]
            self.place |= {self._load[step]: shop.station[step] for step in shop.blocking.in_buffers}

    def give_out(self, step: int, station: int, joins: bool) -> None:
        """If it `joins` a batch, the loads that are on the station stay there."""
        locked = self.runs and station in self.runs.on_station
        frees = step in self._shop.pools.gives or self._load[step] in self.place or station in self.family
        self._move(step, station, joins)
        self._upcoming[self._load[step]] = self._ahead.pop(self._load[step])
        self._stuck_now.clear()
        if (
            frees
            or step in self._shop.precedence.followers
            or (locked and self.runs and station not in self.runs.on_station)
        ):
            self.refused.clear()

    def takes_nothing(self, step: int, station: int) -> bool:
        opens = self.runs and self.runs.would_open(step, station)
        limited = self._buffer[station] != NO_BUFFER
        return not (opens or limited or step in self._shop.pools.takes or station in self.family)

    def is_safe(self, step: int, station: int, joins: bool, gone: Set[int]) -> bool:
        """Whether the loads could then all be finished, and no more of them than before would have to wait for the
        stations that are `gone`."""
        if self.takes_nothing(step, station):
            return True
        key = ~self.runs.of_step[step] if self.runs and self.runs.would_open(step, station) else step, station
        if key not in self.refused and self._would_be_safe(step, station, joins, frozenset(gone)):
            return True
        if not joins:
            self.refused.add(key)
        return False

    def _would_be_safe(self, step: int, station: int, joins: bool, gone: frozenset[int]) -> bool:
        load, trial = self._load[step], self._copy()
        trial._move(step, station, joins)
        if not (stuck := trial._stuck(gone, load, self)):
            return True
        if not gone and load in stuck:
            return False
        for stations in {gone, frozenset[int]()} - self._stuck_now.keys():
            self._stuck_now[stations] = self._stuck(stations)
        if not stuck <= self._stuck_now[gone]:
            return False
        return load not in (stuck := trial._stuck(NONE)) and stuck <= self._stuck_now[frozenset()]

    def way_out(self) -> list[tuple[int, int]]:
        """The fewest steps, with their stations, that make this state safe. A plan may well lead to one that is not, as
        its loads can make way for each other. Empty if there is no need, or no way was found."""
        paths: list[tuple[Promises, list[tuple[int, int]]]] = [(self, [])]
        seen: set[object] = set()
        for state, path in paths:
            if not (stuck := state._stuck(NONE)):
                return path
            for load in sorted(state._wanted(stuck | state._holders())):
                step = state._next(load)
                for station in state._stations(step, NONE) if state._is_ready(step) else ():
                    trial = state._copy()
                    trial._move(step, station)
                    key = tuple(frozenset(own.items()) for own in (trial._ahead, trial.on, trial.place, trial.family))
                    if key not in seen and len(seen) < MAX_STATES:
                        seen.add(key)
                        paths.append((trial, [*path, (step, station)]))
        return []

    def _holders(self) -> set[int]:
        runs = [self.runs.steps[run] for run, _ in self.runs.on_station.values()] if self.runs else []
        to_come = (next(step for step in reversed(steps) if not self._is_given(step)) for steps in runs)
        return {*self.held, *self.place, *(self._load[step] for step in to_come)}

    def _stuck(self, gone: Set[int], moved: int = -1, origin: "Promises | None" = None) -> set[int]:
        """None are if things come to stand no worse than at the `origin`, from which one load has `moved`."""
        state, before = self, None
        while state is not before:
            before, holders, tried = state, state._holders(), set[int]()
            for load in (*([moved] if origin else ()), *sorted(holders)):
                if load in tried or state._next(load) == self._end[load]:
                    continue
                tried.update(state._kept_with(load))
                state = state._finished(load, gone) or state
                if origin and state._next(moved) == self._end[moved] and state._has_all_of(origin):
                    return set()
        return holders

    def _finished(self, load: int, gone: Set[int]) -> "Promises | None":
        """How things stand after the load and those kept together with it have gone to their ends, if they can."""
        loads, trial = self._kept_with(load), self._copy()
        if all(trial._advance(own, self._end[own], gone, ()) for own in loads):
            return trial
        if len(loads) == 1:
            return None
        # Two of their steps may need one station, so that all must be through the first before any begins the second.
        trial, moved = self._copy(), True
        while moved and (loads := [own for own in loads if trial._next(own) < self._end[own]]):
            moved, most = False, max(self._end[own] - trial._next(own) for own in loads)
            for left in range(most, 0, -1):
                for own in loads:
                    if self._end[own] - trial._next(own) == left:
                        moved |= trial._advance(own, trial._next(own) + 1, gone, ())
                if moved:
                    break
        return None if loads else trial

    def _advance(self, load: int, until: int, gone: Set[int], waiting: tuple[int, ...]) -> bool:
        """Takes the load through its steps before `until`, for the sake of those that are `waiting` and cannot move."""
        while (step := self._next(load)) < until:
            if load in waiting:
                return False
            for source in self._awaited(load):
                # As soon as it can be made, since the load may hold more later on.
                trial = self._copy()
                if trial._make(source, gone, (*waiting, load)):
                    vars(self).update(vars(trial))
            if not self._is_ready(step) or (station := next(self._stations(step, gone), None)) is None:
                return False
            self._move(step, station)
        return True

    def _make(self, source: int, gone: Set[int], waiting: tuple[int, ...]) -> bool:
        load = self._load[source]
        if self._is_given(source):
            return True
        if len(waiting) == 1 and len(self._kept_with(load)) > 1 and waiting[0] not in self._wanted({load}):
            if after := self._finished(load, gone):
                vars(self).update(vars(after))
            return after is not None
        return self._advance(load, source + 1, gone, waiting)

    def _awaited(self, load: int) -> list[int]:
        """The steps of other loads that the load has yet to wait for."""
        sources = self._shop.precedence.sources
        return [s for step in self._joints.get(load, ()) for s in sources[step] if not self._is_given(s)]

    def _wanted(self, loads: set[int]) -> set[int]:
        """These loads, and all that they cannot be finished without."""
        found: set[int] = set()
        while loads:
            found |= loads
            others = (self._load[step] for load in loads for step in self._awaited(load))
            loads = {*others, *(mate for load in loads for mate in self._kept_with(load))} - found
        return {load for load in found if self._next(load) < self._end[load]}

    def _kept_with(self, load: int) -> list[int]:
        """The load itself among them, and those that have come furthest first."""
        run = self.runs.of_step.get(self._end[load] - 1) if self.runs else None
        if self.runs and run is None:
            steps = range(self._upcoming[load], self._end[load])
            run = next((self.runs.of_step[step] for step in reversed(steps) if step in self.runs.of_step), None)
        if not self.runs or run is None:
            return [load]
        return sorted(
            (self._load[step] for step in self.runs.steps[run]), key=lambda own: self._end[own] - self._next(own)
        )

    def _stations(self, step: int, gone: Set[int]) -> Iterator[int]:
        """Those that could take the step now, the empty ones first."""
        shop, load, kind = self._shop, self._load[step], self._shop.kinds[step]
        able = [shop.bound_to[step]] if step in shop.bound_to else kind.durations_s
        later = []
        for station in ([s for s in able if s not in gone] if gone else None) or able:
            if self.runs and not self.runs.allows(step, station):
                continue
            if station in self.family and shop.changeovers and self._dead_ends:
                if shop.changeovers.forbids(station, self.family[station], kind.family):
                    continue
                if self.family[station] != kind.family and self._dead_ends.is_one(kind, station):
                    continue
            if not (others := sum(other != load for other in self.on.get(station, ()))):
                yield station
            elif self.room[self._buffer[station]] >= others:
                later.append(station)
        yield from later

    def _is_ready(self, step: int) -> bool:
        supplied = all(self.tools[pool] > 0 for pool in self._shop.pools.takes.get(step, ()))
        return supplied and all(map(self._is_given, self._shop.precedence.sources.get(step, ())))

    def _move(self, step: int, station: int, joins: bool = False) -> None:
        load, pools = self._load[step], self._shop.pools
        if (origin := self.place.pop(load, None)) is not None:
            if load not in self.on.get(origin, ()):
                self.room[self._buffer[origin]] += 1
            elif others := tuple(other for other in self.on.pop(origin) if other != load):
                self.on[origin] = others
        if station in self.on and not joins:
            self.room[self._buffer[station]] -= len(self.on.pop(station))
        for pool in pools.takes.get(step, ()):
            self._hold(load, pool, 1)
        for pool in pools.gives.get(step, ()):
            self._hold(load, pool, -1)
        if self.runs:
            self.runs.give_out(step, station)
        if station in self.family:
            self.family[station] = self._shop.kinds[step].family
        self._ahead[load] = step + 1
        if step + 1 < self._end[load] and self._buffer[station] != NO_BUFFER:
            self.on[station], self.place[load] = (*self.on.get(station, ()), load), station

    def _hold(self, load: int, pool: int, units: int) -> None:
        self.tools[pool] -= units
        if units := self.held.pop(load, 0) + units:
            self.held[load] = units

    def _has_all_of(self, other: "Promises") -> bool:
        """Whether all is free here that is free there."""
        counts = zip((*self.tools, *self.room), (*other.tools, *other.room), strict=True)
        return (
            all(own >= theirs for own, theirs in counts)
            and self.family == other.family
            and self.place.items() <= other.place.items()
            and not (self.runs and other.runs and self.runs.on_station.items() - other.runs.on_station.items())
        )

    def _next(self, load: int) -> int:
        return self._ahead.get(load, self._upcoming[load])

    def _is_given(self, step: int) -> bool:
        return self._next(self._load[step]) > step

    def _copy(self) -> "Promises":
        trial = copy(self)
        trial.tools, trial.room, trial.runs = self.tools[:], self.room[:], self.runs and self.runs.copy()
        trial.held, trial.on, trial.place = dict(self.held), dict(self.on), dict(self.place)
        trial._ahead, trial.family = dict(self._ahead), dict(self.family)
        return trial
