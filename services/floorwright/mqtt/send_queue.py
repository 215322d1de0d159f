"""What a link has to send, from when it is given until the broker has taken it or it is given up."""

import itertools
import logging
import time
from collections import deque
from collections.abc import Callable, Collection
from dataclasses import dataclass

from paho.mqtt.packettypes import PacketTypes

from floorwright.mqtt import refusals
from floorwright.mqtt.access import Broker
from floorwright.mqtt.connection import Connection
from floorwright.mqtt.packets import FAILURE

log = logging.getLogger(__name__)

REFUSED_RETRY_S = 2
KEPT_REFUSED = 1000


@dataclass(frozen=True)
class Outgoing:
    topic: str
    payload: bytes
    qos: int = 1
    retain: bool = False
    on_delivered: Callable[[], None] | None = None
    """Called on the link's thread once the broker has the message."""
    on_refused: Callable[[], None] | None = None
    """Called there if the message is given up, as one that is too large for the broker is."""


class RefusedTopics:
    def __init__(self, broker: Broker) -> None:
        self.texts: dict[str, str] = {}
        """By topic, what the broker does not allow there. It is replaced, never changed."""
        self._broker = broker

    def add(self, topic: str, what: str, why: str) -> None:
        if topic not in self.texts and len(self.texts) < KEPT_REFUSED:
            who = f'user "{self._broker.username}"' if self._broker.username else "this client"
            text = f'the broker at {self._broker} refuses {who} a {what} "{topic}": {why}'
            self.texts = {**self.texts, topic: text}
            log.error("%s", text)

    def clear(self, topics: Collection[str]) -> None:
        if not self.texts.keys().isdisjoint(topics):
            self.texts = {topic: why for topic, why in self.texts.items() if topic not in topics}


class SendQueue:
    """Any thread may add to `unsent`. All else is for the link's thread."""

    def __init__(self, refused: RefusedTopics) -> None:
        self.unsent: deque[Outgoing] = deque()
        self.in_flight: dict[int, Outgoing] = {}
        self.retained: dict[str, Outgoing] = {}
        self._turned_down: deque[Outgoing] = deque(maxlen=KEPT_REFUSED)
        self._numbers = itertools.cycle(range(1, 2**15))
        self._refused, self._retry_at_s = refused, 0.0

    def __len__(self) -> int:
        return len(self.unsent) + len(self.in_flight)

    def clear(self) -> None:
        for messages in (self.unsent, self.in_flight, self.retained, self._turned_down):
            messages.clear()

    def hand_over(self, connection: Connection, most_in_flight: int) -> None:
        if self._turned_down and time.monotonic() > self._retry_at_s:
            self._try_again()
        while self.unsent and len(self.in_flight) < most_in_flight:
            message = self.unsent[0]
            is_confirmed = message.qos and connection.limits.confirms
            number = next(n for n in self._numbers if n not in self.in_flight) if is_confirmed else 0
            try:
                connection.publish(message.topic, message.payload, number, message.retain)
            except ValueError as error:
                self.give_up(message, str(error))
            else:
                if message.retain:
                    self.retained[message.topic] = message
                if number:
                    self.in_flight[number] = message
                elif message.on_delivered:
                    message.on_delivered()
            self.unsent.popleft()

    def answer(self, number: int, code: int) -> Outgoing | None:
        """Returns the message that the broker has answered, if it was waiting for that."""
        if (message := self.in_flight.pop(number, None)) is None:
            return None
        if code >= FAILURE:
            self._turned_down.append(message)
            self._refused.add(
                message.topic, "message on", f"{refusals.reason(PacketTypes.PUBACK, code)}; check its ACL"
            )
        else:
            self._refused.clear([message.topic])
            if message.on_delivered:
                message.on_delivered()
        return message

    def give_up(self, message: Outgoing, why: str) -> None:
        if self.retained.get(message.topic) is message:
            del self.retained[message.topic]
        self._refused.add(message.topic, "message on", why)
        if message.on_refused:
            message.on_refused()

    def requeue(self) -> None:
        """Of a topic's retained messages only the newest goes out, so that no subscriber sees time run back."""
        waiting = [self.unsent.popleft() for _ in range(len(self.unsent))]
        unheard = [message for message in (*self._turned_down, *self.in_flight.values()) if not message.retain]
        queue = [*self.retained.values(), *unheard, *waiting]
        newest = {message.topic: position for position, message in enumerate(queue) if message.retain}
        kept = [m for position, m in enumerate(queue) if not m.retain or newest[m.topic] == position]
        self.unsent.extendleft(reversed(kept))
        self.retained.clear()
        self.in_flight.clear()
        self._turned_down.clear()

    def _try_again(self) -> None:
        """A broker takes up new access rules without ending its connections."""
        self._retry_at_s = time.monotonic() + REFUSED_RETRY_S
        wanted = [m for m in self._turned_down if not m.retain or self.retained.get(m.topic) is m]
        self.unsent.extendleft(reversed(wanted))
        self._turned_down.clear()
