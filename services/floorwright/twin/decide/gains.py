"""What a better plan gains, in the words of a planner: which orders it saves, and at whose cost."""

from collections.abc import Iterator, Sequence

import numpy as np

from floorwright.model.objective import TERMS
from floorwright.model.plant import Plant
from floorwright.model.units import HOUR, show_duration
from floorwright.twin.state.plans import Candidate

NAMED = 3
LEAST_S = 60
_SAVINGS = {
    "makespan": "all work ends {} sooner",
    "setup_time": "set-ups take {} less",
    "idle_time": "stations stand idle for {} less",
    "flow_time": "loads get through sooner",
    "earliness": "loads are less early",
}
"""The last two are weighted sums, whose size would mean nothing to a reader."""


def describe_gain(plants: tuple[Plant, Plant], before: Candidate, after: Candidate) -> str:
    """The two plants differ only if orders take other routes. Terms that have no weight are not told."""
    old, new = _lateness_s(plants[0], before), _lateness_s(plants[1], after)
    both = [order for order in {**old, **new} if order in old and order in new]
    parts = [
        *_orders([order for order in old if order not in new], "now on time"),
        *_orders([order for order in new if order not in old], "now late"),
    ]
    if (saved_s := sum(old[order] - new[order] for order in both)) >= LEAST_S:
        changed = [order for order in both if old[order] != new[order]]
        parts += _orders(changed, f"{show_duration(saved_s)} less late" + " in all" * (len(changed) > 1))
    for term, words in _SAVINGS.items():
        saved_s = round(HOUR * (before.verdict.terms.get(TERMS[term], 0) - after.verdict.terms.get(TERMS[term], 0)))
        if plants[1].objective.weights[term] and saved_s >= LEAST_S:
            parts.append(words.format(show_duration(saved_s)))
    if parts:
        return ", ".join(parts[:NAMED])
    is_less_late = after.verdict.terms.get("tardiness_cost", 0) < before.verdict.terms.get("tardiness_cost", 0)
    return "urgent loads are less late" if is_less_late else "orders have more time in hand for delays"


def _lateness_s(plant: Plant, candidate: Candidate) -> dict[str, int]:
    """Of the late orders, the latest first."""
    late_s, found = candidate.schedule.completion_s(plant) - plant.work.due_s, dict[str, int]()
    for load in np.argsort(-late_s, kind="stable")[: np.count_nonzero(late_s > 0)].tolist():
        found.setdefault(plant.work.load_orders[load], late_s.item(load))
    return found


def _orders(names: Sequence[str], state: str) -> Iterator[str]:
    if len(names) > NAMED:
        names = [*names[: NAMED - 1], f"{len(names) - NAMED + 1:,} more orders"]
    if names:
        yield f"{', '.join(names[:-1])} and {names[-1]} are {state}" if names[1:] else f"{names[0]} is {state}"
