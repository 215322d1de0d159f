"""Tabu search for the makespan.

Each iteration follows one critical path. It tries the N7 moves inside each of its blocks (Zhang, Li, Guan and Rao
2007), costed by the estimate of Balas and Vazacopoulos (1998), and the insertion of each of its steps on another
station (Mastrolilli and Gambardella 2000). Where there are set-ups, it also tries moves within a block.

It can keep to a window of ranks. The ends before the window and the tails after it then stay true, so an iteration
costs as little as in a shop of that size.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.dice import draw
from floorwright_plugins.scheduling.engine.graph.nodes import (
    Graph,
    Links,
    link,
    ready,
    reorder,
    rest,
    setup_between,
    setup_for,
    time_ends,
    time_tails,
    unlink,
)
from floorwright_plugins.scheduling.shop.records import Table, record, table

TABU_SLOTS = 1 << 15
"""Forbidden pairs are hashed into a table that fits in cache; a collision only forbids a little more."""
MAX_SHIFT, INNER_SHIFT = 40, 4
"""A step jumps over at most this many others, which keeps an iteration linear in the size of a huge block; and over
this many to a place inside its block."""

MOVE = record("estimate extra_work ties step behind choice")
RUN = record("iteration best low high order_tenure station_tenure", "cost")


class Tabu(NamedTuple):
    run: Table
    path: Links
    """One critical path, from its first step."""
    lasts: Links
    """The steps with no successor."""
    until: NDArray[np.int32]
    """Until which iteration one step may not be put before another, or on a station."""
    moves: Table
    """The best allowed move, and a random forbidden one for when none is allowed."""
    best_start: Ints
    best_choice: Ints


def new_tabu(graph: Graph) -> Tabu:
    size = len(graph.order)
    lasts = np.flatnonzero(graph.nodes["route_after"][:size] == len(graph.nodes) - 1).astype(np.uint32)
    until, best = np.zeros(TABU_SLOTS, np.int32), np.zeros((2, size), np.int64)
    return Tabu(table(RUN, 2), np.zeros(size, np.uint32), lasts, until, table(MOVE, 4), best[0], best[1])


@inner_kernel
def slot(first: Any, second: Any) -> np.uint64:
    return np.uint64((np.int64(first) * 40503 + np.int64(second) * 7) & (TABU_SLOTS - 1))


@inner_kernel
def _may_reach(nodes: Table, origin: Any, target: Any) -> Any:
    """False only if there is certainly no path from one node to the other."""
    a, b = nodes[origin], nodes[target]
    return origin == target or (a.rank < b.rank and a.end <= b.end - b.duration and a.tail - a.duration >= b.tail)


@inner_kernel
def _may_follow(graph: Graph, step: Any, other: Any) -> Any:
    """Whether the other step may depend on one of this step's successors."""
    found = _may_reach(graph.nodes, graph.nodes[step].route_after, other)
    for arc in range(graph.details[step].first_out, graph.details[step + 1].first_out if len(graph.targets) else 0):
        found |= _may_reach(graph.nodes, graph.targets[arc], other)
    return found


@inner_kernel
def _may_precede(graph: Graph, step: Any, other: Any) -> Any:
    found = _may_reach(graph.nodes, other, graph.nodes[step].route_before)
    for arc in range(graph.details[step].first_in, graph.details[step + 1].first_in if len(graph.sources) else 0):
        found |= _may_reach(graph.nodes, other, graph.sources[arc])
    return found


@inner_kernel
def _longest(graph: Graph, tabu: Tabu) -> tuple[int, Any]:
    """The longest path through the window, and a random step on such a path."""
    nodes, run, longest, found, ties = graph.nodes, tabu.run[0], -1, np.uint32(0), 0
    whole = run.high - run.low == len(graph.order)
    for index in range(len(tabu.lasts) if whole else run.high - run.low):
        step = tabu.lasts[index] if whole else graph.order[run.low + index]
        length = nodes[step].end - nodes[step].duration + nodes[step].tail
        if length >= longest:
            ties = ties + 1 if length == longest else 1
            if ties == 1 or draw(graph.dice, ties) == 0:
                longest, found = length, step
    return longest, found


@inner_kernel
def _cause(graph: Graph, step: Any) -> Any:
    nodes, node = graph.nodes, graph.nodes[step]
    start, found = node.end - node.duration, node.route_before
    for arc in range(graph.details[step].first_in, graph.details[step + 1].first_in if len(graph.sources) else 0):
        if nodes[graph.sources[arc]].end + nodes[graph.sources[arc]].lag == start:
            found = graph.sources[arc]
    by_station = nodes[node.before].end + node.setup == start
    return (
        node.before
        if by_station and not (nodes[found].end + nodes[found].lag == start and draw(graph.dice, 2))
        else found
    )


