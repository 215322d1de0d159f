"""A twin with no threads and no broker, on a clock that the test moves."""

import itertools
import json
from pathlib import Path

from floorwright.emulator.devices import Devices
from floorwright.emulator.floor import Floor
from floorwright.emulator.noise import Noise
from floorwright.model.instants import read_time, write_time
from floorwright.mqtt.link import Outgoing
from floorwright.runtime.store import open_store
from floorwright.sdk.decoding import Message
from floorwright.twin.config import build_config
from floorwright.twin.edge.api import Api
from floorwright.twin.edge.runner import Runner
from floorwright.twin.twin import Twin
from floorwright.v1.config_pb2 import Configuration
from floorwright.v1.plant_pb2 import Plant

START_US = read_time("2027-03-01T00:00:00Z")


def instant(time_h: float) -> str:
    return write_time(START_US + round(time_h * 3600e6))


def hour(text: str) -> float:
    return (read_time(text) - START_US) / 3600e6


def workshop(quantity: int = 4, **order) -> Plant:
    """Made up: two saws cut for 2 h, then the only booth paints for 1 h, and the paint dries for 1 h."""
    return Plant(
        id="shop",
        stations=[{"id": "saw", "count": 2, "capabilities": ["cut"]}, {"id": "booth", "capabilities": ["paint"]}],
        products=[
            {"id": "door", "route": [{"id": "cut", "duration_h": 2}, {"id": "paint", "duration_h": 1, "settle_h": 1}]}
        ],
        orders=[{"id": "A", "product": "door", "quantity": quantity, **order}],
    )


class Rig:
    def __init__(self, plant: Plant, folder: Path, planners=None, first=None, where=None, **config) -> None:
        """The store is in `folder`, unless `where` names another."""
        self.where = where or folder
        self.plant, self.folder, self.planners = plant, folder, planners
        self.config = build_config(Configuration(**config))
        self.wall_us = START_US
        self.sent: list[Outgoing] = []
        self.retained: dict[str, bytes] = {}
        self._ids = itertools.count(1)
        folder.mkdir(exist_ok=True)
        self._open(first)
        self.devices = Devices(self.topics, lambda sent: self.hear(Message(sent.topic, sent.payload)), Noise())
        self.devices.start_us = START_US

    def _open(self, first=None) -> None:
        self.store = open_store(self.where)
        self.twin = Twin(self.plant, self.config, self.store, lambda: self.wall_us)
        self.runner = Runner(self.twin, self.planners, self._publish)
        self.api, self.topics = Api(self.runner), self.runner.topics
        self.runner.take_file()
        self.twin.begin()
        self.runner.begin(first)
        self.runner.react()

    def close(self) -> None:
        self.store.close()

    def restart(self) -> None:
        """As after a kill: whatever was not committed is lost."""
        self.close()
        self._open()

    def _publish(self, message: Outgoing) -> None:
        self.sent.append(message)
        if message.retain:
            self.retained[message.topic] = message.payload
        if message.on_delivered:
            message.on_delivered()

    def document(self, topic: str) -> dict:
        return json.loads(self.retained[topic])

    @property
    def plan(self) -> dict:
        return self.document(self.topics.plan)

    def step(self, load: str, step: str) -> dict | None:
        """Its entry in the published plan, with times in hours."""
        found = (entry for entry in self.plan["steps"] if (entry["order"], entry["step"]) == (load, step))
        return next(({**entry, "start": hour(entry["start"]), "end": hour(entry["end"])} for entry in found), None)

    def actuals(self, load: str) -> list:
        return next(list(state.steps) for state in self.api.state().loads if state.load == load)

    @property
    def alerts(self) -> dict:
        return {(alert.kind, alert.subject): alert for alert in self.api.state().alerts}

    def message(self, topic: str, time_h: float, **fields) -> Message:
        document = {"event_id": f"e{next(self._ids)}", "time": instant(time_h), **fields}
        return Message(topic, json.dumps(document).encode())

    def report(self, station: str, kind: str, time_h: float, order=None, step=None, **fields) -> Message:
        return self.message(self.topics.station_events(station), time_h, type=kind, order=order, step=step, **fields)

    def read(self, load: str, place: str, time_h: float) -> Message:
        return self.message(self.topics.reads("reader"), time_h, order=load, place=place)

    def hear(self, *messages: Message) -> None:
        self.runner.intake.take(messages)
        self.runner.react()

    def say(self, station: str, kind: str, time_h: float, order=None, step=None, **fields) -> None:
        self.hear(self.report(station, kind, time_h, order, step, **fields))

    def tick(self, time_h: float) -> None:
        self.hear(self.message(self.topics.clock, time_h))

    def settle(self) -> None:
        """Lets the twin do all its slow work."""
        self.runner.react()
        while self.runner.has_slow_work:
            self.runner.deliberate()
            self.runner.react()


class ClosedLoop:
    """An emulated floor wired to a rig. `heard` keeps every message, in the order in which it came."""

    def __init__(self, rig: Rig, noise: Noise | None = None, breakdowns=(), *, rule=None, deaf: bool = False) -> None:
        """A `deaf` floor keeps to the first plan, and its twin hears nothing."""
        self.rig, self.heard, self._deaf, self._taken = rig, [], deaf, 0
        noise = noise or Noise()
        self.devices = Devices(rig.topics, lambda m: self.heard.append(Message(m.topic, m.payload)), noise, "run")
        self.floor = Floor(rig.plant, self.devices, noise, breakdowns, rule)
        self._moves = None
        self._follow()

    def run(self, tick_h: float = 1, until_h: float = 100_000) -> Floor:
        floor, until_s = self.floor, round(until_h * 3600)
        while not floor.finished and floor.now_s < until_s:
            floor.advance(min(floor.now_s + round(tick_h * 3600), until_s))
            self._exchange()
        if floor.finished:
            self.devices.release()
            self.devices.resend(lambda names: True)
            self._exchange()
        return floor

    def _exchange(self) -> None:
        if not self._deaf:
            self.devices.tick(self.floor.now_s)
            self.rig.runner.intake.take(self.heard[self._taken :])
            self._taken = len(self.heard)
            self.rig.settle()
            self._follow()

    def _follow(self) -> None:
        rig = self.rig
        if rig.twin.in_force.plan.revision != self.floor.revision:
            self.floor.follow(rig.plan)
        if (moves := rig.retained.get(rig.topics.moves)) is not self._moves:
            self._moves = moves
            self.floor.follow_moves(json.loads(moves))
