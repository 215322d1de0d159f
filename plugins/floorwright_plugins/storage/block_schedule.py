"""The schedule that follows from the blocks: loads take their steps in the order in which they stand in the yards."""

from collections.abc import Iterator

import numpy as np

from floorwright.sdk import NEVER, Budget, Ints, Parameters
from floorwright.sdk.scheduling import Schedule, SchedulingProblem
from floorwright.sdk.storage import moving_site
from floorwright_plugins.storage.blocks import Blocks
from floorwright_plugins.storage.digging import Digger
from floorwright_plugins.storage.grid import FREE, Bools, exposed, make_grid
from floorwright_plugins.storage.occupancy import Jammed, Occupancy


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    budget.spend()
    yield Batches(problem).run()


class Batches:
    """All workstations are loaded at one time. Every load has its next step before any has the one after.

    Loads really move through a copy of the yards, as their places decide their turns. With no yard, turns go by number.
    """

    def __init__(self, problem: SchedulingProblem) -> None:
        plant = self._plant = problem.plant
        self._work = plant.work
        self._schedule = Schedule.empty(plant.work.steps)
        self._done = np.zeros(plant.work.loads, np.int64)
        self._steps = np.diff(plant.work.first_step)
        self._ready_s = plant.work.release_s.copy()
        self._floor = BlockFloor(problem) if plant.storage else None

    def run(self) -> Schedule:
        now_s = 0
        while (self._done < self._steps).any():
            batch = self._next_batch(now_s)
            if not batch:
                if self._ready_s.max() <= now_s:
                    raise Jammed("no load can be brought to a station; open more sides of the yards")
                now_s = int(self._ready_s[self._ready_s > now_s].min())
                continue
            ends = {load: self._start(load, station, now_s) for station, load in batch.items()}
            if self._floor:
                self._floor.serve(batch, now_s, ends, self._ready_s, self._done == self._steps)
            now_s = max(ends.values())
        return self._schedule

    def _next_batch(self, now_s: int) -> dict[int, int]:
        """The load for each station. A block that cannot supply them all is topped up from the next."""
        begun, unfinished = self._done > 0, self._done < self._steps
        room = (self._plant.max_work_in_progress or NEVER) - int((begun & (unfinished | (self._ready_s > now_s))).sum())
        waiting = np.flatnonzero(unfinished & (self._ready_s <= now_s))
        waiting, turns = self._floor.turns(waiting, now_s) if self._floor else (waiting, waiting)
        batch: dict[int, int] = {}
        for load in waiting[np.lexsort((turns, self._done[waiting]))].tolist():
            able = self._work.route_step(self._work.first_step[load] + self._done[load]).durations_s
            station = next((station for station in able if station not in batch), None)
            if station is not None and (begun[load] or room > 0):
                batch[station] = load
                room -= not begun[load]
                if len(batch) == len(self._plant.stations):
                    break
        return batch

    def _start(self, load: int, station: int, now_s: int) -> int:
        step, schedule = self._work.first_step[load] + self._done[load], self._schedule
        end_s = now_s + self._work.route_step(step).durations_s[station]
        schedule.station[step], schedule.start_s[step], schedule.end_s[step] = station, now_s, end_s
        self._done[load] += 1
        self._ready_s[load] = end_s + self._work.settle_s[step]
        return end_s


class BlockFloor:
    def __init__(self, problem: SchedulingProblem) -> None:
        plant = problem.plant
        assert plant.storage
        site = moving_site(plant, plant.storage)
        stock = [site.slot(load.spot) for load in plant.storage.stock]
        self._yard = Occupancy(site, make_grid(site), [site.dock] * plant.work.loads + stock)
        self._blocks = Blocks(self._yard)
        self._digger = Digger(self._yard, self._blocks.choose_slot)
        queue = [slot for block in self._blocks.queues for slot in block]
        self._turn = np.zeros(site.places, np.int64)
        self._turn[queue] = np.arange(len(queue))

    def turns(self, loads: Ints, now_s: int) -> tuple[Ints, Ints]:
        """Those of the loads that no settling load shuts in, and their turns."""
        self._advance(now_s)
        yard, places = self._yard, np.take(self._yard.place, loads)
        can_go = exposed(yard.grid, np.where(yard.pinned(), yard.occupant, FREE))[places]
        return loads[can_go], self._turn[places[can_go]]

    def serve(self, batch: dict[int, int], now_s: int, ends: dict[int, int], ready_s: Ints, last: Bools) -> None:
        yard, since = self._yard, len(self._yard.carries)
        for station, load in batch.items():
            self._require(self._digger.bring(load, int(yard.site.station_place[station])))
            yard.pinned_s[load] = 0 if yard.site.storage.reshuffle_while_settling else ready_s[load]
            yard.needed_s[load], yard.unhurried[load] = ready_s[load], last[load]
        self._blocks.while_stations_work(since, min(ends.values()))
        for _, load in sorted(batch.items(), key=lambda entry: (ends[entry[1]], entry[0])):
            self._advance(ends[load])
            self._require((yard.may_ship(load) and self._digger.bring(load, yard.dock)) or self._digger.store(load))

    def _advance(self, now_s: int) -> None:
        self._yard.now_s = now_s
        self._digger.ship_exposed()

    def _require(self, moved: bool) -> None:
        if not moved:
            raise Jammed("the blocks leave no way for a load; lower max_work_in_progress or add slots")
