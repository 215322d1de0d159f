"""Opens gRPC channels."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from floorwright.runtime.addresses import is_loopback, split_address
from floorwright.runtime.security.credentials import Credentials, File, configured_credentials
from floorwright.runtime.security.visits import onward_headers

CLOSE_S = 2
_OPTIONS: list[tuple[str, Any]] = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_send_message_length", -1),
    ("grpc.enable_http_proxy", 0),
    # A service that is back is found within seconds, not after gRPC's usual two minutes.
    ("grpc.initial_reconnect_backoff_ms", 200),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # A peer that has lost power closes no connection.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
]
_ROUND_ROBIN = [("grpc.lb_policy_name", "round_robin"), ("grpc.dns_min_time_between_resolutions_ms", 2000)]


def open_channel(address: str, credentials: Credentials | None = None, *, round_robin: bool = False) -> grpc.Channel:
    """By default with this process's configured credentials. Each call passes on the visit that it is made for.

    With `round_robin`, calls go in turn to all the addresses that the host's name has."""
    options = _OPTIONS + _ROUND_ROBIN * round_robin
    host, _ = split_address("server", address)
    credentials = credentials or configured_credentials()
    if _needs_tls(credentials, host):
        files = credentials.ca_file, credentials.key_file, credentials.certificate_file
        name = [("grpc.ssl_target_name_override", credentials.server_name)] if credentials.server_name else []
        channel = grpc.secure_channel(address, grpc.ssl_channel_credentials(*map(_read, files)), options + name)
    else:
        channel = grpc.insecure_channel(address, options)
    return _Signing(channel, credentials.token)


def is_serving(channel: grpc.Channel, timeout_s: float = 1) -> bool:
    try:
        answer = health_pb2_grpc.HealthStub(channel).Check(health_pb2.HealthCheckRequest(), timeout=timeout_s)
    except grpc.RpcError:
        return False
    return bool(answer.status == health_pb2.HealthCheckResponse.SERVING)


def _needs_tls(credentials: Credentials, host: str) -> bool:
    if credentials.tls is not None:
        return credentials.tls
    return bool(credentials.ca_file or credentials.certificate_file or (credentials.token and not is_loopback(host)))


def _read(file: File) -> bytes | None:
    return Path(file).read_bytes() if file else None


class _Signing(grpc.Channel):
    """Adds headers to each call. gRPC's own call credentials need TLS, and its interceptors rewrap every answer."""

    def __init__(self, channel: grpc.Channel, token: str) -> None:
        self._channel = channel
        self._headers = [("authorization", f"Bearer {token}")] if token else []

    def unary_unary(self, *arguments: Any, **options: Any) -> Any:
        return _Signed(self._channel.unary_unary(*arguments, **options), self._headers)

    def unary_stream(self, *arguments: Any, **options: Any) -> Any:
        return _Signed(self._channel.unary_stream(*arguments, **options), self._headers)

    def stream_unary(self, *arguments: Any, **options: Any) -> Any:
        return _Signed(self._channel.stream_unary(*arguments, **options), self._headers)

    def stream_stream(self, *arguments: Any, **options: Any) -> Any:
        return _Signed(self._channel.stream_stream(*arguments, **options), self._headers)

    def subscribe(self, callback: Callable[[grpc.ChannelConnectivity], None], try_to_connect: bool = False) -> None:
        self._channel.subscribe(callback, try_to_connect)

    def unsubscribe(self, callback: Callable[[grpc.ChannelConnectivity], None]) -> None:
        self._channel.unsubscribe(callback)

    def close(self) -> None:
        """gRPC waits for every call to end, and one that Ctrl-C has cut short at its very start never does."""
        closing = threading.Thread(target=self._channel.close, name="closing a channel", daemon=True)
        closing.start()
        closing.join(CLOSE_S)

    def __enter__(self) -> "_Signing":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _Signed:
    def __init__(self, method: Any, headers: list[tuple[str, str]]) -> None:
        self._method = method
        self._headers = headers

    def __call__(self, request: Any, **options: Any) -> Any:
        return self._method(request, **self._signed(options))

    def future(self, request: Any, **options: Any) -> Any:
        return self._method.future(request, **self._signed(options))

    def with_call(self, request: Any, **options: Any) -> Any:
        return self._method.with_call(request, **self._signed(options))

    def _signed(self, options: dict[str, Any]) -> dict[str, Any]:
        return options | {"metadata": (*self._headers, *onward_headers(), *(options.get("metadata") or ()))}
