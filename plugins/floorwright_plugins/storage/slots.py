"""Asks the placing kernel for a slot."""

import numpy as np

from floorwright.sdk import Floats
from floorwright_plugins.storage.occupancy import Occupancy
from floorwright_plugins.storage.placing import Newcomer, Outlook, cheapest_slot


def choose(yard: Occupancy, load: int, base: Floats, reshuffle_cost: float, sealing_cost: float) -> tuple[int, float]:
    """See `cheapest_slot`."""
    site, occupant, origin = yard.site, yard.occupant, yard.place[load]
    free = yard.toll == 0
    free[origin] = site.stores[origin]
    needed_s = yard.needed_s[occupant]
    parked = np.flatnonzero(site.stores & ~free)
    outlook = Outlook(
        free,
        needed_s,
        yard.pinned_s[occupant],
        yard.unhurried[occupant],
        parked[np.argsort(needed_s[parked], kind="stable")],
        site.station_place[site.gate_of[site.station_place] < 0],
    )
    newcomer = Newcomer(yard.needed_s.item(load), yard.pinned_s.item(load), yard.unhurried.item(load))
    return cheapest_slot(yard.grid, outlook, newcomer, base, float(reshuffle_cost), float(sealing_cost))
