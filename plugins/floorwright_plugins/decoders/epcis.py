"""GS1 EPCIS 2.0 in JSON: a document, a query result, or bare events."""

import hashlib
import json
import math
from collections.abc import Iterator

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.settings import device_namer, read_only, refuse_others
from floorwright_plugins.decoders.sightings import Read, Sightings
from floorwright_plugins.decoders.values import Record, entries, instant, part, records, text


def open_decoder(listening: Listening) -> Decode:
    read_only(listening, "rfid")
    refuse_others(listening.source.rfid, ("antennas", "tags", "repeat_s", "window_s"), 'decoder "epcis"', "rfid.")
    sightings, name_of = Sightings(listening), device_namer(listening)

    def decode(message: Message) -> Iterator[Event]:
        if message.payload:
            device = name_of(message.topic)
            events = [event for record in records(message.payload) for event in _events(record)]
            false = {_name(event): event for event in events if "errorDeclaration" in event}
            true = (event for event in events if _name(event) not in false)
            for name, event in false.items():
                if told := list(_reads(device, event)):
                    sightings.forget(told)
                    yield Event(source=device, retraction={"event": {"id": name}, "reason": "EPCIS error declaration"})
            reads = sorted((read for event in true for read in _reads(device, event)), key=lambda r: r.time_us)
            yield from sightings.of(reads, message.retained) if reads else [Event(source=device)]

    return decode


def _events(record: Record) -> list[Record]:
    if body := part(record, "epcisBody"):
        return entries(part(part(body, "queryResults"), "resultsBody") or body, "eventList")
    if "eventTime" not in record:
        raise ValueError('it has neither "epcisBody" nor "eventTime"; send an EPCIS 2.0 document or event')
    return [record]


def _name(event: Record) -> str:
    """An error declaration repeats the event that it takes back, but for the time at which it was recorded."""
    content = {key: value for key, value in event.items() if key not in ("errorDeclaration", "recordTime", "@context")}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


def _reads(device: str, event: Record) -> Iterator[Read]:
    """An event that ends an object's life or names no place shows nothing anywhere."""
    spots = [spot for key in ("readPoint", "bizLocation") if (spot := text(part(event, key).get("id")))]
    ended = event.get("type") == "ObjectEvent" and event.get("action") == "DELETE"
    if spots and not ended:
        lists = (event.get(key) for key in ("epcList", "childEPCs", "outputEPCList"))
        tags = [event.get("parentID"), *(tag for listed in lists if isinstance(listed, list) for tag in listed)]
        time_us, name = instant(event.get("eventTime")), _name(event)
        yield from (Read(device, spots, spots[0], [text(tag)], time_us, None, math.inf, name) for tag in tags if tag)
