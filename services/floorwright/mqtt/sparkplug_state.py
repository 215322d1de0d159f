"""The STATE of a Sparkplug primary host. It needs a last will of its own, and so a connection of its own."""

import json
import time
from collections.abc import Callable

from floorwright.mqtt.access import Broker
from floorwright.mqtt.link import Link, Outgoing
from floorwright.plugin_api.decoding import Message


class PrimaryHost:
    """Online only while `is_listening`. When that ends, the link hangs up and the broker publishes the will."""

    def __init__(self, broker: Broker, client_id: str, host_id: str, is_listening: Callable[[], bool]) -> None:
        self._topic, self._time_ms = f"spBv1.0/STATE/{host_id}", time.time_ns() // 10**6
        self._closing = False
        self.link = Link(
            broker,
            client_id,
            [self._topic],
            self._receive,
            will=self._state(False),
            allowed=is_listening,
            on_connect=lambda: self.link.send(self._state(True)),
        )

    def close(self) -> None:
        self._closing = True
        self.link.send(self._state(False))
        self.link.close()

    def _state(self, online: bool) -> Outgoing:
        """Birth and will bear the same time, by which a node knows the will of an earlier run."""
        return Outgoing(self._topic, json.dumps({"online": online, "timestamp": self._time_ms}).encode(), retain=True)

    def _receive(self, messages: list[Message]) -> None:
        """The will of an earlier connection may come after the birth."""
        if b"false" in messages[-1].payload and not (messages[-1].retained or self._closing):
            self.link.send(self._state(True))
