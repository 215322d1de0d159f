"""Keeps a way open through forbidden changeovers, for a plant that follows no plan.

It holds one sequence in which all the work that is left can be done, with time and buffers left out. A station may
depart from it only for a step after which there is such a sequence too.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.simulation.rules.setups import Changeovers
from floorwright.simulation.shop import Shop

ELSEWHERE = -1
"""In place of any station on which no changeover is forbidden."""
FIRST_TRIES, TRIES = 20_000, 200
"""The first search may take back so many choices, and each later one so many."""
SEARCHED_STEPS = 30_000
"""Once searches have gone through so many steps, stations depart from the sequence only where that needs none."""
FEW = 4
"""Of so many like steps that are ready, each is tried, as they may lead on to different work."""

Like = tuple[int, tuple[int, ...], tuple[int, ...]]
"""A family, the stations that can do the step, and the tools that it takes."""
Move = tuple[int, int]
"""A step and its station."""


class Sequences:
    """`planned` has each step's rank and station in an earlier plan, which is a good first guess."""

    def __init__(self, shop: Shop, changeovers: Changeovers, planned: tuple[list[int], list[int]] | None) -> None:
        work, pools, started = shop.work, shop.pools, shop.progress.started.placed
        self._shop, self.changeovers, self.family = shop, changeovers, work.family.tolist()
        self.takes, self.gives = pools.takes, pools.gives
        self.open = set(np.flatnonzero(~started).tolist())
        self.tools = list(pools.counts)
        """What is free once every step that has been given out is done."""
        for pool in pools.holds[started[pools.holds[:, 1]] & ~started[pools.holds[:, 2]], 0].tolist():
            self.tools[pool] -= 1
        self.like: dict[int, Like] = {}
        """For the steps that take or give back a tool, or may go to a station with forbidden changeovers."""
        for step in self.open:
            able = [shop.bound_to[step]] if step in shop.bound_to else work.route_step(step).durations_s
            places, takes = tuple(sorted(set(map(self._place, able)))), self.takes.get(step, ())
            if places != (ELSEWHERE,):
                self.like[step] = self.family[step], places, takes
            elif takes or step in self.gives:
                self.like[step] = -1, places, takes
        self.followers: dict[int, list[int]] = {}
        for source, target in zip(work.graph.source.tolist(), work.graph.target.tolist(), strict=True):
            self.followers.setdefault(source, []).append(target)
        self.budget = SEARCHED_STEPS
        self._found: dict[tuple[object, int], list[Move] | None] = {}
        self._moves: list[Move] | None = None
        self._is_needed = any(ELSEWHERE not in places for _, places, _ in self.like.values())
        if self._is_needed and planned:
            self._moves = _Search(self, planned).run(None, TRIES)
        if self._is_needed and self._moves is None:
            self._moves = _Search(self).run(None, FIRST_TRIES)

    def allows(self, step: int, station: int, insisting: bool = False) -> bool:
        """If no sequence is known, anything goes. When `insisting`, no search is spared."""
        move = step, self._place(station)
        if self._moves is None or step not in self.like or self._fits(self._moves, move):
            return True
        key = step if insisting or len(self.like) <= FEW**3 else self.like[step], move[1]
        if move not in self._found and key not in self._found and (insisting or self.budget > 0):
            found = _Search(self).run(move, TRIES)
            self._found[key if found is None else move] = found
        return self._found.get(move) is not None

    def next_moves(self) -> list[Move]:
        """The first step of the sequence, on each station that will do."""
        for step, place in (self._moves or ())[:1]:
            return [(step, own) for own in self._shop.kinds[step].durations_s if self._place(own) == place]
        return []

    def give_out(self, step: int, station: int) -> None:
        """Before the station is noted to have changed its family."""
        move = step, self._place(station)
        if self._is_needed and step in self.like:
            if self._moves is not None and self._fits(self._moves, move):
                self._moves = [own for own in self._moves if own[0] != step]
            elif self._moves is not None or self.budget > 0:
                self._moves = self._found.get(move) or _Search(self).run(move, TRIES)
            self._found.clear()
            _pass_tools(self, self.tools, step, 1)
        self.open.discard(step)

    def _fits(self, moves: list[Move], first: Move) -> bool:
        """Whether the sequence still holds with this move brought to the front."""
        on = {station: self.changeovers.family[station] for station in self.changeovers.strict}
        tools, forbids, unchecked, is_passed = list(self.tools), self.changeovers.forbids, {first[1]}, False
        on[first[1]] = self.family[first[0]]
        _pass_tools(self, tools, first[0], 1)
        for step, station in moves:
            if step == first[0]:
                is_passed = True
                unchecked.add(station)
            else:
                if station != ELSEWHERE and station in unchecked and forbids(station, on[station], self.family[step]):
                    return False
                if not is_passed and (step in self.takes or step in self.gives):
                    if any(tools[pool] <= 0 for pool in self.takes.get(step, ())):
                        return False
                    _pass_tools(self, tools, step, 1)
                on[station] = self.family[step]
                unchecked.discard(station)
            if is_passed and unchecked <= {ELSEWHERE}:
                break
        return True

    def _place(self, station: int) -> int:
        return station if station in self.changeovers.strict else ELSEWHERE


