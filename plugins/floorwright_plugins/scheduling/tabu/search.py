"""Tabu search for the makespan, on the graph of `graph.py`.

Each iteration follows one critical path. It tries the N7 moves inside each of its blocks (Zhang, Li, Guan and Rao
2007), costed by the estimate of Balas and Vazacopoulos (1998), and the insertion of each of its steps on another
station (Mastrolilli and Gambardella 2000). The topological order is repaired after a move, not rebuilt, so only
the ends after it and the tails before it are computed again.

The kernels are in one file because Numba renews a cached kernel only when its own file changes.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER, Ints, inner_kernel
from floorwright_plugins.scheduling.tabu.graph import Links, Nodes, Shop

TABU_SLOTS = 1 << 15
"""Forbidden pairs are hashed into a table that fits in cache; a collision only forbids a little more."""
MAX_SHIFT = 40
"""A step jumps over at most this many others, which keeps an iteration linear in the size of a huge block."""

MOVE = np.dtype(
    [
        ("estimate", np.int64),
        ("extra_work", np.int64),
        ("ties", np.int64),
        ("step", np.int64),
        ("behind", np.int64),  # the node that it is to follow
        ("station", np.int64),
    ]
)
STATE = np.dtype([("random", np.uint64), ("iteration", np.int64), ("best", np.int64)])


class Search(NamedTuple):
    nodes: Nodes
    order: Links
    path: Links
    """One critical path, from its first step."""
    spare: Links
    marks: Ints
    """The iteration in which each node was last carried along in a repair of the order."""
    tabu: NDArray[np.int32]
    """Until which iteration one step may not be put before another, or on a station."""
    moves: NDArray[Any]
    """The best allowed move, and a random forbidden one for when none is allowed."""
    state: NDArray[Any]


def new_search(shop: Shop, steps: int, seed: int) -> Search:
    state = np.zeros(1, STATE)
    state["random"] = seed | 1
    order, path, spare = np.zeros((3, steps), np.uint32)
    marks, tabu = np.zeros(len(shop.blank), np.int64), np.zeros(TABU_SLOTS, np.int32)
    return Search(shop.blank.copy(), order, path, spare, marks, tabu, np.zeros(2, MOVE), state)


@inner_kernel
def _below(search: Search, limit: int) -> int:
    """A random whole number under `limit`, by xorshift."""
    bits = search.state[0].random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    search.state[0].random = bits
    return int((np.int64(bits >> np.uint64(33)) * limit) >> 31)


@inner_kernel
def _slot(first: int, second: int) -> np.uint64:
    return np.uint64((np.int64(first) * 40503 + np.int64(second) * 7) & (TABU_SLOTS - 1))


@inner_kernel
def _ready(nodes: Nodes, step: int | np.uint32) -> Any:
    before = nodes[nodes[step].route_before]
    return before.end + before.settle


@inner_kernel
def _rest(nodes: Nodes, step: int) -> Any:
    return nodes[step].settle + nodes[nodes[step].route_after].tail


@inner_kernel
def _may_reach(nodes: Nodes, origin: int, target: int) -> Any:
    """False only if there is certainly no path from one node to the other."""
    a, b = nodes[origin], nodes[target]
    return origin == target or (a.rank < b.rank and a.end <= b.end - b.duration and a.tail - a.duration >= b.tail)


@inner_kernel
def _link(nodes: Nodes, step: int, behind: int) -> None:
    ahead = nodes[behind].after
    nodes[step].before, nodes[step].after = behind, ahead
    nodes[behind].after = nodes[ahead].before = step


@inner_kernel
def _retime(shop: Shop, search: Search, low: int, high: int) -> int:
    """Renews the ends from rank `low` on and the tails from rank `high` back, and returns the makespan."""
    nodes, order = search.nodes, search.order
    for rank in range(low, len(order)):
        step = order[np.uint64(rank)]
        nodes[step].end = max(_ready(nodes, step), nodes[nodes[step].before].end) + nodes[step].duration
    for rank in range(high, -1, -1):
        step = order[np.uint64(rank)]
        nodes[step].tail = max(_rest(nodes, step), nodes[nodes[step].after].tail) + nodes[step].duration
    makespan = 0
    for step in shop.last_steps:
        makespan = max(makespan, nodes[step].end + nodes[step].settle)
    return makespan


@inner_kernel
def load(shop: Shop, search: Search, station: Ints) -> int:
    """Builds the graph from `search.order`. A step whose station is not one of its own goes where it ends first."""
    nodes = search.nodes
    for rank in range(len(search.order)):
        step = search.order[rank]
        node, soonest = nodes[step], NEVER
        for index in range(shop.first_option[node.kind], shop.first_option[node.kind + 1]):
            option = shop.options[index]
            end = max(_ready(nodes, step), nodes[nodes[option.station].before].end) + option.duration
            # Counting the duration twice keeps work off slow stations that merely happen to be free.
            cost = -1 if option.station == shop.first_station + station[step] else end + option.duration
            if cost < soonest:
                soonest, node.station, node.duration, node.end = cost, option.station, option.duration, end
        node.rank = rank
        _link(nodes, step, nodes[node.station].before)
    return _retime(shop, search, 0, len(search.order) - 1)


@inner_kernel
def _critical_path(shop: Shop, search: Search, makespan: int) -> int:
    """Fills `search.path` with a random one of the longest paths, and returns its length."""
    nodes, steps = search.nodes, len(search.order)
    step, ties = np.uint32(0), 0
    for last in shop.last_steps:
        if nodes[last].end + nodes[last].settle == makespan:
            ties += 1
            if ties == 1 or _below(search, ties) == 0:
                step = last
    length = 0
    while step < steps:
        search.spare[length] = step
        length += 1
        node = nodes[step]
        by_station = node.before < steps and nodes[node.before].end == node.end - node.duration
        by_route = _ready(nodes, step) == node.end - node.duration
        step = node.before if by_station and not (by_route and _below(search, 2)) else node.route_before
    for index in range(length):
        search.path[index] = search.spare[length - 1 - index]
    return length


@inner_kernel
def _consider(search: Search, estimate: int, extra: int, forbidden: bool, step: int, behind: int, station: int) -> None:
    """Keeps the move of lowest estimate, then of least extra work, then a random one of those."""
    barred = forbidden and estimate >= search.state[0].best
    move = search.moves[1 if barred else 0]
    if not barred:
        if estimate > move.estimate or (estimate == move.estimate and extra > move.extra_work):
            return
        if estimate < move.estimate or extra < move.extra_work:
            move.ties = 0
    move.ties += 1
    if move.ties == 1 or _below(search, move.ties) == 0:
        move.estimate, move.extra_work = estimate, extra
        move.step, move.behind, move.station = step, behind, station


@inner_kernel
def _try_later(search: Search, first: int, last: int) -> None:
    """Considers putting the step at `path[first]` right after the one at `path[last]`."""
    nodes, path, now = search.nodes, search.path, search.state[0].iteration
    step, behind = path[first], path[last]
    if last - first > MAX_SHIFT or _may_reach(nodes, nodes[step].route_after, behind):
        return
    forbidden, end, longest = False, nodes[nodes[step].before].end, 0
    for index in range(first + 1, last + 1):
        other = path[np.uint64(index)]
        forbidden |= search.tabu[_slot(other, step)] > now
        end = max(end, _ready(nodes, other)) + nodes[other].duration
        longest = max(longest, end + _rest(nodes, other))
    end = max(end, _ready(nodes, step)) + nodes[step].duration
    longest = max(longest, end + max(_rest(nodes, step), nodes[nodes[behind].after].tail))
    _consider(search, longest, 0, forbidden, step, behind, nodes[step].station)


@inner_kernel
def _try_earlier(search: Search, first: int, last: int) -> None:
    """Considers putting the step at `path[last]` right before the one at `path[first]`."""
    nodes, path, now = search.nodes, search.path, search.state[0].iteration
    step, ahead = path[last], path[first]
    if last - first > MAX_SHIFT or _may_reach(nodes, ahead, nodes[step].route_before):
        return
    forbidden, tail, longest = False, nodes[nodes[step].after].tail, 0
    for index in range(last - 1, first - 1, -1):
        other = path[np.uint64(index)]
        forbidden |= search.tabu[_slot(step, other)] > now
        tail = max(tail, _rest(nodes, other)) + nodes[other].duration
        longest = max(longest, tail + _ready(nodes, other))
    tail = max(tail, _rest(nodes, step)) + nodes[step].duration
    behind = nodes[ahead].before
    longest = max(longest, tail + max(_ready(nodes, step), nodes[behind].end))
    _consider(search, longest, 0, forbidden, step, behind, nodes[step].station)


@inner_kernel
def _try_block(search: Search, first: int, last: int, at_start: bool, at_end: bool) -> None:
    """Only a new first or last step shortens a block, and not at the very start or end of the schedule."""
    for inner in range(first + 1, last + 1):
        if not at_start or inner == last:
            _try_later(search, first, inner)
            if inner > first + 1:
                _try_earlier(search, first, inner)
        if not at_end and inner < last:
            _try_later(search, inner, last)
            if inner < last - 1:
                _try_earlier(search, inner, last)


@inner_kernel
def _try_stations(shop: Shop, search: Search, step: int) -> None:
    """Considers the best place for the step on each of its other stations."""
    nodes, node = search.nodes, search.nodes[step]
    ready, rest = _ready(nodes, step), _rest(nodes, step)
    left_behind = nodes[node.before].end + nodes[node.after].tail
    for index in range(shop.first_option[node.kind], shop.first_option[node.kind + 1]):
        station, duration = shop.options[np.uint64(index)].station, shop.options[np.uint64(index)].duration
        if max(ready + duration + rest, left_behind) > search.moves[0].estimate:
            return
        if station == node.station:
            continue
        behind, best, best_behind = station, NEVER, station
        while behind == station or not _may_reach(nodes, node.route_after, behind):
            ahead = nodes[behind].after
            length = max(ready, nodes[behind].end) + duration + max(rest, nodes[ahead].tail)
            if length < best and (ahead == station or not _may_reach(nodes, ahead, node.route_before)):
                best, best_behind = length, behind
            if ahead == station or (best < NEVER and nodes[ahead].tail <= rest):
                break
            behind = ahead
        if best < NEVER:
            forbidden = search.tabu[_slot(step, station)] > search.state[0].iteration
            _consider(search, max(best, left_behind), duration - node.duration, forbidden, step, best_behind, station)


@inner_kernel
def _choose(shop: Shop, search: Search, length: int) -> None:
    nodes, path = search.nodes, search.path
    search.moves[0].estimate = NEVER
    search.moves[0].ties = search.moves[1].ties = 0
    first = 0
    for index in range(length):
        if index == length - 1 or nodes[path[index]].after != path[index + 1]:
            at_start = nodes[path[first]].end == nodes[path[first]].duration
            at_end = nodes[path[index]].tail == nodes[path[index]].duration
            _try_block(search, first, index, at_start, at_end)
            first = index + 1
    if len(shop.options) >= len(shop.first_option):
        for index in range(length):
            _try_stations(shop, search, path[index])


@inner_kernel
def _forbid_return(search: Search, step: int, behind: int, station: int, tenures: Ints) -> None:
    nodes, node, now = search.nodes, search.nodes[step], search.state[0].iteration
    if station != node.station:
        search.tabu[_slot(step, node.station)] = now + tenures[1] + _below(search, tenures[1])
        return
    until = now + tenures[0] + _below(search, tenures[0])
    if nodes[behind].rank > node.rank:
        other = behind
        while other != step:
            search.tabu[_slot(step, other)] = until
            other = nodes[other].before
    else:
        other = nodes[behind].after
        while other != step:
            search.tabu[_slot(other, step)] = until
            other = nodes[other].after


@inner_kernel
def _reorder(search: Search, step: int, stop: int, way: int) -> None:
    """Takes the step past rank `stop`, with all that depends on it (`way` 1) or that it depends on (`way` -1)."""
    nodes, order, marks, mark = search.nodes, search.order, search.marks, search.state[0].iteration
    free, carried = nodes[step].rank, 0
    for rank in range(nodes[step].rank, stop + way, way):
        other = order[rank]
        node = nodes[other]
        on_route, on_station = (node.route_before, node.before) if way > 0 else (node.route_after, node.after)
        if other == step or marks[on_route] == mark or marks[on_station] == mark:
            marks[other], search.spare[carried] = mark, other
            carried += 1
        else:
            order[free], node.rank = other, free
            free += way
    for index in range(carried):
        order[free], nodes[search.spare[index]].rank = search.spare[index], free
        free += way


@inner_kernel
def _apply(shop: Shop, search: Search, move: Any) -> int:
    nodes, node = search.nodes, search.nodes[move.step]
    low = high = node.rank
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    node.station = move.station
    node.duration += move.extra_work
    _link(nodes, move.step, move.behind)
    if nodes[node.before].rank > high:
        high = nodes[node.before].rank
        _reorder(search, move.step, high, 1)
    elif 0 <= nodes[node.after].rank < low:
        low = nodes[node.after].rank
        _reorder(search, move.step, low, -1)
    return _retime(shop, search, low, high)


@inner_kernel
def improve(shop: Shop, search: Search, best: Nodes, makespan: int, iterations: int, tenures: Ints, stop: Ints) -> int:
    """Searches on from the loaded graph, and leaves the best steps seen in `best`. Ends early if `stop[0]` is set."""
    state = search.state[0]
    state.best = NEVER
    while True:
        if makespan < state.best:
            state.best = makespan
            for step in range(len(best)):
                best[step] = search.nodes[step]
        if state.iteration >= iterations or stop[0]:
            return int(state.best)
        state.iteration += 1
        _choose(shop, search, _critical_path(shop, search, makespan))
        move = search.moves[0 if search.moves[0].ties else 1]
        if move.ties:
            _forbid_return(search, move.step, move.behind, move.station, tenures)
            makespan = _apply(shop, search, move)
