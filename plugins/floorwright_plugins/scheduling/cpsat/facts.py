"""What a running plant has settled before any step is planned."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from floorwright.sdk import NEVER
from floorwright.sdk.scheduling import NO_FAMILY, NO_STEP, UNSET, SchedulingProblem


@dataclass
class StationFacts:
    family: int
    free_s: int = 0
    """When the last of the loads has left that are not in `going_on`."""
    done_s: int | None = None
    going_on: list[int] = field(default_factory=list)
    """Its started steps whose load has a next step to start."""
    last: list[int] = field(default_factory=list)
    """Its last started step, or batch."""


class Facts:
    def __init__(self, problem: SchedulingProblem) -> None:
        self.problem, self.plant, self.progress = problem, problem.plant, problem.progress
        work, started = self.plant.work, self.progress.started
        self.settled_s = started.settled_s(self.plant)
        self.done_s = np.where(work.settles_on_station, self.settled_s, started.end_s)
        self.left_s = self.progress.left_s(self.plant)
        self.has_left = np.abs(self.left_s) < NEVER
        self.origin = np.where(
            work.graph.previous == NO_STEP, len(self.plant.stations), started.station[work.graph.previous]
        )
        self.stations, self.fleet = self._stations(), self._fleet()

    def crew_use(self, crew: int) -> list[tuple[int, int, int]]:
        """Stretches in which started steps hold members of the crew, and how many. Never more than it has."""
        plant, started = self.plant, self.progress.started
        holds: dict[tuple[int, ...], tuple[int, int, int]] = {}
        for step in np.flatnonzero(started.placed & (started.end_s > 0)).tolist():
            station, times_s = started.station.item(step), (started.start_s.item(step), started.end_s.item(step))
            batch = (station, *times_s) if plant.stations[station].batch_capacity > 1 else (step,)
            size = dict(plant.work.route_step(step).team(started.team.item(step))).get(crew, 0)
            holds.setdefault(batch, (*times_s, size))
        changes: dict[int, int] = defaultdict(int)
        for start_s, end_s, size in (hold for hold in holds.values() if hold[2]):
            changes[max(0, start_s)] += size
            changes[end_s] -= size
        turns_s = sorted(changes)
        in_use = np.cumsum([changes[time_s] for time_s in turns_s]).clip(0, plant.crews[crew].count).tolist()
        return [stretch for stretch in zip(turns_s, turns_s[1:], in_use, strict=False) if stretch[2]]

    def _stations(self) -> list[StationFacts]:
        plant, started, onward = self.plant, self.progress.started, self.plant.work.graph.next
        families = plant.setups.initial.tolist() if plant.setups else [NO_FAMILY] * len(plant.stations)
        stations = [StationFacts(family) for family in families]
        order = np.lexsort((self.done_s, started.end_s, started.start_s))
        for step in order[started.placed[order]].tolist():
            own, done_s = stations[started.station[step]], self.done_s.item(step)
            own.family = plant.work.family.item(step)
            own.done_s = done_s if own.done_s is None else max(own.done_s, done_s)
            together = plant.stations[started.station[step]].batch_capacity > 1 and all(
                started.start_s[other] == started.start_s[step] and started.end_s[other] == started.end_s[step]
                for other in own.last[:1]
            )
            own.last = [*own.last, step] if together else [step]
            if onward[step] != NO_STEP and not started.placed[onward[step]]:
                own.going_on.append(step)
            else:
                own.free_s = max(own.free_s, self.left_s.item(step) if self.has_left[step] else done_s)
        return stations

    def _fleet(self) -> list[tuple[int, int]]:
        """Where each vehicle is after the trips that have begun, and from when. Empty if there is no limit to them."""
        travel, progress = self.plant.travel, self.progress
        if not travel or not travel.vehicles:
            return []
        trips: list[tuple[int, ...]] = []
        brought = progress.carried.overlaid(progress.started)
        for facts, origins in ((brought, self.origin), (progress.delivered, progress.started.station)):
            known = facts.placed & (facts.pickup_s != UNSET) & (facts.vehicle >= 0)
            columns = facts.pickup_s, facts.vehicle, origins, facts.station
            trips += zip(*(column[known].tolist() for column in columns), strict=True)
        needed = max([2 * self.plant.work.steps, *(trip[1] + 1 for trip in trips)])
        fleet = [(travel.depot, 0)] * min(travel.vehicles, needed)
        for pickup_s, vehicle, origin, station in sorted(trips, key=lambda trip: trip[0]):
            fleet[vehicle] = station, max(fleet[vehicle][1], pickup_s + travel.loaded_s.item(origin, station))
        return fleet


def down_times(problem: SchedulingProblem) -> list[list[tuple[int, int]]]:
    """Maintenance and outages of each station."""
    downs = [list(station.maintenance_s) for station in problem.plant.stations]
    for outage in problem.progress.outages:
        downs[outage.station].append((outage.start_s, outage.end_s))
    return downs