@inner_kernel
def _effect(graph: Graph, step: Any) -> Any:
    nodes, node = graph.nodes, graph.nodes[step]
    tail, found = node.tail - node.duration, node.route_after
    for arc in range(graph.details[step].first_out, graph.details[step + 1].first_out if len(graph.targets) else 0):
        if nodes[graph.targets[arc]].tail + node.lag == tail:
            found = graph.targets[arc]
    by_station = nodes[node.after].tail + nodes[node.after].setup == tail
    return node.after if by_station and not (nodes[found].tail + node.lag == tail and draw(graph.dice, 2)) else found


@inner_kernel
def _critical_path(graph: Graph, tabu: Tabu, through: Any) -> int:
    """Fills `tabu.path` with a random one of the longest paths through a step, and returns its length."""
    run, step, length = tabu.run[0], through, 0
    while run.low <= graph.nodes[step].rank < run.high:
        graph.spare[length] = step
        length, step = length + 1, _cause(graph, step)
    for index in range(length):
        tabu.path[index] = graph.spare[length - 1 - index]
    step = _effect(graph, through)
    while run.low <= graph.nodes[step].rank < run.high:
        tabu.path[length] = step
        length, step = length + 1, _effect(graph, step)
    return length


@inner_kernel
def consider(
    graph: Graph, tabu: Tabu, estimate: int, extra: int, forbidden: bool, step: Any, behind: Any, choice: Any
) -> None:
    """Keeps the move of lowest estimate, then of least extra work, then a random one of those."""
    barred = forbidden and estimate >= tabu.run[0].best
    move = tabu.moves[1 if barred else 0]
    if not barred:
        if estimate > move.estimate or (estimate == move.estimate and extra > move.extra_work):
            return
        if estimate < move.estimate or extra < move.extra_work:
            move.ties = 0
    move.ties += 1
    if move.ties == 1 or draw(graph.dice, move.ties) == 0:
        move.estimate, move.extra_work = estimate, extra
        move.step, move.behind, move.choice = step, behind, choice


@inner_kernel
def _try_later(graph: Graph, tabu: Tabu, first: int, last: int) -> None:
    """Considers putting the step at `path[first]` right after the one at `path[last]`."""
    nodes, path, now = graph.nodes, tabu.path, tabu.run[0].iteration
    step, behind = path[first], path[last]
    if last - first > MAX_SHIFT or _may_follow(graph, step, behind):
        return
    forbidden, end, longest, ahead = False, nodes[nodes[step].before].end, 0, nodes[behind].after
    setup = setup_between(graph, nodes[step].before, path[first + 1])
    for index in range(first + 1, last + 1):
        other = path[np.uint64(index)]
        forbidden |= tabu.until[slot(other, step)] > now
        end = (
            max(end + (setup if index == first + 1 else nodes[other].setup), ready(graph, other))
            + nodes[other].duration
        )
        longest = max(longest, end + rest(graph, other))
    end = max(end + setup_between(graph, behind, step), ready(graph, step)) + nodes[step].duration
    longest = max(longest, end + max(rest(graph, step), setup_between(graph, step, ahead) + nodes[ahead].tail))
    consider(graph, tabu, longest, 0, forbidden, step, behind, graph.details[step].choice)


@inner_kernel
def _try_earlier(graph: Graph, tabu: Tabu, first: int, last: int) -> None:
    """Considers putting the step at `path[last]` right before the one at `path[first]`."""
    nodes, path, now = graph.nodes, tabu.path, tabu.run[0].iteration
    step, ahead = path[last], path[first]
    if last - first > MAX_SHIFT or _may_precede(graph, step, ahead):
        return
    forbidden, tail, longest, behind = False, nodes[nodes[step].after].tail, 0, nodes[ahead].before
    setup = setup_between(graph, path[last - 1], nodes[step].after)
    for index in range(last - 1, first - 1, -1):
        other = path[np.uint64(index)]
        forbidden |= tabu.until[slot(step, other)] > now
        tail, setup = max(tail + setup, rest(graph, other)) + nodes[other].duration, nodes[other].setup
        longest = max(longest, tail + ready(graph, other))
    tail = max(tail + setup_between(graph, step, ahead), rest(graph, step)) + nodes[step].duration
    longest = max(longest, tail + max(ready(graph, step), nodes[behind].end + setup_between(graph, behind, step)))
    consider(graph, tabu, longest, 0, forbidden, step, behind, graph.details[step].choice)


