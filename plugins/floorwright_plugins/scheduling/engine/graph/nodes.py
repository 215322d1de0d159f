"""A schedule of the outline as a graph of steps, linked by its arcs and along each station.

The steps come first. After them stand sentinels: one that precedes each step with a release, and ends at that time;
one per station, which closes that station's ring of steps; and one that follows every step with no successor. So no
loop needs a test for "has no neighbour". Links are unsigned, which spares Numba's test for a negative index.

The topological order is repaired after a move, not rebuilt, so only what follows the move is timed again.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floorwright.sdk import NEVER, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, load_cost
from floorwright_plugins.scheduling.engine.dice import new_dice
from floorwright_plugins.scheduling.engine.outline import Draft, Outline
from floorwright_plugins.scheduling.shop.records import Table
from floorwright_plugins.scheduling.shop.setups import time_between

Links = NDArray[np.uint32]

NODE = np.dtype(
    [
        ("end", np.int64),  # the earliest end
        ("tail", np.int64),  # the longest path from its start to the end of the schedule
        ("duration", np.int64),
        ("lag", np.int64),
        ("setup", np.int64),  # after the node before it on its station
        ("rank", np.int32),  # its place in the topological order
        ("route_before", np.uint32),
        ("route_after", np.uint32),
        ("before", np.uint32),  # on its station
        ("after", np.uint32),
        ("station", np.uint32),  # the station's sentinel
    ],
    align=True,
)
DETAIL = np.dtype([(name, np.int32) for name in ("first_in", "first_out", "first_choice", "family", "choice", "table")])
"""Further arcs, and choices, end where those of the next node begin. A station's sentinel has its table of set-ups."""
CHOICE = np.dtype([("duration", np.int64), ("setup", np.int64), ("station", np.uint32), ("number", np.uint32)])
"""Those of a step are sorted from the fastest. `number` is the outline's."""


class Graph(NamedTuple):
    """For one thread."""

    nodes: Table
    details: Table
    order: Links
    sources: Links
    targets: Links
    choices: Table
    setups: Ints
    """Empty if there are none."""
    spare: Links
    marks: Ints
    """The repair of the order in which each node was last carried along. The last entry counts them."""
    dice: Ints
    first_station: int


def build_graph(outline: Outline, random: np.random.Generator) -> Graph:
    size, shop = outline.size, outline.shop
    has_arc = np.bincount(outline.target, minlength=size) > 0
    released = np.flatnonzero(~has_arc | (outline.release > outline.release.min()))
    first_station = size + len(released)
    sink = first_station + len(shop.stations)
    source = np.append(outline.source, np.arange(size, first_station))
    target = np.append(outline.target, released)
    nodes, details = np.zeros(sink + 1, NODE), np.zeros(sink + 2, DETAIL)
    nodes["route_before"], nodes["route_after"] = sink, sink
    sources = _split(target, source, nodes["route_before"], details["first_in"])
    targets = _split(outline.source, outline.target, nodes["route_after"], details["first_out"])
    nodes["lag"][:size], nodes["end"][size:sink] = outline.lag, np.append(outline.release[released], outline.free)
    nodes["rank"][size:], nodes["rank"][sink] = -1, 2**31 - 1
    details["family"][:size], details["family"][first_station:sink] = outline.family, outline.first_family
    details["table"][first_station:sink] = shop.stations["setups"]
    details["first_choice"][: size + 1] = outline.first_choice
    number = np.lexsort((outline.choices["duration"], np.repeat(np.arange(size), np.diff(outline.first_choice))))
    choices = np.zeros(len(number), CHOICE)
    for name in ("duration", "setup", "station"):
        choices[name] = outline.choices[name][number]
    choices["station"], choices["number"] = choices["station"] + first_station, number
    setups = shop.setups if shop.plant["has_setups"].item() else np.zeros((0, 1, 1), np.int64)
    order, spare, marks = np.zeros(size, np.uint32), np.zeros(size, np.uint32), np.zeros(sink + 2, np.int64)
    return Graph(
        nodes, details, order, sources, targets, choices, setups, spare, marks, new_dice(random), first_station
    )


