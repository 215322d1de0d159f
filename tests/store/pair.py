"""Twins of one plant as processes, each on cables of its own, so that a test sees who speaks and can cut one off."""

import json
import signal
import socket
import subprocess
import sys
import threading
import time
import urllib.error
import urllib.request
from contextlib import ExitStack, suppress
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import make_url

from floorwright.files import write_plant
from floorwright.mqtt.topics import Topics
from floorwright.runtime.store import open_store
from floorwright.twin.state.history import History
from tests.twin.outside import Peer, eventually, free_port
from tests.twin.rig import START_US, instant, workshop

PATIENCE_S = 90


def soon(condition):
    return eventually(condition, PATIENCE_S)


class Cable:
    """Passes connections on to a loopback port. While it is cut they stay open, and nothing gets through."""

    def __init__(self, port: int) -> None:
        self.whole = threading.Event()
        self.whole.set()
        self.spoken_at: list[float] = []
        """When a plan, a work list or a status went through."""
        self._far_port, self._listener = port, socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def close(self) -> None:
        self.whole.set()
        self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                threading.Thread(target=self._join, args=[self._listener.accept()[0]], daemon=True).start()

    def _join(self, near: socket.socket) -> None:
        with suppress(OSError), near, socket.create_connection(("127.0.0.1", self._far_port)) as far:
            back = threading.Thread(target=self._carry, args=(far, near, []), daemon=True)
            back.start()
            self._carry(near, far, self.spoken_at)
            back.join()

    def _carry(self, source: socket.socket, sink: socket.socket, spoken_at: list[float]) -> None:
        with suppress(OSError):
            sink.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(2**16):
                self.whole.wait()
                if b'"revision"' in data:
                    spoken_at.append(time.monotonic())
                sink.sendall(data)
        self.whole.wait()
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


class TwinProcess(ExitStack):
    def __init__(self, site: "Site", name: str) -> None:
        super().__init__()
        self.address, self._monitoring = (f"127.0.0.1:{free_port()}" for _ in range(2))
        self.to_broker = Cable(site.broker_port)
        self.callback(self.to_broker.close)
        store, place = dict(site.store_settings), ["--data", str(site.store_place)]
        if isinstance(site.store_place, str):
            url = make_url(site.store_place)
            self.to_database = Cable(url.port)
            self.callback(self.to_database.close)
            store["url"], place = str(url.set(port=self.to_database.port)), []
        settings = {"store": store, "monitoring": {"listen": self._monitoring}, **site.settings}
        (site.folder / f"{name}.json").write_text(json.dumps(settings))
        command = [sys.executable, "-m", "floorwright", "serve", "twin", "--plant", "plant.yaml", *place]
        command += ["--config", f"{name}.json", "--listen", self.address]
        command += ["--broker", f"127.0.0.1:{self.to_broker.port}", *site.planners]
        self.log = ""
        # Its log goes through a pipe, which a full disk does not stop.
        self.process = subprocess.Popen(
            command, cwd=site.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
        )
        threading.Thread(target=self._read_log, daemon=True).start()
        self.callback(self.process.wait)
        self.callback(self.process.kill)

    def get(self, path: str) -> str:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(f"http://{self._monitoring}{path}", timeout=PATIENCE_S) as response:
                return response.read().decode().strip()
        except urllib.error.HTTPError as refusal:
            with refusal:
                return refusal.read().decode().strip()
        except OSError:
            assert self.process.poll() is None, self.log
            return ""

    def becomes(self, readiness: str) -> None:
        soon(lambda: self.get("/readyz") == readiness)

    def metric(self, name: str) -> float:
        samples = (
            sample for family in text_string_to_metric_families(self.get("/metrics")) for sample in family.samples
        )
        return sum(sample.value for sample in samples if sample.name == f"floorwright_{name}")

    def stop(self) -> None:
        self.process.send_signal(signal.SIGTERM)
        assert self.process.wait(PATIENCE_S) == 0, self.log

    def _read_log(self) -> None:
        with self.process.stderr:
            for line in self.process.stderr:
                self.log += line


class Site(ExitStack):
    """A plant with a broker, a store and a floor that the test plays. Its planners are down, so plans are repairs."""

    def __init__(self, folder: Path, broker, store_place, plant=None, **store_settings) -> None:
        super().__init__()
        self.folder, self.broker_port = folder, broker.port
        self.store_place, self.store_settings = store_place, store_settings
        self.settings = {"replanning": {"search_s": 0}, "forecast": {"interval_s": 0}}
        self.plant = plant or workshop()
        self.plant.start_time.FromMicroseconds(START_US)
        write_plant(self.plant, folder / "plant.yaml")
        self.topics = Topics.of(self.plant.id)
        closed = self.enter_context(socket.socket())
        closed.bind(("127.0.0.1", 0))
        self.planners = [f"--planner={name}=127.0.0.1:{closed.getsockname()[1]}" for name in ("scheduling", "storage")]
        self.floor = self.enter_context(Peer(broker.address, self.topics.plan, self.topics.status))
        self.sent: list[str] = []
        self._started = 0

    def start(self, readiness: str = "ready") -> TwinProcess:
        self._started += 1
        twin = self.enter_context(TwinProcess(self, f"twin-{self._started}"))
        twin.becomes(readiness)
        return twin

    def say(self, station: str, kind: str) -> None:
        self.sent.append(f"event-{len(self.sent)}")
        event = {"event_id": self.sent[-1], "time": instant(len(self.sent) / 1000), "type": kind}
        self.floor.publish(self.topics.station_events(station), event).wait_for_publish()

    def plan(self, reason: str) -> dict:
        """Waits until the newest plan is one that gives this reason."""
        plans = self.floor.seen[self.topics.plan]
        return soon(lambda: plans and reason in plans[-1]["reason"] and plans[-1])

    @property
    def revisions(self) -> list[int]:
        return [plan["revision"] for plan in self.floor.seen[self.topics.plan]]

    def stored(self) -> list[str]:
        """The ids of the floor's events in the journal."""
        with open_store(self.store_place, read_only=True) as store:
            return [event.id for _, event in History(store, self.plant.id).events(0, 2**60) if event.id]


def took_turns(*twins: TwinProcess) -> bool:
    """Whether each had fallen silent before the next first spoke."""
    times = [at for twin in twins for at in twin.to_broker.spoken_at]
    return all(twin.to_broker.spoken_at for twin in twins) and times == sorted(times)
