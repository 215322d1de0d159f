"""Steps for which the plant never has the people or the time."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.calendars import Calendar
from floorwright.model.plant import Plant
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.stations import NO_CREW
from floorwright.model.steps import Attendance, RouteStep
from floorwright.model.units import NEVER, show_hours
from floorwright.scheduling.problem import SchedulingProblem


def hours_for(plant: Plant, kind: RouteStep, station: int) -> list[Calendar | None]:
    """The different hours in which the step's teams could do it on the station."""
    if not kind.teams or not any(crew.calendar for crew in plant.crews):
        return [plant.stations[station].calendar]
    return list({id(hours): hours for hours in (plant.hours_of(station, team) for team in kind.teams)}.values())


def open_kinds(problem: SchedulingProblem) -> Iterator[tuple[RouteStep, list[int]]]:
    """Each kind, with its steps that have not started."""
    work, steps = problem.plant.work, np.flatnonzero(~problem.progress.started.placed)
    by_kind: dict[int, list[int]] = {}
    for step, kind in zip(steps.tolist(), work.step_kind[steps].tolist(), strict=True):
        by_kind.setdefault(kind, []).append(step)
    return ((work.route_steps[kind], own) for kind, own in by_kind.items())


def unfit_steps(problem: SchedulingProblem) -> Iterator[tuple[int, str]]:
    plant, now_s = problem.plant, problem.progress.now_s
    clocks = station_clocks(plant.stations, problem.progress.outages)
    known: dict[tuple[object, ...], bool] = {}

    def fits(kind: RouteStep, station: int, hours: Calendar | None) -> bool:
        # Work that pauses and gets no further shows in the bound, which keeps the cases here few.
        duration_s = kind.durations_s[station] if kind.attendance is Attendance.UNINTERRUPTED else 1
        key = station, id(hours), duration_s, kind.attendance, kind.overtime
        if key not in known:
            known[key] = StationClock(hours, clocks[station].down_s).fit_step(kind, duration_s, now_s)[0] < NEVER
        return known[key]

    for kind, steps in open_kinds(problem) if problem.features & {"crews", "calendars", "outages"} else ():
        short = [(plant.crews[crew], size) for crew, size in kind.team(0) if size > plant.crews[crew].count]
        if short:
            (crew, size), describe = short[0], plant.work.describe
            yield from ((s, f'{describe(s)} needs {size} of crew "{crew.id}", which has {crew.count}') for s in steps)
        elif not any(fits(kind, at, hours) for at in kind.durations_s for hours in hours_for(plant, kind, at)):
            yield from ((step, why_no_station(problem, step, now_s)) for step in steps)


def why_no_station(problem: SchedulingProblem, step: int, earliest_s: int) -> str:
    plant, kind = problem.plant, problem.plant.work.route_step(step)
    clocks, what = station_clocks(plant.stations, problem.progress.outages), plant.work.describe(step)
    names = ", ".join(plant.stations[station].id for station in kind.durations_s)
    if all(any(up_s == NEVER for _, up_s in clocks[station].down_s) for station in kind.durations_s):
        return f"every station that can do {what} is down with no end: {names}"
    crews = {f'"{plant.crews[crew].id}"': None for team in kind.teams for crew, _ in team if plant.crews[crew].calendar}
    if crews:
        people = f"crew{'s' * (len(crews) > 1)} {', '.join(crews)}"
        if not any(_ever_open(own, kind.overtime) for at in kind.durations_s for own in hours_for(plant, kind, at)):
            return f"{what} needs {people} on {names}, but they never work at the same time; let their shifts overlap"
        names += f" with {people}"
    duration = show_hours(min(kind.durations_s.values()))
    if kind.attendance is Attendance.UNINTERRUPTED:
        return (
            f"{what} takes {duration} and may not pause, but no stretch of working time on {names} is that long "
            f"after {show_hours(earliest_s)}; allow overtime, lengthen a shift, or let it pause"
        )
    return f"{what} takes {duration}, but {names} has not that much working time after {show_hours(earliest_s)}"


def lacking_setters(problem: SchedulingProblem) -> Iterator[tuple[int, str]]:
    """Steps with a set-up of their own on stations whose setter never comes, in a family that none is set up for."""
    plant, setups, started = problem.plant, problem.plant.setups, problem.progress.started
    crews = {n: own.setup_crew for n, own in enumerate(plant.stations) if own.setup_crew != NO_CREW}
    alone = {station for station in crews if setups and not _ever_open(plant.setup_hours_of(station), False)}
    if not setups or not alone:
        return
    ready = {(station, setups.initial.item(station)) for station in alone}
    ready |= set(zip(started.station[started.placed].tolist(), plant.work.family[started.placed].tolist(), strict=True))
    kinds = plant.work.route_steps
    ready |= {(station, kind.family) for kind in kinds for station in kind.durations_s.keys() - kind.setups_s}
    for kind, steps in open_kinds(problem):
        if all(station in alone and (station, kind.family) not in ready for station in kind.durations_s):
            station = next(iter(kind.durations_s))
            cause = (
                f'needs a set-up, but crew "{plant.crews[crews[station]].id}" and station '
                f'"{plant.stations[station].id}" never work at the same time; let their shifts overlap'
            )
            yield from ((step, f"{plant.work.describe(step)} {cause}") for step in steps)


def _ever_open(hours: Calendar | None, overtime: bool) -> bool:
    return StationClock(hours, ()).span(0, 0, Attendance.UNATTENDED, overtime)[0] < NEVER
