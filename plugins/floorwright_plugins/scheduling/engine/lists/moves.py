"""Draws a neighbour: changes genes, and moves items in the trial list."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, some
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.critical import trace
from floorwright_plugins.scheduling.engine.lists.editing import (
    carry,
    find_rival,
    is_staffed,
    item_of,
    items_of,
    rewrite,
    send_to,
    touch,
    touch_step,
)
from floorwright_plugins.scheduling.engine.lists.grouping import move_family, move_run, rebatch
from floorwright_plugins.scheduling.engine.lists.holding import change_hold
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop

SORT_SHARE, LOAD_SHARE = 0.02, 0.15
CRITICAL_USES = 24
"""How many moves are drawn from one critical path."""


@inner_kernel
def _overtake(shop: Shop, chain: Chain, item: int, elsewhere: bool) -> None:
    """Moves an item past a few of its rivals, perhaps on another station."""
    transport = shop.plant[0].transport
    step = item >> transport
    own, gene = shop.steps[step], chain.genes[step]
    choices, way = own.end_option - own.first_option, 2 * draw(chain.dice, 2) - 1
    if elsewhere and choices > 1:
        before = gene.option
        gene.option = own.first_option + (before - own.first_option + 1 + draw(chain.dice, choices - 1)) % choices
        touch_step(shop, chain, step)
        if not draw(chain.dice, 3):
            _exchange(shop, chain, step, shop.options[before].station, way)
            return
        if not draw(chain.dice, 3):
            return
    station = shop.options[gene.option].station
    if (transport and not item & 1) or (
        (is_staffed(shop, chain, step) or own.first_give > own.first_take) and not draw(chain.dice, 3)
    ):
        station = NONE
    place = find_rival(shop, chain, item, station, way, few(chain.dice))
    if place != NONE:
        if gene.hold and draw(chain.dice, 2):
            gene.hold = 0
            touch_step(shop, chain, step)
        # Going forward a step takes its trip along anyway, and going back a trip takes its step.
        together = transport and draw(chain.dice, 2)
        carry(shop, chain, (step << 1) + (way < 0) if together else item, place + (way > 0))


@inner_kernel
def _exchange(shop: Shop, chain: Chain, step: int, vacated: int, way: int) -> None:
    """Gives the station that the step has left to a neighbour on the station that it has gone to."""
    place = find_rival(shop, chain, item_of(shop, step), shop.options[chain.genes[step].option].station, way, 1)
    if place != NONE:
        other = chain.order[place] >> shop.plant[0].transport
        for option in range(shop.steps[other].first_option, shop.steps[other].end_option):
            if shop.options[option].station == vacated:
                chain.genes[other].option = option
                touch_step(shop, chain, other)


@inner_kernel
def _float(shop: Shop, chain: Chain, step: int, target: int) -> None:
    """Takes up the step at `target`, and the rest of its load as soon as each is ready, on the best station."""
    transport, load = shop.plant[0].transport, shop.steps[step].load
    first, end = items_of(shop, load)
    for item in range(first, end):
        if item >> transport >= step or chain.position[item] >= target:
            send_to(chain, item, target)
            gene, own = chain.genes[item >> transport], shop.steps[item >> transport]
            if not transport:
                gene.option = NONE
            elif not draw(chain.dice, 2 * (end - first)):
                gene.option = own.first_option + draw(chain.dice, own.end_option - own.first_option)
            if own.next != NONE or draw(chain.dice, 2):
                gene.hold = 0
            touch_step(shop, chain, item >> transport)
    chain.backlog[load, 0] = -(step << transport) - 2
    chain.run[0].floating = True


@inner_kernel
def _move_load(shop: Shop, chain: Chain, step: int, swap: bool) -> None:
    """Lets a load, or the rest of it, go earlier or later; or in place of another, which goes in its place."""
    transport, own = shop.plant[0].transport, shop.steps[step]
    if swap or draw(chain.dice, 2):
        step = shop.loads[own.load].open_step
    item, way = item_of(shop, step), 2 * draw(chain.dice, 2) - 1
    place = chain.position[item]
    target = min(max(0, place + way * some(chain.dice, len(chain.order))), len(chain.order) - 1)
    if draw(chain.dice, 2):
        holds = shop.steps[step].first_give > shop.steps[step].first_take
        rival = find_rival(shop, chain, item, NONE if holds else chain.kept_times[step].station, way, few(chain.dice))
        target = target if rival == NONE else rival
    other = shop.steps[chain.order[target] >> transport].load
    if swap and other != own.load:
        partner = shop.loads[other].open_step
        target = chain.position[partner << transport]
        _float(shop, chain, partner, place)
    _float(shop, chain, step, target + (way > 0 and not swap))
    if chain.run[0].holding and draw(chain.dice, 2):
        chain.genes[step].hold = chain.kept_times[chain.order[target] >> transport].start


@inner_kernel
def _sort_stretch(shop: Shop, chain: Chain, place: int) -> None:
    """Puts part of the list in order of time, which the other moves rely on. It seldom changes the schedule."""
    transport, end = shop.plant[0].transport, min(place + 64, len(chain.order))
    touch(chain, place)
    touch(chain, end - 1)
    for unsorted in range(place + 1, end):
        item, slot = chain.trial[unsorted], unsorted
        while slot > place and _time_of(chain, chain.trial[slot - 1], transport) > _time_of(chain, item, transport):
            chain.trial[slot] = chain.trial[slot - 1]
            slot -= 1
        chain.trial[slot] = item


@inner_kernel
def _time_of(chain: Chain, item: int, transport: int) -> int:
    times = chain.kept_times[item >> transport]
    return int(times.pickup if transport and not item & 1 and times.pickup >= 0 else times.start)


@inner_kernel
def _relieve(shop: Shop, chain: Chain) -> int:
    """Lets a step on a critical path pass the one that holds it up. Returns its item if some other move is to be made
    with it instead, or else NONE."""
    run, transport = chain.run[0], shop.plant[0].transport
    row = draw(chain.dice, run.critical)
    step, holder = chain.critical[row, 0], chain.critical[row, 1]
    if holder == NONE or shop.steps[holder].load == shop.steps[step].load or draw(chain.dice, 2):
        other = holder != NONE and draw(chain.dice, 2)
        return int(((holder if other else step) << transport) + draw(chain.dice, 1 + transport))
    if (
        chain.kept_times[holder].station != chain.kept_times[step].station
        and shop.steps[holder].end_give > shop.steps[holder].first_give
    ):
        # It holds a tool, so it must be passed where it took that.
        holder = shop.loads[shop.steps[holder].load].open_step
    if draw(chain.dice, 2):
        carry(
            shop,
            chain,
            item_of(shop, step),
            min(chain.position[holder << transport], chain.position[item_of(shop, step)]),
        )
    else:
        carry(
            shop,
            chain,
            holder << transport,
            max(chain.position[item_of(shop, step)], chain.position[holder << transport]) + 1,
        )
    return NONE


@inner_kernel
def propose(shop: Shop, chain: Chain) -> bool:
    """Whether anything was changed."""
    run, transport = chain.run[0], shop.plant[0].transport
    run.low, run.high, run.moved, run.floating = len(chain.order), -1, 0, False
    place = draw(chain.dice, len(chain.order))
    item, kind = chain.order[place], chance(chain.dice)
    if kind >= SORT_SHARE and chance(chain.dice) < run.critical_share:
        run.critical_age += 1
        if run.critical_age > CRITICAL_USES:
            run.critical_age = 0
            trace(shop, chain)
        item = _relieve(shop, chain) if run.critical else item
    step = item >> transport
    if item == NONE:
        pass
    elif kind < SORT_SHARE:
        _sort_stretch(shop, chain, max(0, place - 32))
    elif kind < SORT_SHARE + LOAD_SHARE:
        _move_load(shop, chain, step, draw(chain.dice, 2) == 0)
    elif (shop.steps[step].run_before != NONE or shop.steps[step].run_after != NONE) and draw(chain.dice, 4):
        move_run(shop, chain, step)
    elif shop.stations[chain.kept_times[step].station].batch != NONE and draw(chain.dice, 2):
        rebatch(shop, chain, step)
    elif shop.plant[0].has_setups and draw(chain.dice, 8) == 0:
        move_family(shop, chain, item_of(shop, step))
    elif run.holding and draw(chain.dice, 3) == 0:
        change_hold(shop, chain, step)
    else:
        revehicle = shop.plant[0].vehicles > 1 and draw(chain.dice, 12) == 0
        if revehicle or (chain.genes[step].vehicle != NONE and draw(chain.dice, 2)):
            # A vehicle that is chosen greedily adapts to other moves, so few should be prescribed.
            chain.genes[step].vehicle = draw(chain.dice, shop.plant[0].vehicles) if revehicle else NONE
            touch_step(shop, chain, step)
        if not revehicle or draw(chain.dice, 2):
            _overtake(shop, chain, item, draw(chain.dice, 3) == 0)
    if run.moved:
        rewrite(chain)
    return bool(run.high >= 0)
