"""How the page's requests are read and answered. The guard lets viewers through to views, but not to actions."""

import json
import math
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from google.protobuf import json_format
from google.protobuf.message import Message
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from floorwright.model.errors import InvalidInput
from floorwright.runtime.http.server import read_body

MAX_BODY_BYTES = 1_000_000
M = TypeVar("M", bound=Message)


@dataclass(frozen=True)
class Ask:
    values: Mapping[str, str]
    """From the path and the query."""
    body: bytes

    def text(self, name: str) -> str:
        return self.values.get(name, "")

    def number(self, name: str) -> float | None:
        if not self.text(name):
            return None
        try:
            value = float(self.text(name))
        except ValueError:
            value = math.nan
        if not 0 <= value < 2**53:
            raise InvalidInput.at(name, f'"{self.text(name)[:40]}" is out of range; give a number from 0')
        return value

    def count(self, name: str) -> int:
        return int(self.number(name) or 0)

    def message(self, empty: M) -> M:
        try:
            return json_format.ParseDict(json.loads(self.body), empty)
        except (ValueError, TypeError, RecursionError, json_format.ParseError) as error:
            raise InvalidInput.at("request", str(error)[:300]) from None


Handler = Callable[[Ask], Any]
"""Runs on a thread, and returns a Response or what JSON can hold."""
Wait = Callable[[Ask], Awaitable[None]]


def document(message: Message) -> dict[str, Any]:
    """As `Ask.message` reads it back."""
    return json_format.MessageToDict(message, preserving_proto_field_name=True)


def view(path: str, handler: Handler, after: Wait | None = None) -> Route:
    async def answer(request: Request) -> Response:
        ask = Ask({**request.query_params, **request.path_params}, b"")
        if after:
            await after(ask)
        return await run_in_threadpool(_respond, handler, ask)

    return Route(f"/api/{path}", answer, methods=["GET"])


def action(path: str, handler: Handler, most_bytes: int = MAX_BODY_BYTES) -> Route:
    async def answer(request: Request) -> Response:
        ask = Ask({**request.query_params, **request.path_params}, await read_body(request, most_bytes))
        return await run_in_threadpool(_respond, handler, ask)

    return Route(f"/api/{path}", answer, methods=["POST"])


def _respond(handler: Handler, ask: Ask) -> Response:
    answer = handler(ask)
    return answer if isinstance(answer, Response) else JSONResponse(answer)
