"""The gentlest repair for a large plant whose steps need only a station, its hours and room under the cap.

It does what the simulation does under `Freedom.KEEP`, in a fraction of the time. The checker judges its result like any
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
    """Each queue holds ranks. A home has two: one for steps that bring a load into the plant, and one for the rest.

    A repair waits for `finish`, so that is one loop over local names, and calls nothing for the usual step.
    """

    def __init__(self, plant: Plant, progress: Progress, rule: AlongPlan) -> None:
        work, started = plant.work, progress.started
        self._plant, self._rule, self._started = plant, rule, started
        clocks = station_clocks(plant.stations, progress.outages)
        self._clocks = [clock if clock.calendar or clock.down_s else None for clock in clocks]
        self._enters = work.graph.previous < 0
        self._homes_of = [[station] for station in range(len(plant.stations))]
        for home, stations in rule.stations_of.items():
            for station in stations:
                self._homes_of[station].append(home)
        self._events: list[tuple[int, int]] = []

        settled_s = np.where(started.placed, started.settled_s(plant), NEVER)
        ready_s = np.where(self._enters, work.release_s[work.step_load], settled_s[work.graph.previous])
        for step in np.flatnonzero(~started.placed & (ready_s < NEVER)).tolist():
            self._events.append((max(progress.now_s, ready_s.item(step), rule.earliest_s(step)), step))
        inside = started.placed[work.first_step[:-1]] & (settled_s[work.last_step] > progress.now_s)
        self._room = (plant.max_work_in_progress or NEVER) - int(inside.sum())
        self._events += ((time_s, ROOM) for time_s in settled_s[work.last_step][inside].tolist())
        free_s = np.full(len(plant.stations), progress.now_s)
        np.maximum.at(free_s, started.station[started.placed], started.end_s[started.placed])
        self._events += ((time_s, ~station) for station, time_s in enumerate(free_s.tolist()))
        self._events += [(NEVER, ROOM)]
        self._events.sort()

    def finish(self) -> Schedule:
        work, rule, events, room = self._plant.work, self._rule, self._events, self._room
        homes, ranks, steps, earliest_s = rule.homes, rule.ranks, rule.steps, rule.all_earliest_s
        kinds = list(map(work.route_steps.__getitem__, work.step_kind.tolist()))
        enters, following, clocks = self._enters.tolist(), work.graph.next.tolist(), self._clocks
        all_homes = len(clocks) + len(rule.stations_of)  # those below 0 count from the end of a list
        inner, entering = ([list[int]() for _ in range(all_homes)] for _ in range(2))
        free, rows = set[int](), list[int]()
        while (now_s := events[0][0]) < NEVER:
            stirred, was_full = set[int](), room <= 0
            while events[0][0] == now_s:
                if (event := heappop(events)[1]) >= 0:
                    heappush((entering if enters[event] else inner)[homes[event]], ranks[event])
                    stirred.add(homes[event])
                elif event == ROOM:
                    room += 1
                else:
                    free.add(~event)
                    stirred.update(self._homes_of[~event])
            if was_full and room > 0:
                stirred.update(free, rule.stations_of)
            heads = []
            for home in stirred if free else ():
                if home < 0 or home in free:
                    heads += inner[home][:1]
                    if room > 0:
                        heads += entering[home][:1]
            heads.sort()
            while heads and free:
                step = steps[heappop(heads)]
                home, kind = homes[step], kinds[step]
                if (enters[step] and room <= 0) or (home >= 0 and home not in free):
                    continue
                for station in (home,) if home >= 0 else rule.choices(step, free, False):
                    free.remove(station)
                    end_s = now_s + kind.durations_s[station]
                    if clock := clocks[station]:
                        start_s, end_s = clock.fit_step(kind, end_s - now_s, now_s)
                        if start_s > now_s:  # the station rests until it can start the step
                            heappush(events, (start_s, ~station))
                            continue
                    rows += step, station, now_s, end_s
                    room -= enters[step]
                    heappush(events, (end_s, ~station))
                    end_s, later = end_s + kind.settle_s, following[step]
                    heappush(events, (end_s, ROOM) if later < 0 else (max(end_s, earliest_s[later]), later))
                    heappop(queue := (entering if enters[step] else inner)[home])
                    if queue and home < 0:
                        heappush(heads, queue[0])
                    break
        done = self._started.copy()
        placed, done_on, starts_s, ends_s = np.array(rows, np.int64).reshape(-1, 4).T
        done.station[placed], done.start_s[placed], done.end_s[placed] = done_on, starts_s, ends_s
        return done
