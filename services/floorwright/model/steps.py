"""One step of a route, with its stations and people resolved."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from floorwright.model.crews import Staffing, Team
from floorwright.model.pools import Pool
from floorwright.model.stations import NO_CREW, Station, stations_by_name
from floorwright.model.uncertainty import check_step_uncertainty
from floorwright.model.units import MAX_HOURS, NEVER, seconds
from floorwright.model.validation import Faults, suggest
from floorwright.v1 import plant_pb2, production_pb2

Rates = Mapping[int, tuple[float, float]]
"""By station: hours for each load and for each piece. Empty for a step whose time does not depend on the pieces."""
_ID, _DURATION, _ALTERNATIVES = (
    production_pb2.Step.DESCRIPTOR.fields_by_name[name] for name in ("id", "duration_h", "alternatives")
)


class Attendance(IntEnum):
    PAUSABLE = production_pb2.ATTENDANCE_PAUSABLE
    UNINTERRUPTED = production_pb2.ATTENDANCE_UNINTERRUPTED
    UNATTENDED = production_pb2.ATTENDANCE_UNATTENDED


class RouteStep(NamedTuple):
    """A tuple, as a plant may have one for each of a million steps."""

    id: str
    durations_s: Mapping[int, int]
    """Working time for the whole load on each station that can do the step, by the station's index."""
    settle_s: int
    settle_on_station: bool = False
    attendance: Attendance = Attendance.PAUSABLE
    overtime: bool = False
    family: int = 0
    crew: int = NO_CREW
    """Index in `Plant.crews`, if the step needs exactly one crew. `teams` holds every case."""
    crew_size: int = 0
    tools: tuple[tuple[int, int], ...] = ()
    """What the load takes at the start: each tool's index, and how many steps on it is given back (0: after this)."""
    setups_s: Mapping[int, int] = {}
    """Its own set-up, on those stations where it has one; see `Setups.time_s`."""
    max_wait_s: int = NEVER
    teams: tuple[Team, ...] = ()
    """It needs one of these, unless there are none."""
    recipe: int = 0
    """Steps may share a batch only if they have the same."""

    def team(self, number: int) -> Team:
        """One of `teams`, or nobody if there is no such."""
        return self.teams[number] if 0 <= number < len(self.teams) else ()


def durations_for(rates: Rates, pieces: int) -> dict[int, int]:
    """Rounded once for the load, and never to nothing."""
    times_h = {station: load_h + piece_h * pieces for station, (load_h, piece_h) in rates.items()}
    return {station: max(seconds(min(time_h, MAX_HOURS)), int(time_h > 0)) for station, time_h in times_h.items()}


