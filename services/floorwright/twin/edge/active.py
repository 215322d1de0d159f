"""One spell as the active twin: its state, its broker connections, and the threads that take its turns."""

import json
import logging
import secrets
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress

from floorwright.model.errors import InvalidInput
from floorwright.mqtt.access import Broker
from floorwright.mqtt.link import Link, read_retained
from floorwright.mqtt.sparkplug_state import PrimaryHost
from floorwright.opcua.settings import read_servers
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.solving.call import Call, serving
from floorwright.runtime.store import Store, StoreFailed
from floorwright.runtime.store.lease import Term
from floorwright.twin import metrics
from floorwright.twin.config import Config
from floorwright.twin.decide.edits import file_of
from floorwright.twin.edge.api import Api
from floorwright.twin.edge.kept_values import KeptValues
from floorwright.twin.edge.opcua import open_feeds
from floorwright.twin.edge.outbox import farewell, is_of_another_store
from floorwright.twin.edge.runner import Runner
from floorwright.twin.edge.subscriptions import old_filters
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.jobs.workers import ProcessWorkers
from floorwright.twin.twin import Twin
from floorwright.v1 import plant_pb2
from floorwright.v1.plan_pb2 import Plan

log = logging.getLogger(__name__)

BROKER_WAIT_S = 5
FIRST_SEARCH_WAIT_S = 20
"""After this long with no answer from the scheduling service, the first plan is made by a dispatch rule."""
HEARTBEAT_S = 1
"""The plan is checked against the floor this often, and at once after a breakdown, a change or an emulator's tick."""
RETRY_S = 10