@inner_kernel
def _try_block(graph: Graph, tabu: Tabu, first: int, last: int) -> None:
    """Without set-ups, only a new first or last step shortens a block, and not at the schedule's very start or end."""
    head, foot, plain = graph.nodes[tabu.path[first]], graph.nodes[tabu.path[last]], not len(graph.setups)
    at_start, at_end = plain and head.end == head.duration, plain and foot.tail == foot.duration
    for low in range(first, last):
        reach = last if low == first and not at_start else low if plain else min(last, low + INNER_SHIFT)
        high = low
        while high < last:
            high = high + 1 if high < reach else last
            if high <= reach or not at_end or (low == first and plain):
                _try_later(graph, tabu, low, high)
                if high > low + 1:
                    _try_earlier(graph, tabu, low, high)


@inner_kernel
def _try_stations(graph: Graph, tabu: Tabu, step: Any) -> None:
    """Considers the best place for the step on each of its other stations."""
    nodes, node, run = graph.nodes, graph.nodes[step], tabu.run[0]
    head, tail = ready(graph, step), rest(graph, step)
    left_behind = nodes[node.before].end + setup_between(graph, node.before, node.after) + nodes[node.after].tail
    for choice in range(graph.details[step].first_choice, graph.details[step + 1].first_choice):
        station, duration = graph.choices[np.uint64(choice)].station, graph.choices[np.uint64(choice)].duration
        if max(head + duration + tail, left_behind) > tabu.moves[0].estimate:
            return
        if station == node.station:
            continue
        behind, best, best_behind = station, NEVER, station
        while behind == station or (nodes[behind].rank < run.high and not _may_follow(graph, step, behind)):
            ahead = nodes[behind].after
            length = max(head, nodes[behind].end + setup_for(graph, behind, step, choice)) + duration
            length += max(tail, nodes[ahead].tail + setup_between(graph, step, ahead))
            if length < best and (
                ahead == station or (nodes[ahead].rank >= run.low and not _may_precede(graph, step, ahead))
            ):
                best, best_behind = length, behind
            if ahead == station or (best < NEVER and nodes[ahead].tail <= tail and not len(graph.setups)):
                break
            behind = ahead
        if best < NEVER:
            forbidden = tabu.until[slot(step, station)] > run.iteration
            consider(
                graph, tabu, max(best, left_behind), duration - node.duration, forbidden, step, best_behind, choice
            )


@inner_kernel
def _choose(graph: Graph, tabu: Tabu, length: int) -> None:
    tabu.moves[0].estimate = NEVER
    tabu.moves[0].ties = tabu.moves[1].ties = 0
    first = 0
    for index in range(length):
        if index == length - 1 or graph.nodes[tabu.path[index]].after != tabu.path[index + 1]:
            _try_block(graph, tabu, first, index)
            first = index + 1
    if len(graph.choices) > len(graph.order):
        for index in range(length):
            _try_stations(graph, tabu, tabu.path[index])


@inner_kernel
def forbid_return(graph: Graph, tabu: Tabu, step: Any, behind: Any, choice: Any) -> None:
    nodes, node, run = graph.nodes, graph.nodes[step], tabu.run[0]
    if graph.choices[choice].station != node.station:
        tabu.until[slot(step, node.station)] = run.iteration + run.station_tenure + draw(graph.dice, run.station_tenure)
        return
    until = run.iteration + run.order_tenure + draw(graph.dice, run.order_tenure)
    if nodes[behind].rank > node.rank:
        other = behind
        while other != step:
            tabu.until[slot(step, other)] = until
            other = nodes[other].before
    else:
        other = nodes[behind].after
        while other != step:
            tabu.until[slot(other, step)] = until
            other = nodes[other].after


@inner_kernel
def note_best(graph: Graph, tabu: Tabu, low: int, high: int) -> None:
    for rank in range(low, high):
        step = graph.order[rank]
        tabu.best_start[step] = graph.nodes[step].end - graph.nodes[step].duration
        tabu.best_choice[step] = graph.details[step].choice


@inner_kernel
def improve(graph: Graph, tabu: Tabu, iterations: int) -> None:
    """Searches on, and notes the starts and choices of the window whenever it is shorter than `run.best`."""
    run = tabu.run[0]
    for left in range(iterations, -1, -1):
        makespan, through = _longest(graph, tabu)
        if makespan < run.best:
            run.best = makespan
            run.cost = makespan
            note_best(graph, tabu, run.low, run.high)
        if not left:
            return
        run.iteration += 1
        _choose(graph, tabu, _critical_path(graph, tabu, through))
        move = tabu.moves[0 if tabu.moves[0].ties else 1]
        if move.ties:
            step, behind, choice = np.uint32(move.step), np.uint32(move.behind), move.choice
            forbid_return(graph, tabu, step, behind, choice)
            unlink(graph, step)
            link(graph, step, choice, behind)
            low, high = reorder(graph, step)
            time_ends(graph, max(run.low, low), run.high)
            time_tails(graph, run.low, high + 1)
