"""Walks through a schedule and makes the moves that it calls for. A policy says where each load is put."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

import numpy as np

from floorwright.sdk import HOUR, NEVER, Ints
from floorwright.sdk.storage import NO_ROAD_S, YardProblem
from floorwright_plugins.storage.digging import Digger
from floorwright_plugins.storage.grid import FREE, Grid
from floorwright_plugins.storage.occupancy import Jammed, Occupancy


class Policy(Protocol):
    looks_ahead: bool
    """Whether loads are uncovered before their turn, and stored with the latest needed first."""

    def choose_slot(self, load: int, time_s: Ints, may_wait: bool) -> int: ...

    def while_stations_work(self, since: int, until_s: int) -> None:
        """Called after each exchange of loads, whose carries begin at position `since`."""


class Serving:
    """Time stands still during each exchange of loads; `timing` spreads the moves out afterwards."""

    def __init__(self, problem: YardProblem, grid: Grid) -> None:
        self.problem = problem
        self.yard = Occupancy(problem.site, grid, [problem.site.dock if o.inside else o.place for o in problem.loads])
        self.yard.place[:] = [load.place for load in problem.loads]
        self._inside = {number: None for number, load in enumerate(problem.loads) if load.inside}
        """The loads that are inside a station, and do not occupy its place."""
        self.bound_for = [problem.site.dock] * len(problem.loads)
        """The place of each load's next visit."""
        self._trip_s = 2 * problem.site.handling_s + int(problem.site.road_s[problem.site.road_s < NO_ROAD_S].max())
        self._visited = [0] * len(problem.loads)
        self._overdue: list[int] = []
        """Loads that were called to the dock, and cannot get there until others have left."""
        self._end_s = [load.end_s for load in problem.loads]
        self._rests = [load.settled_s > load.end_s for load in problem.loads]
        for number, load in enumerate(problem.loads):
            if load.visits:
                self._expect(number, load.settled_s)

    def run(self, policy: Policy, one_by_one: bool = False, give_up: Callable[[Occupancy], bool] | None = None) -> bool:
        """Returns whether it got to the end. Raises Jammed where a load can be neither stored nor fetched.

        `one_by_one` clears a station only when its next load is fetched, which needs fewer free slots.
        """
        self._digger, self._policy = Digger(self.yard, policy.choose_slot), policy
        calls = self._calls()
        times = sorted(calls)
        for now_s, next_s in zip(times, [*times[1:], NEVER], strict=True):
            if give_up and give_up(self.yard):
                return False
            self.yard.now_s, since = now_s, len(self.yard.carries)
            self._digger.ship_exposed()
            self._serve(calls[now_s], one_by_one)
            policy.while_stations_work(since, next_s)
        self._finish()
        return True

    def _serve(self, calls: list[tuple[int, int]], one_by_one: bool) -> None:
        for due in self._rounds(calls):
            self._exchange(due, one_by_one)
        self._fetch_overdue()
        self._clear_stations([])
        self._digger.ship_exposed()

    def _fetch_overdue(self) -> None:
        while fetched := [load for load in self._overdue if self._bring(load, self.yard.dock)]:
            self._overdue = [load for load in self._overdue if load not in fetched]
            for load in fetched:
                self._arrive(load)

    def _calls(self) -> dict[int, list[tuple[int, int]]]:
        """The load and place of the visits that begin at each time. Times at which a load gets free have an entry."""
        now_s = self.problem.now_s
        entries = []
        calls: dict[int, list[tuple[int, int]]] = {now_s: []}
        for number, load in enumerate(self.problem.loads):
            if not load.visits:
                continue
            start_s, end_s = now_s, now_s
            if load.place != self.yard.dock:
                start_s = end_s = max(now_s, load.end_s)
                calls[end_s] = []
            for turn, visit in enumerate(load.visits):
                start_s, end_s = max(start_s, visit.start_s), max(end_s, visit.end_s)
                calls[start_s], calls[end_s] = [], []
                if visit.due_s < NEVER:
                    entries.append((start_s, end_s, number, turn, visit.place))
        for start_s, _, number, _, place in sorted(entries):
            calls[start_s].append((number, place))
        return calls

    def _rounds(self, calls: list[tuple[int, int]]) -> list[list[int]]:
        """Steps that take no time can give a load or a station several visits at one time; they take turns."""
        rounds: dict[int, list[int]] = defaultdict(list)
        by_load: dict[int, int] = defaultdict(int)
        by_place: dict[int, int] = defaultdict(int)
        for load, place in calls:
            turn = max(by_load[load], by_place[place])
            rounds[turn].append(load)
            by_load[load], by_place[place] = turn + 1, 0 if place == self.yard.dock else turn + 1
        return list(rounds.values())

    def _exchange(self, due: list[int], one_by_one: bool) -> None:
        yard = self.yard
        if self._policy.looks_ahead and not one_by_one:
            self._uncover(due)
        if not one_by_one:
            self._clear_stations(due)
        while due:
            load = self._next_to_fetch(due)
            end = self.bound_for[load]
            if self._rests[load] and yard.site.station_at[yard.place[load]] >= 0:
                self._store(load)
            for other in [other for other in self._inside if yard.place[other] == end]:
                if self._end_s[other] <= yard.now_s:
                    self._store(other)
            if (occupant := yard.occupant.item(end)) != FREE:
                self._store(occupant)
            elif self._bring(load, end):
                self._arrive(load)
                due.remove(load)
            elif end == yard.dock:
                self._overdue.append(load)
                due.remove(load)
            else:
                raise self._jam(load, f"cannot be dug out for {yard.site.describe(end)}")

    def _bring(self, load: int, end: int) -> bool:
        with self._brought_out(load):
            return self._digger.bring(load, end)

    @contextmanager
    def _brought_out(self, load: int) -> Iterator[None]:
        """A load that is inside a station stands on its place meanwhile, and goes back in unless it is moved."""
        yard, place = self.yard, self.yard.place[load]
        if load not in self._inside:
            yield
            return
        if (occupant := yard.occupant.item(place)) != FREE:
            self._store(occupant)
        del self._inside[load]
        yard.occupant[place] = load
        yield
        if yard.place[load] == place:
            yard.occupant[place], self._inside[load] = FREE, None

    def _uncover(self, due: list[int]) -> None:
        yard = self.yard
        parked = [load for load in due if yard.site.stores[yard.place[load]]]
        reached = yard.exposed()
        for load in parked:
            if not reached[yard.place[load]]:
                self._digger.uncover(load, self.bound_for[load], parked)

    def _next_to_fetch(self, due: list[int]) -> int:
        """Station to station where the way is clear, then loads that nothing covers, then the shallowest."""
        if len(due) == 1:
            return due[0]
        yard = self.yard
        places, ends = np.array([(yard.place[load], self.bound_for[load]) for load in due]).T
        covered = ~yard.exposed()[places]
        depth = covered * yard.site.nearest_gate[1][places]
        return due[int(np.lexsort((depth, yard.site.stores[places], covered, yard.occupant[ends] != FREE))[0])]

    def _clear_stations(self, due: list[int]) -> None:
        """A load stays until its station is needed if there is no slot for it, or its next step is about to begin.

        While others are still `due`, it also stays if it has no good slot, as fetching those will free more.
        """
        yard = self.yard
        standing = [*yard.occupant[yard.site.station_place].tolist(), *self._inside]
        done = [load for load in standing if load != FREE and self._end_s[load] <= yard.now_s]
        if self._policy.looks_ahead:
            done.sort(key=lambda load: -yard.needed_s[load])
        for load in done:
            soon = not yard.unhurried[load] and yard.needed_s[load] - yard.now_s <= self._trip_s
            if not self._rests[load] and (load in due or soon):
                continue
            if due and self._policy.looks_ahead and (self._rests[load] or not yard.may_ship(load)):
                with self._brought_out(load):
                    self._digger.store_if_harmless(load)
            else:
                self._take_off(load)

    def _take_off(self, load: int) -> bool:
        yard = self.yard
        with self._brought_out(load):
            shipped = yard.may_ship(load) and not self._rests[load] and self._digger.bring(load, yard.dock)
            return shipped or self._digger.store(load) or (self._digger.ship_one() and self._digger.store(load))

    def _store(self, load: int) -> None:
        if not self._take_off(load):
            raise self._jam(load, f"finds no slot when it must leave {self.yard.site.describe(self.yard.place[load])}")

    def _finish(self) -> None:
        yard = self.yard
        while True:
            self._fetch_overdue()
            if not self._digger.ship_one():
                break
            self._digger.ship_exposed()
        for load in self._overdue:
            raise self._jam(load, "cannot be dug out for the dock")
        for load in np.flatnonzero(yard.unhurried).tolist():
            if yard.place[load] != yard.dock:
                raise self._jam(load, "cannot be taken to the dock")

    def _arrive(self, load: int) -> None:
        visit = self.problem.loads[load].visits[self._visited[load]]
        self._visited[load] += 1
        self._end_s[load], self._rests[load] = visit.end_s, visit.settled_s > visit.end_s
        self._expect(load, visit.settled_s)
        if visit.inside:
            self.yard.occupant[visit.place] = FREE
            if self._visited[load] < len(self.problem.loads[load].visits):
                self._inside[load] = None

    def _expect(self, load: int, settled_s: int) -> None:
        yard, visits = self.yard, self.problem.loads[load].visits[self._visited[load] :]
        yard.pinned_s[load] = 0 if yard.site.storage.reshuffle_while_settling else settled_s
        if visits:
            yard.needed_s[load], yard.unhurried[load] = visits[0].start_s, visits[0].due_s >= NEVER
            self.bound_for[load] = visits[0].place

    def _jam(self, load: int, why: str) -> Jammed:
        free, slots = len(self.yard.free_slots()), int(self.yard.grid.stores.sum())
        return Jammed(
            f'at {self.yard.now_s / HOUR:.6g} h load "{self.problem.loads[load].id}" {why}, with {free:,} of '
            f"{slots:,} reachable slots free; lower max_work_in_progress, add slots or open more gates"
        )
