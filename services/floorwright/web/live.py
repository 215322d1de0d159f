"""The live views and the operator's actions, each a call or two of the twin's service."""

import threading
import time
from contextlib import closing, suppress
from typing import Any

from starlette.routing import Route

from floorwright.model.plant import build_plant
from floorwright.twin.client import TwinClient
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.web import views
from floorwright.web.api import Api, Ask

WAIT_S = 1
"""With no news the state is sent anyway after this long, as plant time runs on."""
UNWATCHED_S = 10
REVISIONS_SHOWN = 30


class Live:
    def __init__(self, twin: TwinClient, frozen_h: float, is_demo: bool) -> None:
        self._twin = twin
        self._facts = {"frozen_h": frozen_h, "demo": is_demo}
        self._news = _News(twin)

    def routes(self, api: Api) -> list[Route]:
        twin = self._twin
        return [
            api.view("plant", self._plant),
            api.view("state", self._state),
            api.view("plan", self._plan),
            api.view("revisions", lambda _: views.revisions(twin.plans(REVISIONS_SHOWN))),
            api.view("moved", lambda ask: views.moved(twin.compare(ask.count("before"), ask.count("after")))),
            api.view("forecast", lambda _: views.forecast(twin.forecast())),
            api.view("unreadable", lambda _: views.unreadable(twin.unreadable(20))),
            api.action("what-if", self._what_if),
            api.action("adopt", lambda ask: twin.adopt(ask.text("id")).revision),
            api.action("approve", lambda ask: twin.approve(ask.count("revision")).revision),
            api.action("reject", lambda ask: twin.approve(ask.count("revision"), reject=True).revision),
            api.action("unpin", self._unpin),
        ]

    def _plant(self, ask: Ask) -> dict[str, Any]:
        return {**views.plant(self._twin.plant()), **self._facts, "operator": ask.is_operator}

    def _state(self, ask: Ask) -> dict[str, Any]:
        if ask.text("after"):
            self._news.wait_beyond(ask.count("after"))
        return views.state(self._twin.state(ask.number("at_h")))

    def _plan(self, ask: Ask) -> dict[str, Any]:
        return views.plan(self._twin.plan(ask.count("revision")), build_plant(self._twin.plant()))

    def _what_if(self, ask: Ask) -> dict[str, Any]:
        in_force = self._twin.plan()
        result = self._twin.what_if(ask.message(Scenario()), ask.number("search_s"))
        return views.what_if(result, in_force, build_plant(self._twin.plant()))

    def _unpin(self, ask: Ask) -> None:
        pin = ask.message(Pin())
        self._twin.pin(pin.load, pin.step)


class _News:
    """Follows the journal, but only while a page is open: a room that nobody looks at costs the twin nothing."""

    def __init__(self, twin: TwinClient) -> None:
        self._twin = twin
        self._changed = threading.Condition()
        self._sequence = 0
        self._asked = 0.0
        self._thread = threading.Thread()

    def wait_beyond(self, sequence: int) -> None:
        with self._changed:
            self._asked = time.monotonic()
            if not self._thread.is_alive():
                self._sequence, self._thread = 0, threading.Thread(target=self._follow, name="journal", daemon=True)
                self._thread.start()
            self._changed.wait_for(lambda: self._sequence > sequence, WAIT_S)

    def _follow(self) -> None:
        with suppress(ConnectionError, LookupError), closing(self._twin.watch()) as batches:
            for batch in batches:
                with self._changed:
                    self._sequence = batch.sequence
                    self._changed.notify_all()
                if time.monotonic() > self._asked + UNWATCHED_S:
                    return
