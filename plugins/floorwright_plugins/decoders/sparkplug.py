"""Sparkplug B: follows each edge node's session, and reads its metrics as what its stations say."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.settings import read_only, refuse_others
from floorwright_plugins.decoders.sparkplug_payload import read_payload, rebirth_request, value_of
from floorwright_plugins.decoders.stations import Stations, Word
from floorwright_plugins.decoders.values import Record, instant, text

REBIRTH_INTERVAL_S = 5
MAX_NODES = 10_000
USUAL_STATE = "StateCurrent"
_FROM_NODES = frozenset({"NBIRTH", "NDATA", "NDEATH", "DBIRTH", "DDATA", "DDEATH"})
_ANY_STATION = "{station}"


@dataclass
class _Node:
    born: bool = False
    session: int | None = None
    """The `bdSeq` of its birth."""
    seq: int = 0
    asked_s: float = -math.inf
    devices: set[str] = field(default_factory=set)
    aliases: dict[tuple[str, int], str] = field(default_factory=dict)
    """By device too: the standard makes them unique in a node, but not every node does."""
    datatypes: dict[tuple[str, str], int] = field(default_factory=dict)
    values: dict[tuple[str, bool], Record] = field(default_factory=dict)
    """By station, and by whether they are historical. A node sends only what has changed."""


def open_decoder(listening: Listening) -> Decode:
    return _Host(listening).decode


class _Host:
    def __init__(self, listening: Listening) -> None:
        source = listening.source
        self._subject = "type" if source.fields.type else "state"
        read_only(listening, "fields", "stations", *(["packml"] if self._subject == "state" else []))
        read = ("load", "step", "expected_end", *(("type", "types") if source.fields.type else ("state",)))
        refuse_others(source.fields, read, 'decoder "sparkplug"', "fields.")
        self._publish = listening.publish
        self._stations = Stations(listening)
        self._nodes: dict[str, _Node] = {}
        given = {role.name: name for role, name in source.fields.ListFields() if isinstance(name, str)}
        self._roles: dict[str, tuple[str, str]] = {}
        """By metric: what it tells, and of which station if its name says so."""
        for role, name in ({self._subject: USUAL_STATE} | given).items():
            for station in (*listening.known.stations, *source.stations) if _ANY_STATION in name else ("",):
                self._roles[name.replace(_ANY_STATION, station)] = role, station

    def decode(self, message: Message) -> Iterator[Event]:
        levels = message.topic.split("/")
        if len(levels) not in (4, 5) or levels[2] not in _FROM_NODES or levels[1] == "STATE":
            return
        namespace, group, kind, *names = levels
        name, device = f"{group}/{names[0]}", "/".join([group, *names])
        if name not in self._nodes and len(self._nodes) >= MAX_NODES:
            raise ValueError(f"{MAX_NODES:,} edge nodes have been heard, which is the limit; narrow the topics")
        node, payload = self._nodes.setdefault(name, _Node()), read_payload(message.payload)
        commands = f"{namespace}/{group}/NCMD/{names[0]}"
        if message.retained:  # against the standard, and of a session that may be long over
            self._ask_for_rebirth(node, commands)
        elif kind == "NDEATH":
            yield from _death(name, node, payload)
        elif kind == "NBIRTH":
            self._nodes[name] = node = _Node(True, _session(payload), payload.seq, node.asked_s)
            yield from self._birth(node, device, payload)
        elif self._follows(node, payload, commands):
            if kind == "DBIRTH":
                yield from self._birth(node, device, payload)
            elif kind == "DDEATH":
                node.devices.discard(device)
                yield _connection(device, False)
            else:
                yield from self._data(node, device, payload, commands)

    def _follows(self, node: _Node, payload: Any, commands: str) -> bool:
        """False for a repeat, and for a message that a later one has overtaken."""
        step = (payload.seq - node.seq) % 256 if node.born and payload.HasField("seq") else 1
        if not node.born or step > 1:
            self._ask_for_rebirth(node, commands)
        if 0 < step < 128:
            node.seq = payload.seq
        return 0 < step < 128

    def _ask_for_rebirth(self, node: _Node, commands: str) -> None:
        if (now_s := time.monotonic()) - node.asked_s >= REBIRTH_INTERVAL_S:
            node.asked_s = now_s
            self._publish(commands, rebirth_request(time.time_ns() // 10**6))

    def _birth(self, node: _Node, device: str, payload: Any) -> Iterator[Event]:
        node.devices.add(device)
        for metric in payload.metrics:
            node.datatypes[device, metric.name] = metric.datatype
            if metric.HasField("alias"):
                node.aliases[device, metric.alias] = metric.name
        yield _connection(device, True)
        yield from self._words(node, device, payload, birth=True)

    def _data(self, node: _Node, device: str, payload: Any, commands: str) -> Iterator[Event]:
        yield Event(source=device)
        if device not in node.devices or not all(m.name or (device, m.alias) in node.aliases for m in payload.metrics):
            self._ask_for_rebirth(node, commands)
        # Without a birth the other metrics are not known, and the state alone might be taken for another load's.
        if device in node.devices:
            yield from self._words(node, device, payload)

    def _words(self, node: _Node, device: str, payload: Any, birth: bool = False) -> Iterator[Event]:
        """Metrics that come together belong together, until one of them comes again."""
        changes: dict[tuple[str, bool], Record] = {}
        for metric in payload.metrics:
            name = metric.name or node.aliases.get((device, metric.alias), "")
            role, station = self._role(name)
            if role and (station := station or self._station_of(device)):
                key = station, metric.is_historical
                if role in changes.get(key, ()):
                    yield from self._say(node, device, key, changes.pop(key), birth)
                change = changes.setdefault(key, {})
                change[role] = value_of(metric, metric.datatype or node.datatypes.get((device, name), 0))
                if role == self._subject or "time" not in change:
                    change["time"] = metric.timestamp or payload.timestamp
        for key, change in changes.items():
            yield from self._say(node, device, key, change, birth)

    def _role(self, metric: str) -> tuple[str, str]:
        """A name with no folder in the configuration is found in any folder."""
        return self._roles.get(metric) or self._roles.get(metric.replace(".", "/").rpartition("/")[2], ("", ""))

    def _station_of(self, device: str) -> str:
        return self._stations.find(device) or device.rpartition("/")[2]

    def _say(self, node: _Node, device: str, key: tuple[str, bool], change: Record, birth: bool) -> Iterator[Event]:
        values = node.values.setdefault(key, {})
        values.update(change)
        if value := text(values.get(self._subject)):
            names = text(values.get("load")), text(values.get("step"))
            word = Word(device, key[0], value, instant(values["time"]), *names, "", instant(values.get("expected_end")))
            if self._subject == "state":
                yield from self._stations.is_in(word)
            elif "type" in change:
                yield from self._stations.still(word) if birth else self._stations.happened(word)


def _death(name: str, node: _Node, payload: Any) -> Iterator[Event]:
    """The will of an earlier session may come after the next birth."""
    if node.born and None not in (node.session, _session(payload)) and _session(payload) != node.session:
        return
    yield from (_connection(device, False) for device in sorted(node.devices | {name}))
    node.born, node.devices = False, set()


def _session(payload: Any) -> int | None:
    return next((value_of(metric, 0) for metric in payload.metrics if metric.name == "bdSeq"), None)


def _connection(device: str, online: bool) -> Event:
    return Event(source=device, connection={"online": online})
