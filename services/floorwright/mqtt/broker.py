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
_NO_SUCH_VERSION = b"\x20\x02\x00\x01"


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

    class Discreet(Broker):  # type: ignore[misc]
        """amqtt would send each new client the retained messages of everyone's subscriptions."""

        async def _publish_retained_messages_for_subscription(self, subscription: Any, session: Any) -> None:
            if any(own.client_id == session.client_id for own, _ in self._subscriptions.get(subscription[0], ())):
                await super()._publish_retained_messages_for_subscription(subscription, session)

    config: dict[str, Any] = {
        # The socket is ours, so that no one can take the port between choosing it and listening on it.
        "listeners": {"default": {"type": "external"}},
        "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
    }
    broker = Discreet(config)
    await broker.start()

    loop, attending = asyncio.get_running_loop(), set()

    async def attend(connection: socket.socket) -> None:
        with connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            if await _asks_for_mqtt_5(connection):
                connection.recv(2**16)  # or closing would reset the connection before the answer is read
                connection.send(_NO_SUCH_VERSION)
            else:
                await broker.stream_connected(*await asyncio.open_connection(sock=connection.dup()), "default")

    async def accept() -> None:
        while True:
            attending.add(task := asyncio.create_task(attend((await loop.sock_accept(listener))[0])))
            task.add_done_callback(attending.discard)

    listener.setblocking(False)
    attending.add(asyncio.create_task(accept()))
    print(f"127.0.0.1:{listener.getsockname()[1]}", flush=True)
    await asyncio.to_thread(stop.wait)


async def _asks_for_mqtt_5(connection: socket.socket) -> bool:
    """amqtt would leave such a client waiting, where it should be told to try 3.1.1."""
    while True:
        try:
            return b"\x00\x04MQTT\x05" in connection.recv(12, socket.MSG_PEEK)
        except BlockingIOError:
            await asyncio.sleep(0.005)


def _main() -> None:
    stop = stop_signal()
    logging.disable(logging.CRITICAL)  # amqtt logs a traceback for every client that goes away abruptly
    # Not asyncio.run: with nothing to save, there is no reason to wait for each session to wind down.
    asyncio.new_event_loop().run_until_complete(_serve(_listen(int(sys.argv[1])), stop))
    os._exit(0)


if __name__ == "__main__":
    _main()
