"""A connection to a broker that reconnects, and acknowledges a message only after its owner has dealt with it."""

import itertools
import logging
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

from paho.mqtt.packettypes import PacketTypes

from floorwright.model.errors import InvalidInput
from floorwright.mqtt import refusals
from floorwright.mqtt.access import Broker
from floorwright.mqtt.connection import Connection, Session
from floorwright.mqtt.packets import FAILURE
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.addresses import split_address

log = logging.getLogger(__name__)

RETRY_S = 0.25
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


class Link:
    """Runs on a thread of its own. It speaks MQTT 5, in which a broker says what it refuses, or else 3.1.1.

    `receive` gets the messages that have arrived together. They are acknowledged when it returns; if it raises,
    the link reconnects, and a `persistent` session gets them again. What `send` is given outlives a reconnection,
    and each topic's last retained message is sent again then, in case the broker has lost it.

    While `allowed` is false it stays off the broker, and drops all that it has to send.
    """

    def __init__(
        self,
        broker: Broker | str,
        client_id: str,
        topics: Sequence[str] = (),
        receive: Callable[[list[Message]], None] = lambda messages: None,
        *,
        persistent: bool = False,
        will: Outgoing | None = None,
        allowed: Callable[[], bool] = lambda: True,
    ) -> None:
        self.broker = Broker(broker) if isinstance(broker, str) else broker
        self.subscribed = threading.Event()
        """Set while connected, once every retained message of the topics has been received."""
        self.refused: dict[str, str] = {}
        """By topic, what the broker does not allow there. It is replaced, never changed."""
        split_address("--broker", self.broker.address)
        last_words = (will.topic, will.payload, will.qos, will.retain) if will else None
        self._session = Session(self.broker, client_id, list(topics), persistent, last_words)
        self._receive, self._allowed = receive, allowed
        self._unsent: deque[Outgoing] = deque()
        self._in_flight: dict[int, Outgoing] = {}
        self._retained: dict[str, Outgoing] = {}
        self._turned_down: deque[Outgoing] = deque(maxlen=KEPT_REFUSED)
        self._numbers = itertools.cycle(range(1, 2**15))
        self._failure: Exception | None = None
        self._waited_for = False
        self._closing = threading.Event()
        self._bell, self._bell_push = socket.socketpair()
        self._bell_push.setblocking(False)
        self._thread = threading.Thread(target=self._run, name="mqtt", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait_until_subscribed(self, timeout_s: float) -> None:
        """Raises InvalidInput if the broker turns the link away, and ConnectionError if it cannot be reached."""
        deadline = time.monotonic() + timeout_s
        try:
            while not self.subscribed.wait(0.02):
                if isinstance(failure := self._failure, refusals.Refused):
                    raise InvalidInput.at(f"the MQTT broker at {self.broker}", str(failure))
                if time.monotonic() > deadline:
                    why = failure or "it does not answer; start one, or correct --broker"
                    raise ConnectionError(f"no MQTT broker at {self.broker}: {why}")
        finally:
            self._waited_for = True

    def send(self, *messages: Outgoing) -> None:
        """Returns at once. Any thread may call it."""
        if self._allowed():
            self._unsent.extend(messages)
            self._ring()

    @property
    def backlog(self) -> int:
        """Messages that the broker has neither taken nor refused."""
        return len(self._unsent) + len(self._in_flight)

    def close(self, flush_s: float = 1) -> None:
        deadline = time.monotonic() + flush_s
        while self.backlog and self.subscribed.is_set() and time.monotonic() < deadline:
            time.sleep(0.005)
        self._closing.set()
        self._ring()
        if self._thread.is_alive():
            self._thread.join()
        self._bell.close()
        self._bell_push.close()

    def _ring(self) -> None:
        with suppress(OSError):  # a full bell is ringing already
            self._bell_push.send(b".")

    def _run(self) -> None:
        while not self._closing.is_set():
            if self._may_speak():
                self._attend()
            self._closing.wait(REFUSED_RETRY_S if isinstance(self._failure, refusals.Refused) else RETRY_S)

    def _may_speak(self) -> bool:
        """Whatever it has to send is out of date by the time that it may speak again."""
        if not (allowed := self._allowed()):
            for messages in (self._unsent, self._in_flight, self._retained, self._turned_down):
                messages.clear()
        return allowed

    def _attend(self) -> None:
        """For as long as one connection lasts. A broker that lacks MQTT 5 may simply hang up on it."""
        for is_5 in (True, False):
            connection = None
            try:
                with closing(connection := Connection(self._session, is_5, self._bell)):
                    self._converse(connection)
                return
            except OSError as error:
                if connection and connection.accepted:
                    self._note(ConnectionError(refusals.plain_words(error)))
                    return
                failure = refusals.explain(self.broker, error)
                if not (is_5 and connection and self._may_speak()) or isinstance(failure, refusals.Refused):
                    self._note(failure)
                    return
            except Exception as error:
                self._note(ConnectionError(f"its messages could not be taken in, and are not acknowledged: {error}"))
                return
            finally:
                self.subscribed.clear()
                self._requeue()

    def _note(self, failure: ConnectionError) -> None:
        if self._waited_for and self._allowed() and str(failure) != str(self._failure):
            log.warning("no connection to the broker at %s: %s; trying again", self.broker, failure)
        self._failure = failure

    def _converse(self, connection: Connection) -> None:
        retry_at_s = 0.0
        while not self._closing.is_set():
            connection.wait(RETRY_S)
            if not self._may_speak():
                return
            self._read(connection)
            if connection.caught_up:
                if not self.subscribed.is_set():
                    self._greet(connection)
                if self._turned_down and time.monotonic() > retry_at_s:
                    retry_at_s = time.monotonic() + REFUSED_RETRY_S
                    self._try_again()
                self._hand_over(connection)
            if not self._may_speak():
                return
            connection.flush()
        if self._may_speak():
            connection.sign_off()

    def _read(self, connection: Connection) -> None:
        arrived = connection.receive()
        connection.keep_alive()
        for number, code in arrived.answers:
            if message := self._in_flight.pop(number, None):
                self._answered(message, code)
        if arrived.messages:
            self._receive(arrived.messages)
            connection.queue(b"".join(arrived.receipts))

    def _greet(self, connection: Connection) -> None:
        self.refused = {topic: why for topic, why in self.refused.items() if topic not in self._session.topics}
        for topic, code in connection.refused_topics.items():
            self._refuse(topic, "subscription to", f"{refusals.reason(PacketTypes.SUBACK, code)}; check its ACL")
        self._failure, self._waited_for = None, True
        self.subscribed.set()

    def _hand_over(self, connection: Connection) -> None:
        while self._unsent and len(self._in_flight) < connection.max_in_flight:
            message = self._unsent[0]
            number = next(n for n in self._numbers if n not in self._in_flight) if message.qos else 0
            try:
                connection.publish(message.topic, message.payload, number, message.retain)
            except ValueError as error:
                self._refuse(message.topic, "message on", str(error))
            else:
                if message.retain:
                    self._retained[message.topic] = message
                if number:
                    self._in_flight[number] = message
                elif message.on_delivered:
                    message.on_delivered()
            self._unsent.popleft()

    def _answered(self, message: Outgoing, code: int) -> None:
        if code >= FAILURE:
            self._turned_down.append(message)
            self._refuse(message.topic, "message on", f"{refusals.reason(PacketTypes.PUBACK, code)}; check its ACL")
            return
        if message.topic in self.refused:
            self.refused = {topic: why for topic, why in self.refused.items() if topic != message.topic}
        if message.on_delivered:
            message.on_delivered()

    def _refuse(self, topic: str, what: str, why: str) -> None:
        if topic not in self.refused and len(self.refused) < KEPT_REFUSED:
            who = f'user "{self.broker.username}"' if self.broker.username else "this client"
            text = f'the broker at {self.broker} refuses {who} a {what} "{topic}": {why}'
            self.refused = {**self.refused, topic: text}
            log.error("%s", text)

    def _try_again(self) -> None:
        """A broker takes up new access rules without ending its connections."""
        wanted = [m for m in self._turned_down if not m.retain or self._retained.get(m.topic) is m]
        self._unsent.extendleft(reversed(wanted))
        self._turned_down.clear()

    def _requeue(self) -> None:
        """Of a topic's retained messages only the newest goes out, so that no subscriber sees time run back."""
        waiting = [self._unsent.popleft() for _ in range(len(self._unsent))]
        unheard = [message for message in (*self._turned_down, *self._in_flight.values()) if not message.retain]
        queue = [*self._retained.values(), *unheard, *waiting]
        newest = {message.topic: position for position, message in enumerate(queue) if message.retain}
        kept = [m for position, m in enumerate(queue) if not m.retain or newest[m.topic] == position]
        self._unsent.extendleft(reversed(kept))
        self._retained.clear()
        self._in_flight.clear()
        self._turned_down.clear()


def read_retained(
    broker: Broker | str, client_id: str, topic: str, timeout_s: float, allowed: Callable[[], bool] = lambda: True
) -> bytes | None:
    """The message that the broker holds for a topic. Ends any session that it keeps for `client_id`."""
    found: list[Message] = []
    link = Link(broker, client_id, [topic], found.extend, allowed=allowed)
    link.start()
    try:
        link.wait_until_subscribed(timeout_s)
    finally:
        link.close()
    return next((message.payload for message in reversed(found) if message.topic == topic), None)
