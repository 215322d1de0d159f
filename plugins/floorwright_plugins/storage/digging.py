"""Brings a load where it must go, and moves whatever is in the way."""

from collections.abc import Sequence
from itertools import chain, pairwise

import numpy as np

from floorwright.sdk import Ints
from floorwright_plugins.storage.exhaustive import fewest_moves
from floorwright_plugins.storage.grid import FAR, FREE, spread, trace
from floorwright_plugins.storage.occupancy import Occupancy
from floorwright_plugins.storage.opening import ChooseSlot, Opener
from floorwright_plugins.storage.shunting import Shunting
from floorwright_plugins.storage.sliding import CORRIDOR, EMPTY, LOADED, WALL, make_wave, push, slide

LOAD_TOLL = 10**7
"""Above any driving time, so that a path has the fewest loads on it first, and is the quickest second."""
PINNED_TOLL = 100 * LOAD_TOLL
SHIPPING_TOLL = LOAD_TOLL // 100
SMALL_YARD = 400
"""Up to this many slots the sliding search takes the time to use an estimate that is never too high."""


class Digger:
    """Each method returns whether it succeeded, and leaves the yards as they were if not."""

    def __init__(self, yard: Occupancy, choose_slot: ChooseSlot) -> None:
        self._yard, self._grid, self._choose_slot = yard, yard.grid, choose_slot
        self._pass_under = yard.site.storage.pass_under_loads
        self._wave = make_wave(yard.site.places)

    def drive(self, load: int, end: int) -> bool:
        """Over free slots only."""
        path = self._yard.free_path(self._yard.place[load], end)
        if path:
            self._yard.carry(path, load)
        return path is not None

    def bring(self, load: int, end: int, fewest: bool = True) -> bool:
        """With the `fewest` moves that can be found. A load that is settling is waited for only as a last resort."""
        yard = self._yard
        return (
            self.drive(load, end)
            or self._dig_out(load, end, FAR, fewest)
            or (bool(yard.pinned().any()) and self._dig_out(load, end, PINNED_TOLL, False))
            or (self._pass_under and Shunting(yard, yard.place[load], end).bring(load))
        )

    def store(self, load: int) -> bool:
        """From a station into a slot, pushing other loads deeper if no free one can be reached."""
        origin = self._yard.place[load]
        if self._put_away(load, ()):
            return True
        if self._pass_under:
            return self._push(self._cells(origin, FAR), origin) or self._push(self._cells(origin, 0), origin)
        return self._make_way_in(load)

    def store_if_harmless(self, load: int) -> bool:
        """Only into a slot that can be reached as things stand, and that the policy would not rather wait to better."""
        return self._put_away(load, (), may_wait=True)

    def uncover(self, load: int, end: int, leaving: Sequence[int]) -> None:
        """Ahead of need: moves what it can of the loads in the way, but for those `leaving` at the same time."""
        path = self._way(self._yard.place[load], end, FAR, leaving)
        if path and end != self._yard.place[load]:
            self._clear(path, leaving, path)

    def ship_exposed(self) -> None:
        """Takes away every complete load that can leave with no reshuffle."""
        yard = self._yard
        while complete := self._complete():
            reached = yard.exposed()
            if not [load for load in complete if reached[yard.place[load]] and self.drive(load, yard.dock)]:
                return

    def ship_one(self) -> bool:
        """Digs out a complete load, the shallowest that can be had."""
        yard, depth = self._yard, self._yard.site.nearest_gate[1]
        complete = sorted(self._complete(), key=lambda load: depth[yard.place[load]])
        return any(self.bring(load, yard.dock) for load in complete)

    def _complete(self) -> list[int]:
        """The parked loads that may leave."""
        yard = self._yard
        loads = np.flatnonzero(yard.unhurried & (yard.needed_s <= yard.now_s)).tolist()
        return [load for load in loads if yard.site.stores[yard.place[load]]]

    def _dig_out(self, load: int, end: int, pinned_toll: int, improve: bool) -> bool:
        yard = self._yard
        origin, mark = yard.place[load], len(yard.carries)
        path = self._way(origin, end, pinned_toll)
        if path is None:
            return False
        fewest = 1 + sum(yard.occupant[place] != FREE for place in path[1:-1])
        ways = [path] if self._pass_under else self._ways_to_road(origin, end, pinned_toll)
        kept = list(chain(*ways))
        if not (all(self._clear(way, (load,), kept) for way in ways) and self.drive(load, end)):
            yard.undo(mark)
            if self._pass_under:
                self._slide(load, end, pinned_toll)
            elif self._opener(pinned_toll).open(load, end) and not self.drive(load, end):
                yard.undo(mark)
        found = len(yard.carries) - mark
        # Between a slot and the road, the opener finds a way if there is one.
        is_hopeless = not found and not self._pass_under and self._grid.gate_of[end] >= 0
        if improve and (found > fewest or not found) and not is_hopeless:
            self._improve(load, end, mark)
        return len(yard.carries) > mark

    def _opener(self, pinned_toll: int) -> Opener:
        usable = self._grid.stores & ~self._yard.pinned() if pinned_toll == FAR else self._grid.stores
        return Opener(self._yard, self._choose_slot, usable)

    def _ways_to_road(self, origin: int, end: int, pinned_toll: int) -> list[list[int]]:
        """An empty vehicle that cannot pass under loads works inwards from the road, to both ends of the move."""
        inner = (place for place in (origin, end) if self._grid.gate_of[place] < 0)
        return [self._way(place, self._yard.dock, pinned_toll) or [] for place in inner]

    def _improve(self, load: int, end: int, mark: int) -> None:
        yard = self._yard
        found = yard.carries[mark:]
        yard.undo(mark)
        reshuffles = fewest_moves(yard, yard.place[load], end, len(found) or FAR)
        if reshuffles is None:
            for carry in found:
                yard.carry(carry.path, carry.load)
            return
        for origin, slot in reshuffles:
            self.drive(yard.occupant.item(origin), slot)
        self.drive(load, end)

    def _way(self, origin: int, end: int, pinned_toll: int, leaving: Sequence[int] = ()) -> list[int] | None:
        yard = self._yard
        by_load = np.where(yard.unhurried & (yard.needed_s <= yard.now_s), SHIPPING_TOLL, LOAD_TOLL)
        by_load[yard.pinned_s > yard.now_s] = pinned_toll
        by_load[[*leaving, FREE]] = 0
        cost, before = spread(self._grid, np.where(self._grid.stores, by_load[yard.occupant], FAR), origin, end)
        return trace(before, end) if cost[end] < FAR else None

    def _clear(self, path: list[int], staying: Sequence[int], kept: Sequence[int]) -> bool:
        """One move for each load on the path, from the outside in, to a slot that is not `kept`.

        Unlike the other methods it keeps the moves that it made before failing.
        """
        yard = self._yard
        blockers = [load for load in yard.occupant[path[-2:0:-1]].tolist() if load != FREE and load not in staying]
        while blockers:
            stuck = [
                load
                for load in blockers
                if not (yard.may_ship(load) and self.drive(load, yard.dock)) and not self._put_away(load, kept)
            ]
            if len(stuck) == len(blockers):
                return False
            blockers = stuck
        return True

    def _put_away(self, load: int, kept: Sequence[int], may_wait: bool = False) -> bool:
        yard = self._yard
        origin, reach = yard.place[load], yard.within_reach()
        if not reach[origin] or not self._can_stir(origin):
            return False
        time_s, before = spread(self._grid, yard.toll, origin, -1)
        time_s[[origin, *kept]] = FAR
        if not self._pass_under and not self._grid.stores[origin]:
            time_s[~reach] = FAR
        slot = self._choose_slot(load, time_s, may_wait) if time_s.min() < FAR else -1
        if slot >= 0:
            yard.choices += 1
            yard.carry(trace(before, slot), load)
        return slot >= 0

    def _can_stir(self, place: int) -> bool:
        """Saves a search for each load that is hemmed in, as most are in a full yard."""
        beside = (other for other in self._grid.neighbours[place].tolist() if other >= 0)
        return self._grid.gate_of.item(place) >= 0 or any(self._yard.toll.item(other) == 0 for other in beside)

    def _make_way_in(self, load: int) -> bool:
        """For a station to which the empty vehicle has no way, or from which it has none to a free slot."""
        yard = self._yard
        mark, way = len(yard.carries), self._way(yard.place[load], yard.dock, PINNED_TOLL)
        if way and self._clear(way, (), way) and self._put_away(load, ()):
            return True
        yard.undo(mark)
        for opener in map(self._opener, (FAR, PINNED_TOLL)):
            if opener.open(load, yard.dock) and (
                self._put_away(load, ()) or (opener.gain_room() and self._put_away(load, ()))
            ):
                return True
            yard.undo(mark)
        return False

    def _cells(self, origin: int, pinned_toll: int) -> Ints:
        yard = self._yard
        cells = np.where(self._grid.stores, np.where(yard.occupant == FREE, EMPTY, LOADED), WALL)
        if pinned_toll == FAR:
            cells[yard.pinned()] = WALL
        cells[origin] = WALL
        return cells

    def _push(self, cells: Ints, origin: int) -> bool:
        hole = push(self._grid, cells, self._wave, origin)
        if hole < 0:
            return False
        way = trace(self._wave.before, hole)
        stops = [0, *(stop for stop in range(1, len(way)) if cells[way[stop]] != CORRIDOR)]
        for first, last in reversed(list(pairwise(stops))):
            self._yard.carry(way[first : last + 1])
        cells[hole] = LOADED
        return True

    def _slide(self, load: int, end: int, pinned_toll: int) -> None:
        yard, grid = self._yard, self._grid
        corridor = [yard.place[load]]
        cells = self._cells(corridor[0], pinned_toll)
        steps = slide(grid, cells, self._wave, corridor[0], end, self._quarter_moves_to_go(cells, corridor[0], end))
        for place, advance in steps.tolist():
            if advance:
                yard.carry(corridor, load)
                cells[corridor] = np.where(grid.stores[corridor], EMPTY, WALL)
                corridor = corridor[-1:]
                cells[corridor] = WALL
            if cells[place] == LOADED:
                self._push(cells, place)
            cells[place] = CORRIDOR
            corridor = [*corridor, place]
        if len(steps):
            yard.carry(corridor, load)

    def _quarter_moves_to_go(self, cells: Ints, origin: int, end: int) -> Ints:
        """Each load on the way takes at least one move, and three if there is one free slot.

        With more free slots a large yard is searched greedily, at the four or so that it takes when nearly full.
        """
        toll = np.where(cells == LOADED, LOAD_TOLL, np.where(cells == EMPTY, 0, FAR))
        toll[origin] = 0
        cost, _ = spread(self._grid, toll, end, -1)
        loads = np.maximum(cost - toll, 0) // LOAD_TOLL
        if len(cells) <= SMALL_YARD:
            return np.asarray(4 * loads, np.int64)
        return np.asarray((16 if np.count_nonzero(cells == EMPTY) > 1 else 11) * loads, np.int64)
