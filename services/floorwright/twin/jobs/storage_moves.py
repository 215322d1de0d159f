"""Poses the storage service its problem."""

from floorwright.model.schedule import write_schedule
from floorwright.model.units import hours
from floorwright.twin.decide.repair import shift
from floorwright.twin.state.products import unmarked
from floorwright.twin.state.snapshot import Snapshot
from floorwright.v1 import storage_pb2
from floorwright.v1.moves_pb2 import LoadPosition


def pose_moves(snapshot: Snapshot, positions: list[LoadPosition], still_s: int) -> storage_pb2.StorageProblem | None:
    """For the plan in force, with the loads at `positions` from `still_s` on. None if that plan cannot be followed."""
    assert snapshot.in_force
    situation = snapshot.situation
    if (schedule := shift(situation, snapshot.in_force.with_blocked(situation.book))) is None:
        return None
    problem = storage_pb2.StorageProblem(
        plant=situation.book.message,
        schedule=write_schedule(situation.book.planned, schedule),
        progress=situation.progress_message(),
        positions=positions,
    )
    for_planners = {unmarked(load): load for load in situation.book.planned.work.load_ids}
    for position in problem.positions:
        position.load = for_planners.get(position.load, position.load)
    problem.progress.now_h = hours(still_s)
    return problem
