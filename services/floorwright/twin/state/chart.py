"""A plan as a Gantt chart needs it: with set-ups, pauses, links, and who holds each tool, crew and vehicle."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.calendars import WEEK, Calendar
from floorwright.model.graph import ROUTE
from floorwright.model.progress import Progress
from floorwright.model.steps import Attendance
from floorwright.model.units import NEVER, Ints, seconds
from floorwright.scheduling.explain import stretches as sets
from floorwright.scheduling.explain.utilization import POOL_KINDS
from floorwright.scheduling.timeline import Timeline, worked_off_s
from floorwright.twin.state.plans import BLOCKED, FINISHED, RUNNING, Revision
from floorwright.twin.state.situation import Situation
from floorwright.v1.chart_pb2 import ChartResource, PlanChart, Stretches
from floorwright.v1.scheduling_pb2 import RESOURCE_KIND_VEHICLE

Pieces = tuple[Ints, Ints, Ints]
"""Owners, beginnings and ends."""


def timeline_of(situation: Situation, revision: Revision) -> Timeline:
    """The plan as it was made, with what had begun by then."""
    schedule = revision.schedule(situation.book)
    begun = np.isin(revision.statuses(situation.book), (RUNNING, FINISHED))
    progress = Progress(situation.now_s, schedule.only(begun), tuple(situation.outages))
    return Timeline(situation.plant, progress, schedule)


def write_chart(situation: Situation, revision: Revision) -> PlanChart:
    line, plan, plant = timeline_of(situation, revision), revision.plan, situation.plant
    work, steps = plant.work, np.flatnonzero(line.placed)
    row = np.cumsum(line.placed) - 1
    orders = {name: number for number, name in enumerate(dict.fromkeys(work.load_orders))}
    load_order = np.array([orders[name] for name in work.load_orders], np.int64)
    due_s = np.full(len(orders), NEVER)
    np.minimum.at(due_s, load_order, work.due_s)
    names = {name: number for number, name in enumerate(dict.fromkeys(kind.id for kind in work.route_steps))}
    graph = work.graph
    links = (graph.kind != ROUTE) & line.placed[graph.source] & line.placed[graph.target]
    chart = PlanChart(
        revision=plan.revision,
        stations=[station.id for station in plant.stations],
        orders=orders,
        due_s=np.where(due_s < NEVER, due_s.clip(0), -1).tolist(),
        loads=work.load_ids,
        load_order=load_order.tolist(),
        load_product=work.load_products,
        step_names=names,
        blocked=list(plan.statuses).count(BLOCKED),
        link_source=row[graph.source[links]].tolist(),
        link_target=row[graph.target[links]].tolist(),
        moves_follow=plan.HasField("moves_until_h"),
    )
    columns = {
        "load": work.step_load,
        "name": work.per_step(lambda kind: names[kind.id]),
        "station": line.station,
        "start_s": line.start_s,
        "end_s": line.end_s,
        "settle_s": work.settle_s,
        "status": revision.statuses(situation.book),
    }
    for name, column in columns.items():
        getattr(chart.steps, name).extend(column[steps].tolist())
    if len(steps):
        owners, begins_s, ends_s = setups_of(line)
        chart.setups.CopyFrom(_write(row[owners], begins_s, ends_s, line.setup_s[owners]))
        owners, begins_s, ends_s = _pauses(line, situation)
        chart.pauses.CopyFrom(_write(row[owners], begins_s, ends_s))
        chart.resources.extend([*_pools(line, row), *_vehicles(line, situation, revision, row)])
    last_s = max(situation.now_s, int(line.end_s[steps].max(initial=0)))
    _add_stops(chart, situation, revision, min(max(last_s, max(chart.due_s, default=0)), last_s + 52 * WEEK) + WEEK)
    return chart


def setups_of(line: Timeline) -> Pieces:
    """Each lasts until its work is done, which may be before its step begins."""
    steps = np.flatnonzero(line.setup_s)
    ends_s = line.start_s.copy()
    for calendar, own in line.by_setup_hours(line.setup_s > 0):
        ends_s[own] = worked_off_s(calendar, line.setup_start_s[own].clip(0), line.setup_s[own])
    steps = steps[line.setup_start_s[steps] >= 0]
    return steps, line.setup_start_s[steps], np.minimum(ends_s, line.start_s)[steps]


def down_time(situation: Situation, station: int) -> sets.Stretches:
    """Its maintenance and its stops, past ones included."""
    stops = ((stop.start_s, stop.end_s) for stop in situation.stops.get(station, ()))
    down_s = np.array([*situation.plant.stations[station].maintenance_s, *stops], np.int64).reshape(-1, 2).clip(0)
    return sets.Stretches.of(down_s[:, 0], down_s[:, 1])


def _pauses(line: Timeline, situation: Situation) -> Pieces:
    """Off shift; and while its station is down, for a step that had begun."""
    pausing = line.placed & (line.work.per_step(lambda kind: kind.attendance is Attendance.PAUSABLE) > 0)
    overtime = line.work.per_step(lambda kind: kind.overtime) > 0
    stopped = line.placed & ~line.planned & np.isin(line.station, list(situation.stops))
    until_s, found = max(1, int(line.end_s[line.placed].max())), []

    def closed(calendar: Calendar | None, with_overtime: bool) -> sets.Stretches:
        return sets.working_stretches([calendar], until_s, with_overtime).gaps()

    def add(gaps: sets.Stretches, steps: Ints) -> None:
        found.append(_within(gaps, (steps, line.start_s[steps], line.end_s[steps])))

    for with_overtime in (False, True):
        for calendar, steps in line.by_hours(pausing & (overtime == with_overtime)):
            add(gaps := closed(calendar, with_overtime), steps[~stopped[steps]])
            for station in np.unique(line.station[steps[stopped[steps]]]).tolist():
                add(
                    gaps.joined(down_time(situation, station)), steps[stopped[steps] & (line.station[steps] == station)]
                )
    owners, begins_s, ends_s = setups_of(line)
    for calendar, steps in line.by_setup_hours(np.isin(np.arange(line.work.steps), owners)):
        own = np.isin(owners, steps)
        found.append(_within(closed(calendar, False), (owners[own], begins_s[own], ends_s[own])))
    owners, begins_s, ends_s = (np.concatenate([owners[:0], *(each[n] for each in found)]) for n in range(3))
    order = np.lexsort((begins_s, owners))
    return owners[order], begins_s[order], ends_s[order]


def _within(closed: sets.Stretches, pieces: Pieces) -> Pieces:
    owners, begins_s, ends_s = pieces
    begins_s = begins_s.clip(0)
    first = closed.ends_s.searchsorted(begins_s, "right")
    counts = np.maximum(closed.begins_s.searchsorted(ends_s) - first, 0) * (begins_s < ends_s)
    piece = np.repeat(np.arange(len(owners)), counts)
    gap = np.arange(len(piece)) + (first - np.cumsum(counts) + counts)[piece]
    since_s = np.maximum(closed.begins_s[gap], begins_s[piece])
    return owners[piece], since_s, np.minimum(closed.ends_s[gap], ends_s[piece])


def _pools(line: Timeline, row: Ints) -> Iterator[ChartResource]:
    """A tool whose load is blocked is held beyond the plan's end."""
    last_s = int(line.settled_s[line.placed].max())
    for holds in (holds for holds in line.pools if holds.kind != "wip-cap"):
        uses = _write(row[holds.step], holds.taken_s, np.minimum(holds.given_s, last_s), holds.units)
        yield ChartResource(kind=POOL_KINDS[holds.kind], id=holds.id, count=holds.count, uses=uses)


