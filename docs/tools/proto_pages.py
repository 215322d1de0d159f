"""The pages of plant fields, configuration and gRPC calls, from the `.proto` files and their comments."""

import sys
import tempfile
from collections.abc import Iterable, Iterator
from importlib import resources
from pathlib import Path
from typing import Any

from google.protobuf.descriptor import EnumDescriptor
from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorSet
from google.protobuf.descriptor_pool import DescriptorPool
from grpc_tools import protoc
from markup import page, prose, table

from floorwright.files.fields import Field, Kind, fields_of

PROTOS = Path(__file__).resolve().parents[2] / "protos"
PACKAGE = "floorwright.v1"
PLANT, CONFIGURATION, GRPC = "plant-fields.md", "configuration.md", "grpc.md"
INTRODUCTIONS = {
    PLANT: """
# Plant fields

This page lists every field of a plant. [Plant files](plant-file.md) says how to write them in YAML, JSON or tables, and
adds the keys `tables` and `reading`. [The shop model](shop-model.md) shows the rules by example.

The end of a name is its unit: `_h` is hours, `_s` seconds, `_m` metres and `_kg` kilograms. In a file you may put the
unit into the value instead, as in `duration: 90 min`.
""",
    CONFIGURATION: """
# Configuration

This page lists every setting of the configuration file. [Settings, probes and logs](running.md#configuration) says
how to name that file, and how to set a field from the environment.
""",
    GRPC: """
# gRPC calls

This page lists every call of the package `floorwright.v1`, and then its messages in alphabetical order. The source
is in `protos/floorwright/v1`. [Python and gRPC](api.md#grpc) has the addresses and the errors, and
[security](security.md#users-and-roles) says who may make which call.
""",
}
KINDS_IN_FILES = {
    Kind.TEXT: "text",
    Kind.FLAG: "true or false",
    Kind.WHOLE: "whole number",
    Kind.REAL: "number",
    Kind.TIMESTAMP: "date and time",
}


def proto_pages() -> dict[str, str]:
    contract = Contract()
    return {name: page([text, *contract.blocks(name)]) for name, text in INTRODUCTIONS.items()}


class Contract:
    """Each message and enum stands on one page: the first that needs it."""

    def __init__(self) -> None:
        pool, files = DescriptorPool(), _compile().file
        for file in files:
            pool.Add(file)
        own = [file for file in files if file.package == PACKAGE]
        self._comments = dict(pair for file in own for pair in _comments(file))
        found = [pool.FindFileByName(file.name) for file in own]
        self._services = [service for file in found for service in file.services_by_name.values()]
        self._pages: dict[Any, str] = {}
        self._places: dict[Any, list[str]] = {}
        self._walk(pool.FindMessageTypeByName(f"{PACKAGE}.Plant"), PLANT, "")
        self._walk(pool.FindMessageTypeByName(f"{PACKAGE}.Configuration"), CONFIGURATION, "")
        types = [
            one for file in found for one in (*file.message_types_by_name.values(), *file.enum_types_by_name.values())
        ]
        for one in sorted(types, key=lambda one: one.name):
            self._pages.setdefault(one, GRPC)

    def blocks(self, name: str) -> Iterator[str]:
        if name == GRPC:
            for service in self._services:
                yield from self._service(service)
            yield "## Messages"
        for one in (one for one, home in self._pages.items() if home == name):
            yield f"{'###' if name == GRPC else '##'} {one.name}"
            places = ", ".join(f"`{place}`" for place in self._places.get(one, ()))
            yield self._comments[one.name] + (f" In a file it stands under {places}." if places else "")
            yield self._values(one, name) if isinstance(one, EnumDescriptor) else self._fields(one, name)

    def _walk(self, message: Any, name: str, path: str) -> None:
        self._pages[message] = name
        for field in fields_of(message).values():
            if field.kind in (Kind.MESSAGE, Kind.CHOICE):
                inner = field.message_type or field.descriptor.enum_type
                self._places.setdefault(inner, []).append(path + field.name)
                if inner not in self._pages and field.kind is Kind.MESSAGE:
                    self._walk(inner, name, f"{path}{field.name}.")
                self._pages.setdefault(inner, name)

    def _service(self, service: Any) -> Iterable[str]:
        rows = [
            (
                f"`{call.name}`",
                self._link(call.input_type, GRPC, "request"),
                "stream of " * call.server_streaming + self._link(call.output_type, GRPC, "response"),
                self._comments[f"{service.name}.{call.name}"],
            )
            for call in service.methods
        ]
        return f"## {service.name}", self._comments[service.name], table(("Call", "Takes", "Gives", "Meaning"), rows)

    def _fields(self, message: Any, name: str) -> str:
        rows = [
            (f"`{field.name}`", self._type(field, name), self._meaning(message, field))
            for field in fields_of(message).values()
        ]
        return table(("Field", "Type", "Meaning"), rows) if rows else "It has no fields."

    def _meaning(self, message: Any, field: Field) -> str:
        group = field.descriptor.containing_oneof
        note = f" Only one field of the group `{group.name}` is set." if group and len(group.fields) > 1 else ""
        return self._comments[f"{message.name}.{field.name}"] + note

    def _values(self, enum: Any, name: str) -> str:
        prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
        rows = [
            (
                f"`{value.name if name == GRPC else value.name.removeprefix(prefix).lower()}`",
                self._comments[f"{enum.name}.{value.name}"],
            )
            for value in enum.values
        ]
        return table(("Value", "Meaning"), rows)

    def _type(self, field: Field, name: str) -> str:
        if field.kind is Kind.MAP:
            return f"map to {self._type(fields_of(field.message_type)['value'], name)}"
        if name != GRPC and field.kind in KINDS_IN_FILES:
            one = KINDS_IN_FILES[field.kind] + " or date" * (name == PLANT and field.is_instant)
        elif inner := field.message_type or field.descriptor.enum_type:
            one = self._link(inner, name, inner.name)
        else:
            one = FieldDescriptorProto.Type.Name(field.descriptor.type).removeprefix("TYPE_").lower()
        return "list of " * field.repeated + one

    def _link(self, target: Any, name: str, words: str) -> str:
        home = self._pages.get(target)
        return f"[{words}]({home * (home != name)}#{target.name.lower()})" if home else f"`{target.full_name}`"


def _compile() -> FileDescriptorSet:
    """The stubs have lost their comments, so the source is compiled again."""
    sources = map(str, sorted(PROTOS.glob("floorwright/v1/*.proto")))
    include = [f"-I{PROTOS}", f"-I{resources.files('grpc_tools') / '_proto'}"]
    with tempfile.TemporaryDirectory() as folder:
        image = Path(folder) / "image"
        if protoc.main(["protoc", *include, "--include_imports", "--include_source_info", f"-o{image}", *sources]):
            sys.exit(1)
        return FileDescriptorSet.FromString(image.read_bytes())


def _comments(file: Any) -> Iterator[tuple[str, str]]:
    """By `Message` or `Message.field`. A location's path is pairs of a field number of the descriptor and an index."""
    owners = {4: (file.message_type, "field"), 5: (file.enum_type, "value"), 6: (file.service, "method")}
    for location in file.source_code_info.location:
        lines = [line for line in location.leading_comments.splitlines() if "buf:lint" not in line]
        match list(location.path):
            case [kind, index] if kind in owners:
                yield owners[kind][0][index].name, prose(" ".join(lines))
            case [kind, index, 2, member] if kind in owners:
                owner = owners[kind][0][index]
                yield f"{owner.name}.{getattr(owner, owners[kind][1])[member].name}", prose(" ".join(lines))