class StepReader:
    def __init__(
        self,
        plant: plant_pb2.Plant,
        stations: Sequence[Station],
        families: Mapping[str, int],
        crews: Sequence[Pool],
        faults: Faults,
    ) -> None:
        self._families, self._faults = families, faults
        self._staffing = Staffing(plant.crews, crews, faults)
        self._by_name = stations_by_name(plant, stations)
        bare = ((production_pb2.Alternative(station=name), own) for name, own in self._by_name.items())
        self._by_bytes = {alternative.SerializeToString(): own for alternative, own in bare}
        """The stations of an alternative that has nothing but a name."""
        self._able: dict[str, list[int]] = defaultdict(list)
        for index, station in enumerate(stations):
            for capability in sorted(station.capabilities):
                self._able[capability].append(index)
        self._has_batches = any(station.batch_capacity > 1 for station in stations)
        self._recipes: dict[tuple[object, ...], int] = {}

    def read(self, path: str, name: str, step: production_pb2.Step, product: str) -> tuple[RouteStep, Rates]:
        """The step is that for a load of one piece."""
        faults = self._faults
        if plain := self._plain(name, step, product):
            return plain, {}
        if step.HasField("uncertainty"):
            check_step_uncertainty(path, step.uncertainty, faults)
        if step.alternatives:
            durations_s, rates, setups_s = self._by_alternative(path, step)
        else:
            durations_s, rates, setups_s = self._by_capability(path, step, step.capability or name)
        if rates:
            durations_s = durations_for(rates, 1)
        attendance, teams = self._attendance(path, step), self._staffing.teams(path, step)
        if teams:
            self._check_staffed(path, step, durations_s)
        family, recipe = self._families[step.family or product], 0
        if self._has_batches:
            # Hardening and tempering of one product share its id as their family, and must not share a furnace.
            key = family, "" if step.family else name, attendance, step.overtime, teams
            recipe = self._recipes.setdefault(key, len(self._recipes))
        settle_s = faults.time(f"{path}.settle_h", step.settle_h) if step.settle_h else 0
        max_wait_s = faults.time(f"{path}.max_wait_h", step.max_wait_h) if step.HasField("max_wait_h") else NEVER
        crew, size = teams[0][0] if len(teams) == 1 and len(teams[0]) == 1 else (NO_CREW, 0)
        usual = name, durations_s, settle_s, step.settle_on_station, attendance, step.overtime, family
        return RouteStep(*usual, crew, size, (), setups_s, max_wait_s, teams, recipe), rates

    def _plain(self, name: str, step: production_pb2.Step, product: str) -> RouteStep | None:
        """A sound step with nothing but an id, a duration and one station, as most in a large plant are."""
        if self._has_batches or len(given := step.ListFields()) != 3 or given[2][0] is not _ALTERNATIVES:
            return None
        if given[0][0] is not _ID or given[1][0] is not _DURATION or not 0 < (time_h := given[1][1]) <= MAX_HOURS:
            return None
        if len(given[2][1]) != 1 or not (stations := self._by_bytes.get(given[2][1][0].SerializeToString())):
            return None
        durations_s, family = dict.fromkeys(stations, seconds(time_h)), self._families[product]
        return RouteStep(name, durations_s, 0, False, Attendance.PAUSABLE, False, family)

    def _attendance(self, path: str, step: production_pb2.Step) -> Attendance:
        try:
            return Attendance(step.attendance) if step.attendance else Attendance.PAUSABLE
        except ValueError:
            cure = "choose pausable, uninterrupted or unattended"
            self._faults.add(f"{path}.attendance", f"{step.attendance} is unknown; {cure}")
            return Attendance.PAUSABLE

    def _check_staffed(self, path: str, step: production_pb2.Step, durations_s: Mapping[int, int]) -> None:
        path = f"{path}.crew" if step.crew else f"{path}.crews"
        if step.attendance == production_pb2.ATTENDANCE_UNATTENDED:
            self._faults.add(path, "an unattended step has no crew; put the crew's part in a step of its own")
        if 0 in durations_s.values() and states_a_time(step):
            self._faults.add(path, "a step that takes no time has no crew; give it a duration, or leave the crew out")

    def _hours(self, path: str, name: str, value_h: float) -> float:
        return self._faults.number(f"{path}.{name}", value_h, 0, MAX_HOURS) if value_h else 0

    def _times_h(self, path: str, step: production_pb2.Step) -> tuple[float, float, float]:
        return (
            self._hours(path, "duration_h", step.duration_h),
            self._hours(path, "per_piece_h", step.per_piece_h),
            self._hours(path, "setup_h", step.setup_h),
        )

    def _by_capability(
        self, path: str, step: production_pb2.Step, capability: str
    ) -> tuple[dict[int, int], Rates, dict[int, int]]:
        able = self._able
        if not states_a_time(step):
            self._faults.add(f"{path}.duration_h", "the step has no duration; give one in hours")
        if capability not in able:
            cure = suggest(capability, able) if able else "list it under a station's capabilities"
            if capability in self._by_name:
                cure = f'give station "{capability}" "capabilities: [{capability}]"'
            self._faults.add(f"{path}.capability", f'no station has the capability "{capability}"; {cure}')
        stations, (load_h, piece_h, setup_h) = able.get(capability, ()), self._times_h(path, step)
        return (
            dict.fromkeys(stations, seconds(load_h)),
            dict.fromkeys(stations if piece_h else (), (load_h, piece_h)),
            dict.fromkeys(stations if seconds(setup_h) else (), seconds(setup_h)),
        )

    def _by_alternative(self, path: str, step: production_pb2.Step) -> tuple[dict[int, int], Rates, dict[int, int]]:
        faults, usual = self._faults, self._times_h(path, step)
        if step.capability:
            faults.add(f"{path}.capability", "the step has alternatives too; give one or the other")
        rates: dict[int, tuple[float, float]] = {}
        setups_s: dict[int, int] = {}
        for number, alternative in enumerate(step.alternatives):
            place, times_h = f"{path}.alternatives[{number}]", list(usual)
            given = {field.name: value for field, value in alternative.ListFields()}
            for position, name in enumerate(("duration_h", "per_piece_h", "setup_h")):
                if name in given:
                    times_h[position] = self._hours(place, name, given[name])
            if not ("duration_h" in given or "per_piece_h" in given or _has_own_time(step)):
                faults.add(f"{place}.duration_h", "no duration; give one in hours, here or on the step")
            stations = faults.lookup(f"{place}.station", "station", alternative.station, self._by_name) or []
            if not rates.keys().isdisjoint(stations):
                faults.add(f"{place}.station", f'station "{alternative.station}" is listed twice; remove one')
            rates.update(dict.fromkeys(stations, (times_h[0], times_h[1])))
            if setup_s := seconds(times_h[2]):
                setups_s.update(dict.fromkeys(stations, setup_s))
        durations_s = {station: seconds(load_h) for station, (load_h, _) in rates.items()}
        return durations_s, rates if any(piece_h for _, piece_h in rates.values()) else {}, setups_s


def states_a_time(step: production_pb2.Step) -> bool:
    return bool(step.alternatives) or _has_own_time(step)


def _has_own_time(step: production_pb2.Step) -> bool:
    return step.HasField("duration_h") or step.HasField("per_piece_h")
