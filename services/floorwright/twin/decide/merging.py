"""Compares versions of a plant's description, and merges an edit of its file with what calls have changed."""

from collections.abc import Iterator
from typing import Any

from floorwright.v1.plant_pb2 import Plant

Part = tuple[str, str]
"""A field of the plant and, in a list of things that have ids, the id of one."""


def differences(before: Plant, after: Plant) -> Iterator[str]:
    """In words, apart from the orders."""
    old, new = _parts(before), _parts(after)
    for part in {**old, **new}:
        if old.get(part) != new.get(part) and part[0] != "orders":
            what = "changed" if (part in old and part in new) or not part[1] else "added" if part in new else "removed"
            yield f"{_name(part)} was {what}"


def merge(last_file: Plant, present: Plant, file: Plant) -> tuple[Plant, list[str]]:
    """The present description with the file's edits, and the parts in which a call has overruled one of them."""
    if present == last_file:
        return file, []
    base, ours, theirs = _parts(last_file), _parts(present), _parts(file)
    merged, overruled = Plant(), []
    for part in {**theirs, **ours}:
        was_called = ours.get(part) != base.get(part)
        if was_called and theirs.get(part) not in (base.get(part), ours.get(part)):
            overruled.append(_name(part))
        if (value := ours.get(part) if was_called else theirs.get(part)) is not None:
            merged.MergeFrom(Plant(**{part[0]: [value] if part[1] else value}))  # type: ignore[arg-type]
    return merged, overruled


def _parts(plant: Plant) -> dict[Part, Any]:
    parts: dict[Part, Any] = {}
    for field, value in plant.ListFields():
        has_ids = field.message_type and "id" in field.message_type.fields_by_name and not hasattr(value, "ListFields")
        if has_ids and all(each.id for each in value):
            parts.update({(field.name, each.id): each for each in value})
        else:
            parts[field.name, ""] = value
    return parts


def _name(part: Part) -> str:
    field, name = part
    return f"{field.removesuffix('s')} {name}" if name else f"the setting {field}"
