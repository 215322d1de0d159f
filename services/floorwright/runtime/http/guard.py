"""What happens around every HTTP request: where it comes from, who is calling, whether they may, and its record."""

import hmac
import logging
import time
from collections.abc import Callable, Collection
from dataclasses import dataclass, field

from prometheus_client import Counter
from starlette.datastructures import Headers, MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from floorwright.model.errors import InvalidInput, OverLimit
from floorwright.runtime.addresses import is_loopback
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import ANYONE, REQUEST_ID, Caller, Visit, request_id, visiting

log = logging.getLogger(__name__)

REQUESTS = Counter("floorwright_http_requests", "HTTP requests that have been answered.", ["status"])
CERTIFICATE_NAME = "certificate_name"
"""In the state of a request whose connection showed a certificate."""

_READS = ("GET", "HEAD")
"""Any other method needs an operator."""
_NOBODY = Caller("unknown", is_operator=False)
_SAFE_HEADERS = {
    "cache-control": "no-store",
    "content-security-policy": "default-src 'self'; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


@dataclass(frozen=True)
class Door:
    """Who is let in to one server."""

    access: Access
    is_public: Callable[[str], bool] = lambda path: False
    """Whether a path holds nothing of the plant, and may be read by a caller who has yet to sign in."""
    key: str = field(default="", repr=False)
    """Where nobody is named, by a user or a certificate, only a caller with this token is an operator, if it is set."""
    for_reporters: Collection[str] = ()
    """The only paths that a reporter may read or post to."""

    def identify(self, authorization: str, certificate_name: str) -> Caller | None:
        caller = self.access.identify(authorization, certificate_name)
        if caller == ANYONE and self.key:
            has_key = hmac.compare_digest(authorization.encode("latin-1"), f"Bearer {self.key}".encode())
            return Caller(ANYONE.name, has_key)
        return caller

    def answers_to(self, host: str) -> bool:
        """A page of any site can reach loopback under a name of its own. It then has neither token nor certificate."""
        name = host.rpartition(":")[0] if host.rpartition(":")[2].isdigit() else host
        security = self.access.settings.message.security
        return bool(is_loopback(name) or security.users or security.tls.certificate_file or security.insecure)


class Guard:
    """No token is in a cookie, but a browser shows its certificate unasked, so other sites are refused too."""

    def __init__(self, app: ASGIApp, door: Door, most_calls: int) -> None:
        self._app = app
        self._door = door
        self._most_calls = most_calls
        self._calls = 0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers, began, status = Headers(scope=scope), time.monotonic(), 0
        caller = self._door.identify(headers.get("authorization", ""), scope["state"].get(CERTIFICATE_NAME, ""))
        visit = Visit(caller or _NOBODY, request_id(headers.get(REQUEST_ID, "")))

        async def send_safely(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status, sent = message["status"], MutableHeaders(scope=message)
                for name, value in {**_SAFE_HEADERS, REQUEST_ID: visit.request_id}.items():
                    sent.setdefault(name, value)
            await send(message)

        with visiting(visit):
            self._calls += 1
            try:
                self._admit(scope, headers, caller)
                await self._app(scope, receive, send_safely)
            except ClientDisconnect:
                return
            except Exception as error:
                if status:
                    raise
                await refusal(error, visit.request_id)(scope, receive, send_safely)
            finally:
                self._calls -= 1
            _record(scope, status, time.monotonic() - began)

    def _admit(self, scope: Scope, headers: Headers, caller: Caller | None) -> None:
        host, reads = headers.get("host", ""), scope["method"] in _READS
        if not self._door.answers_to(host):
            raise HTTPException(403, "this host name is refused; call it as localhost, or configure security.users")
        if reads and self._door.is_public(scope["path"]):
            return
        is_own_site = headers.get("sec-fetch-site", "none") in ("none", "same-origin")
        if not is_own_site or headers.get("origin", f"http://{host}") not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(403, "requests from other sites are refused")
        if caller is None:
            is_wrong = "authorization" in headers
            why = "the token is not known here" if is_wrong else 'send a token as "Authorization: Bearer ..."'
            raise HTTPException(401, why, {"www-authenticate": "Bearer"})
        if caller.stations is not None:
            if scope["path"] not in self._door.for_reporters:
                raise HTTPException(403, f"{caller.name} is a reporter, and may only use its stations' work lists")
        elif not reads and not caller.is_operator:
            raise HTTPException(403, f"this needs the operator role; {caller.name} is a viewer")
        if self._calls > self._most_calls:
            raise OverLimit(f"{self._most_calls} requests are in progress, which is the limit (limits.calls)")


def refusal(error: Exception, request: str = "") -> Response:
    """The words of an error that nobody foresaw stay in the log: they may tell of paths or settings."""
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code, error.headers)
    if isinstance(error, InvalidInput):
        return JSONResponse({"error": "; ".join(fault.message for fault in error.faults)}, 422)
    if isinstance(error, OverLimit):
        return JSONResponse({"error": f"busy: {error}"}, 429, {"retry-after": "1"})
    if isinstance(error, ConnectionError | TimeoutError):
        return JSONResponse({"error": str(error)}, 503, {"retry-after": "1"})
    if isinstance(error, PermissionError) and not error.errno:
        return JSONResponse({"error": f"this server's own credentials were refused: {error}"}, 502)
    if type(error) is LookupError:  # a KeyError is a defect
        return JSONResponse({"error": str(error)}, 404)
    log.error("a request failed", exc_info=error)
    return JSONResponse({"error": f"the server met an error of its own; its log has it, by request id {request}"}, 500)


def _record(scope: Scope, status: int, took_s: float) -> None:
    """Without the query, and with an open page's constant waiting for news left to the debug level."""
    REQUESTS.labels(status).inc()
    is_routine = status == 200 and scope["path"] in ("/api/present", "/api/work", "/api/caller")
    level = logging.WARNING if status in (401, 403) else logging.DEBUG if is_routine else logging.INFO
    fields = {"status": status, "seconds": round(took_s, 4), "peer": (scope.get("client") or ("",))[0]}
    log.log(level, "%s %s: %d", scope["method"], scope["path"][:200], status, extra=fields)
