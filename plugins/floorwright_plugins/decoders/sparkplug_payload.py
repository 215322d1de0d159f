"""The few fields of a Sparkplug B payload that Floorwright reads and writes. Protobuf skips all others."""

import zlib
from collections.abc import Iterable, Iterator
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

_Field = descriptor_pb2.FieldDescriptorProto
_METRIC = {
    "name": (1, _Field.TYPE_STRING),
    "alias": (2, _Field.TYPE_UINT64),
    "timestamp": (3, _Field.TYPE_UINT64),
    "datatype": (4, _Field.TYPE_UINT32),
    "is_historical": (5, _Field.TYPE_BOOL),
    "is_null": (7, _Field.TYPE_BOOL),
}
_VALUES = {
    "int_value": (10, _Field.TYPE_UINT32),
    "long_value": (11, _Field.TYPE_UINT64),
    "float_value": (12, _Field.TYPE_FLOAT),
    "double_value": (13, _Field.TYPE_DOUBLE),
    "boolean_value": (14, _Field.TYPE_BOOL),
    "string_value": (15, _Field.TYPE_STRING),
}
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
"""By data type. These travel in unsigned fields."""
_BOOLEAN = 11
_COMPRESSED = "SPBV1.0_COMPRESSED"
MAX_UNPACKED_BYTES = 16 * 2**20


def _define() -> Any:
    """In a pool of its own, so that it cannot clash with a Sparkplug library that another plugin loads."""
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto", syntax="proto2")
    metric, payload = file.message_type.add(name="Metric"), file.message_type.add(name="Payload")
    metric.oneof_decl.add(name="value")
    for name, (number, kind) in (_METRIC | _VALUES).items():
        field = metric.field.add(name=name, number=number, type=kind, label=_Field.LABEL_OPTIONAL)
        if name in _VALUES:
            field.oneof_index = 0
    payload.field.add(name="timestamp", number=1, type=_Field.TYPE_UINT64, label=_Field.LABEL_OPTIONAL)
    payload.field.add(name="metrics", number=2, type_name=".Metric", label=_Field.LABEL_REPEATED)
    payload.field.add(name="seq", number=3, type=_Field.TYPE_UINT64, label=_Field.LABEL_OPTIONAL)
    payload.field.add(name="uuid", number=4, type=_Field.TYPE_STRING, label=_Field.LABEL_OPTIONAL)
    payload.field.add(name="body", number=5, type=_Field.TYPE_BYTES, label=_Field.LABEL_OPTIONAL)
    metric.field.add(name="properties", number=9, type_name=".Properties", label=_Field.LABEL_OPTIONAL)
    metric.field.add(name="template", number=18, type_name=".Template", label=_Field.LABEL_OPTIONAL)
    template, properties, value = (file.message_type.add(name=name) for name in ("Template", "Properties", "Property"))
    template.field.add(name="metrics", number=2, type_name=".Metric", label=_Field.LABEL_REPEATED)
    template.field.add(name="is_definition", number=5, type=_Field.TYPE_BOOL, label=_Field.LABEL_OPTIONAL)
    properties.field.add(name="keys", number=1, type=_Field.TYPE_STRING, label=_Field.LABEL_REPEATED)
    properties.field.add(name="values", number=2, type_name=".Property", label=_Field.LABEL_REPEATED)
    value.field.add(name="int_value", number=3, type=_Field.TYPE_UINT32, label=_Field.LABEL_OPTIONAL)
    value.field.add(name="long_value", number=4, type=_Field.TYPE_UINT64, label=_Field.LABEL_OPTIONAL)
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("Payload"))


Payload = _define()


def read_payload(data: bytes) -> Any:
    try:
        payload = Payload.FromString(data)
        return Payload.FromString(_unpack(payload.body)) if payload.uuid == _COMPRESSED else payload
    except DecodeError:
        raise ValueError("the payload is not Sparkplug B; have the node send protobuf") from None


def _unpack(body: bytes) -> bytes:
    """Its first bytes tell GZIP from DEFLATE."""
    unpacker = zlib.decompressobj(zlib.MAX_WBITS | 32)
    try:
        data = unpacker.decompress(body, MAX_UNPACKED_BYTES)
    except zlib.error:
        raise ValueError("the payload is compressed with neither DEFLATE nor GZIP; choose one of them") from None
    if not unpacker.eof:
        raise ValueError(f"the compressed payload is cut short, or holds over {MAX_UNPACKED_BYTES:,} bytes")
    return data


def members(name: str, metric: Any, outer: Iterable[Any] = ()) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """The metric itself or, for an instance of a template, each of its members under `<instance>/<member>`.

    Each comes with the instances that it lies in, from the inside out, as they may hold its time and its quality.
    """
    if not metric.HasField("template"):
        yield name, (metric, *outer)
    elif not metric.template.is_definition:
        for member in metric.template.metrics:
            yield from members(f"{name}/{member.name}", member, (metric, *outer))


def quality_of(metric: Any) -> int | None:
    """192 is good, 0 bad and 500 stale."""
    pairs = zip(metric.properties.keys, metric.properties.values, strict=False)
    return next((value.int_value or value.long_value for key, value in pairs if key == "Quality"), None)


def value_of(metric: Any, datatype: int) -> Any:
    """None for a null, and for data sets, templates and bytes."""
    field = metric.WhichOneof("value")
    if metric.is_null or field is None:
        return None
    value = getattr(metric, field)
    if (bits := _SIGNED_BITS.get(datatype)) and isinstance(value, int):
        half = 1 << (bits - 1)
        return (value + half) % (2 * half) - half
    return value


def rebirth_request(time_ms: int) -> bytes:
    metric = {"name": "Node Control/Rebirth", "timestamp": time_ms, "datatype": _BOOLEAN, "boolean_value": True}
    return bytes(Payload(timestamp=time_ms, metrics=[metric]).SerializeToString())
