"""Longest waits. A step whose successor comes too late is pulled later, and so in turn are those before it."""

from floorwright.sdk import NEVER, inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, OVERWAIT, SLIP, Shop, State
from floorwright_plugins.scheduling.shop.calendars import fit_step, settled
from floorwright_plugins.scheduling.shop.precedence import has_started


@inner_kernel
def latest_start(shop: Shop, step: int, option: int, since: int, goal: int) -> int:
    """The latest time, from `since` on, at which the step can be let go and have settled by `goal`."""
    own = shop.options[option]
    if own.clock == NONE and shop.stations[own.station].calendar == NONE:
        return int(max(since, goal - own.duration - shop.steps[step].settle))
    grid = shop.plant[0].grid
    low, high = since // grid, min(goal, NEVER >> 2) // grid + 1
    while high - low > 1:
        middle = (low + high) >> 1
        if settled(shop, step, own.station, fit_step(shop, step, option, middle * grid)[1]) <= goal:
            low = middle
        else:
            high = middle
    return int(max(since, low * grid))


@inner_kernel
def pull(shop: Shop, state: State, step: int, start: int, first_turn: int, epoch: int) -> int:
    """The step is to start at `start`. Pulls the steps that would then wait too long for it, and those before them
    on their routes, if they were placed at `first_turn` or later. Returns the first turn to place again, or NEVER."""
    again = NEVER
    for first in range(shop.steps[step].first_arc, shop.steps[step].end_arc):
        arc, goal = first, start
        while arc != NONE:
            source = shop.arcs[arc].source
            times, needed = state.times[source], goal - shop.arcs[arc].longest
            if times.settled >= needed or has_started(shop, source) or times.turn < first_turn:
                break
            grid = shop.plant[0].grid
            times.pull = max(times.pull, latest_start(shop, source, times.option, times.start, needed - grid) + grid)
            times.epoch, again, goal, arc = epoch, min(again, times.turn), times.pull, NONE
            for earlier in range(shop.steps[source].first_arc, shop.steps[source].end_arc):
                if shop.arcs[earlier].source == shop.steps[source].previous:
                    arc = earlier
    return again


@inner_kernel
def charge_waits(shop: Shop, state: State, step: int) -> None:
    for arc in range(shop.steps[step].first_arc, shop.steps[step].end_arc):
        source = shop.arcs[arc].source
        over = state.times[step].start - state.times[source].settled - shop.arcs[arc].longest
        if over > 0:
            state.totals[OVERWAIT if has_started(shop, source) else SLIP] += over
