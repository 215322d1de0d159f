"""The shop as it stands now, before any step is placed; and the way back from tables to a schedule."""

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats, Ints
from floorwright.sdk.scheduling import NO_BUFFER, NO_FAMILY, NO_VEHICLE, UNSET, Plant, Schedule, SchedulingProblem
from floorwright_plugins.scheduling.shop.arrays import (
    CHANGE,
    MAKESPAN,
    NONE,
    POOL_STATE,
    REASSIGNMENT,
    STATION_STATE,
    TIMES,
    TOTALS,
    VEHICLE_STATE,
    State,
)
from floorwright_plugins.scheduling.shop.records import Table, table


class Pools:
    """Numbers the pools. A tool, crew or cap that cannot run short gets none."""

    def __init__(self, plant: Plant) -> None:
        work = plant.work
        self.counts: list[int] = []
        self.buffers = [self._add(min(buffer.count, work.loads)) for buffer in plant.buffers]
        demands = [int(work.crew_size[work.crew == number].sum()) for number in range(len(plant.crews))]
        self.crews = np.array([*map(self._add, (crew.count for crew in plant.crews), demands)], np.int64)
        tool, taking, giving = work.tool_holds.T
        demands = np.bincount(tool, minlength=len(plant.tools)).tolist()
        tools = np.array([*map(self._add, (tool.count for tool in plant.tools), demands)], np.int64)
        cap = self._add(plant.max_work_in_progress or work.loads, work.loads)
        inside = np.column_stack([np.full(work.loads, cap), work.first_step[:-1], work.last_step])
        holds = np.concatenate([np.column_stack([tools[tool], taking, giving]), inside])
        self.holds: Ints = holds[holds[:, 0] != NONE]
        """Rows of a pool, the step that takes a unit, and the step that gives it back."""

    def _add(self, count: int, demand: int = NEVER) -> int:
        if count >= demand:
            return NONE
        self.counts.append(count)
        return len(self.counts) - 1


