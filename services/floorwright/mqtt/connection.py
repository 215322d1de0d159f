"""One connection to a broker. paho opens it; from then on its socket is read and written in blocks.

paho makes five system calls and several objects for each message that it receives and acknowledges, which takes
longer than storing the message does.
"""

import math
import selectors
import socket
import ssl
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from floorwright.mqtt import packets, refusals
from floorwright.mqtt.access import Broker
from floorwright.mqtt.limits import Limits
from floorwright.mqtt.packets import FAILURE, Arrivals, past_properties
from floorwright.runtime.addresses import split_address

KEEPALIVE_S = 60
ANSWER_S = 3
"""A broker that lacks MQTT 5 may never answer a request for it."""
BLOCK_BYTES = 2**20
MAX_IN_FLIGHT = 200
MAX_UNACKNOWLEDGED = 1000
"""What the broker may send ahead, and so the most that one commit stores."""
MAX_FILTERS = 8
"""In one request. AWS IoT Core takes no more."""
_FOR_EVER = 2**32 - 1
_ABOUT_TOPICS = 2**16 - 1
"""The number of a subscription's packets; messages have the others."""
_WOULD_BLOCK = (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError)


@dataclass(frozen=True)
class Session:
    broker: Broker
    client_id: str
    topics: Sequence[str]
    persistent: bool
    will: tuple[str, bytes, int, bool] | None
    old_topics: Sequence[str] = ()


