"""Non-delay dispatching: whenever stations are free, the waiting step that a rule ranks first is started."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Budget, Floats, Ints, Parameters, kernel
from floorwright.sdk.scheduling import Schedule, SchedulingProblem
from floorwright_plugins.scheduling import RULES

MWKR, FCFS, EDD, SPT, CR, ATC = range(len(RULES))
ATC_LOOK_AHEAD = 2.0


class Shop(NamedTuple):
    first_step: Ints
    release: Ints
    due: Ints
    rate: Floats
    kind: Ints
    settle: Ints
    shortest: Ints
    remaining: Ints
    first_option: Ints
    option_station: Ints
    option_duration: Ints
    outages: Ints
    """Rows of station, start and end."""
    stations: int
    cap: int
    now: int


def solve(problem: SchedulingProblem, budget: Budget, parameters: Parameters) -> Iterator[Schedule]:
    shop, plant, best = _shop(problem), problem.plant, math.inf
    for rule in RULES if parameters["rule"] == "best" else [parameters["rule"]]:
        schedule = problem.progress.started.copy()
        budget.spend()
        if _dispatch(shop, RULES.index(rule), schedule.station, schedule.start_s, schedule.end_s):
            late = np.maximum(schedule.completion_s(plant) - shop.due, 0) @ shop.rate
            cost = plant.objective.makespan * schedule.makespan_s(plant) + plant.objective.tardiness * late
            if cost < best:
                best = cost
                yield schedule
        if budget.expired():
            return


def prepare() -> None:
    none, one = np.zeros(0, np.int64), np.zeros(1, np.int64)
    outages = np.zeros((0, 3), np.int64)
    shop = Shop(one, none, none, np.zeros(0), none, none, none, none, one, none, none, outages, 1, 1, 0)
    _dispatch(shop, 0, none, none, none)


def _shop(problem: SchedulingProblem) -> Shop:
    plant, work = problem.plant, problem.plant.work
    options = [sorted(step.durations_s.items(), key=lambda option: option[::-1]) for step in work.route_steps]
    elapsed = np.cumsum(work.shortest_s + work.settle_s)
    outages = [(outage.station, outage.start_s, outage.end_s) for outage in problem.progress.outages]
    return Shop(
        work.first_step,
        work.release_s,
        work.due_s,
        work.tardiness_per_h,
        work.step_kind,
        work.settle_s,
        work.shortest_s,
        elapsed[work.last_step][work.step_load] - elapsed + work.shortest_s + work.settle_s,
        np.cumsum([0, *map(len, options)]),
        np.array([station for choices in options for station, _ in choices], np.int64),
        np.array([duration for choices in options for _, duration in choices], np.int64),
        np.array(outages, np.int64).reshape(-1, 3),
        len(plant.stations),
        plant.max_work_in_progress or work.loads,
        problem.progress.now_s,
    )


@kernel
def _rank(shop: Shop, rule: int, load: int, step: int, ready: int, now: int, mean: float) -> float:
    """Lower goes first."""
    if rule == MWKR:
        return -float(shop.remaining[step])
    if rule == FCFS:
        return float(ready)
    if rule == EDD:
        return float(shop.due[load])
    if rule == SPT:
        return float(shop.shortest[step])
    if rule == CR:
        return float(shop.due[load] - now) / float(max(1, shop.remaining[step]))
    slack = float(max(0, shop.due[load] - now - shop.remaining[step]))
    return slack / (ATC_LOOK_AHEAD * mean) - math.log(max(shop.rate[load], 1e-9) / max(1, shop.shortest[step]))


@kernel
def _free_option(shop: Shop, step: int, free_at: Ints, now: int) -> int:
    """The fastest option whose station is free and stays up for the whole step, or -1."""
    for option in range(shop.first_option[shop.kind[step]], shop.first_option[shop.kind[step] + 1]):
        station, end = shop.option_station[option], now + shop.option_duration[option]
        usable = free_at[station] <= now
        for row in range(len(shop.outages)):
            if shop.outages[row, 0] == station and shop.outages[row, 1] < end and shop.outages[row, 2] > now:
                usable = False
        if usable:
            return option
    return -1


@kernel
def _dispatch(shop: Shop, rule: int, station: Ints, start: Ints, end: Ints) -> bool:
    """Places every unplaced step; false if outages with no end leave some without a station."""
    loads = len(shop.release)
    upcoming, ready, free_at = (
        shop.first_step[:-1].copy(),
        shop.release.copy(),
        np.zeros(shop.stations, np.int64),
    )
    for load in range(loads):
        for step in range(shop.first_step[load], shop.first_step[load + 1]):
            if station[step] >= 0:
                upcoming[load], ready[load] = step + 1, end[step] + shop.settle[step]
                free_at[station[step]] = max(free_at[station[step]], end[step])
    mean = max(1.0, shop.shortest.sum() / max(1, len(station)))
    now, left = shop.now, (station < 0).sum()
    while left:
        inside = 0
        for load in range(loads):
            begun = upcoming[load] > shop.first_step[load]
            inside += begun and (upcoming[load] < shop.first_step[load + 1] or ready[load] > now)
        best, best_option, best_rank = -1, -1, np.inf
        for load in range(loads):
            step = upcoming[load]
            barred = step == shop.first_step[load] and inside >= shop.cap
            if step == shop.first_step[load + 1] or ready[load] > now or barred:
                continue
            rank = _rank(shop, rule, load, step, ready[load], now, mean)
            option = _free_option(shop, step, free_at, now) if rank < best_rank else -1
            if option >= 0:
                best, best_option, best_rank = load, option, rank
        if best >= 0:
            step = upcoming[best]
            station[step], start[step] = shop.option_station[best_option], now
            end[step] = free_at[station[step]] = now + shop.option_duration[best_option]
            upcoming[best], ready[best] = step + 1, end[step] + shop.settle[step]
            left -= 1
            continue
        now = min(_next(ready, now), _next(free_at, now), _next(shop.outages[:, 2].copy(), now))
        if now == NEVER:
            return False
    return True


@kernel
def _next(times: Ints, now: int) -> int:
    soonest = NEVER
    for time in times:
        if now < time < soonest:
            soonest = time
    return soonest
