"""Finds the steps that no plan can hold, so that all the others can be planned."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.simulation import simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.repair import refit, repair
from floorwright.twin.state.plans import Candidate, read_previous
from floorwright.twin.state.situation import Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import AsideStep, Event, SetAside

MAX_ROUNDS = 4


@dataclass(frozen=True)
class Mended:
    snapshot: Snapshot
    """After `events`."""
    events: list[Event]
    candidate: Candidate | None


def mend(snapshot: Snapshot, *, thorough: bool = False, afresh: bool = False, least_moved: int = 0) -> Mended:
    """Repairs the plan, or makes the first. With `afresh`, the steps that were set aside are tried again."""
    stored = snapshot.facts.aside.event.aside if snapshot.facts.aside else SetAside()
    steps = [] if afresh else list(stored.steps)

    def with_aside() -> tuple[Snapshot, list[Event]]:
        wanted = SetAside(steps=steps, digest=snapshot.book.digest if steps else "")
        events = [] if wanted == stored else [Event(aside=wanted)]
        return snapshot.imagine(events) if events else snapshot, events

    trial, events = with_aside()
    if afresh and (found := list(_unplaceable(trial.situation, None))):
        steps += found
        trial, events = with_aside()
    for _ in range(MAX_ROUNDS):
        situation = trial.situation
        if snapshot.basis:
            plan = snapshot.basis.schedule(situation.book)
            candidate = repair(situation, plan, snapshot.config, thorough=thorough, least_moved=least_moved)
        else:
            candidate = refit(situation, plan := read_previous(situation.book), snapshot.config)
        if candidate:
            return Mended(trial, events, candidate)
        loose = situation.without_pins()
        reached = simulate(loose.plant, AlongPlan(loose.plant, loose.progress, plan, Freedom.LOOSE), loose.progress)
        if not (found := list(_unplaceable(situation, reached))):
            break
        steps += found
        trial, events = with_aside()
    return Mended(snapshot, [], None)


def _unplaceable(situation: Situation, reached: Schedule | None) -> Iterator[AsideStep]:
    """Those that fit nowhere even in an empty plant or, given how far a run has come, after all that it has placed."""
    plant, work, progress = situation.plant, situation.plant.work, situation.progress
    earliest_s = np.maximum(np.maximum(work.release_s[work.step_load], work.material_s), progress.now_s)
    steps, free_s = ~progress.started.placed, np.zeros(len(plant.stations), np.int64)
    if reached is not None:
        ready_s = work.graph.latest_of_sources(np.where(reached.placed, reached.settled_s(plant), NEVER))
        steps, earliest_s = ~reached.placed & (ready_s < NEVER), np.maximum(earliest_s, ready_s)
        np.maximum.at(free_s, reached.station[reached.placed], reached.end_s[reached.placed])
    elif not (plant.crews or any(station.calendar for station in plant.stations)):
        return
    clocks, reasons = station_clocks(plant.stations, progress.outages), dict[tuple[int, int], str]()
    for step in np.flatnonzero(steps).tolist():
        key = work.step_kind.item(step), earliest_s.item(step)
        if key not in reasons:
            reasons[key] = _obstacle(situation, step, key[1], clocks, free_s)
        if reasons[key]:
            load, name = situation.book.step_names[step]
            yield AsideStep(load=load, step=name, reason=reasons[key])


def _obstacle(situation: Situation, step: int, earliest_s: int, clocks: list[StationClock], free_s: Ints) -> str:
    plant, kind = situation.plant, situation.plant.work.route_step(step)
    teams = [team for team in kind.teams if all(size <= plant.crews[crew].count for crew, size in team)]
    if kind.teams and not teams:
        crew, size = next((plant.crews[c], size) for c, size in kind.teams[0] if size > plant.crews[c].count)
        return f'it needs {size} of crew "{crew.id}", which has {crew.count}'
    for station, duration_s in kind.durations_s.items():
        for team in teams or [()]:
            clock = StationClock(plant.hours_of(station, team), clocks[station].down_s)
            if clock.fit_step(kind, duration_s, max(earliest_s, free_s.item(station)))[1] < NEVER:
                return ""
    names = ", ".join(plant.stations[station].id for station in list(kind.durations_s)[:5])
    takes = f"it takes {show_hours(min(kind.durations_s.values()))}"
    if kind.attendance is Attendance.UNINTERRUPTED:
        return f"{takes} and may not pause, but no shift left on {names} is that long; lengthen one, or let it pause"
    return f"{takes}, but there is not that much working time left for it on {names}; add shifts"
