"""Finds the steps that no plan can hold, so that all the others can be planned."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from floorwright.model.schedule import Schedule
from floorwright.model.station_clock import StationClock, station_clocks
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.simulation import simulate
from floorwright.twin.decide.along_plan import AlongPlan, Freedom
from floorwright.twin.decide.repair import judge, refit, repair
from floorwright.twin.state.plans import Candidate, read_previous
from floorwright.twin.state.situation import FAR_S, Situation
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1.events_pb2 import AsideStep, Event, SetAside

MAX_ROUNDS = 12
_BARRED = "the changeover to it is forbidden"
_STUCK = "no way to plan it was found, as loads wait for each other's places, tools or people; move one of them on"
"""Work on the floor may end these two causes, so such steps are tried again in every repair."""


@dataclass(frozen=True)
class Mended:
    snapshot: Snapshot
    """After `events`."""
    events: list[Event]
    candidate: Candidate | None


def mend(
    snapshot: Snapshot, *, thorough: bool = False, afresh: bool = False, least_moved: int = 0, insist: bool = False
) -> Mended:
    """Repairs the plan, or makes the first. With `afresh`, the steps that were set aside are tried again. If it must
    `insist`, it also sets aside steps that are stuck for a reason that it cannot name."""
    stored = snapshot.facts.aside.event.aside if snapshot.facts.aside else SetAside()
    steps = [] if afresh else [step for step in stored.steps if not step.reason.startswith((_BARRED, _STUCK))]
    insist |= any(step.reason == _STUCK for step in stored.steps)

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
            plan = snapshot.basis.to_repair(situation)
            candidate = repair(situation, plan, snapshot.config, thorough=thorough, least_moved=least_moved)
        else:
            candidate = refit(situation, plan := read_previous(situation.book), snapshot.config)
        if candidate:
            return Mended(trial, events, candidate)
        loose = situation.without_pins()
        reached = simulate(loose.plant, AlongPlan(loose.plant, loose.progress, plan, Freedom.LOOSE), loose.progress)
        found = list(_unplaceable(situation, reached))
        if not found and (barred := _barred(situation, reached)):
            if candidate := _barred_first(loose, plan):
                return Mended(trial, events, replace(candidate, keeps_pins=not situation.pins))
            found = barred
        if not (found := found or (_stuck(situation, reached) if insist else [])):
            break
        steps += found
        trial, events = with_aside()
    return Mended(snapshot, [], None)


def _frontier(situation: Situation, reached: Schedule) -> list[int]:
    """The steps that a run has left out, though all that they wait for is placed."""
    plant = situation.plant
    ready_s = plant.work.graph.latest_of_sources(np.where(reached.placed, reached.settled_s(plant), NEVER))
    steps: list[int] = np.flatnonzero(~reached.placed & (ready_s < NEVER)).tolist()
    return steps


def _barred(situation: Situation, reached: Schedule) -> list[AsideStep]:
    """Those that each of their stations would need a forbidden changeover for, or is down for good."""
    plant, found = situation.plant, []
    if plant.setups is None or not plant.setups.forbidden.any():
        return []
    family, steps = plant.setups.initial.copy(), np.flatnonzero(reached.placed)
    for step in steps[np.argsort(reached.start_s[steps], kind="stable")].tolist():
        family[reached.station[step]] = plant.work.family[step]
    gone = {outage.station for outage in situation.progress.outages if outage.end_s == NEVER}
    for step in _frontier(situation, reached):
        able = np.array([station for station in plant.work.route_step(step).durations_s if station not in gone], int)
        if len(able) and plant.setups.forbids(able, family[able], plant.work.family[[step] * len(able)]).all():
            names = ", ".join(plant.stations[station].id for station in able[:5].tolist())
            why = f"{_BARRED} on {names}; allow it, or add work that may come between"
            load, name = situation.book.step_names[step]
            found.append(AsideStep(load=load, step=name, reason=why))
    return found


def _barred_first(situation: Situation, plan: Schedule) -> Candidate | None:
    """Keeps other work off the stations of barred steps until those are done: white paint before black."""
    plant, progress, work = situation.plant, situation.progress, situation.plant.work
    held_s, first = np.zeros(work.steps, np.int64), set[int]()

    def run(earliest_s: Ints) -> Schedule:
        rule = AlongPlan(plant, progress, plan, Freedom.LOOSE)
        rule.all_earliest_s = earliest_s.tolist()
        return simulate(plant, rule, progress)

    for _ in range(MAX_ROUNDS):
        if (reached := run(held_s)).placed.all():
            return judge(situation, reached)
        barred = [situation.book.step_index[each.load, each.step] for each in _barred(situation, reached)]
        if first.issuperset(barred):
            break
        first.update(barred)
        stations = {station for step in barred for station in work.route_step(step).durations_s}
        needed = np.zeros(work.steps, np.bool_)
        needed[barred] = True
        while not needed[sources := work.graph.source[needed[work.graph.target]]].all():
            needed[sources] = True
        competes = np.array([not stations.isdisjoint(kind.durations_s) for kind in work.route_steps])
        others = competes[work.step_kind] & ~needed
        alone = run(np.where(others, progress.now_s + FAR_S // 2, 0))
        if not alone.placed[barred].all() or (done_s := alone.end_s[barred].max()) > progress.now_s + FAR_S // 2:
            break
        held_s = np.where(others, np.maximum(held_s + done_s - progress.now_s, done_s), 0)
    return None


def _stuck(situation: Situation, reached: Schedule) -> list[AsideStep]:
    """Loads that have begun may hold what the others wait for, so they go first."""
    names = [situation.book.step_names[step] for step in _frontier(situation, reached)]
    chosen = [each for each in names if each[0] in situation.actuals] or names
    return [AsideStep(load=load, step=step, reason=_STUCK) for load, step in chosen]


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