class Standing:
    def __init__(self, problem: SchedulingProblem, pools: Pools) -> None:
        self.problem, self.pools = problem, pools
        plant, progress, work = problem.plant, problem.progress, problem.plant.work
        started, carried = progress.started, progress.carried
        self.settled_s = started.settled_s(plant)
        self.done_s = np.where(work.settles_on_station, self.settled_s, started.end_s)
        self.left_s = progress.left_s(plant)
        trips = carried.overlaid(started)
        self.origin = np.roll(started.station, 1)
        self.origin[work.first_step[:-1]] = len(plant.stations)
        self.arrival_s = np.full(work.steps, NONE, np.int64)
        self.vehicles = 0
        if plant.travel:
            self.vehicles = min(plant.travel.vehicles or 0, max(work.steps, int(trips.vehicle.max()) + 1))
            arrival_s = trips.pickup_s + plant.travel.loaded_s[self.origin, trips.station]
            self.arrival_s = np.where(carried.placed, np.maximum(arrival_s, 0), NONE)
        buffer = np.array([NONE if own.buffer == NO_BUFFER else pools.buffers[own.buffer] for own in plant.stations])
        has_left = (self.left_s != UNSET) & (self.left_s != NEVER)
        self.buffered_in = np.where(has_left & ~np.roll(trips.placed, -1), buffer[started.station], NONE)
        """By step: the pool of the buffer in which its load waits now."""
        self.free_units = self._free_units()
        self.rings = np.array([1 << (len(free_s) + held).bit_length() for free_s, held in self.free_units], np.int64)
        self.stations, self.fleet = self._stations(), self._fleet(trips)

    def state(self) -> State:
        """A fresh one, for one thread."""
        plant, started = self.problem.plant, self.problem.progress.started
        pools, units = table(POOL_STATE, len(self.rings)), np.zeros(int(self.rings.sum()), np.int64)
        for number, (free_s, held) in enumerate(self.free_units):
            pools[number] = 0, len(free_s), len(free_s) + held - self.pools.counts[number]
            offset = int(self.rings[:number].sum())
            units[offset : offset + len(free_s)] = free_s
        parts = self.stations, pools, self.fleet, units
        words = np.concatenate([part.view(np.int64) for part in parts])
        pieces = np.split(words, np.cumsum([part.nbytes // 8 for part in parts[:-1]]))
        stations, pools, vehicles, units = (piece.view(part.dtype) for piece, part in zip(pieces, parts, strict=True))
        totals = np.zeros(TOTALS)
        totals[MAKESPAN] = np.where(started.placed, started.end_s + plant.work.settle_s, 0)[plant.work.last_step].max()
        times = table(
            TIMES,
            plant.work.steps,
            option=NONE,
            station=started.station,
            start=started.start_s,
            end=started.end_s,
            settled=self.settled_s,
            evicted=np.where(self.buffered_in == NONE, NEVER, self.left_s),
            evicts=NONE,
            vehicle=NO_VEHICLE,
            pickup=UNSET,
        )
        return State(words, stations, pools, vehicles, units, totals, times)

    def schedule(self, times: Table) -> Schedule:
        """`times` must come from placing all steps in a fresh state."""
        plant, progress = self.problem.plant, self.problem.progress
        vehicle, pickup_s = times["vehicle"].copy(), times["pickup"].copy()
        carried = progress.carried.placed
        vehicle[carried], pickup_s[carried] = progress.carried.vehicle[carried], progress.carried.pickup_s[carried]
        blank = np.full(len(times), UNSET, np.int64)
        planned = Schedule(times["station"], times["start"], times["end"], blank, vehicle, pickup_s)
        schedule = planned.overlaid(progress.started)
        if plant.buffers:
            limited = np.array([station.buffer != NO_BUFFER for station in plant.stations])[schedule.station]
            limited[plant.work.last_step] = False
            goes_on_s = np.roll(np.where(schedule.pickup_s == UNSET, schedule.start_s, schedule.pickup_s), -1)
            known = (self.left_s != UNSET) & (self.left_s != NEVER)
            leave_s = np.where(known, self.left_s, np.minimum(times["evicted"], goes_on_s))
            schedule.leave_s[limited] = leave_s[limited]
        return schedule

    def _free_units(self) -> list[tuple[Ints, int]]:
        """For each pool: when each unit is free that no load holds, and how many are held with no end planned."""
        work, started = self.problem.plant.work, self.problem.progress.started
        now_s, placed = self.problem.progress.now_s, started.placed
        pool, _, giving = self.pools.holds[placed[self.pools.holds[:, 1]]].T
        crew = np.append(self.pools.crews, NONE)[work.crew]
        running = np.flatnonzero(placed & (started.end_s > now_s))
        running = np.repeat(running, work.crew_size[running])
        pool = np.concatenate([pool, crew[running], self.buffered_in[self.buffered_in != NONE]])
        back_s = np.concatenate([np.where(placed[giving], self.settled_s[giving], NEVER), started.end_s[running]])
        back_s = np.append(back_s, np.full(len(pool) - len(back_s), NEVER))
        units = []
        for number, count in enumerate(self.pools.counts):
            own_s = np.sort(back_s[(pool == number) & (back_s > now_s)])
            free_s = np.concatenate([np.full(max(0, count - len(own_s)), now_s), own_s[own_s < NEVER]])
            units.append((free_s.astype(np.int64), int((own_s == NEVER).sum())))
        return units

    def _stations(self) -> Table:
        plant, progress, started = self.problem.plant, self.problem.progress, self.problem.progress.started
        family = plant.setups.initial if plant.setups else NO_FAMILY
        stations = table(STATION_STATE, len(plant.stations), done=NONE, family=family, occupant=NONE, gone=NEVER)
        order = np.lexsort((started.end_s, started.start_s))
        order = order[started.placed[order]]
        where, stays = started.station[order], self.left_s[order] == NEVER
        left_s = np.where(stays, progress.now_s, self.left_s[order])
        np.maximum.at(stations["done"], where, self.done_s[order])
        np.maximum.at(stations["free"], where, np.maximum(self.done_s[order], left_s))
        stations["family"][where] = plant.work.family[order]
        stations["occupant"][where[stays]] = order[stays]
        return stations

    def _fleet(self, trips: Schedule) -> Table:
        travel = self.problem.plant.travel
        fleet = table(VEHICLE_STATE, self.vehicles, place=len(self.problem.plant.stations))
        order = np.argsort(trips.pickup_s, kind="stable")
        for step in order[((trips.pickup_s != UNSET) & (trips.vehicle != NO_VEHICLE))[order]].tolist():
            if travel and self.vehicles:
                vehicle, station = trips.vehicle[step], trips.station[step]
                arrival_s = trips.pickup_s[step] + travel.loaded_s[self.origin[step], station]
                fleet[vehicle] = station, max(fleet["free"][vehicle], arrival_s)
        return fleet


def down_times(problem: SchedulingProblem) -> list[list[tuple[int, int]]]:
    """Maintenance and outages of each station, in order."""
    downs = [list(station.maintenance_s) for station in problem.plant.stations]
    for outage in problem.progress.outages:
        downs[outage.station].append((outage.start_s, outage.end_s))
    return [sorted(own) for own in downs]


def time_grid(problem: SchedulingProblem, horizon_s: int) -> int:
    """The greatest step of time on which some best schedule lies."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    times = [
        np.array([progress.now_s, *(duration for kind in work.route_steps for duration in kind.durations_s.values())]),
        np.array([time for own in down_times(problem) for period in own for time in period], np.int64),
        *(work.settle_s, work.release_s, work.due_s, work.due_from_s, progress.pinned.start_s),
        *(progress.started.end_s, progress.left_s(plant), progress.started.pickup_s, progress.carried.pickup_s),
    ]
    if "change" in problem.features:
        times.append(problem.previous.start_s)
    if plant.setups:
        times.append(plant.setups.tables_s.ravel())
    if plant.travel:
        times += [plant.travel.empty_s.ravel(), plant.travel.loaded_s.ravel()]
    for calendar in {station.calendar.id: station.calendar for station in plant.stations if station.calendar}.values():
        for windows in (calendar.windows(horizon_s), calendar.windows(horizon_s, True)):
            times += [windows.opens, windows.closes[windows.closes < windows.until_s]]
    joined = np.concatenate(times)
    return int(np.gcd.reduce(joined[abs(joined) < NEVER])) or HOUR


def objective_weights(problem: SchedulingProblem) -> Floats:
    """Turns `State.totals` into the objective, but for a constant from steps that have started."""
    weights = np.zeros(TOTALS)
    weights[: REASSIGNMENT + 1] = list(problem.plant.objective.weights.values())
    weights[:REASSIGNMENT] /= HOUR
    weights[CHANGE : REASSIGNMENT + 1] *= bool(problem.features & {"change", "front"})
    return weights
