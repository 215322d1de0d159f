"""Puts steps, one after another, into the first gap that their station and their crews have."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Ints, inner_kernel
from floorwright_plugins.scheduling.engine.outline import Outline
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.records import Table, record, table
from floorwright_plugins.scheduling.shop.setups import time_between

FORWARDS, BACKWARDS = 0, 1
LINE = record("offset last capacity family")
"""Where the entries of a station or a crew are."""
ENTRY = record("time other choice")
"""On a station, the start, end and choice of a step. For a crew, a time, and how many are free from then on."""
STEP = record("first_choice end_choice lag release")
CHOICE = record("station duration first_need end_need family setup table")


class Gaps(NamedTuple):
    steps: Table
    first_arc: Ints
    arcs: Ints
    """By direction: the steps that each waits for."""
    choices: Table
    needs: Table
    lines: Table
    """The stations, then the pools."""
    entries: Table
    setups: Ints
    """Empty if there are none."""
    free: Ints
    """By station."""
    earliest: Ints
    ends: Ints
    chosen: Ints
    """By step: what a pass begins from, and what it comes to."""


def new_gaps(outline: Outline, pool_counts: list[int]) -> Gaps:
    size, shop, edges = outline.size, outline.shop, np.arange(outline.size + 1)
    by_source = np.argsort(outline.source, kind="stable")
    capacity = np.array([1] * len(shop.stations) + pool_counts, np.int64)
    room = np.bincount(outline.choices["station"], minlength=len(capacity)) + 3
    room[len(shop.stations) + shop.needs["pool"]] = 2 * size + 3
    first, options = outline.first_choice, shop.options[outline.choices["option"]]
    needs = {name: options[name] for name in ("station", "first_need", "end_need")}
    needs |= {"family": np.repeat(outline.family, np.diff(first)), "setup": options["setup"]}
    needs["table"], family = (
        shop.stations["setups"][options["station"]],
        np.pad(outline.first_family, (0, len(pool_counts))),
    )
    return Gaps(
        table(STEP, size, first_choice=first[:-1], end_choice=first[1:], lag=outline.lag, release=outline.release),
        np.array([outline.target.searchsorted(edges), outline.source[by_source].searchsorted(edges)]),
        np.array([outline.source, outline.target[by_source]]),
        table(CHOICE, len(options), duration=outline.choices["duration"], **needs),
        shop.needs,
        table(LINE, len(capacity), offset=np.cumsum(room) - room, capacity=capacity, family=family),
        table(ENTRY, room.sum()),
        shop.setups if shop.plant["has_setups"].item() else np.zeros((0, 1, 1), np.int64),
        outline.free,
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
        np.zeros(size, np.int64),
    )


@inner_kernel
def _setup(gaps: Gaps, one: int, other: int, way: int) -> int:
    """Between two choices that are neighbours in the time of the pass. The first is NONE if there is only one."""
    if not len(gaps.setups) or (one == NONE and way == BACKWARDS):
        return 0
    before, after = (one, gaps.choices[other]) if way == FORWARDS else (other, gaps.choices[one])
    family = gaps.lines[after.station].family if before == NONE else gaps.choices[before].family
    return time_between(gaps.setups, after.table, family, after.family, after.setup)


@inner_kernel
def setup_total(gaps: Gaps) -> int:
    """After a forward pass."""
    total = 0
    for station in range(len(gaps.free)):
        for place in range(gaps.lines[station].offset, gaps.lines[station].last):
            total += _setup(gaps, gaps.entries[place].choice, gaps.entries[place + 1].choice, FORWARDS)
    return total


@inner_kernel
def _on_station(gaps: Gaps, choice: int, earliest: int, way: int) -> tuple[int, int]:
    """The first start, and the entry that it follows."""
    entries, own = gaps.entries, gaps.choices[np.uint64(choice)]
    place = last = gaps.lines[np.uint64(own.station)].last
    while entries[np.uint64(place)].time >= earliest + own.duration:
        place -= 1
    while True:
        before = entries[np.uint64(place)]
        start = max(earliest, before.other + _setup(gaps, before.choice, choice, way))
        if place == last:
            return start, place
        after = entries[np.uint64(place + 1)]
        if (
            start + own.duration <= after.time
            and start + own.duration + _setup(gaps, choice, after.choice, way) <= after.time
        ):
            return start, place
        place += 1


@inner_kernel
def _with_crew(gaps: Gaps, pool: int, earliest: int, duration: int, size: int) -> int:
    entries, last = gaps.entries, gaps.lines[np.uint64(len(gaps.free) + pool)].last
    place, start = last, earliest
    while entries[np.uint64(place)].time > earliest:
        place -= 1
    while place < last and entries[np.uint64(place)].time < start + duration:
        place += 1
        start = entries[np.uint64(place)].time if entries[np.uint64(place - 1)].other < size else start
    return int(start)


@inner_kernel
def _insert(gaps: Gaps, line: int, behind: int, time: int, other: int, choice: int) -> None:
    entries, own = gaps.entries, gaps.lines[np.uint64(line)]
    for later in range(own.last, behind, -1):
        entries[np.uint64(later + 1)] = entries[np.uint64(later)]
    entries[np.uint64(behind + 1)].time, entries[np.uint64(behind + 1)].other = time, other
    entries[np.uint64(behind + 1)].choice = choice
    own.last += 1


@inner_kernel
def _split_at(gaps: Gaps, line: int, time: int) -> int:
    place = gaps.lines[np.uint64(line)].last
    while gaps.entries[np.uint64(place)].time > time:
        place -= 1
    if gaps.entries[np.uint64(place)].time == time:
        return int(place)
    _insert(gaps, line, place, time, gaps.entries[np.uint64(place)].other, NONE)
    return int(place + 1)


@inner_kernel
def _first_start(gaps: Gaps, choice: int, earliest: int, way: int) -> tuple[int, int]:
    own, start = gaps.choices[np.uint64(choice)], earliest
    while True:
        tried, place = _on_station(gaps, choice, start, way)
        start = tried
        for need in range(own.first_need, own.end_need):
            start = _with_crew(gaps, gaps.needs[need].pool, start, own.duration, gaps.needs[need].size)
        if start == tried:
            return start, place


@inner_kernel
def clear(gaps: Gaps, way: int) -> None:
    for number in range(len(gaps.lines)):
        line = gaps.lines[number]
        line.last, first = line.offset, gaps.entries[line.offset]
        first.choice = NONE
        first.time, first.other = (
            -NEVER,
            gaps.free[number] * (way == FORWARDS) if number < len(gaps.free) else line.capacity,
        )


@inner_kernel
def pack(gaps: Gaps, step: int, way: int) -> None:
    """In a time that runs backwards if `way` says so. The step keeps its station unless another ends it sooner."""
    at = np.uint64(step)
    own, earliest = gaps.steps[at], gaps.earliest[at] if way == BACKWARDS else gaps.steps[at].release
    for arc in range(gaps.first_arc[way, at], gaps.first_arc[way, np.uint64(step + 1)]):
        other = np.uint64(gaps.arcs[way, np.uint64(arc)])
        earliest = max(earliest, gaps.ends[other] + (gaps.steps[other].lag if way == FORWARDS else own.lag))
    best, best_start, best_place, best_cost = 0, 0, 0, NEVER
    for choice in range(own.first_choice, own.end_choice):
        start, place = _first_start(gaps, choice, earliest, way)
        cost = 2 * (start + gaps.choices[np.uint64(choice)].duration) + (choice != gaps.chosen[at])
        if cost < best_cost:
            best, best_start, best_place, best_cost = choice, start, place, cost
    taken = gaps.choices[np.uint64(best)]
    gaps.chosen[at], gaps.ends[at] = best, best_start + taken.duration
    _insert(gaps, taken.station, best_place, best_start, gaps.ends[at], best)
    for need in range(taken.first_need, taken.end_need):
        line = len(gaps.free) + gaps.needs[need].pool
        first = _split_at(gaps, line, best_start)
        for place in range(first, _split_at(gaps, line, gaps.ends[at])):
            gaps.entries[np.uint64(place)].other -= gaps.needs[need].size
