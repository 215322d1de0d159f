"""Tabu search for sums over loads, such as tardiness.

Each load that costs something has a critical path of its own. So each step has a tail towards every load, and a move
is costed for all loads at once by the paths through the steps that it shifts (Mati, Dauzère-Pérès and Lahlou 2011).
That estimate is hopeful, so the best few by it are timed exactly.
The tails are rows of small whole numbers, on which the processor works many at a time.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs
from floorwright_plugins.scheduling.engine.dice import draw
from floorwright_plugins.scheduling.engine.graph.nodes import (
    Graph,
    ready,
    relink,
    reorder,
    restore_ends,
    setup_between,
    setup_for,
    time_ends,
    total_cost,
    try_ends,
)
from floorwright_plugins.scheduling.engine.graph.tabu import Tabu, forbid_return, note_best, slot
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.shop.records import Table, record, table

LANES = 32
"""Rows are a multiple of this long."""
MAX_CELLS = 30_000_000
NO_PATH = np.int32(-(1 << 29))
TIME_BITS, TOP_RATE = 18, 60
SHORTLIST, NOISE = 10, 64
"""How many moves are timed exactly at most, and the noise that breaks ties among estimates."""
MOVE = record("estimate forbidden step behind choice")
HOPS = 3
"""A step passes at most this many others."""
END, DUE, RATE, VIA = range(4)
Rows = NDArray[np.int32]


class Tails(NamedTuple):
    """A column for each load that can cost something, and one for the makespan."""

    from_start: Rows
    from_end: Rows
    """By node: the longest paths from its start, and from its end by its arcs alone."""
    columns: Rows
    """The rows END, DUE and RATE, and VIA to work in."""
    column_of: NDArray[np.int64]
    """By step: its own, or -1."""
    steps: NDArray[np.int64]
    """By column."""
    seen: NDArray[np.int64]
    old_ends: NDArray[np.int64]
    moves: Table
    """The shortlist; and last, the estimate that would be a new best."""
    pace: float
    """From seconds to the unit of these times."""
    worth: float
    """From cost to the unit of the estimates."""


def column_count(costs: Costs) -> int:
    return -(-(int(np.count_nonzero(costs.sinks["late_rate"] + costs.sinks["flow_rate"])) + 1) // LANES) * LANES


def new_tails(graph: Graph, outline: Outline, costs: Costs) -> Tails:
    sinks, width = costs.sinks[costs.sinks["late_rate"] + costs.sinks["flow_rate"] > 0], column_count(costs)
    load_s = np.bincount(outline.choices["station"], outline.choices["duration"]).max()
    span_s = outline.release.max() + load_s + np.bincount(outline.load, outline.lag + outline.mean_duration).max()
    pace, columns = (1 << TIME_BITS) / float(span_s), np.zeros((4, width), np.int32)
    # A load with a flow rate costs from the start, and then its lateness can only be guessed at.
    rates = np.append(sinks["flow_rate"] + sinks["late_rate"] / (1 + (sinks["flow_rate"] > 0)), costs.makespan_rate)
    top = max(rates.max(), 1e-12)
    columns[RATE, : len(sinks)], columns[RATE, -1] = (
        np.ceil(TOP_RATE * rates[:-1] / top),
        np.ceil(TOP_RATE * rates[-1] / top),
    )
    columns[DUE, : len(sinks)] = np.minimum(sinks["last_end"] * pace * (sinks["flow_rate"] == 0), 1 << 28)
    column_of = np.full(outline.size, -1)
    column_of[sinks["step"]] = np.arange(len(sinks))
    rows = np.full((2, len(graph.nodes), width), NO_PATH, np.int32)
    worth = pace * TOP_RATE / top * outline.density
    seen, old_ends = np.zeros(len(graph.nodes) + 1, np.int64), np.zeros(outline.size, np.int64)
    moves = table(MOVE, SHORTLIST + 1)
    return Tails(rows[0], rows[1], columns, column_of, sinks["step"].copy(), seen, old_ends, moves, pace, worth)


@inner_kernel
def _ticks(tails: Tails, time: Any) -> Any:
    return np.int32(time * tails.pace)


@inner_kernel
def time_rows(graph: Graph, tails: Tails, low: int, high: int) -> None:
    nodes, width = graph.nodes, tails.columns.shape[1]
    for rank in range(high - 1, low - 1, -1):
        step = graph.order[rank]
        node, onward, own = nodes[step], tails.from_end[step], tails.from_start[step]
        lag, other = _ticks(tails, node.lag), tails.from_start[node.route_after]
        for column in range(width):
            onward[column] = np.int32(other[column] + lag)
        for arc in range(graph.details[step].first_out, graph.details[step + 1].first_out if len(graph.targets) else 0):
            other = tails.from_start[graph.targets[arc]]
            for column in range(width):
                onward[column] = max(onward[column], np.int32(other[column] + lag))
        if tails.column_of[step] >= 0:
            onward[tails.column_of[step]] = 0
        if node.route_after == len(nodes) - 1:
            onward[width - 1] = lag
        other, setup, duration = (
            tails.from_start[node.after],
            _ticks(tails, nodes[node.after].setup),
            _ticks(tails, node.duration),
        )
        for column in range(width):
            own[column] = np.int32(max(onward[column], np.int32(other[column] + setup)) + duration)


@inner_kernel
def _begin_paths(tails: Tails, time: Any, row: Rows) -> None:
    via, ticks = tails.columns[VIA], _ticks(tails, time)
    for column in range(len(via)):
        via[column] = np.int32(row[column] + ticks)


@inner_kernel
def _add_paths(tails: Tails, time: Any, row: Rows) -> None:
    via, ticks = tails.columns[VIA], _ticks(tails, time)
    for column in range(len(via)):
        via[column] = max(via[column], np.int32(row[column] + ticks))


@inner_kernel
def _change(graph: Graph, tails: Tails, first: Any) -> int:
    """Of the cost, if the paths in VIA replace those through a step. A load whose longest path went there is taken to
    have no other."""
    old, via = tails.from_start[first], tails.columns[VIA]
    end, due, rate = tails.columns[END], tails.columns[DUE], tails.columns[RATE]
    # Times are rounded down all along a path, so one that is nearly the longest counts as that.
    start, total = np.int32(_ticks(tails, graph.nodes[first].end - graph.nodes[first].duration) + 64), np.int32(0)
    for column in range(len(via)):
        through = np.int32(old[column] + start)
        before = np.int32(through - 64) if through >= end[column] else end[column]
        after = via[column] if through >= end[column] else max(via[column], end[column])
        total = np.int32(total + np.int32(rate[column] * np.int32(max(after, due[column]) - max(before, due[column]))))
    return int(total)


@inner_kernel
def _shortlist(graph: Graph, tails: Tails, estimate: int, forbidden: bool, step: Any, behind: Any, choice: Any) -> None:
    """Keeps the moves of lowest estimate, in order. Of forbidden ones, only those that promise a new best."""
    moves, place = tails.moves, len(tails.moves) - 2
    estimate += draw(graph.dice, NOISE)
    if estimate >= moves[place].estimate or (forbidden and estimate >= moves[place + 1].estimate):
        return
    while place and moves[place - 1].estimate > estimate:
        moves[place], place = moves[place - 1], place - 1
    move = moves[place]
    move.estimate, move.forbidden, move.step, move.behind, move.choice = estimate, forbidden, step, behind, choice


@inner_kernel
def _may_reach(graph: Graph, origin: Any, target: Any) -> Any:
    a, b = graph.nodes[origin], graph.nodes[target]
    return origin == target or (a.rank < b.rank and a.end <= b.end - b.duration)


@inner_kernel
def _try_shift(graph: Graph, tabu: Tabu, tails: Tails, rate: float, first: Any, last: Any, later: bool) -> None:
    """Considers putting the first of some neighbours on a station after the last, or the last before the first."""
    nodes, step = graph.nodes, first if later else last
    behind, ahead, now = nodes[first].before, nodes[last].after, tabu.run[0].iteration
    if (
        _may_reach(graph, nodes[step].route_after, last)
        if later
        else _may_reach(graph, first, nodes[step].route_before)
    ):
        return
    _begin_paths(tails, 0, tails.from_start[len(nodes) - 1])
    before, end, setups, forbidden = behind, nodes[behind].end, -nodes[ahead].setup, False
    other, final = (nodes[first].after, first) if later else (last, nodes[last].before)
    while True:
        setup = setup_between(graph, before, other)
        end = max(end + setup, ready(graph, other)) + nodes[other].duration
        setups += setup - nodes[other].setup
        _add_paths(tails, end, tails.from_end[other])
        forbidden |= other != step and tabu.until[slot(other, step) if later else slot(step, other)] > now
        if other == final:
            break
        before, other = other, first if other == last else nodes[other].after
    setup = setup_between(graph, final, ahead)
    _add_paths(tails, end + setup, tails.from_start[ahead])
    estimate = _change(graph, tails, first) + int(rate * (setups + setup))
    _shortlist(graph, tails, estimate, forbidden, step, last if later else behind, graph.details[step].choice)


@inner_kernel
def _try_stations(graph: Graph, tabu: Tabu, tails: Tails, rate: float, step: Any) -> None:
    """Considers the step on another of its stations, at the places from when it is ready until it starts now."""
    nodes, node, run, own = graph.nodes, graph.nodes[step], tabu.run[0], graph.details[step]
    choices = graph.details[step + 1].first_choice - own.first_choice
    choice = own.first_choice + (own.choice - own.first_choice + 1 + draw(graph.dice, choices - 1)) % choices
    station, duration, head = graph.choices[choice].station, graph.choices[choice].duration, ready(graph, step)
    bridge, behind, tried = setup_between(graph, node.before, node.after), station, 0
    while tried < 3 and (
        behind == station or (nodes[behind].rank < run.high and not _may_reach(graph, node.route_after, behind))
    ):
        ahead = nodes[behind].after
        if ahead == station or (nodes[ahead].end > head and nodes[ahead].rank >= run.low):
            setup, onward = setup_for(graph, behind, step, choice), setup_between(graph, step, ahead)
            end, tried = max(head, nodes[behind].end + setup) + duration, tried + 1
            _begin_paths(tails, end, tails.from_end[step])
            _add_paths(tails, end + onward, tails.from_start[ahead])
            _add_paths(tails, nodes[node.before].end + bridge, tails.from_start[node.after])
            setups = setup + onward + bridge - node.setup - nodes[node.after].setup - nodes[ahead].setup
            forbidden = tabu.until[slot(step, station)] > run.iteration
            _shortlist(graph, tails, _change(graph, tails, step) + int(rate * setups), forbidden, step, behind, choice)
        if ahead == station:
            break
        behind = ahead


@inner_kernel
def _is_held(graph: Graph, step: Any) -> Any:
    node = graph.nodes[step]
    return node.before < len(graph.order) and graph.nodes[node.before].end + node.setup == node.end - node.duration


@inner_kernel
def _mark_paths(graph: Graph, tabu: Tabu, tails: Tails, costs: Costs) -> int:
    """Notes the loads' ends, and lists in `tabu.path` the window's steps that are on the critical path of one that
    costs something. Returns their number."""
    nodes, run, size, width = graph.nodes, tabu.run[0], len(graph.order), tails.columns.shape[1]
    mark = tails.seen[len(nodes)] = tails.seen[len(nodes)] + 1
    last, count = tabu.lasts[0], 0
    for step in tabu.lasts:
        last = step if nodes[step].end + nodes[step].lag > nodes[last].end + nodes[last].lag else last
    tails.columns[END, width - 1] = _ticks(tails, nodes[last].end + nodes[last].lag)
    for column in range(len(tails.steps) + (costs.makespan_rate > 0)):
        step = last
        if column < len(tails.steps):
            step = np.uint32(tails.steps[column])
            tails.columns[END, column] = _ticks(tails, nodes[step].end)
            if tails.columns[END, column] <= tails.columns[DUE, column]:
                continue
        while step < size and tails.seen[step] != mark and nodes[step].rank >= run.low:
            node, tails.seen[step] = nodes[step], mark
            if node.rank < run.high:
                tabu.path[count], count = step, count + 1
            cause = node.route_before
            for arc in range(
                graph.details[step].first_in, graph.details[step + 1].first_in if len(graph.sources) else 0
            ):
                if nodes[graph.sources[arc]].end + nodes[graph.sources[arc]].lag == node.end - node.duration:
                    cause = graph.sources[arc]
            step = node.before if _is_held(graph, step) else cause
    return count


@inner_kernel
def _choose(graph: Graph, tabu: Tabu, tails: Tails, costs: Costs) -> None:
    nodes, low, rate = graph.nodes, tabu.run[0].low, costs.setup_rate * tails.worth
    for place in range(len(tails.moves) - 1):
        tails.moves[place].estimate = NEVER
    for index in range(_mark_paths(graph, tabu, tails, costs)):
        last = first = tabu.path[index]
        for hops in range(HOPS):
            if not _is_held(graph, first) or nodes[nodes[first].before].rank < low:
                break
            first = nodes[first].before
            for later in range(2 if hops else 1):
                _try_shift(graph, tabu, tails, rate, first, last, later > 0)
        if graph.details[last + 1].first_choice - graph.details[last].first_choice > 1:
            _try_stations(graph, tabu, tails, rate, last)


@inner_kernel
def improve_sums(graph: Graph, tabu: Tabu, tails: Tails, costs: Costs, iterations: int) -> None:
    """Searches on, and notes all starts and choices whenever they cost less than `run.cost`."""
    run, size = tabu.run[0], len(graph.order)
    for left in range(iterations, -1, -1):
        cost = total_cost(graph, costs)
        if cost < run.cost:
            run.cost = cost
            note_best(graph, tabu, 0, size)
        if not left:
            return
        run.iteration += 1
        tails.moves[len(tails.moves) - 1].estimate = int((run.cost - cost) * tails.worth)
        _choose(graph, tabu, tails, costs)
        best, best_cost = -1, math.inf
        for place in range(len(tails.moves) - 1):
            move = tails.moves[place]
            if move.estimate == NEVER or move.estimate >= (best_cost - cost) * tails.worth:
                break
            tried = cost_after(graph, costs, np.uint32(move.step), move.choice, np.uint32(move.behind), tails.old_ends)
            # A move that changes nothing would let the search mark time for ever.
            if tried < best_cost and (tried < run.cost or not (move.forbidden or tried == cost)):
                best, best_cost = place, tried
        if best >= 0:
            step, behind, choice = (
                np.uint32(tails.moves[best].step),
                np.uint32(tails.moves[best].behind),
                tails.moves[best].choice,
            )
            forbid_return(graph, tabu, step, behind, choice)
            relink(graph, step, choice, behind)
            low, high = reorder(graph, step)
            time_ends(graph, low, size)
            time_rows(graph, tails, run.low, high + 1)


@inner_kernel
def cost_after(graph: Graph, costs: Costs, step: Any, choice: Any, behind: Any, old_ends: NDArray[np.int64]) -> float:
    """Of a move that is then taken back. Infinite if it closes a circle."""
    nodes, cost = graph.nodes, math.inf
    old_choice, old_behind = np.int64(graph.details[step].choice), nodes[step].before
    relink(graph, step, choice, behind)
    low = reorder(graph, step)[0]
    if low >= 0:
        try_ends(graph, low, old_ends)
        cost = total_cost(graph, costs)
        restore_ends(graph, low, old_ends)
    relink(graph, step, old_choice, old_behind)
    if low >= 0:
        reorder(graph, step)
    return cost
