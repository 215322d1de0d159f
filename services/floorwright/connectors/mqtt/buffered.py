"""A paho client that reads and writes its socket in blocks."""

import socket
from io import BytesIO

import paho.mqtt.client as mqtt

BLOCK_BYTES = 2**19


class BufferedClient(mqtt.Client):
    """paho makes five system calls for each message that it receives and acknowledges, which take longer than
    storing the message does. Here its owner calls `fill`, lets paho read while there is `unread`, and `flush`es."""

    unread = 0
    unsent = b""
    _block = BytesIO()
    _queued: list[bytes | bytearray] | None = None

    def fill(self) -> None:
        try:
            data = super()._sock_recv(BLOCK_BYTES)
        except BlockingIOError:
            return
        if not data:
            raise ConnectionError("the broker closed the connection")
        self._block, self.unread = BytesIO(data), len(data)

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
        if not self.unread:
            raise BlockingIOError
        data = self._block.read(bufsize)
        self.unread -= len(data)
        return data

    def _sock_send(self, buf: bytes | bytearray) -> int:
        if self._queued is None:
            self._queued = []
        self._queued.append(buf)
        return len(buf)
