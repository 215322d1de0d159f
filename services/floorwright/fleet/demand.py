"""The transports that follow from a schedule, or from its storage plan."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from floorwright.model.drive_times import with_ramps
from floorwright.model.errors import InvalidInput
from floorwright.model.graph import NO_STEP
from floorwright.model.moves import Move, read_moves
from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.site import NO_ROAD_S, Site, build_site
from floorwright.model.timetable import Lanes, Timetable
from floorwright.model.units import HOUR, MAX_HOURS, Floats
from floorwright.model.validation import Faults
from floorwright.traffic.lanes import leaders, one_at_a_time
from floorwright.traffic.open_floor import Yards
from floorwright.traffic.ways import Ways
from floorwright.v1 import moves_pb2


def from_schedule(plant: Plant, ways: Ways, schedule: Schedule) -> Timetable:
    """A load may leave when a step has ended, and is due at its next station when the next step starts. A component
    ends at its assembly. Trips to steps that had begun by hour 0 are over."""
    work = plant.work
    onward = np.maximum(work.graph.next, work.graph.joins)
    begun = [report.step for report in work.reports if not report.pinned]
    steps = np.flatnonzero((onward != NO_STEP) & ~np.isin(onward, begun) & (schedule.start_s[onward] >= 0))
    here, there = schedule.station[steps], schedule.station[onward[steps]]
    steps = steps[(here != there) & (here >= 0) & (there >= 0)]
    steps = steps[np.argsort(schedule.end_s[steps], kind="stable")]
    ready_s = np.maximum(schedule.end_s[steps], 0).astype(float)
    return Timetable(
        origin=ways.station_place[schedule.station[steps]],
        destination=ways.station_place[schedule.station[onward[steps]]],
        ready_s=ready_s,
        due_s=schedule.start_s[onward[steps]].astype(float),
        planned_s=ready_s,
        after=tuple(_same_load(work.step_load[steps].tolist())),
    )


def from_moves(plant: Plant, yards: Yards, plan: moves_pb2.StoragePlan) -> Timetable:
    """A move may shift inside the window that the storage planner gave it. In a plan without windows, its own
    start and end are the window."""
    site = build_site(yards.site.storage, plant.stations, plant.vehicles)  # with the times that the plan was made for
    listed = read_moves(site, list(dict.fromkeys(move.load for move in plan.moves)), plan)
    _check_moves(site, listed, plan)
    sequence = one_at_a_time(site, listed, _hops_s(site, listed))
    for number in sorted(set(range(len(listed))) - set(sequence), key=lambda number: listed[number].start_s)[:1]:
        fault = "it and another move each wait for the other to clear a slot, so they would have to be timed together"
        raise InvalidInput.at(f"moves[{number}]", f"{fault}; put one of the loads down in a free slot on the way")
    moves, entries = [listed[number] for number in sequence], [plan.moves[number] for number in sequence]
    paths = tuple(move.path for move in moves)
    first_places = {move.load: move.path[0] for move in reversed(moves)}.values()
    # A plan that was made later on may use a slot in which the plant still lists stock.
    stock = {site.slot(each.spot) for each in site.storage.stock}.difference(*paths)
    standing = frozenset({*first_places, *stock} - {site.dock} - yards.taking_in)
    windows = any(entry.ready_s or entry.HasField("due_s") for entry in entries)
    due_s = [(entry.due_s if entry.HasField("due_s") else np.inf) if windows else entry.end_s for entry in entries]
    return Timetable(
        origin=np.array([move.path[0] for move in moves], np.int64),
        destination=np.array([move.path[-1] for move in moves], np.int64),
        ready_s=np.array([entry.ready_s if windows else entry.start_s for entry in entries], float),
        due_s=np.array(due_s, float),
        planned_s=np.array([move.start_s for move in moves], float),
        after=tuple(_same_load(move.load for move in moves)),
        lanes=Lanes(
            drive_s=np.array([_drive_s(yards, pool, moves) for pool in range(len(yards.pools))]),
            paths=paths,
            standing=standing,
            behind=tuple(leaders(site, paths, standing)),
        ),
    )


def _same_load(loads: Iterable[int]) -> Iterator[tuple[int, ...]]:
    """For each task, the last before it that carried its load."""
    last: dict[int, int] = {}
    for task, load in enumerate(loads):
        yield (last[load],) if load in last else ()
        last[load] = task


def _check_moves(site: Site, moves: Sequence[Move], plan: moves_pb2.StoragePlan) -> None:
    """Whether the plan keeps its loads apart is for the storage planner to say."""
    faults = Faults()
    for number, (move, entry) in enumerate(zip(moves, plan.moves, strict=True)):
        if len(move.path) < 2 or len(set(move.path)) < len(move.path):
            faults.add(f"moves[{number}].path", "it needs two or more places, each passed once")
        faults.number(f"moves[{number}].ready_s", entry.ready_s, 0, 10 * MAX_HOURS * HOUR)
        faults.number(f"moves[{number}].due_s", entry.due_s, 0, 10 * MAX_HOURS * HOUR)
    faults.raise_any()
    for number, hops_s in enumerate(_hops_s(site, moves)):
        if max(hops_s) >= NO_ROAD_S:
            faults.add(f"moves[{number}].path", "two of its places are neither neighbours nor joined by road")
    faults.raise_any()


def _hops_s(site: Site, moves: Sequence[Move]) -> list[list[int]]:
    places = np.array([place for move in moves for place in move.path], np.int64)
    hops_s = site.hop_s(places[:-1], places[1:]).tolist()
    ends = np.cumsum([len(move.path) for move in moves]).tolist()
    return [hops_s[end - len(move.path) : end - 1] for move, end in zip(moves, ends, strict=True)]


def _drive_s(yards: Yards, pool: int, moves: Sequence[Move]) -> Floats:
    cruise_s = np.array([sum(hops_s) for hops_s in _hops_s(yards.timed(pool, True), moves)], float)
    return with_ramps(cruise_s, yards.kind(pool, True).ramp_s)
