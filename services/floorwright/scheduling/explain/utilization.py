"""How much of its time each station, tool, crew and fleet is in use, from hour 0 until the last load is complete."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from floorwright.model.calendars import Calendar
from floorwright.model.units import HOUR, Ints
from floorwright.scheduling.explain.stretches import working_stretches
from floorwright.scheduling.timeline import Timeline, working_s
from floorwright.v1 import scheduling_pb2 as pb

POOL_KINDS = {
    "tool": pb.RESOURCE_KIND_TOOL,
    "crew": pb.RESOURCE_KIND_CREW,
    "wip-cap": pb.RESOURCE_KIND_WORK_IN_PROGRESS,
}


def uses(line: Timeline) -> Iterator[pb.ResourceUse]:
    """The stations come first."""
    plant, until_s = line.plant, max(0, line.schedule.makespan_s(line.plant))
    worked_s = np.zeros(line.work.steps, np.int64)
    for calendar, steps in line.by_hours(line.leads):
        worked_s[steps] = working_s(calendar, line.start_s[steps].clip(0), line.end_s[steps].clip(0))
    yield from _stations(line, worked_s, until_s)
    for holds in line.pools[: len(line.pools) - len(plant.crews)]:
        held_s = (holds.given_s.clip(0, until_s) - holds.taken_s.clip(0, until_s)) @ holds.units
        yield _use(POOL_KINDS[holds.kind], holds.id, held_s, 0, holds.count * until_s)
    for number, crew in enumerate(plant.crews):
        size, sets_up = (
            np.array([dict(team).get(number, 0) for team in line.teams[0]])[line.teams[1]],
            line.setter == number,
        )
        stations = (plant.stations[station] for station in np.unique(line.station[(size > 0) | sets_up]).tolist())
        calendars = [crew.calendar] if crew.calendar else [station.calendar for station in stations] or [None]
        shift_s = crew.count * _open_s(calendars, until_s)
        yield _use(pb.RESOURCE_KIND_CREW, crew.id, worked_s @ size, line.setup_s[sets_up].sum(), shift_s)
    if plant.travel and plant.travel.vehicles:
        since_s, arrival_s = driving_s(line)
        yield _use(pb.RESOURCE_KIND_VEHICLE, "", (arrival_s - since_s).sum(), 0, plant.travel.vehicles * until_s)


def bottleneck(line: Timeline, found: Sequence[pb.ResourceUse]) -> pb.ResourceUse:
    """Stations that can do the same steps count together, as a plan may well fill the first of them before the next."""
    work = line.work
    can_do: list[list[int]] = [[] for _ in line.plant.stations]
    for kind in np.unique(work.step_kind).tolist():
        for station in work.route_steps[kind].durations_s:
            can_do[station].append(kind)
    alike: dict[tuple[int, ...], list[pb.ResourceUse]] = defaultdict(list)
    for kinds, use in zip(can_do, found, strict=False):
        alike[tuple(kinds)].append(use)

    def pressure(group: Sequence[pb.ResourceUse]) -> tuple[float, int]:
        # A station that is always in use beside a tool that is may only be where the tool happens to be.
        used_h = sum(use.utilization * use.available_h for use in group)
        return round(used_h / (sum(use.available_h for use in group) or 1), 9), group[0].kind

    busiest = max([*alike.values(), *([use] for use in found[len(can_do) :])], key=pressure)
    return max(busiest, key=lambda use: round(use.utilization, 9))


def driving_s(line: Timeline) -> tuple[Ints, Ints]:
    """For each drive: the latest time to set out for it empty, and when the load is put down."""
    travel, drives = line.plant.travel, line.drives
    assert travel
    stood = np.where(np.diff(drives.vehicle, prepend=-2) == 0, np.roll(drives.destination, 1), travel.depot)
    empty_s, loaded_s = travel.empty_s[stood, drives.origin], travel.loaded_s[drives.origin, drives.destination]
    return drives.pickup_s - empty_s, drives.pickup_s + loaded_s


def _stations(line: Timeline, worked_s: Ints, until_s: int) -> Iterator[pb.ResourceUse]:
    stations, work, held_s = line.plant.stations, line.work, worked_s.copy()
    done_s = line.most_in_batch(line.done_s).clip(0, until_s)
    for calendar, steps in line.by_calendar(line.leads & (done_s > line.end_s)):
        held_s[steps] += working_s(calendar, line.end_s[steps].clip(0), done_s[steps])
    work_s, setup_s = (np.bincount(line.station, times_s, len(stations)) for times_s in (held_s, line.setup_s))
    given: list[dict[str, None]] = [{} for _ in stations]
    for pair in np.unique(work.step_kind * len(given) + line.station).tolist():
        given[pair % len(given)][work.route_steps[pair // len(given)].id] = None
    open_s: dict[int, int] = {}
    for number, station in enumerate(stations):
        if (key := id(station.calendar)) not in open_s:
            open_s[key] = _open_s([station.calendar], until_s)
        yield _use(pb.RESOURCE_KIND_STATION, station.id, work_s[number], setup_s[number], open_s[key], given[number])


def _open_s(calendars: Sequence[Calendar | None], until_s: int) -> int:
    """The time in which any of them works."""
    return working_stretches(calendars, until_s).length_s


def _use(
    kind: "pb.ResourceKind", name: str, work_s: float, setup_s: float, available_s: int, steps: Iterable[str] = ()
) -> pb.ResourceUse:
    return pb.ResourceUse(
        kind=kind,
        id=name,
        utilization=min(1.0, (work_s + setup_s) / available_s) if available_s else 0,
        steps=steps,
        work_h=work_s / HOUR,
        setup_h=setup_s / HOUR,
        available_h=available_s / HOUR,
    )
