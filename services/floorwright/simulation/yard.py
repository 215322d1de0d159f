"""A yard of alike workstations in which travel takes time and a vehicle is always at hand, in SimPy."""

from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
import simpy

from floorwright.model.units import NEVER, Ints
from floorwright.model.work import Work


def run_yard(work: Work, travel_s: Ints, slots: Ints, cap: int, priority: Sequence[int]) -> tuple[Ints, Ints, Ints]:
    """For each step its start, its slot, and the slot in which the load rests afterwards or -1.

    The last place of `travel_s` is the dock. The most urgent step takes the free workstation nearest to its load.
    A load that must settle, or that no workstation takes at once, goes to the nearest free storage slot.
    """
    yard = _Yard(work, travel_s, slots, cap, priority)
    while (instant := yard.env.peek()) < NEVER:
        while yard.env.peek() == instant:
            yard.env.step()
        yard.dispatch()
    return yard.start, yard.step_slot, yard.rest_slot


class _Yard:
    def __init__(self, work: Work, travel_s: Ints, slots: Ints, cap: int, priority: Sequence[int]) -> None:
        self.work, self.travel, self.room, self.priority = work, travel_s, cap, priority
        self.env = simpy.Environment()
        self.dock = len(travel_s) - 1
        self.idle = set(slots.tolist())
        self.vacant = set(range(self.dock)) - self.idle
        self.start, self.step_slot, self.rest_slot = np.full((3, work.steps), -1, np.int64)
        self.place = [self.dock] * work.loads
        self.waiting: dict[int, simpy.Event] = {}
        self.finished: dict[int, simpy.Event] = {}
        for load in range(work.loads):
            self.env.process(self.load(load))

    def load(self, load: int) -> Generator[simpy.Event, Any, None]:
        env, work = self.env, self.work
        first, last = int(work.first_step[load]), int(work.last_step[load])
        yield env.timeout(int(work.release_s[load]))
        for step in range(first, last + 1):
            if self.start[step] < 0:
                yield self.waiting.setdefault(step, env.event())
            yield env.timeout(int(self.start[step] + work.shortest_s[step] - env.now))
            self.idle.add(self.place[load])
            if step == last and not work.settle_s[step]:
                break
            if not work.settle_s[step]:
                self.waiting[step + 1] = env.event()
            yield self.finished.setdefault(step, env.event())
            if self.rest_slot[step] >= 0:
                yield env.timeout(int(self.travel[self.step_slot[step], self.rest_slot[step]] + work.settle_s[step]))
        if self.rest_slot[last] >= 0:
            self.vacant.add(self.place[load])
        yield env.timeout(int(self.travel[self.place[load], self.dock]))
        self.room += 1

    def dispatch(self) -> None:
        for step in sorted(self.waiting, key=lambda step: (self.priority[step], step)):
            load = self.work.step_load[step]
            origin = self.place[load]
            if not self.idle or (origin == self.dock and self.room <= 0):
                continue
            if origin == self.dock:
                self.room -= 1
            elif self.rest_slot[step - 1] >= 0:
                self.vacant.add(origin)
            self.step_slot[step] = self.place[load] = self.take_nearest(self.idle, origin)
            self.start[step] = self.env.now + self.travel[origin, self.place[load]]
            self.waiting.pop(step).succeed()
        for step in sorted(self.finished):
            if self.work.settle_s[step] or self.waiting.pop(step + 1, None):
                load = self.work.step_load[step]
                self.rest_slot[step] = self.place[load] = self.take_nearest(self.vacant, self.place[load])
            self.finished.pop(step).succeed()

    def take_nearest(self, free: set[int], origin: int) -> int:
        slot = min(free, key=lambda slot: (self.travel[origin, slot], slot))
        free.remove(slot)
        return slot
