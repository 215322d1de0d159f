"""Names the cause where it is plain that a problem has no schedule."""

from collections import defaultdict

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import NO_STEP
from floorwright.model.schedule import Schedule
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.stations import NO_CREW
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, show_hours
from floorwright.scheduling.problem import SchedulingProblem
from floorwright.scheduling.rules import batches, calendars, facts, pools, precedence
from floorwright.scheduling.timeline import Timeline


def refuse_the_impossible(problem: SchedulingProblem) -> None:
    """Raises Infeasible. Steps that fit nowhere, and pins that come too soon, show when the bound is computed."""
    _require_crews(problem)
    if "pins" in problem.features:
        _require_pins(problem)
    if problem.progress.started.placed.any() and problem.features & {"tools", "buffers"}:
        _require_a_way_on(problem)


def why_no_station(problem: SchedulingProblem, step: int, earliest_s: int) -> str:
    plant, kind = problem.plant, problem.plant.work.route_step(step)
    clocks, what = station_clocks(plant.stations, problem.progress.outages), plant.work.describe(step)
    names = ", ".join(plant.stations[station].id for station in kind.durations_s)
    if all(any(up_s == NEVER for _, up_s in clocks[station].down_s) for station in kind.durations_s):
        return f"every station that can do {what} is down with no end: {names}"
    duration = show_hours(min(kind.durations_s.values()))
    if kind.attendance is Attendance.UNINTERRUPTED:
        return (
            f"{what} takes {duration} and may not pause, but no stretch of working time on {names} is that long "
            f"after {show_hours(earliest_s)}; allow overtime, lengthen a shift, or let it pause"
        )
    return f"{what} takes {duration}, but {names} has not that much working time after {show_hours(earliest_s)}"


def _require_crews(problem: SchedulingProblem) -> None:
    plant, work = problem.plant, problem.plant.work
    counts = np.array([*(crew.count for crew in plant.crews), 0])[work.crew]
    for step in np.flatnonzero((work.crew != NO_CREW) & (work.crew_size > counts) & ~problem.progress.started.placed):
        crew = plant.crews[work.crew[step]]
        raise Infeasible(
            f'{work.describe(step)} needs {work.crew_size[step]} of crew "{crew.id}", which has {crew.count}'
        )


def _require_pins(problem: SchedulingProblem) -> None:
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


def _require_a_way_on(problem: SchedulingProblem) -> None:
    """Finds loads in a running plant that each wait for a tool or station which another of them holds."""
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    placed, left_s = progress.started.placed, progress.left_s(plant)
    upcoming = np.flatnonzero((work.graph.previous != NO_STEP) & placed[work.graph.previous] & ~placed)
    stuck = {work.step_load.item(step): step for step in upcoming.tolist()}
    holds = work.tool_holds[placed[work.tool_holds[:, 1]] & ~placed[work.tool_holds[:, 2]]]
    holders = [set(work.step_load[holds[holds[:, 0] == tool, 1]].tolist()) for tool in range(len(plant.tools))]
    blockers: dict[int, int] = {}
    buffered: list[set[int]] = [set() for _ in plant.buffers]
    for load, step in stuck.items():
        before = work.graph.previous[step]
        station = progress.started.station.item(before)
        if left_s[before] == NEVER:
            blockers[station] = load
        elif left_s[before] >= 0 and not progress.carried.placed[step]:
            buffered[plant.stations[station].buffer].add(load)

    def is_blocked(station: int, load: int) -> bool:
        buffer = plant.stations[station].buffer
        held = blockers.get(station, load) != load and blockers[station] in stuck
        return held and len(buffered[buffer] & stuck.keys()) >= plant.buffers[buffer].count

    def obstacle(load: int) -> str:
        kind = work.route_step(stuck[load])
        for tool, _ in kind.tools:
            if len(holders[tool] & stuck.keys()) >= plant.tools[tool].count:
                return f'tool "{plant.tools[tool].id}"'
        # With vehicles, one load can be on the road while another takes its place.
        if not plant.travel and all(is_blocked(station, load) for station in kind.durations_s):
            return "station " + " or ".join(f'"{plant.stations[station].id}"' for station in kind.durations_s)
        return ""

    while free := [load for load in stuck if not obstacle(load)]:
        for load in free:
            del stuck[load]
    if stuck:
        waits = "; ".join(f'load "{work.load_ids[load]}" waits for {obstacle(load)}' for load in list(stuck)[:6])
        raise Infeasible(f"the plant is in a deadlock: {waits}; take one of them out")
