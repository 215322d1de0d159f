"""How the simulated plant chooses which waiting step goes to which free station."""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import Protocol, TypeAlias

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import Schedule


class DispatchRule(Protocol):
    """The plant refuses a pair that would break a rule, so a rule need know of none."""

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


class ByPriority:
    """No station idles while it could work, but to fill a batch. The lowest priority value goes first, then the lowest
    step index, on its fastest free station, then the one of lowest index."""

    def __init__(self, plant: Plant, priority: Sequence[float]) -> None:
        self._work = plant.work
        self._kinds: list[int] = plant.work.step_kind.tolist()
        self._priority = priority

    def earliest_s(self, step: int) -> int:
        return 0

    def candidates(self, waiting: Set[int], free: Set[int]) -> Iterator[tuple[int, int]]:
        for step in sorted(waiting, key=lambda step: (self._priority[step], step)):
            if not free:
                return
            durations = self._work.route_steps[self._kinds[step]].durations_s
            if free.isdisjoint(durations):
                continue
            for _, station in sorted((durations[station], station) for station in durations.keys() & free):
                if step in waiting:
                    yield step, station


class FirstCome:
    """The load that has waited longest goes first, on the fastest free station."""

    def __init__(self, plant: Plant) -> None:
        kinds = plant.work.route_steps
        fastest = [sorted(kind.durations_s, key=kind.durations_s.__getitem__) for kind in kinds]
        self._stations = [fastest[kind] for kind in plant.work.step_kind.tolist()]

    def earliest_s(self, step: int) -> int:
        return 0

    def candidates(self, waiting: Set[int], free: Set[int]) -> Iterator[tuple[int, int]]:
        for step in list(waiting):
            for station in self._stations[step]:
                if station in free and step in waiting:
                    yield step, station