def _split(owners: Ints, others: Ints, first: Links, starts: NDArray[np.int32]) -> Links:
    """Writes each owner's first arc into its node, and lists the rest."""
    by_owner = np.argsort(owners, kind="stable")
    owners, others = owners[by_owner], others[by_owner]
    leads = np.diff(owners, prepend=-1) != 0
    first[owners[leads]] = others[leads]
    starts[:] = owners[~leads].searchsorted(np.arange(len(starts)))
    rest: Links = others[~leads].astype(np.uint32)
    return rest


def load_draft(graph: Graph, order: Ints, choice: Ints) -> None:
    """A choice below 0 is left to the graph."""
    graph.order[:] = order
    place = np.append(graph.choices["number"].argsort(), -1)
    graph.details["choice"][: len(order)] = place[choice]
    link_all(graph)


def as_draft(graph: Graph, starts: Ints, choices: Ints, cost: float) -> Draft:
    return Draft(starts.copy(), graph.choices["number"][choices].astype(np.int64), cost)


@inner_kernel
def ready(graph: Graph, step: Any) -> Any:
    """By its arcs."""
    before = graph.nodes[graph.nodes[step].route_before]
    time = before.end + before.lag
    if len(graph.sources):
        for arc in range(graph.details[step].first_in, graph.details[step + 1].first_in):
            time = max(time, graph.nodes[graph.sources[arc]].end + graph.nodes[graph.sources[arc]].lag)
    return time


@inner_kernel
def rest(graph: Graph, step: Any) -> Any:
    """The longest path from its end, by its arcs."""
    tail = graph.nodes[graph.nodes[step].route_after].tail
    if len(graph.targets):
        for arc in range(graph.details[step].first_out, graph.details[step + 1].first_out):
            tail = max(tail, graph.nodes[graph.targets[arc]].tail)
    return graph.nodes[step].lag + tail


@inner_kernel
def setup_for(graph: Graph, before: Any, step: Any, choice: Any) -> Any:
    """On the station of that choice. There is none before a sentinel."""
    if not len(graph.setups) or step >= len(graph.order):
        return 0
    own, details = graph.choices[choice], graph.details
    return time_between(
        graph.setups, details[own.station].table, details[before].family, details[step].family, own.setup
    )


@inner_kernel
def setup_between(graph: Graph, before: Any, step: Any) -> Any:
    """On the step's own station."""
    return setup_for(graph, before, step, graph.details[step].choice) if len(graph.setups) else 0


@inner_kernel
def unlink(graph: Graph, step: Any) -> None:
    node = graph.nodes[step]
    graph.nodes[node.before].after, graph.nodes[node.after].before = node.after, node.before
    graph.nodes[node.after].setup = setup_between(graph, node.before, node.after)


@inner_kernel
def link(graph: Graph, step: Any, choice: Any, behind: Any) -> None:
    nodes, node = graph.nodes, graph.nodes[step]
    graph.details[step].choice = choice
    node.station, node.duration = graph.choices[choice].station, graph.choices[choice].duration
    node.before, node.after = behind, nodes[behind].after
    nodes[node.after].before = nodes[behind].after = step
    node.setup, nodes[node.after].setup = setup_between(graph, behind, step), setup_between(graph, step, node.after)


@inner_kernel
def time_ends(graph: Graph, low: int, high: int) -> None:
    nodes = graph.nodes
    for rank in range(low, high):
        step = graph.order[np.uint64(rank)]
        node = nodes[step]
        node.end = max(ready(graph, step), nodes[node.before].end + node.setup) + node.duration


@inner_kernel
def try_ends(graph: Graph, low: int, old_ends: Ints) -> None:
    """Times all steps from a rank on, and notes their ends until now by rank."""
    for rank in range(low, len(graph.order)):
        old_ends[np.uint64(rank)] = graph.nodes[graph.order[np.uint64(rank)]].end
        time_ends(graph, rank, rank + 1)


@inner_kernel
def restore_ends(graph: Graph, low: int, old_ends: Ints) -> None:
    for rank in range(low, len(graph.order)):
        graph.nodes[graph.order[np.uint64(rank)]].end = old_ends[np.uint64(rank)]


@inner_kernel
def time_tails(graph: Graph, low: int, high: int) -> None:
    nodes = graph.nodes
    for rank in range(high - 1, low - 1, -1):
        step = graph.order[np.uint64(rank)]
        node = nodes[step]
        node.tail = max(rest(graph, step), nodes[node.after].tail + nodes[node.after].setup) + node.duration


