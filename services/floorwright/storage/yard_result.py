"""Scores a plan for the yards, and writes it out with all that the replay has found."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise

from floorwright.model.moves import Move, Places
from floorwright.model.site import Site
from floorwright.model.units import NEVER, hours, show_hours
from floorwright.runtime.planner import Verdict
from floorwright.storage.capacity import peak, slots_needed, unavoidably_late
from floorwright.storage.replay import STANDING, Replay, Trip
from floorwright.storage.yard_problem import YardProblem
from floorwright.v1 import moves_pb2, storage_pb2


def check_moves(problem: YardProblem, moves: Sequence[Move]) -> Verdict:
    replay = Replay(problem, moves)
    if (verdict := Verdict.rejecting(replay.violations())).violations:
        return verdict
    site = problem.site
    reshuffles = Counter(_kind(site, move) for move in moves)[moves_pb2.MOVE_KIND_RESHUFFLE]
    retrievals = sum(bool(site.stores[move.path[0]]) for move in moves) - reshuffles
    vehicle_s = sum(move.end_s - move.start_s for move in moves)
    late_s = [trip.late_s for trip in replay.trips if trip.late_s]
    parked = [
        (place, hold)
        for place, holds in replay.holds.items()
        if site.stores[place]
        for hold in holds
        if hold.move == STANDING
    ]
    terms = {
        "moves": len(moves),
        "reshuffles": reshuffles,
        "retrievals": retrievals,
        "moves_per_retrieval": 1 + reshuffles / retrievals if retrievals else 0,
        "vehicle_time_h": hours(vehicle_s),
        "vehicles": max(len({move.vehicle for move in moves} - {0}), replay.most_under_way()),
        "handover_h": hours(site.storage.handover_s),
        "late_loads": len(late_s),
        "lateness_h": hours(sum(late_s)),
        "max_lateness_h": hours(max(late_s, default=0)),
        "unavoidably_late_loads": unavoidably_late(problem) if late_s else 0,
        "peak_occupancy": peak((hold.start_s, max(hold.end_s, problem.now_s + 1)) for _, hold in parked)[0],
        "slots_needed": slots_needed(problem),
        "slots_used": len({place for place, _ in parked}),
        "storage_slots": int(site.stores.sum()),
    }
    return Verdict(problem.objective(vehicle_s, reshuffles, sum(late_s)), terms)


def write_moves(problem: YardProblem, moves: Sequence[Move]) -> storage_pb2.StorageResult:
    replay, places = Replay(problem, moves), Places(problem.site)
    for _ in replay.violations():
        pass
    result = write_replayed(replay, places)
    result.summary.warnings.extend(_shut_in(replay))
    stays = [
        (hold.load, hold.start_s, hold.end_s, place)
        for place, holds in (*replay.holds.items(), *replay.inside.items())
        for hold in holds
        if hold.move == STANDING
    ]
    for load, start_s, end_s, place in sorted(stays):
        until_s = end_s if end_s < NEVER else None
        result.stays.add(load=problem.loads[load].id, place=places.write(place), start_s=start_s, end_s=until_s)
    return result


def write_replayed(replay: Replay, places: Places) -> storage_pb2.StorageResult:
    """The moves and the late loads of a replay that has been run through."""
    problem, site = replay.problem, replay.problem.site
    result = storage_pb2.StorageResult(storage_plan={})
    for move, trip, lags in zip(replay.moves, replay.trips, _lags(replay), strict=True):
        name, visit = problem.loads[move.load].id, trip.visit
        message = result.storage_plan.moves.add(
            load=name,
            kind=_kind(site, move),
            path=map(places.write, move.path),
            start_s=move.start_s,
            end_s=move.end_s,
            vehicle=move.vehicle,
            step=visit.step if visit else "",
            ready_s=trip.ready_s,
            due_s=visit.due_s if visit and visit.due_s < NEVER else None,
        )
        for before, lag_s in sorted(lags.items()):
            message.after.add(move=before, lag_s=lag_s)
        if trip.late_s:
            station = message.path[-1].station
            result.late_loads.add(
                load=name, step=message.step, station=station, due_s=message.due_s, late_s=trip.late_s
            )
    result.late_loads.sort(key=lambda late: late.due_s)
    return result


def _shut_in(replay: Replay) -> Iterator[str]:
    """The first load that is late because one in its way may not be moved yet."""
    problem, site = replay.problem, replay.problem.site
    if site.storage.reshuffle_while_settling:
        return
    left: dict[int, tuple[Move, Trip]] = {}
    for move, trip in zip(replay.moves, replay.trips, strict=True):
        for other, own in (left[slot] for slot in move.path[1:-1] if slot in left) if trip.late_s else ():
            if trip.visit and not own.visit and own.ready_s > max(trip.visit.due_s, trip.ready_s):
                name, blocker = problem.loads[move.load].id, problem.loads[other.load].id
                yield (
                    f'load "{name}" is due at {show_hours(trip.visit.due_s)}, but "{blocker}" stands in its way at '
                    f"{site.describe(other.path[0])}, and settles until {show_hours(own.ready_s)}; lower "
                    "max_work_in_progress, as `floorwright plan` does, or set storage.reshuffle_while_settling"
                )
                return
        left[move.path[0]] = move, trip


def _kind(site: Site, move: Move) -> moves_pb2.MoveKind:
    origin, end = move.path[0], move.path[-1]
    if site.stores[end]:
        return moves_pb2.MOVE_KIND_RESHUFFLE if site.stores[origin] else moves_pb2.MOVE_KIND_STORE
    return moves_pb2.MOVE_KIND_SHIP if end == site.dock else moves_pb2.MOVE_KIND_RETRIEVE


def _lags(replay: Replay) -> list[dict[int, int]]:
    """For each move, the least time from the start of each move that it must follow."""
    moves = replay.moves
    lags: list[dict[int, int]] = [{} for _ in moves]
    for holds in replay.holds.values():
        for first, second in pairwise(hold for hold in holds if hold.move != STANDING):
            lag_s = (first.end_s - moves[first.move].start_s) - (second.start_s - moves[second.move].start_s)
            floor_s = 0 if first.move < second.move else lag_s
            lags[second.move][first.move] = max(lag_s, lags[second.move].get(first.move, floor_s))
    return lags
