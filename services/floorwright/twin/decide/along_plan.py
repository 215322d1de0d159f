"""The policy by which the simulation mends a plan."""

from bisect import insort
from collections.abc import Callable, Iterator, Reversible, Set
from enum import IntEnum
from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from floorwright.model.plant import Plant
from floorwright.model.progress import Progress
from floorwright.model.schedule import UNSET, Schedule
from floorwright.model.units import NEVER, Ints
from floorwright.model.work import NO_RUN
from floorwright.simulation.policies import needs_of

LOOK_AHEAD = 50
"""Of the steps in one queue that cannot start, as for want of a tool, only so many are tried at one instant. Or the
time would grow with the square of the orders. Where steps are loose, which is the last resort, all are tried."""
SLOWEST_HELP = 1.25
"""A station does not help with a step that it would take more than this many times as long over."""


class Freedom(IntEnum):
    KEEP = 0
    """A step keeps its station, and is never early."""
    HELP = 1
    """Steps may be early, and a station with nothing of its own to do takes one that waits for another."""
    LOOSE = 2
    """Each step takes the first station that comes free."""
    DUE = 3
    """The same, but the load that is due first goes first, and of two the one with more left to do."""
    DUE_HELP = 4
    """In that order too, but steps have their stations as under HELP."""


class AlongPlan:
    """Steps go in the order of the plan, but no station waits for a late one while another is ready.

    A step that has no station, or whose station is down at its time, takes any that comes free. A frozen step keeps
    its station and its time whatever the freedom, and its station takes no stranger before it.
    """

    def __init__(
        self,
        plant: Plant,
        progress: Progress,
        plan: Schedule,
        freedom: Freedom,
        frozen_until_s: int = 0,
        *,
        turn_s: Ints | None = None,
        patience: float = 0,
        foreseen: bool = False,
        helps: int = NEVER,
    ) -> None:
        """`turn_s` orders the steps in place of their planned starts. A step that may be early still waits for the
        share `patience` of the time until the sooner of the two. If `foreseen`, stations set up ahead.
        They help with at most `helps` steps in all."""
        self.foreseen = foreseen
        self._helps = helps if freedom in (Freedom.HELP, Freedom.DUE_HELP) else 0
        self._work = plant.work
        self._look_ahead = NEVER if freedom in (Freedom.LOOSE, Freedom.DUE) else LOOK_AHEAD
        hurried = _hurried(plant, progress, plan)
        kept = can_stay(plant, progress, plan) & ~hurried
        frozen = kept & (plan.start_s < frozen_until_s)
        kept &= frozen | (freedom not in (Freedom.LOOSE, Freedom.DUE))
        self._planned: list[int] = plan.station.tolist()
        timed = frozen | (plan.placed & ~hurried & (freedom is Freedom.KEEP))
        call_s = _call_s(plant, plan)
        turn_s = plan.start_s if turn_s is None else turn_s
        ahead_s = np.where(plan.placed & ~hurried, np.minimum(call_s, turn_s) - progress.now_s, 0)
        patient_s = progress.now_s + (patience * ahead_s).astype(np.int64)
        self.all_earliest_s: list[int] = np.where(timed, call_s, patient_s if patience else 0).tolist()
        turn_s = np.where(plan.placed, turn_s, _latest_start_s(plant, plan))
        keys = [plan.end_s, turn_s]
        if freedom in (Freedom.DUE, Freedom.DUE_HELP):
            keys += [-_remaining_s(plant) * ~frozen, plant.work.needed_s[plant.work.step_load] * ~frozen]
        order = np.lexsort((*keys, ~frozen, ~hurried))
        self.steps: list[int] = order.tolist()
        self.ranks: list[int] = np.argsort(order).tolist()
        self._frozen: list[set[int]] = [set() for _ in plant.stations]
        for step in np.flatnonzero(frozen).tolist():
            self._frozen[self._planned[step]].add(step)
        self._queues: dict[int, list[int]] = {}
        """The ranks of the waiting steps: by station for those that keep theirs, and for the rest by a number below 0
        that stands for the stations which can do them, and what else they need."""
        able = [frozenset(kind.durations_s) for kind in plant.work.route_steps]
        groups: dict[tuple[frozenset[int], int], int] = {}
        self.homes: list[int] = plan.station.tolist()
        if len(loose := np.flatnonzero(~kept)):
            needs = needs_of(plant)
            for step, kind in zip(loose.tolist(), plant.work.step_kind[loose].tolist(), strict=True):
                self.homes[step] = groups.setdefault((able[kind], needs[step]), ~len(groups))
        self.stations_of = {key: stations for (stations, _), key in groups.items()}
        self._queued: set[int] = set()
        self._can_have: Callable[[int], bool] = lambda step: True

    def begin(self, can_have: Callable[[int], bool]) -> None:
        self._can_have = can_have

    def planned(self) -> tuple[list[int], list[int]]:
        return self.ranks, self._planned

    def earliest_s(self, step: int) -> int:
        return self.all_earliest_s[step]

    def candidates(self, waiting: Set[int], free: Set[int]) -> Iterator[tuple[int, int]]:
        if len(waiting) > len(self._queued):
            self._enqueue(waiting)
        if free:
            yield from self._offer([key for key in self._queues if self._is_open(key, free)], waiting, free, False)
        if free and self._helps:
            yield from self._offer([key for key in self._queues if key >= 0], waiting, free, True)

    def _is_open(self, home: int, free: Set[int]) -> bool:
        return home in free if home >= 0 else not self.stations_of[home].isdisjoint(free)

    def _offer(self, homes: list[int], waiting: Set[int], free: Set[int], helping: bool) -> Iterator[tuple[int, int]]:
        """Merges the queues. One ends once its stations are taken, as none of its other steps could start."""
        heads = sorted([(self._queues[home][0], home, 0) for home in homes])
        while heads and free and (self._helps or not helping):
            rank, home, place = heappop(heads)
            step, queue, own = self.steps[rank], self._queues[home], home >= 0 and not helping
            if home < 0 and not (self._is_open(home, free) and self._can_have(step)):
                continue
            for station in (home,) if own and home in free else self.choices(step, free, helping):
                yield step, station
                if step not in waiting:
                    self._helps -= helping and station != home
                    break
            if step in waiting:
                place += 1
            else:
                del queue[place]
                self._queued.remove(step)
                self._frozen[self._planned[step]].discard(step)
                if not queue:
                    del self._queues[home]
            if place < len(queue) and place < self._look_ahead and (helping or self._is_open(home, free)):
                heappush(heads, (queue[place], home, place))

    def choices(self, step: int, free: Set[int], helping: bool) -> list[int]:
        planned = self._planned[step]
        if self.homes[step] >= 0 and not helping:
            return [planned] if planned in free else []
        if step in self._frozen[planned]:
            return []
        durations = self._work.route_step(step).durations_s
        able = [station for station in free if station in durations and not self._frozen[station]]
        if len(able) < 2 and not helping:
            return able
        if helping:
            able = [station for station in able if durations[station] <= SLOWEST_HELP * durations[planned]]
        return sorted(able, key=lambda station: (station != planned, durations[station], station))

    def _enqueue(self, waiting: Set[int]) -> None:
        # The newest come last, so that there is no need to look at every waiting step at every instant.
        for step in reversed(waiting) if isinstance(waiting, Reversible) else waiting:
            if step not in self._queued:
                self._queued.add(step)
                insort(self._queues.setdefault(self.homes[step], []), self.ranks[step])
                if len(self._queued) == len(waiting):
                    return


