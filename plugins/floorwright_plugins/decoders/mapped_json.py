"""JSON of any shape, read through the source's map of fields; and PackML, which is the same with defaults."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.settings import device_namer, read_only, refuse_others
from floorwright_plugins.decoders.sightings import Read, Sightings, antenna_read
from floorwright_plugins.decoders.stations import Stations, Word
from floorwright_plugins.decoders.values import Record, flag, instant, real, records, text

_OF_A_STATION = ("id", "station", "load", "step", "expected_end")
_SUBJECTS = {
    "type": (("stations",), ("types", *_OF_A_STATION)),
    "state": (("stations", "packml"), _OF_A_STATION),
    "tag": (("rfid",), ("antenna", "rssi")),
    "vehicle": ((), ("x", "y", "battery", "fault", "load")),
}
"""By the field that says what messages are about: the sections and the other fields that are then read."""
_USUAL_IN_PACKML = {
    "state": ("StateCurrent", "Status.StateCurrent", "stateCurrent", "state", "State", "value"),
    "time": ("timestamp", "Timestamp", "time"),
}


def open_json(listening: Listening) -> Decode:
    subjects = [name for name in _SUBJECTS if getattr(listening.source.fields, name)]
    if len(subjects) != 1:
        raise ValueError(f"fields: give exactly one of {', '.join(_SUBJECTS)}, to say what the messages are about")
    return _Mapping(listening, subjects[0], {}).decode


def open_packml(listening: Listening) -> Decode:
    return _Mapping(listening, "state", _USUAL_IN_PACKML).decode


class _Mapping:
    def __init__(self, listening: Listening, subject: str, usual: dict[str, tuple[str, ...]]) -> None:
        fields, (sections, others) = listening.source.fields, _SUBJECTS[subject]
        read_only(listening, "fields", *sections)
        refuse_others(fields, (subject, "each", "time", "time_zone", *others), f'a map of "{subject}"', "fields.")
        self._subject = subject
        self._given = {field.name: path for field, path in fields.ListFields() if isinstance(path, str)}
        self._paths = usual | {name: (path,) for name, path in self._given.items()}
        self._zone = _zone(fields.time_zone)
        self._name_of = device_namer(listening)
        self._stations, self._sightings = Stations(listening), Sightings(listening)

    def decode(self, message: Message) -> Iterator[Event]:
        if not message.payload:  # how a retained message is withdrawn
            return
        device, rows = self._name_of(message.topic), self._rows(message.payload)
        if self._subject == "tag":
            yield from self._sightings.of([self._read(device, row) for row in rows], message.retained)
            return
        faults = []
        for row in rows:
            try:
                yield from self._events(device, row, message.retained)
            except ValueError as error:
                faults.append(str(error))
        if faults:
            raise ValueError("; ".join(faults[:3]))

    def _rows(self, payload: bytes) -> list[Record]:
        """Each record's values, by our names for them."""
        if self._subject == "state" and len(payload) < 100 and not set(payload) & set(b"{["):
            return [{"state": payload.decode(errors="replace").strip().strip('"')}]
        rows = []
        for whole in records(payload):
            listed = _follow(whole, self._given["each"]) if "each" in self._given else [whole]
            if not isinstance(listed, list):
                raise ValueError(f'"{self._given["each"]}" is not a list; correct fields.each')
            rows += [{name: _first(whole, entry, paths) for name, paths in self._paths.items()} for entry in listed]
        return rows

    def _events(self, device: str, row: Record, retained: bool) -> Iterator[Event]:
        value, time_us = self._needed(row, self._subject), self._time(row)
        if self._subject == "vehicle":
            yield _vehicle(value, time_us, row)
            return
        station = self._needed(row, "station") if "station" in self._given else device
        names = text(row.get("load")), text(row.get("step")), text(row.get("id"))
        word = Word(device, station, value, time_us, *names, instant(row.get("expected_end"), self._zone))
        if self._subject == "state":
            yield from self._stations.is_in(word)
        elif time_us or not retained:  # an event of unknown age would happen again at every connection
            yield from self._stations.happened(word)

    def _read(self, device: str, row: Record) -> Read:
        tag, antenna = self._needed(row, "tag"), text(row.get("antenna"))
        return antenna_read(device, [antenna], [tag], self._time(row), real(row.get("rssi")))

    def _time(self, row: Record) -> int:
        if "time" in self._given and "time" in row:
            self._needed(row, "time")
        return instant(row.get("time"), self._zone)

    def _needed(self, row: Record, name: str) -> str:
        if isinstance(row.get(name), dict | list) or not (value := text(row.get(name))):
            raise ValueError(f'there is no value at "{self._paths[name][0]}"; send one, or correct fields.{name}')
        return value


def _vehicle(name: str, time_us: int, row: Record) -> Event:
    charge, load = real(row.get("battery")), text(row.get("load"))
    report = {
        "vehicle": name,
        "x_m": real(row.get("x")),
        "y_m": real(row.get("y")),
        "battery": None if charge is None else min(1, max(0, charge / 100)),
        "fault": text(row["fault"])[:500] if flag(row.get("fault")) else "",
        "loads": [load] if load else [],
    }
    return Event(source=name, time_us=time_us, vehicle=report)


def _first(whole: Record, entry: Any, paths: tuple[str, ...]) -> Any:
    found = (_follow(whole, path[2:]) if path.startswith("$.") else _follow(entry, path) for path in paths)
    return next((value for value in found if value is not None), None)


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


def _zone(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'fields.time_zone: "{name}" is unknown; write one such as Europe/Berlin or UTC') from None
