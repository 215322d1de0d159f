"""Opens a way from the road into a crowded yard, for vehicles that cannot pass under loads.

Such a vehicle lifts only a load that free slots join to the road. If no move shuts a free slot in, those slots can be
given any shape, so `n` of them open a way to a load behind `n` slots, and to a free slot behind `n + 1`. That slot
then counts too. Nothing deeper can ever be touched, so this finds a way whenever there is one.
"""

from collections.abc import Callable, Sequence

import numpy as np

from floorwright.sdk import Ints
from floorwright_plugins.storage.grid import FAR, FREE, Bools, exposed, spread, trace
from floorwright_plugins.storage.occupancy import Occupancy

SLOT_TOLL = 10**7
"""Above any driving time."""
TOLLS = (1, 20), (1, 1), (SLOT_TOLL // 10**4, 1)
"""For each slot and each load on a way: from the way with the fewest loads to the shortest."""

ChooseSlot = Callable[[int, Ints, bool], int]
"""Its slot or -1, given a load, its driving time to each place (FAR where it may not go), and whether it may wait."""


def depths(yard: Occupancy, usable: Bools) -> Ints:
    """For each place, the fewest slots that lie between it and the road; FAR // SLOT_TOLL if there is no way."""
    grid, toll = yard.grid, np.where(usable, SLOT_TOLL, FAR)
    with_own = np.append(spread(grid, toll, yard.dock, -1)[0] // SLOT_TOLL, FAR // SLOT_TOLL)
    with_own[yard.dock] = FAR // SLOT_TOLL
    return np.where(grid.gate_of >= 0, 0, with_own[grid.neighbours].min(axis=1))


def usable_room(free_depths: Ints) -> int:
    """How many of the free slots at these depths can be joined to the road."""
    too_deep = np.sort(free_depths) > np.arange(len(free_depths)) + 1
    return int(too_deep.argmax()) if too_deep.any() else len(free_depths)


class Opener:
    """`usable` are the slots that are free, or whose loads may be moved."""

    def __init__(self, yard: Occupancy, choose_slot: ChooseSlot, usable: Bools) -> None:
        self._yard, self._choose_slot, self._usable = yard, choose_slot, usable
        self._depths = depths(yard, usable)

    def open(self, load: int, end: int) -> bool:
        """Frees the ways from the road to the load and to `end`. If it cannot, the yards stay as they were."""
        yard, mark = self._yard, len(self._yard.carries)
        origin = yard.place[load]
        if max(self._depths[[origin, end]]) > usable_room(self._depths[yard.free_slots()]) + yard.site.stores[origin]:
            return False
        while not any(self._open_both(load, end, tolls) for tolls in TOLLS):
            if not self.gain_room():
                yard.undo(mark)
                return False
        return True

    def gain_room(self) -> bool:
        """Joins one more free slot to the road."""
        yard = self._yard
        shut_in = np.flatnonzero((yard.toll == 0) & ~yard.exposed())
        if not len(shut_in):
            return False
        mark, way = len(yard.carries), self._way(int(shut_in[self._depths[shut_in].argmin()]), TOLLS[-1], ())
        if way is not None and self._clear(way):
            return True
        yard.undo(mark)
        return False

    def _open_both(self, load: int, end: int, tolls: tuple[int, int]) -> bool:
        """The way to `end` comes first, as that may move the load."""
        yard, mark = self._yard, len(self._yard.carries)
        first = self._way(end, tolls, ())
        if first is not None and self._clear(first):
            second = self._way(yard.place[load], tolls, first)
            if second is not None and self._clear(list(dict.fromkeys(first + second))):
                return True
        yard.undo(mark)
        return False

    def _way(self, place: int, tolls: tuple[int, int], shared: Sequence[int]) -> list[int] | None:
        """The slots between the road and the place, from the outside in."""
        yard, unit = self._yard, SLOT_TOLL // 100
        if yard.grid.gate_of[place] >= 0:
            return []
        toll = np.where(self._usable, unit * (tolls[0] + tolls[1] * (yard.occupant != FREE)), FAR)
        toll[list(shared)] = 0
        cost, before = spread(yard.grid, toll, yard.dock, place)
        return trace(before, place)[1:-1] if cost[place] < FAR else None

    def _clear(self, way: list[int]) -> bool:
        yard = self._yard
        for origin in way:
            if (load := yard.occupant.item(origin)) == FREE:
                continue
            if yard.may_ship(load) and (path := yard.free_path(origin, yard.dock)):
                yard.carry(path)
                continue
            time_s, before = spread(yard.grid, yard.toll, origin, -1)
            time_s[way] = FAR
            time_s[self._shutting_in(origin, np.flatnonzero(time_s < FAR))] = FAR
            if time_s.min() >= FAR or (slot := self._choose_slot(load, time_s, False)) < 0:
                return False
            yard.choices += 1
            yard.carry(trace(before, slot), load)
        return True

    def _shutting_in(self, origin: int, slots: Ints) -> list[int]:
        """Those of the slots in which the load from `origin` would cut another of them off from the road."""
        occupant, found = self._yard.occupant.copy(), []
        load, occupant[origin] = occupant[origin], FREE
        for slot in slots.tolist():
            occupant[slot] = load
            if not exposed(self._yard.grid, occupant)[slots].all():
                found.append(slot)
            occupant[slot] = FREE
        return found
