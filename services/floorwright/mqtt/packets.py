"""The packets of MQTT 3.1.1 and 5 that pass once a session is open. Nothing here uses QoS 2."""

from collections.abc import Sequence

CONNACK, PUBLISH, PUBACK, SUBACK, UNSUBACK, DISCONNECT = 0x20, 0x30, 0x40, 0x90, 0xB0, 0xE0
PING, GOODBYE = b"\xc0\x00", b"\xe0\x00"
RECEIPT = b"\x40\x02"
"""With a packet's number after it, acknowledges that packet."""
FAILURE = 0x80
"""Reason codes from this one up are refusals."""
_SUBSCRIBE, _UNSUBSCRIBE = 0x82, 0xA2
_MAX_TEXT_BYTES, _MAX_BODY_BYTES = 2**16 - 1, 2**28 - 1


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
    return None


def past_properties(data: bytes, start: int) -> int:
    if not (span := counted(data, start)):
        raise ConnectionError("it sent a packet that is not MQTT")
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