def _pass_tools(rule: Sequences, tools: list[int], step: int, sign: int) -> None:
    for pool in rule.takes.get(step, ()):
        tools[pool] -= sign
    for pool in rule.gives.get(step, ()):
        tools[pool] += sign


class _Search:
    """Depth first. The families that are hardest to get to go first, and those that lead anywhere are kept for last."""

    def __init__(self, rule: Sequences, planned: tuple[list[int], list[int]] | None = None) -> None:
        self._rule, self._forbids, self._planned = rule, rule.changeovers.forbids, planned
        self._tools = list(rule.tools)
        self._on = {station: rule.changeovers.family[station] for station in sorted(rule.changeovers.strict)}
        self._awaited = Counter(target for step in rule.open for target in rule.followers.get(step, ()))
        self._left = Counter(rule.like[step] for step in rule.open if step in rule.like)
        self._ready: dict[Like, set[int]] = {like: set() for like in self._left}
        families = {family for family, _, _ in self._left}
        self._ways_in = {
            (family, station): sum(not self._forbids(station, other, family) for other in families)
            for family, places, _ in self._left
            for station in places
        }
        self._done = 0
        self._stranding: dict[object, bool] = {}
        self._open_up([step for step in sorted(rule.open) if not self._awaited[step]])
        rule.budget -= len(rule.open)

    def run(self, first: Move | None, tries: int) -> list[Move] | None:
        """The sequence after the `first` step has gone to its station."""
        if first:
            self._do(*first)
        path: list[tuple[int, int, int, list[int]]] = []
        choices, failed = [self._choices()], set[object]()
        while any(self._left.values()):
            if move := next(choices[-1], None):
                path.append((*move, self._on.get(move[1], 0), self._do(*move)))
                choices.append(iter(()) if self._state() in failed else self._choices())
                continue
            failed.add(self._state())
            choices.pop()
            tries, self._rule.budget = tries - 1, self._rule.budget - 1
            if not (path and tries):
                return None
            self._undo(*path.pop())
        return [(step, station) for step, station, _, _ in path]

    def _state(self) -> object:
        return self._done, *self._on.values()

    def _choices(self) -> Iterator[Move]:
        if self._is_stranded():
            return iter(())
        moves: list[tuple[tuple[int, ...], int, int]] = []
        for (family, places, takes), steps in self._ready.items():
            for station in places if steps and all(self._tools[pool] > 0 for pool in takes) else ():
                if station == ELSEWHERE or not self._forbids(station, self._on[station], family):
                    order = self._planned[0].__getitem__ if self._planned else None
                    tried = steps if len(steps) <= FEW else [min(steps, key=order)]
                    moves += ((self._rank(step, station), step, station) for step in tried)
        return ((step, station) for _, step, station in sorted(moves))

    def _rank(self, step: int, station: int) -> tuple[int, ...]:
        family, places, takes = self._rule.like[step]
        if self._planned:
            own = self._planned[1][step]
            return self._planned[0][step], station != (own if own in self._on else ELSEWHERE)
        may_be_needed = ELSEWHERE in places and len(places) > 1
        return may_be_needed, len(takes), self._ways_in[family, station], self._on.get(station) != family

    def _is_stranded(self) -> bool:
        """Whether some work cannot be got to on any of its stations, even by way of all that is left."""
        left = tuple(like for like, count in self._left.items() if count)
        if (key := (left, *self._on.values())) not in self._stranding:
            to_come = {station: {family for family, places, _ in left if station in places} for station in self._on}
            reached = {s: self._rule.changeovers.reached(s, self._on[s], to_come[s]) for s in self._on}
            self._stranding[key] = any(
                all(station != ELSEWHERE and family not in reached[station] for station in places)
                for family, places, _ in left
            )
        return self._stranding[key]

    def _do(self, step: int, station: int) -> list[int]:
        """Returns the steps whose followers have been counted off."""
        like = self._rule.like[step]
        self._ready[like].discard(step)
        self._left[like] -= 1
        _pass_tools(self._rule, self._tools, step, 1)
        self._done ^= 1 << step
        if station != ELSEWHERE:
            self._on[station] = like[0]
        return [step, *self._open_up(self._count_off(step))]

    def _undo(self, step: int, station: int, family: int, passed: Sequence[int]) -> None:
        for follower in (follower for own in passed for follower in self._rule.followers.get(own, ())):
            self._awaited[follower] += 1
            if follower in self._rule.like and follower in self._rule.open:
                self._ready[self._rule.like[follower]].discard(follower)
        like = self._rule.like[step]
        self._ready[like].add(step)
        self._left[like] += 1
        _pass_tools(self._rule, self._tools, step, -1)
        self._done ^= 1 << step
        if station != ELSEWHERE:
            self._on[station] = family

    def _count_off(self, step: int) -> list[int]:
        followers = self._rule.followers.get(step, ())
        self._awaited.subtract(followers)
        return [own for own in dict.fromkeys(followers) if not self._awaited[own] and own in self._rule.open]

    def _open_up(self, steps: list[int]) -> list[int]:
        """These wait for nothing any more. Those that no changeover bears on are done at once, and returned."""
        passed = []
        for step in steps:
            if step in self._rule.like:
                self._ready[self._rule.like[step]].add(step)
            else:
                passed.append(step)
                steps += self._count_off(step)
        return passed
