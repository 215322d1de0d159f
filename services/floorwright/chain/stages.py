"""The stages of a whole plan. Each is given the answers before it, and may send the schedule back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic
from typing import TYPE_CHECKING, Any

from floorwright.chain.chances import USUAL_VARIATION, check_jointly
from floorwright.chain.fleet_result import against_recommended, mark_planned, write_fleet
from floorwright.chain.fleets import Fleet, states_fleet, types_to_size, with_ample_fleet, with_fleet
from floorwright.chain.plan import PlantPlan
from floorwright.chain.sizing import Sizer
from floorwright.chain.stack_room import ONE_DELIVERY, held_orders, with_holds, without_holds
from floorwright.chain.trials import Trial, Trials
from floorwright.fleet.planner import moves_by_vehicle
from floorwright.fleet.planner import poses_question as poses_fleet_question
from floorwright.fleet.problem import read_problem as read_fleet_problem
from floorwright.layout.apply import apply_layout, choose
from floorwright.layout.planner import poses_question as poses_layout_question
from floorwright.layout.planner import sizes_yard
from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.plant import Plant, build_plant
from floorwright.model.progress import read_progress
from floorwright.model.schedule import Schedule
from floorwright.model.travel import MAX_PLACES
from floorwright.model.units import hours
from floorwright.model.validation import Faults, within
from floorwright.model.vehicles import DEFAULT_VEHICLE
from floorwright.simulation import FollowSchedule, simulate
from floorwright.storage.problem import assumed_handover, assumed_places, require_open_road
from floorwright.traffic.ways import pools_of
from floorwright.v1 import fleet_pb2, plant_pb2, schedule_pb2

if TYPE_CHECKING:
    from floorwright.client import Client, Options

TIGHTENING = 0.7
"""Each time that storage cannot serve the schedule, the cap on work in progress shrinks to this share."""
STACK_SHARES = (1, 0.85, 0.7, 0.5, ONE_DELIVERY)
"""How full the stacks may get, in turn, until there is room enough to dig elements out."""
SERVICE_LEVEL_S = 10
"""The default time limit for the fleet service, where its answer is only the least that the orders get."""
CUT_SHORT = "The search was cut short before any fleet was shown to meet the service level."


def plan_plant(
    client: "Client",
    plant: plant_pb2.Plant,
    *,
    time_limit_s: float | None = None,
    max_evaluations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    on_stage: Callable[[str, Any], None] | None = None,
    resize_fleet: bool = False,
    max_moves: int | None = None,
    variation: float = USUAL_VARIATION,
    runs: int | None = None,
    partial: bool = False,
    on_progress: Callable[[str], None] | None = None,
) -> PlantPlan:
    """The limits hold for each search. `on_stage` is given each planner's name and result as they come.

    The plan is for the counts of vehicles that the plant states, or with `resize_fleet` for the recommended ones. Its
    layout moves at most `max_moves` stations. Each order's chance is from so many `runs` in which step times vary by
    `variation`. Raises Infeasible rather than return plans that contradict each other. If the plan may be `partial`, a
    stage that fails keeps those before it, and the error is the plan's `failure`.
    """
    faults = Faults()
    faults.number("options.variation", variation, 0, 10)
    faults.number("options.runs", runs or 0, 0, 100_000)
    faults.number("options.max_moves", max_moves or 0, 0, 10**6)
    if max_moves is not None and not any(station.HasField("x_m") for station in plant.stations):
        faults.add("options.max_moves", "no station has a position to move from; give the stations their x_m and y_m")
    faults.raise_any()
    options: Options = {
        "time_limit_s": time_limit_s,
        "max_evaluations": max_evaluations,
        "seed": seed,
        "workers": workers,
    }
    chain = _Chain(Trials(client, options, on_progress or (lambda text: None)), plant, on_stage)
    plan = chain.run(resize_fleet, max_moves, variation, runs)
    if plan.failure and not (partial and (plan.layout or plan.schedule or plan.stacks or plan.fleet)):
        raise plan.failure
    return plan


def plan_moves(client: "Client", plant: plant_pb2.Plant, schedule: Any, options: "Options") -> PlantPlan:
    """Only the storage of a plant with yards, given the result of its schedule, which is made again if need be."""
    chain = _Chain(Trials(client, options, lambda text: None), plant, None)
    chain.plan.schedule = schedule
    chain.plan_storage()
    return chain.plan


def plan_stacks(client: "Client", plant: plant_pb2.Plant, options: "Options") -> PlantPlan:
    """Only a schedule that leaves room in the stacks, and their plan."""
    chain = _Chain(Trials(client, options, lambda text: None), plant, None)
    chain.plan_schedule()
    chain.plan_stacks()
    return chain.plan


class _Chain:
    def __init__(self, trials: Trials, plant: plant_pb2.Plant, on_stage: Callable[[str, Any], None] | None) -> None:
        self.trials, self.given = trials, plant
        self.on_stage = on_stage or (lambda name, result: None)
        self.plan = PlantPlan(plant_pb2.Plant.FromString(plant.SerializeToString()))
        self.trial: Trial | None = None
        self.sound: dict[int, Trial] = {}
        """By the number of vehicles, the best plan that sizing made and that can be carried out."""

    def run(self, resize_fleet: bool, max_moves: int | None, variation: float, runs: int | None) -> PlantPlan:
        plan, plant = self.plan, self.plan.plant
        with within("problem.plant"):
            needs_layout = poses_layout_question(plant)
            if not (needs_layout or plant.orders or plant.storage.stacks or poses_fleet_question(plant)):
                raise InvalidInput.at("orders", "there is nothing to plan; add orders, flows or stacks")
            if plant.orders and plant.storage.yards:
                require_open_road(plant)  # before the searches that it would waste
        if needs_layout:
            self.plan_layout(max_moves)
        if plant.orders:
            self.plan_orders(resize_fleet)
        elif poses_fleet_question(plan.plant):
            with self.stage("fleet"):
                self.size_for_flows(resize_fleet)
        if plant.storage.stacks and (plan.schedule or not plant.orders):
            with self.stage("stacks"):
                self.plan_stacks()
        if plan.fleet and self.trial:
            mark_planned(plan.fleet, self.trial)
        results = plan.schedule, plan.storage, plan.stacks, plan.fleet
        for name, result in zip(("scheduling", "storage", "storage", "fleet"), results, strict=True):
            if result:
                self.on_stage(name, result)
        if plan.schedule:
            with self.stage("check"):
                self.simulate(variation, runs)
        self.name_what_is_left_out()
        return plan

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        try:
            yield
        except (Infeasible, InvalidInput) as error:
            self.plan.failure = self.plan.failure or error
            why = error.faults[0].message if isinstance(error, InvalidInput) else str(error)
            for planner in ("scheduling", "storage", "fleet"):
                why = why.removeprefix(f"{planner}: ")
            self.plan.left_out[name] = f"The {name} stage failed: {why}."

    def solve(self, name: str, **inputs: Any) -> Any:
        return self.trials.solve(name, {"plant": self.plan.plant, **inputs})

    def answers(self, moves: bool = False) -> dict[str, Any]:
        """What a later planner is given of the results so far."""
        plan = self.plan
        given = {"schedule": plan.schedule.schedule} if plan.schedule else {}
        return given | ({"storage_plan": plan.storage.storage_plan} if moves and plan.storage else {})

    def take(self, trial: Trial) -> None:
        self.trial, plan = trial, self.plan
        plan.plant, plan.schedule, plan.storage = trial.plant, trial.schedule, trial.storage

    def plan_layout(self, max_moves: int | None) -> None:
        plan = self.plan
        plan.layout = self.solve("layout", max_moves=None if sizes_yard(plan.plant) else max_moves)
        self.on_stage("layout", plan.layout)
        layout = choose(plan.plant, plan.layout)
        if not layout.workstations:  # a yard keeps the size that its plant states
            plan.plant = apply_layout(plan.plant, layout)
            if max_moves is None and plan.layout.HasField("today") and layout.terms.get("moves"):
                plan.notes.append("The plan is for the new layout; --max-moves 0 plans for the hall as it stands.")

    def plan_orders(self, resize_fleet: bool) -> None:
        plan = self.plan
        stated = plan.plant = self.made_explicit(without_holds(plan.plant))
        has_fleet = moves_by_vehicle(stated) and (poses_fleet_question(stated) or stated.travel.scheduled)
        if has_fleet and (resize_fleet or not states_fleet(stated)):
            self.plan_best_fleet(stated)
            return
        notes = list(plan.notes)
        self.plan_shop()
        if has_fleet and not plan.failure:
            with self.stage("fleet"):
                self.compare_fleets(stated, notes)

    def plan_shop(self) -> None:
        with self.stage("schedule"):
            self.plan_schedule()
        if self.plan.schedule and self.plan.plant.storage.yards:
            with self.stage("storage"):
                self.plan_storage()

    def plan_best_fleet(self, stated: plant_pb2.Plant, own: Trial | None = None) -> None:
        """First for as many vehicles as are needed, so that no small fleet has slowed the schedule that sizes it."""
        plan = self.plan
        plan.plant = with_ample_fleet(stated)
        self.plan_shop()
        if not plan.failure:
            with self.stage("fleet"):
                self.take(self.size_for_orders(stated, own))
        if plan.failure and plan.schedule and plan.plant.vehicles != stated.vehicles:
            plan.notes.append("The schedule is for as many vehicles as are needed, as no fleet could be sized.")

    def compare_fleets(self, stated: plant_pb2.Plant, notes: list[str]) -> None:
        """The plan stays one for the `stated` fleet. `notes` are those from before its schedule was made."""
        plan = self.plan
        own = self.trials.kept(replace(self.as_it_is(), fleet=_present_fleet(stated), found=plan.schedule))
        self.take(own)
        study = _Chain(self.trials, self.given, None)
        study.plan.notes = notes
        study.plan_best_fleet(stated, own)
        if study.plan.failure:
            raise study.plan.failure
        plan.fleet, best = study.plan.fleet, study.sound.get(own.vehicles, own)
        if best is not own and best.plant.vehicles == stated.vehicles:  # the study came upon a better plan for them
            own, plan.notes = self.trials.kept(best), study.plan.notes
            self.take(own)
        plan.notes += [note for note in study.plan.notes if note == CUT_SHORT and note not in plan.notes]
        if plan.fleet.sizing.vehicles not in (0, own.vehicles):
            plan.notes.append(against_recommended(plan.fleet.sizing, own.orders, own.vehicles))

    def made_explicit(self, plant: plant_pb2.Plant) -> plant_pb2.Plant:
        """States what must not change with the fleet, and has the schedule allow for the trips."""
        if not (moves_by_vehicle(plant) and poses_fleet_question(plant)):
            return plant
        built = build_plant(plant)
        if not plant.vehicles:
            plant.vehicles.add(id=DEFAULT_VEHICLE.id)
        if built.storage:
            plant.storage.handover_s = built.storage.handover_s
        elif (
            not plant.HasField("travel")
            and len(pools_of(built)) == 1
            and not plant.vehicles[0].stations
            and len(built.stations) <= MAX_PLACES
        ):
            plant.travel.scheduled = True
            self.plan.notes.append('The schedule allows for the trips, as with "travel: {scheduled: true}".')
        return plant

    def as_it_is(self) -> Trial:
        return self.trial or Trial(self.plan.plant, self.plan.schedule, self.plan.storage)

    def plan_schedule(self) -> None:
        plan = self.plan
        plan.schedule = self.solve("scheduling")
        if held := with_holds(plan.plant, plan.schedule.schedule):
            self.trials.tell("the schedule would overfill the stacks, so it is made again")
            plan.plant, plan.schedule = held, self.trials.solve("scheduling", {"plant": held})

    def plan_storage(self) -> None:
        """If it fails, the plan keeps its first schedule."""
        plan, cause = self.plan, ""
        trial = Trial(plant_pb2.Plant.FromString(plan.plant.SerializeToString()), plan.schedule)
        while True:
            problem = {"plant": trial.plant, "schedule": trial.schedule.schedule}
            storage = self.trials.client.storage.solve(problem, **self.trials.options)
            if not (trouble := storage.summary.reason or _lateness(storage)):
                break
            if storage.summary.terms.get("unavoidably_late_loads"):
                cure = "raise storage.handover_s, the time at the start of a step in which loads are exchanged"
                raise Infeasible(f"storage: {trouble}; the drive alone takes too long, so {cure}")
            cap = int(TIGHTENING * _peak_work_in_progress(trial.planned.plant, trial.planned.schedule))
            if cap < 1:
                raise Infeasible(f"storage: even with one load at a time, {trouble}")
            cause = cause or f"In the first schedule, of {plan.schedule.summary.terms['makespan_h']:,.6g} h, {trouble}."
            self.trials.tell(f"the yards cannot serve the schedule, so it is made again for {cap:,} loads at once")
            trial.plant.max_work_in_progress = cap
            trial = Trial(trial.plant, self.trials.solve("scheduling", {"plant": trial.plant}))
        plan.plant, plan.schedule, plan.storage = trial.plant, trial.schedule, storage
        if cause:
            plan.notes.append(f"Rescheduled with max_work_in_progress: {plan.plant.max_work_in_progress}. {cause}")
        plan.notes += [*assumed_handover(self.given, storage), *assumed_places(plan.plant)]

    def size_for_flows(self, resize_fleet: bool) -> None:
        plan = self.plan
        plan.fleet = self.solve("fleet")
        if resize_fleet or not states_fleet(plan.plant):
            plan.plant = with_fleet(plan.plant, _fleet_of(plan.fleet))
        elif (had := sum(kind.count for kind in plan.plant.vehicles)) != plan.fleet.sizing.vehicles:
            plan.notes.append(against_recommended(plan.fleet.sizing, None, had))

    def size_for_orders(self, stated: plant_pb2.Plant, own: Trial | None) -> Trial:
        """`own` is the plan for the plant's own fleet, if that is to be kept."""
        plan, began_s, problem, served = self.plan, monotonic(), None, None
        if poses_fleet_question(plan.plant):
            with within("problem"):
                problem = read_fleet_problem(fleet_pb2.FleetProblem(plant=plan.plant, **self.answers(moves=True)))
            if not (
                len(problem.legs.source) or any(step.HasField("pickup_h") for step in plan.schedule.schedule.steps)
            ):
                plan.fleet = self.solve("fleet", **self.answers())  # which says that no load needs a vehicle
                del plan.plant.vehicles[:]
                plan.plant.vehicles.extend(stated.vehicles)
                return self.as_it_is()
            # In yards the default level holds too, where one run of each size settles it.
            if plan.plant.HasField("service_level") or (plan.storage and not problem.random):
                served = self.size_for_service_level()
        sizer = Sizer(self.trials, self.as_it_is(), problem, served and _fleet_of(served))
        if own and own.fleet:
            sizer.admit(own)
        chosen = sizer.choose(_present_fleet(stated))
        self.sound = {size: trial for size, trial in sizer.tried.items() if trial.is_sound}
        plan.fleet = write_fleet(sizer, chosen, served, problem)
        plan.fleet.summary.elapsed_s = monotonic() - began_s
        had = sum(kind.count for kind in stated.vehicles if kind.id in types_to_size(stated))
        has = sum(kind.count for kind in chosen.plant.vehicles if kind.id in types_to_size(stated))
        if had and had != has and not own:
            plan.notes.append(f"The plan is for a fleet of {has}, not the plant's {had}.")
        return chosen

    def size_for_service_level(self) -> Any:
        """The fleet service's answer, if it has shown one. A level that the plant states must be met."""
        options, is_stated = self.trials.options, self.plan.plant.HasField("service_level")
        has_limit = options.get("time_limit_s") or options.get("max_evaluations")
        problem = {"plant": self.plan.plant, **self.answers(moves=True)}
        try:
            served = self.trials.solve("fleet", problem, **({} if has_limit else {"time_limit_s": SERVICE_LEVEL_S}))
        except Infeasible:
            if is_stated:
                raise
            return None
        if not served.sizing.curve and is_stated:
            self.plan.notes.append(CUT_SHORT)
        return served if served.sizing.curve else None

    def plan_stacks(self) -> None:
        """If it fails, the plan keeps the schedule that it had."""
        plan, shares = self.plan, iter(STACK_SHARES)
        trial = self.as_it_is()
        while True:
            given = {"schedule": trial.schedule.schedule} if trial.schedule else {}
            try:
                plan.stacks = self.trials.solve("storage", {"plant": trial.plant, "stacks": True, **given})
                break
            except Infeasible:
                holds = (with_holds(trial.plant, trial.schedule.schedule, share) for share in shares if trial.schedule)
                if plan.failure or not (held := next(filter(None, holds), None)):
                    raise
            self.trials.tell("the stacks cannot serve the schedule, so it is made again")
            trial = self.trials.anew(replace(trial, plant=held))
        if trial.schedule:
            self.take(trial)
        if orders := held_orders(plan.plant):
            names = ", ".join(f'"{order}"' for order in orders[:5]) + f" and {len(orders) - 5} more" * (len(orders) > 5)
            plan.notes.append(f"Loads of {names} are completed only once the stacks have room for them.")

    def simulate(self, variation: float, runs: int | None) -> None:
        plan, trial = self.plan, self.as_it_is()
        plant, planned = trial.planned.plant, trial.planned.schedule
        alone = simulate(plant, FollowSchedule(planned), read_progress(plant, schedule_pb2.Progress()))
        if len(behind := (~alone.placed | (alone.end_s > planned.end_s)).nonzero()[0]):
            where = plant.work.describe(behind[0])
            if ((planned.end_s > planned.start_s) | (planned.start_s < 0)).all():
                raise Infeasible(f"the simulation cannot keep to the schedule at {where}")
            plan.notes.append(
                f"The schedule passed the checker, but the simulation falls behind it at {where}: "
                "a schedule does not say in which order steps that take no time are done."
            )
        plan.check = check_jointly(trial, variation, runs, self.trials.options.get("seed") or 0)
        plan.simulated_makespan_h = None if len(behind) else plan.check.makespan_h
        if trial.found and (cost := trial.schedule.summary.objective - trial.found.summary.objective) > 1e-6:
            loss = f"{share:.0%}" if (share := cost / trial.schedule.summary.objective) >= 0.01 else "less than 1%"
            plan.notes.append(f"Steps were put back to when the vehicles can serve them. The plan loses {loss} by it.")

    def name_what_is_left_out(self) -> None:
        plan, plant, whys = self.plan, self.plan.plant, {}
        if not plan.layout:
            whys["layout"] = "Stations stay where they are, as the plant has no floor to arrange them on."
            if plant.storage.yards:
                whys["layout"] = "The yards are not sized; `floorwright layout` says what stands in the way."
        if not plan.schedule:
            whys["schedule"] = "There is no schedule and no simulation of it, as the plant has no orders."
        if not (plan.storage or plan.stacks or "stacks" in plan.left_out):
            why = (
                "there is no schedule"
                if plant.storage.yards or plant.storage.stacks
                else "there are no yards or stacks"
            )
            whys["storage"] = f"Storage is not planned, as {why}."
        if not plan.fleet:
            whys["fleet"] = f"The fleet is not sized, as {self.why_no_fleet()}."
        plan.left_out = whys | plan.left_out

    def why_no_fleet(self) -> str:
        plant = self.plan.plant
        if not moves_by_vehicle(plant):
            return "a conveyor moves the loads" if plant.floor.HasField("conveyor") else "there are no loads to move"
        if poses_fleet_question(plant) or plant.travel.scheduled:
            return "a stage before it failed"
        return "that needs x_m and y_m on every station, or a guide path" if plant.vehicles else "there are no vehicles"


def _fleet_of(result: Any) -> Fleet:
    return {(entry.vehicle, entry.segment): entry.count for entry in result.sizing.mix}


def _present_fleet(plant: plant_pb2.Plant) -> Fleet | None:
    """None unless the plant says how many there are of each type, and where."""
    pools = pools_of(build_plant(plant))
    if len(pools) > len(plant.vehicles) or not all(pool.kind.count for pool in pools):
        return None
    names = types_to_size(plant)
    return {(pool.kind.id, pool.segment): (pool.kind.count or 0) * (pool.kind.id in names) for pool in pools}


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
