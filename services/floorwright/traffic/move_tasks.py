"""The moves of a storage plan, as tasks for vehicles."""

from collections.abc import Sequence

import numpy as np

from floorwright.model.drive_times import laden_or_not, with_ramps
from floorwright.model.errors import InvalidInput
from floorwright.model.moves import Move, read_moves
from floorwright.model.plant import Plant
from floorwright.model.site import NO_ROAD_S, Site, build_site
from floorwright.model.timetable import Lanes, Timetable, same_load
from floorwright.model.units import HOUR, MAX_HOURS, Floats
from floorwright.model.validation import Faults
from floorwright.traffic.lanes import leaders, one_at_a_time
from floorwright.traffic.open_floor import Yards
from floorwright.v1 import moves_pb2


def from_moves(plant: Plant, yards: Yards, plan: moves_pb2.StoragePlan) -> tuple[Timetable, list[moves_pb2.Move]]:
    """The tasks, and the move that each stands for. A move may shift inside the window that the storage planner gave
    it. In a plan without windows, its own start and end are the window."""
    site = build_site(yards.site.storage, plant.stations, laden_or_not(plant.vehicles))  # as the plan was timed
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
    tasks = Timetable(
        origin=np.array([move.path[0] for move in moves], np.int64),
        destination=np.array([move.path[-1] for move in moves], np.int64),
        ready_s=np.array([entry.ready_s if windows else entry.start_s for entry in entries], float),
        due_s=np.array(due_s, float),
        planned_s=np.array([move.start_s for move in moves], float),
        after=tuple(same_load(move.load for move in moves)),
        lanes=Lanes(
            drive_s=np.array([_drive_s(yards, pool, moves) for pool in range(len(yards.pools))]),
            paths=paths,
            standing=standing,
            behind=tuple(leaders(site, paths, standing)),
        ),
    )
    return tasks, entries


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
