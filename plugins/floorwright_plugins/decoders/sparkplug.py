"""Sparkplug B: follows each edge node's session, and reads its metrics as what its stations say."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.settings import read_only, refuse_others
from floorwright_plugins.decoders.sparkplug_payload import members, quality_of, read_payload, rebirth_request, value_of
from floorwright_plugins.decoders.stations import Naming, Stations
from floorwright_plugins.decoders.tags import BAD, Change, Tags
from floorwright_plugins.decoders.values import instant, is_good

REBIRTH_INTERVAL_S = 5
MAX_NODES = 10_000
USUAL_METRICS = {"state": "StateCurrent", "mode": "UnitModeCurrent"}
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


def open_decoder(listening: Listening) -> Decode:
    return _Host(listening).decode


class _Host:
    def __init__(self, listening: Listening) -> None:
        source = listening.source
        self._subject = "type" if source.fields.type else "state"
        read_only(listening, "fields", "stations", "host_id", *(["packml"] if self._subject == "state" else []))
        read = ("load", "step", "mode", "expected_end", *(("type", "types") if source.fields.type else ("state",)))
        refuse_others(source.fields, read, 'decoder "sparkplug"', "fields.")
        if set(source.host_id) & set("/+#\0"):
            raise ValueError(f'host_id: "{source.host_id}" holds a slash or a wildcard; use letters and digits')
        self._publish = listening.publish
        self._stations = Stations(listening)
        self._tags = Tags(listening, self._stations, self._subject, Naming.OPTIONAL)
        self._listening = listening
        listening.on_connect(self._greet)
        self._nodes: dict[str, _Node] = {}
        self._given = {role.name: name for role, name in source.fields.ListFields() if isinstance(name, str)}
        self._roles: dict[str, tuple[str, str]] = {}
        """By metric: what it tells, and of which station if its name says so."""
        for role, name in ((USUAL_METRICS if self._subject == "state" else {}) | self._given).items():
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

    def _greet(self) -> None:
        """A node reports only changes, so one that changed while the twin was away would never say so."""
        listening = self._listening
        plant = listening.root.rpartition("/")[2]
        topics = [topic.replace("{plant}", plant).split("/") for topic in listening.source.topics]
        filters = [[*(t[2:] if t[0] == "$share" else t), "#", "#", "#"] for t in topics] or [["", plant, "#", "#"]]
        known = (name.split("/") for name in (*listening.known.devices, *listening.source.stations, *self._nodes))
        named = [(levels[1], levels[3]) for levels in filters]
        for group, node in sorted({*named, *((parts[0], parts[1]) for parts in known if len(parts) in (2, 3))}):
            heard = any(f[1] in (group, "+", "#") and f[3] in (node, "+", "#") for f in filters)
            if heard and not set(group + node) & set("+#"):
                state = self._nodes.setdefault(f"{group}/{node}", _Node())
                state.asked_s = -math.inf
                self._ask_for_rebirth(state, f"spBv1.0/{group}/NCMD/{node}")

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
            for name, (member, *_) in members(metric.name, metric):
                node.datatypes[device, name] = member.datatype
            if metric.HasField("alias"):
                node.aliases[device, metric.alias] = metric.name
        if self._stations.find(self._station_of(device)):
            told = {self._role(name)[0] for owner, name in node.datatypes if owner == device}
            for role in sorted({self._subject, *self._given} - told):
                name = self._given.get(role) or USUAL_METRICS[role]
                self._listening.note(f'the birth has no metric "{name}" (fields.{role})')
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
        changes = []
        for whole in payload.metrics:
            for name, nest in members(whole.name or node.aliases.get((device, whole.alias), ""), whole):
                role, station = self._role(name)
                if role:
                    value = value_of(nest[0], nest[0].datatype or node.datatypes.get((device, name), 0))
                    value = instant(value) if role == "expected_end" else value
                    values = {role: value if all(is_good(quality_of(metric)) for metric in nest) else BAD}
                    time_us = instant(
                        next((metric.timestamp for metric in nest if metric.timestamp), payload.timestamp)
                    )
                    historical = any(metric.is_historical for metric in nest)
                    changes.append(Change(device, station or self._station_of(device), values, time_us, historical))
        return self._tags.take(changes, again=birth)

    def _role(self, metric: str) -> tuple[str, str]:
        """A name with no folder in the configuration is found in any folder."""
        return self._roles.get(metric) or self._roles.get(metric.replace(".", "/").rpartition("/")[2], ("", ""))

    def _station_of(self, device: str) -> str:
        return self._stations.find(device) or device.rpartition("/")[2]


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
