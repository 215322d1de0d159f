"""What a dispatch policy is given, and what it answers."""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol


class Movement(Protocol):
    """What an offer asks of the traffic."""

    @property
    def pools(self) -> Sequence[int]: ...

    def outlooks(self, now_s: float) -> tuple[Sequence[int], Sequence[float]]: ...

    def approach_s(self, pool: int, place: int, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Task:
    """A load to be taken from one place to another. On a guide path, a station's place is its index."""

    id: Hashable
    origin: int
    destination: int
    called_s: float
    """When the load became ready."""
    pick_up_by_s: float
    """When it should be picked up; the earlier, the more urgent."""
    lane: tuple[int, ...] = ()
    """In a yard, the places by which the storage plan has the load go, both ends included."""


class Offer:
    """`free` vehicles can start at once, `busy` ones later. `tasks` are the most urgent of those that wait, the most
    urgent first. A load that must change vehicles is offered one leg at a time."""

    def __init__(
        self,
        now_s: float,
        free: Sequence[int],
        busy: Sequence[int],
        tasks: Sequence[Task],
        movement: Movement,
        able: Callable[[int, Task], bool],
    ) -> None:
        self.now_s, self.free, self.busy, self.tasks = now_s, free, busy, tasks
        self._movement, self._able = movement, able
        self._positions, self._free_in_s = movement.outlooks(now_s)

    def free_in_s(self, vehicle: int) -> float:
        """How long it is expected to be before the vehicle can turn towards a new load."""
        return self._free_in_s[vehicle]

    def reach_s(self, vehicle: int) -> list[float]:
        """By task, how long it would be before the vehicle is at the load: that time, and then its empty drive with
        nothing in the way. Infinite for a task that it cannot do."""
        pool, position, free_in_s = self._movement.pools[vehicle], self._positions[vehicle], self._free_in_s[vehicle]
        approach_s, able = self._movement.approach_s, self._able
        return [free_in_s + approach_s(pool, t.origin)[position] if able(vehicle, t) else math.inf for t in self.tasks]


Choose = Callable[[Offer], Iterable[tuple[int, Task]]]


@dataclass(frozen=True, kw_only=True)
class DispatchPolicy:
    """`choose(offer)` gives pairs of vehicle and task, the most pressing first.

    A pair is passed over if its vehicle is busy, is taken or cannot do the task, or if the task is taken. So a task
    that is paired with a busy vehicle waits. The policy is asked again whenever a load calls or a vehicle comes free.
    """

    name: str
    description: str
    choose: Choose
