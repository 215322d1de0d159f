"""What happens around every gRPC call: who is calling, whether they may, a request id, a log line and metrics."""

import logging
import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NoReturn

import grpc
from prometheus_client import Counter, Histogram

from floorwright.runtime.monitoring import SECONDS
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.visits import (
    ON_BEHALF_OF,
    ONLY_STATIONS,
    REQUEST_ID,
    Caller,
    Visit,
    current_caller,
    request_id,
    visiting,
)

log = logging.getLogger(__name__)

CALLS = Counter("floorwright_calls", "gRPC calls that have ended.", ["method", "code"])
CALL_SECONDS = Histogram("floorwright_call_seconds", "How long gRPC calls took.", ["method"], buckets=SECONDS)

_OPEN = "/grpc.health.v1.Health/Check"
"""Probes have no token."""
_READS = re.compile(r".*/(Get|List|Watch|Wait|Compare|Evaluate|ServerReflection)\w*")
"""Any other call needs an operator, so that a new one is closed to viewers until it is known to be harmless."""
_FOR_REPORTERS = ("/floorwright.v1.TwinService/GetWorkList", "/floorwright.v1.TwinService/ReportWork")
_NOBODY = Caller("unknown", is_operator=False)


def require_operator(context: grpc.ServicerContext, action: str) -> None:
    """For a call that a viewer may make, but not with every request."""
    caller = current_caller()
    if caller and not caller.is_operator:
        why = f"{action} needs the operator role; {caller.name} is {caller.role}"
        context.abort(grpc.StatusCode.PERMISSION_DENIED, why)


class Gate(grpc.ServerInterceptor):
    def __init__(self, access: Access, calls: int) -> None:
        self._access = access
        self._calls = calls
        self._places = threading.Semaphore(calls)

    def intercept_service(self, continuation: Callable[[Any], Any], handler_call_details: Any) -> Any:
        handler, method = continuation(handler_call_details), handler_call_details.method
        if handler is None or method == _OPEN:
            return handler
        headers = dict(handler_call_details.invocation_metadata)
        behaviour = handler.unary_unary or handler.unary_stream or handler.stream_unary or handler.stream_stream

        # Both take a stream of requests, since gRPC would read a single one whole before the caller is known.
        def answer(requests: Iterator[Any], context: grpc.ServicerContext) -> Any:
            with self._admitting(method, headers, context):
                return behaviour(requests if handler.request_streaming else _only(requests, context), context)

        def stream(requests: Iterator[Any], context: grpc.ServicerContext) -> Iterator[Any]:
            with self._admitting(method, headers, context):
                yield from behaviour(requests if handler.request_streaming else _only(requests, context), context)

        codecs = handler.request_deserializer, handler.response_serializer
        if handler.response_streaming:
            return grpc.stream_stream_rpc_method_handler(stream, *codecs)
        return grpc.stream_unary_rpc_method_handler(answer, *codecs)

    @contextmanager
    def _admitting(self, method: str, headers: dict[str, str], context: grpc.ServicerContext) -> Iterator[None]:
        shown: Any = context.auth_context() if self._access.tls.client_ca_file else {}
        token, name = headers.get("authorization", ""), method.rpartition("/")[2]
        caller = self._access.identify(token, shown.get("x509_common_name", [b""])[0].decode(errors="replace"))
        caller = caller and caller.held_to(headers.get(ONLY_STATIONS, ""))
        visit = Visit(
            caller.acting_for(headers.get(ON_BEHALF_OF, "")) if caller else _NOBODY,
            request_id(headers.get(REQUEST_ID, "")),
        )
        context.set_trailing_metadata(((REQUEST_ID, visit.request_id),))
        with visiting(visit), _recording(name, context):
            if caller is None:
                why = "the token is not known here" if token else 'send a token as "authorization: Bearer ..."'
                context.abort(grpc.StatusCode.UNAUTHENTICATED, why)
            if caller.stations is not None:
                if method not in _FOR_REPORTERS:
                    why = f"{visit.caller.name} is a reporter, and may only call GetWorkList and ReportWork"
                    context.abort(grpc.StatusCode.PERMISSION_DENIED, why)
            elif not _READS.fullmatch(method):
                require_operator(context, name)
            if not self._places.acquire(blocking=False):
                why = f"{self._calls} calls are in progress, which is the limit (limits.calls); try again"
                context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, why)
            try:
                yield
            finally:
                self._places.release()


def _only(requests: Iterator[Any], context: grpc.ServicerContext) -> Any:
    request = next(requests, None)
    if request is None:
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, "no request came")
    return request


@contextmanager
def _recording(method: str, context: Any) -> Iterator[None]:
    began = time.monotonic()
    try:
        yield
    except Exception:
        if context.code() is None and context.is_active():
            _fail(method, context)
        raise
    finally:
        code = context.code() or (grpc.StatusCode.OK if context.is_active() else grpc.StatusCode.CANCELLED)
        took_s = time.monotonic() - began
        CALLS.labels(method, code.name).inc()
        CALL_SECONDS.labels(method).observe(took_s)
        is_denied = code in (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED)
        fields = {"method": method, "code": code.name, "seconds": round(took_s, 4), "peer": context.peer()}
        log.log(logging.WARNING if is_denied else logging.INFO, "%s: %s", method, code.name, extra=fields)


def _fail(method: str, context: grpc.ServicerContext) -> NoReturn:
    """The error's own words stay in the log: they may tell of paths or settings."""
    log.exception("%s failed", method)
    context.abort(grpc.StatusCode.INTERNAL, "the service met an error of its own; its log has it, by request id")
