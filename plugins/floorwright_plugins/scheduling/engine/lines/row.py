"""A load's way down a line with one station at each stage, forwards and backwards."""

from typing import NamedTuple

from floorwright.sdk import Ints, inner_kernel
from floorwright_plugins.scheduling.shop.arrays import NONE
from floorwright_plugins.scheduling.shop.records import Table, record
from floorwright_plugins.scheduling.shop.setups import time_between

VISIT = record("duration span longest family setup release first_take first_give end_give")
"""`span` is the least time from its start to that of the next step, and `longest` the most."""
RUN = record("has_waits best length unheld")


class Row(NamedTuple):
    run: Table
    visits: Table
    """By load and stage."""
    blocks: Ints
    """By stage: whether a load stays until the next takes it."""
    setups: Ints
    tables: Ints
    first_family: Ints
    free: Ints
    """By place and stage: when the station is free after the loads before that place."""
    tails: Ints
    """By place and stage: the longest path from the start of that step."""
    times: Ints
    """By stage: a load's starts, when stations are free, and when its tools are."""
    uses: Ints
    counts: Ints
    """By pool: its units, and how many have been taken and given back."""
    given: Ints
    """By pool: when each was given back."""
    sequence: Ints
    best_sequence: Ints
    dice: Ints


@inner_kernel
def setup_at(row: Row, stage: int, before: int, load: int) -> int:
    if not len(row.setups) or load == NONE:
        return 0
    family = row.first_family[stage] if before == NONE else row.visits[before, stage].family
    return time_between(
        row.setups, row.tables[stage], family, row.visits[load, stage].family, row.visits[load, stage].setup
    )


@inner_kernel
def pass_through(row: Row, free: Ints, before: int, load: int, after: Ints) -> int:
    """Sends a load down the line, behind another. Notes when each station is free after it, and returns its end."""
    visits, start, stages, time = row.visits[load], row.times[0], len(free), 0
    for stage in range(stages):
        time = start[stage] = max(
            time, visits[stage].release, row.times[2, stage], free[stage] + setup_at(row, stage, before, load)
        )
        time += visits[stage].span
    if row.run[0].has_waits:
        for stage in range(stages - 2, -1, -1):
            start[stage] = max(start[stage], start[stage + 1] - visits[stage].longest)
    for stage in range(stages):
        after[stage] = start[stage + 1] if row.blocks[stage] else start[stage] + visits[stage].duration
    return time


@inner_kernel
def pass_back(row: Row, later: Ints, load: int, ahead: int, tails: Ints) -> None:
    visits, stages, time = row.visits[load], len(later), 0
    for stage in range(stages - 1, -1, -1):
        time += visits[stage].span
        if ahead != NONE and not row.blocks[stage]:
            time = max(time, visits[stage].duration + setup_at(row, stage, load, ahead) + later[stage])
        if ahead != NONE and stage and row.blocks[stage - 1]:
            time = max(time, setup_at(row, stage - 1, load, ahead) + later[stage - 1])
        tails[stage] = time
    if row.run[0].has_waits:
        for stage in range(1, stages):
            tails[stage] = max(tails[stage], tails[stage - 1] - visits[stage - 1].longest)


@inner_kernel
def length_with_tools(row: Row) -> int:
    """The sequence's makespan if each load waits for its tools, which heads and tails leave out."""
    free, equipped, counts, before, end = row.times[1], row.times[2], row.counts, NONE, 0
    for pool in range(len(counts)):
        counts[pool, 1] = counts[pool, 2] = 0
    for load in row.sequence:
        for stage in range(len(free)):
            equipped[stage] = 0
            for use in range(row.visits[load, stage].first_take, row.visits[load, stage].first_give):
                pool = row.uses[use]
                if 0 <= counts[pool, 1] - counts[pool, 0] < counts[pool, 2]:
                    equipped[stage] = max(equipped[stage], row.given[pool, counts[pool, 1] - counts[pool, 0]])
                counts[pool, 1] += 1
        end, before = max(end, pass_through(row, row.free[0] if before == NONE else free, before, load, free)), load
        for stage in range(len(free)):
            equipped[stage] = 0
            for use in range(row.visits[load, stage].first_give, row.visits[load, stage].end_give):
                pool = row.uses[use]
                row.given[pool, counts[pool, 2]] = row.times[0, stage] + row.visits[load, stage].span
                counts[pool, 2] += 1
    return end
