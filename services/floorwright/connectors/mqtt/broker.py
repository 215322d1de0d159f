"""The embedded broker: amqtt on loopback, in a process of its own. It keeps nothing over a restart."""

import asyncio
import logging
import os
import socket
import sys
import threading
from typing import Any

from floorwright.runtime.processes import Child, stop_signal

USUAL_PORT = 1883


def start_broker(port: int = 0) -> Child:
    """On `port` if that is free, or else on any; the child's address says which."""
    return Child("the broker", [str(port)], module=__spec__.name)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError:
        return socket.create_server(("127.0.0.1", 0))


async def _serve(listener: socket.socket, stop: threading.Event) -> None:
    from amqtt.broker import Broker

    config: dict[str, Any] = {
        # The socket is ours, so that no one can take the port between choosing it and listening on it.
        "listeners": {"default": {"type": "external"}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    broker = Broker(config)
    await broker.start()

    async def accept(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        writer.get_extra_info("socket").setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await broker.stream_connected(reader, writer, "default")

    await asyncio.start_server(accept, sock=listener)
    print(f"127.0.0.1:{listener.getsockname()[1]}", flush=True)
    await asyncio.to_thread(stop.wait)


def _main() -> None:
    stop = stop_signal()
    logging.disable(logging.CRITICAL)  # amqtt logs a traceback for every client that goes away abruptly
    # Not asyncio.run: with nothing to save, there is no reason to wait for each session to wind down.
    asyncio.new_event_loop().run_until_complete(_serve(_listen(int(sys.argv[1])), stop))
    os._exit(0)


if __name__ == "__main__":
    _main()
