"""From what a station says, as an event or as a PackML state, to the twin's events."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from floorwright.sdk.decoding import Event, Listening, StepAction, name_of_level
from floorwright_plugins.decoders.own_json import ACTIONS
from floorwright_plugins.decoders.settings import IGNORE, choices, number, vocabulary

PACKML_STATES = (
    *("clearing", "stopped", "starting", "idle", "suspended", "execute", "stopping", "aborting", "aborted"),
    *("holding", "held", "unholding", "suspending", "unsuspending", "resetting", "completing", "complete"),
)
"""In the order of their numbers, from 1."""
_OUT = frozenset({"stopping", "stopped", "aborting", "aborted", "clearing"})
_PAUSED = frozenset({"holding", "held", "suspending", "suspended"})
_ABLE = frozenset({"idle", "starting", "execute", "completing", "complete"})
_STARTED, _FINISHED = StepAction.STEP_ACTION_STARTED, StepAction.STEP_ACTION_FINISHED


class Word(NamedTuple):
    """What a device says of a station, in its own terms."""

    device: str
    station: str
    value: str
    time_us: int
    load: str = ""
    step: str = ""
    id: str = ""
    expected_end_us: int = 0


@dataclass(slots=True)
class _Machine:
    floor_us: int
    """What is no later than this was in the journal before the decoder was opened."""
    time_us: int = 0
    said: tuple[str, str, str] = ("", "", "")
    paused_us: int = 0


class Stations:
    def __init__(self, listening: Listening) -> None:
        source = listening.source
        self._known = listening.known
        self._ids = dict(source.stations)
        self._types = vocabulary(source.fields.types, (*ACTIONS, "down", "up"), "fields.types")
        numbered = {str(position): state for position, state in enumerate(PACKML_STATES, 1)}
        named = vocabulary(source.packml.states, PACKML_STATES, "packml.states")
        self._states = {"0": IGNORE, "undefined": IGNORE, "completed": "complete", **numbered, **named}
        self._hold_us = round(number(source.packml, "packml.hold_s", 900, 1, 1e7) * 1e6)
        self._machines: dict[str, _Machine] = {}
        for theirs, ours in self._ids.items():
            if ours not in self._known.stations:
                cure = choices(ours, self._known.stations)
                raise ValueError(f'stations["{theirs}"]: station "{ours}" is unknown; {cure}')

    def find(self, name: str) -> str | None:
        own = name_of_level(name, self._known.stations)
        return self._ids.get(name) or self._ids.get(own) or (own if own in self._known.stations else None)

    def happened(self, word: Word) -> Iterator[Event]:
        """For a word that names an event."""
        station, kind = self._read(word, self._types, "type", "fields.types")
        if kind in ("down", "up"):
            yield _availability(word, station, kind == "down", word.expected_end_us)
        elif kind != IGNORE and ((word.load and word.step) or not self._is_old(word, station, kind)):
            self._machine(station).said = kind, word.load, word.step
            yield self._step(word, station, ACTIONS[kind])
        else:
            yield Event(source=word.device)

    def still(self, word: Word) -> Iterator[Event]:
        """For the last event of a station, told again with a new time. Only what the twin lacks is passed on."""
        station, kind = self._read(word, self._types, "type", "fields.types")
        if kind in ("down", "up"):
            missed = self._known.is_down(station) != (kind == "down")
        else:
            running = self._known.running(station)
            at_it = running is not None and word.load in ("", running[0])
            missed = (kind == "started" and not at_it) or (kind == "finished" and at_it)
        if missed:
            yield from self.happened(word)

    def is_in(self, word: Word) -> Iterator[Event]:
        """For a PackML state. It is compared with what the twin knows, so a state that is missed or repeated, even
        over a restart, leaves the twin right."""
        station, state = self._read(word, self._states, "state", "packml.states")
        machine, said = self._machine(station), (state, word.load, word.step)
        yield Event(source=word.device)
        if self._is_old(word, station, state):
            if word.load and word.step and state in ("execute", "complete") and said != machine.said:
                yield self._step(word, station, _STARTED if state == "execute" else _FINISHED)
        elif state in _PAUSED:
            yield from self._pause(word, station, machine)
            machine.said = said
        elif said != machine.said:
            yield from self._change(word, station, state, machine.said[0])
            machine.said = said

    def _read(self, word: Word, words: dict[str, str], kind: str, setting: str) -> tuple[str, str]:
        if (station := self.find(word.station)) is None:
            raise ValueError(f'station "{word.station[:200]}" is unknown; give its id under "stations"')
        if (value := words.get(word.value.lower())) is None:
            raise ValueError(f'{kind} "{word.value[:60]}" is unknown; say what it means under {setting}')
        return station, value

    def _machine(self, station: str) -> _Machine:
        if station not in self._machines:
            self._machines[station] = _Machine(self._known.last_report_us(station))
        return self._machines[station]

    def _is_old(self, word: Word, station: str, value: str) -> bool:
        """A word that leaves the step to be worked out means something else once the station has moved on."""
        machine = self._machine(station)
        again = word.time_us == machine.time_us and machine.said == (value, word.load, word.step)
        if word.time_us and (again or word.time_us <= machine.floor_us or word.time_us < machine.time_us):
            return True
        machine.time_us = max(machine.time_us, word.time_us)
        return False

    def _pause(self, word: Word, station: str, machine: _Machine) -> Iterator[Event]:
        """With an expected end, the running step stays on its station."""
        time_us = word.time_us or self._known.now_us
        if machine.said[0] not in _PAUSED or time_us - machine.paused_us >= self._hold_us // 2:
            machine.paused_us = time_us
            yield _availability(word, station, True, word.expected_end_us or time_us + self._hold_us)

    def _change(self, word: Word, station: str, state: str, before: str) -> Iterator[Event]:
        if state in _OUT and before not in _OUT:
            yield _availability(word, station, True, word.expected_end_us)
        if state not in _ABLE:
            return
        if self._known.is_down(station):
            yield _availability(word, station, False)
        running = self._known.running(station)
        another = bool(running and word.load and word.load != running[0])
        if running and (state in ("complete", "idle") or (state == "execute" and another)):
            yield self._step(word._replace(load=running[0], step=running[1]), station, _FINISHED)
        if state == "execute" and (another or not running):
            yield self._step(word, station, _STARTED)
        elif state == "complete" != before and word.load and word.step and (another or not running):
            # Its start was missed. A load that is named while the station stays complete is only the next one.
            yield self._step(word, station, _FINISHED)

    def _step(self, word: Word, station: str, action: "StepAction") -> Event:
        step = word.step
        if word.load and not step and action != StepAction.STEP_ACTION_SCRAPPED:
            step = self._known.next_step(word.load) or ""
            if not step and word.load in self._known.loads:
                raise ValueError(f'load "{word.load}" has no step left; have the device name the step')
        report = {"action": action, "station": station, "load": word.load, "step": step}
        return Event(id=word.id, source=word.device, time_us=word.time_us, step=report)


def _availability(word: Word, station: str, down: bool, expected_end_us: int = 0) -> Event:
    report = {"station": station, "down": down, "expected_end_us": expected_end_us if down else 0}
    return Event(id=word.id, source=word.device, time_us=word.time_us, station=report)
