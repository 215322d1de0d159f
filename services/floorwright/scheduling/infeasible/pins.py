"""Pins that cannot be kept."""

from collections import defaultdict

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.schedule import Schedule
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.units import NEVER
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.scheduling.rules import batches, calendars, facts, pools, precedence
from floorwright.scheduling.timeline import Timeline


def require_pins(problem: SchedulingProblem) -> None:
    """Holds the pins to the rules that no other step can help them keep."""
    plant, progress = problem.plant, problem.progress
    pinned = _timed_pins(problem)
    line = Timeline(plant, progress, pinned.overlaid(progress.started))
    for rule in (
        facts.fixed_steps,
        calendars.durations,
        precedence.routes,
        precedence.links,
        batches.overlaps,
        batches.batches,
        calendars.down_time,
    ):
        for breach in rule(line):
            raise Infeasible(f"a pin cannot be kept: {breach.message}")
    # A tool is held at least until the step that takes it has ended.
    for holds in line.pools:
        given_s = np.where(holds.given_s == NEVER, np.maximum(line.end_s[holds.step], progress.now_s), holds.given_s)
        holds.given_s[:] = given_s
    has_choice = any(len(plant.work.route_step(step).teams) > 1 for step in np.flatnonzero(pinned.placed).tolist())
    for breach in pools.pools(line):
        if not (has_choice and breach.rule == "crew"):
            raise Infeasible(f"a pin cannot be kept: {breach.message}")


def _timed_pins(problem: SchedulingProblem) -> Schedule:
    """Each with the team that ends it soonest. Those that are pinned together on a batch station are one batch."""
    plant, work, pinned = problem.plant, problem.plant.work, problem.progress.pinned.copy()
    clocks, turns = station_clocks(plant.stations, problem.progress.outages), defaultdict(list)
    for step in np.flatnonzero(pinned.placed).tolist():
        station = pinned.station.item(step)
        turns[station, pinned.start_s.item(step), plant.stations[station].batch_capacity > 1 or -1 - step].append(step)
    for (station, start_s, _), steps in turns.items():
        kind = work.route_step(steps[0])
        duration_s = max(work.route_step(step).durations_s.get(station, 0) for step in steps)
        ways = []
        for number, team in enumerate(kind.teams or ((),)):
            clock = StationClock(plant.hours_of(station, team), clocks[station].down_s)
            begins_s, end_s = clock.span(start_s, duration_s, kind.attendance, kind.overtime)
            misfits = clock.fit_step(kind, duration_s, start_s)[0] != start_s, begins_s != start_s
            ways.append((misfits, end_s if begins_s == start_s else start_s + duration_s, number))
        _, pinned.end_s[steps], pinned.team[steps] = min(ways)
    return pinned
