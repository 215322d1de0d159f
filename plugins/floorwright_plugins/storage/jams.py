"""Proves that a yard has no plan at all, however late, and says why.

More loads never help. So the loads of the orders are taken away, and so is all stock that is to leave and can. If
something is impossible even then, it always is. A load is taken to stand in a slot between two moves, never on
the road.
"""

import numpy as np

from floorwright.sdk import Ints
from floorwright.sdk.storage import YardProblem
from floorwright_plugins.storage.digging import Digger
from floorwright_plugins.storage.grid import FAR, Grid
from floorwright_plugins.storage.occupancy import Occupancy
from floorwright_plugins.storage.opening import SLOT_TOLL, depths, usable_room
from floorwright_plugins.storage.shunting import Shunting

SHOWN = 3


def prove_jam(problem: YardProblem, grid: Grid) -> str | None:
    """None if there is no proof. For a yard with only stock in it, there is then a plan."""
    site, loads = problem.site, problem.loads
    is_stock = [
        site.stores.item(load.place) and all(visit.place == site.dock for visit in load.visits) for load in loads
    ]
    yard = Occupancy(
        site, grid, [own.place if stays else site.dock for own, stays in zip(loads, is_stock, strict=True)]
    )
    leaving = [number for number, load in enumerate(loads) if is_stock[number] and load.visits]
    leaving.sort(key=lambda load: loads[load].visits[0].start_s)
    digger, stuck = Digger(yard, lambda load, time_s, may_wait: int(time_s.argmin())), leaving
    while len(rest := [load for load in stuck if not digger.bring(load, site.dock, fewest=False)]) < len(stuck):
        stuck = rest
    gone = len(leaving) - len(stuck) + sum(bool(site.stores[load.place]) for load in loads) - sum(is_stock)
    proof = _Proof(
        yard, f"once the {_count(gone, 'load')} that can leave {'is' if gone == 1 else 'are'} gone, " * bool(gone)
    )

    if stuck and all(reasons := [proof.against(yard.place[load], site.dock) for load in stuck]):
        first, others = loads[stuck[0]], [f'"{loads[load].id}"' for load in stuck[1:]]
        named = ", ".join(others[:SHOWN]) + f" and {len(others) - SHOWN:,} more" * (len(others) > SHOWN)
        also = f" Nor can {named} get out." * bool(others)
        return f'load "{first.id}" at {site.describe(first.place)} can never get out: {reasons[0]}.{also} {proof.cure}'
    if stuck:
        return None
    stations = {visit.place: None for load in loads if load.place == site.dock for visit in load.visits}
    for place in stations:
        if place != site.dock and (reason := proof.against(site.dock, place)):
            return f"no load can ever reach {site.describe(place)}: {reason}. {proof.cure}"
    resting = (load for load in loads if any(v.settled_s > v.end_s and v is not load.visits[-1] for v in load.visits))
    if (load := next(resting, None)) and (reason := proof.against_storing()):
        return f'load "{load.id}" must settle in a slot, and can never get one: {reason}. {proof.cure}'
    return None


class _Proof:
    def __init__(self, yard: Occupancy, after: str) -> None:
        self._yard, self._after, self._pass_under = yard, after, yard.site.storage.pass_under_loads
        self._depths: Ints = depths(yard, yard.grid.stores)
        self._free = len(yard.free_slots())
        self._room = self._free if self._pass_under else usable_room(self._depths[yard.free_slots()])
        further = "" if self._pass_under else ", or use vehicles that pass under loads"
        self.cure = f"Begin with less stock, add slots or open more gates{further}."

    def against(self, origin: int, end: int) -> str | None:
        """Why no load gets from the one place to the other. One of them is the dock."""
        inner = origin if end == self._yard.dock else end
        if (depth := self._depths.item(inner)) >= FAR // SLOT_TOLL:
            return "stations and blocked slots cut it off from the road"
        if self._pass_under:
            return self._against_shunting(origin, end)
        if depth <= self._room:
            return None
        crossing = f"every way between it and the road crosses at least {_count(depth, 'slot')}"
        return f"{crossing}, and a vehicle needs the whole way free at once; but {self._after}{self._lack()}"

    def against_storing(self) -> str | None:
        return None if self._room else self._after + self._lack()

    def _lack(self) -> str:
        free, room = self._free, self._room
        if room == free:
            return f"only {_count(free, 'slot')} {'is' if free == 1 else 'are'} free" if free else "no slot is free"
        depth = np.sort(self._depths[self._yard.free_slots()]).item(room)
        usable = f"only {room:,} of the {free:,} free slots can be used" if room else "no free slot can be used"
        return (
            f"{usable}: the {'next' if room else 'nearest'} lies behind {depth:,} slots, and to push a load into it "
            f"{_count(depth - 1, 'other slot')} would have to be free"
        )

    def _against_shunting(self, origin: int, end: int) -> str | None:
        yard, shunting = self._yard, Shunting(self._yard, origin, end)
        if shunting.search():
            return None
        if not self._free:
            return f"{self._after}no slot is free, so nothing in its way can move"
        nearest = min((state.place for state in shunting.reached), key=lambda place: shunting.to_go[place])
        goal = np.where(yard.grid.stores & (np.arange(len(yard.toll)) != nearest), shunting.to_go, FAR).argmin()
        ahead = next(int(part.sum()) for part in shunting.parts(nearest) if part[goal])
        return (
            f"loads cannot pass each other in a lane that is one slot wide, and {self._after}it gets no further than "
            f"{yard.site.describe(nearest)}. It then has the only {_count(self._free, 'free slot')} behind it, and the "
            f"{_count(ahead, 'slot')} ahead of it {'is' if ahead == 1 else 'are all'} taken"
        )


def _count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'s' * (amount != 1)}"
