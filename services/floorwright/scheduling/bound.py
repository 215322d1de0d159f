"""A lower bound on the objective of a schedule."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import NO_STEP, ROUTE
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import HOUR, NEVER, Ints, hours, show_hours
from floorwright.model.work import Work
from floorwright.scheduling.infeasible import refuse_the_impossible, why_no_station
from floorwright.scheduling.problem import SchedulingProblem

MAX_NESTED_GROUPS, TIGHTEST_GROUPS = 200, 20
"""With more different sets of stations than the first, only the tightest count, and without their subsets."""
MAX_TURNS = 20_000
MAX_FITS = 5000
"""After this many steps have been fitted into calendars, the rest count their bare durations."""


@dataclass(frozen=True)
class _Alone:
    """Each step's times if its load had the plant to itself."""

    start_s: Ints
    complete_s: Ints
    """When it has ended and settled, whether or not its load can then leave the station."""
    tail_s: Ints
    """The least time from its end until its load is complete."""


def lower_bound(problem: SchedulingProblem) -> float | None:
    """Every load alone in the plant; and for the makespan, the work that each group of stations and each pool must
    get through. A front has none. Raises Infeasible with the cause."""
    refuse_the_impossible(problem)
    plant, work, objective = problem.plant, problem.plant.work, problem.plant.objective
    clocks = station_clocks(plant.stations, problem.progress.outages)
    alone = _alone(problem, clocks)
    if objective.front:
        return None
    completion_s = alone.complete_s[work.last_step]
    makespan_s = int(completion_s.max())
    if objective.makespan:
        makespan_s = max([makespan_s, *_station_bounds(problem, clocks, alone), *_pool_bounds(problem, alone)])
    tardiness = float(np.maximum(completion_s - work.due_s, 0) @ (work.tardiness_per_h * work.priority)) / HOUR
    flow_time = float((completion_s - work.release_s) @ work.priority) / HOUR
    return objective.makespan * hours(makespan_s) + objective.tardiness * tardiness + objective.flow_time * flow_time


def _alone(problem: SchedulingProblem, clocks: list[StationClock]) -> _Alone:
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    starts, settled = progress.started.start_s.tolist(), progress.started.settled_s(plant).tolist()
    complete = (progress.started.end_s + work.settle_s).tolist()
    placed, kinds, trips = progress.started.placed.tolist(), work.step_kind.tolist(), _least_trips_s(problem).tolist()
    pins = np.where(progress.pinned.placed, progress.pinned.start_s, -1).tolist()
    distinct = {_likeness(clock): clock for clock in clocks}
    numbers = {key: number for number, key in enumerate(distinct)}
    unlike, number_of = list(distinct.values()), [numbers[_likeness(clock)] for clock in clocks]
    choices: dict[int, set[tuple[int, int]]] = {}
    known: dict[tuple[int, int], tuple[int, int, int]] = {}

    def earliest(step: int, ready_s: int) -> tuple[int, int, int]:
        kind = work.route_steps[kinds[step]]
        if kinds[step] not in choices:
            choices[kinds[step]] = {(number_of[station], time_s) for station, time_s in kind.durations_s.items()}
        start_s = settled_s = complete_s = NEVER
        for number, duration_s in choices[kinds[step]]:
            begins_s, end_s = unlike[number].fit_step(kind, duration_s, ready_s)
            start_s, settled_s = min(start_s, begins_s), min(settled_s, unlike[number].settled(kind, end_s))
            complete_s = min(complete_s, end_s + kind.settle_s)
        if settled_s >= NEVER:
            raise Infeasible(why_no_station(problem, step, ready_s))
        return start_s, settled_s, complete_s

    graph, spans = work.graph, (work.shortest_s + work.settle_s).tolist()
    always_open = not any(clock.calendar or clock.down_s for clock in unlike)
    ready = np.where(graph.previous == NO_STEP, work.release_s[work.step_load], 0).clip(progress.now_s).tolist()
    allowed, onward, targets = work.material_s.tolist(), graph.next.tolist(), graph.target.tolist()
    linked = set(graph.source[graph.kind != ROUTE].tolist())
    for step in graph.order.tolist():
        if not placed[step]:
            time_s = max(ready[step] + trips[step], allowed[step])
            if 0 <= pins[step] < time_s:
                cause = f"is pinned at {show_hours(pins[step])}, but cannot start before {show_hours(time_s)}"
                raise Infeasible(f"a pin cannot be kept: {work.describe(step)} {cause}")
            key = kinds[step], max(time_s, pins[step])
            if always_open or (len(known) >= MAX_FITS and kinds[step] in choices):
                starts[step] = key[1]
                settled[step] = complete[step] = key[1] + spans[step]
            else:
                starts[step], settled[step], complete[step] = known[key] = known.get(key) or earliest(step, key[1])
        if onward[step] != NO_STEP:
            ready[onward[step]] = max(settled[step], progress.now_s)
        for arc in graph.arcs_out_of(step) if step in linked else ():
            allowed[targets[arc]] = max(allowed[targets[arc]], settled[step])
    elapsed_s = np.cumsum(np.array(trips) + work.shortest_s + work.settle_s)
    return _Alone(
        np.array(starts), np.array(complete), elapsed_s[work.last_step][work.step_load] - elapsed_s + work.settle_s
    )


