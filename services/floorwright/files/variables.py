"""Overrides the fields of a message from environment variables, such as PREFIX_MQTT__BROKER for mqtt.broker."""

from collections.abc import Mapping
from typing import Any

from floorwright.files.document import Document
from floorwright.files.fields import Kind, fields_of, join
from floorwright.files.reading import Reading
from floorwright.files.tree import Entries, Node, parse_yaml
from floorwright.model.errors import Fault, InvalidInput
from floorwright.model.validation import suggest
from floorwright.v1.running_pb2 import Secret


def override(message: Any, variables: Mapping[str, str], prefix: str) -> dict[str, str]:
    """Returns the variable that set each field, by the field's path. An empty one restores the default."""
    reading = Reading()
    # A list before its entries, and those by number.
    for name in sorted(variables, key=lambda name: [step.zfill(9) for step in name.split("__")]):
        try:
            _set(message, name.removeprefix(prefix).lower().split("__"), name, variables[name], reading)
        except InvalidInput as error:
            reading.faults += [Fault(name, fault.message) for fault in error.faults]
    reading.settle()
    reading.raise_any()
    return reading.places


def _set(message: Any, steps: list[str], variable: str, text: str, reading: Reading, path: str = "") -> None:
    fields = fields_of(message.DESCRIPTOR)
    name, *rest = steps
    if name not in fields:
        raise InvalidInput.at("", f'setting "{name}" is unknown; {suggest(name, fields)}')
    field, path = fields[name], join(path, name)
    document = Document(reading, lambda _: variable)
    if not rest:
        message.ClearField(name)
        reading.places[path] = variable
        if not text.strip():
            return
        if field.descriptor.message_type is Secret.DESCRIPTOR:
            getattr(message, name).env = variable
        elif field.repeated or field.kind in (Kind.MESSAGE, Kind.MAP):
            document.fill_field(message, field, parse_yaml(text, variable) or Node(None, 1), None, path)
        else:
            document.fill_field(message, field, Node(text, 1), field.unit, path)
    elif field.kind is Kind.MAP:
        key = "__".join(rest)
        getattr(message, name).pop(key, None)
        document.fill_field(message, field, Node(Entries([(Node(key, 1), Node(text, 1))]), 1), None, path)
    elif field.kind is not Kind.MESSAGE:
        raise InvalidInput.at("", f"{path} has no parts; end the variable's name at {name.upper()}")
    elif field.repeated:
        items = getattr(message, name)
        if len(rest) < 2 or not rest[0].isdigit() or int(rest[0]) > len(items):
            raise InvalidInput.at("", f"{path} is a list; go on with a position from 0 to {len(items)}, then a setting")
        item = items.add() if int(rest[0]) == len(items) else items[int(rest[0])]
        _set(item, rest[1:], variable, text, reading, f"{path}[{int(rest[0])}]")
    else:
        _set(getattr(message, name), rest, variable, text, reading, path)
