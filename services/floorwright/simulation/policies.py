"""How the simulated plant chooses which waiting step goes to which free station."""

from bisect import insort
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from heapq import heapify, heappop, heappush
from typing import Protocol, TypeAlias

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule


class DispatchRule(Protocol):
    """The plant refuses a pair that would break a rule, so a rule need know of none.

    A rule may also have a method `begin(can_have)`, which is called before each run. `can_have(step)` says whether the
    step's tools and people are at hand, so that the rule can pass over all steps with the same `needs_of` at once. And
    it may have `planned()`, which gives each step's rank and station in a plan that it keeps near.
    """

    def earliest_s(self, step: int) -> int:
        """The step is not offered before this time."""

    def candidates(self, waiting: Set[int], free: Set[int]) -> Iterable[tuple[int, int]]:
        """Pairs of step and station, best first. Both sets shrink as the plant accepts pairs, but a station stays free
        while its batch is being filled."""


class FollowSchedule:
    """Each station does its planned steps and batches in their planned order, never early; a delay shifts what follows.

    Steps keep their teams. Tools, buffers and vehicles also serve in the planned order, and set-ups and empty trips
    are made in advance.
    """

    def __init__(self, schedule: Schedule, progress: Progress | None = None, *, early: bool = False) -> None:
        """With `early`, only the order is kept. Steps that `progress` has started are left out of the plan."""
        self.plan, self.early = schedule, early
        self.open_steps = schedule.placed & ~progress.started.placed if progress else schedule.placed


Policy: TypeAlias = DispatchRule | FollowSchedule


def needs_of(plant: Plant) -> list[int]:
    """By step, a number that is the same for steps that need the same tools, people and place under the cap."""
    work, numbers = plant.work, dict[object, int]()
    kinds = ((frozenset(tool for tool, _ in kind.tools), kind.teams) for kind in work.route_steps)
    needs = 2 * np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds], np.int64)[work.step_kind]
    needs[work.first_step[:-1]] += bool(plant.max_work_in_progress)
    own: list[int] = needs.tolist()
    return own


class ByPriority:
    """No station idles while it could work, but to fill a batch. The lowest priority value goes first, then the lowest
    step index, on its fastest free station, then the one of lowest index."""

    def __init__(self, plant: Plant, priority: Sequence[float]) -> None:
        self._kinds: list[int] = plant.work.step_kind.tolist()
        self._stations = [
            sorted(kind.durations_s, key=lambda station: (kind.durations_s[station], station))
            for kind in plant.work.route_steps
        ]
        self._able = [frozenset(stations) for stations in self._stations]
        self._priority, self._needs = priority, needs_of(plant)
        self.begin(lambda step: True)

    def begin(self, can_have: Callable[[int], bool]) -> None:
        self._can_have = can_have
        self._queued: set[int] = set()
        self._queues: dict[int, dict[frozenset[int], list[tuple[float, int]]]] = {}
        """By what they need, and then by their stations: the waiting steps, the best first."""

    def earliest_s(self, step: int) -> int:
        return 0

    def candidates(self, waiting: Set[int], free: Set[int]) -> Iterator[tuple[int, int]]:
        self._enqueue(waiting)
        heads = [
            (queue[0], 0, able, queue)
            for own in self._queues.values()
            if own and self._can_have(next(iter(own.values()))[0][1])
            for able, queue in own.items()
            if not able.isdisjoint(free)
        ]
        heapify(heads)
        while heads and free:
            (_, step), place, able, queue = heappop(heads)
            if able.isdisjoint(free) or not self._can_have(step):
                continue
            for station in self._stations[self._kinds[step]]:
                if station in free and step in waiting:
                    yield step, station
            if step in waiting:
                place += 1
            else:
                del queue[place]
                self._queued.discard(step)
            if place < len(queue):
                heappush(heads, (queue[place], place, able, queue))
            elif not queue:
                del self._queues[self._needs[step]][able]

    def _enqueue(self, waiting: Set[int]) -> None:
        for step in waiting - self._queued:
            own = self._queues.setdefault(self._needs[step], {})
            insort(own.setdefault(self._able[self._kinds[step]], []), (self._priority[step], step))
            self._queued.add(step)


class FirstCome(ByPriority):
    """The load that has waited longest goes first, on the fastest free station."""

    def __init__(self, plant: Plant) -> None:
        self._turns, self._came = [0] * plant.work.steps, 0
        super().__init__(plant, self._turns)

    def _enqueue(self, waiting: Set[int]) -> None:
        for step in list(waiting)[len(self._queued) :]:  # the newest are last
            self._came += 1
            self._turns[step] = self._came
        super()._enqueue(waiting)
