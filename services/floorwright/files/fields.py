"""What the file forms need to know about a message's fields, all of it taken from the protobuf descriptors."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from floorwright.files.units import TIME, UNITS, Unit, split_unit


class Kind(Enum):
    TEXT = auto()
    FLAG = auto()
    CHOICE = auto()
    WHOLE = auto()
    REAL = auto()
    TIMESTAMP = auto()
    MESSAGE = auto()
    MAP = auto()


_KINDS = {
    FieldDescriptor.CPPTYPE_STRING: Kind.TEXT,
    FieldDescriptor.CPPTYPE_BOOL: Kind.FLAG,
    FieldDescriptor.CPPTYPE_ENUM: Kind.CHOICE,
    FieldDescriptor.CPPTYPE_DOUBLE: Kind.REAL,
    FieldDescriptor.CPPTYPE_FLOAT: Kind.REAL,
    FieldDescriptor.CPPTYPE_MESSAGE: Kind.MESSAGE,
}
_RANGES = {
    FieldDescriptor.CPPTYPE_INT32: (-(2**31), 2**31 - 1),
    FieldDescriptor.CPPTYPE_UINT32: (0, 2**32 - 1),
    FieldDescriptor.CPPTYPE_INT64: (-(2**53), 2**53),  # as far as a spreadsheet's numbers are exact
    FieldDescriptor.CPPTYPE_UINT64: (0, 2**53),
}
_NAMED_BY = {"ToolUse": "tool", "Alternative": "station", "Component": "product", "CrewNeed": "crew", "Load": "id"}
_INSTANT = re.compile(
    r"(^|_)(start|end|due|release|from|until|earliest|latest|now|at|delivery|arrival|pickup|leave)($|_)"
)


@dataclass(frozen=True, eq=False)
class Field:
    descriptor: Any
    name: str
    kind: Kind
    repeated: bool
    stem: str
    """The name without its unit."""
    unit: Unit | None

    @cached_property
    def is_time(self) -> bool:
        return self.unit is not None and self.unit.dimension == TIME

    @cached_property
    def is_instant(self) -> bool:
        """Whether it counts from the start of the plan, so that a date can stand for it."""
        return self.is_time and bool(_INSTANT.search(self.stem))

    @cached_property
    def named_by(self) -> str | None:
        """For a list whose entries need only a name, such as `tools: [mould]`: the field that takes it."""
        return _NAMED_BY.get(self.message_type.name) if self.kind is Kind.MESSAGE else None

    @property
    def range(self) -> tuple[int, int]:
        return _RANGES[self.descriptor.cpp_type]

    @cached_property
    def choices(self) -> Mapping[str, int]:
        """An enum's numbers, by their names in lower case and without the prefix that they share."""
        prefix = snake_case(self.descriptor.enum_type.name) + "_"
        return {value.name.lower().removeprefix(prefix): value.number for value in self.descriptor.enum_type.values}

    @property
    def message_type(self) -> Any:
        return self.descriptor.message_type


@cache
def fields_of(message_type: Any) -> Mapping[str, Field]:
    return {descriptor.name: _describe(descriptor) for descriptor in message_type.fields}


@cache
def keys_of(message_type: Any) -> Mapping[str, tuple[Field, Unit | None]]:
    """Each key of a YAML or JSON mapping, with the unit that it states: `duration_h`, `duration_min`, `duration`."""
    fields = fields_of(message_type).values()
    keys: dict[str, tuple[Field, Unit | None]] = {}
    for field in fields:
        if field.unit:
            keys.update({f"{field.stem}_{u.suffix}": (field, u) for u in UNITS if u.dimension == field.unit.dimension})
            keys[field.stem] = (field, None)
    for field in fields:
        keys[field.name] = keys[field.descriptor.json_name] = (field, field.unit)
    return keys


def snake_case(name: str) -> str:
    return re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower()


def join(path: str, name: str) -> str:
    return f"{path}.{name}" if path and name else path or name


def _describe(descriptor: Any) -> Field:
    kind = _KINDS.get(descriptor.cpp_type, Kind.WHOLE)
    if kind is Kind.MESSAGE and descriptor.message_type.full_name == "google.protobuf.Timestamp":
        kind = Kind.TIMESTAMP
    elif kind is Kind.MESSAGE and descriptor.message_type.GetOptions().map_entry:
        kind = Kind.MAP
    stem, unit = split_unit(descriptor.name) if kind in (Kind.WHOLE, Kind.REAL) else (descriptor.name, None)
    return Field(descriptor, descriptor.name, kind, descriptor.is_repeated and kind is not Kind.MAP, stem, unit)