def _likeness(clock: StationClock) -> tuple[str, tuple[tuple[int, int], ...]]:
    return clock.calendar.id if clock.calendar else "", clock.down_s


def _least_trips_s(problem: SchedulingProblem) -> Ints:
    work, travel, progress = problem.plant.work, problem.plant.travel, problem.progress
    if travel is None:
        return np.zeros(work.steps, np.int64)
    least_s, first = np.zeros(len(work.route_steps), np.int64), set(work.step_kind[work.first_step[:-1]].tolist())
    for kind in np.unique(work.step_kind).tolist():
        origins = [travel.depot] if kind in first else list(work.route_steps[kind - 1].durations_s)
        least_s[kind] = travel.loaded_s[np.ix_(origins, list(work.route_steps[kind].durations_s))].min()
    # A started step may be on any station, and a load that is on its way may be about to arrive.
    return np.where(progress.carried.placed | progress.started.placed[work.graph.previous], 0, least_s[work.step_kind])


def _station_bounds(problem: SchedulingProblem, clocks: list[StationClock], alone: _Alone) -> Iterator[int]:
    work, started = problem.plant.work, problem.progress.started
    groups: dict[frozenset[int], int] = {}
    group_of = work.per_step(lambda kind: groups.setdefault(frozenset(kind.durations_s), len(groups)))
    held_s = np.where(work.settles_on_station, work.settle_s, 0)
    steps = np.flatnonzero(~started.placed)
    busy_s, head_s, tail_s = np.zeros(len(groups), np.int64), np.full(len(groups), NEVER), np.full(len(groups), NEVER)
    together = _most_together(problem)
    np.add.at(busy_s, group_of[steps], ((work.shortest_s + held_s) // together)[steps])
    np.minimum.at(head_s, group_of[steps], alone.start_s[steps])
    np.minimum.at(tail_s, group_of[steps], (alone.tail_s - held_s)[steps])
    free_s = np.zeros(len(clocks), np.int64)
    np.maximum.at(free_s, started.station[started.placed], started.end_s[started.placed])
    off_shift = work.per_step(lambda kind: kind.attendance is Attendance.UNATTENDED or kind.settle_on_station)
    unattended = set(group_of[off_shift > 0].tolist())
    grain_s = math.gcd(
        *(time_s for kind in work.route_steps for time_s in kind.durations_s.values()), *set(held_s.tolist())
    )

    grain_s = grain_s if together.max() == 1 else 1
    takes_turns = work.settles_on_station & (together == 1) & (work.graph.next != NO_STEP)

    everything = frozenset().union(*groups)
    pressure = busy_s / np.array([len(group) for group in groups])
    tightest = np.argsort(-pressure)[: len(groups) if len(groups) <= MAX_NESTED_GROUPS else TIGHTEST_GROUPS]
    for group in {*map(list(groups).__getitem__, tightest.tolist()), everything}:
        nested = len(groups) <= MAX_NESTED_GROUPS or group == everything
        members = [number for own, number in groups.items() if own <= group] if nested else [groups[group]]
        if total_s := int(busy_s[members].sum()):
            head, by_calendar = int(head_s[members].min()), unattended.isdisjoint(members)
            stations = [(clocks[station], max(head, free_s.item(station))) for station in group]
            yield _worked_off_s(stations, total_s, grain_s, by_calendar) + int(tail_s[members].min())
            if not by_calendar and len(groups) <= MAX_NESTED_GROUPS and clocks[min(group)].calendar:
                own = steps[np.isin(group_of[steps], members) & takes_turns[steps]]
                yield _last_turn_s(work, stations, own, (alone.tail_s - held_s)[own])


def _most_together(problem: SchedulingProblem) -> Ints:
    """By step: the most loads that can share a station with it, itself included."""
    capacity = [station.batch_capacity for station in problem.plant.stations]
    if max(capacity) == 1:
        return np.ones(problem.plant.work.steps, np.int64)
    return problem.plant.work.per_step(lambda kind: max(capacity[station] for station in kind.durations_s))


def _last_turn_s(work: Work, stations: list[tuple[StationClock, int]], steps: Ints, tails_s: Ints) -> int:
    """For steps that hold a station over night, whose turns a calendar stretches far beyond their durations.

    No turn ends sooner than if the stations did the quickest of these steps again and again. At best, the last turns
    go to the loads with the least left to do.
    """
    quickest: dict[tuple[object, ...], tuple[int, RouteStep]] = {}
    for kind in map(work.route_steps.__getitem__, np.unique(work.step_kind[steps]).tolist()):
        key, duration_s = (kind.attendance, kind.overtime, kind.settle_s), min(kind.durations_s.values())
        if duration_s < quickest.get(key, (NEVER,))[0]:
            quickest[key] = duration_s, kind
    if not 0 < len(steps) * len(quickest) <= MAX_TURNS:
        return 0

    def turn(number: int, since_s: int) -> tuple[int, int]:
        clock = stations[number][0]
        ends = ((kind, clock.fit_step(kind, duration_s, since_s)[1]) for duration_s, kind in quickest.values())
        return min(clock.settled(kind, end_s) for kind, end_s in ends), number

    turns, bound_s = sorted(turn(number, since_s) for number, (_, since_s) in enumerate(stations)), 0
    for tail_s in np.sort(tails_s)[::-1].tolist():
        end_s, number = turns[0]
        heapq.heapreplace(turns, turn(number, end_s))
        bound_s = max(bound_s, end_s + tail_s)
    return bound_s


def _worked_off_s(stations: list[tuple[StationClock, int]], work_s: int, grain_s: int, by_calendar: bool) -> int:
    """The earliest time by which stations, each from its own time on, can do this much work in whole grains."""
    alike: dict[tuple[object, int], list[StationClock]] = defaultdict(list)
    for clock, since_s in stations:
        alike[_likeness(clock), since_s].append(clock)

    def capacity_s(clock: StationClock, since_s: int, until_s: int) -> int:
        if by_calendar and clock.calendar:
            windows = clock.calendar.windows(until_s, overtime=True)
            return int((windows.closes.clip(since_s, until_s) - windows.opens.clip(since_s, until_s)).sum())
        if not by_calendar:
            return until_s - since_s
        lost_s, up_s = 0, since_s
        for begins_s, ends_s in clock.down_s:
            lost_s += max(0, min(ends_s, until_s) - max(begins_s, up_s))
            up_s = max(up_s, ends_s)
        return until_s - since_s - lost_s

    def suffices(until_s: int) -> bool:
        shares = (
            (len(own), capacity_s(own[0], since, until_s)) for (_, since), own in alike.items() if since < until_s
        )
        return sum(count * (time_s // grain_s) for count, time_s in shares) * grain_s >= work_s

    low = min(since_s for _, since_s in stations)
    high = low + -(-work_s // len(stations))
    low = high - 1
    while not suffices(high):
        if high >= NEVER // 16:
            raise Infeasible(
                f"{show_hours(work_s)} of work need stations that close or go down for good before it is done"
            )
        low, high = high, high + 8 * (high - low)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high


def _pool_bounds(problem: SchedulingProblem, alone: _Alone) -> Iterator[int]:
    plant, work, open_ = problem.plant, problem.plant.work, ~problem.progress.started.placed
    after_s = alone.tail_s - work.settle_s
    holds = [(tool.count, work.tool_holds[work.tool_holds[:, 0] == n, 1:]) for n, tool in enumerate(plant.tools)]
    holds.append((plant.max_work_in_progress or work.loads, np.column_stack([work.first_step[:-1], work.last_step])))
    for count, pairs in holds:
        taking, giving = pairs[open_[pairs[:, 0]]].T
        if len(taking):
            held_s = int((work.shortest_s[taking] + alone.tail_s[taking] - after_s[giving]).sum())
            yield int(alone.start_s[taking].min() + -(-held_s // count) + after_s[giving].min())
    for number, crew in enumerate(plant.crews):
        if len(steps := np.flatnonzero(open_ & (work.crew == number) & (_most_together(problem) == 1))):
            held_s = int(work.shortest_s[steps] @ work.crew_size[steps])
            yield int(alone.start_s[steps].min() + -(-held_s // crew.count) + alone.tail_s[steps].min())
    if plant.travel and plant.travel.vehicles and open_.any():
        yield problem.progress.now_s + int(_least_trips_s(problem)[open_].sum()) // plant.travel.vehicles
