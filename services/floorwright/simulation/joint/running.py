"""Runs a plan with its vehicles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress, read_progress
from floorwright.model.schedule import Schedule
from floorwright.model.timetable import Timetable
from floorwright.model.units import HOUR, NEVER, Ints
from floorwright.simulation.fleet_run import Run, Shift
from floorwright.simulation.joint.floor import ServedShop, SharedFloor
from floorwright.simulation.joint.moves import Moves, YardShop, moves_of
from floorwright.simulation.joint.trips import Trips, TripShop, carrying_s, trips_of
from floorwright.simulation.policies import FollowSchedule
from floorwright.simulation.running import simulate
from floorwright.simulation.shop import Setting
from floorwright.simulation.starts import start_positions
from floorwright.traffic.look_ahead import look_ahead
from floorwright.traffic.network import Network
from floorwright.traffic.open_floor import Listed, OpenFloor
from floorwright.traffic.travel_times import with_travel_times
from floorwright.traffic.ways import Ways, pools_of
from floorwright.traffic.yard_traffic import YardNetwork
from floorwright.v1 import moves_pb2, schedule_pb2

STEPS = 98
"""The random stream of the steps' times."""
PATIENCE_S = 1800
GIVE_UP_S = 30 * 24 * HOUR
"""Vehicles are given up on once they have had this, and ten times as long as the plan."""


@dataclass(frozen=True)
class JointRun:
    plant: Plant
    schedule: Schedule
    """What happened. Steps that never got to run are left unplaced."""
    tasks: Timetable | None = None
    vehicles: Run | None = None
    """How the `tasks` fared. None if no vehicles were simulated beyond the trips that the shop itself knows of."""

    @cached_property
    def complete_s(self) -> Ints:
        """By load; NEVER for one that is never complete."""
        return np.where(self.schedule.placed[self.plant.work.last_step], self.schedule.completion_s(self.plant), NEVER)

    @cached_property
    def finish_s(self) -> dict[str, int]:
        """By order, when its last load is complete."""
        finish_s: dict[str, int] = {}
        for order, time_s in zip(self.plant.work.load_orders, self.complete_s.tolist(), strict=True):
            finish_s[order] = max(time_s, finish_s.get(order, time_s))
        return finish_s


def run_plan(
    plant: Plant,
    schedule: Schedule,
    storage_plan: moves_pb2.StoragePlan | None = None,
    *,
    variation: float = 0,
    seed: int | None = None,
) -> JointRun:
    """One run of a plan with everything together. For many runs, or a plant that has begun, see `JointModel`."""
    return JointModel(plant, schedule, storage_plan).run(variation=variation, seed=seed)


