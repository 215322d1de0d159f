"""Fills a protobuf message from a YAML or JSON tree, and turns a message into plain data to write."""

import difflib
import re
from collections.abc import Callable
from functools import partial
from typing import Any

from floorwright.files.fields import Field, Kind, fields_of, join, keys_of
from floorwright.files.quantities import Exact
from floorwright.files.reading import Reading, Spot
from floorwright.files.synonyms import names_for, names_for_id, names_for_time
from floorwright.files.tree import Entries, Node
from floorwright.files.units import Unit, find_unit, fold, words_of
from floorwright.files.values import Values
from floorwright.v1.production_pb2 import Order, Product, Station, Step

_PLAIN_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][+-]?\d+)?")
_KINDS = (Step.DESCRIPTOR, Order.DESCRIPTOR, Station.DESCRIPTOR, Product.DESCRIPTOR)

Pointer = Callable[[str, str, Spot], None]
"""Takes the table that a list is said to be in: the field's path, the reference, and where it stands."""


class Document:
    """`place_of` words the place of a line. With no `pointer`, a list cannot refer to a file."""

    def __init__(self, reading: Reading, place_of: Callable[[int], str], pointer: Pointer | None = None) -> None:
        self._reading = reading
        self._values = Values(reading, point_is_usual=True)
        self._place_of = place_of
        self._pointer = pointer

    def fill(self, message: Any, node: Node, path: str = "") -> None:
        if not isinstance(node.value, Entries):
            example = next(iter(fields_of(message.DESCRIPTOR)), "key")
            self._fault(node, path, f'keys and values are expected here, such as "{example}: ..."')
            return
        message.SetInParent()
        keys = keys_of(message.DESCRIPTOR)
        given: dict[object, str] = {}
        for key, value in node.value:
            name = key.value if isinstance(key.value, str) else "?"
            known = name if name in keys else self._misspelt(message, node.value, key, path)
            if known is None or value.value is None:
                continue
            field, unit = keys[known]
            slot = field.descriptor.containing_oneof or field
            if slot in given:
                also = "twice" if given[slot] == name else f'as well as "{given[slot]}"'
                self._fault(key, path, f'key "{name}" is given {also}; remove one', join(path, field.name))
                continue
            given[slot] = name
            self._reading.places[join(path, field.name)] = self._place_of(key.line)
            self.fill_field(message, field, value, unit, join(path, field.name))

    def fill_field(self, message: Any, field: Field, node: Node, unit: Unit | None, path: str) -> None:
        if field.kind is Kind.MAP:
            self._fill_map(getattr(message, field.name), field, node, path)
        elif not field.repeated:
            self._fill_one(message, field, node, unit, path)
        elif (
            isinstance(node.value, str) and (field.named_by or field.kind is not Kind.MESSAGE) and "," not in node.value
        ):
            self._fill_one(message, field, node, unit, f"{path}[0]")
        elif isinstance(node.value, str) and field.kind is Kind.MESSAGE and self._pointer:
            self._pointer(path, node.value, self._spot(node, path))
        elif isinstance(node.value, list) and not isinstance(node.value, Entries):
            for item in node.value:
                item_path = f"{path}[{len(getattr(message, field.name))}]"
                self._reading.places[item_path] = self._place_of(item.line)
                self._fill_one(message, field, item, unit, item_path)
        else:
            self._fault(node, path, 'a list is expected here; write [a, b], or begin each entry with "- "')

    def _fill_one(self, message: Any, field: Field, node: Node, unit: Unit | None, path: str) -> None:
        if field.kind is Kind.MESSAGE:
            if field.named_by and isinstance(node.value, str):
                node = Node(Entries([(Node(field.named_by, node.line), node)]), node.line)
            target = getattr(message, field.name)
            self.fill(target.add() if field.repeated else target, node, path)
        elif (text := self._text(field, node, path)) is not None:
            if field.unit and not (unit or field.is_time) and text[-1:].isdigit():
                words = field.unit.suffix.replace("_", " ")
                note = f'"{field.stem}" names no unit, so its bare numbers are read as: {words}'
                self._reading.note(self._place_of(node.line), note, once=(field, "unit"))
            self._values.put(message, field, text, unit, self._spot(node, path))

    def _fill_map(self, target: Any, field: Field, node: Node, path: str) -> None:
        if not isinstance(node.value, Entries):
            self._fault(node, path, "keys and values are expected here")
            return
        key_field, value_field = fields_of(field.message_type).values()
        for key, value in node.value:
            keys: list[Any] = []
            if (text := self._text(key_field, key, path)) is not None:
                self._values.convert(key_field, text, None, self._spot(key, path), keys.append)
            if not keys:
                continue
            entry = f'{path}["{keys[0]}"]'
            self._reading.places[entry] = self._place_of(key.line)
            if keys[0] in target:
                self._fault(key, path, f'key "{keys[0]}" is given twice; remove one')
            elif value_field.kind is Kind.MESSAGE:
                self.fill(target[keys[0]], value, entry)
            elif (text := self._text(value_field, value, entry)) is not None:
                assign = partial(target.__setitem__, keys[0])
                self._values.convert(value_field, text, None, self._spot(value, entry), assign)

    def _text(self, field: Field, node: Node, path: str) -> str | None:
        if not isinstance(node.value, str):
            self._fault(node, path, "a single value is expected here")
            return None
        return Exact(node.value) if field.kind is not Kind.TEXT and _PLAIN_NUMBER.fullmatch(node.value) else node.value

    def _misspelt(self, message: Any, entries: Entries, key: Node, path: str) -> str | None:
        """Reports the key. Returns the one that was meant, so that its value is checked too and not missed."""
        name, names = str(key.value)[:100], fields_of(message.DESCRIPTOR)
        meant, keys = _meant(name, message.DESCRIPTOR), keys_of(message.DESCRIPTOR)
        homes = [kind.name.lower() for kind in _KINDS if name in keys_of(kind) and message.DESCRIPTOR in _KINDS]
        cure = f'did you mean "{meant}"?' if meant else f"choose from {', '.join(names)}"
        if homes and not (meant and fold(name) in _other_names(keys[meant][0])):
            cure, meant = f"it belongs to a{'n' * (homes[0] == 'order')} {homes[0]}", None
        if name.isdigit():
            cure = "inside { } a comma ends a value, so write a decimal point"
        elif fold(name) in names_for_id("station") and "alternatives" in names:
            cure = 'write "alternatives: [{station: ...}]", or give the step a capability that the station has'
        self._reading.fault(Spot(self._spot(key, path).place, "?"), f'key "{name}" is unknown; {cure}')
        given = {keys[str(other.value)][0] for other, _ in entries if str(other.value) in keys}
        return meant if meant and keys[meant][0] not in given else None

    def _spot(self, node: Node, path: str) -> Spot:
        place = self._place_of(node.line)
        return Spot(f"{place}: {path}" if path else place, path)

    def _fault(self, node: Node, path: str, message: str, spoiled: str | None = None) -> None:
        self._reading.fault(Spot(self._spot(node, path).place, spoiled or path), message)


