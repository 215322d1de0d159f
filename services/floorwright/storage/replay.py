"""Replays moves in the yards one by one, and notes every rule that they break. No algorithm uses this."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from floorwright.model.moves import Move
from floorwright.model.site import NO_ROAD_S
from floorwright.model.units import NEVER, show_hours
from floorwright.runtime.planner import Violation
from floorwright.storage.capacity import peak
from floorwright.storage.yard_problem import Visit, YardProblem

STANDING = -1


class Hold(NamedTuple):
    """A stretch of time in which a load has a place to itself."""

    start_s: int
    end_s: int
    load: int
    move: int
    """STANDING between moves."""


class Trip(NamedTuple):
    """What the replay finds out about a move."""

    ready_s: int
    visit: Visit | None
    late_s: int


@dataclass
class _Course:
    """How far a load has come."""

    place: int
    since_s: int
    end_s: int
    settled_s: int
    inside: bool
    visited: int = 0


class Replay:
    """`trips` and `holds` are complete once `violations()` has been run through and has yielded nothing."""

    def __init__(self, problem: YardProblem, moves: Sequence[Move]) -> None:
        self.problem = problem
        self.moves = sorted(moves, key=lambda move: move.start_s)
        self.trips: list[Trip] = []
        self.holds: dict[int, list[Hold]] = defaultdict(list)
        self._site = problem.site
        self._stores: list[bool] = problem.site.stores.tolist()
        self._courses = [
            _Course(load.place, problem.now_s, load.end_s, load.settled_s, load.inside) for load in problem.loads
        ]
        self.inside: dict[int, list[Hold]] = defaultdict(list)
        """The times that loads spend inside stations, which leave the place free."""
        self._batches: dict[int, dict[int, int]] = defaultdict(dict)
        """By place and load: when the step ends for which it is inside."""
        for number, load in enumerate(problem.loads):
            if load.inside:
                self._batches[load.place][number] = load.end_s

    def violations(self) -> Iterator[Violation]:
        for number, (move, hops) in enumerate(zip(self.moves, self._hops(), strict=True)):
            if fault := self._undrivable(move, hops):
                yield fault  # what follows would be judged on a state that never comes about
                return
            yield from self._advance(move)
            self._hold_path(number, move, hops)
        yield from self._finish()
        yield from self._clashes()
        yield from self._vehicles()
        if not self._site.storage.pass_under_loads:
            yield from self._access()

    def most_under_way(self) -> int:
        return peak((move.start_s, move.end_s) for move in self.moves)[0]

    def _name(self, move: Move) -> str:
        return f'the move of "{self.problem.loads[move.load].id}" at {show_hours(move.start_s)}'

    def _hops(self) -> Iterator[list[int]]:
        places = np.array([place for move in self.moves for place in move.path], np.int64)
        loads = np.array([move.load for move in self.moves], np.int64)
        if (places < 0).any() or (loads < 0).any():
            raise IndexError("a load or a place has a negative number")
        hops, first = self._site.hop_s(places[:-1], places[1:]).tolist(), 0
        for move in self.moves:
            yield hops[first : first + len(move.path) - 1]
            first += len(move.path)

    def _undrivable(self, move: Move, hops: list[int]) -> Violation | None:
        site, course, path = self._site, self._courses[move.load], move.path
        if len(path) < 2 or len(set(path)) < len(path):
            return Violation("path", f"{self._name(move)} needs a path of two or more places, each passed once")
        if path[0] != course.place:
            where = f"{site.describe(path[0])}, but the load is at {site.describe(course.place)}"
            return Violation("origin", f"{self._name(move)} begins at {where}")
        if max(hops) >= NO_ROAD_S:
            hop = hops.index(max(hops))
            jump = f"{site.describe(path[hop])} to {site.describe(path[hop + 1])}"
            return Violation("path", f"{self._name(move)} jumps from {jump}")
        for place in path[1:-1]:
            if not self._stores[place]:
                return Violation("path", f"{self._name(move)} crosses {site.describe(place)}")
        if move.end_s - move.start_s < (needed := sum(hops) + 2 * site.handling_s):
            return Violation("speed", f"{self._name(move)} takes {move.end_s - move.start_s} s but needs {needed} s")
        visits = self.problem.loads[move.load].visits[course.visited :]
        if not self._stores[path[-1]] and not (visits and visits[0].place == path[-1]):
            return Violation("destination", f"{self._name(move)} ends at {site.describe(path[-1])}, out of its turn")
        if path[0] == site.dock and not visits:
            return Violation("origin", f"{self._name(move)} brings back a load that has left")
        return None

    def _advance(self, move: Move) -> Iterator[Violation]:
        site, course = self._site, self._courses[move.load]
        origin, end = move.path[0], move.path[-1]
        visit = None if self._stores[end] else self.problem.loads[move.load].visits[course.visited]
        limits = [(course.end_s, "early", "the load is free to go")]
        if visit or (self._stores[origin] and not site.storage.reshuffle_while_settling):
            limits.append((course.settled_s, "settling", "the load has settled"))
        if visit and end == site.dock:
            limits.append((visit.start_s, "early", "the load is called"))
        ready_s = max(self.problem.now_s, *(limit[0] for limit in limits))
        for time_s, rule, what in [*limits, (course.since_s, "early", "the load stands there")]:
            if move.start_s < time_s:
                yield Violation(rule, f"{self._name(move)} starts before {what}, at {show_hours(time_s)}")
                break
        if visit and site.station_at[origin] >= 0 and course.settled_s > course.end_s:
            yield Violation("settling", f"{self._name(move)} skips the slot in which the load must settle")
        late_s = max(0, move.end_s - visit.due_s) if visit else 0
        self.trips.append(Trip(ready_s, visit, late_s))
        stays = self.inside if course.inside else self.holds
        stays[origin].append(Hold(course.since_s, move.start_s, move.load, STANDING))
        self._batches[origin].pop(move.load, None)
        course.place, course.since_s, course.inside = end, move.end_s, bool(visit and visit.inside)
        if visit and visit.inside and visit.end_s > visit.start_s:
            for other in [other for other, end_s in self._batches[end].items() if end_s <= visit.start_s][:1]:
                name = self.problem.loads[other].id
                yield Violation("two-loads", f'{self._name(move)} begins a batch while "{name}" of the last is inside')
            self._batches[end][move.load] = visit.end_s
        if visit:
            course.visited += 1
            course.end_s, course.settled_s = visit.end_s + late_s, visit.settled_s + late_s

    def _hold_path(self, number: int, move: Move, hops: list[int]) -> None:
        """A move that takes longer than it must may lose the time anywhere, so each of its holds grows by as much."""
        handling_s, clearing_s = self._site.handling_s, self._site.clearing_s
        spare_s = move.end_s - move.start_s - sum(hops) - 2 * handling_s
        enter_s, centre_s = move.start_s, move.start_s + handling_s
        for place, hop_s in zip(move.path, hops, strict=False):
            turn_s = min(hop_s, clearing_s)
            self.holds[place].append(Hold(enter_s, centre_s + turn_s + spare_s, move.load, number))
            centre_s += hop_s
            enter_s = centre_s - turn_s
        self.holds[move.path[-1]].append(Hold(enter_s, move.end_s, move.load, number))

    def _finish(self) -> Iterator[Violation]:
        for number, (load, course) in enumerate(zip(self.problem.loads, self._courses, strict=True)):
            if not course.inside:
                self.holds[course.place].append(Hold(course.since_s, NEVER, number, STANDING))
            if course.visited < len(load.visits):
                place = self._site.describe(load.visits[course.visited].place)
                yield Violation("unserved", f'load "{load.id}" is never brought to {place}')
        self.holds.pop(self._site.dock, None)

    def _clashes(self) -> Iterator[Violation]:
        clashes = []
        for place, holds in self.holds.items():
            holds.sort()
            holder = holds[0]
            for hold in holds[1:]:
                if hold.start_s < holder.end_s and hold.load != holder.load:
                    clashes.append((hold.start_s, place, holder, hold))
                if hold.end_s >= holder.end_s:
                    holder = hold
        for time_s, place, *pair in sorted(clashes):
            if self._passes(pair[0], place):
                pair.reverse()
            first, second = (self.problem.loads[hold.load].id for hold in pair)
            where = f"{self._site.describe(place)} at {show_hours(time_s)}"
            if self._passes(pair[1], place):
                yield Violation("occupied", f'the path of "{second}" runs through {where}, where "{first}" is')
            else:
                yield Violation("two-loads", f'"{first}" and "{second}" are both in {where}')

    def _passes(self, hold: Hold, place: int) -> bool:
        return hold.move != STANDING and place in self.moves[hold.move].path[1:-1]

    def _vehicles(self) -> Iterator[Violation]:
        limit = self.problem.vehicles
        tours = defaultdict(list)
        for move in self.moves:
            if move.vehicle:
                tours[move.vehicle].append(move)
        if limit is not None and (used := max(len(tours), self.most_under_way())) > limit:
            yield Violation("vehicles", f"the plan takes {used} vehicles, but the plant has {limit}")
        pairs = [pair for tour in tours.values() for pair in pairwise(tour)]
        ends = np.array([(before.path[-1], move.path[0]) for before, move in pairs], np.int64).reshape(-1, 2)
        for (before, move), empty_s in zip(pairs, self._site.travel_s(ends[:, 0], ends[:, 1]).tolist(), strict=True):
            if move.start_s < before.end_s + empty_s:
                arrival = show_hours(before.end_s + empty_s)
                yield Violation("vehicles", f"vehicle {move.vehicle} cannot reach {self._name(move)} until {arrival}")

    def _access(self) -> Iterator[Violation]:
        """The empty vehicle needs a way in from the road to pick up, and a way out after putting down."""
        standing = {load.place for load in self.problem.loads}
        instants = [(move.start_s, 1, number) for number, move in enumerate(self.moves)]
        instants += [(move.end_s, 0, number) for number, move in enumerate(self.moves)]
        for _, picking_up, number in sorted(instants):
            move = self.moves[number]
            place = move.path[0 if picking_up else -1]
            (standing.discard if picking_up else standing.add)(place)
            if not self._opens_to_road(place, standing):
                way = f"no free way between the road and {self._site.describe(place)}"
                yield Violation("access", f"the empty vehicle for {self._name(move)} has {way}")

    def _opens_to_road(self, origin: int, standing: set[int]) -> bool:
        seen, frontier = {origin}, [origin]
        for place in frontier:
            if self._site.gate_of[place] >= 0:
                return True
            for other in self._site.neighbours[place].tolist():
                if other >= 0 and self._stores[other] and other not in standing and other not in seen:
                    seen.add(other)
                    frontier.append(other)
        return False
