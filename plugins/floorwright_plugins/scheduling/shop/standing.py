"""The shop as it stands now, before any step is placed; and the way back from tables to a schedule."""

import numpy as np

from floorwright.sdk import HOUR, NEVER, Floats, Ints
from floorwright.sdk.scheduling import (
    NO_BUFFER,
    NO_CREW,
    NO_FAMILY,
    NO_STEP,
    NO_VEHICLE,
    UNSET,
    Plant,
    Schedule,
    SchedulingProblem,
)
from floorwright_plugins.scheduling.shop.arrays import (
    BATCH_STATE,
    CHANGE,
    MAKESPAN,
    NONE,
    NOTES,
    OVERWAIT,
    POOL_STATE,
    REASSIGNMENT,
    STATION_STATE,
    TIMES,
    TOTALS,
    VEHICLE_STATE,
    Shop,
    State,
)
from floorwright_plugins.scheduling.shop.records import Table, joined, table


class Pools:
    """Numbers the pools. A tool, crew or cap that cannot run short gets none."""

    def __init__(self, plant: Plant) -> None:
        work = plant.work
        self.counts: list[int] = []
        self.buffers = [self._add(min(buffer.count, work.loads)) for buffer in plant.buffers]
        self.crews = np.array([*map(self._add, (crew.count for crew in plant.crews), _most_needed(plant))], np.int64)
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


def _most_needed(plant: Plant) -> list[int]:
    """By crew: no more are at work at once than if every station did its most demanding step. Where a crew sets
    stations up, the times of that must be planned all the same."""
    most = np.zeros((len(plant.crews), len(plant.stations)), np.int64)
    for teams, stations in {(kind.teams, tuple(kind.durations_s)) for kind in plant.work.route_steps if kind.teams}:
        for crew, size in {need for team in teams for need in team}:
            most[crew, list(stations)] = np.maximum(most[crew, list(stations)], size)
    setters = {station.setup_crew for station in plant.stations}
    return [NEVER if crew in setters else int(own.sum()) for crew, own in enumerate(most)]


