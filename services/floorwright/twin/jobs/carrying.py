"""How much later loads are complete because vehicles have to carry them, in yards and between stations."""

import logging
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from floorwright.model.errors import Infeasible, InvalidInput
from floorwright.model.units import NEVER, Ints
from floorwright.runtime.solving.call import stop_if_cancelled
from floorwright.simulation import FollowSchedule, simulate
from floorwright.twin.state.plans import Revision
from floorwright.twin.state.situation import Situation
from floorwright.v1.moves_pb2 import StoragePlan

log = logging.getLogger(__name__)

MAX_RUNS = 5
MAX_TASKS = 3000
"""Trips and moves in all runs together, though there is always one run."""


def lags_s(situation: Situation, revision: Revision, seed: int, real: Situation | None = None) -> Sequence[Ints]:
    """For a few runs of the plan with its vehicles, by load: how much later it is complete than without them.

    Steps keep their planned times, as moves are planned afresh when they do not. A plan that is only tried has no
    moves, so in a yard those of the `real` state are made with its fleet.
    """
    plant = basis = situation.plant
    if not any(kind.count for kind in plant.vehicles):
        return []
    from floorwright.simulation.joint import JointModel  # it loads Numba, which a plant with no fleet does without

    state = situation
    if plant.storage and real and real.in_force and not revision.plan.storage_plan.moves:
        state, revision, basis = real, real.in_force, replace(real.plant, vehicles=plant.vehicles)
    plan, progress, last = revision.schedule(state.book), state.progress, basis.work.last_step
    moves = StoragePlan(moves=(move for move in revision.plan.storage_plan.moves if move.start_s >= state.now_s))
    for move in moves.moves:
        del move.after[:]
    rows = np.array([basis.work.load_index.get(load, -1) for load in plant.work.load_ids], np.int64)
    found = []
    try:
        model = JointModel(basis, plan, moves, progress)
        alone = simulate(basis, FollowSchedule(plan, progress), progress) if model.tasks else plan
        for run in range(min(MAX_RUNS, max(1, MAX_TASKS // model.tasks)) if model.tasks else 0):
            stop_if_cancelled()
            complete_s = model.run(seed=(seed, run)).complete_s
            known = alone.placed[last] & (complete_s < NEVER)
            lag_s = np.maximum(complete_s - alone.completion_s(basis), 0) * known
            usual_s = int(lag_s[known].mean()) if known.any() else 0
            found.append(np.where((rows >= 0) & known[rows], lag_s[rows], usual_s))
    except (Infeasible, InvalidInput) as error:
        log.warning("the forecast leaves the vehicles out: %s", error)
    return found
