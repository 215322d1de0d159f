"""Moves items in the trial list, and finds the places to move them to."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop

SCAN = 400
"""How far along the list to look for a partner."""


@inner_kernel
def items_of(shop: Shop, load: int) -> tuple[int, int]:
    transport = shop.plant[0].transport
    return shop.loads[load].open_step << transport, shop.loads[load].end_step << transport


@inner_kernel
def item_of(shop: Shop, step: int) -> int:
    return int((step << shop.plant[0].transport) + shop.plant[0].transport)


@inner_kernel
def touch(chain: Chain, place: int) -> None:
    run = chain.run[0]
    run.low, run.high = min(run.low, place), max(run.high, place)


@inner_kernel
def touch_step(shop: Shop, chain: Chain, step: int) -> None:
    touch(chain, chain.position[step << shop.plant[0].transport])
    touch(chain, chain.position[item_of(shop, step)])


@inner_kernel
def send_to(chain: Chain, item: int, target: int) -> None:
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
    touch(chain, chain.position[item])
    touch(chain, min(target, len(chain.order) - 1))


@inner_kernel
def carry(shop: Shop, chain: Chain, item: int, target: int) -> None:
    """Moves the item, and with it those of its load that would otherwise be out of order."""
    first, end = items_of(shop, shop.steps[item >> shop.plant[0].transport].load)
    for own in range(first, end):
        if own == item or (chain.position[own] >= target if own < item else chain.position[own] < target):
            send_to(chain, own, target)


@inner_kernel
def rewrite(chain: Chain) -> None:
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
def is_staffed(shop: Shop, chain: Chain, step: int) -> bool:
    option = shop.options[chain.kept_times[step].option]
    return bool(option.end_need > option.first_need or shop.stations[option.station].setter != NONE)


@inner_kernel
def find_rival(shop: Shop, chain: Chain, item: int, station: int, way: int, count: int) -> int:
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
            clash = is_staffed(shop, chain, other >> transport)
        if clash:
            found, count = place, count - 1
            if not count:
                break
    return int(found)


@inner_kernel
def place_at(shop: Shop, chain: Chain, place: int, time: int) -> int:
    """Near `place`, where the list comes to this time."""
    transport = shop.plant[0].transport
    while place < len(chain.order) and chain.kept_times[chain.order[place] >> transport].start < time:
        place += 1
    while place and chain.kept_times[chain.order[place - 1] >> transport].start >= time:
        place -= 1
    return place
