"""The twin's parts, put together. Each method is one turn of work; threads or a test decide when it is taken."""

import logging
from collections.abc import Callable, Iterable
from typing import Protocol

from floorwright.model.errors import InvalidInput
from floorwright.mqtt.link import Link, Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.twin.decide.alerts import alert_events
from floorwright.twin.edge.fleet_requests import FleetRequests
from floorwright.twin.edge.heard_vehicles import heard_vehicle_alerts
from floorwright.twin.edge.intake import Intake
from floorwright.twin.edge.outbox import Outbox
from floorwright.twin.editor import Editor
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.jobs.workers import Workers
from floorwright.twin.moves import MovePlanner
from floorwright.twin.replanner import Replanner
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Alert
from floorwright.v1.plan_pb2 import Plan
from floorwright.v1.plant_pb2 import Plant

log = logging.getLogger(__name__)


class Vehicles(Protocol):
    """What an operator can ask of the master control."""

    def remove_vehicle(self, vehicle: str, load_place: str) -> str: ...

    def pause_vehicle(self, vehicle: str) -> None: ...

    def resume_vehicle(self, vehicle: str, load_place: str) -> None: ...


class Runner:
    def __init__(
        self, twin: Twin, planners: Planners | None, send: Callable[[Outgoing], None], workers: Workers | None = None
    ) -> None:
        self.workers = workers or Workers()
        self.twin = twin
        self.topics = Topics.of(twin.plant_id, twin.config.message.mqtt.prefix)
        self.intake = Intake(twin, self.topics, lambda topic, payload: send(Outgoing(topic, payload, qos=0)))
        self.moves = MovePlanner(twin, planners, self.workers)
        self.fleet_requests = FleetRequests(twin, self.topics, send, self.moves)
        self.intake.listen(self.topics.transport_events, self.fleet_requests.decode)
        self.editor = Editor(twin)
        self.replanner = Replanner(twin, planners, self.workers, self.moves, self.editor.causes)
        self.outbox = Outbox(twin, self.topics, send)
        self.searching = False
        self.dispatch_alerts: list[Alert] = []
        self.alert_sources: list[Callable[[], Iterable[Alert]]] = [
            self.fleet_requests.alerts,
            lambda: heard_vehicle_alerts(twin.snapshot),
        ]
        self.links: list[Link] = []
        """What the broker refuses them is raised as an alert."""
        self.master_control: Vehicles | None = None
        """Set by the master control, if there is one."""

    def vehicles(self) -> Vehicles:
        if self.master_control is None:
            raise InvalidInput.at("vehicle", "the twin gives vehicles no orders; see dispatch")
        return self.master_control

    @property
    def has_slow_work(self) -> bool:
        return self.replanner.search_wanted.is_set() or self.moves.wanted

    def take_file(self, read: Callable[[], Plant] | None = None) -> None:
        """Takes in what has been edited in the plant file; by default, since the twin last ran."""
        if self.twin.snapshot.facts.plant:
            self.twin.decider.call(self.editor.take_file, read or (lambda: self.twin.plant_file))

    def begin(self, first: Plan | None = None) -> None:
        """Issues a first plan without asking a planner: the one given, or else by a dispatch rule."""
        self.twin.decider.call(self._begin, first)

    def retry(self) -> None:
        """Asks again for what a planner failed to give."""
        self.twin.decider.call(self.moves.retry)
        if self.replanner.alerts:
            self.replanner.search_wanted.set()

    def react(self) -> None:
        """The fast turn: moves the clock on, repairs the plan, and publishes. It asks no planner."""
        self.twin.decider.call(self._react)

    def _begin(self, first: Plan | None) -> None:
        is_new = self.twin.newest is None
        if first and not is_new:
            log.warning("the store has plans of its own, so the twin goes on with those and not with the saved plan")
        self.replanner.begin(first.schedule if first else None)
        if is_new and first and first.HasField("storage_plan") and self.twin.in_force:
            self.moves.attach(self.twin.in_force, Plan(storage_plan=first.storage_plan))

    def _react(self) -> None:
        twin = self.twin
        twin.write(self._tick)
        heard = twin.snapshot
        self.fleet_requests.commit()
        self.replanner.review()
        self.moves.extend()
        busy = self.searching or self.has_slow_work or twin.in_force is None
        self.outbox.flush_plan()
        if not busy or (twin.in_force and twin.in_force.plan.HasField("moves_until_h")):
            self.outbox.flush_moves()
        # As with the moves, a yard's long list waits for a quiet moment, unless a fleet manager works from it.
        if not (busy and twin.book.plant.storage) or self.fleet_requests.is_attached:
            self.fleet_requests.flush()
        alerts = [*self.replanner.alerts.values(), *self.moves.alerts, *self.dispatch_alerts, *self._refusals()]
        alerts += (alert for source in self.alert_sources for alert in source())
        devices, clocks = twin.writer.call(lambda: (dict(self.intake.heard), list(twin.clock.alerts.values())))
        twin.store(alert_events(twin.snapshot, devices, twin.clock.wall_us(), [*clocks, *alerts, *self.editor.alerts]))
        self.outbox.flush_alerts()
        self.outbox.flush_status(heard.facts.now_us, heard.tick_id, busy)

    def _tick(self) -> None:
        self.intake.take_early()
        if tick := self.twin.clock.tick():
            self.twin.journal.add(tick)

    def _refusals(self) -> list[Alert]:
        """One for each link, as a rule that is missing denies the topics of many stations."""
        firsts = ((next(iter(refused.items())), len(refused)) for link in self.links if (refused := link.refused))
        return [
            Alert(kind="refused", subject=topic, message=why + f" (and {count - 1} more)" * (count > 1))
            for (topic, why), count in firsts
        ] + [
            Alert(kind="broker", subject=kind, message=text)
            for link in self.links
            for kind, text in link.notices.items()
        ]

    def deliberate(self) -> None:
        """The slow turn: searches for a better schedule if one is wanted, or else works out the storage moves."""
        search = self.twin.decider.call(self._take_slow_work)
        try:
            if search:
                self.replanner.improve()
            else:
                self.moves.plan()
                self.outbox.flush_moves()  # thousands of them take as long to write as a repair takes
                self.fleet_requests.prepare()
        finally:
            self.searching = False

    def _take_slow_work(self) -> bool:
        self.searching, search = True, self.replanner.search_wanted.is_set()
        self.replanner.search_wanted.clear()
        return search
