"""Plans as messages, and back as arrays."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.routes import MAIN
from floorwright.model.schedule import UNPLACED, Schedule, write_schedule
from floorwright.model.units import HOUR, Ints, hours, seconds
from floorwright.runtime.planner import Verdict
from floorwright.twin.state.book import Book
from floorwright.twin.state.products import unmarked
from floorwright.twin.state.situation import Situation, write_outages
from floorwright.v1 import plan_pb2
from floorwright.v1.plan_pb2 import Plan, PlanDifference
from floorwright.v1.schedule_pb2 import ScheduledStep

PLANNED, RUNNING = plan_pb2.STEP_STATUS_PLANNED, plan_pb2.STEP_STATUS_RUNNING
FINISHED, BLOCKED = plan_pb2.STEP_STATUS_FINISHED, plan_pb2.STEP_STATUS_BLOCKED


@dataclass(frozen=True)
class Candidate:
    """A schedule that has passed the scheduling service's check."""

    schedule: Schedule
    verdict: Verdict
    algorithm: str = "repair"
    keeps_pins: bool = True


class Revision:
    """A plan, with its steps laid out for the order book of the moment."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._laid_out: tuple[Book, Schedule, Ints] | None = None
        self._own: tuple[Book, Schedule, Ints] | None = None

    def __reduce__(self) -> tuple[object, ...]:
        return Revision, (self.plan,)

    @property
    def number(self) -> int:
        return self.plan.revision

    def with_moves(self, plan: Plan) -> "Revision":
        """For a plan that differs in its moves alone."""
        other = Revision(plan)
        other._laid_out, other._own = self._laid_out, self._own
        return other

    def own_arrays(self) -> tuple[Book, Schedule, Ints] | None:
        """The book, schedule and statuses that it was made from, if they give each of its unfinished steps."""
        return self._own

    def schedule(self, book: Book) -> Schedule:
        """Steps that the plan lacks, has as blocked, or has on a station that cannot do them, are unplaced."""
        return self._lay_out(book)[1]

    def to_repair(self, situation: Situation) -> Schedule:
        """The same, without steps that ran on a station which is not meant for them and must now be done again."""
        _, schedule, statuses = self._lay_out(situation.book)
        again = schedule.placed & (statuses != PLANNED) & ~situation.progress.started.placed
        for step in np.flatnonzero(again).tolist():
            again[step] = schedule.station[step] not in situation.plant.work.route_step(step).durations_s
        return schedule.only(~again) if again.any() else schedule

    def with_blocked(self, book: Book) -> Schedule:
        """The same, with blocked steps at their far-off times."""
        schedule = self.schedule(book).copy()
        blocked = zip(self.plan.schedule.steps, self.plan.statuses, strict=True) if not schedule.placed.all() else ()
        for entry, status in blocked:
            if status == BLOCKED and (step := book.step_index.get((entry.load, entry.step))) is not None:
                _place(book, schedule, step, entry)
        return schedule

    def statuses(self, book: Book) -> Ints:
        """0 for a step that the plan lacks."""
        return self._lay_out(book)[2]

    def entry(self, load: str, step: str) -> ScheduledStep | None:
        return self._entries.get((load, step))

    @cached_property
    def _entries(self) -> dict[tuple[str, str], ScheduledStep]:
        return {(entry.load, entry.step): entry for entry in self.plan.schedule.steps}

    @cached_property
    def unfinished(self) -> dict[tuple[str, str], tuple[str, float, int]]:
        """Station, start and status, by load and step."""
        steps = zip(self.plan.schedule.steps, self.plan.statuses, strict=True)
        return {(s.load, s.step): (s.station, s.start_h, status) for s, status in steps if status != FINISHED}

    def _lay_out(self, book: Book) -> tuple[Book, Schedule, Ints]:
        laid_out = self._laid_out
        if laid_out is None or laid_out[0] is not book:
            work, stations = book.plant.work, book.plant.station_index
            schedule, statuses = Schedule.empty(work.steps), np.zeros(work.steps, np.int64)
            for entry, status in zip(self.plan.schedule.steps, self.plan.statuses, strict=True):
                if (step := book.step_index.get((entry.load, entry.step))) is not None:
                    statuses[step], station = status, stations.get(book.station_name(entry.station), UNPLACED)
                    if status != BLOCKED and (status != PLANNED or station in work.route_step(step).durations_s):
                        _place(book, schedule, step, entry)
            self._laid_out = laid_out = book, schedule, statuses
        return laid_out

    @classmethod
    def of(cls, situation: Situation, candidate: Candidate, reason: str) -> "Revision":
        """Its number, sequence and changes are left for the caller."""
        book, schedule, started = situation.book, candidate.schedule, situation.progress.started.placed
        blocked = ~started & (schedule.end_s >= situation.blocked_from_s)
        statuses = np.select([situation.finished, started, blocked], [FINISHED, RUNNING, BLOCKED], PLANNED)
        plan = Plan(
            reason=reason,
            start_time=book.message.start_time,
            now_h=hours(situation.now_s),
            statuses=statuses.tolist(),
            outages=write_outages(book.plant, situation.outages),
            algorithm=candidate.algorithm,
            plant_digest=situation.digest,
            lost_vehicles=book.lost_vehicles,
        )
        _write(plan, book, schedule)
        _complete(plan, situation)
        if not (blocked.any() or book.remains.left_out):
            plan.objective = candidate.verdict.objective
            plan.terms.update(candidate.verdict.terms)
        revision = cls(plan)
        revision._laid_out = book, schedule.only(~blocked), statuses
        revision._own = None if book.remains.left_out else (book, schedule, statuses)
        return revision


def has_only_times(plant: Plant) -> bool:
    """Whether its steps have nothing but a station, a start and an end."""
    return not (plant.travel or plant.buffers or plant.crews)


def _write(plan: Plan, book: Book, schedule: Schedule) -> None:
    if not has_only_times(book.plant):
        plan.schedule.CopyFrom(write_schedule(book.plant, schedule))
        return
    plan.schedule.CopyFrom(book.blank_schedule)  # a third of the time that it takes to write the names again
    stations = map([station.id for station in book.plant.stations].__getitem__, schedule.station.tolist())
    rows = zip(
        plan.schedule.steps, stations, (schedule.start_s / HOUR).tolist(), (schedule.end_s / HOUR).tolist(), strict=True
    )
    for entry, station, start_h, end_h in rows:
        entry.station, entry.start_h, entry.end_h = station, start_h, end_h


def _complete(plan: Plan, situation: Situation) -> None:
    """With what the planners' plant does not show: retired stations, chosen routes, and steps that are set aside."""
    book, stations = situation.book, situation.plant.station_index
    for load, actuals in situation.actuals.items():
        for step, actual in zip(book.route_of[load], actuals, strict=False):
            if actual.station_id not in stations and (number := book.step_index.get((load, step.id))) is not None:
                plan.schedule.steps[number].station = actual.station_id
    for part in book.record.parts:
        if part.route not in ("", MAIN) and not book.orders[name := unmarked(part.id)].order.route:
            plan.schedule.routes[name] = part.route
    for load, name in book.remains.left_out:
        plan.schedule.steps.add(load=load, step=name, order=book.order_of[load].id)
        plan.statuses.append(BLOCKED)


