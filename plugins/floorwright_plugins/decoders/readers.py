"""The tag events of Zebra and Impinj readers."""

import base64
from collections.abc import Callable, Iterator

from floorwright.sdk.decoding import Decode, Event, Listening, Message
from floorwright_plugins.decoders.settings import device_namer, read_only
from floorwright_plugins.decoders.sightings import Read, Sightings, antenna_read
from floorwright_plugins.decoders.values import Record, entries, instant, part, real, records, text

_STATUS = {b"connected": True, b"connection lost": False, b"disconnected": False}


def open_zebra(listening: Listening) -> Decode:
    return _open(listening, _zebra)


def open_impinj(listening: Listening) -> Decode:
    return _open(listening, _impinj)


def _open(listening: Listening, read: Callable[[str, Record], list[Read]]) -> Decode:
    read_only(listening, "rfid")
    sightings, name_of = Sightings(listening), device_namer(listening)

    def decode(message: Message) -> Iterator[Event]:
        reader = name_of(message.topic)
        if (online := _STATUS.get(message.payload.strip())) is not None:
            yield Event(source=reader, connection={"online": online})
        elif message.payload:
            reads = [found for record in records(message.payload) for found in read(reader, record)]
            yield from sightings.of(reads, message.retained) if reads else [Event(source=reader)]

    return decode


def _zebra(reader: str, record: Record) -> list[Read]:
    """None for a heartbeat or any other management event. A handheld lists its reads under `tagData`."""
    if "data" not in record and "type" not in record:
        raise ValueError('it has no "data", so it is no Zebra event; check the decoder and its topics')
    data, reads = part(record, "data"), []
    for tag in entries(data, "tagData") or [data]:
        if epc := text(tag.get("idHex") or tag.get("EPCid")):
            antenna, tags = text(tag.get("antenna")), (epc, text(tag.get("TID")))
            time_us, count = instant(record.get("timestamp")), real(tag.get("reads") or tag.get("seenCount")) or 1
            reads.append(antenna_read(reader, [antenna], tags, time_us, real(tag.get("peakRssi")), max(1, count)))
        elif tag is not data:
            raise ValueError('a read under "tagData" names no tag; have the reader report "EPCid"')
    return reads


def _impinj(reader: str, record: Record) -> list[Read]:
    """None for an event about antennas or the inventory's status."""
    if "eventType" not in record and "tagInventoryEvent" not in record:
        raise ValueError('it has no "eventType", so it is no Impinj event; check the decoder and its topics')
    if not (data := part(record, "tagInventoryEvent")):
        return []
    tags = _hex(data, "epc"), _hex(data, "tid")
    if not any(tags):
        raise ValueError('the read names no tag; have the reader report "epc" or "epcHex"')
    antennas, rssi_cdbm = (text(data.get("antennaName")), text(data.get("antennaPort"))), real(data.get("peakRssiCdbm"))
    time_us = instant(data.get("lastSeenTime") or record.get("timestamp"))
    return [antenna_read(reader, antennas, tags, time_us, None if rssi_cdbm is None else rssi_cdbm / 100)]


def _hex(data: Record, key: str) -> str:
    if given := text(data.get(f"{key}Hex")):
        return given
    try:
        return base64.b64decode(text(data.get(key)).rstrip("=") + "==", "-_").hex()
    except ValueError:
        raise ValueError(f'"{key}" is not in base64url; have the reader report "{key}Hex"') from None
