"""The default dispatch policy: an assignment over all vehicles, those that will soon be free included."""

from functools import cache
from operator import add
from typing import Any

import numpy as np

from floorwright.plugin_api.dispatching import Offer, Task

URGENCY = 0.3
"""Where tasks outnumber vehicles, a task that is due a second sooner is worth this many seconds of empty travel."""
GRACE_S = 300
"""What a task is overdue beyond this counts against busy vehicles, so that it is not put off again and again."""
UNABLE_S = 1e12
TIE_S, TIE_WEIGHT = 1e-4, 1e-3
"""These settle ties: the more urgent of two loads gets the nearer vehicle, and of two as near the first."""


def look_ahead(offer: Offer) -> list[tuple[int, Task]]:
    """Minimises the sum of the times until pick-up, and of the slack of the tasks that are chosen.

    Where there are more tasks than vehicles nobody should stand still, so only the free vehicles are assigned.
    """
    tasks, vehicles = offer.tasks, list(offer.free)
    reach_s = list(map(offer.reach_s, vehicles))
    if len(tasks) <= len(offer.free) + len(offer.busy):
        # With a free vehicle for each task, one that is busy for longer than any of those takes cannot help.
        longest_s = max(map(max, reach_s[: len(tasks)])) if len(tasks) <= len(vehicles) else UNABLE_S
        soon = [vehicle for vehicle in offer.busy if offer.free_in_s(vehicle) < longest_s]
        vehicles += soon
        doubt_s = [max(0, offer.now_s - task.pick_up_by_s - GRACE_S) for task in tasks]
        reach_s += (list(map(add, offer.reach_s(vehicle), doubt_s)) for vehicle in soon)
    if len(tasks) == 1:
        return [(vehicles[reach_s.index(min(reach_s))], tasks[0])]
    slack = [URGENCY * (task.pick_up_by_s - offer.now_s) for task in tasks]
    weights = [1 + TIE_WEIGHT * (len(tasks) - rank) / len(tasks) for rank in range(len(tasks))]
    costs = np.add(reach_s, TIE_S * np.arange(len(vehicles))[:, None]) * weights + slack
    rows, columns = _assignment()(np.minimum(costs, UNABLE_S))
    return [(vehicles[row], tasks[column]) for column, row in sorted(zip(columns.tolist(), rows.tolist(), strict=True))]


@cache
def _assignment() -> Any:
    from scipy.optimize import linear_sum_assignment  # slow to import

    return linear_sum_assignment
