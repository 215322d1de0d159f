"""Where a value is in a message: a path of keys, or after "=" a JMESPath expression, which cannot run code."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import jmespath
from jmespath.exceptions import JMESPathError
from jmespath.functions import Functions, signature

from floorwright_plugins.decoders.settings import choices
from floorwright_plugins.decoders.values import real, text


@dataclass(frozen=True, slots=True)
class Entry:
    """One record of a message."""

    value: Any
    payload: Any
    topic: str
    key: str = ""
    """Its name or position in what `fields.each` leads to."""


Find = Callable[[Entry], Any]
"""None where there is no value."""
_ANY: Any = {"types": []}


def is_expression(place: str) -> bool:
    return place.startswith("=")


def finder(setting: str, place: str) -> Find:
    """Raises ValueError for an expression that cannot work."""
    if not is_expression(place):
        if place.startswith("$."):
            return lambda entry: _follow(entry.payload, place[2:])
        return lambda entry: _follow(entry.value, place)
    try:
        compiled = jmespath.compile(place[1:].strip())
    except (JMESPathError, RecursionError) as error:
        raise ValueError(f"{setting}: this is no JMESPath expression: {' '.join(str(error).split())[:300]}") from None
    _check_calls(setting, compiled.parsed)
    functions = _Functions()
    options = jmespath.Options(custom_functions=functions)

    def find(entry: Entry) -> Any:
        functions.entry = entry
        try:
            return compiled.search(entry.value, options)
        except (JMESPathError, TypeError, OverflowError) as error:
            raise ValueError(f"{setting} cannot be worked out: {str(error)[:200]}") from None

    return find


class _Functions(Functions):
    """JMESPath finds these by the names of the methods."""

    entry: Entry

    @signature({"types": ["number"]})
    def _func_topic(self, level: float) -> str | None:
        levels = self.entry.topic.split("/")
        return levels[int(level)] if -len(levels) <= level < len(levels) else None

    @signature()
    def _func_payload(self) -> Any:
        return self.entry.payload

    @signature()
    def _func_key(self) -> str:
        return self.entry.key

    @signature(_ANY, _ANY, _ANY)
    def _func_if(self, condition: Any, then: Any, otherwise: Any) -> Any:
        return then if condition else otherwise

    @signature(_ANY, {"types": ["number"]})
    def _func_scale(self, value: Any, factor: float) -> float | None:
        return None if (number := real(value)) is None else number * factor

    @signature(_ANY, {"types": ["string"]})
    def _func_split(self, value: Any, separator: str) -> list[str] | None:
        return None if value is None or not separator else text(value).split(separator)

    @signature(_ANY, {"types": ["object"]})
    def _func_lookup(self, value: Any, table: dict[str, Any]) -> Any:
        return table.get(text(value))


def _check_calls(setting: str, tree: Any) -> None:
    """JMESPath itself would find these faults only when a message comes."""
    table: dict[str, Any] = _Functions.FUNCTION_TABLE
    for name, given in _calls(tree):
        if name not in table:
            raise ValueError(f'{setting}: function "{name}" is unknown; {choices(name, table)}')
        wanted = table[name]["signature"]
        if given != len(wanted) and not (given > len(wanted) > 0 and wanted[-1].get("variadic")):
            raise ValueError(f"{setting}: {name}() takes {len(wanted)} values, and is given {given}")


def _calls(tree: Any) -> Iterator[tuple[str, int]]:
    if isinstance(tree, dict):
        if tree["type"] == "function_expression":
            yield tree["value"], len(tree["children"])
        for child in tree["children"]:
            yield from _calls(child)


def _follow(value: Any, path: str) -> Any:
    """None where the path leads nowhere. A key may itself hold dots, as the tag names of a PLC do."""
    while path:
        key, _, rest = path.partition(".")
        if isinstance(value, dict):
            while key not in value and rest:
                more, _, rest = rest.partition(".")
                key = f"{key}.{more}"
            value = value.get(key)
        elif isinstance(value, list) and key.isdecimal() and int(key) < len(value):
            value = value[int(key)]
        else:
            return None
        path = rest
    return value