def _vehicles(line: Timeline, situation: Situation, revision: Revision, row: Ints) -> Iterator[ChartResource]:
    plant, travel = line.plant, line.plant.travel
    if travel:
        drives = line.drives
        arrivals_s = drives.pickup_s + travel.loaded_s[drives.origin, drives.destination]
        trips = np.column_stack([drives.vehicle + 1, drives.step, drives.pickup_s, arrivals_s])
    else:
        trips = np.array(list(_moves(line, situation, revision)), np.int64).reshape(-1, 4)
    trips = trips[line.placed[trips[:, 1]]]
    kind = plant.vehicles[travel.vehicle_type if travel else 0].id if plant.vehicles else "vehicle"
    for number in np.unique(trips[:, 0]).tolist():
        _, steps, begins_s, ends_s = trips[trips[:, 0] == number].T
        name, uses = f"{kind}-{number}" if number else kind, _write(row[steps], begins_s, ends_s)
        yield ChartResource(kind=RESOURCE_KIND_VEHICLE, id=name, count=min(1, number), uses=uses)


def _moves(line: Timeline, situation: Situation, revision: Revision) -> Iterator[tuple[int, int, int, int]]:
    """A move to a station belongs to the step there, and any other to the load's step before it."""
    work = line.work
    for move in revision.plan.storage_plan.moves:
        if (load := work.load_index.get(move.load)) is not None:
            first, end = work.first_step[load : load + 2].tolist()
            before = first + max(0, int((line.start_s[first:end] < move.start_s).sum()) - 1)
            yield move.vehicle, situation.book.step_index.get((move.load, move.step), before), move.start_s, move.end_s


def _add_stops(chart: PlanChart, situation: Situation, revision: Revision, until_s: int) -> None:
    plant, sharing = situation.plant, dict[str, list[int]]()
    for number, station in enumerate(plant.stations):
        if station.calendar:
            sharing.setdefault(station.calendar.id, []).append(number)
        for start_s, end_s in station.maintenance_s:
            _append(chart.maintenance, number, start_s, end_s)
    for numbers in sharing.values():
        closed = sets.working_stretches([plant.stations[numbers[0]].calendar], until_s).gaps().near(0, until_s)
        stretches = Stretches(start_s=closed.begins_s.tolist(), end_s=closed.ends_s.clip(0, until_s).tolist())
        chart.closed.add(stations=numbers, stretches=stretches)
    for outage in revision.plan.outages:
        if (index := plant.station_index.get(situation.book.station_name(outage.station))) is not None:
            end_s = seconds(outage.end_h) if outage.HasField("end_h") else -1
            _append(chart.outages, index, seconds(outage.start_h), end_s)


def _append(stretches: Stretches, owner: int, start_s: int, end_s: int) -> None:
    stretches.MergeFrom(Stretches(owner=[owner], start_s=[start_s], end_s=[end_s]))


def _write(owners: Ints, begins_s: Ints, ends_s: Ints, units: Ints | None = None) -> Stretches:
    counts = None if units is None else units.tolist()
    return Stretches(owner=owners.tolist(), start_s=begins_s.tolist(), end_s=ends_s.tolist(), units=counts)
