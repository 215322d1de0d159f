"""A station is set up between families, by its setter if it has one, and never for a forbidden changeover."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from floorwright.model.crews import Team
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.setups import Setups
from floorwright.model.station_clock import StationClock
from floorwright.model.stations import NO_CREW
from floorwright.model.steps import Attendance, RouteStep
from floorwright.simulation.rules.calendars import Calendars

_SET_UP = RouteStep("set-up", {}, 0, attendance=Attendance.PAUSABLE)


class Changeovers:
    """The family that each station did last, and what it takes to go on from there."""

    def __init__(self, plant: Plant, setups: Setups, calendars: Calendars, started: Schedule) -> None:
        self._setups, self._calendars = setups, calendars
        family, steps = setups.initial.copy(), np.flatnonzero(started.placed)
        latest_first = steps[np.lexsort((started.end_s[steps], started.start_s[steps]))][::-1]
        stations, last = np.unique(started.station[latest_first], return_index=True)
        family[stations] = plant.work.family[latest_first[last]]
        self.family: list[int] = family.tolist()
        self.setters: list[Team] = [() if s.setup_crew == NO_CREW else ((s.setup_crew, 1),) for s in plant.stations]
        self.strict: frozenset[int] = frozenset(np.flatnonzero(setups.forbidden.sum((1, 2))[setups.table]).tolist())
        """The stations on which some changeover is forbidden."""
        self._tables: list[int] = setups.table.tolist()
        self._unnamed: int = setups.tables_s.shape[1] - 1

    def time_s(self, kind: RouteStep, station: int, before: int | None = None) -> int:
        """As `Setups.time_s`, which is slow for one step. By default it follows the station's present family."""
        before = self.family[station] if before is None else before
        listed_s = self._setups.tables_s.item(cell) if (cell := self._cell(station, before, kind.family)) else 0
        return listed_s if before == kind.family else max(listed_s, kind.setups_s.get(station, 0))

    def forbids(self, station: int, before: int, after: int) -> bool:
        cell = self._cell(station, before, after) if station in self.strict else None
        return bool(cell and self._setups.forbidden.item(cell))

    def reached(self, station: int, family: int, to_come: set[int]) -> set[int]:
        """The families that the station can get to, by way of others that are still to come."""
        unreached, fringe = set(to_come), [family]
        while fringe and unreached:
            before = fringe.pop()
            allowed = [after for after in unreached if not self.forbids(station, before, after)]
            unreached.difference_update(allowed)
            fringe += allowed
        return to_come - unreached

    def fit(self, station: int, length_s: int, earliest_s: int) -> tuple[int, int]:
        """The earliest start and end of a set-up."""
        return self._calendars.of(station, self.setters[station]).fit(_SET_UP, length_s, earliest_s)

    def clock(self, station: int) -> StationClock:
        return self._calendars.of(station, self.setters[station]).clock

    def _cell(self, station: int, before: int, after: int) -> tuple[int, int, int] | None:
        if before < 0 or before == after >= self._unnamed:
            return None
        return self._tables[station], min(before, self._unnamed), min(after, self._unnamed)


class DeadEnds:
    """Finds changeovers after which other work could get onto none of its stations: black paint before white."""

    def __init__(self, changeovers: Changeovers, kinds: Iterable[RouteStep]) -> None:
        """`kinds` are those of the open steps."""
        self._changeovers = changeovers
        self._left = Counter(self._key(kind) for kind in kinds if not changeovers.strict.isdisjoint(kind.durations_s))
        self._known: dict[tuple[object, ...], int] = {}

    def note(self, kind: RouteStep) -> None:
        """One such step has been given out."""
        if (key := self._key(kind)) in self._left:
            self._left[key] -= 1
            if not self._left[key]:
                del self._left[key]
                self._known.clear()

    def is_one(self, kind: RouteStep, station: int) -> bool:
        """Whether the step would leave more work without a station than there is now, by going to this one."""
        if (key := self._key(kind)) not in self._left:
            return False
        families = self._changeovers.family
        then = [kind.family if other == station else family for other, family in enumerate(families)]
        return self._stranded(then, key if self._left[key] == 1 else None) > self._stranded(families, None)

    def _stranded(self, families: Sequence[int], used_up: object) -> int:
        strict = self._changeovers.strict
        state = used_up, *(families[station] for station in strict)
        if state not in self._known:
            left = [key for key in self._left if key != used_up]
            reached = {
                s: self._changeovers.reached(s, families[s], {f for f, able in left if s in able}) for s in strict
            }
            self._known[state] = sum(all(s in strict and f not in reached[s] for s in able) for f, able in left)
        return self._known[state]

    @staticmethod
    def _key(kind: RouteStep) -> tuple[int, frozenset[int]]:
        return kind.family, frozenset(kind.durations_s)
