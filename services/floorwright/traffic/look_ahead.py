"""The default dispatch policy: an assignment over all vehicles, those that will soon be free included."""

from functools import cache
from typing import Any

import numpy as np

from floorwright.traffic.policy import Offer, Task

URGENCY = 0.3
"""Where tasks outnumber vehicles, a task that is due a second sooner is worth this many seconds of empty travel."""
UNABLE_S = 1e12


def look_ahead(offer: Offer) -> list[tuple[int, Task]]:
    """Minimises the sum of the times until pick-up, and of the slack of the tasks that are chosen.

    Where there are more tasks than vehicles nobody should stand still, so only the free vehicles are assigned.
    """
    tasks, vehicles = offer.tasks, list(offer.free)
    until_s = [_until_pick_up_s(offer, vehicle) for vehicle in vehicles]
    if len(tasks) <= len(offer.free) + len(offer.busy):
        # With a free vehicle for each task, one that is busy for longer than any of those takes cannot help.
        longest_s = max(map(max, until_s[: len(tasks)])) if len(tasks) <= len(vehicles) else UNABLE_S
        soon = [vehicle for vehicle in offer.busy if offer.free_in_s(vehicle) < longest_s]
        vehicles += soon
        until_s += (_until_pick_up_s(offer, vehicle) for vehicle in soon)
    if len(tasks) == 1:
        return [(vehicles[until_s.index(min(until_s))], tasks[0])]
    slack = [URGENCY * (task.pick_up_by_s - offer.now_s) for task in tasks]
    rows, columns = _assignment()(np.minimum(np.add(until_s, slack), UNABLE_S))
    return [(vehicles[row], tasks[column]) for column, row in sorted(zip(columns.tolist(), rows.tolist(), strict=True))]


def _until_pick_up_s(offer: Offer, vehicle: int) -> list[float]:
    free_in_s = offer.free_in_s(vehicle)
    return [free_in_s + offer.travel_s(vehicle, task) for task in offer.tasks]


@cache
def _assignment() -> Any:
    from scipy.optimize import linear_sum_assignment  # slow to import

    return linear_sum_assignment
