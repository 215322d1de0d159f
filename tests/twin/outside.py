"""What an integrator has: a broker, the command line, and a plain paho client. Everything is on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections import defaultdict
from contextlib import closing, contextmanager
from pathlib import Path

import paho.mqtt.client as mqtt

from floorwright.mqtt.link import Link

PATIENCE_S = 400
"""Long enough to compile kernels on a loaded machine."""


def find_mosquitto() -> str | None:
    return shutil.which("mosquitto", path=os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"]))


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def eventually(condition, timeout_s: float = PATIENCE_S):
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return value


class Mosquitto:
    """With the settings that the manual asks for, unless `stock` or it is given `settings` of a listener on 8883."""

    def __init__(self, folder: Path, stock: bool = False, settings: str = "") -> None:
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        lines = [f"listener {self.port} 127.0.0.1", "allow_anonymous true", "log_dest none"]
        if settings:
            (listener,) = (line for line in settings.splitlines() if line.startswith("listener"))
            lines = [settings.replace(listener, lines[0])]
        elif not stock:
            lines += ["max_inflight_messages 1000", "max_queued_messages 1000000", "set_tcp_nodelay true"]
            lines += ["persistence true", f"persistence_location {folder}/"]
        lines += ["user root"] if os.geteuid() == 0 else []  # or it gives up the right to write there
        folder.mkdir(exist_ok=True)
        self._config = folder / "mosquitto.conf"
        self._config.write_text("\n".join(lines) + "\n")
        self.start()

    def start(self) -> None:
        self._process = subprocess.Popen([find_mosquitto(), "-c", self._config], stderr=subprocess.DEVNULL)
        eventually(self._answers, 60)

    def reload(self) -> None:
        self._process.send_signal(signal.SIGHUP)

    def stop(self) -> None:
        self._process.terminate()
        self._process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_) -> None:
        self.stop()

    def _answers(self) -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Command:
    """A `floorwright` command that runs until it is stopped."""

    def __init__(self, *arguments, cwd=None, quiet=False, python=sys.executable, env=None) -> None:
        command = [python, "-m", "floorwright", *map(str, arguments)]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL if quiet else None, text=True, cwd=cwd, env=env
        )

    def addresses(self) -> dict[str, str]:
        """What `up` prints once it is ready."""
        found = {}
        while "twin" not in found:
            name, address = self.process.stdout.readline().split()
            found[name] = address
        return found

    def address(self) -> str:
        """What `serve` prints once it is ready."""
        return self.process.stdout.readline().strip()

    def kill(self) -> None:
        self.process.kill()
        self.__exit__()

    def __enter__(self):
        return self

    def __exit__(self, *_) -> None:
        self.process.terminate()
        self.process.wait()
        self.process.stdout.close()


class Peer:
    """Subscribes and publishes. `seen[topic]` holds each JSON payload, and `times[topic]` when it came."""

    def __init__(self, broker: str, *topics: str, client_id: str = "", login=None, ca_file=None) -> None:
        self.seen, self.times = defaultdict(list), defaultdict(list)
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, client_id, clean_session=not client_id)
        self.client.reconnect_delay_set(1, 1)
        if login:
            self.client.username_pw_set(*login)
            self.client.tls_set(str(ca_file))
        self.connections = 0
        self.client.on_connect = lambda client, *_: client.subscribe([(topic, 1) for topic in topics or ["none"]])
        self.client.on_subscribe = self._count_connection
        self.client.on_message = self._note
        host, port = broker.split(":")
        self.client.connect(host, int(port))
        self.client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.client.loop_start()
        eventually(lambda: self.connections)

    def _count_connection(self, *_) -> None:
        self.connections += 1

    def _note(self, client, _, message) -> None:
        self.times[message.topic].append(time.perf_counter())
        self.seen[message.topic].append(json.loads(message.payload))

    def publish(self, topic: str, payload, retain: bool = False):
        return self.client.publish(topic, payload if isinstance(payload, bytes) else json.dumps(payload), 1, retain)

    def wait(self, topic: str, condition=lambda document: True) -> dict:
        return eventually(lambda: next(filter(condition, self.seen[topic]), None))

    def __enter__(self):
        return self

    def __exit__(self, *_) -> None:
        self.client.disconnect()
        self.client.loop_stop()


@contextmanager
def connected(broker, *arguments, **options):
    """A link of the product's own."""
    with closing(Link(broker, *arguments, **options)) as link:
        link.start()
        link.wait_until_subscribed(PATIENCE_S)
        yield link
