"""The floor's voice: stations, readers and vehicles as MQTT messages, over a network that may be poor."""

import json
import random
import secrets
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from floorwright.emulator.noise import Noise
from floorwright.model.instants import SECOND_US, write_time
from floorwright.mqtt.link import Outgoing
from floorwright.mqtt.topics import Topics

MANUFACTURER = "floorwright"


class Devices:
    def __init__(self, topics: Topics, send: Callable[[Outgoing], None], noise: Noise, run: str = "") -> None:
        """`run` goes into every event's id, so that a twin never takes a second run's events for repeats."""
        self.start_us = 0
        self.sent = 0
        self.positions: dict[str, Sequence[float] | None] = {}
        """Where each vehicle last said it was."""
        self._halted: set[str] = set()
        self._topics = topics
        self._send = send
        self._noise = noise
        self._luck = random.Random(f"{noise.seed}/network")
        self._run = run or secrets.token_hex(4)
        self._events = 0
        self._headers: Counter[str] = Counter()
        self._held: list[Outgoing] = []
        self._lost: dict[tuple[str, str], list[Outgoing]] = {}

    def step(self, time_s: int, kind: str, station: str, load: str, step: str) -> None:
        message = self._event(self._topics.station_events(station), time_s, type=kind, order=load, step=step)
        if not self._transmit(message):
            self._lost.setdefault((load, step), []).append(message)

    def count(self, time_s: int, station: str, load: str, step: str, pieces: int) -> None:
        """The finish makes up for a count that is lost."""
        topic = self._topics.station_events(station)
        self._transmit(self._event(topic, time_s, type="counted", order=load, step=step, pieces_done=pieces))

    def station(self, time_s: int, kind: str, station: str, expected_end_s: int | None = None) -> None:
        """A station repeats its status, so one that is lost is only late."""
        fields = {} if expected_end_s is None else {"expected_end": self._time(expected_end_s)}
        message = self._event(self._topics.station_events(station), time_s, type=kind, **fields)
        if not self._transmit(message):
            self._held.append(message)

    def read(self, time_s: int, reader: str, load: str, place: str) -> None:
        self._transmit(self._event(self._topics.reads(reader), time_s, order=load, place=place))

    def vehicle(self, time_s: int, name: str, position: Sequence[float] | None, load: str | None) -> None:
        """Another vehicle stands in for one that is halted."""
        if driver := next((each for each in (name, *self.positions) if each not in self._halted), None):
            self.positions[driver] = position
            self._state(time_s, driver, position, load)

    def halt(self, time_s: int, name: str, halted: bool) -> None:
        """Presses a vehicle's emergency stop, or releases it."""
        self._halted = self._halted | {name} if halted else self._halted - {name}
        self._state(time_s, name, self.positions[name], None)

    def _state(self, time_s: int, name: str, position: Sequence[float] | None, load: str | None) -> None:
        """A VDA 5050 2.0 state. A vehicle that has a load is driving."""
        if not self._headers[f"{name}/connection"]:
            self._send(self._vda(time_s, name, "connection", {"connectionState": "ONLINE"}))
        state: dict[str, Any] = {
            "orderId": "",
            "orderUpdateId": 0,
            "lastNodeId": "",
            "lastNodeSequenceId": 0,
            "nodeStates": [],
            "edgeStates": [],
            "actionStates": [],
            "driving": load is not None,
            "loads": [{"loadId": load}] if load else [],
            "batteryState": {"batteryCharge": 100, "charging": False},
            "operatingMode": "AUTOMATIC",
            "errors": [],
            "safetyState": {"eStop": "MANUAL" if name in self._halted else "NONE", "fieldViolation": False},
        }
        if position:
            x, y = position
            state["agvPosition"] = {"x": x, "y": y, "theta": 0, "mapId": "floor", "positionInitialized": True}
        self._transmit(self._vda(time_s, name, "state", state))

    def tick(self, time_s: int) -> str:
        """Returns its id. The clock is the emulator's own, and never lost."""
        self._send(self._event(self._topics.clock, time_s))
        return f"{self._run}-{self._events}"

    def release(self) -> None:
        """Sends the messages that were delayed."""
        held, self._held = self._held, []
        for message in reversed(held):
            self._send(message)

    def resend(self, steps: Callable[[tuple[str, str]], bool]) -> None:
        """Sends again the lost reports of some steps, as an operator would on finding one still on a work list."""
        for names in list(filter(steps, self._lost)):
            for message in self._lost.pop(names):
                self._send(message)

    def _transmit(self, message: Outgoing) -> bool:
        noise, luck = self._noise, self._luck
        self.sent += 1
        if luck.random() < noise.lost:
            return False
        (self._held.append if luck.random() < noise.delayed else self._send)(message)
        if luck.random() < noise.repeated:
            self._held.append(message)
        return True

    def _event(self, topic: str, time_s: int, **fields: str | int) -> Outgoing:
        self._events += 1
        document = {"event_id": f"{self._run}-{self._events}", "time": self._time(time_s), **fields}
        return Outgoing(topic, json.dumps(document).encode())

    def _vda(self, time_s: int, vehicle: str, name: str, fields: dict[str, Any]) -> Outgoing:
        self._headers[f"{vehicle}/{name}"] += 1
        header = {
            "headerId": self._headers[f"{vehicle}/{name}"],
            "timestamp": self._time(time_s),
            "version": "2.0.0",
            "manufacturer": MANUFACTURER,
            "serialNumber": vehicle,
        }
        lasting = name == "connection"
        return Outgoing(
            self._topics.vehicle(MANUFACTURER, vehicle, name),
            json.dumps(header | fields).encode(),
            int(lasting),
            lasting,
        )

    def _time(self, time_s: int) -> str:
        return write_time(self.start_us + round(time_s * SECOND_US))
