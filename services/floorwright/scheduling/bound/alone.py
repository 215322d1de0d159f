"""How soon each load could be complete if it never had to wait for its turn."""

from dataclasses import dataclass

import numpy as np

from floorwright.model.errors import Infeasible
from floorwright.model.graph import NO_STEP, ROUTE
from floorwright.model.plant import Plant
from floorwright.model.station_clock import StationClock
from floorwright.model.units import NEVER, Ints, show_hours
from floorwright.scheduling.infeasible.steps import hours_for, why_no_station
from floorwright.scheduling.problem import SchedulingProblem

MAX_FITS = 5000
"""After this many steps have been fitted into calendars, the rest count their bare durations."""


@dataclass(frozen=True)
class Alone:
    """Each step's times if no station, tool or crew were ever busy."""

    start_s: Ints
    complete_s: Ints
    """When it has ended and settled, whether or not its load can then leave the station."""
    settled_s: Ints
    tail_s: Ints
    """The least time from its end until its load is complete."""
    final: Ints
    """The load that its own ends up in, which is the same unless that is a component."""
    final_tail_s: Ints
    """The least time from its end until that one is complete."""


class Fits:
    """Fits steps into the working hours of their stations and people."""

    def __init__(self, plant: Plant, clocks: list[StationClock]) -> None:
        self._plant, self._clocks = plant, clocks
        self._unlike: dict[object, tuple[StationClock, StationClock]] = {}
        self._choices: dict[int, set[tuple[object, int]]] = {}

    def earliest(self, number: int, ready_s: int) -> tuple[int, int, int]:
        """How soon this route step can start, have settled and be complete. NEVER if it fits nowhere."""
        kind, clocks, unlike = self._plant.work.route_steps[number], self._clocks, self._unlike
        if number not in self._choices:
            self._choices[number] = set()
            for station, duration_s in kind.durations_s.items():
                for hours in hours_for(self._plant, kind, station):
                    key = id(hours), likeness(clocks[station])
                    unlike.setdefault(key, (StationClock(hours, clocks[station].down_s), clocks[station]))
                    self._choices[number].add((key, duration_s))
        start_s = settled_s = complete_s = NEVER
        for way, duration_s in self._choices[number]:
            begins_s, end_s = unlike[way][0].fit_step(kind, duration_s, ready_s)
            start_s, settled_s = min(start_s, begins_s), min(settled_s, unlike[way][1].settled(kind, end_s))
            complete_s = min(complete_s, end_s + kind.settle_s)
        return start_s, settled_s, complete_s


def alone_in_plant(problem: SchedulingProblem, clocks: list[StationClock]) -> Alone:
    plant, work, progress = problem.plant, problem.plant.work, problem.progress
    starts, settled = progress.started.start_s.tolist(), progress.started.settled_s(plant).tolist()
    complete = (progress.started.end_s + work.settle_s).tolist()
    placed, kinds, trips = progress.started.placed.tolist(), work.step_kind.tolist(), least_trips_s(problem).tolist()
    pins = np.where(progress.pinned.placed, progress.pinned.start_s, -1).tolist()
    fits = Fits(plant, clocks)
    known: dict[tuple[int, int], tuple[int, int, int]] = {}

    def earliest(step: int, ready_s: int) -> tuple[int, int, int]:
        start_s, settled_s, complete_s = fits.earliest(kinds[step], ready_s)
        if settled_s >= NEVER:
            raise Infeasible(why_no_station(problem, step, ready_s))
        return start_s, settled_s, complete_s

    graph, spans = work.graph, (work.shortest_s + work.settle_s).tolist()
    always_open = (
        not any(clock.calendar or clock.down_s for clock in clocks) and "crew-calendars" not in problem.features
    )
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
            if always_open or len(known) >= MAX_FITS:
                starts[step] = key[1]
                settled[step] = complete[step] = key[1] + spans[step]
            else:
                starts[step], settled[step], complete[step] = known[key] = known.get(key) or earliest(step, key[1])
        if onward[step] != NO_STEP:
            ready[onward[step]] = max(settled[step], progress.now_s)
        for arc in graph.arcs_out_of(step) if step in linked else ():
            allowed[targets[arc]] = max(allowed[targets[arc]], settled[step])
    elapsed_s = np.cumsum(np.array(trips) + work.shortest_s + work.settle_s)
    tail_s = elapsed_s[work.last_step][work.step_load] - elapsed_s + work.settle_s
    return Alone(np.array(starts), np.array(complete), np.array(settled), tail_s, *_finals(problem, tail_s))


def _finals(problem: SchedulingProblem, tail_s: Ints) -> tuple[Ints, Ints]:
    work = problem.plant.work
    assembly = work.graph.joins[work.last_step]
    goes_in = (assembly != NO_STEP) & ~problem.progress.started.placed[assembly]
    final = np.where(goes_in, work.step_load[assembly], np.arange(work.loads))
    beyond_s = np.where(goes_in, (work.shortest_s + tail_s)[assembly], 0)
    while (final[final] != final).any():
        final, beyond_s = final[final], beyond_s + beyond_s[final]
    return final[work.step_load], tail_s + beyond_s[work.step_load]


def likeness(clock: StationClock) -> tuple[str, tuple[tuple[int, int], ...]]:
    return clock.calendar.id if clock.calendar else "", clock.down_s


def least_trips_s(problem: SchedulingProblem) -> Ints:
    work, travel, progress = problem.plant.work, problem.plant.travel, problem.progress
    if travel is None:
        return np.zeros(work.steps, np.int64)
    least_s, first = np.zeros(len(work.route_steps), np.int64), set(work.step_kind[work.first_step[:-1]].tolist())
    for kind in np.unique(work.step_kind).tolist():
        origins = [travel.depot] if kind in first else list(work.route_steps[kind - 1].durations_s)
        least_s[kind] = travel.loaded_s[np.ix_(origins, list(work.route_steps[kind].durations_s))].min()
    # A started step may be on any station, and a load that is on its way may be about to arrive.
    return np.where(progress.carried.placed | progress.started.placed[work.graph.previous], 0, least_s[work.step_kind])
