"""Trips from station to station in a joint run. Vehicles keep to the rounds of the schedule for as long as they can."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import NO_VEHICLE, UNSET, Schedule
from floorwright.model.timetable import Timetable
from floorwright.model.units import Floats
from floorwright.plugin_api.dispatching import Offer, Task
from floorwright.simulation.joint.floor import ServedShop
from floorwright.simulation.policies import FollowSchedule
from floorwright.simulation.rules.transport import Transport
from floorwright.simulation.shop import Setting, Shop
from floorwright.traffic.open_floor import Listed
from floorwright.traffic.ways import Ways

FIRST = -1
MARGIN_S = 15
"""On a guide path a vehicle sets out so much sooner than the bare drive needs."""


@dataclass(frozen=True)
class Trips:
    """The lists are by task."""

    tasks: Timetable
    job: list[int]
    """As in `Trip.job`."""
    before: list[int]
    """The trip before it in the round that the schedule gives its vehicle, or FIRST."""
    sets_out_s: list[float]
    """When that vehicle has to leave for it."""
    lead_s: list[float]
    """The longest drive to its load."""


def trips_of(plant: Plant, ways: Ways, plan: Schedule, progress: Progress) -> Trips:
    """Those that have not begun. The drive from a depot that is not on the guide path is left to the shop."""
    graph, travel, places = plant.work.graph, plant.travel, ways.station_place
    open_steps, station = plan.placed & ~progress.started.placed, plan.overlaid(progress.started).station
    steps = np.flatnonzero(open_steps & ~progress.carried.placed)
    parts = np.flatnonzero((graph.joins != NO_STEP) & open_steps[graph.joins] & ~progress.delivered.placed)
    sources, targets = np.append(graph.previous[steps], parts), np.append(steps, graph.joins[parts])
    here, there = np.where(sources == NO_STEP, len(places), station[sources]), station[targets]
    needed = (here >= 0) & (travel.loaded_s[here, there] > 0 if travel else (sources != NO_STEP) & (here != there))
    if travel and not isinstance(ways, Listed):
        needed &= (sources != NO_STEP) | (travel.home is not None)
    depot = len(places) if isinstance(ways, Listed) else places[(travel and travel.home) or 0]
    origin, destination = np.append(places, depot)[here[needed]], places[there[needed]]
    due_s = plan.start_s[targets[needed]].astype(float)
    pickup_s = np.append(plan.pickup_s[steps], plan.delivery_s[parts])[needed]
    planned_s = np.where(pickup_s == UNSET, due_s - carrying_s(ways, origin, destination), pickup_s)
    vehicle = np.append(plan.vehicle[steps], plan.delivery_vehicle[parts])[needed]
    before, last = np.full(len(origin), FIRST), dict[int, int]()
    for task in np.argsort(planned_s, kind="stable").tolist():
        if (own := vehicle.item(task)) != NO_VEHICLE:
            before[task], last[own] = last.get(own, FIRST), task
    everywhere = np.arange(ways.serves.shape[1])
    empty_s = np.min([ways.between_s(pool, everywhere[:, None], everywhere) for pool in range(len(ways.pools))], axis=0)
    empty_s = np.where(np.isfinite(empty_s), empty_s, 0)
    now_s = np.full(len(origin), float(progress.now_s))
    return Trips(
        Timetable(origin, destination, now_s, due_s, planned_s, ((),) * len(origin)),
        job=np.append(steps, ~parts)[needed].tolist(),
        before=before.tolist(),
        sets_out_s=(planned_s - empty_s[destination[before], origin]).tolist(),
        lead_s=(empty_s.max(axis=0)[origin] + 2 * MARGIN_S).tolist(),
    )


def carrying_s(ways: Ways, origin: np.ndarray, destination: np.ndarray) -> Floats:
    """0 where the load has to change vehicles."""
    times_s = np.min([ways.carry_s(pool, origin, destination) for pool in range(len(ways.pools))], axis=0)
    return np.where(np.isfinite(times_s), times_s, 0)


class TripShop(ServedShop):
    """A load is announced as soon as its step has begun, so that a vehicle can be there when it is ready."""

    def __init__(self, setting: Setting, policy: FollowSchedule, trips: Trips) -> None:
        self._trips, self._task = trips, {job: task for task, job in enumerate(trips.job)}
        super().__init__(setting, policy)
        for job in () if self.transport else trips.job:
            if job < 0:
                self.precedence.expect(self._target(job))

    def approach(self, step: int, ready_s: int) -> None:
        if step in self._task:
            self._announce(step, ready_s)
        else:
            super().approach(step, ready_s)

    def pass_on(self, step: int) -> None:
        if ~step in self._task:
            Shop.pass_on(self, step)
            self._announce(~step, self.settled_s[step])
        else:
            super().pass_on(step)

    def collected(self, task: int) -> None:
        if not self.transport:
            return
        if (job := self._trips.job[task]) < 0:
            self.done.delivery_s[~job] = self.clock.now_s
            return
        self.done.pickup_s[job] = self.clock.now_s
        if self.blocking and self.blocking.holds_load_of(job):
            self._pick_up(job)

    def delivered(self, task: int) -> None:
        job = self._trips.job[task]
        if self.transport:
            vehicles = self.done.vehicle if job >= 0 else self.done.delivery_vehicle
            vehicles[max(job, ~job)] = self.floor.carrier[task]
        step = self._target(job)
        self.clock.at(self._earliest_s[step], self.clear, step)

    def choose(self, offer: Offer) -> Iterator[tuple[int, Task]]:
        """The dispatch policy. In the planned order, each load gets the vehicle that can pick it up first, and of
        several the one whose round it is. That sets out just in time, as it would block the lane if it came early."""
        floor, trips, now_s = self.floor, self._trips, offer.now_s
        margin_s = MARGIN_S if floor.driver else 0
        reach_s = {vehicle: offer.reach_s(vehicle) for vehicle in (*offer.free, *offer.busy)}
        working = {own.task.id: vehicle for vehicle, own in enumerate(floor.dispatcher.vehicles) if own.task}
        for column, task in enumerate(offer.tasks):
            number = floor.loads.index(task)
            heir = floor.carrier.get(trips.before[number], working.get(trips.before[number]))
            if heir is None and trips.before[number] != FIRST and now_s < trips.sets_out_s[number]:
                floor.at(trips.sets_out_s[number], floor.stir)
                continue
            wait_s = floor.ready_s[number] - now_s
            offers = (
                (max(own[column], wait_s) - (1 + margin_s) * (vehicle == heir), own[column], vehicle)
                for vehicle, own in reach_s.items()
            )
            _, drive_s, vehicle = min(offers, default=(0, math.inf, 0))
            if drive_s == math.inf:
                continue
            del reach_s[vehicle]
            if (spare_s := wait_s - drive_s - margin_s) < 1 + margin_s:
                yield vehicle, task
            elif vehicle in offer.free:
                # One that is on its way to park may be driving away from the load.
                floor.at(math.floor(now_s + (spare_s / 2 if floor.driver else spare_s)), floor.stir)

    def _plan_trips(self, transport: Transport, steps: list[int]) -> None:
        super()._plan_trips(transport, steps)
        self._vehicle.clear()

    def _announce(self, job: int, ready_s: int) -> None:
        task, earliest_s = self._task[job], float(ready_s)
        has_no_room_there = job >= 0 and self.blocking and self.blocking.holds_load_of(job)
        if has_no_room_there or (self.transport and not self._early):
            earliest_s = max(earliest_s, self._trips.tasks.planned_s.item(task))
        self.floor.announce(task, earliest_s, self._trips.lead_s[task])

    def _target(self, job: int) -> int:
        return job if job >= 0 else self.work.graph.joins.item(~job)
