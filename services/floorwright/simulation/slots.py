"""The slots of the yards in a simulation: each load takes them in the order that the storage plan has."""

from collections.abc import Iterator
from operator import itemgetter

import simpy

from floorwright.model.timetable import Crossing, Timetable
from floorwright.simulation.fleet_run import SlotUse

ENTER, LEAVE = 1, 0
SOON_S = 3600


class Slots:
    """Times are seconds on the timetable's clock."""

    def __init__(self, tasks: Timetable, env: simpy.Environment, traced: bool) -> None:
        assert tasks.lanes
        self._crossings, self._ready_s, self._ends = tasks.lanes.crossings, tasks.ready_s, tasks.destination
        self._env, self._traced = env, traced
        self._freed: set[tuple[int, int]] = set()
        self._awaited: dict[tuple[int, int], simpy.Event] = {}
        self._entered_s: dict[tuple[int, int], float] = {}
        self.uses: list[SlotUse] = []

    def marks(self, task: int) -> Iterator[tuple[float, int, Crossing]]:
        """What happens on the drive, by share of it. The last slot stays taken until the load is put down."""
        marks = [(crossing.enter, ENTER, crossing) for crossing in self._crossings[task]]
        marks += ((each.leave, LEAVE, each) for each in self._crossings[task] if each.place != self._ends[task])
        return iter(sorted(marks, key=itemgetter(0, 1)))

    def hindrance(self, crossing: Crossing) -> simpy.Event | None:
        """An event for when the slot may be taken, unless it may be now."""
        if crossing.before is None or (crossing.before, crossing.place) in self._freed:
            return None
        return self._awaited.setdefault((crossing.before, crossing.place), self._env.event())

    def wanted(self, crossing: Crossing, now_s: float) -> bool:
        """Whether it matters exactly when the slot is freed."""
        return crossing.after is not None and bool(self._ready_s[crossing.after] <= now_s + SOON_S)

    def take(self, task: int, place: int, now_s: float) -> None:
        if self._traced:
            self._entered_s[task, place] = now_s

    def free(self, task: int, place: int, now_s: float) -> None:
        self._freed.add((task, place))
        if event := self._awaited.pop((task, place), None):
            event.succeed()
        if (task, place) in self._entered_s:
            self.uses.append(SlotUse(task, place, self._entered_s.pop((task, place)), now_s))
