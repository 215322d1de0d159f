"""Moves that make steps wait on purpose, where being early or idle costs something."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import draw, some
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.editing import (
    carry,
    find_rival,
    item_of,
    place_at,
    touch_step,
)
from floorwright_plugins.scheduling.shop.arrays import EARLINESS, NONE, Shop
from floorwright_plugins.scheduling.shop.waits import latest_start


@inner_kernel
def change_hold(shop: Shop, chain: Chain, step: int) -> None:
    """Changes how long a step waits on purpose."""
    load, grid = shop.loads[shop.steps[step].load], shop.plant[0].grid
    if chain.weights[EARLINESS] and draw(chain.dice, 2):
        step = load.end_step - 1
    own, times, item = shop.steps[step], chain.kept_times[step], item_of(shop, step)
    kind, hold = draw(chain.dice, 6), 0
    if kind == 0 and own.previous_station != NONE:
        hold = own.previous_start
    elif kind <= 1 and chain.weights[EARLINESS]:
        after = own.remaining - own.shortest - own.settle
        hold = latest_start(shop, step, chain.genes[step].option, 0, load.due_from - after) + grid * (
            draw(chain.dice, 4) == 0
        )
    elif kind <= 2:
        place = find_rival(shop, chain, item, times.station, 1, 1)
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
    touch_step(shop, chain, step)
    if draw(chain.dice, 2):
        carry(shop, chain, item, place_at(shop, chain, chain.position[item], hold or times.start))


@inner_kernel
def _hold_along(shop: Shop, chain: Chain, place: int, shift: int) -> None:
    """Shifts the waiting of the steps around this place too, so that a block can move as one."""
    reach = some(chain.dice, 32)
    for other in range(max(0, place - reach), min(place + reach + 1, len(chain.order))):
        step = chain.order[other] >> shop.plant[0].transport
        if chain.kept_genes[step].hold:
            chain.genes[step].hold = max(0, chain.kept_times[step].start + shift)
            touch_step(shop, chain, step)
