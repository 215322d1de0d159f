"""What has happened in a running plant."""

from dataclasses import dataclass, field

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.schedule import UNSET, Schedule, read_steps
from floorwright.model.station_clock import Outage
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.model.validation import Faults
from floorwright.v1 import schedule_pb2

__all__ = ["Outage", "Progress", "read_progress"]


@dataclass(frozen=True)
class Progress:
    now_s: int
    started: Schedule
    """Finished and running steps. They are facts: no rule of the plant is held against them."""
    outages: tuple[Outage, ...] = ()
    pinned: Schedule = field(default_factory=lambda: Schedule.empty(0))
    """Steps that have not started, and whose station and start are fixed."""
    carried: Schedule = field(default_factory=lambda: Schedule.empty(0))
    """Steps that have not started, but whose trip has. Station, vehicle and pick-up are facts."""

    def __post_init__(self) -> None:
        for name in ("pinned", "carried"):
            if not len(getattr(self, name).station):
                object.__setattr__(self, name, Schedule.empty(len(self.started.station)))

    @classmethod
    def none(cls, plant: Plant) -> "Progress":
        return cls(0, Schedule.empty(plant.work.steps))

    def left_s(self, plant: Plant) -> Ints:
        """When the load of each started step left a station that has a buffer, or NEVER if it is still there.

        A load whose leaving was not reported has left once it went on, or another step started on its station.
        UNSET for all other steps, and for last steps, after which a load needs no buffer.
        """
        started, left_s = self.started, np.full(plant.work.steps, UNSET, np.int64)
        limited = np.array([station.buffer != NO_BUFFER for station in plant.stations])[started.station]
        limited[plant.work.last_step] = False
        gone = self.carried.overlaid(started)
        gone_s = np.where(gone.placed, np.where(gone.pickup_s == UNSET, gone.start_s, gone.pickup_s), NEVER)
        displaced_s: dict[int, int] = {}
        latest_first = np.argsort(-started.start_s, kind="stable")
        for step in latest_first[started.placed[latest_first]].tolist() if plant.buffers else ():
            station, reported_s = started.station.item(step), started.leave_s.item(step)
            if limited[step]:
                reported_s = reported_s if UNSET < reported_s <= self.now_s else NEVER
                left_s[step] = min(reported_s, gone_s[step + 1], displaced_s.get(station, NEVER))
            displaced_s[station] = started.start_s.item(step)
        return left_s


def read_progress(plant: Plant, message: schedule_pb2.Progress) -> Progress:
    faults = Faults()
    now = faults.time("now_h", message.now_h)
    started = read_steps(plant, "started", message.started, faults)
    pinned = read_steps(plant, "pinned", message.pinned, faults)
    carried = read_steps(plant, "carried", message.carried, faults)
    faults.raise_any()
    work, placed = plant.work, started.placed
    for step in np.flatnonzero(placed[1:] & ~placed[:-1] & (np.diff(work.step_load) == 0)).tolist():
        faults.add("started", f"{work.describe(step + 1)} has started but the step before has not; list both")
    for step in np.flatnonzero(placed & (started.start_s > now)).tolist():
        faults.add("started", f"{work.describe(step)} starts after now_h, {show_hours(now)}; leave it out")
    for step in np.flatnonzero(placed & (started.end_s < started.start_s)).tolist():
        faults.add("started", f"{work.describe(step)} ends before it starts; correct its end_h")
    carried = carried.only(~placed)
    _check_trips(plant, now, started, carried, faults)

    outages = []
    for number, outage in enumerate(message.outages):
        path = f"outages[{number}]"
        station = faults.lookup(f"{path}.station", "station", outage.station, plant.station_index)
        start = faults.time(f"{path}.start_h", outage.start_h)
        end = faults.time(f"{path}.end_h", outage.end_h, start / 3600) if outage.HasField("end_h") else NEVER
        if station is not None and end > start:
            outages.append(Outage(station, start, end))
    faults.raise_any()
    outages.sort(key=lambda outage: (outage.station, outage.start_s))
    pinned = Schedule(pinned.station, pinned.start_s, pinned.start_s.copy()).only(~placed)
    return Progress(now, started, tuple(outages), pinned, carried)


def _check_trips(plant: Plant, now_s: int, started: Schedule, carried: Schedule, faults: Faults) -> None:
    work = plant.work
    if plant.travel is None:
        if carried.placed.any():
            faults.add("carried", "the plant does not schedule trips; set travel.scheduled, or leave these out")
        return
    for step in np.flatnonzero(carried.placed).tolist():
        if step != work.first_step[work.step_load[step]] and not started.placed[step - 1]:
            faults.add("carried", f"{work.describe(step)} is on its way but the step before has not started; list it")
        if not UNSET < carried.pickup_s[step] <= now_s:
            faults.add("carried", f"{work.describe(step)} has no pickup_h up to now_h; give one, or leave it out")
        if carried.station[step] not in work.route_step(step).durations_s:
            faults.add("carried", f"{work.describe(step)} is on its way to a station that cannot do it; leave it out")
    fleet = plant.travel.vehicles or 0
    for name, steps in (("started", started), ("carried", carried)):
        for step in np.flatnonzero(steps.vehicle >= fleet).tolist() if fleet else ():
            faults.add(name, f"{work.describe(step)} names vehicle {steps.vehicle[step] + 1}; give 1 to {fleet}")
