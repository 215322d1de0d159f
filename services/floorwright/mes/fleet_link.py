"""What the connectors to a fleet manager share: the twin's transport requests in, events out, and HTTP."""

import http.client
import json
from contextlib import closing
from typing import Any

from floorwright.mes.gateway import ConnectorGateway
from floorwright.mes.webhook import check_url
from floorwright.mqtt.link import Link, Outgoing
from floorwright.mqtt.topics import Topics
from floorwright.plugin_api.algorithm import Parameters
from floorwright.plugin_api.decoding import Message, read_json

BROKER_WAIT_S = 10
MAX_ANSWER_BYTES = 64 * 2**20

Document = dict[str, Any]


class FleetLink:
    def __init__(self, gateway: ConnectorGateway, settings: Parameters, headers: dict[str, str]) -> None:
        exchange = gateway.exchange
        self.requests: Document | None = None
        """The twin's last message on `transports`."""
        self.url = check_url(settings["url"], settings["allow_plain_http"])
        self.topics = Topics.of(exchange.twin.plant().id or "plant", exchange.settings.twin.mqtt.prefix)
        self._headers, self._timeout_s = {"content-type": "application/json", **headers}, settings["timeout_s"]
        client_id = self.topics.client_id(f"mes-{gateway.name}")
        self._link = Link(exchange.broker, client_id, [self.topics.transports], self._receive)
        gateway.at_close(self._link.close)
        self._link.start()
        self._link.wait_until_subscribed(BROKER_WAIT_S)
        self.report({"type": "attached"})

    def report(self, event: Document) -> None:
        self._link.send(Outgoing(self.topics.transport_events, json.dumps(event).encode()))

    def call(self, method: str, path: str = "", body: Document | None = None) -> tuple[int, Any]:
        """The status and the JSON of the answer. No proxy is used and no redirect followed."""
        url = self.url
        target = (url.path.rstrip("/") + path if path else url.path or "/") + (f"?{url.query}" if url.query else "")
        kind = http.client.HTTPSConnection if url.scheme == "https" else http.client.HTTPConnection
        with closing(kind(url.netloc, timeout=self._timeout_s)) as connection:
            connection.request(method, target, None if body is None else json.dumps(body), self._headers)
            answer = connection.getresponse()
            data = answer.read(MAX_ANSWER_BYTES)
        try:
            return answer.status, read_json(data)
        except ValueError:
            return answer.status, None

    def _receive(self, messages: list[Message]) -> None:
        try:
            requests = read_json(messages[-1].payload)
        except ValueError:  # the retained message was cleared
            requests = None
        self.requests = requests if isinstance(requests, dict) and "transports" in requests else None