class Standing:
    def __init__(self, problem: SchedulingProblem, pools: Pools) -> None:
        self.problem, self.pools = problem, pools
        plant, progress, work = problem.plant, problem.progress, problem.plant.work
        started, carried = progress.started, progress.carried
        self.settled_s = started.settled_s(plant)
        self.done_s = np.where(work.settles_on_station, self.settled_s, started.end_s)
        self.left_s = progress.left_s(plant)
        trips = carried.overlaid(started)
        self.origin = np.where(
            work.graph.previous == NO_STEP, len(plant.stations), started.station[work.graph.previous]
        )
        self.lead = self._leads()
        self.arrival_s = np.full(work.steps, NONE, np.int64)
        self.vehicles = 0
        if plant.travel:
            self.vehicles = min(
                plant.travel.vehicles or 0,
                max(2 * work.steps, int(np.maximum(trips.vehicle, progress.delivered.vehicle).max()) + 1),
            )
            arrival_s = trips.pickup_s + plant.travel.loaded_s[self.origin, trips.station]
            self.arrival_s = np.where(carried.placed, np.maximum(arrival_s, 0), NONE)
        buffer = np.array([NONE if own.buffer == NO_BUFFER else pools.buffers[own.buffer] for own in plant.stations])
        has_left = (self.left_s != UNSET) & (self.left_s != NEVER)
        self.buffered_in = np.where(has_left & ~trips.placed[work.graph.next], buffer[started.station], NONE)
        """By step: the pool of the buffer in which its load waits now."""
        self.free_units = self._free_units()
        self.rings = np.array([1 << (len(free_s) + held).bit_length() for free_s, held in self.free_units], np.int64)
        self.stations, self.fleet = self._stations(), self._fleet(trips)
        self.batches = self._batches()

    @property
    def sunk_cost(self) -> float:
        """What the loads whose last steps have started add to the objective, beyond the makespan."""
        plant, started = self.problem.plant, self.problem.progress.started
        work, objective, complete_s = plant.work, plant.objective, started.completion_s(plant)
        cost = objective.tardiness * work.tardiness_per_h * np.maximum(complete_s - work.due_s, 0)
        cost += objective.earliness * work.earliness_per_h * np.maximum(work.due_from_s - complete_s, 0)
        cost += objective.flow_time * (complete_s - work.release_s)
        return float((cost * work.priority) @ started.placed[work.last_step]) / HOUR

    def state(self) -> State:
        """A fresh one, for one thread."""
        plant, started = self.problem.plant, self.problem.progress.started
        pools, units = table(POOL_STATE, len(self.rings)), np.zeros(int(self.rings.sum()), np.int64)
        for number, (free_s, held) in enumerate(self.free_units):
            pools[number] = 0, len(free_s), len(free_s) + held - self.pools.counts[number]
            offset = int(self.rings[:number].sum())
            units[offset : offset + len(free_s)] = free_s
        views = joined(self.stations, self.batches, pools, self.fleet, units)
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
            lead=self.lead,
            turn=NONE,
        )
        notes = table(NOTES, plant.work.steps, setup_start=UNSET, delivery_vehicle=NO_VEHICLE, delivery=UNSET)
        return State._make((*views, totals, times, notes))

    def schedule(self, shop: Shop, state: State) -> Schedule:
        """The state must come from placing all steps once, in a fresh one."""
        plant, progress, times, notes = self.problem.plant, self.problem.progress, state.times, state.notes
        vehicle, pickup_s = times["vehicle"].copy(), times["pickup"].copy()
        carried = progress.carried.placed
        vehicle[carried], pickup_s[carried] = progress.carried.vehicle[carried], progress.carried.pickup_s[carried]
        blank, team = np.full(len(times), UNSET, np.int64), shop.options["team"][times["option"]]
        setup_start_s = np.full(len(times), UNSET, np.int64)
        np.maximum.at(setup_start_s, _first_of(times["lead"]), notes["setup_start"])
        columns = times["station"], times["start"], times["end"], blank, vehicle, pickup_s, team, setup_start_s
        schedule = Schedule(*columns).overlaid(progress.started)
        delivered = progress.delivered
        schedule.delivery_vehicle[:] = np.where(delivered.placed, delivered.vehicle, notes["delivery_vehicle"])
        schedule.delivery_s[:] = np.where(delivered.placed, delivered.pickup_s, notes["delivery"])
        if plant.buffers:
            limited = np.array([station.buffer != NO_BUFFER for station in plant.stations])[schedule.station]
            limited[plant.work.last_step] = False
            goes_on_s = np.where(schedule.pickup_s == UNSET, schedule.start_s, schedule.pickup_s)[plant.work.graph.next]
            stays = (times["station"][plant.work.graph.next] == times["station"]) & (
                times["evicts"][plant.work.graph.next] == times["lead"]
            )
            known = (self.left_s != UNSET) & (self.left_s != NEVER)
            evicted_s = np.where(stays, NEVER, times["evicted"][times["lead"]])
            schedule.leave_s[limited] = np.where(known, self.left_s, np.minimum(evicted_s, goes_on_s))[limited]
        return schedule

    def _leads(self) -> Ints:
        """Of the loads that are still on one station, one stands for all."""
        lead, stays = np.arange(len(self.left_s)), np.flatnonzero(self.left_s == NEVER)
        stations = self.problem.progress.started.station[stays]
        lead[stays] = stays[_first_of(stations)]
        return lead

    def _batches(self) -> Table:
        stations = self.problem.plant.stations
        staying = np.bincount(self.problem.progress.started.station[self.left_s == NEVER], minlength=len(stations))
        staying = staying[[station.batch_capacity > 1 for station in stations]]
        return table(BATCH_STATE, len(staying), lead=NONE, members=staying, staying=staying)

    def _free_units(self) -> list[tuple[Ints, int]]:
        """For each pool: when each unit is free that no load holds, and how many are held with no end planned."""
        plant, started = self.problem.plant, self.problem.progress.started
        now_s, placed = self.problem.progress.now_s, started.placed
        pool, _, giving = self.pools.holds[placed[self.pools.holds[:, 1]]].T
        crew, until_s = self._crews_at_work()
        pool = np.concatenate([pool, crew, self.buffered_in[self.buffered_in != NONE]])
        back_s = np.concatenate([np.where(placed[giving], self.settled_s[giving], NEVER), until_s])
        back_s = np.append(back_s, np.full(len(pool) - len(back_s), NEVER))
        setters = {self.pools.crews[own.setup_crew] for own in plant.stations if own.setup_crew != NO_CREW}
        units = []
        for number, count in enumerate(self.pools.counts):
            own_s = np.sort(back_s[(pool == number) & (back_s > now_s)])
            idle_s = np.full(max(0, count - len(own_s)), now_s)
            if number in setters and len(idle_s):  # a set-up may have been made before now
                past_s = np.sort(np.append(0 * idle_s, back_s[(pool == number) & (back_s <= now_s)].clip(0)))
                idle_s = past_s[-len(idle_s) :]
            free_s = np.concatenate([idle_s, own_s[own_s < NEVER]])
            units.append((free_s.astype(np.int64), int((own_s == NEVER).sum())))
        return units

    def _crews_at_work(self) -> tuple[Ints, Ints]:
        """A pool and an end for each person on a started step. A batch has its people once."""
        plant, started = self.problem.plant, self.problem.progress.started
        rows, seen = [], set()
        for step in np.flatnonzero(started.placed).tolist() if plant.crews else ():
            station, end_s = started.station.item(step), started.end_s.item(step)
            batch = (station, started.start_s.item(step), end_s) if plant.stations[station].batch_capacity > 1 else step
            if batch not in seen and started.start_s[step] < end_s:
                seen.add(batch)
                team = plant.work.route_step(step).team(started.team.item(step))
                rows += [(self.pools.crews[crew], end_s) for crew, size in team for _ in range(size)]
        people = np.array(rows, np.int64).reshape(-1, 2)
        return people[:, 0], people[:, 1]

    def _stations(self) -> Table:
        plant, progress, started = self.problem.plant, self.problem.progress, self.problem.progress.started
        family = plant.setups.initial if plant.setups else NO_FAMILY
        stations = table(
            STATION_STATE, len(plant.stations), done=UNSET, family=family, occupant=NONE, gone=NEVER, expects=NONE
        )
        order = np.lexsort((started.end_s, started.start_s))
        order = order[started.placed[order]]
        where, stays = started.station[order], self.left_s[order] == NEVER
        left_s = np.where(stays, progress.now_s, self.left_s[order])
        np.maximum.at(stations["done"], where, self.done_s[order])
        np.maximum.at(stations["free"], where, np.maximum(self.done_s[order], left_s))
        stations["family"][where] = plant.work.family[order]
        stations["occupant"][where[stays]] = self.lead[order[stays]]
        return stations

    def _fleet(self, trips: Schedule) -> Table:
        travel = self.problem.plant.travel
        fleet = table(VEHICLE_STATE, self.vehicles, place=len(self.problem.plant.stations))
        if not travel or not self.vehicles:
            return fleet
        drives = []
        for facts, origin in ((trips, self.origin), (self.problem.progress.delivered, trips.station)):
            steps = np.flatnonzero((facts.pickup_s != UNSET) & (facts.vehicle != NO_VEHICLE))
            drives += np.column_stack([facts.pickup_s, facts.vehicle, origin, facts.station])[steps].tolist()
        for pickup_s, vehicle, start, station in sorted(drives, key=lambda drive: drive[0]):
            fleet[vehicle] = station, max(fleet["free"][vehicle], pickup_s + travel.loaded_s[start, station])
        return fleet


