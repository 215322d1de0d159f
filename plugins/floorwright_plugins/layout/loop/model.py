"""The compiled simulation of an AGV loop under a priority rule. A test holds it equal to the SimPy model."""

from typing import NamedTuple

import numpy as np

from floorwright.sdk import NEVER, Floats, Ints, inner_kernel, kernel
from floorwright.sdk.layout import LoopProblem
from floorwright_plugins.layout.chance import Dice, accepts
from floorwright_plugins.layout.locations.rules import Rules, breach, rearrange
from floorwright_plugins.layout.sequences import assign

# Lines of `Run.loads`: the step that comes next, where the load is, when it is free, and what it waits for.
STEP, AT, READY, WANTS = range(4)
NOTHING, VEHICLE = -2, -1
MEAN_WEIGHT = 0.2
"""The annealer also feels the mean flow time, since most moves leave the longest unchanged."""


class Shop(NamedTuple):
    first_step: Ints
    release: Ints
    station: Ints
    duration: Ints
    settle: Ints
    priority: Floats
    """By step, then for each load's ride home. NaN for first come, first served."""
    drive: Ints
    handling: int
    returning: bool
    empty_travel: bool


class Run(NamedTuple):
    loads: Ints
    station_free: Ints
    vehicle_free: Ints
    vehicle_at: Ints
    wait: Ints
    """By step: how long its load waited at the station."""


def shop_of(problem: LoopProblem, rule: str, empty_travel: bool = True) -> Shop:
    work = problem.plant.work
    elapsed = np.cumsum(work.shortest_s)
    remaining = elapsed[work.last_step][work.step_load] - elapsed + work.shortest_s
    due = np.concatenate([work.due_s[work.step_load], work.due_s]).astype(float)
    duration, remaining = (np.pad(times, (0, work.loads)) for times in (work.shortest_s, remaining))
    priority = {"fcfs": due * np.nan, "dd": due, "spt": duration * 1.0, "cr": due / np.maximum(1, remaining)}[rule]
    returning = problem.floor.agv_loop.control == "gct"
    times = (work.first_step, work.release_s, problem.step_station, work.shortest_s, work.settle_s)
    return Shop(*times, priority, problem.drive_s, problem.handling_s, returning, empty_travel)


def new_run(problem: LoopProblem) -> Run:
    work = problem.plant.work
    sizes = (problem.stations, problem.vehicles, problem.vehicles, work.steps)
    return Run(np.zeros((4, work.loads), np.int64), *(np.zeros(size, np.int64) for size in sizes))


def empty_shop() -> tuple[Shop, Run]:
    """With no loads, to compile kernels with."""
    none, one = np.zeros(0, np.int64), np.zeros(1, np.int64)
    shop = Shop(one, none, none, none, none, np.zeros(0), np.zeros((1, 1), np.int64), 0, False, True)
    return shop, Run(np.zeros((4, 0), np.int64), none, none, none, none)


@inner_kernel
def _most_urgent(shop: Shop, loads: Ints, wanted: int) -> int:
    best, least = -1, np.inf
    for load in range(loads.shape[1]):
        if loads[WANTS, load] == wanted:
            step = loads[STEP, load]
            priority = shop.priority[step if step < shop.first_step[load + 1] else len(shop.station) + load]
            priority = loads[READY, load] if np.isnan(priority) else priority
            if priority < least:
                best, least = load, priority
    return best


@inner_kernel
def _carry(shop: Shop, run: Run, location: Ints, now: int) -> None:
    """Sends the nearest idle vehicle to the most urgent load, while there are both. A vehicle takes one trip a pass."""
    loads, sent = run.loads, 0
    while sent < len(run.vehicle_free):
        load, vehicle, empty = _most_urgent(shop, loads, VEHICLE), -1, NEVER
        for each in range(len(run.vehicle_free) if load >= 0 else 0):
            if run.vehicle_free[each] < 0 and shop.drive[run.vehicle_at[each], loads[AT, load]] < empty:
                vehicle, empty = each, shop.drive[run.vehicle_at[each], loads[AT, load]]
        if vehicle < 0:
            return
        step = loads[STEP, load]
        there = location[shop.station[step]] if step < shop.first_step[load + 1] else 0
        arrival = now + empty * shop.empty_travel + shop.drive[loads[AT, load], there] + 2 * shop.handling
        run.vehicle_at[vehicle] = 0 if shop.returning else there
        run.vehicle_free[vehicle] = arrival + shop.drive[there, run.vehicle_at[vehicle]]
        loads[AT, load], loads[READY, load], loads[WANTS, load], sent = there, arrival, NOTHING, sent + 1


