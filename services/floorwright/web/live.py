"""The live views and the operator's actions, each a call or two of the twin's service."""

import asyncio
import threading
import time

from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from floorwright.model.plant import build_plant
from floorwright.runtime.security.visits import current_caller
from floorwright.twin.client import TwinClient
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.forecast_pb2 import Scenario
from floorwright.web import api, state_view, views
from floorwright.web.api import Ask
from floorwright.web.mirror import Mirror
from floorwright.web.state_view import View

LONGEST_WAIT_S = 8
GLANCE_S = 0.02
REVISIONS_SHOWN = 30


class Live:
    def __init__(self, twin: TwinClient, is_demo: bool) -> None:
        self._twin = twin
        self._is_demo = is_demo
        self._is_closed = False
        self._mirror = Mirror(twin)
        self._drawing_plan = threading.Lock()
        self._last_plan: tuple[tuple[int, int], bytes] | None = None

    def routes(self) -> list[Route]:
        twin = self._twin
        return [
            api.view("plant", self._plant),
            api.view("present", lambda ask: self._mirror.look(ask.count("seen")), after=self._news),
            api.view("past", lambda ask: state_view.state(twin.state(ask.number("at_h")))),
            api.view("plan", self._plan),
            api.view("revisions", self._revisions),
            api.view("moved", lambda ask: views.moved(twin.compare(ask.count("before"), ask.count("after")))),
            api.view("forecast", lambda _: views.forecast(twin.forecast())),
            api.view("unreadable", lambda _: views.unreadable(twin.unreadable(20))),
            api.action("preview", self._preview),
            api.action("what-if", self._what_if),
            api.action("adopt", lambda ask: twin.adopt(ask.text("id")).revision),
            api.action("approve", lambda ask: twin.approve(ask.count("revision")).revision),
            api.action("reject", lambda ask: twin.approve(ask.count("revision"), reject=True).revision),
            api.action("unpin", self._unpin),
        ]

    def close(self) -> None:
        """Ends the pages' waiting, which would hold up the server's stop."""
        self._is_closed = True

    def _plant(self, ask: Ask) -> View:
        self._mirror.keep_up()  # the page asks for the state next
        return {**views.plant(self._twin.plant()), "demo": self._is_demo}

    async def _news(self, ask: Ask) -> None:
        """Waits with no thread, as every open page does so all the time."""
        seen, until = ask.count("seen"), time.monotonic() + LONGEST_WAIT_S
        self._mirror.keep_up()
        while not (self._mirror.has_news(seen) or self._is_closed) and time.monotonic() < until:
            await asyncio.sleep(GLANCE_S)

    def _plan(self, ask: Ask) -> Response:
        """Every page asks for a new revision at the same moment, and it is fetched for the first."""
        key = ask.count("start_ms"), ask.count("revision")
        with self._drawing_plan:
            if self._last_plan is None or self._last_plan[0] != key or not all(key):
                view = views.plan(self._twin.plan(key[1]), build_plant(self._twin.plant()))
                self._last_plan = key, bytes(JSONResponse(view).body)
            return Response(self._last_plan[1], media_type="application/json")

    def _revisions(self, ask: Ask) -> list[View]:
        """The room calls the twin as an operator, and must not show a viewer the audit record."""
        caller = current_caller()
        audit = self._twin.audit() if caller and caller.is_operator else []
        return views.revisions(self._twin.plans(REVISIONS_SHOWN), audit)

    def _preview(self, ask: Ask) -> View:
        with_repair = bool(ask.text("repair"))
        return views.preview(self._twin.evaluate_pin(ask.message(Pin()), repair=with_repair), with_repair)

    def _what_if(self, ask: Ask) -> View:
        from floorwright.twin.state.book import add_capacity

        twin, scenario, waiting = self._twin, ask.message(Scenario()), ask.count("proposed")
        in_force, proposed = twin.plan(), twin.plan(waiting) if waiting else None
        result, plant = twin.what_if(scenario, ask.number("search_s")), twin.plant()
        add_capacity(plant, scenario.capacity)  # or overtime would be drawn as work off shift
        return views.what_if(result, in_force, proposed, build_plant(plant))

    def _unpin(self, ask: Ask) -> None:
        pin = ask.message(Pin())
        self._twin.pin(pin.load, pin.step)
