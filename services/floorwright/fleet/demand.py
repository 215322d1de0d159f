"""The transports that follow from a schedule."""

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.timetable import Timetable, same_load
from floorwright.traffic.ways import Ways


def from_schedule(plant: Plant, ways: Ways, schedule: Schedule) -> Timetable:
    """A load may leave when a step has ended, and is due at its next station when the next step starts. A component
    ends at its assembly. Trips to steps that had begun by hour 0 are over."""
    work = plant.work
    onward = np.maximum(work.graph.next, work.graph.joins)
    begun = [report.step for report in work.reports if not report.pinned]
    steps = np.flatnonzero((onward != NO_STEP) & ~np.isin(onward, begun) & (schedule.start_s[onward] >= 0))
    here, there = schedule.station[steps], schedule.station[onward[steps]]
    steps = steps[(here != there) & (here >= 0) & (there >= 0)]
    steps = steps[np.argsort(schedule.end_s[steps], kind="stable")]
    ready_s = np.maximum(schedule.end_s[steps], 0).astype(float)
    return Timetable(
        origin=ways.station_place[schedule.station[steps]],
        destination=ways.station_place[schedule.station[onward[steps]]],
        ready_s=ready_s,
        due_s=schedule.start_s[onward[steps]].astype(float),
        planned_s=ready_s,
        after=tuple(same_load(work.step_load[steps].tolist())),
    )
