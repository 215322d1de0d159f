"""From tag reads to sightings: antennas become places, tags become loads, and repeated and stray reads go."""

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from floorwright.sdk.decoding import Event, Listening
from floorwright_plugins.decoders.settings import IGNORE, number

STRONGER_DB = 3
"""By this much another antenna must beat the one that still reads a tag. Less is within a read's own scatter."""
MAX_REMEMBERED = 100_000


class Read(NamedTuple):
    reader: str
    antennas: Sequence[str]
    """What `rfid.antennas` may call the spot, the most exact first."""
    place: str
    """Stands if no antennas are mapped."""
    tags: Sequence[str]
    """What `rfid.tags` may call the tag."""
    time_us: int
    rssi_dbm: float | None = None
    times: float = 1
    """How many reads it sums up."""
    id: str = ""


@dataclass(slots=True)
class _Stay:
    """The reads of one load at one place."""

    place: str
    last_us: int
    rssi_dbm: float | None
    count: float = 0
    told_us: int = 0


class Sightings:
    def __init__(self, listening: Listening) -> None:
        config = listening.source.rfid
        self._known, self._note = listening.known, listening.note
        self._places = dict(config.antennas)
        self._loads = {tag.lower(): load for tag, load in config.tags.items()}
        self._min_rssi_dbm = number(config, "rfid.min_rssi_dbm", -math.inf, -120, 0)
        self._min_reads = number(config, "rfid.min_reads", 1, 1, 1000)
        self._window_us = round(number(config, "rfid.window_s", 2, 0, 1e6) * 1e6)
        self._repeat_us = round(number(config, "rfid.repeat_s", 60, 0, 1e6) * 1e6)
        self._stays: dict[str, _Stay] = {}
        self._rivals: dict[str, dict[str, _Stay]] = {}
        self._explained: set[str] = set()
        self._complaints: list[str] = []
        if len(self._loads) < len(config.tags):
            raise ValueError("rfid.tags: a tag is listed twice, in upper and in lower case; remove one")
        for name, table in (("antennas", config.antennas), ("tags", config.tags)):
            if blank := [key for key, value in table.items() if not value.strip()]:
                raise ValueError(f'rfid.{name}["{blank[0]}"]: it stands for nothing; fill it in, or remove it')

    def of(self, reads: Iterable[Read], retained: bool) -> Iterator[Event]:
        """Raises ValueError after the last event, for tags and antennas that are unknown and not yet explained."""
        self._complaints = []
        for read in reads:
            event = Event(id=read.id, source=read.reader, time_us=read.time_us)
            audible = read.rssi_dbm is None or read.rssi_dbm >= self._min_rssi_dbm
            wanted = audible and (read.time_us or not retained)
            if not audible:
                self._note("a read is weaker than rfid.min_rssi_dbm")
            if wanted and (place := self._place(read)) and (load := self._load(read.tags)):
                timed = read if read.time_us else read._replace(time_us=time.time_ns() // 1000)
                if self._is_news(load, place, timed):
                    event.sighting.load, event.sighting.place = load, place
                else:
                    self._note(f'load "{load}" is read at "{place}", but this is a repeat or is not yet believed')
            yield event
        if self._complaints:
            raise ValueError("; ".join(self._complaints[:3]))

    def forget(self, reads: Iterable[Read]) -> None:
        """They were false, so the next read of their loads is news wherever it is."""
        for read in reads:
            self._stays.pop(self._load(read.tags) or "", None)

    def _place(self, read: Read) -> str | None:
        if not self._places:
            return read.place
        for name in read.antennas:
            if place := self._places.get(name):
                return None if place == IGNORE else place
        self._explain(f'antenna "{read.antennas[0][:200]}" has no place; add it to rfid.antennas')
        return None

    def _load(self, tags: Sequence[str]) -> str | None:
        for tag in tags:
            if tag.lower() in self._known.carriers:  # an empty carrier is no cause for a complaint
                return self._known.carriers[tag.lower()] or None
            if load := self._loads.get(tag.lower()):
                return load
        loads = self._known.loads
        for name in (*tags, *map(_as_ascii, tags)):
            if name in loads:
                return name
        self._explain(f'tag "{tags[0][:200]}" is on no load; if it should be, bind it or add it to rfid.tags')
        return None

    def _explain(self, complaint: str) -> None:
        """Once: a pallet of someone else's tags beside an antenna must not bury every other unreadable message."""
        if complaint not in self._explained:
            if len(self._explained) >= MAX_REMEMBERED:
                self._explained.clear()
            self._explained.add(complaint)
            self._complaints.append(complaint)
        else:
            self._note(complaint)

    def _is_news(self, load: str, place: str, read: Read) -> bool:
        stay = self._stays.get(load)
        if stay and stay.place == place:
            self._add(stay, read)
            if read.time_us - stay.told_us < self._repeat_us:
                return False
            stay.told_us = read.time_us
            return True
        rivals = self._rivals.setdefault(load, {})
        rival = rivals.get(place)
        if rival is None or abs(read.time_us - rival.last_us) > self._window_us:
            rivals[place] = rival = _Stay(place, read.time_us, None)
        self._add(rival, read)
        if rival.count < self._min_reads or (stay and self._holds(stay, rival)):
            return False
        if stay is None or read.time_us >= stay.last_us:  # a late read tells of the past, and moves nothing
            rival.told_us, self._stays[load] = read.time_us, rival
            del self._rivals[load]
            if len(self._stays) > MAX_REMEMBERED:
                del self._stays[next(iter(self._stays))]
        return True

    def _add(self, stay: _Stay, read: Read) -> None:
        if read.rssi_dbm is not None:
            # Strength rises at once and falls by halves, so that one faded read does not lose the tag.
            lapsed = read.time_us - stay.last_us > self._window_us
            before_dbm = read.rssi_dbm if lapsed or stay.rssi_dbm is None else stay.rssi_dbm
            stay.rssi_dbm = max(read.rssi_dbm, (before_dbm + read.rssi_dbm) / 2)
        if not stay.count or read.time_us != stay.last_us:  # a message that comes twice is one read
            stay.count += read.times
        stay.last_us = max(stay.last_us, read.time_us)

    def _holds(self, stay: _Stay, rival: _Stay) -> bool:
        """Whether the load is still being read where it was, and no worse than at the new place."""
        if not stay.told_us - self._window_us < rival.last_us < stay.last_us + self._window_us:
            return False
        return stay.rssi_dbm is None or rival.rssi_dbm is None or rival.rssi_dbm < stay.rssi_dbm + STRONGER_DB


def _as_ascii(tag: str) -> str:
    try:
        return bytes.fromhex(tag).strip(b"\0 ").decode()
    except ValueError:
        return ""


def antenna_read(
    reader: str, antennas: Sequence[str], tags: Sequence[str], time_us: int, rssi_dbm: float | None, count: float = 1
) -> Read:
    """`antennas` are the antenna's name and number, either of which may be empty."""
    given = [antenna for antenna in antennas if antenna]
    place = next((antenna for antenna in given if not antenna.isdigit()), reader)
    names = [*(f"{reader}/{antenna}" for antenna in given), reader]
    return Read(reader, names, place, [tag for tag in tags if tag], time_us, rssi_dbm, count)
