"""The next moves in the yards, worked out in milliseconds and with no planner. They are drivable, not thrifty."""

from collections.abc import Iterator, Set
from typing import NamedTuple

import numpy as np

from floorwright.model.moves import Move
from floorwright.model.units import NEVER
from floorwright.storage.yard_problem import Visit, YardProblem
from floorwright.twin.decide.yard_ways import Path, YardWays, join

TOLL = 1000
"""For a load in the way, in slots of detour. One that is settling, and so must be waited for, costs its square."""
LEAVE, VISIT = 0, 1


class _Jammed(Exception):
    pass


class _Call(NamedTuple):
    """A load is done on its station, or is wanted for a visit."""

    time_s: int
    what: int
    end_s: int
    load: int
    visited: int
    """How many visits it has made by then."""


def plan_near_moves(problem: YardProblem, ways: YardWays, until_s: int) -> tuple[list[Move], int]:
    """The moves for every visit that starts before a time, and that time: `until_s`, unless the yards jam sooner."""
    yard = _Yard(problem, ways)
    for call in sorted(_calls(problem, until_s)):
        try:
            yard.answer(call)
        except _Jammed:
            return yard.moves, max(problem.now_s, call.time_s)
    return yard.moves, until_s


def _calls(problem: YardProblem, until_s: int) -> Iterator[_Call]:
    on_station = (problem.site.station_at >= 0).tolist()
    for number, load in enumerate(problem.loads):
        if on_station[load.place] and load.end_s < until_s:
            yield _Call(max(problem.now_s, load.end_s), LEAVE, 0, number, 0)
        for visited, visit in enumerate(load.visits):
            if visit.start_s >= until_s:
                break
            yield _Call(visit.start_s, VISIT, visit.end_s, number, visited)
            if on_station[visit.place] and visit.start_s < visit.end_s < until_s:
                yield _Call(visit.end_s, LEAVE, 0, number, visited + 1)


