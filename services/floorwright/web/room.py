"""The control room's server: its page, its scripts, and what those ask for."""

import mimetypes
import secrets
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from starlette.responses import FileResponse, HTMLResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from floorwright.client import Client
from floorwright.runtime.http.guard import Door
from floorwright.runtime.http.server import WebServer
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import ANYONE, current_caller
from floorwright.twin.client import TwinClient
from floorwright.web import api
from floorwright.web.advice import Adviser
from floorwright.web.arranging import Arranging
from floorwright.web.corrections import Corrections
from floorwright.web.demo_floor import DemoFloor
from floorwright.web.import_routes import Imports
from floorwright.web.live import Live
from floorwright.web.orders import Orders
from floorwright.web.page import WEB, room_page
from floorwright.web.planning import Planning
from floorwright.web.scenarios import Scenarios
from floorwright.web.work import FOR_REPORTERS, Work

_WORKER = "/offline_worker.js"
"""A service worker can serve only the folder that it comes from."""
_POLICY = "default-src 'self'; style-src-attr 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'"
"""Matplotlib colours its charts with style attributes."""


@dataclass(frozen=True)
class Addresses:
    listen: str
    twin: str
    planners: Mapping[str, str] = field(default_factory=dict)
    demo_broker: str = ""
    """Set only where the floor is emulated: it brings the buttons that break things."""


class Room(ExitStack):
    """It listens from the start, and answers once it is entered."""

    def __init__(self, addresses: Addresses, access: Access, grace_s: float = 0.5) -> None:
        super().__init__()
        mimetypes.add_type("text/javascript", ".js")  # Windows may know it as plain text, which no browser would run
        self._has_users = access.has_users
        twin = self.enter_context(TwinClient(addresses.twin))
        live, planning = Live(twin, is_demo=bool(addresses.demo_broker)), Planning(twin, addresses.planners)
        page, headers = room_page(), {"content-security-policy": _POLICY}
        routes: list[BaseRoute] = [
            Route("/", lambda _: HTMLResponse(page, headers=headers)),
            Route(_WORKER, lambda _: FileResponse(WEB / "static" / _WORKER[1:])),
            Mount("/static", StaticFiles(directory=WEB / "static")),
            api.view("caller", self._caller),
            *live.routes(),
            *Work(twin).routes(),
            *Orders(twin).routes(),
            *Scenarios(twin).routes(),
            *Imports(twin).routes(),
            *Corrections(twin).routes(),
            *Adviser(twin, addresses.planners).routes(),
            *planning.routes(),
            *Arranging(planning.plant_of, self.enter_context(Client(addresses.planners))).routes(),
            *(DemoFloor(twin, addresses.demo_broker).routes() if addresses.demo_broker else ()),
        ]
        key = "" if access.has_users or access.tls.client_ca_file else secrets.token_urlsafe(18)
        self.server = WebServer(routes, Door(access, _is_public, key, FOR_REPORTERS), addresses.listen, "--listen")
        self.url = f"{self.server.url}/" + (f"#token={key}" if key else "")
        """A browser never sends what follows the "#", so the key reaches no log and no referrer."""
        self.callback(planning.close)
        self.callback(self.server.stop, grace_s)
        self.callback(live.close)

    def __enter__(self) -> "Room":
        self.server.start()
        return self

    def _caller(self, ask: api.Ask) -> dict[str, Any]:
        caller = current_caller()
        assert caller
        name = "" if caller.name == ANYONE.name else caller.name
        return {"name": name, "operator": caller.is_operator, "has_users": self._has_users, "stations": caller.stations}


def _is_public(path: str) -> bool:
    return path in ("/", _WORKER) or path.startswith("/static/")
