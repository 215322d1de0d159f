"""The packets of MQTT 3.1.1 and 5 that pass once a session is open."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from floorwright.plugin_api.decoding import Message

CONNACK, PUBLISH, PUBACK, PUBREL, SUBACK, UNSUBACK, DISCONNECT = 0x20, 0x30, 0x40, 0x60, 0x90, 0xB0, 0xE0
PING, GOODBYE = b"\xc0\x00", b"\xe0\x00"
_RECEIPTS = {0b010: b"\x40\x02", 0b100: b"\x50\x02"}
"""By a message's QoS bits: with its number after it, this acknowledges it."""
_COMPLETE = b"\x70\x02"
_NOT_MQTT = "it sent a packet that is not MQTT"
FAILURE = 0x80
"""Reason codes from this one up are refusals."""
_SUBSCRIBE, _UNSUBSCRIBE = 0x82, 0xA2
_MAX_TEXT_BYTES, _MAX_BODY_BYTES = 2**16 - 1, 2**28 - 1


@dataclass
class Arrivals:
    messages: list[Message] = field(default_factory=list)
    receipts: list[bytes] = field(default_factory=list)
    """What to send once the messages are dealt with."""
    others: list[tuple[int, bytes]] = field(default_factory=list)
    """The kind and body of every other packet."""


def read(data: bytes, is_5: bool) -> tuple[Arrivals, bytes]:
    """The whole packets, and the bytes that are left. Raises ConnectionError for what is not MQTT."""
    arrived, start = Arrivals(), 0
    while span := counted(data, start + 1):
        (body, end), flags = span, data[start]
        if flags & 0xF0 == PUBLISH:
            named = body + 2 + int.from_bytes(data[body : body + 2])
            payload = named + 2 if flags & 0b110 else named
            if payload + is_5 > end or flags & 0b110 == 0b110:
                raise ConnectionError(_NOT_MQTT)
            if payload > named:
                arrived.receipts += _RECEIPTS[flags & 0b110], data[named:payload]
            if is_5 and (payload := past_properties(data, payload) if data[payload] else payload + 1) > end:
                raise ConnectionError(_NOT_MQTT)
            topic = data[body + 2 : named].decode(errors="replace")
            arrived.messages.append(Message(topic, data[payload:end], bool(flags & 1)))
        elif flags & 0xF0 == PUBREL:  # a broker should not send at QoS 2 when asked for 1, but some do
            arrived.receipts += _COMPLETE, data[body:end][:2].rjust(2, b"\0")
        else:
            arrived.others.append((flags & 0xF0, data[body:end]))
        start = end
    return arrived, data[start:]


def publish(topic: str, payload: bytes, number: int, retain: bool, is_5: bool) -> bytes:
    """At QoS 1, or with `number` 0 at QoS 0. Raises ValueError for what no broker would take."""
    if not topic or not set(topic).isdisjoint("+#\0"):
        raise ValueError("a topic cannot be empty or hold a wildcard")
    head = _text(topic) + (number.to_bytes(2) if number else b"") + _no_properties(is_5)
    return _packet(PUBLISH | bool(number) << 1 | retain, head + payload)


def subscribe(filters: Sequence[str], number: int, is_5: bool) -> bytes:
    """At QoS 1."""
    return _packet(_SUBSCRIBE, number.to_bytes(2) + _no_properties(is_5) + b"".join(_text(f) + b"\1" for f in filters))


def unsubscribe(topic: str, number: int, is_5: bool) -> bytes:
    return _packet(_UNSUBSCRIBE, number.to_bytes(2) + _no_properties(is_5) + _text(topic))


def counted(data: bytes, start: int) -> tuple[int, int] | None:
    """Where the bytes begin and end whose count stands at `start`; None if they have not all come."""
    length = 0
    for place, byte in enumerate(data[start : start + 4]):
        length |= (byte & 127) << 7 * place
        if byte < 128:
            begin = start + place + 1
            return (begin, begin + length) if begin + length <= len(data) else None
    if len(data) >= start + 4:
        raise ConnectionError(_NOT_MQTT)
    return None


def past_properties(data: bytes, start: int) -> int:
    if not (span := counted(data, start)):
        raise ConnectionError(_NOT_MQTT)
    return span[1]


def _packet(flags: int, body: bytes) -> bytes:
    head, length = [flags], len(body)
    if length > _MAX_BODY_BYTES:
        raise ValueError(f"{length:,} bytes are more than MQTT can carry")
    while length > 127:
        head.append(length & 127 | 128)
        length >>= 7
    return bytes([*head, length]) + body


def _text(text: str) -> bytes:
    if len(encoded := text.encode()) > _MAX_TEXT_BYTES:
        raise ValueError("the topic is longer than MQTT allows")
    return len(encoded).to_bytes(2) + encoded


def _no_properties(is_5: bool) -> bytes:
    return b"\0" if is_5 else b""
