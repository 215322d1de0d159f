"""The independent check of a yard's layout where travel takes time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.layout.yard.problem import STRAIGHT_ON, Grounds, YardLayout, YardProblem
from floorwright.model.units import Ints, show_hours
from floorwright.runtime.planner import Violation


@dataclass(frozen=True)
class Trace:
    """When each load sets off for each step, when it can leave the place after it, and when it reaches the dock."""

    departure: Ints
    ready: Ints
    completion: Ints


def trace(problem: YardProblem, grounds: Grounds, layout: YardLayout) -> Trace:
    work, travel, dock = problem.plant.work, grounds.travel_s, problem.slots
    slot, rest = np.asarray(layout.step_slot), np.asarray(layout.rest_slot)
    after = np.where(rest == STRAIGHT_ON, slot, rest)
    origin = np.roll(after, 1)
    origin[work.first_step[:-1]] = dock
    ready = layout.start_s + work.shortest_s + travel[slot, after] + work.settle_s
    return Trace(layout.start_s - travel[origin, slot], ready, (ready + travel[after, dock])[work.last_step])


def travel_violations(problem: YardProblem, grounds: Grounds, layout: YardLayout) -> Iterator[Violation]:
    work = problem.plant.work
    slots, slot, rest = (np.asarray(array) for array in (layout.slots, layout.step_slot, layout.rest_slot))
    storage = np.setdiff1d(np.arange(problem.slots), slots)
    if len(slots) != layout.workstations or len(storage) != problem.slots - len(slots):
        yield Violation("slots", "the layout does not name as many slots for them")
        return
    if not (np.isin(slot, slots).all() and np.isin(rest[rest != STRAIGHT_ON], storage).all()):
        yield Violation("slots", "a step is not on a workstation, or a load rests outside the storage slots")
        return
    if (shut := _shut_in(grounds, storage)) is not None:
        x_m, y_m = grounds.centre_m[shut]
        yield Violation("access", f"no storage slots lead from the road to the slot at ({x_m:g}, {y_m:g})")

    times, first, end = trace(problem, grounds, layout), work.first_step[:-1], layout.start_s + work.shortest_s
    leaving = np.roll(times.departure, -1)
    leaving[work.last_step] = times.ready[work.last_step]
    for step in (*first[times.departure[first] < work.release_s], *(np.flatnonzero(leaving < times.ready) + 1)):
        yield Violation("route", f"{work.describe(step)} starts before its load can be there")
    resting = rest != STRAIGHT_ON
    for step in np.flatnonzero(~resting & (leaving > end)):
        yield Violation("linger", f"the load stays on its workstation after {work.describe(step)}")
    place = np.concatenate([slot, rest[resting]])
    begin, finish = np.concatenate([times.departure, end[resting]]), np.concatenate([end, leaving[resting]])
    order = np.lexsort((finish, begin, place))
    for later in order[1:][(np.diff(place[order]) == 0) & (begin[order][1:] < finish[order][:-1])]:
        yield Violation("overlap", f"two loads hold one slot at {show_hours(begin[later])}")
    cap = problem.cap(layout.workstations)
    if (time := first_excess(times.departure[first], times.completion, cap)) is not None:
        yield Violation("wip-cap", f"more than {cap} loads are in the yard at {show_hours(time)}")


def first_excess(begin: Ints, end: Ints, places: int) -> int | None:
    """When more than `places` intervals are first open. Alike places can serve any intervals that never are."""
    later = np.sort(begin)[places:]
    early = np.flatnonzero(later < np.sort(end)[: len(later)])
    return int(later[early[0]]) if len(early) else None


def _shut_in(grounds: Grounds, storage: Ints) -> int | None:
    """A slot that vehicles cannot reach, since they cross only storage slots."""
    crossable = np.isin(np.arange(len(grounds.neighbours)), storage)
    reached = np.zeros(len(crossable) + 1, bool)  # the extra one takes the neighbours that are -1
    frontier = grounds.gates
    while len(frontier):
        reached[frontier] = reached[-1] = True
        beside = grounds.neighbours[frontier[crossable[frontier]]].ravel()
        frontier = np.unique(beside[~reached[beside]])
    return None if reached[:-1].all() else int(reached.argmin())
