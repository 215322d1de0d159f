"""A gRPC server with TLS, a gate before every call, health checks and reflection."""

from concurrent.futures import ThreadPoolExecutor

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from floorwright.model.errors import InvalidInput
from floorwright.runtime.addresses import open_port, split_address
from floorwright.runtime.grpc.gate import Gate
from floorwright.runtime.security.access import Access

SPARE_THREADS = 32
"""Beyond the limit on calls, so that health checks and refusals are still answered."""


class Server:
    """It reports NOT_SERVING until `ready` is called. With no `access`, it is open to anyone on loopback.

    Clients are asked to connect anew every `reconnect_s`, so that they find whoever else now has this address or
    name. Calls in progress go on.
    """

    def __init__(
        self, listen: str, service_names: list[str], access: Access | None = None, reconnect_s: float = 300
    ) -> None:
        self.access = access = access or Access()
        access.check_listen("--listen", listen)
        open_port("--listen", listen).close()  # gives the system's reason, where gRPC would only log a failure
        self.calls = calls = int(access.settings.number("limits.calls", 128, 1, 10_000))
        options = [
            ("grpc.max_receive_message_length", int(access.settings.number("limits.message_mib", 256, 1, 2047)) << 20),
            ("grpc.max_send_message_length", -1),
            # With port reuse, gRPC's default, a second server on a busy port would silently share its calls.
            ("grpc.so_reuseport", 0),
            ("grpc.max_connection_age_ms", round(1000 * reconnect_s)),
            ("grpc.keepalive_time_ms", 60_000),
            ("grpc.http2.min_ping_interval_without_data_ms", 5000),
        ]
        threads = calls + SPARE_THREADS
        self.grpc = grpc.server(ThreadPoolExecutor(threads), None, [Gate(access, calls)], options, threads)
        self.address = f"{split_address('--listen', listen)[0]}:{self._bind(listen)}"
        self.is_ready = False
        self._names = ["", *service_names]
        self._health = health.HealthServicer()
        self.ready(False)
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self.grpc)
        reflection.enable_server_reflection([*service_names, health.SERVICE_NAME, reflection.SERVICE_NAME], self.grpc)

    def ready(self, ready: bool = True) -> None:
        response = health_pb2.HealthCheckResponse
        self.is_ready = ready
        for name in self._names:
            self._health.set(name, response.SERVING if ready else response.NOT_SERVING)

    def stop(self, grace_s: float = 0.5) -> None:
        """Takes no new call, and cancels those that have not ended after `grace_s`."""
        self.is_ready = False
        self._health.enter_graceful_shutdown()
        self.grpc.stop(grace_s).wait()

    def _bind(self, listen: str) -> int:
        certificate, key, authorities = (
            self.access.settings.contents(f"security.tls.{name}_file") for name in ("certificate", "key", "client_ca")
        )
        try:
            if not certificate:
                return self.grpc.add_insecure_port(listen)
            credentials = grpc.ssl_server_credentials([(key, certificate)], authorities or None, bool(authorities))
            return self.grpc.add_secure_port(listen, credentials)
        except RuntimeError:
            cure = "choose another port" + (", and an RSA or ECDSA P-256 key" if certificate else "")
            raise InvalidInput.at("--listen", f"cannot listen on {listen}; {cure}") from None
