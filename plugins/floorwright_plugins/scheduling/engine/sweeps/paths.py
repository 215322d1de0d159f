"""Soft lengths of the paths that meet at a sweep's cut. `behind` and `ahead` are the two rows of `Network.ends`."""

from typing import Any

import numpy as np

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.sweeps.network import FAR, FORWARDS, HEAVIEST, LIGHTEST, Network
from floorwright_plugins.scheduling.shop.records import Table
from floorwright_plugins.scheduling.shop.setups import time_between


@inner_kernel
def soft_max(net: Network, one: int, other: int) -> Any:
    return max(one, other) + np.int64(net.sums[np.uint64(min(abs(one - other), FAR))])


@inner_kernel
def weight(net: Network, value: int) -> Any:
    return net.weights[np.uint64(min(max(value - net.run[0].level, LIGHTEST), HEAVIEST) - LIGHTEST)]


@inner_kernel
def by_arcs(net: Network, side: Table, step: Any) -> Any:
    """The paths that come to the step by its arcs."""
    value = side[side[step].source].value + side[step].lag
    for arc in range(side[step].first_arc, side[step + 1].first_arc if len(net.arcs) else 0):
        value = soft_max(net, value, side[np.uint64(net.arcs[arc].source)].value + net.arcs[arc].lag)
    return value


@inner_kernel
def is_at_cut(net: Network, behind: Table, node: Any) -> bool:
    """Whether it is a step whose arcs all come from behind the cut. Such steps can be put in any order."""
    if node >= len(net.order):
        return False
    found = behind[behind[node].source].swept >= net.run[0].sweep
    for arc in range(behind[node].first_arc, behind[node + 1].first_arc if len(net.arcs) else 0):
        found &= behind[np.uint64(net.arcs[arc].source)].swept >= net.run[0].sweep
    return bool(found)


@inner_kernel
def setup_s(net: Network, station: Any, first: Any, second: Any) -> int:
    if not len(net.setups) or len(net.order) <= second:
        return 0
    later = net.nodes[second]
    return time_between(net.setups, net.stations[station].setups, net.nodes[first].family, later.family, later.setup)


@inner_kernel
def gap(net: Network, station: Any, before: Any, after: Any) -> int:
    """The set-up between two nodes, in the order of the sweep."""
    if not len(net.setups):
        return 0
    first, second = (before, after) if net.run[0].way == FORWARDS else (after, before)
    return int(setup_s(net, station, first, second) * net.run[0].pace)


@inner_kernel
def choice_on(net: Network, step: Any, station: Any) -> Any:
    """Below 0 if it has none there."""
    for choice in range(net.nodes[step].first_choice, net.nodes[step].first_choice + net.nodes[step].choices):
        if net.choices[choice].station == station:
            return np.int64(choice)
    return np.int64(-1)


@inner_kernel
def take(net: Network, behind: Table, ahead: Table, step: Any, station: Any) -> None:
    """Moves the cut past a step, as the next on that station."""
    run, before = net.run[0], net.last[station]
    vacant = behind[before].value + gap(net, station, before, step)
    behind[step].value = soft_max(net, vacant, by_arcs(net, behind, step)) + net.nodes[step].ticks
    behind[step].swept, net.nodes[step].station = run.sweep, station
    follow(net, behind, ahead, step, station)
    net.last[station], net.placed[np.uint64(run.placed)] = step, step
    run.placed += 1


@inner_kernel
def follow(net: Network, behind: Table, ahead: Table, node: Any, station: Any) -> None:
    """Makes the node, with the queue after it, the next on that station."""
    behind[node].before, ahead[net.last[station]].before = net.last[station], node
