"""The control room's routes: its page, its scripts, and what those ask for."""

import mimetypes
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from floorwright.twin.client import TwinClient
from floorwright.web.api import Api
from floorwright.web.demo_floor import DemoFloor
from floorwright.web.live import Live
from floorwright.web.planning import Planning

_WEB = Path(__file__).parent
_POLICY = "default-src 'self'; style-src-attr 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'"
"""Matplotlib colours its charts with style attributes."""


@dataclass(frozen=True)
class Settings:
    listen: str
    twin: str
    planners: dict[str, str]
    frozen_h: float = 0
    demo_broker: str = ""
    """Set only where the floor is emulated: it brings the buttons that break things."""


def open_room(settings: Settings, token: str, closing: ExitStack) -> list[BaseRoute]:
    mimetypes.add_type("text/javascript", ".js")  # Windows may know it as plain text, which no browser would run
    twin, api = closing.enter_context(TwinClient(settings.twin)), Api(token)
    planning = Planning(twin, settings.planners)
    closing.callback(planning.close)
    page, headers = _WEB / "templates" / "room.html", {"content-security-policy": _POLICY}
    return [
        Route("/", lambda _: FileResponse(page, headers=headers)),
        Mount("/static", StaticFiles(directory=_WEB / "static")),
        *Live(twin, settings.frozen_h, is_demo=bool(settings.demo_broker)).routes(api),
        *planning.routes(api),
        *(DemoFloor(twin, settings.demo_broker).routes(api) if settings.demo_broker else ()),
    ]
