"""The loads of a simulated shift: when each calls for a vehicle, and how it fares."""

import math
from collections.abc import Callable, Generator
from typing import Any

import numpy as np
import simpy

from floorwright.model.units import Floats
from floorwright.plugin_api.dispatching import Task
from floorwright.simulation.fleet_run import Carry, Shift
from floorwright.traffic.network import MS


class Loads:
    """A load calls once it is ready and the tasks before it are far enough on. The run's clock starts at `zero_s`."""

    def __init__(self, shift: Shift, zero_s: float, env: simpy.Environment, call: Callable[[Task], None]) -> None:
        tasks = shift.tasks
        self._env, self._call, self._zero_s, self._traced = env, call, zero_s, shift.traced
        self._origin, self._destination = tasks.origin.tolist(), tasks.destination.tolist()
        self._ready_s, self._pick_up_by_s = tasks.ready_s - zero_s, (shift.pick_up_by_s - zero_s).tolist()
        self._paths = tasks.lanes.paths if tasks.lanes else ()
        self._needed = (tasks.ready_s <= shift.period_s[1]).tolist()
        self.outstanding = sum(self._needed)
        self._hindrances = [1 + len(before) for before in tasks.after]
        self._followers: dict[int, list[int]] = {}
        for task, before in enumerate(tasks.after):
            for earlier in before:
                self._followers.setdefault(earlier, []).append(task)
        self._next_in_lane: dict[int, list[int]] = {}
        for task, before in enumerate(tasks.lanes.behind if tasks.lanes else ()):
            self._hindrances[task] += len(before)
            for earlier in before:
                self._next_in_lane.setdefault(earlier, []).append(task)
        self._called_s: list[float] = self._ready_s.tolist()
        """When its present leg called."""
        self._riding = [False] * len(tasks)
        self._legs = [0] * len(tasks)
        self._waited_s = [0.0] * len(tasks)
        self._delivered_s = [math.inf] * len(tasks)
        self._carries: list[Carry] = []
        env.process(self._become_ready())

    @staticmethod
    def index(task: Task | None) -> int:
        assert task is not None
        assert isinstance(task.id, int)
        return task.id

    def hold(self, task: int) -> None:
        """The load waits for one thing more, until `free` is called."""
        self._hindrances[task] += 1

    def leg(self, task: Task) -> int:
        return self._legs[self.index(task)]

    def picked_up(self, task: Task, began_s: float) -> None:
        number = self.index(task)
        self._waited_s[number] += began_s - self._called_s[number]
        self._riding[number] = True
        for follower in self._next_in_lane.get(number, ()):
            self.free(follower)

    def put_down(self, task: Task, vehicle: int, times_s: tuple[float, float, float], arrived: bool) -> None:
        """The times are when picking up began, when putting down began, and now."""
        number, now_s = self.index(task), times_s[2]
        if self._traced:
            called_s, pick_s, drop_s, end_s = (self._zero_s + time_s for time_s in (self._called_s[number], *times_s))
            self._carries.append(Carry(number, vehicle, task.origin, task.destination, called_s, pick_s, drop_s, end_s))
        if not arrived:
            self._called_s[number], self._riding[number] = now_s, False
            self._legs[number] += 1
            return
        self._delivered_s[number] = self._zero_s + now_s
        self.outstanding -= self._needed[number]
        for follower in self._followers.get(number, ()):
            self.free(follower)

    def close(self, now_s: float) -> tuple[Floats, Floats, tuple[Carry, ...]]:
        """How long each has waited, when each was delivered, and the legs that were driven."""
        still_s = np.where(self._riding, 0, np.maximum(0, now_s - np.array(self._called_s)))
        return np.array(self._waited_s) + still_s, np.array(self._delivered_s), tuple(self._carries)

    def _become_ready(self) -> Generator[simpy.Event, Any, None]:
        ready = np.ceil(self._ready_s * MS - 1e-3).astype(np.int64)
        order = np.argsort(ready, kind="stable")
        for task, time in zip(order.tolist(), ready[order].tolist(), strict=True):
            if time > self._env.now:
                yield self._env.timeout(time - self._env.now)
            self.free(task)

    def free(self, task: int) -> None:
        self._hindrances[task] -= 1
        if not self._hindrances[task]:
            now_s = self._called_s[task] = self._env.now / MS
            ends = self._origin[task], self._destination[task]
            self._call(Task(task, *ends, now_s, self._pick_up_by_s[task], self._paths[task] if self._paths else ()))