@inner_kernel
def link_all(graph: Graph) -> None:
    """Builds the graph from its order and choices. A step with no choice goes where it ends first."""
    nodes, details = graph.nodes, graph.details
    for station in range(graph.first_station, len(nodes) - 1):
        nodes[station].before = nodes[station].after = station
    for rank in range(len(graph.order)):
        step = graph.order[rank]
        chosen, soonest = details[step].choice, NEVER
        for choice in range(details[step].first_choice, details[step + 1].first_choice if chosen < 0 else 0):
            own = graph.choices[choice]
            last = nodes[own.station].before
            # Counting the duration twice keeps work off slow stations that merely happen to be free.
            cost = max(ready(graph, step), nodes[last].end + setup_for(graph, last, step, choice)) + 2 * own.duration
            if cost < soonest:
                chosen, soonest = choice, cost
        nodes[step].rank = rank
        link(graph, step, chosen, nodes[graph.choices[chosen].station].before)
        time_ends(graph, rank, rank + 1)
    time_tails(graph, 0, len(graph.order))


@inner_kernel
def _is_carried(graph: Graph, step: Any, way: int, mark: int) -> bool:
    node, marks = graph.nodes[step], graph.marks
    if way > 0:
        found = marks[node.route_before] == mark or marks[node.before] == mark
        for arc in range(graph.details[step].first_in, graph.details[step + 1].first_in if len(graph.sources) else 0):
            found |= marks[graph.sources[arc]] == mark
    else:
        found = marks[node.route_after] == mark or marks[node.after] == mark
        for arc in range(graph.details[step].first_out, graph.details[step + 1].first_out if len(graph.targets) else 0):
            found |= marks[graph.targets[arc]] == mark
    return bool(found)


@inner_kernel
def reorder(graph: Graph, step: Any) -> tuple[Any, Any]:
    """Repairs the order after the step has been linked elsewhere, and returns the ranks between which it changed. The
    first is -1 if the graph has a circle; the order is then as it was."""
    nodes, order, node = graph.nodes, graph.order, graph.nodes[step]
    own, stop, way = np.int64(node.rank), np.int64(node.rank), 1
    if nodes[node.before].rank > own:
        stop = nodes[node.before].rank
    elif 0 <= nodes[node.after].rank < own:
        stop, way = nodes[node.after].rank, -1
    mark = graph.marks[len(graph.marks) - 1] = graph.marks[len(graph.marks) - 1] + 1
    graph.marks[step] = mark
    for rank in range(own + way, stop + way, way):
        if _is_carried(graph, order[rank], way, mark):
            graph.marks[order[rank]] = mark
    if stop != own and graph.marks[order[stop]] == mark:
        return -1, -1
    free, carried = own, 0
    for rank in range(own, stop + way, way):
        other = order[rank]
        if graph.marks[other] == mark:
            graph.spare[carried] = other
            carried += 1
        else:
            order[free], nodes[other].rank = other, free
            free += way
    for index in range(carried):
        order[free], nodes[graph.spare[index]].rank = graph.spare[index], free
        free += way
    return min(own, stop), max(own, stop)


@inner_kernel
def relink(graph: Graph, step: Any, choice: Any, behind: Any) -> int:
    """Returns the time of set-ups that this adds."""
    nodes, ahead = graph.nodes, graph.nodes[step].after
    added = -nodes[step].setup - nodes[ahead].setup
    unlink(graph, step)
    added += nodes[ahead].setup - nodes[nodes[behind].after].setup
    link(graph, step, choice, behind)
    return int(added + nodes[step].setup + nodes[nodes[step].after].setup)


@inner_kernel
def load_costs(graph: Graph, costs: Costs) -> float:
    """But for set-ups."""
    total, makespan = 0.0, 0
    for sink in range(len(costs.sinks)):
        complete = completion(costs, sink, graph.nodes[np.uint64(costs.sinks[sink].step)].end)
        total, makespan = total + load_cost(costs, sink, complete), max(makespan, complete)
    return float(total + costs.makespan_rate * makespan)


@inner_kernel
def total_cost(graph: Graph, costs: Costs) -> float:
    setups = 0
    for step in range(len(graph.order) if costs.setup_rate else 0):
        setups += graph.nodes[step].setup
    return float(load_costs(graph, costs) + costs.setup_rate * setups)
