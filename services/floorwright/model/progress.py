"""What has happened in a running plant."""

from dataclasses import dataclass, field, replace

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.reports import Report
from floorwright.model.schedule import UNSET, Schedule, read_steps
from floorwright.model.station_clock import Outage, StationClock
from floorwright.model.stations import NO_BUFFER
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.model.validation import Faults
from floorwright.model.working_time import end_of_work_s, time_worked_before_start_s
from floorwright.v1 import schedule_pb2

__all__ = ["Outage", "Progress", "free_team", "read_progress"]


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

    delivered: Schedule = field(default_factory=lambda: Schedule.empty(0))
    """The last steps of components that have been picked up for their assembly, with the station to which they are
    taken, and the `vehicle` and `pickup_s` of that trip."""

    def __post_init__(self) -> None:
        for name in ("pinned", "carried", "delivered"):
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
        batches = [station.batch_capacity > 1 for station in plant.stations]
        latest_s: dict[int, int] = {}
        displaced_s: dict[int, int] = {}
        latest_first = np.argsort(-started.start_s, kind="stable")
        for step in latest_first[started.placed[latest_first]].tolist() if plant.buffers else ():
            station, reported_s = started.station.item(step), started.leave_s.item(step)
            if station in latest_s and not (batches[station] and latest_s[station] == started.start_s[step]):
                displaced_s[station] = latest_s[station]
            if limited[step]:
                reported_s = reported_s if UNSET < reported_s <= self.now_s else NEVER
                left_s[step] = min(reported_s, gone_s[plant.work.graph.next[step]], displaced_s.get(station, NEVER))
            latest_s[station] = started.start_s.item(step)
        return left_s


def read_progress(plant: Plant, message: schedule_pb2.Progress) -> Progress:
    """The message, on top of what the plant's orders say of themselves."""
    faults = Faults()
    now = faults.time("now_h", message.now_h)
    started, pinned = _reported(plant)
    started = started.overlaid(read_steps(plant, "started", message.started, faults))
    pinned = pinned.overlaid(read_steps(plant, "pinned", message.pinned, faults))
    delivered = read_steps(plant, "delivered", message.delivered, faults)
    carried = read_steps(plant, "carried", message.carried, faults)
    faults.raise_any()
    work, placed = plant.work, started.placed
    for step in np.flatnonzero(placed & (work.graph.previous != NO_STEP) & ~placed[work.graph.previous]).tolist():
        faults.add("started", f"{work.describe(step)} has started but the step before has not; list both")
    for step in np.flatnonzero(placed & (started.start_s > now)).tolist():
        faults.add("started", f"{work.describe(step)} starts after now_h, {show_hours(now)}; leave it out")
    for step in np.flatnonzero(placed & (started.end_s < started.start_s)).tolist():
        faults.add("started", f"{work.describe(step)} ends before it starts; correct its end_h")
    carried = carried.only(~placed)
    _check_trips(plant, now, started, carried, faults)
    _check_deliveries(plant, now, started, delivered, faults)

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
    return Progress(now, started, tuple(outages), pinned, carried, delivered)


def _reported(plant: Plant) -> tuple[Schedule, Schedule]:
    """The started steps and the pins that the orders state."""
    started, pinned = Schedule.empty(plant.work.steps), Schedule.empty(plant.work.steps)
    for report in plant.work.reports:
        schedule, step = pinned if report.pinned else started, report.step
        schedule.station[step], schedule.start_s[step] = report.station, report.start_s
        schedule.end_s[step] = _expected_end_s(plant, report) if report.end_s is None else report.end_s
    for step in np.flatnonzero(started.placed & (started.end_s > 0)).tolist():
        started.team[step] = free_team(plant, started, step)
    return started, pinned


def _expected_end_s(plant: Plant, report: Report) -> int:
    kind = plant.work.route_step(report.step)
    station = plant.stations[report.station]
    if len(kind.teams) == 1:
        station = replace(station, calendar=plant.hours_of(report.station, kind.teams[0]))
    left_s = kind.durations_s[report.station]
    if report.whole:
        left_s -= time_worked_before_start_s(station, kind, report.start_s)
    return end_of_work_s(station, kind, 0, max(1, left_s))


def free_team(plant: Plant, started: Schedule, step: int) -> int:
    """For a step that is reported with no word of its people: the team that the other started steps leave most free,
    and of those one that is at work. Of the steps that run beside it, only those before it in `Work` count if they
    began with it."""
    work, start_s = plant.work, started.start_s.item(step)
    teams = work.route_step(step).teams
    if len(teams) < 2:
        return 0
    earlier = (started.start_s < start_s) | ((started.start_s == start_s) & (np.arange(work.steps) < step))
    free = [crew.count for crew in plant.crews]
    for other in np.flatnonzero(started.placed & earlier & (started.end_s > start_s)).tolist():
        for crew, size in work.route_step(other).team(started.team.item(other)):
            free[crew] -= size

    def lack(number: int) -> tuple[int, int]:
        clock = StationClock(plant.hours_of(started.station.item(step), teams[number]), ())
        at_work_s = clock.span(max(0, start_s), 0, Attendance.PAUSABLE, True)[0]
        return sum(max(0, size - free[crew]) for crew, size in teams[number]), at_work_s

    return min(range(len(teams)), key=lack)


def _check_deliveries(plant: Plant, now_s: int, started: Schedule, delivered: Schedule, faults: Faults) -> None:
    work, fleet = plant.work, plant.travel.vehicles if plant.travel else None
    for step in np.flatnonzero(delivered.placed).tolist():
        assembly, what = work.graph.joins.item(step), work.describe(step)
        if plant.travel is None:
            faults.add("delivered", "the plant does not schedule trips; set travel.scheduled, or leave these out")
        elif assembly == NO_STEP or not started.placed[step]:
            faults.add("delivered", f"{what} is not the started last step of a component; leave it out")
        elif not UNSET < delivered.pickup_s[step] <= now_s:
            faults.add("delivered", f"{what} has no pickup_h up to now_h; give one, or leave it out")
        elif delivered.station[step] not in work.route_step(assembly).durations_s:
            faults.add("delivered", f"{what} is on its way to a station that cannot use it; leave it out")
        elif fleet and delivered.vehicle[step] >= fleet:
            faults.add("delivered", f"{what} names vehicle {delivered.vehicle[step] + 1}; give 1 to {fleet}")


def _check_trips(plant: Plant, now_s: int, started: Schedule, carried: Schedule, faults: Faults) -> None:
    work = plant.work
    if plant.travel is None:
        if carried.placed.any():
            faults.add("carried", "the plant does not schedule trips; set travel.scheduled, or leave these out")
        return
    for step in np.flatnonzero(carried.placed).tolist():
        if (previous := work.graph.previous[step]) != NO_STEP and not started.placed[previous]:
            faults.add("carried", f"{work.describe(step)} is on its way but the step before has not started; list it")
        if not UNSET < carried.pickup_s[step] <= now_s:
            faults.add("carried", f"{work.describe(step)} has no pickup_h up to now_h; give one, or leave it out")
        if carried.station[step] not in work.route_step(step).durations_s:
            faults.add("carried", f"{work.describe(step)} is on its way to a station that cannot do it; leave it out")
    fleet = plant.travel.vehicles or 0
    for name, steps in (("started", started), ("carried", carried)):
        for step in np.flatnonzero(steps.vehicle >= fleet).tolist() if fleet else ():
            faults.add(name, f"{work.describe(step)} names vehicle {steps.vehicle[step] + 1}; give 1 to {fleet}")
