"""Finds steps that hold up a late load, or the last one, so that moves go where they can gain."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import draw
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.editing import SCAN
from floorwright_plugins.scheduling.shop.arrays import FLOW_TIME, MAKESPAN, NONE, TARDINESS, Shop
from floorwright_plugins.scheduling.shop.calendars import fit_step
from floorwright_plugins.scheduling.shop.precedence import has_started


@inner_kernel
def _costly_step(shop: Shop, chain: Chain) -> int:
    """The last step of a load whose delay costs something, drawn at random; or NONE."""
    found, count, makespan = NONE, 0, chain.mark_totals[0, -1, MAKESPAN]
    for load in shop.loads:
        step = load.end_step - 1
        complete = chain.kept_times[step].end + shop.steps[step].settle
        costs = chain.weights[FLOW_TIME] > 0 or (chain.weights[TARDINESS] > 0 and complete > load.due)
        if load.open_step <= step and (costs or (chain.weights[MAKESPAN] > 0 and complete >= makespan)):
            count += 1
            found = found if draw(chain.dice, count) else step
    return int(found)


@inner_kernel
def _holder(shop: Shop, chain: Chain, step: int) -> int:
    """Of the steps before in the list, the one that last gave up the station, a tool or people; or NONE."""
    transport, own, times = shop.plant[0].transport, shop.steps[step], chain.kept_times[step]
    option, found, latest = shop.options[times.option], NONE, -1
    shares = own.first_give > own.first_take or option.end_need > option.first_need
    place, on_station = chain.position[(step << transport) + transport], True
    for earlier in range(place - 1, max(-1, place - SCAN), -1):
        other = chain.order[earlier] >> transport
        theirs, rival, until = chain.kept_times[other], shop.steps[other], NONE
        if other == step:
            continue
        if on_station and theirs.station == times.station:
            until, on_station = theirs.end, False
        elif own.first_give > own.first_take and rival.end_give > rival.first_give:
            until = theirs.settled if shop.uses[rival.first_give] == shop.uses[own.first_take] else NONE
        elif option.end_need > option.first_need and shop.options[theirs.option].first_need == option.first_need:
            until = theirs.end
        if latest < until <= times.start:
            found, latest = other, until
        if latest == times.start or not (on_station or shares):
            break
    return int(found)


@inner_kernel
def trace(shop: Shop, chain: Chain) -> None:
    """Fills `chain.critical` with the steps along one critical path that wait for others."""
    run, step = chain.run[0], _costly_step(shop, chain)
    run.critical = 0
    while step != NONE and not has_started(shop, step) and run.critical < len(chain.critical):
        own, times, source = shop.steps[step], chain.kept_times[step], shop.steps[step].previous
        for arc in range(own.first_arc, own.end_arc):
            other = shop.arcs[arc].source
            if source == NONE or chain.kept_times[other].settled > chain.kept_times[source].settled:
                source = other
        ready = max(own.earliest, times.arrival, 0 if source == NONE else chain.kept_times[source].settled)
        holder = _holder(shop, chain, step) if fit_step(shop, step, times.option, ready)[0] < times.start else NONE
        if holder != NONE or shop.plant[0].transport or own.end_option - own.first_option > 1:
            chain.critical[run.critical, 0], chain.critical[run.critical, 1] = step, holder
            run.critical += 1
        step = source if holder == NONE else holder