@inner_kernel
def _finished(shop: Shop, loads: Ints, load: int) -> bool:
    return bool(loads[STEP, load] == shop.first_step[load + 1] and loads[AT, load] == 0)


@inner_kernel
def _pass(shop: Shop, run: Run, location: Ints, now: int) -> int:
    """Gives out what is free at this instant, and returns the next. A free time of -1 marks what is idle."""
    loads, upcoming = run.loads, NEVER
    for vehicle in range(len(run.vehicle_free)):
        if run.vehicle_free[vehicle] <= now:
            run.vehicle_free[vehicle] = -1
    for station in range(len(run.station_free)):
        if run.station_free[station] <= now:
            run.station_free[station] = -1
    for load in range(loads.shape[1]):
        step = loads[STEP, load]
        if loads[READY, load] <= now and not _finished(shop, loads, load):
            there = step < shop.first_step[load + 1] and location[shop.station[step]] == loads[AT, load]
            loads[WANTS, load] = shop.station[step] if there else VEHICLE
    _carry(shop, run, location, now)
    for asking in range(loads.shape[1]):
        station = loads[WANTS, asking]
        if station >= 0 and run.station_free[station] < 0:
            load = _most_urgent(shop, loads, station)
            step = loads[STEP, load]
            run.wait[step], run.station_free[station] = now - loads[READY, load], now + shop.duration[step]
            loads[READY, load] = run.station_free[station] + shop.settle[step]
            loads[STEP, load], loads[WANTS, load] = step + 1, NOTHING
    for load in range(loads.shape[1]):
        if loads[WANTS, load] >= 0:
            upcoming = min(upcoming, run.station_free[loads[WANTS, load]])
        elif loads[WANTS, load] == NOTHING and not _finished(shop, loads, load):
            upcoming = min(upcoming, loads[READY, load])
    for free in run.vehicle_free:
        upcoming = min(upcoming, free) if free >= 0 else upcoming
    return upcoming


@kernel
def simulate(shop: Shop, run: Run, location: Ints) -> tuple[int, float]:
    """The longest and the mean flow time."""
    loads, now, longest, total = run.loads, 0, 0, 0.0
    for load in range(loads.shape[1]):
        loads[STEP, load], loads[READY, load] = shop.first_step[load], shop.release[load]
        loads[AT, load], loads[WANTS, load] = 0, NOTHING
    for vehicle in range(len(run.vehicle_free)):
        run.vehicle_free[vehicle] = run.vehicle_at[vehicle] = 0
    for station in range(len(run.station_free)):
        run.station_free[station] = 0
    while now < NEVER:
        now = _pass(shop, run, location, now)
    for load in range(loads.shape[1]):
        longest = max(longest, loads[READY, load] - shop.release[load])
        total += loads[READY, load] - shop.release[load]
    return longest, total / max(1, loads.shape[1])


@kernel
def score_all(shop: Shop, rules: Rules, run: Run, holders: Ints) -> Floats:
    """Breach and longest flow time of each layout."""
    scores, location = np.empty((len(holders), 2)), holders[0].copy()
    for number in range(len(holders)):
        scores[number, 0] = breach(rules, holders[number], location)
        scores[number, 1] = simulate(shop, run, location)[0]
    return scores


@kernel
def anneal(
    shop: Shop, rules: Rules, run: Run, holder: Ints, best: Ints, moves: int, heat: tuple[float, float], dice: Dice
) -> None:
    """Makes moves at one temperature and strictness. The warehouse keeps its dummy."""
    trial, location = holder.copy(), holder.copy()
    best_score = breach(rules, best, location), simulate(shop, run, location)[0]
    energy = np.inf
    for number in range(moves + 1):
        assign(trial, holder)
        if number:
            rearrange(trial[1:], dice)
        broken = breach(rules, trial, location)
        longest, mean = simulate(shop, run, location)
        if (broken, longest) < best_score:
            best_score = broken, longest
            assign(best, trial)
        if accepts(dice, longest + MEAN_WEIGHT * mean + heat[1] * broken - energy, heat[0]):
            energy = longest + MEAN_WEIGHT * mean + heat[1] * broken
            assign(holder, trial)
