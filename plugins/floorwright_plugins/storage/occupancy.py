"""The yards while a plan is made: what stands where, and the moves so far, in order but not yet timed."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Ints
from floorwright.sdk.storage import Site
from floorwright_plugins.storage.grid import FAR, FREE, Bools, Grid, exposed, spread, trace


class Jammed(Exception):
    """This way of planning has no move left. It does not prove that no plan exists."""


class Carry(NamedTuple):
    load: int
    path: list[int]


class Occupancy:
    """Each carry can be driven once those before it are over. The dock holds any number of loads."""

    def __init__(self, site: Site, grid: Grid, places: list[int]) -> None:
        self.site, self.grid, self.dock = site, grid, site.dock
        self.place = list(places)
        self.occupant = np.full(site.places, FREE, np.int64)
        self.occupant[self.place] = np.arange(len(places))
        self.occupant[self.dock] = FREE
        self.toll = np.where(grid.stores & (self.occupant == FREE), 0, FAR)
        """0 for a free storage slot, and FAR for any other place."""
        self.carries: list[Carry] = []
        self._everywhere = np.ones(site.places, np.bool_)
        self.reshuffles = 0
        self.choices = 0
        """How many of the carries, undone ones too, went to a slot that a policy chose."""
        self.now_s = 0
        # By load, with a spare last entry that FREE picks when these are indexed by `occupant`.
        self.needed_s = np.full(len(places) + 1, NEVER, np.int64)
        self.pinned_s = np.zeros(len(places) + 1, np.int64)
        """It may not leave its slot before this."""
        self.unhurried = np.zeros(len(places) + 1, np.bool_)
        """It is complete from `needed_s`, and nothing waits for it."""

    def carry(self, path: list[int], load: int | None = None) -> None:
        """The load need be named only at the dock."""
        load = self.occupant.item(path[0]) if load is None else load
        self.carries.append(Carry(load, path))
        self.reshuffles += self._is_reshuffle(path)
        self._shift(load, path[0], path[-1])

    def undo(self, length: int) -> None:
        """Takes back all but the first `length` carries."""
        while len(self.carries) > length:
            load, path = self.carries.pop()
            self.reshuffles -= self._is_reshuffle(path)
            self._shift(load, path[-1], path[0])

    def free_path(self, origin: int, end: int) -> list[int] | None:
        """The quickest over free slots, if the vehicle can get to the load."""
        reach = self.within_reach()
        if not (reach[origin] and (reach[end] or self.site.stores[origin])):
            return None
        cost, before = spread(self.grid, self.toll, origin, end)
        return trace(before, end) if cost[end] < FAR else None

    def within_reach(self) -> Bools:
        """Where an empty vehicle can go. One that has taken a load from a slot can always go back by that slot."""
        return self._everywhere if self.site.storage.pass_under_loads else self.exposed()

    def exposed(self) -> Bools:
        return exposed(self.grid, self.occupant)

    def pinned(self) -> Bools:
        """By place."""
        return np.greater(self.pinned_s[self.occupant], self.now_s) & self.site.stores

    def may_ship(self, load: int) -> bool:
        return bool(self.unhurried[load] and self.needed_s[load] <= self.now_s)

    def free_slots(self) -> Ints:
        return np.flatnonzero(self.toll == 0)

    def _is_reshuffle(self, path: list[int]) -> bool:
        return bool(self.site.stores[path[0]] and self.site.stores[path[-1]])

    def _shift(self, load: int, origin: int, end: int) -> None:
        self.place[load] = end
        self.occupant[origin] = FREE
        if self.grid.stores[origin]:
            self.toll[origin] = 0
        if end != self.dock:
            self.occupant[end], self.toll[end] = load, FAR
