"""Bounds on the makespan: the work that each group of stations, each pool and the fleet must get through."""

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import NO_STEP
from floorwright.model.station_clock import StationClock
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.model.work import Work
from floorwright.scheduling.bound.alone import Alone, least_trips_s, likeness
from floorwright.scheduling.problem import SchedulingProblem

MAX_NESTED_GROUPS, TIGHTEST_GROUPS = 200, 20
"""With more different sets of stations than the first, only the tightest count, and without their subsets."""
MAX_TURNS = 20_000


def station_bounds(problem: SchedulingProblem, clocks: list[StationClock], alone: Alone) -> Iterator[int]:
    work, started = problem.plant.work, problem.progress.started
    groups: dict[frozenset[int], int] = {}
    group_of = work.per_step(lambda kind: groups.setdefault(frozenset(kind.durations_s), len(groups)))
    held_s = np.where(work.settles_on_station, work.settle_s, 0)
    steps = np.flatnonzero(~started.placed)
    busy_s, head_s, tail_s = np.zeros(len(groups), np.int64), np.full(len(groups), NEVER), np.full(len(groups), NEVER)
    together = _most_together(problem)
    np.add.at(busy_s, group_of[steps], ((work.shortest_s + held_s) // together)[steps])
    np.minimum.at(head_s, group_of[steps], alone.start_s[steps])
    np.minimum.at(tail_s, group_of[steps], (alone.final_tail_s - held_s)[steps])
    free_s = np.zeros(len(clocks), np.int64)
    np.maximum.at(free_s, started.station[started.placed], started.end_s[started.placed])
    off_shift = work.per_step(lambda kind: kind.attendance is Attendance.UNATTENDED or kind.settle_on_station)
    unattended = set(group_of[off_shift > 0].tolist())
    grain_s = math.gcd(
        *(time_s for kind in work.route_steps for time_s in kind.durations_s.values()), *set(held_s.tolist())
    )

    grain_s = grain_s if together.max() == 1 else 1
    own_hours = "crew-calendars" not in problem.features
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
            if not by_calendar and len(groups) <= MAX_NESTED_GROUPS and clocks[min(group)].calendar and own_hours:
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
        alike[likeness(clock), since_s].append(clock)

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


def pool_bounds(problem: SchedulingProblem, alone: Alone) -> Iterator[int]:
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
        yield problem.progress.now_s + int(least_trips_s(problem)[open_].sum()) // plant.travel.vehicles
