"""Binds the tag of a reusable carrier to the load on it. The broker keeps the bindings, as retained messages."""

from floorwright.model.names import name_of_level
from floorwright.plugin_api.decoding import Message, read_json
from floorwright.twin.decide.step_reports import require
from floorwright.twin.edge.known import TwinKnowledge
from floorwright.v1.events_pb2 import Event

MAX_CARRIERS = 100_000


def bind_carrier(known: TwinKnowledge, message: Message) -> list[Event]:
    """A message that cannot be used still frees the carrier, whose last load must not go on moving with it."""
    tag = name_of_level(message.topic.rpartition("/")[2], ()).lower()
    if tag not in known.carriers and len(known.carriers) >= MAX_CARRIERS:
        raise ValueError(f"{MAX_CARRIERS:,} carriers are known, which is the limit; clear those that are gone")
    known.carriers[tag] = ""
    fields = read_json(message.payload) if message.payload else {"order": None}
    if not isinstance(fields, dict) or not isinstance(fields.get("order", ()), str | int | None):
        raise ValueError('send {"order": "<load>"} to bind a carrier, or {"order": null} to free it')
    if fields["order"] not in (None, ""):
        require("load", str(fields["order"]), known.loads)
        known.carriers[tag] = str(fields["order"])
    return []
