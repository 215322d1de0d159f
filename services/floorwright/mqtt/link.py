"""A connection to a broker that reconnects, and acknowledges a message only after its owner has dealt with it."""

import itertools
import logging
import math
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
from floorwright.mqtt.limits import HANG_UPS, LARGE_BYTES, Limits
from floorwright.mqtt.packets import FAILURE
from floorwright.mqtt.subscriptions import old_filters, write_filters
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.addresses import is_loopback, split_address

log = logging.getLogger(__name__)

RETRY_S = 0.25
REFUSED_RETRY_S = 2
KEPT_REFUSED = 1000
SHORT_S = 10
"""After each connection in a row that the broker ends sooner than this, the link waits twice as long."""
LONGEST_RETRY_S = 30
NOTICE_S = 3600
"""How long a lost session is shown."""


_LOST = "has lost the session, and any events that it held; turn on its persistence, and check the stations' states"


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


class Link:
    """Runs on a thread of its own. It speaks MQTT 5, in which a broker says what it refuses, or else 3.1.1.

    `receive` gets the messages that have arrived together. They are acknowledged when it returns; if it raises,
    the link reconnects, and a `persistent` session gets them again. What `send` is given outlives a reconnection,
    and each topic's last retained message is sent again then, in case the broker has lost it.

    While `allowed` is false it stays off the broker, and drops all that it has to send.

    `on_connect` is called whenever it has subscribed. It `resumes` if an earlier run has left it a session. On the
    topic `memo` it keeps a list of its filters, so that the next run can end those which it wants no more.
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
        memo: str = "",
    ) -> None:
        self.broker = Broker(broker) if isinstance(broker, str) else broker
        self.subscribed = threading.Event()
        """Set while connected, once every retained message of the topics has been received."""
        self.refused: dict[str, str] = {}
        """By topic, what the broker does not allow there. It is replaced, never changed."""
        split_address("--broker", self.broker.address)
        last_words = (will.topic, will.payload, will.qos, will.retain) if will else None
        self._session = Session(self.broker, client_id, [*topics, *filter(None, [memo])], persistent, last_words)
        self._receive, self._allowed, self._on_connect = receive, allowed, on_connect
        self._resumes, self._has_connected, self._memo, self._listed = resumes, False, memo, b""
        self._limits, self._lacks, self._lost_s = Limits(), "", -math.inf
        self._hang_ups = self._suspect_hang_ups = 0
        self._has_retained = False
        self._suspect: Outgoing | None = None
        """The only message that was on its way when the broker last hung up."""
        self._one_by_one = 0
        """So many more messages are sent alone, to find one that the broker hangs up on."""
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

    @property
    def notices(self) -> dict[str, str]:
        """By kind, what is wrong with the broker although it can be reached."""
        found = {"limits": self._lacks}
        if time.monotonic() - self._lost_s < NOTICE_S:
            found["session"] = _LOST
        if self._hang_ups >= HANG_UPS:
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
            pause_s = min(RETRY_S * 2 ** min(max(0, self._hang_ups - HANG_UPS), 10), LONGEST_RETRY_S)
            self._closing.wait(REFUSED_RETRY_S if isinstance(self._failure, refusals.Refused) else pause_s)

    def _may_speak(self) -> bool:
        """Whatever it has to send is out of date by the time that it may speak again."""
        if not (allowed := self._allowed()):
            for messages in (self._unsent, self._in_flight, self._retained, self._turned_down):
                messages.clear()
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
                    self._hung_up(time.monotonic() - began_s < SHORT_S, is_5)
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

    def _hung_up(self, soon: bool, is_5: bool) -> None:
        """Under MQTT 3.1.1 that is a broker's only way to refuse a message."""
        self._hang_ups = self._hang_ups + 1 if soon else 0
        on_way = list(self._in_flight.items())
        self._one_by_one = max(self._one_by_one, len(on_way))
        suspect = on_way[0][1] if len(on_way) == 1 else None
        if is_5 and suspect and len(suspect.payload) < LARGE_BYTES:  # it would have answered with a reason
            suspect = None
        again = suspect and self._suspect and suspect.topic == self._suspect.topic
        self._suspect, self._suspect_hang_ups = suspect, self._suspect_hang_ups + 1 if again else 1
        if suspect is None or self._suspect_hang_ups < HANG_UPS:
            return
        self._suspect, self._hang_ups, self._limits.learned_s = None, 0, time.monotonic()
        if len(suspect.payload) >= LARGE_BYTES:
            self._limits.max_bytes = len(suspect.payload) * 3 // 4  # the next plan will be a little smaller
            why = f"it hangs up on these {len(suspect.payload):,} bytes; raise its limit on the size of a message"
        elif suspect.retain and self._limits.retains and not self._has_retained:
            self._limits.retains = False
            return
        else:
            why = "it hangs up on it; check its ACL"
        del self._in_flight[on_way[0][0]]
        self._give_up(suspect, why)

    def _give_up(self, message: Outgoing, why: str) -> None:
        if self._retained.get(message.topic) is message:
            del self._retained[message.topic]
        self._refuse(message.topic, "message on", why)
        if message.on_refused:
            message.on_refused()

    def _note(self, failure: ConnectionError) -> None:
        if self._waited_for and self._allowed() and str(failure) != str(self._failure):
            log.warning("no connection to the broker at %s: %s; trying again", self.broker, failure)
        self._failure = failure

    def _converse(self, connection: Connection, began_s: float) -> None:
        retry_at_s = 0.0
        while not self._closing.is_set():
            connection.wait(RETRY_S)
            if not self._may_speak():
                return
            self._read(connection)
            self._hang_ups *= time.monotonic() - began_s < SHORT_S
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
        for number, code in connection.answers:
            if message := self._in_flight.pop(number, None):
                self._one_by_one, self._suspect = max(0, self._one_by_one - 1), None
                self._has_retained |= message.retain and connection.limits.retains
                self._answered(message, code)
        messages = arrived.messages
        if self._memo and (memos := [message for message in messages if message.topic == self._memo]):
            self._listed, messages = memos[-1].payload, [m for m in messages if m.topic != self._memo]
        if messages:
            self._receive(messages)
        connection.queue(b"".join(arrived.receipts))

    def _greet(self, connection: Connection) -> None:
        self.refused = {topic: why for topic, why in self.refused.items() if topic not in self._session.topics}
        for topic, code in connection.refused_topics.items():
            self._refuse(topic, "subscription to", f"{refusals.reason(PacketTypes.SUBACK, code)}; check its ACL")
        self._check_session(connection)
        if (lacks := connection.limits.lacks()) and lacks != self._lacks:
            log.warning("the broker at %s %s", self.broker, lacks)
        self._failure, self._waited_for, self._lacks = self._failure if self._hang_ups else None, True, lacks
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
        if self._memo and self._listed != (listed := write_filters(self._session.topics)):
            for topic in old_filters(self._listed, self._session.topics):
                connection.unsubscribe(topic)
            self._listed = listed
            self._unsent.append(Outgoing(self._memo, listed, retain=True))

    def _hand_over(self, connection: Connection) -> None:
        while self._unsent and len(self._in_flight) < (1 if self._one_by_one else connection.max_in_flight):
            message = self._unsent[0]
            number = (
                next(n for n in self._numbers if n not in self._in_flight)
                if message.qos and connection.limits.confirms
                else 0
            )
            try:
                connection.publish(message.topic, message.payload, number, message.retain)
            except ValueError as error:
                self._give_up(message, str(error))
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
            self._turned_down.extend([message] if message.topic != self._memo else [])
            self._refuse(message.topic, "message on", f"{refusals.reason(PacketTypes.PUBACK, code)}; check its ACL")
            return
        if message.topic in self.refused:
            self.refused = {topic: why for topic, why in self.refused.items() if topic != message.topic}
        if message.on_delivered:
            message.on_delivered()

    def _refuse(self, topic: str, what: str, why: str) -> None:
        if topic not in self.refused and topic != self._memo and len(self.refused) < KEPT_REFUSED:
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
