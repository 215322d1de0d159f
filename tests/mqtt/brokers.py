"""Brokers with limits, on loopback."""

import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

from floorwright.mqtt.packets import counted
from tests.twin.outside import free_port

_WEBSOCKETS = """
import asyncio, sys
from amqtt.broker import Broker

async def serve():
    plugins = {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}}
    await Broker({"listeners": {"default": {"type": "ws", "bind": sys.argv[1]}}, "plugins": plugins}).start()
    print(flush=True)
    await asyncio.Event().wait()

asyncio.run(serve())
"""


@contextmanager
def websocket_broker():
    address = f"127.0.0.1:{free_port()}"
    command = [sys.executable, "-c", _WEBSOCKETS, address]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            assert process.stdout.readline()
            yield address
        finally:
            process.kill()


class HangsUp:
    """Before a broker, it stands for one that speaks only 3.1.1 and hangs up on each packet that it `refuses`."""

    def __init__(self, port, refuses):
        self.connections, self._port, self._refuses = [], port, refuses
        self._server = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self._server.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.shutdown(socket.SHUT_RDWR)
        self._server.close()

    def _serve(self):
        with suppress(OSError):
            while client := self._server.accept()[0]:
                broker = socket.create_connection(("127.0.0.1", self._port))
                for ends in ((client, broker, True), (broker, client, False)):
                    threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink, watches):
        data = b""
        with source, suppress(OSError):
            while block := source.recv(2**16):
                data += block
                while span := counted(data, 1):
                    flags, body = data[0], data[span[0] : span[1]]
                    if watches and (body.startswith(b"\0\4MQTT\5") or self._refuses(flags, body)):
                        raise OSError
                    self.connections += [body] if watches and flags == 0x10 else []
                    sink.sendall(data[: span[1]])
                    data = data[span[1] :]
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)
