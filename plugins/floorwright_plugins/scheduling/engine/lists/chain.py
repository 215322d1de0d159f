"""One thread's solution, and the scratch space in which it tries a neighbour.

A solution is a list of items and a gene for each step. An item is a step; where trips are scheduled, item 2s is
the trip to step s and item 2s + 1 the step, so that vehicles and stations can serve in different orders.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import Floats, Ints
from floorwright_plugins.scheduling.engine.dice import new_dice
from floorwright_plugins.scheduling.shop.arrays import NONE, TOTALS, Shop, State
from floorwright_plugins.scheduling.shop.records import Table, record, table

GENE = record("option vehicle hold joining any_team pull")
"""An option or vehicle of NONE is chosen greedily. The step does not start before `hold`. With `any_team`,
only the option's station is given. `pull` is kept only in a plan, so that it is placed again just as it was."""
RUN = record(
    "stride low high reached moved floating blocked holding epoch critical critical_age",
    "energy best slackness_weight slip_weight critical_share",
)
"""A neighbour differs from the list in places `low` to `high`; its evaluation got as far as `reached`."""
MAX_CARRIED = 256
"""The most items that one move takes along, beyond those of two loads."""
MAX_BLOCKED = 24
"""A neighbour is given up when so many loads have had to be passed over."""


class Chain(NamedTuple):
    run: Table
    dice: Ints
    weights: Floats
    order: Ints
    position: Ints
    trial: Ints
    """The neighbour's list. Between trials it equals `order`, as `genes` and `State.times` equal their kept copies."""
    genes: Table
    kept_genes: Table
    kept_times: Table
    marks: Ints
    """The state before every `stride`-th item, of the solution [0] and of the neighbour [1]."""
    mark_totals: Floats
    """The same for the totals, with those of the whole schedule last."""
    backlog: Ints
    """By load: its first item that was passed over, and how many were."""
    blocked: Ints
    moves: Ints
    """Rows of an item and the place before which it is to go."""
    critical: Ints
    """Rows of a step on a critical path, and the step that holds it up or NONE."""
    best_order: Ints
    best_genes: Table
    best_totals: Floats


def new_chain(shop: Shop, state: State, random: np.random.Generator) -> Chain:
    per_step = 1 + shop.plant["transport"].item()
    items = per_step * int((shop.loads["end_step"] - shop.loads["open_step"]).sum())
    stride = 1 << max(3, (len(state.words) // 4).bit_length())
    marks = items // stride + 2
    longest = per_step * int((shop.loads["end_step"] - shop.loads["first_step"]).max())
    order, genes = np.zeros(items, np.int64), table(GENE, len(shop.steps), option=NONE, vehicle=NONE)
    chain = Chain(
        table(RUN, 1, stride=stride, best=np.inf),
        new_dice(random),
        np.zeros(TOTALS),
        order,
        np.zeros(per_step * len(shop.steps), np.int64),
        order.copy(),
        genes,
        genes.copy(),
        state.times.copy(),
        np.zeros((2, marks, len(state.words)), np.int64),
        np.zeros((2, marks, TOTALS)),
        np.zeros((len(shop.loads), 2), np.int64),
        np.zeros(len(shop.loads), np.int64),
        np.zeros((2 * longest + MAX_CARRIED, 2), np.int64),
        np.zeros((min(items, 256), 2), np.int64),
        order.copy(),
        genes.copy(),
        np.zeros(TOTALS),
    )
    chain.marks[0, 0], chain.mark_totals[0, 0] = state.words, state.totals
    return chain
