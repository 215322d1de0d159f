"""The rules that a schedule must keep. None is held against a step that has started."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from floorwright.model.routes import Attendance
from floorwright.model.schedule import UNSET
from floorwright.model.station_clock import station_clocks
from floorwright.model.stations import NO_BUFFER
from floorwright.model.units import Ints, show_hours
from floorwright.scheduling.swaps import swaps
from floorwright.scheduling.timeline import NOBODY, Mask, Timeline, working_s


class Breach(NamedTuple):
    rule: str
    step: int
    message: str


Rule = Callable[[Timeline], Iterator[Breach]]


def _each(line: Timeline, rule: str, steps: Mask | Ints, what: Callable[[int], str]) -> Iterator[Breach]:
    for step in (np.flatnonzero(steps) if steps.dtype == np.bool_ else steps).tolist():
        yield Breach(rule, step, f"{line.work.describe(step)} {what(step)}")


def fixed_steps(line: Timeline) -> Iterator[Breach]:
    progress = line.progress
    started, pinned, carried = progress.started, progress.pinned, progress.carried
    moved = (line.station != started.station) | (line.start_s != started.start_s) | (line.end_s != started.end_s)
    yield from _each(line, "started", started.placed & moved, lambda _: "has started, and may not move")
    yield from _each(
        line,
        "pinned",
        line.planned & pinned.placed & ((line.station != pinned.station) | (line.start_s != pinned.start_s)),
        lambda s: f'is pinned to "{line.plant.stations[pinned.station[s]].id}" at {show_hours(pinned.start_s[s])}',
    )
    yield from _each(
        line,
        "carried",
        line.planned & carried.placed & (line.station != carried.station),
        lambda step: f'is already on its way to station "{line.plant.stations[carried.station[step]].id}"',
    )
    past = line.planned & (line.start_s < progress.now_s)
    yield from _each(line, "past", past, lambda _: f"starts before the present, {show_hours(progress.now_s)}")


def durations(line: Timeline) -> Iterator[Breach]:
    work = line.work
    pairs = zip(work.step_kind.tolist(), line.station.tolist(), strict=True)
    duration_s = np.array([work.route_steps[kind].durations_s.get(station, -1) for kind, station in pairs], np.int64)
    unable = line.planned & (duration_s < 0)
    yield from _each(line, "station", unable, lambda step: f'cannot be done on station "{line.station_id(step)}"')

    spent_s = line.end_s - line.start_s
    for calendar, steps in line.by_calendar(line.planned & ~unable):
        if calendar is None:
            continue
        attendance = work.per_step(lambda kind: kind.attendance)
        for overtime in (False, True):
            own = steps[work.per_step(lambda kind: kind.overtime)[steps] == overtime]
            start_s, end_s = line.start_s[own], line.end_s[own]
            worked_s = working_s(calendar, start_s, end_s, overtime)
            pauses = attendance[own] == Attendance.PAUSABLE
            opens = working_s(calendar, start_s, start_s + 1, overtime) == 1
            closes = (working_s(calendar, end_s - 1, end_s, overtime) == 1) | (end_s <= start_s)
            broken = (attendance[own] == Attendance.UNINTERRUPTED) & (worked_s < end_s - start_s)
            hours = f'the working hours of calendar "{calendar.id}"'
            for wrong, how in ((~opens, "starts"), (pauses & ~closes, "ends"), (broken, "may not pause, but runs")):
                for step in own[wrong].tolist():
                    yield Breach("calendar", step, f"{work.describe(step)} {how} outside {hours}")
            spent_s[own] = np.where(pauses & (end_s > start_s), worked_s, spent_s[own])
    yield from _each(
        line,
        "duration",
        line.planned & ~unable & (spent_s != duration_s),
        lambda step: f"takes {show_hours(duration_s[step])}, not {show_hours(spent_s[step])}",
    )


def routes(line: Timeline) -> Iterator[Breach]:
    early = line.planned & (line.start_s < line.ready_s) & (line.first | np.roll(line.placed, 1))
    yield from _each(
        line, "release", early & line.first, lambda s: f"starts before its release, at {show_hours(line.ready_s[s])}"
    )
    yield from _each(
        line,
        "route",
        early & ~line.first,
        lambda step: f"starts before the step before has ended and settled, at {show_hours(line.ready_s[step])}",
    )


def overlaps(line: Timeline) -> Iterator[Breach]:
    yield from _each(
        line,
        "overlap",
        line.planned & (line.holder != NOBODY) & (line.start_s < line.leave_s[line.holder]),
        lambda step: (
            f'starts on station "{line.station_id(step)}" at {show_hours(line.start_s[step])}, '
            f"while {line.work.describe(line.holder[step])} is still there"
        ),
    )


def down_time(line: Timeline) -> Iterator[Breach]:
    periods = [("outage", outage.station, outage.start_s, outage.end_s) for outage in line.progress.outages]
    for number, station in enumerate(line.plant.stations):
        periods += [("maintenance", number, *period) for period in station.maintenance_s]
    stations = line.station[line.queue]
    for rule, number, down_s, up_s in periods:
        steps = line.queue[stations.searchsorted(number) : stations.searchsorted(number, "right")]
        during = steps[line.planned[steps] & (line.start_s[steps] < up_s) & (line.end_s[steps] > down_s)]
        yield from _each(line, rule, during, lambda step: f'is on station "{line.station_id(step)}" while it is down')


def setups(line: Timeline) -> Iterator[Breach]:
    if line.plant.setups is None:
        return
    clocks = station_clocks(line.plant.stations, line.progress.outages)
    room_s = np.zeros(line.work.steps, np.int64)
    for calendar, steps in line.by_calendar(line.setup_s > 0):
        room_s[steps] = working_s(calendar, line.setup_from_s[steps], line.start_s[steps])
        for step in steps[np.array([bool(clock.down_s) for clock in clocks])[line.station[steps]]].tolist():
            since_s, until_s = line.setup_from_s.item(step), line.start_s.item(step)
            if down := [(a, b) for a, b in clocks[line.station[step]].down_s if a < until_s and b > since_s]:
                ups_s = np.maximum.accumulate([since_s, *(up_s for _, up_s in down)])
                room_s[step] = working_s(calendar, ups_s, np.array([*(a for a, _ in down), until_s])).max()
    yield from _each(
        line,
        "setup",
        (line.setup_s > 0) & (room_s < line.setup_s),
        lambda step: (
            f'needs a set-up of {show_hours(line.setup_s[step])} on station "{line.station_id(step)}", '
            f"which has only {show_hours(max(0, room_s[step]))} for it"
        ),
    )


def pools(line: Timeline) -> Iterator[Breach]:
    for holds in line.pools:
        in_use = holds.in_use(holds.taken_s)
        name = f'{holds.kind} "{holds.id}"' if holds.id else "the places under the cap on work in progress"
        for hold in np.flatnonzero((in_use > holds.count) & line.planned[holds.step]).tolist():
            step = holds.step.item(hold)
            yield Breach(
                holds.kind,
                step,
                f"{line.work.describe(step)} starts at {show_hours(holds.taken_s[hold])}, "
                f"when {in_use[hold]} of {name} would be in use; the plant has {holds.count}",
            )


def blocking(line: Timeline) -> Iterator[Breach]:
    if not line.plant.buffers:
        return
    open_ = (line.buffer != NO_BUFFER) & ~line.has_left
    soon = open_ & (line.leave_s < np.maximum(line.done_s, line.progress.now_s))
    yield from _each(line, "leave", soon, lambda _: "leaves its station before it is done, or in the past")
    yield from _each(line, "leave", open_ & (line.leave_s > line.goes_on_s), lambda _: "goes on before it has left")
    for holds in line.buffers:
        full = holds.step[(holds.in_use(holds.taken_s) > holds.count) & open_[holds.step]]
        for step in full.tolist():
            where = f'buffer "{holds.id}" at {show_hours(line.leave_s[step])}'
            yield Breach("buffer", step, f"{line.work.describe(step)} leaves for {where}, when it is full")
    for time_s, steps in swaps(line):
        loads = ", ".join(f'"{line.work.load_ids[line.work.step_load[step]]}"' for step in steps)
        message = f"loads {loads} each wait for the place of another at {show_hours(time_s)}, so none can move"
        yield Breach("deadlock", steps[0], message)


def transport(line: Timeline) -> Iterator[Breach]:
    travel = line.plant.travel
    if travel is None:
        return
    vehicle, pickup_s = line.trips.vehicle, line.trips.pickup_s
    fresh = line.planned & ~line.progress.carried.placed
    needed, given = line.trip_s > 0, pickup_s != UNSET
    if travel.vehicles:
        given &= (vehicle >= 0) & (vehicle < travel.vehicles)
    yield from _each(line, "trip", fresh & needed & ~given, lambda _: "needs a trip, by one of the plant's vehicles")
    yield from _each(line, "trip", fresh & ~needed & (pickup_s != UNSET), lambda _: "has a trip that it does not need")
    driven, arrival_s = line.planned & needed & given, pickup_s + line.trip_s
    soon = driven & fresh & (pickup_s < np.maximum(line.ready_s, line.progress.now_s))
    yield from _each(line, "pickup", soon, lambda _: "is picked up before its load is ready, or in the past")
    late = driven & (arrival_s > line.start_s)
    yield from _each(line, "arrival", late, lambda s: f"starts before its load arrives, at {show_hours(arrival_s[s])}")
    homeless = driven & fresh & (arrival_s < line.start_s) & (np.roll(line.buffer, 1) != NO_BUFFER)
    yield from _each(line, "arrival", homeless, lambda _: "comes from a limited buffer, so must start as it arrives")
    if travel.vehicles:
        yield from _vehicles(line, given & (needed | ~fresh), fresh)


def _vehicles(line: Timeline, driven: Mask, fresh: Mask) -> Iterator[Breach]:
    travel, trips = line.plant.travel, line.trips
    assert travel
    whereabouts: dict[int, tuple[int, int]] = {}
    order = np.lexsort((trips.pickup_s, fresh))
    for step in order[driven[order]].tolist():
        vehicle, pickup_s, origin = trips.vehicle.item(step), trips.pickup_s.item(step), line.origin.item(step)
        place, free_s = whereabouts.get(vehicle, (travel.depot, 0))
        if fresh[step] and pickup_s < (there_s := free_s + travel.empty_s.item(place, origin)):
            message = f"is picked up at {show_hours(pickup_s)}, but vehicle {vehicle + 1} cannot be there before"
            yield Breach("vehicle", step, f"{line.work.describe(step)} {message} {show_hours(there_s)}")
        destination = trips.station.item(step)
        whereabouts[vehicle] = destination, max(free_s, pickup_s + travel.loaded_s.item(origin, destination))


RULES: tuple[Rule, ...] = (fixed_steps, durations, routes, overlaps, down_time, setups, pools, blocking, transport)
