"""Groups of stations, crews and tools, each seen as one machine that does all of their work at their joint speed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from floorwright.model.calendars import END_OF_TIME_S, WEEK, Calendar
from floorwright.model.plant import Plant
from floorwright.model.setups import NO_FAMILY
from floorwright.model.station_clock import StationClock
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER, Floats, Ints
from floorwright.scheduling.bound.alone import Alone
from floorwright.scheduling.problem import SchedulingProblem

MAX_GROUPS = 40


@dataclass(frozen=True)
class Unit:
    """Some stations, people or tools that are alike."""

    count: int
    hours: Calendar | None
    free_s: int = 0


@dataclass(frozen=True)
class Resource:
    """Arrays are by piece of work. Each takes `amount_s` of capacity, evenly over at least `length_s`."""

    units: Sequence[Unit]
    load: Ints
    """The load that waits for it: its own, or the one that this ends up in."""
    head_s: Ints
    amount_s: Floats
    length_s: Ints
    tail_s: Ints
    setup_s: Floats
    """Its share of the one set-up that its family cannot do without."""
    overtime: bool = False
    ahead_s: float = 0
    """The longest such set-up. Each unit may have done one before any of this work is there."""
    blank_s: float = 0
    """The set-up time that stations save by being set up for no family yet."""

    def capacity(self) -> tuple[Floats, Floats]:
        """Times, and the capacity up to each, which is linear in between. It suffices unless time ends."""
        work_s, count = float((self.amount_s + self.setup_s).sum()), sum(unit.count for unit in self.units)
        since_s = int(self.head_s.max())
        until_s = int(max(since_s, *(unit.free_s for unit in self.units)) + work_s / count + WEEK)
        while True:
            turns, changes = zip(*(self._turns(unit, until_s) for unit in self.units), strict=True)
            times_s, place = np.unique(np.concatenate([[0, until_s], *turns]), return_inverse=True)
            rates = np.cumsum(np.bincount(place, np.concatenate([[0, 0], *changes])))
            total_s = np.append(0, np.cumsum(rates[:-1] * np.diff(times_s)))
            if total_s[-1] - np.interp(since_s, times_s, total_s) >= work_s or until_s >= END_OF_TIME_S:
                return times_s.astype(float), total_s
            until_s *= 3

    def early_s(self, since_s: int) -> float:
        """The set-up time that need not be spent after this time."""
        ahead_s = (unit.count * self.ahead_s for unit in self.units if unit.free_s < since_s)
        return self.blank_s + sum(ahead_s)

    def _turns(self, unit: Unit, until_s: int) -> tuple[Ints, Ints]:
        windows = unit.hours.windows(until_s, self.overtime) if unit.hours else None
        opens, closes = (windows.opens, windows.closes) if windows else (np.array([0]), np.array([until_s]))
        return np.append(opens, closes).clip(unit.free_s, until_s), np.repeat([unit.count, -unit.count], len(opens))


def resources(problem: SchedulingProblem, clocks: Sequence[StationClock], alone: Alone) -> Iterator[Resource]:
    yield from _Stations(problem, clocks, alone).groups()
    plant, work, open_ = problem.plant, problem.plant.work, ~problem.progress.started.placed
    for number, crew in enumerate(plant.crews):
        size = work.per_step(partial(_least_members, plant, number))
        if len(steps := np.flatnonzero(open_ & (size > 0))):
            length_s, overtime = work.shortest_s[steps], any(kind.overtime for kind in work.route_steps)
            times_s = alone.start_s[steps], (length_s * size[steps]).astype(float), length_s, alone.final_tail_s[steps]
            yield Resource(
                [Unit(crew.count, crew.calendar)], alone.final[steps], *times_s, np.zeros(len(steps)), overtime
            )
    holds = [(tool.count, work.tool_holds[work.tool_holds[:, 0] == n, 1:]) for n, tool in enumerate(plant.tools)]
    holds.append((plant.max_work_in_progress or work.loads, np.column_stack([work.first_step[:-1], work.last_step])))
    for count, pairs in holds:
        taking, giving = pairs[open_[pairs[:, 0]]].T
        if len(taking) > count:
            after_s = (alone.final_tail_s - work.settle_s)[giving]
            length_s = (work.shortest_s + alone.final_tail_s)[taking] - after_s
            times_s = alone.start_s[taking], length_s.astype(float), length_s, after_s
            yield Resource([Unit(count, None)], alone.final[taking], *times_s, np.zeros(len(taking)))


def _least_members(plant: Plant, crew: int, kind: RouteStep) -> int:
    """None where a batch could share them."""
    if not kind.teams or any(plant.stations[station].batch_capacity > 1 for station in kind.durations_s):
        return 0
    return min(dict(team).get(crew, 0) for team in kind.teams)


class _Stations:
    def __init__(self, problem: SchedulingProblem, clocks: Sequence[StationClock], alone: Alone) -> None:
        self.plant, self.work, self.clocks, self.alone = problem.plant, problem.plant.work, clocks, alone
        work, started = self.work, problem.progress.started
        self.open = ~started.placed
        self.numbers: dict[frozenset[int], int] = {}
        self.group_of = work.per_step(
            lambda kind: self.numbers.setdefault(frozenset(kind.durations_s), len(self.numbers))
        )
        self.held_s = np.where(work.settles_on_station, work.settle_s, 0)
        self.attended = work.per_step(lambda kind: kind.attendance is not Attendance.UNATTENDED) > 0
        self.overtime = any(kind.overtime for kind in work.route_steps)
        self.free_s = np.zeros(len(clocks), np.int64)
        np.maximum.at(self.free_s, started.station[started.placed], started.end_s[started.placed])
        self.current: list[set[int]] = [set() for _ in clocks]
        """By station: the families that it may be set up for now."""
        if setups := self.plant.setups:
            for station, family in enumerate(setups.initial.tolist()):
                last = started.placed & (started.station == station) & (started.end_s.clip(0) >= self.free_s[station])
                self.current[station] = set(work.family[last].tolist()) or {family}

    def groups(self) -> Iterator[Resource]:
        """The busiest, each with all the steps that only its stations can do."""
        busy_s = np.bincount(
            self.group_of[self.open], (self.work.shortest_s + self.held_s)[self.open], len(self.numbers)
        )
        busiest = sorted(self.numbers, key=lambda group: -busy_s[self.numbers[group]] / len(group))[:MAX_GROUPS]
        for group in dict.fromkeys([*busiest, frozenset().union(*self.numbers)]):
            member = np.array([own <= group for own in self.numbers])[self.group_of] & self.open
            has_shifts = any(self.clocks[station].calendar for station in group)
            if has_shifts and (member & self.attended).any():
                yield self._resource(group, np.flatnonzero(member & self.attended), True)
            if member.any() and not (has_shifts and (self.attended & (self.held_s == 0))[member].all()):
                yield self._resource(group, np.flatnonzero(member), False)

    def _resource(self, group: frozenset[int], steps: Ints, in_shifts: bool) -> Resource:
        alike: dict[tuple[int, int], list[Calendar | None]] = {}
        for station in group:
            hours = self.clocks[station].calendar if in_shifts else None
            alike.setdefault((id(hours), self.free_s.item(station)), []).append(hours)
        units = [Unit(len(own), own[0], free_s) for (_, free_s), own in alike.items()]
        held_s = self.held_s[steps] * (not in_shifts)
        length_s, tail_s = self.work.shortest_s[steps] + held_s, self.alone.final_tail_s[steps] - held_s
        times_s = self.alone.start_s[steps], length_s * self._share(group, steps), length_s, tail_s
        setup_s, ahead_s, blank_s = self._setups_s(group, steps)
        return Resource(units, self.alone.final[steps], *times_s, setup_s, self.overtime, ahead_s, blank_s)

    def _share(self, group: frozenset[int], steps: Ints) -> Floats:
        """Of a station, by count or by size. A batch's shares add up to 1 at most, whichever is taken."""
        stations = [self.plant.stations[station] for station in group]
        by_count = np.full(len(steps), 1 / max(station.batch_capacity for station in stations))
        by_size = self.work.size[self.work.step_load[steps]] / max(station.batch_size for station in stations)
        return max(by_count, by_size, key=lambda share: share @ self.work.shortest_s[steps])

    def _setups_s(self, group: frozenset[int], steps: Ints) -> tuple[Floats, float, float]:
        setups = self.plant.setups
        if setups is None:
            return np.zeros(len(steps)), 0, 0
        families, place, counts = np.unique(self.work.family[steps], return_inverse=True, return_counts=True)
        least_s, blank_s = np.full(len(families), NEVER), 0
        for station in group:
            table_s = setups.tables_s[setups.table[station]]
            into_s = np.where(np.diag(np.arange(len(table_s)) < len(table_s) - 1), NEVER, table_s).min(axis=0)
            into_s = into_s[np.minimum(families, len(table_s) - 1)]
            own_s = np.array([self._own_setups_s[station].get(family, NEVER) for family in families.tolist()])
            is_ready = np.isin(families, list(self.current[station]))
            least_s = np.minimum(least_s, np.where(is_ready, 0, np.maximum(into_s, own_s)))
            if NO_FAMILY in self.current[station]:
                blank_s += int((np.maximum(into_s, own_s) - own_s).max())
        return (least_s / counts)[place], float(least_s.max()), blank_s

    @cached_property
    def _own_setups_s(self) -> list[dict[int, int]]:
        """By station and family: the shortest set-up that one of its steps has of its own."""
        least_s: list[dict[int, int]] = [{} for _ in self.clocks]
        for kind in self.work.route_steps:
            for station in kind.durations_s:
                own_s = kind.setups_s.get(station, 0)
                least_s[station][kind.family] = min(own_s, least_s[station].get(kind.family, own_s))
        return least_s
