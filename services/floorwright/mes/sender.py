"""Sends documents with the twin's journal as the outbox: a stretch of it is acknowledged once they are delivered."""

import logging
import threading
from collections.abc import Callable, Container, Generator, Sequence
from contextlib import closing, suppress

from floorwright.mes.reports import Reports, actuals
from floorwright.model.instants import SECOND_US
from floorwright.model.units import seconds
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Document
from floorwright.runtime.plugins import describe
from floorwright.twin.client import TwinClient
from floorwright.v1.events_pb2 import PLAN_ACTION_PUBLISHED, Event
from floorwright.v1.twin_pb2 import WatchChangesResponse
from floorwright.v1.twin_state_pb2 import TwinState

log = logging.getLogger("floorwright.mes")

FIRST_PAUSE_S = 0.5
LONGEST_PAUSE_S = 30


class Sender:
    """Documents are made of the state at the time of sending, so a backlog comes out as one for each order."""

    def __init__(
        self,
        name: str,
        twin: TwinClient,
        reports: Reports,
        settings: Parameters,
        deliver: Callable[[Document], None],
        stop: threading.Event,
    ) -> None:
        self._name = name
        self._consumer = f"mes/{name}"
        self._twin = twin
        self._reports = reports
        self._form, self._when = settings["format"], settings["performance"]
        self._sends_plans = self._is_plan_due = settings["plans"]
        self._deliver = deliver
        self._stop = stop
        self._sent: dict[tuple[str, str], str] = {}
        """The id of the last document of each kind and order."""
        self._next_changes(wait=False)  # from here on, the twin keeps what this consumer has not acknowledged

    def send_next(self) -> None:
        """Waits for changes, and sends what they call for. If it raises, the same changes come again."""
        batch = self._next_changes(wait=not self._is_plan_due)
        if batch is None:
            self._catch_up()
            return
        events = [change.event for change in batch.changes]
        if self._sends_plans and any(event.plan.action == PLAN_ACTION_PUBLISHED for event in events):
            self._is_plan_due = True
        if self._is_plan_due:
            self._send(self._reports.plan(self._form))
            self._is_plan_due = False
        if self._when != "never" and any(not event.HasField("plan") for event in events):
            state = self._twin.state()
            retracted = [event.retraction.event for event in events if event.HasField("retraction")]
            self._send_actuals(state, _orders_in([*events, *retracted], state), _orders_named(retracted, state))
        if not self._stop.is_set():
            self._twin.acknowledge(self._consumer, batch.sequence)

    def _catch_up(self) -> None:
        """Retention has passed this connector by, so anything may have changed."""
        log.warning("%s: it was away for longer than the journal reaches, and sends every order afresh", self._name)
        state, self._is_plan_due = self._twin.state(), self._sends_plans
        if self._when != "never":
            self._send_actuals(state, None)
        if not self._stop.is_set():
            self._twin.acknowledge(self._consumer, state.sequence)

    def _send_actuals(self, state: TwinState, orders: set[str] | None, corrected: Container[str] = ()) -> None:
        """What may have gone out about a `corrected` order is put right, even if there is nothing to tell of it now."""
        for order in actuals(state, orders):
            if order["over"] or (self._when == "step" and order["steps"]) or order["order"] in corrected:
                self._send(self._reports.performance(state, [order], self._form))

    def _next_changes(self, wait: bool) -> WatchChangesResponse | None:
        """A call of its own each time, which gets all that has gathered as one batch. None if that is forgotten."""
        kinds = ["plan"] if self._when == "never" else ["plan", "order", "step", "sighting", "retraction"]
        batches: Generator[WatchChangesResponse] = self._twin.watch(consumer=self._consumer, kinds=kinds)
        with closing(batches), suppress(LookupError):
            first = next(batches)
            return next(batches, first) if wait and not first.changes else first
        return None

    def _send(self, document: Document | None) -> None:
        if document is None or self._sent.get((document.kind, document.order)) == document.id:
            return
        pause_s, trouble = FIRST_PAUSE_S, ""
        while not self._stop.is_set():
            try:
                self._deliver(document)
            except Exception as error:
                if describe(error) != trouble:
                    trouble = describe(error)
                    log.warning(
                        "%s: %s is not delivered (%s); it is kept and tried again", self._name, document.id, trouble
                    )
                self._stop.wait(pause_s)
                pause_s = min(2 * pause_s, LONGEST_PAUSE_S)
            else:
                self._sent[document.kind, document.order] = document.id
                return


def _orders_named(events: Sequence[Event], state: TwinState) -> set[str]:
    loads = {event.step.load for event in events}
    return {load.order for load in state.loads if load.load in loads}


def _orders_in(events: Sequence[Event], state: TwinState) -> set[str]:
    """The orders that the events may have moved on."""
    loads = {event.step.load or event.sighting.load for event in events}
    start_us = state.start_time.ToMicroseconds()
    # An event at a station also ends the step before it there, and one with no load is about that station's step.
    since: dict[str, float] = {}
    for event in events:
        station, time_s = event.step.station or event.sighting.place, (event.time_us - start_us) / SECOND_US
        since[station] = min(since.get(station, time_s), time_s)
    orders = {event.order.order.id for event in events}
    for load in state.loads:
        ends = (seconds(step.end_h) + 1 - since[step.station] for step in load.steps if step.station in since)
        if load.load in loads or any(margin >= 0 for margin in ends):
            orders.add(load.order)
    return orders
