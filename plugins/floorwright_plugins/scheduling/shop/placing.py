"""Places one step after all those placed so far.

Invariant: whatever a step takes was given up by a step placed before it. So the order of placing is an order in
which the loads can really move, and no schedule built here holds a deadlock.
"""

from floorwright.sdk import NEVER, inner_kernel
from floorwright.sdk.scheduling import UNSET
from floorwright_plugins.scheduling.shop.arrays import (
    CHANGE,
    EARLINESS,
    FLOW_TIME,
    IDLE_TIME,
    LATE_LOADS,
    MAKESPAN,
    NONE,
    REASSIGNMENT,
    SETUP_TIME,
    SLACKNESS,
    SLIP,
    TARDINESS,
    WAITING,
    Shop,
    State,
)
from floorwright_plugins.scheduling.shop.batches import ALONE, JOINS, WAITED_FOR, can_join, enter_batch
from floorwright_plugins.scheduling.shop.blocking import evict, go_on, leaves_a_buffer, vacant_from
from floorwright_plugins.scheduling.shop.calendars import fit_step, settled
from floorwright_plugins.scheduling.shop.crews import staff, staffed_from
from floorwright_plugins.scheduling.shop.pools import borrow, equip
from floorwright_plugins.scheduling.shop.runs import keeps_runs
from floorwright_plugins.scheduling.shop.setups import FORBIDDEN_SLIP, is_forbidden, set_up, setup_time
from floorwright_plugins.scheduling.shop.waits import charge_waits, pull


@inner_kernel
def probe(shop: Shop, state: State, step: int, option: int, earliest: int, joining: int) -> tuple[int, int, int]:
    """Start, end and set-up time on the option's station. The start is NEVER if the step cannot be placed now. For a
    batch that is to wait for the step, it is before `earliest`."""
    station = shop.options[option].station
    if joining != ALONE and can_join(shop, state, step, option):
        lead = state.times[state.batches[shop.stations[station].batch].lead]
        if earliest <= lead.start or (joining == WAITED_FOR and earliest < NEVER):
            return lead.start, lead.end, JOINS
    if not keeps_runs(shop, state, step, station):
        return NEVER, NEVER, 0
    setup = setup_time(shop, state.stations[station].family, step, option)
    prepared = set_up(shop, state, station, vacant_from(shop, state, step, station), setup)[1]
    start, end = fit_step(shop, step, option, max(earliest, prepared, staffed_from(shop, state, option)))
    return start, end, setup


@inner_kernel
def turn_to_repeat(
    shop: Shop, state: State, step: int, station: int, start: int, earliest: int, first_turn: int, epoch: int
) -> int:
    """After `probe`: pulls the steps from `first_turn` on that are too early for this one, and returns the first
    turn that must then be placed again. NEVER if the step can be committed."""
    if start >= earliest:
        return pull(shop, state, step, start, first_turn, epoch)
    lead = state.times[state.batches[shop.stations[station].batch].lead]
    lead.pull, lead.epoch = earliest, epoch
    return int(lead.turn)


@inner_kernel
def commit(shop: Shop, state: State, step: int, option: int, start: int, end: int, setup: int) -> None:
    """Places the step as `probe` found it, once its load has been sent."""
    own, times, station = shop.steps[step], state.times[step], shop.options[option].station
    here, joins = state.stations[station], setup == JOINS
    times.option, times.station, times.start, times.end, times.evicts = option, station, start, end, NONE
    times.settled, times.lead, times.evicted = settled(shop, step, station, end), step, NEVER
    state.notes[step].setup_start = UNSET
    if not joins:
        _take_station(shop, state, step, option, setup)
    if leaves_a_buffer(shop, state, step):
        go_on(shop, state, step)
    equip(shop, state, step, times.settled)
    enter_batch(shop, state, step, station, joins)
    _charge(shop, state, step)
    done = times.settled if own.on_station else end
    if joins and here.gone < NEVER:
        here.free = max(here.free, here.gone)
    here.free, here.done = (max(here.free, done), max(here.done, done)) if joins else (done, done)
    here.family, here.gone, here.expects = own.family, NEVER, own.run_after
    if shop.stations[station].buffer != NONE and own.next != NONE:
        here.occupant = times.lead
    elif not joins:
        here.occupant = NONE


@inner_kernel
def _take_station(shop: Shop, state: State, step: int, option: int, setup: int) -> None:
    """What a batch needs only once."""
    times, totals, station = state.times[step], state.totals, shop.options[option].station
    here, setter, since, until = state.stations[station], shop.stations[station].setter, 0, 0
    if setup and setter != NONE:
        since, until = set_up(shop, state, station, vacant_from(shop, state, step, station), setup)
        state.notes[step].setup_start = since
    if here.occupant != NONE:
        evict(shop, state, step, station, setup)
    if until:
        borrow(shop, state, setter, 1, since, until)
    staff(shop, state, option, times.start, times.end)
    totals[SETUP_TIME] += setup
    if is_forbidden(shop, state, step, station):
        totals[SLIP] += FORBIDDEN_SLIP
    if here.done != UNSET:
        totals[IDLE_TIME] += times.start - here.done


@inner_kernel
def _charge(shop: Shop, state: State, step: int) -> None:
    own, times, totals = shop.steps[step], state.times[step], state.totals
    totals[SLACKNESS] += times.end
    if own.previous != NONE:
        totals[WAITING] += times.start - state.times[own.previous].settled
    charge_waits(shop, state, step)
    if own.pin != NONE:
        totals[SLIP] += times.start - own.pin
    if own.previous_station != NONE:
        totals[CHANGE] += abs(times.start - own.previous_start)
        totals[REASSIGNMENT] += times.station != own.previous_station
    if own.next == NONE:
        load, complete = shop.loads[own.load], times.end + own.settle
        totals[MAKESPAN] = max(totals[MAKESPAN], complete)
        totals[TARDINESS] += load.late_rate * max(0, complete - load.due)
        totals[LATE_LOADS] += load.late_rate * (complete > load.due)
        totals[EARLINESS] += load.early_rate * max(0, load.due_from - complete)
        totals[FLOW_TIME] += load.priority * (complete - load.release)