class Connection:
    """Raises OSError when the connection fails, and its subclass Refused when trying again will not help."""

    def __init__(self, session: Session, is_5: bool, bell: socket.socket, limits: Limits) -> None:
        self.accepted = False
        self.resumed = False
        """Whether the broker still had the session."""
        self.limits = Limits(limits.max_bytes, limits.retains, limits.confirms)
        """Those that were given, with those that the broker states."""
        self.answers: list[tuple[int, int]] = []
        """The numbers of messages of ours that the last `receive` found answered, each with its reason code."""
        self.caught_up = False
        """Whether every retained message of the topics has come."""
        self.refused_topics: dict[str, int] = {}
        self.max_in_flight = MAX_IN_FLIGHT
        self.is_5 = is_5
        self._session, self._keepalive_s = session, KEEPALIVE_S
        self._unasked, self._asked = list(session.topics), list[str]()
        self._unread, self._unsent = b"", bytearray()
        self._client = _client(session, is_5, limits)  # it closes the socket when it is collected
        self._socket = _connect(self._client, session, is_5)
        self._heard_s = self._pinged_s = time.monotonic()
        self._bell, self._selector = bell, selectors.DefaultSelector()
        for watched in (self._socket, bell):
            self._selector.register(watched, selectors.EVENT_READ)

    def wait(self, timeout_s: float) -> None:
        """Until there is something to read or room to write, or the bell rings."""
        if not (self._session.broker.tls and self._socket.pending()):
            self._selector.modify(self._socket, selectors.EVENT_READ | selectors.EVENT_WRITE * bool(self._unsent))
            if any(key.fileobj is self._bell for key, _ in self._selector.select(timeout_s)):
                self._bell.recv(4096)

    def receive(self) -> Arrivals:
        arrived, self._unread = packets.read(self._unread + self._read(), self.is_5)
        self.answers = []
        for kind, body in arrived.others:
            self._take(kind, body)
        if arrived.messages and not self.accepted:
            raise ConnectionError("it does not speak MQTT")
        return arrived

    def publish(self, topic: str, payload: bytes, number: int, retain: bool) -> None:
        """Raises ValueError for a message that the broker would end the connection for."""
        packet, most = (
            packets.publish(topic, payload, number, retain and self.limits.retains, self.is_5),
            self.limits.max_bytes,
        )
        if len(packet) > most:
            raise ValueError(f"it has {len(packet):,} bytes, and the broker takes {most:,} at most; raise its limit")
        self.queue(packet)

    def queue(self, data: bytes) -> None:
        self._unsent += data

    def keep_alive(self) -> None:
        """Call it just after `receive`, so that an answer which has come is not missed."""
        now_s = time.monotonic()
        patience_s = ANSWER_S if self.is_5 and not self.accepted else self._keepalive_s
        if self._pinged_s >= self._heard_s and now_s - self._pinged_s > patience_s:
            raise TimeoutError("it does not answer")
        if self.accepted and self._heard_s > self._pinged_s and now_s - self._pinged_s > self._keepalive_s / 2:
            self._pinged_s = now_s
            self.queue(packets.PING)

    def flush(self) -> None:
        """Sends as much as the socket takes."""
        with suppress(*_WOULD_BLOCK):
            # A WebSocket says 0 until it has sent the whole frame that it has begun.
            while self._unsent and (sent := self._socket.send(self._unsent[:BLOCK_BYTES])):
                del self._unsent[:sent]

    def sign_off(self) -> None:
        """Says goodbye, so that the broker drops the last will."""
        self.queue(packets.GOODBYE)
        deadline_s = time.monotonic() + 1
        self.flush()
        while self._unsent and time.monotonic() < deadline_s:
            time.sleep(0.005)
            self.flush()

    def close(self) -> None:
        self._selector.close()
        self._socket.close()

    def _read(self) -> bytes:
        """TLS hands over one record at a time, and a broker makes one of each message."""
        blocks, size = [], 0
        try:
            while size < BLOCK_BYTES:
                if not (block := self._socket.recv(BLOCK_BYTES // 16)):
                    raise ConnectionError("it closed the connection")
                blocks.append(block)
                size += len(block)
        except _WOULD_BLOCK:
            pass
        except OSError:
            if not blocks:  # or else they may say why, and the next read fails again
                raise
        if blocks:
            self._heard_s = time.monotonic()
        return b"".join(blocks)

    def _take(self, kind: int, body: bytes) -> None:
        if not self.accepted:
            if kind != packets.CONNACK or len(body) < 2:
                raise ConnectionError("it does not speak MQTT")
            self._begin(body)
        elif kind == packets.PUBACK:
            self.answers.append((int.from_bytes(body[:2]), body[2] if len(body) > 2 else 0))
        elif kind == packets.SUBACK:
            codes = dict(zip(self._asked, body[past_properties(body, 2) if self.is_5 else 2 :], strict=False))
            self.refused_topics |= {topic: code for topic, code in codes.items() if code >= FAILURE}
            self._subscribe()
        elif kind == packets.UNSUBACK:
            self.caught_up |= int.from_bytes(body[:2]) == _ABOUT_TOPICS
        elif kind == packets.DISCONNECT:
            raise ConnectionError(f"it ended the session ({refusals.reason(PacketTypes.DISCONNECT, *body[:1])})")

    def _begin(self, body: bytes) -> None:
        if body[1]:
            raise refusals.of_session(self._session.broker, body[1])
        if self.is_5:
            self._take_offer(body[2:])
        self.accepted, self.resumed, self.caught_up = True, bool(body[0] & 1), not self._session.topics
        for number, topic in enumerate(self._session.old_topics if self.resumed else (), 1):
            self.queue(packets.unsubscribe(topic, _ABOUT_TOPICS - number, self.is_5))
        if self._session.topics:
            self._subscribe()

    def _take_offer(self, properties: bytes) -> None:
        try:
            offer, _ = Properties(PacketTypes.CONNACK).unpack(properties or b"\0")  # type: ignore[no-untyped-call]
        except Exception:  # paho has no one class for what it cannot read
            raise ConnectionError("it does not speak MQTT") from None
        self.max_in_flight = min(MAX_IN_FLIGHT, getattr(offer, "ReceiveMaximum", MAX_IN_FLIGHT))
        self._keepalive_s = getattr(offer, "ServerKeepAlive", 0) or KEEPALIVE_S
        self.limits.max_bytes = min(self.limits.max_bytes, getattr(offer, "MaximumPacketSize", math.inf))
        self.limits.retains &= bool(getattr(offer, "RetainAvailable", 1))
        self.limits.confirms &= bool(getattr(offer, "MaximumQoS", 1))

    def _subscribe(self) -> None:
        self._asked, self._unasked = self._unasked[:MAX_FILTERS], self._unasked[MAX_FILTERS:]
        if self._asked:
            self.queue(packets.subscribe(self._asked, _ABOUT_TOPICS, self.is_5))
        else:  # retained messages follow the answer to a subscription, so one more round trip marks their end
            self.queue(packets.unsubscribe("floorwright/none", _ABOUT_TOPICS, self.is_5))


def _client(session: Session, is_5: bool, limits: Limits) -> mqtt.Client:
    broker = session.broker
    client = mqtt.Client(
        CallbackAPIVersion.VERSION2,
        broker.client_for(session.client_id),
        clean_session=None if is_5 else not session.persistent,
        protocol=mqtt.MQTTv5 if is_5 else mqtt.MQTTv311,
        transport="websockets" if broker.websocket_path else "tcp",
    )
    if broker.websocket_path:
        client.ws_set_options(broker.websocket_path)
    if broker.username:
        client.username_pw_set(broker.username, broker.password or None)
    if broker.tls:
        client.tls_set_context(broker.tls)
    if session.will:
        topic, payload, qos, retain = session.will
        client.will_set(topic, payload, qos * limits.confirms, retain and limits.retains)
    return client


def _connect(client: mqtt.Client, session: Session, is_5: bool) -> Any:
    """A socket, or paho's WebSocket, which has the same methods."""
    host, port = split_address("--broker", session.broker.address)
    if is_5:
        wishes = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        wishes.SessionExpiryInterval = _FOR_EVER if session.persistent else 0
        wishes.ReceiveMaximum = MAX_UNACKNOWLEDGED
        client.connect(host.strip("[]"), port, KEEPALIVE_S, clean_start=not session.persistent, properties=wishes)
    else:
        client.connect(host.strip("[]"), port, KEEPALIVE_S)
    while client.socket() and client.want_write():
        client.loop_write()
    if (opened := client.socket()) is None:
        raise ConnectionError("it closed the connection")
    if isinstance(opened, socket.socket):
        opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return opened
