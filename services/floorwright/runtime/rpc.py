"""gRPC plumbing for both ends: servers, channels, and bad input as a status."""

import ipaddress
import socket
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, cast

import grpc
from google.rpc import code_pb2, error_details_pb2, status_pb2
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from grpc_status import rpc_status

from floorwright.model.errors import Fault, InvalidInput

MAX_MESSAGE_BYTES = 256 * 2**20
MAX_STATUS_BYTES = 2000
"""Faults travel in trailers, up to three times over, and clients drop trailers above 8 KiB."""
_SIZES = [("grpc.max_receive_message_length", MAX_MESSAGE_BYTES), ("grpc.max_send_message_length", -1)]


def split_address(place: str, address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not (port.isascii() and port.isdigit()) or int(port) > 65535:
        raise InvalidInput.at(place, f'"{address}" is not an address; write HOST:PORT, such as 127.0.0.1:50051')
    return host, int(port)


class Server:
    """A gRPC server with health checks and reflection. It reports NOT_SERVING until `ready` is called."""

    def __init__(self, listen: str, service_names: list[str], insecure: bool = False) -> None:
        host, port = split_address("--listen", listen)
        _check_listen(host, port, insecure)
        # With port reuse, gRPC's default, a second server on a busy port would silently share its calls.
        self.grpc = grpc.server(ThreadPoolExecutor(32), options=[*_SIZES, ("grpc.so_reuseport", 0)])
        try:
            self.address = f"{host}:{self.grpc.add_insecure_port(listen)}"
        except RuntimeError:
            raise InvalidInput.at("--listen", f"cannot listen on {listen}; choose another port") from None
        self._names = ["", *service_names]
        self._health = health.HealthServicer()
        self.ready(False)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.grpc)
        reflection.enable_server_reflection([*service_names, health.SERVICE_NAME, reflection.SERVICE_NAME], self.grpc)

    def ready(self, ready: bool = True) -> None:
        response = health_pb2.HealthCheckResponse
        for name in self._names:
            self._health.set(name, response.SERVING if ready else response.NOT_SERVING)

    def stop(self, grace_s: float = 0.5) -> None:
        self._health.enter_graceful_shutdown()
        self.grpc.stop(grace_s).wait()


def _check_listen(host: str, port: int, insecure: bool) -> None:
    try:
        family, _, _, _, address = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)[0]
        if not insecure and not ipaddress.ip_address(address[0]).is_loopback:
            cure = "use 127.0.0.1, or add --insecure to let anyone who can reach it call the service"
            raise InvalidInput.at("--listen", f"{host} is not a loopback address; {cure}")
        # Binding once ourselves gives the system's reason, where gRPC would only log a failure.
        socket.create_server(address, family=family).close()
    except OSError as error:
        why = (error.strerror or str(error)).split(" (")[0].lower()
        raise InvalidInput.at("--listen", f"cannot listen on {host}:{port}: {why}; port 0 takes any free one") from None


def open_channel(address: str) -> grpc.Channel:
    split_address("server", address)
    return grpc.insecure_channel(address, options=[*_SIZES, ("grpc.enable_http_proxy", 0)])


def is_serving(channel: grpc.Channel, timeout_s: float = 1) -> bool:
    try:
        answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=timeout_s)
    except grpc.RpcError:
        return False
    return bool(answer.status == health_pb2.HealthCheckResponse.SERVING)


@contextmanager
def as_status(context: grpc.ServicerContext) -> Iterator[None]:
    """In a servicer: ends the call with INVALID_ARGUMENT and a BadRequest if InvalidInput is raised."""
    try:
        yield
    except InvalidInput as error:
        details = error_details_pb2.BadRequest()
        for number, fault in enumerate(error.faults):
            if number and details.ByteSize() + len(str(fault).encode()) > MAX_STATUS_BYTES:
                details.field_violations.add(description=f"and {len(error.faults) - number} more faults")
                break
            details.field_violations.add(field=fault.place[:200], description=fault.message[:600])
        status = status_pb2.Status(code=code_pb2.INVALID_ARGUMENT, message=str(error.faults[0])[:300])
        status.details.add().Pack(details)
        context.abort_with_status(rpc_status.to_status(status))


@contextmanager
def as_exception(address: str) -> Iterator[None]:
    """In a client: raises InvalidInput, ConnectionError or TimeoutError for the statuses that mean them."""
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
            raise ConnectionError(f"no answer from {address}; is the service running there?") from error
        if code is grpc.StatusCode.UNIMPLEMENTED:
            raise ConnectionError(f"the server at {address} does not offer this service") from error
        if code is grpc.StatusCode.DEADLINE_EXCEEDED:
            raise TimeoutError(f"{address} did not answer before the deadline") from error
        raise
