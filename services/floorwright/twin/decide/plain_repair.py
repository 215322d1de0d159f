"""The gentlest repair for a large plant whose steps need only a station, its hours and room under the cap.

It does what the simulation does under `Freedom.KEEP`, in a third of the time. The checker judges its result like any
other, and the simulation takes over where it gives none.
"""

from heapq import heappop, heappush

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.model.station_clock import station_clocks
from floorwright.model.units import NEVER
from floorwright.scheduling.problem import features_of
from floorwright.twin.decide.along_plan import AlongPlan

KNOWN = frozenset(
    {"alternatives", "release", "settling", "calendars", "maintenance", "wip-cap", "progress", "outages"}
    | {"tardiness", "earliness", "flow-time", "idle-time", "setup-time", "change"}
)
ROOM = -NEVER
"""As an event: a load is complete. Otherwise an event is a step that is ready, or ~station for one that is free."""


def is_plain(plant: Plant, progress: Progress, plan: Schedule) -> bool:
    return features_of(plant, progress, plan) <= KNOWN


def repair_plainly(plant: Plant, progress: Progress, rule: AlongPlan) -> Schedule:
    """Steps that never get to run are left unplaced."""
    return _Run(plant, progress, rule).finish()


class _Run:
    """Each queue holds ranks. A home has two: one for steps that bring a load into the plant, and one for the rest."""

    def __init__(self, plant: Plant, progress: Progress, rule: AlongPlan) -> None:
        work, started = plant.work, progress.started
        self._rule, self._started = rule, started
        self._kinds = [work.route_steps[kind] for kind in work.step_kind.tolist()]
        self._clocks = station_clocks(plant.stations, progress.outages)
        self._next: list[int] = work.graph.next.tolist()
        self._enters: list[bool] = (work.graph.previous < 0).tolist()
        self._queues: dict[tuple[int, bool], list[int]] = {}
        self._homes_of = [[station] for station in range(len(plant.stations))]
        for home, stations in rule.stations_of.items():
            for station in stations:
                self._homes_of[station].append(home)
        self._free: set[int] = set()
        self._rows: list[tuple[int, int, int, int]] = []
        self._events: dict[int, list[int]] = {}
        self._instants: list[int] = []

        settled_s = np.where(started.placed, started.settled_s(plant), NEVER)
        ready_s = np.where(self._enters, work.release_s[work.step_load], settled_s[work.graph.previous])
        for step in np.flatnonzero(~started.placed & (ready_s < NEVER)).tolist():
            self._at(max(progress.now_s, ready_s.item(step), rule.earliest_s(step)), step)
        inside = started.placed[work.first_step[:-1]] & (settled_s[work.last_step] > progress.now_s)
        self._room = (plant.max_work_in_progress or NEVER) - int(inside.sum())
        for time_s in settled_s[work.last_step][inside].tolist():
            self._at(time_s, ROOM)
        free_s = np.full(len(plant.stations), progress.now_s)
        np.maximum.at(free_s, started.station[started.placed], started.end_s[started.placed])
        for station, time_s in enumerate(free_s.tolist()):
            self._at(time_s, ~station)

    def finish(self) -> Schedule:
        homes, ranks, queues = self._rule.homes, self._rule.ranks, self._queues
        while self._instants and (now_s := heappop(self._instants)) < NEVER:
            stirred, was_full = set[int](), self._room <= 0
            for event in self._events.pop(now_s):
                if event >= 0:
                    heappush(queues.setdefault((homes[event], self._enters[event]), []), ranks[event])
                    stirred.add(homes[event])
                elif event == ROOM:
                    self._room += 1
                else:
                    self._free.add(~event)
                    stirred.update(self._homes_of[~event])
            if was_full and self._room > 0:
                stirred.update(self._free, self._rule.stations_of)
            if self._free:
                self._give_out(stirred, now_s)
        done = self._started.copy()
        if self._rows:
            steps, done_on, start_s, end_s = np.array(self._rows, np.int64).T
            done.station[steps], done.start_s[steps], done.end_s[steps] = done_on, start_s, end_s
        return done

    def _at(self, time_s: int, event: int) -> None:
        if time_s in self._events:
            self._events[time_s].append(event)
        else:
            self._events[time_s] = [event]
            heappush(self._instants, time_s)

    def _give_out(self, homes: set[int], now_s: int) -> None:
        free, queues = self._free, self._queues
        kinds = (False, True) if self._room > 0 else (False,)
        keys = [(home, enters) for home in homes if home < 0 or home in free for enters in kinds]
        heads = [(queue[0], key) for key in keys if (queue := queues.get(key))]
        heads.sort()
        while heads and free:
            rank, key = heappop(heads)
            (home, enters), step = key, self._rule.steps[rank]
            if enters and self._room <= 0:
                continue
            for station in (home,) if home >= 0 else self._rule.choices(step, free, False):
                if station in free and self._start(step, station, now_s):
                    heappop(queue := queues[key])
                    if queue and home < 0:
                        heappush(heads, (queue[0], key))
                    break

    def _start(self, step: int, station: int, now_s: int) -> bool:
        """A station that cannot start the step now rests until it can."""
        kind, clock = self._kinds[step], self._clocks[station]
        start_s, end_s = now_s, now_s + kind.durations_s[station]
        if clock.calendar or clock.down_s:
            start_s, end_s = clock.fit_step(kind, end_s - now_s, now_s)
        self._free.remove(station)
        self._at(start_s if start_s > now_s else end_s, ~station)
        if start_s > now_s:
            return False
        self._rows.append((step, station, now_s, end_s))
        self._room -= self._enters[step]
        if (following := self._next[step]) < 0:
            self._at(end_s + kind.settle_s, ROOM)
        else:
            self._at(max(end_s + kind.settle_s, self._rule.earliest_s(following)), following)
        return True
