"""Moves that bring like steps together: in a batch, in a run, or behind one set-up."""

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import draw, few, some
from floorwright_plugins.scheduling.engine.lists.chain import Chain
from floorwright_plugins.scheduling.engine.lists.editing import (
    SCAN,
    carry,
    find_rival,
    item_of,
    items_of,
    touch_step,
)
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop
from floorwright_plugins.scheduling.shop.batches import ALONE, IF_READY, WAITED_FOR


@inner_kernel
def rebatch(shop: Shop, chain: Chain, step: int) -> None:
    """Changes whether the step joins the batch before it, or takes it to another batch."""
    gene, item = chain.genes[step], item_of(shop, step)
    touch_step(shop, chain, step)
    if draw(chain.dice, 2):
        gene.joining = (gene.joining + 1 + draw(chain.dice, 2)) % (ALONE + 1)
        return
    place = find_rival(
        shop, chain, item, shop.options[gene.option].station, 2 * draw(chain.dice, 2) - 1, some(chain.dice, 24)
    )
    if place != NONE:
        gene.joining = WAITED_FOR if draw(chain.dice, 2) else IF_READY
        carry(shop, chain, item, place + 1)


@inner_kernel
def move_run(shop: Shop, chain: Chain, step: int) -> None:
    """Takes all steps of a run to another station, or to another place in the list."""
    while shop.steps[step].run_before != NONE:
        step = shop.steps[step].run_before
    own, way = shop.steps[step], 2 * draw(chain.dice, 2) - 1
    station = shop.options[chain.genes[step].option].station
    if own.end_option - own.first_option > 1 and draw(chain.dice, 2):
        station = shop.options[own.first_option + draw(chain.dice, own.end_option - own.first_option)].station
    place = find_rival(shop, chain, item_of(shop, step), station, way, some(chain.dice, 16))
    while step != NONE:
        own, gene = shop.steps[step], chain.genes[step]
        for option in range(own.first_option, own.end_option):
            if shop.options[option].station == station and shop.options[gene.option].station != station:
                gene.option, gene.any_team = option, True
        touch_step(shop, chain, step)
        first, end = items_of(shop, own.load)
        if place != NONE and chain.run[0].moved + end - first <= len(chain.moves):
            carry(shop, chain, item_of(shop, step), place + (way > 0))
        step = own.run_after


@inner_kernel
def move_family(shop: Shop, chain: Chain, item: int) -> None:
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
                    touch_step(shop, chain, step)
                    carry(shop, chain, item, place + draw(chain.dice, 2))
                    return
                break
