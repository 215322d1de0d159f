"""What has happened in a running plant."""

from dataclasses import dataclass

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule, read_steps
from floorwright.model.units import NEVER, show_hours
from floorwright.model.validation import Faults
from floorwright.v1 import schedule_pb2


@dataclass(frozen=True)
class Outage:
    station: int
    start_s: int
    end_s: int
    """NEVER if no end is expected."""


@dataclass(frozen=True)
class Progress:
    now_s: int
    started: Schedule
    """Finished and running steps. They are facts: no rule of the plant is held against them."""
    outages: tuple[Outage, ...] = ()

    @classmethod
    def none(cls, plant: Plant) -> "Progress":
        return cls(0, Schedule.empty(plant.work.steps))


def read_progress(plant: Plant, message: schedule_pb2.Progress) -> Progress:
    faults = Faults()
    now = faults.time("now_h", message.now_h)
    started = read_steps(plant, "started", message.started, faults)
    faults.raise_any()
    work, placed = plant.work, started.placed
    for step in np.flatnonzero(placed[1:] & ~placed[:-1] & (np.diff(work.step_load) == 0)).tolist():
        faults.add("started", f"{work.describe(step + 1)} has started but the step before has not; list both")
    for step in np.flatnonzero(placed & (started.start_s > now)).tolist():
        faults.add("started", f"{work.describe(step)} starts after now_h, {show_hours(now)}; leave it out")
    for step in np.flatnonzero(placed & (started.end_s < started.start_s)).tolist():
        faults.add("started", f"{work.describe(step)} ends before it starts; correct its end_h")

    outages = []
    for number, outage in enumerate(message.outages):
        path = f"outages[{number}]"
        station = faults.lookup(f"{path}.station", "station", outage.station, plant.station_index)
        start = faults.time(f"{path}.start_h", outage.start_h)
        end = faults.time(f"{path}.end_h", outage.end_h, start / 3600) if outage.HasField("end_h") else NEVER
        if station is not None and end > start:
            outages.append(Outage(station, start, end))
    faults.raise_any()
    return Progress(now, started, tuple(sorted(outages, key=lambda outage: (outage.station, outage.start_s))))
