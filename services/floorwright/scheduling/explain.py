"""Says what late orders waited for, and which resource is the bottleneck."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from floorwright.model.schedule import UNSET
from floorwright.model.station_clock import station_clocks
from floorwright.model.units import Ints, hours
from floorwright.scheduling.timeline import Holds, Timeline, time_within, working_s
from floorwright.v1 import scheduling_pb2 as pb

MAX_EXPLAINED = 1000
_POOL_KINDS = {
    "tool": pb.RESOURCE_KIND_TOOL,
    "crew": pb.RESOURCE_KIND_CREW,
    "wip-cap": pb.RESOURCE_KIND_WORK_IN_PROGRESS,
}
Cause = tuple["pb.ResourceKind", str]


def explain(line: Timeline, result: pb.ScheduleResult) -> None:
    result.resources.extend(_uses(line))
    # A station that is always in use beside a tool that is may only be where the tool happens to be.
    result.bottleneck.CopyFrom(max(result.resources, key=lambda use: (use.utilization, use.kind)))
    result.late_orders.extend(_late_orders(line))


def _uses(line: Timeline) -> Iterator[pb.ResourceUse]:
    plant, work = line.plant, line.work
    makespan_s = line.schedule.makespan_s(plant)
    used_s, open_s = np.zeros(len(plant.stations)), {}
    for calendar, steps in line.by_calendar(line.placed & line.leads):
        held_s = working_s(calendar, line.start_s[steps], line.done_s[steps]) + line.setup_s[steps]
        used_s += np.bincount(line.station[steps], held_s, len(used_s))
    for calendar in (station.calendar for station in plant.stations):
        open_s[calendar.id if calendar else ""] = working_s(calendar, np.array([0]), np.array([makespan_s])).item()
    given: list[dict[str, None]] = [{} for _ in plant.stations]
    for pair in np.unique(work.step_kind * len(given) + line.station).tolist():
        given[pair % len(given)][work.route_steps[pair // len(given)].id] = None
    for station, time_s, ids in zip(plant.stations, used_s.tolist(), given, strict=True):
        share = _share(time_s, open_s[station.calendar.id if station.calendar else ""])
        yield pb.ResourceUse(kind=pb.RESOURCE_KIND_STATION, id=station.id, utilization=share, steps=ids)
    for holds in line.pools:
        share = _share(int((holds.given_s - holds.taken_s) @ holds.units), holds.count * makespan_s)
        yield pb.ResourceUse(kind=_POOL_KINDS[holds.kind], id=holds.id, utilization=share)
    if plant.travel and plant.travel.vehicles:
        share = _share(_driven_s(line), plant.travel.vehicles * makespan_s)
        yield pb.ResourceUse(kind=pb.RESOURCE_KIND_VEHICLE, utilization=share)


def _share(used: float, available: float) -> float:
    return min(1.0, used / available) if available else 0


def _driven_s(line: Timeline) -> int:
    travel, drives = line.plant.travel, line.drives
    assert travel
    stood = np.where(np.diff(drives.vehicle, prepend=-2) == 0, np.roll(drives.destination, 1), travel.depot)
    return int(travel.loaded_s[drives.origin, drives.destination].sum() + travel.empty_s[stood, drives.origin].sum())


def _late_orders(line: Timeline) -> Iterator[pb.LateOrder]:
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
    for cause, steps, lost_s in _waits(line, np.flatnonzero(np.isin(work.step_load, list(waits)))):
        for load, time_s in zip(work.step_load[steps[lost_s > 0]].tolist(), lost_s[lost_s > 0].tolist(), strict=True):
            waits[load][cause] += time_s
    for order, load in ranked:
        late = pb.LateOrder(order=order, load=work.load_ids[load], late_h=hours(late_s[load]))
        for (kind, name), time_s in sorted(waits.get(load, {}).items(), key=lambda entry: -entry[1]):
            late.waits.add(kind=kind, id=name, duration_h=hours(time_s))
        yield late


def _waits(line: Timeline, steps: Ints) -> Iterator[tuple[Cause, Ints, Ints]]:
    """Splits all the time that these steps' loads spend neither worked on, settling nor travelling.

    Before a step starts, a load waits for a tool, crew or room until the last moment at which too little was free.
    Of the rest, it waits for a vehicle until it is picked up; then for a shift while the station is closed, for the
    station while that is down or in use, and otherwise for nothing but the plan.
    """
    since_s = np.minimum(line.ready_s, line.start_s)
    arrival_s = np.where(line.trips.pickup_s == UNSET, since_s, line.trips.pickup_s + line.trip_s)
    for holds in line.pools:
        own = np.isin(holds.step, steps)
        waiting = holds.step[own]
        until_s = np.maximum(_last_short_s(holds, holds.taken_s[own], holds.units[own]), since_s[waiting])
        trip_s = arrival_s[waiting] - line.trip_s[waiting], arrival_s[waiting]
        driven_s = until_s.clip(*trip_s) - since_s[waiting].clip(*trip_s)
        yield (_POOL_KINDS[holds.kind], holds.id), waiting, until_s - since_s[waiting] - driven_s
        since_s[waiting] = until_s
    yield (pb.RESOURCE_KIND_VEHICLE, ""), steps, (np.minimum(line.trips.pickup_s, line.start_s) - since_s)[steps]
    since_s = np.clip(arrival_s, since_s, line.start_s)
    clocks = station_clocks(line.plant.stations, line.progress.outages)
    for station in np.unique(line.station[steps]).tolist():
        own_steps = steps[line.station[steps] == station]
        yield from _station_waits(line, station, clocks[station].down_s, own_steps, since_s[own_steps])


def _last_short_s(holds: Holds, starts_s: Ints, units: Ints) -> Ints:
    """When, up to each start, there last came to be enough free units."""
    times_s = np.unique(np.concatenate([holds.taken_s, holds.given_s]))
    in_use, last_s = holds.in_use(times_s - 1), np.zeros(len(starts_s), np.int64)
    for size in np.unique(units).tolist():
        ends_s = np.append(0, times_s[in_use + size > holds.count])
        last_s[units == size] = ends_s[np.searchsorted(ends_s, starts_s[units == size], "right") - 1]
    return last_s


def _station_waits(
    line: Timeline, station: int, down_s: tuple[tuple[int, int], ...], steps: Ints, since_s: Ints
) -> Iterator[tuple[Cause, Ints, Ints]]:
    work, own, until_s = line.work, line.plant.stations[station], line.start_s[steps]

    def working_within(begins_s: Ints, ends_s: Ints) -> Ints:
        """Of each wait, the shift time that falls into any of these stretches."""
        order = np.argsort(begins_s)
        ends_s = np.maximum.accumulate(np.minimum(ends_s[order], until_s.max()))
        begins_s = np.minimum(np.maximum(begins_s[order], np.append(0, ends_s)[:-1]), ends_s)
        begins, ends, since, until = (working_s(own.calendar, 0 * t, t) for t in (begins_s, ends_s, since_s, until_s))
        return time_within(begins, ends, until) - time_within(begins, ends, since)

    open_s = working_s(own.calendar, since_s, until_s)
    if own.calendar:
        duration_s = np.array([work.route_step(step).durations_s.get(station, 0) for step in steps.tolist()])
        over_s = np.where(line.last, line.end_s + work.settle_s, line.settled_s)[steps]
        paused_s = over_s - until_s - duration_s - work.settle_s[steps]
        closed_s = until_s - since_s - open_s + np.where(line.planned[steps], paused_s, 0)
        yield (pb.RESOURCE_KIND_SHIFT, own.calendar.id), steps, closed_s
    downs = np.array(down_s, np.int64).reshape(-1, 2)
    lost_s = working_within(downs[:, 0], downs[:, 1])
    yield (pb.RESOURCE_KIND_DOWN_TIME, own.id), steps, lost_s
    queue = np.flatnonzero(line.station == station)
    begins_s = np.where(line.setup_s[queue] > 0, line.setup_from_s[queue], line.start_s[queue])
    ends_s = np.where(line.station[(queue + 1) % work.steps] == station, line.done_s[queue], line.leave_s[queue])
    taken_s = working_within(np.append(begins_s, downs[:, 0]), np.append(ends_s, downs[:, 1]))
    yield (pb.RESOURCE_KIND_STATION, own.id), steps, taken_s - lost_s
    # A step that would not have fitted before the shift ended, or the station went down, waited for that.
    rest_s = open_s - taken_s
    after_down = np.isin(until_s, downs[:, 1])
    after_rest = (working_s(own.calendar, until_s - 1, until_s) == 0) & ~after_down
    yield (pb.RESOURCE_KIND_DOWN_TIME, own.id), steps, rest_s * after_down
    if own.calendar:
        yield (pb.RESOURCE_KIND_SHIFT, own.calendar.id), steps, rest_s * after_rest
    yield (pb.RESOURCE_KIND_PLAN, ""), steps, rest_s * ~(after_down | after_rest)