class _Yard:
    """Each move has its whole path to itself, so moves that overlap in time cannot meet."""

    def __init__(self, problem: YardProblem, ways: YardWays) -> None:
        self.moves: list[Move] = []
        self._problem, self._site, self._ways = problem, problem.site, ways
        self._now_s = problem.now_s
        self._place = [load.place for load in problem.loads]
        self._end_s = [load.end_s for load in problem.loads]
        self._settled_s = [load.settled_s for load in problem.loads]
        self._visited = [0] * len(problem.loads)
        self._inside = {number: load.end_s for number, load in enumerate(problem.loads) if load.inside}
        """The loads that are inside a station and leave its place free, with the planned end of their step."""
        standing = (own for own in enumerate(self._place) if own[0] not in self._inside)
        self._occupant = {place: load for load, place in standing if place != self._site.dock}
        self._tolls = {place: self._toll(load) for place, load in self._occupant.items()}
        self._used_until_s: dict[int, int] = {}
        self._vehicles: list[tuple[int, int]] = []
        """Where each will be, and when."""

    def answer(self, call: _Call) -> None:
        load, visit = call.load, self._next_visit(call.load)
        if call.visited != self._visited[load] or visit is None:
            return
        if call.what == VISIT:
            if visit.due_s < NEVER or self._is_uncovered(load):
                self._bring(load, visit)
        elif self._is_on_a_station(load) and (self._must_rest(load) or visit.start_s > call.time_s):
            self._store(load)

    def _bring(self, load: int, visit: Visit) -> None:
        if self._must_rest(load) or self._place[load] == visit.place:
            self._store(load)
        for other, end_s in list(self._inside.items()):
            if self._place[other] == visit.place and end_s <= visit.start_s:
                self._store(other)
        if (occupant := self._occupant.get(visit.place)) is not None:
            self._store(occupant)
        way_in = self._clear_way(visit.place, set())[::-1]
        way_out = self._clear_way(self._place[load], set(way_in))
        to_dock = visit.place == self._site.dock
        ready_s = max(self._settled_s[load], visit.start_s if to_dock else 0)
        end_s = self._carry(load, join(way_out, way_in), ready_s, visit.start_s)
        late_s = max(0, end_s - visit.due_s)
        self._visited[load] += 1
        self._end_s[load], self._settled_s[load] = visit.end_s + late_s, visit.settled_s + late_s
        if visit.inside:
            del self._occupant[visit.place], self._tolls[visit.place]
            if self._next_visit(load):
                self._inside[load] = visit.end_s

    def _store(self, load: int, kept_clear: Set[int] = frozenset()) -> None:
        way_out = self._clear_way(self._place[load], kept_clear)
        way_in = self._ways.to_free_slot(way_out[-1], self._occupant.keys(), kept_clear)
        if way_in is None:
            raise _Jammed
        pinned = self._site.stores[way_out[0]] and not self._site.storage.reshuffle_while_settling
        self._carry(load, join(way_out, way_in), self._settled_s[load] if pinned else 0)

    def _clear_way(self, place: int, kept_clear: Set[int]) -> Path:
        """From the place to the road. The loads on it are moved from the outside in, so each has a free way."""
        way = self._ways.to_road(place, self._tolls)
        if way is None:
            raise _Jammed
        for slot in way[:0:-1]:
            if slot in self._occupant:
                self._store(self._occupant[slot], kept_clear | set(way))
        return way

    def _carry(self, load: int, path: tuple[int, ...], ready_s: int, wanted_s: int = 0) -> int:
        """It is put down no earlier than `wanted_s`. Returns when."""
        site, hops = self._site, np.array(path)
        length_s = int(site.hop_s(hops[:-1], hops[1:]).sum()) + 2 * site.handling_s
        # Where an empty vehicle needs a free way too, any load that is put down might close it.
        held = [place for place in path if place != site.dock] if site.storage.pass_under_loads else [site.dock]
        free_s = max((self._used_until_s.get(place, 0) for place in held), default=0)
        earliest_s = max(self._now_s, ready_s, self._end_s[load], wanted_s - length_s, free_s)
        start_s, vehicle = self._send_vehicle(path[0], earliest_s)
        end_s = start_s + length_s
        self._vehicles[vehicle] = path[-1], end_s
        self._used_until_s.update(dict.fromkeys(held, end_s))
        if self._inside.pop(load, None) is None:
            self._occupant.pop(path[0], None)
            self._tolls.pop(path[0], None)
        self._place[load] = path[-1]
        if path[-1] != site.dock:
            self._occupant[path[-1]], self._tolls[path[-1]] = load, self._toll(load)
        self.moves.append(Move(load, path, start_s, end_s, vehicle + 1))
        return end_s

    def _send_vehicle(self, origin: int, earliest_s: int) -> tuple[int, int]:
        """The one that is there first. With no stated fleet, another joins rather than let the handover slip away."""
        limit, start_s, vehicle = self._problem.vehicles, NEVER, 0
        if self._vehicles:
            places, free_s = np.array(self._vehicles).T
            there_s = free_s + self._site.travel_s(places, np.array(origin))
            start_s, vehicle = max(earliest_s, int(there_s.min())), int(there_s.argmin())
        patience_s = 0 if limit else self._site.storage.handover_s // 3
        if start_s > earliest_s + patience_s and len(self._vehicles) != limit:
            self._vehicles.append((origin, earliest_s))
            return earliest_s, len(self._vehicles) - 1
        return start_s, vehicle

    def _toll(self, load: int) -> int:
        settling = self._settled_s[load] > self._now_s and not self._site.storage.reshuffle_while_settling
        return TOLL**2 if settling else TOLL

    def _next_visit(self, load: int) -> Visit | None:
        visits = self._problem.loads[load].visits
        return visits[self._visited[load]] if self._visited[load] < len(visits) else None

    def _is_on_a_station(self, load: int) -> bool:
        return bool(self._site.station_at[self._place[load]] >= 0)

    def _must_rest(self, load: int) -> bool:
        return self._is_on_a_station(load) and self._settled_s[load] > self._end_s[load]

    def _is_uncovered(self, load: int) -> bool:
        way = self._ways.to_road(self._place[load], self._tolls)
        return way is not None and self._occupant.keys().isdisjoint(way[1:])
