"""A plan for the page's Gantt chart. It stays in columns, which are quick to send and to read."""

from typing import Any

from google.protobuf.message import Message

from floorwright.v1.chart_pb2 import PlanChart


def chart(plan: PlanChart) -> dict[str, Any]:
    return _columns(plan)


def _columns(message: Message) -> dict[str, Any]:
    """`json_format` would take a second for a large plan, and write its times as text."""
    view: dict[str, Any] = {}
    for field in message.DESCRIPTOR.fields:
        value = getattr(message, field.name)
        if isinstance(value, Message):
            view[field.name] = _columns(value)
        elif field.message_type:
            view[field.name] = [_columns(each) for each in value]
        else:
            view[field.name] = value if isinstance(value, int | str) else value[:]
    return view
