"""What a decoder needs: it turns one device protocol's MQTT messages into the twin's events."""

import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from floorwright.model.instants import read_time
from floorwright.v1.config_pb2 import Source
from floorwright.v1.events_pb2 import Event, StepAction
from floorwright.v1.plant_pb2 import Plant

__all__ = [
    "Decode",
    "Decoder",
    "Event",
    "Known",
    "Listening",
    "Message",
    "Source",
    "StepAction",
    "read_json",
    "read_time",
]


class Message(NamedTuple):
    topic: str
    payload: bytes
    retained: bool = False
    """Whether the broker had it in store, so that it may be old and says nothing of the device being alive."""


Decode = Callable[[Message], Iterable[Event]]
"""Raises ValueError, with the cause and the cure, for a message that it cannot read.

As a generator, it finds each event that it has yielded in `Known`. An event with only a `source` is a sign
of life: it keeps the device from going stale, and is not stored.
"""


class Known(Protocol):
    """What the twin knows at this moment. A decoder that asks here need remember nothing over a restart.

    The properties are quick. The methods may take milliseconds, so call them only when a device's state changes.
    """

    @property
    def stations(self) -> Collection[str]: ...

    @property
    def loads(self) -> Collection[str]: ...

    @property
    def devices(self) -> Collection[str]:
        """Those that have ever said whether they are connected."""

    @property
    def carriers(self) -> Mapping[str, str]:
        """By a carrier's tag in lower case, the load that it has been bound to; empty text once it is freed."""

    @property
    def now_us(self) -> int:
        """Plant time, in microseconds since 1970."""

    def running(self, station: str) -> tuple[str, str] | None:
        """The load and step that the station is working on."""

    def next_step(self, load: str, station: str = "") -> str | None:
        """Its first step that has not finished; of those that the station can do, if there are any."""

    def can_do(self, station: str, load: str, step: str) -> bool:
        """Whether the plant lists the station for that step of the load."""

    def loads_of(self, order: str) -> Sequence[str]:
        """Empty unless this is the name of an order, and not that of a load too."""

    def next_load(self, station: str, among: Collection[str] | None = None) -> str | None:
        """Of the loads with a step to come that the station can do, the readiest, and then the one planned first."""

    def is_down(self, station: str) -> bool:
        """Whether the station's last word was that it is down."""

    def last_report_us(self, station: str) -> int:
        """The time that the station gave in its latest report; 0 if there is none."""


@dataclass(frozen=True)
class Listening:
    """What a decoder is opened with."""

    source: Source
    """Its entry in the twin's configuration."""
    plant: Plant
    root: str
    """What the plant's own topics begin with, such as "floorwright/v1/pbu-yard"."""
    publish: Callable[[str, bytes], None]
    """Sends a payload to a topic with QoS 0, for protocols that must ask a device for something."""
    known: Known
    on_connect: Callable[[Callable[[], None]], None] = lambda callback: None
    """Takes a function, which is then called as a decoder is, each time that the twin has connected to its broker."""
    note: Callable[[str], None] = lambda text: None
    """Takes a remark on the message that is being read, such as why it gives no event. Only `decode` prints it."""


@dataclass(frozen=True)
class Decoder:
    """`open` is called once for each source that names the decoder, and may raise ValueError for bad settings.

    The function that it returns runs in the twin's process, one message at a time, and must be quick.
    What it remembers is lost at a restart; the events that it has given are not.
    """

    name: str
    description: str
    open: Callable[[Listening], Decode]
    topics: Sequence[str] = ()
    """The usual topic filters. "{root}" stands for `Listening.root` and "{plant}" for the plant's id. Use one in
    each, or two plants on one broker hear each other's devices."""
    always: bool = False
    """Whether it listens on its usual topics even if no source names it."""
    stale_after_s: float = 0
    """A device that has been silent this long is stale; 0 for never."""


_read_value = json.JSONDecoder().raw_decode


def read_json(payload: bytes) -> Any:
    """Raises ValueError if the payload is not JSON in UTF-8."""
    try:
        text = payload.decode()
        if text[:1] == "{" and (read := _read_value(text))[1] == len(text):  # nearly all, and a quarter faster
            return read[0]
        return json.loads(text.removeprefix("\ufeff"))
    except (ValueError, RecursionError) as error:
        raise ValueError(f"the payload is not JSON in UTF-8: {error}") from None
