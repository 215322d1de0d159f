"""Follows the stations of one server: their values become messages, and their next jobs are written back."""

import asyncio
import json
import logging
import threading
from collections import defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from asyncua import Client, Node, ua
from asyncua.ua.uaerrors import UaStatusCodeError

from floorwright.opcua.session import find_node, new_client, write_text
from floorwright.opcua.settings import READ, WRITTEN, Server
from floorwright.plugin_api.decoding import Message

log = logging.getLogger(__name__)
logging.getLogger("asyncua").setLevel(logging.CRITICAL)  # it logs a traceback for every try; `problems` says it once

FIRST_RETRY_S, LONGEST_RETRY_S = 0.5, 15
WRITE_AGAIN_S = 10
QUEUED_VALUES = 100
"""For each node at the server, so that a state which lasts less than `interval_s` is not lost."""

NextJobs = Callable[[], Mapping[str, tuple[str, str]]]
"""By station, the step and the load that it is to start next."""
Record = dict[str, Any]


class Feed:
    """Runs on a thread of its own, and reconnects for ever. Its callbacks may block."""

    def __init__(self, server: Server, receive: Callable[[list[Message]], None], next_jobs: NextJobs) -> None:
        self.url = server.entry.url
        self.problems: dict[str, str] = {}
        """By the server's address or a node's id. It is replaced, never changed."""
        self._server, self._receive, self._next_jobs = server, receive, next_jobs
        self._readers: dict[ua.NodeId, list[tuple[str, str]]] = {}
        self._changes: list[tuple[str, Record]] = []
        self._written: dict[str, str] = {}
        self._write_at_s: dict[str, float] = {}
        self._ended = ""
        self._closing = threading.Event()
        self._thread = threading.Thread(target=lambda: asyncio.run(self._run()), name="opcua", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join()

    def datachange_notification(self, node: Node, value: Any, data: Any) -> None:
        """asyncua calls it by this name."""
        told: ua.DataValue = data.monitored_item.Value
        times = (time for time in (told.SourceTimestamp, told.ServerTimestamp) if time and time.year > 2001)
        time, is_good = next(times, datetime.now(UTC)), told.StatusCode is None or told.StatusCode.is_good()
        plain = value.Text if isinstance(value, ua.LocalizedText) else value
        for station, role in self._readers.get(node.nodeid, ()):
            self._changes.append((station, _record({role: plain}, time, is_good)))

    def status_change_notification(self, status: Any) -> None:
        """asyncua calls it by this name, when the server has ended the subscription."""
        self._ended = str(status.Status.name)

    async def _run(self) -> None:
        retry_s = FIRST_RETRY_S
        while not self._closing.is_set():
            try:
                async with await new_client(self._server) as client:
                    await self._subscribe(client)
                    retry_s = FIRST_RETRY_S
                    await self._follow(client)
            except Exception as error:
                if not self._closing.is_set():
                    await self._lose(error)
            await asyncio.to_thread(self._closing.wait, retry_s)
            retry_s = min(2 * retry_s, LONGEST_RETRY_S)

    async def _subscribe(self, client: Client) -> None:
        """A node that the server lacks costs only its own station."""
        self._readers, self._written, self._write_at_s, self._ended = defaultdict(list), {}, {}, ""
        names: dict[Node, str] = {}
        for station in self._server.entry.stations:
            for role in (role for role in READ if getattr(station, role)):
                names[node := await find_node(client, getattr(station, role))] = getattr(station, role)
                self._readers[node.nodeid].append((station.id, role))
        interval_ms = 1000 * self._server.interval_s
        subscription = await client.create_subscription(interval_ms, self)
        handles = await subscription.subscribe_data_change(
            list(names), queuesize=QUEUED_VALUES, sampling_interval=ua.Double(min(50, interval_ms))
        )
        assert isinstance(handles, list)
        self.problems = {}
        for name, handle in zip(names.values(), handles, strict=True):
            if isinstance(handle, ua.StatusCode):
                self._note(name, f'does not let node "{name}" be read ({handle.name}); correct its id, or its rights')

    async def _follow(self, client: Client) -> None:
        while not await asyncio.to_thread(self._closing.wait, self._server.interval_s):
            await client.check_connection()
            if self._ended:
                raise ConnectionError(f"it ended the subscription ({self._ended})")
            await self._hand_over()
            await self._write_back(client, await asyncio.to_thread(self._next_jobs))

    async def _hand_over(self) -> None:
        """A server gives each node's values in order, but not those of different nodes."""
        by_station: dict[str, list[Record]] = defaultdict(list)
        changes, self._changes = self._changes, []
        for station, record in sorted(changes, key=lambda change: change[1]["time"]):
            by_station[station].append(record)
        messages = [
            Message(self._server.topic(station), json.dumps(records, default=str).encode())
            for station, records in by_station.items()
        ]
        if messages:
            await asyncio.to_thread(self._receive, messages)

    async def _write_back(self, client: Client, jobs: Mapping[str, tuple[str, str]]) -> None:
        now_s = asyncio.get_running_loop().time()
        for station in self._server.entry.stations:
            for role, text in zip(WRITTEN, jobs.get(station.id, ("", "")), strict=True):
                name = getattr(station, role)
                if not name or self._written.get(name) == text or now_s < self._write_at_s.get(name, 0):
                    continue
                try:
                    await write_text(await find_node(client, name), text)
                except (UaStatusCodeError, ValueError) as error:
                    self._write_at_s[name] = now_s + WRITE_AGAIN_S
                    self._note(name, f'does not take the next job at node "{name}": {error}')
                else:
                    self._written[name] = text
                    self.problems = {key: why for key, why in self.problems.items() if key != name}

    async def _lose(self, error: Exception) -> None:
        """What is remembered of its stations may no longer be true."""
        if self.url not in self.problems:
            now = datetime.now(UTC)
            for station in self._server.entry.stations:
                roles = dict.fromkeys(role for role in READ if getattr(station, role))
                self._changes.append((station.id, _record(roles, now, False)))
        why = str(error) or "it does not answer; if it needs a secure connection, check that it trusts the certificate"
        self._note(self.url, f"cannot be reached: {why}")
        with suppress(Exception):  # a store that has failed says so itself
            await self._hand_over()

    def _note(self, subject: str, text: str) -> None:
        text = f"the OPC UA server at {self.url} {text}"
        if self.problems.get(subject) != text:
            log.warning("%s", text)
        self.problems = {**self.problems, subject: text}


def _record(values: Record, time: datetime, is_good: bool) -> Record:
    """A null is sent as empty text, which a map tells from a value that is left out."""
    time_us = round(time.replace(tzinfo=time.tzinfo or UTC).timestamp() * 1e6)
    return {role: "" if value is None else value for role, value in values.items()} | {"time": time_us, "good": is_good}
