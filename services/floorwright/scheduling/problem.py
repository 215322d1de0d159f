"""The scheduling problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import Progress, read_progress
from floorwright.model.schedule import Schedule, read_steps
from floorwright.model.stations import NO_BUFFER, NO_CREW
from floorwright.model.units import NEVER
from floorwright.model.validation import Faults, within
from floorwright.model.work import NO_RUN
from floorwright.scheduling.freeze import freeze
from floorwright.traffic.travel_times import with_travel_times
from floorwright.v1 import plant_pb2, schedule_pb2, scheduling_pb2


@dataclass(frozen=True)
class RouteChoice:
    """The orders whose route the scheduler chooses."""

    options: Mapping[str, Sequence[str]]
    """By order: its routes, but for those that plainly cannot be taken."""
    message: bytes = field(repr=False)
    """The `ScheduleProblem`, from which the problem is read again for each choice."""


@dataclass(frozen=True)
class SchedulingProblem:
    plant: Plant
    progress: Progress
    """Its pins include the frozen steps."""
    features: frozenset[str]
    previous: Schedule = field(default_factory=lambda: Schedule.empty(0))
    """The plan in force. It may leave steps out, or all of them."""
    routes: Mapping[str, str] = field(default_factory=dict)
    """The routes that `plant` has been built for, as in the message `Schedule`."""
    choice: RouteChoice | None = None
    """With the feature "routes"."""
    rerouted_steps: int = 0
    """Steps of the plan in force that these routes do not have. Each counts as a reassignment."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "plant", with_travel_times(self.plant))
        if not len(self.previous.station):
            object.__setattr__(self, "previous", Schedule.empty(self.plant.work.steps))


def read_problem(message: scheduling_pb2.ScheduleProblem, routes: Mapping[str, str] | None = None) -> SchedulingProblem:
    """On these routes, or else on those of the plan in force. See `scheduling.routes` for a choice among them."""
    from_plant = message.plant.HasField("previous") and not message.HasField("previous")
    in_force, is_rerouted = message.plant.previous if from_plant else message.previous, routes is not None
    routes = _known_routes(message.plant, in_force.routes) if routes is None else routes
    with within("plant"):
        plant = with_travel_times(build_plant(with_routes(message.plant, routes)))
        if not plant.work.steps:
            raise InvalidInput.at("orders", "there is nothing to schedule; add an order")
    with within("progress"):
        progress = read_progress(plant, message.progress)
    faults = Faults()
    path = "plant.previous.steps" if from_plant else "previous.steps"
    previous = _read_previous(plant, path, in_force, faults)
    if in_force.steps and not previous.placed.any() and not is_rerouted:
        faults.add(path, "none of these steps is in the plant; give the plan of this plant")
    own = not message.frozen_until_h and not message.HasField("previous")
    place, until_h = (
        ("plant.frozen_until_h", message.plant.frozen_until_h) if own else ("frozen_until_h", message.frozen_until_h)
    )
    frozen_until_s = faults.time(place, until_h)
    if frozen_until_s and not (from_plant or message.HasField("previous")):
        faults.add(place, "there is no plan to freeze; give it as previous")
    faults.raise_any()
    if frozen_until_s > progress.now_s:
        progress = freeze(plant, progress, previous, frozen_until_s)
    return SchedulingProblem(plant, progress, features_of(plant, progress, previous), previous, routes)


def _known_routes(plant: plant_pb2.Plant, routes: Mapping[str, str]) -> dict[str, str]:
    """The plant may have changed since they were chosen."""
    others = {product.id: [way.id for way in product.alternative_routes] for product in plant.products if routes}
    orders = (order for order in plant.orders if not order.route) if routes else ()
    return {order.id: routes[order.id] for order in orders if routes.get(order.id) in others.get(order.product, ())}


def _read_previous(plant: Plant, path: str, message: schedule_pb2.Schedule, faults: Faults) -> Schedule:
    """Orders may have been cancelled or changed since, so names that are no longer known are no fault."""
    work, steps = plant.work, message.steps
    routes = {load: work.steps_of(work.load_index[load]) for load in {s.load for s in steps} & work.load_index.keys()}
    known = [s for s in steps if s.step in routes.get(s.load, ()) and s.station in plant.station_index]
    return read_steps(plant, path, known, faults)


def features_of(plant: Plant, progress: Progress, previous: Schedule) -> frozenset[str]:
    work, cap, objective = plant.work, plant.max_work_in_progress, plant.objective
    kinds, setups = [work.route_steps[kind] for kind in np.unique(work.step_kind).tolist()], plant.setups
    present = {
        "alternatives": any(len(step.durations_s) > 1 for step in work.route_steps),
        "release": np.any(work.release_s),
        "settling": np.any(work.settle_s),
        "station-settling": np.any(work.settles_on_station),
        "calendars": any(station.calendar for station in plant.stations),
        "maintenance": any(station.maintenance_s for station in plant.stations),
        "tools": len(work.tool_holds),
        "crews": any(kind.teams for kind in kinds),
        "teams": any(kind.teams and kind.crew == NO_CREW for kind in kinds),
        "crew-calendars": any(crew.calendar for crew in plant.crews),
        "setters": setups and any(station.setup_crew != NO_CREW for station in plant.stations),
        "step-setups": setups and setups.by_steps,
        "forbidden-changeovers": setups and setups.forbidden.any(),
        "links": len(work.links),
        "max-waits": any(kind.max_wait_s < NEVER for kind in kinds),
        "materials": work.material_s.any(),
        "batches": any(station.batch_capacity > 1 for station in plant.stations),
        "runs": (work.run != NO_RUN).any(),
        "setups": plant.setups,
        "buffers": any(station.buffer != NO_BUFFER for station in plant.stations),
        "wip-cap": cap is not None and cap < work.loads,
        "transport": plant.travel,
        "progress": progress.now_s > 0 or progress.started.placed.any() or progress.carried.placed.any(),
        "outages": progress.outages,
        "pins": progress.pinned.placed.any(),
        "tardiness": objective.tardiness,
        "earliness": objective.earliness,
        "flow-time": objective.flow_time,
        "idle-time": objective.idle_time,
        "setup-time": objective.setup_time,
        "change": (objective.change or objective.reassignment) and previous.placed.any(),
        "front": objective.front,
    }
    return frozenset(name for name, used in present.items() if used)


def smallest_problem() -> SchedulingProblem:
    """One step on one station: something for an algorithm's `prepare` to compile its kernels on."""
    message = scheduling_pb2.ScheduleProblem()
    message.plant.stations.add(id="station", capabilities=["step"])
    message.plant.products.add(id="product").route.add(id="step", duration_h=1)
    message.plant.orders.add(id="order", product="product")
    return read_problem(message)
