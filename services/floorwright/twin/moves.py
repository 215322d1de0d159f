"""Keeps the storage moves true to the plan in force."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from floorwright.model.schedule import Schedule
from floorwright.model.units import HOUR, hours, seconds, show_hours
from floorwright.storage.replay import Replay
from floorwright.storage.yard_problem import pose_yard_problem
from floorwright.storage.yard_result import write_replayed
from floorwright.twin.decide.joined_moves import join_moves, make_first_moves
from floorwright.twin.decide.near_moves import plan_near_moves
from floorwright.twin.decide.repair import shift
from floorwright.twin.decide.triggers import Trigger
from floorwright.twin.decide.yard_ways import YardWays
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.jobs.storage_moves import pose_moves
from floorwright.twin.jobs.workers import Workers
from floorwright.twin.state.places import place_name
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.positions import Ground, Whereabouts, locate
from floorwright.twin.state.products import unmarked
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.twin.twin import Twin
from floorwright.v1 import events_pb2, storage_pb2
from floorwright.v1.events_pb2 import Alert
from floorwright.v1.moves_pb2 import LateLoad, Move
from floorwright.v1.plan_pb2 import Plan

LEAST_SEARCH_S = 1
NEAR_S = HOUR
"""A revision goes out with the moves for the steps that start within this time."""
LEAST_LEAD_S = 5
MOVE_FIELDS = ("storage_plan", "positions", "waiting", "positions_h", "moves_until_h")


class MovePlanner:
    """Each revision gets its next moves at once. The storage service's plan for all the rest follows in seconds.

    Its methods are for the twin's decider, except `plan`.
    """

    def __init__(self, twin: Twin, planners: Planners | None, workers: Workers) -> None:
        self.dispatched: Mapping[str, str] | None = {} if twin.config.message.dispatch.enabled else None
        """Set by the master control: by load, where each move that a vehicle is committed to will end."""
        self._twin = twin
        self._planners, self._workers = planners, workers
        self._site: tuple[object, Ground | None, YardWays | None] = None, None, None
        self._alerts: dict[str, str] = {}
        self._tried = 0
        """The last revision that the storage service was asked about."""
        self._unanswered = False
        self._lead_s = LEAST_LEAD_S + round(twin.config.search_s)
        """Moves that start within this time may begin before the storage service has answered, so they stay."""
        self._last = _Moved(twin.in_force.plan if twin.in_force else Plan())
        self._earlier: Sequence[Move] = ()
        """The moves that were under way when the last plan was given its own."""
        self._extended_s = 0

    @property
    def _ground(self) -> Ground | None:
        """For the plant's present version."""
        book = self._twin.book
        if self._site[0] != (key := (book.version, len(self._twin.snapshot.facts.capacity))):
            ground = Ground(book.plant) if book.plant.storage else None
            self._site = key, ground, YardWays(ground.site) if ground else None
        return self._site[1]

    @property
    def alerts(self) -> list[Alert]:
        return [Alert(kind=kind, subject=self._twin.plant_id, message=text) for kind, text in self._alerts.items()]

    @property
    def wanted(self) -> bool:
        """Whether the storage service has yet to be asked about the plan in force."""
        revision = self._twin.in_force
        if self._planners is None or revision is None or revision.number == self._tried:
            return False
        return bool(revision.plan.schedule.steps) and revision.plan.HasField("moves_until_h")

    def retry(self) -> None:
        if self._unanswered:
            self._tried = 0

    def misplaced(self, snapshot: Snapshot) -> list[Trigger]:
        """Loads that have been seen in a slot that their moves never take them to."""
        facts, last, triggers = snapshot.facts, self._last, []
        if self._ground and snapshot.newest and snapshot.newest.number == last.plan.revision:
            slots = self._ground.slots
            for load, sightings in facts.sightings.items():
                if self.dispatched and load in self.dispatched:  # the plan has it where its vehicle will leave it
                    continue
                sighting = max(sightings.values())
                place = sighting.event.sighting.place
                news = sighting.time_us > facts.start_us + seconds(last.plan.positions_h) * 10**6
                is_planned = load in last.itineraries or load in snapshot.situation.plant.work.load_index
                if news and is_planned and place in slots and place not in last.itineraries.get(load, ()):
                    triggers.append(Trigger(f"load {load} is misplaced, at {place}"))
        return triggers

    def provide(self, snapshot: Snapshot, plan: Plan, schedule: Schedule) -> None:
        """Gives a plan that is about to be put in force its next moves."""
        if self._ground:
            plan.MergeFrom(self._near(snapshot, schedule))
            self._last = _Moved(plan)

    def extend(self) -> None:
        """While the storage service gives no plan, keeps the next moves ahead of the clock."""
        twin, revision = self._twin, self._twin.in_force
        if self._ground is None or revision is None or not revision.plan.HasField("moves_until_h"):
            return
        if twin.snapshot.facts.now_s >= self._extended_s + NEAR_S // 2:
            self._attach_near(revision)

    def renew(self) -> None:
        """Plans the moves afresh, for when they count on loads standing where they do not."""
        if revision := self._twin.in_force:
            self._attach_near(revision)
            self._tried = 0

    def _attach_near(self, revision: Revision) -> None:
        snapshot = self._twin.snapshot
        if schedule := shift(snapshot.situation, revision.with_blocked(snapshot.situation.book)):
            self.attach(revision, self._near(snapshot, schedule))

    def plan(self) -> None:
        """Asks the storage service, without holding the twin up."""
        decider = self._twin.decider
        if (begun := decider.call(self._begin_asking)) is None:
            return
        snapshot, ground, near, found = begun
        situation = snapshot.situation
        since_s = situation.now_s if self.dispatched is None else 0
        kept, after = make_first_moves(ground, found, near, since_s, situation.now_s + self._lead_s)
        if (result := self._solve(snapshot, ground, after)) is None:
            return
        moves = join_moves(ground, kept, result.storage_plan.moves, situation.blocked_from_s)
        whole = Plan(storage_plan=moves, positions=ground.write(found.places), positions_h=hours(situation.now_s))
        whole.waiting.extend(ground.write(found.waiting))

        def take() -> None:
            if self._last.plan is not near:  # the next moves have been worked out anew meanwhile
                self._tried = 0
            elif snapshot.in_force and not self._is_overtaken(situation.now_s):
                self._alerts = dict(_warnings(result.late_loads, found.lost))
                self._earlier = found.under_way
                self.attach(snapshot.in_force, whole)

        decider.call(take)

    def _begin_asking(self) -> tuple[Snapshot, Ground, Plan, Whereabouts] | None:
        snapshot = self._twin.snapshot
        if not (self.wanted and snapshot.in_force and self._ground):
            return None
        self._tried = snapshot.in_force.number
        return snapshot, self._ground, self._last.plan, self._locate(snapshot, self._ground)

    def attach(self, revision: Revision, moves: Plan) -> None:
        """`moves` holds only the fields about moves, and becomes the revision's plan."""
        twin = self._twin
        rest = {field.name: value for field, value in revision.plan.ListFields() if field.name not in MOVE_FIELDS}
        moves.MergeFrom(Plan(**rest))
        self._last = _Moved(moves)
        twin.write(lambda: twin.record_plan(revision.with_moves(moves), events_pb2.PLAN_ACTION_MOVES_PLANNED))

    def _locate(self, snapshot: Snapshot, ground: Ground) -> Whereabouts:
        return locate(snapshot.situation, snapshot.facts, ground, self._last.plan, self._earlier, self.dispatched)

    def _near(self, snapshot: Snapshot, schedule: Schedule) -> Plan:
        """Moves that the storage service's checker rejects are not given out."""
        assert self._ground
        situation, ground, ways = snapshot.situation, self._ground, self._site[2]
        assert ways
        found = self._locate(snapshot, ground)
        self._earlier = found.under_way
        progress = replace(situation.progress, now_s=found.still_s)
        problem = pose_yard_problem(
            situation.plant, ground.site, schedule, progress, found.places, _soon(situation, schedule, found)
        )
        moves, until_s = plan_near_moves(problem, ways, situation.now_s + NEAR_S)
        replay = Replay(problem, moves)
        if any(violation.rule != "unserved" for violation in replay.violations()):
            result, until_s = storage_pb2.StorageResult(storage_plan={}), situation.now_s
        else:
            result = write_replayed(replay, ground.places)
        self._extended_s = situation.now_s
        self._alerts.pop("lost-loads", None)
        self._alerts.update(_warnings((), found.lost))
        if until_s < situation.now_s + NEAR_S:
            self._alerts["no-moves"] = f"no way was found to serve the steps from {show_hours(until_s)} on"
        elif self._planners is None:
            self._alerts.pop("no-moves", None)
        return Plan(
            storage_plan=result.storage_plan,
            positions=ground.write(found.places),
            waiting=ground.write(found.waiting),
            positions_h=hours(situation.now_s),
            moves_until_h=hours(until_s),
        )

    def _solve(self, snapshot: Snapshot, ground: Ground, start: Whereabouts) -> storage_pb2.StorageResult | None:
        assert self._planners
        twin = self._twin
        if (problem := self._workers.run(pose_moves, snapshot, ground.write(start.places), start.still_s)) is None:
            return None
        try:
            result: storage_pb2.StorageResult = self._planners.storage.solve(
                problem, time_limit_s=twin.config.search_s or LEAST_SEARCH_S, workers=1, live=True
            )
        except Exception as error:  # whatever ails the planner, the schedule stands
            self._unanswered, why = isinstance(error, OSError), f"the storage service failed: {error}"
        else:
            self._unanswered, why = False, result.summary.reason
            if result.summary.HasField("objective"):
                for move in result.storage_plan.moves:
                    move.load = unmarked(move.load)
                for late in result.late_loads:
                    late.load = unmarked(late.load)
                return result
        twin.decider.call(lambda: self._alerts.update({"no-moves": f"the plan has only its next storage moves; {why}"}))
        return None

    def _is_overtaken(self, asked_s: int) -> bool:
        """Whether a move has begun that the answer does not count on. If so, it is asked again with more lead."""
        now_s = self._twin.snapshot.facts.now_s
        begun = any(asked_s + self._lead_s <= move.start_s < now_s for move in self._last.plan.storage_plan.moves)
        if not begun or self._lead_s >= NEAR_S:
            return False
        self._lead_s, self._tried = min(NEAR_S, 2 * (now_s - asked_s)), 0
        return True


class _Moved:
    """The last plan that was given moves."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan

    @cached_property
    def itineraries(self) -> dict[str, set[str]]:
        places = defaultdict(set)
        for position in self.plan.positions:
            places[position.load].add(place_name(position.place))
        for move in self.plan.storage_plan.moves:
            places[move.load].update((place_name(move.path[0]), place_name(move.path[-1])))
        return dict(places)


def _soon(situation: Situation, schedule: Schedule, found: Whereabouts) -> list[int] | None:
    """The loads that the next moves can be about; None for all."""
    work = situation.plant.work
    if len(work.links):
        return None
    wanted = schedule.start_s[work.first_step[:-1]] < max(situation.now_s, found.still_s) + NEAR_S
    return [load for load, name in enumerate(work.load_ids) if wanted[load] or name in found.places]


def _warnings(late: Sequence[LateLoad], lost: Sequence[str]) -> Iterator[tuple[str, str]]:
    if lost:
        text = f'the place of {len(lost)} loads is not known, such as "{lost[0]}"'
        yield "lost-loads", f"{text}; their moves start at the dock"
    if late:
        yield "late-moves", f'{len(late)} moves cannot be on time, the first being of "{late[0].load}"'
