"""Turns a frozen horizon into pins."""

from dataclasses import replace

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER
from floorwright.model.work import NO_RUN
from floorwright.scheduling.rules import RULES
from floorwright.scheduling.timeline import Mask, Timeline
from floorwright.traffic.travel_times import with_travel_times


def freeze(plant: Plant, progress: Progress, previous: Schedule, until_s: int) -> Progress:
    """Pins the steps of `previous` that start before `until_s` and can still be done as planned.

    A breakdown or an overrun makes some impossible. Those thaw, and so does whatever then lacks its load, its tool
    or its place. What stays frozen keeps every rule without counting on any step that is free to move.
    """
    plant = with_travel_times(plant)
    frozen = previous.placed & (previous.start_s < until_s) & ~progress.started.placed & ~progress.pinned.placed
    frozen &= previous.start_s >= progress.now_s
    held = progress.pinned.placed & (progress.pinned.station == previous.station)
    held &= progress.pinned.start_s == previous.start_s
    frozen &= ~_displaced(plant, progress, previous, progress.pinned.placed & ~held)
    open_ = previous.placed & ~progress.started.placed & (~progress.pinned.placed | held)
    kept = _with_what_they_bind(plant, frozen | held, open_)
    while (kept := _self_contained(plant, kept, progress.started.placed)).any():
        broken = _broken(_timeline(plant, progress, previous, kept)) & kept
        if not broken.any():
            break
        kept &= ~broken
    frozen &= kept
    pinned = progress.pinned.overlaid(Schedule(previous.station, previous.start_s, previous.start_s).only(frozen))
    return replace(progress, pinned=pinned)


def _displaced(plant: Plant, progress: Progress, previous: Schedule, moved: Mask) -> Mask:
    """What makes way for steps that the user has pinned somewhere new: their loads' other steps, and steps that
    would be on their station or its heels."""
    work, pinned = plant.work, progress.pinned
    displaced = np.isin(work.step_load, work.step_load[moved])
    done_s = np.maximum(previous.settled_s(plant), previous.leave_s)
    for step in np.flatnonzero(moved).tolist():
        displaced |= (previous.station == pinned.station[step]) & (done_s > pinned.start_s[step])
    return displaced


def _with_what_they_bind(plant: Plant, steps: Mask, open_: Mask) -> Mask:
    """A frozen step binds those within its longest wait and those of its run, even beyond the horizon. They are not
    pinned, but it stays frozen only if they too can be done as planned, with all that they wait for."""
    graph, run, bound = plant.work.graph, plant.work.run, np.zeros(len(steps), np.bool_)
    while True:
        known = steps | bound
        more = np.isin(run, run[known & (run != NO_RUN)])
        more[graph.target[known[graph.source] & (graph.longest_s < NEVER)]] = True
        more[graph.source[bound[graph.target]]] = True
        if not (more := more & open_ & ~known).any():
            return known
        bound |= more


def _self_contained(plant: Plant, steps: Mask, started: Mask) -> Mask:
    """Those of the steps that wait for, and bind, only others among them or started ones."""
    graph, run, kept = plant.work.graph, plant.work.run, steps.copy()
    while True:
        free = ~(kept | started)
        loose = np.isin(run, run[free & (run != NO_RUN)])
        loose[graph.target[free[graph.source]]] = True
        loose[graph.source[free[graph.target] & (graph.longest_s < NEVER)]] = True
        if not (loose & kept).any():
            return kept
        kept &= ~loose


def _timeline(plant: Plant, progress: Progress, previous: Schedule, kept: Mask) -> Timeline:
    schedule = previous.only(kept).overlaid(progress.started)
    line = Timeline(plant, progress, schedule)
    if not plant.buffers:
        return line
    # A load leaves for its buffer only if a later step here needs the station.
    followed = np.isin(np.arange(plant.work.steps), line.before)
    planned_s = np.maximum(np.maximum(previous.leave_s, line.done_s), progress.now_s)
    schedule.leave_s[:] = np.minimum(np.where(followed, planned_s, NEVER), line.goes_on_s)
    return Timeline(plant, progress, schedule)


def _broken(line: Timeline) -> Mask:
    broken = np.zeros(line.work.steps, np.bool_)
    for breach in (breach for rule in RULES for breach in rule(line)):
        if breach.rule in ("buffer", "leave", "deadlock") and line.buffer[breach.step] != NO_BUFFER:
            broken |= line.before == breach.step
            broken[line.graph.next[breach.step]] |= breach.rule != "buffer"
        else:
            broken[breach.step] = True
    return broken
