"""Reads a source's entry in the configuration."""

import difflib
import math
from collections.abc import Callable, Collection, Mapping
from functools import lru_cache
from typing import Any

from floorwright.sdk.decoding import Listening

IGNORE = "ignore"
_OF_EVERY_SOURCE = ("decoder", "topics", "stale_after_s")


def refuse_others(section: Any, read: Collection[str], reader: str, path: str = "") -> None:
    """A setting that would have no effect is a mistake."""
    for field, _ in section.ListFields():
        if field.name not in read and field.name not in _OF_EVERY_SOURCE:
            raise ValueError(f"{path}{field.name}: {reader} does not read this; remove it")


def read_only(listening: Listening, *sections: str) -> None:
    refuse_others(listening.source, sections, f'decoder "{listening.source.decoder}"')


def number(section: Any, path: str, default: float, low: float, high: float) -> float:
    field = path.rpartition(".")[2]
    if not section.HasField(field):
        return default
    value: float = getattr(section, field)
    if not (math.isfinite(value) and low <= value <= high):
        raise ValueError(f"{path}: {value:g} is out of range; give a number from {low:,.12g} to {high:,.12g}")
    return value


def vocabulary(given: Mapping[str, str], words: Collection[str], path: str) -> dict[str, str]:
    """Our word for each of the device's, in lower case. Ours stand for themselves unless they are given another."""
    known = {word: word for word in words}
    for theirs, ours in given.items():
        if ours.lower() not in (*words, IGNORE):
            raise ValueError(f'{path}["{theirs}"]: "{ours}" is unknown; {choices(ours.lower(), (*words, IGNORE))}')
        known[theirs.lower()] = ours.lower()
    return known


def choices(wrong: str, known: Collection[str]) -> str:
    names = list(known)[:200]
    if near := difflib.get_close_matches(wrong[:100], names, n=1):
        return f'did you mean "{near[0]}"?'
    return f"choose from {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}"


def device_namer(listening: Listening) -> Callable[[str], str]:
    """A device is named by the levels of its topic that the filter leaves open, or else by the whole topic."""
    root, plant = listening.root, listening.root.rpartition("/")[2]
    filters = [t.replace("{root}", root).replace("{plant}", plant).split("/") for t in listening.source.topics]
    filters = [levels[2:] if levels[0] == "$share" else levels for levels in filters]

    @lru_cache(maxsize=20_000)
    def name(topic: str) -> str:
        levels = topic.split("/")
        for wanted in filters:
            rest = []
            if wanted[-1] == "#":
                wanted, rest = wanted[:-1], levels[len(wanted) - 1 :]
            pairs = list(zip(wanted, levels, strict=False))
            if len(wanted) + len(rest) == len(levels) and all(want in ("+", level) for want, level in pairs):
                return "/".join([*(level for want, level in pairs if want == "+"), *rest]) or topic
        return topic

    return name
