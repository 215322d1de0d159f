"""A schedule as arrays, and its protobuf form."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.units import MAX_HOURS, Ints, hours
from floorwright.model.validation import Faults
from floorwright.v1 import schedule_pb2

UNPLACED = -1


@dataclass(frozen=True)
class Schedule:
    """One entry for each step of the plant's `Work`. A step that is left out has the station UNPLACED."""

    station: Ints
    start_s: Ints
    end_s: Ints

    @classmethod
    def empty(cls, steps: int) -> "Schedule":
        return cls(np.full(steps, UNPLACED, np.int64), np.zeros(steps, np.int64), np.zeros(steps, np.int64))

    @property
    def placed(self) -> np.typing.NDArray[np.bool_]:
        return np.not_equal(self.station, UNPLACED)

    def copy(self) -> "Schedule":
        return Schedule(self.station.copy(), self.start_s.copy(), self.end_s.copy())

    def completion_s(self, plant: Plant) -> Ints:
        """When each load is complete: its last step has ended and settled."""
        return (self.end_s + plant.work.settle_s)[plant.work.last_step]

    def makespan_s(self, plant: Plant) -> int:
        return int(self.completion_s(plant).max(initial=0))


def read_steps(plant: Plant, path: str, steps: Iterable[schedule_pb2.ScheduledStep], faults: Faults) -> Schedule:
    """Resolves names only; whether the steps make a feasible schedule is for the checker to say."""
    work = plant.work
    schedule = Schedule.empty(work.steps)
    routes: dict[int, dict[str, int]] = {}
    for number, entry in enumerate(steps):
        place = f"{path}[{number}]"
        load = faults.lookup(f"{place}.load", "load", entry.load, work.load_index)
        station = faults.lookup(f"{place}.station", "station", entry.station, plant.station_index)
        if load is None or station is None:
            continue
        if load not in routes:
            routes[load] = work.steps_of(load)
        step = faults.lookup(f"{place}.step", "step", entry.step, routes[load])
        if step is None:
            continue
        if schedule.station[step] != UNPLACED:
            faults.add(place, f"{work.describe(step)} is listed twice; remove one")
        schedule.station[step] = station
        schedule.start_s[step] = faults.time(f"{place}.start_h", entry.start_h, -MAX_HOURS)
        schedule.end_s[step] = faults.time(f"{place}.end_h", entry.end_h, -MAX_HOURS)
    return schedule


def read_schedule(plant: Plant, message: schedule_pb2.Schedule) -> Schedule:
    faults = Faults()
    schedule = read_steps(plant, "steps", message.steps, faults)
    faults.raise_any()
    return schedule


def write_schedule(plant: Plant, schedule: Schedule) -> schedule_pb2.Schedule:
    work = plant.work
    message = schedule_pb2.Schedule()
    columns = (work.step_load, work.step_kind, schedule.station, schedule.start_s, schedule.end_s)
    for load, kind, station, start, end in zip(*(column.tolist() for column in columns), strict=True):
        if station != UNPLACED:
            message.steps.add(
                load=work.load_ids[load],
                order=work.load_orders[load],
                step=work.route_steps[kind].id,
                station=plant.stations[station].id,
                start_h=hours(start),
                end_h=hours(end),
            )
    return message
