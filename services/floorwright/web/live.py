"""The live views and the operator's actions, each a call or two of the twin's service."""

import asyncio
import threading
import time

from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from floorwright.runtime.security.visits import current_caller
from floorwright.twin.client import TwinClient
from floorwright.v1.events_pb2 import Pin
from floorwright.v1.plant_pb2 import Plant
from floorwright.web import api, state_view, views
from floorwright.web.api import Ask
from floorwright.web.chart_view import chart
from floorwright.web.mirror import Mirror
from floorwright.web.state_view import View

LONGEST_WAIT_S = 8
GLANCE_S = 0.02
REVISIONS_SHOWN = 30
EDITED = ("stations", "calendars", "products", "crews", "tools")


class Live:
    def __init__(self, twin: TwinClient, is_demo: bool) -> None:
        self._twin = twin
        self._is_demo = is_demo
        self._is_closed = False
        self._mirror = Mirror(twin)
        self._drawing_plan = threading.Lock()
        self._last_plan: tuple[tuple[int, int, int], bytes] | None = None

    def routes(self) -> list[Route]:
        twin = self._twin
        return [
            api.view("plant", self._plant),
            api.view("present", lambda ask: self._mirror.look(ask.count("seen")), after=self._news),
            api.view("past", lambda ask: state_view.state(twin.state(ask.number("at_h")))),
            api.view("plan", self._plan),
            api.view("revisions", self._revisions),
            api.view("moved", lambda ask: views.moved(twin.compare(ask.count("before"), ask.count("after")))),
            api.view("load", lambda _: api.document(twin.daily_loads())),
            api.view("description", self._description),
            api.view("unreadable", lambda _: views.unreadable(twin.unreadable(20))),
            api.action("preview", self._preview),
            api.action("replan", lambda ask: twin.replan(ask.number("search_s")).changed),
            api.action("approve", lambda ask: twin.approve(ask.count("revision")).revision),
            api.action("reject", lambda ask: twin.approve(ask.count("revision"), reject=True).revision),
            api.action("unpin", self._unpin),
        ]

    def close(self) -> None:
        """Ends the pages' waiting, which would hold up the server's stop."""
        self._is_closed = True

    def _plant(self, ask: Ask) -> View:
        return {**views.plant(self._twin.plant()), "demo": self._is_demo}

    async def _news(self, ask: Ask) -> None:
        """Waits with no thread, as every open page does so all the time."""
        seen, until = ask.count("seen"), time.monotonic() + LONGEST_WAIT_S
        self._mirror.keep_up()
        while not (self._mirror.has_news(seen) or self._is_closed) and time.monotonic() < until:
            await asyncio.sleep(GLANCE_S)

    def _plan(self, ask: Ask) -> Response:
        """Every page asks for a new revision at the same moment, and it is fetched for the first."""
        key = ask.count("start_ms"), ask.count("version"), ask.count("revision")
        with self._drawing_plan:
            if self._last_plan and self._last_plan[0] == key and all(key):
                return Response(self._last_plan[1], media_type="application/json")
            plan = self._twin.chart(key[2])
            response = JSONResponse(chart(plan))
            if not all(key):
                return response
            self._last_plan = None if plan.moves_follow else (key, bytes(response.body))
            return response

    def _description(self, ask: Ask) -> View:
        plant = self._twin.plant()
        return api.document(Plant(**{name: getattr(plant, name) for name in EDITED}))

    def _revisions(self, ask: Ask) -> list[View]:
        """The room calls the twin as an operator, and must not show a viewer the audit record."""
        caller = current_caller()
        audit = self._twin.audit() if caller and caller.is_operator else []
        return views.revisions(self._twin.plans(REVISIONS_SHOWN), audit)

    def _preview(self, ask: Ask) -> View:
        with_repair = bool(ask.text("repair"))
        return views.preview(self._twin.evaluate_pin(ask.message(Pin()), repair=with_repair), with_repair)

    def _unpin(self, ask: Ask) -> None:
        pin = ask.message(Pin())
        self._twin.pin(pin.load, pin.step)
