"""A paho client that reads and writes its socket in blocks."""

import socket
from contextlib import suppress
from io import BytesIO

import paho.mqtt.client as mqtt

from floorwright.sdk.decoding import Message

BLOCK_BYTES = 2**20
PUBLISH, PUBACK = 0x30, b"\x40\x02"


class BufferedClient(mqtt.Client):
    """paho makes five system calls and several objects for each message that it receives and acknowledges, which
    takes longer than storing the message does. So messages are cut out of the stream here, and paho is left the
    session and all that is sent. Subscribe with QoS 1 at most."""

    unsent = b""
    _unread = b""
    _packet = BytesIO()
    _queued: list[bytes | bytearray] | None = None

    def receive(self) -> tuple[list[Message], bytes]:
        """The messages that have come, and the bytes that `acknowledge` them."""
        with suppress(BlockingIOError):
            if not (block := super()._sock_recv(BLOCK_BYTES)):
                raise ConnectionError("the broker closed the connection")
            self._unread += block
        data, start, messages = self._unread, 0, []
        receipts: list[bytes] = []
        while span := _body(data, start):
            (body, end), flags = span, data[start]
            if flags & 0xF0 == PUBLISH:
                named = body + 2 + (data[body] << 8 | data[body + 1])
                payload = named + 2 if flags & 0b110 else named
                receipts += (PUBACK, data[named:payload]) if payload > named else ()
                topic = data[body + 2 : named].decode(errors="replace")
                messages.append(Message(topic, data[payload:end], bool(flags & 1)))
            else:
                self._packet = BytesIO(data[start:end])
                if code := self.loop_read():
                    raise ConnectionError(mqtt.error_string(code).rstrip("."))
            start = end
        self._unread = data[start:]
        return messages, b"".join(receipts)

    def acknowledge(self, receipts: bytes) -> None:
        self._sock_send(receipts)

    def flush(self) -> None:
        """Sends as much as the socket takes; the rest stays `unsent`."""
        if self._queued:
            self.unsent, self._queued = b"".join([self.unsent, *self._queued]), None
        if self.unsent:
            try:
                self.unsent = self.unsent[super()._sock_send(self.unsent) :]
            except BlockingIOError:
                return

    def sign_off(self) -> None:
        """Says goodbye, so that the broker drops the last will. paho's own way closes the socket before a flush."""
        connection = self.socket()
        assert isinstance(connection, socket.socket)
        connection.settimeout(1)
        connection.sendall(b"".join([self.unsent, *(self._queued or ()), bytes([mqtt.DISCONNECT, 0])]))

    def _sock_recv(self, bufsize: int) -> bytes:
        if data := self._packet.read(bufsize):
            return data
        raise BlockingIOError

    def _sock_send(self, buf: bytes | bytearray) -> int:
        if self._queued is None:
            self._queued = []
        self._queued.append(buf)
        return len(buf)


def _body(data: bytes, start: int) -> tuple[int, int] | None:
    """Where the body of the packet at `start` begins and ends; None if it has not all come."""
    length = 0
    for count, byte in enumerate(data[start + 1 : start + 5]):
        length |= (byte & 127) << 7 * count
        if byte < 128:
            body = start + count + 2
            return (body, body + length) if body + length <= len(data) else None
    return None
