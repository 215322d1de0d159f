"""JSON of any shape, read through the source's map of fields; and PackML, which is the same with defaults."""

from collections.abc import Iterator
from datetime import tzinfo
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.places import Entry, finder, is_expression
from floorwright_plugins.decoders.settings import device_namer, read_only, refuse_others
from floorwright_plugins.decoders.sightings import Read, Sightings, antenna_read
from floorwright_plugins.decoders.stations import Naming, Stations
from floorwright_plugins.decoders.tags import BAD, Change, Tags
from floorwright_plugins.decoders.values import Record, flag, instant, is_good, real, records, text

_OF_EVERY_MAP = ("each", "when", "quality", "time", "time_zone")
_OF_A_STATION = ("id", "station", "load", "step", "mode", "expected_end", "remember")
_SUBJECTS = {
    "type": (("stations",), ("types", *_OF_A_STATION)),
    "state": (("stations", "packml"), _OF_A_STATION),
    "tag": (("rfid",), ("antenna", "rssi")),
    "vehicle": ((), ("x", "y", "battery", "fault", "load")),
}
"""By the field that says what messages are about: the sections and the other fields that are then read."""
_USUAL_IN_PACKML = {
    "state": ("StateCurrent", "Status.StateCurrent", "stateCurrent", "state", "State", "value"),
    "mode": ("UnitModeCurrent", "Status.UnitModeCurrent", "unitModeCurrent"),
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
        refuse_others(fields, (subject, *_OF_EVERY_MAP, *others), f'a map of "{subject}"', "fields.")
        self._subject, self._remembers = subject, fields.remember
        self._given = {field.name: place for field, place in fields.ListFields() if isinstance(place, str)}
        self._zone = _zone(self._given.pop("time_zone", ""))
        self._places = usual | {name: (place,) for name, place in self._given.items()}
        self._finders = {name: [finder(f"fields.{name}", p) for p in places] for name, places in self._places.items()}
        self._each, self._when = self._finders.pop("each", None), self._finders.pop("when", None)
        self._name_of, self._note = device_namer(listening), listening.note
        self._sightings = Sightings(listening)
        by_default = subject == "state" and not fields.HasField("remember")
        naming = Naming.NEEDED if fields.remember and fields.load else Naming.OPTIONAL
        remembered = naming if fields.remember or by_default else None
        self._tags = Tags(listening, Stations(listening), subject, remembered)

    def decode(self, message: Message) -> Iterator[Event]:
        if not message.payload:  # how a retained message is withdrawn
            return
        device, faults = self._name_of(message.topic), []
        found: list[Any] = []
        rows: list[Record] = []
        for entry in self._entries(message):
            try:
                if not self._when or self._when[0](entry):
                    rows.append(self._row(entry))
                    found += self._read(device, rows[-1], message.retained)
            except ValueError as error:
                faults.append(str(error))
        if not faults:
            self._note_gaps(rows)
        try:
            yield from self._events(found, message.retained)
        except ValueError as error:
            faults.append(str(error))
        if faults:
            raise ValueError("; ".join(faults[:3]))

    def _note_gaps(self, rows: list[Record]) -> None:
        """A path with a typing error looks like a value that is left out, which only its author can tell apart."""
        if not rows:
            self._note("fields.when is true for no record" if self._when else "it holds no record")
            return
        present = {name for row in rows for name in row}
        if self._remembers and present & (separate := {self._subject, "load", "step", "mode"}):
            present |= separate
        for name, place in self._given.items():
            if name in self._finders and name not in present:
                hint = '; an expression begins with "="' if not is_expression(place) and set(place) & set("[(") else ""
                self._note(f'there is no value at "{place}" (fields.{name}){hint}')

    def _events(self, found: list[Any], retained: bool) -> Iterator[Event]:
        if self._subject == "tag":
            return self._sightings.of(found, retained)
        return iter(found) if self._subject == "vehicle" else self._tags.take(found)

    def _entries(self, message: Message) -> list[Entry]:
        payload, topic = message.payload, message.topic
        takes_bare = self._subject == "state" or any(map(is_expression, self._given.values()))
        if takes_bare and len(payload) < 200 and not set(payload) & set(b"{["):
            bare = payload.decode(errors="replace").strip().strip('"')
            return [Entry(bare, bare, topic)]
        entries = []
        for whole in records(payload):
            listed = self._each[0](Entry(whole, whole, topic)) if self._each else [whole]
            if not isinstance(listed, list | dict):
                raise ValueError(f'"{self._given["each"]}" is not a list or a dictionary; correct fields.each')
            pairs = listed.items() if isinstance(listed, dict) else enumerate(listed)
            entries += [Entry(value, whole, topic, str(key)) for key, value in pairs]
        return entries

    def _row(self, entry: Entry) -> Record:
        """The values that the record has, by our names for them."""
        row = {}
        for name, finders in self._finders.items():
            if (value := next((v for find in finders if (v := find(entry)) is not None), None)) is not None:
                row[name] = value
        if entry.payload is entry.value and isinstance(entry.value, str):
            if self._subject == "state" and not is_expression(self._given.get("state", "")):
                row["state"] = entry.value
        elif "time" in self._given and (self._subject in row or not self._remembers):
            self._needed(row, "time")
        return row

    def _read(self, device: str, row: Record, retained: bool) -> list[Read] | list[Event] | list[Change]:
        good, time_us = is_good(row.get("quality")), instant(row.get("time"), self._zone)
        if self._subject in ("type", "state"):
            # An event of unknown age would happen again at every connection.
            stale = self._subject == "type" and "type" in row and retained and not time_us
            return [] if stale else self._changes(device, row, good, time_us)
        if not good:
            return []
        name = self._needed(row, self._subject)
        if self._subject == "vehicle":
            return [_vehicle(name, time_us, row)]
        return [antenna_read(device, [text(row.get("antenna"))], [name], time_us, real(row.get("rssi")))]

    def _changes(self, device: str, row: Record, good: bool, time_us: int) -> list[Change]:
        values = {name: row[name] for name in (self._subject, "load", "step", "mode") if name in row}
        if not values and (self._remembers or not good):  # it is about another tag
            return []
        if not good:
            values = dict.fromkeys(values, BAD)
        elif self._subject in values or not (values and self._tags.remembers):
            self._needed(row, self._subject)
        for name in values:
            if isinstance(values[name], dict | list):
                self._needed(row, name)
        values |= {"id": row["id"]} if "id" in row else {}
        values |= {"expected_end": instant(row["expected_end"], self._zone)} if "expected_end" in row else {}
        return [Change(device, self._needed(row, "station") if "station" in self._given else device, values, time_us)]

    def _needed(self, row: Record, name: str) -> str:
        if isinstance(row.get(name), dict | list) or not (value := text(row.get(name))):
            raise ValueError(f'there is no value at "{self._places[name][0]}"; send one, or correct fields.{name}')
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


def _zone(name: str) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ValueError(f'fields.time_zone: "{name}" is unknown; write one such as Europe/Berlin or UTC') from None
