"""Serves routes over HTTP on a thread, with the configuration's TLS and behind the guard."""

import asyncio
import socket
import threading
from collections.abc import Sequence
from typing import Any

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.routing import BaseRoute
from uvicorn.protocols.http.h11_impl import H11Protocol

from floorwright.runtime.addresses import open_port
from floorwright.runtime.http.guard import CERTIFICATE_NAME, Door, Guard, refusal
from floorwright.runtime.security.certificates import common_name

CONNECTIONS_PER_CALL = 8
"""A browser keeps up to six open."""
BODY_WAIT_S = 120


async def read_body(request: Request, limit: int) -> bytes:
    """Of at most `limit` bytes, or fewer if the configuration says so."""
    limit = min(limit, request.app.state.most_bytes)
    too_large = HTTPException(413, f"the body is larger than {limit / 10**6:.3g} MB, which is the limit")
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    data = bytearray()
    try:
        async with asyncio.timeout(BODY_WAIT_S):
            async for chunk in request.stream():
                data += chunk
                if len(data) > limit:
                    raise too_large
    except TimeoutError:
        raise HTTPException(408, f"the body did not come within {BODY_WAIT_S} s") from None
    return bytes(data)


class WebServer:
    """Every route, a mounted application too, is behind the guard. `place` names `listen` in faults."""

    def __init__(self, routes: Sequence[BaseRoute], door: Door, listen: str, place: str) -> None:
        access, settings = door.access, door.access.settings
        most_calls = int(settings.number("limits.calls", 128, 1, 10_000))
        self.app = Starlette(
            routes=routes,
            middleware=[Middleware(Guard, door, most_calls)],
            exception_handlers={HTTPException: lambda _, error: refusal(error)},
        )
        self.app.state.most_bytes = int(settings.number("limits.message_mib", 256, 1, 2047)) * 2**20
        self._config = uvicorn.Config(
            self.app,
            http=_Protocol,
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,
            server_header=False,
            limit_concurrency=CONNECTIONS_PER_CALL * (most_calls + 8),
            ws="none",
        )
        self._config.load()
        self._config.ssl = access.ssl_context()
        access.check_listen(place, listen)
        self._socket = open_port(place, listen)
        # Connections inherit it. Without it, a body waits 40 ms for the caller to acknowledge the headers.
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.url = f"http{'s' * bool(self._config.ssl)}://{listen.rpartition(':')[0]}:{self._socket.getsockname()[1]}"
        self._server = uvicorn.Server(self._config)
        self._thread = threading.Thread(target=self._server.run, args=([self._socket],), name="http", daemon=True)

    def start(self) -> None:
        """Connections queue from now on."""
        self._thread.start()

    def stop(self, grace_s: float = 0.5) -> None:
        """Takes no new request, and gives those in progress this long to end."""
        self._config.timeout_graceful_shutdown = grace_s  # type: ignore[assignment]
        self._server.should_exit = True
        if self._thread.is_alive():
            self._thread.join()
        self._socket.close()


class _Protocol(H11Protocol):
    """Uvicorn verifies a caller's certificate, but does not pass it on."""

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self.app_state = {**self.app_state, CERTIFICATE_NAME: common_name(transport.get_extra_info("peercert"))}
