"""The tables that sweeps work on.

The steps come first. After them stand sentinels: the start of each station, the end of each, the start of time, and the
end of each load. Values are soft times, in ticks; UNIT ticks longer makes a path weigh e times as much.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import Ints
from floorwright_plugins.scheduling.engine.dice import new_dice
from floorwright_plugins.scheduling.engine.graph.nodes import Links
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.shop.records import Table, record, table

FORWARDS, BACKWARDS = 0, 1
UNIT, NO_PATH = 256, -(1 << 50)
FAR, LIGHTEST, HEAVIEST = 8 * UNIT - 1, -16 * UNIT, 8 * UNIT
"""The ends of the tables of sums and of weights."""

END = np.dtype(
    [
        ("value", np.int64),  # of all paths up to the step's far end
        ("lag", np.int64),  # on its first arc
        ("before", np.uint32),  # on its station
        ("source", np.uint32),  # of its first arc
        ("first_arc", np.uint32),  # its further arcs end where those of the next node begin
        ("swept", np.uint32),  # the sweep that last came by
    ],
    align=True,
)
"""A node as a sweep in one direction sees it."""
NODE = np.dtype(
    [
        ("ticks", np.int64),
        ("setup", np.int64),
        ("family", np.int32),
        *((name, np.uint32) for name in ("station", "first_choice", "choices")),
    ],
    align=True,
)
ARC = record("source lag time")
CHOICE = record("station duration ticks setup")
STATION = record("free setups likeness")
"""Stations of one `likeness` can take over each other's whole queues."""
RUN = record("sweep way placed level first_sink", "pace heat total whole cost")
"""`pace` is ticks per second. A path of the value `level` weighs 1. All paths now weigh `total`, and weighed `whole`
when the sweep began."""


class Network(NamedTuple):
    """For one thread."""

    run: Table
    ends: Table
    """By direction and node."""
    lags: Ints
    """By direction and step: the time on its first arc."""
    arcs: Table
    nodes: Table
    choices: Table
    stations: Table
    setups: Ints
    """Empty if there are none."""
    last: Links
    """By station: the node behind the cut."""
    order: Links
    placed: Links
    """The steps in the order in which a sweep comes to them, and in which it has left them."""
    row: Links
    work: Ints
    """Two rows by node, to sort in."""
    best: Ints
    """Starts and choices."""
    sums: NDArray[np.uint8]
    """By the difference of two values: what the lesser adds to the greater."""
    weights: NDArray[np.float32]
    luck: NDArray[np.float32]
    dice: Ints


def build_network(outline: Outline, draft: Draft, sinks: Ints, random: np.random.Generator) -> Network:
    size, stations, shop = outline.size, len(outline.shop.stations), outline.shop
    origin = size + 2 * stations
    ends, lags = np.zeros((2, origin + len(sinks) + 2), END), np.zeros((2, size), np.int64)
    ends["swept"][:, size:] = 2**32 - 1
    order = outline.in_order(draft.start)
    arcs = _link_arcs(outline, _handovers(outline, draft, order), sinks, ends, lags)
    nodes, taken = np.zeros(ends.shape[1], NODE), outline.choices[draft.choice]
    nodes["first_choice"][:size], nodes["choices"][:size] = outline.first_choice[:-1], np.diff(outline.first_choice)
    nodes["station"][:origin] = np.append(taken["station"], np.tile(np.arange(stations), 2))
    nodes["family"][: size + stations] = np.append(outline.family, outline.first_family)
    nodes["setup"][:size] = taken["setup"]
    queues = np.concatenate([np.arange(size, size + stations), order, np.arange(size + stations, origin)])
    queues = queues[np.argsort(nodes["station"][queues], kind="stable")]
    ends["before"][FORWARDS, queues[1:]], ends["before"][BACKWARDS, queues[:-1]] = queues[:-1], queues[1:]
    ends["value"][BACKWARDS, size + stations : origin] = NO_PATH
    weights = np.exp(np.arange(LIGHTEST, HEAVIEST + 1) / UNIT).astype(np.float32)
    weights[[0, -1]] = 0, 1e30
    return Network(
        table(RUN, 2, first_sink=origin + 1, cost=np.inf),
        ends,
        lags,
        arcs,
        nodes,
        table(CHOICE, len(outline.choices), **{own: outline.choices[own] for own in ("station", "duration", "setup")}),
        table(STATION, stations, free=outline.free, setups=shop.stations["setups"], likeness=outline.likeness),
        shop.setups if shop.plant["has_setups"].item() else np.zeros((0, 1, 1), np.int64),
        np.zeros(stations, np.uint32),
        np.zeros(size, np.uint32),
        order.astype(np.uint32),
        np.zeros(12, np.uint32),
        np.zeros((2, len(nodes)), np.int64),
        np.zeros((2, size), np.int64),
        np.round(UNIT * np.log1p(np.exp(-np.arange(FAR + 1) / UNIT))).astype(np.uint8),
        weights,
        -np.log((np.arange(1024, dtype=np.float32) + 0.5) / 1024),
        new_dice(random),
    )


