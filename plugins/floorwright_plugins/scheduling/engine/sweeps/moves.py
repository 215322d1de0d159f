"""The moves at a sweep's cut. Each is given random bits, and moves the cut past the steps that it changes."""

from typing import Any

import numpy as np

from floorwright.sdk import inner_kernel
from floorwright_plugins.scheduling.engine.dice import draw
from floorwright_plugins.scheduling.engine.sweeps.network import Network
from floorwright_plugins.scheduling.engine.sweeps.paths import (
    by_arcs,
    choice_on,
    follow,
    gap,
    is_at_cut,
    soft_max,
    take,
    weight,
)
from floorwright_plugins.scheduling.shop.records import Table


@inner_kernel
def _accepts(net: Network, change: float, bits: int) -> bool:
    run = net.run[0]
    if change > run.heat * run.total * net.luck[np.uint64(bits & 1023)]:
        return False
    run.total = max(0.03 * run.whole, run.total + change)
    return True


@inner_kernel
def _onward(net: Network, ahead: Table, station: Any, value: int, before: Any, after: Any) -> Any:
    """The weight of the paths from one node to the next on a station."""
    return weight(net, value + gap(net, station, before, after) + ahead[after].value)


@inner_kernel
def _entering(net: Network, behind: Table, ahead: Table, step: Any) -> Any:
    return weight(net, by_arcs(net, behind, step) + ahead[step].value)


@inner_kernel
def _through(net: Network, behind: Table, ahead: Table, vacant: int, step: Any, ticks: int) -> tuple[Any, Any]:
    """The step's value, and the weight of the paths that leave it by its arcs."""
    value = soft_max(net, vacant, by_arcs(net, behind, step)) + ticks
    return value, weight(net, value + by_arcs(net, ahead, step))


@inner_kernel
def rotate(net: Network, behind: Table, ahead: Table, step: Any, station: Any, bits: int) -> bool:
    """Of the next few on the station, the first goes last or the last first."""
    row, count, rest, more = net.row, 1, ahead[step].before, bits >> 10
    row[0] = step
    while count < len(row) and is_at_cut(net, behind, rest):
        row[count], count, rest = rest, count + 1, ahead[rest].before
        if more & 1:
            break
        more >>= 1
    if count == 1:
        return False
    before = net.last[station]
    value, place = behind[before].value, 1 if bits >> 24 & 1 else count - 1
    change = -_onward(net, ahead, station, value, before, step)
    for _ in range(count):
        other, place = row[np.uint64(place)], place + 1 if place + 1 < count else 0
        vacant, before = value + gap(net, station, before, other), other
        value, leaving = _through(net, behind, ahead, vacant, other, net.nodes[other].ticks)
        change += leaving - _entering(net, behind, ahead, other)
    if not _accepts(net, change + _onward(net, ahead, station, value, before, rest), bits):
        return False
    for _ in range(count):
        take(net, behind, ahead, row[np.uint64(place)], station)
        place = place + 1 if place + 1 < count else 0
    follow(net, behind, ahead, rest, station)
    return True


@inner_kernel
def cross(net: Network, behind: Table, ahead: Table, step: Any, here: Any, bits: int) -> bool:
    """The step goes to another station, perhaps in exchange for the next there. Like stations also exchange the rest
    of their queues if that is better."""
    choice = net.nodes[step].first_choice + draw(net.dice, net.nodes[step].choices - 1)
    choice += net.choices[choice].station >= here
    there = np.uint32(net.choices[choice].station)
    last, last_there = net.last[here], net.last[there]
    value, value_there, rival = behind[last].value, behind[last_there].value, ahead[last_there].before
    old = _onward(net, ahead, here, value, last, step) + _entering(net, behind, ahead, step)
    old += _onward(net, ahead, there, value_there, last_there, rival)
    vacant = value_there + gap(net, there, last_there, step)
    value_there, new = _through(net, behind, ahead, vacant, step, net.choices[choice].ticks)
    rest, rest_there = ahead[step].before, rival
    swapped = choice_on(net, rival, here) if bits >> 10 & 1 and is_at_cut(net, behind, rival) else -1
    if swapped >= 0:
        vacant, last, rest_there = value + gap(net, here, last, rival), rival, ahead[rival].before
        value, leaving = _through(net, behind, ahead, vacant, rival, net.choices[swapped].ticks)
        old, new = old + _entering(net, behind, ahead, rival), new + leaving
    onward = _onward(net, ahead, here, value, last, rest) + _onward(net, ahead, there, value_there, step, rest_there)
    if net.stations[here].likeness == net.stations[there].likeness:
        crossed = _onward(net, ahead, here, value, last, rest_there)
        crossed += _onward(net, ahead, there, value_there, step, rest)
        if crossed < onward:
            onward, rest, rest_there = crossed, rest_there, rest
    if not _accepts(net, new + onward - old, bits):
        return False
    net.nodes[step].ticks, net.nodes[step].setup = net.choices[choice].ticks, net.choices[choice].setup
    take(net, behind, ahead, step, there)
    if swapped >= 0:
        net.nodes[rival].ticks, net.nodes[rival].setup = net.choices[swapped].ticks, net.choices[swapped].setup
        take(net, behind, ahead, rival, here)
    follow(net, behind, ahead, rest, here)
    follow(net, behind, ahead, rest_there, there)
    return True
