"""Runs the emulated floor against a broker, in step with the twin."""

import json
import math
import secrets
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from floorwright.emulator.devices import Devices
from floorwright.emulator.floor import Floor
from floorwright.emulator.mishaps import Mishaps
from floorwright.emulator.noise import Breakdown, Noise
from floorwright.model.units import HOUR, hours
from floorwright.mqtt.access import Broker
from floorwright.mqtt.link import Link
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.decoding import Message
from floorwright.v1 import plant_pb2

BROKER_WAIT_S = 10
STUCK_TICKS = 5


@dataclass(frozen=True)
class Pacing:
    tick_s: int = HOUR
    """Plant time between two ticks of the clock. At each, the floor waits until the twin has caught up."""
    speed: float = math.inf
    """Plant seconds in one second, at most."""
    patience_s: float = 120
    """How long to wait for a search before going on, and for a silent twin before giving up."""


class FloorRun:
    def __init__(
        self,
        plant: plant_pb2.Plant,
        broker: Broker | str,
        topics: Topics,
        noise: Noise,
        breakdowns: Iterable[Breakdown] = (),
    ) -> None:
        self._topics = topics
        self._latest: dict[str, dict[str, Any]] = {}
        self._news = threading.Condition()
        self._followed_moves: object = None
        wanted = [topics.plan, topics.moves, topics.status, topics.mishaps]
        self._link = Link(broker, f"floorwright-floor-{secrets.token_hex(4)}", wanted, self._receive)
        self._devices = Devices(topics, self._link.send, noise)
        self.floor = Floor(plant, self._devices, noise, breakdowns)
        self._mishaps = Mishaps(self.floor, self._devices)

    def run(self, pacing: Pacing, stop: threading.Event, on_tick: Callable[[Floor], None] = lambda floor: None) -> None:
        """Until every load is complete, nothing more can happen, or `stop` is set."""
        floor, idle = self.floor, 0
        self._link.start()
        try:
            self._link.wait_until_subscribed(BROKER_WAIT_S)
            if not self._catch_up(None, pacing, stop):
                return
            while not floor.finished and idle < STUCK_TICKS:
                began, before_s = time.monotonic(), floor.now_s
                floor.advance(floor.now_s + pacing.tick_s)
                self._mishaps.happen()
                idle = idle + 1 if floor.stuck else 0
                if not self._catch_up(floor.now_s, pacing, stop):
                    return
                on_tick(floor)
                stop.wait(began + (floor.now_s - before_s) / pacing.speed - time.monotonic())
            self._devices.release()
            self._devices.resend(lambda names: True)
            self._catch_up(floor.now_s, pacing, stop)
        finally:
            self._link.close()

    def summary(self) -> dict[str, Any]:
        floor = self.floor
        completions_s = floor.completions_s()
        return {
            "units": floor.plant.work.loads,
            "units_finished": len(completions_s),
            "makespan_h": hours(max(completions_s.values(), default=0)),
            "breakdowns": [{"station": down.station, "start_h": hours(down.start_s)} for down in floor.stopped],
            "revision": floor.revision,
            "messages": self._devices.sent,
        }

    def _receive(self, messages: list[Message]) -> None:
        with self._news:
            for message in messages:
                if message.topic == self._topics.mishaps:
                    self._mishaps.requests.append(message.payload)
                with suppress(ValueError):
                    self._latest[message.topic] = json.loads(message.payload)
            self._news.notify_all()

    def _catch_up(self, time_s: int | None, pacing: Pacing, stop: threading.Event) -> bool:
        """Holds the clock until the twin has taken in all that was sent, and has no revision to come."""
        deadline = time.monotonic() + pacing.patience_s
        tick = None if time_s is None else self._devices.tick(time_s)
        with self._news:
            while not self._is_calm(tick):
                if stop.is_set():
                    return False
                if time.monotonic() > deadline:
                    if tick is not None and self._is_heard(tick) and self._latest[self._topics.status].get("online"):
                        break  # its search is slow, but its repair will do
                    raise TimeoutError(
                        f"the twin has not answered on {self._topics.status}; is `floorwright up` running?"
                    )
                if not self._news.wait(1) and time_s is not None and not self._is_heard(tick):
                    tick = self._devices.tick(time_s)  # a broker that restarts may drop it
            plan, moves = self._latest[self._topics.plan], self._latest.get(self._topics.moves)
        if plan["revision"] != self.floor.revision:
            self.floor.follow(plan)
        if moves and moves is not self._followed_moves:
            self._followed_moves = moves
            self.floor.follow_moves(moves)
        return not stop.is_set()

    def _is_heard(self, tick: str | None) -> bool:
        return tick is None or self._latest.get(self._topics.status, {}).get("tick") == tick

    def _is_calm(self, tick: str | None) -> bool:
        status, plan = self._latest.get(self._topics.status, {}), self._latest.get(self._topics.plan, {})
        settled = status.get("online") and not status["replanning"] and status["revision"] == plan.get("revision")
        return bool(settled) and self._is_heard(tick)
