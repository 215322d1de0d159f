"""The paper's simulation: a free station starts, at once, the load that stands highest on its list."""

from floorwright.sdk import NEVER, Ints, inner_kernel, kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State
from floorwright_plugins.scheduling.shop.batches import ALONE
from floorwright_plugins.scheduling.shop.placing import commit, probe
from floorwright_plugins.scheduling.shop.pools import equipped_from
from floorwright_plugins.scheduling.shop.precedence import ready_from


@inner_kernel
def _start_next(shop: Shop, state: State, allowed: Ints, ranks: Ints, upcoming: Ints) -> bool:
    """Of all that can start first: on the station of lowest number, the load that it prefers."""
    best, best_option, best_key, best_end, best_setup = NONE, NONE, (NEVER, NONE, NONE), NEVER, 0
    for load in range(len(upcoming)):
        step = upcoming[load]
        if step == shop.loads[load].end_step:
            continue
        earliest = max(ready_from(shop, state, step), equipped_from(shop, state, step, 1))
        for option in range(shop.steps[step].first_option, shop.steps[step].end_option):
            station = shop.options[option].station
            if (
                allowed[option]
                and (max(earliest, state.stations[station].free), station, ranks[station, load]) < best_key
            ):
                start, end, setup = probe(shop, state, step, option, earliest, ALONE)
                if (start, station, ranks[station, load]) < best_key:
                    best, best_option, best_end, best_setup = step, option, end, setup
                    best_key = start, station, ranks[station, load]
    if best != NONE:
        commit(shop, state, best, best_option, best_key[0], best_end, best_setup)
        upcoming[shop.steps[best].load] += 1
    return best != NONE


@kernel
def simulate(shop: Shop, state: State, allowed: Ints, lists: Ints, ranks: Ints, upcoming: Ints) -> bool:
    """`allowed` is by option; `lists` has a row of loads for each station. False if the line comes to a standstill."""
    for load in range(len(upcoming)):
        upcoming[load] = shop.loads[load].first_step
        for station in range(len(lists)):
            ranks[station, lists[station, load]] = load
    placed = 0
    while _start_next(shop, state, allowed, ranks, upcoming):
        placed += 1
    return placed == len(shop.steps)
