"""The four planners in a row, each given the answers before it, and then a simulated check."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from floorwright.fleet.planner import moves_by_vehicle
from floorwright.fleet.planner import poses_question as poses_fleet_question
from floorwright.layout.apply import apply_layout, choose
from floorwright.layout.planner import poses_question as poses_layout_question
from floorwright.model.chosen_routes import with_routes
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import read_progress
from floorwright.model.schedule import Schedule, read_schedule
from floorwright.model.units import hours
from floorwright.model.validation import within
from floorwright.simulation import FollowSchedule, simulate
from floorwright.storage.problem import assumed_handover, assumed_places, require_open_road
from floorwright.v1 import plant_pb2, schedule_pb2

if TYPE_CHECKING:
    from floorwright.client import Client, Options

TIGHTENING = 0.7
"""Each time that storage cannot serve the schedule, the cap on work in progress shrinks to this share."""


@dataclass
class PlantPlan:
    """Each planner's result message, or None where the plant does not pose its question."""

    plant: plant_pb2.Plant
    """The plant that the results are for: laid out anew, and with a tighter cap on work in progress if need be."""
    layout: Any = None
    schedule: Any = None
    storage: Any = None
    """Of the yards."""
    stacks: Any = None
    fleet: Any = None
    simulated_makespan_h: float | None = None
    """When the SimPy model, following the schedule, completes the last load. If it cannot, a note says why."""
    notes: list[str] = field(default_factory=list)


def plan_plant(
    client: "Client",
    plant: plant_pb2.Plant,
    *,
    time_limit_s: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_stage: Callable[[str, Any], None] | None = None,
) -> PlantPlan:
    """The limits hold for each search. `on_stage` is given each planner's name and result as they come.

    Raises Infeasible rather than return plans that contradict each other.
    """
    options: Options = {
        "time_limit_s": time_limit_s,
        "max_evaluations": max_evaluations,
        "seed": seed,
        "workers": workers,
    }
    return _Chain(client, plant, options, on_stage or (lambda name, result: None)).run()


def plan_moves(client: "Client", plant: plant_pb2.Plant, schedule: Any, options: "Options") -> PlantPlan:
    """Only the storage of a plant with yards, given the result of its schedule, which is made again if need be."""
    chain = _Chain(client, plant, options, lambda name, result: None)
    chain.plan.schedule = schedule
    chain.plan_storage()
    return chain.plan


class _Chain:
    def __init__(
        self, client: "Client", plant: plant_pb2.Plant, options: "Options", on_stage: Callable[[str, Any], None]
    ) -> None:
        self.client = client
        self.options = options
        self.on_stage = on_stage
        self.plan = PlantPlan(plant_pb2.Plant.FromString(plant.SerializeToString()))

    def run(self) -> PlantPlan:
        plan, plant = self.plan, self.plan.plant
        with within("problem.plant"):
            needs_layout = poses_layout_question(plant)
            if not (needs_layout or plant.orders or plant.storage.stacks or poses_fleet_question(plant)):
                raise InvalidInput.at("orders", "there is nothing to plan; add orders, flows or stacks")
            if plant.orders and plant.storage.yards:
                require_open_road(plant)  # before the searches that it would waste
        if needs_layout:
            self.plan_layout()
        if plant.orders:
            plan.schedule = self.solve("scheduling")
            if plant.storage.yards:
                self.plan_storage()
        if plant.storage.stacks:
            plan.stacks = self.solve("storage", stacks=True, **self.answers())
        if poses_fleet_question(plan.plant):
            plan.fleet = self.solve("fleet", **self.answers(moves=True))
        elif plant.vehicles and plant.orders and moves_by_vehicle(plant):
            plan.notes.append("The fleet is not sized, as that needs x_m and y_m on every station, or a guide path.")
        if plan.schedule:
            self.simulate()
        return plan

    def solve(self, name: str, **inputs: Any) -> Any:
        result = getattr(self.client, name).solve({"plant": self.plan.plant, **inputs}, **self.options)
        if not result.summary.HasField("objective"):
            raise Infeasible(f"{name}: {result.summary.reason}")
        self.on_stage(name, result)
        return result

    def answers(self, moves: bool = False) -> dict[str, Any]:
        """What a later planner is given of the results so far."""
        plan = self.plan
        given = {"schedule": plan.schedule.schedule} if plan.schedule else {}
        return given | ({"storage_plan": plan.storage.storage_plan} if moves and plan.storage else {})

    def plan_layout(self) -> None:
        plan = self.plan
        plan.layout = self.solve("layout")
        layout = choose(plan.plant, plan.layout)
        if not layout.workstations:  # a yard keeps the size that its plant states
            plan.plant = apply_layout(plan.plant, layout)

    def plan_storage(self) -> None:
        plan, cause = self.plan, ""
        while True:
            plan.storage = self.client.storage.solve({"plant": plan.plant, **self.answers()}, **self.options)
            trouble = plan.storage.summary.reason or _lateness(plan.storage)
            if not trouble:
                break
            if plan.storage.summary.terms.get("unavoidably_late_loads"):
                cure = "raise storage.handover_s, the time at the start of a step in which loads are exchanged"
                raise Infeasible(f"storage: {trouble}; the drive alone takes too long, so {cure}")
            cap = int(TIGHTENING * _peak_work_in_progress(*self.read_schedule()))
            if cap < 1:
                raise Infeasible(f"storage: even with one load at a time, {trouble}")
            makespan_h = plan.schedule.summary.terms["makespan_h"]
            cause = cause or f"In the first schedule, of {makespan_h:,.6g} h, {trouble}."
            plan.plant.max_work_in_progress = cap
            plan.schedule = self.solve("scheduling")
        if cause:
            plan.notes.append(f"Rescheduled with max_work_in_progress: {plan.plant.max_work_in_progress}. {cause}")
        plan.notes += [*assumed_handover(plan.plant, plan.storage), *assumed_places(plan.plant)]
        self.on_stage("storage", plan.storage)

    def read_schedule(self) -> tuple[Plant, Schedule]:
        plant = build_plant(with_routes(self.plan.plant, self.plan.schedule.schedule.routes))
        return plant, read_schedule(plant, self.plan.schedule.schedule)

    def simulate(self) -> None:
        plant, planned = self.read_schedule()
        simulated = simulate(plant, FollowSchedule(planned), read_progress(plant, schedule_pb2.Progress()))
        behind = (~simulated.placed | (simulated.end_s > planned.end_s)).nonzero()[0]
        if not len(behind):
            self.plan.simulated_makespan_h = hours(simulated.makespan_s(plant))
            return
        where = plant.work.describe(behind[0])
        if ((planned.end_s > planned.start_s) | (planned.start_s < 0)).all():
            raise Infeasible(f"the simulation cannot keep to the schedule at {where}")
        self.plan.notes.append(
            f"The schedule passed the checker, but the simulation falls behind it at {where}: "
            "a schedule does not say in which order steps that take no time are done."
        )


def _peak_work_in_progress(plant: Plant, schedule: Schedule) -> int:
    entries, exits = sorted(schedule.start_s[plant.work.first_step[:-1]]), schedule.completion_s(plant)
    exits.sort()
    return max(count - int(exits.searchsorted(time, "right")) for count, time in enumerate(entries, 1))


def _lateness(storage: Any) -> str:
    if not storage.late_loads:
        return ""
    first = storage.late_loads[0]
    count = len(storage.late_loads)
    lead = f"{count:,} arrivals are late, first" if count > 1 else "one arrival is late,"
    return f'{lead} that of load "{first.load}" at {first.station or "the dock"}, due at {hours(first.due_s):,.6g} h'
