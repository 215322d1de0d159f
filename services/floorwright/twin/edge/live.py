"""Runs a twin: on standby until it wins the lease on its plant, then active until the lease or the store fails."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from pathlib import Path

from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.mqtt.access import configured_broker
from floorwright.mqtt.topics import Topics
from floorwright.runtime.store import StoreFailed, open_configured_store
from floorwright.runtime.store.lease import Lease, LeaseHeld
from floorwright.twin import metrics
from floorwright.twin.config import Config
from floorwright.twin.decide.edits import file_of
from floorwright.twin.edge.active import ActiveTwin
from floorwright.twin.edge.api import Api
from floorwright.twin.edge.runner import Runner
from floorwright.twin.jobs.planners import Planners
from floorwright.twin.twin import Twin, plant_id_of
from floorwright.v1 import plant_pb2
from floorwright.v1.plan_pb2 import Plan

log = logging.getLogger(__name__)

POLL_S = 0.2
RETRY_S = 1
CLOSE_WAIT_S = 10
"""A store that has stalled must not keep the process from ending."""

STARTING, STANDBY, NO_STORE = "it is starting", "it is on standby", "it cannot use its store"
NO_START, STOPPING = "it cannot take over", "it is stopping"
_MEANWHILE = ". It acknowledges and publishes nothing, and keeps trying"


class Inactive(ConnectionError):
    """This twin does not speak for the plant at present."""


class LiveTwin:
    """Each active spell starts from the store, as after a restart. `close` it whether or not `start` succeeds."""

    def __init__(self, plant: plant_pb2.Plant, config: Config, data: Path) -> None:
        """The store is the configured one, or else in the folder `data`."""
        self.plant_id = plant_id_of(plant)
        self.topics = Topics.of(self.plant_id, config.message.mqtt.prefix)
        self.on_readiness: Callable[[bool], None] = lambda ready: None
        self._plant, self._config = plant, config
        self._active: ActiveTwin | None = None
        self._absence = STARTING, ""
        """Why there is no active twin: in a few words, and in detail."""
        self._last_file: plant_pb2.Plant | None = None
        self._is_leaving = self._has_stepped_down = False
        self._stop = threading.Event()
        self._keeper = threading.Thread(target=self._keep, name="keeper", daemon=True)
        duration_s = config.settings.number("store.lease_s", 8, 1, 3600)
        self.lease = Lease(open_configured_store(config.settings, data), self.plant_id, duration_s)

    def start(self, broker: str, planners: Planners | None, first: Plan | None = None) -> None:
        """Returns once the twin listens, or stands by. `first` holds a new store's first schedule and moves."""
        self._broker, self._planners, self._first = configured_broker(self._config.settings, broker), planners, first
        metrics.STORE_FAILURES.labels(self.plant_id)
        try:
            self._take_over()
        except LeaseHeld as holder:
            # A fault in the plant, the configuration or the login is to show now, not when the other twin fails.
            self._last_file = ActiveTwin.rehearse(self._plant, self._config, self.lease.store, self._broker)
            self._note(STANDBY, f"{holder} holds the lease")
        self._keeper.start()

    @property
    def active(self) -> ActiveTwin:
        """Raises Inactive, with the reason."""
        active, (state, detail) = self._active, self._absence
        if self._is_leaving:
            state, detail = STOPPING, ""
        elif active and not (detail := active.ending):
            return active
        elif active:
            state = NO_STORE
        raise Inactive(f'the twin of "{self.plant_id}" is not active: {state}' + (f"; {detail}" if detail else ""))

    @property
    def api(self) -> Api:
        return self.active.api

    @property
    def runner(self) -> Runner:
        return self.active.runner

    @property
    def twin(self) -> Twin:
        return self.active.twin

    @property
    def standing_by(self) -> str:
        """Which twin holds the lease, if another does."""
        state, detail = self._absence
        return detail if state == STANDBY else ""

    @property
    def is_active(self) -> bool:
        return (active := self._active) is not None and not active.ending and not self._is_leaving

    @property
    def unready(self) -> str:
        """Why it is not ready, in words that anyone may read. Empty if it is."""
        if self._is_leaving:
            return STOPPING
        if active := self._active:
            return NO_STORE if active.ending else active.unready
        return self._absence[0]

    def wait_for_plan(self, give_up: threading.Event) -> None:
        while not ((active := self._active) and active.twin.in_force) and not give_up.wait(0.02):
            if active and active.infeasibility:
                raise Infeasible(active.infeasibility)

    def take_file(self, read: Callable[[], plant_pb2.Plant]) -> None:
        """Takes in an edited plant file. A standby keeps it for when it takes over."""

        try:
            if active := self._active:
                active.take_file(read)
                self._plant = self._last_file = file_of(active.twin.snapshot)
            elif plant_id_of(plant := read()) == self.plant_id:
                self._plant, self._last_file = plant, None
        except (InvalidInput, StoreFailed) as error:
            log.error("the plant file was not taken in: %s", error)

    def leave(self) -> None:
        """Takes no more calls and ends its streams, but follows the floor until it is closed."""
        self._is_leaving = True

    def close(self) -> None:
        """Publishes what is due, and hands the lease over. A search or forecast under way is dropped."""
        self.leave()
        self._stop.set()
        if self._keeper.is_alive():
            self._keeper.join(CLOSE_WAIT_S)
        self.lease.store.close()

    def _keep(self) -> None:
        next_bid_s = 0.0
        while not self._stop.is_set():
            if (active := self._active) and active.ending:
                metrics.STORE_FAILURES.labels(self.plant_id).inc()
                self._note(NO_STORE, active.ending)
                self._step_down()
                next_bid_s = time.monotonic() + RETRY_S  # a standby whose store works comes first
            elif active and active.needs_restart:
                self._note(STARTING, "its floor has changed")
                self._step_down()
                continue
            elif active is None and time.monotonic() >= next_bid_s and not self._is_leaving:
                next_bid_s = self._bid() + time.monotonic()
            self._report()
            self._stop.wait(POLL_S)
        self._step_down()

    def _bid(self) -> float:
        """Returns how long to rest."""
        try:
            self._take_over()
        except LeaseHeld as holder:
            self._note(STANDBY, f"{holder} holds the lease")
            return 0
        except StoreFailed as error:
            self._note(NO_STORE, str(error))
        except Exception as error:
            self._note(NO_START, str(error) or repr(error))
        else:
            log.warning("the twin is active", extra={"plant": self.plant_id})
        return RETRY_S

    def _take_over(self) -> None:
        term = self.lease.acquire()
        try:
            active = ActiveTwin(
                self._plant,
                self._config,
                self.lease.store,
                term,
                self._broker,
                self._planners,
                self._first,
                self._last_file,
            )
        except BaseException:
            term.release()
            raise
        self._active, self._absence, self._last_file = active, (STARTING, ""), self._plant
        if self._has_stepped_down:  # or what is left of the last active twin would be frozen too
            gc.unfreeze()
            gc.collect()
        gc.freeze()  # a full collection over all that has been imported takes longer than a repair

    def _step_down(self) -> None:
        active, self._active = self._active, None
        if active:
            self._report()
            try:
                active.close()
            except Exception:
                log.exception("the twin did not step down cleanly")
            finally:
                active.term.release()
            self._has_stepped_down = True

    def _note(self, state: str, detail: str) -> None:
        if (state, detail) != self._absence:
            level, sequel = (logging.WARNING, "") if state in (STANDBY, STARTING) else (logging.ERROR, _MEANWHILE)
            log.log(level, "the twin is not active: %s; %s%s", state, detail, sequel, extra={"plant": self.plant_id})
        self._absence = state, detail

    def _report(self) -> None:
        active, unready = self._active, self.unready
        self.on_readiness(not unready)
        metrics.ACTIVE.labels(self.plant_id).set(active is not None)
        metrics.STORE_UP.labels(self.plant_id).set(unready != NO_STORE)
        in_force = active.twin.in_force if active else None
        journal = active.twin.journal if active else None
        for gauge, value in {
            metrics.TERM: active.term.number if active else 0,
            metrics.OUTBOX: active.link.backlog if active else 0,
            metrics.REVISION: in_force.plan.revision if in_force else 0,
            metrics.ALERTS: len(journal.facts.alerts) if journal else 0,
            metrics.CONSUMER_LAG: max(0, journal.stored - journal.slowest_position) if journal else 0,
        }.items():
            gauge.labels(self.plant_id).set(value)