def _link_arcs(outline: Outline, handovers: Ints, sinks: Ints, ends: Table, lags: Ints) -> Table:
    """Writes each step's first arc in either direction into the tables, and returns the rest."""
    origin, release = ends.shape[1] - len(sinks) - 2, outline.release
    source, target = np.append(outline.source, handovers[0]), np.append(outline.target, handovers[1])
    released = np.flatnonzero((np.bincount(outline.target, minlength=outline.size) == 0) | (release > release.min()))
    bounds = (
        (released, np.full(len(released), origin), release[released]),
        (sinks, origin + 1 + np.arange(len(sinks)), outline.lag[sinks]),
    )
    rest: list[Table] = []
    for way, inner in enumerate(((target, source, outline.lag[source]), (source, target, outline.lag[source]))):
        arcs = np.hstack([inner, bounds[way]])
        owner, other, time = arcs[:, np.argsort(arcs[0], kind="stable")]
        leads = np.diff(owner, prepend=-1) != 0
        ends["source"][way, owner[leads]], lags[way, owner[leads]] = other[leads], time[leads]
        ends["first_arc"][way] = sum(map(len, rest)) + owner[~leads].searchsorted(np.arange(ends.shape[1]))
        rest.append(table(ARC, int((~leads).sum()), source=other[~leads], time=time[~leads]))
    return np.concatenate(rest)


def _handovers(outline: Outline, draft: Draft, order: Ints) -> Ints:
    """Rows of the steps that give a tool back, and of those that take it next. Sweeps keep these pairs."""
    steps, uses, pairs = outline.shop.steps[outline.steps], outline.shop.uses, [np.zeros((2, 0), np.int64)]
    if not len(uses):
        return pairs[0]
    rank = order.argsort()
    freed = draft.start + outline.choices["duration"][draft.choice] + outline.lag
    counts = np.column_stack([steps["first_give"] - steps["first_take"], steps["end_give"] - steps["first_give"]])
    slot = np.repeat(np.arange(counts.size), counts.ravel())
    first = np.column_stack([steps["first_take"], steps["first_give"]]).ravel()
    pool = uses[np.arange(len(slot)) + (first - np.cumsum(counts) + counts.ravel())[slot]]
    for number in np.unique(pool).tolist():
        takers, givers = (slot[(pool == number) & (slot % 2 == side)] // 2 for side in (0, 1))
        takers = takers[rank[takers].argsort()][outline.spare_units[number] :]
        both = np.array([givers[freed[givers].argsort(kind="stable")][: len(takers)], takers[: len(givers)]])
        pairs.append(both[:, rank[both[0]] < rank[both[1]]])
    return np.hstack(pairs)
