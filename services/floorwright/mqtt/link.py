"""A connection to a broker that reconnects, and acknowledges a message only after its owner has dealt with it."""

import logging
import math
import socket
import threading
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from paho.mqtt.packettypes import PacketTypes

from floorwright.model.errors import InvalidInput
from floorwright.mqtt import refusals
from floorwright.mqtt.access import Broker
from floorwright.mqtt.connection import Connection, Session
from floorwright.mqtt.hang_ups import HangUps
from floorwright.mqtt.limits import HANG_UPS, Limits
from floorwright.mqtt.send_queue import REFUSED_RETRY_S, Outgoing, RefusedTopics, SendQueue
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.addresses import is_loopback, split_address

__all__ = ["Link", "Outgoing", "read_retained"]

log = logging.getLogger(__name__)

RETRY_S = 0.25
SHORT_S = 10
"""After each connection in a row that the broker ends sooner than this, the link waits twice as long."""
LONGEST_RETRY_S = 30
NOTICE_S = 3600
"""How long a lost session is shown."""
LATE_RETAINED_S = 0.25
"""Some brokers look retained messages up in the background, and answer later requests first."""
_LOST = "has lost the session, and any events that it held; turn on its persistence, and check the stations' states"


class Link:
    """Runs on a thread of its own. It speaks MQTT 5, in which a broker says what it refuses, or else 3.1.1.

    `receive` gets the messages that have arrived together. They are acknowledged when it returns; if it raises,
    the link reconnects, and a `persistent` session gets them again. What `send` is given outlives a reconnection,
    and each topic's last retained message is sent again then, in case the broker has lost it.

    While `allowed` is false it stays off the broker, and drops all that it has to send.

    `on_connect` is called whenever it has subscribed. It `resumes` if an earlier run has left it a session. It
    ends its subscriptions to `old_topics`, which such a session may still hold.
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
        on_connect: Callable[[], None] = lambda: None,
        resumes: bool = False,
        old_topics: Sequence[str] = (),
    ) -> None:
        self.broker = Broker(broker) if isinstance(broker, str) else broker
        self.subscribed = threading.Event()
        """Set while connected and subscribed. Most brokers have sent every retained message of the topics by then."""
        split_address("--broker", self.broker.address)
        last_words = (will.topic, will.payload, will.qos, will.retain) if will else None
        self._session = Session(self.broker, client_id, topics, persistent, last_words, old_topics)
        self._receive, self._allowed, self._on_connect = receive, allowed, on_connect
        self._resumes, self._has_connected = resumes, False
        self._limits, self._lacks, self._lost_s = Limits(), "", -math.inf
        self._refused = RefusedTopics(self.broker)
        self._queue = SendQueue(self._refused)
        self._hang_ups = HangUps(self._limits, self._queue)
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
            self._queue.unsent.extend(messages)
            self._ring()

    @property
    def backlog(self) -> int:
        """Messages that the broker has neither taken nor refused."""
        return len(self._queue)

    @property
    def refused(self) -> dict[str, str]:
        """By topic, what the broker does not allow there. It is replaced, never changed."""
        return self._refused.texts

    @property
    def notices(self) -> dict[str, str]:
        """By kind, what is wrong with the broker although it can be reached."""
        found = {"limits": self._lacks}
        if time.monotonic() - self._lost_s < NOTICE_S:
            found["session"] = _LOST
        if self._hang_ups.count >= HANG_UPS:
            cure = "see its log, and check that no second twin has this plant's id"
            found["connection"] = f"keeps ending the connection ({self._failure or 'it gives no reason'}); {cure}"
        return {kind: f"the broker at {self.broker} {text}" for kind, text in found.items() if text}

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
            pause_s = min(RETRY_S * 2 ** min(max(0, self._hang_ups.count - HANG_UPS), 10), LONGEST_RETRY_S)
            self._closing.wait(REFUSED_RETRY_S if isinstance(self._failure, refusals.Refused) else pause_s)

    def _may_speak(self) -> bool:
        """Whatever it has to send is out of date by the time that it may speak again."""
        if not (allowed := self._allowed()):
            self._queue.clear()
        return allowed

    def _attend(self) -> None:
        """For as long as one connection lasts. A broker that lacks MQTT 5 may simply hang up on it."""
        self._limits.expire(began_s := time.monotonic())
        for is_5 in (True, False):
            connection = None
            try:
                with closing(connection := Connection(self._session, is_5, self._bell, self._limits)):
                    self._converse(connection, began_s)
                return
            except refusals.Lacking as lack:
                self._limits.retains &= not lack.retain
                self._limits.confirms &= lack.retain
                self._limits.learned_s, self._failure = began_s, lack
                return
            except OSError as error:
                if connection and connection.accepted:
                    self._hang_ups.note(time.monotonic() - began_s < SHORT_S, is_5)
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
                self._queue.requeue()

    def _note(self, failure: ConnectionError) -> None:
        if self._waited_for and self._allowed() and str(failure) != str(self._failure):
            log.warning("no connection to the broker at %s: %s; trying again", self.broker, failure)
        self._failure = failure

    def _converse(self, connection: Connection, began_s: float) -> None:
        while not self._closing.is_set():
            connection.wait(RETRY_S)
            if not self._may_speak():
                return
            self._read(connection)
            self._hang_ups.count *= time.monotonic() - began_s < SHORT_S
            if connection.caught_up:
                if not self.subscribed.is_set():
                    self._greet(connection)
                self._queue.hand_over(connection, 1 if self._hang_ups.one_by_one else connection.max_in_flight)
            if not self._may_speak():
                return
            connection.flush()
        if self._may_speak():
            connection.sign_off()

    def _read(self, connection: Connection) -> None:
        arrived = connection.receive()
        connection.keep_alive()
        for number, code in connection.answers:
            if message := self._queue.answer(number, code):
                self._hang_ups.note_answer(message, connection.limits.retains)
        if arrived.messages:
            self._receive(arrived.messages)
        connection.queue(b"".join(arrived.receipts))

    def _greet(self, connection: Connection) -> None:
        self._refused.clear(self._session.topics)
        for topic, code in connection.refused_topics.items():
            self._refused.add(topic, "subscription to", f"{refusals.reason(PacketTypes.SUBACK, code)}; check its ACL")
        self._check_session(connection)
        if (lacks := connection.limits.lacks()) and lacks != self._lacks:
            log.warning("the broker at %s %s", self.broker, lacks)
        self._failure, self._waited_for, self._lacks = self._failure if self._hang_ups.count else None, True, lacks
        self._on_connect()
        self.subscribed.set()

    def _check_session(self, connection: Connection) -> None:
        # The embedded broker starts and ends with the twin, so no event can have come in between.
        is_embedded = not connection.is_5 and is_loopback(split_address("--broker", self.broker.address)[0])
        expected = self._session.persistent and (self._has_connected or (self._resumes and not is_embedded))
        if expected and not connection.resumed:
            self._lost_s = time.monotonic()
            log.warning("the broker at %s %s", self.broker, _LOST)
        self._has_connected = True


def read_retained(
    broker: Broker | str, client_id: str, topic: str, timeout_s: float, allowed: Callable[[], bool] = lambda: True
) -> bytes | None:
    """The message that the broker holds for a topic. Ends any session that it keeps for `client_id`."""
    found: list[Message] = []
    link = Link(broker, client_id, [topic], found.extend, allowed=allowed)
    link.start()
    try:
        link.wait_until_subscribed(timeout_s)
        deadline_s = time.monotonic() + LATE_RETAINED_S
        while not found and time.monotonic() < deadline_s:
            time.sleep(0.005)
    finally:
        link.close()
    return next((message.payload for message in reversed(found) if message.topic == topic), None)
