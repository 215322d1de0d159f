"""Binds the tag of a reusable carrier to the load on it."""

from collections.abc import Callable

from floorwright.model.names import name_of_level
from floorwright.plugin_api.decoding import Message, read_json
from floorwright.twin.decide.step_reports import MAX_NAME, require
from floorwright.twin.edge.kept_values import KeptValues
from floorwright.twin.twin import Twin
from floorwright.v1.events_pb2 import Event

MAX_CARRIERS = 100_000
KEPT_LOADS = 10


class Carriers:
    """Each tag's last few bindings are stored, by which a retained message that is out of date is known."""

    def __init__(self, twin: Twin, note: Callable[[str], None]) -> None:
        self._twin, self._bindings, self._note = twin, KeptValues(twin, "carrier"), note
        self.loads: dict[str, str] = {tag: loads[-1] for tag, loads in self._bindings.items()}
        """By tag; empty text for a carrier that is free."""

    def decode(self, message: Message) -> list[Event]:
        """A message that cannot be used still frees the carrier, whose last load must not go on moving with it."""
        tag = name_of_level(message.topic.rpartition("/")[2], ()).lower()
        if not 0 < len(tag) <= MAX_NAME:
            raise ValueError(f"a tag has 1 to {MAX_NAME} characters; this has {len(tag)}")
        if tag not in self.loads and len(self.loads) >= MAX_CARRIERS:
            raise ValueError(f"{MAX_CARRIERS:,} carriers are known, which is the limit; clear those that are gone")
        if not message.payload:
            self._bindings.put(tag, None)
            self.loads.pop(tag, None)
            return []
        before = self._bindings.get(tag, [])
        try:
            load = _load_of(message.payload)
            if message.retained and load in before:
                return []
            if load:
                require("load", load, self._twin.book.loads)
        except ValueError:
            self._bind(tag, "", before)
            raise
        self._bind(tag, load, before)
        return []

    def _bind(self, tag: str, load: str, before: list[str]) -> None:
        self._bindings.put(tag, [*(other for other in before if other != load), load][-KEPT_LOADS:])
        self.loads[tag] = load
        self._note(f'tag "{tag}" now stands for load "{load}"' if load else f'tag "{tag}" is now free')


def _load_of(payload: bytes) -> str:
    fields = read_json(payload)
    if not isinstance(fields, dict) or not isinstance(fields.get("order", ()), str | int | None):
        raise ValueError('send {"order": "<load>"} to bind a carrier, or {"order": null} to free it')
    return "" if fields["order"] is None else str(fields["order"])
