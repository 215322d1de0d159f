"""What a decoder needs: it turns one device protocol's MQTT messages into the twin's events."""

from floorwright.model.names import name_of_level
from floorwright.plugin_api.decoding import (
    Decode,
    Decoder,
    Event,
    Known,
    Listening,
    Message,
    Source,
    StepAction,
    read_json,
    read_time,
)

__all__ = [
    "Decode",
    "Decoder",
    "Event",
    "Known",
    "Listening",
    "Message",
    "Source",
    "StepAction",
    "name_of_level",
    "read_json",
    "read_time",
]
