"""Yard moves in a joint run. A step begins with its handover, and ends as much later as its load is late."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from floorwright.model.crews import Team
from floorwright.model.graph import NO_STEP
from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule
from floorwright.model.timetable import Timetable
from floorwright.simulation.joint.floor import ServedShop, SharedFloor
from floorwright.simulation.policies import FollowSchedule
from floorwright.simulation.shop import Setting
from floorwright.traffic.move_tasks import from_moves
from floorwright.traffic.open_floor import Yards
from floorwright.v1 import moves_pb2


@dataclass(frozen=True)
class Moves:
    tasks: Timetable
    after: dict[int, list[tuple[int, bool]]]
    """By step: the tasks that wait for its end, each with whether the load must also have settled."""
    serves: dict[int, int]
    """By task, the step that waits for it."""

    @property
    def held(self) -> list[int]:
        return [task for own in self.after.values() for task, _ in own]


def moves_of(plant: Plant, plan: Schedule, progress: Progress, storage_plan: moves_pb2.StoragePlan) -> Moves:
    """Ties each move to the steps of its load. The storage plan may be only the beginning of a whole one."""
    assert plant.storage
    work, (tasks, entries) = plant.work, from_moves(plant, Yards(plant), storage_plan)
    start_s = plan.overlaid(progress.started).start_s
    by_load, after, serves = defaultdict(list), defaultdict(list), {}
    for task, entry in enumerate(entries):
        if entry.load in work.load_index:
            by_load[work.load_index[entry.load]].append(task)
    for load, own in by_load.items():
        steps, first, ahead = work.steps_of(load), work.first_step.item(load), work.first_step.item(load + 1)
        assembly = work.graph.joins.item(ahead - 1)
        for task in reversed(own):
            entry = entries[task]
            origin, end = entry.path[0], entry.path[-1]
            if end.station and task == own[-1] and assembly != NO_STEP and start_s[ahead - 1] <= entry.start_s:
                serves[task] = assembly
            elif end.station and entry.step in steps:
                ahead = serves[task] = steps[entry.step]
            if done := [step for step in range(first, ahead) if start_s[step] <= entry.start_s]:
                stores = bool(end.yard) and not end.station
                at_once = stores and (bool(origin.station) or plant.storage.reshuffle_while_settling)
                after[done[-1]].append((task, not at_once))
    moves = Moves(tasks, dict(after), {task: s for task, s in serves.items() if not progress.started.placed[s]})
    ready_s = np.maximum(tasks.ready_s, progress.now_s)
    ready_s[moves.held] = progress.now_s
    return replace(moves, tasks=replace(tasks, ready_s=ready_s))


class YardShop(ServedShop):
    def __init__(self, setting: Setting, policy: FollowSchedule, moves: Moves) -> None:
        super().__init__(setting, policy)
        self._moves, self._unannounced = moves, dict(moves.after)
        self._loads = Counter(moves.serves.values())
        self._missing = self._loads.copy()
        self._arrived_s = [0] * self.work.steps
        self._exchanging: dict[int, tuple[Sequence[int], int, int, int, int, Team]] = {}
        """By step, the arguments of a `start` whose loads are not all there."""

    def open(self, floor: SharedFloor) -> None:
        super().open(floor)
        for step in np.flatnonzero(self.progress.started.placed).tolist():
            self._announce(step)

    def start(self, batch: Sequence[int], station: int, start_s: int, end_s: int, work_s: int, team: Team) -> None:
        if any(self._missing[step] for step in batch):
            self.claim(station)
            self._exchanging |= dict.fromkeys(batch, (batch, station, start_s, end_s, work_s, team))
            return
        assert self.plant.storage
        handover_s = self.plant.storage.handover_s * sum(max(1, self._loads[step]) for step in batch)
        if (late_s := max(self._arrived_s[step] for step in batch) - start_s - handover_s) > 0:
            start_s += late_s
            end_s = self.calendars.of(station, team).overrun(self.kinds[batch[0]], work_s, start_s)
        super().start(batch, station, start_s, end_s, work_s, team)
        for step in batch:
            self._announce(step)

    def delivered(self, task: int) -> None:
        if (step := self._moves.serves.get(task)) is None:
            return
        self._missing[step] -= 1
        self._arrived_s[step] = self.clock.now_s
        if begun := self._exchanging.get(step):
            for own in begun[0]:
                del self._exchanging[own]
            self.start(*begun)
            self.release(begun[1])

    def result(self) -> Schedule:
        """A step whose load never came has not been done."""
        return super().result().only(~np.isin(np.arange(self.work.steps), list(self._exchanging)))

    def _announce(self, step: int) -> None:
        for task, settled in self._unannounced.pop(step, ()):
            stays = settled or self.kinds[step].settle_on_station
            self.floor.announce(task, self.settled_s[step] if stays else self.end_s[step])
