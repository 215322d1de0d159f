"""Fills a protobuf message from YAML or JSON. The field's type decides how a value is read, never YAML's guess."""

from typing import Any

import yaml
from google.protobuf.descriptor import FieldDescriptor

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import Faults, suggest

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def read_message(text: str, name: str, message: Any) -> dict[str, str]:
    """Returns the place of each field that was read, by its path."""
    try:
        root = yaml.compose(text, _LOADER)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{name} line {mark.line + 1}" if mark else name
        raise InvalidInput.at(place, f"this is not valid YAML: {getattr(error, 'problem', error)}") from None
    if root is None:
        raise InvalidInput.at(name, "the file is empty; `floorwright example` writes one to start from")
    reader = _Reader(name)
    reader.fill(message, root, "")
    reader.faults.raise_any()
    return reader.places


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name
        self.places: dict[str, str] = {}
        self.faults = Faults()

    def fill(self, message: Any, node: yaml.Node, path: str) -> None:
        if message.DESCRIPTOR.full_name == "google.protobuf.Timestamp":
            try:
                message.FromJsonString(str(node.value))
            except ValueError:
                self._fault(node, path, "write a time with its offset, such as 2027-03-01T08:00:00+08:00")
            return
        if not isinstance(node, yaml.MappingNode):
            self._fault(node, path, "keys and values are expected here")
            return
        message.SetInParent()
        fields = message.DESCRIPTOR.fields_by_name
        for key, value in node.value:
            name = str(key.value)
            place = f"{path}.{name}" if path else name
            if name not in fields:
                self._fault(key, path, f'key "{name}" is unknown; {suggest(name, fields)}')
            elif place in self.places:
                self._fault(key, path, f'key "{name}" is given twice; remove one')
            elif value.tag != "tag:yaml.org,2002:null":
                self.places[place] = self._place(key)
                self._field(message, fields[name], value, place)

    def _field(self, message: Any, field: Any, node: yaml.Node, path: str) -> None:
        if field.is_repeated and not isinstance(node, yaml.SequenceNode):
            self._fault(node, path, "a list is expected here")
        elif field.is_repeated:
            items = getattr(message, field.name)
            for number, item in enumerate(node.value):
                place = f"{path}[{number}]"
                self.places[place] = self._place(item)
                if field.message_type:
                    self.fill(items.add(), item, place)
                elif (value := self._scalar(field, item, place)) is not None:
                    items.append(value)
        elif field.message_type:
            self.fill(getattr(message, field.name), node, path)
        elif (value := self._scalar(field, node, path)) is not None:
            setattr(message, field.name, value)

    def _scalar(self, field: Any, node: yaml.Node, path: str) -> object:
        try:
            if not isinstance(node, yaml.ScalarNode):
                raise ValueError("a single value is expected here")
            return _convert(field, node.value)
        except ValueError as error:
            self._fault(node, path, str(error))
            return None

    def _place(self, node: yaml.Node) -> str:
        return f"{self.name} line {node.start_mark.line + 1}"

    def _fault(self, node: yaml.Node, path: str, message: str) -> None:
        self.faults.add(f"{self._place(node)}: {path}" if path else self._place(node), message)


def _convert(field: Any, text: str) -> object:
    if field.type == FieldDescriptor.TYPE_STRING:
        return text
    if field.type == FieldDescriptor.TYPE_BOOL:
        if text.lower() not in ("true", "false", "yes", "no"):
            raise ValueError(f'"{text}" is neither true nor false')
        return text.lower() in ("true", "yes")
    if field.enum_type:
        prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
        names = {value.name.removeprefix(prefix).lower(): value.number for value in field.enum_type.values[1:]}
        if (number := names.get(text.upper().removeprefix(prefix).lower())) is None:
            raise ValueError(f'"{text}" is unknown; {suggest(text, names)}')
        return number
    try:
        value = float(text)
    except ValueError:
        raise ValueError(f'"{text}" is not a number') from None
    if field.type == FieldDescriptor.TYPE_DOUBLE:
        return value
    if not value.is_integer() or not 0 <= value < 2**31:
        raise ValueError(f"{text} is out of range; give a whole number from 0 to {2**31 - 1:,}")
    return int(value)
