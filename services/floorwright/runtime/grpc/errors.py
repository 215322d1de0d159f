"""Errors as gRPC statuses, in both directions."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, cast

import grpc
from google.rpc import code_pb2, error_details_pb2, status_pb2
from grpc_status import rpc_status

from floorwright.model.errors import Fault, InvalidInput, OverLimit
from floorwright.runtime.security.visits import REQUEST_ID

MAX_STATUS_BYTES = 2000
"""Faults travel in trailers, up to three times over, and clients drop trailers above 8 KiB."""


def bad_request(error: InvalidInput) -> status_pb2.Status:
    details = error_details_pb2.BadRequest()
    for number, fault in enumerate(error.faults):
        if number and details.ByteSize() + len(str(fault).encode()) > MAX_STATUS_BYTES:
            details.field_violations.add(description=f"and {len(error.faults) - number} more faults")
            break
        details.field_violations.add(field=fault.place[:200], description=fault.message[:600])
    status = status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message=str(error.faults[0])[:300])
    status.details.add().Pack(details)
    return status


@contextmanager
def as_status(context: grpc.ServicerContext) -> Iterator[None]:
    """In a servicer: ends the call with INVALID_ARGUMENT and a BadRequest for InvalidInput, and with
    RESOURCE_EXHAUSTED for OverLimit."""
    try:
        yield
    except InvalidInput as error:
        status = bad_request(error)
        trailers = cast(Any, context).trailing_metadata() or ()
        context.set_trailing_metadata((*trailers, *rpc_status.to_status(status).trailing_metadata))
        context.abort(grpc.StatusCode.INVALID_ARGUMENT, status.message)
    except OverLimit as error:
        context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error))


@contextmanager
def as_exception(address: str) -> Iterator[None]:
    """In a client: raises InvalidInput, PermissionError, OverLimit, ConnectionError or TimeoutError, by the status."""
    try:
        yield
    except grpc.RpcError as error:
        code, text = error.code(), error.details() or ""
        if code is grpc.StatusCode.INVALID_ARGUMENT:
            details = error_details_pb2.BadRequest()
            status = rpc_status.from_call(cast(Any, error))
            for detail in status.details if status else ():
                detail.Unpack(details)
            faults = [Fault(fault.field, fault.description) for fault in details.field_violations]
            raise InvalidInput(faults or [Fault("", text)]) from None
        if code is grpc.StatusCode.UNAVAILABLE:
            raise ConnectionError(_unavailable(address, text)) from error
        if code is grpc.StatusCode.UNAUTHENTICATED:
            cure = "set FLOORWRIGHT_CLIENT__TOKEN, or client.token in the configuration"
            raise PermissionError(f"{address} needs a token that it knows; {cure}") from error
        if code is grpc.StatusCode.PERMISSION_DENIED:
            raise PermissionError(f"{address} refused: {text}") from error
        if code is grpc.StatusCode.RESOURCE_EXHAUSTED:
            raise OverLimit(f"{address} refused: {text}") from error
        if code is grpc.StatusCode.INTERNAL:
            known = dict(cast(Any, error.trailing_metadata()) or ()).get(REQUEST_ID)
            raise ConnectionError(f"{address} failed: {text}" + (f" {known}" if known else "")) from error
        if code is grpc.StatusCode.UNIMPLEMENTED:
            raise ConnectionError(f"the server at {address} does not offer this service") from error
        if code is grpc.StatusCode.DEADLINE_EXCEEDED:
            raise TimeoutError(f"{address} did not answer before the deadline") from error
        raise


def _unavailable(address: str, text: str) -> str:
    """gRPC's own words for a failed connection are many, and of little help."""
    lower = text.lower()
    if "wrong_version_number" in lower:
        return f"{address} does not speak TLS; set client.tls to false, or configure security.tls there"
    if "hostname verification" in lower or "not in peer certificate" in lower:
        return f"the certificate of {address} bears another name; call it by that, or set client.server_name"
    if "certificate_verify_failed" in lower:
        return f"the certificate of {address} has expired or is not trusted; name its authority in client.ca_file"
    if "failed to connect" in lower and any(word in lower for word in ("socket closed", "reset", "handshake", "ssl")):
        return f"{address} hung up; if it has TLS, set client.ca_file, and for mutual TLS client.certificate_file"
    if any(word in lower for word in ("failed to connect", "resolv", "socket closed", "ipv4:", "ipv6:", "cancelling")):
        return f"no answer from {address}; is the service running there?"
    return f"{address} is not available: {text}"
