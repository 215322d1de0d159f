"""The emulated floor: the plant's simulation, run along the newest plan and told as it happens."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from heapq import merge
from itertools import count
from typing import Any

import numpy as np

from floorwright.emulator.devices import Devices
from floorwright.emulator.noise import Breakdown, Noise
from floorwright.emulator.reading import read_plan, with_unlisted_deliveries
from floorwright.emulator.workload import Document, Workload
from floorwright.model.graph import NO_STEP
from floorwright.model.instants import SECOND_US, read_time
from floorwright.model.plant import Plant
from floorwright.model.progress import Outage, Progress
from floorwright.model.schedule import Schedule
from floorwright.model.stations import Station
from floorwright.model.units import NEVER
from floorwright.model.working_time import end_after_stop_s, end_of_work_s
from floorwright.simulation import FollowSchedule, Policy, simulate
from floorwright.simulation.trips import with_planned_trips
from floorwright.v1 import plant_pb2

Rule = Callable[[Plant, Schedule, Progress], Policy]
Names = tuple[str, str]
"""A load and one of its steps."""

COUNT, FINISH, PUT_DOWN, PICK_UP, START, FINISH_AT_ONCE = range(6)
"""The order of what happens at one instant."""


@dataclass
class Run:
    """A step that has started."""

    station: str
    start_s: int
    end_s: int
    finished: bool = False
    team: int = 0


class Floor:
    """Stations work through their planned steps in order and never early, so a delay shifts what follows.

    A station that breaks down without saying for how long loses its running step, which must be started again.
    Half way through a lot a station counts its pieces, and those are not made again.
    """

    def __init__(
        self,
        plant: plant_pb2.Plant,
        devices: Devices,
        noise: Noise,
        breakdowns: Iterable[Breakdown] = (),
        rule: Rule | None = None,
    ) -> None:
        """`rule` makes the floor's policy from the newest plan. By default it is followed to the letter."""
        self.now_s = 0
        self.runs: dict[Names, Run] = {}
        self.stopped: list[Breakdown] = []
        """Every breakdown so far."""
        self.revision = 0
        self._workload = Workload(plant)
        self._devices = devices
        self._noise = noise
        self._rule = rule
        self._given = sorted(breakdowns)
        self._next: Breakdown | None = None
        self._down: dict[str, Breakdown] = {}
        self._planned: Schedule | None = None
        self._moves: list[tuple[int, int, int, Any]] = []
        self._has_moves = False
        self._numbers = count()
        self._picked_up_s: dict[str, int] = {}
        self._set_aside_s: dict[Names, int] = {}
        """When each step that was interrupted had begun. Its load has left the station before for good."""
        self._paces: dict[Names, float] = {}
        self._counted: set[Names] = set()
        self._agenda: list[tuple[int, int, int, Any]] | None = None
        """What is to happen if nothing changes, the soonest last."""

    @property
    def plant(self) -> Plant:
        return self._workload.plant

    @property
    def finished(self) -> bool:
        """Every load has been through its route, and has settled."""
        done = self._started()
        every = all(names in self.runs and self.runs[names].finished for names in self._workload.step_names)
        return every and not self._moves and done.makespan_s(self.plant) <= self.now_s

    @property
    def stuck(self) -> bool:
        """Nothing more will happen, unless a new plan comes."""
        recovering = any(breakdown.end_s < NEVER for breakdown in self._down.values())
        return self._agenda == [] and not recovering and not self._started().placed.all()

    def completions_s(self) -> dict[str, int]:
        """Of the loads that have finished their last step."""
        work, done_s = self.plant.work, self._started().completion_s(self.plant).tolist()
        runs = (self.runs.get(self._workload.step_names[last]) for last in work.last_step)
        return {load: s for load, s, run in zip(work.load_ids, done_s, runs, strict=True) if run and run.finished}

    def _complete_products(self) -> set[str]:
        work = self.plant.work
        return {load for load in self.completions_s() if not work.is_component[work.load_index[load]]}

    def follow(self, plan: Document) -> None:
        start_us = self._devices.start_us = read_time(plan["start_time"])
        running = {load for (load, _), run in self.runs.items() if not run.finished}
        self._workload.update(plan, running | (self._complete_products() if self._planned else set()))
        self._planned = read_plan(plan, self._workload, self._seconds)
        if not self.revision:
            self._take_over(plan, self._planned)
        self.revision = plan["revision"]
        self._agenda, self._moves = None, self._under_way()
        plan_s = (read_time(plan["time"]) - start_us) // SECOND_US
        listed = {(step["order"], step["step"]) for step in (*plan["steps"], *plan["blocked"])}
        self._devices.resend(lambda names: names in listed and names in self.runs and self.runs[names].start_s < plan_s)

    def follow_moves(self, document: Document) -> None:
        if document["revision"] == self.revision:
            self._has_moves, self._moves = True, self._under_way()
            for move in document["moves"]:
                start_s, end_s, number = self._seconds(move["start"]), self._seconds(move["end"]), next(self._numbers)
                if start_s > self._picked_up_s.get(move["order"], -1):
                    self._moves += [(start_s, PICK_UP, number, move), (max(end_s, start_s + 1), PUT_DOWN, number, move)]
            self._moves.sort(reverse=True)

    def _under_way(self) -> list[tuple[int, int, int, Any]]:
        """A load that has been picked up is put down, whatever the next plan says."""
        waiting = {number for _, what, number, _ in self._moves if what == PICK_UP}
        return [entry for entry in self._moves if entry[2] not in waiting]

    def advance(self, until_s: int) -> bool:
        """Stops early, and says so, when a station goes down or comes back: the plan is then due to change."""
        self._devices.release()
        back = min(self._down.values(), key=lambda breakdown: breakdown.end_s, default=None)
        change_s = min(self._next.start_s if self._next else NEVER, back.end_s if back else NEVER)
        self._play(max(self.now_s, min(until_s, change_s)))
        if change_s > until_s:
            return False
        if back and back.end_s == change_s:
            del self._down[back.station]
            self._devices.station(self.now_s, "up", back.station)
        elif self._next:
            self._break(self._next)
            self._next = next(self._coming, None)
        self._agenda = None
        return True

    def break_now(self, station: str, end_s: int) -> None:
        self._break(Breakdown(self.now_s, station, end_s))
        self._agenda = None

    def _take_over(self, plan: Document, planned: Schedule) -> None:
        """Starts from the first plan that it sees, which may be of a plant that has run before."""
        self.now_s = self._seconds(plan["time"])
        self._coming = merge(self._given, self._noise.breakdowns(list(self.plant.station_index)))
        self._next = next((b for b in self._coming if b.start_s >= self.now_s), None)
        listed = {(step["order"], step["step"]): step for step in (*plan["steps"], *plan["blocked"])}
        work = self.plant.work
        stated = {own.step: own for own in work.reports if not own.pinned and own.end_s is not None and own.end_s <= 0}
        for index, names in enumerate(self._workload.step_names):
            if (step := listed.get(names)) is None:
                station, start_s = min(work.route_step(index).durations_s), -work.settle_s.item(index)
                end_s = start_s
                if report := stated.get(index):
                    station, start_s, end_s = report.station, report.start_s, report.end_s or 0
                self.runs[names] = Run(self.plant.stations[station].id, start_s, end_s, True)
            elif step.get("status") == "running":
                times_s = planned.start_s.item(index), planned.end_s.item(index)
                self.runs[names] = Run(step["station"], *times_s, team=planned.team.item(index))
                self._counted.add(names)  # it may have been, for all that the floor knows

    def _break(self, breakdown: Breakdown) -> None:
        station = breakdown.station
        if station in self._down:
            return
        self._down[station] = breakdown
        self.stopped.append(breakdown)
        self._devices.station(self.now_s, "down", station, breakdown.end_s if breakdown.announced else None)
        for names, run in list(self.runs.items()):
            if run.station == station and not run.finished:
                if breakdown.announced:
                    step = self._workload.step_index[names]
                    kind = self.plant.work.route_step(step)
                    run.end_s = end_after_stop_s(self._hours(step, run), kind, run.end_s, self.now_s, breakdown.end_s)
                else:
                    del self.runs[names]
                    self._set_aside_s[names] = run.start_s

    def _hours(self, step: int, run: Run) -> Station:
        """The run's station, with only the hours that its people work too."""
        station, team = self.plant.station_index[run.station], self.plant.work.route_step(step).team(run.team)
        return replace(self.plant.stations[station], calendar=self.plant.hours_of(station, team))

    def _play(self, until_s: int) -> None:
        if self._agenda is None:
            self._agenda = self._foresee()
        # A move that starts at this very instant is left for the plan that may come of it.
        while due := [queue for queue in (self._agenda, self._moves) if queue and _is_due(queue[-1], until_s)]:
            time_s, what, _, subject = min(due, key=lambda queue: queue[-1][:2]).pop()
            self.now_s = max(self.now_s, time_s)
            if what == START:
                self._start(*subject)
            elif what == COUNT:
                self._count(subject)
            elif what in (FINISH, FINISH_AT_ONCE):
                self.runs[subject].finished = True
                self._devices.step(self.now_s, "finished", self.runs[subject].station, *subject)
            else:
                self._carry(what, subject)
        self.now_s = until_s

    def _start(self, names: Names, run: Run) -> None:
        self.runs[names] = run
        if not self._has_moves:
            index = self.plant.station_index[run.station]
            fleet = sum(kind.count or 1 for kind in self.plant.vehicles)
            if fleet:
                vehicle = f"agv-{len(self.runs) % fleet + 1}"
                self._devices.vehicle(self.now_s, vehicle, self.plant.stations[index].position_m, None)
            self._devices.read(self.now_s, f"{run.station}-reader", names[0], run.station)
        self._devices.step(self.now_s, "started", run.station, *names)

    def _count(self, names: Names) -> None:
        step, station = self._workload.step_index[names], self.runs[names].station
        pieces, work_s = self._workload.half_of(step)
        self._counted.add(names)
        self._paces[names] *= (
            1 - work_s / self.plant.work.route_step(step).durations_s[self.plant.station_index[station]]
        )
        self._devices.count(self.now_s, station, *names, pieces)

    def _carry(self, what: int, move: Document) -> None:
        """Vehicles keep to the moves' times, and leave out one whose load is still being worked on elsewhere."""
        load, vehicle = move["order"], f"agv-{move['vehicle'] or 1}"
        index = self.plant.work.load_index.get(load)
        runs = [] if index is None else [self.runs.get((load, step)) for step in self.plant.work.steps_of(index)]
        if any(run and not run.finished and run.station != move["to"] for run in runs):
            return
        if what == PICK_UP:
            self._picked_up_s[load] = self._seconds(move["start"])
            self._devices.vehicle(self.now_s, vehicle, move["path"][0], load)
        else:
            self._devices.vehicle(self.now_s, vehicle, move["path"][-1], None)
            self._devices.read(self.now_s, f"{vehicle}-reader", load, move["to"])

    def _foresee(self) -> list[tuple[int, int, int, Any]]:
        plant, names = self.plant, self._workload.step_names
        outages = [
            Outage(plant.station_index[station], down.start_s, down.end_s if down.announced else NEVER)
            for station, down in sorted(self._down.items())
        ]
        assert self._planned
        progress = with_planned_trips(plant, Progress(self.now_s, self._started(), tuple(outages)), self._planned)
        progress = with_unlisted_deliveries(plant, progress, self._planned)
        policy = self._rule(plant, self._planned, progress) if self._rule else FollowSchedule(self._planned, progress)
        self._paces.update((step, self._noise.pace(*step)) for step in names if step not in self._paces)
        future = simulate(plant, policy, progress, [self._paces[step] for step in names])
        agenda: list[tuple[int, int, int, Any]] = []
        for step in np.flatnonzero(future.placed).tolist():
            start_s, end_s, run = int(future.start_s[step]), int(future.end_s[step]), self.runs.get(names[step])
            if run is None:
                run = Run(plant.stations[future.station[step]].id, start_s, end_s, team=future.team.item(step))
                agenda.append((start_s, START, step, (names[step], run)))
            if not run.finished:
                agenda.append((end_s, FINISH if end_s > start_s else FINISH_AT_ONCE, step, names[step]))
                if names[step] not in self._counted and (count_s := self._count_s(step, run)) > self.now_s:
                    agenda.append((count_s, COUNT, step, names[step]))
        return sorted(agenda, reverse=True)

    def _count_s(self, step: int, run: Run) -> int:
        """When half of its pieces are through; 0 if it has none to count, as in a batch."""
        if not (work_s := round(self._workload.half_of(step)[1] * self._paces[self._workload.step_names[step]])):
            return 0
        station = self._hours(step, run)
        if station.batch_capacity > 1 or run.station in self._down:
            return 0
        return end_of_work_s(station, self.plant.work.route_step(step), run.start_s, work_s)

    def _started(self) -> Schedule:
        started, stations = Schedule.empty(self.plant.work.steps), self.plant.station_index
        for names, run in self.runs.items():
            if (step := self._workload.step_index.get(names)) is not None:
                started.station[step], started.team[step] = stations[run.station], run.team
                started.start_s[step], started.end_s[step] = run.start_s, run.end_s
        for names, time_s in self._set_aside_s.items() if self.plant.buffers else ():
            step = self._workload.step_index.get(names)
            if step is not None and (before := self.plant.work.graph.previous[step]) != NO_STEP:
                started.leave_s[before] = time_s
        return started

    def _seconds(self, time: str) -> int:
        return (read_time(time) - self._devices.start_us) // SECOND_US


def _is_due(entry: tuple[int, int, int, Any], until_s: int) -> bool:
    return entry[0] < until_s or (entry[0] == until_s and entry[1] != PICK_UP)
