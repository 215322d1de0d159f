"""The SimPy environment of a simulated shop."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import simpy

from floorwright.model.units import NEVER

T = TypeVar("T")


class Clock:
    """All that is due at one instant shares one SimPy event, which is several times faster than a process a load."""

    def __init__(self, now_s: int) -> None:
        self.now_s = now_s
        self._env = simpy.Environment(now_s)
        self._due: dict[int, list[tuple[Callable[[Any], object], Any]]] = {}
        self.look_again(now_s)

    def at(self, time_s: int, action: Callable[[T], object], subject: T) -> None:
        """What is overdue happens at this instant, and what is due at NEVER does not happen."""
        if time_s < self.now_s:
            time_s = self.now_s
        if time_s in self._due:
            self._due[time_s].append((action, subject))
        elif time_s < NEVER:
            self._due[time_s] = [(action, subject)]
            simpy.Timeout(self._env, time_s - self.now_s, time_s).callbacks.append(self._happen)

    def look_again(self, time_s: int) -> None:
        """Makes an instant of this time, though nothing may happen at it."""
        if time_s not in self._due:
            self.at(time_s, int, 0)

    @property
    def has_run_down(self) -> bool:
        return not self._due

    @property
    def is_busy(self) -> bool:
        """Whether more is to happen at this instant."""
        return self.now_s in self._due

    @property
    def next_s(self) -> float:
        """When the next thing is due; infinite if nothing is."""
        return self._env.peek()

    def instants(self, until_s: int | None = None) -> Iterator[int]:
        """Each once all that is due at it has happened, so that no choice depends on the order of events."""
        due, step = self._due, self._env.step
        while due and (until_s is None or self.next_s <= until_s):
            step()
            if self.now_s not in due:
                yield self.now_s

    def _happen(self, event: simpy.Event) -> None:
        self.now_s = event.value  # type: ignore[assignment]
        for action, subject in self._due.pop(self.now_s):
            action(subject)
