"""Values as devices write them, read leniently."""

import json
import math
from datetime import UTC, datetime, tzinfo
from typing import Any

from floorwright.sdk.decoding import read_json, read_time

Record = dict[str, Any]

_SECONDS_BELOW = 1e11
"""As seconds this is the year 5138, and as milliseconds 1973, so the size of a time tells its unit."""


def records(payload: bytes) -> list[Record]:
    """One object, a list of them, or several one after another."""
    try:
        found = read_json(payload)
    except ValueError:
        if not (found := _joined(payload)):
            raise
    found = found if isinstance(found, list) else [found]
    if not all(isinstance(record, dict) for record in found):
        raise ValueError("the payload is not a JSON object or a list of them; send {...} or [{...}]")
    return list(found)


def _joined(payload: bytes) -> list[Any]:
    found, position, decoder = [], 0, json.JSONDecoder()
    try:
        whole = payload.decode().strip()
        while position < len(whole):
            record, position = decoder.raw_decode(whole, position)
            found.append(record)
            while whole[position : position + 1].isspace():
                position += 1
    except (ValueError, RecursionError):
        return []
    return found


def part(record: Record, *keys: str) -> Record:
    """The object under the first of these keys that has one; an empty one if none has."""
    for key in keys:
        if isinstance(value := record.get(key), dict):
            return value
    return {}


def entries(record: Record, key: str) -> list[Record]:
    value = record.get(key)
    return [entry for entry in value if isinstance(entry, dict)] if value and isinstance(value, list) else []


def text(value: Any) -> str:
    """Empty for null. A whole number has no decimals, and text none of the padding that a PLC gives it."""
    if isinstance(value, str):
        return value.strip("\0 \t\r\n")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)


def real(value: Any) -> float | None:
    """None for anything but a finite number, or text that is one."""
    try:
        found = float(value)
    except (TypeError, ValueError, OverflowError):
        return None
    return found if math.isfinite(found) else None


def flag(value: Any) -> bool:
    return value.lower() not in ("", "false", "0") if isinstance(value, str) else bool(value)


def is_good(quality: Any) -> bool:
    """True, a word that begins with "good", or from 192 to 255 as in classic OPC. None is good too."""
    if quality is None or isinstance(quality, bool):
        return quality is not False
    code = real(quality)
    return text(quality).lower().startswith(("good", "true")) if code is None else 192 <= code < 256


def instant(value: Any, zone: tzinfo | None = UTC) -> int:
    """In microseconds since 1970; 0 if there is none. With no `zone`, text must state its offset."""
    if not value:
        return 0
    count = None if isinstance(value, str) and ":" in value else real(value)
    if count is None:
        return _written(value, zone)
    if isinstance(value, bool) or not 1e9 <= count < 1e19:
        raise ValueError(f"{text(value)[:60]} is not a time since 2001; set the device's clock")
    factor = 1e6
    while count * factor >= _SECONDS_BELOW * 1e6:
        factor /= 1000
    return round(count * factor)


def _written(value: Any, zone: tzinfo | None) -> int:
    try:
        return read_time(value)
    except ValueError as error:
        try:
            local = datetime.fromisoformat(value)
        except (TypeError, ValueError):
            raise error from None
        if zone is None:
            raise ValueError(f"{error}, or set fields.time_zone") from None
        return read_time(local.replace(tzinfo=zone).isoformat())
