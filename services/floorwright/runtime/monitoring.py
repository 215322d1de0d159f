"""The HTTP port for Prometheus and for probes. Metrics themselves are declared beside what they count."""

import os
import socket
import ssl
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from prometheus_client import REGISTRY, Metric, generate_latest, write_to_textfile
from prometheus_client.parser import text_string_to_metric_families
from prometheus_client.registry import Collector

from floorwright.runtime.addresses import open_port
from floorwright.runtime.security.access import Access
from floorwright.runtime.security.certificates import common_name

SECONDS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 300)
"""Buckets for a histogram of times."""
FOLDER_VARIABLE = "FLOORWRIGHT_METRICS_FOLDER"
"""Where child processes leave their metrics, so that one port serves them all."""
SHARE_EVERY_S = 2
REQUEST_TIMEOUT_S = 10

Readiness = Callable[[], str]
"""Gives the reason why the service is not ready; empty if it is."""


@contextmanager
def monitoring(access: Access, service: str, readiness: Readiness) -> Iterator[str]:
    """Yields the port's URL; empty if none is configured, or if this process's parent has it."""
    listen = access.settings.message.monitoring.listen
    with ExitStack() as closing:
        if FOLDER_VARIABLE in os.environ:
            stop, file = threading.Event(), Path(os.environ[FOLDER_VARIABLE], service)
            threading.Thread(target=_share, args=(file, stop), name="metrics", daemon=True).start()
            closing.callback(stop.set)
            yield ""
        elif listen:
            with access.settings.locating():
                access.check_listen("monitoring.listen", listen)
                port = open_port("monitoring.listen", listen)
            os.environ[FOLDER_VARIABLE] = folder = closing.enter_context(tempfile.TemporaryDirectory("-metrics"))
            closing.callback(os.environ.pop, FOLDER_VARIABLE)
            server = closing.enter_context(_Server(port, access, _Gathered(service, Path(folder)), readiness))
            threading.Thread(target=server.serve_forever, args=(0.1,), name="monitoring", daemon=True).start()
            closing.callback(server.shutdown)
            yield f"http{'s' * bool(server.tls)}://{listen.rpartition(':')[0]}:{port.getsockname()[1]}"
        else:
            yield ""


def _share(file: Path, stop: threading.Event) -> None:
    while not stop.is_set():
        with suppress(OSError):  # the disk is full, or the parent is going
            write_to_textfile(str(file), REGISTRY)
        stop.wait(SHARE_EVERY_S)


class _Gathered(Collector):
    """The metrics of this process and of its children, each labelled with its service."""

    def __init__(self, service: str, folder: Path) -> None:
        self._service = service
        self._folder = folder

    def collect(self) -> list[Metric]:
        texts = {file.name: file.read_text() for file in self._folder.iterdir() if not file.suffix}
        merged: dict[str, Metric] = {}
        for service, text in {**texts, self._service: generate_latest().decode()}.items():
            for family in text_string_to_metric_families(text):
                if not family.name.endswith("_created"):
                    whole = merged.setdefault(family.name, Metric(family.name, family.documentation, family.type))
                    for sample in family.samples:
                        whole.add_sample(sample.name, {**sample.labels, "service": service}, sample.value)
        return list(merged.values())


class _Server(ThreadingHTTPServer):
    def __init__(self, port: socket.socket, access: Access, metrics: Collector, readiness: Readiness) -> None:
        super().__init__(port.getsockname()[:2], _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = port
        self.access, self.metrics, self.readiness = access, metrics, readiness
        self.tls = access.ssl_context(ssl.CERT_OPTIONAL)  # a probe has no certificate to show

    def finish_request(self, request: Any, client_address: Any) -> None:
        """The handshake is here, on the request's own thread, so that a silent caller holds up nobody."""
        request.settimeout(REQUEST_TIMEOUT_S)
        with suppress(OSError), self.tls.wrap_socket(request, server_side=True) if self.tls else request as connection:
            super().finish_request(connection, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: _Server

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        if path == "/livez":
            self._send(200, b"alive\n")
        elif path == "/readyz":
            reason = self.server.readiness()
            self._send(503 if reason else 200, f"{reason or 'ready'}\n".encode())
        elif path != "/metrics":
            self._send(404, b"there are /metrics, /readyz and /livez\n")
        elif self._is_known():
            self._send(200, generate_latest(self.server.metrics), "text/plain; version=0.0.4")
        else:
            self._send(401, b'send a token as "Authorization: Bearer ..."\n')

    def log_message(self, format: str, *arguments: Any) -> None:
        """Probes come every few seconds."""

    def _is_known(self) -> bool:
        access = self.server.access
        shown = self.connection.getpeercert() if self.server.tls else None
        if access.tls.client_ca_file and not shown:
            return False
        caller = access.identify(self.headers.get("authorization", ""), common_name(shown))
        return caller is not None and caller.stations is None

    def _send(self, status: int, body: bytes, kind: str = "text/plain") -> None:
        self.send_response(status)
        self.send_header("content-type", f"{kind}; charset=utf-8")
        self.send_header("content-length", str(len(body)))
        if status == 401:
            self.send_header("www-authenticate", "Bearer")
        self.end_headers()
        self.wfile.write(body)
