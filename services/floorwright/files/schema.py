"""The JSON Schema of a message as YAML and JSON files hold it, made from its descriptor and its .proto's comments."""

import re
from functools import cache
from pathlib import Path
from typing import Any

from floorwright.files.conventions import FILE_SETTINGS, MAPPINGS
from floorwright.files.fields import Field, Kind, fields_of, keys_of
from floorwright.v1 import plant_pb2

Schema = dict[str, Any]

_PACKAGE = Path(__file__).parents[1]
_PROTO_ROOTS = (_PACKAGE / "protos", _PACKAGE.parents[1] / "protos")
"""In a wheel, and in a source tree."""
_NUMBER_AS_TEXT = r"^\s*[+-]?[\d.,Pp]"
_NAME = {"type": ["string", "number", "boolean"]}
"""An editor takes 007 for a number and NO for a truth value; Floorwright keeps both as typed."""


def plant_schema() -> Schema:
    schemas = Schemas("#/definitions/")
    root = schemas.body(plant_pb2.Plant.DESCRIPTOR)
    settings: Schema = {name: {"type": ["string", "number"]} for name in FILE_SETTINGS}
    settings |= {name: {"type": "object", "additionalProperties": {"type": "string"}} for name in MAPPINGS}
    earlier = root["properties"]["previous"]
    earlier["anyOf"] = [*earlier.pop("allOf"), {"type": "string", "description": "The file of an exported plan."}]
    root["properties"] |= {
        "$schema": {"type": "string"},
        "reading": {
            "description": "Settings that resolve what the files leave open.",
            **{"type": "object", "properties": settings, "additionalProperties": False},
        },
        "tables": {
            "description": "CSV files, workbooks or folders that hold more of the plant.",
            **{"type": ["array", "string"], "items": {"type": "string"}},
        },
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",  # the draft that all editors know
        "title": "Floorwright plant",
        **root,
        "patternProperties": {**root.get("patternProperties", {}), "^x-": {}},
        "definitions": schemas.definitions,
    }


class Schemas:
    """Gathers the definitions that messages refer to. With `files`, a list may be the name of a table instead."""

    def __init__(self, prefix: str, files: bool = True) -> None:
        self.definitions: dict[str, Schema] = {}
        self._prefix = prefix
        self._files = files

    def reference(self, message_type: Any) -> Schema:
        name = message_type.full_name.removeprefix("floorwright.v1.")
        if name not in self.definitions:
            self.definitions[name] = {}
            self.definitions[name] = self.body(message_type)
        return {"$ref": self._prefix + name}

    def body(self, message_type: Any) -> Schema:
        comments = _comments(message_type.file.name)
        properties, patterns = {}, {}
        for name, field in fields_of(message_type).items():
            schema = self._field(field)
            properties[name] = {"description": comments.get((message_type.name, name), ""), **schema}
            # Under patterns, so that an editor accepts the other spellings and proposes only the name.
            if others := [key for key, (other, _) in keys_of(message_type).items() if other is field and key != name]:
                patterns[f"^({'|'.join(others)})$"] = schema
        body = {"description": comments.get((message_type.name, ""), ""), "type": "object", "properties": properties}
        return body | ({"patternProperties": patterns} if patterns else {}) | {"additionalProperties": False}

    def _field(self, field: Field) -> Schema:
        if field.kind is Kind.MAP:
            return {"type": "object", "additionalProperties": self._one(fields_of(field.message_type)["value"])}
        one = self._one(field)
        if not field.repeated:
            return {"allOf": [one]} if "$ref" in one else one
        if field.kind is Kind.MESSAGE:
            one = {"anyOf": [one, dict(_NAME)]} if field.named_by and self._files else one
            return {"type": ["array", "string"] if self._files else "array", "items": one}
        return {"anyOf": [{"type": "array", "items": one}, one]}

    def _one(self, field: Field) -> Schema:
        if field.kind is Kind.MESSAGE:
            return self.reference(field.message_type)
        if field.kind is Kind.CHOICE:
            return {"enum": [*field.choices, *(value.name for value in field.descriptor.enum_type.values)]}
        if field.kind in (Kind.WHOLE, Kind.REAL):
            number: Schema = {"type": ["integer" if field.kind is Kind.WHOLE else "number", "string"]}
            if field.kind is Kind.WHOLE:
                number["minimum"] = field.range[0]
            return number if field.is_instant else number | {"pattern": _NUMBER_AS_TEXT}
        if field.kind is Kind.TEXT and self._files:
            return dict(_NAME)
        return {"type": "boolean" if field.kind is Kind.FLAG else "string"}


@cache
def _comments(file_name: str) -> dict[tuple[str, str], str]:
    """By message and field. Descriptors are stripped of their comments, so these come from the source."""
    source = next((root / file_name for root in _PROTO_ROOTS if (root / file_name).is_file()), None)
    comments: dict[tuple[str, str], str] = {}
    message, lines = "", []
    for line in map(str.strip, source.read_text("utf-8").splitlines() if source else ()):
        if line.startswith("//"):
            lines.append(line[2:].strip())
            continue
        if opened := re.match(r"(?:message|enum) (\w+)", line):
            message = opened[1]
            comments[message, ""] = " ".join(lines)
        elif declared := re.search(r"(\w+) = \d+", line):
            comments[message, declared[1]] = " ".join(lines)
        lines = []
    return comments
