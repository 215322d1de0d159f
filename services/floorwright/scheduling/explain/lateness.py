"""Splits all the time that a late load spends neither worked on, settling nor travelling, by what it waited for.

It waits first for other loads and for material. After that, each moment goes to the first of its obstacles. A gap
between obstacles that was too short to use goes to the one that ends it. Other time in which nothing is in the way
goes to its batch, its longest wait or the plan.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from floorwright.model.graph import ROUTE
from floorwright.model.schedule import UNSET
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, Ints, hours
from floorwright.scheduling.explain.obstacles import Cause, Needs, Obstacle, Obstacles
from floorwright.scheduling.timeline import Mask, Timeline
from floorwright.v1 import scheduling_pb2 as pb

MAX_EXPLAINED = 1000
CLOSED = pb.RESOURCE_KIND_SHIFT, pb.RESOURCE_KIND_CREW_SHIFT

Lost = tuple[Cause, Ints, Ints]
"""Steps, and how long each has lost to the cause."""


def late_orders(line: Timeline) -> Iterator[pb.LateOrder]:
    work = line.work
    late_s = np.maximum(line.schedule.completion_s(line.plant) - work.due_s, 0)
    latest: dict[str, int] = {}
    cost: dict[str, float] = defaultdict(float)
    for load in np.argsort(-late_s, kind="stable")[: np.count_nonzero(late_s)].tolist():
        latest.setdefault(work.load_orders[load], load)
        cost[work.load_orders[load]] += late_s[load] * work.tardiness_per_h[load] * work.priority[load]
    if not latest:
        return
    ranked = sorted(latest.items(), key=lambda entry: -cost[entry[0]])
    waits: dict[int, dict[Cause, int]] = {load: defaultdict(int) for _, load in ranked[:MAX_EXPLAINED]}
    for cause, steps, lost_s in _Waits(line).of(np.flatnonzero(np.isin(work.step_load, list(waits)))):
        for load, time_s in zip(work.step_load[steps[lost_s > 0]].tolist(), lost_s[lost_s > 0].tolist(), strict=True):
            waits[load][cause] += time_s
    for order, load in ranked:
        late = pb.LateOrder(order=order, load=work.load_ids[load], late_h=hours(late_s[load]))
        for (kind, name), time_s in sorted(waits.get(load, {}).items(), key=lambda entry: -entry[1]):
            late.waits.add(kind=kind, id=name, duration_h=hours(time_s))
        yield late


class _Moments:
    """The time between two times, cut into pieces that each have one obstacle or none. A gap of `enough_s` could
    have been used."""

    def __init__(self, obstacles: Iterable[Obstacle], since_s: int, until_s: int, enough_s: int = NEVER) -> None:
        near = [(cause, stretches.near(since_s, until_s)) for cause, stretches in obstacles]
        self.causes, self.none = [cause for cause, _ in near], len(near)
        self.begins_s = np.unique(np.concatenate([[min(0, since_s)], *(side for _, own in near for side in own)]))
        self.begins_s = self.begins_s[: max(1, self.begins_s.searchsorted(until_s))]
        self.first = np.full(len(self.begins_s), self.none)
        for number, (_, stretches) in reversed(list(enumerate(near))):
            self.first[stretches.holds(self.begins_s)] = number
        lengths_s = np.diff(self.begins_s.clip(since_s), append=self.begins_s[-1])
        self._is_short = (self.first == self.none) & (lengths_s < enough_s)
        self.ending = np.where(self._is_short, np.append(self.first[1:], self.none), self.first)

    @cached_property
    def _is_closed(self) -> Mask:
        return np.isin(self.first, [number for number, (kind, _) in enumerate(self.causes) if kind in CLOSED])

    @cached_property
    def queueing(self) -> Ints:
        """As `ending`, but a night or weekend with the same obstacle on both sides goes to that."""
        real = np.flatnonzero(~self._is_closed & ~self._is_short)
        labels, after = np.append(self.first[real], self.none), real.searchsorted(np.arange(len(self.first)))
        return np.where((labels[after] == labels[after - 1]) & self._is_closed, labels[after], self.ending)

    def open_s(self, times_s: Ints) -> Ints:
        """The end of the closed time that each lies in, or else itself."""
        piece, opens = self.begins_s.searchsorted(times_s, "right") - 1, np.flatnonzero(~self._is_closed)
        opens_s: Ints = np.append(self.begins_s[opens], NEVER)[opens.searchsorted(piece)].clip(times_s)
        return opens_s

    def split_s(self, labels: Ints, since_s: Ints, until_s: Ints) -> Ints:
        """By obstacle, and then for none: its share of the time between each pair."""
        own = labels == np.arange(self.none + 1)[:, None]
        before_s = np.cumsum(own * np.diff(self.begins_s, append=self.begins_s[-1]), axis=1)
        before_s = np.column_stack([np.zeros(len(own), np.int64), before_s[:, :-1]])

        def total_s(times_s: Ints) -> Ints:
            piece = self.begins_s.searchsorted(times_s, "right") - 1
            found_s: Ints = before_s[:, piece] + own[:, piece] * (times_s - self.begins_s[piece])
            return found_s

        return total_s(np.maximum(until_s, since_s)) - total_s(since_s)

    def clear_since_s(self, times_s: Ints) -> Ints:
        """Since when nothing has been in the way, up to each time."""
        piece = np.maximum(self.begins_s.searchsorted(times_s) - 1, 0)
        return np.where(self.first[piece] == self.none, self.begins_s[piece], times_s)


class _Waits:
    def __init__(self, line: Timeline) -> None:
        self.line, self.obstacles, graph, work = line, Obstacles(line), line.graph, line.work
        self.since_s = np.minimum(line.ready_s, line.start_s).clip(0)
        self.start_s = line.start_s.clip(0)
        self.pickup_s = np.where(line.trips.pickup_s == UNSET, self.start_s, line.trips.pickup_s)
        self.pickup_s = self.pickup_s.clip(self.since_s, self.start_s)
        self.arrival_s = np.minimum(self.pickup_s + line.trip_s, self.start_s)
        links = np.flatnonzero(graph.kind != ROUTE)
        source, target = graph.source[links], graph.target[links]
        delivered_s = np.where(graph.joins[source] == target, line.delivery_s[source], 0)
        there_s = np.where(delivered_s > 0, line.schedule.delivery_s[source], 0) + delivered_s
        there_s = np.maximum(there_s, line.settled_s[source])
        order = np.argsort(there_s, kind="stable")
        self.awaited, self.linked_s = np.full(work.steps, -1), np.zeros(work.steps, np.int64)
        self.awaited[target[order]], self.linked_s[target[order]] = source[order], there_s[order]
        self.allowed_s = np.maximum(self.linked_s, work.material_s).clip(self.since_s, self.start_s)
        self.batch_ready_s = line.most_in_batch(np.maximum(self.allowed_s, self.since_s + line.trip_s))
        self.batch_ready_s[np.bincount(line.lead, minlength=work.steps)[line.lead] == 1] = 0
        self.is_tied = np.isin(np.arange(work.steps), graph.source[graph.longest_s < NEVER])

    def of(self, steps: Ints) -> Iterator[Lost]:
        yield from self._for_loads_and_material(steps[self.allowed_s[steps] > self.since_s[steps]])
        alike: dict[Needs, list[int]] = defaultdict(list)
        for step in steps[self.start_s[steps] > self.allowed_s[steps]].tolist():
            alike[self.obstacles.needs(step)].append(step)
        for needs, own in alike.items():
            yield from self._before_start(needs, np.array(own))
        yield from self._after_start(steps[self.line.planned[steps]])

    def _for_loads_and_material(self, steps: Ints) -> Iterator[Lost]:
        work = self.line.work
        for step in steps.tolist():
            load = work.step_load[self.awaited[step]]
            cause: Cause = pb.RESOURCE_KIND_COMPONENT, work.load_ids[load]
            if work.material_s[step] >= self.linked_s[step]:
                cause = pb.RESOURCE_KIND_MATERIAL, work.route_step(step).id
                if (work.load_orders[work.step_load[step]], cause[1]) in work.held_for_room:
                    cause = pb.RESOURCE_KIND_STACKS, ""
            elif work.load_orders[load] != work.load_orders[work.step_load[step]]:
                cause = pb.RESOURCE_KIND_ORDER, work.load_orders[load]
            driven_s = self.allowed_s[step].clip(self.pickup_s[step], self.arrival_s[step]) - self.pickup_s[step]
            yield cause, np.array([step]), np.array([self.allowed_s[step] - self.since_s[step] - driven_s])

    def _before_start(self, needs: Needs, steps: Ints) -> Iterator[Lost]:
        """Until it is picked up; and from its arrival, when it needs no vehicle."""
        allowed_s, station = self.allowed_s[steps], self.line.plant.stations[needs.station].id
        start_s, pickup_s = self.start_s[steps], np.maximum(self.pickup_s[steps], allowed_s)
        window_s = allowed_s.min(), start_s.max() + 1
        line = self.line
        enough_s = int((line.work.shortest_s[steps] + line.setup_s[steps] + 2 * line.trip_s[steps]).max())
        there = _Moments(self.obstacles.of(needs._replace(vehicle=False)), *window_s, enough_s)
        away = _Moments(self.obstacles.of(needs), *window_s, enough_s) if needs.vehicle else there
        # A load that is fetched just in time has waited for what is still in the way during its trip.
        last_s = there.clear_since_s(start_s)
        for moments, since_s, until_s, clear_s in (
            (away, allowed_s, pickup_s, np.maximum(last_s, away.clear_since_s(pickup_s))),
            (there, np.maximum(self.arrival_s[steps], allowed_s), start_s, last_s),
        ):
            full_s = self.batch_ready_s[steps].clip(since_s, until_s)
            clear_s = clear_s.clip(full_s, until_s)
            filling_s, rest_s = moments.split_s(moments.first, since_s, full_s), until_s - clear_s
            # With nobody ahead of it, the load would have waited for a shift that ends before it could be done.
            unaided_s = moments.open_s(allowed_s + self.line.work.shortest_s[steps]).clip(full_s, clear_s)
            lost_s = filling_s + moments.split_s(moments.ending, full_s, unaided_s)
            lost_s += moments.split_s(moments.queueing, unaided_s, clear_s)
            yield from ((cause, steps, times_s) for cause, times_s in zip(moments.causes, lost_s, strict=False))
            yield (pb.RESOURCE_KIND_BATCH, station), steps, filling_s[-1]
            yield (pb.RESOURCE_KIND_PLAN, ""), steps, lost_s[-1] - filling_s[-1]
            yield (pb.RESOURCE_KIND_PLAN, ""), steps, rest_s * ~self.is_tied[steps]
            for place in np.flatnonzero(rest_s * self.is_tied[steps])[:, None]:
                name = self.line.work.route_step(steps[place].item()).id
                yield (pb.RESOURCE_KIND_LONGEST_WAIT, name), steps[place], rest_s[place]

    def _after_start(self, steps: Ints) -> Iterator[Lost]:
        """Pauses, a longer step in its batch, and lying on the station until a shift."""
        line, work = self.line, self.line.work
        pairs = zip(work.step_kind[steps].tolist(), line.station[steps].tolist(), strict=True)
        own_s = np.array([work.route_steps[kind].durations_s[station] for kind, station in pairs], np.int64)
        beyond_s = (line.end_s - line.start_s)[steps] - own_s
        lying_s = np.where(line.last, 0, line.settled_s - line.end_s - work.settle_s)[steps]
        alike: dict[Needs, list[int]] = defaultdict(list)
        for place in np.flatnonzero(beyond_s + lying_s).tolist():
            alike[self.obstacles.needs(steps.item(place))].append(place)
        pauses = work.per_step(lambda kind: kind.attendance is Attendance.PAUSABLE) if alike else steps
        for needs, places in alike.items():
            own, station = steps[places], line.plant.stations[needs.station]
            moments = _Moments(self.obstacles.closed(needs), line.start_s[own].min(), line.end_s[own].max())
            paused_s = moments.split_s(moments.first, line.start_s[own], line.end_s[own])[:-1] * pauses[own]
            yield from ((cause, own, times_s) for cause, times_s in zip(moments.causes, paused_s, strict=True))
            yield (pb.RESOURCE_KIND_BATCH, station.id), own, beyond_s[places] - paused_s.sum(axis=0)
            if station.calendar:
                yield (pb.RESOURCE_KIND_SHIFT, station.calendar.id), own, lying_s[places]
