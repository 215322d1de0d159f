"""From what a station says, as an event or as a PackML state, to the twin's events."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto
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
_MODES = {"2": "maintenance", "3": "maintenance", "manual": "maintenance"}
"""The standard's modes in which a cycle makes nothing."""
_STARTED, _FINISHED = StepAction.STEP_ACTION_STARTED, StepAction.STEP_ACTION_FINISHED


class Naming(Enum):
    """How a word came by its load."""

    TOLD = auto()
    OPTIONAL = auto()
    """The station has never had a value for it, so the load is the one planned next."""
    NEEDED = auto()
    """From memory. If that is out of date, nothing starts until the station names the load."""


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
    mode: str = ""
    naming: Naming = Naming.TOLD
    historical: bool = False


@dataclass(slots=True)
class _Machine:
    floor_us: int
    """What is no later than this was in the journal before the decoder was opened."""
    time_us: int = 0
    said: tuple[str, str, str] = ("", "", "")
    paused_us: int = 0
    unnamed: bool = False
    """Whether it is at work on a load that it has yet to name."""
    spent: str = ""
    """The load that it finished last."""
    was_down: bool = False
    past_start: Word | None = None
    """Of a cycle that is being told afterwards."""
    past_us: int = 0


class Stations:
    def __init__(self, listening: Listening) -> None:
        source = listening.source
        self._known = listening.known
        self._note = listening.note
        self._ids = dict(source.stations)
        self._types = vocabulary(source.fields.types, (*ACTIONS, "down", "up"), "fields.types")
        numbered = {str(position): state for position, state in enumerate(PACKML_STATES, 1)}
        named = vocabulary(source.packml.states, PACKML_STATES, "packml.states")
        self._states = {"0": IGNORE, "undefined": IGNORE, "completed": "complete", **numbered, **named}
        self._modes = _MODES | vocabulary(source.packml.modes, ("production", "maintenance"), "packml.modes")
        self._hold_us = round(number(source.packml, "packml.hold_s", 900, 1, 1e7) * 1e6)
        self._machines: dict[str, _Machine] = {}
        for theirs, ours in self._ids.items():
            if ours not in self._known.stations:
                cure = choices(ours, self._known.stations)
                raise ValueError(f'stations["{theirs}"]: station "{ours}" is unknown; {cure}')

    def find(self, name: str) -> str | None:
        own = name_of_level(name, self._known.stations)
        return self._ids.get(name) or self._ids.get(own) or (own if own in self._known.stations else None)

    def id_of(self, name: str) -> str:
        if (station := self.find(name)) is None:
            raise ValueError(f'station "{name[:200]}" is unknown; give its id under "stations"')
        return station

    def happened(self, word: Word) -> Iterator[Event]:
        """For a word that names an event."""
        station, kind = self._read(word, self._types, "type", "fields.types")
        if kind in ("down", "up"):
            yield _availability(word, station, kind == "down", word.expected_end_us)
        elif (
            kind != IGNORE and self._produces(word) and (self._is_exact(word) or not self._is_old(word, station, kind))
        ):
            self._machine(station).said = kind, word.load, word.step
            if kind == "started" and self._is_out_of_date(word, station):
                raise ValueError(f'station "{station}" has started, but has not named its load; send that first')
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
            at_it = running is not None and (not word.load or self._means(word.load, running[0]))
            missed = (kind == "started" and not at_it) or (kind == "finished" and at_it)
        if missed:
            yield from self.happened(word)

    def is_in(self, word: Word) -> Iterator[Event]:
        """For a PackML state. It is compared with what the twin knows, so a state that is missed or repeated, even
        over a restart, leaves the twin right."""
        station, state = self._read(word, self._states, "state", "packml.states")
        machine = self._machine(station)
        if state != IGNORE and not self._produces(word):
            state = "held" if machine.said[0] in _PAUSED else "stopped"
        said = state, word.load, word.step
        yield Event(source=word.device)
        if word.historical and machine.floor_us < word.time_us < machine.time_us and not self._is_exact(word):
            yield from self._recall(word, station, state, machine)
        elif self._is_old(word, station, state):
            if self._is_exact(word) and state in ("execute", "complete") and said != machine.said:
                yield self._step(word, station, _STARTED if state == "execute" else _FINISHED)
        elif state in _PAUSED:
            yield from self._pause(word, station, machine)
            machine.said = said
        elif said != machine.said or (machine.unnamed and word.naming is Naming.TOLD):
            before, machine.said = machine.said[0], said
            yield from self._change(word, station, state, before)

    def _produces(self, word: Word) -> bool:
        return self._modes.get(word.mode.lower(), "production") == "production"

    def _is_exact(self, word: Word) -> bool:
        return bool(word.load and word.step) and not self._known.loads_of(word.load)

    def _means(self, name: str, load: str) -> bool:
        """A station may know only the order's name."""
        return name == load or load in self._known.loads_of(name)

    def _next_load(self, name: str, station: str) -> str | None:
        return self._known.next_load(station, (self._known.loads_of(name) or [name]) if name else None)

    def _is_out_of_date(self, word: Word, station: str) -> bool:
        """Whether the station has yet to name its load: it names none, or one that is left from an earlier cycle."""
        if word.load and word.load == self._machine(station).spent:
            return not self._goes_on(word, station)
        if word.naming is not Naming.NEEDED:
            return False
        is_known = word.load in self._known.loads or self._known.loads_of(word.load)
        return not word.load or bool(is_known and not self._next_load(word.load, station))

    def _goes_on(self, word: Word, station: str) -> bool:
        """Whether the load that the station has just finished is meant again, for another step."""
        known, load = self._known, word.load
        if word.naming is Naming.TOLD:
            return bool(word.step) or known.can_do(station, load, known.next_step(load, station) or "")
        step = known.next_step(load) or ""
        return known.can_do(station, load, step) and (
            word.step == step if word.step else known.next_load(station) == load
        )

    def _recall(self, word: Word, station: str, state: str, machine: _Machine) -> Iterator[Event]:
        """A cycle that ran while the device was cut off. One that has not ended is known from the present state."""
        if word.time_us < machine.past_us:
            return
        start, machine.past_us = machine.past_start, word.time_us
        if state == "execute" and not (start and start.load == word.load):
            machine.past_start = word
        elif state in ("complete", "idle") or state in _OUT:
            machine.past_start = None
        if start and machine.past_start is not start and state not in _OUT:
            if start.naming is Naming.NEEDED and not start.load:
                if state != "execute":  # or else its name has only come late
                    raise _unnamed_cycle(station)
                return
            running, load = self._known.running(station), self._next_load(start.load, station)
            if load and not (running and running[0] == load):
                step = start.step or self._known.next_step(load, station) or ""
                for told, action in ((start, _STARTED), (word, _FINISHED)):
                    yield self._step(told._replace(load=load, step=step, naming=Naming.TOLD), station, action)

    def _read(self, word: Word, words: dict[str, str], kind: str, setting: str) -> tuple[str, str]:
        station = self.id_of(word.station)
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
        machine = self._machine(station)
        if state in _OUT and before not in _OUT:
            machine.unnamed = False
            yield _availability(word, station, True, word.expected_end_us)
        if state not in _ABLE:
            return
        if self._known.is_down(station):
            machine.was_down = True
            yield _availability(word, station, False)
        running = self._known.running(station)
        another = bool(running and word.load and not self._means(word.load, running[0]))
        another = another and not self._is_out_of_date(word, station)
        if running and (state in ("complete", "idle") or (state == "execute" and another)):
            machine.spent = running[0]
            yield self._step(word._replace(load="", step=""), station, _FINISHED)  # the whole batch, if it is one
        if state == "execute" and (another or not running):
            machine.unnamed = self._is_out_of_date(word, station)
            if machine.unnamed:
                self._note(f'no step starts until station "{station}" names a load that is due there')
            else:
                yield self._step(word, station, _STARTED)
        elif state == "complete" != before and self._is_exact(word) and (another or not running):
            # Its start was missed. A load that is named while the station stays complete is only the next one.
            machine.unnamed = False
            yield self._step(word, station, _FINISHED)
        elif machine.unnamed and state in ("complete", "idle"):
            machine.unnamed = False
            raise _unnamed_cycle(station)

    def _step(self, word: Word, station: str, action: "StepAction") -> Event:
        machine = self._machine(station)
        if action == _STARTED and word.naming is Naming.OPTIONAL:  # a remembered step may be the last load's
            word = word._replace(step="")
        if action == _STARTED and not word.load and machine.was_down:  # the plan may not yet know that it is back
            word = word._replace(load=self._next_load("", station) or "")
        step, machine.was_down = word.step, False
        if word.load and not (step or self._known.loads_of(word.load)) and action != StepAction.STEP_ACTION_SCRAPPED:
            step = self._known.next_step(word.load, station) or ""
            if not step and word.load in self._known.loads:
                raise ValueError(f'load "{word.load}" has no step left; have the device name the step')
            if step and action in (_STARTED, _FINISHED) and not self._known.can_do(station, word.load, step):
                raise ValueError(
                    f'load "{word.load}" has no step left that station "{station}" can do; '
                    "correct the load, or have the device name the step"
                )
        if action == _FINISHED and word.load and not self._known.loads_of(word.load):
            machine.spent = word.load
        report = {"action": action, "station": station, "load": word.load, "step": step}
        return Event(id=word.id, source=word.device, time_us=word.time_us, step=report)


def _unnamed_cycle(station: str) -> ValueError:
    return ValueError(f'station "{station}" has run a cycle and named no load that is due there; report the step')


def _availability(word: Word, station: str, down: bool, expected_end_us: int = 0) -> Event:
    report = {"station": station, "down": down, "expected_end_us": expected_end_us if down else 0}
    return Event(id=word.id, source=word.device, time_us=word.time_us, station=report)
