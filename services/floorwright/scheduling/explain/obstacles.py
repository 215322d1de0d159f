"""When each thing that a step needs was not to be had."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from floorwright.model.calendars import Calendar
from floorwright.model.crews import Team
from floorwright.model.graph import NO_STEP
from floorwright.model.station_clock import station_clocks
from floorwright.model.stations import NO_CREW
from floorwright.model.units import Ints
from floorwright.scheduling.explain.stretches import Stretches, working_stretches
from floorwright.scheduling.explain.utilization import POOL_KINDS, driving_s
from floorwright.scheduling.timeline import NOBODY, Timeline
from floorwright.v1 import scheduling_pb2 as pb

Cause = tuple["pb.ResourceKind", str]
Obstacle = tuple[Cause, Stretches]


class Needs(NamedTuple):
    """What a step needs in order to start."""

    station: int
    team: Team
    overtime: bool
    pools: tuple[int, ...]
    """Of tools and the cap, by their place in `Timeline.pools`."""
    vehicle: bool


class Obstacles:
    def __init__(self, line: Timeline) -> None:
        self._line, self._plant, self._until_s = line, line.plant, int(line.end_s.max()) + 1
        self._clocks = station_clocks(line.plant.stations, line.progress.outages)
        self._first_crew = len(line.pools) - len(line.plant.crews)
        self._short, self._closed = cache(self._find_short), cache(self._find_closed)
        self._of_station = cache(self._find_of_station)

    def needs(self, step: int) -> Needs:
        line, kind, capped = self._line, self._line.work.route_step(step), bool(self._plant.max_work_in_progress)
        pools = (*[0] * (capped and line.first.item(step)), *(capped + tool for tool, _ in kind.tools))
        vehicle = bool(self._plant.travel and self._plant.travel.vehicles and line.trip_s[step])
        return Needs(line.station.item(step), line.teams[0][line.teams[1][step]], kind.overtime, pools, vehicle)

    def of(self, needs: Needs) -> Iterator[Obstacle]:
        """Where several hold at once, the first is the cause. A mould that cures over the weekend is what the next
        load waits for; people and vehicles are not missed while the plant is closed."""
        for pool in needs.pools:
            holds = self._line.pools[pool]
            yield (POOL_KINDS[holds.kind], holds.id), self._short(pool, 1)
        yield from self.closed(needs)
        down, setter, busy = self._of_station(needs.station)
        yield down
        for crew, size in needs.team:
            yield (pb.RESOURCE_KIND_CREW, self._plant.crews[crew].id), self._short(self._first_crew + crew, size)
        yield from (busy, setter)
        if needs.vehicle:
            yield (pb.RESOURCE_KIND_VEHICLE, ""), self._no_vehicle

    def closed(self, needs: Needs) -> Iterator[Obstacle]:
        if calendar := self._plant.stations[needs.station].calendar:
            yield (pb.RESOURCE_KIND_SHIFT, calendar.id), self._closed(calendar.id, needs.overtime)
        for crew in (self._plant.crews[number] for number, _ in needs.team):
            if crew.calendar:
                yield (pb.RESOURCE_KIND_CREW_SHIFT, crew.id), self._closed(crew.calendar.id, needs.overtime)

    @cached_property
    def _calendars(self) -> dict[str, Calendar]:
        found = (own.calendar for part in (self._plant.stations, self._plant.crews) for own in part)
        return {calendar.id: calendar for calendar in found if calendar}

    def _find_closed(self, calendar: str, overtime: bool) -> Stretches:
        return working_stretches([self._calendars[calendar]], self._until_s, overtime).gaps()

    def _find_short(self, pool: int, units: int) -> Stretches:
        holds = self._line.pools[pool]
        return Stretches.of(holds.taken_s, holds.given_s, holds.units, holds.count - units)

    @cached_property
    def _no_vehicle(self) -> Stretches:
        assert self._plant.travel
        return Stretches.of(*driving_s(self._line), 1, (self._plant.travel.vehicles or 0) - 1)

    @cached_property
    def _queues(self) -> list[Ints]:
        queue = self._line.queue
        return np.split(queue, self._line.station[queue].searchsorted(np.arange(1, len(self._plant.stations))))

    @cached_property
    def _cleared_s(self) -> Ints:
        """A load that stays for its next step is not in its own way."""
        line, onward = self._line, self._line.graph.next
        stays = (onward != NO_STEP) & (line.before[onward] != NOBODY) & (line.lead[line.before[onward]] == line.lead)
        return np.where(stays, line.done_s, line.leave_s)

    def _find_of_station(self, station: int) -> tuple[Obstacle, Obstacle, Obstacle]:
        """When it is down, waits for a setter, and is in use."""
        line, own, queue = self._line, self._plant.stations[station], self._queues[station]
        down = Stretches.of(*np.array(self._clocks[station].down_s, np.int64).reshape(-1, 2).T)
        busy, set_up = Stretches.of(line.start_s[queue], self._cleared_s[queue]), queue[line.setup_s[queue] > 0]
        lacking, name = Stretches.of(queue[:0], queue[:0]), ""
        if own.setup_crew == NO_CREW:
            setting = Stretches.of(line.setup_start_s[set_up], line.start_s[set_up])
        else:
            crew = self._plant.crews[own.setup_crew]
            setting, name = Stretches.of(line.setup_start_s[set_up], line.setup_end_s[set_up]), crew.id
            lacking = self._short(self._first_crew + own.setup_crew, 1)
            if crew.calendar:
                away = self._closed(crew.calendar.id, False)
                lacking, setting = lacking.joined(away), setting.joined(away.gaps(), 1)
            lacking = lacking.joined(Stretches.of(line.setup_from_s[set_up], line.setup_end_s[set_up]), 1)
        return (
            ((pb.RESOURCE_KIND_DOWN_TIME, own.id), down),
            ((pb.RESOURCE_KIND_SETTER, name), lacking),
            ((pb.RESOURCE_KIND_STATION, own.id), busy.joined(setting)),
        )
