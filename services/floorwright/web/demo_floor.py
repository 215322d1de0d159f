"""The demo's buttons. A mishap is sent to the emulated floor, whose devices then report it over MQTT."""

import json
import secrets

from starlette.routing import Route

from floorwright.mqtt.access import configured_broker
from floorwright.mqtt.link import Link, Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.runtime.settings import load_settings
from floorwright.twin.client import TwinClient
from floorwright.v1.production_pb2 import Order
from floorwright.web import api
from floorwright.web.api import Ask

MISHAP_H = 48
RUSH_QUANTITY = 3
RUSH_DUE_H = 72
BROKER_WAIT_S = 10


class DemoFloor:
    def __init__(self, twin: TwinClient, broker: str) -> None:
        self._twin = twin
        self._settings = load_settings()
        self._broker = configured_broker(self._settings, broker)

    def routes(self) -> list[Route]:
        return [
            api.action("demo/break", lambda ask: self._send("station", ask)),
            api.action("demo/stop", lambda ask: self._send("vehicle", ask)),
            api.action("demo/rush", self._rush),
        ]

    def _send(self, kind: str, ask: Ask) -> str:
        topic, name = Topics.of(self._twin.plant().id, self._settings.message.mqtt.prefix).mishaps, ask.text("name")
        link = Link(self._broker, f"floorwright-room-{secrets.token_hex(4)}", [topic])
        link.start()
        try:
            link.wait_until_subscribed(BROKER_WAIT_S)
            link.send(Outgoing(topic, json.dumps({kind: name, "duration_h": MISHAP_H}).encode()))
        finally:
            link.close(BROKER_WAIT_S)
        return f"The floor stops {kind} {name} for {MISHAP_H} h."

    def _rush(self, ask: Ask) -> str:
        state = self._twin.state()
        name, due_h = f"rush-{len(state.orders) + 1}", round(state.now_h) + RUSH_DUE_H
        self._twin.put_order(Order(id=name, product=ask.text("name"), quantity=RUSH_QUANTITY, due_h=due_h, priority=10))
        return f"Order {name} of {RUSH_QUANTITY} loads is due at {due_h:,} h."
