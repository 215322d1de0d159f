"""A schedule as arrays, and its protobuf form."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.station_clock import station_clocks
from floorwright.model.units import MAX_HOURS, NEVER, Ints, hours
from floorwright.model.validation import Faults
from floorwright.v1 import schedule_pb2

UNPLACED = -1
NO_VEHICLE = -1
UNSET = -NEVER
"""In place of a time that is not given."""
BLANKS = {
    "leave_s": UNSET,
    "vehicle": NO_VEHICLE,
    "pickup_s": UNSET,
    "team": 0,
    "setup_start_s": UNSET,
    "delivery_vehicle": NO_VEHICLE,
    "delivery_s": UNSET,
}
"""What fills each column that is left out."""
_OPTIONAL_TIMES = ("leave", "pickup", "setup_start", "delivery")


def _left_out() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True)
class Schedule:
    """One entry for each step of the plant's `Work`. A step that is left out has the station UNPLACED."""

    station: Ints
    start_s: Ints
    end_s: Ints
    leave_s: Ints = field(default_factory=_left_out)
    """When the load leaves a station that has a buffer. UNSET means as soon as the step lets it."""
    vehicle: Ints = field(default_factory=_left_out)
    """The vehicle that brings the load to the step, counted from 0, or NO_VEHICLE."""
    pickup_s: Ints = field(default_factory=_left_out)
    """When that trip begins. UNSET if there is none."""

    team: Ints = field(default_factory=_left_out)
    """Index in the step's `RouteStep.teams`; 0 if it has none."""
    setup_start_s: Ints = field(default_factory=_left_out)
    """When the set-up for the step begins. It may be UNSET on a station with no `setup_crew`. Of the steps of a batch,
    the first in `Work` has it."""
    delivery_vehicle: Ints = field(default_factory=_left_out)
    """The vehicle that takes a component on to its assembly after this step, or NO_VEHICLE."""
    delivery_s: Ints = field(default_factory=_left_out)
    """When that trip begins. UNSET if there is none."""

    def __post_init__(self) -> None:
        for name, blank in BLANKS.items():
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.station), blank, np.int64))

    @classmethod
    def empty(cls, steps: int) -> "Schedule":
        return cls(np.full(steps, UNPLACED, np.int64), np.zeros(steps, np.int64), np.zeros(steps, np.int64))

    @property
    def placed(self) -> np.typing.NDArray[np.bool_]:
        return np.not_equal(self.station, UNPLACED)

    def copy(self) -> "Schedule":
        return Schedule(*(column.copy() for column in all_columns(self)))

    @property
    def columns(self) -> tuple[Ints, ...]:
        """The first six fields."""
        return all_columns(self)[:6]

    def only(self, steps: np.typing.NDArray[np.bool_]) -> "Schedule":
        """A copy with every other step left out."""
        return Schedule.empty(len(steps))._mixed(self, steps)

    def overlaid(self, other: "Schedule") -> "Schedule":
        """A copy in which the steps that `other` places are as it has them."""
        return self._mixed(other, other.placed)

    def _mixed(self, other: "Schedule", steps: np.typing.NDArray[np.bool_]) -> "Schedule":
        pairs = zip(all_columns(self), all_columns(other), strict=True)
        return Schedule(*(np.where(steps, new, own) for own, new in pairs))

    def settled_s(self, plant: Plant) -> Ints:
        """When the load of each step has settled after it, and is ready for the next."""
        settled_s = self.end_s + plant.work.settle_s
        if len(steps := np.flatnonzero(plant.work.settles_on_station & self.placed)):
            clocks = station_clocks(plant.stations)
            for step in steps.tolist():
                clock = clocks[self.station.item(step)]
                settled_s[step] = clock.settled(plant.work.route_step(step), self.end_s.item(step))
        return settled_s

    def completion_s(self, plant: Plant) -> Ints:
        """When each load is complete: its last step has ended and settled, even if it lies on the station until the
        next shift."""
        last = plant.work.last_step
        return self.end_s[last] + plant.work.settle_s[last]

    def makespan_s(self, plant: Plant) -> int:
        return int(self.completion_s(plant).max(initial=0))


def all_columns(schedule: Schedule) -> tuple[Ints, ...]:
    return schedule.station, schedule.start_s, schedule.end_s, *(getattr(schedule, name) for name in BLANKS)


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
        schedule.vehicle[step], schedule.delivery_vehicle[step] = entry.vehicle - 1, entry.delivery_vehicle - 1
        for name in _OPTIONAL_TIMES:
            if entry.HasField(key := f"{name}_h"):
                getattr(schedule, f"{name}_s")[step] = faults.time(f"{place}.{key}", getattr(entry, key), -MAX_HOURS)
        if entry.crews:
            schedule.team[step] = _team(plant, step, entry.crews)
    return schedule


def _team(plant: Plant, step: int, members: Iterable[str]) -> int:
    """Past the last of the step's teams if they are none of them, which the checker then reports."""
    teams, counts = plant.work.route_step(step).teams, Counter(members)
    named = [{plant.crews[crew].id: size for crew, size in team} for team in teams]
    return named.index(counts) if counts in named else max(1, len(teams))


def read_schedule(plant: Plant, message: schedule_pb2.Schedule) -> Schedule:
    faults = Faults()
    schedule = read_steps(plant, "steps", message.steps, faults)
    faults.raise_any()
    return schedule


def write_schedule(plant: Plant, schedule: Schedule) -> schedule_pb2.Schedule:
    work = plant.work
    message = schedule_pb2.Schedule()
    columns = (work.step_load, work.step_kind, *schedule.columns)
    for load, kind, station, start, end, leave, vehicle, pickup in zip(*(c.tolist() for c in columns), strict=True):
        if station != UNPLACED:
            entry = message.steps.add(
                load=work.load_ids[load],
                order=work.load_orders[load],
                step=work.route_steps[kind].id,
                station=plant.stations[station].id,
                start_h=hours(start),
                end_h=hours(end),
            )
            if leave != UNSET:
                entry.leave_h = hours(leave)
            if pickup != UNSET:
                entry.vehicle, entry.pickup_h = vehicle + 1, hours(pickup)
    _write_rare_fields(plant, schedule, message)
    return message


def _write_rare_fields(plant: Plant, schedule: Schedule, message: schedule_pb2.Schedule) -> None:
    work, placed = plant.work, schedule.placed
    row = (np.cumsum(placed) - 1).tolist()
    for step in np.flatnonzero(placed & (schedule.setup_start_s != UNSET)).tolist():
        message.steps[row[step]].setup_start_h = hours(schedule.setup_start_s[step])
    for step in np.flatnonzero(placed & (schedule.delivery_s != UNSET)).tolist():
        entry = message.steps[row[step]]
        entry.delivery_vehicle = schedule.delivery_vehicle.item(step) + 1
        entry.delivery_h = hours(schedule.delivery_s[step])
    for step in np.flatnonzero(placed & (work.per_step(lambda kind: len(kind.teams)) > 1)).tolist():
        team = work.route_step(step).team(schedule.team.item(step))
        message.steps[row[step]].crews.extend(plant.crews[crew].id for crew, size in team for _ in range(size))