class ActiveTwin:
    """It listens once it is made. Every write is fenced by its term, and nothing goes out after that is over."""

    def __init__(
        self,
        plant: plant_pb2.Plant,
        config: Config,
        store: Store,
        term: Term,
        broker: Broker,
        planners: Planners | None,
        first: Plan | None,
        last_file: plant_pb2.Plant | None = None,
    ) -> None:
        """`last_file` is the plant file that the store had when this process began to stand by. If another twin has
        taken a later one in since, its own is out of date."""
        self.term = term
        self.infeasibility = ""
        """Why neither the scheduling service nor a dispatch rule has found a first plan."""
        self._broker = broker
        self._stop, self._stirred, self._slow_work = threading.Event(), threading.Event(), threading.Event()
        self._has_joined = threading.Event()
        self._urgent: object = None
        self._call = Call()
        """Its own searches and forecasts stop when this is cancelled."""
        self._news_at: float | None = None
        self._failing: dict[Callable[[], None], str] = {}
        """The turns that raised an error when they were last taken."""
        self.twin = twin = Twin(plant, config, store, fence=term.fence)
        self.runner = runner = Runner(twin, planners, lambda message: self.link.send(message), ProcessWorkers())
        self.api = Api(runner, self._hurry)
        self._client_id = runner.topics.client_id("twin")
        runner.outbox.store_id = _store_id(twin)
        topics, will = runner.intake.topics, farewell(runner.topics, "it has lost touch")
        self.link = Link(
            broker,
            self._client_id,
            topics,
            self._receive,
            persistent=True,
            will=will,
            allowed=self._lasts,
            on_connect=runner.intake.greet,
            resumes=twin.snapshot.facts.start is not None,
            old_topics=old_filters(twin, topics),
        )
        runner.links.append(self.link)
        with ExitStack() as opened:
            opened.callback(self.link.close)
            opened.callback(runner.workers.close)
            if last_file is None or last_file == file_of(twin.snapshot):
                runner.take_file()
            self._floor = _floor_of(twin)
            turns = [self._fast_turn, *self._open_dispatch(opened)]
            self._open_hosts(opened)
            self._start_feeds = open_feeds(runner, self._receive, opened)
            try:
                self._join_floor()
            except ConnectionError as error:
                if isinstance(error, StoreFailed) or not (twin.newest or self._has_joined.is_set()):
                    raise
                log.warning("%s; the twin keeps trying", error)  # it was there before, so it is likely to come back
            if first is not None or planners is None or not twin.book.plant.work.steps:
                runner.begin(first)
            self._links = opened.pop_all()
        self._began = time.monotonic()
        self._threads = [self._repeat(turn) for turn in turns]
        self._repeat(self._slow_turn)
        self._repeat(self._forecast_turn)

    @staticmethod
    def rehearse(plant: plant_pb2.Plant, config: Config, store: Store, broker: Broker) -> plant_pb2.Plant:
        """Raises the InvalidInput that becoming active would, and returns the plant file that the store has. It
        writes and publishes nothing."""
        runner = Runner(Twin(plant, config, store), None, lambda message: None)
        read_servers(config.settings, runner.twin.book.plant.station_index)
        if config.message.dispatch.enabled:
            from floorwright.twin.edge.dispatch import Dispatch

            Dispatch(runner, lambda topic, payload: None).control.warm_up()
        try:
            read_retained(broker, runner.topics.client_id("standby"), runner.topics.plan, BROKER_WAIT_S)
        except ConnectionError as error:
            log.warning("%s; the twin will need it to take over", error)
        return file_of(runner.twin.snapshot)

    @property
    def ending(self) -> str:
        """Why it cannot go on; empty while it can."""
        return self.twin.journal.failure or self.term.ending

    @property
    def unready(self) -> str:
        if not self.link.subscribed.is_set():
            return "it does not hear the broker"
        if self.link.refused.keys() & {self.runner.topics.plan, *self.runner.intake.topics}:
            return "the broker refuses its plans or a subscription"
        if self._fast_turn in self._failing:
            return "it cannot revise the plan; see its log"
        if self.twin.in_force and "no-plan" in self.runner.replanner.alerts:
            return "it finds no plan for the present state; see its alerts"
        return "" if self.twin.in_force else "it has no plan yet"

    @property
    def needs_restart(self) -> bool:
        """The master control is built for one floor, and learns of another as it would after a restart."""
        return self._floor != _floor_of(self.twin)

    def take_file(self, read: Callable[[], plant_pb2.Plant]) -> None:
        self.runner.take_file(read)
        self._hurry()

    def close(self) -> None:
        """The caller then releases the term. If that still lasts, all that is due goes out first."""
        self._stop.set()
        self._stirred.set()
        self._slow_work.set()
        self._call.cancelled.set()
        with suppress(StoreFailed):
            with self._links:
                for thread in self._threads:
                    thread.join()
                if self._lasts() and self._has_joined.is_set():
                    self.runner.react()
                    self.link.send(farewell(self.runner.topics, "it was stopped"))
            self.runner.outbox.record_position()
        if self.ending and self.term.is_unexpired():
            self._explain_silence()

    def _lasts(self) -> bool:
        return not self.ending

    def _open_dispatch(self, opened: ExitStack) -> list[Callable[[], None]]:
        if not self.twin.config.message.dispatch.enabled:
            return []
        from floorwright.twin.edge.dispatch import LiveDispatch  # it loads Numba, which an advising twin does without

        dispatch = LiveDispatch(self.runner, self._broker, self._lasts)
        opened.callback(dispatch.link.close)
        return [dispatch.dispatch_turn]

    def _open_hosts(self, opened: ExitStack) -> None:
        for name in dict.fromkeys(source.host_id for source in self.twin.config.message.sources if source.host_id):
            host = PrimaryHost(self._broker, f"{self._client_id}-{name}", name, self.link.subscribed.is_set)
            self.runner.links.append(host.link)
            opened.callback(host.close)
            host.link.start()

    def _stand_back(self) -> None:
        """Two twins with one client id would take the session from each other, and each store half of the events."""
        topic, start = self.runner.topics.status, self.twin.snapshot.facts.start
        held = read_retained(self._broker, f"{self._client_id}-reader", topic, BROKER_WAIT_S, self._lasts)
        if is_of_another_store(held, start.time_us if start else None, self.runner.outbox.store_id):
            cure = f"stop it, or give this one another mqtt.prefix. If none runs, clear the retained message on {topic}"
            fault = f'a twin of plant "{self.twin.plant_id}" with another store is online; {cure}'
            raise InvalidInput.at(f"the MQTT broker at {self._broker}", fault)

    def _join_floor(self) -> None:
        """The floor may know of a later revision than the store does, which may be new, or an old one put back."""
        twin, runner = self.twin, self.runner
        self._stand_back()
        held = read_retained(self._broker, f"{self._client_id}-reader", runner.topics.plan, BROKER_WAIT_S, self._lasts)
        if twin.snapshot.facts.start is None:
            self._end_session()
        past_revision = max(_revision_of(held), self.term.past_revision)
        runner.replanner.first_revision = past_revision + 1
        twin.begin()
        twin.overtake(past_revision)
        self.link.start()
        self._start_feeds()
        self._has_joined.set()
        self.link.wait_until_subscribed(BROKER_WAIT_S)

    def _end_session(self) -> None:
        """A new store must not be fed an old one's queued events. It subscribes to nothing, since the embedded broker
        would hand the subscription on to the next session."""
        with closing(Link(self._broker, self._client_id, allowed=self._lasts)) as link:
            link.start()
            link.wait_until_subscribed(BROKER_WAIT_S)

    def _explain_silence(self) -> None:
        """On a connection that takes no messages, since none could be acknowledged."""
        with closing(Link(self._broker, f"{self._client_id}-reader", allowed=self.term.is_unexpired)) as link:
            link.send(farewell(self.runner.topics, "it cannot use its store"))
            link.start()
            link.subscribed.wait(1)

    def _receive(self, messages: list[Message]) -> None:
        heard_at = time.monotonic()
        self.runner.intake.take(messages)
        self._news_at = self._news_at or heard_at
        if self._urgent != self._urgency():
            self._stirred.set()

    def _hurry(self) -> None:
        self._news_at = self._news_at or time.monotonic()
        self._stirred.set()

    def _urgency(self) -> object:
        snapshot = self.twin.snapshot
        return snapshot.facts.urgent_version, snapshot.tick_id

    def _fast_turn(self) -> None:
        """All that comes during one turn is merged into the next turn's revision."""
        if not self._has_joined.is_set():
            with suppress(ConnectionError):  # the log has it already
                self._join_floor()
            return
        runner, twin = self.runner, self.twin
        self._stirred.clear()
        news_at, self._news_at, before, self._urgent = self._news_at, None, twin.newest, self._urgency()
        unplanned = "no-plan" in runner.replanner.alerts or time.monotonic() - self._began > FIRST_SEARCH_WAIT_S
        if twin.newest is None and unplanned:
            runner.begin()
            runner.replanner.search_wanted.set()
            if twin.newest is None and (alert := runner.replanner.alerts.get("no-plan")):
                self.infeasibility = alert.message
        runner.react()
        if news_at and before and twin.newest and twin.newest.number != before.number:
            metrics.REPLAN.labels(twin.plant_id).observe(time.monotonic() - news_at)
        if runner.has_slow_work:
            self._slow_work.set()
        if not self._stop.is_set():
            self._stirred.wait(HEARTBEAT_S)

    def _slow_turn(self) -> None:
        runner = self.runner
        if not self._has_joined.wait(HEARTBEAT_S):
            return
        if self.twin.newest is None:
            runner.replanner.search_wanted.set()
        elif not self._slow_work.wait(RETRY_S):
            runner.retry()
        self._slow_work.clear()
        if runner.has_slow_work and not self._stop.is_set():
            with serving(self._call):
                runner.deliberate()
            self._hurry()
            if self.twin.newest is None:
                self._stop.wait(1)

    def _forecast_turn(self) -> None:
        interval_s = self.twin.config.forecast_interval_s
        if interval_s and self.twin.in_force:
            self.api.roll_forecast()
        self._stop.wait(interval_s or None)

    def _repeat(self, turn: Callable[[], None]) -> threading.Thread:
        def run() -> None:
            while not self._stop.is_set() and self._lasts():
                try:
                    turn()
                    self._failing.pop(turn, None)
                except Exception as error:
                    is_told = self._stop.is_set() or isinstance(error, StoreFailed)
                    if repr(error) != self._failing.get(turn) and not is_told:
                        log.exception("the twin met an error, and will try again")
                    self._failing[turn] = repr(error)
                    self._stop.wait(1)

        thread = threading.Thread(target=run, name=turn.__name__, daemon=True)
        thread.start()
        return thread


def _store_id(twin: Twin) -> str:
    """Two stores of one plant file may have the same hour 0."""
    kept = KeptValues(twin, "store")
    kept.put("id", kept.get("id") or secrets.token_hex(8))
    return str(kept["id"])


def _floor_of(twin: Twin) -> object:
    if not twin.config.message.dispatch.enabled:
        return None
    plant = twin.book.description
    return plant.stations, plant.guide_path, plant.storage, plant.vehicles, plant.floor


def _revision_of(payload: bytes | None) -> int:
    try:
        revision = json.loads(payload or b"")["revision"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return 0
    return revision if isinstance(revision, int) and 0 < revision < 2**53 else 0
