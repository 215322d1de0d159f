"""Keeps the storage moves true to the plan in force, through the storage service."""

from collections import defaultdict
from collections.abc import Sequence

from floorwright.model.schedule import write_schedule
from floorwright.model.units import hours, seconds
from floorwright.twin.places import place_name
from floorwright.twin.planners import Planners
from floorwright.twin.plans import Revision
from floorwright.twin.positions import Ground, locate
from floorwright.twin.repair import refit
from floorwright.twin.triggers import Trigger
from floorwright.twin.twin import Twin
from floorwright.v1 import events_pb2, storage_pb2
from floorwright.v1.events_pb2 import Alert, Event
from floorwright.v1.moves_pb2 import LoadPosition, StoragePlan
from floorwright.v1.plan_pb2 import Plan

LEAST_SEARCH_S = 1


class MovePlanner:
    """Moves take seconds to work out, so they follow their revision instead of holding it back."""

    def __init__(self, twin: Twin, planners: Planners | None) -> None:
        self.alerts: list[Alert] = []
        self._twin = twin
        self._planners = planners
        plant = twin.book.plant
        self._ground = Ground(plant) if plant.storage and planners else None
        self._tried: Revision | None = None
        self._unanswered = False
        notice = twin.facts.plans.get(events_pb2.PLAN_ACTION_MOVES_PLANNED)
        self._last = (twin.journal.history.plan(notice.event.plan.revision) if notice else None) or Plan()
        """The last plan that had moves."""
        self._itineraries = _itineraries(self._last)

    @property
    def wanted(self) -> bool:
        revision = self._twin.in_force
        if self._ground is None or revision is None or revision is self._tried:
            return False
        return bool(revision.plan.schedule.steps) and not revision.plan.HasField("storage_plan")

    def retry(self) -> None:
        if self._unanswered:
            self._tried = None

    def misplaced(self) -> list[Trigger]:
        """Loads that have been seen in a slot that their moves never take them to."""
        twin, last, triggers = self._twin, self._last, []
        if self._ground and twin.newest and twin.newest.plan.revision == last.revision:
            for load, sightings in twin.facts.sightings.items():
                sighting = max(sightings.values())
                place = sighting.event.sighting.place
                off_course = place in self._ground.slots and place not in self._itineraries.get(load, (place,))
                if off_course and sighting.time_us > twin.facts.start_us + seconds(last.positions_h) * 10**6:
                    triggers.append(Trigger(f"load {load} is misplaced, at {place}"))
        return triggers

    def plan(self) -> None:
        """Asks the storage service, without holding the twin up."""
        twin = self._twin
        with twin.lock:
            revision, situation = twin.in_force, twin.situation
            if not (self.wanted and revision and self._ground and self._planners):
                return
            self._tried = revision
            positions, lost = locate(situation, twin.facts, self._ground, self._last)
        twin.give_way()
        fitted = refit(situation, revision.schedule(situation.book), twin.config)
        if fitted is None:
            return
        problem = storage_pb2.StorageProblem(
            plant=situation.book.message,
            schedule=write_schedule(situation.plant, fitted.schedule),
            progress=situation.progress_message(),
            positions=positions,
        )
        try:
            result = self._planners.storage.solve(
                problem, time_limit_s=twin.config.search_s or LEAST_SEARCH_S, workers=1
            )
        except Exception as error:  # whatever ails the planner, the schedule stands
            self._unanswered = isinstance(error, OSError)
            self._fail(f"the storage service failed: {error}")
            return
        self._unanswered = False
        if not result.summary.HasField("objective"):
            self._fail(result.summary.reason)
            return
        twin.give_way()
        moves = StoragePlan(moves=(m for m in result.storage_plan.moves if m.start_s < situation.blocked_from_s))
        with twin.lock:
            self.alerts = list(_warnings(twin.plant_id, result, lost))
            if revision is twin.in_force:
                self.attach(revision, moves, positions, situation.now_s)

    def attach(self, revision: Revision, moves: StoragePlan, positions: Sequence[LoadPosition], at_s: int) -> None:
        twin, plan = self._twin, Plan(storage_plan=moves, positions=positions, positions_h=hours(at_s))
        plan.MergeFrom(revision.plan)
        revision.plan = self._last = plan  # a copy: others may be reading the one that it replaces
        self._itineraries = _itineraries(plan)
        twin.journal.add_plan(plan)
        twin.record(Event(plan={"revision": plan.revision, "action": events_pb2.PLAN_ACTION_MOVES_PLANNED}))
        twin.journal.commit()

    def _fail(self, why: str) -> None:
        alert = Alert(kind="no-moves", subject=self._twin.plant_id, message=f"the plan has no storage moves; {why}")
        self.alerts = [alert]


def _itineraries(plan: Plan) -> dict[str, set[str]]:
    places = defaultdict(set)
    for position in plan.positions:
        places[position.load].add(place_name(position.place))
    for move in plan.storage_plan.moves:
        places[move.load].update((place_name(move.path[0]), place_name(move.path[-1])))
    return dict(places)


def _warnings(plant: str, result: storage_pb2.StorageResult, lost: Sequence[str]) -> list[Alert]:
    alerts = []
    if lost:
        text = f'the place of {len(lost)} loads is not known, such as "{lost[0]}"; their moves start at the dock'
        alerts.append(Alert(kind="lost-loads", subject=plant, message=text))
    if result.late_loads:
        text = f'{len(result.late_loads)} moves cannot be on time, the first being of "{result.late_loads[0].load}"'
        alerts.append(Alert(kind="late-moves", subject=plant, message=text))
    return alerts