class JointModel:
    """A plant that keeps to a schedule, served by its vehicles. It is prepared once, and can be run many times.

    `mix` has the number of vehicles in each of `pools_of(plant)`; by default the plant's counts do. Without counts,
    without places to drive between, or in yards without a storage plan, only the shop is run.
    """

    def __init__(
        self,
        plant: Plant,
        schedule: Schedule,
        storage_plan: moves_pb2.StoragePlan | None = None,
        progress: Progress | None = None,
        mix: Sequence[int] | None = None,
    ) -> None:
        self.plant = plant = with_travel_times(plant)
        self._plan, self._progress = schedule, progress or read_progress(plant, schedule_pb2.Progress())
        self._mix = _counts(plant) if mix is None else tuple(mix)
        self._demand: Trips | Moves | None = None
        self._ways: dict[bool, Ways] = {}
        if not any(self._mix) or plant.floor.conveyor:
            return
        if plant.storage:
            if storage_plan and storage_plan.moves:
                self._demand = moves_of(plant, schedule, self._progress, storage_plan)
        elif plant.guide_path or plant.travel or all(station.position_m for station in plant.stations):
            self._demand = trips_of(plant, self._ground(False), schedule, self._progress)

    @property
    def tasks(self) -> int:
        """How many trips or moves the vehicles make."""
        return len(self._demand.tasks) if self._demand else 0

    def run(
        self,
        *,
        variation: float = 0,
        seed: int | Sequence[int] | None = None,
        pace: Sequence[float] | None = None,
        failures: Sequence[Outage] = (),
        progress: Progress | None = None,
        early: bool = False,
    ) -> JointRun:
        """With no `seed` nothing is random: vehicles take their mean times and never break down, but they do charge.

        With one, vehicles vary as the plant says. The time of each step is then drawn with a standard deviation of
        `variation` times its mean, unless `pace` gives the factors. `progress` may differ from the model's in its
        times. See `simulate` and `FollowSchedule` for the rest. Raises Infeasible if the vehicles have no room.
        """
        seeds = None if seed is None else (seed,) if isinstance(seed, int) else tuple(seed)
        if pace is None and variation:
            spread = math.sqrt(math.log1p(variation**2))
            draw = np.random.default_rng([*(seeds or (0,)), STEPS])
            pace = draw.lognormal(-(spread**2) / 2, spread, self.plant.work.steps).tolist()
        progress, demand = progress or self._progress, self._demand
        policy = FollowSchedule(self._plan, progress, early=early)
        if not (demand and self.tasks):
            return JointRun(self.plant, simulate(self.plant, policy, progress, pace, failures))
        floor = self._floor(demand, Setting(self.plant, progress, pace, failures, {}, {}), policy, seeds)
        vehicles = floor.run()
        return JointRun(self.plant, floor.shop.result(), demand.tasks, vehicles)

    def _floor(
        self, demand: Trips | Moves, setting: Setting, policy: FollowSchedule, seed: tuple[int, ...] | None
    ) -> SharedFloor:
        ways, tasks, now_s = self._ground(seed is not None), demand.tasks, setting.progress.now_s
        end_s = max(now_s + 1, self._plan.makespan_s(self.plant), tasks.ready_s.max(), tasks.planned_s.max())
        shift = Shift(
            tasks, tasks.planned_s, look_ahead, (now_s, end_s), 10 * end_s + GIVE_UP_S, seed or (0,), PATIENCE_S
        )
        shop: ServedShop
        if isinstance(demand, Trips):
            shop, held = TripShop(setting, policy, demand), list(range(len(tasks)))
            shift = replace(shift, choose=shop.choose, patience_s=math.inf)
        else:
            shop, held = YardShop(setting, policy, demand), demand.held
            carry_s = carrying_s(ways, tasks.origin, tasks.destination)
            shift = replace(shift, pick_up_by_s=tasks.latest_pick_ups_s(carry_s, end_s))
        floor = SharedFloor(ways, self._starts(ways, tasks), shift, shop, held)
        for number, vehicle in enumerate(floor.vehicles if seed is None else ()):
            if battery := vehicle.kind.battery:  # spread over the cycle, as in a plant that has been running
                vehicle.state.charge = battery.high - (battery.high - battery.low) * number / len(floor.vehicles)
        return floor

    def _starts(self, ways: Ways, tasks: Timetable) -> list[tuple[int, int]]:
        if isinstance(ways, Listed):
            return [(pool, len(self.plant.stations)) for pool, count in enumerate(self._mix) for _ in range(count)]
        if (starts := start_positions(ways, self._mix, tasks)) is None:
            raise Infeasible(f"the guide path has no room for {sum(self._mix)} vehicles; add parking places")
        return starts

    def _ground(self, varied: bool) -> Ways:
        if varied not in self._ways:
            plant = self.plant
            if not varied:
                steady = (replace(k, handling_variation=0, travel_variation=0, breakdowns=None) for k in plant.vehicles)
                plant = replace(plant, vehicles=tuple(steady))
            free = Listed if plant.travel else OpenFloor
            self._ways[varied] = (YardNetwork if plant.storage else Network if plant.guide_path else free)(plant)
        return self._ways[varied]


def _counts(plant: Plant) -> tuple[int, ...]:
    """Segments share the vehicles of a type evenly. Scheduled trips are made by their own type alone."""
    pools, kinds = pools_of(plant), plant.vehicles
    used = [kinds[plant.travel.vehicle_type]] if plant.travel and not plant.storage else kinds
    if not (used and all(kind.count for kind in used)):
        return ()
    segments = len(pools) // len(kinds)
    shares = ((pool.kind.count or 0) + segments - 1 - number // len(kinds) for number, pool in enumerate(pools))
    return tuple(max(1, share // segments) * (pool.kind in used) for pool, share in zip(pools, shares, strict=True))
