"""Floorwright's own JSON for stations, RFID reads and the clock."""

from functools import partial
from typing import Any

from floorwright.sdk.decoding import (
    Decode,
    Event,
    Known,
    Listening,
    Message,
    StepAction,
    name_of_level,
    read_json,
    read_time,
)

ACTIONS = {
    "started": StepAction.STEP_ACTION_STARTED,
    "finished": StepAction.STEP_ACTION_FINISHED,
    "rework": StepAction.STEP_ACTION_REWORK,
    "scrapped": StepAction.STEP_ACTION_SCRAPPED,
    "counted": StepAction.STEP_ACTION_PIECES_DONE,
}


def open_decoder(listening: Listening) -> Decode:
    return partial(_decode, listening.known)


def _decode(known: Known, message: Message) -> list[Event]:
    if not message.payload:  # how a retained message is withdrawn
        return []
    fields = read_json(message.payload)
    if not isinstance(fields, dict):
        raise ValueError("the payload is not a JSON object; send one event as {...}")
    *_, device, last = "", *message.topic.rsplit("/", 2)
    device = name_of_level(device, known.stations) if "%" in device else device
    event = Event(id=_name(fields, "event_id"), source=device, time_us=_time(fields, "time"))
    if last == "clock":
        event.source = "clock"
        event.tick.SetInParent()
    elif last == "reads":
        event.sighting.load = _name(fields, "order")
        event.sighting.place = _name(fields, "place") if fields.get("place") is not None else device
    else:
        return _station_events(event, device, fields)
    return [event]


def _station_events(event: Event, station: str, fields: dict[str, Any]) -> list[Event]:
    kind = _name(fields, "type").lower()
    if kind in ACTIONS:
        return _step_events(event, station, kind, fields)
    if kind == "retracted":
        event.retraction.event.id = _name(fields, "retracts")
        event.retraction.reason = _name(fields, "reason") if fields.get("reason") else ""
    elif kind in ("down", "up"):
        event.station.station, event.station.down = station, kind == "down"
        if kind == "down" and isinstance(fields.get("reason"), str):
            event.station.reason = " ".join(fields["reason"].split())[:200]
        if kind == "down" and fields.get("expected_end") is not None:
            event.station.expected_end_us = _time(fields, "expected_end")
    else:
        raise ValueError(f'type "{kind[:60]}" is unknown; choose from {", ".join(ACTIONS)}, down, up, retracted')
    return [event]


def _step_events(event: Event, station: str, kind: str, fields: dict[str, Any]) -> list[Event]:
    """Scrap comes first, as it decides whether the good pieces finish the step."""
    report = event.step
    if kind in ("started", "finished") and "pieces_done" not in fields and "pieces_scrapped" not in fields:
        report.action, report.station = ACTIONS[kind], station
        report.load, report.step = _name(fields, "order"), _name(fields, "step")
        return [event]
    done, scrapped = _pieces(fields, "pieces_done"), _pieces(fields, "pieces_scrapped")
    told = [] if scrapped is None else [(StepAction.STEP_ACTION_PIECES_SCRAPPED, scrapped)]
    if kind == "counted" and done is None and scrapped is None:
        raise ValueError('"pieces_done" is missing; add it, or "pieces_scrapped"')
    if kind == "finished" and done == 0:
        kind = "counted"
    if not (kind == "scrapped" and told) and not (kind == "counted" and done is None):
        told.append((ACTIONS[kind], done or 0))
    report.station, report.load = station, _name(fields, "order")
    if kind != "scrapped" or scrapped is not None:
        report.step = _name(fields, "step")
    events = [event] if len(told) == 1 else [Event.FromString(event.SerializeToString()) for _ in told]
    for own, (action, pieces) in zip(events, told, strict=True):
        own.step.action, own.step.pieces = action, pieces
    return events


def _pieces(fields: dict[str, Any], key: str) -> int | None:
    if fields.get(key) is None:
        return None
    if not ((text := _name(fields, key)).isascii() and text.isdigit() and len(text) < 10):
        raise ValueError(f'"{key}" is {text[:60]}; give a whole number, 0 or more')
    return int(text)


def _name(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key)
    if isinstance(value, str) and value:
        return value
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        return str(int(value))
    if value is None or value == "":
        raise ValueError(f'"{key}" is missing; add it')
    raise ValueError(f'"{key}" is {str(value)[:60]}; give text or a whole number')


def _time(fields: dict[str, Any], key: str) -> int:
    if fields.get(key) is None:
        raise ValueError(f'"{key}" is missing; add it')
    try:
        return read_time(fields[key])
    except ValueError as error:
        raise ValueError(f'"{key}": {error}') from None
