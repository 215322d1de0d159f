"""Finds loads that a schedule moves into each other's places at one instant, with no free place to go through.

Such a schedule overfills nothing at any time, and is a deadlock all the same.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from floorwright.model.stations import NO_BUFFER
from floorwright.scheduling.timeline import Timeline

AWAY = -1
"""A vehicle, or a station that a load can always leave. Stations keep their index, and buffers follow them."""


class Move(NamedTuple):
    step: int
    origin: int
    target: int


def swaps(line: Timeline) -> Iterator[tuple[int, list[int]]]:
    """Each instant with a deadlock, and the steps whose loads are in it."""
    instants = {time_s: moves for time_s, moves in _moves(line).items() if len(moves) > 1}
    just_before_s = np.array(list(instants), np.int64) - 1
    has_room = [holds.in_use(just_before_s) < holds.count for holds in line.buffers]
    stations = len(line.plant.stations)
    for number, (time_s, moves) in enumerate(instants.items()):
        roomy = {stations + buffer for buffer, room in enumerate(has_room) if room[number]}
        if stuck := _stuck(line, moves, roomy):
            yield time_s, stuck


def _moves(line: Timeline) -> dict[int, list[Move]]:
    moves: dict[int, list[Move]] = defaultdict(list)
    fresh = (line.planned & ~line.progress.carried.placed)[line.graph.next]
    for step in np.flatnonzero((line.buffer != NO_BUFFER) & fresh).tolist():
        station, buffer = line.station.item(step), len(line.plant.stations) + line.buffer.item(step)
        onward = line.graph.next[step]
        target = AWAY if line.trip_s[onward] else line.station.item(onward)
        leave_s, goes_on_s = line.leave_s.item(step), line.goes_on_s.item(step)
        if line.has_left[step] or leave_s < goes_on_s:
            if not line.has_left[step]:
                moves[leave_s].append(Move(step, station, buffer))
            moves[goes_on_s].append(Move(step, buffer, target))
        elif target != station:
            moves[leave_s].append(Move(step, station, target))
    return moves


def _stuck(line: Timeline, moves: Sequence[Move], roomy: set[int]) -> list[int]:
    """One free place is enough for all moves that are connected to it: the gap travels backwards along them."""
    stations = len(line.plant.stations)
    origins = {move.origin for move in moves}
    linked: dict[int, list[int]] = defaultdict(list)
    for move in moves:
        # A load that goes straight on may pass through its buffer.
        through = [stations + line.buffer.item(move.step)] if move.origin < stations else []
        for place in (move.target, *(buffer for buffer in through if buffer in roomy or buffer in origins)):
            linked[move.origin].append(place)
            linked[place].append(move.origin)
    gaps = [place for place in linked if place in roomy or (place < stations and place not in origins)]
    reached = set(gaps)
    while gaps:
        for place in set(linked[gaps.pop()]) - reached:
            reached.add(place)
            gaps.append(place)
    return [move.step for move in moves if move.origin not in reached]
