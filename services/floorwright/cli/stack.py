"""Starts the processes of a whole Floorwright, and stops them in order."""

import json
import logging
import os
import socket
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from floorwright.cli.service import configured_listen, grace_s
from floorwright.model.errors import InvalidInput
from floorwright.runtime.addresses import USUAL_PORTS, reachable
from floorwright.runtime.monitoring import monitoring
from floorwright.runtime.processes import Child
from floorwright.runtime.security.access import Access

if TYPE_CHECKING:
    from floorwright.client import Client, PlannerClient
    from floorwright.twin.config import Config
    from floorwright.twin.edge.live import LiveTwin
    from floorwright.twin.jobs.planners import Planners
    from floorwright.v1.plan_pb2 import Plan
    from floorwright.v1.plant_pb2 import Plant

log = logging.getLogger(__name__)

PLANNER_NICENESS = 10
CONNECTORS_LINGER_S = 5
"""A twin that cannot reach its store does not learn that another has taken over, with connectors of its own."""


class Stack(ExitStack):
    """A service with no configured port takes its usual one if `usual_ports` is set and it is free, or else any."""

    def __init__(self, usual_ports: bool, access: Access | None = None) -> None:
        super().__init__()
        self._access = access or Access()
        self._twin: LiveTwin | None = None
        self._connect: list[str] = []
        self.addresses: dict[str, str] = {}
        self._usual_ports = usual_ports
        self._children: dict[str, Child] = {}
        self._connected = threading.Event()
        if url := self.enter_context(monitoring(self._access, "twin", self._unready)):
            self.addresses["monitoring"] = url
        self.callback(self._stop_children)
        self._clients = self.enter_context(ExitStack())  # closed after the twin, whenever they were opened

    def start_planners(self, names: Iterable[str], data: Path) -> None:
        self._data = data
        for name in names:
            self._children[name] = _start_planner(name, self._listen(name), self._data)

    def start_broker(self) -> None:
        from floorwright.mqtt.access import check_embedded
        from floorwright.mqtt.broker import USUAL_PORT, start_broker

        check_embedded(self._access.settings)
        self._children["broker"] = start_broker(USUAL_PORT if self._usual_ports else 0)

    def address(self, name: str) -> str:
        """Waits until that process is ready."""
        if name not in self.addresses:
            self.addresses[name] = self._children[name].address()
        return self.addresses[name]

    def connect(self, names: Iterable[str]) -> "Client":
        from floorwright.client import Client

        self._client = self._clients.enter_context(Client({name: reachable(self.address(name)) for name in names}))
        self._connected.set()
        return self._client

    @property
    def scheduling(self) -> "PlannerClient":
        """Waits for `connect`, as does the next: a twin that restarts need not wait for its planners."""
        self._connected.wait()
        return self._client.scheduling

    @property
    def storage(self) -> "PlannerClient":
        self._connected.wait()
        return self._client.storage

    def open_twin(self, plant: "Plant", config: "Config", data: Path) -> "LiveTwin":
        from floorwright.twin.edge.live import LiveTwin

        self._twin = twin = LiveTwin(plant, config, data)
        self.callback(twin.close)
        return twin

    def start_twin(
        self,
        twin: "LiveTwin",
        broker: str | None,
        planners: "Planners",
        listen: str | None = None,
        first: "Plan | None" = None,
    ) -> None:
        """With no `broker`, on the embedded one."""
        from floorwright.runtime.grpc.server import Server
        from floorwright.twin.edge.servicer import SERVICE_NAME, add_twin

        # Behind a load balancer, a connection would otherwise stay with a twin that has become the standby.
        reconnect_s = 5 if self._access.settings.message.store.url else 300
        self._server = server = Server(listen or self._listen("twin"), [SERVICE_NAME], self._access, reconnect_s)
        self.addresses["broker"] = broker or self.address("broker")
        twin.on_readiness = server.ready
        twin.start(self.addresses["broker"], planners, first)
        self.callback(twin.close)  # again, so that it stops before the planners that it talks to
        if not broker:
            _refuse_standby(twin)
        add_twin(server, lambda: twin.api)
        server.grpc.start()
        self.callback(server.stop, grace_s(self._access.settings))
        self.callback(twin.leave)
        self.addresses["twin"] = server.address

    def start_connectors(self, settings: "Config", data: Path) -> None:
        """In a process of their own, so that writing documents never holds up a repair. A standby's wait."""
        if not settings.message.mes.connectors:
            return
        twin, broker = reachable(self.addresses["twin"]), self.addresses["broker"]
        self._connect = ["connect", f"--twin={twin}", f"--broker={broker}", f"--data={data}"]
        self.callback(self._stop_connectors)  # before the twin that they talk to
        if not (self._twin and self._twin.is_active):
            from floorwright.mes.settings import build_settings

            build_settings(settings.message, Path(settings.name))  # a fault must not wait for the takeover
            return
        self._children["mes"] = child = Child("the MES connectors", self._connect)
        try:
            self.address("mes")
        except ChildProcessError:
            if child.process.returncode == 2:
                raise InvalidInput.at(settings.name, "the MES connectors cannot start; correct the above") from None
            raise

    def start_room(self, is_demo: bool = False) -> None:
        """The control room, once the twin and the planners have addresses."""
        from floorwright.planners import PLANNERS

        settings = {
            "listen": self._listen("room"),
            "twin": reachable(self.addresses["twin"]),
            "planners": {name: reachable(self.address(name)) for name in PLANNERS},
            "demo_broker": self.addresses["broker"] if is_demo else "",
        }
        self._open_room = partial(Child, "the control room", [json.dumps(settings)], "floorwright.cli.room_process")
        self._children["room"] = self._open_room()

    def wait_for_plan(self, twin: "LiveTwin", stop: threading.Event) -> None:
        twin.wait_for_plan(stop)
        self._server.ready(not twin.unready)

    def describe(self) -> str:
        return "\n".join(f"{name:<11}{address}" for name, address in sorted(self.addresses.items()))

    def watch(
        self, twin: "LiveTwin", stop: threading.Event, file: tuple[threading.Event, Callable[[], "Plant"]] | None = None
    ) -> None:
        """Until `stop`: runs the connectors unless another twin does, and starts a process again if it has died.

        Whenever the event of `file` is set, the twin takes in what its function reads.
        """
        active_s = time.monotonic()
        while not stop.wait(0.5):
            if file and file[0].is_set():
                file[0].clear()
                twin.take_file(file[1])
            active_s = time.monotonic() if twin.is_active else active_s
            if twin.standing_by or time.monotonic() - active_s > CONNECTORS_LINGER_S:
                self._stop_connectors()
            elif self._connect and twin.is_active and "mes" not in self._children:
                self._children["mes"] = Child("the MES connectors", self._connect)
            for name, child in self._children.items():
                if (status := child.process.poll()) is not None and name in (*self.addresses, "mes"):
                    log.warning("%s ended with status %s; starting it again", child.name, status)
                    child.stop()
                    self._children[name] = self._again(name, child)
                    stop.wait(5)

    def _unready(self) -> str:
        return self._twin.unready if self._twin else "it is starting"

    def _stop_connectors(self) -> None:
        if child := self._children.pop("mes", None):
            child.stop()

    def _again(self, name: str, child: Child) -> Child:
        from floorwright.mqtt.broker import start_broker

        if name == "mes":
            return Child(child.name, self._connect)
        if name == "room":
            child = self._open_room()
            print(f"{name:<11}{child.address()}", flush=True)  # not to the log: it may hold a new key
            return child
        if name == "broker":
            return start_broker(int(self.addresses[name].rpartition(":")[2]))
        return _start_planner(name, self.addresses[name], self._data)

    def _listen(self, name: str) -> str:
        if configured := configured_listen(self._access, name):
            return configured
        if self._usual_ports:
            with suppress(OSError):
                # Its child listens only seconds later. Holding the UDP port keeps off a stack that starts meanwhile.
                self.enter_context(socket.socket(type=socket.SOCK_DGRAM)).bind(("127.0.0.1", USUAL_PORTS[name]))
                socket.create_server(("127.0.0.1", USUAL_PORTS[name])).close()
                return f"127.0.0.1:{USUAL_PORTS[name]}"
        return "127.0.0.1:0"

    def _stop_children(self) -> None:
        for child in self._children.values():
            child.ask_to_stop()
        for child in self._children.values():
            child.stop()


def _refuse_standby(twin: "LiveTwin") -> None:
    """On a broker of its own it could never take over the floor. The lease of a twin that was killed runs out."""
    deadline = time.monotonic() + twin.lease.duration_s + 1
    while holder := twin.standing_by:
        if time.monotonic() > deadline:
            cure = "stop that one, choose another store, or stand by for it with the same --broker"
            raise InvalidInput.at(
                twin.lease.store.name, f'another twin of "{twin.plant_id}" is running ({holder}); {cure}'
            )
        time.sleep(0.1)


def _start_planner(name: str, listen: str, data: Path) -> Child:
    """At a lower priority, which its workers inherit: a search must not take the core from a repair."""
    child = Child(f"the {name} service", ["serve", name, "--listen", listen, "--lazy", f"--data={data}"])
    with suppress(AttributeError, OSError):  # not every system has priorities
        os.setpriority(os.PRIO_PROCESS, child.process.pid, os.getpriority(os.PRIO_PROCESS, 0) + PLANNER_NICENESS)
    return child
