"""Which steps the dispatcher must place together, and which only after others.

Steps with a short longest wait between them, and those of a run, form a group. A group is placed in one go, when its
first step is chosen, so nothing can come between. A load that waits for others takes no tool, buffer or place under
the cap before those are placed: then, like any other, it can finish alone.
"""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Ints
from floorwright.sdk.scheduling import SchedulingProblem
from floorwright_plugins.scheduling.shop.arrays import NONE, Shop
from floorwright_plugins.scheduling.shop.records import Table, record, table

TIE = record("leader follower gates first_gate end_gate")
"""By step: the first of its group, the next, how many steps must be placed before it, and those that wait for it."""
SHORT_WAIT = 3
"""In mean step times."""


class Groups(NamedTuple):
    ties: Table
    gates: Ints


def tightnesses(shop: Shop) -> list[int]:
    """The longest waits up to which to group. Grouping all is sure to keep them; grouping fewer leaves fewer gaps."""
    waits = np.unique(shop.arcs["longest"][shop.arcs["longest"] < NEVER])
    short = waits[waits <= SHORT_WAIT * shop.steps["shortest"].mean()]
    return list(dict.fromkeys([int(waits.max(initial=NONE)), int(short.max(initial=NONE))]))


def build_groups(problem: SchedulingProblem, shop: Shop, tightness: int) -> Groups:
    steps, arcs, open_ = shop.steps, shop.arcs, ~problem.progress.started.placed
    ties = table(TIE, len(steps), leader=np.arange(len(steps)), follower=NONE)
    arcs = arcs[open_[arcs["source"]]]
    gates = np.column_stack([arcs["source"], arcs["target"]])
    holding = _first_holding(shop)
    links = gates[steps["previous"][gates[:, 1]] != gates[:, 0]]
    early = np.column_stack([links[:, 0], holding[steps["load"][links[:, 1]]]])
    gates = np.concatenate([links, early[early[:, 1] < links[:, 1]]])

    in_runs = np.flatnonzero(steps["run_after"] != NONE)
    onward = np.flatnonzero(open_ & (steps["next"] != NONE))
    routes = np.column_stack([onward, steps["next"][onward]])
    # Loads that are kept together, and hold something on their way, go through load by load.
    whole = np.zeros(len(shop.loads), np.bool_)
    whole[steps["load"][np.append(in_runs, steps["run_after"][in_runs])]] = True
    whole &= holding < len(steps)
    tight = arcs[arcs["longest"] <= tightness]
    bonds = np.concatenate(
        [
            np.column_stack([tight["source"], tight["target"]]),
            np.column_stack([in_runs, steps["run_after"][in_runs]]),
            routes[whole[steps["load"][onward]] & (onward >= holding[steps["load"][onward]])],
        ]
    )
    if len(bonds) or len(gates) > len(links):
        _tie(problem, shop, ties, np.concatenate([routes, gates, bonds, bonds[:, ::-1]]))
        gates = np.concatenate([gates, routes[ties["leader"][routes[:, 1]] != routes[:, 1]]])
        gates[:, 1] = ties["leader"][gates[:, 1]]
        gates = gates[ties["leader"][gates[:, 0]] != gates[:, 1]]
    gates = np.unique(gates, axis=0)
    edges = gates[:, 0].searchsorted(np.arange(len(steps) + 1))
    ties["gates"], ties["first_gate"], ties["end_gate"] = (
        np.bincount(gates[:, 1], None, len(steps)),
        edges[:-1],
        edges[1:],
    )
    return Groups(ties, gates[:, 1].copy())


def _first_holding(shop: Shop) -> Ints:
    """By load: its first open step after which it holds something; the number of steps if there is none."""
    steps, number = shop.steps, np.arange(len(shop.steps))
    blocks = np.append(0, np.cumsum(shop.stations["buffer"][shop.options["station"]] != NONE))
    holds = (steps["first_give"] > steps["first_take"]) | (blocks[steps["end_option"]] > blocks[steps["first_option"]])
    holds &= number >= shop.loads["open_step"][steps["load"]]
    return np.minimum.reduceat(np.where(holds, number, len(steps)), shop.loads["first_step"])


def _tie(problem: SchedulingProblem, shop: Shop, ties: Table, edges: Ints) -> None:
    """Steps that wait for each other, directly or not, are one group."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    size, steps = len(ties), shop.steps
    group = connected_components(coo_array((np.ones(len(edges)), edges.T), (size, size)), connection="strong")[1]
    order = problem.plant.work.graph.order
    if (steps["run_after"] != NONE).any():
        order = _with_runs_in_turn(problem, shop)
    order = order[np.argsort(group[order], kind="stable")]
    heads = np.flatnonzero(np.diff(group[order], prepend=-1))
    ties["leader"][order] = np.repeat(order[heads], np.diff(heads, append=size))
    ties["follower"][order[:-1]] = np.where(np.diff(group[order]) == 0, order[1:], NONE)


def _with_runs_in_turn(problem: SchedulingProblem, shop: Shop) -> Ints:
    """The graph's order, but that a step of a run waits for the one before it."""
    graph, before = problem.plant.work.graph, shop.steps["run_before"].tolist()
    sources, order, seen = graph.source.tolist(), [], [False] * len(before)
    for first in graph.order.tolist():
        stack = [(first, False)]
        while stack:
            step, is_clear = stack.pop()
            if is_clear:
                order.append(step)
            elif not seen[step]:
                seen[step] = True
                waits_for = [*(sources[arc] for arc in graph.arcs_into(step)), before[step]]
                stack += [(step, True), *((other, False) for other in waits_for if other != NONE)]
    return np.array(order, np.int64)
