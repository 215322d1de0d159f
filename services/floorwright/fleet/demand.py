"""The transports that follow from a schedule, or from its storage plan."""

from collections.abc import Iterator

import numpy as np

from floorwright.model.plant import Plant
from floorwright.model.schedule import Schedule
from floorwright.model.site import NO_ROAD_S, Site
from floorwright.model.timetable import Timetable
from floorwright.model.units import HOUR, MAX_HOURS, Floats
from floorwright.model.validation import Faults
from floorwright.model.yards import read_cell
from floorwright.traffic.open_floor import Yards
from floorwright.traffic.ways import Ways, with_ramps
from floorwright.v1 import moves_pb2


def from_schedule(plant: Plant, ways: Ways, schedule: Schedule) -> Timetable:
    """A load may leave when a step has ended, and is due at its next station when the next step starts."""
    work = plant.work
    steps = np.flatnonzero(work.step_load[:-1] == work.step_load[1:])
    here, there = schedule.station[steps], schedule.station[steps + 1]
    steps = steps[(here != there) & (here >= 0) & (there >= 0)]
    steps = steps[np.argsort(schedule.end_s[steps], kind="stable")]
    last: dict[int, int] = {}
    after: list[tuple[int, ...]] = []
    for task, load in enumerate(work.step_load[steps].tolist()):
        after.append((last[load],) if load in last else ())
        last[load] = task
    ready_s = schedule.end_s[steps].astype(float)
    return Timetable(
        origin=ways.station_place[schedule.station[steps]],
        destination=ways.station_place[schedule.station[steps + 1]],
        ready_s=ready_s,
        due_s=schedule.start_s[steps + 1].astype(float),
        planned_s=ready_s,
        after=tuple(after),
    )


def from_moves(plant: Plant, yards: Yards, plan: moves_pb2.StoragePlan) -> Timetable:
    """A move may shift inside the window that the storage planner gave it. In a plan without windows, its own
    start and end are the window."""
    faults = Faults()
    paths = [_path(f"moves[{n}]", move, plant, yards.site, faults) for n, move in enumerate(plan.moves)]
    for number, move in enumerate(plan.moves):
        for field in ("start_s", "end_s", "ready_s", "due_s"):
            faults.number(f"moves[{number}].{field}", getattr(move, field), -MAX_HOURS * HOUR, MAX_HOURS * HOUR)
    faults.raise_any()
    order = sorted(range(len(paths)), key=lambda number: plan.moves[number].start_s)
    moves, paths = [plan.moves[number] for number in order], [paths[number] for number in order]
    drive_s = np.array([_along_s(yards, pool, paths) for pool in range(len(yards.pools))])
    for task in np.flatnonzero(np.isinf(drive_s).all(axis=0)).tolist():
        faults.add(f"moves[{order[task]}].path", "two of its places are neither neighbours nor joined by road")
    faults.raise_any()
    windows = any(move.ready_s or move.HasField("due_s") for move in moves)
    due_s = [(move.due_s if move.HasField("due_s") else np.inf) if windows else move.end_s for move in moves]
    return Timetable(
        origin=np.array([path[0] for path in paths], np.int64),
        destination=np.array([path[-1] for path in paths], np.int64),
        ready_s=np.array([move.ready_s if windows else move.start_s for move in moves], float),
        due_s=np.array(due_s, float),
        planned_s=np.array([move.start_s for move in moves], float),
        after=tuple(_order_of_passage([move.load for move in moves], paths, yards.site.dock)),
        drive_s=drive_s,
    )


def _path(path: str, move: moves_pb2.Move, plant: Plant, site: Site, faults: Faults) -> list[int]:
    if len(move.path) < 2:
        faults.add(f"{path}.path", "it needs the place where the load is picked up and that where it is put down")
    yards = {yard.id: number for number, yard in enumerate(site.storage.yards)}
    places = []
    for number, place in enumerate(move.path):
        if place.yard:
            yard = faults.lookup(f"{path}.path[{number}].yard", "yard", place.yard, yards)
            if yard is not None and (
                cell := read_cell(f"{path}.path[{number}]", site.storage.yards[yard], place, faults)
            ):
                places.append(site.slot((yard, *cell)))
        elif place.station:
            station = faults.lookup(f"{path}.path[{number}].station", "station", place.station, plant.station_index)
            places.append(int(site.station_place[station or 0]) if plant.stations else site.dock)
        else:
            places.append(site.dock)
    return places


def _along_s(yards: Yards, pool: int, paths: list[list[int]]) -> Floats:
    origins = np.array([place for path in paths for place in path[:-1]], np.int64)
    ends = np.array([place for path in paths for place in path[1:]], np.int64)
    hops = yards.timed(pool, True).hop_s(origins, ends)
    task = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
    cruise_s = np.bincount(task, np.where(hops < NO_ROAD_S, hops, np.inf), len(paths)).astype(float)
    return with_ramps(cruise_s, yards.kind(pool, True).ramp_s)


def _order_of_passage(loads: list[str], paths: list[list[int]], dock: int) -> Iterator[tuple[int, ...]]:
    """Each move follows the last that carried its load or used one of its slots. The dock has room for all."""
    last: dict[str | int, int] = {}
    for task, (load, path) in enumerate(zip(loads, paths, strict=True)):
        used: list[str | int] = [load, *(place for place in path if place != dock)]
        yield tuple(sorted({last[thing] for thing in used if thing in last}))
        last.update(dict.fromkeys(used, task))
