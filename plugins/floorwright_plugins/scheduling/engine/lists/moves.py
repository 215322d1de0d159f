"""Draws a neighbour: changes genes, and moves items in the trial list."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import chance, draw, few, some
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.critical import trace
from floorwright_plugins.scheduling.shop.arrays import EARLINESS, NONE, Shop
from floorwright_plugins.scheduling.shop.batches import ALONE, IF_READY, WAITED_FOR
from floorwright_plugins.scheduling.shop.waits import latest_start

SORT_SHARE, LOAD_SHARE = 0.02, 0.15
CRITICAL_USES = 24
"""How many moves are drawn from one critical path."""
SCAN = 400
"""How far along the list a move looks for a partner."""


@inner_kernel
def _items_of(shop: Shop, load: int) -> tuple[int, int]:
    transport = shop.plant[0].transport
    return shop.loads[load].open_step << transport, shop.loads[load].end_step << transport


@inner_kernel
def _item_of(shop: Shop, step: int) -> int:
    return int((step << shop.plant[0].transport) + shop.plant[0].transport)


@inner_kernel
def _touch(chain: Chain, place: int) -> None:
    run = chain.run[0]
    run.low, run.high = min(run.low, place), max(run.high, place)


@inner_kernel
def _touch_step(shop: Shop, chain: Chain, step: int) -> None:
    _touch(chain, chain.position[step << shop.plant[0].transport])
    _touch(chain, chain.position[_item_of(shop, step)])


@inner_kernel
def _send_to(chain: Chain, item: int, target: int) -> None:
    """Notes that the item is to go before what is now at `target`. Notes are kept in order of target."""
    run = chain.run[0]
    row = run.moved
    if chain.trial[chain.position[item]] == NONE or row == len(chain.moves):
        return
    while row and chain.moves[row - 1, 1] > target:
        chain.moves[row, 0], chain.moves[row, 1] = chain.moves[row - 1, 0], chain.moves[row - 1, 1]
        row -= 1
    chain.moves[row, 0], chain.moves[row, 1] = item, target
    run.moved += 1
    chain.trial[chain.position[item]] = NONE
    _touch(chain, chain.position[item])
    _touch(chain, min(target, len(chain.order) - 1))


@inner_kernel
def _carry(shop: Shop, chain: Chain, item: int, target: int) -> None:
    """Moves the item, and with it those of its load that would otherwise be out of order."""
    first, end = _items_of(shop, shop.steps[item >> shop.plant[0].transport].load)
    for own in range(first, end):
        if own == item or (chain.position[own] >= target if own < item else chain.position[own] < target):
            _send_to(chain, own, target)


@inner_kernel
def _rewrite(chain: Chain) -> None:
    run = chain.run[0]
    for row in range(run.moved):
        place = chain.position[chain.moves[row, 0]]
        chain.trial[place], chain.order[place] = chain.order[place], NONE
    row, out = 0, run.low
    for place in range(run.low, run.high + 2):
        while row < run.moved and chain.moves[row, 1] == place:
            chain.trial[out] = chain.moves[row, 0]
            row, out = row + 1, out + 1
        if place <= run.high and chain.order[place] != NONE:
            chain.trial[out] = chain.order[place]
            out += 1
    for row in range(run.moved):
        chain.order[chain.position[chain.moves[row, 0]]] = chain.moves[row, 0]


@inner_kernel
def _is_staffed(shop: Shop, chain: Chain, step: int) -> bool:
    option = shop.options[chain.kept_times[step].option]
    return bool(option.end_need > option.first_need or shop.stations[option.station].setter != NONE)


@inner_kernel
def _rival(shop: Shop, chain: Chain, item: int, station: int, way: int, count: int) -> int:
    """The place of the `count`-th item along the list that wants the same as this: the station, a vehicle, or if
    `station` is NONE a tool or crew. The last one found if there are fewer, or NONE."""
    transport, found = shop.plant[0].transport, NONE
    own, place = shop.steps[item >> transport], chain.position[item]
    for _ in range(min(SCAN, place if way < 0 else len(chain.order) - 1 - place)):
        place += way
        other = chain.order[place]
        rival = shop.steps[other >> transport]
        if (other ^ item) & transport or rival.load == own.load:
            continue
        if station != NONE:
            clash = chain.kept_times[other >> transport].station == station
        elif transport and not item & 1:
            clash = True
        elif own.first_give > own.first_take:
            clash = rival.first_give > rival.first_take and shop.uses[rival.first_take] == shop.uses[own.first_take]
        else:
            clash = _is_staffed(shop, chain, other >> transport)
        if clash:
            found, count = place, count - 1
            if not count:
                break
    return int(found)


@inner_kernel
def _place_at(shop: Shop, chain: Chain, place: int, time: int) -> int:
    """Near `place`, where the list comes to this time."""
    transport = shop.plant[0].transport
    while place < len(chain.order) and chain.kept_times[chain.order[place] >> transport].start < time:
        place += 1
    while place and chain.kept_times[chain.order[place - 1] >> transport].start >= time:
        place -= 1
    return place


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
        _touch_step(shop, chain, step)
        if not draw(chain.dice, 3):
            _exchange(shop, chain, step, shop.options[before].station, way)
            return
        if not draw(chain.dice, 3):
            return
    station = shop.options[gene.option].station
    if (transport and not item & 1) or (
        (_is_staffed(shop, chain, step) or own.first_give > own.first_take) and not draw(chain.dice, 3)
    ):
        station = NONE
    place = _rival(shop, chain, item, station, way, few(chain.dice))
    if place != NONE:
        if gene.hold and draw(chain.dice, 2):
            gene.hold = 0
            _touch_step(shop, chain, step)
        # Going forward a step takes its trip along anyway, and going back a trip takes its step.
        together = transport and draw(chain.dice, 2)
        _carry(shop, chain, (step << 1) + (way < 0) if together else item, place + (way > 0))


@inner_kernel
def _exchange(shop: Shop, chain: Chain, step: int, vacated: int, way: int) -> None:
    """Gives the station that the step has left to a neighbour on the station that it has gone to."""
    place = _rival(shop, chain, _item_of(shop, step), shop.options[chain.genes[step].option].station, way, 1)
    if place != NONE:
        other = chain.order[place] >> shop.plant[0].transport
        for option in range(shop.steps[other].first_option, shop.steps[other].end_option):
            if shop.options[option].station == vacated:
                chain.genes[other].option = option
                _touch_step(shop, chain, other)


@inner_kernel
def _float(shop: Shop, chain: Chain, step: int, target: int) -> None:
    """Takes up the step at `target`, and the rest of its load as soon as each is ready, on the best station."""
    transport, load = shop.plant[0].transport, shop.steps[step].load
    first, end = _items_of(shop, load)
    for item in range(first, end):
        if item >> transport >= step or chain.position[item] >= target:
            _send_to(chain, item, target)
            gene, own = chain.genes[item >> transport], shop.steps[item >> transport]
            if not transport:
                gene.option = NONE
            elif not draw(chain.dice, 2 * (end - first)):
                gene.option = own.first_option + draw(chain.dice, own.end_option - own.first_option)
            if own.next != NONE or draw(chain.dice, 2):
                gene.hold = 0
            _touch_step(shop, chain, item >> transport)
    chain.backlog[load, 0] = -(step << transport) - 2
    chain.run[0].floating = True


@inner_kernel
def _move_load(shop: Shop, chain: Chain, step: int, swap: bool) -> None:
    """Lets a load, or the rest of it, go earlier or later; or in place of another, which goes in its place."""
    transport, own = shop.plant[0].transport, shop.steps[step]
    if swap or draw(chain.dice, 2):
        step = shop.loads[own.load].open_step
    item, way = _item_of(shop, step), 2 * draw(chain.dice, 2) - 1
    place = chain.position[item]
    target = min(max(0, place + way * some(chain.dice, len(chain.order))), len(chain.order) - 1)
    if draw(chain.dice, 2):
        holds = shop.steps[step].first_give > shop.steps[step].first_take
        rival = _rival(shop, chain, item, NONE if holds else chain.kept_times[step].station, way, few(chain.dice))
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
def _hold(shop: Shop, chain: Chain, step: int) -> None:
    """Changes how long a step waits on purpose."""
    load, grid = shop.loads[shop.steps[step].load], shop.plant[0].grid
    if chain.weights[EARLINESS] and draw(chain.dice, 2):
        step = load.end_step - 1
    own, times, item = shop.steps[step], chain.kept_times[step], _item_of(shop, step)
    kind, hold = draw(chain.dice, 6), 0
    if kind == 0 and own.previous_station != NONE:
        hold = own.previous_start
    elif kind <= 1 and chain.weights[EARLINESS]:
        after = own.remaining - own.shortest - own.settle
        hold = latest_start(shop, step, chain.genes[step].option, 0, load.due_from - after) + grid * (
            draw(chain.dice, 4) == 0
        )
    elif kind <= 2:
        place = _rival(shop, chain, item, times.station, 1, 1)
        if place != NONE:
            next_start = chain.kept_times[chain.order[place] >> shop.plant[0].transport].start
            hold = latest_start(
                shop, step, chain.genes[step].option, 0, next_start + (0 if own.on_station else own.settle)
            )
    elif kind <= 4:
        hold = max(
            0, times.start + (2 * draw(chain.dice, 2) - 1) * grid * some(chain.dice, 4 * own.remaining // grid + 2)
        )
        if draw(chain.dice, 2):
            _hold_along(shop, chain, chain.position[item], hold - times.start)
    chain.genes[step].hold = hold
    _touch_step(shop, chain, step)
    if draw(chain.dice, 2):
        _carry(shop, chain, item, _place_at(shop, chain, chain.position[item], hold or times.start))


@inner_kernel
def _hold_along(shop: Shop, chain: Chain, place: int, shift: int) -> None:
    """Shifts the waiting of the steps around this place too, so that a block can move as one."""
    reach = some(chain.dice, 32)
    for other in range(max(0, place - reach), min(place + reach + 1, len(chain.order))):
        step = chain.order[other] >> shop.plant[0].transport
        if chain.kept_genes[step].hold:
            chain.genes[step].hold = max(0, chain.kept_times[step].start + shift)
            _touch_step(shop, chain, step)


@inner_kernel
def _sort_stretch(shop: Shop, chain: Chain, place: int) -> None:
    """Puts part of the list in order of time, which the other moves rely on. It seldom changes the schedule."""
    transport, end = shop.plant[0].transport, min(place + 64, len(chain.order))
    _touch(chain, place)
    _touch(chain, end - 1)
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
        _carry(
            shop,
            chain,
            _item_of(shop, step),
            min(chain.position[holder << transport], chain.position[_item_of(shop, step)]),
        )
    else:
        _carry(
            shop,
            chain,
            holder << transport,
            max(chain.position[_item_of(shop, step)], chain.position[holder << transport]) + 1,
        )
    return NONE


@inner_kernel
def _rebatch(shop: Shop, chain: Chain, step: int) -> None:
    """Changes whether the step joins the batch before it, or takes it to another batch."""
    gene, item = chain.genes[step], _item_of(shop, step)
    _touch_step(shop, chain, step)
    if draw(chain.dice, 2):
        gene.joining = (gene.joining + 1 + draw(chain.dice, 2)) % (ALONE + 1)
        return
    place = _rival(
        shop, chain, item, shop.options[gene.option].station, 2 * draw(chain.dice, 2) - 1, some(chain.dice, 24)
    )
    if place != NONE:
        gene.joining = WAITED_FOR if draw(chain.dice, 2) else IF_READY
        _carry(shop, chain, item, place + 1)


@inner_kernel
def _move_run(shop: Shop, chain: Chain, step: int) -> None:
    """Takes all steps of a run to another station, or to another place in the list."""
    while shop.steps[step].run_before != NONE:
        step = shop.steps[step].run_before
    own, way = shop.steps[step], 2 * draw(chain.dice, 2) - 1
    station = shop.options[chain.genes[step].option].station
    if own.end_option - own.first_option > 1 and draw(chain.dice, 2):
        station = shop.options[own.first_option + draw(chain.dice, own.end_option - own.first_option)].station
    place = _rival(shop, chain, _item_of(shop, step), station, way, some(chain.dice, 16))
    while step != NONE:
        own, gene = shop.steps[step], chain.genes[step]
        for option in range(own.first_option, own.end_option):
            if shop.options[option].station == station and shop.options[gene.option].station != station:
                gene.option, gene.any_team = option, True
        _touch_step(shop, chain, step)
        first, end = _items_of(shop, own.load)
        if place != NONE and chain.run[0].moved + end - first <= len(chain.moves):
            _carry(shop, chain, _item_of(shop, step), place + (way > 0))
        step = own.run_after


@inner_kernel
def _move_family(shop: Shop, chain: Chain, item: int) -> None:
    """Takes the step next to another of its family, which saves a set-up."""
    transport, way = shop.plant[0].transport, 2 * draw(chain.dice, 2) - 1
    step, place, count = item >> transport, chain.position[item], few(chain.dice)
    own = shop.steps[step]
    for _ in range(min(SCAN, place if way < 0 else len(chain.order) - 1 - place)):
        place += way
        other = chain.order[place] >> transport
        if (
            shop.steps[other].family != own.family
            or shop.steps[other].load == own.load
            or (chain.order[place] ^ item) & transport
        ):
            continue
        for option in range(own.first_option, own.end_option):
            if shop.options[option].station == chain.kept_times[other].station:
                count -= 1
                if not count:
                    chain.genes[step].option, chain.genes[step].any_team = option, True
                    _touch_step(shop, chain, step)
                    _carry(shop, chain, item, place + draw(chain.dice, 2))
                    return
                break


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
        _move_run(shop, chain, step)
    elif shop.stations[chain.kept_times[step].station].batch != NONE and draw(chain.dice, 2):
        _rebatch(shop, chain, step)
    elif shop.plant[0].has_setups and draw(chain.dice, 8) == 0:
        _move_family(shop, chain, _item_of(shop, step))
    elif run.holding and draw(chain.dice, 3) == 0:
        _hold(shop, chain, step)
    else:
        revehicle = shop.plant[0].vehicles > 1 and draw(chain.dice, 12) == 0
        if revehicle or (chain.genes[step].vehicle != NONE and draw(chain.dice, 2)):
            # A vehicle that is chosen greedily adapts to other moves, so few should be prescribed.
            chain.genes[step].vehicle = draw(chain.dice, shop.plant[0].vehicles) if revehicle else NONE
            _touch_step(shop, chain, step)
        if not revehicle or draw(chain.dice, 2):
            _overtake(shop, chain, item, draw(chain.dice, 3) == 0)
    if run.moved:
        _rewrite(chain)
    return bool(run.high >= 0)
