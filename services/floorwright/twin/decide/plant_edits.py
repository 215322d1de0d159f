"""Makes a scenario's edits in the plant as it is now, which may have changed since they were written."""

from collections.abc import Sequence
from typing import Any

from floorwright.model.errors import InvalidInput
from floorwright.model.validation import within
from floorwright.twin.decide.merging import differences
from floorwright.v1.forecast_pb2 import PlantEdit
from floorwright.v1.plant_pb2 import Plant

LISTS = ("stations", "calendars", "products", "crews", "tools")
UNORDERED = ("shifts", "breaks", "overtime", "holidays", "maintenance", "capabilities", "skills")
"""Two edits of such a list both count."""


def with_edits(plant: Plant, edits: Sequence[PlantEdit]) -> Plant:
    """A copy with no orders. Raises InvalidInput, with paths inside the scenario."""
    (edited := Plant()).CopyFrom(plant)
    del edited.orders[:]
    for number, edit in enumerate(edits):
        with within(f"edits[{number}]"):
            for side in ("before", "after"):
                if other := next((f.name for f, _ in getattr(edit, side).ListFields() if f.name not in LISTS), None):
                    raise InvalidInput.at(f"{side}.{other}", f"an edit holds only {', '.join(LISTS)}; use PutPlant")
            for name in LISTS:
                _edit_list(name.removesuffix("s"), *(getattr(each, name) for each in (edited, edit.before, edit.after)))
    return edited


def describe_edit(edit: PlantEdit) -> str:
    return edit.what or "; ".join(differences(edit.before, edit.after)) or "no change"


def _edit_list(kind: str, entries: Any, before: Any, after: Any) -> None:
    old, new, present = ({entry.id: entry for entry in each} for each in (before, after, entries))
    for name, entry in new.items():
        if name in old and name in present:
            _edit_entry(f'{kind} "{name}"', present[name], old[name], entry)
        elif name in old:
            raise InvalidInput.at("", f'{kind} "{name}" has been removed since; take this edit out')
        elif name not in present:
            entries.append(entry)
        elif present[name] != entry:
            raise InvalidInput.at("", f'there is a {kind} "{name}" already; give the new one another name')
    for number in reversed(range(len(entries))):
        if entries[number].id in old.keys() - new.keys():
            del entries[number]


def _edit_entry(what: str, entry: Any, before: Any, after: Any) -> None:
    old, new, present = ({field.name: value for field, value in each.ListFields()} for each in (before, after, entry))
    for name in {**old, **new}:
        was, wanted, now = old.get(name), new.get(name), present.get(name)
        if was == wanted or now == wanted:
            continue
        if now != was and name in UNORDERED:
            was, wanted, now = (list(each or ()) for each in (was, wanted, now))
            added = [each for each in wanted if each not in was and each not in now]
            is_clash = bool(added) and any(each not in wanted and each not in now for each in was)
            wanted = [each for each in now if each in wanted or each not in was] + added
        else:
            is_clash = now != was
        if is_clash:
            cure = "make this edit again, from the plant as it is now"
            raise InvalidInput.at("", f'somebody has changed "{name}" of {what} since; {cure}')
        value = type(entry)(**{name: wanted})
        entry.ClearField(name)
        entry.MergeFrom(value)