def _first_of(groups: Ints) -> Ints:
    """For each entry, the first that has the same value."""
    _, first, place = np.unique(groups, return_index=True, return_inverse=True)
    found: Ints = first[place]
    return found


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
        *(work.material_s, work.graph.longest_s, progress.delivered.pickup_s),
        np.array([setup for kind in work.route_steps for setup in kind.setups_s.values()], np.int64),
    ]
    if "change" in problem.features:
        times.append(problem.previous.start_s)
    if plant.setups:
        times.append(plant.setups.tables_s.ravel())
    if plant.travel:
        times += [plant.travel.empty_s.ravel(), plant.travel.loaded_s.ravel()]
    calendars = filter(
        None, (*(station.calendar for station in plant.stations), *(crew.calendar for crew in plant.crews))
    )
    for calendar in {calendar.id: calendar for calendar in calendars}.values():
        for windows in (calendar.windows(horizon_s), calendar.windows(horizon_s, True)):
            times += [windows.opens, windows.closes[windows.closes < windows.until_s]]
    joined = np.concatenate(times)
    return int(np.gcd.reduce(joined[abs(joined) < NEVER])) or HOUR


def objective_weights(problem: SchedulingProblem) -> Floats:
    """Turns `State.totals` into the objective, but for a constant from steps that have started."""
    weights = np.zeros(TOTALS)
    weights[: REASSIGNMENT + 1] = list(problem.plant.objective.weights.values())
    weights[:REASSIGNMENT] /= HOUR
    weights[OVERWAIT] = problem.plant.objective.overwait / HOUR * (not problem.plant.objective.front)
    weights[CHANGE : REASSIGNMENT + 1] *= bool(problem.features & {"change", "front"})
    return weights
