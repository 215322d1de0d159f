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
from dataclasses import dataclass, field

import paho.mqtt.client as mqtt
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties

from floorwright.mqtt import packets, refusals
from floorwright.mqtt.access import Broker
from floorwright.mqtt.packets import FAILURE, PUBLISH, RECEIPT, counted, past_properties
from floorwright.plugin_api.decoding import Message
from floorwright.runtime.addresses import split_address

KEEPALIVE_S = 60
ANSWER_S = 3
"""A broker that lacks MQTT 5 may never answer a request for it."""
BLOCK_BYTES = 2**20
MAX_IN_FLIGHT = 200
MAX_UNACKNOWLEDGED = 1000
"""What the broker may send ahead, and so the most that one commit stores."""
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


@dataclass
class Arrivals:
    messages: list[Message] = field(default_factory=list)
    receipts: list[bytes] = field(default_factory=list)
    """What to `queue` once the messages are dealt with."""
    answers: list[tuple[int, int]] = field(default_factory=list)
    """The numbers of messages of ours that the broker has answered, each with its reason code."""


class Connection:
    """Raises OSError when the connection fails, and its subclass Refused when trying again will not help."""

    def __init__(self, session: Session, is_5: bool, bell: socket.socket) -> None:
        self.accepted = False
        self.caught_up = False
        """Whether every retained message of the topics has come."""
        self.refused_topics: dict[str, int] = {}
        self.max_in_flight = MAX_IN_FLIGHT
        self._session, self._is_5 = session, is_5
        self._max_bytes, self._keepalive_s = math.inf, KEEPALIVE_S
        self._unread, self._unsent = b"", bytearray()
        self._client = _client(session, is_5)  # it closes the socket when it is collected
        self._socket = _connect(self._client, session, is_5)
        self._heard_s = self._pinged_s = time.monotonic()
        self._bell, self._selector = bell, selectors.DefaultSelector()
        for watched in (self._socket, bell):
            self._selector.register(watched, selectors.EVENT_READ)

    def wait(self, timeout_s: float) -> None:
        """Until there is something to read or room to write, or the bell rings."""
        if not (isinstance(self._socket, ssl.SSLSocket) and self._socket.pending()):
            self._selector.modify(self._socket, selectors.EVENT_READ | selectors.EVENT_WRITE * bool(self._unsent))
            if any(key.fileobj is self._bell for key, _ in self._selector.select(timeout_s)):
                self._bell.recv(4096)

    def receive(self) -> Arrivals:
        data, start, arrived, is_5 = self._unread + self._read(), 0, Arrivals(), self._is_5
        while span := counted(data, start + 1):
            (body, end), flags = span, data[start]
            if flags & 0xF0 == PUBLISH and self.accepted:
                named = body + 2 + (data[body] << 8 | data[body + 1])
                payload = named + 2 if flags & 0b110 else named
                if payload > named:
                    arrived.receipts += RECEIPT, data[named:payload]
                if is_5:
                    payload = past_properties(data, payload) if data[payload] else payload + 1
                topic = data[body + 2 : named].decode(errors="replace")
                arrived.messages.append(Message(topic, data[payload:end], bool(flags & 1)))
            else:
                self._take(flags & 0xF0, data[body:end], arrived)
            start = end
        self._unread = data[start:]
        return arrived

    def publish(self, topic: str, payload: bytes, number: int, retain: bool) -> None:
        """Raises ValueError for a message that the broker would end the connection for."""
        packet = packets.publish(topic, payload, number, retain, self._is_5)
        if len(packet) > self._max_bytes:
            raise ValueError(f"it has {len(packet):,} bytes, and the broker takes {self._max_bytes:,}; raise its limit")
        self.queue(packet)

    def queue(self, data: bytes) -> None:
        self._unsent += data

    def keep_alive(self) -> None:
        """Call it just after `receive`, so that an answer which has come is not missed."""
        now_s = time.monotonic()
        patience_s = ANSWER_S if self._is_5 and not self.accepted else self._keepalive_s
        if self._pinged_s >= self._heard_s and now_s - self._pinged_s > patience_s:
            raise TimeoutError("it does not answer")
        if self.accepted and self._heard_s > self._pinged_s and now_s - self._pinged_s > self._keepalive_s / 2:
            self._pinged_s = now_s
            self.queue(packets.PING)

    def flush(self) -> None:
        """Sends as much as the socket takes."""
        with suppress(*_WOULD_BLOCK):
            while self._unsent:
                del self._unsent[: self._socket.send(self._unsent)]

    def sign_off(self) -> None:
        """Says goodbye, so that the broker drops the last will."""
        self._socket.settimeout(1)
        self._socket.sendall(self._unsent + packets.GOODBYE)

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

    def _take(self, kind: int, body: bytes, arrived: Arrivals) -> None:
        if not self.accepted:
            if kind != packets.CONNACK or len(body) < 2:
                raise ConnectionError("it does not speak MQTT")
            self._begin(body)
        elif kind == packets.PUBACK:
            arrived.answers.append((int.from_bytes(body[:2]), body[2] if len(body) > 2 else 0))
        elif kind == packets.SUBACK:
            codes = zip(self._session.topics, body[past_properties(body, 2) if self._is_5 else 2 :], strict=False)
            self.refused_topics = {topic: code for topic, code in codes if code >= FAILURE}
            # Retained messages follow the answer to a subscription, so one more round trip marks their end.
            self.queue(packets.unsubscribe("floorwright/none", _ABOUT_TOPICS, self._is_5))
        elif kind == packets.UNSUBACK:
            self.caught_up = True
        elif kind == packets.DISCONNECT:
            raise ConnectionError(f"it ended the session ({refusals.reason(PacketTypes.DISCONNECT, *body[:1])})")

    def _begin(self, body: bytes) -> None:
        if body[1]:
            raise refusals.of_session(self._session.broker, body[1])
        if self._is_5:
            offer, _ = Properties(PacketTypes.CONNACK).unpack(body[2:])  # type: ignore[no-untyped-call]
            self.max_in_flight = min(MAX_IN_FLIGHT, getattr(offer, "ReceiveMaximum", MAX_IN_FLIGHT))
            self._max_bytes = getattr(offer, "MaximumPacketSize", math.inf)
            self._keepalive_s = getattr(offer, "ServerKeepAlive", 0) or KEEPALIVE_S
        self.accepted, self.caught_up = True, not self._session.topics
        if self._session.topics:
            self.queue(packets.subscribe(self._session.topics, _ABOUT_TOPICS, self._is_5))


def _client(session: Session, is_5: bool) -> mqtt.Client:
    broker = session.broker
    client = mqtt.Client(
        CallbackAPIVersion.VERSION2,
        session.client_id,
        clean_session=None if is_5 else not session.persistent,
        protocol=mqtt.MQTTv5 if is_5 else mqtt.MQTTv311,
    )
    if broker.username:
        client.username_pw_set(broker.username, broker.password or None)
    if broker.tls:
        client.tls_set_context(broker.tls)
    if session.will:
        client.will_set(*session.will)
    return client


def _connect(client: mqtt.Client, session: Session, is_5: bool) -> socket.socket:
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
    if not isinstance(opened := client.socket(), socket.socket):
        raise ConnectionError("it closed the connection")
    opened.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return opened
