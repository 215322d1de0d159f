"""A step can join the last batch on a station, if it is like the batch's first step and no longer."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop, State

IF_READY, WAITED_FOR, ALONE = range(3)
"""Whether a step joins a batch only if it is there in time, has the batch wait for it, or begins a new one."""
JOINS = -1
"""In place of the set-up time of a step that joins a batch."""


@inner_kernel
def can_join(shop: Shop, state: State, step: int, option: int) -> bool:
    mine, own = shop.options[option], shop.steps[step]
    station = shop.stations[mine.station]
    if station.batch == NONE or state.batches[station.batch].lead == NONE:
        return False
    batch = state.batches[station.batch]
    theirs = shop.options[state.times[batch.lead].option]
    return bool(
        shop.steps[batch.lead].recipe == own.recipe
        and batch.members < station.capacity
        and batch.size + shop.loads[own.load].size <= station.room
        and (mine.duration <= theirs.duration and mine.setup <= theirs.setup and mine.team == theirs.team)
        and (own.previous == NONE or state.times[own.previous].lead != batch.lead)
    )


@inner_kernel
def enter_batch(shop: Shop, state: State, step: int, station: int, joins: bool) -> None:
    if shop.stations[station].batch == NONE:
        return
    own, batch = shop.steps[step], state.batches[shop.stations[station].batch]
    if not joins:
        batch.lead, batch.start, batch.members, batch.size, batch.staying = step, state.times[step].start, 0, 0, 0
    state.times[step].lead = batch.lead
    batch.members += 1
    batch.size += shop.loads[own.load].size
    batch.staying += own.next != NONE and shop.stations[station].buffer != NONE
