"""Sweeps back and forth, and notes the best schedule that it comes by.

Each load's paths are weighed by what a delay of that load costs now. A move that lowers their sum lowers the soft cost,
as that is concave in each load's sum.
"""

import math

import numpy as np

from floorwright.sdk import NEVER, inner_kernel
from floorwright_plugins.scheduling.engine.costs import Costs, completion, load_cost
from floorwright_plugins.scheduling.engine.dice import draw
from floorwright_plugins.scheduling.engine.sweeps.moves import cross, rotate
from floorwright_plugins.scheduling.engine.sweeps.network import BACKWARDS, FORWARDS, NO_PATH, UNIT, Network
from floorwright_plugins.scheduling.engine.sweeps.paths import choice_on, setup_s, soft_max, take, weight
from floorwright_plugins.scheduling.shop.records import Table

NOTE_EVERY = 4


@inner_kernel
def _set_pace(net: Network, pace: float) -> None:
    size, net.run[0].pace = len(net.order), pace
    for choice in net.choices:
        choice.ticks = int(choice.duration * pace + 0.5)
    for arc in net.arcs:
        arc.lag = int(arc.time * pace + 0.5)
    for step in range(size):
        net.nodes[step].ticks = net.choices[choice_on(net, step, net.nodes[step].station)].ticks
        for way in range(2):
            net.ends[way, step].lag = int(net.lags[way, step] * pace + 0.5)
        net.order[step] = net.placed[step]
    for station in range(len(net.last)):
        net.ends[FORWARDS, size + station].value = int(net.stations[station].free * pace)


@inner_kernel
def _line_up(net: Network, side: Table) -> None:
    """Orders the steps by their values from two sweeps ago, as far as the links allow. When the sweep then comes to a
    step, those that wait for its station are at the cut too."""
    size, keys, counts, low, high = len(net.order), net.work[0], net.work[1], NEVER, -NEVER
    for node in range(len(keys)):
        keys[node], counts[node] = NO_PATH, 0
    for place in range(size - 1, -1, -1):
        step = net.placed[np.uint64(place)]
        key = max(side[step].value, keys[side[step].before], keys[side[step].source])
        for arc in range(side[step].first_arc, side[step + 1].first_arc if len(net.arcs) else 0):
            key = max(key, keys[net.arcs[arc].source])
        keys[step], low, high = key, min(low, key), max(high, key)
    scale = (size - 1) / (high - low + 1.0)
    for node in range(size):
        keys[node] = int((keys[node] - low) * scale)
        counts[np.uint64(keys[node] + 1)] += 1
    for node in range(size):
        counts[node + 1] += counts[node]
    for place in range(size - 1, -1, -1):
        bucket = np.uint64(keys[net.placed[np.uint64(place)]])
        net.order[np.uint64(counts[bucket])] = net.placed[np.uint64(place)]
        counts[bucket] += 1


@inner_kernel
def _weigh_loads(net: Network, costs: Costs, unit_rate: float) -> None:
    """After a forward sweep. A delay at `unit_rate` weighs 1."""
    run, forwards, backwards, longest = net.run[0], net.ends[FORWARDS], net.ends[BACKWARDS], NO_PATH
    for sink in costs.sinks:
        longest = soft_max(net, longest, forwards[sink.step].value + backwards[sink.step].lag)
    last = int(UNIT * math.log(costs.makespan_rate / unit_rate)) - longest if costs.makespan_rate else NO_PATH
    run.level, run.whole = 0, 1e-9
    for number in range(len(costs.sinks)):
        sink, end = costs.sinks[number], backwards[run.first_sink + number]
        value, end.value = forwards[sink.step].value + backwards[sink.step].lag, last
        if sink.late_rate or sink.flow_rate:
            slack = (sink.last_end * run.pace - forwards[sink.step].value) / UNIT
            rate = sink.flow_rate + sink.late_rate / (1 + math.exp(min(slack, 600.0)))
            end.value = soft_max(net, last, int(UNIT * math.log(rate / unit_rate + 1e-280)) - value)
        run.whole += weight(net, value + end.value)
    run.total = run.whole


@inner_kernel
def _note(net: Network, costs: Costs) -> None:
    size, side, ends, run = len(net.order), net.ends[FORWARDS], net.work[0], net.run[0]
    cost, makespan, ends[run.first_sink - 1] = 0.0, 0, 0
    for station in range(len(net.last)):
        ends[size + station] = net.stations[station].free
    for step in net.placed:
        station = net.nodes[step].station
        setup, net.work[1, step] = setup_s(net, station, side[step].before, step), choice_on(net, step, station)
        start = max(ends[side[step].before] + setup, ends[side[step].source] + net.lags[FORWARDS, step])
        for arc in range(side[step].first_arc, side[step + 1].first_arc if len(net.arcs) else 0):
            start = max(start, ends[net.arcs[arc].source] + net.arcs[arc].time)
        ends[step], cost = start + net.choices[net.work[1, step]].duration, cost + costs.setup_rate * setup
    for sink in range(len(costs.sinks)):
        complete = completion(costs, sink, ends[costs.sinks[sink].step])
        cost, makespan = cost + load_cost(costs, sink, complete), max(makespan, complete)
    if cost + costs.makespan_rate * makespan < run.cost:
        run.cost = cost + costs.makespan_rate * makespan
        for node in range(size):
            net.best[0, node] = ends[node] - net.choices[net.work[1, node]].duration
            net.best[1, node] = net.work[1, node]


@inner_kernel
def sweep(net: Network, costs: Costs, pairs: int, softness_s: float, heat: float, unit_rate: float) -> None:
    """A path that is `softness_s` longer weighs e times as much. `heat` is the usual rise that is let pass."""
    run, size, stations = net.run[0], len(net.order), len(net.last)
    for number in range(int(run.pace == UNIT / softness_s), 2 * pairs + 1):
        run.way, run.sweep, run.placed = number & 1, run.sweep + 1, 0
        behind, ahead = net.ends[run.way], net.ends[1 - run.way]
        if number:
            _line_up(net, behind)
        else:
            _set_pace(net, UNIT / softness_s)
        run.heat = heat / run.whole if number else 0.0
        for station in range(stations):
            net.last[station] = size + stations * run.way + station
        for step in net.order:
            if behind[step].swept == run.sweep:
                continue
            station, bits = net.nodes[behind[step].before].station, draw(net.dice, 1 << 31)
            if not number:
                moved = False
            elif net.nodes[step].choices > 1 and bits >> 30:
                moved = cross(net, behind, ahead, step, station, bits)
            else:
                moved = rotate(net, behind, ahead, step, station, bits)
            if not moved:
                take(net, behind, ahead, step, station)
        if run.way == BACKWARDS:
            run.level, run.total = int(UNIT * math.log(run.total / run.whole)), run.whole
            continue
        _weigh_loads(net, costs, unit_rate)
        if (2 * pairs - number) % (2 * NOTE_EVERY) == 0:
            _note(net, costs)
