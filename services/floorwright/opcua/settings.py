"""The `opcua` section of the twin's configuration."""

import importlib.util
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from floorwright.model.names import topic_level
from floorwright.model.validation import Faults
from floorwright.runtime.addresses import is_loopback
from floorwright.runtime.settings import Settings
from floorwright.v1.config_pb2 import OpcUaServer, Source

TOPIC = "$opcua"
"""What a server's values are handed to the twin under, as if they were messages. No broker carries it."""
READ = ("state", "load", "step", "mode")
WRITTEN = ("next_step", "next_load")
"""The load last, so that a station which acts on it finds the step in place."""
POLICIES = ("Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss")
_NODE_ID = re.compile(r"(ns=\d{1,5};|nsu=[^;]+;)?(i=\d{1,10}|[sgb]=.+)")


@dataclass(frozen=True)
class Server:
    number: int
    entry: OpcUaServer
    password: str = field(repr=False)
    certificate: bytes
    key: bytes = field(repr=False)
    server_certificate: bytes
    interval_s: float

    def topic(self, station: str) -> str:
        has_load = any(each.load for each in self.entry.stations if each.id == station)
        return f"{_prefix(self.number, has_load)}/{topic_level(station)}"


def sources_of(number: int, entry: OpcUaServer) -> Iterator[Source]:
    """How the messages of a feed are read. A station with no node for its load must not be waited on to name one."""
    for has_load in sorted({bool(each.load) for each in entry.stations}):
        fields = {name: name for name in READ if has_load or name != "load"}
        yield Source(
            decoder="json",
            topics=[f"{_prefix(number, has_load)}/+"],
            fields={**fields, "time": "time", "quality": "good", "remember": True},
            packml=entry.packml,
        )


def _prefix(number: int, has_load: bool) -> str:
    return f"{TOPIC}/{number}" if has_load else f"{TOPIC}/{number}-no-load"


def read_servers(settings: Settings, stations: Collection[str]) -> list[Server]:
    """Raises InvalidInput."""
    entries, faults = settings.message.opcua, Faults()
    if entries and not importlib.util.find_spec("asyncua"):
        raise settings.fault("opcua", 'its library is not installed; run pip install "floorwright[opcua]"')
    with settings.locating():
        for number, entry in enumerate(entries):
            _check(f"opcua[{number}]", entry, stations, faults)
        faults.index("opcua", "station", (station.id for entry in entries for station in entry.stations))
        faults.raise_any()
    return [
        Server(
            number,
            entry,
            settings.secret(f"opcua[{number}].password"),
            settings.contents(f"opcua[{number}].certificate_file"),
            settings.contents(f"opcua[{number}].key_file"),
            settings.contents(f"opcua[{number}].server_certificate_file"),
            entry.interval_s if entry.HasField("interval_s") else 0.25,
        )
        for number, entry in enumerate(entries)
    ]


def _check(path: str, entry: OpcUaServer, stations: Collection[str], faults: Faults) -> None:
    host = _host(entry.url)
    if not host:
        faults.add(f"{path}.url", "this is no address of a server; write one such as opc.tcp://plc4:4840, with no user")
    files = {name: getattr(entry, name) for name in ("certificate_file", "key_file", "server_certificate_file")}
    for name in (name for name in files if not files[name]) if any(files.values()) or entry.policy else ():
        faults.add(f"{path}.{name}", f"a secure connection needs all of {', '.join(files)}")
    if entry.policy:
        faults.lookup(f"{path}.policy", "security policy", entry.policy, dict.fromkeys(POLICIES, 0))
    if entry.HasField("password") and not entry.username:
        faults.add(f"{path}.password", "it is sent only with a name; set username")
    elif entry.HasField("password") and host and not (entry.certificate_file or is_loopback(host)):
        faults.add(f"{path}.password", "it could be read on its way; give the certificates of a secure connection")
    if entry.HasField("interval_s"):
        faults.number(f"{path}.interval_s", entry.interval_s, 0.01, 60)
    if not entry.stations:
        faults.add(f"{path}.stations", "there are none; list each with its id and the node of its state")
    for number, station in enumerate(entry.stations):
        place = f"{path}.stations[{number}]"
        faults.lookup(f"{place}.id", "station", station.id, dict.fromkeys(stations, 0))
        for name in (*READ, *WRITTEN):
            if ((node := getattr(station, name)) or name == "state") and not _NODE_ID.fullmatch(node):
                faults.add(
                    f"{place}.{name}", f'"{node}" is no node id; write one such as ns=3;s=Line.State or ns=2;i=7'
                )


def _host(url: str) -> str:
    try:
        parts = urlsplit(url)
        return (parts.hostname or "") if parts.scheme == "opc.tcp" and parts.port and not parts.username else ""
    except ValueError:
        return ""