def is_whole(plant: Plant, progress: Progress, plan: Schedule) -> bool:
    """Whether every step that has not started can stay on its planned station."""
    return bool((can_stay(plant, progress, plan) | progress.started.placed).all())


def can_stay(plant: Plant, progress: Progress, plan: Schedule) -> NDArray[np.bool_]:
    """On their planned station. Steps that are kept together stay together, or go together."""
    pinned = progress.pinned
    able = plan.placed & ~progress.started.placed
    able &= ~pinned.placed | ((pinned.station == plan.station) & (pinned.start_s == plan.start_s))
    for outage in progress.outages:
        during = (np.maximum(plan.end_s, progress.now_s + 1) > outage.start_s) & (plan.start_s < outage.end_s)
        able &= ~((plan.station == outage.station) & during)
    run = plant.work.run
    return able & ~np.isin(run, run[~able & ~progress.started.placed & (run != NO_RUN)])


def _hurried(plant: Plant, progress: Progress, plan: Schedule) -> NDArray[np.bool_]:
    """The steps of loads that have a pin sooner than the plan would bring them to it."""
    pinned = progress.pinned
    sooner = pinned.placed & (~plan.placed | (pinned.start_s < plan.start_s))
    return np.isin(plant.work.step_load, plant.work.step_load[sooner])


def _call_s(plant: Plant, plan: Schedule) -> Ints:
    """When a step must be offered to start on time: its trip and its set-up begin only then."""
    call_s = np.where(plan.pickup_s == UNSET, plan.start_s, plan.pickup_s)
    delivered = plan.delivery_s != UNSET
    np.minimum.at(call_s, plant.work.graph.joins[delivered], plan.delivery_s[delivered])
    if plant.setups:
        order = np.lexsort((plan.start_s, plan.station))
        before, step = order[:-1], order[1:]
        follows = plan.station[before] == plan.station[step]
        call_s[step] = np.minimum(call_s[step], np.where(follows, plan.end_s[before], 0))
        call_s[order[:1]] = 0
    return call_s


def _latest_start_s(plant: Plant, plan: Schedule) -> Ints:
    """Where a step that the plan lacks goes: as late as its due time allows, or last, with the most work first."""
    work, remaining_s = plant.work, _remaining_s(plant)
    last_s = plan.end_s.max(initial=0) + remaining_s.max(initial=0)
    # Twice the remaining work leaves as long again for waiting.
    latest_s: Ints = np.where(
        (work.needed_s < NEVER)[work.step_load], work.needed_s[work.step_load] - 2 * remaining_s, last_s - remaining_s
    )
    return latest_s


def _remaining_s(plant: Plant) -> Ints:
    """From the start of each step until its load is complete, with no waiting."""
    work = plant.work
    own_s = work.shortest_s + work.settle_s
    elapsed_s = np.cumsum(own_s)
    remaining_s: Ints = elapsed_s[work.last_step][work.step_load] - elapsed_s + own_s
    return remaining_s