def _place(book: Book, schedule: Schedule, step: int, entry: ScheduledStep) -> None:
    plant = book.plant
    schedule.station[step] = plant.station_index.get(book.station_name(entry.station), UNPLACED)
    schedule.start_s[step], schedule.end_s[step] = seconds(entry.start_h), seconds(entry.end_h)
    if entry.HasField("leave_h"):
        schedule.leave_s[step] = seconds(entry.leave_h)
    if entry.HasField("pickup_h") and plant.travel:
        schedule.vehicle[step], schedule.pickup_s[step] = entry.vehicle - 1, seconds(entry.pickup_h)
    if entry.HasField("delivery_h") and plant.travel:
        schedule.delivery_vehicle[step], schedule.delivery_s[step] = (
            entry.delivery_vehicle - 1,
            seconds(entry.delivery_h),
        )
    if entry.HasField("setup_start_h"):
        schedule.setup_start_s[step] = seconds(entry.setup_start_h)
    if entry.crews:
        named = [{plant.crews[crew].id: size for crew, size in team} for team in plant.work.route_step(step).teams]
        schedule.team[step] = next((n for n, team in enumerate(named) if team == Counter(entry.crews)), 0)


def read_previous(book: Book) -> Schedule:
    """Yesterday's plan, as far as its steps are still to be done."""
    previous = book.description.previous
    return Revision(Plan(schedule=previous, statuses=[PLANNED] * len(previous.steps))).schedule(book)


def heading(plan: Plan) -> Plan:
    """The plan without its steps and moves."""
    bulky = ("schedule", "statuses", "storage_plan", "positions", "waiting")
    return Plan(**{field.name: value for field, value in plan.ListFields() if field.name not in bulky})


def count_changes(before: Revision, after: Revision) -> PlanDifference:
    old, new = before._laid_out, after._laid_out
    if old and new and old[0] is new[0] and len(before.plan.statuses) == len(after.plan.statuses) == len(old[2]):
        kept = (new[2] == PLANNED) & (old[2] != FINISHED)
        if old[2].all() and old[1].placed.all() and new[1].placed.all():
            moved = old[1].station != new[1].station
            return PlanDifference(
                added=int(((old[2] == FINISHED) & (new[2] != FINISHED)).sum()),
                reassigned=int((kept & moved).sum()),
                shifted=int((kept & ~moved & (old[1].start_s != new[1].start_s)).sum()),
            )
    difference = PlanDifference()
    for change, _ in _changes(before, after):
        setattr(difference, change, getattr(difference, change) + 1)
    return difference


def compare(before: Revision, after: Revision) -> PlanDifference:
    def steps(revision: Revision) -> dict[tuple[str, str], ScheduledStep]:
        return {(entry.load, entry.step): entry for entry in revision.plan.schedule.steps}

    difference, old, new = count_changes(before, after), steps(before), steps(after)
    for change, names in _changes(before, after):
        difference.steps.add(before=None if change == "added" else old[names], after=new.get(names))
    return difference


def _changes(before: Revision, after: Revision) -> Iterator[tuple[str, tuple[str, str]]]:
    """A step that has started since is no change of plan, wherever and whenever it did."""
    old, new = before.unfinished, after.unfinished
    for names, (station, start_h, status) in new.items():
        if names not in old:
            yield "added", names
        elif status != RUNNING and not status == old[names][2] == BLOCKED:
            if station != old[names][0]:
                yield "reassigned", names
            elif start_h != old[names][1]:
                yield "shifted", names
    if gone := [names for names in old if names not in new]:
        listed = {(entry.load, entry.step) for entry in after.plan.schedule.steps}
        yield from (("removed", names) for names in gone if names not in listed)
