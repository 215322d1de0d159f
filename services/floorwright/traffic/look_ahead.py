"""The default dispatch policy: an assignment over all vehicles, those that will soon be free included."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from floorwright.traffic.policy import Offer, Task

URGENCY = 0.3
"""Where tasks outnumber vehicles, a task that is due a second sooner is worth this many seconds of empty travel."""
UNABLE_S = 1e12


def look_ahead(offer: Offer) -> Iterator[tuple[int, Task]]:
    """Minimises the sum of the times until pick-up, and of the slack of the tasks that are chosen.

    Where there are more tasks than vehicles nobody should stand still, so only the free vehicles are assigned.
    """
    tasks = offer.tasks
    vehicles = [*offer.free, *(offer.busy if len(tasks) <= len(offer.free) + len(offer.busy) else ())]
    slack = [URGENCY * (task.pick_up_by_s - offer.now_s) for task in tasks]
    travel = [[offer.travel_s(vehicle, task) for task in tasks] for vehicle in vehicles]
    cost = np.array(travel) + slack + np.array([[offer.free_in_s(vehicle)] for vehicle in vehicles])
    rows, columns = _assignment()(np.minimum(cost, UNABLE_S))
    for column, row in sorted(zip(columns.tolist(), rows.tolist(), strict=True)):
        yield vehicles[row], tasks[column]


@cache
def _assignment() -> Any:
    from scipy.optimize import linear_sum_assignment  # slow to import

    return linear_sum_assignment
