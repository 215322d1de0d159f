"""The schedule that storage must serve."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule, read_schedule
from floorwright.model.units import Ints, show_hours
from floorwright.model.validation import Faults
from floorwright.v1 import schedule_pb2


def read_served_schedule(plant: Plant, message: schedule_pb2.Schedule, progress: Progress) -> Schedule:
    """What has happened overrules what was planned."""
    schedule = read_schedule(plant, message).overlaid(progress.started)
    _check(plant, schedule, progress)
    return schedule


def _check(plant: Plant, schedule: Schedule, progress: Progress) -> None:
    """Only what moves depend on. Steps that have started are facts, so they are not held to it."""
    faults, work = Faults(), plant.work
    if len(missing := np.flatnonzero(~schedule.placed)):
        count = f" and {len(missing) - 1:,} more are" if len(missing) > 1 else " is"
        raise InvalidInput.at("steps", f"{work.describe(missing[0])}{count} missing; give the plant's whole schedule")
    planned = ~progress.started.placed
    for step in np.flatnonzero(planned & (schedule.end_s < schedule.start_s)).tolist():
        faults.add("steps", f"{work.describe(step)} ends before it starts; correct its end_h")
    settled = schedule.settled_s(plant)
    source, target = work.graph.source, work.graph.target
    early = planned[source] & planned[target] & (schedule.start_s[target] < settled[source])
    for before, step in zip(source[early].tolist(), target[early].tolist(), strict=True):
        what = "the step before" if work.graph.next[before] == step else work.describe(before)
        when = f"{what} has ended and settled, at {show_hours(settled[before])}"
        faults.add("steps", f"{work.describe(step)} starts before {when}; schedule again")
    for step, before in previous_on_station(plant, schedule, progress).items():
        if planned[step] and planned[before] and schedule.start_s[step] < schedule.end_s[before]:
            faults.add("steps", f"{work.describe(step)} overlaps {work.describe(before)} on a station; schedule again")
    faults.raise_any()


def free_to_leave_s(plant: Plant, schedule: Schedule) -> Ints:
    """When each step lets its load off the station: not while it settles there, or waits for room in a buffer."""
    own_s = np.where(plant.work.settles_on_station, schedule.settled_s(plant), schedule.end_s)
    return np.maximum(own_s, schedule.leave_s)


def previous_on_station(plant: Plant, schedule: Schedule, progress: Progress) -> dict[int, int]:
    """For each step that still needs its station, but the first of each station, the one before it there.

    The steps of a batch all come after the same one.
    """
    queues = defaultdict(list)
    ahead = ~progress.started.placed | (free_to_leave_s(plant, schedule) > progress.now_s)
    order = np.lexsort((schedule.end_s, schedule.start_s))
    for step in order[ahead[order]].tolist():
        queues[int(schedule.station[step])].append(step)
    previous, start_s, end_s = {}, schedule.start_s.tolist(), schedule.end_s.tolist()
    for station, queue in queues.items():
        batches = plant.stations[station].batch_capacity > 1
        for before, step in pairwise(queue):
            if not (batches and (start_s[before], end_s[before]) == (start_s[step], end_s[step])):
                previous[step] = before
            elif before in previous:
                previous[step] = previous[before]
    return previous
