"""MQTT cannot list the subscriptions of a session, so a link leaves the list on the broker for its next run."""

import json
from collections.abc import Sequence

from floorwright.plugin_api.decoding import read_json


def write_filters(filters: Sequence[str]) -> bytes:
    return json.dumps({"filters": list(filters)}).encode()


def old_filters(payload: bytes, wanted: Sequence[str]) -> list[str]:
    """Those of an earlier list that are wanted no more."""
    try:
        listed = list(read_json(payload)["filters"])
    except (ValueError, TypeError, KeyError):
        return []
    return [each for each in listed if isinstance(each, str) and each not in wanted and is_filter(each)]


def is_filter(text: str) -> bool:
    levels = text.split("/")
    misplaced = "#" in levels[:-1] or any(len(level) > 1 and set(level) & set("+#") for level in levels)
    return 0 < len(text) < 2**14 and text.isprintable() and not misplaced
