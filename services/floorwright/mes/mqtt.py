"""The MQTT connector, on the twin's broker and under the plant's topics."""

import json
import threading
from urllib.parse import quote

from floorwright.mes.gateway import ConnectorGateway
from floorwright.mes.intake import log
from floorwright.mqtt.link import Link, Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.connecting import Document
from floorwright.plugin_api.decoding import Message

BROKER_WAIT_S = 10


def start(gateway: ConnectorGateway, settings: Parameters) -> str:
    exchange = gateway.exchange
    plant = exchange.twin.plant().id or "plant"
    topics = Topics.of(plant, exchange.settings.twin.mqtt.prefix)
    root = topics.root

    def receive(messages: list[Message]) -> None:
        for message in messages:
            if message.retained:
                log.warning(
                    "a retained message on %s is passed over, as it may be old; send orders unretained", message.topic
                )
                continue
            receipt = gateway.submit(message.payload, "message")
            link.send(Outgoing(f"{root}/orders/receipts", json.dumps(receipt.as_json()).encode()))

    def deliver(document: Document) -> None:
        topic = f"{root}/performance/{quote(document.order, safe='')}" if document.order else f"{root}/schedule"
        delivered = threading.Event()  # or given up: the link logs one that is too large, and the next must not wait
        link.send(
            Outgoing(
                topic, document.body, retain=not document.order, on_delivered=delivered.set, on_refused=delivered.set
            )
        )
        while not delivered.wait(0.2):  # the link keeps it across reconnections
            if exchange.stop.is_set():
                raise ConnectionError("the broker has not confirmed it")

    link = Link(exchange.broker, topics.client_id(f"mes-{gateway.name}"), [f"{root}/orders"], receive, persistent=True)
    gateway.at_close(link.close)
    gateway.send(deliver)
    link.start()
    link.wait_until_subscribed(BROKER_WAIT_S)
    return f"{root}/orders"
