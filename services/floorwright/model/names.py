"""Any printable text can be a name. In an MQTT topic, one that holds "/", "+" or "#" is escaped."""

import re
from collections.abc import Container, Iterator
from functools import cache
from typing import Any
from urllib.parse import unquote

from floorwright.model.errors import Fault

UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u2028\u2029\ufdd0-\ufdef\ufffe\uffff]")
"""Control characters, and the code points for which a broker may close the connection."""


def topic_level(name: str) -> str:
    """A name with none of the three characters is its own level, whatever else it holds."""
    if "/" in name or "+" in name or "#" in name:
        return re.sub("[%/+#]", lambda found: f"%{ord(found[0]):02X}", name)
    return name


def name_of_level(level: str, known: Container[str]) -> str:
    """Undoes `topic_level`. For a name in `known`, a sender may also escape more characters than it has to."""
    if "%" not in level or level in known:
        return level
    name = unquote(level)
    return name if name in known or topic_level(name) == level else level


def unprintable_names(message: Any, known: Any = None) -> Iterator[Fault]:
    """Of each id in the message, at any depth, unless the message `known` has the same.

    This is for new input. The model takes any name, since the first release did, and its stores must open.
    """
    found = list(_unprintable_ids(message))
    old = {name for _, name, _ in _unprintable_ids(known)} if found and known is not None else ()
    for path, name, character in found:
        if name not in old:
            yield Fault(path, f"{name!r} holds the control character U+{ord(character):04X}; remove it")


def _unprintable_ids(message: Any) -> Iterator[tuple[str, str, str]]:
    for field, is_list, is_id in _ways_to_ids(message.DESCRIPTOR):
        value = getattr(message, field)
        if is_id and (found := UNPRINTABLE.search(value)):
            yield field, value, found[0]
        for number, entry in enumerate(() if is_id else value if is_list else [value]):
            for path, name, character in _unprintable_ids(entry):
                yield f"{field}[{number}].{path}" if is_list else f"{field}.{path}", name, character


@cache
def _ways_to_ids(descriptor: Any) -> list[tuple[str, bool, bool]]:
    """The fields that are an id or hold one: the name, whether it is a list, and whether it is the id."""
    return [
        (field.name, field.is_repeated, field.name == "id")
        for field in descriptor.fields
        if field.name == "id" or (field.message_type and _ways_to_ids(field.message_type))
    ]