def _meant(name: str, message_type: Any) -> str | None:
    """A key that says the same: a synonym or a slip of the finger, in the unit that was written."""
    fields, words = fields_of(message_type).values(), words_of(name)
    for size in range(len(words), 0, -1):
        stem, rest = "".join(words[:size]), " ".join(words[size:])
        units = {field: find_unit(rest, field.unit.dimension) if field.unit and rest else None for field in fields}
        fitting = {fold(field.stem): field for field in fields if units[field] or not rest}
        found = next((field for field in fitting.values() if stem in _other_names(field)), None)
        near = difflib.get_close_matches(stem, fitting, n=1, cutoff=0.8)
        if near and abs(len(near[0]) - len(stem)) <= 2 and not _ends_in_unit(words[:size], fitting[near[0]]):
            found = found or fitting[near[0]]
        if found:
            return f"{found.stem}_{unit.suffix}" if (unit := units[found]) else found.name
    return None


def _ends_in_unit(words: tuple[str, ...], field: Field) -> bool:
    return len(words) > 1 and field.unit is not None and find_unit(words[-1], field.unit.dimension) is not None


def _other_names(field: Field) -> list[str]:
    """What a table may call it. In a document that only makes for a better suggestion."""
    own = {"id": ["name"], "route": names_for("steps")}.get(field.name, [])
    return own + (names_for_time if field.is_time else names_for)(field.stem)


def to_data(message: Any) -> dict[str, Any]:
    """The fields that are set, as dicts, lists, text and numbers."""
    fields = fields_of(message.DESCRIPTOR)
    return {descriptor.name: field_data(fields[descriptor.name], value) for descriptor, value in message.ListFields()}


def field_data(field: Field, value: Any) -> Any:
    if field.kind is Kind.MAP:
        return {str(key): _one(fields_of(field.message_type)["value"], value[key]) for key in sorted(value)}
    return [_one(field, item) for item in value] if field.repeated else _one(field, value)


def _one(field: Field, value: Any) -> Any:
    if field.kind is Kind.MESSAGE:
        return to_data(value)
    if field.kind is Kind.TIMESTAMP:
        return value.ToJsonString()
    if field.kind is Kind.CHOICE:
        return next((name for name, number in field.choices.items() if number == value), str(value))
    if field.kind is Kind.REAL and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value
