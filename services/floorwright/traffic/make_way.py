"""Works out how resting vehicles can get out of another's way.

Once all reserved routes have been driven, every vehicle rests at a node. From there on this is a puzzle of pebbles on
a graph, moved one at a time. Any solution can be reserved, since each move may wait until all before it are over.
"""

import heapq
from collections import deque
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from floorwright.model.units import NEVER, Ints

PUSH_MS = 15_000
"""A way past a resting vehicle is taken if it is no more than this longer."""


@dataclass(frozen=True)
class Ground:
    """The guide path as one gait sees it."""

    ahead: Sequence[Sequence[tuple[int, int]]]
    """By node, the head and the travel time of each open edge."""
    restful: Sequence[bool]


class Pebbles:
    """`moves` collects the vehicles to move and where to, in order. `walls` are the nodes of lost vehicles."""

    def __init__(
        self, rests: Mapping[int, int], ground: Callable[[int], Ground], bypass: Sequence[bool], walls: frozenset[int]
    ) -> None:
        self.rests = dict(rests)
        self.moves: list[tuple[int, int]] = []
        self._occupant = {node: vehicle for vehicle, node in rests.items() if not bypass[node]}
        self._start = rests
        self._ground = ground
        self._bypass = bypass
        self._walls = walls

    def way(self, vehicle: int, ground: Ground, start: int, remaining: Ints) -> list[int] | None:
        """The nodes of a quick way to where `remaining` is 0, past few resting vehicles."""
        heap = [(0, 0, start, start)]
        came_from: dict[int, int] = {}
        while heap:
            _, ahead_ms, node, before = heapq.heappop(heap)
            if node in came_from:
                continue
            came_from[node] = before
            if not remaining[node]:
                return _trace(came_from, node)
            for head, travel_ms in ground.ahead[node]:
                if head not in came_from and head not in self._walls and (left := int(remaining[head])) < NEVER:
                    cost = travel_ms - ahead_ms + PUSH_MS * (self._occupant.get(head, vehicle) != vehicle)
                    heapq.heappush(heap, (cost + left, -cost, head, node))
        return None

    def clear(self, vehicle: int, way: Sequence[int], may_shove: bool = False) -> bool:
        """Moves all others off the way, or none. The vehicle itself moves only if `may_shove`."""
        made = len(self.moves)
        keep_off = set(way)
        walls = self._walls if may_shove or self._bypass[self.rests[vehicle]] else self._walls | {self.rests[vehicle]}
        for _ in range(2 * len(self.rests)):
            blocked = next((node for node in reversed(way) if self._occupant.get(node, vehicle) != vehicle), None)
            if blocked is None:
                return True
            if not self._shift(self._escape(blocked, keep_off, walls)):
                break
        self._undo(made)
        return False

    def force(self, vehicle: int, remaining: Ints) -> bool:
        """Moves vehicles, this one too, until it has a clear way to where `remaining` is 0."""
        seen = set()
        for _ in range(len(self._bypass)):
            way = self.way(vehicle, self._ground(vehicle), self.rests[vehicle], remaining)
            if way is None:
                return False
            if self.clear(vehicle, way):
                return True
            state = self.rests[vehicle], frozenset(self._occupant)
            if state in seen or not (self._step_aside(vehicle, way) or self._advance(vehicle, way)):
                return False
            seen.add(state)
        return False

    def _advance(self, vehicle: int, way: Sequence[int]) -> bool:
        """Drives part of the way and pushes the others on ahead, as on a loop with no sidings."""
        restful = self._ground(vehicle).restful
        for length in range(len(way) - 1, 1, -1):
            if restful[way[length - 1]] and self.clear(vehicle, way[:length]):
                self._move(vehicle, way[length - 1])
                return True
        return False

    def _step_aside(self, vehicle: int, way: Sequence[int]) -> bool:
        """Backs off so that the others can come out, as from a dead end, and clears the way from there."""
        here = self.rests[vehicle]
        blocked = [node for node in way[1:] if node in self._occupant]
        ahead = self._ground(self._occupant[blocked[0]]).ahead
        if self._bypass[here] or all(head != here for head, _ in ahead[way[1]]):
            return False
        made = len(self.moves)
        keep_off = set(way)
        for _ in range(4 * len(blocked) + 4):
            refuge = self._escape(self.rests[vehicle], keep_off, self._walls | set(blocked))
            if not self._shift(refuge):
                break
            if self.clear(vehicle, way) or self._bypass[self.rests[vehicle]]:
                return True
            keep_off.add(self.rests[vehicle])
        self._undo(made)
        return False

    def _escape(self, start: int, keep_off: Collection[int], walls: Collection[int]) -> list[int]:
        """The nodes to the nearest free rest. Where they pass a resting vehicle, it is that one which goes on."""
        came_from = {start: start}
        queue = deque([(start, self._ground(self._occupant[start]))])
        while queue:
            node, ground = queue.popleft()
            for head, _ in ground.ahead[node]:
                if head in came_from or head in walls:
                    continue
                came_from[head] = node
                if head in self._occupant:
                    if ground.restful[head]:
                        queue.append((head, self._ground(self._occupant[head])))
                elif ground.restful[head] and (self._bypass[head] or head not in keep_off):
                    return _trace(came_from, head)
                else:
                    queue.append((head, ground))
        return []

    def _shift(self, nodes: Sequence[int]) -> bool:
        """Each vehicle on the nodes takes the place of the one ahead, and the first goes to their end."""
        if not nodes:
            return False
        target = nodes[-1]
        for node in reversed(nodes[:-1]):
            if node in self._occupant:
                self._move(self._occupant[node], target)
                target = node
        return True

    def _move(self, vehicle: int, node: int) -> None:
        self._occupant.pop(self.rests[vehicle], None)
        self.rests[vehicle] = node
        if not self._bypass[node]:
            self._occupant[node] = vehicle
        self.moves.append((vehicle, node))

    def _undo(self, moves: int) -> None:
        """Takes back all but the first `moves`."""
        kept, self.moves = self.moves[:moves], []
        self.rests = dict(self._start)
        self._occupant = {node: vehicle for vehicle, node in self._start.items() if not self._bypass[node]}
        for vehicle, node in kept:
            self._move(vehicle, node)


def _trace(came_from: Mapping[int, int], node: int) -> list[int]:
    nodes = [node]
    while came_from[nodes[-1]] != nodes[-1]:
        nodes.append(came_from[nodes[-1]])
    return nodes[::-1]
