"""Gets a load through lanes one slot wide, backing up where it must, for vehicles that pass under loads.

The wanted load cuts the yards into at most four parts. The other loads can be rearranged at will within a part, so a
state is only the load's slot and the number of free slots in each part. All states are searched, so this finds a way
whenever there is one; `sliding` is tried first, as its ways are shorter.
"""

import heapq
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright_plugins.storage.grid import FAR, Bools, spread, trace
from floorwright_plugins.storage.occupancy import Occupancy


class State(NamedTuple):
    place: int
    free: tuple[int, ...]
    """By part."""


class Shunting:
    def __init__(self, yard: Occupancy, origin: int, end: int) -> None:
        self._yard, self._grid, self._end = yard, yard.grid, end
        self._parts: dict[int, list[Bools]] = {}
        self._start = State(origin, tuple(int((part & (yard.toll == 0)).sum()) for part in self.parts(origin)))
        self.to_go = spread(self._grid, np.where(self._grid.stores, 0, FAR), end, -1)[0]
        self.reached: dict[State, State | None] = {self._start: None}
        """Each state that `search` has come to, and the one before it."""

    def search(self) -> list[State] | None:
        """The states up to one from which the load drives straight to its end."""
        waiting = [(0, self._start)]
        while waiting:
            state: State | None = heapq.heappop(waiting)[1]
            assert state
            if self._touches_end(state.place):
                way = []
                while state:
                    way.append(state)
                    state = self.reached[state]
                return way[::-1]
            for following in self._steps(state):
                if following not in self.reached:
                    self.reached[following] = state
                    heapq.heappush(waiting, (self.to_go.item(following.place), following))
        return None

    def bring(self, load: int) -> bool:
        if (way := self.search()) is None:
            return False
        for state, following in itertools.pairwise(way):
            self._make_room(state, following)
            self._yard.carry([state.place, following.place], load)
        self._yard.carry([way[-1].place, self._end], load)
        return True

    def parts(self, place: int) -> list[Bools]:
        if place not in self._parts:
            toll, parts = np.where(self._grid.stores, 0, FAR), list[Bools]()
            toll[place] = FAR
            for other in self._beside(place):
                if not any(part[other] for part in parts):
                    parts.append(spread(self._grid, toll, other, -1)[0] < FAR)
            self._parts[place] = parts
        return self._parts[place]

    def _beside(self, place: int) -> list[int]:
        grid = self._grid
        by_road = grid.gates[grid.gate_of[grid.gates] >= 0].tolist() if grid.gate_of[place] >= 0 else []
        others = dict.fromkeys([*grid.neighbours[place].tolist(), *by_road])
        return [other for other in others if other >= 0 and other != place and grid.stores[other]]

    def _touches_end(self, place: int) -> bool:
        return self._end in self._grid.neighbours[place] or min(self._grid.gate_of[[place, self._end]]) >= 0

    def _steps(self, state: State) -> Iterator[State]:
        """One slot on. The free slots of the part that it enters may first be shared out in any way."""
        for slot in self._beside(state.place):
            part, free = next((p, n) for p, n in zip(self.parts(state.place), state.free, strict=True) if p[slot])
            if not free:
                continue
            left_behind = [(sum(state.free) - free + 1) * int(new[state.place]) for new in self.parts(slot)]
            room = [int((new & part).sum()) for new in self.parts(slot)]
            for shares in _shares(free - 1, room):
                yield State(slot, tuple(map(int.__add__, shares, left_behind)))

    def _make_room(self, state: State, following: State) -> None:
        yard, slot = self._yard, following.place
        part = next(part for part in self.parts(state.place) if part[slot])
        vacant = (yard.toll == 0) | (np.arange(len(part)) == state.place)
        areas = [np.arange(len(part)) == slot, *(new & part for new in self.parts(slot))]
        elsewhere = (int((new & ~part & vacant).sum()) for new in self.parts(slot))
        wanted = [1, *map(int.__sub__, following.free, elsewhere)]
        while any(spare := [int((area & (yard.toll == 0)).sum()) - n for area, n in zip(areas, wanted, strict=True)]):
            self._shift(part, areas[int(np.argmin(spare))], areas[int(np.argmax(spare))])

    def _shift(self, part: Bools, emptied: Bools, filled: Bools) -> None:
        """One load less in the one area and one more in the other. Those in between each move up."""
        yard = self._yard
        cost, before = spread(self._grid, np.where(part, 0, FAR), int((emptied & (yard.toll > 0)).argmax()), -1)
        way = trace(before, int(np.where(filled & (yard.toll == 0), cost, FAR).argmin()))
        stops = [*(stop for stop, slot in enumerate(way) if yard.toll[slot]), len(way) - 1]
        for first, last in reversed(list(itertools.pairwise(stops))):
            yard.carry(way[first : last + 1])


def _shares(total: int, room: list[int]) -> Iterator[tuple[int, ...]]:
    if not room:
        yield from [()] * (total == 0)
        return
    for own in range(max(0, total - sum(room[1:])), min(total, room[0]) + 1):
        yield from ((own, *rest) for rest in _shares(total - own, room[1:]))
